//! Text to syntax tree, and back. Parsing always yields a tree, however broken the text.
//!
//! `token` lexes, `item_words` finds the keywords that are not reserved, and `parse` feeds the tokens to the grammar,
//! which fills an `ast::Tree`. Text with a mistake takes a longer way: `recovery` repairs the usual ones,
//! `brackets` balances what is open, and `expected` describes the remaining parse errors. All three send their errors
//! to a `Reporter`.

pub(crate) mod ast;
mod brackets;
pub(crate) mod context;
mod decimal;
mod expected;
mod file;
mod format;
mod instance_name;
mod item_words;
pub(crate) mod literal;
mod parse;
mod recovery;
mod reporter;
pub(crate) mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unreachable_pub)]
    grammar,
    "/atl.rs"
);

pub(crate) use decimal::Decimal;
pub(crate) use expected::foreign_word;
pub(crate) use file::File;
pub(crate) use format::format;
pub(crate) use item_words::lex_file;
pub(crate) use parse::{
    is_well_formed, parse, parse_assignment, parse_clauses, parse_query, parse_value,
};
