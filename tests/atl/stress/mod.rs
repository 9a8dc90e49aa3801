//! Input that is huge, hard or damaged.

mod large;
mod limits;
mod robustness;
