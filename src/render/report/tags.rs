//! Tags that name an entry of ATT&CK, CAPEC or CWE, as links to it.

use std::collections::BTreeMap;

use super::context::GoalContext;
use super::document::{Block, Table, Text};
use crate::model::{Model, NodeId};
use crate::render::attack::list;

const MOST_LISTED: usize = 200;

fn is_number(text: &str, digits: std::ops::RangeInclusive<usize>) -> bool {
    digits.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `tag` is without its `@`.
fn address(tag: &str) -> Option<String> {
    let tag = tag.to_ascii_uppercase();
    for (prefix, site) in [("CAPEC", "capec"), ("CWE", "cwe")] {
        if let Some(rest) = tag.strip_prefix(prefix) {
            let number = rest.trim_start_matches(['-', '_', '.']);
            return is_number(number, 1..=5)
                .then(|| format!("https://{site}.mitre.org/data/definitions/{number}.html"));
        }
    }
    let (id, part) = tag.split_once(['.', '_']).unwrap_or((&tag, ""));
    let (letters, number) = id.split_at(id.find(|c: char| c.is_ascii_digit())?);
    let page = match (letters, part) {
        ("T", "") => format!("techniques/{id}"),
        ("T", _) if is_number(part, 3..=3) => format!("techniques/{id}/{part}"),
        ("TA", "") => format!("tactics/{id}"),
        ("M", "") => format!("mitigations/{id}"),
        _ => return None,
    };
    is_number(number, 4..=4).then(|| format!("https://attack.mitre.org/{page}/"))
}

/// Each with its address.
fn catalogued(model: &Model, node: NodeId) -> impl Iterator<Item = (String, String)> {
    model.tags(node).filter_map(|tag| {
        let tag = tag.trim_start_matches('@');
        Some((tag.to_owned(), address(tag)?))
    })
}

/// Each after a space.
pub(super) fn links(model: &Model, node: NodeId) -> Text {
    let mut text = Text::default();
    for (tag, address) in catalogued(model, node) {
        text = text.plain(" ").link(tag, address);
    }
    text
}

/// Each entry below a goal, with the nodes that have it.
pub(super) fn index(goal: &GoalContext) -> Vec<Block> {
    let model = goal.model;
    let mut nodes = model.below(goal.node);
    nodes.extend(model.defences_acting_on(&nodes));
    nodes.sort_unstable();
    nodes.dedup();
    let mut tagged: BTreeMap<(String, String), Vec<NodeId>> = BTreeMap::new();
    for node in nodes {
        for entry in catalogued(model, node) {
            tagged.entry(entry).or_default().push(node);
        }
    }
    if tagged.is_empty() {
        return Vec::new();
    }
    let mut table = Table::default();
    table.text_column("entry");
    table.text_column("where");
    let left_out = tagged.len().saturating_sub(MOST_LISTED);
    for ((tag, address), nodes) in tagged.into_iter().take(MOST_LISTED) {
        let names = list(&nodes, &|node| goal.names.call(node));
        table.add(vec![Text::default().link(tag, address), names.into()], None);
    }
    let mut blocks = vec![Block::Table(table)];
    if left_out > 0 {
        blocks.push(Block::aside(format!("And {left_out} more.")));
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::address;

    #[test]
    fn only_the_ids_of_the_catalogues_have_addresses() {
        for (tag, page) in [
            ("T1566.002", "attack.mitre.org/techniques/T1566/002/"),
            ("TA0001", "attack.mitre.org/tactics/TA0001/"),
            ("capec-66", "capec.mitre.org/data/definitions/66.html"),
            ("CWE_89", "cwe.mitre.org/data/definitions/89.html"),
        ] {
            assert_eq!(address(tag), Some(format!("https://{page}")));
        }
        for tag in ["T15", "T1566.x", "CWE", "human", "T1566é"] {
            assert_eq!(address(tag), None, "{tag}");
        }
    }
}
