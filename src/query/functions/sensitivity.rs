//! `sensitivity(cost)`: which uncertain values affect the answer most.

use std::sync::Arc;

use crate::domain::number;
use crate::model::Model;
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Extent, Row, Shape, Table, Witness};
use crate::query::uncertainty::{Case, Uncertain, obstacle_to_range, uncertain_values};
use crate::query::value::Value;

pub(super) const FUNCTION: Function = Function {
    name: "sensitivity",
    example: "sensitivity(cost)",
    meaning: "how much each value with a range changes the answer",
    bind,
};

#[derive(Debug)]
struct Sensitivity {
    term: Arc<dyn Question>,
}

fn bind(arguments: &Arguments) -> Bound {
    let [term] = arguments.exactly()?;
    let term = arguments.term(term)?;
    let form = term.form(arguments.model());
    if !matches!(form.outline, Outline::Value { .. }) || form.attributes.is_empty() {
        return Err(arguments.misuse("this takes an attribute, `probability`, `defend` or `risk`"));
    }
    Ok(Arc::new(Sensitivity { term }))
}

impl Question for Sensitivity {
    fn form(&self, model: &Model) -> Form {
        let form = self.term.form(model);
        let column = Column {
            unit: form.columns.first().and_then(|column| column.unit.clone()),
            ..Column::plain("swing")
        };
        Form {
            columns: vec![column],
            factors: Vec::new(),
            outline: Outline::Table,
            ..form
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let model = scenario.model;
        let form = self.term.form(model);
        if form.scope == Scope::RandomTimes {
            scenario.required_time()?;
        }
        let values = uncertain_values(model, &form, scenario.clauses);
        if values.is_empty() {
            scenario.add_caveat("none of the values that this depends on is a range".to_owned());
        }
        if obstacle_to_range(model, &form, scenario.clauses, &values, scenario.place).is_some() {
            scenario.add_caveat(
                "these are the answers at the ends of each range; a value inside a range may give a higher or lower answer"
                    .to_owned(),
            );
        }
        let mut rows = Vec::new();
        for value in values {
            scenario.engine.budget.spend(model.nodes.len())?;
            rows.extend(self.row(scenario, &form, value)?);
        }
        let swing = |row: &Row| row.number().unwrap_or(0.0);
        rows.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
        Ok(Finding {
            has_no_attack: false,
            shape: Shape::PerStep(Table::new(self.form(model).columns, rows)),
        })
    }

    fn per_node(&self, model: &Model) -> Option<Arc<dyn Question>> {
        Some(
            self.term
                .per_node(model)
                .unwrap_or_else(|| self.term.clone()),
        )
    }
}

impl Sensitivity {
    /// The answers with `value` at each of its ends. Between levels, the swing is a number of levels.
    fn row(
        &self,
        scenario: &Scenario,
        form: &Form,
        value: Uncertain,
    ) -> Result<Option<Row>, Failure> {
        let at = |case: Case| {
            let clauses = case.clauses(scenario.model, scenario.clauses, &[value]);
            self.term.answer(&scenario.variant(scenario.goal, &clauses))
        };
        let (worst, best) = (at(Case::Worst)?, at(Case::Best)?);
        scenario.audit_and_forget_metrics()?;
        let (Some(worst), Some(best)) = (worst.shape.single(), best.shape.single()) else {
            return Ok(None);
        };
        let swing = match (form.compared(worst), form.compared(best)) {
            (Some(first), Some(second)) if number::compare(first, second).is_ne() => {
                (first - second).abs()
            }
            _ => 0.0,
        };
        Ok(Some(Row {
            range: Some(Extent::between(
                [worst, best].map(|end| (&end.row, form.compared(end))),
            )),
            ..Row::of(
                Some(Value::number(swing)),
                Witness::Uncertain(Box::new(value)),
            )
        }))
    }
}
