//! A value that is known only to lie between two ends.

use super::{Carrier, Datum, Domain, Operator, Preference, Purpose};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Low,
    High,
}

impl End {
    pub fn opposite(self) -> End {
        match self {
            End::Low => End::High,
            End::High => End::Low,
        }
    }
}

/// `low..high`, or `low..likely..high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ValueRange {
    pub low: Datum,
    pub likely: Option<Datum>,
    pub high: Datum,
}

impl ValueRange {
    pub fn exactly(value: Datum) -> ValueRange {
        ValueRange {
            low: value,
            likely: None,
            high: value,
        }
    }

    /// `None` if both ends are equal.
    pub fn if_wide(self) -> Option<ValueRange> {
        (self.low != self.high).then_some(self)
    }

    pub fn end(self, end: End) -> Datum {
        match end {
            End::Low => self.low,
            End::High => self.high,
        }
    }

    /// The value that queries are answered at.
    pub fn likely_or(self, end: End) -> Datum {
        self.likely.unwrap_or(self.end(end))
    }

    /// Its one, two or three values, as they are written.
    pub fn parts(self) -> Vec<Datum> {
        if self.low == self.high && self.likely.is_none_or(|likely| likely == self.low) {
            return vec![self.low];
        }
        [Some(self.low), self.likely, Some(self.high)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn is_in_order(self) -> bool {
        // Two probabilities near 1 may differ only in their complements.
        let key = |datum: &Datum| match *datum {
            Datum::Chance(chance) => [chance.yes, -chance.no],
            other => [other.number().unwrap_or(0.0), 0.0],
        };
        self.parts().is_sorted_by_key(key)
    }

    /// With every digit.
    pub fn write(self, carrier: &Carrier) -> String {
        self.format(|part| carrier.write(part))
    }

    pub fn show(self, carrier: &Carrier) -> String {
        self.format(|part| carrier.show_datum(part))
    }

    fn format(self, format_part: impl Fn(Datum) -> String) -> String {
        let parts: Vec<String> = self.parts().into_iter().map(format_part).collect();
        parts.join("..")
    }
}

impl Domain {
    /// The end of a step's range that is worse for the defender: the attacker's best, or the highest price.
    pub fn worse_end_for_step(&self) -> End {
        if self.purpose != Purpose::Price && self.properties.preference == Some(Preference::Low) {
            End::Low
        } else {
            End::High
        }
    }

    /// The same for a defence: its least probability of holding, or its highest price.
    pub fn worse_end_for_defence(&self) -> End {
        if self.carrier == Carrier::Probability || self.and == Operator::Product {
            End::Low
        } else {
            End::High
        }
    }
}
