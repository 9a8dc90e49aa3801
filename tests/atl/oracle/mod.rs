//! The definitions of `docs/semantics.md`, evaluated by brute force. It shares no code with the library.

mod assessment;
mod attribute;
mod measure;
mod routes;
mod sample;
mod scenario;
mod set;

pub use assessment::{Assessment, Entry, VALUED};
pub use attribute::{ATTRIBUTES, Attribute, Or};
pub use measure::{MEASURES, Measure};
pub use sample::{Class, Kind, Sample};
pub use scenario::{Limit, Override, Scenario, Scored};
pub use set::{Set, contains, members, set_of, single, subsets};

pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-10 * a.abs().min(b.abs())
}

pub fn compares(value: f64, comparison: &str, bound: f64) -> bool {
    let true_comparisons = if close(value, bound) {
        ["<=", "==", ">="]
    } else if value < bound {
        ["<", "<=", "!="]
    } else {
        [">", ">=", "!="]
    };
    true_comparisons.contains(&comparison)
}
