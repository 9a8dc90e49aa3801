//! Enumerates the minimal cut sets, shortest first, in memory that does not depend on their number.
//!
//! Each expression knows how many attacks it has of its few smallest sizes. That is enough to walk straight to the n-th
//! attack of a size: if a union's first operand has 3, its fifth is the second of the other. When those sizes are used
//! up, the counts are made again for twice as many.
//!
//! This is unranking, as in Nijenhuis and Wilf, "Combinatorial Algorithms".

use std::sync::Arc;

use super::{CutSetFamily, Expr, ExprId};
use crate::diagnostic::wording::clipped;
use crate::engine::{Bound, Budget, Collector, Engine, Order, Reason, Stop, Var};

/// Enumerating more attacks than this would take too long.
const MAX_LISTED: u32 = 20_000_000;

/// The number of attacks of one size. It saturates far above what could ever be listed.
#[derive(Clone, Copy)]
struct SizeCount {
    size: u32,
    count: u64,
}

/// Identifies an attack of an expression by its size and its index among the attacks of that size.
#[derive(Clone, Copy)]
struct Position {
    expr: ExprId,
    size: u32,
    index: u64,
}

pub(crate) struct Listing {
    cut_sets: CutSetFamily,
    budget: Arc<Budget>,
    /// How many sizes each expression counts.
    window: usize,
    counts: Vec<SizeCount>,
    /// Where each expression's counts start, and then where the last ones end.
    starts: Vec<u32>,
    /// The index of the next attack's size among the root's sizes.
    size_index: usize,
    /// The index of the next attack among those of its size.
    index: u64,
}

impl CutSetFamily {
    pub fn listing(self, budget: Arc<Budget>) -> Listing {
        Listing {
            cut_sets: self,
            budget,
            window: 0,
            counts: Vec::new(),
            starts: Vec::new(),
            size_index: 0,
            index: 0,
        }
    }

    /// Like [`Self::listing`], but fails at once if there are too many attacks to visit them all.
    pub fn complete_listing(self, budget: &Arc<Budget>) -> Result<Listing, Stop> {
        let count = self.count(budget)?;
        if count > MAX_LISTED.into() {
            let count = clipped(&count.to_string(), 30);
            let activity = format!("listing all {count} attacks; the limit is {MAX_LISTED}");
            return Err(Stop {
                activity,
                ..budget.stop(Reason::Size)
            });
        }
        Ok(self.listing(budget.clone()))
    }

    /// Evaluates every attack, and offers those within `bounds` to `collector`.
    pub fn list_into(
        self,
        engine: &Engine,
        order: &Order,
        bounds: &[Bound],
        collector: &mut impl Collector,
    ) -> Result<(), Stop> {
        let listing = self.complete_listing(&engine.budget)?;
        listing.offer_all(order, bounds, collector).map_err(|stop| {
            let incumbent = collector.leader().map(|leader| leader.steps.clone());
            Stop { incumbent, ..stop }
        })
    }
}

impl Listing {
    fn offer_all(
        mut self,
        order: &Order,
        bounds: &[Bound],
        collector: &mut impl Collector,
    ) -> Result<(), Stop> {
        while let Some(steps) = self.advance()? {
            self.budget.spend(order.size())?;
            if let Some(attack) = order.score(steps, collector.criteria(), bounds) {
                collector.offer(attack);
            }
        }
        Ok(())
    }

    fn counts_of(&self, expr: ExprId) -> &[SizeCount] {
        let start = self.starts[expr.index()] as usize;
        let end = self.starts[expr.index() + 1] as usize;
        &self.counts[start..end]
    }

    fn count(&self, expr: ExprId, size: u32) -> u64 {
        let counts = self.counts_of(expr);
        match counts.binary_search_by_key(&size, |own| own.size) {
            Ok(at) => counts[at].count,
            Err(_) => 0,
        }
    }

    /// Counts again, for twice as many sizes.
    fn widen(&mut self) -> Result<(), Stop> {
        self.budget.begin("listing the attacks", "entries");
        self.window = (2 * self.window).max(2);
        self.counts = Vec::new();
        self.starts = vec![0];
        let mut parts = Vec::new();
        for &expr in &self.cut_sets.exprs {
            parts.clear();
            self.add_partial_counts(expr, &mut parts);
            self.budget.spend(parts.len())?;
            parts.sort_unstable_by_key(|part| part.size);
            for same in parts.chunk_by(|a, b| a.size == b.size).take(self.window) {
                let mut total = same[0];
                for part in &same[1..] {
                    total.count = total.count.saturating_add(part.count);
                }
                self.budget.push(&mut self.counts, total)?;
            }
            self.starts.push(self.counts.len() as u32);
        }
        self.budget.begin("listing the attacks", "");
        Ok(())
    }

    /// Adds a count for each way in which the expression can produce a size.
    fn add_partial_counts(&self, expr: Expr, parts: &mut Vec<SizeCount>) {
        match expr {
            Expr::Step(_) => parts.push(SizeCount { size: 1, count: 1 }),
            Expr::Or(first, second) => {
                parts.extend(self.counts_of(first));
                parts.extend(self.counts_of(second));
            }
            Expr::And(first, second) | Expr::Then(first, second) => {
                for a in self.counts_of(first) {
                    for b in self.counts_of(second) {
                        parts.push(SizeCount {
                            size: a.size + b.size,
                            count: a.count.saturating_mul(b.count),
                        });
                    }
                }
            }
        }
    }

    fn attack(&self, wanted: Position) -> Result<Vec<Var>, Stop> {
        let mut steps = Vec::with_capacity(wanted.size as usize);
        let mut waiting = vec![wanted];
        while let Some(position) = waiting.pop() {
            self.budget.spend(1)?;
            match self.cut_sets.exprs[position.expr] {
                Expr::Step(var) => steps.push(var),
                Expr::Or(first, second) => waiting.push(self.in_union(position, first, second)),
                Expr::And(first, second) | Expr::Then(first, second) => {
                    if let Some(halves) = self.in_join(position, first, second) {
                        waiting.extend(halves);
                    }
                }
            }
        }
        steps.sort_unstable();
        Ok(steps)
    }

    fn in_union(&self, whole: Position, first: ExprId, second: ExprId) -> Position {
        let in_first = self.count(first, whole.size);
        if whole.index < in_first {
            return Position {
                expr: first,
                ..whole
            };
        }
        Position {
            expr: second,
            size: whole.size,
            index: whole.index - in_first,
        }
    }

    /// A join's attacks of one size are grouped by how many of their steps the first operand gives.
    fn in_join(&self, whole: Position, first: ExprId, second: ExprId) -> Option<[Position; 2]> {
        let mut index = whole.index;
        for share in self.counts_of(first) {
            if share.size >= whole.size {
                break;
            }
            let rest = whole.size - share.size;
            let others = self.count(second, rest);
            let group = share.count.saturating_mul(others);
            if index < group {
                return Some([
                    Position {
                        expr: first,
                        size: share.size,
                        index: index / others,
                    },
                    Position {
                        expr: second,
                        size: rest,
                        index: index % others,
                    },
                ]);
            }
            index -= group;
        }
        None
    }

    fn advance(&mut self) -> Result<Option<Vec<Var>>, Stop> {
        let Some(root) = self.cut_sets.root() else {
            let is_empty_attack = std::mem::take(&mut self.cut_sets.is_empty_attack);
            return Ok(is_empty_attack.then(Vec::new));
        };
        if self.size_index == self.window {
            self.widen()?;
        }
        let Some(&SizeCount { size, count }) = self.counts_of(root).get(self.size_index) else {
            return Ok(None);
        };
        let attack = self.attack(Position {
            expr: root,
            size,
            index: self.index,
        })?;
        self.index += 1;
        if self.index == count {
            self.size_index += 1;
            self.index = 0;
        }
        Ok(Some(attack))
    }
}

impl Iterator for Listing {
    type Item = Result<Vec<Var>, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.advance();
        if next.is_err() {
            // End the iteration after an error.
            self.cut_sets.exprs.clear();
        }
        next.transpose()
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::testing::{cut_sets, engine, minimal_attacks, small_circuits};

    #[test]
    fn every_attack_is_listed_once_and_the_shortest_first() {
        let engine = engine();
        for circuit in small_circuits() {
            let listing = cut_sets(&engine, &circuit).listing(engine.budget.clone());
            let mut attacks: Vec<_> = listing.map(Result::unwrap).collect();
            assert!(attacks.is_sorted_by_key(Vec::len));
            attacks.sort();
            assert_eq!(attacks, minimal_attacks(&circuit));
        }
    }
}
