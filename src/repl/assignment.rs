//! `NODE.ATTRIBUTE = VALUE`, which changes one value in the model's text and nothing else.

use std::sync::Arc;

use super::document::Document;
use super::session::typed;
use crate::check::{Binder, advise_all, read_range};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::domain::ValueRange;
use crate::engine::Limits;
use crate::model::{ImpactId, Model, NodeId, Override};
use crate::syntax::ast::{self, Clause, ClauseKind, ItemKind, Setting};
use crate::syntax::token::Token;
use crate::syntax::{File, parse_assignment};

/// The document with the value that `text` gives.
pub(super) fn assign(
    document: &Document,
    text: &str,
    limits: Limits,
) -> Result<Document, Vec<Diagnostic>> {
    let document = document.laid_out(limits)?;
    let model = &*document.model;
    let (entry, written) =
        parse_assignment(typed(text)).map_err(|errors| advise_all(model, errors))?;
    let binder = Binder {
        model,
        file: &entry,
    };
    let assignment = Assignment {
        model,
        entry: &entry,
        written,
        node: binder.node(written.node).map_err(|problem| vec![problem])?,
    };
    let impact = model
        .impacts
        .position(|impact| impact.name == entry.name(written.entry.name));
    if let Some(impact) = impact
        && model.goal_nodes().any(|goal| goal == assignment.node)
    {
        let text = assignment
            .with_impact(impact)
            .map_err(|problem| vec![problem])?;
        return document.with_text(text, limits);
    }

    // A `with` clause has the same rules.
    let clause = Clause {
        kind: ClauseKind::With(vec![Setting::Value(written)]),
        span: written.node,
    };
    let Some(wanted) = binder.sound_clauses(&[clause])?.overrides.pop() else {
        return Ok(document);
    };
    let text = assignment
        .with_value(&wanted)
        .map_err(|problem| vec![problem])?;
    let edited = document.with_text(text, limits)?;
    assignment
        .verify(&wanted, &edited.model)
        .map_err(|problem| vec![problem])?;
    Ok(edited)
}

struct Assignment<'a> {
    model: &'a Model,
    entry: &'a File,
    written: ast::Override,
    node: NodeId,
}

impl Assignment<'_> {
    fn value(&self) -> &str {
        self.entry.text(self.written.entry.value.span)
    }

    fn spliced(&self, span: Span, new: &str) -> String {
        let mut text = self.model.root().source.text().to_owned();
        text.replace_range(span.range(), new);
        text
    }

    /// The model's text with a further entry, in a declaration whose heading is followed by `rest`.
    fn with_entry(&self, entries: &[ast::Entry], rest: Span) -> String {
        let entry = format!(
            "{} = {}",
            self.entry.text(self.written.entry.name),
            self.value()
        );
        if let Some(last) = entries.last() {
            return self.spliced(Span::point(last.value.span.end), &format!(", {entry}"));
        }
        match self.model.root().first_token(rest) {
            Some(bracket) if bracket.token == Token::OpenBracket => {
                self.spliced(Span::point(bracket.span.end), &entry)
            }
            _ => self.spliced(Span::point(rest.start), &format!(" [{entry}]")),
        }
    }

    fn with_impact(&self, impact: ImpactId) -> Result<String, Diagnostic> {
        let declared = &self.model.impacts[impact];
        read_range(
            self.entry.into(),
            self.written.entry.value,
            declared.carrier(),
            &declared.name,
        )?;
        let file = self.model.root();
        for item in &file.tree.items {
            if let ItemKind::Goal { name, impacts } = item.kind
                && self.model.node(&file.name(name)) == Some(self.node)
            {
                let entries = &file.tree.entries[impacts.range()];
                let is_old = |entry: &&ast::Entry| file.name(entry.name) == declared.name;
                return Ok(match entries.iter().find(is_old) {
                    Some(old) => self.spliced(old.value.span, self.value()),
                    None => self.with_entry(entries, Span::between(name.end, item.span.end)),
                });
            }
        }
        let newline = file.source.newline();
        let goal = self.model.title(self.node);
        Ok(format!(
            "{}{newline}goal {goal} [{} = {}]{newline}",
            file.source.text(),
            declared.name,
            self.value()
        ))
    }

    fn with_value(&self, wanted: &Override) -> Result<String, Diagnostic> {
        let (file, syntax) = self.model.syntax(self.node);
        let old = self.model.value_place(wanted.attribute, self.node);
        let source = old.as_ref().map_or(&file.source, |old| &old.source);
        if !Arc::ptr_eq(source, &self.model.root().source) {
            return Err(self.refusal(format!("it is declared in {}", quoted(source.name()))));
        }
        Ok(match old {
            Some(old) => self.spliced(old.span, self.value()),
            None => self.with_entry(
                file.tree.entries_of(syntax),
                Span::between(syntax.heading_end(&file.tree), syntax.span.end),
            ),
        })
    }

    /// Refuses an edit that a sheet undoes, or that reaches other nodes through a template.
    fn verify(&self, wanted: &Override, edited: &Model) -> Result<(), Diagnostic> {
        let new = edited.attributes[wanted.attribute].own_range(self.node);
        if new != Some(wanted.range.unwrap_or(ValueRange::exactly(wanted.value))) {
            return Err(self.refusal("an imported sheet overrides this value".to_owned()));
        }
        for (id, before) in self.model.attributes.iter_enumerated() {
            let has_changed =
                |node: &NodeId| before.own_range(*node) != edited.attributes[id].own_range(*node);
            let is_wanted = |node: &NodeId| id == wanted.attribute && *node == self.node;
            if let Some(other) = self
                .model
                .ids()
                .find(|node| has_changed(node) && !is_wanted(node))
            {
                let other = quoted(format!("{}.{}", self.model.title(other), before.name));
                return Err(self.refusal(format!("its template would change {other} too")));
            }
        }
        let changes = |model: &Model| {
            model
                .effects()
                .map(|(_, effect)| effect.change)
                .collect::<Vec<_>>()
        };
        if changes(self.model) != changes(edited) {
            return Err(self.refusal("its template would change an effect too".to_owned()));
        }
        Ok(())
    }

    fn refusal(&self, reason: String) -> Diagnostic {
        let target = self.written.node.to(self.written.entry.name);
        let assumption = quoted(format!(
            ":assume with {} = {}",
            self.entry.text(target),
            self.value()
        ));
        Diagnostic::error(
            Code::BadQuery,
            format!("{} cannot be changed here", quoted(self.entry.text(target))),
        )
        .at(self.entry.at(target), reason)
        .with_help(format!("to try the value, enter {assumption}"))
    }
}
