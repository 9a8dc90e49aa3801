//! The options that stand for the clauses `of` and `as`.

use crate::check::{Binder, sand_cycles};
use crate::diagnostic::{Diagnostic, Source};
use crate::model::{Clauses, Model};
use crate::syntax::parse_clauses;

/// Merged with their profiles, of which a later one overrides an earlier one.
pub(super) fn clauses(
    model: &Model,
    of: Option<&str>,
    profiles: &[String],
) -> Result<Clauses, Vec<Diagnostic>> {
    let mut layers = Vec::new();
    let options = of.map(|node| ("of", node)).into_iter();
    for (keyword, name) in options.chain(
        profiles
            .iter()
            .rev()
            .map(|profile| ("as", profile.as_str())),
    ) {
        let (file, written) = parse_clauses(Source::new(
            format!("<--{keyword}>"),
            format!("{keyword} {name}"),
        ))?;
        layers.push(Binder { model, file: &file }.sound_clauses(&written)?);
    }
    let clauses = Clauses::merged(model, &Vec::from_iter(&layers));
    if let Some((top, _)) = clauses.goal {
        let cycles = sand_cycles(model, top);
        if !cycles.is_empty() {
            return Err(cycles);
        }
    }
    Ok(clauses)
}
