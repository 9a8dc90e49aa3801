//! `birnbaum(prob)`

use std::sync::Arc;

use super::over_time::{OverTime, durations, timed_decomposition};
use super::probability::{Probability, Weighted};
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, number};
use crate::engine::{Decisions, Event};
use crate::model::{AttributeId, Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Defences, Finding, Form, Goals, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Table, Witness};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "birnbaum",
    example: "birnbaum(prob)",
    meaning: "how much each step adds to the chance of the goal",
    bind,
};

#[derive(Debug)]
struct Birnbaum {
    attribute: AttributeId,
    is_duration: bool,
}

fn bind(arguments: &Arguments) -> Bound {
    let [attribute] = arguments.exactly()?;
    let attribute = arguments.chance(attribute)?;
    let is_duration = arguments.model().attributes[attribute].domain.carrier == Carrier::Duration;
    Ok(Arc::new(Birnbaum {
        attribute,
        is_duration,
    }))
}

impl Question for Birnbaum {
    fn form(&self, _: &Model) -> Form {
        Form {
            attributes: vec![self.attribute],
            columns: vec![Column::chance("importance")],
            factors: Vec::new(),
            goals: Goals::Each,
            outline: Outline::Table,
            scope: if self.is_duration {
                Scope::RandomTimes
            } else {
                Scope::WholeGoal
            },
            defences: if self.is_duration {
                Defences::InPlace
            } else {
                Defences::ByChance(self.attribute)
            },
            price_of_steps: None,
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let Weighted { decisions, chances } = if self.is_duration {
            weighted_at_time(scenario, self.attribute)?
        } else {
            Weighted::of(scenario, self.attribute)?
        };
        let mut gains = scenario.model.per_node(0.0);
        for (var, gain) in
            decisions.sensitivities(&scenario.engine.budget, |var| chances[var.node()])?
        {
            gains[var.node()] = number::rounded(gain);
        }
        let mut steps = scenario.free_steps();
        steps.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let row = |step: NodeId| Row::of(Some(Value::Number(gains[step])), Witness::Step(step));
        let rows = steps.into_iter().map(row).collect();
        Ok(Finding {
            has_no_attack: self.is_duration && scenario.is_stopped(),
            shape: Shape::PerStep(Table::new(self.form(scenario.model).columns, rows)),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        let attribute = self.attribute;
        if self.is_duration {
            return Some(Arc::new(OverTime {
                attribute,
                event: Event::AnyAttack,
            }));
        }
        Some(Arc::new(Probability { attribute }))
    }
}

/// With each step's probability of being done by the query's time.
fn weighted_at_time(scenario: &Scenario, attribute: AttributeId) -> Result<Weighted, Failure> {
    let durations = durations(scenario, attribute)?;
    let solver = scenario.solver(&scenario.circuit, &[]);
    let decomposition = timed_decomposition(scenario, &solver)?;
    let refusal = |label: &str| {
        Diagnostic::error(
            Code::BadQuery,
            "`birnbaum` of a duration needs a time, and a model without `sand`",
        )
        .at(scenario.place.clone(), label)
    };
    if scenario.circuit.has_order() {
        return Err(refusal(
            "in a `sand`, whether a step is in time depends on the steps before it",
        )
        .into());
    }
    let Some((time, _)) = scenario.clauses.time else {
        return Err(refusal("add `at TIME`").into());
    };
    let chances = durations
        .iter()
        .map(|duration| duration.within(time))
        .collect();
    Ok(Weighted {
        decisions: Decisions::of(&scenario.engine, decomposition)?,
        chances,
    })
}
