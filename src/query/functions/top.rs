//! `top(5, cost)`

use std::sync::Arc;

use super::best_attack::{attack_rows, incumbent_row};
use super::metric::MetricOf;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Var;
use crate::model::{AttributeId, Model};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::factors::factors_of;
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Table};
use crate::syntax::ast::ValueKind;

pub(super) const FUNCTION: Function = Function {
    name: "top",
    example: "top(5, cost)",
    meaning: "the best minimal attacks",
    bind,
};

/// The rows are all held at once.
const MAX_RANKED: usize = 1_000_000;

#[derive(Debug)]
struct Top {
    wanted: usize,
    attribute: AttributeId,
    /// Shown for each attack.
    further: Vec<AttributeId>,
}

fn bind(arguments: &Arguments) -> Bound {
    let &[count, attribute, ref further @ ..] = arguments.values() else {
        return Err(arguments.wrong_number());
    };
    if count.kind == ValueKind::Name && attribute.kind == ValueKind::Number {
        let swapped = quoted(format!(
            "top({}, {})",
            arguments.text(attribute),
            arguments.text(count)
        ));
        return Err(arguments
            .misuse("the number comes first")
            .with_help(format!("write {swapped}")));
    }
    let wanted = arguments.count(count)?;
    if wanted > MAX_RANKED {
        return Err(Diagnostic::error(
            Code::Limit,
            format!("at most {MAX_RANKED} attacks can be ranked"),
        )
        .at(arguments.binder.file.at(count.span), "too many")
        .with_help("`attacks()` lists any number of them, shortest first"));
    }
    Ok(Arc::new(Top {
        wanted,
        attribute: arguments.ranking(attribute)?,
        further: arguments.factors(further)?,
    }))
}

impl Question for Top {
    fn form(&self, model: &Model) -> Form {
        Form {
            factors: factors_of(model, Some(self.attribute), &self.further),
            ..Form::table_of_attacks(
                [&[self.attribute], &self.further[..]].concat(),
                vec![Column::of(model, self.attribute)],
            )
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let criterion = scenario.criterion(self.attribute, &scenario.circuit)?;
        let solver = scenario.goal_solver()?;
        let found = solver.top(&criterion, self.wanted)?;
        let form = self.form(scenario.model);
        let mut rows = attack_rows(scenario, &solver, &[criterion], &form.factors, found)?;
        rows.truncate(self.wanted);
        Ok(Finding {
            has_no_attack: scenario.is_stopped() || self.wanted > 0 && rows.is_empty(),
            shape: Shape::Ranking(Table::new(form.columns, rows)),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        Some(Arc::new(MetricOf {
            attribute: self.attribute,
        }))
    }

    fn incumbent(&self, scenario: &Scenario, inputs: &[Var]) -> Option<Row> {
        incumbent_row(scenario, self.attribute, inputs)
    }
}
