//! The lexer. It never fails: what it cannot read becomes a token that the parser complains about.

use logos::{Lexer, Logos};

use crate::diagnostic::{Source, Span};

/// How far the partner of a wrong quote is looked for, which keeps lexing linear.
const LONGEST_WRONGLY_QUOTED: usize = 500;

#[derive(Logos, Debug, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[\p{White_Space}\u{feff}]+")]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Name,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?([eE][+-]?[0-9]+)?%?")]
    Number,
    #[regex(r"@[\p{XID_Continue}.\-]+")]
    Tag,
    #[token("\"", string)]
    String,
    #[token("//", rest_of_line)]
    LineComment,
    #[token("/*", block_comment)]
    BlockComment,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("=")]
    Equals,
    #[token("+=")]
    PlusEquals,
    #[token("*=")]
    TimesEquals,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token("==")]
    Same,
    #[token("!=")]
    Different,
    #[token(">=")]
    NoLess,
    #[token(">")]
    Greater,

    // Common mistakes, which get their own messages.
    #[token("#", rest_of_line)]
    HashComment,
    #[regex("[“”„‘’«']", wrongly_quoted)]
    WronglyQuoted,
    UnclosedString,
    UnclosedComment,
    Unknown,

    /// The name that starts `NAME = TEMPLATE(` or `TEMPLATE(`, which only `lex_file` tells from others.
    InstanceName,

    // These are in no text. One goes before the first token, to tell the parser what to expect.
    StartOfFile,
    StartOfQuery,
    StartOfClauses,
    StartOfAssignment,
    StartOfValue,

    // Reserved words, which are lexed as names and then looked up in `KEYWORDS`.
    Step,
    Defence,
    Or,
    And,
    Sand,
    AtLeast,
    Counter,
    Attribute,
    Domain,
    Profile,
    Assert,
    Goal,
    Import,
    Of,
    As,
    At,
    Given,
    Blocked,
    Without,
    With,
    Where,
    Inf,
    True,
    False,

    // Keywords that are not reserved, which only `lex_file` tells from names.
    Impact,
    Matrix,
    Planned,
    Semantics,
    Template,
}

/// The words that are keywords, in any letter case, at the start of a top-level item, and names everywhere else.
pub(crate) const ITEM_WORDS: &[(&str, Token)] = &[
    ("impact", Token::Impact),
    ("matrix", Token::Matrix),
    ("planned", Token::Planned),
    ("semantics", Token::Semantics),
    ("template", Token::Template),
];

/// Every reserved word. They match in any letter case, and a token's first spelling is the canonical one.
pub(crate) const KEYWORDS: &[(&str, Token)] = &[
    ("step", Token::Step),
    ("or", Token::Or),
    ("and", Token::And),
    ("sand", Token::Sand),
    ("atleast", Token::AtLeast),
    ("defence", Token::Defence),
    ("defense", Token::Defence),
    ("counter", Token::Counter),
    ("attribute", Token::Attribute),
    ("domain", Token::Domain),
    ("profile", Token::Profile),
    ("assert", Token::Assert),
    ("goal", Token::Goal),
    ("import", Token::Import),
    ("of", Token::Of),
    ("as", Token::As),
    ("at", Token::At),
    ("given", Token::Given),
    ("blocked", Token::Blocked),
    ("without", Token::Without),
    ("with", Token::With),
    ("where", Token::Where),
    ("inf", Token::Inf),
    ("true", Token::True),
    ("false", Token::False),
];

/// The token of `word`, if it is reserved.
pub(crate) fn keyword(word: &str) -> Option<Token> {
    // Most names are ruled out by their length or their last character.
    if word.len() > 9 || !word.as_bytes().last()?.is_ascii_alphabetic() {
        return None;
    }
    let initial = word.as_bytes()[0].to_ascii_lowercase();
    for &(spelling, token) in KEYWORDS {
        if spelling.as_bytes()[0] == initial && spelling.eq_ignore_ascii_case(word) {
            return Some(token);
        }
    }
    None
}

impl Token {
    /// The canonical spelling of a keyword.
    pub fn spelling(self) -> Option<&'static str> {
        if !self.is_keyword() {
            return None;
        }
        let mut keywords = KEYWORDS.iter().chain(ITEM_WORDS);
        let (spelling, _) = keywords.find(|&&(_, token)| token == self)?;
        Some(spelling)
    }

    pub fn is_keyword(self) -> bool {
        self as u8 >= Token::Step as u8
    }

    pub fn is_reserved(self) -> bool {
        self.is_keyword() && (self as u8) < Token::Impact as u8
    }

    /// Whether it is `=`, `+=` or `*=`.
    pub fn is_assignment(self) -> bool {
        matches!(self, Token::Equals | Token::PlusEquals | Token::TimesEquals)
    }

    /// Whether it is a name or a keyword.
    pub fn is_word(self) -> bool {
        self == Token::Name || self.is_keyword()
    }

    pub fn is_comment(self) -> bool {
        matches!(self, Token::LineComment | Token::BlockComment)
    }

    pub fn is_operator(self) -> bool {
        matches!(self, Token::Or | Token::And | Token::Sand | Token::AtLeast)
    }

    pub fn starts_node(self) -> bool {
        self.is_operator() || matches!(self, Token::Step | Token::Defence | Token::InstanceName)
    }

    /// Whether it starts a declaration that cannot stand inside braces.
    pub fn is_top_level(self) -> bool {
        matches!(
            self,
            Token::Attribute
                | Token::Domain
                | Token::Profile
                | Token::Assert
                | Token::Goal
                | Token::Import
                | Token::Impact
                | Token::Matrix
                | Token::Planned
                | Token::Semantics
                | Token::Template
        )
    }

    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Token::Less
                | Token::AtMost
                | Token::Same
                | Token::Different
                | Token::NoLess
                | Token::Greater
        )
    }

    /// How it is coloured.
    pub fn class(self) -> Option<Class> {
        match self {
            Token::Number | Token::Inf | Token::True | Token::False => Some(Class::Constant),
            Token::String | Token::UnclosedString => Some(Class::String),
            Token::Tag => Some(Class::Tag),
            Token::LineComment | Token::BlockComment | Token::UnclosedComment => {
                Some(Class::Comment)
            }
            _ if self.is_keyword() => Some(Class::Keyword),
            _ => None,
        }
    }

    pub fn starts_clause(self) -> bool {
        use Token::{As, At, Blocked, Given, Of, Where, With, Without};
        matches!(
            self,
            Of | As | At | Given | Blocked | Without | With | Where
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Keyword,
    Constant,
    String,
    Tag,
    Comment,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub span: Span,
}

impl Lexeme {
    /// Whether `next` follows with nothing between.
    pub fn touches(self, next: Lexeme) -> bool {
        self.span.end == next.span.start
    }
}

/// The tokens of `text`, comments included.
pub(crate) fn lex(text: &str) -> impl Iterator<Item = Lexeme> {
    Token::lexer(text).spanned().map(|(token, range)| {
        let word = text.get(range.clone()).unwrap_or_default();
        let token = match token {
            Ok(Token::Name) => keyword(word).unwrap_or(Token::Name),
            Ok(Token::String) if closing_quote(&word[1..]).is_none() => Token::UnclosedString,
            Ok(Token::BlockComment) if !word[2..].ends_with("*/") => Token::UnclosedComment,
            Ok(token) => token,
            Err(()) => Token::Unknown,
        };
        Lexeme {
            token,
            span: Span::new(range.start, range.end),
        }
    })
}

/// The tokens in `part` of a file, comments included, with their spans in the whole file.
pub(crate) fn lex_part(source: &Source, part: Span) -> impl Iterator<Item = Lexeme> {
    lex(source.slice(part)).map(move |Lexeme { token, span }| {
        let span = Span::between(part.start + span.start, part.start + span.end);
        Lexeme { token, span }
    })
}

/// Whether a comment describes the next declaration: it does with three slashes, but not with more.
pub(crate) fn is_description(comment: &str) -> bool {
    comment.starts_with("///") && !comment.starts_with("////")
}

fn line_length(text: &str) -> usize {
    text.bytes()
        .position(|byte| byte == b'\n' || byte == b'\r')
        .unwrap_or(text.len())
}

/// Where the string whose inside starts `text` ends, if it does so on this line.
fn closing_quote(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' | b'\r' => return None,
            b'"' if !is_escaped => return Some(offset),
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    None
}

fn string(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    match closing_quote(rest) {
        Some(quote) => lexer.bump(quote + 1),
        None => lexer.bump(line_length(rest)),
    }
}

fn rest_of_line(lexer: &mut Lexer<Token>) {
    lexer.bump(line_length(lexer.remainder()));
}

fn block_comment(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

fn wrongly_quoted(lexer: &mut Lexer<Token>) {
    let closers: &[char] = if matches!(lexer.slice(), "'" | "‘" | "’") {
        &['\'', '’']
    } else {
        &['"', '”', '“', '»']
    };
    for (offset, c) in lexer
        .remainder()
        .char_indices()
        .take(LONGEST_WRONGLY_QUOTED)
    {
        if c == '\n' || c == '\r' {
            return;
        }
        if closers.contains(&c) {
            lexer.bump(offset + c.len_utf8());
            return;
        }
    }
}
