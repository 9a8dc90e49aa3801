//! What `check` adds to the checker: assertions, and the warnings that concern answers.

use std::collections::HashSet;

use super::assertion::Verdict;
use super::evaluator::Evaluator;
use crate::check::warn_of_missing_values;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::engine::{Circuit, Decomposition};
use crate::model::{Kind, Model, NodeId, Semantics, Side};

/// The node limit for a BDD that is built only for a warning.
const LINT_NODE_LIMIT: usize = 1 << 16;

impl Evaluator {
    /// Reviews a model that has no errors.
    pub fn review(&self, model: &Model, sink: &mut Sink) -> Vec<Verdict> {
        warn_of_missing_values(model, sink);
        // A network has ways back that no attack needs, and an extra step may make an attack faster.
        if model.semantics == Semantics::Paper {
            self.warn_of_redundant_steps(model, sink);
        }
        self.verdicts(model, sink)
    }

    fn warn_of_redundant_steps(&self, model: &Model, sink: &mut Sink) {
        let mut is_below_a_goal = model.per_node(false);
        let mut has_a_use = model.per_node(false);
        let is_defenders = |node: NodeId| model.side(node) == Side::Defender;
        let engine = self.engine();
        for goal in model.goal_nodes() {
            let undefended = Circuit::of(model, goal, |node| is_defenders(node).then_some(false));
            let decomposition = Decomposition::of(&undefended.assign(|_| None));
            let Ok(relevant) = engine.relevant_inputs(&decomposition, LINT_NODE_LIMIT) else {
                return;
            };
            for var in relevant {
                has_a_use[var.node()] = true;
            }
        }
        let below = model.members.post_order(model.goal_nodes());
        for &node in &below {
            is_below_a_goal[node] = true;
        }
        // A step below a defence is there to get round it.
        for node in model
            .members
            .post_order(below.into_iter().filter(|&node| is_defenders(node)))
        {
            has_a_use[node] = true;
        }
        // A template's step is reported for one of its instances.
        let mut reported = HashSet::new();
        for step in model.own_ids() {
            if model.kind(step) == Kind::Step
                && is_below_a_goal[step]
                && !has_a_use[step]
                && reported.insert(model.blueprint(step))
            {
                sink.warning(|| redundant_step(model, step));
            }
        }
    }
}

fn redundant_step(model: &Model, step: NodeId) -> Diagnostic {
    Diagnostic::warning(
        Code::RedundantStep,
        format!("{} is in no minimal attack", model.mention(step)),
    )
    .at(
        model.place(step),
        "every attack with this step also succeeds without it",
    )
    .with_help("check the gates above this step, or remove the step")
}
