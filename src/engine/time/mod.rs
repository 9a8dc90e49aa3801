//! The probability of reaching the goal within a time, when each step takes a random time.
//!
//! Above its `sand` gates a decomposition is static, so its probability at any time follows exactly from its inputs. A
//! `sand` convolves the distribution functions of its children. A prime module that contains a `sand` has no formula,
//! so only such modules are simulated.
//!
//! The semantics is that of Arnold, Hermanns, Pulungan and Stoelinga, "Time-Dependent Analysis of Attacks".

mod analysis;
mod any_attack;
mod cdf;
mod curve;
mod fallback;
mod grid;
mod long_sum;
mod one_attack;
mod sampling;
mod simulation;
mod transform;

pub(crate) use self::analysis::{Estimate, Event, TimeAnalysis};
pub(crate) use self::cdf::Timed;
pub(crate) use self::curve::{Curve, Quantile};
pub(crate) use self::fallback::TimeSampler;
pub(crate) use self::sampling::Simulation;
