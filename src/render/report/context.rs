//! What the sections of a report are written from: the findings, and the names to show them under.

use super::ReportInput;
use super::document::Highlight;
use super::names::{Names, call};
use crate::model::{Clauses, Model, NodeId};
use crate::query::{Evaluator, Witness};
use crate::render::annotation::route_of;
use crate::render::attack::{line, list};
use crate::report::{Findings, GoalFindings};

/// A longer route cannot be highlighted, since it would swell the page.
const MOST_HIGHLIGHTED: usize = 2000;

pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub input: &'a ReportInput<'a>,
    pub findings: &'a Findings,
    pub evaluator: &'a Evaluator,
    /// In the model's order.
    pub goals: Vec<GoalContext<'a>>,
}

impl<'a> Context<'a> {
    pub fn new(
        model: &'a Model,
        input: &'a ReportInput<'a>,
        findings: &'a Findings,
        evaluator: &'a Evaluator,
    ) -> Context<'a> {
        let mut goals = Vec::new();
        for (number, goal) in (1..).zip(&findings.goals) {
            goals.push(GoalContext {
                model,
                base_clauses: input.base_clauses,
                findings: goal,
                node: goal.node,
                id: format!("goal-{number}"),
                names: Names::below(model, goal.node),
                is_network: input.picture.is_network(model, &[goal.node]),
            });
        }
        Context {
            model,
            input,
            findings,
            evaluator,
            goals,
        }
    }

    pub fn goal(&self, node: NodeId) -> Option<&GoalContext<'a>> {
        self.goals.iter().find(|goal| goal.node == node)
    }

    pub fn worst_first(&self) -> impl Iterator<Item = &GoalContext<'a>> {
        self.findings
            .worst_first
            .iter()
            .map(|&position| &self.goals[position])
    }
}

pub(super) struct GoalContext<'a> {
    pub model: &'a Model,
    pub base_clauses: &'a Clauses,
    pub findings: &'a GoalFindings,
    pub node: NodeId,
    /// The id of its section.
    pub id: String,
    pub names: Names<'a>,
    /// Whether it is drawn as a network.
    pub is_network: bool,
}

impl GoalContext<'_> {
    pub fn title(&self) -> String {
        call(self.model, self.node)
    }

    /// An attack or some steps, in one line.
    pub fn line(&self, witness: &Witness) -> String {
        let call = |node: NodeId| self.names.call(node);
        match witness.attack() {
            Some(attack) => line(attack, &call),
            None => list(witness.nodes(), &call),
        }
    }

    pub fn highlight(&self, witness: &Witness) -> Option<Highlight> {
        let route = route_of(self.model, self.node, self.base_clauses, witness);
        let caption = self.line(witness);
        let numbered = witness.attack().filter(|_| self.is_network);
        let steps = numbered.map_or(Vec::new(), |attack| attack.steps.clone());
        (1..=MOST_HIGHLIGHTED)
            .contains(&route.nodes.len())
            .then_some(Highlight {
                route,
                steps,
                caption,
            })
    }
}
