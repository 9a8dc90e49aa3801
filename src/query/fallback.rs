//! The fallback budget: what a probability query may spend on a Monte Carlo estimate after it reaches a limit.

use std::time::Duration;

use super::answer::Answer;
use super::digits::Digits;
use super::failure::{BestSoFar, Failed};
use super::shape::Single;
use crate::diagnostic::Diagnostic;
use crate::engine::{FallbackBudget, Host, Limits};
use crate::host::Process;

/// The trials take longer than this only if `--samples` asks for more.
const MAX_EFFORT: Duration = Duration::from_secs(1);
const EARLIEST_DEADLINE: Duration = Duration::from_millis(500);
/// Allows for the work other than trials, which depends only on the size of the model.
const MIN_TIME: Duration = Duration::from_secs(5);
/// The abandoned BDD may not have been freed yet.
const MORE_MEMORY: usize = 32 << 20;

/// For each of a query's `estimates`.
pub(super) fn fallback(limits: Limits, estimates: usize) -> FallbackBudget {
    FallbackBudget {
        effort: (limits.time / 60).min(MAX_EFFORT) / estimates.max(1) as u32,
        deadline: (limits.time / 20).max(EARLIEST_DEADLINE),
    }
}

pub(super) fn fallback_limits(limits: Limits) -> Limits {
    let in_use = Process.memory_in_use();
    Limits {
        time: (limits.time / 10).max(MIN_TIME),
        memory: limits.memory.max(in_use.saturating_add(MORE_MEMORY)),
    }
}

/// The report of a limit, with the estimate that stands in for the answer.
pub(super) fn with_estimate(limit: Diagnostic, estimate: &Answer) -> Failed {
    let Some(headline) = Digits::ANSWER.headline(&estimate.shape) else {
        return limit.into();
    };
    let mut diagnostic =
        limit.with_note(format!("an estimate, with 95% confidence, is {headline}"));
    for caveat in &estimate.caveats {
        diagnostic = diagnostic.with_note(caveat);
    }
    let best_so_far = estimate
        .shape
        .single()
        .map(|Single { row, error, .. }| BestSoFar {
            row: row.clone(),
            error: Some(error.unwrap_or(0.0)),
            bound: None,
        });
    Failed {
        diagnostic,
        best_so_far: best_so_far.map(Box::new),
    }
}
