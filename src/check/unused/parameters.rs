//! Warns of a template's parameters that it never uses, and of tags that only look like them.

use rustc_hash::FxHashSet;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink, Span};
use crate::model::{Local, Template};
use crate::syntax::File;
use crate::syntax::ast::{NodeKind, Target, ValueKind};

pub(super) fn warn(file: &File, template: &Template, sink: &mut Sink) {
    let parameters = &template.syntax.parameters;
    let mut mentioned = FxHashSet::default();
    for span in names_and_tags(file, template) {
        let word = file.name(span);
        let head = word
            .trim_start_matches('@')
            .split('.')
            .next()
            .unwrap_or_default();
        let Some(&Local::Parameter(position)) = template.locals.get(head) else {
            continue;
        };
        mentioned.insert(position);
        if word.starts_with('@') {
            sink.warning(|| literal_tag(file, span, parameters[position]));
        }
    }
    for (position, &parameter) in parameters.iter().enumerate() {
        if !mentioned.contains(&position) {
            sink.warning(|| unused_parameter(file, template, parameter));
        }
    }
}

/// Every tag in a template, and every name that could be a parameter.
fn names_and_tags(file: &File, template: &Template) -> Vec<Span> {
    let tree = &file.tree;
    let mut spans = Vec::new();
    let mut values = Vec::new();
    for index in template.syntax.nodes() {
        let node = &tree.nodes[index];
        spans.extend(&tree.tags[node.tags.range()]);
        spans.extend(node.name().filter(|_| node.kind == NodeKind::Addition));
        for member in tree.members_of(node) {
            if let Target::Named(name) = member.target {
                spans.push(name);
            }
        }
        values.extend(tree.entries_of(node).iter().map(|entry| entry.value));
        values.extend(tree.arguments_of(node));
        for effect in tree.effects_of(index) {
            spans.extend(&effect.targets);
            values.extend(effect.changes.iter().map(|change| change.value));
        }
    }
    for value in values {
        match value.kind {
            ValueKind::Tag => spans.push(value.span),
            _ => spans.extend(tree.names_in(value)),
        }
    }
    spans
}

fn literal_tag(file: &File, tag: Span, parameter: Span) -> Diagnostic {
    let (written, name) = (quoted(file.text(tag)), quoted(file.text(parameter)));
    Diagnostic::warning(Code::Unused, format!("the tag {written} is not replaced by the argument for {name}"))
        .at(file.at(tag), format!("this stays {written} in every instance"))
        .also(file.at(parameter), "the parameter")
        .with_help(format!(
            "put the tag on each instance, or rename it; to use the parameter in an effect, write {name} without `@`"
        ))
}

fn unused_parameter(file: &File, template: &Template, parameter: Span) -> Diagnostic {
    let message = format!(
        "{} never uses its parameter {}",
        quoted(&template.name),
        quoted(file.text(parameter))
    );
    Diagnostic::warning(Code::Unused, message)
        .at(
            file.at(parameter),
            "each instance's argument for this is ignored",
        )
        .with_help("use it as a member, a value or the target of an effect, or remove it")
}
