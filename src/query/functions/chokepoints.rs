//! `chokepoints()`

use std::cmp::Reverse;
use std::sync::Arc;

use num_bigint::BigUint;

use super::blocked_in_turn;
use super::count::Count;
use crate::engine::Var;
use crate::model::{Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Role, Row, Shape, Table, Witness};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "chokepoints",
    example: "chokepoints()",
    meaning: "how many attacks need each step; `chokepoints(cost, @host)` blocks each host in turn",
    bind,
};

#[derive(Debug)]
struct Chokepoints;

fn bind(arguments: &Arguments) -> Bound {
    match *arguments.values() {
        [] => Ok(Arc::new(Chokepoints)),
        [term, tag] => blocked_in_turn::bind(arguments, term, tag),
        _ => Err(arguments.wrong_number()),
    }
}

impl Question for Chokepoints {
    fn form(&self, _: &Model) -> Form {
        let share = Column {
            role: Role::Share,
            ..Column::chance("share")
        };
        Form::table_of_attacks(Vec::new(), vec![Column::plain("attacks"), share])
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let usage = scenario.goal_solver()?.usage()?;
        let none = BigUint::ZERO;
        let attacks_with = |step: NodeId| usage.attacks_with.get(&Var::from(step)).unwrap_or(&none);

        let mut steps = scenario.free_steps();
        steps.sort_by_key(|&step| Reverse(attacks_with(step)));
        let mut rows = Vec::new();
        for step in steps {
            let attacks = attacks_with(step);
            scenario.engine.budget.spend(attacks.bits() as usize)?;
            let share = Value::number(share(attacks, &usage.attacks));
            rows.push(Row {
                values: vec![Some(Value::Count(attacks.to_string())), Some(share)],
                witness: Witness::Step(step),
                range: None,
            });
        }
        Ok(Finding {
            has_no_attack: usage.attacks == none,
            shape: Shape::PerStep(Table::new(self.form(scenario.model).columns, rows)),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        Some(Arc::new(Count))
    }
}

/// `part / whole`, where either may be too large for a float. It is 0 only if `part` is.
fn share(part: &BigUint, whole: &BigUint) -> f64 {
    if part.bits() == 0 {
        return 0.0;
    }
    let halvings = whole.bits().saturating_sub(part.bits());
    let scaled = u128::try_from((part << (halvings + 64)) / whole).unwrap_or(u128::MAX);
    let near_one = scaled as f64 / 2_f64.powi(64);
    let least = 0_f64.next_up();
    (near_one * 0.5_f64.powf(halvings as f64)).max(least)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_holds_for_numbers_beyond_floats() {
        let huge = BigUint::from(10_u8).pow(400);
        assert_eq!(share(&huge, &(&huge * 8_u8)), 0.125);
        assert_eq!(share(&huge, &huge), 1.0);
        assert_eq!(share(&1_u8.into(), &huge), 5e-324);
    }
}
