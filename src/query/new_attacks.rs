//! The attacks on a goal that fail on the same goal in another model.

use super::bind::Query;
use super::evaluator::Evaluator;
use super::failure::limit_report;
use super::scenario::Scenario;
use super::shape::{Column, Row, Witness};
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::domain::{Carrier, Datum};
use crate::engine::{Circuit, CutSetFamily, Metric, Stop, Var, attacks_only_of};
use crate::model::{AttributeId, Clauses, Model, NodeId};

/// A node of one model, under merged clauses.
#[derive(Clone, Copy)]
pub(crate) struct Top<'a> {
    pub model: &'a Model,
    pub node: NodeId,
    pub clauses: &'a Clauses,
}

impl Top<'_> {
    fn count(self) -> Query {
        let clauses = Clauses {
            limits: Vec::new(),
            ..self.clauses.clone()
        };
        let query = Query::count_of(self.model, self.node);
        query.with_clauses(clauses).for_goal(self.node)
    }
}

/// Minimal attacks, assuming that every defence in place works.
pub(crate) struct NewAttacks {
    /// In decimal digits.
    pub count: String,
    /// What `best` is ranked by. Without it, they are the shortest.
    pub column: Option<Column>,
    pub best: Vec<Row>,
}

impl NewAttacks {
    pub fn none() -> NewAttacks {
        NewAttacks {
            count: "0".to_owned(),
            column: None,
            best: Vec::new(),
        }
    }
}

impl Evaluator {
    /// `counterpart` maps a step of `other` to the same step of `own`.
    pub fn attacks_only_of(
        &self,
        own: Top,
        other: Option<Top>,
        counterpart: impl Fn(NodeId) -> Option<NodeId>,
        wanted: usize,
    ) -> Result<NewAttacks, Diagnostic> {
        let query = own.count();
        let scenario = query.scenario(self.engine(), self.settings(), own.model)?;
        let ours = scenario.circuit.assign(|_| None);
        let marker = Var::new(own.model.nodes.len());
        let theirs = match other {
            Some(other) => {
                let query = other.count();
                let scenario =
                    query.scenario(scenario.engine.clone(), self.settings(), other.model)?;
                // Our attacks never contain a step that only the other model has.
                let shared = scenario
                    .circuit
                    .assign(|var| counterpart(var.node()).is_none().then_some(false));
                shared.renamed(|var| counterpart(var.node()).map_or(var, Var::from))
            }
            None => Circuit::fixed(false),
        };
        let found = attacks_only_of(&scenario.engine, &ours, &theirs, marker)
            .and_then(|cut_sets| describe(&scenario, cut_sets, marker, wanted));
        found.map_err(|stop| limit_report(&stop, own.model.place(own.node)))
    }
}

fn describe(
    scenario: &Scenario,
    cut_sets: CutSetFamily,
    marker: Var,
    wanted: usize,
) -> Result<NewAttacks, Stop> {
    let budget = &scenario.engine.budget;
    let count = cut_sets.count(budget)?.to_string();
    let row = |value: Option<Value>, mut steps: Vec<Var>| {
        steps.retain(|&step| step != marker);
        Row::of(value, Witness::Attack(Some(scenario.attack(&steps))))
    };
    let mut best = Vec::new();
    let ranking = scenario
        .model
        .headline_attributes()
        .into_iter()
        .find_map(|attribute| Some((attribute, metric(scenario, attribute)?)));
    match &ranking {
        Some((_, metric)) => {
            for attack in cut_sets.top(budget, metric, wanted)? {
                best.push(row(
                    Some(Value::shown(&metric.domain, attack.values[0])),
                    attack.steps,
                ));
            }
        }
        None => {
            for steps in cut_sets.listing(budget.clone()).take(wanted) {
                best.push(row(None, steps?));
            }
        }
    }
    Ok(NewAttacks {
        count,
        column: ranking.map(|(attribute, _)| Column::of(scenario.model, attribute)),
        best,
    })
}

/// The attribute's metric, in which the marker counts for nothing, if it can rank attacks without their order.
fn metric(scenario: &Scenario, attribute: AttributeId) -> Option<Metric> {
    let declared = &scenario.model.attributes[attribute];
    let properties = &declared.domain.properties;
    let needs_order = properties.is_ordered && scenario.circuit.has_order();
    if declared.derivation.is_some()
        || !properties.is_semiring()
        || needs_order
        || declared.domain.carrier == Carrier::Duration
    {
        return None;
    }
    properties.preference?;
    let steps = scenario.circuit.vars().map(Var::node);
    let written = scenario.values(attribute, steps, Datum::number).ok()?;
    let mut values: Vec<f64> = written
        .into_iter()
        .map(|value| value.flatten().unwrap_or(f64::NAN))
        .collect();
    values.push(properties.neutral?);
    Some(Metric::new(declared.domain.clone(), values))
}
