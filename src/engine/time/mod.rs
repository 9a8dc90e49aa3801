//! The chance of reaching the goal within a time, when each step takes a random time.
//!
//! Above its `sand` gates a decomposition is static, and its chance at any moment follows exactly from those of its inputs.
//! A `sand` needs the whole curves of its children, and convolves them. A prime module that a `sand` runs
//! through has no formula, so it alone is simulated.
//!
//! The meaning is that of Arnold, Hermanns, Pulungan and Stoelinga, "Time-Dependent Analysis of Attacks".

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
