//! Set difference: the minimal attacks on one circuit that fail on another, without listing either set.
//!
//! With a new input `z`, the minimal attacks of `other or (z and own)` are those of `other`, and `z` with each minimal
//! attack of `own` on which `other` is false. From `a and b` to `a or c`, they are {a, b}, {z, a} and {z, c}, so `a`
//! and `c` are new. Equal gates of the two circuits become one, and what a change leaves alone stays a module.

use super::{Circuit, CutSetFamily, Decomposition, Engine, Stop, Var};

/// Each attack in the result also contains `marker`. Neither circuit may have that input, or a `sand`.
pub(crate) fn attacks_only_of(
    engine: &Engine,
    own: &Circuit,
    other: &Circuit,
    marker: Var,
) -> Result<CutSetFamily, Stop> {
    let Some(both) = own.marked_beside(other, marker) else {
        return Ok(CutSetFamily::default());
    };
    CutSetFamily::of(engine, &Decomposition::of(&both), &[])?.containing(&engine.budget, marker)
}
