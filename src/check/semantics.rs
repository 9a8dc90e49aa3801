//! Reads the `semantics` line, and offers it where it would remove an error.

use super::items;
use super::names::suggest;
use super::reporter::Reporter;
use crate::diagnostic::wording::{likeliest, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::model::Semantics;
use crate::syntax::File;
use crate::syntax::ast::ItemKind;

const ROUTES: &str = "routes";

/// A line in any file counts. So does one with a wrong word, or each cycle would be a follow-on error.
pub(super) fn read(files: &[File], report: &mut Reporter) -> Semantics {
    let mut semantics = Semantics::Paper;
    for (file, item) in items(files) {
        let ItemKind::Semantics(word) = item.kind else {
            continue;
        };
        semantics = Semantics::Routes;
        if !file.text(word).eq_ignore_ascii_case(ROUTES) {
            report.error(file, word, unknown_semantics);
        }
    }
    semantics
}

fn unknown_semantics(place: Place) -> Diagnostic {
    let word = place.source.slice(place.span);
    let message = format!("there is no semantics called {}", quoted(word));
    let diagnostic =
        Diagnostic::error(Code::UnknownName, message).at(place.clone(), "expected `routes`");
    if !likeliest(word, &[ROUTES]).is_empty() {
        return suggest(diagnostic, &place, &[ROUTES]);
    }
    diagnostic.with_help(
        "write `semantics routes` to allow cycles, or remove the line for the default semantics",
    )
}

/// Gives an error its `help`, followed by the offer of the line, which would `bring` something about.
pub(super) fn offer_routes(diagnostic: Diagnostic, help: &str, bring: &str) -> Diagnostic {
    let source = diagnostic.primary().map(|label| label.place.source.clone());
    // A file in another format has no place for the line.
    let Some(source) = source.filter(|source| !source.is_translated()) else {
        return diagnostic.with_help(help);
    };
    diagnostic
        .with_help(format!(
            "{help}; or add the line `semantics routes`, {bring}"
        ))
        .with_fix(
            "Add `semantics routes`",
            source.at(Span::point(0)),
            format!("semantics routes{}", source.newline()),
        )
}
