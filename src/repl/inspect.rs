//! The commands that describe the model: `:info`, `:order`, `:tree` and `:show`.

use super::session::{Session, typed};
use crate::check::{sand_cycles, unknown};
use crate::diagnostic::wording::printable;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{AttributeId, Clauses, Model, NodeId, Side};
use crate::query::Digits;
use crate::query::Query;
use crate::render::{Annotation, summary, tree};
use crate::syntax::literal;
use crate::syntax::token::{Token, lex};

impl Session {
    pub(super) fn info(&self) -> String {
        let mut facts = Vec::new();
        if let Some(path) = self.document.path() {
            facts.push(("file".to_owned(), path.display().to_string()));
        }
        facts.extend(summary::overview(&self.document.model));
        for assumption in self.assumptions.iter().rev() {
            facts.push(("assuming".to_owned(), assumption.text.clone()));
        }
        summary::aligned(facts)
    }

    pub(super) fn order(&self, argument: &str) -> Result<String, Diagnostic> {
        let model = &*self.document.model;
        let tops = self.node_or_goals(words(argument).first())?;
        if let [only] = tops[..] {
            return Ok(summary::order(model, only));
        }
        let mut parts = Vec::new();
        for top in tops {
            let heading = self
                .style
                .strong(&format!("goal {}", printable(&model.title(top))));
            parts.push(format!("{heading}\n{}", summary::order(model, top)));
        }
        Ok(parts.join("\n"))
    }

    pub(super) fn tree(&self, argument: &str) -> Result<String, Diagnostic> {
        let model = &*self.document.model;
        let words = words(argument);
        let (node_word, attribute_word) = match words.as_slice() {
            [only] if names_only_an_attribute(model, only) => (None, Some(only)),
            words => (words.first(), words.get(1)),
        };
        let tops = self.node_or_goals(node_word)?;
        let chosen = match attribute_word {
            Some(word) => Some(attribute(model, word)?),
            None => None,
        };
        let mut trees = Vec::new();
        for top in tops {
            let annotate = |nodes: &[NodeId]| self.annotate(top, chosen, nodes);
            trees.push(self.with_progress(|| tree(model, top, self.style, annotate))?);
        }
        Ok(trees.join("\n"))
    }

    /// The values of `nodes` for the `chosen` attribute, or else for the first.
    fn annotate(
        &self,
        top: NodeId,
        chosen: Option<AttributeId>,
        nodes: &[NodeId],
    ) -> Result<Annotation, Diagnostic> {
        let model = &*self.document.model;
        let clauses = Clauses {
            goal: Some((top, model.place(top))),
            ..self.merged_assumptions()
        };
        let values_of = |attribute: AttributeId| {
            let query = Query::standard(model, attribute, clauses.clone());
            Annotation::of_query(
                &self.evaluator,
                model,
                &query,
                self.style.digits_or(Digits::ANSWER),
                |_| nodes.to_vec(),
            )
        };
        if model.side(top) == Side::Attacker {
            if let Some(attribute) = chosen {
                return values_of(attribute);
            }
            // Unless one was asked for, an attribute that fails does not keep the tree from being seen.
            if let Some(&first) = model.headline_attributes().first()
                && let Ok(annotation) = values_of(first)
            {
                return Ok(annotation);
            }
        }
        Ok(Annotation::of_clauses(model, &clauses))
    }

    pub(super) fn show(&self, argument: &str) -> Result<String, Diagnostic> {
        let model = &*self.document.model;
        let Some(word) = words(argument).into_iter().next() else {
            return Ok(self.info());
        };
        if let Some(declaration) = declaration_other_than_node(model, &word) {
            return Ok(declaration);
        }
        let node = node(model, &word)?;
        let clauses = self.merged_assumptions();

        let mut facts = summary::relations(model, node);
        if clauses.written_fixing(node).is_some()
            && let Some(assumed) = Annotation::of_clauses(model, &clauses).values.remove(&node)
        {
            facts.push(("assumed".to_owned(), assumed));
        }
        if let Some(cycle) = sand_cycles(model, node).pop() {
            facts.push(("ill-formed".to_owned(), cycle.message().to_owned()));
        }
        let values = self.with_progress(|| summary::values(&self.evaluator, model, node, &clauses));
        facts.extend(values);
        facts.extend(summary::stakes(model, node, &clauses));

        let heading = printable(&summary::heading(model, node));
        let mut text = format!("{}\n", self.style.strong(&heading));
        text += &indented("  ", &model.description(node).unwrap_or_default());
        text += &summary::aligned(facts);
        Ok(text)
    }

    fn merged_assumptions(&self) -> Clauses {
        Clauses::merged(&self.document.model, &self.assumed_clauses())
    }

    /// The node that `word` names, or else the goals.
    fn node_or_goals(&self, word: Option<&Place>) -> Result<Vec<NodeId>, Diagnostic> {
        let model = &self.document.model;
        if let Some(word) = word {
            return Ok(vec![node(model, word)?]);
        }
        if let Some((assumed, _)) = self.merged_assumptions().goal {
            return Ok(vec![assumed]);
        }
        if model.goals.is_empty() {
            return Err(Diagnostic::error(Code::NoGoal, "the model has no goal yet")
                .with_help("name a node, or declare `goal NAME`"));
        }
        Ok(model.goal_nodes().collect())
    }
}

/// The tokens of a command's argument.
pub(super) fn words(argument: &str) -> Vec<Place> {
    let source = typed(argument);
    let mut words: Vec<Place> = Vec::new();
    let mut is_in_path = false;
    for lexeme in lex(source.text()) {
        let is_dot = lexeme.token == Token::Dot;
        match words.last_mut() {
            Some(path) if is_dot || is_in_path => path.span.end = lexeme.span.end,
            _ => words.push(source.at(lexeme.span)),
        }
        is_in_path = is_dot;
    }
    words
}

fn name(word: &Place) -> String {
    literal::name(word.source.slice(word.span)).into_owned()
}

fn node(model: &Model, word: &Place) -> Result<NodeId, Diagnostic> {
    let names = model.ids().filter_map(|node| model.name(node));
    let found = model.node(&name(word));
    found.ok_or_else(|| unknown("node", word.clone(), names))
}

fn attribute(model: &Model, word: &Place) -> Result<AttributeId, Diagnostic> {
    let names = model.attributes.iter().map(|attribute| &attribute.name);
    let found = model.attribute(&name(word));
    found.ok_or_else(|| unknown("attribute", word.clone(), names))
}

/// The attribute or impact that `word` names, as it is declared. A node of that name comes first.
fn declaration_other_than_node(model: &Model, word: &Place) -> Option<String> {
    let name = name(word);
    if model.node(&name).is_some() {
        return None;
    }
    let place = match model
        .declared_attributes()
        .find(|(_, attribute)| attribute.name == name)
    {
        Some((_, attribute)) => &attribute.place,
        None => {
            &model
                .impacts
                .iter()
                .find(|impact| impact.name == name)?
                .place
        }
    };
    let (file, item) = model.item_at(place)?;
    let description = file.description(item.span.start).unwrap_or_default();
    Some(indented("", file.text(item.span)) + &indented("  ", &description))
}

fn indented(margin: &str, text: &str) -> String {
    let line = |line| format!("{margin}{}\n", printable(line));
    text.lines().map(line).collect()
}

fn names_only_an_attribute(model: &Model, word: &Place) -> bool {
    let name = name(word);
    model.attribute(&name).is_some() && model.node(&name).is_none()
}
