//! Answers as one CSV table, with a row for each row of each answer.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::attack::Naming;
use super::csv_writer::CsvWriter;
use super::printer::Printer;
use crate::diagnostic::Diagnostic;
use crate::domain::number;
use crate::model::{Kind, Model, NodeId};
use crate::query::{Answer, Attack, Cell, Column, Field, Query, Role, Row, Shape, Value, Witness};

/// An attribute may have the name of another column.
#[derive(Clone, Copy, PartialEq)]
enum Heading<'a> {
    Named(&'a str),
    Of(Role),
}

pub(crate) struct Csv<'a, W> {
    out: CsvWriter<W>,
    headings: Vec<Heading<'a>>,
    has_header: bool,
}

impl<'a, W: Write> Csv<'a, W> {
    /// The one header suits all of `queries`.
    pub fn new<'q>(
        out: W,
        model: &Model,
        queries: impl Iterator<Item = &'q Query> + Clone,
    ) -> Csv<'a, W> {
        let any = |is_such: &dyn Fn(&Query) -> bool| queries.clone().any(is_such);
        let lets_defence_fail = |query: &Query| {
            model
                .ids()
                .any(|node| model.kind(node) == Kind::Defence && query.lets_fail(model, node))
        };
        let mut roles = BTreeSet::new();
        for query in queries.clone() {
            roles.extend(query.factors().iter().map(|&factor| Role::Axis(factor)));
            roles.extend(query.columns().iter().map(|column| column.role));
        }
        roles.remove(&Role::Value);

        let named = |is_wanted: bool, names: &'a str| {
            names
                .split(' ')
                .filter(move |_| is_wanted)
                .map(Heading::Named)
        };
        let has_register = any(&Query::is_register);
        let mut headings = vec![Heading::Named("query")];
        headings.extend(named(has_register || model.has_several_goals(), "goal"));
        headings.extend([
            Heading::Named("row"),
            Heading::Of(Role::Value),
            Heading::Named("unit"),
        ]);
        headings.extend(named(
            has_register,
            "label description tags impact size likelihood inherent",
        ));
        headings.extend(named(any(&|query| query.lists_risks(model)), "risks"));
        headings.extend(roles.into_iter().map(Heading::Of));
        headings.extend(named(any(&Query::is_about_duration), "time error"));
        headings.extend(named(true, "nodes labels order algorithm"));
        headings.extend(named(any(&lets_defence_fail), "fails"));
        headings.extend(named(
            any(&|query| query.has_ranges(model)),
            "low high attribute",
        ));
        Csv {
            out: CsvWriter::new(out),
            headings,
            has_header: false,
        }
    }

    /// `name` is the row's number, or what it is.
    fn line(
        &mut self,
        model: &Model,
        answer: &Answer,
        name: String,
        time: Option<f64>,
        fields: Vec<Field>,
    ) -> io::Result<()> {
        let mut line = Line {
            model,
            headings: &self.headings,
            cells: vec![String::new(); self.headings.len()],
        };
        line.set("query", answer.query.text.clone());
        line.set(
            "goal",
            answer
                .named_goal(model)
                .map(|goal| model.title(goal).into_owned())
                .unwrap_or_default(),
        );
        line.set("row", name);
        line.set("time", time.map(number::show).unwrap_or_default());
        line.set(
            "error",
            answer.shape.error().map(number::show).unwrap_or_default(),
        );
        line.set("algorithm", answer.algorithm.to_string());
        for field in fields {
            line.add(field);
        }
        self.out.record(line.cells)
    }
}

struct Line<'a> {
    model: &'a Model,
    headings: &'a [Heading<'a>],
    cells: Vec<String>,
}

impl Line<'_> {
    fn put(&mut self, heading: Heading, text: String) {
        if let Some(position) = self.headings.iter().position(|&own| own == heading) {
            self.cells[position] = text;
        }
    }

    fn set(&mut self, name: &str, text: String) {
        self.put(Heading::Named(name), text);
    }

    fn add(&mut self, Field { key, cell, .. }: Field) {
        match cell {
            Cell::Value(quantity) => {
                if quantity.role == Some(Role::Value) {
                    self.set("unit", quantity.unit.unwrap_or_default().to_owned());
                }
                self.put(
                    quantity.role.map_or(Heading::Named(key), Heading::Of),
                    shown(quantity.value),
                );
            }
            Cell::Range(range, _) => {
                self.set("low", shown(range.low.as_ref()));
                self.set("high", shown(range.high.as_ref()));
            }
            Cell::Text(text) => self.set(key, text),
            Cell::Node(goal) if key == "goal" => self.goal(goal),
            Cell::Node(node) => self.nodes(&[node]),
            Cell::Nodes(nodes) => self.nodes(nodes.unwrap_or_default()),
            Cell::Attack(Some(attack)) => self.attack(attack),
            Cell::Risks(risks) => self.set(key, joined(risks.iter().copied().map(number::show))),
            Cell::Attack(None) | Cell::Label(_) => {}
        }
    }

    fn goal(&mut self, node: NodeId) {
        let model = self.model;
        let goal = model.goals.iter().find(|goal| goal.node == node);
        let description = goal
            .and_then(|goal| goal.description.clone())
            .or_else(|| model.description(node));
        self.set("goal", model.title(node).into_owned());
        self.set("label", model.label(node).unwrap_or_default().into_owned());
        self.set("description", description.unwrap_or_default());
        self.set(
            "tags",
            joined(
                model
                    .tags(node)
                    .map(|tag| tag.trim_start_matches('@').to_owned()),
            ),
        );
    }

    fn nodes(&mut self, nodes: &[NodeId]) {
        for (name, naming) in [("nodes", Naming::Names), ("labels", Naming::Labels)] {
            self.set(
                name,
                joined(nodes.iter().map(|&node| naming.call(self.model, node))),
            );
        }
    }

    fn attack(&mut self, attack: &Attack) {
        let model = self.model;
        let step = |position: usize| model.title(attack.steps[position]);
        let pairs = attack.precedences().iter();
        self.nodes(&attack.steps);
        self.set(
            "order",
            joined(pairs.map(|pair| format!("{} > {}", step(pair.before), step(pair.after)))),
        );
        self.set(
            "fails",
            joined(
                attack
                    .fails
                    .iter()
                    .map(|&defence| model.title(defence).into_owned()),
            ),
        );
        for factor in &attack.factors {
            self.put(
                Heading::Of(Role::Axis(factor.attribute)),
                shown(factor.value.as_ref()),
            );
        }
    }
}

fn shown(value: Option<&Value>) -> String {
    value.map(Value::to_string).unwrap_or_default()
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    Vec::from_iter(parts).join("; ")
}

impl<W: Write> Printer for Csv<'_, W> {
    fn answer(&mut self, model: &Model, answer: &mut Answer) -> io::Result<Option<Diagnostic>> {
        if !std::mem::replace(&mut self.has_header, true) {
            self.out
                .record(self.headings.iter().map(|heading| match *heading {
                    Heading::Named(name) => name,
                    Heading::Of(role) => role.key(model),
                }))?;
        }
        if let Shape::Curve { curve, .. } = &answer.shape {
            let columns = [Column::plain("probability")];
            let numbered = (1..)
                .zip(&curve.points)
                .map(|(number, &(time, chance))| (format!("{number}"), time, chance));
            let quantiles = [
                ("median".to_owned(), curve.median.time, 0.5),
                ("p90".to_owned(), curve.ninetieth.time, 0.9),
            ];
            for (name, time, chance) in numbered.chain(quantiles) {
                let row = Row::of(Some(Value::Number(chance)), Witness::None);
                self.line(model, answer, name, Some(time), row.fields(model, &columns))?;
            }
        }
        let time = answer
            .query
            .clauses
            .time
            .as_ref()
            .filter(|_| answer.query.is_about_duration())
            .map(|&(time, _)| time);
        for (number, row) in (1..).zip(answer.shape.take_rows()) {
            match row {
                Ok(row) => self.line(
                    model,
                    answer,
                    format!("{number}"),
                    time,
                    row.fields(model, answer.shape.columns()),
                )?,
                Err(stop) => return Ok(Some(stop)),
            }
        }
        self.out.flush()?;
        Ok(None)
    }

    fn finish(&mut self, _: &[Diagnostic]) -> io::Result<()> {
        self.out.flush()
    }
}
