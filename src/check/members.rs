//! Resolves the members of each gate, which gives the model its edges.

use super::reporter::Reporter;
use super::templates::{blame_name, unknown_argument};
use super::undeclared::undeclared;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::model::{Graph, Kind, MemberOrigin, Model, NodeId, Origin, Semantics};
use crate::syntax::ast::Target;

/// A gate's use of a node as a member.
#[derive(Clone, Copy)]
struct Edge {
    gate: NodeId,
    target: NodeId,
    member: MemberOrigin,
    is_counter: bool,
}

pub(super) fn resolve(model: &mut Model, report: &mut Reporter) {
    let mut graph = Graph::default();
    let mut member_syntax = Vec::new();
    let mut child_counts = Vec::with_capacity(model.nodes.len());
    // The edges of the gate at hand, and for each node where its latest edge was put. A position
    // that is left from an earlier gate leads to no edge, or to one with another target.
    let mut edges: Vec<Edge> = Vec::new();
    let mut latest_position = model.per_node(0_u32);

    let resolver = Resolver::new(model);
    for gate in model.ids() {
        edges.clear();
        for (list, position) in written_members(model, gate) {
            let Some(edge) = resolver.edge(gate, list, position, report) else {
                continue;
            };
            if let Some(&earlier) = edges.get(latest_position[edge.target] as usize)
                && earlier.target == edge.target
                && earlier.is_counter == edge.is_counter
            {
                report_repeated(model, earlier, edge, report);
            }
            latest_position[edge.target] = edges.len() as u32;
            edges.push(edge);
        }
        // Children come before counters, and each keep their order.
        edges.sort_by_key(|edge| edge.is_counter);
        child_counts.push(edges.partition_point(|edge| !edge.is_counter) as u32);
        member_syntax.extend(edges.iter().map(|edge| edge.member));
        graph.push(edges.iter().map(|edge| edge.target));
    }

    for (node, children) in model.nodes.iter_mut().zip(child_counts) {
        node.children = children;
    }
    model.members = graph;
    model.member_syntax = member_syntax;
}

/// Each member of a gate as the braces that hold it, and its position there.
fn written_members(model: &Model, gate: NodeId) -> impl Iterator<Item = (Origin, usize)> {
    model.member_lists(gate).flat_map(|list| {
        let (file, syntax) = model.written(list);
        (0..file.tree.members_of(syntax).len()).map(move |position| (list, position))
    })
}

/// Finds the nodes that members stand for.
struct Resolver<'a> {
    model: &'a Model,
    /// For each file, and each of its members that is a bare name, the node that very probably has it.
    guesses: Vec<Vec<NodeId>>,
}

impl<'a> Resolver<'a> {
    fn new(model: &'a Model) -> Resolver<'a> {
        let mut guesses = Vec::new();
        for file in &model.files {
            let members = &file.tree.members;
            let references = (0..)
                .zip(members)
                .filter_map(|(index, member)| match member.target {
                    Target::Named(name) => Some((index, file.name(name))),
                    Target::Declared(_) | Target::Broken => None,
                });
            guesses.push(model.names.guesses(members.len(), references));
        }
        Resolver { model, guesses }
    }

    /// The edge for the member at `position` in the braces of `list`, unless that is broken or undeclared.
    fn edge(
        &self,
        gate: NodeId,
        list: Origin,
        position: usize,
        report: &mut Reporter,
    ) -> Option<Edge> {
        let model = self.model;
        let scope = list.scope;
        let (_, syntax) = model.written(list);
        let frame = model.frame_of(scope);
        let index = syntax.body.range().start + position;
        let member = &frame.file.tree.members[index];
        let target = match member.target {
            Target::Declared(node) => model.id_at(Origin { scope, node })?,
            Target::Named(path) => {
                let guess = self.guesses[model.scopes[scope].file][index];
                let found = model.confirm(&frame.full_name(path)?, guess);
                if found.is_none() {
                    report_unknown(model, gate, list, position, path, report);
                }
                found?
            }
            Target::Broken => return None,
        };
        Some(Edge {
            gate,
            target,
            member: MemberOrigin {
                scope,
                index: index as u32,
            },
            is_counter: member.is_counter,
        })
    }
}

fn report_unknown(
    model: &Model,
    gate: NodeId,
    list: Origin,
    position: usize,
    path: Span,
    report: &mut Reporter,
) {
    let frame = model.frame_of(list.scope);
    match frame.argument(path) {
        Some(argument) => {
            let file = model.frame_of(argument.scope).file;
            report.unknown(file, argument.value.span, |place| {
                unknown_argument(model, frame, path, place)
            });
        }
        None => report.unknown(frame.file, path, |place| {
            undeclared(model, gate, list, position, place)
        }),
    }
}

/// Reports that a gate has one node twice as a child, or twice as a counter.
fn report_repeated(model: &Model, earlier: Edge, edge: Edge, report: &mut Reporter) {
    let (file, syntax) = model.syntax(edge.gate);
    let [(first_frame, first), (frame, again)] = [earlier, edge].map(|edge| {
        let (frame, member) = model.member_at(edge.member);
        (frame, frame.file.tree.member_heading(member))
    });
    let places = [
        Some(frame.file.at(again)),
        first_frame.argument_place(first),
        frame.argument_place(again),
    ];
    if frame.file.is_broken_at(again) || !report.is_first_at(places.into_iter().flatten()) {
        return;
    }
    let blamed = |diagnostic| blame_name(blame_name(diagnostic, first_frame, first), frame, again);
    let message = || format!("this gate names {} twice", model.mention(edge.target));
    match model.kind(edge.gate) {
        // That puts a step before itself, which is reported as a cycle.
        Kind::Sand if !edge.is_counter && model.semantics == Semantics::Paper => {}
        Kind::AtLeast(_) if !edge.is_counter => report.sink.error(|| {
            let members = counted(file.tree.members_of(syntax).len(), "member");
            let help =
                format!("`atleast` counts distinct children, so its {members} must all differ");
            blamed(
                Diagnostic::error(Code::BadThreshold, message())
                    .also(first_frame.file.at(first), "first here")
                    .at(frame.file.at(again), "again here")
                    .with_help(help),
            )
        }),
        _ => report.sink.warning(|| {
            let help = "the attacker does a step, and pays for it, only once; \
                        if it must be done twice, declare two steps";
            blamed(
                Diagnostic::warning(Code::RepeatedChild, message())
                    .also(first_frame.file.at(first), "first here")
                    .at(frame.file.at(again), "this adds nothing")
                    .with_help(help),
            )
        }),
    }
}
