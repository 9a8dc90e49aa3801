//! `harden(cost, price)`, and the same of `probability(prob)` or `risk(prob)`.

mod attacker;
mod by_attack;
mod by_chance;
mod by_matrix;
mod options;

use std::sync::Arc;

use self::by_chance::WeightedGoal;
use super::exposure::{Likelihood, exposures};
use super::metric::MetricOf;
use super::probability::probability;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::number;
use crate::engine::harden::{Purchase, Unfinished};
use crate::model::{AttributeId, Model, NodeId};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::failure::{Failure, limit_report};
use crate::query::question::{Defences, Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Bought, Column, Role, Row, Shape, Table, Witness};
use crate::query::value::Value;
use crate::syntax::ast;

pub(super) const FUNCTION: Function = Function {
    name: "harden",
    example: "harden(cost, price)",
    meaning: "which defences to buy, and what they leave the attacker",
    bind,
};

#[derive(Debug)]
struct Harden {
    objective: Objective,
    price: AttributeId,
}

/// What the defences should improve.
#[derive(Debug, Clone, Copy)]
enum Objective {
    BestAttack(AttributeId),
    Probability(AttributeId),
    Risk(Likelihood),
}

fn bind(arguments: &Arguments) -> Bound {
    let [objective, price] = arguments.exactly()?;
    Ok(Arc::new(Harden {
        objective: bind_objective(arguments, objective)?,
        price: arguments.price(price)?,
    }))
}

fn bind_objective(arguments: &Arguments, objective: ast::Value) -> Result<Objective, Diagnostic> {
    let Some(inner) = arguments.nested(objective) else {
        return Ok(Objective::BestAttack(arguments.ranking(objective)?));
    };
    match (&*inner.name(), inner.values()) {
        ("probability", &[attribute]) => Ok(Objective::Probability(inner.chance(attribute)?)),
        ("risk", &[attribute]) => Ok(Objective::Risk(
            Likelihood::bind(&inner, attribute)?.with_one_unit(&inner)?,
        )),
        _ => Err(
            Diagnostic::error(Code::BadQuery, "`harden` cannot optimise this")
                .at(
                    arguments.binder.file.at(objective.span),
                    "expected an attribute, or `probability` or `risk` of one",
                )
                .with_help(
                    "for example, write `harden(cost, price)` or `harden(risk(prob), price)`",
                ),
        ),
    }
}

impl Question for Harden {
    fn form(&self, model: &Model) -> Form {
        let mut price = Column::of(model, self.price);
        price.heading += " of defences";
        price.role = Role::Price;
        // The second column has the form of the corresponding plain question.
        let mut form = match self.objective {
            Objective::BestAttack(attribute) => MetricOf { attribute }.form(model),
            Objective::Probability(attribute) => probability(model, attribute).form(model),
            Objective::Risk(likelihood) => likelihood.form(model),
        };
        if let Objective::BestAttack(_) = self.objective {
            form.columns[0].heading.insert_str(0, "attacker's ");
        }
        form.columns.insert(0, price);
        form.attributes.insert(0, self.price);
        let weighed_by = form.defences.weighed_by();
        Form {
            factors: Vec::new(),
            outline: Outline::Table,
            defences: Defences::Chosen(weighed_by),
            ..form
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        if self.form(scenario.model).scope == Scope::RandomTimes {
            scenario.required_time()?;
        }
        let found = match self.objective {
            Objective::BestAttack(attribute) => by_attack::harden(scenario, attribute, self.price)?,
            Objective::Probability(attribute) => by_chance::harden(
                scenario,
                &[WeightedGoal {
                    goal: scenario.goal,
                    weight: 1.0,
                }],
                attribute,
                self.price,
            )?,
            Objective::Risk(likelihood) => self.against_risk(scenario, likelihood)?,
        };
        let table = found.into_table(scenario, self.form(scenario.model).columns)?;
        Ok(Finding {
            has_no_attack: false,
            shape: Shape::Front(table),
        })
    }

    fn per_node(&self, model: &Model) -> Option<Arc<dyn Question>> {
        Some(match self.objective {
            Objective::BestAttack(attribute) => Arc::new(MetricOf { attribute }),
            Objective::Probability(attribute) => probability(model, attribute),
            Objective::Risk(likelihood) => likelihood.question(model),
        })
    }
}

impl Harden {
    fn against_risk(
        &self,
        scenario: &Scenario,
        likelihood: Likelihood,
    ) -> Result<FrontRows, Failure> {
        let exposures = exposures(scenario, likelihood)?;
        match likelihood {
            Likelihood::Level(attribute) => {
                by_matrix::harden(scenario, &exposures, attribute, self.price)
            }
            Likelihood::Chance(attribute) => {
                let mut weighted_goals = Vec::new();
                for exposure in &exposures {
                    weighted_goals.push(WeightedGoal {
                        goal: exposure.goal,
                        weight: exposure.harms.iter().map(|harm| harm.size).sum(),
                    });
                }
                by_chance::harden(scenario, &weighted_goals, attribute, self.price)
            }
        }
    }
}

/// The rows of the front, as they appear in the answer.
struct FrontRows {
    /// The defences and prices that the purchases' indices refer to.
    defences: Vec<NodeId>,
    prices: Vec<f64>,
    unfinished: Option<Unfinished>,
    values: Vec<Vec<Option<Value>>>,
    bought: Vec<Bought>,
    has_overflowed: bool,
}

impl FrontRows {
    fn new(defences: Vec<NodeId>, prices: Vec<f64>, unfinished: Option<Unfinished>) -> FrontRows {
        FrontRows {
            defences,
            prices,
            unfinished,
            values: Vec::new(),
            bought: Vec::new(),
            has_overflowed: false,
        }
    }

    fn add<T>(&mut self, purchase: &Purchase<T>, remaining: Option<Value>) -> &mut Bought {
        let are_finite = purchase
            .defences
            .iter()
            .all(|&option| self.prices[option].is_finite());
        self.has_overflowed |= purchase.price.is_infinite() && are_finite;
        let mut defences: Vec<NodeId> = purchase
            .defences
            .iter()
            .map(|&option| self.defences[option])
            .collect();
        defences.sort_unstable();
        self.values
            .push(vec![Some(Value::number(purchase.price)), remaining]);
        let position = self.bought.len();
        self.bought.push(Bought {
            defences,
            empty_attack: None,
            risks: None,
        });
        &mut self.bought[position]
    }

    fn into_table(self, scenario: &Scenario, columns: Vec<Column>) -> Result<Table, Failure> {
        if self.has_overflowed {
            scenario.record.has_overflowed.set(true);
        }
        let mut table = Table::new(columns, Vec::new());
        for (values, bought) in self.values.into_iter().zip(self.bought) {
            table.rows.push(Row {
                range: None,
                values,
                witness: Witness::Purchase(bought),
            });
        }
        if let Some(Unfinished { stop, price }) = self.unfinished {
            if table.rows.is_empty() {
                return Err(stop.into());
            }
            let note = format!(
                "the rows shown are correct, and the list is complete below a price of {}",
                number::show(price)
            );
            table.unfinished = Some(limit_report(&stop, scenario.place.clone()).with_note(note));
        }
        Ok(table)
    }
}
