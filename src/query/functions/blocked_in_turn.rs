//! `chokepoints(risk(prob), @host)`: an answer with each node of a tag blocked in turn.

use std::sync::Arc;

use num_bigint::BigUint;
use ordered_float::OrderedFloat;

use crate::domain::{Preference, number};
use crate::model::{Model, NodeId};
use crate::query::arguments::{Arguments, Bound};
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Row, Shape, Single, Table, Witness};
use crate::query::value::Value;
use crate::syntax::ast::{self, Fixing};

#[derive(Debug)]
struct BlockedInTurn {
    term: Arc<dyn Question>,
    nodes: Vec<NodeId>,
}

pub(super) fn bind(arguments: &Arguments, term: ast::Value, tag: ast::Value) -> Bound {
    let term = arguments.term(term)?;
    if term.form(arguments.model()).outline == Outline::Table {
        return Err(arguments.misuse("the first argument must be a query with one value"));
    }
    let nodes = arguments.tagged(tag)?;
    Ok(Arc::new(BlockedInTurn { term, nodes }))
}

/// Lower is better for the defender.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    NoAttack,
    Number(OrderedFloat<f64>),
    Count(BigUint),
    /// No step is needed, so there is no value.
    EmptyAttack,
}

impl Harm {
    fn of(single: &Single, form: &Form, preference: Preference) -> Harm {
        if let Some(Value::Count(digits)) = single.row.value() {
            return Harm::Count(digits.parse().unwrap_or_default());
        }
        match form.compared(single) {
            _ if single.has_no_attack() => Harm::NoAttack,
            Some(value) => Harm::Number(OrderedFloat(-preference.rank(number::rounded(value)))),
            None => Harm::EmptyAttack,
        }
    }
}

impl Question for BlockedInTurn {
    fn form(&self, model: &Model) -> Form {
        let mut form = self.term.form(model);
        for column in &mut form.columns {
            column.heading += " if blocked";
        }
        Form {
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
        let preference = form.preference(model);
        let mut ranking = Vec::new();
        let mut largest_error = 0.0_f64;
        for &node in &self.nodes {
            scenario.engine.budget.spend(10 * model.nodes.len())?;
            let clauses =
                scenario
                    .clauses
                    .with_fixed(model, &[node], Fixing::Blocked, scenario.place);
            let finding = self
                .term
                .answer(&scenario.variant(scenario.goal, &clauses))?;
            scenario.audit_and_forget_metrics()?;
            if let Some(single) = finding.shape.single() {
                largest_error = largest_error.max(single.error.unwrap_or(0.0));
                let row = Row::of(single.row.value().cloned(), Witness::Node(node));
                ranking.push((Harm::of(single, &form, preference), row));
            }
        }
        if largest_error > 0.0 {
            let error = number::show(largest_error);
            scenario.add_caveat(format!(
                "the values are estimates (± {error}), so nodes that differ by less may be in the wrong order"
            ));
        }
        ranking.sort_by(|(a, _), (b, _)| a.cmp(b));
        let rows = ranking.into_iter().map(|(_, row)| row).collect();
        Ok(Finding {
            has_no_attack: false,
            shape: Shape::PerStep(Table::new(self.form(model).columns, rows)),
        })
    }

    fn per_node(&self, model: &Model) -> Option<Arc<dyn Question>> {
        let own = self.term.per_node(model);
        Some(own.unwrap_or_else(|| self.term.clone()))
    }
}
