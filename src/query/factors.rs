//! The further values that an answer shows for each attack, such as the factors of its attack potential.

use std::rc::Rc;

use super::attack::{Attack, Factor};
use super::scenario::Scenario;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::engine::{Criterion, Order, Var};
use crate::model::{AttributeId, Model, NodeId};

/// The `further` attributes, and what they and the `ranked` one are derived from, each once.
pub(super) fn factors_of(
    model: &Model,
    ranked: Option<AttributeId>,
    further: &[AttributeId],
) -> Vec<AttributeId> {
    let mut factors = Vec::new();
    for &attribute in ranked.iter().chain(further) {
        let derivation = model.attributes[attribute].derivation.as_ref();
        let own = derivation.map_or(&[][..], |derivation| &derivation.factors);
        for &factor in [attribute].iter().chain(own) {
            if Some(factor) != ranked && !factors.contains(&factor) {
                factors.push(factor);
            }
        }
    }
    factors
}

/// Converts the engine's attacks for an answer. It can outlive its scenario, which a stream needs.
pub(super) struct AttackConverter {
    order: Rc<Order>,
    fallible: Vec<NodeId>,
    factors: Vec<(AttributeId, Criterion)>,
}

impl AttackConverter {
    pub fn new(
        scenario: &Scenario,
        factors: &[AttributeId],
    ) -> Result<AttackConverter, Diagnostic> {
        let mut criteria = Vec::new();
        for &attribute in factors {
            criteria.push((attribute, scenario.criterion(attribute, &scenario.circuit)?));
        }
        Ok(AttackConverter {
            order: scenario.order().clone(),
            fallible: scenario.fallible.clone(),
            factors: criteria,
        })
    }

    pub fn attack(&self, inputs: &[Var]) -> Attack {
        let mut attack = Attack::new(&self.order, &self.fallible, inputs);
        for (attribute, criterion) in &self.factors {
            let value = self.order.criterion_value(inputs, criterion);
            let value = value.map(|value| {
                Value::shown(
                    &criterion.domain,
                    self.order.recomputed(inputs, criterion, value),
                )
            });
            attack.factors.push(Factor {
                attribute: *attribute,
                value,
            });
        }
        attack
    }
}
