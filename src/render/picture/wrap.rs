//! Breaks labels into lines, without a font to measure.

use textwrap::core::Fragment;
use textwrap::wrap_algorithms::wrap_first_fit;
use unicode_width::UnicodeWidthChar;

use crate::diagnostic::wording::printable;

/// In pixels.
const WIDEST: f64 = 124.0;
/// A word on a line of its own may be this much wider before it is split.
const OVERHANG: f64 = 1.3 * WIDEST - WIDEST;
const MOST_LINES: usize = 8;
/// These bound the work on a huge label.
const MOST_WORDS: usize = 200;
const LONGEST_WORD: usize = 400;

/// The width in pixels at 12px, erring on the side of the widest common sans-serif.
pub(super) fn width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

fn character_width(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | '\'' | ':' | ';' | '!' | '|' => 3.9,
        'f' | 'r' | 't' | '(' | ')' | '-' | '/' => 5.0,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 11.8,
        _ if c.is_uppercase() => 9.2,
        _ if c.is_ascii_alphanumeric() => 7.6,
        _ if c.is_ascii() => 9.2,
        _ => match c.width() {
            Some(0) => 0.0,
            Some(1) | None => 8.4,
            Some(_) => 14.0,
        },
    }
}

pub(super) fn wrap(text: &str) -> Vec<String> {
    wrap_to(text, WIDEST)
}

/// Into lines of about `widest` pixels.
pub(super) fn wrap_to(text: &str, widest: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.trim().lines().take(MOST_LINES + 1) {
        let pieces = pieces(&printable(paragraph));
        for line in wrap_first_fit(&pieces, &[widest]) {
            lines.push(text_of(line));
        }
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines[MOST_LINES - 1].push('…');
    }
    lines.iter().map(|line| line.trim().to_owned()).collect()
}

/// Something before which a line may break. Characters are pieces of their own, so that a long word can be split.
#[derive(Debug)]
enum Piece {
    /// Takes no room, and starts a line if the word after it would not fit.
    WordStart {
        word_width: f64,
    },
    Character(char),
}

impl Fragment for Piece {
    fn width(&self) -> f64 {
        match *self {
            Piece::WordStart { .. } => 0.0,
            Piece::Character(c) => character_width(c),
        }
    }

    fn whitespace_width(&self) -> f64 {
        0.0
    }

    /// The room that must be left on the line after this piece.
    fn penalty_width(&self) -> f64 {
        match *self {
            Piece::WordStart { word_width } => word_width,
            Piece::Character(' ') => f64::NEG_INFINITY,
            Piece::Character(_) => -OVERHANG,
        }
    }
}

fn pieces(paragraph: &str) -> Vec<Piece> {
    let mut pieces = Vec::with_capacity(paragraph.len().min(LONGEST_WORD));
    for word in paragraph
        .split_inclusive([' ', '_', '-', '/'])
        .take(MOST_WORDS)
    {
        let word_width = width(word.trim_end());
        pieces.push(Piece::WordStart { word_width });
        pieces.extend(word.chars().take(LONGEST_WORD).map(Piece::Character));
    }
    pieces
}

fn text_of(line: &[Piece]) -> String {
    let mut text = String::new();
    for piece in line {
        if let Piece::Character(c) = piece {
            text.push(*c);
        }
    }
    text
}
