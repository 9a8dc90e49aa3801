//! A mistake that depends on an argument is shown both in the template and at the instance.

use std::sync::Arc;

use crate::check::names::unknown_node;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::model::{Frame, Model, NodeId};
use crate::syntax::ast::{Target, Value, ValueKind};

/// If `name` is a parameter, points at it and at its argument, unless the diagnostic does so already.
pub(in crate::check) fn blame_name(
    mut diagnostic: Diagnostic,
    frame: Frame,
    name: Span,
) -> Diagnostic {
    let (Some(argument), Some(instance)) = (frame.argument_place(name), frame.instance()) else {
        return diagnostic;
    };
    let parameter = quoted(frame.file.text(name).split('.').next().unwrap_or_default());
    let used = frame.file.at(name);
    if !points_at(&diagnostic, &used) {
        diagnostic = diagnostic.also(used, format!("the template uses it here, as {parameter}"));
    }
    if !points_at(&diagnostic, &argument) {
        let label = format!("in {}, {parameter} stands for this", quoted(&instance.name));
        diagnostic = diagnostic.also(argument, label);
    }
    diagnostic
}

/// [`blame_name`] for each name in a value.
pub(in crate::check) fn blame_value(
    mut diagnostic: Diagnostic,
    frame: Frame,
    value: Value,
) -> Diagnostic {
    for name in frame.file.tree.names_in(value) {
        diagnostic = blame_name(diagnostic, frame, name);
    }
    diagnostic
}

/// [`blame_name`] for the member at `position` among the children and counters of `gate`.
pub(in crate::check) fn blame_member(
    diagnostic: Diagnostic,
    model: &Model,
    gate: NodeId,
    position: usize,
) -> Diagnostic {
    let (frame, member) = model.written_member(gate, position);
    match member.target {
        Target::Named(name) => blame_name(diagnostic, frame, name),
        Target::Declared(_) | Target::Broken => diagnostic,
    }
}

fn points_at(diagnostic: &Diagnostic, place: &Place) -> bool {
    let mut places = diagnostic.labels().iter().map(|label| &label.place);
    places.any(|own| Arc::ptr_eq(&own.source, &place.source) && own.span.contains(place.span))
}

/// Says that the argument at `place`, with which `path` starts, leads to no node.
pub(in crate::check) fn unknown_argument(
    model: &Model,
    frame: Frame,
    path: Span,
    place: Place,
) -> Diagnostic {
    let written = quoted(place.source.slice(place.span));
    let kind = frame.argument(path).map(|argument| argument.value.kind);
    let diagnostic = if kind != Some(ValueKind::Name) {
        Diagnostic::error(Code::BadArguments, format!("{written} is not a node"))
            .at(place, "expected the name of a node")
            .with_help("give the arguments in the order of the template's parameters")
    } else if frame.file.segments(path).len() > 1 {
        let name = quoted(frame.full_name(path).unwrap_or_default());
        Diagnostic::error(Code::UnknownName, format!("there is no node called {name}"))
            .at(place, "this has no node with that name inside it")
    } else {
        unknown_node(model, place)
    };
    blame_name(diagnostic, frame, path)
}
