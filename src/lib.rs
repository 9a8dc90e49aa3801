//! ATL is a language for attack trees. This crate checks models written in it and answers questions about them
//! exactly: a shared step is paid for once, order counts, and every value comes with the attack behind it.
//!
//! ```
//! use atl::{Model, Value};
//!
//! let model = Model::parse(
//!     "house.atl",
//!     "attribute cost: min_cost
//!      and enter { or { step pick [cost = 3], key } or { key, step climb [cost = 4] } }
//!      step key [cost = 5]",
//! )?;
//! let answer = model.query("cost")?;
//! assert_eq!(answer.value, Some(Value::Number(5.0)));
//! assert_eq!(answer.attack.map(|attack| attack.steps), Some(vec!["key".to_owned()]));
//! # Ok::<(), atl::Error>(())
//! ```
//!
//! [`Model`] is the place to start. The language and the queries are described in the `docs` folder.

mod api;
mod check;
mod cli;
mod completion;
mod diagnostic;
mod disk;
mod domain;
mod engine;
mod formats;
mod load;
mod lsp;
mod model;
mod query;
mod render;
mod repl;
mod syntax;
mod terminal;

pub use api::{Answer, Attack, Curve, Error, Model, Options, Row, format};
#[doc(hidden)]
pub use cli::run_command_line;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use query::{Algorithm, Value};
