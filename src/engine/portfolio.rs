//! An algorithm portfolio: BDD construction and search take turns of growing length until one has the answer.
//!
//! We cannot predict which suits a model. So the BDD gets 32,768 nodes, then the search gets as much work, and then
//! each gets four times as much. Turns are never measured in seconds, so the same method wins on every run.
//!
//! Gomes and Selman, "Algorithm portfolios".

use std::ops::RangeInclusive;

use super::{Collector, Reason, Search, Stop};

pub(crate) enum Winner<D, C> {
    Diagram(D),
    Search(C),
}

const FIRST_TURN_NODES: usize = 1 << 15;
const GROWTH: usize = 4;
/// The search work that takes about as long as making one BDD node.
const WORK_PER_NODE: usize = 1000;
/// A search with an LP relaxation usually wins, so its turns are this many times longer.
const LP_TURN_FACTOR: usize = 4;
/// Such a search also goes first if a prime module has this many inputs. With fewer, the BDD is small.
const SEARCH_OPENS_AT: RangeInclusive<usize> = 50..=2000;
const OPENING_WORK_PER_INPUT: usize = 1_000_000;
const LONGEST_OPENING: usize = 300_000_000;

/// `by_diagram` returns `None` if it exceeds its node limit. Without a search, there is no node limit. `inputs` is the
/// number of inputs of the largest prime module.
pub(crate) fn run_portfolio<D, C: Collector>(
    mut by_diagram: impl FnMut(Option<usize>) -> Result<Option<D>, Stop>,
    search: Option<Search<C>>,
    inputs: usize,
) -> Result<Winner<D, C>, Stop> {
    let Some(mut search) = search else {
        loop {
            if let Some(answer) = by_diagram(None)? {
                return Ok(Winner::Diagram(answer));
            }
        }
    };
    let has_relaxation = search.has_relaxation();
    let work_per_node = if has_relaxation {
        LP_TURN_FACTOR * WORK_PER_NODE
    } else {
        WORK_PER_NODE
    };
    let opening = LONGEST_OPENING.min(inputs.saturating_mul(OPENING_WORK_PER_INPUT));
    let mut is_done =
        has_relaxation && SEARCH_OPENS_AT.contains(&inputs) && search.advance(opening)?;
    let mut node_limit = FIRST_TURN_NODES;
    while !is_done {
        match by_diagram(Some(node_limit)) {
            Ok(Some(answer)) => return Ok(Winner::Diagram(answer)),
            Ok(None) => {}
            // The search needs little memory, so it can go on alone.
            Err(stop) if matches!(stop.reason, Reason::Memory(_) | Reason::Size) => break,
            Err(stop) => return Err(search.stopped_by(stop)),
        }
        is_done = search.advance(node_limit.saturating_mul(work_per_node))?;
        node_limit = node_limit.saturating_mul(GROWTH);
    }
    Ok(Winner::Search(search.finish()?))
}
