//! Puts the parser's complaints into plain words.

use lalrpop_util::ParseError;

use super::parse::Mistakes;
use super::token::{KEYWORDS, Lexeme, Token};
use crate::diagnostic::wording::{closest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Source, Span};

/// Reports `error`. `whole` names what is being parsed, for errors at its end.
pub(super) fn report(error: &ParseError<u32, Token, ()>, tokens: &[Lexeme], whole: &str, mistakes: &mut Mistakes) {
    let (found, expected): (Option<Lexeme>, &[String]) = match error {
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            (Some(Lexeme { token: *token, span: Span { start: *start, end: *end } }), expected)
        }
        ParseError::ExtraToken { token: (start, token, end) } => {
            (Some(Lexeme { token: *token, span: Span { start: *start, end: *end } }), &[])
        }
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => return,
    };
    let expected: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let before = &tokens[..found.map_or(tokens.len(), |found| tokens.partition_point(|l| l.span < found.span))];
    let source = mistakes.source;
    let wanted = describe(&expected, whole);
    // What is missing at the end of a line is reported there, and not on the innocent line after it.
    let is_unfinished = !expected.contains(&"step") && !expected.contains(&"given");
    let unfinished =
        before.last().filter(|&&last| found.is_none_or(|found| is_unfinished && !mistakes.on_one_line(last, found)));
    let span = unfinished.map(|last| Span::point(last.span.end)).or(found.map(|found| found.span)).unwrap_or_default();
    mistakes.report_once(span, |place| {
        let message = match (found, unfinished) {
            (Some(found), None) if found.span.start < found.span.end => {
                format!("expected {wanted}, but found {}", name(found, source))
            }
            (_, Some(last)) => format!("expected {wanted} after {}", quoted(source.slice(last.span))),
            _ => format!("expected {wanted}"),
        };
        let label = if unfinished.is_some() || found.is_none() { "something is missing here" } else { "unexpected" };
        let diagnostic = Diagnostic::error(Code::Syntax, message).at(place, label);
        match advice(found, before, &expected, source) {
            Some(help) => diagnostic.with_help(help),
            None => diagnostic,
        }
    });
}

fn name(found: Lexeme, source: &Source) -> String {
    let text = quoted(source.slice(found.span));
    match found.token {
        Token::Number => format!("the number {text}"),
        Token::String => "a string".to_owned(),
        Token::Tag => format!("the tag {text}"),
        token if token.is_keyword() => format!("the reserved word {text}"),
        _ => text,
    }
}

/// Names what may come next, by whole constructs where the tokens would be too many.
fn describe(expected: &[&str], whole: &str) -> String {
    let has = |terminal: &str| expected.contains(&terminal);
    let summary = match () {
        () if has("attribute") => "a declaration",
        () if has("counter") => "a member of the gate",
        () if has("step") => "a node or its name",
        () if has("given") && has("}") => "a clause or `}`",
        () if has("given") => return format!("a clause or the end of the {whole}"),
        () if has("inf") && has("string") => "a value",
        () if has("inf") => "an expression in `x` and `y`",
        () if has("sand") && has("*") => "more of the expression, the next rule or `}`",
        () if has("sand") => "a rule such as `or = min`, or `}`",
        () if has("<=") => "a comparison such as `<=` or `==`",
        () if has("{") && has("tag") => "`{`",
        () if has("]") && has(",") => "`,` or `]`",
        () if expected.is_empty() => return format!("the end of the {whole}"),
        () => {
            let word = |terminal: &&str| match *terminal {
                "name" | "number" | "string" | "tag" => format!("a {terminal}"),
                _ => quoted(terminal),
            };
            return listed(expected.iter().filter(|&&terminal| terminal != "-" || has("+")).map(word), "or");
        }
    };
    summary.to_owned()
}

fn advice(found: Option<Lexeme>, before: &[Lexeme], expected: &[&str], source: &Source) -> Option<String> {
    let has = |terminal: &str| expected.contains(&terminal);
    let previous = before.last().map(|lexeme| lexeme.token);
    let found = found?;
    // `stpe a [cost = 1]` goes wrong at its first word at the top level, but only at the bracket inside a gate.
    let suspects =
        before.iter().rev().take(2).take_while(|lexeme| lexeme.token == Token::Name).filter(|_| has("counter"));
    let keywords = || KEYWORDS.iter().map(|&(word, _)| word).filter(|word| has(word));
    let mut words = std::iter::once(&found).filter(|found| found.token == Token::Name).chain(suspects.skip(1));
    if let Some(keyword) = words.find_map(|word| closest(source.slice(word.span), keywords())) {
        return Some(format!("did you mean `{keyword}`?"));
    }
    let help = match found.token {
        Token::Equals if has("<=") => "write `==` to compare",
        Token::Equals if has(":") => "a `:` comes before the domain or carrier, as in `attribute cost: min_cost`",
        Token::OpenBracket if has("{") || previous == Some(Token::CloseBrace) => {
            "only steps and defences have values; a gate's are worked out from its children"
        }
        Token::OpenBrace if has("step") => {
            "only a gate has members, and it starts with `or`, `and`, `sand` or `atleast`"
        }
        Token::OpenBracket | Token::String | Token::Tag if has("counter") && previous == Some(Token::Name) => {
            "a bare name refers to a node declared elsewhere; to declare one here, start with `step` or `defence`"
        }
        Token::String | Token::Tag if has("step") => {
            "a node is written `step name \"Label\" @tag [values]`, in that order"
        }
        Token::String if expected == ["name"] => "a name comes before the label, as in `step phish \"Phish a user\"`",
        Token::Name if has("]") && has(",") => {
            "separate values with commas; a unit goes on the attribute, as `[unit = \"min\"]`"
        }
        Token::Counter if has("attribute") => "a counter is a member of the gate that it counters",
        Token::And if has("given") => "separate several limits or names with commas",
        Token::Name if has("attribute") => {
            "a declaration starts with `or`, `and`, `sand`, `atleast`, `step`, `defence`, `attribute`, `domain`, \
             `profile`, `assert`, `goal` or `import`"
        }
        _ if has("given") => "the clauses are `of`, `given`, `blocked`, `without`, `with`, `where`, `as` and `at`",
        _ if previous == Some(Token::AtLeast) => "say how many children are needed, as in `atleast 2 { a, b, c }`",
        _ if expected == ["="] => "write the name, `=` and the value, as in `cost = 3`",
        _ => return None,
    };
    Some(help.to_owned())
}
