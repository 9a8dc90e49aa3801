//! Answers as one JSON document, written as they come, so that `attacks()` can stream.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::printer::Printer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::controls::JsonStream;
use crate::engine::Curve;
use crate::model::{Model, NodeId};
use crate::query::{
    Answer, Attack, BestSoFar, Cell, Column, Extent, Factor, Precedence, Role, Row, Shape, Value,
};

pub(crate) struct Json<W> {
    out: JsonStream<W>,
    results: usize,
}

/// A value as JSON has it: whole numbers without a point, and infinity as `"inf"`.
pub(super) fn value(value: Option<&Value>) -> serde_json::Value {
    match value {
        None => serde_json::Value::Null,
        Some(&Value::Number(number)) if number.is_infinite() => number.to_string().into(),
        Some(&Value::Number(number)) if number.fract() == 0.0 && number.abs() < 1e15 => {
            (number as i64).into()
        }
        Some(&Value::Number(number)) => number.into(),
        Some(&Value::Bool(truth)) => truth.into(),
        Some(Value::Level(text) | Value::Count(text)) => text.as_str().into(),
    }
}

pub(super) fn extent(range: &Extent) -> [serde_json::Value; 2] {
    [value(range.low.as_ref()), value(range.high.as_ref())]
}

fn number(number: f64) -> serde_json::Value {
    value(Some(&Value::Number(number)))
}

struct Names<'a> {
    model: &'a Model,
    nodes: &'a [NodeId],
}

impl Serialize for Names<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.nodes.iter().map(|&node| self.model.title(node)))
    }
}

pub(super) struct NamedAttack<'a> {
    pub model: &'a Model,
    pub attack: &'a Attack,
}

impl Serialize for NamedAttack<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let model = self.model;
        let Attack {
            steps,
            order,
            fails,
            factors,
        } = self.attack;
        let named = |pair: &Precedence| {
            [
                model.title(steps[pair.before]),
                model.title(steps[pair.after]),
            ]
        };
        let order: Option<Vec<_>> = order
            .as_ref()
            .map(|pairs| pairs.iter().map(named).collect());

        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(
            "steps",
            &Names {
                model,
                nodes: steps,
            },
        )?;
        map.serialize_entry("order", &order)?;
        if !fails.is_empty() {
            map.serialize_entry(
                "fails",
                &Names {
                    model,
                    nodes: fails,
                },
            )?;
        }
        if !factors.is_empty() {
            let named = |factor: &Factor| {
                (
                    model.attributes[factor.attribute].name.clone(),
                    value(factor.value.as_ref()),
                )
            };
            map.serialize_entry(
                "factors",
                &factors.iter().map(named).collect::<serde_json::Map<_, _>>(),
            )?;
        }
        map.end()
    }
}

/// A JSON object that is being written.
struct Object<'a, W> {
    out: &'a mut W,
    has_fields: bool,
}

impl<'a, W: Write> Object<'a, W> {
    fn open(out: &'a mut W) -> io::Result<Object<'a, W>> {
        out.write_all(b"{")?;
        Ok(Object {
            out,
            has_fields: false,
        })
    }

    /// Begins a field, whose value the caller writes.
    fn key(&mut self, name: &str) -> io::Result<&mut W> {
        let separator = if self.has_fields { "," } else { "" };
        self.has_fields = true;
        write!(self.out, "{separator}\"{name}\":")?;
        Ok(self.out)
    }

    fn field(&mut self, name: &str, value: &impl Serialize) -> io::Result<()> {
        Ok(serde_json::to_writer(self.key(name)?, value)?)
    }

    fn close(self) -> io::Result<()> {
        self.out.write_all(b"}")
    }

    /// The values of a row of a front are one array. Only a share has a field of its own there too.
    fn row(
        &mut self,
        model: &Model,
        columns: &[Column],
        row: &Row,
        is_front: bool,
    ) -> io::Result<()> {
        if is_front {
            self.field(
                "values",
                &Vec::from_iter(row.values.iter().map(|one| value(one.as_ref()))),
            )?;
        }
        for field in row
            .fields(model, columns)
            .into_iter()
            .filter(|field| !field.key.is_empty())
        {
            let key = field.key;
            match field.cell {
                Cell::Value(quantity)
                    if is_front && quantity.role.is_some_and(|role| role != Role::Share) =>
                {
                    Ok(())
                }
                Cell::Value(quantity) => self.field(key, &value(quantity.value)),
                Cell::Range(range, _) => self.field(key, &extent(range)),
                Cell::Text(text) => self.field(key, &text),
                Cell::Node(node) | Cell::Label(node) => self.field(key, &model.title(node)),
                Cell::Nodes(nodes) => self.field(key, &nodes.map(|nodes| Names { model, nodes })),
                Cell::Attack(attack) => {
                    self.field(key, &attack.map(|attack| NamedAttack { model, attack }))
                }
                Cell::Risks(risks) => {
                    self.field(key, &Vec::from_iter(risks.iter().copied().map(number)))
                }
            }?;
        }
        Ok(())
    }

    fn single(&mut self, model: &Model, row: &Row) -> io::Result<()> {
        self.row(model, &[Column::plain("value")], row, false)
    }

    fn curve(&mut self, curve: &Curve) -> io::Result<()> {
        for (name, quantile) in [("median", curve.median), ("p90", curve.ninetieth)] {
            self.field(name, &number(quantile.time))?;
            if let Some(error) = quantile.error {
                self.field(&format!("{name}_error"), &number(error))?;
            }
        }
        self.field("eventually", &number(curve.eventually))?;
        let mut points = Vec::new();
        for &(time, chance) in &curve.points {
            points.push(serde_json::json!({ "time": number(time), "value": number(chance) }));
        }
        self.field("points", &points)
    }

    fn rows(&mut self, model: &Model, shape: &mut Shape) -> io::Result<Option<Diagnostic>> {
        let out = self.key("rows")?;
        out.write_all(b"[")?;
        let mut stop = None;
        for (index, row) in shape.take_rows().enumerate() {
            match row {
                Ok(row) => {
                    out.write_all(if index == 0 { b"\n  " } else { b",\n  " })?;
                    let mut object = Object::open(out)?;
                    object.row(
                        model,
                        shape.columns(),
                        &row,
                        matches!(shape, Shape::Front(_)),
                    )?;
                    object.close()?;
                }
                Err(diagnostic) => {
                    stop = Some(diagnostic);
                    break;
                }
            }
        }
        out.write_all(b"]")?;
        if stop.is_some() {
            self.field("failed", &true)?;
        }
        Ok(stop)
    }
}

impl<W: Write> Json<W> {
    pub fn new(out: W) -> Json<W> {
        Json {
            out: JsonStream(out),
            results: 0,
        }
    }

    fn begin_result(
        &mut self,
        model: &Model,
        query: &str,
        goal: Option<NodeId>,
    ) -> io::Result<Object<'_, JsonStream<W>>> {
        let opening = if self.results == 0 {
            "{\"results\":["
        } else {
            ","
        };
        writeln!(self.out, "{opening}")?;
        self.results += 1;
        let mut result = Object::open(&mut self.out)?;
        result.field("query", &query)?;
        if let Some(goal) = goal {
            result.field("goal", &model.title(goal))?;
        }
        Ok(result)
    }
}

impl<W: Write> Printer for Json<W> {
    fn answer(&mut self, model: &Model, answer: &mut Answer) -> io::Result<Option<Diagnostic>> {
        let mut result = self.begin_result(model, &answer.query.text, answer.named_goal(model))?;
        result.field("algorithm", &answer.algorithm.to_string())?;
        if !answer.obstacles.is_empty() {
            result.field("reason", &answer.obstacles.join(", and "))?;
        }
        if !answer.caveats.is_empty() {
            result.field("notes", &answer.caveats)?;
        }
        if let Some(error) = answer.shape.error() {
            result.field("error", &error)?;
        }
        let mut stop = None;
        match &answer.shape {
            Shape::Single(single) => result.single(model, &single.row)?,
            Shape::Curve { curve, .. } => result.curve(curve)?,
            Shape::Register { total, .. } => {
                match total {
                    Some(total) => result.single(model, &total.row)?,
                    None => result.field("value", &value(None))?,
                }
                stop = result.rows(model, &mut answer.shape)?;
            }
            Shape::Ranking(_) | Shape::Front(_) | Shape::PerStep(_) | Shape::Stream(_) => {
                stop = result.rows(model, &mut answer.shape)?;
            }
        }
        result.close()?;
        Ok(stop)
    }

    fn failure(
        &mut self,
        model: &Model,
        query: &str,
        goal: Option<NodeId>,
        best_so_far: Option<&BestSoFar>,
    ) -> io::Result<()> {
        let mut result = self.begin_result(model, query, goal)?;
        result.field("failed", &true)?;
        if let Some(found) = best_so_far {
            let mut best = Object::open(result.key("best_so_far")?)?;
            best.single(model, &found.row)?;
            if let Some(error) = found.error {
                best.field("error", &error)?;
            }
            if let Some(bound) = &found.bound {
                best.field("bound", &value(Some(bound)))?;
            }
            best.field("proven", &false)?;
            best.close()?;
        }
        result.close()
    }

    fn finish(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        let before = if self.results == 0 {
            "{\"results\":["
        } else {
            "\n"
        };
        write!(self.out, "{before}],\"diagnostics\":[")?;
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(self.out, "{separator}\n{}", diagnostic.to_json())?;
        }
        if !diagnostics.is_empty() {
            writeln!(self.out)?;
        }
        writeln!(self.out, "]}}")?;
        self.out.flush()
    }
}
