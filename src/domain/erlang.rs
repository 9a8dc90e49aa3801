//! Both tails of the Erlang distribution, to full precision for any number of stages.
//!
//! k stages are done by the time at which x are expected exactly when a Poisson count of mean x is at least k. The
//! smaller tail of that count is summed term by term. Its first term follows Loader, "Fast and Accurate Computation of
//! Binomial Probabilities", which avoids subtracting the huge logarithms of x^k and k!.

use std::f64::consts::TAU;

use super::Chance;

/// The coefficients of 1/n⁹, 1/n⁷ and so on down to 1/n, in Stirling's series for ln(n!).
const STIRLING_SERIES: [f64; 5] = [
    1.0 / 1188.0,
    -1.0 / 1680.0,
    1.0 / 1260.0,
    -1.0 / 360.0,
    1.0 / 12.0,
];

/// The probability that `stages` are done when `expected` are on average.
pub(super) fn done(stages: f64, expected: f64) -> Chance {
    if expected.is_infinite() {
        return Chance::uncertain(1.0, 0.0);
    }
    if expected < stages {
        let yes = poisson(stages, expected) * series(|step| expected / (stages + step));
        Chance::uncertain(yes, 1.0 - yes)
    } else {
        let no = poisson(stages - 1.0, expected) * series(|step| (stages - step) / expected);
        Chance::uncertain(1.0 - no, no)
    }
}

/// 1 + r(1) + r(1) r(2) + ..., for ratios that fall from below 1.
fn series(ratio: impl Fn(f64) -> f64) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    let mut step = 1.0;
    while term > sum * 1e-19 {
        term *= ratio(step);
        sum += term;
        step += 1.0;
    }
    sum
}

/// The probability that a Poisson count of this mean is exactly `count`.
fn poisson(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        return (-mean).exp();
    }
    (-stirling_error(count) - deviance(count, mean)).exp() / (TAU * count).sqrt()
}

/// ln(n!) less Stirling's approximation of it.
fn stirling_error(n: f64) -> f64 {
    if n < 16.0 {
        let factorial: f64 = (1..=n as u32).map(f64::from).product();
        return (factorial * n.exp() / (n.powf(n) * (TAU * n).sqrt())).ln();
    }
    let mut sum = 0.0;
    for coefficient in STIRLING_SERIES {
        sum = coefficient + sum / (n * n);
    }
    sum / n
}

/// count × ln(count / mean) + mean - count, by a series where those terms would cancel.
fn deviance(count: f64, mean: f64) -> f64 {
    let closeness = (count - mean) / (count + mean);
    if closeness.abs() >= 0.5 {
        return count * (count / mean).ln() + mean - count;
    }
    let mut sum = (count - mean) * closeness;
    let mut power = 2.0 * count * closeness;
    for odd in (3..100).step_by(2) {
        power *= closeness * closeness;
        let next = sum + power / f64::from(odd);
        if next == sum {
            break;
        }
        sum = next;
    }
    sum
}
