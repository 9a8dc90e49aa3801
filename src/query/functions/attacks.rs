//! `attacks()`, `attacks(50)`, and either with attributes to show for each attack.

use std::sync::Arc;

use super::count::Count;
use crate::model::{AttributeId, Model};
use crate::query::arguments::{Arguments, Bound, Function};
use crate::query::factors::{AttackConverter, factors_of};
use crate::query::failure::{Failure, limit_report};
use crate::query::question::{Finding, Form, Question};
use crate::query::scenario::Scenario;
use crate::query::shape::{Row, Shape, Witness};
use crate::syntax::ast::ValueKind;

pub(super) const FUNCTION: Function = Function {
    name: "attacks",
    example: "attacks(50)",
    meaning: "the minimal attacks, shortest first",
    bind,
};

#[derive(Debug)]
struct Attacks {
    most: usize,
    shown: Vec<AttributeId>,
}

fn bind(arguments: &Arguments) -> Bound {
    let (most, shown) = match arguments.values() {
        [count, shown @ ..] if count.kind != ValueKind::Name => (arguments.count(*count)?, shown),
        shown => (usize::MAX, shown),
    };
    Ok(Arc::new(Attacks {
        most,
        shown: arguments.factors(shown)?,
    }))
}

impl Question for Attacks {
    fn form(&self, model: &Model) -> Form {
        Form {
            factors: factors_of(model, None, &self.shown),
            ..Form::table_of_attacks(self.shown.clone(), Vec::new())
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        let mut shown = Vec::new();
        for &attribute in &self.shown {
            shown.push(scenario.criterion(attribute, &scenario.circuit)?);
        }
        let mut listed = scenario.goal_solver()?.listed(self.most, &shown)?;
        let Some(first) = listed.next().transpose()? else {
            return Ok(Finding {
                has_no_attack: scenario.is_stopped() || self.most > 0,
                shape: Shape::Stream(None),
            });
        };
        let mut listed = std::iter::once(Ok(first)).chain(listed);

        let converter = AttackConverter::new(scenario, &self.form(scenario.model).factors)?;
        let budget = scenario.engine.budget.clone();
        let place = scenario.place.clone();
        let rows = std::iter::from_fn(move || {
            // The time limit is for finding the next row, not for the reader to take it.
            budget.restart_clock();
            let row = listed.next()?.and_then(|inputs| {
                let witness = Witness::Attack(Some(converter.attack(&inputs)));
                budget.check_deferred()?;
                Ok(Row {
                    range: None,
                    values: Vec::new(),
                    witness,
                })
            });
            Some(row.map_err(|stop| limit_report(&stop, place.clone())))
        });
        Ok(Finding {
            has_no_attack: false,
            shape: Shape::Stream(Some(Box::new(rows))),
        })
    }

    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        Some(Arc::new(Count))
    }
}
