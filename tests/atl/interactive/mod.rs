//! The REPL, the language server and the editors.

mod editors;
mod lsp;
mod repl;
#[cfg(unix)]
mod terminal;
