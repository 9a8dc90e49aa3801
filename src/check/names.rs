//! Reports about names that are unknown, or declared twice.

use super::standard::is_standard;
use crate::diagnostic::wording::{likeliest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::Model;

/// How many names are searched for a suggestion, so that a huge model's errors come quickly.
pub(super) const MOST_CANDIDATES: usize = 20_000;
const MOST_FIXES: usize = 12;

/// Says that no `noun` has the name at `place`, and suggests one of the `known` names.
pub(crate) fn unknown<T: AsRef<str>>(
    noun: &str,
    place: Place,
    known: impl IntoIterator<Item = T>,
) -> Diagnostic {
    let name = place.source.slice(place.span);
    let message = format!("there is no {noun} called {}", quoted(name));
    let diagnostic =
        Diagnostic::error(Code::UnknownName, message).at(place.clone(), "not declared");

    let known: Vec<T> = known.into_iter().take(MOST_CANDIDATES).collect();
    let meant = likeliest(name, &known);
    if !meant.is_empty() {
        return suggest(diagnostic, &place, &meant);
    }
    // A model has too many nodes for a list of them to help.
    if noun == "node" || known.is_empty() {
        return diagnostic;
    }
    let choice = listed(known.iter().map(quoted), "or");
    diagnostic.with_help(format!("you can use {choice}"))
}

pub(super) fn unknown_node(model: &Model, place: Place) -> Diagnostic {
    let known = model.ids().filter_map(|node| model.name(node));
    with_paths(model, unknown("node", place.clone(), known), &place)
}

/// Better help for the unknown node at `place`, where templates or a path are the cause.
pub(super) fn with_paths(model: &Model, diagnostic: Diagnostic, place: &Place) -> Diagnostic {
    let name = place.source.slice(place.span);
    if let Some(template) = model
        .templates
        .iter()
        .find(|template| template.name == name)
        && !template.is_block
    {
        let instance = quoted(format!("NAME = {name}(ARGUMENTS)"));
        let help = format!("this is a template; make a node from it with {instance}");
        return diagnostic.without_fixes().with_help(help);
    }
    if let Some((owner, last)) = name.rsplit_once('.')
        && let Some(owner) = model.node(owner)
    {
        if model.kind(owner).is_leaf() && model.attribute(last).is_some() {
            let help = format!(
                "to change this value in a query, write {}",
                quoted(format!("with {name} = VALUE"))
            );
            return diagnostic.without_fixes().with_help(help);
        }
        if model.declarations(owner).count() == 1 && model.node(last).is_some() {
            let diagnostic = suggest(diagnostic.without_fixes(), place, &[last]);
            return diagnostic.with_note("only the nodes of an instance have paths");
        }
    }
    if model
        .instances()
        .any(|(_, instance)| instance.name == name && model.templates[instance.template].is_block)
    {
        let help = "this instance of a block template is not a node; name one of the gates that it adds to";
        return diagnostic.without_fixes().with_help(help);
    }
    let ending = format!(".{name}");
    let names = model
        .ids()
        .take(MOST_CANDIDATES)
        .filter_map(|node| model.name(node));
    let paths: Vec<_> = names.filter(|path| path.ends_with(&ending)).collect();
    if paths.is_empty() {
        return diagnostic;
    }
    suggest(diagnostic.without_fixes(), place, &paths)
}

pub(super) fn unknown_attribute(model: &Model, place: Place) -> Diagnostic {
    let known = model
        .declared_attributes()
        .map(|(_, attribute)| &attribute.name);
    unknown("attribute", place, known)
}

/// Offers each of `meant` as a replacement for the text at `place`.
pub(super) fn suggest<T: AsRef<str>>(
    mut diagnostic: Diagnostic,
    place: &Place,
    meant: &[T],
) -> Diagnostic {
    for text in meant.iter().take(MOST_FIXES) {
        let text = text.as_ref();
        diagnostic = diagnostic.with_fix(format!("Change to `{text}`"), place.clone(), text);
    }
    let choice = listed(meant.iter().map(quoted), "or");
    diagnostic.with_help(format!("did you mean {choice}?"))
}

pub(super) fn duplicate(noun: &str, first: Place, again: Place) -> Diagnostic {
    let name = quoted(again.source.slice(again.span));
    let message = format!("the {noun} {name} is declared twice");
    // Point at the declaration that the user can edit.
    let (own, other) = if is_standard(again.source.name()) {
        (&first, &again)
    } else {
        (&again, &first)
    };
    if is_standard(other.source.name()) {
        let library = other.source.name();
        return Diagnostic::error(Code::DuplicateName, message)
            .at(own.clone(), "declared here")
            .also(other.clone(), "the standard library declares it too")
            .with_help(format!(
                "rename or remove yours, or save the output of `atl explain {library}`, \
                edit it and import that copy"
            ));
    }
    Diagnostic::error(Code::DuplicateName, message)
        .also(first, "first declared here")
        .at(again, "declared again here")
}
