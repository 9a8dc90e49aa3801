//! The Galileo format of fault trees, as attack-tree tools extend it.

mod gates;
mod leaves;
mod read;
mod settings;
mod tokens;
#[cfg(feature = "render")]
mod write;

pub(super) use read::read;
pub(super) use tokens::has_top_level;
#[cfg(feature = "render")]
pub(crate) use write::write;

/// What the keys of a leaf can say. Each is one attribute in ATL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Property {
    Probability,
    Cost,
    Time,
    Duration,
}

impl Property {
    const ALL: [Property; 4] = [
        Property::Probability,
        Property::Cost,
        Property::Time,
        Property::Duration,
    ];

    /// The name of its attribute.
    fn name(self) -> &'static str {
        match self {
            Property::Probability => "prob",
            Property::Cost => "cost",
            Property::Time => "time",
            Property::Duration => "duration",
        }
    }

    fn domain(self) -> &'static str {
        match self {
            Property::Probability => "max_probability",
            Property::Cost => "min_cost",
            Property::Time => "min_time",
            Property::Duration => "duration",
        }
    }
}
