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
//! [`Model`] is the place to start, and [`Loader`] reads files with more choices. The `atl` command is built on this
//! interface, and `examples/gate.rs` is a small program that uses it. The `docs` folder describes the language and the
//! queries.
//!
//! | feature | adds |
//! | --- | --- |
//! | none | reading, checking and queries |
//! | `render` | answers as text, JSON and CSV; reports, pictures, exports and diffs |
//! | `cli`, the default | `render`, and the `atl` command |

// The core has parts that only the command calls. The default build finds the code that is really dead.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod check;
mod diagnostic;
mod disk;
mod domain;
mod engine;
mod formats;
mod host;
mod load;
mod model;
mod query;
mod syntax;

#[cfg(feature = "render")]
mod diff;
#[cfg(feature = "render")]
mod export;
#[cfg(feature = "render")]
mod render;
#[cfg(feature = "render")]
mod report;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod completion;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod terminal;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use diagnostic::{Diagnostic, Label, Severity};
