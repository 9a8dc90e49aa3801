//! Tests a domain's operators against algebraic laws.
//!
//! A finite carrier is tested on all its values. The samples of the others settle the matter for the four named
//! operators, and are a test for expressions.

use std::fmt;

use super::{Carrier, Connective, Domain, Operator};

/// Every triple of samples is tried.
const MAX_SAMPLES: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Law {
    Closure,
    Commutativity,
    Associativity,
    DistributivityOver(Connective),
}

/// A violated law, with a counterexample.
#[derive(Debug, Clone)]
pub(crate) struct Violation {
    pub connective: Connective,
    pub law: Law,
    pub example: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`{}` ", self.connective.keyword())?;
        match self.law {
            Law::Closure => write!(out, "gives a value outside the domain"),
            Law::Commutativity => write!(out, "is not commutative"),
            Law::Associativity => write!(out, "is not associative"),
            Law::DistributivityOver(other) => {
                write!(out, "does not distribute over `{}`", other.keyword())
            }
        }
    }
}

pub(super) struct Tester<'a> {
    domain: &'a Domain,
    samples: Vec<f64>,
}

impl<'a> Tester<'a> {
    pub fn new(domain: &'a Domain) -> Tester<'a> {
        Tester {
            domain,
            samples: samples(domain),
        }
    }

    pub fn are_equal(&self, a: &Operator, b: &Operator) -> bool {
        a == b
            || self
                .pairs()
                .all(|(x, y)| agree(a.apply(x, y), b.apply(x, y)))
    }

    /// Whether `x or (x operator y)` is always `x`.
    pub fn or_absorbs(&self, operator: &Operator) -> bool {
        let or = &self.domain.or;
        self.pairs()
            .all(|(x, y)| agree(or.apply(x, operator.apply(x, y)), x))
    }

    /// Whether a greater operand never gives a smaller result.
    pub fn is_monotone(&self, operator: &Operator) -> bool {
        self.triples().all(|(x, y, z)| {
            let (lower, higher) = (operator.apply(x, z), operator.apply(y, z));
            x > y || lower <= higher || agree(lower, higher)
        })
    }

    pub fn is_neutral(&self, operator: &Operator, element: f64) -> bool {
        self.values().all(|x| agree(operator.apply(element, x), x))
    }

    pub fn neutral_of(&self, operator: &Operator) -> Option<f64> {
        self.values()
            .find(|&element| self.is_neutral(operator, element))
    }

    /// The first law of a commutative semigroup that the operator breaks.
    pub fn semigroup(&self, connective: Connective) -> Option<Violation> {
        self.closure(connective)
            .or_else(|| self.commutativity(connective))
            .or_else(|| self.associativity(connective))
    }

    fn closure(&self, connective: Connective) -> Option<Violation> {
        let operator = self.domain.operator(connective);
        let carrier = &self.domain.carrier;
        for (x, y) in self.pairs() {
            let result = operator.apply(x, y);
            if carrier.admit(result).is_some() {
                continue;
            }
            let [x, y, result] = self.show([x, y, result]);
            let word = connective.keyword();
            let member = carrier.describe();
            return Some(Violation {
                connective,
                law: Law::Closure,
                example: format!("{x} {word} {y} is {result}, which is not {member}"),
            });
        }
        None
    }

    fn commutativity(&self, connective: Connective) -> Option<Violation> {
        let operator = self.domain.operator(connective);
        for (x, y) in self.pairs() {
            let left = operator.apply(x, y);
            let right = operator.apply(y, x);
            if agree(left, right) {
                continue;
            }
            let [x, y, left, right] = self.show([x, y, left, right]);
            let word = connective.keyword();
            return Some(Violation {
                connective,
                law: Law::Commutativity,
                example: format!("{x} {word} {y} is {left}, but {y} {word} {x} is {right}"),
            });
        }
        None
    }

    fn associativity(&self, connective: Connective) -> Option<Violation> {
        let operator = self.domain.operator(connective);
        for (x, y, z) in self.triples() {
            let left = operator.apply(operator.apply(x, y), z);
            let right = operator.apply(x, operator.apply(y, z));
            if agree(left, right) {
                continue;
            }
            let [x, y, z, left, right] = self.show([x, y, z, left, right]);
            let word = connective.keyword();
            return Some(Violation {
                connective,
                law: Law::Associativity,
                example: format!(
                    "({x} {word} {y}) {word} {z} is {left}, but {x} {word} ({y} {word} {z}) is {right}"
                ),
            });
        }
        None
    }

    pub fn distributivity(&self, connective: Connective, over: Connective) -> Option<Violation> {
        let times = self.domain.operator(connective);
        let plus = self.domain.operator(over);
        for (x, y, z) in self.triples() {
            let left = times.apply(x, plus.apply(y, z));
            let right = plus.apply(times.apply(x, y), times.apply(x, z));
            if agree(left, right) {
                continue;
            }
            let [x, y, z, left, right] = self.show([x, y, z, left, right]);
            let times = connective.keyword();
            let plus = over.keyword();
            return Some(Violation {
                connective,
                law: Law::DistributivityOver(over),
                example: format!(
                    "{x} {times} ({y} {plus} {z}) is {left}, but ({x} {times} {y}) {plus} ({x} {times} {z}) is {right}"
                ),
            });
        }
        None
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.samples.iter().copied()
    }

    fn pairs(&self) -> impl Iterator<Item = (f64, f64)> {
        self.values()
            .flat_map(move |x| self.values().map(move |y| (x, y)))
    }

    fn triples(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        self.pairs()
            .flat_map(move |(x, y)| self.values().map(move |z| (x, y, z)))
    }

    fn show<const N: usize>(&self, values: [f64; N]) -> [String; N] {
        values.map(|value| self.domain.carrier.show(value))
    }
}

/// Simple values come first, since the first that violate a law are the ones shown.
fn samples(domain: &Domain) -> Vec<f64> {
    if let Some(size) = domain.carrier.size() {
        return (0..size).map(|rank| rank as f64).collect();
    }
    let mut samples = match domain.carrier {
        Carrier::Probability => vec![0.5, 0.25, 0.75, 1.0, 0.0],
        _ => vec![1.0, 2.0, 3.0, 0.5, 0.0, f64::INFINITY],
    };
    let operators = [&domain.or, &domain.and, &domain.sand];
    let has_expression = operators
        .iter()
        .any(|operator| matches!(operator, Operator::Expression(_)));
    if !has_expression {
        return samples;
    }

    let mut candidates = vec![0.1, 0.9, 0.01, 7.0, 1000.0, 1e6];
    for operator in operators {
        for constant in operator.constants() {
            candidates.extend(values_near(constant));
        }
    }
    for value in candidates {
        let is_member = domain.carrier.admit(value) == Some(value);
        if is_member && samples.len() < MAX_SAMPLES && !samples.contains(&value) {
            samples.push(value);
        }
    }
    samples
}

/// Where an expression with the constant `c` may change its behaviour.
fn values_near(c: f64) -> [f64; 7] {
    [c, c / 2.0, c * 0.75, c * 2.0, c + 1.0, c.sqrt(), 1.0 / c]
}

/// Looser than the comparison of answers, since an expression may lose digits to cancellation.
fn agree(a: f64, b: f64) -> bool {
    let tolerance = 1e-9 * a.abs().max(b.abs()) + 1e-15;
    a == b || (a.is_finite() && b.is_finite() && (a - b).abs() <= tolerance)
}
