//! The model as a Mermaid flowchart. A shared node is drawn once, with a dashed border.

use super::{caption, gate_word};
use crate::diagnostic::wording::printable;
use crate::model::{Kind, Model, NodeId, Side};
use crate::render::Annotation;

/// Mermaid reads HTML, Markdown and its own codes in labels, so all but plain punctuation is written as a code.
fn quote(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |c: char| {
        if c.is_ascii_punctuation() && !",.?'".contains(c) { format!("#{};", c as u32) } else { c.to_string() }
    };
    let lines: Vec<String> = lines.into_iter().map(|line| printable(&line).chars().map(escaped).collect()).collect();
    format!("\"{}\"", lines.join("<br/>"))
}

pub(crate) fn mermaid(model: &Model, top: NodeId, annotation: &Annotation) -> String {
    let nodes: Vec<NodeId> = model.below(top).into_iter().rev().collect();
    let uses = model.uses(&nodes);
    let mut out = "flowchart TD\n".to_owned();
    for &node in &nodes {
        let lines: Vec<String> =
            caption(model, node).into_iter().chain(annotation.values.get(&node).cloned()).collect();
        let has_box = !lines.is_empty();
        let (open, close, class) = match (model.side(node), model.kind(node)) {
            (Side::Defender, _) => ("{{", "}}", "defence"),
            (_, Kind::Step) => ("([", "])", "attack"),
            _ => ("[", "]", "attack"),
        };
        out.extend(has_box.then(|| format!("  n{node}{open}{}{close}:::{class}\n", quote(lines))));
        if model.kind(node).is_leaf() {
            continue;
        }
        let (open, arrow, close) = match model.kind(node) {
            Kind::And => ("[/", "", "\\]"),
            Kind::Sand => ("[/", " →", "/]"),
            _ => ("((", "", "))"),
        };
        let gate = format!("{}{node}", if has_box { 'g' } else { 'n' });
        out += &format!("  {gate}{open}{}{close}:::{class}\n", quote([gate_word(model, node) + arrow]));
        out.extend(has_box.then(|| format!("  n{node} --- {gate}\n")));
        for (number, child) in (1..).zip(model.children(node)) {
            out += &if model.kind(node) == Kind::Sand {
                format!("  {gate} ---|{number}| n{child}\n")
            } else {
                format!("  {gate} --- n{child}\n")
            };
        }
        out.extend(model.counters(node).iter().map(|counter| format!("  {gate} -.- n{counter}\n")));
    }
    out.extend(annotation.caption.iter().map(|caption| format!("  caption[{}]:::marked\n", quote([caption.clone()]))));
    out += "  classDef attack fill:#fdf1ef,stroke:#9c2a21,color:#1c1c1c\n  classDef defence fill:#cfe6d2,stroke:#1d6b2d,color:#1c1c1c\n";
    out += "  classDef shared stroke-dasharray:5 3\n  classDef marked fill:#ffe08a,stroke:#1c1c1c,stroke-width:3px,color:#1c1c1c\n";
    out.extend(nodes.iter().filter(|&&node| uses[node as usize] > 1).map(|node| format!("  class n{node} shared\n")));
    out.extend(
        nodes.iter().filter(|node| annotation.marked.contains(node)).map(|node| format!("  class n{node} marked\n")),
    );
    out
}
