//! Finds the items that may not mean what atl reads them as.

use rustc_hash::{FxHashMap, FxHashSet};

use super::caption::{Role, has_word_for_and};
use super::inline::comparable;
use super::keywords::split_key;
use super::{Item, ItemId, Sketch};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Kind;

pub(super) fn report(sketch: &mut Sketch) {
    refuse_marks_between_siblings(sketch);
    warn_of_leaves_named_as_gates(sketch);
    warn_of_repeated_keys(sketch);
    for id in sketch.items.indices() {
        let item = &sketch.items[id];
        if item.caption.role != Role::Attack {
            continue;
        }
        let parts: Vec<ItemId> = sketch.parts(id).collect();
        let ambiguity = if parts.is_empty() {
            leaf_ambiguity(sketch, item)
        } else {
            gate_ambiguity(sketch, item, &parts)
        };
        if let Some([message, label, help]) = ambiguity {
            sketch.warn_guess(item.place.clone(), message, label, help);
        }
    }
}

/// In `a ---|AND| b`, where both have one parent, `a` would become a gate and be lost as a step.
fn refuse_marks_between_siblings(sketch: &mut Sketch) {
    for parent in &sketch.items {
        let siblings: FxHashSet<ItemId> = parent.links.iter().map(|link| link.to).collect();
        for child in &parent.links {
            if let [link] = &sketch.items[child.to].links[..]
                && link.mark.is_some()
                && siblings.contains(&link.to)
            {
                sketch.sink.error(|| {
                    Diagnostic::error(Code::Ambiguous, "a marked edge runs between two siblings")
                        .at(link.place.clone(), "this could join them, or make one a part of the other")
                        .with_help("remove this edge, and put a node with the mark between the two and their parent")
                });
            }
        }
    }
}

/// Those of an outline that are the attacker's.
fn lines<'a>(items: impl IntoIterator<Item = &'a Item>) -> impl Iterator<Item = &'a Item> {
    items.into_iter().filter(|item| {
        item.is_known_by_label && item.caption.role == Role::Attack && !item.caption.text.is_empty()
    })
}

fn warn_of_leaves_named_as_gates(sketch: &mut Sketch) {
    let has_parts = |item: &&Item| {
        item.links
            .iter()
            .any(|link| sketch.items[link.to].caption.role == Role::Attack)
    };
    let gates: FxHashMap<String, &Item> = lines(&sketch.items)
        .filter(has_parts)
        .map(|gate| (comparable(&gate.caption.text), gate))
        .collect();
    for leaf in lines(&sketch.items).filter(|item| !has_parts(item)) {
        if let Some(gate) = gates.get(&comparable(&leaf.caption.text)) {
            sketch.sink.warning(|| {
                Diagnostic::warning(Code::Ambiguous, "this leaf has the label of a gate, and is read as a step of its own")
                    .at(leaf.place.clone(), "the gate's children are not included here")
                    .also(gate.place.clone(), "the gate")
                    .with_help("if it means that gate, repeat its parts here, or import the file and write the gate's name")
            });
        }
    }
}

/// How an item is read, what else it could mean, and how to make that clear.
type Ambiguity = [&'static str; 3];

fn leaf_ambiguity(sketch: &Sketch, leaf: &Item) -> Option<Ambiguity> {
    const ONE_STEP: &str = "this leaf is read as one step";
    let text = &leaf.caption.text;
    let lower = text.to_lowercase();
    let is_withdrawn = |link: &super::Link| sketch.items[link.to].caption.role == Role::Withdrawn;
    let count = |signs: &[&str]| {
        signs
            .iter()
            .map(|sign| text.matches(sign).count())
            .sum::<usize>()
    };
    if leaf.links.iter().any(is_withdrawn) {
        Some([
            "all parts of this item are left out, so it is read as a step",
            "it may not apply either",
            "if it does not apply, strike it out too",
        ])
    } else if count(&["→", "->", "=>", "⇒", "⟶", "➔", "➜"]) > 1
        || count(&[
            "→ ", "-> ", "=> ", "⇒ ", "⟶ ", "➔ ", "➜ ", " THEN ", ", then ",
        ]) > 0
    {
        Some([
            ONE_STEP,
            "it looks like a chain of several steps",
            "if it is, mark it `(SAND)` and write each step below it",
        ])
    } else if count(&[" + ", " && ", " OR "]) > 0 || text.contains(' ') && has_word_for_and(text) {
        Some([
            ONE_STEP,
            "it seems to combine several steps",
            "if it does, mark it `(AND)` or `(OR)` and write each step below it",
        ])
    } else if [
        "see:",
        "see also",
        "see above",
        "see below",
        "see tree",
        "see section",
        "same as ",
    ]
    .iter()
    .any(|words| lower.starts_with(words) || lower.contains(&format!("({words}")))
    {
        Some([
            ONE_STEP,
            "it seems to refer to another part of the tree, whose steps are not included here",
            "repeat those steps here, or import the file and write that gate's name",
        ])
    } else if text.contains("~~") {
        Some([
            ONE_STEP,
            "only a part of it is struck out",
            "to leave it out, strike out all of it",
        ])
    } else {
        None
    }
}

fn gate_ambiguity(sketch: &Sketch, gate: &Item, parts: &[ItemId]) -> Option<Ambiguity> {
    let is_unmarked = |item: &Item| {
        item.caption.mark.is_none() && item.links.iter().all(|link| link.mark.is_none())
    };
    let is_later_step = |&part: &ItemId| {
        let lower = sketch.items[part].caption.text.to_lowercase();
        ["step 2", "stage 2", "phase 2", "then ", "and ", "finally"]
            .iter()
            .any(|start| lower.starts_with(start))
    };
    let &[only] = parts else {
        return (is_unmarked(gate) && parts.iter().any(is_later_step)).then_some([
            "this gate has no mark, and is read as `or`",
            "its parts look like steps that follow each other",
            "end its label with `(SAND)` if they are, and otherwise with `(OR)`",
        ]);
    };
    let child = &sketch.items[only];
    if gate.links.len() == 1
        && matches!(gate.caption.mark, Some(Kind::And | Kind::Sand))
        && child.caption.mark != gate.caption.mark
    {
        return Some([
            "this mark makes a gate with only one child",
            "it could be meant to join siblings",
            "put all the required steps below it",
        ]);
    }
    let is_chain = !gate.is_known_by_label
        && is_unmarked(gate)
        && is_unmarked(child)
        && sketch.parts(only).take(2).count() == 1;
    is_chain.then_some([
        "this chain of edges is read as goals and their parts, so only its end is a step",
        "it could be a sequence of steps",
        "if it is, draw an edge to each of them from one node that is marked `(SAND)`",
    ])
}

/// A key such as `Tools:` that starts leaves below several parents may be a field of a form.
fn warn_of_repeated_keys(sketch: &mut Sketch) {
    const STEP_WORDS: [&str; 10] = [
        "step",
        "attack",
        "leaf",
        "threat",
        "vector",
        "method",
        "option",
        "path",
        "action",
        "technique",
    ];
    let mut first_parents: FxHashMap<String, (ItemId, ItemId)> = FxHashMap::default();
    let mut repeated = Vec::new();
    for parent in sketch.items.indices() {
        for part in sketch.parts(parent) {
            let item = &sketch.items[part];
            if let Some((key, _)) = split_key(&item.caption.text)
                && item.is_known_by_label
                && item.links.is_empty()
                && key.len() > 2
                && !STEP_WORDS.contains(&&*key)
            {
                let &mut (first_parent, first) = first_parents.entry(key).or_insert((parent, part));
                if first_parent != parent {
                    repeated.extend([first, part]);
                }
            }
        }
    }
    repeated.sort_unstable();
    repeated.dedup();
    for id in repeated {
        sketch.warn_guess(
            sketch.items[id].place.clone(),
            "this line is read as a step",
            "lines below other items start with the same word, so it could be a remark",
            "start a remark with `Note:`",
        );
    }
}
