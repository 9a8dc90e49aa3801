//! A probability together with its complement.
//!
//! A double near 1 has no room for the digits of what is left, so 1 - 0.999999 is not 1e-6. Both sides are therefore
//! kept from the start, and each is only ever multiplied and added.

use super::number;
use crate::syntax::Decimal;
use crate::syntax::literal::write_number;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub const SURE: Chance = Chance { yes: 1.0, no: 0.0 };
    pub const NEVER: Chance = Chance { yes: 0.0, no: 1.0 };

    pub fn certain(is_true: bool) -> Chance {
        if is_true { Chance::SURE } else { Chance::NEVER }
    }

    /// For a computed probability, whose complement cannot be made more accurate.
    pub fn computed(yes: f64) -> Chance {
        Chance { yes, no: 1.0 - yes }
    }

    /// For a probability that the user wrote, with no more digits than a double has.
    pub fn of(yes: f64) -> Chance {
        Chance {
            yes,
            no: number::difference(1.0, yes),
        }
    }

    /// Parses the complement exactly from `text`, whose nearest double is `yes`. `None` if it is above 1.
    pub fn written(yes: f64, text: &str) -> Option<Chance> {
        if yes <= 0.5 {
            return Some(Chance::computed(yes));
        }
        let exact = Decimal::parse(text)?;
        match exact.complement() {
            Some(no) => Some(Chance {
                yes,
                no: no.max(number::TINIEST),
            }),
            None if yes == 1.0 => Some(Chance::SURE),
            None => None,
        }
    }

    /// The text that [`Self::written`] reads back as this. Near 1, it takes its digits from the complement.
    pub fn write(self) -> String {
        let shortest = write_number(self.yes);
        if Chance::written(self.yes, &shortest) == Some(self) {
            return shortest;
        }
        Decimal::shortest(self.no)
            .and_then(|no| no.complement_text())
            .unwrap_or(shortest)
    }

    /// For an event that is neither impossible nor certain: neither side is allowed to underflow to 0.
    pub fn uncertain(yes: f64, no: f64) -> Chance {
        Chance {
            yes: yes.clamp(number::TINIEST, 1.0),
            no: no.clamp(number::TINIEST, 1.0),
        }
    }

    pub fn negated(self) -> Chance {
        Chance {
            yes: self.no,
            no: self.yes,
        }
    }

    /// The expected value of `if_yes` with this probability, and of `if_no` otherwise.
    ///
    /// Only the smaller side is used. The rounding error of the larger side would add up over many similar steps.
    #[inline]
    pub fn mix(self, if_yes: f64, if_no: f64) -> f64 {
        if self.yes <= self.no {
            if_no + number::product(self.yes, if_yes - if_no)
        } else {
            if_yes + number::product(self.no, if_no - if_yes)
        }
    }

    /// The probability of an event that has one probability if this event happens, and another if it does not.
    #[inline]
    pub fn branch(self, if_yes: Chance, if_no: Chance) -> Chance {
        Chance {
            yes: self.weigh(if_yes.yes, if_no.yes),
            no: self.weigh(if_yes.no, if_no.no),
        }
    }

    /// Like [`Self::mix`], for probabilities: one that is possible does not underflow to 0.
    #[inline]
    pub fn weigh(self, if_yes: f64, if_no: f64) -> f64 {
        let mixed = self.mix(if_yes, if_no);
        if mixed > 0.0 {
            mixed
        } else {
            number::product(self.yes, if_yes) + number::product(self.no, if_no)
        }
    }
}
