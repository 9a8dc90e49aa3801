//! Additions and the instances of block templates are not nodes. They stand at the top level or in a block template,
//! and a block template holds nothing else.

use super::Uses;
use crate::check::additions::check_heading;
use crate::check::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::Model;
use crate::syntax::File;
use crate::syntax::ast::{Member, NodeIndex, NodeKind, Target};

const BLOCK: &str = "`template NAME(PARAMETERS) { or GATE += { MEMBERS } }`";

/// What a member or a declaration is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Node,
    Addition,
    BlockInstance,
    /// It has an error of its own.
    Unknown,
}

pub(super) fn check(model: &Model, uses: &Uses, report: &mut Reporter) {
    for (position, file) in model.files.iter().enumerate() {
        let sort_of = |node: NodeIndex| match file.tree.nodes[node].kind {
            NodeKind::Addition => Sort::Addition,
            NodeKind::Broken => Sort::Unknown,
            NodeKind::Instance => match uses.get(&(position, node)) {
                Some(site) if model.templates[site.template].is_block => Sort::BlockInstance,
                Some(_) => Sort::Node,
                None => Sort::Unknown,
            },
            _ => Sort::Node,
        };
        for (index, node) in file.tree.nodes.iter_enumerated() {
            match sort_of(index) {
                Sort::Addition => check_heading(file, node, report),
                Sort::BlockInstance => check_block_instance(file, index, report),
                Sort::Node => {}
                Sort::Unknown => continue,
            }
            for member in file.tree.members_of(node) {
                let sort = match member.target {
                    Target::Declared(node) => sort_of(node),
                    Target::Named(_) => Sort::Node,
                    Target::Broken => Sort::Unknown,
                };
                check_member(file, member, sort, node.kind == NodeKind::Block, report);
            }
        }
        for (_, template) in file.tree.templates() {
            if matches!(sort_of(template.root), Sort::Addition | Sort::BlockInstance) {
                report.is_complete = false;
                report.error(file, file.tree.nodes[template.root].operator, |place| {
                    Diagnostic::error(
                        Code::BadAddition,
                        "the additions of a template go in braces",
                    )
                    .at(place, "this is not a node")
                    .with_help(format!("write {BLOCK}"))
                });
            }
        }
    }
}

fn check_member(
    file: &File,
    member: &Member,
    sort: Sort,
    is_in_block: bool,
    report: &mut Reporter,
) {
    let describe: fn(Place) -> Diagnostic = match (sort, is_in_block) {
        (Sort::Unknown, _) | (Sort::Node, false) => return,
        (Sort::Node, true) => node_in_block,
        (_, true) if member.is_counter => counter_in_block,
        (_, true) => return,
        (Sort::Addition, false) => addition_in_gate,
        (Sort::BlockInstance, false) => block_instance_in_gate,
    };
    report.is_complete = false;
    // A missing brace is the likelier cause.
    if !file.shape_is_guessed {
        report.error(file, file.tree.member_heading(member), describe);
    }
}

fn node_in_block(place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::BadAddition,
        "a block template can contain only additions",
    )
    .at(place, "this is a node")
    .with_help(
        "put it in an addition, as in `or GATE += { MEMBERS }`; \
             for a template that is a gate, write `or`, `and` or `sand` before its braces",
    )
}

fn counter_in_block(place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::BadAddition,
        "a block template is not a gate, so it has no counters",
    )
    .at(place, "this follows `counter`")
    .with_help("put the counter in an addition, as in `or GATE += { counter NODE }`")
}

fn addition_in_gate(place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::BadAddition,
        "an addition cannot be a member of a gate",
    )
    .at(place, "this is inside a gate")
    .with_help("move the addition to the top level, and write only the gate's name here")
}

fn block_instance_in_gate(place: Place) -> Diagnostic {
    Diagnostic::error(
        Code::BadAddition,
        "an instance of a block template cannot be a member of a gate",
    )
    .at(place, "this only adds to gates, and is not a node")
    .with_help("move it to the top level")
}

fn check_block_instance(file: &File, instance: NodeIndex, report: &mut Reporter) {
    let node = &file.tree.nodes[instance];
    let first_tag = file.tree.tags[node.tags.range()].first().copied();
    let Some(span) = node.label().or(first_tag) else {
        return;
    };
    report.error(file, span, |place| {
        let template = quoted(file.text(node.operator));
        Diagnostic::error(
            Code::BadAddition,
            format!("an instance of {template} is not a node, so it has no label or tags"),
        )
        .at(place, "no node would get this")
        .with_help("put it on a gate or a step in the template")
    });
}
