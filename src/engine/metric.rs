//! A domain together with the values of the steps.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::Var;
use crate::domain::{
    Connective, Domain, Evaluated, Expression, Operator, Preference, Properties, number,
};

#[derive(Debug, Clone)]
pub(crate) struct Metric {
    pub domain: Arc<Domain>,
    /// By variable.
    values: Arc<[f64]>,
    /// Sorted variables that have no value and no place in the order.
    ignored: Arc<[Var]>,
    /// The first operands for which an expression left the carrier. The checker's samples can miss such cases.
    out_of_carrier: Arc<OnceLock<OutOfCarrier>>,
    has_left_range: Arc<AtomicBool>,
}

/// Operands for which an operator gave a result outside its carrier.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OutOfCarrier {
    pub gate: Connective,
    pub x: f64,
    pub y: f64,
}

impl Metric {
    pub fn new(domain: Arc<Domain>, values: impl Into<Arc<[f64]>>) -> Metric {
        Metric {
            domain,
            values: values.into(),
            ignored: Arc::default(),
            out_of_carrier: Arc::default(),
            has_left_range: Arc::default(),
        }
    }

    /// A metric that skips the `ignored` variables, which must be sorted.
    pub fn ignoring(mut domain: Arc<Domain>, mut values: Vec<f64>, ignored: Vec<Var>) -> Metric {
        for &var in &ignored {
            values[var.index()] = domain.properties.neutral.unwrap_or(f64::NAN);
        }
        if !ignored.is_empty() && !domain.properties.is_neutral_in_sequence {
            Arc::make_mut(&mut domain).properties.has_gaps = true;
        }
        Metric {
            ignored: ignored.into(),
            ..Metric::new(domain, values)
        }
    }

    pub fn ignores(&self, var: Var) -> bool {
        var.is_in(&self.ignored)
    }

    /// The metric for a prime module whose inputs have these values, and the inputs that have no attack.
    pub(super) fn for_module(
        &self,
        inputs: impl Iterator<Item = Option<f64>>,
    ) -> (Metric, Vec<Var>) {
        let mut values = Vec::new();
        let mut banned = Vec::new();
        for (input, value) in inputs.enumerate() {
            values.push(value.unwrap_or(0.0));
            if value.is_none() {
                banned.push(Var::new(input));
            }
        }
        let metric = Metric {
            values: values.into(),
            ignored: Arc::default(),
            ..self.clone()
        };
        (metric, banned)
    }

    pub(super) fn revalue(&mut self, step: Var, value: f64) {
        Arc::make_mut(&mut self.values)[step.index()] = value;
    }

    pub fn is_same_as(&self, other: &Metric) -> bool {
        Arc::ptr_eq(&self.domain, &other.domain)
            && self
                .values
                .iter()
                .zip(&*other.values)
                .all(|(a, b)| a.to_bits() == b.to_bits())
    }

    pub fn properties(&self) -> &Properties {
        &self.domain.properties
    }

    /// If this is set, every result computed with this metric is invalid.
    pub fn out_of_carrier(&self) -> Option<OutOfCarrier> {
        self.out_of_carrier.get().copied()
    }

    /// Whether some result has underflowed or overflowed.
    pub fn has_left_range(&self) -> bool {
        self.has_left_range.load(Relaxed)
    }

    #[inline]
    pub fn value(&self, var: Var) -> f64 {
        self.values[var.index()]
    }

    #[inline]
    fn apply(&self, gate: Connective, operator: &Operator, x: f64, y: f64) -> f64 {
        match operator {
            Operator::Min | Operator::Max => operator.apply(x, y),
            Operator::Sum | Operator::Product => self.in_range(operator, x, y),
            Operator::Expression(expression) => self.evaluate(gate, expression, x, y),
        }
    }

    /// Computes a sum or product, and records any underflow or overflow.
    #[inline]
    fn in_range(&self, operator: &Operator, x: f64, y: f64) -> f64 {
        let result = operator.apply(x, y);
        if !number::has_left_range(x, y, result) {
            return result;
        }
        self.has_left_range.store(true, Relaxed);
        result.max(number::TINIEST)
    }

    fn evaluate(&self, gate: Connective, expression: &Expression, x: f64, y: f64) -> f64 {
        let Evaluated {
            result,
            has_left_range,
        } = expression.evaluate_precisely(x, y);
        if has_left_range {
            self.has_left_range.store(true, Relaxed);
        }
        if let Some(admitted) = self.domain.carrier.admit(result) {
            return admitted;
        }
        self.out_of_carrier
            .get_or_init(|| OutOfCarrier { gate, x, y });
        x
    }

    pub fn or(&self, x: f64, y: f64) -> f64 {
        self.apply(Connective::Or, &self.domain.or, x, y)
    }

    #[inline]
    pub fn and(&self, x: f64, y: f64) -> f64 {
        self.apply(Connective::And, &self.domain.and, x, y)
    }

    #[inline]
    pub fn then(&self, x: f64, y: f64) -> f64 {
        self.apply(Connective::Sand, &self.domain.sand, x, y)
    }

    /// Maps a value to a number that is lower when it is better for the attacker.
    #[inline]
    pub fn rank(&self, value: f64) -> f64 {
        self.properties()
            .preference
            .unwrap_or(Preference::Low)
            .rank(value)
    }

    #[inline]
    pub fn is_better(&self, x: f64, y: f64) -> bool {
        self.rank(x) < self.rank(y)
    }

    /// The first of two values unless the second is better.
    #[inline]
    pub fn better(&self, x: f64, y: f64) -> f64 {
        if self.is_better(y, x) { y } else { x }
    }
}
