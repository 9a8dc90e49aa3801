//! Runs the parser. Correct text streams straight through it. At the first mistake it starts again on a list of
//! tokens in which the usual mistakes have been reported and repaired, and recovers from whatever is left.

use std::cell::RefCell;
use std::sync::Arc;

use lalrpop_util::ErrorRecovery;

use super::ast::{Clause, DescriptionLine, Node, Override, Query, Tree, Value};
use super::expected::{self, Input, ParseError};
use super::file::File;
use super::grammar::StartParser;
use super::reporter::Reporter;
use super::token::{Lexeme, Token, is_description, lex};
use super::{brackets, item_words, lex_file, literal, recovery};
use crate::diagnostic::{Diagnostic, Sink, Source};

/// Recovery stops after this many errors, since each costs time in proportion to the depth of nesting.
const MOST_RECOVERIES: usize = 300;

/// A token between its start and its end, as lalrpop takes it. An `Err` in its place stops the parser.
type ParserToken = (u32, Token, u32);

fn for_parser(lexeme: Lexeme) -> ParserToken {
    (lexeme.span.start, lexeme.token, lexeme.span.end)
}

/// What the parser returns, for each start token. A file's contents are in its tree.
pub(crate) enum Parsed {
    File,
    Query(Query),
    Clauses(Vec<Clause>),
    Assignment(Override),
    Value(Value),
}

/// The tokens come through `dyn`, so that the parser is compiled only once.
fn run_parser(
    start: Token,
    tokens: &mut dyn Iterator<Item = Result<ParserToken, ()>>,
    tree: &mut Tree,
    recoveries: &RefCell<Vec<ErrorRecovery<u32, Token, ()>>>,
) -> Result<Parsed, ParseError> {
    let tokens = std::iter::once(Ok((0, start, 0))).chain(tokens);
    StartParser::new().parse(tree, recoveries, tokens)
}

pub(crate) fn parse(source: Arc<Source>, sink: &mut Sink) -> File {
    match parse_correct(&source) {
        Some(tree) => File::without_errors(source, tree),
        None => parse_with_recovery(source, sink),
    }
}

/// Whether the text is plainly ATL. Lines such as `Steal (car)` fit the grammar, but are not enough to tell.
pub(crate) fn is_well_formed(source: &Source) -> bool {
    parse_correct(source).is_some_and(|tree| {
        let has_only_calls =
            tree.items.is_empty() && tree.nodes.iter().all(Node::is_unnamed_instance);
        tree.nodes.is_empty() || !has_only_calls
    })
}

/// The tree, unless the text has a mistake.
fn parse_correct(source: &Source) -> Option<Tree> {
    let mut tree = Tree::default();
    let mut descriptions = Vec::new();
    let errors = RefCell::new(Vec::new());
    let mut tokens = without_comments(lex_file(source.text()), source, &mut descriptions);
    let mut validator = Validator::default();
    let has_errors = || !errors.borrow().is_empty();
    let mut stream = std::iter::from_fn(move || match tokens.next() {
        Some(lexeme) if validator.accepts(lexeme, source) && !has_errors() => {
            Some(Ok(for_parser(lexeme)))
        }
        None if validator.depth == 0 => None,
        _ => Some(Err(())),
    });
    run_parser(Token::StartOfFile, &mut stream, &mut tree, &errors).ok()?;
    drop(stream);
    if has_errors() {
        return None;
    }
    tree.descriptions = descriptions;
    Some(tree)
}

/// Finds the mistakes that the grammar would accept, and unbalanced braces, from which it would take quadratic time
/// to recover.
#[derive(Default)]
struct Validator {
    /// How many braces are open.
    depth: usize,
    /// Where the previous token ended, if it was a number.
    number_end: Option<u32>,
}

impl Validator {
    fn accepts(&mut self, Lexeme { token, span }: Lexeme, source: &Source) -> bool {
        let touches_number = self.number_end.take() == Some(span.start);
        match token {
            Token::String => return literal::bad_escape(source.slice(span)).is_none(),
            Token::Name => return !touches_number,
            Token::Number => self.number_end = Some(span.end),
            Token::OpenBrace => self.depth += 1,
            Token::CloseBrace => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.depth == 0 || !token.is_top_level()
    }
}

fn parse_with_recovery(source: Arc<Source>, sink: &mut Sink) -> File {
    let mut reporter = Reporter::new(&source, sink);
    let mut tree = Tree::default();
    let mut tokens: Vec<Lexeme> =
        without_comments(lex(source.text()), &source, &mut tree.descriptions).collect();
    item_words::mark(&mut tokens, &reporter);
    let tokens = recovery::repair(tokens, &mut reporter);
    let mut balanced = brackets::balance(tokens, &mut reporter);
    // What has been repaired may have hidden the start of an item.
    item_words::mark(&mut balanced.tokens, &reporter);

    let recoveries = RefCell::new(Vec::new());
    let mut stream = balanced.tokens.iter().map(|&lexeme| {
        if recoveries.borrow().len() < MOST_RECOVERIES {
            Ok(for_parser(lexeme))
        } else {
            Err(())
        }
    });
    let outcome = run_parser(Token::StartOfFile, &mut stream, &mut tree, &recoveries);

    let recoveries = recoveries.into_inner();
    let recovered = recoveries.iter().map(|recovery| &recovery.error);
    for error in recovered.chain(outcome.as_ref().err()) {
        expected::report(error, &balanced.tokens, Input::File, &mut reporter);
    }
    let broken_lines = reporter.into_broken_lines();
    File {
        source,
        tree,
        broken_lines,
        shape_is_guessed: balanced.is_guessed || outcome.is_err(),
    }
}

pub(crate) fn parse_query(source: Arc<Source>) -> Result<(File, Query), Vec<Diagnostic>> {
    match parse_fragment(source, Token::StartOfQuery)? {
        (file, Parsed::Query(query)) => Ok((file, query)),
        _ => unreachable!("the start token decides what is parsed"),
    }
}

pub(crate) fn parse_clauses(source: Arc<Source>) -> Result<(File, Vec<Clause>), Vec<Diagnostic>> {
    match parse_fragment(source, Token::StartOfClauses)? {
        (file, Parsed::Clauses(clauses)) => Ok((file, clauses)),
        _ => unreachable!("the start token decides what is parsed"),
    }
}

/// `node.attribute = value`
pub(crate) fn parse_assignment(source: Arc<Source>) -> Result<(File, Override), Vec<Diagnostic>> {
    match parse_fragment(source, Token::StartOfAssignment)? {
        (file, Parsed::Assignment(assignment)) => Ok((file, assignment)),
        _ => unreachable!("the start token decides what is parsed"),
    }
}

pub(crate) fn parse_value(source: Arc<Source>) -> Result<(File, Value), Vec<Diagnostic>> {
    match parse_fragment(source, Token::StartOfValue)? {
        (file, Parsed::Value(value)) => Ok((file, value)),
        _ => unreachable!("the start token decides what is parsed"),
    }
}

/// Parses a text that is not a model, without recovery. Its spans and calls refer to the returned file.
fn parse_fragment(source: Arc<Source>, start: Token) -> Result<(File, Parsed), Vec<Diagnostic>> {
    let input = match start {
        Token::StartOfQuery => Input::Query,
        _ => Input::Line,
    };
    let mut sink = Sink::default();
    let mut reporter = Reporter::new(&source, &mut sink);
    let tokens = without_comments(lex(source.text()), &source, &mut Vec::new()).collect();
    let tokens = recovery::repair(tokens, &mut reporter);

    let mut tree = Tree::default();
    let mut stream = tokens.iter().map(|&lexeme| Ok(for_parser(lexeme)));
    let outcome = run_parser(start, &mut stream, &mut tree, &RefCell::default());
    if let Err(error) = &outcome {
        expected::report(error, &tokens, input, &mut reporter);
    }
    match outcome {
        Ok(fragment) if !sink.has_errors() => Ok((File::without_errors(source, tree), fragment)),
        _ => Err(sink.finish()),
    }
}

/// The tokens that the grammar knows. Each `///` line goes to `descriptions`, with the offset of the token it precedes.
fn without_comments<'a>(
    tokens: impl Iterator<Item = Lexeme> + 'a,
    source: &'a Source,
    descriptions: &'a mut Vec<DescriptionLine>,
) -> impl Iterator<Item = Lexeme> + 'a {
    // The lines before this one know their declaration.
    let mut attached = 0;
    tokens.filter(move |&Lexeme { token, span }| {
        if token.is_comment() {
            if is_description(source.slice(span)) {
                descriptions.push(DescriptionLine {
                    declaration: u32::MAX,
                    span,
                });
            }
            return false;
        }
        if attached < descriptions.len() && !matches!(token, Token::Comma | Token::Counter) {
            for line in &mut descriptions[attached..] {
                line.declaration = span.start;
            }
            attached = descriptions.len();
        }
        true
    })
}
