//! Numbers as people read them: with few digits, and with thousands set apart.

use super::shape::{Extent, Shape, Single, Witness};
use super::value::Value;
use crate::diagnostic::wording::with_unit;
use crate::domain::number;
use crate::engine::{Curve, Quantile};

/// An answer has no more significant digits than this.
const MOST: usize = 12;
/// In a report, a longer count is written with an exponent.
const LONGEST_COUNT: usize = 15;

/// How many significant digits a number is shown with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Digits {
    count: usize,
    /// A report shows chances as percentages, and rounds whole numbers too. A terminal keeps all digits before the point.
    is_for_report: bool,
}

impl Digits {
    pub const ALL: Digits = Digits::new(MOST);
    pub const ANSWER: Digits = Digits::new(6);
    pub const TABLE: Digits = Digits::new(4);
    pub const REPORT: Digits = Digits {
        count: 3,
        is_for_report: true,
    };

    pub const fn new(count: usize) -> Digits {
        Digits {
            count,
            is_for_report: false,
        }
    }

    /// With as many more digits as it takes to show that different numbers differ.
    pub fn telling_apart(mut self, numbers: impl IntoIterator<Item = f64>) -> Digits {
        let mut numbers: Vec<f64> = numbers.into_iter().map(number::rounded).collect();
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        for pair in numbers.windows(2) {
            while self.count < MOST && self.rounded(pair[0]) == self.rounded(pair[1]) {
                self.count += 1;
            }
        }
        self
    }

    fn rounded(self, value: f64) -> f64 {
        let whole_digits = value.abs().log10() + 1.0;
        let keeps_whole_digits = !self.is_for_report && whole_digits <= MOST as f64;
        let least = if keeps_whole_digits {
            whole_digits as usize
        } else {
            1
        };
        number::rounded_to(value, self.count.max(least).clamp(1, MOST))
    }

    pub fn number(self, value: f64) -> String {
        if self.is_for_report && value.is_infinite() {
            return number::show(value).replace("inf", "∞");
        }
        grouped(&number::show(self.rounded(value)))
    }

    /// It reads as impossible or as sure only if it is that.
    pub fn chance(self, chance: f64) -> String {
        if !self.is_for_report {
            return self.telling_apart([chance, 1.0]).number(chance);
        }
        match self.number(100.0 * chance) {
            percent if percent == "100" && chance < 1.0 => "over 99.9%".to_owned(),
            percent => percent + "%",
        }
    }

    /// Without its unit.
    pub fn value(self, value: &Value, is_chance: bool) -> String {
        match value {
            Value::Number(chance) if is_chance => self.chance(*chance),
            Value::Number(number) => self.number(*number),
            Value::Count(digits) if self.is_for_report && digits.len() > LONGEST_COUNT => {
                format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
            }
            Value::Count(digits) => grouped(digits),
            Value::Bool(truth) if self.is_for_report => {
                if *truth { "yes" } else { "no" }.to_owned()
            }
            Value::Level(name) if self.is_for_report => name.replace('_', " "),
            Value::Bool(_) | Value::Level(_) => value.to_string(),
        }
    }

    /// Such as `10 to 30`.
    pub fn extent(self, range: &Extent, is_chance: bool) -> String {
        let ends = [&range.low, &range.high];
        let digits = self.telling_apart(ends.into_iter().flatten().filter_map(Value::as_number));
        let [low, high] = ends.map(|end| {
            end.as_ref()
                .map_or("no attack".to_owned(), |end| digits.value(end, is_chance))
        });
        format!("{low} to {high}")
    }

    /// With its error and its unit, but without its range.
    pub fn single(self, single: &Single) -> String {
        let is_chance = single.column.is_chance;
        let text = match (single.row.value(), single.error, &single.row.witness) {
            (Some(Value::Number(value)), Some(error), _) => self.estimate(*value, error, is_chance),
            (Some(value), ..) => self.value(value, is_chance),
            (None, _, Witness::Cut(_)) => return "impossible".to_owned(),
            (None, _, Witness::Attack(Some(_))) => return "no value".to_owned(),
            (None, ..) => return "no attack".to_owned(),
        };
        with_unit(text, single.column.unit.as_deref())
    }

    /// An estimate has the digits that its error leaves sure, and the next.
    pub fn estimate(self, value: f64, error: f64, is_chance: bool) -> String {
        if self.is_for_report {
            let [value, error] =
                [value, error].map(|part| self.value(&Value::Number(part), is_chance));
            return format!("{value} ± {error}");
        }
        let parts = number::show_estimate(value, error);
        Vec::from_iter(parts.split(' ').map(grouped)).join(" ")
    }

    /// What an answer comes to, with its range. Most tables come to nothing so short.
    pub fn headline(self, shape: &Shape) -> Option<String> {
        let figure = self.figure(shape)?;
        let single = shape.single();
        Some(
            match single.and_then(|single| Some((single.row.spread()?, single.column.is_chance))) {
                Some((range, is_chance)) if self.is_for_report => {
                    format!("{figure} (range {})", self.extent(range, is_chance))
                }
                Some((range, is_chance)) => {
                    format!("{figure}, in a range of {}", self.extent(range, is_chance))
                }
                None => figure,
            },
        )
    }

    /// The same without the range.
    pub fn figure(self, shape: &Shape) -> Option<String> {
        match shape {
            Shape::Curve { curve, time_unit } => Some(self.curve(curve, time_unit.as_deref())),
            _ => shape.single().map(|single| self.single(single)),
        }
    }

    fn curve(self, curve: &Curve, unit: Option<&str>) -> String {
        if curve.eventually == 0.0 {
            return "never".to_owned();
        }
        let about = if curve.error.is_some() { "≈ " } else { "" };
        let mut parts = Vec::new();
        for (chance, name, quantile) in [
            ("50%", "median", curve.median),
            ("90%", "90th percentile", curve.ninetieth),
        ] {
            let time = with_unit(self.quantile(quantile), unit);
            if self.is_for_report && quantile.time.is_finite() {
                parts.push(format!("{chance} within {time}"));
            } else if quantile.time.is_finite() || curve.eventually == 1.0 {
                parts.push(format!("{name} {about}{time}"));
            }
        }
        if curve.eventually < 1.0 {
            parts.push(format!(
                "a chance of {} in the end",
                self.chance(curve.eventually)
            ));
        }
        parts.join(", ")
    }

    fn quantile(self, quantile: Quantile) -> String {
        match quantile.error {
            Some(error) if !self.is_for_report => {
                format!(
                    "{} ± {}",
                    Digits::ALL.number(quantile.time),
                    self.number(error)
                )
            }
            _ => self.number(quantile.time),
        }
    }
}

/// A written number, with commas between the thousands of its whole part.
pub(crate) fn grouped(number: &str) -> String {
    let unsigned = number.trim_start_matches('-');
    let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    let mut text = number[..number.len() - unsigned.len()].to_owned();
    for (position, digit) in whole.chars().enumerate() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_keeps_whole_digits_and_a_report_does_not() {
        let numbers = [
            216_277.000_28,
            1_234_567.89,
            0.012_345_678,
            -999.999_99,
            1.234_567_89e20,
            f64::INFINITY,
        ];
        assert_eq!(
            numbers.map(|one| Digits::ANSWER.number(one)),
            [
                "216,277",
                "1,234,568",
                "0.0123457",
                "-1,000",
                "1.23457e20",
                "inf"
            ]
        );
        assert_eq!(
            numbers.map(|one| Digits::REPORT.number(one)),
            ["216,000", "1,230,000", "0.0123", "-1,000", "1.23e20", "∞"]
        );
        assert_eq!(
            Digits::REPORT.value(&Value::Count("98765432109876543210".to_owned()), false),
            "9.87e19"
        );
    }

    #[test]
    fn no_chance_is_rounded_to_impossible_or_sure() {
        let chances = [0.0, 1e-9, 0.612_667_087_148, 0.999_999_99, 1.0];
        assert_eq!(
            chances.map(|one| Digits::REPORT.chance(one)),
            ["0%", "1e-7%", "61.3%", "over 99.9%", "100%"]
        );
        assert_eq!(
            chances.map(|one| Digits::TABLE.chance(one)),
            ["0", "1e-9", "0.6127", "0.99999999", "1"]
        );
    }

    #[test]
    fn numbers_that_differ_can_be_told_apart() {
        assert_eq!(
            Digits::ANSWER
                .telling_apart([100.0, 99.999_999_4])
                .number(99.999_999_4),
            "99.999999"
        );
    }
}
