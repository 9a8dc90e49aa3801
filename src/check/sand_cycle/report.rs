//! Explains how `sand` gates put a step before itself.

use super::link::Link;
use super::prerequisite::Prerequisite;
use crate::check::semantics::offer_routes;
use crate::check::templates::blame_member;
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Model, NodeId, ScopeId};

/// A longer path is shown by its ends.
const LONGEST_PATH: usize = 8;
const SHOWN_AT_EACH_END: usize = 3;

/// The report on a cycle of `step_count` steps, of which `links` are the first links.
pub(super) fn describe(model: &Model, links: &[Link], step_count: usize) -> Diagnostic {
    let cycle = Cycle {
        model,
        links,
        step_count,
    };
    let mut diagnostic = Diagnostic::error(Code::SandCycle, cycle.message());
    for link in links {
        diagnostic = cycle.label(diagnostic, link);
    }
    diagnostic = cycle.blame_instances(diagnostic);
    for path in cycle.indirect_paths() {
        let step = cycle.step_of(path);
        let path = show_path(model, path);
        diagnostic = diagnostic.with_note(format!("{step} is reached through {path}"));
    }
    offer_routes(
        diagnostic,
        &cycle.help(),
        "under which a step that is already done is not done again",
    )
}

struct Cycle<'a> {
    model: &'a Model,
    links: &'a [Link],
    step_count: usize,
}

impl Cycle<'_> {
    /// The mention of the step that a path leads down to.
    fn step_of(&self, path: &[NodeId]) -> String {
        match path.last() {
            Some(&step) => self.model.mention(step),
            None => String::new(),
        }
    }

    fn first_step(&self) -> String {
        match self.links.first() {
            Some(link) => self.step_of(&link.before),
            None => String::new(),
        }
    }

    fn message(&self) -> String {
        let first = self.first_step();
        if self.step_count == 1 {
            return format!("{first} would have to come before itself");
        }
        let steps = self.links.iter().map(|link| self.step_of(&link.before));
        if self.step_count == 2 {
            let both = listed(steps, "and");
            return format!("{both} would each have to come before the other");
        }
        let others = if self.step_count > self.links.len() {
            format!("{} other steps", self.step_count - 1)
        } else {
            listed(steps.skip(1), "and")
        };
        format!("{first} would have to come before itself, through {others}")
    }

    /// Points at the two children that make `link`.
    fn label(&self, diagnostic: Diagnostic, link: &Link) -> Diagnostic {
        let earlier_step = self.step_of(&link.before);
        let later_step = match self.step_count {
            1 => "itself".to_owned(),
            _ => self.step_of(&link.after),
        };
        let label = format!("this puts {earlier_step} before {later_step}");
        let earlier = self.model.member_place(link.gate, link.position);
        let later = self.model.member_place(link.gate, link.position + 1);

        let labels_earlier_child =
            |other: &Link| other.gate == link.gate && other.position + 1 == link.position;
        if self.links.iter().any(labels_earlier_child) {
            return diagnostic.at(later, label);
        }
        if original_line(&earlier) == original_line(&later) {
            let both = earlier.source.at(earlier.span.to(later.span));
            return diagnostic.at(both, label);
        }
        let position = if link.before.len() > 1 {
            "is in here"
        } else {
            "comes here"
        };
        diagnostic
            .also(earlier, format!("{earlier_step} {position}"))
            .at(later, label)
    }

    /// Points at the arguments that the cycle runs through. Without any, a cycle within one instance is the template's
    /// own mistake, and one that leaves it gets the instances shown.
    fn blame_instances(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let model = self.model;
        for link in self.links {
            for path in [&link.before, &link.after] {
                let mut gate = link.gate;
                for &node in path {
                    if let Some(position) = model
                        .members
                        .of(gate)
                        .iter()
                        .position(|&member| member == node)
                    {
                        diagnostic = blame_member(diagnostic, model, gate, position);
                    }
                    gate = node;
                }
            }
        }
        let mut scopes: Vec<ScopeId> = self
            .links
            .iter()
            .map(|link| model.origins[link.gate].scope)
            .collect();
        scopes.sort_unstable();
        scopes.dedup();
        if scopes.len() < 2 {
            return diagnostic;
        }
        for scope in scopes {
            if let Some(site) = model
                .frame_of(scope)
                .instance()
                .and_then(|instance| instance.site)
            {
                let (file, syntax) = model.written(site);
                diagnostic = diagnostic.also(file.at(syntax.heading()), "in this instance");
            }
        }
        diagnostic
    }

    /// The paths whose step cannot be seen where the `sand` is written, each once.
    fn indirect_paths(&self) -> Vec<&[NodeId]> {
        let mut paths = Vec::new();
        for link in self.links {
            for path in [&link.before[..], &link.after[..]] {
                let is_indirect = match path {
                    [] | [_] => false,
                    [child, _] => self.model.name(*child).is_some(),
                    _ => true,
                };
                if is_indirect && !paths.contains(&path) {
                    paths.push(path);
                }
            }
        }
        paths
    }

    fn help(&self) -> String {
        if let Some(prerequisite) = Prerequisite::find(self.model, self.links) {
            return prerequisite.help(self.model);
        }
        if self.step_count == 1 {
            let step = self.first_step();
            return format!(
                "a step happens once: declare a second step if {step} is really done twice, \
                 or change this `sand` to `and`, which has the same attacks but no order"
            );
        }
        "a step happens once, so all `sand` gates must agree on the order: swap one pair, use `and` \
         where order does not matter, or declare a second step for one that is really done twice"
            .to_owned()
    }
}

fn original_line(place: &Place) -> usize {
    let place = place.clone().original();
    place.source.line_of(place.span.start)
}

fn show_path(model: &Model, path: &[NodeId]) -> String {
    let joined = |nodes: &[NodeId]| {
        let mentions: Vec<String> = nodes.iter().map(|&node| model.mention(node)).collect();
        mentions.join(" > ")
    };
    if path.len() <= LONGEST_PATH {
        return joined(path);
    }
    let top = joined(&path[..SHOWN_AT_EACH_END]);
    let bottom = joined(&path[path.len() - SHOWN_AT_EACH_END..]);
    let left_out = path.len() - 2 * SHOWN_AT_EACH_END;
    format!("{top} > {left_out} more > {bottom}")
}
