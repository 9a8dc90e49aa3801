//! Resolves the clauses of profiles and queries.

use super::effects::check_cannot_fail;
use super::fixings;
use super::names::{unknown, unknown_attribute, unknown_node};
use super::ranges::read_range;
use super::values::{read_number, read_value_of, takes_no_values};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::Carrier;
use crate::model::{AttributeId, Clauses, Fixed, Kind, Limit, Model, NodeId, Override, Side};
use crate::syntax::File;
use crate::syntax::ast::{self, Clause, ClauseKind, Entry, Fixing, Setting};

/// Resolves what is written in `file` against `model`.
#[derive(Clone, Copy)]
pub(crate) struct Binder<'a> {
    pub model: &'a Model,
    pub file: &'a File,
}

impl Binder<'_> {
    pub fn node(&self, name: Span) -> Result<NodeId, Diagnostic> {
        let found = self.model.node(&self.file.name(name));
        found.ok_or_else(|| unknown_node(self.model, self.file.at(name)))
    }

    /// The nodes that `blocked` would take from this name or tag.
    pub fn attackers_nodes(&self, target: Span) -> Result<Vec<NodeId>, Diagnostic> {
        fixings::nodes(self.model, self.file, Fixing::Blocked, target)
    }

    pub fn attribute(&self, name: Span) -> Result<AttributeId, Diagnostic> {
        let found = self.model.attribute(&self.file.name(name));
        found.ok_or_else(|| unknown_attribute(self.model, self.file.at(name)))
    }

    /// The clauses that could be resolved, and what is wrong with the others.
    pub fn clauses(&self, written: &[Clause]) -> (Clauses, Vec<Diagnostic>) {
        let mut clauses = Clauses::default();
        let mut problems = Vec::new();
        let mut note = |outcome: Result<(), Diagnostic>| problems.extend(outcome.err());
        for clause in written {
            match &clause.kind {
                ClauseKind::Of(name) => note(self.set_goal(*name, &mut clauses)),
                ClauseKind::At(time) => note(self.set_time(*time, &mut clauses)),
                ClauseKind::As(name) => note(self.add_profile(*name, &mut clauses)),
                ClauseKind::Fix(fixing, targets) => {
                    for &target in targets {
                        note(self.add_fixing(*fixing, target, &mut clauses));
                    }
                }
                ClauseKind::With(settings) => {
                    for &setting in settings {
                        note(self.add_setting(setting, &mut clauses));
                    }
                }
                ClauseKind::Where(limits) => {
                    for limit in limits {
                        note(self.add_limit(limit, &mut clauses));
                    }
                }
            }
        }
        // Of two values for one step, the later stands, and merging keeps the first.
        clauses.overrides.reverse();
        note(fixings::settle(self.model, self.file, &mut clauses.fixed));
        (clauses, problems)
    }

    /// The clauses, if all could be resolved.
    pub fn sound_clauses(&self, written: &[Clause]) -> Result<Clauses, Vec<Diagnostic>> {
        let (clauses, problems) = self.clauses(written);
        if problems.is_empty() {
            Ok(clauses)
        } else {
            Err(problems)
        }
    }

    fn set_goal(&self, name: Span, clauses: &mut Clauses) -> Result<(), Diagnostic> {
        let node = self.node(name)?;
        let place = self.file.at(name);
        if self.model.side(node) == Side::Defender {
            let message = "`of` needs one of the attacker's nodes";
            let label = format!("{} is the defender's", self.model.mention(node));
            return Err(Diagnostic::error(Code::WrongSide, message).at(place, label));
        }
        match clauses.goal.replace((node, place.clone())) {
            Some((_, first)) => Err(given_twice("of", first, place)),
            None => Ok(()),
        }
    }

    fn set_time(&self, number: Span, clauses: &mut Clauses) -> Result<(), Diagnostic> {
        let time = read_number(self.file, number)?;
        let place = self.file.at(number);
        match clauses.time.replace((time, place.clone())) {
            Some((_, first)) => Err(given_twice("at", first, place)),
            None => Ok(()),
        }
    }

    fn add_profile(&self, name: Span, clauses: &mut Clauses) -> Result<(), Diagnostic> {
        let Some(profile) = self.model.profile(&self.file.name(name)) else {
            let known = self.model.profiles.iter().map(|known| &known.name);
            return Err(unknown("profile", self.file.at(name), known));
        };
        clauses.profiles.push(profile);
        Ok(())
    }

    fn add_fixing(
        &self,
        fixing: Fixing,
        target: Span,
        clauses: &mut Clauses,
    ) -> Result<(), Diagnostic> {
        let place = self.file.at(target);
        for node in fixings::nodes(self.model, self.file, fixing, target)? {
            clauses.fixed.push(Fixed {
                node,
                fixing,
                place: place.clone(),
            });
        }
        Ok(())
    }

    fn add_setting(&self, setting: Setting, clauses: &mut Clauses) -> Result<(), Diagnostic> {
        match setting {
            Setting::InPlace(target) => self.add_fixing(Fixing::With, target, clauses),
            Setting::Value(ast::Override { node, entry }) => {
                self.add_override(node, entry, clauses)
            }
        }
    }

    fn add_override(
        &self,
        name: Span,
        entry: Entry,
        clauses: &mut Clauses,
    ) -> Result<(), Diagnostic> {
        let node = self.node(name)?;
        let attribute = self.attribute(entry.name)?;
        if !self.model.kind(node).is_leaf() {
            let message = "only steps and defences have values";
            let label = format!("{} is a gate", self.model.mention(node));
            return Err(Diagnostic::error(Code::BadQuery, message)
                .at(self.file.at(name), label)
                .with_help("change the value of a step below it"));
        }
        let declared = &self.model.attributes[attribute];
        if declared.is_broken {
            return Ok(());
        }
        if !declared.takes_values() {
            return Err(takes_no_values(declared, self.file.at(entry.name)));
        }
        let range = read_range(
            self.file.into(),
            entry.value,
            &declared.domain.carrier,
            &declared.name,
        )?;
        let value = range.likely_or(declared.worse_end(self.model.kind(node)));
        if self.model.kind(node) == Kind::Defence && self.model.has_effects(node) {
            check_cannot_fail(declared, value, self.file.at(name.to(entry.value.span)))?;
        }
        clauses.overrides.push(Override {
            node,
            attribute,
            value,
            range: range.if_wide(),
        });
        Ok(())
    }

    fn add_limit(&self, limit: &ast::Limit, clauses: &mut Clauses) -> Result<(), Diagnostic> {
        let (name, value) = (limit.attribute, limit.value);
        let attribute = self.attribute(name)?;
        let declared = &self.model.attributes[attribute];
        if declared.domain.carrier == Carrier::Duration {
            return Err(limited_duration(&declared.name, self.file.at(name)));
        }
        if declared.is_broken {
            return Ok(());
        }
        if let Some(bound) = read_value_of(self.file.into(), value, declared)?.number() {
            clauses.limits.push(Limit {
                attribute,
                comparison: limit.comparison,
                bound,
                place: self.file.at(name.to(value.span)),
            });
        }
        Ok(())
    }
}

fn given_twice(keyword: &str, first: Place, again: Place) -> Diagnostic {
    Diagnostic::error(Code::BadQuery, format!("`{keyword}` is given twice"))
        .also(first, "first here")
        .at(again, "again here")
}

fn limited_duration(attribute: &str, place: Place) -> Diagnostic {
    let help = format!("ask for the chance of finishing in time, as in `{attribute} at 30`");
    Diagnostic::error(Code::BadQuery, "`where` cannot limit a duration")
        .at(
            place,
            "this is random, so an attack has no single value for it",
        )
        .with_help(help)
}
