//! The answers to queries, against brute force, closed forms and each other.

mod digits;
mod durations;
pub mod estimates;
mod long_sequences;
mod networks;
mod properties;
mod ranges;
mod risk;
mod risk_properties;
mod search;
mod semantics;
