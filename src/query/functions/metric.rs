//! A bare attribute, such as `cost`: its metric, and an attack that has it.

use std::sync::Arc;

use super::best_attack::{Optimum, incumbent_row, shown_value};
use super::over_time::OverTime;
use crate::domain::{Carrier, Preference};
use crate::engine::{Criterion, Event, Outcome, Var};
use crate::model::{AttributeId, Model};
use crate::query::factors::{AttackConverter, factors_of};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Single, Witness};
use crate::query::value::Value;

pub(in crate::query) fn metric(model: &Model, attribute: AttributeId) -> Arc<dyn Question> {
    if model.is_duration(attribute) {
        return Arc::new(OverTime {
            attribute,
            event: Event::BestAttack,
        });
    }
    Arc::new(MetricOf { attribute })
}

#[derive(Debug)]
pub(super) struct MetricOf {
    pub attribute: AttributeId,
}

impl Question for MetricOf {
    fn form(&self, model: &Model) -> Form {
        let domain = &model.attributes[self.attribute].domain;
        Form {
            attributes: vec![self.attribute],
            columns: vec![Column::of(model, self.attribute)],
            factors: factors_of(model, Some(self.attribute), &[]),
            outline: Outline::Value {
                carrier: domain.carrier.clone(),
                if_missing: domain.without_attack(),
                is_monotone: model
                    .parts(self.attribute)
                    .into_iter()
                    .all(|part| model.attributes[part].domain.properties.is_searchable()),
            },
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let criterion = scenario.criterion(self.attribute, &scenario.circuit)?;
        let Optimum { value, inputs } = optimum(scenario, &criterion)?;
        let steps = inputs.as_deref().unwrap_or_default();
        let value = value.map(|value| scenario.order().recomputed(steps, &criterion, value));
        let converter = AttackConverter::new(scenario, &self.form(scenario.model).factors)?;
        let attack = inputs.map(|inputs| converter.attack(&inputs));
        let single = Single {
            column: Column::of(scenario.model, self.attribute),
            row: Row::of(shown_value(&criterion, value), Witness::Attack(attack)),
            exact: value.map(|value| criterion.domain.banded(value)),
            error: None,
        };
        Ok(Finding {
            has_no_attack: single.has_no_attack(),
            shape: Shape::Single(single),
        })
    }

    fn incumbent(&self, scenario: &Scenario, inputs: &[Var]) -> Option<Row> {
        incumbent_row(scenario, self.attribute, inputs)
    }
}

/// The number behind a derived level, unless another attribute is that number already.
pub(in crate::query) fn points(model: &Model, attribute: AttributeId) -> Option<Arc<dyn Question>> {
    let declared = &model.attributes[attribute];
    let own = declared.derivation.as_ref()?;
    declared.domain.banding()?;
    let is_named = model.attributes.iter().any(|other| {
        let derivation = other.derivation.as_ref();
        other.domain.banding().is_none()
            && derivation
                .is_some_and(|other| other.parts == own.parts && other.formula == own.formula)
    });
    if is_named {
        return None;
    }
    Some(Arc::new(Points { attribute }))
}

#[derive(Debug)]
struct Points {
    attribute: AttributeId,
}

impl Question for Points {
    fn form(&self, model: &Model) -> Form {
        let attribute = self.attribute;
        let form = MetricOf { attribute }.form(model);
        let if_missing = self
            .preference(model)
            .map(|preference| preference.rank(f64::INFINITY));
        Form {
            columns: vec![Column::plain("points")],
            outline: Outline::Value {
                carrier: Carrier::Number,
                if_missing,
                is_monotone: true,
            },
            ..form
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let criterion = scenario.criterion(self.attribute, &scenario.circuit)?;
        let Optimum { value, inputs } = optimum(scenario, &criterion)?;
        let attack = inputs.map(|inputs| scenario.attack(&inputs));
        let single = Single {
            column: Column::plain("points"),
            row: Row::of(value.map(Value::number), Witness::Attack(attack)),
            exact: value,
            error: None,
        };
        Ok(Finding {
            has_no_attack: single.has_no_attack(),
            shape: Shape::Single(single),
        })
    }

    fn preference(&self, model: &Model) -> Option<Preference> {
        model.attributes[self.attribute]
            .domain
            .properties
            .preference
    }
}

fn optimum(scenario: &Scenario, criterion: &Criterion) -> Result<Optimum, Failure> {
    let solver = scenario.goal_solver()?;
    let metric = match criterion.metric() {
        Some(metric) if metric.properties().preference.is_none() => metric,
        _ => return Ok(Optimum::of(criterion, solver.best(criterion, None)?)),
    };
    Ok(match solver.total(metric)? {
        Outcome::Attacks(total) => Optimum {
            value: Some(total),
            inputs: None,
        },
        Outcome::EmptyAttack => Optimum::of(criterion, Outcome::EmptyAttack),
        Outcome::NoAttack => Optimum::default(),
    })
}
