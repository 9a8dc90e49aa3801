//! `succeeds(a, b)`

use std::sync::Arc;

use crate::domain::Carrier;
use crate::model::{Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Single, Witness};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "succeeds",
    example: "succeeds(a, b)",
    meaning: "whether these steps reach the goal",
    bind,
};

#[derive(Debug)]
struct Succeeds {
    steps: Vec<NodeId>,
}

fn bind(arguments: &Arguments) -> Bound {
    let mut steps = Vec::new();
    for &step in arguments.values() {
        steps.push(arguments.step(step)?);
    }
    Ok(Arc::new(Succeeds { steps }))
}

fn column() -> Column {
    Column::plain("succeeds")
}

impl Question for Succeeds {
    fn form(&self, _: &Model) -> Form {
        Form {
            columns: vec![column()],
            outline: Outline::Value {
                carrier: Carrier::Bool,
                if_missing: None,
                is_monotone: true,
            },
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let mut is_possible = scenario.model.per_node(false);
        for &node in self.steps.iter().chain(&scenario.fallible) {
            is_possible[node] = true;
        }
        let circuit = scenario
            .circuit
            .assign_keeping_order(|var| (!is_possible[var.node()]).then_some(false));
        let bounds = scenario.bounds(&circuit)?;
        let succeeds = if bounds.is_empty() {
            circuit.constant() != Some(false)
        } else {
            scenario
                .solver(&circuit, &bounds)
                .listed(1, &[])?
                .next()
                .transpose()?
                .is_some()
        };
        let row = Row::of(
            Some(Value::Bool(succeeds)),
            Witness::Trial(self.steps.clone()),
        );
        let single = Single {
            column: column(),
            row,
            exact: Some(succeeds.into()),
            error: None,
        };
        Ok(Finding {
            has_no_attack: scenario.is_stopped(),
            shape: Shape::Single(single),
        })
    }
}
