//! The state of a session, and what queries and declarations do to it. An entry that fails changes nothing.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::assignment::assign;
use super::document::Document;
use super::entry::Entry;
use crate::api::Monitor;
use crate::check::{Binder, advise_all};
use crate::completion::starts_with_template;
use crate::diagnostic::wording::{clipped, listed, printable, quoted};
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::formats::Reading;
use crate::model::{Clauses, Model};
use crate::query::{Evaluator, Query};
use crate::render::{Printer, Style, Text};
use crate::syntax::ast::ItemKind;
use crate::syntax::{File, parse, parse_clauses};
use crate::terminal::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// A person is there, and is asked before work is lost.
    Interactive,
    Script,
}

/// Why an entry was not carried out.
pub(super) enum EntryError {
    Refused(Vec<Diagnostic>),
    Output(io::Error),
}

impl From<Vec<Diagnostic>> for EntryError {
    fn from(diagnostics: Vec<Diagnostic>) -> EntryError {
        EntryError::Refused(diagnostics)
    }
}

impl From<Diagnostic> for EntryError {
    fn from(diagnostic: Diagnostic) -> EntryError {
        EntryError::Refused(vec![diagnostic])
    }
}

impl From<io::Error> for EntryError {
    fn from(error: io::Error) -> EntryError {
        EntryError::Output(error)
    }
}

/// What an entry has to report if it succeeds.
pub(super) type Outcome = Result<Vec<Diagnostic>, EntryError>;

/// The clauses of one `:assume`.
#[derive(Clone)]
pub(super) struct Assumption {
    pub text: String,
    clauses: Clauses,
}

impl Assumption {
    pub fn bind(model: &Model, text: &str) -> Result<Assumption, Vec<Diagnostic>> {
        let source = Source::new("<assumption>", text);
        let (file, written) = parse_clauses(source).map_err(|errors| advise_all(model, errors))?;
        let clauses = Binder { model, file: &file }.sound_clauses(&written)?;
        Ok(Assumption {
            text: text.to_owned(),
            clauses,
        })
    }
}

/// How many entries can be undone. Each holds a model.
const MOST_UNDONE: usize = 50;

/// The state before an entry that changed it.
struct Checkpoint {
    entry: String,
    document: Document,
    assumptions: Vec<Assumption>,
}

pub(super) struct Session {
    pub document: Document,
    /// The latest comes first.
    pub assumptions: Vec<Assumption>,
    pub evaluator: Evaluator,
    pub style: Style,
    pub has_quit: bool,
    pub mode: Mode,
    /// The command that the last entry was asked to repeat.
    pub unconfirmed: Option<String>,
    /// The latest comes last.
    checkpoints: Vec<Checkpoint>,
    reading: Reading,
}

/// An entry as a source, for diagnostics to point into.
pub(super) fn typed(text: &str) -> Arc<Source> {
    Source::new("<entry>", text.trim_end())
}

impl Session {
    pub fn new(evaluator: Evaluator, reading: Reading, style: Style, mode: Mode) -> Session {
        Session {
            document: Document::empty(),
            assumptions: Vec::new(),
            evaluator,
            style,
            has_quit: false,
            mode,
            unconfirmed: None,
            checkpoints: Vec::new(),
            reading,
        }
    }

    pub fn prompt(&self) -> String {
        let modified = if self.document.is_modified { "*" } else { "" };
        if self.assumptions.is_empty() {
            return format!("atl{modified}> ");
        }
        let oldest_first = self.assumptions.iter().rev();
        let texts: Vec<&str> = oldest_first
            .map(|assumption| assumption.text.as_str())
            .collect();
        let assumed = printable(&clipped(&texts.join(" "), 50));
        format!("atl{modified} [{assumed}]> ")
    }

    /// Carries out one entry. Answers go to `out`.
    pub fn enter(&mut self, text: &str, out: &mut dyn Write) -> io::Result<Vec<Diagnostic>> {
        self.evaluator.monitor.interrupt.store(false, Relaxed);
        let unconfirmed = self.unconfirmed.take();
        let outcome = match Entry::of(text) {
            Entry::Blank => Ok(Vec::new()),
            Entry::Command { name, argument } => {
                self.command(name, argument, unconfirmed.as_deref(), out)
            }
            Entry::Declarations => self.declare(text, out),
            Entry::Assignment => self.assign(text, out),
            Entry::Call if starts_with_template(&self.document.model, text) => {
                self.declare(text, out)
            }
            Entry::Call | Entry::Query => self.ask(text, out),
        };
        out.flush()?;
        match outcome {
            Ok(diagnostics) | Err(EntryError::Refused(diagnostics)) => Ok(diagnostics),
            Err(EntryError::Output(error)) => Err(error),
        }
    }

    pub fn assumed_clauses(&self) -> Vec<&Clauses> {
        self.assumptions
            .iter()
            .map(|assumption| &assumption.clauses)
            .collect()
    }

    pub fn with_progress<T>(&self, work: impl FnOnce() -> T) -> T {
        Progress::during(&Monitor(self.evaluator.monitor.clone()), "working", work)
    }

    /// Returns the model's warnings.
    pub fn load(&mut self, path: &Path) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        self.document =
            self.with_progress(|| Document::load(path, self.evaluator.limits, self.reading))?;
        self.assumptions.clear();
        self.checkpoints.clear();
        Ok(self.document.warnings.clone())
    }

    /// Keeps the state for `:undo`, just before `entry` changes it.
    pub fn remember(&mut self, entry: &str) {
        if self.checkpoints.len() == MOST_UNDONE {
            self.checkpoints.remove(0);
        }
        self.checkpoints.push(Checkpoint {
            entry: entry.split_whitespace().collect::<Vec<&str>>().join(" "),
            document: self.document.clone(),
            assumptions: self.assumptions.clone(),
        });
    }

    pub fn undo(&mut self) -> Result<String, Diagnostic> {
        let Some(checkpoint) = self.checkpoints.pop() else {
            return Err(
                Diagnostic::error(Code::BadQuery, "there is nothing to undo").with_help(
                    "`:undo` reverts a declaration, a changed value, `:assume` or `:reset`",
                ),
            );
        };
        self.document.go_back_to(checkpoint.document);
        self.assumptions = checkpoint.assumptions;
        Ok(format!("undid {}\n", quoted(checkpoint.entry)))
    }

    fn ask(&self, text: &str, out: &mut dyn Write) -> Outcome {
        let model = &self.document.model;
        let query = Query::parse(model, typed(text), &self.assumed_clauses())
            .map_err(|problems| suggest_colon(text, problems))?;
        let mut text = Text::new(out, self.style);
        let mut diagnostics = Vec::new();
        for query in query.for_each_goal(model) {
            let mut answer = match self.with_progress(|| self.evaluator.ask(model, &query)) {
                Ok(answer) => answer,
                Err(failed) => {
                    // The other goals would fail in the same way, or go on after Ctrl-C.
                    diagnostics.push(failed.diagnostic);
                    break;
                }
            };
            diagnostics.extend(text.answer(model, &mut answer)?);
            diagnostics.extend(answer.warning);
        }
        Ok(diagnostics)
    }

    fn declare(&mut self, text: &str, out: &mut dyn Write) -> Outcome {
        let mut sink = Sink::default();
        let entry = parse(typed(text), &mut sink);
        if sink.has_errors() {
            return Err(advise_all(&self.document.model, sink.finish()).into());
        }
        let edited = self.document.with(&entry, self.evaluator.limits)?;
        let assumptions = self.assumptions_in(&edited.model)?;
        self.check_added_assertions(&edited.model, sink, out)?;
        write_losses(&entry, &self.document.model, &edited.model, out)?;
        write_goal_losses(&self.document.model, &edited.model, out)?;
        Ok(self.adopt(text, edited, assumptions))
    }

    fn assign(&mut self, text: &str, out: &mut dyn Write) -> Outcome {
        let edited = assign(&self.document, text, self.evaluator.limits)?;
        let assumptions = self.assumptions_in(&edited.model)?;
        write_new_instance_name(&self.document.model, &edited.model, out)?;
        Ok(self.adopt(text, edited, assumptions))
    }

    fn assumptions_in(&self, edited: &Model) -> Result<Vec<Assumption>, Vec<Diagnostic>> {
        self.assumptions
            .iter()
            .map(|assumption| Assumption::bind(edited, &assumption.text))
            .collect()
    }

    /// Stores the result of `entry` as the session's state, and returns the new warnings.
    fn adopt(
        &mut self,
        entry: &str,
        edited: Document,
        assumptions: Vec<Assumption>,
    ) -> Vec<Diagnostic> {
        let warnings = edited.warnings_since(&self.document);
        self.remember(entry);
        self.document = edited;
        self.assumptions = assumptions;
        warnings
    }

    /// Fails unless every assertion that `edited` adds to the session's model holds.
    fn check_added_assertions(
        &self,
        edited: &Model,
        mut sink: Sink,
        out: &mut dyn Write,
    ) -> Result<(), EntryError> {
        let known = self.document.model.root().tree.assertions().count();
        let mut verdicts = Vec::new();
        self.with_progress(|| {
            for assertion in edited.root().tree.assertions().skip(known) {
                verdicts.push(self.evaluator.verdict(edited, assertion, &mut sink));
            }
        });
        if sink.has_errors() {
            return Err(sink.finish().into());
        }
        let caveat = if self.assumptions.is_empty() {
            ""
        } else {
            " (`:assume` does not apply to assertions)"
        };
        for verdict in verdicts {
            let value = verdict.actual.unwrap_or_default();
            writeln!(out, "holds: the value is {value}{caveat}")?;
        }
        Ok(())
    }
}

/// Helps someone who typed a command as a query.
fn suggest_colon(text: &str, problems: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let word = text.trim();
    if !matches!(word, "help" | "quit" | "exit") {
        return problems;
    }
    let help = format!("commands start with a colon: `:{word}`");
    problems
        .into_iter()
        .map(|problem| problem.with_help(&help))
        .collect()
}

/// Says what the nodes that `entry` replaces had, and no longer have.
fn write_losses(entry: &File, old: &Model, new: &Model, out: &mut dyn Write) -> io::Result<()> {
    for node in &entry.tree.nodes {
        let Some(name) = node.declared_name() else {
            continue;
        };
        let name = entry.name(name);
        let losses = losses(old, new, &name);
        if !losses.is_empty() {
            let name = quoted(&name);
            let losses = listed(losses, "or");
            writeln!(out, "replaced {name}, which no longer has {losses}")?;
        }
    }
    Ok(())
}

/// An instance without a name is named after its arguments, so a new value can rename it.
fn write_new_instance_name(old: &Model, new: &Model, out: &mut dyn Write) -> io::Result<()> {
    for ((_, before), (_, after)) in old.instances().zip(new.instances()) {
        if before.name != after.name {
            return writeln!(
                out,
                "{} is now called {}",
                quoted(&before.name),
                quoted(&after.name)
            );
        }
    }
    Ok(())
}

/// Says which impacts a goal no longer has, and which goal gave way to another.
fn write_goal_losses(old: &Model, new: &Model, out: &mut dyn Write) -> io::Result<()> {
    for before in &old.goals {
        let Some(name) = old.name(before.node) else {
            continue;
        };
        let node = new.node(&name);
        let Some(after) = new.goals.iter().find(|goal| Some(goal.node) == node) else {
            let has_line = old
                .root()
                .tree
                .items
                .iter()
                .any(|item| matches!(item.kind, ItemKind::Goal { .. }));
            if has_line && let Some(other) = new.goal_nodes().next() {
                let other = new.title(other);
                writeln!(
                    out,
                    "replaced the goal `{name}`; to have both, enter `goal {name} goal {other}`"
                )?;
            }
            continue;
        };
        let mut losses = Vec::new();
        for harm in &before.harms {
            let impact = &old.impacts[harm.impact].name;
            if after
                .harms
                .iter()
                .all(|kept| new.impacts[kept.impact].name != *impact)
            {
                losses.push(quoted(impact));
            }
        }
        if !losses.is_empty() {
            writeln!(
                out,
                "replaced the goal `{name}`, which no longer has {}",
                listed(losses, "or")
            )?;
        }
    }
    Ok(())
}

/// What the node `name` had in the `old` model and lacks in the `new` one.
fn losses(old: &Model, new: &Model, name: &str) -> Vec<String> {
    let mut losses = Vec::new();
    let (Some(before), Some(after)) = (old.node(name), new.node(name)) else {
        return losses;
    };
    if old.label(before).is_some() && new.label(after).is_none() {
        losses.push("a label".to_owned());
    }
    if !old.kind(before).is_leaf() || !new.kind(after).is_leaf() {
        return losses;
    }
    if old.has_effects(before) && !new.has_effects(after) {
        losses.push("effects".to_owned());
    }
    for (old_id, attribute) in old.declared_attributes() {
        let had_value = old.value(old_id, before).is_some();
        let new_id = new.attribute(&attribute.name);
        let has_value = new_id.is_some_and(|new_id| new.value(new_id, after).is_some());
        if had_value && !has_value {
            losses.push(quoted(&attribute.name));
        }
    }
    losses
}
