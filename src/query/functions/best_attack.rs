//! What the questions about best attacks share.

use crate::engine::{Criterion, Outcome, Scored, Solution, Var};
use crate::model::AttributeId;
use crate::query::factors::AttackConverter;
use crate::query::failure::Failure;
use crate::query::scenario::Scenario;
use crate::query::shape::{Row, Witness};
use crate::query::solver::Solver;
use crate::query::value::Value;

/// A metric's value and an attack that has it. The empty attack may have no value, and a total has no attack.
#[derive(Default)]
pub(super) struct Optimum {
    pub value: Option<f64>,
    pub inputs: Option<Vec<Var>>,
}

impl Optimum {
    pub fn of(criterion: &Criterion, outcome: Outcome<Solution>) -> Optimum {
        match outcome {
            Outcome::Attacks(Solution { value, steps }) => Optimum {
                value: Some(value),
                inputs: Some(steps),
            },
            Outcome::EmptyAttack => Optimum {
                value: criterion.neutral(),
                inputs: Some(Vec::new()),
            },
            Outcome::NoAttack => Optimum::default(),
        }
    }
}

pub(super) fn shown_value(criterion: &Criterion, value: Option<f64>) -> Option<Value> {
    value.map(|value| Value::shown(&criterion.domain, value))
}

/// A row for each attack that was `found`, or else for the empty attack if that is the only one.
pub(super) fn attack_rows(
    scenario: &Scenario,
    solver: &Solver,
    criteria: &[Criterion],
    factors: &[AttributeId],
    found: Vec<Scored>,
) -> Result<Vec<Row>, Failure> {
    let converter = AttackConverter::new(scenario, factors)?;
    if solver.is_empty_attack() {
        let values = criteria
            .iter()
            .map(|criterion| shown_value(criterion, criterion.neutral()))
            .collect();
        return Ok(vec![Row {
            range: None,
            values,
            witness: Witness::Attack(Some(converter.attack(&[]))),
        }]);
    }
    let order = scenario.order();
    let mut rows = Vec::with_capacity(found.len());
    for attack in found {
        scenario
            .engine
            .budget
            .spend(attack.steps.len() + order.size())?;
        let mut values = Vec::with_capacity(criteria.len());
        for (criterion, &value) in criteria.iter().zip(&attack.values) {
            values.push(shown_value(
                criterion,
                Some(order.recomputed(&attack.steps, criterion, value)),
            ));
        }
        rows.push(Row {
            range: None,
            values,
            witness: Witness::Attack(Some(converter.attack(&attack.steps))),
        });
    }
    Ok(rows)
}

/// The row for an attack that is not proven best.
pub(super) fn incumbent_row(
    scenario: &Scenario,
    attribute: AttributeId,
    inputs: &[Var],
) -> Option<Row> {
    let criterion = scenario.criterion(attribute, &scenario.circuit).ok()?;
    let value = shown_value(
        &criterion,
        scenario.order().criterion_value(inputs, &criterion),
    );
    Some(Row::of(
        value,
        Witness::Attack(Some(scenario.attack(inputs))),
    ))
}
