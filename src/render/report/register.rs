//! What could be lost: the register, in sentences, as a table and as a heat map.

use super::answer_table::AnswerTable;
use super::context::Context;
use super::document::{Block, Field, HeatMap, Section, Text};
use super::figures::{self, remarks_on, title, why_not};
use super::names::{call, enumerated};
use super::verdicts::rival;
use crate::domain::{Carrier, Preference};
use crate::model::{Attribute, Matrix, Model, NodeId};
use crate::query::{Answer, Column, Entry, Row, Value, Witness};
use crate::render::rounded::{self, spaced};
use crate::report::{Register, Worst};

const MOST_IN_A_FIELD: usize = 5;

/// A row of a register.
struct Risk<'a> {
    model: &'a Model,
    register: &'a Answer,
    row: &'a Row,
    entry: &'a Entry,
}

fn risks<'a>(model: &'a Model, register: &'a Answer) -> impl Iterator<Item = Risk<'a>> {
    register
        .shape
        .rows()
        .iter()
        .filter_map(move |row| match &row.witness {
            Witness::Entry(entry) => Some(Risk {
                model,
                register,
                row,
                entry,
            }),
            _ => None,
        })
}

fn likelihood_of<'a>(model: &'a Model, register: &Answer) -> &'a Attribute {
    &model.attributes[register.query.attributes()[0]]
}

impl Risk<'_> {
    fn matrix(&self) -> Option<&Matrix> {
        self.model
            .matrix(self.entry.impact, self.register.query.attributes()[0])
    }

    fn impact(&self) -> String {
        spaced(&self.model.impacts[self.entry.impact].name)
    }

    /// That of its size, and of its risk unless a matrix gives that.
    fn column(&self) -> Column {
        Column {
            unit: self.model.impacts[self.entry.impact]
                .unit
                .clone()
                .filter(|_| self.matrix().is_none()),
            ..Column::plain("risk")
        }
    }

    fn amount(&self, value: Option<&Value>) -> String {
        value.map_or("not known".to_owned(), |value| {
            rounded::value(value, &self.column())
        })
    }

    fn range(&self) -> Option<String> {
        rounded::range(self.row, &self.column())
    }

    /// Such as `4 of 5`, or `193,000 EUR`.
    fn figure(&self) -> String {
        let own = self.amount(self.row.value());
        match self.matrix() {
            Some(matrix) => format!(
                "{own} of {}",
                rounded::amount(matrix.entries.iter().flatten().copied().fold(0.0, f64::max))
            ),
            None => own,
        }
    }

    fn likelihood(&self) -> String {
        let chance = Column::chance("likelihood");
        self.entry
            .likelihood
            .as_ref()
            .map_or("no attack".to_owned(), |likelihood| {
                rounded::bare(likelihood, &chance)
            })
    }

    /// One of its factors, with the range that it has at the two ends of the register.
    fn factor(&self, show: impl Fn(&Risk) -> String) -> String {
        let [_, worst, best] = self.register.outlooks().map(|end| {
            let counterpart =
                risks(self.model, end).find(|other| other.row.subject() == self.row.subject());
            counterpart.as_ref().map(&show)
        });
        match worst.zip(best) {
            Some((worst, best)) if worst != best => {
                format!("{} (range {best} to {worst})", show(self))
            }
            _ => show(self),
        }
    }

    /// What it is made of.
    fn reason(&self) -> String {
        let size = self.factor(|risk| risk.amount(Some(&risk.entry.size)));
        let likelihood = self.factor(|risk| risk.likelihood());
        match self.matrix() {
            Some(_) if self.entry.likelihood.is_none() => format!("{size} impact, {likelihood}"),
            Some(_) => format!(
                "{size} impact, {likelihood} {}",
                spaced(&likelihood_of(self.model, self.register).name)
            ),
            None => format!("a chance of {likelihood} of losing {size}"),
        }
    }
}

/// The whole risk, and the worst one.
pub(super) fn verdict(model: &Model, register: &Register) -> Text {
    let figure = &register.figure;
    let whole = Text::from(format!("The {} is ", title(model, figure.measure)));
    let Some(answer) = figure.answer() else {
        return whole
            .then(figures::value_or_estimate(model, figure))
            .plain(".");
    };
    let mut text = Text::default();
    if answer.shape.single().is_some()
        && (figure.measure.is_additive() || register.worst.is_empty())
    {
        text = whole.then(figures::value(model, answer)).plain(". ");
    } else if register.worst.is_empty() {
        let range = if register.is_zero() {
            ""
        } else {
            " at the likely values"
        };
        text = whole.strong("0").plain(range).plain(". ");
    }
    for (impact, worst) in &register.worst {
        let is_counted = |risk: &Risk| {
            risk.entry.goal == worst.score.goal
                && impact.is_none_or(|impact| impact == risk.entry.impact)
        };
        let own: Vec<Risk> = risks(model, answer).filter(is_counted).collect();
        let start = match (impact, worst.is_certain) {
            (Some(impact), true) => format!("For {}, the", spaced(&model.impacts[*impact].name)),
            (Some(impact), false) => format!(
                "For {}, at the likely values, the",
                spaced(&model.impacts[*impact].name)
            ),
            (None, true) => "The".to_owned(),
            (None, false) => "At the likely values, the".to_owned(),
        };
        text = text
            .plain(format!("{start} worst risk is "))
            .strong(call(model, worst.score.goal));
        text = text
            .then(makeup(worst, &own))
            .then(rival(model, worst))
            .plain(" ");
    }
    if !answer.assumed_to_work.is_empty() {
        let defences = enumerated(model, &answer.assumed_to_work, Text::label);
        text = text
            .plain("That does not count a failure of ")
            .then(defences)
            .plain(", which may fail.");
    }
    text
}

/// The end of the sentence about the worst goal. `own` are its risks, highest first.
fn makeup(worst: &Worst, own: &[Risk]) -> Text {
    match own {
        [] => ".".into(),
        [first, ..] if first.matrix().is_some() => {
            let rating = Text::from(", rated ")
                .strong(first.figure())
                .bracketed(first.range());
            rating.plain(format!(" for {}: {}.", first.impact(), first.reason()))
        }
        [only] => format!(", with {}.", only.reason()).into(),
        [first, ..] => format!(
            ", with {} of that.",
            first.amount(Some(&Value::Number(worst.score.likely)))
        )
        .into(),
    }
}

/// A line for each impact at one goal.
pub(super) fn risks_of(model: &Model, register: &Answer, goal: NodeId) -> Vec<Text> {
    let mut lines = Vec::new();
    for risk in risks(model, register).filter(|risk| risk.entry.goal == goal) {
        let title = match risk.matrix() {
            Some(_) => format!("Risk, {}: ", risk.impact()),
            None if model.impacts.len() == 1 || risk.impact() == "loss" => {
                "Expected loss: ".to_owned()
            }
            None => format!("Expected loss, {}: ", risk.impact()),
        };
        lines.push(
            Text::from(title)
                .strong(risk.figure())
                .bracketed(risk.range())
                .plain(format!(", from {}", risk.reason())),
        );
    }
    lines
}

pub(super) fn section(context: &Context) -> Section {
    let Context {
        model, findings, ..
    } = *context;
    let mut blocks = Vec::new();
    for found in &findings.registers {
        let register = match &found.figure.outcome {
            Ok(register) => register,
            Err(failed) => {
                blocks.push(Block::problem(why_not(failed)));
                continue;
            }
        };
        let likelihood = likelihood_of(model, register);
        if findings.registers.len() > 1 {
            blocks.push(Block::Subheading(format!(
                "By {}",
                spaced(&likelihood.name)
            )));
        }
        blocks.push(Block::aside(match likelihood.domain.carrier {
            Carrier::Levels(_) => "Each risk is read from the matrix, by the size of the impact and the attacker's best attack.",
            _ => "Each risk is the size of the loss, times the chance that some attack on the goal succeeds.",
        }));
        let table = AnswerTable {
            model,
            columns: register.shape.columns(),
            call: &|node| call(model, node),
            section: &|node| Some(context.goal(node)?.id.clone()),
            highlight: &|_| None,
        };
        blocks.push(Block::Table(table.of(register.shape.rows())));
        blocks.extend(
            remarks_on(register)
                .iter()
                .map(|remark| Block::aside(Text::of_remark(remark))),
        );
    }
    Section::new("risk", "Risk register", blocks)
}

/// A heat map for each matrix that a register uses.
pub(super) fn matrices(context: &Context) -> Section {
    let model = context.model;
    let mut blocks = Vec::new();
    for register in context
        .findings
        .registers
        .iter()
        .filter_map(|found| found.figure.answer())
    {
        for matrix in &model.matrices {
            let is_in_matrix =
                |risk: &Risk| risk.matrix().is_some_and(|own| std::ptr::eq(own, matrix));
            let own: Vec<Risk> = risks(model, register).filter(is_in_matrix).collect();
            if !own.is_empty() {
                blocks.push(Block::HeatMap(heat_map(
                    matrix,
                    likelihood_of(model, register),
                    &own,
                )));
            }
        }
    }
    Section::new("matrix", "Risk matrix", blocks)
}

/// The largest impact is at the top, and the attacker's best level on the right.
fn heat_map(matrix: &Matrix, likelihood: &Attribute, risks: &[Risk]) -> HeatMap {
    let (sizes, levels) = (
        &matrix.impact_scale.carrier,
        &matrix.likelihood_scale.carrier,
    );
    let mut columns: Vec<usize> = (0..levels.size().unwrap_or(0)).collect();
    if likelihood.domain.shown_preference() == Some(Preference::Low) {
        columns.reverse();
    }
    let all = || matrix.entries.iter().flatten().copied();
    let (least, most) = (
        all().fold(f64::INFINITY, f64::min),
        all().fold(0.0, f64::max),
    );

    let mut rows = Vec::new();
    for (size, entries) in matrix.entries.iter().enumerate().rev() {
        let mut fields = Vec::new();
        for &level in &columns {
            let lies_here = |risk: &&Risk| {
                risk.entry.size == Value::of(sizes, size as f64)
                    && risk.entry.likelihood == Some(Value::of(levels, level as f64))
            };
            let mut names: Vec<String> = risks
                .iter()
                .filter(lies_here)
                .map(|risk| format!("{} ({})", call(risk.model, risk.entry.goal), risk.impact()))
                .collect();
            if names.len() > MOST_IN_A_FIELD {
                let more = names.split_off(MOST_IN_A_FIELD - 1).len();
                names.push(format!("and {more} more"));
            }
            fields.push(Field {
                risk: rounded::amount(entries[level]),
                heat: if most > least && most.is_finite() {
                    (entries[level] - least) / (most - least)
                } else {
                    0.0
                },
                entries: names,
            });
        }
        rows.push((spaced(&sizes.show(size as f64)), fields));
    }
    HeatMap {
        axes: format!("impact ↓ {} →", spaced(&likelihood.name)),
        columns: columns
            .iter()
            .map(|&level| spaced(&levels.show(level as f64)))
            .collect(),
        rows,
    }
}
