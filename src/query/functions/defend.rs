//! `defend(price)`: the least cost of the dual model, in which `and` and `or` are swapped.

use std::sync::Arc;

use super::best_attack::Optimum;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{counted, quoted};
use crate::domain::{Carrier, Domain, Purpose};
use crate::engine::{Circuit, Criterion, Order, Var};
use crate::model::{AttributeId, Model};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Single, Witness};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "defend",
    example: "defend(price)",
    meaning: "the cheapest steps to block so that no attack is left",
    bind,
};

#[derive(Debug)]
pub(in crate::query) struct Defend {
    pub price: AttributeId,
}

fn bind(arguments: &Arguments) -> Bound {
    let [price] = arguments.exactly()?;
    Ok(Arc::new(Defend {
        price: arguments.price(price)?,
    }))
}

impl Question for Defend {
    fn form(&self, model: &Model) -> Form {
        Form {
            attributes: vec![self.price],
            columns: vec![Column::of(model, self.price)],
            outline: Outline::Value {
                carrier: Carrier::Number,
                // No price is high enough to stop the empty attack.
                if_missing: Some(f64::INFINITY),
                is_monotone: true,
            },
            scope: Scope::WholeGoal,
            price_of_steps: Some(self.price),
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let dual = scenario.circuit.assign(|_| None).dual();
        let dual = self.without_unpriced(scenario, dual);
        let prices = self.prices(scenario, &dual)?;
        let Optimum { value, inputs } =
            Optimum::of(&prices, scenario.solver(&dual, &[]).best(&prices, None)?);
        let single = Single {
            column: Column::of(scenario.model, self.price),
            row: cut_row(value, &inputs.unwrap_or_default()),
            exact: value,
            error: None,
        };
        Ok(Finding {
            has_no_attack: scenario.is_stopped(),
            shape: Shape::Single(single),
        })
    }

    fn incumbent(&self, scenario: &Scenario, steps: &[Var]) -> Option<Row> {
        let prices = self
            .prices(
                scenario,
                &scenario
                    .circuit
                    .assign(|var| (!steps.contains(&var)).then_some(true)),
            )
            .ok()?;
        Some(cut_row(
            Order::default().criterion_value(steps, &prices),
            steps,
        ))
    }
}

impl Defend {
    fn prices(&self, scenario: &Scenario, circuit: &Circuit) -> Result<Criterion, Diagnostic> {
        Ok(scenario
            .metric_in(Arc::new(Domain::least_sum()), self.price, circuit)?
            .into())
    }

    /// A step without a `defence_cost` cannot be blocked. If no cut is left, all steps stay, to report the missing
    /// values.
    fn without_unpriced(&self, scenario: &Scenario, dual: Circuit) -> Circuit {
        let declared = &scenario.model.attributes[self.price];
        if declared.domain.purpose != Purpose::Price {
            return dual;
        }
        let is_unpriced = |var: Var| scenario.value(self.price, var.node()).is_none();
        let unpriced = dual.vars().filter(|&var| is_unpriced(var)).count();
        let priced = dual.assign(|var| is_unpriced(var).then_some(false));
        if unpriced == 0 || priced.constant().is_some() {
            return dual;
        }
        let (steps, name) = (counted(unpriced, "step"), quoted(&declared.name));
        scenario.add_caveat(format!(
            "{steps} without a value for {name} cannot be blocked"
        ));
        priced
    }
}

fn cut_row(price: Option<f64>, steps: &[Var]) -> Row {
    let steps = steps.iter().copied().map(Var::node).collect();
    Row::of(price.map(Value::number), Witness::Cut(steps))
}
