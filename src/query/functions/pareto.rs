//! `pareto(cost, time)`

use std::sync::Arc;

use super::best_attack::{attack_rows, incumbent_row};
use super::metric::MetricOf;
use crate::engine::Var;
use crate::model::{AttributeId, Model};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Role, Row, Shape, Table};

pub(super) const FUNCTION: Function = Function {
    name: "pareto",
    example: "pareto(cost, time)",
    meaning: "the attacks that no other beats on every attribute",
    bind,
};

const MAX_AXES: usize = 16;

#[derive(Debug)]
struct Pareto {
    /// At least one.
    axes: Vec<AttributeId>,
}

fn bind(arguments: &Arguments) -> Bound {
    if !(1..=MAX_AXES).contains(&arguments.values().len()) {
        return Err(arguments.wrong_number());
    }
    let mut axes = Vec::new();
    for &axis in arguments.values() {
        axes.push(arguments.ranking(axis)?);
    }
    Ok(Arc::new(Pareto { axes }))
}

impl Question for Pareto {
    fn form(&self, model: &Model) -> Form {
        let column = |&axis: &AttributeId| Column {
            role: Role::Axis(axis),
            ..Column::of(model, axis)
        };
        Form::table_of_attacks(self.axes.clone(), self.axes.iter().map(column).collect())
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let mut criteria = Vec::new();
        for &axis in &self.axes {
            criteria.push(scenario.criterion(axis, &scenario.circuit)?);
        }
        let solver = scenario.goal_solver()?;
        let found = solver.pareto(&criteria, &[])?;
        let rows = attack_rows(scenario, &solver, &criteria, &[], found)?;
        Ok(Finding {
            has_no_attack: rows.is_empty(),
            shape: Shape::Front(Table::new(self.form(scenario.model).columns, rows)),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        Some(Arc::new(MetricOf {
            attribute: self.axes[0],
        }))
    }

    fn incumbent(&self, scenario: &Scenario, inputs: &[Var]) -> Option<Row> {
        incumbent_row(scenario, self.axes[0], inputs)
    }
}
