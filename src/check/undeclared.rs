//! Reports a bare name in a gate that nothing declares. Commas are optional there, so any stray word ends up as one.

use std::borrow::Cow;

use super::names::{suggest, unknown, with_paths};
use crate::diagnostic::wording::{likeliest, listed, quoted};
use crate::diagnostic::{Diagnostic, Place, Span};
use crate::model::{Kind, Model, NodeId, Origin, Side};
use crate::syntax::ast::{Member, Target};
use crate::syntax::{File, foreign_word};

/// How many nodes are looked at to tell which side a gate is on.
const MOST_VISITED: usize = 100;

/// How many nodes before the gate the search for a likely name starts. In a huge model, those declared nearby are
/// the likeliest to be meant.
const NEARBY: usize = 10_000;

/// `position` is that of the name in the braces of `list`, which is `gate` or an addition to it.
pub(super) fn undeclared(
    model: &Model,
    gate: NodeId,
    list: Origin,
    position: usize,
    place: Place,
) -> Diagnostic {
    let (file, syntax) = model.written(list);
    let members = file.tree.members_of(syntax);
    let name = file.text(place.span);
    let mut diagnostic = unknown_near(model, gate, list, place.clone());

    // No declaration could give it a path.
    if name.contains('.') {
        return diagnostic;
    }

    // Before another word, it may be meant as a keyword.
    if let Some(next) = members.get(position + 1)
        && has_only_spaces_between(file, place.span, next)
    {
        if let Some(help) = foreign_word(name) {
            return diagnostic.without_fixes().with_help(help);
        }
        if name.eq_ignore_ascii_case("planned") {
            let help =
                "write `planned` on its own line at the top level, as in `planned mfa, @wishlist`";
            return diagnostic.without_fixes().with_help(help);
        }
        if name.eq_ignore_ascii_case("semantics") {
            return diagnostic
                .without_fixes()
                .with_help("write `semantics routes` at the top level");
        }
        let keywords = keywords_like(name);
        if !keywords.is_empty() {
            return suggest(diagnostic.without_fixes(), &place, &keywords);
        }
    }

    // After another word, it may follow a misspelt keyword, or be the second half of a name.
    if let Some(previous) = word_before(file, members, position) {
        let word = file.text(previous);
        let is_declared = model.node(&file.name(previous)).is_some();
        if !is_declared && !keywords_like(word).is_empty() {
            let help = format!(
                "fix {} first; it may be the keyword that declares this name",
                quoted(word)
            );
            return diagnostic.without_fixes().with_help(help);
        }
        if diagnostic.help().is_none() && foreign_word(word).is_none() {
            let joined = quoted(format!("{word}_{name}"));
            diagnostic = diagnostic.with_help(format!(
                "a name cannot contain spaces: if this is part of the name before it, write {joined}"
            ));
        }
    }

    let mut side = likely_side(model, gate);
    if members[position].is_counter {
        side = side.map(Side::opposite);
    }
    offer_declarations(diagnostic, name, side, &place)
}

fn unknown_near(model: &Model, gate: NodeId, list: Origin, place: Place) -> Diagnostic {
    let nearby = model.ids().skip(gate.index().saturating_sub(NEARBY));
    let others = nearby.filter(|&node| node != gate);
    let mut locals = Vec::new();
    if let Some(template) = model.frame_of(list.scope).template() {
        locals.extend(template.locals.keys().map(Cow::from));
        locals.sort_unstable();
    }
    let known = locals
        .into_iter()
        .chain(others.filter_map(|node| model.name(node)));
    with_paths(model, unknown("node", place.clone(), known), &place)
}

/// Offers to declare the name as a leaf of this side, or of either.
fn offer_declarations(
    mut diagnostic: Diagnostic,
    name: &str,
    side: Option<Side>,
    place: &Place,
) -> Diagnostic {
    let declarations = match side {
        Some(Side::Attacker) => vec![format!("step {name}")],
        Some(Side::Defender) => vec![format!("defence {name}")],
        None => vec![format!("step {name}"), format!("defence {name}")],
    };
    if diagnostic.help().is_none() {
        let choice = listed(declarations.iter().map(quoted), "or");
        diagnostic = diagnostic.with_help(format!("to declare it here, write {choice}"));
    }
    for declaration in declarations {
        let title = format!("Declare `{declaration}` here");
        diagnostic = diagnostic.with_fix(title, place.clone(), declaration);
    }
    diagnostic
}

/// The keywords that can stand before a name, and that `word` may be a misspelling of.
fn keywords_like(word: &str) -> Vec<&'static str> {
    let mut keywords = likeliest(word, ["step", "defence", "defense", "counter"]);
    if keywords.contains(&"defence") {
        keywords.retain(|&keyword| keyword != "defense");
    }
    keywords
}

/// The heading of the member before the one at `position`, if only spaces separate the two.
fn word_before(file: &File, members: &[Member], position: usize) -> Option<Span> {
    let previous = members[..position].last()?;
    let word = file.tree.member_heading(previous);
    has_only_spaces_between(file, word, &members[position]).then_some(word)
}

fn has_only_spaces_between(file: &File, word: Span, next: &Member) -> bool {
    let gap = Span::between(word.end, next.start);
    file.text(gap).chars().all(|c| c == ' ' || c == '\t')
}

/// The side of some leaf among the gate's descendants. The gates' own sides are not known yet.
fn likely_side(model: &Model, gate: NodeId) -> Option<Side> {
    let mut waiting = vec![gate];
    for _ in 0..MOST_VISITED {
        let node = waiting.pop()?;
        match model.kind(node) {
            Kind::Step | Kind::Sand => return Some(Side::Attacker),
            Kind::Defence => return Some(Side::Defender),
            Kind::Or | Kind::And | Kind::AtLeast(_) => {}
        }
        let (file, syntax) = model.syntax(node);
        let scope = model.origins[node].scope;
        for member in file.tree.members_of(syntax).iter().take(MOST_VISITED) {
            if member.is_counter {
                continue;
            }
            match member.target {
                Target::Declared(node) => waiting.extend(model.id_at(Origin { scope, node })),
                Target::Named(path) => {
                    let name = model.frame_of(scope).full_name(path);
                    waiting.extend(name.and_then(|name| model.node(&name)));
                }
                Target::Broken => {}
            }
        }
    }
    None
}
