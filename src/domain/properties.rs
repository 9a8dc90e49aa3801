//! The properties of a domain that decide which algorithms suit it.

use super::laws::Tester;
use super::{Connective, Domain, Operator, Preference, Violation};

#[derive(Debug, Clone, Default)]
pub(crate) struct Properties {
    /// The violated laws that every metric must satisfy.
    pub breaches: Vec<Violation>,
    /// A violated semiring law, if there is one.
    pub not_semiring: Option<Violation>,
    pub preference: Option<Preference>,
    /// Whether `sand` differs from `and`.
    pub is_ordered: bool,
    /// Whether a further step never makes an attack better for the attacker.
    pub is_absorbing: bool,
    /// Whether no operator's result falls as an operand rises.
    pub is_monotone: bool,
    /// Whether `and` picks the operand that `or` does not.
    pub and_picks_worse: bool,
    /// The value of the empty attack.
    pub neutral: Option<f64>,
    /// Whether that value changes nothing under `sand` either.
    pub is_neutral_in_sequence: bool,
    /// The neutral element of `or`.
    pub ignored_by_or: Option<f64>,
    /// Whether some inputs are ignored, and no neutral element can replace them.
    pub has_gaps: bool,
}

impl Properties {
    pub(super) fn of(domain: &Domain) -> Properties {
        let tester = Tester::new(domain);
        // If `sand` is the same operator as `and`, testing it would only repeat the same violations.
        let conjunctions: &[Connective] = if domain.and == domain.sand {
            &[Connective::And]
        } else {
            &[Connective::And, Connective::Sand]
        };
        let is_ordered = !tester.are_equal(&domain.and, &domain.sand);

        let mut breaches = Vec::new();
        breaches.extend(tester.semigroup(Connective::Or));
        for &conjunction in conjunctions {
            breaches.extend(tester.semigroup(conjunction));
        }
        if breaches.is_empty() && is_ordered {
            breaches.extend(tester.distributivity(Connective::Sand, Connective::And));
        }
        let not_semiring = conjunctions
            .iter()
            .find_map(|&conjunction| tester.distributivity(conjunction, Connective::Or));

        let preference = if tester.are_equal(&domain.or, &Operator::Min) {
            Some(Preference::Low)
        } else if tester.are_equal(&domain.or, &Operator::Max) {
            Some(Preference::High)
        } else {
            None
        };
        let and_picks_worse = match preference {
            Some(Preference::Low) => tester.are_equal(&domain.and, &Operator::Max),
            Some(Preference::High) => tester.are_equal(&domain.and, &Operator::Min),
            None => false,
        };
        let is_absorbing = preference.is_some()
            && tester.or_absorbs(&domain.and)
            && tester.or_absorbs(&domain.sand);
        let neutral = tester.neutral_of(&domain.and);
        Properties {
            breaches,
            not_semiring,
            preference,
            is_ordered,
            is_absorbing,
            is_monotone: [&domain.or, &domain.and, &domain.sand]
                .into_iter()
                .all(|operator| tester.is_monotone(operator)),
            and_picks_worse,
            neutral,
            is_neutral_in_sequence: neutral
                .is_some_and(|neutral| tester.is_neutral(&domain.sand, neutral)),
            ignored_by_or: tester.neutral_of(&domain.or),
            has_gaps: false,
        }
    }

    pub fn is_semiring(&self) -> bool {
        self.not_semiring.is_none() && !self.has_gaps
    }

    /// Whether the steps chosen so far bound the value of every attack that contains them, as search needs.
    pub fn is_searchable(&self) -> bool {
        self.is_semiring() && self.is_absorbing && (!self.is_ordered || self.and_picks_worse)
    }
}
