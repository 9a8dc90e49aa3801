//! Runs the report's queries. Any of them may fail without failing the report.

use std::cell::RefCell;

use crate::diagnostic::{Code, Diagnostic, Source};
use crate::model::{Clauses, Model, NodeId};
use crate::query::{Answer, Evaluator, Failed, Query, Shape};

/// An answer, or else why there is none.
pub(crate) type Outcome = Result<Answer, Failed>;

#[derive(Clone, Copy)]
pub(super) struct QueryRunner<'a> {
    pub model: &'a Model,
    pub evaluator: &'a Evaluator,
    /// They hold for every query.
    pub base_clauses: &'a Clauses,
    /// Collects the limits that queries reach.
    pub limits: &'a RefCell<Vec<Diagnostic>>,
}

impl QueryRunner<'_> {
    /// The query under the base clauses, about `goal` or else about all goals.
    pub fn framed(self, query: &Query, goal: Option<NodeId>) -> Query {
        let mut clauses = Clauses::merged(self.model, &[&query.clauses, self.base_clauses]);
        clauses.goal = goal
            .map(|goal| (goal, query.place.clone()))
            .or(clauses.goal);
        query.with_clauses(clauses)
    }

    /// Whether the base clauses have a `where` that the query cannot take.
    pub fn ignores_where(self, query: &Query) -> bool {
        self.framed(query, None)
            .misfit(&Clauses::default())
            .is_some()
    }

    pub fn ask(self, query: &Query, goal: Option<NodeId>) -> Outcome {
        let ignores_where = self.ignores_where(query);
        let mut query = self.framed(query, goal);
        // Without its limits an attacker can only do more, so this overstates no security.
        if ignores_where {
            query.clauses.limits.clear();
        }
        let mut outcome = self.evaluator.ask(self.model, &query);
        let problem = match &mut outcome {
            Ok(answer) => {
                if ignores_where {
                    let caveat =
                        "the profile's `where` is ignored, because it limits single attacks";
                    answer.caveats.push(caveat.to_owned());
                }
                unfinished(answer).or(answer.range_problem())
            }
            Err(failed) => Some(&failed.diagnostic),
        };
        if let Some(limit) = problem.filter(|problem| problem.kind() == Code::Limit) {
            let note = format!("the report asked for `{}`", query.title(self.model));
            self.limits.borrow_mut().push(limit.clone().with_note(note));
        }
        outcome
    }

    pub fn ask_text(self, text: &str, goal: Option<NodeId>) -> Outcome {
        match Query::parse(self.model, Source::new("<report>", text), &[]) {
            Ok(query) => self.ask(&query, goal),
            Err(mut problems) => Err(problems.swap_remove(0).into()),
        }
    }
}

/// The limit that cut a table short.
pub(crate) fn unfinished(answer: &Answer) -> Option<&Diagnostic> {
    match &answer.shape {
        Shape::Ranking(table) | Shape::Front(table) | Shape::PerStep(table) => {
            table.unfinished.as_ref()
        }
        _ => None,
    }
}
