//! `birnbaum(prob)`

use std::sync::Arc;

use super::over_time::{durations, timed_decomposition};
use super::probability::{Weighted, probability};
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::number;
use crate::engine::Decisions;
use crate::model::{AttributeId, Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question};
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
}

fn bind(arguments: &Arguments) -> Bound {
    let [attribute] = arguments.exactly()?;
    let attribute = arguments.chance(attribute)?;
    Ok(Arc::new(Birnbaum { attribute }))
}

impl Question for Birnbaum {
    fn form(&self, model: &Model) -> Form {
        Form {
            columns: vec![Column::chance("importance")],
            outline: Outline::Table,
            ..probability(model, self.attribute).form(model)
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let is_duration = scenario.model.is_duration(self.attribute);
        let Weighted { decisions, chances } = if is_duration {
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
            has_no_attack: is_duration && scenario.is_stopped(),
            shape: Shape::PerStep(Table::new(self.form(scenario.model).columns, rows)),
        })
    }

    fn per_node(&self, model: &Model) -> Option<Arc<dyn Question>> {
        Some(probability(model, self.attribute))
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
