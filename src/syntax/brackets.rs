//! Balances braces and brackets before recovery, and points at the opening that lost its partner.

use super::reporter::Reporter;
use super::token::{Lexeme, Token};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};

pub(super) struct Balanced {
    /// Every `{` and `[` in them is closed.
    pub tokens: Vec<Lexeme>,
    /// Whether the place of a brace had to be guessed.
    pub is_guessed: bool,
}

pub(super) fn balance(tokens: Vec<Lexeme>, reporter: &mut Reporter) -> Balanced {
    let tokens = close_brackets(tokens, reporter);
    balance_braces(&tokens, reporter)
}

/// Values hold no declarations and no other brackets, so the first of those shows that the `]` is missing.
fn close_brackets(tokens: Vec<Lexeme>, reporter: &mut Reporter) -> Vec<Lexeme> {
    let mut closed = Vec::with_capacity(tokens.len());
    let mut open = None;
    for lexeme in tokens {
        if cannot_stand_in_values(lexeme.token)
            && let Some(opening) = open.take()
        {
            close(opening, &mut closed, reporter);
        }
        match lexeme.token {
            Token::OpenBracket => open = Some(lexeme),
            Token::CloseBracket => open = None,
            _ => {}
        }
        closed.push(lexeme);
    }
    if let Some(opening) = open {
        close(opening, &mut closed, reporter);
    }
    closed
}

fn cannot_stand_in_values(token: Token) -> bool {
    match token {
        Token::OpenBrace | Token::CloseBrace | Token::OpenBracket | Token::Counter => true,
        _ => token.starts_node() || token.is_top_level(),
    }
}

/// A `{` that is still open.
struct Block {
    brace: Lexeme,
    /// That of the brace's line.
    indentation: usize,
}

impl Block {
    /// Whether a line that starts with `first` is no longer indented under the brace.
    fn ends_before_line(&self, first: Token, indentation: usize) -> bool {
        if first == Token::CloseBrace {
            indentation < self.indentation
        } else {
            indentation <= self.indentation
        }
    }
}

fn balance_braces(tokens: &[Lexeme], reporter: &mut Reporter) -> Balanced {
    let opened = count(tokens, Token::OpenBrace);
    let mut missing = opened.saturating_sub(count(tokens, Token::CloseBrace));
    let mut is_guessed = missing > 0;
    let mut balanced = Vec::with_capacity(tokens.len() + missing);
    let mut open: Vec<Block> = Vec::new();
    let mut indentation = 0;
    let mut is_skipping_line = false;
    for (index, &lexeme) in tokens.iter().enumerate() {
        let token = lexeme.token;
        let starts_line = index == 0 || !reporter.on_one_line(tokens[index - 1], lexeme);
        if starts_line {
            indentation = reporter.source.indentation(lexeme.span.start).len();
            is_skipping_line = false;
        }
        // The layout shows where a missing brace belongs.
        let has_ended = |block: &mut Block| {
            token.is_top_level() || (starts_line && block.ends_before_line(token, indentation))
        };
        while missing > 0
            && let Some(block) = open.pop_if(has_ended)
        {
            close(block.brace, &mut balanced, reporter);
            missing -= 1;
        }
        if token.is_top_level() && !open.is_empty() {
            report_misplaced(lexeme, reporter);
            is_skipping_line = true;
        }

        if token == Token::OpenBrace {
            open.push(Block {
                brace: lexeme,
                indentation,
            });
        } else if token == Token::CloseBrace {
            if open.pop().is_none() {
                report_unopened(lexeme, reporter);
                is_guessed = true;
                continue;
            }
        } else if is_skipping_line {
            continue;
        }
        balanced.push(lexeme);
    }
    while let Some(block) = open.pop() {
        close(block.brace, &mut balanced, reporter);
    }
    Balanced {
        tokens: balanced,
        is_guessed,
    }
}

fn count(tokens: &[Lexeme], wanted: Token) -> usize {
    tokens
        .iter()
        .filter(|lexeme| lexeme.token == wanted)
        .count()
}

/// Reports `opening` as unclosed, and closes it after the last token so far.
fn close(opening: Lexeme, tokens: &mut Vec<Lexeme>, reporter: &mut Reporter) {
    let source = reporter.source;
    let (token, closer) = match opening.token {
        Token::OpenBracket => (Token::CloseBracket, ']'),
        _ => (Token::CloseBrace, '}'),
    };
    let last = tokens.last().unwrap_or(&opening);
    let span = Span::point(last.span.end);
    reporter.report_once(opening.span, |place| {
        let message = format!(
            "this {} is never closed",
            quoted(source.slice(opening.span))
        );
        let guess = format!("the `{closer}` probably belongs after this");
        Diagnostic::error(Code::Syntax, message)
            .at(place, "opened here")
            .also(source.at(span), guess)
    });
    tokens.push(Lexeme { token, span });
}

fn report_unopened(brace: Lexeme, reporter: &mut Reporter) {
    reporter.report_once(brace.span, |place| {
        Diagnostic::error(Code::Syntax, "this `}` has no matching `{`")
            .at(place, "no `{` is open here")
            .with_help("remove it, or add the `{` that is missing above")
    });
}

fn report_misplaced(keyword: Lexeme, reporter: &mut Reporter) {
    let word = quoted(reporter.source.slice(keyword.span));
    let help = match keyword.token {
        Token::Assert => {
            "move it to the top level of the file; add `of NODE` to check a node other than the goal"
        }
        _ => "move it to the top level of the file",
    };
    reporter.report(keyword.span, |place| {
        Diagnostic::error(Code::Syntax, format!("{word} is not allowed inside braces"))
            .at(place, "inside a block")
            .with_help(help)
    });
}
