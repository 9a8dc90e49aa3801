//! The smallest parts of a flowchart: ids, shapes, labels and links.

use crate::formats::sketch::inline::{one_line, plain_text};

/// What opens each shape, and what may close it. Each comes before those that it starts with.
const SHAPES: [(&str, &[&str]); 12] = [
    ("(((", &[")))"]),
    ("((", &["))"]),
    ("([", &["])"]),
    ("(-", &["-)"]),
    ("(", &[")"]),
    ("[[", &["]]"]),
    ("[(", &[")]"]),
    ("[/", &["/]", "\\]"]),
    ("[\\", &["\\]", "/]"]),
    ("[", &["]"]),
    ("{{", &["}}"]),
    ("{", &["}"]),
];
const FLAG: (&str, &[&str]) = (">", &["]"]);

pub(super) struct Scanner<'a> {
    pub rest: &'a str,
    /// Where `rest` ends in the file.
    end: usize,
}

pub(super) struct Shape {
    pub opener: &'static str,
    pub label: Option<String>,
}

pub(super) struct Arrow {
    pub label: String,
    pub is_dotted: bool,
    pub is_invisible: bool,
    pub is_two_way: bool,
}

/// Why a part cannot be read.
pub(super) type ParseError = &'static str;

pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\n' | '\r')
}

impl<'a> Scanner<'a> {
    /// `text` starts at this offset of the file.
    pub fn new(text: &'a str, start: usize) -> Scanner<'a> {
        Scanner {
            rest: text,
            end: start + text.len(),
        }
    }

    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest.starts_with(text);
        if found {
            self.take(text.len());
        }
        found
    }

    pub fn skip_spaces(&mut self) {
        self.take_while(is_space);
    }

    pub fn rest_of_line(&mut self) -> &'a str {
        self.take_while(|c| !matches!(c, '\n' | '\r'))
    }

    /// Skips past the next `closer`, or to the end.
    pub fn skip_past(&mut self, closer: &str) {
        self.take(
            self.rest
                .find(closer)
                .map_or(self.rest.len(), |start| start + closer.len()),
        );
    }

    /// Skips white space and comments.
    pub fn skip_blank(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            if self.eat("%%{") {
                self.skip_past("}%%");
            } else if self.eat("%%") {
                self.rest_of_line();
            } else {
                return;
            }
        }
    }

    pub fn is_at_end_of_statement(&mut self) -> bool {
        self.skip_spaces();
        self.rest.is_empty()
            || self.rest.starts_with(['\n', '\r', ';'])
            || self.rest.starts_with("%%")
    }

    /// Takes a word, if no more of an id follows it.
    pub fn keyword(&mut self, word: &str) -> bool {
        let is_whole = self.rest.strip_prefix(word).is_some_and(|after| {
            after.is_empty() || after.starts_with(|c: char| c.is_whitespace() || c == ';')
        });
        is_whole && self.eat(word)
    }

    /// Takes a keyword that has an argument. Before a link or a shape, the same word is the id of a node.
    pub fn command(&mut self, word: &str) -> bool {
        let has_argument = self.rest.strip_prefix(word).is_some_and(|after| {
            let after = after.trim_start_matches(is_space);
            !after.starts_with(['&', '[', '(', '{', ';', '\n', '\r']) && stroke(after).is_none()
        });
        has_argument && self.keyword(word)
    }

    /// Takes the front matter, and `graph TD` or the like. Says whether that was there.
    pub fn header(&mut self) -> bool {
        self.skip_blank();
        if self.eat("---") {
            self.skip_past("---");
            self.skip_blank();
        }
        if !["flowchart-elk", "flowchart", "graph"]
            .iter()
            .any(|word| self.keyword(word))
        {
            return false;
        }
        self.skip_spaces();
        let directions = ["TD", "TB", "BT", "LR", "RL", ">", "<", "^", "v"];
        directions
            .iter()
            .any(|word| self.keyword(word) || self.keyword(&word.to_lowercase()))
            || self.is_at_end_of_statement()
    }

    pub fn id(&mut self) -> &'a str {
        let mut characters = self.rest.char_indices().peekable();
        while let Some((offset, c)) = characters.next() {
            let next = characters.peek().map(|&(_, next)| next);
            let is_part = match c {
                '-' => offset > 0 && next.is_some_and(|next| next.is_alphanumeric() || next == '_'),
                ':' => offset > 0 && next != Some(':'),
                '.' => next != Some('-') && !self.rest[offset..].starts_with(".."),
                '&' => offset > 0 && next.is_some_and(char::is_alphanumeric),
                '→' | '—' | '–' => false,
                _ => !c.is_whitespace() && !"[](){}<>|\";,=~@%".contains(c),
            };
            if !is_part {
                return self.take(offset);
            }
        }
        self.take(self.rest.len())
    }

    /// The shape after an id, if there is one.
    pub fn shape(&mut self) -> Result<Option<Shape>, ParseError> {
        if self.eat("@{") {
            return self.shape_by_keys().map(Some);
        }
        let spaced = self.rest.trim_start_matches(is_space);
        if spaced.starts_with(['[', '(', '{']) {
            self.rest = spaced;
        }
        let mut has_opener = false;
        for (opener, closers) in SHAPES.into_iter().chain([FLAG]) {
            let Some(inside) = self.rest.strip_prefix(opener) else {
                continue;
            };
            has_opener = true;
            // `[/etc/passwd]` is no slanted box, so a shorter opener gets its turn.
            if let Some((label, rest)) = text_until(inside, closers) {
                self.rest = rest;
                return Ok(Some(Shape {
                    opener,
                    label: Some(decoded(label)),
                }));
            }
        }
        if has_opener {
            Err("this shape is never closed")
        } else {
            Ok(None)
        }
    }

    /// `@{ shape: rounded, label: "Text" }`, after its opener.
    fn shape_by_keys(&mut self) -> Result<Shape, ParseError> {
        let mut shape = Shape {
            opener: "@{",
            label: None,
        };
        loop {
            self.take_while(|c| c.is_whitespace() || c == ',');
            if self.eat("}") {
                return Ok(shape);
            }
            let key = self.take_while(|c| !matches!(c, ':' | '}')).trim();
            if !self.eat(":") {
                return Err("a key here has no value");
            }
            self.skip_spaces();
            let value = match self.rest.chars().next() {
                Some(quote @ ('"' | '\'')) => {
                    self.take(1);
                    let value = self.take_while(|c| c != quote);
                    self.take(self.rest.len().min(1));
                    value
                }
                _ => self.take_while(|c| !matches!(c, ',' | '}' | '\n' | '\r')),
            };
            if key == "label" {
                shape.label = Some(decoded(value));
            }
        }
    }

    /// A link with its label, if one comes next.
    pub fn arrow(&mut self) -> Result<Option<Arrow>, ParseError> {
        let Some(stroke) = stroke(self.rest) else {
            return Ok(None);
        };
        let mut drawn = self.take(stroke.length).to_owned();
        let mut label = "";
        if !stroke.is_whole {
            label = self
                .text_within_link(&drawn)
                .ok_or("this link never reaches a node")?;
            drawn += self.take(self::stroke(self.rest).map_or(0, |end| end.length));
        }
        self.skip_spaces();
        if self.eat("|") {
            (label, self.rest) =
                text_until(self.rest, &["|"]).ok_or("this label has no closing `|`")?;
        }
        Ok(Some(Arrow {
            label: decoded(label),
            is_dotted: drawn.contains('.'),
            is_invisible: drawn.contains('~'),
            is_two_way: drawn.starts_with('<') && drawn.ends_with('>'),
        }))
    }

    /// The text of `-- text -->`, after `start`.
    fn text_within_link(&mut self, start: &str) -> Option<&'a str> {
        let closer = if start.contains('.') {
            ".-"
        } else if start.contains('=') {
            "=="
        } else {
            "--"
        };
        self.skip_spaces();
        if let Some((text, rest)) = quoted(self.rest) {
            self.rest = rest.trim_start();
            return stroke(self.rest).map(|_| text);
        }
        let line = self.rest.split(['\n', '\r']).next()?;
        let text = line[..line.find(closer)?].trim_end_matches(['.', '-']);
        Some(self.take(text.len()))
    }
}

struct Stroke {
    length: usize,
    /// If not, text and a second stroke follow.
    is_whole: bool,
}

/// The stroke of a link that `text` starts with. A word processor makes a dash of its two hyphens.
fn stroke(text: &str) -> Option<Stroke> {
    let after_tail = text.strip_prefix(['<', 'x', 'o']).unwrap_or(text);
    let after_line = after_tail.trim_start_matches(['-', '=', '.', '~', '–', '—', '→']);
    let line = &after_tail[..after_tail.len() - after_line.len()];
    if line.len() < 2 || !line.contains(|c| c != '.') {
        return None;
    }
    let has_head = after_line.starts_with(['>', 'x', 'o']) && !line.ends_with('.');
    let is_open = matches!(line, "--" | "==") || line.ends_with('.');
    Some(Stroke {
        length: text.len() - after_line.len() + usize::from(has_head),
        is_whole: has_head || !is_open,
    })
}

/// The text between quotes, and what follows.
fn quoted(text: &str) -> Option<(&str, &str)> {
    match text.strip_prefix('"') {
        Some(inside) => inside.split_once('"'),
        None => text.strip_prefix('“')?.split_once('”'),
    }
}

/// A label up to one of `closers`, and what follows that. Brackets within it come in pairs.
fn text_until<'a>(text: &'a str, closers: &[&str]) -> Option<(&'a str, &'a str)> {
    let after_closer = |rest: &'a str| closers.iter().find_map(|closer| rest.strip_prefix(closer));
    if let Some((label, rest)) = quoted(text.trim_start())
        && let Some(rest) = after_closer(rest.trim_start())
    {
        return Some((label, rest));
    }
    let mut depth = 0_usize;
    for (offset, c) in text.char_indices() {
        if depth == 0
            && let Some(rest) = after_closer(&text[offset..])
        {
            return Some((&text[..offset], rest));
        }
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.checked_sub(1)?,
            // A bracket that was left open must not swallow the next statement.
            '\n' | '\r'
                if text[offset..]
                    .trim_start()
                    .lines()
                    .next()
                    .is_some_and(|line| {
                        line.contains("-->") && !line.contains([']', ')', '}'])
                    }) =>
            {
                return None;
            }
            _ => {}
        }
    }
    None
}

/// What a label shows. Mermaid writes an entity as `#quot;` or `#35;`.
pub(super) fn decoded(label: &str) -> String {
    let label = label.trim();
    let markdown = label
        .strip_prefix('`')
        .and_then(|rest| rest.strip_suffix('`'))
        .unwrap_or(label);
    let mut html = String::new();
    let mut rest = markdown;
    while let Some((before, after)) = rest.split_once('#') {
        let name = &after[..after.bytes().take_while(u8::is_ascii_alphanumeric).count()];
        let is_entity =
            !name.is_empty() && after[name.len()..].starts_with(';') && !before.ends_with('&');
        html += before;
        if is_entity {
            html.push('&');
        }
        if !is_entity || name.starts_with(|c: char| c.is_ascii_digit()) {
            html.push('#');
        }
        rest = after;
    }
    let text = plain_text(&(html + rest).replace("\\n", " "));
    let is_icon = |word: &&str| word.starts_with("fa") && word.contains(":fa-");
    one_line(
        &text
            .split(' ')
            .filter(|word| !is_icon(word))
            .collect::<Vec<&str>>()
            .join(" "),
    )
}
