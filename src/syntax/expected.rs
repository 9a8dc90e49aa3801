//! Turns parse errors into readable messages.

use super::literal;
use super::reporter::Reporter;
use super::token::{ITEM_WORDS, KEYWORDS, Lexeme, Token};
use crate::diagnostic::wording::{likeliest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Source, Span, SyntaxHint};

pub(super) const NO_NEGATION: &str = "ATL has no negation: use `counter` for a node that stops a gate, \
    or `blocked` to exclude a node in a query";

const INSTANCE: &str = "an instance of a template is written `NAME = TEMPLATE(ARGUMENTS)`";

/// How many words are repeated in a help.
const MOST_ARGUMENTS: usize = 16;

/// How far back the keyword of a declaration is looked for.
const LONGEST_DECLARATION: usize = 10_000;

/// Advice on an operator of another language. Some are one letter away from a gate that means something else.
pub(crate) fn foreign_word(word: &str) -> Option<&'static str> {
    match &*word.to_lowercase() {
        "not" | "nand" | "nor" => Some(NO_NEGATION),
        "xor" | "xnor" => Some(
            "ATL has no exclusive or: use `or`, which also succeeds when several of its children succeed",
        ),
        "pand" | "seq" | "seqand" | "then" => {
            Some("if the attacker must do the children one after another, write `sand`")
        }
        "atmost" => {
            Some("a gate cannot have an upper limit, because extra steps never make an attack fail")
        }
        _ => None,
    }
}

pub(super) type ParseError = lalrpop_util::ParseError<u32, Token, ()>;

/// What is being parsed, for errors at its end.
#[derive(Clone, Copy)]
pub(super) enum Input {
    File,
    Query,
    Line,
}

impl Input {
    fn noun(self) -> &'static str {
        match self {
            Input::File => "file",
            Input::Query => "query",
            Input::Line => "line",
        }
    }
}

/// Reports an error that the parser met in `tokens`.
pub(super) fn report(error: &ParseError, tokens: &[Lexeme], input: Input, reporter: &mut Reporter) {
    let Some(mismatch) = Mismatch::new(error, tokens, input, reporter.source) else {
        return;
    };
    let unfinished = mismatch.end_of_unfinished_line(reporter);
    let span = match (unfinished, mismatch.found) {
        (Some(last), _) => Span::point(last.span.end),
        (None, Some(found)) => found.span,
        (None, None) => Span::default(),
    };
    reporter.report_once(span, |place| mismatch.diagnostic(place, unfinished));
}

/// A point at which the parser could not go on.
struct Mismatch<'a> {
    source: &'a Source,
    input: Input,
    /// The terminals that could have come, by their names in the grammar.
    expected: Vec<&'a str>,
    /// None at the end of the input.
    found: Option<Lexeme>,
    before: &'a [Lexeme],
    /// The tokens from `found` on.
    rest: &'a [Lexeme],
}

impl<'a> Mismatch<'a> {
    /// None if the parser was stopped on purpose.
    fn new(
        error: &'a ParseError,
        tokens: &'a [Lexeme],
        input: Input,
        source: &'a Source,
    ) -> Option<Self> {
        let (found, expected): (_, &[String]) = match error {
            ParseError::UnrecognizedToken { token, expected } => (Some(*token), expected),
            ParseError::ExtraToken { token } => (Some(*token), &[]),
            ParseError::UnrecognizedEof { expected, .. } => (None, expected),
            ParseError::InvalidToken { .. } | ParseError::User { .. } => return None,
        };
        let found = found.map(|(start, token, end)| Lexeme {
            token,
            span: Span { start, end },
        });
        let position = match found {
            Some(found) => tokens.partition_point(|lexeme| lexeme.span < found.span),
            None => tokens.len(),
        };
        let (before, rest) = tokens.split_at(position);
        let expected = expected.iter().map(|name| name.trim_matches('"')).collect();
        Some(Mismatch {
            source,
            input,
            expected,
            found,
            before,
            rest,
        })
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    fn text(&self, lexeme: Lexeme) -> &'a str {
        self.source.slice(lexeme.span)
    }

    /// The keyword of the latest declaration, unless a `}` has ended it.
    fn declaration(&self) -> Option<Token> {
        for lexeme in self.before.iter().rev().take(LONGEST_DECLARATION) {
            let token = lexeme.token;
            if token == Token::CloseBrace {
                return None;
            }
            if token.is_top_level() || token.starts_node() {
                return Some(token);
            }
        }
        None
    }

    /// The last token of a line that stops short. What is missing is reported there, and not on the correct line
    /// after it.
    fn end_of_unfinished_line(&self, reporter: &Reporter) -> Option<Lexeme> {
        let last = *self.before.last()?;
        let Some(found) = self.found else {
            return Some(last);
        };
        let could_end_here = self.expects("step")
            || self.expects("given")
            || (self.expects("name") && self.expects("}"));
        if could_end_here || reporter.on_one_line(last, found) {
            return None;
        }
        Some(last)
    }

    fn diagnostic(&self, place: Place, unfinished: Option<Lexeme>) -> Diagnostic {
        let wanted = self.wanted();
        let message = match (unfinished, self.found) {
            (Some(last), _) => format!("expected {wanted} after {}", quoted(self.text(last))),
            // A bracket that was added to balance the text has no width.
            (None, Some(found)) if found.span.start < found.span.end => {
                format!("expected {wanted}, but found {}", self.describe(found))
            }
            (None, _) => format!("expected {wanted}"),
        };
        let is_missing = unfinished.is_some() || self.found.is_none();
        let label = if is_missing {
            "something is missing here"
        } else {
            "unexpected"
        };
        let diagnostic = Diagnostic::error(Code::Syntax, message).at(place, label);

        if let Some(help) = self.help_on_wrong_word() {
            return diagnostic.with_help(help);
        }
        let hint = self.label_for_name().or_else(|| self.bare_arguments());
        let diagnostic = diagnostic.with_hint(hint);
        if let Some(help) = self.help_on_missing_comma() {
            return diagnostic.with_help(help);
        }
        match self
            .help_on_declaration()
            .or_else(|| self.help_on_grammar())
        {
            Some(help) => diagnostic.with_help(help),
            None => diagnostic,
        }
    }

    fn describe(&self, found: Lexeme) -> String {
        let text = quoted(self.text(found));
        match found.token {
            Token::Number => format!("the number {text}"),
            Token::String => "a string".to_owned(),
            Token::Tag => format!("the tag {text}"),
            token if token.is_reserved() => format!("the reserved word {text}"),
            _ => text,
        }
    }

    /// Names what may come next, by whole constructs where the tokens would be too many.
    fn wanted(&self) -> String {
        let end = format!("the end of the {}", self.input.noun());
        if self.expected.is_empty() {
            return end;
        }
        let clause_or_end = format!("a clause or {end}");
        let expression = match self.declaration() {
            Some(Token::Attribute) => "an attribute, a number or `(`",
            _ => "an expression in `x` and `y`",
        };
        // The first row whose terminals are all expected names the construct.
        let constructs: [(&[&str], &str); _] = [
            (&["attribute"], "a declaration"),
            (&["counter"], "a member of the gate"),
            (&["step", "name"], "a node or its name"),
            (&["step"], "the template's node or block"),
            (&["given", "}"], "a clause or `}`"),
            (&["given"], &clause_or_end),
            (&["inf", "string"], "a value"),
            (&["inf"], expression),
            (
                &["sand", "*"],
                "more of the expression, the next rule or `}`",
            ),
            (&["sand"], "a rule such as `or = min`, or `}`"),
            (&["<="], "a comparison such as `<=` or `==`"),
            (&["{", "tag"], "`{`"),
            (&["+=", "tag"], "`+=`"),
            (&["tag", "}"], "an effect or `}`"),
            (&["name", "}"], "a row of the matrix or `}`"),
            (&["]", ","], "`,` or `]`"),
        ];
        for (terminals, construct) in constructs {
            if terminals.iter().all(|terminal| self.expects(terminal)) {
                return construct.to_owned();
            }
        }
        self.wanted_tokens()
    }

    fn wanted_tokens(&self) -> String {
        let mut words = Vec::new();
        for &terminal in &self.expected {
            match terminal {
                "name" | "number" | "string" | "tag" => words.push(format!("a {terminal}")),
                // Outside an expression, a minus is only the sign of a number.
                "-" if !self.expects("+") => {}
                // Any name may go on as a path, and any number as a range.
                "." | ".." if self.expected.len() > 1 => {}
                _ => words.push(quoted(terminal)),
            }
        }
        listed(words, "or")
    }

    /// Advice on a word that stands for a keyword.
    fn help_on_wrong_word(&self) -> Option<String> {
        let keywords: Vec<&str> = KEYWORDS
            .iter()
            .chain(ITEM_WORDS)
            .map(|&(word, _)| word)
            .filter(|word| self.expects(word))
            .collect();
        for word in self.possible_keywords(self.found?) {
            if let Some(help) = foreign_word(word) {
                return Some(help.to_owned());
            }
            let meant = likeliest(word, &keywords);
            if !meant.is_empty() {
                let choices = listed(meant.into_iter().map(quoted), "or");
                return Some(format!("did you mean {choices}?"));
            }
        }
        None
    }

    /// The names that may have been meant as keywords, the nearest first.
    fn possible_keywords(&self, found: Lexeme) -> Vec<&'a str> {
        let mut words = Vec::new();
        if found.token == Token::Name {
            words.push(self.text(found));
        }
        // `stpe a [cost = 1]` goes wrong at its first word at the top level, but only at the bracket inside a gate.
        if !self.expects("counter") {
            return words;
        }
        // A gate may have no name, but a step has one.
        let may_be_nameless = matches!(
            found.token,
            Token::OpenBrace | Token::OpenParen | Token::Number
        );
        for (distance, &lexeme) in self.before.iter().rev().take(2).enumerate() {
            if lexeme.token != Token::Name {
                break;
            }
            if distance > 0 || may_be_nameless {
                words.push(self.text(lexeme));
            }
        }
        words
    }

    /// `of "Get in"`, where only the model can tell which name is meant.
    fn label_for_name(&self) -> Option<SyntaxHint> {
        let found = *self.rest.first()?;
        let previous = self.before.last()?.token;
        let is_reference = previous.starts_clause()
            || matches!(
                previous,
                Token::Goal
                    | Token::Planned
                    | Token::Comma
                    | Token::OpenParen
                    | Token::OpenBrace
                    | Token::Counter
            );
        if found.token != Token::String || !self.expects("name") || !is_reference {
            return None;
        }
        Some(SyntaxHint::Label(
            literal::string(self.text(found)).into_owned(),
        ))
    }

    /// `top 5 cost`, where only the model can tell whether the first word is a function.
    fn bare_arguments(&self) -> Option<SyntaxHint> {
        let (&previous, earlier) = self.before.split_last()?;
        let name = self.text(previous);
        let starts_term = earlier
            .last()
            .is_none_or(|last| last.token == Token::Assert);
        if previous.token != Token::Name || !starts_term || foreign_word(name).is_some() {
            return None;
        }
        let mut arguments = Vec::new();
        for &lexeme in self.rest.iter().take(2 * MOST_ARGUMENTS) {
            match lexeme.token {
                Token::Name | Token::Number => arguments.push(self.text(lexeme).to_owned()),
                Token::Comma => {}
                _ => break,
            }
        }
        if arguments.is_empty() {
            return None;
        }
        Some(SyntaxHint::BareArguments {
            name: name.to_owned(),
            arguments,
        })
    }

    /// `given a b`
    fn help_on_missing_comma(&self) -> Option<String> {
        let last = *self.before.last()?;
        let found = self.found?;
        let is_item = |lexeme: Lexeme| matches!(lexeme.token, Token::Name | Token::Tag);
        if !self.expects(",") || !is_item(last) || !is_item(found) {
            return None;
        }
        let items = match self.declaration() {
            _ if self.expects("given") => "the items of a clause",
            Some(Token::Planned) => "the planned defences",
            Some(Token::Matrix) if self.expected == [","] => "the two scales",
            _ => return None,
        };
        let list = quoted(format!("{}, {}", self.text(last), self.text(found)));
        Some(format!("a comma separates {items}, as in {list}"))
    }

    /// The form of the declaration that went wrong, where that says more than the token that was found.
    fn help_on_declaration(&self) -> Option<&'static str> {
        let has = |terminal: &str| self.expects(terminal);
        let found = self.found.map(|lexeme| lexeme.token);
        let previous = self.before.last()?.token;
        let is_between_items = has("attribute");
        let is_in_values = has("]") || has("string") || self.expected == ["="];
        let help = match (self.declaration()?, found) {
            (Token::Template, _) if !is_between_items => {
                "a template has parameters and one node, as in `template guarded(guard) and { step enter, counter guard }`"
            }
            (Token::InstanceName, Some(Token::OpenBracket | Token::OpenBrace)) if has("step") => {
                "an instance gets its values and members from its template; to change one, pass it as an argument"
            }
            (Token::InstanceName, Some(Token::Equals)) if has(")") => {
                "arguments have no names: give them in the order of the template's parameters"
            }
            (_, Some(Token::Equals)) if has("counter") && previous == Token::Name => INSTANCE,
            (Token::Or, Some(Token::String | Token::Tag)) if previous == Token::PlusEquals => {
                "the label and the tags come before `+=`"
            }
            (Token::Or, _) if previous == Token::PlusEquals => {
                "the members of an addition go in braces, as in `or db += { step guess }`"
            }
            (Token::Or | Token::And | Token::Sand | Token::AtLeast, _)
                if has("+=") && !has("{") =>
            {
                "a new gate's name has no dots; to add to an `or` of an instance, write `or PATH += { MEMBERS }`"
            }
            (_, Some(Token::PlusEquals)) if has("step") => {
                "only an `or` can be added to, as in `or db += { step guess }`"
            }
            (_, Some(Token::DotDot)) if is_in_values || has("given") => {
                "a range is `LOW..HIGH` or `LOW..LIKELY..HIGH`, of numbers or levels"
            }
            (_, Some(Token::PlusEquals | Token::TimesEquals)) if self.expected == ["="] => {
                "`+=` and `*=` are only allowed in the effects of a defence, as in \
                 `defence training { phish [cost += 200] }`"
            }
            (_, Some(Token::Equals)) if has(".") => {
                "name the node before the attribute, as in `with phish.cost = 3`"
            }
            (_, Some(Token::Dot)) if has("given") && previous == Token::Tag => {
                "you cannot set a value for a tag; name one step or defence"
            }
            (Token::Or | Token::And | Token::Sand, Some(Token::Equals))
                if previous.is_operator() =>
            {
                "put the domain's rules in braces, as in `domain d: number { or = min, and = sum }`"
            }
            (Token::Attribute, Some(Token::Minus)) if has("inf") => {
                "`-` needs a value on both sides, as in `0 - cost`"
            }
            (Token::Attribute, _) if has("inf") && !has("string") => {
                "a derived attribute can use other attributes, numbers, `+ - * /`, `min` and `max`"
            }
            (Token::Attribute, _) if has(":") => {
                "write `attribute NAME: DOMAIN`, or `attribute NAME = EXPRESSION` for a derived one"
            }
            (Token::Goal, Some(Token::Comma)) if is_between_items => {
                "write a separate `goal` line for each goal"
            }
            (Token::Goal, Some(Token::String | Token::Tag)) if is_between_items => {
                "put the label and tags on the declaration of the node"
            }
            (Token::Impact, _)
                if !is_in_values && (!is_between_items || found == Some(Token::OpenParen)) =>
            {
                "write `impact NAME: number`, or `impact NAME: SCALE` with a scale such as \
                 `domain severity: levels(minor, severe)`"
            }
            (Token::Matrix, _) if !is_in_values => {
                "name the impact's scale, then the attribute's scale, and write one row for each impact level: \
                 `matrix severity, rating { minor [low = 1, high = 2] ... }`"
            }
            (Token::Planned, _) if !is_between_items || found == Some(Token::OpenBracket) => {
                "`planned` names defences that are declared elsewhere, or their tags, as in `planned mfa, @wishlist`"
            }
            (Token::Semantics, _) if !is_between_items => "write `semantics routes`",
            (Token::Defence, _)
                if !has("step")
                    && (has("+=")
                        || has("[")
                        || has("tag")
                        || self.expected == ["name"] && previous != Token::Defence) =>
            {
                "an effect names steps, gates or tags, and then what changes, \
                 as in `phish, @social [cost += 200, prob *= 0.5]`"
            }
            _ => return None,
        };
        Some(help)
    }

    /// The rule of the language that the author most likely did not know.
    fn help_on_grammar(&self) -> Option<&'static str> {
        let has = |terminal: &str| self.expects(terminal);
        let previous = self.before.last().map(|lexeme| lexeme.token);
        let is_before_equals = self
            .rest
            .get(1)
            .is_some_and(|next| next.token == Token::Equals);
        let help = match self.found?.token {
            Token::Equals if has("<=") => {
                "for equality, write `==`; the other comparisons are `<`, `<=`, `>`, `>=` and `!=`"
            }
            Token::Equals if has(":") => "write `:` here, as in `attribute cost: min_cost`",
            Token::OpenBracket
                if (has("{") && !has("step")) || previous == Some(Token::CloseBrace) =>
            {
                "only steps and defences have values; a gate's values are computed from its children"
            }
            Token::OpenBrace if has("step") => {
                "only gates (`or`, `and`, `sand` and `atleast`) have members"
            }
            Token::OpenBracket | Token::String | Token::Tag
                if has("counter") && previous == Some(Token::Name) =>
            {
                "a name on its own refers to a node that is declared elsewhere; to declare one here, \
                 start with `step` or `defence`"
            }
            Token::String | Token::Tag if has("step") => {
                "a node is written `step name \"Label\" @tag [values]`, in that order"
            }
            Token::String
                if has("name")
                    && previous
                        .is_some_and(|token| token.starts_clause() || token == Token::Goal) =>
            {
                "write the name without quotes; labels are only for display"
            }
            Token::String if self.expected == ["name"] => {
                "a name comes before the label, as in `step phish \"Phish a user\"`"
            }
            Token::Name if has("]") && has(",") => {
                "a value is one number or word; separate values with commas"
            }
            Token::Counter if has("attribute") => {
                "put the counter inside the braces of the gate that it stops"
            }
            Token::And if has("given") && has(",") => {
                "separate several limits or names with commas"
            }
            Token::Name if has("attribute") && is_before_equals => INSTANCE,
            Token::Name if has("attribute") => {
                "a declaration starts with `or`, `and`, `sand`, `atleast`, `step`, `defence`, `attribute`, `domain`, \
             `profile`, `assert`, `goal`, `impact`, `matrix`, `planned`, `semantics`, `template` or `import`"
            }
            _ if has("given") => {
                "the clauses are `of`, `given`, `blocked`, `without`, `with`, `where`, `as` and `at`"
            }
            _ if previous == Some(Token::AtLeast) => {
                "say how many children are needed, as in `atleast 2 { a, b, c }`"
            }
            token if token.is_comparison() && self.expected == ["="] => {
                "set a value with `=`; comparisons are only allowed in `assert` and `where`"
            }
            _ if self.expected == ["="] => "write the name, `=` and the value, as in `cost = 3`",
            _ => return None,
        };
        Some(help)
    }
}
