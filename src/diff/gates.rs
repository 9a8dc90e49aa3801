//! The metrics of the gates above a change, which show where its effect comes from.

use std::collections::HashSet;

use super::comparer::Comparer;
use super::figures::{compare, figures_of};
use super::{Both, Subject, by_text, edits};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::model::{Clauses, NodeId, Side};
use crate::query::Query;

/// Each gate costs as much as a query.
const MOST_GATES: usize = 300;

impl Comparer<'_> {
    pub fn gates(&mut self, edits: &edits::Edits) -> Vec<Subject> {
        let mut candidates = self.gates_above(edits);
        let mut left_out = candidates.len().saturating_sub(MOST_GATES);
        candidates.truncate(MOST_GATES);
        let metrics = by_text(self.models.map(Query::metrics));
        let surveys = self.models.map(|model| self.evaluator.survey(model));
        let mut gates = Vec::new();
        for nodes in candidates {
            let mut gate = self.subject(nodes.map(Some));
            for queries in &metrics {
                let Both {
                    old: Some(old),
                    new: Some(new),
                } = queries
                else {
                    continue;
                };
                match ((surveys.old)(old, nodes.old), (surveys.new)(new, nodes.new)) {
                    (Some(old), Some(new)) => {
                        let figures = self
                            .models
                            .zip(Both { old, new })
                            .map(|(model, answer)| figures_of(model, &answer));
                        gate.changes.extend(compare(figures));
                    }
                    _ if self.evaluator.has_run_out() => {
                        left_out += 1;
                        break;
                    }
                    _ => {}
                }
            }
            if !gate.changes.is_empty() {
                gates.push(gate);
            }
        }
        if left_out > 0 {
            let message = format!(
                "{} above a change could not be compared",
                counted(left_out, "more gate")
            );
            self.sink.push(
                Diagnostic::new(Severity::Note, Code::Limit, message)
                    .with_help("name one in a query, as in `'cost of NODE'`"),
            );
        }
        gates
    }

    /// The attacker's named gates in both models, other than goals, that have an edit at or below them.
    fn gates_above(&self, edits: &edits::Edits) -> Vec<Both<NodeId>> {
        let model = self.models.new;
        let goals: HashSet<NodeId> = model.goal_nodes().collect();
        let is_changed = |&node: &NodeId| {
            let old = self.matching.of_new.of(node);
            edits.has_new_rules
                || edits.is_edited[node]
                || old.is_some_and(|old| self.has_other_values(Both { old, new: node }))
        };
        let mut is_affected = model.per_node(false);
        for node in model
            .members
            .reversed()
            .post_order(model.ids().filter(is_changed))
        {
            is_affected[node] = true;
        }
        let mut gates = Vec::new();
        for node in model.members.post_order(model.ids()) {
            let old = self.matching.of_new.of(node);
            let is_candidate = !model.kind(node).is_leaf()
                && model.side(node) == Side::Attacker
                && !goals.contains(&node);
            if is_affected[node]
                && is_candidate
                && let Some(old) = old
            {
                gates.push(Both { old, new: node });
            }
        }
        gates.reverse();
        gates
    }

    /// A defence elsewhere may have changed a step's values.
    fn has_other_values(&self, nodes: Both<NodeId>) -> bool {
        let Both { old, new } = self.models;
        let today = Clauses::default();
        new.declared_attributes().any(|(id, attribute)| {
            old.attribute(&attribute.name).is_some_and(|old_id| {
                today.value(old, old_id, nodes.old) != today.value(new, id, nodes.new)
            })
        })
    }
}
