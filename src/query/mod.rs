//! Binds a query, picks the algorithm, and returns an answer of one of a few shapes. Also the checks that need the
//! engine.
//!
//! Each function of the query language is a file in `functions`, which implements [`question::Question`].

mod algorithm;
mod answer;
mod arguments;
mod assertion;
mod attack;
mod bind;
mod curves;
mod digits;
mod evaluator;
mod factors;
mod failure;
mod fallback;
mod fallible_defences;
mod fields;
mod functions;
mod new_attacks;
mod obstacles;
mod overtaken;
mod overview;
mod precision;
mod question;
mod review;
mod run;
mod scenario;
mod shape;
mod solver;
#[cfg(test)]
mod tests;
mod uncertainty;
mod unused_order;
mod value;

pub use algorithm::Algorithm;
pub(crate) use answer::Answer;
pub(crate) use arguments::Function;
pub(crate) use assertion::Verdict;
pub(crate) use attack::{Attack, Factor, Precedence};
pub(crate) use bind::Query;
pub(crate) use digits::{Digits, grouped};
pub(crate) use evaluator::{Evaluator, Monitor};
pub(crate) use failure::{BestSoFar, Failed};
pub(crate) use fields::{Cell, Field};
pub(crate) use functions::FUNCTIONS;
pub(crate) use new_attacks::{NewAttacks, Top};
pub(crate) use shape::{Column, Entry, Extent, Role, Row, Shape, Single, Witness};
pub use value::Value;
