//! The Open-PSA Model Exchange Format, as far as it describes coherent fault trees.

mod definitions;
mod expression;
mod formula;
mod identifiers;
mod include;
mod operators;
mod periodic_test;
mod quantity;
mod read;
#[cfg(feature = "render")]
mod write;
mod xpointer;

pub(super) use read::read;
#[cfg(feature = "render")]
pub(crate) use write::write;

/// The hours that `system-mission-time` stands for. The format leaves it to the tool, and this is SCRAM's default.
const MISSION_TIME: f64 = 8760.0;
