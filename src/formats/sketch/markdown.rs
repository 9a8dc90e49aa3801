//! Finds the trees in a Markdown file: diagrams and outlines in fences, box drawings, and lists.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use super::candidate::{Candidate, Content, choose};
use super::caption::{Caption, Role};
use super::diagram::Diagrams;
use super::inline::plain_text;
use super::keywords::is_placeholder;
use super::outline::{KEEP_IT, Outline, Title, is_branch, is_item};
use super::{Line, Sketch, lines, mermaid, plantuml, unread};
use crate::diagnostic::{Source, Span};
use crate::model::Kind;

/// The languages of a fence that may hold an outline.
const PLAIN: [&str; 13] = [
    "",
    "text",
    "txt",
    "plain",
    "plaintext",
    "none",
    "tree",
    "ascii",
    "outline",
    "markdown",
    "md",
    "attack-tree",
    "attacktree",
];
/// A heading with one of these, and without a word about attacks, is above something else than a tree.
const OTHER_SUBJECTS: [&str; 15] = [
    "data flow",
    "data-flow",
    "dataflow",
    "dfd",
    "architecture",
    "trust boundar",
    "system context",
    "mitigation",
    "countermeasure",
    "references",
    "resources",
    "see also",
    "contents",
    "legend",
    "notation",
];

/// Whether a text has a heading or a fence near its start.
pub(in crate::formats) fn is_markdown(text: &str) -> bool {
    let is_markup = |line: &str| {
        let after_hashes = line.trim_start_matches('#');
        line.starts_with("```")
            || line.starts_with("~~~")
            || after_hashes.len() < line.len() && after_hashes.starts_with(' ')
    };
    text.split(['\n', '\r']).take(2000).any(is_markup)
}

/// What the Markdown parser finds. All between is prose, lists and box drawings, which follow looser rules than its own.
enum Block {
    Heading(Span),
    /// With its language, and its content.
    Fence(String, Span),
    Table,
    /// A comment, or the front matter.
    Comment,
}

/// A block with its first line, or a line between the blocks. Blank lines are not pieces.
struct Piece<'a> {
    line: Line<'a>,
    span: Span,
    block: Option<Block>,
    follows_blank: bool,
}

impl Piece<'_> {
    fn is_item(&self) -> bool {
        self.block.is_none() && (is_item(self.line) || is_branch(self.line))
    }

    fn is_lone_mark(&self) -> bool {
        self.block.is_none() && Caption::of(&plain_text(self.line.text)).is_only_mark()
    }
}

fn pieces(source: &Source) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut blocks = blocks(source).into_iter().peekable();
    let (mut position, mut follows_blank) = (0, true);
    for line in lines(source, source.whole()) {
        if line.start < position {
            continue;
        }
        let (span, block) = match blocks.next_if(|(range, _)| range.start <= line.start) {
            Some((range, block)) => (Span::new(range.start, range.end), Some(block)),
            None => (line.span(), None),
        };
        position = span.end as usize;
        if !line.is_blank() || block.is_some() {
            pieces.push(Piece {
                line,
                span,
                block,
                follows_blank,
            });
        }
        follows_blank = line.is_blank();
    }
    pieces
}

/// A heading whose section has not ended.
struct OpenHeading {
    level: usize,
    span: Span,
    needs_all: bool,
}

fn blocks(source: &Source) -> Vec<(Range<usize>, Block)> {
    // The same offsets, with line ends that the parser knows in every place.
    let text = source.text().replace("\r\n", " \n").replace('\r', "\n");
    let options = Options::ENABLE_TABLES | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS;
    let mut blocks: Vec<(Range<usize>, Block)> = Vec::new();
    for (event, range) in Parser::new_ext(&text, options).into_offset_iter() {
        let Event::Start(tag) = event else {
            continue;
        };
        if blocks
            .last()
            .is_some_and(|(last, _)| range.start < last.end)
        {
            continue;
        }
        let first_line = source.line_span(source.line_of(range.start as u32));
        let last_line = source.line_span(source.line_of(range.end.saturating_sub(1) as u32));
        let starts_line = source.line_before(range.start as u32).trim().is_empty();
        let block = match tag {
            // A rule below a paragraph makes a heading of it, even of a whole box drawing.
            Tag::Heading { .. }
                if starts_line
                    && source
                        .slice(Span::new(range.start, range.end))
                        .trim()
                        .lines()
                        .count()
                        <= 2 =>
            {
                Block::Heading(first_line)
            }
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                let is_closed = last_line != first_line
                    && source.slice(last_line).trim_end().ends_with(['`', '~']);
                let end = if is_closed {
                    last_line.start
                } else {
                    last_line.end
                };
                let language = info
                    .split([' ', ','])
                    .next()
                    .unwrap_or_default()
                    .trim_matches(['{', '}', '.'])
                    .to_lowercase();
                Block::Fence(language, Span::between(first_line.end, end))
            }
            Tag::Table(_) => Block::Table,
            Tag::MetadataBlock(_) if range.start == 0 => Block::Comment,
            Tag::HtmlBlock if text[range.clone()].trim_start().starts_with("<!--") => {
                Block::Comment
            }
            _ => continue,
        };
        blocks.push((
            first_line.start as usize..(last_line.end as usize).max(range.end),
            block,
        ));
    }
    blocks
}

/// Walks through the file.
struct Finder<'a> {
    source: &'a Source,
    title: Option<Title>,
    is_off_topic: bool,
    headings: Vec<OpenHeading>,
    hint: Option<Span>,
    candidates: Vec<Candidate<'a>>,
    /// The text around the trees.
    left_out: Vec<Span>,
    /// Each block that looks like a tree but is not read, and what form it has.
    unread: Vec<(Span, &'static str)>,
    /// The lone marks that are in no list.
    stray_marks: Vec<Span>,
}

impl<'a> Finder<'a> {
    fn leave_out(&mut self, span: Span) {
        let lines = lines(self.source, span).into_iter();
        self.left_out
            .extend(lines.filter(|line| !line.is_blank()).map(Line::span));
    }

    fn add(&mut self, content: Content<'a>, span: Span) {
        let title_start = self.title.as_ref().map_or(0, |title| title.span.start);
        let is_first_below_title = self
            .candidates
            .last()
            .is_none_or(|last| last.span.start < title_start);
        let mut outer_headings = self.headings.iter().rev().skip(1);
        self.candidates.push(Candidate {
            marked_heading: outer_headings
                .find(|heading| heading.needs_all)
                .map(|heading| heading.span),
            hint: self.hint.take(),
            is_in_list: false,
            asides: Vec::new(),
            is_first_below_title,
            content,
            span,
            title: self.title.clone(),
            is_off_topic: self.is_off_topic,
        });
    }

    fn heading(&mut self, span: Span) {
        let text = plain_text(self.source.slice(span).trim().trim_matches('#'));
        let lower = text.to_lowercase();
        let is_about_attacks = ["attack", "goal", "bypass"]
            .iter()
            .any(|word| lower.contains(word));
        let is_short = lower.split(' ').count() <= 5;
        self.is_off_topic = !is_about_attacks
            && is_short
            && (OTHER_SUBJECTS.iter().any(|subject| lower.contains(subject))
                || is_placeholder(&text));
        let unnumbered = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let mut caption = Caption::of(unnumbered.strip_prefix(' ').unwrap_or(&text));
        if caption.role != Role::Withdrawn {
            caption.role = Role::Attack;
        }
        let level = self
            .source
            .slice(span)
            .trim_start()
            .bytes()
            .take_while(|&byte| byte == b'#')
            .count();
        self.headings.retain(|heading| heading.level < level);
        self.headings.push(OpenHeading {
            level,
            span,
            needs_all: caption.mark.is_some_and(|mark| mark != Kind::Or),
        });
        self.hint = None;
        self.title = Some(Title {
            is_goal_line: caption.is_called_goal,
            caption,
            span,
        });
    }

    fn fence(&mut self, language: &str, opener: Span, content: Span) {
        let text = self.source.slice(content);
        let is_plain = PLAIN.contains(&language);
        if (language == "mermaid" || is_plain) && mermaid::is_flowchart(text) {
            self.add(Content::Mermaid(content), content);
        } else if (matches!(language, "plantuml" | "puml" | "uml")
            || text.trim_start().starts_with("@start"))
            && plantuml::is_tree(text)
        {
            self.add(Content::PlantUml(content), content);
        } else if let Some(form) = unread::fence(language, text) {
            self.unread.push((opener, form));
        } else if is_plain && !text.trim_start().starts_with("@start")
            || language != "mermaid" && text.contains(['├', '└'])
        {
            self.add(Content::Outline(lines(self.source, content)), content);
        } else {
            self.leave_out(content);
        }
    }

    fn walk(&mut self, pieces: &[Piece<'a>]) {
        let mut rest = pieces;
        while let Some(piece) = rest.first() {
            let mut length = 1;
            match &piece.block {
                Some(Block::Heading(span)) => self.heading(*span),
                Some(Block::Fence(language, content)) => {
                    self.fence(language, piece.line.span(), *content)
                }
                Some(block) => {
                    let form =
                        unread::table(piece.line.text).filter(|_| matches!(block, Block::Table));
                    self.unread
                        .extend(form.map(|form| (piece.line.span(), form)));
                    self.leave_out(piece.span);
                }
                None if starts_outline(rest) => length = self.outline(rest),
                None => length = self.paragraph(rest),
            }
            rest = &rest[length..];
        }
    }

    /// Takes the list or the box drawing that starts `pieces`, and returns its length.
    fn outline(&mut self, pieces: &[Piece<'a>]) -> usize {
        let own = &pieces[..length_of_outline(pieces)];
        let mut lines = Vec::new();
        let mut asides = Vec::new();
        for piece in own {
            if piece.follows_blank || piece.block.is_some() {
                lines.push(Line {
                    text: "",
                    start: piece.line.start,
                });
            }
            let what = match piece.block {
                None => {
                    lines.push(piece.line);
                    continue;
                }
                Some(Block::Fence(..)) => "a code block inside a tree",
                Some(Block::Table) => "a table inside a tree",
                Some(Block::Heading(_) | Block::Comment) => "a comment inside a tree",
            };
            asides.push((piece.line.span(), what));
        }
        let span = own[0].span.to(own[own.len() - 1].span);
        let list = self.candidates.len();
        if lines.iter().any(|&line| is_branch(line)) {
            self.add(Content::Outline(lines), span);
        } else {
            self.add(Content::List(lines), span);
        }
        self.candidates[list].asides = asides;
        for (index, piece) in own.iter().enumerate() {
            if let Some(Block::Fence(language, content)) = &piece.block {
                let inner = self.candidates.len();
                self.fence(language, piece.line.span(), *content);
                let is_indented =
                    |piece: &Piece| piece.line.indentation() > own[0].line.indentation();
                if let Some(candidate) = self.candidates.get_mut(inner) {
                    candidate.is_in_list =
                        is_indented(piece) || own.get(index + 1).is_some_and(is_indented);
                }
            }
        }
        own.len()
    }

    /// Takes the paragraph that starts `pieces`, and returns its length.
    fn paragraph(&mut self, pieces: &[Piece<'a>]) -> usize {
        let continues = |&index: &usize| {
            let piece = &pieces[index];
            piece.block.is_none() && !piece.follows_blank && !starts_outline(&pieces[index..])
        };
        let own = &pieces[..1 + (1..pieces.len()).take_while(continues).count()];
        let lines: Vec<Line> = own.iter().map(|piece| piece.line).collect();
        self.unread
            .extend(unread::paragraph(&lines).map(|form| (lines[0].span(), form)));
        for line in lines {
            if let Some(title) = goal_line(line) {
                self.title = Some(title);
                self.is_off_topic = false;
                continue;
            }
            let text = plain_text(line.text);
            let caption = Caption::of(&text);
            let needs_all = caption.mark.is_some_and(|mark| mark != Kind::Or);
            if needs_all && caption.is_only_mark() {
                self.stray_marks.push(line.span());
                continue;
            }
            self.hint =
                (needs_all || text.ends_with(':') && caption.hints_at_and()).then(|| line.span());
            self.left_out.push(line.span());
        }
        own.len()
    }
}

fn goal_line(line: Line) -> Option<Title> {
    let caption = Caption::of(&plain_text(line.text.trim_start_matches('>')));
    caption.is_called_goal.then_some(Title {
        caption,
        span: line.span(),
        is_goal_line: true,
    })
}

fn heads_drawing(pieces: &[Piece]) -> bool {
    pieces
        .get(1)
        .is_some_and(|below| below.block.is_none() && !below.follows_blank && is_branch(below.line))
}

fn starts_outline(pieces: &[Piece]) -> bool {
    is_item(pieces[0].line) || heads_drawing(pieces)
}

/// How many pieces belong to the list or the drawing that starts `pieces`.
///
/// It goes on after a comment, a table, a fence or a lone mark if another item follows. After any other text, that item
/// must be indented, so that it cannot start a list of its own.
fn length_of_outline(pieces: &[Piece]) -> usize {
    let margin = pieces[0].line.indentation();
    let mut length = 1;
    let mut needs_indentation = false;
    for (index, piece) in pieces.iter().enumerate().skip(1) {
        let line = piece.line;
        let is_next = index == length;
        let is_indented = line.indentation() > margin;
        let belongs = match piece.block {
            Some(Block::Heading(_)) if !is_indented && !is_placeholder(line.text) => break,
            Some(Block::Heading(_)) => {
                needs_indentation |= !is_indented;
                is_next && is_indented
            }
            Some(_) => is_next && is_indented,
            None if is_rule(line) => {
                needs_indentation = true;
                false
            }
            None if piece.is_item() => {
                if needs_indentation && !is_indented {
                    break;
                }
                true
            }
            None if is_next && line.indentation() > 0 => true,
            None if piece.is_lone_mark() => is_next && !piece.follows_blank,
            None if goal_line(line).is_some()
                || heads_drawing(&pieces[index..]) && !is_indented =>
            {
                break;
            }
            None => {
                let is_emphasised = line.text.starts_with("**") || line.text.starts_with("__");
                let is_wrapped = is_next
                    && !piece.follows_blank
                    && !is_emphasised
                    && !line.text.starts_with(['<', '>'])
                    && !line.text.trim_end().ends_with(':');
                needs_indentation |= !is_wrapped && !is_indented;
                is_wrapped
            }
        };
        if belongs {
            length = index + 1;
            needs_indentation = false;
        }
    }
    length
}

fn is_rule(line: Line) -> bool {
    let text = line.text.trim();
    text.len() > 2 && text.chars().all(|c| matches!(c, '-' | '*' | '_' | ' '))
}

pub(super) fn read(sketch: &mut Sketch, diagrams: &mut Diagrams) {
    let source = sketch.source;
    let mut finder = Finder {
        source,
        title: None,
        is_off_topic: false,
        headings: Vec::new(),
        hint: None,
        candidates: Vec::new(),
        left_out: Vec::new(),
        unread: Vec::new(),
        stray_marks: Vec::new(),
    };
    finder.walk(&pieces(source));

    let candidates = std::mem::take(&mut finder.candidates);
    let outlines: Vec<Option<Outline>> = candidates.iter().map(Candidate::outline).collect();
    let chosen = choose(&candidates, &outlines);
    let trees = chosen.iter().filter(|&&is_chosen| is_chosen).count();
    let mut previous = None;
    for ((candidate, outline), &is_chosen) in candidates.iter().zip(&outlines).zip(&chosen) {
        if !is_chosen {
            finder.leave_out(candidate.span);
            sketch
                .sink
                .extend(candidate.warning_if_left_out(source, outline.as_ref(), trees));
            continue;
        }
        sketch
            .sink
            .extend(candidate.warning_if_read(source, outline.as_ref(), previous));
        previous = Some(candidate);
        for &(span, what) in &candidate.asides {
            sketch.warn_left_out(source.at(span), what, KEEP_IT);
        }
        match (&candidate.content, outline) {
            (&Content::Mermaid(span), _) => mermaid::read(sketch, diagrams, span),
            (&Content::PlantUml(span), _) => plantuml::read(sketch, diagrams, span),
            (_, Some(outline)) => outline.add_to(sketch, candidate.title.as_ref()),
            (_, None) => {}
        }
    }
    for (span, form) in finder.unread {
        unread::warn(sketch, span, form);
    }
    for span in finder.stray_marks {
        sketch.warn_guess(
            source.at(span),
            "this mark is outside the trees, and is left out",
            "it could be meant to join what is around it",
            "put the parts that are all needed below one item that is marked `(AND)`",
        );
    }
    for span in finder.left_out {
        sketch.assumptions.lines_outside.add(&source.at(span));
    }
}
