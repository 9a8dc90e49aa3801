//! `count()`

use std::sync::Arc;

use crate::model::Model;
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Single, Witness};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "count",
    example: "count()",
    meaning: "how many minimal attacks there are",
    bind,
};

#[derive(Debug)]
pub(in crate::query) struct Count;

fn bind(arguments: &Arguments) -> Bound {
    let [] = arguments.exactly()?;
    Ok(Arc::new(Count))
}

fn column() -> Column {
    Column::plain("attacks")
}

impl Question for Count {
    fn form(&self, _: &Model) -> Form {
        Form {
            columns: vec![column()],
            outline: Outline::Count,
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let count = scenario.goal_solver()?.count()?;
        let row = Row::of(Some(Value::Count(count.to_string())), Witness::None);
        Ok(Finding {
            has_no_attack: count.bits() == 0,
            shape: Shape::Single(Single {
                column: column(),
                row,
                exact: None,
                error: None,
            }),
        })
    }
}
