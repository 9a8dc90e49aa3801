//! What each function of the query language provides.

use std::fmt::Debug;
use std::sync::Arc;

use super::failure::Failure;
use super::functions::OverTime;
use super::scenario::Scenario;
use super::shape::{Column, Row, Shape, Single};
use crate::domain::{Carrier, Preference};
use crate::engine::Var;
use crate::model::{AttributeId, Clauses, Model};

/// A function together with its arguments, such as `top(5, cost)`.
pub(super) trait Question: Debug + Send + Sync {
    fn form(&self, model: &Model) -> Form;

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure>;

    /// The single-valued question that a picture asks about each node. `None` means this question itself.
    fn per_node(&self, _: &Model) -> Option<Arc<dyn Question>> {
        None
    }

    /// Whether its answer is an estimate if the settings ask for one.
    fn can_estimate(&self, _: &Model) -> bool {
        false
    }

    /// Which values the attacker prefers, if the column's attribute does not say.
    fn preference(&self, _: &Model) -> Option<Preference> {
        None
    }

    /// Itself, if it is about a duration.
    fn over_time(&self) -> Option<&OverTime> {
        None
    }

    /// The row for the best attack that the engine had found when it reached a limit.
    fn incumbent(&self, _scenario: &Scenario, _inputs: &[Var]) -> Option<Row> {
        None
    }
}

/// What is known about an answer before it is computed. The default is a table about the attacks on each goal.
#[derive(Debug, Clone, Default)]
pub(super) struct Form {
    /// The attributes whose values it uses.
    pub attributes: Vec<AttributeId>,
    pub columns: Vec<Column>,
    /// The further attributes whose values it shows for each attack.
    pub factors: Vec<AttributeId>,
    pub goals: Goals,
    pub outline: Outline,
    pub scope: Scope,
    pub defences: Defences,
    /// The attribute whose values on steps it takes as what the defender pays.
    pub price_of_steps: Option<AttributeId>,
}

impl Form {
    pub fn table_of_attacks(attributes: Vec<AttributeId>, columns: Vec<Column>) -> Form {
        Form {
            attributes,
            columns,
            ..Form::default()
        }
    }

    /// Its attributes and those of the limits, with the parts in place of each derived one.
    pub fn used_attributes(&self, model: &Model, clauses: &Clauses) -> Vec<AttributeId> {
        let limited = clauses.limits.iter().map(|limit| &limit.attribute);
        let named = self.attributes.iter().chain(limited);
        named
            .flat_map(|&attribute| model.parts(attribute))
            .collect()
    }

    /// Which values the attacker prefers. The default is the higher ones.
    pub fn preference(&self, model: &Model) -> Preference {
        let attribute = self.columns.first().and_then(|column| column.attribute);
        match attribute {
            Some(attribute) if self.scope == Scope::SingleAttacks => model.attributes[attribute]
                .domain
                .shown_preference()
                .unwrap_or(Preference::High),
            _ => Preference::High,
        }
    }

    /// The number that an answer is compared as. Without an attack, that is the attacker's worst.
    pub fn compared(&self, single: &Single) -> Option<f64> {
        match self.outline {
            Outline::Value { if_missing, .. } if single.row.witness.attack().is_none() => {
                single.exact.or(if_missing)
            }
            _ => single.exact,
        }
    }
}

/// Whether an assertion can be made about an answer, and what it is compared as.
#[derive(Debug, Clone, PartialEq, Default)]
pub(super) enum Outline {
    Value {
        carrier: Carrier,
        /// What it counts as when it has no value.
        if_missing: Option<f64>,
        /// Whether it can only move one way as defences fail.
        is_monotone: bool,
    },
    Count,
    #[default]
    Table,
}

/// What a question is about, which decides the clauses that it takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Scope {
    /// Takes `where`.
    #[default]
    SingleAttacks,
    /// All ways to the goal at once.
    WholeGoal,
    /// Takes `at`.
    RandomTimes,
}

/// How a question treats the defences that no clause removes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Defences {
    #[default]
    InPlace,
    /// Each that has a value for this attribute holds with that probability.
    ByChance(AttributeId),
    /// It tries the model with and without them. Those in place hold as with `ByChance`, if there is an attribute.
    Chosen(Option<AttributeId>),
}

impl Defences {
    /// The attribute by whose values they hold.
    pub fn weighed_by(self) -> Option<AttributeId> {
        match self {
            Defences::InPlace => None,
            Defences::ByChance(attribute) => Some(attribute),
            Defences::Chosen(attribute) => attribute,
        }
    }
}

/// How a question handles several goals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Goals {
    /// It is asked once for each.
    #[default]
    Each,
    /// It covers all goals at once.
    All,
}

pub(super) struct Finding {
    pub shape: Shape,
    /// Whether to tell the reader that there is no attack, and why.
    pub has_no_attack: bool,
}
