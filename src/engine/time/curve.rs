//! The probability over time, and when it reaches a given level.

use super::analysis::{Event, FIRST_GRID, PLOTTED_STEPS, ROUNDING_ERROR, Refined, TimeAnalysis};
use super::cdf::Timed;
use crate::domain::{Chance, Domain, RandomTime, number};
use crate::engine::{Decisions, Decomposition, Metric, Outcome, Searching, Stop, Var, best};

/// Grids are refined until a quantile is known to this relative precision.
const QUANTILE_PRECISION: f64 = 2e-7;
/// A rise of this much between neighbouring doubles is a jump.
const MIN_JUMP: f64 = 1e-4;
/// A horizon up to this can still grow a few times without overflow.
const LATEST_HORIZON: f64 = 1e300;

#[derive(Debug, Clone)]
pub(crate) struct Curve {
    /// Times, each with the probability by then.
    pub points: Vec<(f64, f64)>,
    pub median: Quantile,
    pub ninetieth: Quantile,
    /// The probability that is approached as time goes on.
    pub eventually: f64,
    /// The error of the probabilities, or `None` if they are exact.
    pub error: Option<f64>,
}

/// When the probability reaches some level.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quantile {
    /// Infinite if it never does.
    pub time: f64,
    /// The error of the time.
    pub error: Option<f64>,
}

impl Quantile {
    fn exact(time: f64) -> Quantile {
        Quantile { time, error: None }
    }
}

impl Curve {
    /// For a goal that is reached at once, or never.
    pub fn flat(chance: f64) -> Curve {
        let when = Quantile::exact(if chance > 0.0 { 0.0 } else { f64::INFINITY });
        let points = vec![(0.0, chance), (1.0, chance)];
        Curve {
            points,
            median: when,
            ninetieth: when,
            eventually: chance,
            error: None,
        }
    }
}

impl TimeAnalysis<'_> {
    pub fn curve(&self) -> Result<Curve, Stop> {
        let eventually = self.limit(RandomTime::eventually)?;
        if eventually == 0.0 {
            return Ok(Curve::flat(0.0));
        }
        let horizon = self.plotted_horizon(eventually)?;
        let times: Vec<f64> = (0..=PLOTTED_STEPS)
            .map(|step| horizon * step as f64 / PLOTTED_STEPS as f64)
            .collect();
        let Refined { cdf, error } = self.refined(horizon, &times, self.wanted_error())?;
        let mut points = Vec::new();
        for time in times {
            points.push((time, cdf.within(time)?));
        }
        Ok(Curve {
            points,
            median: self.quantile(0.5, eventually, horizon)?,
            ninetieth: self.quantile(0.9, eventually, horizon)?,
            eventually,
            error: self.error(error, 0.5),
        })
    }

    /// Roughly when the probability reaches each twentieth of its final value, and some points in its two tails.
    pub fn times_of_rises(&self) -> Result<Vec<f64>, Stop> {
        let eventually = self.limit(RandomTime::eventually)?;
        if eventually == 0.0 {
            return Ok(Vec::new());
        }
        let mut shares = vec![0.999, 0.99];
        shares.extend((1..20).rev().map(|twentieths| f64::from(twentieths) / 20.0));
        shares.extend([1e-2, 1e-3, 1e-4, 1e-6]);
        let mut horizon = self.plotted_horizon(eventually)?;
        let mut times = Vec::new();
        for share in shares {
            let time = self.rough_quantile(share * eventually, horizon, 8 * FIRST_GRID)?;
            if time > 0.0 && time.is_finite() {
                times.push(time);
                horizon = 2.0 * time;
            }
        }
        Ok(times)
    }

    /// The limiting probability, if each step is done with the probability that `is_done` gives and time is ignored.
    fn limit(&self, is_done: impl Fn(RandomTime) -> Chance) -> Result<f64, Stop> {
        let Timed {
            engine,
            circuit,
            durations,
            ..
        } = self.timed;
        let chance = |var: Var| is_done(self.timed.duration(var));
        let is_certain = |var: Var| chance(var) == Chance::SURE || chance(var) == Chance::NEVER;
        if circuit.vars().all(is_certain) {
            return Ok(circuit.holds(|var| chance(var) == Chance::SURE).into());
        }
        let decomposition = Decomposition::of(&circuit.assign(|_| None));
        if self.event == Event::AnyAttack {
            return Ok(Decisions::of(engine, &decomposition)?
                .probability(chance)
                .yes);
        }
        let chances: Vec<f64> = durations
            .iter()
            .map(|&duration| is_done(duration).yes)
            .collect();
        let metric = Metric::new(Domain::likeliest().into(), chances);
        let found = best(engine, &decomposition, &metric, None, Searching::Freely)?;
        match found.outcome {
            Outcome::Attacks(likeliest) => Ok(likeliest.value),
            Outcome::EmptyAttack => Ok(1.0),
            Outcome::NoAttack => Ok(0.0),
        }
    }

    /// A round time by which nearly all of the eventual probability is reached.
    fn plotted_horizon(&self, eventually: f64) -> Result<f64, Stop> {
        let mut typical = 0.0_f64;
        for var in self.timed.circuit.vars() {
            let duration = self.timed.duration(var);
            if duration.eventually() != Chance::NEVER {
                typical = typical.max(duration.typical());
            }
        }
        let start = if typical > 0.0 {
            typical.min(LATEST_HORIZON)
        } else {
            1.0
        };
        let nearly_all = self.rough_quantile(0.99 * eventually, start, FIRST_GRID)?;
        if nearly_all > 0.0 && nearly_all.is_finite() {
            return Ok(round_up(nearly_all.min(LATEST_HORIZON)));
        }
        Ok(round_up(start))
    }

    /// Whether the probability gets to `wanted` at some time, and does not just approach it.
    fn attains(&self, wanted: f64, eventually: f64) -> Result<bool, Stop> {
        let comparison = number::compare(eventually, wanted);
        if comparison.is_ne() {
            return Ok(comparison.is_gt());
        }
        let by_a_deadline = |duration: RandomTime| {
            if duration.distribution.is_bounded() {
                duration.eventually()
            } else {
                Chance::NEVER
            }
        };
        Ok(number::compare(self.limit(by_a_deadline)?, wanted).is_ge())
    }

    /// The first time at which the probability is `level`.
    fn quantile(&self, level: f64, eventually: f64, horizon: f64) -> Result<Quantile, Stop> {
        if !self.attains(level, eventually)? {
            return Ok(Quantile::exact(f64::INFINITY));
        }
        let is_exact = !self.is_convolved() && !self.is_simulated();
        // The probability may stay at exactly this level for a while, less a rounding error.
        let slack = if is_exact {
            2.0 * f64::EPSILON
        } else {
            ROUNDING_ERROR
        };
        let wanted = level - slack;
        let mut time = self.rough_quantile(wanted, horizon, 8 * FIRST_GRID)?;
        if time.is_infinite() && !is_exact {
            // The level is attained, though the estimate stays just short of it.
            time = self.rough_quantile(0.99 * wanted, horizon, 8 * FIRST_GRID)?;
            return Ok(Quantile {
                time,
                error: Some(f64::INFINITY),
            });
        }
        if is_exact && time.is_finite() {
            // A fixed delay counts as done a little early, by the tolerance of comparisons.
            let cdf = self.cdf(horizon, FIRST_GRID)?;
            if cdf.within(time)? - cdf.within(time * (1.0 - 1e-15))? > MIN_JUMP {
                time /= 1.0 - number::TOLERANCE;
            }
        }
        if is_exact || time == 0.0 {
            return Ok(Quantile::exact(time));
        }
        self.estimated_quantile(wanted, time)
    }

    /// Refines a quantile near `rough`. The error of the probability there gives the error of the time.
    fn estimated_quantile(&self, wanted: f64, rough: f64) -> Result<Quantile, Stop> {
        let margin = if self.is_simulated() { 4.0 } else { 1.5 };
        let mut horizon = (margin * rough).min(f64::MAX);
        let mut cdf = self.cdf(horizon, 32 * FIRST_GRID)?;
        let mut time = cdf.reaches(wanted, horizon)?;
        let mut quantile = Quantile {
            time,
            error: Some(f64::INFINITY),
        };
        for _ in 0..3 {
            let near = time * QUANTILE_PRECISION;
            let rise = cdf.within(time + near)? - cdf.within(time - near)?;
            let mut allowed = self.wanted_error();
            if !self.is_simulated() {
                allowed = (rise / 2.0).clamp(1e-9, 1e-3);
                horizon = (time + near + 2.0 * cdf.drift()).min(f64::MAX);
            }
            let finer = self.refined(horizon, &[time], allowed)?;
            cdf = finer.cdf;
            let examined = time;
            time = cdf.reaches(wanted, horizon)?;
            let of_chance = self.error(finer.error, wanted).unwrap_or(0.0);
            let early = cdf.reaches(wanted - of_chance, horizon)?;
            let late = cdf.reaches(wanted + of_chance, horizon)?;
            let mut error = if late < horizon {
                (time - early).max(late - time)
            } else {
                f64::INFINITY
            };
            // A series has an error in probability, which no shift in time can bound.
            if !self.is_simulated() && time < horizon && cdf.series_error == 0.0 {
                error = error.min(cdf.drift());
            }
            quantile = Quantile {
                time,
                error: Some(error + 2.0 * number::TOLERANCE * time),
            };
            // The grid's error is known only around the time that was examined.
            let has_stayed = (time - examined).abs() <= error.max(cdf.drift()) && time < horizon;
            if self.is_simulated() || has_stayed {
                break;
            }
        }
        Ok(quantile)
    }

    /// The horizon moves until the time is well within it.
    fn rough_quantile(&self, wanted: f64, mut horizon: f64, cells: usize) -> Result<f64, Stop> {
        let mut time = f64::INFINITY;
        for _ in 0..600 {
            let cdf = self.cdf(horizon, cells)?;
            if cdf.within(0.0)? >= wanted {
                return Ok(0.0);
            }
            if cdf.within(horizon)? < wanted {
                // A finer grid can only just disagree with the coarser one that chose this horizon.
                if time.is_finite() || horizon > LATEST_HORIZON {
                    break;
                }
                horizon *= 4.0;
                continue;
            }
            time = cdf.reaches(wanted, horizon)?;
            if time >= horizon / 8.0 {
                break;
            }
            horizon = 2.0 * time.max(horizon / FIRST_GRID as f64);
        }
        Ok(time)
    }
}

/// The next number that reads well on an axis.
pub(super) fn round_up(value: f64) -> f64 {
    let magnitude = 10_f64.powf(value.log10().floor());
    for factor in [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0] {
        if factor * magnitude >= value {
            return factor * magnitude;
        }
    }
    value
}
