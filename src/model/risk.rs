//! Goals, their impacts, and the matrices that turn impact and likelihood into risk.

use std::sync::Arc;

use index_vec::define_index_type;

use super::{AttributeId, Model, NodeId};
use crate::diagnostic::Place;
use crate::domain::{Carrier, Datum, Domain, ValueRange};

define_index_type! {
    /// An impact's index, in the order of declaration.
    pub(crate) struct ImpactId = u32;
}

#[derive(Debug)]
pub(crate) struct Goal {
    pub node: NodeId,
    /// The `///` lines before its `goal` line.
    pub description: Option<String>,
    /// In the order in which the impacts are declared.
    pub harms: Vec<ImpactValue>,
}

impl Goal {
    /// A goal without a `goal` line.
    pub fn implied(node: NodeId) -> Goal {
        Goal {
            node,
            description: None,
            harms: Vec::new(),
        }
    }
}

/// A goal's value for one impact.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ImpactValue {
    pub impact: ImpactId,
    /// A number, or the rank of a level.
    pub size: f64,
    pub range: Option<ValueRange>,
}

impl ImpactValue {
    /// As it is written: one value or a range.
    pub fn whole_range(&self) -> ValueRange {
        self.range
            .unwrap_or(ValueRange::exactly(Datum::Number(self.size)))
    }
}

/// A kind of damage, such as financial loss.
#[derive(Debug)]
pub(crate) struct Impact {
    pub name: String,
    pub place: Place,
    pub description: Option<String>,
    /// `None` for `number`.
    pub scale: Option<Arc<Domain>>,
    pub unit: Option<String>,
}

impl Impact {
    /// A range as it would be written, with the unit.
    pub fn show_range(&self, range: ValueRange) -> String {
        let size = range.show(self.carrier());
        match &self.unit {
            Some(unit) => format!("{size} {unit}"),
            None => size,
        }
    }

    pub fn carrier(&self) -> &Carrier {
        self.scale
            .as_ref()
            .map_or(&Carrier::Number, |scale| &scale.carrier)
    }
}

#[derive(Debug)]
pub(crate) struct Matrix {
    pub place: Place,
    pub impact_scale: Arc<Domain>,
    pub likelihood_scale: Arc<Domain>,
    /// By the rank of the impact, and then by that of the likelihood. It is complete.
    pub entries: Vec<Vec<f64>>,
}

impl Model {
    pub fn goal_nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.goals.iter().map(|goal| goal.node)
    }

    pub fn first_goal(&self) -> Option<NodeId> {
        self.goal_nodes().next()
    }

    pub fn has_several_goals(&self) -> bool {
        self.goals.len() > 1
    }

    /// Whether an impact and a likelihood can be combined: levels need a matrix, and a probability needs a number.
    pub fn fits(&self, impact: ImpactId, likelihood: AttributeId) -> bool {
        match self.attributes[likelihood].domain.carrier {
            Carrier::Levels(_) => self.matrix(impact, likelihood).is_some(),
            _ => self.impacts[impact].scale.is_none(),
        }
    }

    /// The matrix that sets this impact against the levels of this attribute.
    pub fn matrix(&self, impact: ImpactId, attribute: AttributeId) -> Option<&Matrix> {
        let impact_scale = self.impacts[impact].scale.as_ref()?;
        let likelihood_scale = &self.attributes[attribute].domain;
        self.matrices.iter().find(|matrix| {
            matrix.impact_scale.name == impact_scale.name
                && matrix.likelihood_scale.name == likelihood_scale.name
                && matrix.likelihood_scale.carrier == likelihood_scale.carrier
        })
    }
}
