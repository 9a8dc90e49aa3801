//! What a query returns.

use super::algorithm::Algorithm;
use super::attack::Attack;
use super::bind::Query;
use super::digits::Digits;
use super::shape::{Row, Shape};
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::model::{Model, NodeId};

pub(crate) struct Answer {
    pub query: Query,
    pub goal: NodeId,
    pub shape: Shape,
    pub algorithm: Algorithm,
    /// Why there is no attack, if there is none.
    pub obstacles: Vec<String>,
    /// What it rests on that its reader may not expect.
    pub caveats: Vec<String>,
    /// The defences that it assumes to work, although they may fail. A caveat names them.
    pub assumed_to_work: Vec<NodeId>,
    /// That its numbers have left the range of a double, if they have.
    pub warning: Option<Diagnostic>,
    pub(super) spread: Spread,
}

/// What ranged values make of an answer that has one value.
pub(super) enum Spread {
    /// It depends on none.
    None,
    /// The answers at the ends that are worst and best for the defender.
    Ends(Box<[Answer; 2]>),
    /// Why those are not known, or need not bound the others.
    Unknown(Diagnostic),
}

impl Answer {
    pub(super) fn add_caveat(&mut self, caveat: String) {
        if !self.caveats.contains(&caveat) {
            self.caveats.push(caveat);
        }
    }

    /// The answers at the likely values, and at the ends of the ranges that are worst and best for the defender.
    /// If it has no known range, all three are this one.
    pub fn outlooks(&self) -> [&Answer; 3] {
        match &self.spread {
            Spread::Ends(ends) => [self, &ends[0], &ends[1]],
            Spread::None | Spread::Unknown(_) => [self; 3],
        }
    }

    /// Why it has no range, although it depends on ranged values.
    pub fn range_problem(&self) -> Option<&Diagnostic> {
        match &self.spread {
            Spread::Unknown(problem) => Some(problem),
            Spread::None | Spread::Ends(_) => None,
        }
    }

    /// The goal that it is about, if the model has several and it is about one.
    pub fn named_goal(&self, model: &Model) -> Option<NodeId> {
        self.query.named_goal(model)
    }

    /// Whether it depends on ranges, but gives no range itself.
    pub fn hides_range(&self) -> bool {
        match self.spread {
            Spread::None => false,
            Spread::Ends(_) => matches!(self.shape, Shape::Curve { .. }),
            Spread::Unknown(_) => true,
        }
    }

    /// The value of an answer that has just one.
    pub fn value(&self) -> Option<&Value> {
        self.shape.single()?.row.value()
    }

    /// The attack behind that value.
    pub fn attack(&self) -> Option<&Attack> {
        self.shape.single()?.row.witness.attack()
    }

    /// The answer in a few words. Empty for a table.
    pub fn headline(&self) -> String {
        self.headline_beside(Digits::ANSWER, None)
    }

    /// The same, with enough digits to show on which side of `threshold`, and of each limit of `where`, it lies.
    pub fn headline_beside(&self, digits: Digits, threshold: Option<f64>) -> String {
        let row = self.shape.single().map(|single| &single.row);
        let ends = row
            .and_then(Row::spread)
            .map(|range| [&range.low, &range.high]);
        let mut numbers = Vec::from_iter(row.and_then(Row::number));
        numbers.extend(
            ends.into_iter()
                .flatten()
                .flatten()
                .filter_map(Value::as_number),
        );
        numbers.extend(threshold);
        numbers.extend(self.query.clauses.limits.iter().map(|limit| limit.bound));
        // Near a threshold, a few digits could still read as the threshold itself.
        let is_near = digits.telling_apart(numbers) != digits;
        let digits = if is_near { Digits::ALL } else { digits };
        digits.headline(&self.shape).unwrap_or_default()
    }
}
