//! Reads ADTool's terms, such as `OR(a, SAND(b, c))` and `cp(op(a, b), d)`.

use std::sync::Arc;

use index_vec::IndexVec;

use super::tree::{self, Occurrence, OccurrenceId, Position};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink, Source, Span};
use crate::formats::Repeats;
use crate::formats::draft::{Draft, Role};
use crate::model::{Kind, Side};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Gate(Kind),
    /// `cp(x, counter)` or `co(x, counter)`
    Countered,
}

/// ADTool's names for the two sides.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Player {
    Proponent,
    Opponent,
}

struct Operator {
    operation: Operation,
    /// Whose it is, if it says.
    player: Option<Player>,
}

impl Operator {
    fn named(word: &str) -> Option<Operator> {
        let (operation, player) = match word.to_ascii_lowercase().as_str() {
            "or" => (Operation::Gate(Kind::Or), None),
            "and" => (Operation::Gate(Kind::And), None),
            "sand" => (Operation::Gate(Kind::Sand), None),
            "op" => (Operation::Gate(Kind::Or), Some(Player::Proponent)),
            "oo" => (Operation::Gate(Kind::Or), Some(Player::Opponent)),
            "ap" => (Operation::Gate(Kind::And), Some(Player::Proponent)),
            "ao" => (Operation::Gate(Kind::And), Some(Player::Opponent)),
            "cp" => (Operation::Countered, Some(Player::Proponent)),
            "co" => (Operation::Countered, Some(Player::Opponent)),
            _ => return None,
        };
        Some(Operator { operation, player })
    }
}

pub(in crate::formats) fn is_term(text: &str) -> bool {
    let text = text.trim_start();
    let word_end = text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(0);
    let (word, rest) = text.split_at(word_end);
    Operator::named(word).is_some() && rest.trim_start().starts_with('(')
}

pub(in crate::formats) fn read_term(
    source: &Arc<Source>,
    repeats: Repeats,
    sink: &mut Sink,
) -> Option<Draft> {
    let occurrences = sink.ok(parse(source))?;
    let outermost = source
        .text()
        .trim_start()
        .get(..2)
        .and_then(Operator::named);
    if outermost.is_some_and(|operator| operator.player == Some(Player::Opponent))
        && let Some(root) = occurrences.first()
    {
        tree::warn_of_defender_at_root(root.place.clone(), sink);
    }
    Some(tree::draft(occurrences, repeats, IndexVec::new(), sink))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Delimiter {
    Open,
    Close,
    Comma,
    EndOfText,
}

/// The text up to and including the next delimiter.
struct Piece<'a> {
    /// What stands before the delimiter, which may be nothing.
    word: &'a str,
    /// The word, or else the delimiter.
    span: Span,
    delimiter: Delimiter,
}

impl Piece<'_> {
    fn new(text: &str, offset: usize) -> Piece<'_> {
        let delimiter = match text.chars().next_back() {
            Some('(') => Delimiter::Open,
            Some(')') => Delimiter::Close,
            Some(',') => Delimiter::Comma,
            _ => Delimiter::EndOfText,
        };
        let word = text.strip_suffix(DELIMITERS).unwrap_or(text).trim();
        let start = offset + text.len() - text.trim_start().len();
        let span = Span::new(start, start + word.len().max(1));
        Piece {
            word,
            span,
            delimiter,
        }
    }
}

const DELIMITERS: [char; 3] = ['(', ')', ','];

fn parse(source: &Arc<Source>) -> Result<IndexVec<OccurrenceId, Occurrence>, Diagnostic> {
    let mut parser = Parser {
        source,
        occurrences: IndexVec::new(),
        open: Vec::new(),
        proponent: None,
    };
    let mut offset = 0;
    let mut follows_term = false;
    for text in source.text().split_inclusive(DELIMITERS) {
        let piece = Piece::new(text, offset);
        offset += text.len();
        if follows_term {
            parser.expect_separator(&piece)?;
        } else {
            parser.argument(&piece)?;
        }
        follows_term = piece.delimiter == Delimiter::Close;
        if follows_term {
            parser.close_term()?;
        }
    }
    if let Some(unclosed) = parser.open.last() {
        return Err(parser.error(
            unclosed.span,
            "this term is never closed",
            "its `)` is missing",
        ));
    }
    Ok(parser.occurrences)
}

/// A term whose `)` has not come yet.
struct OpenTerm {
    operation: Operation,
    span: Span,
    position: Position,
    /// Its occurrence, which for a countered term is that of its first argument.
    occurrence: OccurrenceId,
    arguments: usize,
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    occurrences: IndexVec<OccurrenceId, Occurrence>,
    open: Vec<OpenTerm>,
    /// The proponent's side, once an operator has shown it.
    proponent: Option<Side>,
}

impl Parser<'_> {
    fn error(&self, span: Span, message: &str, label: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, message).at(self.source.at(span), label)
    }

    /// Checks what follows a `)`.
    fn expect_separator(&self, piece: &Piece) -> Result<(), Diagnostic> {
        let has_word = !piece.word.is_empty();
        if self.open.is_empty() && (has_word || piece.delimiter != Delimiter::EndOfText) {
            return Err(self.error(
                piece.span,
                "there is text after the end of the term",
                "unexpected",
            ));
        }
        if has_word || piece.delimiter == Delimiter::Open {
            return Err(self.error(piece.span, "expected `,` or `)`", "unexpected"));
        }
        Ok(())
    }

    fn argument(&mut self, piece: &Piece) -> Result<(), Diagnostic> {
        match piece.delimiter {
            Delimiter::Open => self.open_term(piece),
            Delimiter::Close | Delimiter::Comma => self.leaf(piece),
            Delimiter::EndOfText => Ok(()),
        }
    }

    /// Counts another argument of the innermost term, and says where it hangs.
    fn next_position(&mut self) -> Position {
        let Some(term) = self.open.last_mut() else {
            return Position::ROOT;
        };
        term.arguments += 1;
        let role = match term.operation {
            Operation::Countered if term.arguments == 1 => return term.position,
            Operation::Countered => Role::Counter,
            Operation::Gate(_) => Role::Child,
        };
        Position::below(term.occurrence, term.position.side, role)
    }

    fn leaf(&mut self, piece: &Piece) -> Result<(), Diagnostic> {
        if piece.word.is_empty() {
            return Err(self.error(
                piece.span,
                "expected a leaf or a term",
                "nothing before this",
            ));
        }
        let mut leaf = Occurrence::new(self.next_position(), self.source.at(piece.span));
        leaf.label = Some(piece.word.to_owned());
        self.occurrences.push(leaf);
        Ok(())
    }

    fn open_term(&mut self, piece: &Piece) -> Result<(), Diagnostic> {
        let Some(Operator { operation, player }) = Operator::named(piece.word) else {
            let message = format!("there is no operator {}", quoted(piece.word));
            let label = "expected OR, AND, SAND, op, ap, cp, oo, ao or co";
            return Err(self.error(piece.span, &message, label));
        };
        let position = self.next_position();
        if let Some(player) = player {
            self.check_side(piece, player, position.side)?;
        }
        self.open.push(OpenTerm {
            operation,
            span: piece.span,
            position,
            occurrence: self.occurrences.next_idx(),
            arguments: 0,
        });
        if let Operation::Gate(kind) = operation {
            let mut gate = Occurrence::new(position, self.source.at(piece.span));
            gate.refinement = Some(kind);
            self.occurrences.push(gate);
        }
        Ok(())
    }

    /// Checks that an operator of `player` on this `side` agrees with those before it.
    fn check_side(
        &mut self,
        operator: &Piece,
        player: Player,
        side: Side,
    ) -> Result<(), Diagnostic> {
        let proponent = match player {
            Player::Proponent => side,
            Player::Opponent => side.opposite(),
        };
        if *self.proponent.get_or_insert(proponent) == proponent {
            return Ok(());
        }
        let message = format!("{} is the other side's operator", quoted(operator.word));
        let problem = Diagnostic::error(Code::WrongSide, message);
        Err(problem.at(
            self.source.at(operator.span),
            "only a counter changes sides",
        ))
    }

    fn close_term(&mut self) -> Result<(), Diagnostic> {
        if let Some(term) = self.open.pop()
            && term.operation == Operation::Countered
            && term.arguments != 2
        {
            let message = "this operator needs a term and its counter";
            return Err(self.error(term.span, message, "two arguments are needed"));
        }
        Ok(())
    }
}
