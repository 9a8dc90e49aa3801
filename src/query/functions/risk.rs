//! `risk(prob)`: the register, with a row for each goal and each impact that it has.

use std::sync::Arc;

use super::exposure::{Exposure, Likelihood, exposures, risk};
use super::probability::estimates_of_goals;
use crate::diagnostic::Diagnostic;
use crate::domain::{Operator, number};
use crate::model::{AttributeId, Clauses, Model, NodeId, Semantics};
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
        let exposures = exposures(scenario, self.likelihood)?;
        let goals: Vec<NodeId> = exposures.iter().map(|exposure| exposure.goal).collect();
        let current = self.likelihoods(scenario, &goals, scenario.clauses)?;
        let inherent = match &undefended {
            Some(clauses) => Some(self.likelihoods(scenario, &goals, clauses)?),
            None => None,
        };
        for (position, exposure) in exposures.iter().enumerate() {
            let now = current[position].as_ref().map_err(Diagnostic::clone)?;
            // A step that a defence stops needs no value, and the current risk does not depend on it.
            let bare = inherent.as_ref().unwrap_or(&current)[position]
                .as_ref()
                .ok();
            if let Some(now) = now {
                rows.extend(self.assess(model, exposure, now, bare.and_then(Option::as_ref)));
            }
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
    /// Each goal's likelihood under these clauses, or why the query is not valid for that goal.
    fn likelihoods(
        &self,
        scenario: &Scenario,
        goals: &[NodeId],
        clauses: &Clauses,
    ) -> Result<Vec<Result<Option<Single>, Diagnostic>>, Failure> {
        if let Likelihood::Chance(attribute) = self.likelihood
            && scenario.model.semantics == Semantics::Routes
            && let Some(estimates) =
                estimates_of_goals(&scenario.variant(scenario.goal, clauses), attribute, goals)?
        {
            return Ok(estimates
                .into_iter()
                .map(|single| Ok(Some(single)))
                .collect());
        }
        let question = self.likelihood.question(scenario.model);
        let mut likelihoods = Vec::new();
        for &goal in goals {
            likelihoods.push(match question.answer(&scenario.variant(goal, clauses)) {
                Ok(Finding {
                    shape: Shape::Single(single),
                    ..
                }) => Ok(Some(single)),
                Ok(_) => Ok(None),
                Err(Failure::Invalid(problem)) => Err(problem),
                Err(failure) => return Err(failure),
            });
        }
        Ok(likelihoods)
    }

    /// `bare` is the likelihood without any defence, if that is known.
    fn assess(
        &self,
        model: &Model,
        exposure: &Exposure,
        now: &Single,
        bare: Option<&Single>,
    ) -> Vec<Assessed> {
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
                risk: risk_of(now),
                error: error_of(now),
                entry,
            });
        }
        rows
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
