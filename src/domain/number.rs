//! How doubles are compared and shown, so that 0.1 + 0.2 is 0.3.

use std::cmp::Ordering;

use crate::syntax::{Decimal, literal};

/// Values within this relative distance count as equal.
pub const TOLERANCE: f64 = 1e-12;

/// What a positive value becomes in place of 0 when it underflows, so that "very unlikely" never reads as "impossible".
pub const TINIEST: f64 = 5e-324;

/// A product that is 0 only if a factor is.
#[inline]
pub fn product(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product == 0.0 && a != 0.0 && b != 0.0 {
        TINIEST.copysign(product)
    } else {
        product
    }
}

/// Whether the sum, product or quotient of two ordinary numbers has underflowed or overflowed.
#[inline]
pub fn has_left_range(a: f64, b: f64, result: f64) -> bool {
    !result.is_normal() && a != 0.0 && b != 0.0 && a.is_finite() && b.is_finite()
}

/// The difference of two written numbers. Where it cancels, it is that of their decimals: 1 - 0.999999 is 1e-6.
pub fn difference(a: f64, b: f64) -> f64 {
    let plain = a - b;
    let keeps_its_digits = plain.abs() >= a.abs() / 64.0;
    if keeps_its_digits {
        return plain;
    }
    match (Decimal::shortest(a), Decimal::shortest(b)) {
        (Some(a), Some(b)) => a.minus(&b).unwrap_or(plain),
        _ => plain,
    }
}

/// Orders two values, taking those within the [`TOLERANCE`] as equal.
pub fn compare(a: f64, b: f64) -> Ordering {
    let are_finite = a.is_finite() && b.is_finite();
    let are_close = are_finite && (a - b).abs() <= TOLERANCE * a.abs().max(b.abs());
    if a == b || are_close {
        Ordering::Equal
    } else {
        a.total_cmp(&b)
    }
}

/// The value with this many significant digits, unless that would overflow.
pub fn rounded_to(value: f64, digits: usize) -> f64 {
    let decimals = digits.saturating_sub(1);
    let rounded = match format!("{value:.decimals$e}").parse::<f64>() {
        Ok(rounded) if rounded.is_finite() => rounded,
        _ => value,
    };
    without_negative_zero(rounded)
}

#[inline]
pub(super) fn without_negative_zero(value: f64) -> f64 {
    value + 0.0
}

/// Rounds to the 12 significant digits that answers show.
pub fn rounded(value: f64) -> f64 {
    rounded_to(value, 12)
}

/// An error bound with two significant digits, and no smaller than it was.
pub fn rounded_up(error: f64) -> f64 {
    let nearest = rounded_to(error, 2);
    if nearest >= error {
        return nearest;
    }
    let unit_of_second_digit = 10_f64.powf(exponent(error) - 1.0);
    rounded_to(nearest + unit_of_second_digit, 2)
}

/// The power of ten of the first digit.
fn exponent(value: f64) -> f64 {
    value.log10().floor()
}

/// How many significant digits of `value` reach down to the second of `error`.
pub fn digits_within(value: f64, error: f64) -> usize {
    (exponent(value) - exponent(error) + 2.0).clamp(2.0, 12.0) as usize
}

/// An estimate, with as many decimals as its error has.
pub fn show_estimate(value: f64, error: f64) -> String {
    let decimals = (1.0 - exponent(error)).max(0.0) as usize;
    if decimals > 13 {
        let value = rounded_to(value, digits_within(value, error));
        return format!("{} ± {}", show(value), show(error));
    }
    format!("{value:.*} ± {}", decimals.min(12), show(error))
}

pub fn show(value: f64) -> String {
    literal::write_number(rounded(value))
}
