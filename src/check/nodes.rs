//! Declares the nodes, and checks the number of each gate's children.

use index_vec::IndexVec;

use super::reporter::Reporter;
use super::templates::blame_name;
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::number;
use crate::model::{Kind, Model, Names, Node, Side};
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
}

/// Reports the gates that have no child, not even from an addition.
pub(super) fn check_children(model: &Model, report: &mut Reporter) {
    for gate in model.ids() {
        let (file, syntax) = model.syntax(gate);
        if !syntax.is_gate() || syntax.kind == NodeKind::Broken {
            continue;
        }
        let lists = || {
            model.member_lists(gate).map(|origin| {
                let (file, syntax) = model.written(origin);
                (file, file.tree.members_of(syntax))
            })
        };
        if lists().any(|(file, members)| child_count(file, members) != Some(0)) {
            continue;
        }
        // An error may have hidden the declaration that it adds to.
        if syntax.kind == NodeKind::Addition
            && model
                .name(gate)
                .is_none_or(|name| report.may_be_hidden(&name))
        {
            continue;
        }
        let has_counters = lists().any(|(_, members)| !members.is_empty());
        report.error(file, syntax.heading(), |place| {
            let diagnostic = empty_gate(has_counters, place);
            if syntax.kind != NodeKind::Addition {
                return diagnostic;
            }
            let note = format!(
                "only additions declare {}, so one of them must give it a child",
                model.mention(gate)
            );
            blame_name(
                diagnostic.with_note(note),
                model.frame(gate),
                syntax.heading(),
            )
        });
    }
}

fn read_kind(file: &File, node: &ast::Node, report: &mut Reporter) -> Kind {
    match node.kind {
        NodeKind::Step => Kind::Step,
        NodeKind::Defence => Kind::Defence,
        NodeKind::Or
        | NodeKind::Addition
        | NodeKind::Block
        | NodeKind::Broken
        | NodeKind::Instance => Kind::Or,
        NodeKind::And => Kind::And,
        NodeKind::Sand => Kind::Sand,
        NodeKind::AtLeast => {
            // An empty gate has an error of its own.
            let children = child_count(file, file.tree.members_of(node)).filter(|&count| count > 0);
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

fn empty_gate(has_counters: bool, place: Place) -> Diagnostic {
    let diagnostic = Diagnostic::error(Code::EmptyGate, "this gate has no children");
    if !has_counters {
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
