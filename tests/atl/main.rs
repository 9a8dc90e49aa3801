//! The integration tests, in one binary. Those marked `ignore` need other programs, and `.ci/run` runs them.

mod answers;
mod commands;
mod formats;
mod interactive;
mod language;
mod oracle;
mod project;
mod stress;
mod support;
