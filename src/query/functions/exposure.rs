//! Shared by `risk` and `harden(risk(..))`: which impacts match a likelihood, and the risk of each.

use std::sync::Arc;

use super::metric::MetricOf;
use super::probability::probability;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, Operator};
use crate::model::{AttributeId, Impact, ImpactValue, Model, NodeId};
use crate::query::arguments::Arguments;
use crate::query::question::{Form, Goals, Outline, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::Column;
use crate::syntax::ast;

/// How likely a goal is reached.
#[derive(Debug, Clone, Copy)]
pub(super) enum Likelihood {
    /// A probability or a duration, which goes with impacts that are numbers.
    Chance(AttributeId),
    /// Levels, which go with the impacts of a scale that has a matrix with them.
    Level(AttributeId),
}

/// A goal, with those of its impacts that a likelihood fits. There is at least one.
pub(super) struct Exposure {
    pub goal: NodeId,
    pub harms: Vec<ImpactValue>,
}

impl Likelihood {
    pub fn of(model: &Model, attribute: AttributeId) -> Likelihood {
        match model.attributes[attribute].domain.carrier {
            Carrier::Levels(_) => Likelihood::Level(attribute),
            _ => Likelihood::Chance(attribute),
        }
    }

    pub fn bind(arguments: &Arguments, argument: ast::Value) -> Result<Likelihood, Diagnostic> {
        let model = arguments.model();
        let likelihood = Likelihood::of(model, arguments.attribute(argument)?);
        let name = quoted(arguments.text(argument));
        let help = match likelihood {
            Likelihood::Chance(_) => {
                arguments.chance(argument).map_err(|problem| {
                    problem.with_help("`risk` takes a probability, a duration, or levels that are used in a `matrix`")
                })?;
                "declare one, as in `impact loss: number`, and give it on a goal's line: `goal NAME [loss = 1000]`".to_owned()
            }
            Likelihood::Level(attribute) => {
                arguments.ranking(argument)?;
                let scale = &model.attributes[attribute].domain.name;
                format!(
                    "give a goal an impact on a scale, and declare `matrix SCALE, {scale} {{ ... }}`"
                )
            }
        };
        if likelihood.harms(model).next().is_none() {
            return Err(Diagnostic::error(
                Code::BadQuery,
                format!("no goal has an impact that can be combined with {name}"),
            )
            .at(
                arguments.binder.file.at(argument.span),
                "a risk needs both this likelihood and an impact",
            )
            .with_help(help));
        }
        Ok(likelihood)
    }

    pub fn attribute(self) -> AttributeId {
        let (Likelihood::Chance(attribute) | Likelihood::Level(attribute)) = self;
        attribute
    }

    fn fits(self, model: &Model, harm: &ImpactValue) -> bool {
        model.fits(harm.impact, self.attribute())
    }

    /// The impacts that it fits, once for each goal that has them.
    pub fn harms(self, model: &Model) -> impl Iterator<Item = &Impact> {
        let harms = model.goals.iter().flat_map(|goal| &goal.harms);
        harms
            .filter(move |harm| self.fits(model, harm))
            .map(|harm| &model.impacts[harm.impact])
    }

    /// Two impacts that cannot be added, if there are such.
    pub fn clash_of_units(self, model: &Model) -> Option<[&Impact; 2]> {
        let Likelihood::Chance(_) = self else {
            return None;
        };
        let first = self.harms(model).next()?;
        Some([
            first,
            self.harms(model).find(|other| other.unit != first.unit)?,
        ])
    }

    pub fn with_one_unit(self, arguments: &Arguments) -> Result<Likelihood, Diagnostic> {
        let Some(impacts) = self.clash_of_units(arguments.model()) else {
            return Ok(self);
        };
        let mut problem =
            Diagnostic::error(Code::BadQuery, "risks in different units cannot be added")
                .at(
                    arguments.binder.file.at(arguments.call.span),
                    "this is the sum over all impacts",
                )
                .with_help("give the impacts the same unit, or use a scale for one of them");
        for impact in impacts {
            let unit = impact
                .unit
                .as_ref()
                .map_or("has no unit".to_owned(), |unit| {
                    format!("is in {}", quoted(unit))
                });
            problem = problem.also(impact.place.clone(), format!("this {unit}"));
        }
        Err(problem)
    }

    /// The question that gives it for one goal.
    pub fn question(self, model: &Model) -> Arc<dyn Question> {
        match self {
            Likelihood::Chance(attribute) => probability(model, attribute),
            Likelihood::Level(attribute) => Arc::new(MetricOf { attribute }),
        }
    }

    /// The form of the risk over all goals.
    pub fn form(self, model: &Model) -> Form {
        let mut column = Column::plain("risk");
        if let (Likelihood::Chance(_), None) = (self, self.clash_of_units(model)) {
            column.unit = self
                .harms(model)
                .next()
                .and_then(|impact| impact.unit.clone());
        }
        Form {
            columns: vec![column],
            outline: Outline::Value {
                carrier: Carrier::Number,
                if_missing: None,
                is_monotone: false,
            },
            goals: Goals::All,
            ..self.question(model).form(model)
        }
    }
}

/// The goals that have a fitting impact, or the one that `of` names. There is at least one.
pub(super) fn exposures(
    scenario: &Scenario,
    likelihood: Likelihood,
) -> Result<Vec<Exposure>, Diagnostic> {
    let model = scenario.model;
    let chosen = scenario.clauses.goal.as_ref();
    let mut exposures = Vec::new();
    for goal in &model.goals {
        let harms: Vec<ImpactValue> = goal
            .harms
            .iter()
            .copied()
            .filter(|harm| likelihood.fits(model, harm))
            .map(|harm| scenario.clauses.harm(goal.node, harm))
            .collect();
        if !harms.is_empty() && chosen.is_none_or(|&(node, _)| node == goal.node) {
            exposures.push(Exposure {
                goal: goal.node,
                harms,
            });
        }
    }
    if exposures.is_empty() {
        let place = chosen.map_or(scenario.place, |(_, place)| place);
        let message = format!(
            "{} is not a goal with an impact for this risk",
            model.mention(scenario.goal)
        );
        return Err(Diagnostic::error(Code::BadQuery, message)
            .at(place.clone(), "only a `goal` line gives impacts")
            .with_help("name a goal that has one, or leave out `of`"));
    }
    Ok(exposures)
}

/// `likelihood` is a probability, or the rank of a level. It is none if there is no attack.
pub(super) fn risk(
    model: &Model,
    attribute: AttributeId,
    harm: ImpactValue,
    likelihood: Option<f64>,
) -> f64 {
    let Some(likelihood) = likelihood else {
        return 0.0;
    };
    match model.matrix(harm.impact, attribute) {
        Some(matrix) => matrix.entries[harm.size as usize][likelihood as usize],
        None => Operator::Product.apply(likelihood, harm.size),
    }
}
