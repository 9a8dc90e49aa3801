//! Resolves the effects of defences, and the defences that are planned.

mod change;
mod outcome;

use std::collections::{HashMap, HashSet};

use super::attributes::{AttributesByName, report_given_twice};
use super::fixings::{defences_within, named_nodes};
use super::items;
use super::names::unknown_attribute;
use super::reporter::Reporter;
use super::templates::{blame_name, blame_value};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::{Carrier, Datum};
use crate::model::{Attribute, AttributeId, Effect, Frame, Kind, Model, NodeId, Side};
use crate::syntax::File;
use crate::syntax::ast::{self, ItemKind};

pub(super) fn declare(model: &mut Model, by_name: &AttributesByName, report: &mut Reporter) {
    let mut resolver = Resolver {
        model,
        by_name,
        steps_by_target: HashMap::new(),
        failed: HashSet::new(),
        resolved: Vec::new(),
    };
    for (defence, origin) in model.origins.iter_enumerated() {
        let frame = model.frame(defence);
        let mut effects = frame.file.tree.effects_of(origin.node).peekable();
        if effects.peek().is_some() {
            resolver.check_is_sure(defence, report);
        }
        for effect in effects {
            resolver.add(frame, defence, effect, report);
        }
    }
    for (attribute, effect) in resolver.resolved {
        model.attributes[attribute].add_effect(effect);
    }
    for attribute in model.attributes.indices() {
        outcome::check(model, attribute, report);
    }
    model.planned = planned(model, report);
}

struct Resolver<'a> {
    model: &'a Model,
    by_name: &'a AttributesByName,
    /// Finding the steps of a tag or a gate takes a pass over the model.
    steps_by_target: HashMap<String, Vec<NodeId>>,
    /// The targets that have been reported, by their place and their meaning.
    failed: HashSet<(Span, String)>,
    resolved: Vec<(AttributeId, Effect)>,
}

impl Resolver<'_> {
    fn add(&mut self, frame: Frame, defence: NodeId, effect: &ast::Effect, report: &mut Reporter) {
        let file = frame.file;
        let steps = self.steps(frame, &effect.targets, report);
        let mut given = HashMap::new();
        for &written in &effect.changes {
            let name = written.attribute;
            let Some(&attribute) = self.by_name.get(&*file.name(name)) else {
                report.unknown(file, name, |place| unknown_attribute(self.model, place));
                continue;
            };
            if let Some(earlier) = given.insert((attribute, written.kind), name) {
                report_given_twice(file, earlier, name, report);
                continue;
            }
            let declared = &self.model.attributes[attribute];
            if declared.is_broken || !frame.knows(written.value) {
                continue;
            }
            match change::read(frame, written, declared) {
                Ok(change) => {
                    let effect = Effect {
                        defence,
                        change,
                        steps: steps.clone(),
                        place: file.at(name.to(written.value.span)),
                    };
                    self.resolved.push((attribute, effect));
                }
                Err(problem) => report.forward(file, blame_value(problem, frame, written.value)),
            }
        }
    }

    /// The steps that `targets` reach, each once and in ascending order.
    fn steps(&mut self, frame: Frame, targets: &[Span], report: &mut Reporter) -> Vec<NodeId> {
        let mut steps = Vec::new();
        for &target in targets {
            let Some(word) = frame.full_name(target) else {
                continue;
            };
            if let Some(known) = self.steps_by_target.get(&*word) {
                steps.extend_from_slice(known);
                continue;
            }
            let place = frame
                .argument_place(target)
                .unwrap_or_else(|| frame.file.at(target));
            // Looking for a likely name takes too long to do it for every instance.
            if self.failed.contains(&(place.span, word.to_string())) {
                continue;
            }
            match steps_of(self.model, &word, place.clone()) {
                Ok(found) => {
                    steps.extend_from_slice(&found);
                    self.steps_by_target.insert(word.into_owned(), found);
                }
                // A gate whose members have errors may have lost its steps to them.
                Err(problem) if problem.kind() == Code::WrongSide && !report.is_complete => {}
                Err(problem) => {
                    self.failed.insert((place.span, word.into_owned()));
                    report.forward(frame.file, blame_name(problem, frame, target));
                }
            }
        }
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    fn check_is_sure(&self, defence: NodeId, report: &mut Reporter) {
        let (file, syntax) = self.model.syntax(defence);
        for entry in file.tree.entries_of(syntax) {
            let Some(&attribute) = self.by_name.get(&*file.name(entry.name)) else {
                continue;
            };
            let attribute = &self.model.attributes[attribute];
            if let Some(value) = attribute.own_value(defence)
                && let Err(problem) =
                    check_cannot_fail(attribute, value, file.at(entry.name.to(entry.value.span)))
            {
                report.forward(
                    file,
                    blame_value(problem, self.model.frame(defence), entry.value),
                );
            }
        }
    }
}

/// Effects always apply, so a defence with effects cannot have a value that lets it fail.
pub(super) fn check_cannot_fail(
    attribute: &Attribute,
    value: Datum,
    place: Place,
) -> Result<(), Diagnostic> {
    let domain = &attribute.domain;
    let is_true = domain.carrier == Carrier::Bool && value == Datum::Number(1.0);
    if !domain.is_about_success() || is_true {
        return Ok(());
    }
    let help = match domain.carrier {
        Carrier::Bool => {
            "if the defence is not in place, mark it as `planned` or remove it with `without`"
                .to_owned()
        }
        _ => format!(
            "put the chance into the effect: for a defence that works 80% of the time, write {}",
            quoted(format!("{} *= 0.2", attribute.name))
        ),
    };
    Err(
        Diagnostic::error(Code::BadValue, "a defence with effects cannot fail")
            .at(
                place,
                "this value lets the defence fail, but effects always apply",
            )
            .with_help(help),
    )
}

fn steps_of(model: &Model, word: &str, place: Place) -> Result<Vec<NodeId>, Diagnostic> {
    let mut nodes = named_nodes(model, word, place.clone())?;
    let label = if word.starts_with('@') {
        nodes.retain(|&node| model.kind(node) == Kind::Step);
        "only gates or defences have this tag"
    } else if model.kind(nodes[0]) == Kind::Step {
        return Ok(nodes);
    } else if model.kind(nodes[0]) == Kind::Defence {
        nodes.clear();
        "this is a defence"
    } else {
        nodes = model.below_of_kind(nodes[0], Kind::Step);
        "no step is below this gate"
    };
    if nodes.is_empty() {
        return Err(Diagnostic::error(Code::WrongSide, format!("the effect on {} does not apply to any \
            step", quoted(word))).at(place, label)
            .with_help("an effect changes the values of steps: name a step, a tag of steps, or a gate above steps"));
    }
    Ok(nodes)
}

fn planned(model: &Model, report: &mut Reporter) -> Vec<NodeId> {
    let mut nodes = Vec::new();
    for (file, item) in items(&model.files) {
        let ItemKind::Planned(targets) = &item.kind else {
            continue;
        };
        for &target in targets {
            match defenders_nodes(model, file, target) {
                Ok(found) => nodes.extend(found),
                Err(problem) => report.forward(file, problem),
            }
        }
    }
    defences_within(model, &nodes)
}

fn defenders_nodes(model: &Model, file: &File, target: Span) -> Result<Vec<NodeId>, Diagnostic> {
    let mut nodes = named_nodes(model, &file.name(target), file.at(target))?;
    nodes.retain(|&node| model.side(node) == Side::Defender);
    if nodes.is_empty() {
        let label = format!("{} is the attacker's", quoted(file.text(target)));
        return Err(Diagnostic::error(
            Code::WrongSide,
            "`planned` accepts only the defender's nodes",
        )
        .at(file.at(target), label)
        .with_help(
            "name the defences that are not in place yet, their tag, or a gate that contains them",
        ));
    }
    Ok(nodes)
}
