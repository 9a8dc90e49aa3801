//! The distributions of time that a `duration` can have. Both tails are computed directly, not as 1 minus the other.

use std::f64::consts::SQRT_2;
use std::fmt;

use rand::Rng;
use rand::distr::Distribution as Sampler;
use statrs::distribution::{Exp, Gamma, LogNormal, Uniform, Weibull};

use super::number::{self, show};
use super::{Chance, erlang};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Distribution {
    Fixed(f64),
    Exponential { rate: f64 },
    Erlang { stages: f64, rate: f64 },
    Weibull { shape: f64, scale: f64 },
    LogNormal { mu: f64, sigma: f64 },
    Uniform { low: f64, high: f64 },
}

/// The signature of a function that gives a duration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Form {
    pub name: &'static str,
    pub parameters: &'static str,
}

const fn form(name: &'static str, parameters: &'static str) -> Form {
    Form { name, parameters }
}

impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}({})", self.name, self.parameters)
    }
}

impl Distribution {
    /// The signatures of the distributions, and of `chance`.
    pub const FORMS: [Form; 6] = [
        form("exp", "rate"),
        form("erlang", "k, rate"),
        form("weibull", "shape, scale"),
        form("lognormal", "mu, sigma"),
        form("uniform", "low, high"),
        form("chance", "p"),
    ];

    /// The distribution that one of the [`FORMS`](Self::FORMS) names, or what its parameters must be.
    pub fn new(name: &str, parameters: &[f64]) -> Result<Distribution, &'static str> {
        let is_stage_count = |stages: f64| (1.0..=1e6).contains(&stages) && stages.fract() == 0.0;
        match (name, parameters) {
            ("exp", &[rate]) if rate > 0.0 => Ok(Self::Exponential { rate }),
            ("exp", [_]) => Err("the rate must be above 0"),

            ("erlang", &[stages, rate]) if is_stage_count(stages) && rate > 0.0 => {
                Ok(Self::Erlang { stages, rate })
            }
            ("erlang", [_, _]) => {
                Err("k must be a whole number from 1 to a million, and the rate must be above 0")
            }

            ("weibull", &[shape, scale]) if shape > 0.0 && scale > 0.0 => {
                Ok(Self::Weibull { shape, scale })
            }
            ("weibull", [_, _]) => Err("the shape and the scale must be above 0"),

            ("lognormal", &[mu, sigma]) if sigma > 0.0 => Ok(Self::LogNormal { mu, sigma }),
            ("lognormal", [_, _]) => Err("sigma must be above 0"),

            ("uniform", &[low, high]) if 0.0 <= low && low == high => Ok(Self::Fixed(low)),
            ("uniform", &[low, high]) if 0.0 <= low && low < high => {
                Ok(Self::Uniform { low, high })
            }
            ("uniform", [_, _]) => Err("`low` must be between 0 and `high`"),

            _ => Err("the number of parameters is wrong"),
        }
    }

    /// The distribution of a time that is `factor` times as long, which is at least 1.
    pub fn stretched(self, factor: f64) -> Distribution {
        match self {
            Self::Fixed(time) => Self::Fixed(super::Operator::Product.apply(time, factor)),
            _ if !(self.typical() * factor * 2.0).is_finite() => Self::Fixed(f64::INFINITY),
            Self::Exponential { rate } => Self::Exponential {
                rate: rate / factor,
            },
            Self::Erlang { stages, rate } => Self::Erlang {
                stages,
                rate: rate / factor,
            },
            Self::Weibull { shape, scale } => Self::Weibull {
                shape,
                scale: scale * factor,
            },
            Self::LogNormal { mu, sigma } => Self::LogNormal {
                mu: mu + factor.ln(),
                sigma,
            },
            Self::Uniform { low, high } => Self::Uniform {
                low: low * factor,
                high: high * factor,
            },
        }
    }

    pub fn fixed(self) -> Option<f64> {
        match self {
            Self::Fixed(time) => Some(time),
            _ => None,
        }
    }

    /// Whether there is a time by which it is done, if it ever is.
    pub fn is_bounded(self) -> bool {
        matches!(self, Self::Fixed(_) | Self::Uniform { .. })
    }

    /// The probability of taking at most `time`.
    pub fn within(self, time: f64) -> Chance {
        match self {
            Self::Fixed(own) => Chance::certain(number::compare(own, time).is_le()),
            _ if time <= 0.0 => Chance::NEVER,
            _ if time.is_infinite() => Chance::SURE,
            Self::Exponential { rate } => after_hazard(rate * time),
            Self::Weibull { shape, scale } => after_hazard((shape * log_ratio(time, scale)).exp()),
            Self::Erlang { stages, rate } => erlang::done(stages, rate * time),
            Self::LogNormal { mu, sigma } => {
                let deviation = (time.ln() - mu) / sigma / SQRT_2;
                Chance::uncertain(libm::erfc(-deviation) / 2.0, libm::erfc(deviation) / 2.0)
            }
            Self::Uniform { low, .. } if time <= low => Chance::NEVER,
            Self::Uniform { high, .. } if time >= high => Chance::SURE,
            Self::Uniform { low, high } => {
                let passed = number::difference(time, low);
                let left = number::difference(high, time);
                Chance::uncertain(passed / (passed + left), left / (passed + left))
            }
        }
    }

    /// The effective error of the time in [`Self::within`], in ulps. It is 0 where the error cannot show.
    pub fn roundings(self) -> f64 {
        match self {
            Self::Erlang { .. } => 1.0,
            Self::LogNormal { mu, .. } => 1.0 + mu.abs(),
            _ => 0.0,
        }
    }

    pub fn sample(self, random: &mut impl Rng) -> f64 {
        match self {
            Self::Fixed(time) => time,
            Self::Exponential { rate } => draw(Exp::new(rate), random),
            Self::Erlang { stages, rate } => draw(Gamma::new(stages, rate), random),
            Self::Weibull { shape, scale } => draw(Weibull::new(shape, scale), random),
            Self::LogNormal { mu, sigma } => draw(LogNormal::new(mu, sigma), random),
            Self::Uniform { low, high } => draw(Uniform::new(low, high), random),
        }
    }

    /// A finite time before which it is done with a probability of less than 1e-17.
    pub fn earliest(self) -> f64 {
        let time = match self {
            Self::Fixed(time) | Self::Uniform { low: time, .. } => time,
            Self::Exponential { .. } => 0.0,
            Self::Erlang { stages, rate } => (stages - 9.0 * stages.sqrt()).max(0.0) / rate,
            Self::Weibull { shape, scale } => scale * 1e-17_f64.powf(1.0 / shape),
            Self::LogNormal { mu, sigma } => (mu - 9.0 * sigma).exp(),
        };
        if time.is_finite() { time } else { 0.0 }
    }

    /// A time of the usual size, for choosing the range of a plot.
    pub fn typical(self) -> f64 {
        match self {
            Self::Fixed(time) => time,
            Self::Exponential { rate } => 1.0 / rate,
            Self::Erlang { stages, rate } => stages / rate,
            Self::Weibull { scale, .. } => scale,
            Self::LogNormal { mu, .. } => mu.exp(),
            Self::Uniform { low, high } => low.midpoint(high),
        }
    }
}

/// One sample, or NaN if the sampler refused its parameters.
fn draw<E>(sampler: Result<impl Sampler<f64>, E>, random: &mut impl Rng) -> f64 {
    match sampler {
        Ok(sampler) => sampler.sample(random),
        Err(_) => f64::NAN,
    }
}

/// The probability of being done once the cumulative hazard has reached `hazard`.
fn after_hazard(hazard: f64) -> Chance {
    let done = -(-hazard).exp_m1();
    let not_done = (-hazard).exp();
    Chance::uncertain(done, not_done)
}

/// ln(a / b), with all its digits when the two are close.
fn log_ratio(a: f64, b: f64) -> f64 {
    let ratio = a / b;
    if (0.5..2.0).contains(&ratio) {
        (number::difference(a, b) / b).ln_1p()
    } else if ratio.is_normal() {
        ratio.ln()
    } else {
        a.ln() - b.ln()
    }
}

impl Distribution {
    /// Writes it as in the source, formatting each number with `show`.
    pub fn spelt(self, show: fn(f64) -> String) -> String {
        match self {
            Self::Fixed(time) => show(time),
            Self::Exponential { rate } => format!("exp({})", show(rate)),
            Self::Erlang { stages, rate } => format!("erlang({}, {})", show(stages), show(rate)),
            Self::Weibull { shape, scale } => format!("weibull({}, {})", show(shape), show(scale)),
            Self::LogNormal { mu, sigma } => format!("lognormal({}, {})", show(mu), show(sigma)),
            Self::Uniform { low, high } => format!("uniform({}, {})", show(low), show(high)),
        }
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spelt(show))
    }
}
