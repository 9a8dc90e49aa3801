//! Finds the goals, and the nodes that none of them reaches.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::MOST_LABELS;
use super::impacts::KnownImpacts;
use super::names::{MOST_CANDIDATES, suggest, unknown_node};
use super::reporter::Reporter;
use crate::diagnostic::wording::{counted, likeliest, listed, quoted, twice};
use crate::diagnostic::{Code, Diagnostic, Sink, Span};
use crate::model::{Goal, Kind, Model, NodeId, Origin, Side};
use crate::syntax::ast::ItemKind;

/// How many additions in imported files are tested for a misspelt name, since each test reads all names.
const MOST_SUSPECTS: usize = 50;

/// Sets the model's goals. Returns the candidates if there is no `goal` line and several nodes could be the goal.
pub(super) fn choose(
    model: &mut Model,
    known: &KnownImpacts,
    report: &mut Reporter,
) -> Vec<NodeId> {
    let mut items = model.root().tree.items.iter();
    if items.any(|item| matches!(item.kind, ItemKind::Goal { .. })) {
        model.goals = read_lines(model, known, report);
    } else {
        let candidates = implied(model, report);
        let [goal] = candidates[..] else {
            return candidates;
        };
        model.goals = vec![Goal::implied(goal)];
    }
    // After an error, a node is more likely unreachable because of it.
    if report.is_complete && !report.sink.has_errors() {
        warn_of_unreachable(model, report);
    }
    Vec::new()
}

/// The goals that the opened file names.
fn read_lines(model: &Model, known: &KnownImpacts, report: &mut Reporter) -> Vec<Goal> {
    let file = model.root();
    let mut goals = Vec::new();
    let mut named_at: HashMap<NodeId, Span> = HashMap::new();
    for item in &file.tree.items {
        let ItemKind::Goal { name, impacts } = item.kind else {
            continue;
        };
        let harms = known.values(model, impacts, report);
        let Some(node) = stated(model, name, report) else {
            continue;
        };
        if let Some(first) = named_at.insert(node, name) {
            report.error(file, name, |place| {
                let message = format!("the goal {} is named twice", model.mention(node));
                twice(message, file.at(first), place)
                    .with_help("keep one line, with all the goal's impacts in its brackets")
            });
            continue;
        }
        goals.push(Goal {
            node,
            description: file.description(item.span.start),
            harms,
        });
    }
    goals
}

/// The node that `goal NAME` names, if it can be the goal.
fn stated(model: &Model, name: Span, report: &mut Reporter) -> Option<NodeId> {
    let file = model.root();
    let Some(goal) = model.node(&file.name(name)) else {
        report.unknown(file, name, |place| unknown_node(model, place));
        return None;
    };
    if model.side(goal) == Side::Defender {
        report.error(file, name, |place| {
            Diagnostic::error(Code::WrongSide, "the goal must be the attacker's")
                .at(place, format!("{} is the defender's", model.mention(goal)))
                .with_help("name the attack that it counters")
        });
        return None;
    }
    Some(goal)
}

/// The candidates in a file that names no goal. It is an error unless there is just one.
fn implied(model: &Model, report: &mut Reporter) -> Vec<NodeId> {
    let candidates = attacker_roots(model);
    // A misspelt reference leaves its target parentless, and a cycle leaves no node so.
    let causes = [Code::UnknownName, Code::GateCycle, Code::DuplicateName];
    if !report.is_complete || report.sink.has_any(&causes) {
        return candidates;
    }
    match candidates.len() {
        1 => {}
        _ if is_library(model) => report.sink.push(only_templates(model)),
        0 => report.sink.push(no_goal(model)),
        _ => report.sink.push(ambiguous_goal(model, &candidates)),
    }
    candidates
}

/// The attacker's nodes in the opened file that no gate contains. Steps count only if the attacker has no gate.
fn attacker_roots(model: &Model) -> Vec<NodeId> {
    let parent_counts = model.members.in_degrees();
    let mut roots = Vec::new();
    let mut has_gate = false;
    for node in model.ids().filter(|&node| is_own(model, node)) {
        if model.side(node) != Side::Attacker {
            continue;
        }
        has_gate |= model.kind(node) != Kind::Step;
        if parent_counts[node.index()] == 0 {
            roots.push(node);
        }
    }
    if has_gate {
        roots.retain(|&node| model.kind(node) != Kind::Step);
    }
    roots
}

/// Whether the opened file is there to be imported: it has templates, and neither an attacker's gate nor an assertion.
fn is_library(model: &Model) -> bool {
    let mut has_template = false;
    for item in &model.root().tree.items {
        match item.kind {
            ItemKind::Template(_) => has_template = true,
            ItemKind::Goal { .. } | ItemKind::Assert(_) => return false,
            _ => {}
        }
    }
    has_template && !model.own_ids().any(|node| is_attackers_gate(model, node))
}

/// Whether the opened file declares the node, or adds to it.
fn is_own(model: &Model, node: NodeId) -> bool {
    let is_in_opened_file = |&addition: &Origin| model.outermost_site(addition).scope.index() == 0;
    // Those of the opened file come first.
    node.index() < model.own_nodes
        || model
            .additions_to(node)
            .first()
            .is_some_and(is_in_opened_file)
}

fn is_attackers_gate(model: &Model, node: NodeId) -> bool {
    model.side(node) == Side::Attacker && !model.kind(node).is_leaf()
}

/// Removes the "no goal" error of a library, for callers that only check it.
pub(crate) fn excuse_library(model: &Model, sink: &mut Sink) {
    if model.files.is_empty() || !is_library(model) {
        return;
    }
    let source = &model.root().source;
    sink.withdraw_errors(|error| {
        error.kind() == Code::NoGoal && error.primary_in(source).is_some()
    });
}

fn only_templates(model: &Model) -> Diagnostic {
    let first = model.templates.iter().find(|template| template.file == 0);
    let span = first.map_or(Span::default(), |template| template.syntax.name);
    Diagnostic::error(Code::NoGoal, "this file has templates, but no goal")
        .at(model.root().at(span), "this file has no instance of this template")
        .with_help("query a model that imports this file, or add an instance, as in `top = TEMPLATE(ARGUMENTS)`")
}

fn no_goal(model: &Model) -> Diagnostic {
    let is_named_gate =
        |&node: &NodeId| is_attackers_gate(model, node) && model.name(node).is_some();
    if let Some(gate) = model.own_ids().rfind(is_named_gate) {
        let line = quoted(format!("goal {}", model.title(gate)));
        return Diagnostic::error(Code::NoGoal, "this model needs a `goal` line")
            .at(
                model.place(gate),
                "like every gate of the attacker, this is inside another",
            )
            .with_help(format!("name what the attacker wants, as in {line}"));
    }
    let place = match model.own_ids().next_back() {
        Some(last) => model.place(last),
        None => model.root().at(Span::default()),
    };
    let help = "declare what the attacker wants, as in `or steal { step a, step b }`, \
                or name an imported node with `goal NAME`";
    Diagnostic::error(Code::NoGoal, "this model has no goal")
        .at(place, "no top-level node belongs to the attacker")
        .with_help(help)
}

fn ambiguous_goal(model: &Model, candidates: &[NodeId]) -> Diagnostic {
    let names = listed(candidates.iter().map(|&node| model.mention(node)), "or");
    let mut diagnostic = Diagnostic::error(Code::NoGoal, format!("the goal could be {names}"));
    for &node in candidates.iter().take(MOST_LABELS) {
        diagnostic = diagnostic.at(model.place(node), "no gate contains this");
    }
    let mut lines = Vec::new();
    for &node in candidates {
        lines.extend(model.name(node).map(|name| format!("goal {name}")));
    }
    if lines.len() < candidates.len() {
        return diagnostic.with_help(
            "give each of them a name and a `goal NAME` line, or put them under one gate",
        );
    }
    let quoted_lines = listed(lines.iter().map(quoted), "and");
    let source = &model.root().source;
    let newline = source.newline();
    let end = source.at(Span::point(source.text().len() as u32));
    diagnostic
        .with_help(format!(
            "to analyse all of them, add the lines {quoted_lines}; or add just one, \
            or put them under one gate"
        ))
        .with_fix(
            "Make each a goal",
            end,
            format!("{newline}{}{newline}", lines.join(newline)),
        )
}

/// Warns once for each unreachable part, at its top.
fn warn_of_unreachable(model: &Model, report: &mut Reporter) {
    let mut is_accounted_for = model.per_node(false);
    for node in model.members.post_order(model.goal_nodes()) {
        is_accounted_for[node] = true;
    }
    for (_, effect) in model.effects() {
        is_accounted_for[effect.defence] = true;
    }
    let unreachable: Vec<NodeId> = model
        .own_ids()
        .filter(|&node| !is_accounted_for[node])
        .collect();
    warn_of_misspelt_additions(model, &is_accounted_for, report);
    if unreachable.is_empty() {
        return;
    }
    let heads = heads_of_cycles(model);
    let head = |node: NodeId| heads.get(&node).copied().unwrap_or(node);
    for &node in &unreachable {
        for &member in model.members.of(node) {
            if head(member) != head(node) {
                is_accounted_for[head(member)] = true;
            }
        }
    }
    for node in unreachable {
        if head(node) == node && !is_accounted_for[node] && report.is_first_at([model.place(node)])
        {
            report.sink.warning(|| not_below_goal(model, node));
        }
    }
}

/// An imported file may hold nodes that this model does not need. But a misspelt addition there loses ways in.
fn warn_of_misspelt_additions(
    model: &Model,
    is_reached: &IndexVec<NodeId, bool>,
    report: &mut Reporter,
) {
    let imported = model.ids().skip(model.own_nodes);
    let mut unreached: Vec<NodeId> = imported
        .filter(|&node| !is_reached[node] && model.is_declared_by_addition(node))
        .collect();
    if unreached.is_empty() {
        return;
    }
    let parent_counts = model.members.in_degrees();
    unreached.retain(|&gate| parent_counts[gate] == 0 && model.additions_to(gate).is_empty());
    for &gate in unreached.iter().take(MOST_SUSPECTS) {
        if !gates_like(model, gate).is_empty() {
            report.sink.warning(|| not_below_goal(model, gate));
        }
    }
}

/// The names of other `or` gates that the name of `gate` may be a misspelling of.
fn gates_like(model: &Model, gate: NodeId) -> Vec<String> {
    let others = model
        .ids()
        .filter(|&other| other != gate && model.kind(other) == Kind::Or);
    let names = others
        .filter_map(|other| model.name(other))
        .take(MOST_CANDIDATES);
    likeliest(&model.title(gate), names.map(String::from))
}

/// For each gate on a cycle, the one that stands for its strongly connected component in a warning.
fn heads_of_cycles(model: &Model) -> HashMap<NodeId, NodeId> {
    let mut heads = HashMap::new();
    for component in model.members.cyclic_components() {
        let is_own_and_named =
            |&&gate: &&NodeId| gate.index() < model.own_nodes && model.name(gate).is_some();
        let head = *component
            .iter()
            .find(is_own_and_named)
            .unwrap_or(&component[0]);
        heads.extend(component.iter().map(|&gate| (gate, head)));
    }
    heads
}

fn not_below_goal(model: &Model, node: NodeId) -> Diagnostic {
    let goals = match &model.goals[..] {
        [goal] => format!("the goal, {}", model.mention(goal.node)),
        _ => "any goal".to_owned(),
    };
    let message = format!("{} is not below {goals}", model.mention(node));
    let label = match model.members.of(node).len() {
        0 => "no answer depends on this".to_owned(),
        count => format!(
            "no answer depends on this gate of {}",
            counted(count, "member")
        ),
    };
    let help = match model.side(node) {
        Side::Attacker if model.kind(node).is_leaf() => "name it in a gate, or remove it",
        Side::Attacker => "name it in a gate or on a `goal` line, or remove it",
        Side::Defender if model.kind(node).is_leaf() => {
            "make it a `counter` of a gate, give it effects, or remove it"
        }
        Side::Defender => "make it a `counter` of a gate, or remove it",
    };
    let warning = Diagnostic::warning(Code::Unreachable, message)
        .at(model.place(node), label)
        .with_help(help);
    if !model.is_declared_by_addition(node) {
        return warning;
    }
    let warning = warning.with_note("only an addition declares this gate");
    match &gates_like(model, node)[..] {
        [] => warning,
        meant => suggest(warning, &model.place(node), meant),
    }
}
