//! `probability(prob)`

use std::sync::Arc;

use index_vec::IndexVec;

use super::over_time::OverTime;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, Chance, Datum, number};
use crate::engine::{Circuit, Decisions, Estimator, Event, GoalCircuit, Range, Var};
use crate::model::{AttributeId, Model, NodeId, Semantics};
use crate::query::algorithm::Algorithm;
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Defences, Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Shape, Single};

pub(super) const FUNCTION: Function = Function {
    name: "probability",
    example: "probability(prob)",
    meaning: "the chance that the goal is reached at all",
    bind,
};

#[derive(Debug)]
pub(super) struct Probability {
    pub attribute: AttributeId,
}

fn bind(arguments: &Arguments) -> Bound {
    let [attribute] = arguments.exactly()?;
    Ok(probability(arguments.model(), arguments.chance(attribute)?))
}

pub(in crate::query) fn probability(model: &Model, attribute: AttributeId) -> Arc<dyn Question> {
    if model.is_duration(attribute) {
        return Arc::new(OverTime {
            attribute,
            event: Event::AnyAttack,
        });
    }
    Arc::new(Probability { attribute })
}

fn column() -> Column {
    Column::chance("probability")
}

impl Question for Probability {
    fn form(&self, _: &Model) -> Form {
        Form {
            attributes: vec![self.attribute],
            columns: vec![column()],
            outline: Outline::Value {
                carrier: Carrier::Probability,
                if_missing: None,
                is_monotone: false,
            },
            scope: Scope::WholeGoal,
            defences: Defences::ByChance(self.attribute),
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let single = if wants_estimate(scenario) {
            self.estimate(scenario)?
        } else {
            let Weighted { decisions, chances } = Weighted::of(scenario, self.attribute)?;
            Single::number(
                column(),
                decisions.probability(|var| chances[var.node()]).yes,
            )
        };
        Ok(Finding {
            has_no_attack: scenario.is_stopped() && single.exact == Some(0.0),
            shape: Shape::Single(single),
        })
    }

    fn can_estimate(&self, _: &Model) -> bool {
        true
    }
}

impl Probability {
    fn estimate(&self, scenario: &Scenario) -> Result<Single, Failure> {
        let circuit = uncertain_circuit(scenario, self.attribute);
        let leaves: Vec<NodeId> = circuit.vars().map(Var::node).collect();
        let chances = input_chances(scenario, self.attribute, &leaves)?;
        let range = estimator(scenario).range(&circuit, |var| chances[var.node()])?;
        scenario.note_use_of(Algorithm::Simulation);
        Ok(estimated(range))
    }
}

fn wants_estimate(scenario: &Scenario) -> bool {
    let settings = scenario.settings;
    settings.fallback.is_some() || settings.forced == Some(Algorithm::Simulation)
}

fn estimator<'a>(scenario: &'a Scenario) -> Estimator<'a> {
    Estimator {
        engine: &scenario.engine,
        simulation: scenario.settings.simulation,
        fallback: scenario.settings.fallback,
    }
}

fn estimated(range: Range) -> Single {
    Single {
        error: range.error().map(number::rounded_up),
        ..Single::number(column(), range.middle())
    }
}

/// Estimates for all goals of a network from the same trials. `None` if the goals are to be asked about one by one.
pub(super) fn estimates_of_goals(
    scenario: &Scenario,
    attribute: AttributeId,
    goals: &[NodeId],
) -> Result<Option<Vec<Single>>, Failure> {
    let Scenario { model, clauses, .. } = *scenario;
    let is_network = model.semantics == Semantics::Routes && goals.len() > 1;
    if !is_network || !wants_estimate(scenario) || model.is_duration(attribute) {
        return Ok(None);
    }
    let always_works =
        |node: NodeId| scenario.is_defence(node) && scenario.value(attribute, node).is_none();
    let fixed = |node: NodeId| {
        clauses
            .truth(model, node)
            .or(always_works(node).then_some(true))
    };
    let network = GoalCircuit::of(model, goals, fixed);
    let leaves: Vec<NodeId> = network.circuit.vars().map(Var::node).collect();
    // A step without a value may be one that no goal needs.
    let (true, Ok(chances)) = (
        network.circuit.is_cyclic(),
        input_chances(scenario, attribute, &leaves),
    ) else {
        return Ok(None);
    };
    let ranges = estimator(scenario).ranges_of_goals(&network, |var| chances[var.node()])?;
    scenario.note_use_of(Algorithm::Simulation);
    Ok(Some(ranges.into_iter().map(estimated).collect()))
}

/// The circuit in which the defences without a probability always work.
fn uncertain_circuit(scenario: &Scenario, attribute: AttributeId) -> Circuit {
    let always_works =
        |node: NodeId| scenario.is_defence(node) && scenario.value(attribute, node).is_none();
    scenario
        .open
        .assign(|var| always_works(var.node()).then_some(false))
}

/// The goal's decisions, and each input's probability of being true.
pub(super) struct Weighted {
    pub decisions: Decisions,
    pub chances: IndexVec<NodeId, Chance>,
}

impl Weighted {
    pub fn of(scenario: &Scenario, attribute: AttributeId) -> Result<Weighted, Failure> {
        let circuit = uncertain_circuit(scenario, attribute);
        let leaves: Vec<NodeId> = circuit.vars().map(Var::node).collect();
        let chances = input_chances(scenario, attribute, &leaves)?;
        let decisions = Decisions::of(
            &scenario.engine,
            scenario.solver(&circuit, &[]).goal_decomposition()?,
        )?;
        Ok(Weighted { decisions, chances })
    }
}

/// The probability that each of these steps is done, and that each of these defences fails.
pub(super) fn input_chances(
    scenario: &Scenario,
    attribute: AttributeId,
    leaves: &[NodeId],
) -> Result<IndexVec<NodeId, Chance>, Diagnostic> {
    let written = scenario.values(attribute, leaves.iter().copied(), Datum::chance)?;
    let mut chances = scenario.model.per_node(Chance::NEVER);
    for &leaf in leaves {
        let chance = written[leaf]
            .flatten()
            .ok_or_else(|| not_a_chance(scenario, attribute, leaf))?;
        chances[leaf] = if scenario.is_defence(leaf) {
            chance.negated()
        } else {
            chance
        };
    }
    Ok(chances)
}

fn not_a_chance(scenario: &Scenario, attribute: AttributeId, node: NodeId) -> Diagnostic {
    let model = scenario.model;
    let declared = &model.attributes[attribute];
    let value = scenario
        .value(attribute, node)
        .unwrap_or(Datum::Number(f64::NAN));
    let message = format!(
        "{} is used as a probability, but is above 1 for {}",
        quoted(&declared.name),
        model.mention(node)
    );
    Diagnostic::error(Code::BadValue, message).at(
        model.place(node),
        format!("this has {}", declared.show(value)),
    )
}
