//! Declares the nodes, and checks each gate on its own.

use index_vec::IndexVec;

use super::names::duplicate;
use super::reporter::Reporter;
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::number;
use crate::model::{Duplicate, Kind, Model, Names, Node, Side};
use crate::syntax::ast::{self, Member, NodeKind, Target};
use crate::syntax::token::lex_part;
use crate::syntax::{File, literal};

/// Adds the nodes without their members. Every gate is the attacker's until its members say otherwise.
pub(super) fn declare(model: &mut Model, report: &mut Reporter) {
    let mut nodes = IndexVec::with_capacity(model.origins.len());
    for &origin in &model.origins {
        let (file, syntax) = model.written(origin);
        let kind = read_kind(file, syntax, report);
        let side = match kind {
            Kind::Defence => Side::Defender,
            _ => Side::Attacker,
        };
        nodes.push(Node {
            kind,
            side,
            children: 0,
        });
    }
    model.nodes = nodes;
    model.names = Names::of(model);
    for nodes in model.duplicates() {
        report_duplicate(model, nodes, report);
    }
}

fn report_duplicate(model: &Model, nodes: Duplicate, report: &mut Reporter) {
    let Duplicate {
        mut first,
        mut again,
    } = nodes;
    // A template's own names are checked with it, and the paths of two instances clash only if their names do.
    if model.enclosing_instance(again).is_some() || model.enclosing_instance(first).is_some() {
        return;
    }
    // A gate comes after its members in the arena, but before them in the text.
    let are_in_one_file = model.naming_origin(first).scope == model.naming_origin(again).scope;
    if are_in_one_file && model.place(again).span < model.place(first).span {
        std::mem::swap(&mut first, &mut again);
    }
    let (file, syntax) = model.written(model.naming_origin(again));
    report.error(file, syntax.heading(), |place| {
        let help = "if they are one node, declare it once and write only its name elsewhere; \
                    if not, rename one";
        duplicate("node", model.place(first), place).with_help(help)
    });
}

fn read_kind(file: &File, node: &ast::Node, report: &mut Reporter) -> Kind {
    let members = file.tree.members_of(node);
    let children = child_count(file, members);
    let is_gate = node.is_gate() && node.kind != NodeKind::Broken;
    if is_gate && children == Some(0) {
        report.error(file, node.heading(), |place| empty_gate(members, place));
    }
    match node.kind {
        NodeKind::Step => Kind::Step,
        NodeKind::Defence => Kind::Defence,
        NodeKind::Or | NodeKind::Broken | NodeKind::Instance => Kind::Or,
        NodeKind::And => Kind::And,
        NodeKind::Sand => Kind::Sand,
        NodeKind::AtLeast => {
            // An empty gate has its error already.
            let children = children.filter(|&count| count > 0);
            Kind::AtLeast(read_threshold(file, node.operator, children, report))
        }
    }
}

/// None if a syntax error may have hidden some.
fn child_count(file: &File, members: &[Member]) -> Option<usize> {
    let is_broken = |member: &Member| matches!(member.target, Target::Broken);
    if file.shape_is_guessed || members.iter().any(is_broken) {
        return None;
    }
    Some(members.iter().filter(|member| !member.is_counter).count())
}

fn empty_gate(members: &[Member], place: Place) -> Diagnostic {
    let diagnostic = Diagnostic::error(Code::EmptyGate, "this gate has no children");
    if members.is_empty() {
        diagnostic
            .at(place, "its braces are empty")
            .with_help("add children, or make it a `step` until you refine it")
    } else {
        diagnostic
            .at(place, "its braces contain only counters")
            .with_help("add the step that is countered, as in `and { step a, counter defence d }`")
    }
}

/// The threshold of the `atleast` at `operator`, or 1 if it is impossible.
fn read_threshold(
    file: &File,
    operator: Span,
    children: Option<usize>,
    report: &mut Reporter,
) -> u32 {
    let number = lex_part(&file.source, operator).last();
    let span = number.map_or(operator, |number| number.span);
    let message = match (counting_number(file.text(span)), children) {
        (None, _) => "a threshold must be a whole number of 1 or more".to_owned(),
        (Some(threshold), Some(children)) if threshold > children as f64 => {
            let threshold = number::show(threshold);
            format!("this gate needs {threshold} children, but has only {children}")
        }
        (Some(threshold), _) => return threshold as u32,
    };
    report.error(file, span, |place| {
        let diagnostic =
            Diagnostic::error(Code::BadThreshold, message).at(place, "impossible threshold");
        match children {
            Some(children) => diagnostic.with_help(format!("choose a number from 1 to {children}")),
            None => diagnostic,
        }
    });
    1
}

/// The number that `text` spells, if it is one of 1, 2, 3 and so on.
fn counting_number(text: &str) -> Option<f64> {
    if text.ends_with('%') {
        return None;
    }
    literal::number(text).filter(|&number| number.fract() == 0.0 && number >= 1.0)
}
