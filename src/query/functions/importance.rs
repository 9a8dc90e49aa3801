//! `importance(cost)`

use std::sync::Arc;

use super::best_attack::{Optimum, shown_value};
use super::metric::MetricOf;
use crate::domain::number;
use crate::engine::Var;
use crate::model::{AttributeId, Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Table, Witness};

pub(super) const FUNCTION: Function = Function {
    name: "importance",
    example: "importance(cost)",
    meaning: "the metric that remains once each step is blocked",
    bind,
};

#[derive(Debug)]
struct Importance {
    attribute: AttributeId,
}

struct Blocked {
    step: NodeId,
    /// `None` if no attack is left.
    remaining: Option<f64>,
}

fn bind(arguments: &Arguments) -> Bound {
    let [attribute] = arguments.exactly()?;
    Ok(Arc::new(Importance {
        attribute: arguments.ranking(attribute)?,
    }))
}

impl Question for Importance {
    fn form(&self, model: &Model) -> Form {
        let mut column = Column::of(model, self.attribute);
        column.heading += " if blocked";
        Form::table_of_attacks(vec![self.attribute], vec![column])
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let criterion = scenario.criterion(self.attribute, &scenario.circuit)?;
        let solver = scenario.goal_solver()?;
        let best = Optimum::of(&criterion, solver.best(&criterion, None)?);
        let best_inputs = best.inputs.unwrap_or_default();

        let mut ranking = Vec::new();
        for step in scenario.free_steps() {
            let mut remaining = best.value;
            // Only blocking a step of the best attack can change the metric.
            if best_inputs.binary_search(&Var::from(step)).is_ok() {
                scenario.engine.budget.spend(scenario.circuit.len())?;
                remaining =
                    Optimum::of(&criterion, solver.best(&criterion, Some(Var::from(step)))?).value;
            }
            ranking.push(Blocked {
                step,
                remaining: remaining.map(number::rounded),
            });
        }
        ranking.sort_by(|a, b| match (a.remaining, b.remaining) {
            (Some(a), Some(b)) => criterion.rank(b).total_cmp(&criterion.rank(a)),
            (a, b) => a.is_some().cmp(&b.is_some()),
        });

        let row = |blocked: Blocked| {
            Row::of(
                shown_value(&criterion, blocked.remaining),
                Witness::Step(blocked.step),
            )
        };
        let table = Table::new(
            self.form(scenario.model).columns,
            ranking.into_iter().map(row).collect(),
        );
        Ok(Finding {
            has_no_attack: scenario.is_stopped(),
            shape: Shape::PerStep(table),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        Some(Arc::new(MetricOf {
            attribute: self.attribute,
        }))
    }
}
