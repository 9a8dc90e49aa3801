//! The source files, with each diagnostic under the line that it is about.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::document::{Block, Section, Text};
use super::markdown::fenced;
use super::paths::Paths;
use super::{ReportFormat, ReportInput};
use crate::diagnostic::wording::clipped;
use crate::diagnostic::{Diagnostic, Label, Source, Span};
use crate::formats::Format;
use crate::formats::xml::escape;
use crate::syntax::literal;
use crate::syntax::token::{Class, Token, lex};

/// Past this many lines, only those near a diagnostic are shown.
const MOST_LINES: usize = 3000;
const CONTEXT: usize = 3;
const LONGEST_LINE: usize = 1000;

/// Without the source, this has the diagnostics alone.
pub(super) fn section(input: &ReportInput) -> Section {
    let paths = input.paths();
    let is_html = input.format == ReportFormat::Html;
    let mut listings = Vec::new();
    if input.has_source {
        for source in sources(input) {
            listings.push(Listing::new(source, input.diagnostics, paths));
        }
    }
    let with_local_paths: Vec<&Listing> = listings
        .iter()
        .filter(|listing| listing.has_local_path())
        .collect();
    let may_show_local_path = |label: &Label| {
        with_local_paths
            .iter()
            .any(|listing| std::ptr::eq(listing.source, &*label.place.source))
    };

    let mut bullets = Vec::new();
    let mut excerpts = Vec::new();
    for diagnostic in input.diagnostics {
        let labels = diagnostic.labels();
        if !input.has_source
            || labels.is_empty()
            || !is_html && labels.iter().any(may_show_local_path)
        {
            bullets.push(in_one_line(diagnostic, paths));
        } else if !is_html {
            let excerpt = diagnostic.to_excerpt(&|file| paths.shown(file), &|message| {
                paths.scrubbed(message)
            });
            excerpts.push(Block::Written(fenced("text", &excerpt)));
        }
    }
    let mut blocks = Vec::from_iter((!bullets.is_empty()).then_some(Block::Bullets(bullets)));
    blocks.extend(excerpts);
    if !input.has_source {
        return Section::new("diagnostics", "Diagnostics", blocks);
    }
    for listing in &listings {
        blocks.push(Block::Subheading(paths.shown(listing.source.name())));
        blocks.push(Block::Written(if is_html {
            listing.html()
        } else {
            listing.markdown()
        }));
    }
    Section::new("source", "Source", blocks)
}

fn in_one_line(diagnostic: &Diagnostic, paths: Paths) -> Text {
    let severity = Text::default()
        .strong(diagnostic.severity().to_string())
        .plain(": ");
    let place = diagnostic
        .primary()
        .map(|label| format!("{}, line {}", paths.shown(label.file()), label.line()));
    severity
        .then(Text::of_message(&paths.scrubbed(diagnostic.message())))
        .bracketed(place)
}

/// The file that was opened, those that it imports, and those that diagnostics point into.
fn sources<'a>(input: &ReportInput<'a>) -> Vec<&'a Arc<Source>> {
    let mut sources = vec![input.original];
    let mut add = |source: &'a Arc<Source>| {
        if !sources.iter().any(|known| Arc::ptr_eq(known, source)) {
            sources.push(source);
        }
    };
    if let Some((model, ..)) = input.answers {
        for imported in model.imported_sources() {
            add(imported);
        }
    }
    for label in input.diagnostics.iter().flat_map(Diagnostic::labels) {
        add(&label.place.source);
    }
    sources
}

/// A token that is shown in colour.
struct ColouredToken {
    span: Span,
    class: Class,
    /// Whether it is the absolute path of an import.
    is_local_path: bool,
}

/// One label of a diagnostic.
struct Remark<'a> {
    diagnostic: &'a Diagnostic,
    label: &'a Label,
}

struct Listing<'a> {
    source: &'a Source,
    paths: Paths<'a>,
    /// In the order of the text.
    coloured_tokens: Vec<ColouredToken>,
    /// By line, counted from 0.
    remarks: BTreeMap<usize, Vec<Remark<'a>>>,
}

impl<'a> Listing<'a> {
    fn new(
        source: &'a Arc<Source>,
        diagnostics: &'a [Diagnostic],
        paths: Paths<'a>,
    ) -> Listing<'a> {
        let mut remarks: BTreeMap<usize, Vec<Remark>> = BTreeMap::new();
        for diagnostic in diagnostics {
            for label in diagnostic.labels() {
                if Arc::ptr_eq(&label.place.source, source) {
                    let on_line = remarks.entry(label.line() - 1).or_default();
                    on_line.push(Remark { diagnostic, label });
                }
            }
        }
        let coloured_tokens = coloured_tokens(source);
        Listing {
            source,
            paths,
            coloured_tokens,
            remarks,
        }
    }

    fn has_local_path(&self) -> bool {
        self.coloured_tokens.iter().any(|token| token.is_local_path)
    }

    fn markdown(&self) -> String {
        let end = self
            .source
            .line_span(self.last_line().min(MOST_LINES - 1))
            .end;
        let mut text = String::new();
        let mut start = 0;
        for path in self
            .coloured_tokens
            .iter()
            .filter(|token| token.is_local_path && token.span.end <= end)
        {
            text += self.source.slice(Span {
                start,
                end: path.span.start,
            });
            text += &self.without_folders(path.span);
            start = path.span.end;
        }
        text += self.source.slice(Span { start, end });
        if self.last_line() >= MOST_LINES {
            text += "\n⋮";
        }
        fenced("text", &text)
    }

    fn without_folders(&self, path: Span) -> String {
        format!(
            "\"…/{}\"",
            self.paths.shown(&literal::string(self.source.slice(path)))
        )
    }

    fn html(&self) -> String {
        let mut out = "<div class=\"code\">\n".to_owned();
        for line in 0..=self.last_line() {
            if self.is_shown(line) {
                out += &self.row(line);
            } else if self.is_shown(line - 1) {
                out += "<div class=\"row\"><i>⋮</i></div>\n";
            }
        }
        out + "</div>\n"
    }

    /// The empty line after a final line break counts only if it has a remark.
    fn last_line(&self) -> usize {
        let last_byte = self.source.text().len().saturating_sub(1);
        let last_with_text = self.source.line_of(last_byte as u32);
        match self.remarks.last_key_value() {
            Some((&last_with_remark, _)) => last_with_text.max(last_with_remark),
            None => last_with_text,
        }
    }

    fn is_shown(&self, line: usize) -> bool {
        if line < MOST_LINES {
            return true;
        }
        let mut nearby = self.remarks.range(line - CONTEXT..=line + CONTEXT);
        nearby.next().is_some()
    }

    /// A line with its number, and its remarks below it.
    fn row(&self, line: usize) -> String {
        let remarks = self
            .remarks
            .get(&line)
            .map(Vec::as_slice)
            .unwrap_or_default();
        let marks: Vec<Span> = remarks
            .iter()
            .map(|remark| remark.label.place.span)
            .collect();
        let code = self.code(self.source.line_span(line), &marks);
        let number = line + 1;
        let mut out = format!("<div class=\"row\"><i>{number}</i><code>{code}</code></div>\n");
        for remark in remarks {
            out += &remark.html(self.paths);
        }
        out
    }

    /// The text of a line in colour, with `marks` marked.
    fn code(&self, line: Span, marks: &[Span]) -> String {
        let text = self.source.slice(line);
        if text.len() > LONGEST_LINE {
            return escape(&clipped(text, LONGEST_LINE));
        }
        let first = self
            .coloured_tokens
            .partition_point(|token| token.span.end <= line.start);
        let end = self
            .coloured_tokens
            .partition_point(|token| token.span.start < line.end);
        let coloured_tokens = &self.coloured_tokens[first..end];

        let mut out = String::new();
        for piece in pieces(line, coloured_tokens, marks) {
            let mut html = escape(self.source.slice(piece));
            if let Some(token) = coloured_tokens
                .iter()
                .find(|token| token.span.contains(piece))
            {
                if token.is_local_path {
                    html = if piece.start == token.span.start {
                        escape(&self.without_folders(token.span))
                    } else {
                        String::new()
                    };
                }
                html = format!("<span class=\"{}\">{html}</span>", css_class(token.class));
            }
            if marks.iter().any(|mark| mark.contains(piece)) {
                html = format!("<mark>{html}</mark>");
            }
            out += &html;
        }
        out
    }
}

/// There are none in another tool's format.
fn coloured_tokens(source: &Source) -> Vec<ColouredToken> {
    let mut coloured_tokens = Vec::new();
    if Format::of(source, None) != Format::Atl || source.name().ends_with(".csv") {
        return coloured_tokens;
    }
    let mut follows_import = false;
    for lexeme in lex(source.text()) {
        if let Some(class) = lexeme.token.class() {
            let is_path = follows_import && lexeme.token == Token::String;
            coloured_tokens.push(ColouredToken {
                span: lexeme.span,
                class,
                is_local_path: is_path
                    && Path::new(&*literal::string(source.slice(lexeme.span))).has_root(),
            });
        }
        follows_import = lexeme.token == Token::Import;
    }
    coloured_tokens
}

fn css_class(class: Class) -> &'static str {
    match class {
        Class::Keyword => "keyword",
        Class::Constant => "constant",
        Class::String => "string",
        Class::Tag => "tag",
        Class::Comment => "comment",
    }
}

/// `line`, cut wherever a coloured token or a mark starts or ends.
fn pieces(line: Span, coloured_tokens: &[ColouredToken], marks: &[Span]) -> Vec<Span> {
    let mut cuts = vec![line.start, line.end];
    let tokens = coloured_tokens.iter().map(|token| &token.span);
    for span in tokens.chain(marks) {
        cuts.push(span.start.clamp(line.start, line.end));
        cuts.push(span.end.clamp(line.start, line.end));
    }
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2)
        .map(|ends| Span {
            start: ends[0],
            end: ends[1],
        })
        .collect()
}

impl Remark<'_> {
    /// The whole diagnostic at its first primary label, and only the label's own words at the others.
    fn html(&self, paths: Paths) -> String {
        let Remark { diagnostic, label } = *self;
        let escape = |message: &str| escape(&paths.scrubbed(message));
        let severity = diagnostic.severity();
        let code = diagnostic.code();
        let own_words = escape(label.message());
        let is_primary = diagnostic
            .primary()
            .is_some_and(|primary| std::ptr::eq(primary, label));
        if !is_primary {
            return format!("<div class=\"remark {severity}\">{code}: {own_words}</div>\n");
        }
        let message = escape(diagnostic.message());
        let mut body = format!("<b>{severity}[{code}]: {message}</b><br>{own_words}");
        for note in diagnostic.notes() {
            body += &format!("<br>{}", escape(note));
        }
        if let Some(help) = diagnostic.help() {
            body += &format!("<br>{}", escape(help));
        }
        format!("<div class=\"remark {severity}\">{body}</div>\n")
    }
}
