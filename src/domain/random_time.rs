//! How long a step takes, if it is ever done.

use std::fmt;

use rand::{Rng, RngExt};

use super::number::{self, show};
use super::{Chance, Distribution, Operator};

/// With `chance`, a time drawn from `distribution`, and otherwise never.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RandomTime {
    pub chance: Chance,
    pub distribution: Distribution,
    /// What defences add to a time that is not fixed.
    pub delay: f64,
}

impl From<Distribution> for RandomTime {
    fn from(distribution: Distribution) -> RandomTime {
        RandomTime::new(Chance::SURE, distribution)
    }
}

impl RandomTime {
    pub fn new(chance: Chance, distribution: Distribution) -> RandomTime {
        RandomTime {
            chance,
            distribution,
            delay: 0.0,
        }
    }

    /// The time that is `factor` times as long, which is at least 1.
    pub fn stretched(self, factor: f64) -> RandomTime {
        let delay = Operator::Product.apply(self.delay, factor);
        RandomTime {
            distribution: self.distribution.stretched(factor),
            delay: 0.0,
            ..self
        }
        .delayed(delay)
    }

    pub fn delayed(self, wait: f64) -> RandomTime {
        match self.distribution {
            Distribution::Fixed(time) => {
                RandomTime::new(self.chance, Distribution::Fixed(time + wait))
            }
            _ if (self.delay + wait).is_infinite() => {
                RandomTime::new(self.chance, Distribution::Fixed(f64::INFINITY))
            }
            _ => RandomTime {
                delay: self.delay + wait,
                ..self
            },
        }
    }

    /// A finite time before which it is almost certainly not done.
    pub fn earliest(self) -> f64 {
        self.delay + self.distribution.earliest()
    }

    /// A time of the usual size, for choosing the range of a plot.
    pub fn typical(self) -> f64 {
        self.delay + self.distribution.typical()
    }

    /// The probability of taking at most `time`.
    pub fn within(self, time: f64) -> Chance {
        self.chance.branch(
            self.distribution
                .within(number::difference(time, self.delay)),
            Chance::NEVER,
        )
    }

    /// The probability of being done at all.
    pub fn eventually(self) -> Chance {
        if self.distribution == Distribution::Fixed(f64::INFINITY) {
            Chance::NEVER
        } else {
            self.chance
        }
    }

    pub fn sample(self, random: &mut impl Rng) -> f64 {
        let is_done = self.chance == Chance::SURE || random.random::<f64>() < self.chance.yes;
        if is_done {
            self.delay + self.distribution.sample(random)
        } else {
            f64::INFINITY
        }
    }
}

impl RandomTime {
    /// Writes it as in the source, using these two formatters.
    pub(super) fn spelt(self, chance: fn(Chance) -> String, number: fn(f64) -> String) -> String {
        let distribution = self.distribution.spelt(number);
        let undelayed = match self.distribution {
            Distribution::Fixed(0.0) => format!("chance({})", chance(self.chance)),
            _ if self.chance == Chance::SURE => distribution,
            _ => format!("chance({}, {distribution})", chance(self.chance)),
        };
        if self.delay > 0.0 {
            return format!("{undelayed} + {}", number(self.delay));
        }
        undelayed
    }
}

impl fmt::Display for RandomTime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spelt(|chance| show(chance.yes), show))
    }
}
