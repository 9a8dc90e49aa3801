//! The shapes that an answer can have. Renderers know these, and nothing of the functions that give them.

use std::cmp::Ordering;

use super::attack::{Attack, Factor};
use super::uncertainty::Uncertain;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::domain::Carrier;
use crate::engine::Curve;
use crate::model::{AttributeId, ImpactId, Model, NodeId};

pub(crate) enum Shape {
    /// One value, with what bears it out.
    Single(Single),
    /// Attacks with one value each, best first.
    Ranking(Table),
    /// Choices with several values each, none of which another beats on all.
    Front(Table),
    /// A value for each step.
    PerStep(Table),
    /// What could be lost at each goal. There is no total if the units differ.
    Register { total: Option<Single>, table: Table },
    /// The chance over time.
    Curve {
        curve: Curve,
        time_unit: Option<String>,
    },
    /// Attacks that are worked out as they are read, since they may be too many to hold. None if there is none.
    Stream(Option<Stream>),
}

pub(crate) type Stream = Box<dyn Iterator<Item = Result<Row, Diagnostic>>>;

pub(crate) struct Single {
    pub column: Column,
    /// With one value.
    pub row: Row,
    /// The number before it was rounded, or the rank of the level or truth value.
    pub exact: Option<f64>,
    /// How far off it may be; none if it is exact.
    pub error: Option<f64>,
}

pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The limit that was reached, if these are only the first rows.
    pub unfinished: Option<Diagnostic>,
}

impl Table {
    pub fn new(columns: Vec<Column>, rows: Vec<Row>) -> Table {
        Table {
            columns,
            rows,
            unfinished: None,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub heading: String,
    pub unit: Option<String>,
    pub role: Role,
    pub is_chance: bool,
    /// The attribute of which it combines the steps' values.
    pub attribute: Option<AttributeId>,
}

/// Where a column goes in a table that holds the answers to several queries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Value,
    /// What the defender pays.
    Price,
    /// The value as a part of the whole.
    Share,
    /// One of several values that count alike.
    Axis(AttributeId),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// One for each column. None stands for "no attack".
    pub values: Vec<Option<Value>>,
    pub witness: Witness,
    /// Where the answer lies as the ranged values vary.
    pub range: Option<Box<Extent>>,
}

/// The least and the greatest answer. None stands for "no attack".
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Extent {
    pub low: Option<Value>,
    pub high: Option<Value>,
}

impl Extent {
    /// From two answers, each with the number that it is compared as.
    pub(super) fn between(mut ends: [(&Row, Option<f64>); 2]) -> Box<Extent> {
        ends.sort_by(|(_, a), (_, b)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let [low, high] = ends.map(|(row, _)| row.value().cloned());
        Box::new(Extent { low, high })
    }
}

/// What a row's values are about.
#[derive(Debug, Clone, Default)]
pub(crate) enum Witness {
    /// The model as a whole.
    #[default]
    None,
    /// None if there is no attack, or the value is that of no single one.
    Attack(Option<Attack>),
    /// Steps to block.
    Cut(Vec<NodeId>),
    Purchase(Bought),
    Entry(Box<Entry>),
    Step(NodeId),
    /// A step or a gate.
    Node(NodeId),
    /// Steps that the query tried.
    Trial(Vec<NodeId>),
    /// A value that is a range.
    Uncertain(Box<Uncertain>),
}

/// Defences to have in place.
#[derive(Debug, Clone)]
pub(crate) struct Bought {
    pub defences: Vec<NodeId>,
    /// Set if that is what they leave.
    pub empty_attack: Option<Attack>,
    /// Under a matrix, all the risks that they leave, highest first.
    pub risks: Option<Vec<f64>>,
}

/// What a row of a register is about.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub goal: NodeId,
    pub impact: ImpactId,
    pub size: Value,
    /// None if there is no attack that has a level.
    pub likelihood: Option<Value>,
    /// The risk with no defence in place; none if a step that a defence stops lacks a value.
    pub inherent: Option<Value>,
    /// For a level, the attack that has it, if there is one. A probability is that of no single attack.
    pub attack: Option<Option<Attack>>,
}

impl Column {
    /// For values that have no unit.
    pub fn plain(heading: &str) -> Column {
        Column {
            heading: heading.to_owned(),
            unit: None,
            role: Role::Value,
            is_chance: false,
            attribute: None,
        }
    }

    pub fn chance(heading: &str) -> Column {
        Column {
            is_chance: true,
            ..Column::plain(heading)
        }
    }

    pub fn of(model: &Model, attribute: AttributeId) -> Column {
        let declared = &model.attributes[attribute];
        Column {
            unit: declared.unit.clone(),
            attribute: Some(attribute),
            is_chance: declared.domain.carrier == Carrier::Probability,
            ..Column::plain(&declared.name)
        }
    }
}

impl Witness {
    pub fn attack(&self) -> Option<&Attack> {
        match self {
            Witness::Attack(attack) => attack.as_ref(),
            Witness::Purchase(bought) => bought.empty_attack.as_ref(),
            Witness::Entry(entry) => entry.attack.as_ref()?.as_ref(),
            Witness::None
            | Witness::Cut(_)
            | Witness::Step(_)
            | Witness::Node(_)
            | Witness::Trial(_)
            | Witness::Uncertain(_) => None,
        }
    }

    /// The steps or defences that it has found, where they are not an attack.
    pub fn nodes(&self) -> &[NodeId] {
        match self {
            Witness::Cut(nodes) => nodes,
            Witness::Purchase(bought) => &bought.defences,
            Witness::Step(node) | Witness::Node(node) => std::slice::from_ref(node),
            Witness::Uncertain(value) => std::slice::from_ref(&value.node),
            Witness::None | Witness::Attack(_) | Witness::Entry(_) | Witness::Trial(_) => &[],
        }
    }

    pub fn factors(&self) -> &[Factor] {
        self.attack().map_or(&[], |attack| &attack.factors)
    }

    /// The steps of its attack, or else its nodes.
    pub fn listed(&self) -> &[NodeId] {
        match self.attack() {
            Some(attack) => &attack.steps,
            None => self.nodes(),
        }
    }

    pub fn fails(&self) -> &[NodeId] {
        self.attack().map_or(&[], |attack| &attack.fails)
    }
}

impl Row {
    pub fn of(value: Option<Value>, witness: Witness) -> Row {
        Row {
            values: vec![value],
            witness,
            range: None,
        }
    }

    pub fn value(&self) -> Option<&Value> {
        self.values.first()?.as_ref()
    }

    pub fn number(&self) -> Option<f64> {
        self.value()?.as_number()
    }

    /// Its range, unless both ends are the same.
    pub fn spread(&self) -> Option<&Extent> {
        self.range
            .as_deref()
            .filter(|range| range.low != range.high)
    }

    /// The goal and the impact of a row of a register.
    pub fn subject(&self) -> Option<(NodeId, ImpactId)> {
        match &self.witness {
            Witness::Entry(entry) => Some((entry.goal, entry.impact)),
            _ => None,
        }
    }
}

impl Single {
    /// An exact number about the model as a whole.
    pub fn number(column: Column, value: f64) -> Single {
        Single {
            column,
            row: Row::of(Some(Value::number(value)), Witness::None),
            exact: Some(value),
            error: None,
        }
    }

    pub fn has_no_attack(&self) -> bool {
        self.row.value().is_none() && matches!(self.row.witness, Witness::Attack(None))
    }
}

impl Shape {
    /// The one value that it comes to, if there is one.
    pub fn single(&self) -> Option<&Single> {
        match self {
            Shape::Single(single) => Some(single),
            Shape::Register { total, .. } => total.as_ref(),
            Shape::Ranking(_)
            | Shape::Front(_)
            | Shape::PerStep(_)
            | Shape::Curve { .. }
            | Shape::Stream(_) => None,
        }
    }

    fn table(&self) -> Option<&Table> {
        match self {
            Shape::Ranking(table)
            | Shape::Front(table)
            | Shape::PerStep(table)
            | Shape::Register { table, .. } => Some(table),
            Shape::Single(_) | Shape::Curve { .. } | Shape::Stream(_) => None,
        }
    }

    /// Gives its value, and each row of a register, the range between those of two other answers to its query.
    pub(super) fn set_ranges(
        &mut self,
        ends: [&Shape; 2],
        compared: impl Fn(&Single) -> Option<f64>,
    ) {
        let (single, rows) = match self {
            Shape::Single(single) => (Some(single), &mut [][..]),
            Shape::Register { total, table } => (total.as_mut(), &mut table.rows[..]),
            _ => return,
        };
        if let (Some(single), [Some(first), Some(second)]) = (single, ends.map(Shape::single)) {
            single.row.range = Some(Extent::between(
                [first, second].map(|end| (&end.row, compared(end))),
            ));
        }
        for row in rows {
            let counterparts = ends.map(|end| {
                end.rows()
                    .iter()
                    .find(|other| other.subject() == row.subject())
            });
            if let [Some(first), Some(second)] = counterparts {
                row.range = Some(Extent::between(
                    [first, second].map(|end| (end, end.number())),
                ));
            }
        }
    }

    pub fn is_table(&self) -> bool {
        self.table().is_some() || matches!(self, Shape::Stream(_))
    }

    pub fn columns(&self) -> &[Column] {
        match self {
            Shape::Single(single) => std::slice::from_ref(&single.column),
            _ => self.table().map_or(&[], |table| &table.columns),
        }
    }

    /// The rows that it holds, which those of a stream are not.
    pub fn rows(&self) -> &[Row] {
        match self {
            Shape::Single(single) => std::slice::from_ref(&single.row),
            _ => self.table().map_or(&[], |table| &table.rows),
        }
    }

    pub fn has_rows(&self) -> bool {
        !self.rows().is_empty() || matches!(self, Shape::Stream(Some(_)))
    }

    /// Takes all rows out. They may end early, with the diagnostic that says why.
    pub fn take_rows(&mut self) -> Stream {
        match self {
            Shape::Single(single) => Box::new(std::iter::once(Ok(std::mem::take(&mut single.row)))),
            Shape::Ranking(table)
            | Shape::Front(table)
            | Shape::PerStep(table)
            | Shape::Register { table, .. } => {
                let rows = std::mem::take(&mut table.rows).into_iter().map(Ok);
                Box::new(rows.chain(table.unfinished.take().map(Err)))
            }
            Shape::Stream(stream) => stream
                .take()
                .unwrap_or_else(|| Box::new(std::iter::empty())),
            Shape::Curve { .. } => Box::new(std::iter::empty()),
        }
    }

    /// How far off its value or its chances may be; none if they are exact.
    pub fn error(&self) -> Option<f64> {
        match self {
            Shape::Curve { curve, .. } => curve.error,
            _ => self.single()?.error,
        }
    }
}
