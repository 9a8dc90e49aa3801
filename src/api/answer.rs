//! Answers as the library gives them out, with names in place of ids.

use super::Error;
use crate::model::{Model, NodeId};
use crate::query::{self, Algorithm, Cell, Column, Precedence, Shape, Value, Witness};

/// The answer to a query.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The value of a query that has one. `None` for a table, and for a metric when there is no attack.
    pub value: Option<Value>,
    /// An attack that has the value of a metric.
    pub attack: Option<Attack>,
    /// The steps that `defend` blocks.
    pub steps: Vec<String>,
    /// The table of `top`, `pareto`, `attacks`, `harden`, `importance`, `birnbaum`, `chokepoints`, `risk` or `sensitivity`.
    pub rows: Vec<Row>,
    /// The chance over time, for a duration when the query has no `at`.
    pub curve: Option<Curve>,
    /// How far off the value or the curve may be. `None` if it is exact.
    pub error: Option<f64>,
    /// The method that gave the answer.
    pub algorithm: Algorithm,
    /// What the answer rests on that its reader may not expect, and any warning about its precision.
    pub notes: Vec<String>,
    /// For a derived attribute, the attack's value of each attribute that it is derived from.
    pub factors: Vec<(String, Value)>,
    /// The least and the greatest value, if it depends on ranges. `None` at an end stands for "no attack".
    pub range: Option<[Option<Value>; 2]>,
}

/// What a query had found when it reached a limit. It is not proven to be the answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BestSoFar {
    /// The value of the best attack found, or an estimate of a probability or a risk.
    pub value: Option<Value>,
    /// The best attack found.
    pub attack: Option<Attack>,
    /// The steps to block, for `defend`.
    pub steps: Vec<String>,
    /// How far off an estimate may be, with 95% confidence.
    pub error: Option<f64>,
    /// A value that no attack beats.
    pub bound: Option<Value>,
    /// The proven first rows of a table.
    pub rows: Vec<Row>,
}

impl BestSoFar {
    pub(super) fn of(model: &Model, best: query::BestSoFar) -> BestSoFar {
        let Row {
            mut values,
            attack,
            nodes: steps,
            ..
        } = Row::of(model, &[], best.row);
        BestSoFar {
            value: values.pop().flatten(),
            attack,
            steps,
            error: best.error,
            bound: best.bound,
            rows: Vec::new(),
        }
    }
}

/// The chance of reaching the goal, as time goes on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// Times, and the chance within each.
    pub points: Vec<(f64, f64)>,
    /// When the chance reaches 50%. Infinite if it never does.
    pub median: f64,
    /// When the chance reaches 90%. Infinite if it never does.
    pub p90: f64,
    /// How far off the median may be. `None` if all its digits are right.
    pub median_error: Option<f64>,
    /// The same for `p90`.
    pub p90_error: Option<f64>,
    /// The chance that is approached as time goes on.
    pub eventually: f64,
}

/// One row of a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// One for each attribute of the query, with the price first for `harden`. `None` stands for "no attack".
    pub values: Vec<Option<Value>>,
    /// The attack, for `top`, `pareto` and `attacks`.
    pub attack: Option<Attack>,
    /// The step, for `importance`, `birnbaum` and `chokepoints`; the node, for `sensitivity`; the defences, for `harden`.
    pub nodes: Vec<String>,
    /// The attack's values of further attributes: those asked for, and those that a derived one follows from.
    pub factors: Vec<(String, Value)>,
    /// What the value of a row of `risk` is the risk of.
    pub risk: Option<Risk>,
    /// For `harden` under a matrix, all the risks that remain, highest first.
    pub risks: Vec<f64>,
    /// For `sensitivity`, the answers at the ends of one range; for `risk`, the least and the greatest value.
    pub range: Option<[Option<Value>; 2]>,
    /// For `sensitivity`, the attribute or impact that has the range.
    pub attribute: Option<String>,
    /// Each cell that is one value or one name, under the name that its column has in CSV or JSON. A name is a [`Value::Level`].
    pub cells: Vec<(String, Option<Value>)>,
}

/// One impact at one goal.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The name of the goal.
    pub goal: String,
    /// The name of the impact.
    pub impact: String,
    /// The goal's value for the impact.
    pub size: Value,
    /// A probability or a level. `None` if there is no attack that has a level.
    pub likelihood: Option<Value>,
    /// The risk with no defence in place. `None` if a step that a defence stops lacks a value.
    pub inherent: Option<Value>,
}

/// A minimal set of steps that reaches the goal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attack {
    /// The names of the steps, in an order in which they can be done.
    pub steps: Vec<String>,
    /// The Hasse diagram of their order, or `None` if it has more than 10,000 pairs.
    pub order: Option<Vec<(String, String)>>,
    /// The names of the defences that must fail.
    pub fails: Vec<String>,
}

impl Answer {
    pub(super) fn of(model: &Model, mut answer: query::Answer) -> Result<Answer, Error> {
        let mut public = Answer {
            value: None,
            attack: None,
            steps: Vec::new(),
            rows: Vec::new(),
            curve: None,
            error: answer.shape.error(),
            algorithm: answer.algorithm,
            factors: Vec::new(),
            range: answer
                .shape
                .single()
                .and_then(|single| range_of(&single.row)),
            notes: answer.caveats,
        };
        if let Some(warning) = answer.warning {
            public.notes.push(warning.message().to_owned());
        }
        match answer.shape {
            Shape::Single(single) => {
                let mut row = Row::of(model, &[], single.row);
                public.value = row.values.pop().flatten();
                public.attack = row.attack;
                public.steps = row.nodes;
                public.factors = row.factors;
            }
            Shape::Curve { curve, .. } => {
                public.curve = Some(Curve {
                    points: curve.points,
                    median: curve.median.time,
                    p90: curve.ninetieth.time,
                    median_error: curve.median.error,
                    p90_error: curve.ninetieth.error,
                    eventually: curve.eventually,
                });
            }
            Shape::Ranking(_)
            | Shape::Front(_)
            | Shape::PerStep(_)
            | Shape::Register { .. }
            | Shape::Stream(_) => {
                public.value = answer
                    .shape
                    .single()
                    .and_then(|total| total.row.value().cloned());
                for row in answer.shape.take_rows() {
                    match row {
                        Ok(row) => public
                            .rows
                            .push(Row::of(model, answer.shape.columns(), row)),
                        Err(limit) => {
                            let best = BestSoFar {
                                value: None,
                                attack: None,
                                steps: Vec::new(),
                                error: None,
                                bound: None,
                                rows: public.rows,
                            };
                            return Err(Error {
                                diagnostics: vec![limit],
                                best_so_far: Some(Box::new(best)),
                            });
                        }
                    }
                }
            }
        }
        Ok(public)
    }
}

impl Row {
    fn of(model: &Model, columns: &[Column], row: query::Row) -> Row {
        let mut cells = Vec::new();
        for field in row
            .fields(model, columns)
            .into_iter()
            .filter(|field| !field.key.is_empty())
        {
            let value = match field.cell {
                Cell::Value(quantity) => quantity.value.cloned(),
                Cell::Text(text) => Some(Value::Level(text)),
                Cell::Node(node) => Some(Value::Level(model.title(node).into_owned())),
                _ => continue,
            };
            cells.push((field.key.to_owned(), value));
        }
        let mut public = Row {
            cells,
            range: range_of(&row),
            attribute: None,
            values: row.values,
            attack: row.witness.attack().map(|attack| Attack::of(model, attack)),
            nodes: names(model, row.witness.nodes()),
            factors: Vec::new(),
            risk: None,
            risks: Vec::new(),
        };
        for factor in row.witness.factors() {
            if let Some(value) = &factor.value {
                public.factors.push((
                    model.attributes[factor.attribute].name.clone(),
                    value.clone(),
                ));
            }
        }
        match row.witness {
            Witness::Purchase(bought) => public.risks = bought.risks.unwrap_or_default(),
            Witness::Entry(entry) => {
                public.risk = Some(Risk {
                    goal: model.title(entry.goal).into_owned(),
                    impact: model.impacts[entry.impact].name.clone(),
                    size: entry.size,
                    likelihood: entry.likelihood,
                    inherent: entry.inherent,
                });
            }
            Witness::Uncertain(value) => {
                public.attribute = Some(value.quantity.name(model).to_owned())
            }
            _ => {}
        }
        public
    }
}

impl Attack {
    fn of(model: &Model, attack: &query::Attack) -> Attack {
        let steps = names(model, &attack.steps);
        let named = |pair: &Precedence| (steps[pair.before].clone(), steps[pair.after].clone());
        let order = attack
            .order
            .as_ref()
            .map(|pairs| pairs.iter().map(named).collect());
        Attack {
            steps,
            order,
            fails: names(model, &attack.fails),
        }
    }
}

fn range_of(row: &query::Row) -> Option<[Option<Value>; 2]> {
    let range = row.range.as_ref()?;
    Some([range.low.clone(), range.high.clone()])
}

fn names(model: &Model, nodes: &[NodeId]) -> Vec<String> {
    nodes
        .iter()
        .map(|&node| model.title(node).into_owned())
        .collect()
}
