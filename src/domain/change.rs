//! How defences change a step's value.

use super::{Carrier, Chance, Datum, Domain, Operator, Preference, number};

/// What one effect does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Change {
    /// `=`
    Set(Datum),
    /// `*=`
    Times(f64),
    /// `+=`
    Plus(f64),
}

impl Domain {
    /// Takes the worst value for the attacker among `own` and every `=`, then applies every `*=`, then every `+=`.
    /// Returns `None` if the result is outside the carrier.
    pub fn changed(
        &self,
        own: Datum,
        changes: impl Iterator<Item = Change> + Clone,
    ) -> Option<Datum> {
        let mut value = own;
        for change in changes.clone() {
            if let Change::Set(other) = change
                && self.is_worse(other, value)
            {
                value = other;
            }
        }
        for change in changes.clone() {
            if let Change::Times(factor) = change {
                value = times(value, factor);
            }
        }
        for change in changes {
            if let Change::Plus(addend) = change {
                value = plus(value, addend);
            }
        }
        let is_inside = match value {
            Datum::Chance(chance) => chance.yes >= 0.0 && chance.no >= 0.0,
            Datum::Number(number) => {
                number >= 0.0 && (self.carrier != Carrier::Probability || number <= 1.0)
            }
            Datum::Random(_) => true,
        };
        is_inside.then_some(value)
    }

    fn is_worse(&self, a: Datum, b: Datum) -> bool {
        let preference = self.properties.preference.unwrap_or(Preference::Low);
        let rank = |datum: Datum| match datum {
            Datum::Chance(chance) => [preference.rank(chance.yes), preference.rank(-chance.no)],
            other => [preference.rank(other.number().unwrap_or(f64::NAN)), 0.0],
        };
        rank(a) > rank(b)
    }
}

fn times(value: Datum, factor: f64) -> Datum {
    match value {
        Datum::Number(number) => Datum::Number(Operator::Product.apply(number, factor)),
        Datum::Chance(Chance { yes: 0.0, .. }) => value,
        Datum::Chance(Chance { yes, no }) => {
            let lost = yes * number::difference(1.0, factor);
            Datum::Chance(Chance {
                yes: number::product(yes, factor),
                no: sum(no, lost),
            })
        }
        Datum::Random(time) => Datum::Random(time.stretched(factor)),
    }
}

fn plus(value: Datum, addend: f64) -> Datum {
    match value {
        Datum::Number(number) => Datum::Number(sum(number, addend)),
        Datum::Chance(Chance { yes, no }) => Datum::Chance(Chance {
            yes: sum(yes, addend),
            no: sum(no, -addend),
        }),
        Datum::Random(time) => Datum::Random(time.delayed(addend)),
    }
}

/// A sum that is exactly 0 if its terms cancel to within rounding.
fn sum(value: f64, addend: f64) -> f64 {
    if addend >= 0.0 {
        value + addend
    } else if number::compare(value, -addend).is_eq() {
        0.0
    } else {
        number::difference(value, -addend)
    }
}

#[cfg(test)]
mod tests {
    use super::Change::{Plus, Set, Times};
    use super::*;

    #[test]
    fn the_order_of_effects_does_not_matter() {
        let changes = [
            Plus(1.0),
            Times(2.0),
            Set(Datum::Number(5.0)),
            Set(Datum::Number(2.0)),
            Times(3.0),
        ];
        let changed =
            |own: f64| Domain::least_sum().changed(Datum::Number(own), changes.into_iter());
        assert_eq!(
            [changed(4.0), changed(10.0)],
            [Some(Datum::Number(31.0)), Some(Datum::Number(61.0))]
        );
    }

    #[test]
    fn a_chance_keeps_its_complement_and_its_carrier() {
        let changed = |yes: f64, change| {
            Domain::likeliest().changed(Datum::Chance(Chance::of(yes)), [change].into_iter())
        };
        assert_eq!(
            changed(1.0, Times(0.999999)),
            Some(Datum::Chance(Chance {
                yes: 0.999999,
                no: 1e-6
            }))
        );
        assert_eq!(changed(0.3, Plus(-0.3)), Some(Datum::Chance(Chance::NEVER)));
        assert_eq!(changed(0.3, Plus(-0.4)), None);
    }
}
