//! `risk(prob)`: the register, with a row for each goal and each impact that it has.

use std::sync::Arc;

use super::exposure::{Exposure, Likelihood, exposures, risk};
use crate::domain::{Operator, number};
use crate::model::{AttributeId, Clauses, Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Entry, Row, Shape, Single, Table, Witness};
use crate::query::value::Value;
use crate::syntax::ast::Fixing;

pub(super) const FUNCTION: Function = Function {
    name: "risk",
    example: "risk(prob)",
    meaning: "what could be lost at each goal, highest first",
    bind,
};

#[derive(Debug)]
struct Risk {
    likelihood: Likelihood,
}

fn bind(arguments: &Arguments) -> Bound {
    let [attribute] = arguments.exactly()?;
    let likelihood = Likelihood::bind(arguments, attribute)?.with_one_unit(arguments)?;
    Ok(Arc::new(Risk { likelihood }))
}

/// The register for an attribute that fits some impact. If their units differ, it has no total.
pub(in crate::query) fn register(
    model: &Model,
    attribute: AttributeId,
) -> Option<Arc<dyn Question>> {
    let likelihood = Likelihood::of(model, attribute);
    model.attributes[attribute].domain.properties.preference?;
    likelihood.harms(model).next()?;
    Some(Arc::new(Risk { likelihood }))
}

/// A row, with its risk before it was rounded.
struct Assessed {
    risk: f64,
    error: f64,
    entry: Entry,
}

impl Question for Risk {
    fn form(&self, model: &Model) -> Form {
        self.likelihood.form(model)
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let model = scenario.model;
        let mut form = self.form(model);
        if form.scope == Scope::RandomTimes {
            scenario.required_time()?;
        }
        let undefended = without_any_defence(scenario);
        let mut rows = Vec::new();
        for exposure in exposures(scenario, self.likelihood)? {
            rows.extend(self.assess(scenario, undefended.as_ref(), &exposure)?);
        }
        rows.sort_by(|a, b| number::rounded(b.risk).total_cmp(&number::rounded(a.risk)));

        let mut total = None;
        if self.likelihood.clash_of_units(model).is_none() {
            let value = match self.likelihood {
                Likelihood::Chance(_) => rows.iter().map(|row| row.risk).sum(),
                Likelihood::Level(_) => rows[0].risk,
            };
            let error: f64 = rows.iter().map(|row| row.error).sum();
            let error = (error > 0.0).then(|| number::rounded_up(error));
            total = Some(Single {
                error,
                ..Single::number(form.columns[0].clone(), value)
            });
        }
        let row = |row: Assessed| {
            Row::of(
                Some(estimate(row.risk, row.error)),
                Witness::Entry(Box::new(row.entry)),
            )
        };
        let table = Table::new(
            std::mem::take(&mut form.columns),
            rows.into_iter().map(row).collect(),
        );
        Ok(Finding {
            has_no_attack: false,
            shape: Shape::Register { total, table },
        })
    }

    fn can_estimate(&self, model: &Model) -> bool {
        self.likelihood.question(model).can_estimate(model)
    }

    fn per_node(&self, model: &Model) -> Option<Arc<dyn Question>> {
        Some(self.likelihood.question(model))
    }
}

impl Risk {
    fn likelihood(
        &self,
        scenario: &Scenario,
        goal: NodeId,
        clauses: &Clauses,
    ) -> Result<Option<Single>, Failure> {
        let question = self.likelihood.question(scenario.model);
        match question.answer(&scenario.variant(goal, clauses))?.shape {
            Shape::Single(single) => Ok(Some(single)),
            _ => Ok(None),
        }
    }

    fn assess(
        &self,
        scenario: &Scenario,
        undefended: Option<&Clauses>,
        exposure: &Exposure,
    ) -> Result<Vec<Assessed>, Failure> {
        let Some(now) = self.likelihood(scenario, exposure.goal, scenario.clauses)? else {
            return Ok(Vec::new());
        };
        let mut bare = None;
        if let Some(clauses) = undefended {
            match self.likelihood(scenario, exposure.goal, clauses) {
                Ok(single) => bare = single,
                // A step that a defence stops needs no value, and the current risk does not depend on it.
                Err(Failure::Invalid(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        let bare = if undefended.is_some() {
            bare.as_ref()
        } else {
            Some(&now)
        };

        let model = scenario.model;
        let mut rows = Vec::new();
        for &harm in &exposure.harms {
            let risk_of = |likelihood: &Single| {
                risk(model, self.likelihood.attribute(), harm, likelihood.exact)
            };
            let error_of = |likelihood: &Single| {
                Operator::Product.apply(likelihood.error.unwrap_or(0.0), harm.size)
            };
            let likelihood = match (now.exact, now.error) {
                (Some(chance), Some(error)) => Some(estimate(chance, error)),
                _ => now.row.value().cloned(),
            };
            let entry = Entry {
                goal: exposure.goal,
                impact: harm.impact,
                size: Value::of(model.impacts[harm.impact].carrier(), harm.size),
                likelihood,
                inherent: bare.map(|bare| estimate(risk_of(bare), error_of(bare))),
                attack: matches!(self.likelihood, Likelihood::Level(_))
                    .then(|| now.row.witness.attack().cloned()),
            };
            rows.push(Assessed {
                risk: risk_of(&now),
                error: error_of(&now),
                entry,
            });
        }
        Ok(rows)
    }
}

/// A number with no digits far below its error.
fn estimate(value: f64, error: f64) -> Value {
    if error > 0.0 {
        return Value::number(number::rounded_to(
            value,
            number::digits_within(value, error) - 1,
        ));
    }
    Value::number(value)
}

/// The query's clauses with every defence removed. `None` if they leave none in place anyway.
fn without_any_defence(scenario: &Scenario) -> Option<Clauses> {
    let Scenario { model, clauses, .. } = *scenario;
    let is_in_place =
        |&node: &NodeId| scenario.is_defence(node) && clauses.has_in_place(model, node);
    let defences: Vec<NodeId> = model.ids().filter(is_in_place).collect();
    (!defences.is_empty())
        .then(|| clauses.with_fixed(model, &defences, Fixing::Without, scenario.place))
}
