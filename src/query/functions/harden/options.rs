//! The defences that `harden` chooses among, and what each choice does to a goal's circuit and values.

use crate::diagnostic::Diagnostic;
use crate::domain::{Change, Datum};
use crate::engine::harden::Choice;
use crate::engine::{Circuit, Var};
use crate::model::{AttributeId, Clauses, Kind, Model, NodeId};
use crate::query::scenario::Scenario;
use crate::syntax::ast::Fixing;

/// The planned defences, or all defences if none is planned, except those that a clause names.
pub(super) struct Candidates<'a> {
    model: &'a Model,
    /// In ascending order.
    defences: Vec<NodeId>,
    /// The query's, with all candidates in place.
    pub clauses: Clauses,
}

impl<'a> Candidates<'a> {
    pub fn of(scenario: &Scenario<'a>) -> Candidates<'a> {
        let model = scenario.model;
        let mut defences = model.planned.clone();
        if defences.is_empty() {
            defences.extend(
                model
                    .ids()
                    .filter(|&node| model.kind(node) == Kind::Defence),
            );
        }
        defences.retain(|&defence| scenario.clauses.written_fixing(defence).is_none());
        let clauses = scenario
            .clauses
            .with_fixed(model, &defences, Fixing::With, scenario.place);
        Candidates {
            model,
            defences,
            clauses,
        }
    }

    fn contains(&self, defence: NodeId) -> bool {
        self.defences.binary_search(&defence).is_ok()
    }

    /// A goal's circuit with an extra input for each candidate, which is true if it is not bought. These inputs are
    /// numbered after the model's nodes. A defence's own input, which means that it fails, stays only if it `may_fail`.
    pub fn circuit(&self, scenario: &Scenario, may_fail: impl Fn(NodeId) -> bool) -> Circuit {
        let nodes = self.model.nodes.len();
        let absence = |var: Var| self.contains(var.node()).then(|| var + nodes);
        let always_works = |var: Var| {
            var.index() < nodes && scenario.is_defence(var.node()) && !may_fail(var.node())
        };
        scenario
            .open
            .with_alternatives(absence)
            .assign_keeping_order(|var| always_works(var).then_some(false))
    }

    /// The candidates that affect these circuits, as a counter or through an effect on one of the `attributes`.
    pub fn options<'c>(
        &self,
        circuits: impl Iterator<Item = &'c Circuit>,
        attributes: &[AttributeId],
    ) -> Options {
        let nodes = self.model.nodes.len();
        let mut is_input = self.model.per_node(false);
        let mut defences = Vec::new();
        for var in circuits.flat_map(Circuit::vars) {
            match var.index().checked_sub(nodes) {
                Some(defence) => defences.push(NodeId::new(defence)),
                None => is_input[var.node()] = true,
            }
        }
        for (attribute, effect) in self.model.effects() {
            let has_effect =
                attributes.contains(&attribute) && effect.steps.iter().any(|&step| is_input[step]);
            if has_effect && self.contains(effect.defence) {
                defences.push(effect.defence);
            }
        }
        Options::new(nodes, defences)
    }
}

/// The defences of one search. A [`Choice`] has a bit for each.
pub(super) struct Options {
    nodes: usize,
    /// In ascending order.
    pub defences: Vec<NodeId>,
}

impl Options {
    fn new(nodes: usize, mut defences: Vec<NodeId>) -> Options {
        defences.sort_unstable();
        defences.dedup();
        Options { nodes, defences }
    }

    pub fn position(&self, defence: NodeId) -> Option<usize> {
        self.defences.binary_search(&defence).ok()
    }

    /// The option whose absence this input stands for, if it stands for one.
    pub fn absent_in(&self, var: Var) -> Option<usize> {
        self.position(NodeId::new(var.index().checked_sub(self.nodes)?))
    }

    /// Those whose absence is an input of `circuit`.
    pub fn within(&self, circuit: &Circuit) -> Options {
        let defences = circuit
            .vars()
            .filter_map(|var| Some(self.defences[self.absent_in(var)?]));
        Options::new(self.nodes, defences.collect())
    }

    pub fn prices(&self, scenario: &Scenario, price: AttributeId) -> Result<Vec<f64>, Diagnostic> {
        let values = scenario.values(price, self.defences.iter().copied(), Datum::number)?;
        Ok(self
            .defences
            .iter()
            .map(|&defence| values[defence].flatten().unwrap_or(f64::INFINITY))
            .collect())
    }

    /// The steps of `circuit` whose value for `attribute` depends on the choice.
    pub fn weakenings(
        &self,
        scenario: &Scenario,
        attribute: AttributeId,
        circuit: &Circuit,
    ) -> Vec<Weakening> {
        let Scenario { model, clauses, .. } = *scenario;
        let effects = &model.attributes[attribute].effects;
        let mut weakenings = Vec::new();
        if effects.is_empty() {
            return weakenings;
        }
        for step in circuit
            .vars()
            .filter(|var| var.index() < self.nodes)
            .map(Var::node)
        {
            let mut changes = Vec::new();
            for effect in effects {
                if effect.reaches(step) && clauses.has_in_place(model, effect.defence) {
                    changes.push(Conditional {
                        option: self.position(effect.defence),
                        change: effect.change,
                    });
                }
            }
            if changes.iter().any(|change| change.option.is_some())
                && let Some(own) = clauses.own_value(model, attribute, step)
            {
                weakenings.push(Weakening {
                    step,
                    attribute,
                    own,
                    changes,
                });
            }
        }
        weakenings
    }
}

/// A step's value as it depends on the choice.
pub(super) struct Weakening {
    pub step: NodeId,
    attribute: AttributeId,
    own: Datum,
    changes: Vec<Conditional>,
}

struct Conditional {
    /// `None` for a defence that is in place whatever the choice.
    option: Option<usize>,
    change: Change,
}

impl Weakening {
    /// The result is in the carrier, because that was checked with all options bought.
    pub fn value(&self, model: &Model, bought: &Choice) -> f64 {
        let acting = self
            .changes
            .iter()
            .filter(|change| change.option.is_none_or(|option| bought[option]));
        let domain = &model.attributes[self.attribute].domain;
        let changed = domain.changed(self.own, acting.map(|conditional| conditional.change));
        changed.unwrap_or(self.own).number().unwrap_or(f64::NAN)
    }

    pub fn options(&self) -> impl Iterator<Item = usize> {
        self.changes.iter().filter_map(|change| change.option)
    }
}
