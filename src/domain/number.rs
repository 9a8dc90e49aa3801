//! How doubles are compared and shown, so that 0.1 + 0.2 is 0.3.

use std::cmp::Ordering;

/// Values within this relative distance count as equal.
pub const TOLERANCE: f64 = 1e-12;

pub fn compare(a: f64, b: f64) -> Ordering {
    let is_close = a == b || (a.is_finite() && b.is_finite() && (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()));
    if is_close { Ordering::Equal } else { a.total_cmp(&b) }
}

pub fn rounded_to(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().ok().filter(|r: &f64| r.is_finite()).unwrap_or(value) + 0.0
}

/// The value as it is given out: with 12 significant digits.
pub fn rounded(value: f64) -> f64 {
    rounded_to(value, 12)
}

pub fn show(value: f64) -> String {
    crate::syntax::literal::write_number(rounded(value))
}
