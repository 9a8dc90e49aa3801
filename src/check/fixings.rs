//! Resolves the names and tags after `given`, `blocked`, `without` and `with`.

use std::collections::BTreeSet;

use super::names::{MOST_CANDIDATES, suggest, unknown_node};
use crate::diagnostic::wording::{likeliest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::model::{Fixed, Kind, Model, NodeId, Side};
use crate::syntax::File;
use crate::syntax::ast::Fixing;

/// The nodes that the name or tag at `target` fixes. A tag's nodes on the other side are skipped.
pub(super) fn nodes(
    model: &Model,
    file: &File,
    fixing: Fixing,
    target: Span,
) -> Result<Vec<NodeId>, Diagnostic> {
    let mut nodes = named_nodes(model, &file.name(target), file.at(target))?;
    nodes.retain(|&node| model.side(node) == side_of(fixing));
    if nodes.is_empty() {
        return Err(wrong_side(fixing, &file.name(target), file.at(target)));
    }
    let has_gate = nodes.iter().any(|&node| !model.kind(node).is_leaf());
    if has_gate && side_of(fixing) == Side::Defender {
        let mut defences = defences_within(model, &nodes);
        // A gate that is false takes its defences out of the tree, but would leave their effects.
        if fixing == Fixing::Without {
            let with_effects: BTreeSet<NodeId> =
                model.effects().map(|(_, effect)| effect.defence).collect();
            defences.retain(|defence| with_effects.contains(defence));
        }
        nodes.extend(defences);
    }
    Ok(nodes)
}

/// The node with this name, or those with this tag. There is at least one.
pub(super) fn named_nodes(
    model: &Model,
    word: &str,
    place: Place,
) -> Result<Vec<NodeId>, Diagnostic> {
    if !word.starts_with('@') {
        return match model.node(word) {
            Some(node) => Ok(vec![node]),
            None => Err(unknown_name(model, word, place)),
        };
    }
    let tagged: Vec<NodeId> = nodes_tagged(model, word).collect();
    if tagged.is_empty() {
        return Err(unknown_tag(model, word, place));
    }
    Ok(tagged)
}

/// The defences among `tops`, and below them through children, in ascending order.
pub(super) fn defences_within(model: &Model, tops: &[NodeId]) -> Vec<NodeId> {
    let mut seen = BTreeSet::new();
    let mut waiting = tops.to_vec();
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            waiting.extend_from_slice(model.children(node));
        }
    }
    seen.retain(|&node| model.kind(node) == Kind::Defence);
    seen.into_iter().collect()
}

fn side_of(fixing: Fixing) -> Side {
    match fixing {
        Fixing::Given | Fixing::Blocked => Side::Attacker,
        Fixing::Without | Fixing::With => Side::Defender,
    }
}

fn nodes_tagged(model: &Model, tag: &str) -> impl Iterator<Item = NodeId> {
    model
        .ids()
        .filter(move |&node| model.tags(node).any(|own| own == tag))
}

fn wrong_side(fixing: Fixing, word: &str, place: Place) -> Diagnostic {
    let side = side_of(fixing);
    let message = format!("`{}` accepts only {} nodes", fixing.keyword(), side.owner());
    let label = format!("{} is {}", quoted(word), side.opposite().owner());
    let help = match fixing {
        Fixing::Given | Fixing::Blocked => {
            "`without` removes a defence, and `with` puts a planned one in place"
        }
        Fixing::Without => "use `blocked` to take a step away from the attacker",
        Fixing::With => {
            "`given` grants the attacker a step, and `with STEP.ATTRIBUTE = VALUE` changes its value"
        }
    };
    Diagnostic::error(Code::WrongSide, message)
        .at(place, label)
        .with_help(help)
}

/// The name may be a tag without its `@`.
fn unknown_name(model: &Model, name: &str, place: Place) -> Diagnostic {
    let problem = unknown_node(model, place.clone());
    let tag = format!("@{name}");
    if nodes_tagged(model, &tag).next().is_none() {
        return problem;
    }
    suggest(problem.without_fixes(), &place, &[tag])
}

fn unknown_tag(model: &Model, tag: &str, place: Place) -> Diagnostic {
    let message = format!("no node has the tag {}", quoted(tag));
    let problem = Diagnostic::error(Code::UnknownName, message).at(place.clone(), "unknown tag");
    let known: BTreeSet<_> = model.ids().flat_map(|node| model.tags(node)).collect();

    let mut narrower: Vec<&str> = Vec::new();
    for known in &known {
        if let Some(rest) = known.strip_prefix(tag)
            && rest.starts_with(['.', '-'])
        {
            narrower.push(known);
        }
    }
    if !narrower.is_empty() {
        let all = listed(narrower.iter().map(quoted), "and");
        let title = "Name each tag that starts like this";
        return problem
            .with_help(format!("a tag must match in full, so name {all}"))
            .with_fix(title, place, narrower.join(", "));
    }

    let name = tag.trim_start_matches('@');
    if model.node(name).is_some() {
        return suggest(problem, &place, &[name]);
    }
    let meant = likeliest(tag, known.iter().take(MOST_CANDIDATES));
    if meant.is_empty() {
        return problem;
    }
    suggest(problem, &place, &meant)
}

/// Keeps one fixing for each node. Its own name is an exception to a tag or a gate; any other disagreement is an error.
pub(super) fn settle(model: &Model, file: &File, fixed: &mut Vec<Fixed>) -> Result<(), Diagnostic> {
    fixed.sort_by_key(|fixed| (fixed.node, is_indirect(model, file, fixed)));
    let outcome = check_agreement(model, file, fixed);
    fixed.dedup_by_key(|fixed| fixed.node);
    outcome
}

fn is_indirect(model: &Model, file: &File, fixed: &Fixed) -> bool {
    model.name(fixed.node) != Some(file.name(fixed.place.span))
}

/// `fixed` is sorted by node, and for one node has its own name first.
fn check_agreement(model: &Model, file: &File, fixed: &[Fixed]) -> Result<(), Diagnostic> {
    for of_one_node in fixed.chunk_by(|a, b| a.node == b.node) {
        let first = &of_one_node[0];
        for other in &of_one_node[1..] {
            let is_exception = is_indirect(model, file, other) != is_indirect(model, file, first);
            if other.fixing != first.fixing && !is_exception {
                return Err(contradiction(model, first, other));
            }
        }
    }
    Ok(())
}

fn contradiction(model: &Model, first: &Fixed, other: &Fixed) -> Diagnostic {
    let both = match side_of(first.fixing) {
        Side::Attacker => "given and blocked",
        Side::Defender => "put in place and removed",
    };
    let message = format!("{} is both {both}", model.mention(other.node));
    let label = |fixed: &Fixed| match fixed.fixing {
        Fixing::Given => "given here",
        Fixing::Blocked => "blocked here",
        Fixing::With => "put in place here",
        Fixing::Without => "removed here",
    };
    Diagnostic::error(Code::BadQuery, message)
        .also(first.place.clone(), label(first))
        .at(other.place.clone(), label(other))
        .with_help(
            "remove one of them; to make an exception to a tag or a gate, name the node itself",
        )
}
