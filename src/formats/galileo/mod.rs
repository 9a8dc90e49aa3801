//! The Galileo format of fault trees, as attack-tree tools extend it.

mod read;
mod write;

pub(super) use read::{has_top_level, read};
pub(crate) use write::write;

/// Each key of a leaf, with the attribute that it becomes and that attribute's domain.
const KEYS: [(&str, &str, &str); 4] = [
    ("prob", "prob", "max_probability"),
    ("cost", "cost", "min_cost"),
    ("time", "time", "min_time"),
    ("lambda", "duration", "duration"),
];
