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

/// An error bound with two significant digits, and no smaller than it was.
pub fn rounded_up(error: f64) -> f64 {
    let nearest = rounded_to(error, 2);
    if nearest >= error { nearest } else { rounded_to(nearest + 10_f64.powf(error.log10().floor() - 1.0), 2) }
}

/// An estimate, with as many decimals as its error has.
pub fn show_estimate(value: f64, error: f64) -> String {
    let decimals = (1.0 - error.log10().floor()).clamp(0.0, 12.0) as usize;
    format!("{value:.decimals$} ± {}", show(error))
}

pub fn show(value: f64) -> String {
    crate::syntax::literal::write_number(rounded(value))
}
