//! Reads the statements of a Galileo file into a draft.

use std::sync::Arc;

use index_vec::IndexVec;
use logos::Logos;
use rustc_hash::FxHashMap;

use super::gates::{self, is_gate_with_equals, is_gate_word};
use super::leaves::add_values;
use super::settings::{Leaf, Setting};
use super::tokens::Token::{self, Equals, Word};
use crate::diagnostic::wording::{quoted, twice};
use crate::diagnostic::{Code, Diagnostic, Sink, Source, Span};
use crate::formats::draft::{Comment, Draft, DraftNodeId, Node, OtherTop};
use crate::model::Kind;
use crate::syntax::literal;

/// How many defined names an undefined one is compared with.
const MOST_COMPARED: usize = 20_000;
const MISSING_END: &str = "is a `;` missing before it?";

pub(in crate::formats) fn read(source: &Arc<Source>, sink: &mut Sink) -> Option<Draft> {
    let mut reader = Reader {
        source,
        sink,
        draft: Draft::default(),
        ids: FxHashMap::default(),
        is_defined: IndexVec::new(),
        top: None,
        leaves: Vec::new(),
    };
    reader.statements();
    reader.finish()
}

/// A token and its span, as a pair so that a statement can be matched by its shape.
type Lexeme = (Token, Span);

struct Reader<'a> {
    source: &'a Arc<Source>,
    sink: &'a mut Sink,
    draft: Draft,
    ids: FxHashMap<String, DraftNodeId>,
    is_defined: IndexVec<DraftNodeId, bool>,
    top: Option<DraftNodeId>,
    leaves: Vec<Leaf<'a>>,
}

impl<'a> Reader<'a> {
    fn statements(&mut self) {
        let mut statement: Vec<Lexeme> = Vec::new();
        // A statement with something unreadable in it gets one error, and is then skipped.
        let mut is_broken = false;
        for (token, range) in Token::lexer(self.source.text()).spanned() {
            let span = Span::new(range.start, range.end);
            match token {
                Ok(Token::Comment) => self.comment(span),
                Ok(Token::End) => {
                    if !is_broken && let Err(problem) = self.statement(&statement) {
                        self.sink.push(problem);
                    }
                    statement.clear();
                    is_broken = false;
                }
                Ok(token) => statement.push((token, span)),
                Err(()) if is_broken => {}
                Err(()) => {
                    let label = "is a quote or a comment left open?";
                    let problem = self.syntax_error(span, "this cannot be read as Galileo", label);
                    self.sink.push(problem);
                    is_broken = true;
                }
            }
        }
        if !is_broken && let Some(&(_, last)) = statement.last() {
            let end = Span::point(last.end);
            let problem =
                self.syntax_error(end, "a statement must end with `;`", "it is missing here");
            self.sink.push(problem);
        }
    }

    fn comment(&mut self, span: Span) {
        let written = self.source.slice(span);
        let text = written
            .trim_start_matches(['/', '*', '#'])
            .trim_end_matches("*/");
        self.draft.comments.push(Comment {
            text: text.to_owned(),
            place: self.source.at(span),
        });
    }

    fn statement(&mut self, lexemes: &[Lexeme]) -> Result<(), Diagnostic> {
        let end = lexemes.last().map_or(0, |(_, last)| last.end);
        match *lexemes {
            [] => {}
            [(Word, keyword), ref rest @ ..] if self.is_keyword(keyword, "toplevel") => {
                self.top_level(keyword, rest)?;
            }
            [(Word, name)] => {
                self.define(name, end)?;
            }
            [(Word, keyword), (Word, name)] if self.is_keyword(keyword, "param") => {
                let message = "atl cannot work with a parameter that has no value";
                let place = self.source.at(keyword.to(name));
                let problem = Diagnostic::error(Code::Unsupported, message);
                return Err(problem.at(place, "write a number wherever this is used"));
            }
            [(Word, name), (Word, gate), (Equals, _), ..]
                if is_gate_with_equals(self.word(gate)) =>
            {
                self.gate_kind(name, gate, 0)?;
            }
            [(Word, name), _, (Equals, _), ..] => {
                let node = self.define(name, end)?;
                let settings = self.settings(&lexemes[1..])?;
                self.leaves.push(Leaf { node, settings });
            }
            [(Word, name), (Word, gate), ref children @ ..] => {
                let node = self.define(name, end)?;
                self.draft.nodes[node].kind = self.gate_kind(name, gate, children.len())?;
                self.children(node, children)?;
            }
            [(Word, _), (_, unexpected), ..] | [(_, unexpected), ..] => {
                return Err(self.stray(unexpected));
            }
        }
        Ok(())
    }

    fn top_level(&mut self, keyword: Span, rest: &[Lexeme]) -> Result<(), Diagnostic> {
        match *rest {
            [(Word, name)] if self.top.is_some() => {
                let problem =
                    Diagnostic::error(Code::DuplicateName, "the top level is named twice");
                Err(problem.at(self.source.at(name), "again here"))
            }
            [(Word, name)] => {
                self.top = Some(self.node(name));
                Ok(())
            }
            [_, (_, extra), ..] => Err(self.stray(extra)),
            _ => {
                let label = "write `toplevel \"Goal\";`";
                Err(self.syntax_error(keyword, "`toplevel` needs a name", label))
            }
        }
    }

    fn gate_kind(&self, name: Span, gate: Span, children: usize) -> Result<Kind, Diagnostic> {
        gates::kind(
            self.word(name),
            self.word(gate),
            self.source.at(gate),
            children,
        )
    }

    fn children(&mut self, gate: DraftNodeId, children: &[Lexeme]) -> Result<(), Diagnostic> {
        let is_vote = matches!(self.draft.nodes[gate].kind, Kind::AtLeast(_));
        let mut first_use = FxHashMap::default();
        for &(token, span) in children {
            let written = self.source.slice(span);
            if token != Word || is_gate_word(written) {
                let message = "this does not belong in a list of children";
                return Err(self.syntax_error(span, message, MISSING_END));
            }
            if written.contains(',') && !written.starts_with('"') {
                let message = "children are separated by spaces";
                return Err(self.syntax_error(span, message, "this has a comma"));
            }
            let child = self.node(span);
            if is_vote && let Some(first) = first_use.insert(child, span) {
                return Err(self.given_twice(first, span));
            }
            self.draft.nodes[gate].children.push(child);
        }
        Ok(())
    }

    fn settings(&self, lexemes: &[Lexeme]) -> Result<Vec<Setting<'a>>, Diagnostic> {
        let mut settings = Vec::with_capacity(lexemes.len() / 3);
        let mut first_use = FxHashMap::default();
        for setting in lexemes.chunks(3) {
            let [(Word, written), (Equals, _), (Word, value)] = *setting else {
                let (_, start) = setting[0];
                let label = "is a `;` missing before this?";
                return Err(self.syntax_error(start, "expected `key=value`", label));
            };
            let key = self.word(written).to_lowercase();
            if let Some(first) = first_use.insert(key.clone(), written) {
                return Err(self.given_twice(first, written));
            }
            settings.push(Setting {
                key,
                value: self.word(value),
                place: self.source.at(written.to(value)),
            });
        }
        Ok(settings)
    }

    /// Without its quotes.
    fn word(&self, span: Span) -> &'a str {
        self.source.slice(span).trim_matches('"').trim()
    }

    fn is_keyword(&self, span: Span, keyword: &str) -> bool {
        self.source.slice(span).eq_ignore_ascii_case(keyword)
    }

    /// The node with this name, which is a step until it is defined as something else.
    fn node(&mut self, name: Span) -> DraftNodeId {
        let identifier = literal::name(self.word(name));
        if let Some(&known) = self.ids.get(&*identifier) {
            return known;
        }
        let place = self.source.at(name);
        let id = self
            .draft
            .add(Node::new(Kind::Step, place, Some(identifier.to_string())));
        self.is_defined.push(false);
        self.ids.insert(identifier.into_owned(), id);
        id
    }

    /// `end` is where the statement ends.
    fn define(&mut self, name: Span, end: u32) -> Result<DraftNodeId, Diagnostic> {
        let id = self.node(name);
        if self.is_defined[id] {
            let message = format!("{} is defined twice", quoted(self.word(name)));
            return Err(twice(
                message,
                self.draft.nodes[id].place.clone(),
                self.source.at(name),
            ));
        }
        self.is_defined[id] = true;
        let node = &mut self.draft.nodes[id];
        node.place = self.source.at(name);
        node.end = end;
        Ok(id)
    }

    fn syntax_error(&self, span: Span, message: &str, label: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, message).at(self.source.at(span), label)
    }

    fn stray(&self, span: Span) -> Diagnostic {
        self.syntax_error(span, "this does not belong in the statement", MISSING_END)
    }

    fn given_twice(&self, first: Span, again: Span) -> Diagnostic {
        let message = format!("{} is given twice", quoted(self.word(again)));
        twice(message, self.source.at(first), self.source.at(again))
    }

    fn finish(mut self) -> Option<Draft> {
        add_values(&self.leaves, &mut self.draft, self.sink);
        if self.sink.has_errors() {
            return None;
        }
        self.report_undefined();
        let Some(goal) = self.top else {
            let start = self.source.at(Span::default());
            self.sink.push(
                Diagnostic::error(Code::NoGoal, "there is no `toplevel` statement")
                    .at(start, "start with `toplevel \"Goal\";`"),
            );
            return None;
        };
        self.draft.goals = vec![goal];
        let mut others = Vec::new();
        for node in self.draft.tops() {
            if node != goal && !self.draft.nodes[node].kind.is_leaf() {
                others.push(OtherTop { node, tree: None });
            }
        }
        self.sink.extend(self.draft.name_other_tops(&others));
        Some(self.draft)
    }

    fn report_undefined(&mut self) {
        let mut defined = Vec::new();
        let mut undefined = Vec::new();
        for (id, node) in self.draft.nodes.iter_enumerated() {
            if !self.is_defined[id] {
                undefined.push(node);
            } else if let Some(name) = &node.identifier
                && defined.len() < MOST_COMPARED
            {
                defined.push(name);
            }
        }
        for node in undefined {
            let name = node.identifier.as_deref().unwrap_or_default();
            // A name that differs from a defined one only in letter case is that one, mistyped.
            match defined
                .iter()
                .find(|other| other.eq_ignore_ascii_case(name))
            {
                Some(&meant) => self.sink.error(|| {
                    crate::check::unknown("node", node.place.clone(), [meant])
                        .with_help(format!("did you mean {}?", quoted(meant)))
                }),
                None => self.sink.warning(|| {
                    let message = format!("{} is never defined", quoted(name));
                    Diagnostic::warning(Code::Conversion, message)
                        .at(node.place.clone(), "read as a step without values")
                }),
            }
        }
    }
}
