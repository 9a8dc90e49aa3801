//! Finds the gate of each `or NAME += { MEMBERS }`.

use super::names::unknown_node;
use super::reporter::Reporter;
use super::templates::{blame_name, unknown_argument};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Kind, Model, NodeId, Origin};
use crate::syntax::literal::write_string;
use crate::syntax::token::Token;
use crate::syntax::{File, ast};

/// `additions` are those that declare no gate.
pub(super) fn attach(model: &mut Model, additions: &[Origin], report: &mut Reporter) {
    for &addition in additions {
        match gate_of(model, addition, report) {
            Some(gate) => model.additions.entry(gate).or_default().push(addition),
            // Its members are now in no gate.
            None => report.is_complete = false,
        }
    }
    if model.additions.is_empty() {
        return;
    }
    for gate in model.ids() {
        warn_of_other_labels(model, gate, report);
    }
}

/// Reports an addition that has another keyword than `or`, or no name.
pub(super) fn check_heading(file: &File, addition: &ast::Node, report: &mut Reporter) {
    let keyword = file.first_token(addition.operator).map(|first| first.token);
    if keyword != Some(Token::Or) {
        report.error(file, addition.operator, |place| {
            Diagnostic::error(Code::BadAddition, "only an `or` can be added to")
                .at(place, "expected `or`")
                .with_help(ONLY_OR)
        });
    } else if addition.name().is_none() {
        report.error(file, addition.operator, |place| {
            Diagnostic::error(Code::BadAddition, "this addition names no gate")
                .at(place, "expected a name after this")
                .with_help("write `or NAME += { MEMBERS }`")
        });
    }
}

const ONLY_OR: &str = "a new child of an `or` is one more way in, but in any other gate it would change the ways \
    that exist; write all members in the gate's own braces";

fn gate_of(model: &Model, addition: Origin, report: &mut Reporter) -> Option<NodeId> {
    let frame = model.frame_of(addition.scope);
    let (file, syntax) = model.written(addition);
    let path = syntax.name()?;
    let Some(gate) = model.node(&frame.full_name(path)?) else {
        match frame.argument(path) {
            Some(argument) => {
                let file = model.frame_of(argument.scope).file;
                report.unknown(file, argument.value.span, |place| {
                    unknown_argument(model, frame, path, place)
                });
            }
            None => report.unknown(file, path, |place| unknown_node(model, place)),
        }
        return None;
    };
    if model.kind(gate) == Kind::Or {
        return Some(gate);
    }
    // A wrong keyword has its error already.
    if file
        .first_token(syntax.operator)
        .is_some_and(|first| first.token == Token::Or)
    {
        report.forward(
            file,
            blame_name(not_an_or(model, gate, file.at(path)), frame, path),
        );
    }
    None
}

fn not_an_or(model: &Model, node: NodeId, place: Place) -> Diagnostic {
    let name = model.mention(node);
    let keyword = quoted(model.kind(node).keyword());
    let help = format!("rename the {keyword}, and make it a member of an `or` called {name}");
    Diagnostic::error(
        Code::BadAddition,
        format!("{name} is not an `or`, so nothing can be added to it"),
    )
    .at(place, "this must name an `or`")
    .also(model.place(node), format!("declared with {keyword}"))
    .with_help(help)
}

fn warn_of_other_labels(model: &Model, gate: NodeId, report: &mut Reporter) {
    let additions = model.additions_to(gate);
    if additions.is_empty() {
        return;
    }
    let label_at = |origin: Origin| {
        let (file, syntax) = model.written(origin);
        syntax
            .label()
            .map(|span| (file.string(span), file.at(span)))
    };
    let Some((label, first)) = model.labelling_origin(gate).and_then(label_at) else {
        return;
    };
    for (other, place) in additions.iter().copied().filter_map(label_at) {
        if other != label && report.is_first_at([place.clone()]) {
            report.sink.warning(|| {
                let message = format!(
                    "{} already has the label {}",
                    model.mention(gate),
                    quoted(write_string(&label))
                );
                Diagnostic::warning(Code::Unused, message)
                    .at(place, "this label is never shown")
                    .also(first.clone(), "this one is")
                    .with_help(
                        "remove one of them; to describe a way in, put the label on that member",
                    )
            });
        }
    }
}
