//! The pointers with which an `include` picks elements: `element(/1/2)`, and `xpointer(PATH | PATH)` where a path has
//! names, `*`, `//`, `[2]` and `[@name='x']`.

use rustc_hash::FxHashSet;

use crate::formats::xml::{Document, Element, HINT};

/// The elements that `pointer` selects, in document order; none if it is of another form.
pub(super) fn select<'a>(document: &'a Document, pointer: &str) -> Option<Vec<Element<'a>>> {
    let (scheme, rest) = pointer.split_once('(')?;
    let inside = rest.strip_suffix(')')?;
    let mut selected = Vec::new();
    match scheme.trim() {
        "xpointer" | "xpath1" => {
            for path in inside.split('|') {
                selected.extend(follow(document, path.trim())?);
            }
        }
        "element" => {
            let mut path = String::new();
            for position in inside.strip_prefix('/')?.split('/') {
                path += &format!("/*[{position}]");
            }
            selected = follow(document, &path)?;
        }
        _ => return None,
    }
    selected.sort_by_key(|element| element.id());
    selected.dedup_by_key(|element| element.id());
    Some(selected)
}

fn follow<'a>(document: &'a Document, path: &str) -> Option<Vec<Element<'a>>> {
    // A position counts among siblings, so the candidates for a step are kept family by family.
    let mut families = vec![vec![document.root()]];
    let mut selected = vec![document.root()];
    for step in path.strip_prefix('/').unwrap_or(path).split('/') {
        if step.is_empty() {
            families = with_descendants(families);
            continue;
        }
        selected.clear();
        for family in families {
            selected.extend(matching(family, step)?);
        }
        families = children_of_each(&selected);
    }
    Some(selected)
}

fn children_of_each<'a>(parents: &[Element<'a>]) -> Vec<Vec<Element<'a>>> {
    parents
        .iter()
        .map(|parent| parent.children().collect())
        .collect()
}

/// `families`, and the children of every element in or below them, each family once.
fn with_descendants(mut families: Vec<Vec<Element>>) -> Vec<Vec<Element>> {
    let mut seen = FxHashSet::default();
    let mut all = Vec::new();
    while let Some(family) = families.pop() {
        let Some(first) = family.first() else {
            continue;
        };
        if !seen.insert(first.id()) {
            continue;
        }
        families.extend(children_of_each(&family));
        all.push(family);
    }
    all
}

/// Those of `siblings` that a step such as `define-gate[@name='top']` selects.
fn matching<'a>(mut siblings: Vec<Element<'a>>, step: &str) -> Option<Vec<Element<'a>>> {
    let mut parts = step.split('[');
    let name = parts.next()?.trim();
    let is_any = name == "*" || name == "node()";
    if !is_any && !is_name(name) {
        return None;
    }
    siblings.retain(|element| !element.is(HINT) && (is_any || element.is(name)));
    for part in parts {
        let condition = part.trim().strip_suffix(']')?.trim();
        siblings = satisfying(siblings, condition)?;
    }
    Some(siblings)
}

/// Those of `siblings` that a condition such as `2` or `@name='top'` selects.
fn satisfying<'a>(mut siblings: Vec<Element<'a>>, condition: &str) -> Option<Vec<Element<'a>>> {
    const QUOTES: [char; 2] = ['\'', '"'];
    if let Ok(position) = condition.parse::<usize>() {
        let chosen = siblings.get(position.checked_sub(1)?);
        return Some(Vec::from_iter(chosen.copied()));
    }
    let (attribute, literal) = condition.strip_prefix('@')?.split_once('=')?;
    let attribute = attribute.trim();
    let value = literal.trim().strip_prefix(QUOTES)?.strip_suffix(QUOTES)?;
    if !is_name(attribute) || value.contains(QUOTES) {
        return None;
    }
    siblings.retain(|element| element.attribute(attribute) == Some(value));
    Some(siblings)
}

fn is_name(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_')
}
