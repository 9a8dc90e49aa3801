//! A row of any answer as named cells. The terminal, JSON, CSV, the report and the library all read rows through this,
//! so a new kind of row needs no change to them.

use super::attack::Attack;
use super::shape::{Column, Entry, Extent, Role, Row, Witness};
use super::value::Value;
use crate::model::{Model, NodeId};

pub(crate) struct Field<'a> {
    /// Its name in JSON and CSV. Empty if only people are shown it.
    pub key: &'a str,
    /// What people see above it.
    pub heading: &'a str,
    pub cell: Cell<'a>,
}

pub(crate) enum Cell<'a> {
    Value(Quantity<'a>),
    Range(&'a Extent, &'a Column),
    Text(String),
    Node(NodeId),
    /// For a reader who is shown names, the label that goes with one.
    Label(NodeId),
    /// None if there is no such set of nodes.
    Nodes(Option<&'a [NodeId]>),
    Attack(Option<&'a Attack>),
    /// Risks under a matrix, highest first.
    Risks(&'a [f64]),
}

pub(crate) struct Quantity<'a> {
    pub value: Option<&'a Value>,
    /// What people see if there is no value.
    pub if_missing: &'static str,
    pub unit: Option<&'a str>,
    /// Whether the other rows may have another unit.
    pub has_own_unit: bool,
    pub is_chance: bool,
    /// Which of the row's own values it is, if it is one.
    pub role: Option<Role>,
}

impl<'a> Quantity<'a> {
    fn plain(value: Option<&'a Value>, if_missing: &'static str) -> Quantity<'a> {
        Quantity {
            value,
            if_missing,
            unit: None,
            has_own_unit: false,
            is_chance: false,
            role: None,
        }
    }
}

fn field<'a>(key: &'a str, heading: &'a str, cell: Cell<'a>) -> Field<'a> {
    Field { key, heading, cell }
}

impl Role {
    /// The name of its column in JSON and CSV.
    pub fn key(self, model: &Model) -> &str {
        match self {
            Role::Value => "value",
            Role::Price => "price",
            Role::Share => "share",
            Role::Axis(attribute) => &model.attributes[attribute].name,
        }
    }
}

impl Row {
    /// Its values, its range, and then what it is about. `columns` are those of its answer.
    pub fn fields<'a>(&'a self, model: &'a Model, columns: &'a [Column]) -> Vec<Field<'a>> {
        let if_missing = if self.witness.attack().is_some() {
            "no value"
        } else {
            "no attack"
        };
        let mut fields = Vec::new();
        for (column, value) in columns.iter().zip(&self.values) {
            let mut quantity = Quantity::plain(value.as_ref(), if_missing);
            quantity.role = Some(column.role);
            quantity.unit = column.unit.as_deref();
            quantity.is_chance = column.is_chance;
            if let (Witness::Entry(entry), None) = (&self.witness, quantity.unit) {
                quantity.unit = entry.unit(model);
                quantity.has_own_unit = true;
            }
            fields.push(field(
                column.role.key(model),
                &column.heading,
                Cell::Value(quantity),
            ));
        }
        if let (Some(range), Some(column)) = (&self.range, columns.first()) {
            fields.push(field("range", "range", Cell::Range(range, column)));
        }
        match &self.witness {
            Witness::Attack(attack) => {
                for factor in self.witness.factors() {
                    let declared = &model.attributes[factor.attribute];
                    let quantity = Quantity {
                        unit: declared.unit.as_deref(),
                        ..Quantity::plain(factor.value.as_ref(), if_missing)
                    };
                    fields.push(field("", &declared.name, Cell::Value(quantity)));
                }
                fields.push(field("attack", "attack", Cell::Attack(attack.as_ref())));
            }
            Witness::Cut(steps) => fields.push(field(
                "steps",
                "steps",
                Cell::Nodes(self.value().map(|_| &steps[..])),
            )),
            Witness::Purchase(bought) => {
                fields.extend(
                    bought
                        .risks
                        .as_deref()
                        .map(|risks| field("risks", "all risks", Cell::Risks(risks))),
                );
                fields.push(field(
                    "defences",
                    "defences",
                    Cell::Nodes(Some(&bought.defences)),
                ));
            }
            Witness::Entry(entry) => fields.extend(entry.fields(model)),
            &Witness::Step(step) => fields.extend([
                field("step", "step", Cell::Node(step)),
                field("", "", Cell::Label(step)),
            ]),
            &Witness::Node(node) => fields.extend([
                field("node", "node", Cell::Node(node)),
                field("", "", Cell::Label(node)),
            ]),
            Witness::Uncertain(value) => fields.extend([
                field("node", "node", Cell::Node(value.node)),
                field(
                    "attribute",
                    "attribute",
                    Cell::Text(value.quantity.name(model).to_owned()),
                ),
                field("", "given as", Cell::Text(value.show(model))),
                field("", "", Cell::Label(value.node)),
            ]),
            Witness::None | Witness::Trial(_) => {}
        }
        fields
    }
}

impl Entry {
    /// That of its size and its risk. Levels have none.
    fn unit<'a>(&self, model: &'a Model) -> Option<&'a str> {
        model.impacts[self.impact].unit.as_deref()
    }

    fn fields<'a>(&'a self, model: &'a Model) -> Vec<Field<'a>> {
        let amount = |value: Option<&'a Value>| {
            Cell::Value(Quantity {
                unit: self.unit(model),
                has_own_unit: true,
                ..Quantity::plain(value, "unknown")
            })
        };
        let likelihood = Quantity {
            is_chance: true,
            ..Quantity::plain(self.likelihood.as_ref(), "no attack")
        };
        let mut fields = vec![
            field("goal", "goal", Cell::Node(self.goal)),
            field(
                "impact",
                "impact",
                Cell::Text(model.impacts[self.impact].name.clone()),
            ),
            field("size", "size", amount(Some(&self.size))),
            field("likelihood", "likelihood", Cell::Value(likelihood)),
            field(
                "inherent",
                "without defences",
                amount(self.inherent.as_ref()),
            ),
        ];
        fields.extend(
            self.attack
                .as_ref()
                .map(|attack| field("attack", "attack", Cell::Attack(attack.as_ref()))),
        );
        fields
    }
}
