//! The interface between the theory solver and each metric.

use index_vec::define_index_type;

use crate::engine::circuit::GateId;

define_index_type! {
    /// The head of a list of the taken gates along a path.
    pub(super) struct LinkId = u32;
}

/// What a tracker needs in order to explain a bound later, when it has taken more gates.
#[derive(Clone, Copy)]
pub(super) enum Justification {
    /// This many of the first steps taken.
    Steps(u32),
    /// The gates along two halves of a path.
    Path([Option<LinkId>; 2]),
    /// The gates taken now, for a bound that is explained at once.
    Present,
}

/// A rank that no attack can beat.
#[derive(Clone, Copy)]
pub(super) struct LowerBound {
    pub rank: f64,
    pub justification: Justification,
}

/// Which gates are to be examined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    All,
    /// Only those affected by the gates taken since the last call.
    Changed,
}

/// Receives each gate that a tracker excludes.
pub(super) type Exclude<'a> = &'a mut dyn FnMut(GateId, Justification);

/// Bounds the value of every attack that relies on the gates taken so far.
pub(super) trait Tracker {
    fn take(&mut self, gate: GateId);

    fn bound(&self) -> Option<LowerBound>;

    /// Reports gates that would bring the bound to `cutoff`.
    fn excluded(&mut self, cutoff: f64, scope: Scope, exclude: Exclude);

    /// Returns taken gates that, together with `extra`, bring the bound to `cutoff`.
    fn explain(&self, reason: Justification, extra: Option<GateId>, cutoff: f64) -> Vec<GateId>;

    fn save(&mut self);

    /// Restores checkpoint number `level`, counted from 0.
    fn restore(&mut self, level: usize);
}
