//! Gives diagrams and search turns of growing length, until one of them has the answer.
//!
//! Nothing tells beforehand which of the two suits a model. So a diagram gets 32,768 nodes, then the search as much
//! work, then each four times as much. Turns are never measured in seconds, so the same method wins on every run.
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
/// The search's work that takes about as long as a node of a diagram.
const WORK_PER_NODE: usize = 1000;
/// A search with a linear program to bound it usually wins, so its turns are this many times as long.
const FAVOUR: usize = 4;
/// Such a search also opens the race, if a prime module has this many inputs. Fewer make a small diagram.
const SEARCH_OPENS_AT: RangeInclusive<usize> = 50..=2000;
const OPENING_WORK_PER_INPUT: usize = 1_000_000;
const LONGEST_OPENING: usize = 300_000_000;

/// `by_diagram` gives nothing if it needs more nodes than it is allowed. Without a search, it is not limited.
/// `inputs` counts those of the largest prime module.
pub(crate) fn race<D, C: Collector>(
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
    let is_favoured = search.has_relaxation();
    let work_per_node = if is_favoured {
        FAVOUR * WORK_PER_NODE
    } else {
        WORK_PER_NODE
    };
    let opening = LONGEST_OPENING.min(inputs.saturating_mul(OPENING_WORK_PER_INPUT));
    let mut is_done =
        is_favoured && SEARCH_OPENS_AT.contains(&inputs) && search.advance(opening)?;
    let mut allowance = FIRST_TURN_NODES;
    while !is_done {
        match by_diagram(Some(allowance)) {
            Ok(Some(answer)) => return Ok(Winner::Diagram(answer)),
            Ok(None) => {}
            // The search needs little memory, so it can go on alone.
            Err(stop) if matches!(stop.reason, Reason::Memory(_) | Reason::Size) => break,
            Err(stop) => return Err(search.stopped_by(stop)),
        }
        is_done = search.advance(allowance.saturating_mul(work_per_node))?;
        allowance = allowance.saturating_mul(GROWTH);
    }
    Ok(Winner::Search(search.finish()?))
}
