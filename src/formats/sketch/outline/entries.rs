//! The lines of an outline as entries: each with its wrapped lines, and without its numbering.

use super::is_item;
use super::line::{Marker, Number, Parts};
use crate::diagnostic::Span;
use crate::formats::sketch::Line;
use crate::formats::sketch::caption::{Caption, Role};
use crate::formats::sketch::inline::plain_text;

pub(super) struct Entry<'a> {
    pub first: Parts<'a>,
    /// With its markup.
    pub text: String,
    /// Those of `1.2.1`, if the outline is nested by them.
    pub number: Vec<u32>,
    pub start: Start,
    /// How much further in it starts than its line does.
    pub offset: usize,
    /// Whether it is a remark without a bullet, which the items after it are not nested in.
    pub is_bare_remark: bool,
}

/// At one column, each of these is below the ones before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Start {
    Text,
    /// A bullet, a branch or a number.
    Marker,
    /// A mark before the number of the first child, as in `AND 1. Find the key`.
    HangingMark,
}

#[derive(Default)]
pub(super) struct Entries<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The first line of each comment, table, fence and paragraph among the items, and what it is.
    pub left_out: Vec<(Span, &'static str)>,
    /// The lines that are joined to the item above, but could be items themselves.
    pub ambiguous_wraps: Vec<Span>,
}

fn without_emphasis(text: &str) -> &str {
    text.trim_start_matches(['*', '_'])
}

/// `**1.2** x` has its number in emphasis, and `**1.2 x**` within it.
fn number_of(text: &str) -> Option<(Number<'_>, String)> {
    let bare = without_emphasis(text);
    let emphasis = &text[..text.len() - bare.len()];
    if let Some(number) = Number::before(bare) {
        let rest = format!("{emphasis}{}", number.rest);
        return Some((number, rest));
    }
    let (word, rest) = bare.split_once(emphasis).filter(|_| !emphasis.is_empty())?;
    let parts = Number::before(&format!("{word} x"))?.parts;
    let rest = rest.trim_start();
    Some((
        Number {
            parts,
            is_closed: true,
            rest,
        },
        rest.to_owned(),
    ))
}

/// In Markdown, a line may continue an item without being indented.
pub(super) fn entries<'a>(lines: &[Line<'a>], is_markdown_list: bool) -> Entries<'a> {
    let mut found = Entries::default();
    let lines = without_asides(lines, &mut found.left_out);
    let parts: Vec<Parts> = lines.iter().map(|&line| Parts::of(line)).collect();
    let is_dotted = is_dotted(&parts);
    let mut follows_gap = false;
    for (index, mut parts) in parts.into_iter().enumerate() {
        if parts.is_empty() {
            follows_gap = true;
            continue;
        }
        let mut offset = 0;
        if let Some((mark, rest)) = hanging_mark(&parts) {
            offset = parts.rest.len() - rest.len();
            found.entries.push(Entry {
                first: parts.clone(),
                text: mark.to_owned(),
                number: Vec::new(),
                start: Start::HangingMark,
                offset: 0,
                is_bare_remark: false,
            });
            parts.rest = rest;
        }
        let mut entry = Entry::of(parts, is_dotted, offset);
        let Some(previous) = found
            .entries
            .last_mut()
            .filter(|previous| previous.start == Start::Marker && entry.start == Start::Text)
        else {
            found.entries.push(entry);
            follows_gap = false;
            continue;
        };
        let is_below = previous.column() < entry.column();
        let is_attached = is_below || is_markdown_list;
        let caption = Caption::of(&plain_text(&entry.text));
        let span = entry.first.line.span();
        let is_wrapped = if caption.is_only_mark() {
            let next = lines[index + 1..]
                .iter()
                .find(|&&line| !Parts::of(line).is_empty());
            let precedes_sibling = next.is_some_and(|&next| {
                is_item(next) && Parts::of(next).column(4) <= previous.column()
            });
            is_attached && !precedes_sibling && (is_below || !follows_gap)
        } else if caption.role == Role::Remark && is_attached {
            if caption.text.contains([':', '：']) {
                entry.is_bare_remark = true;
                entry.start = Start::Marker;
            }
            false
        } else if entry.starts_as_item(&caption) {
            false
        } else if follows_gap && is_markdown_list {
            if index == 0 || Parts::of(lines[index - 1]).is_empty() {
                found.left_out.push((span, "a paragraph inside a tree"));
            }
            continue;
        } else {
            let is_wrapped = is_attached && !follows_gap;
            // Nobody needs to wrap a short line.
            if is_wrapped
                && previous.text.len() < 40
                && caption.text.starts_with(char::is_uppercase)
            {
                found.ambiguous_wraps.push(span);
            }
            is_wrapped
        };
        if is_wrapped {
            previous.text += " ";
            previous.text += &entry.text;
        } else {
            found.entries.push(entry);
            follows_gap = false;
        }
    }
    found
}

/// The lines without the comments, tables and code fences among them, which are added to `left_out`.
fn without_asides<'a>(
    lines: &[Line<'a>],
    left_out: &mut Vec<(Span, &'static str)>,
) -> Vec<Line<'a>> {
    const COMMENT: &str = "a comment inside a tree";
    let mut kept = Vec::new();
    let mut closer = None;
    let mut is_in_table = false;
    for &line in lines {
        if let Some(awaited) = closer {
            closer = closer.filter(|_| !line.text.contains(awaited));
            continue;
        }
        let Parts { rest, marker, .. } = Parts::of(line);
        let is_row = line.text.trim_start().starts_with('|') && rest.ends_with('|');
        let follows_row = std::mem::replace(&mut is_in_table, is_row);
        let fence = ["```", "~~~"].into_iter().find(|fence| {
            rest.strip_prefix(fence)
                .is_some_and(|after| !after.contains(fence))
        });
        let is_comment = match rest.strip_prefix('#') {
            Some(after) => {
                !after.starts_with(|c: char| c.is_ascii_digit()) && marker == Marker::None
            }
            None => {
                marker == Marker::None
                    && ["//", "%%", "/* "]
                        .iter()
                        .any(|start| rest.starts_with(start))
            }
        };
        let what = if is_row {
            "a table inside a tree"
        } else if fence.is_some() {
            closer = fence;
            "a code block inside a tree"
        } else if rest.starts_with("<!--") && (rest.ends_with("-->") || !rest.contains("-->")) {
            closer = Some("-->").filter(|end| !rest.contains(end));
            COMMENT
        } else if is_comment {
            closer = Some("*/").filter(|end| rest.starts_with("/*") && !rest.contains(end));
            COMMENT
        } else {
            kept.push(line);
            continue;
        };
        if !(is_row && follows_row) {
            left_out.push((line.span(), what));
        }
    }
    kept
}

/// Whether most items have numbers, and some of those have dots.
fn is_dotted(lines: &[Parts]) -> bool {
    let numbers: Vec<usize> = lines
        .iter()
        .filter_map(|parts| Some(number_of(parts.rest)?.0.parts.len()))
        .collect();
    let others = lines
        .iter()
        .filter(|parts| parts.marker != Marker::None)
        .count();
    numbers.len() > 1 && numbers.iter().any(|&parts| parts > 1) && 3 * numbers.len() >= others
}

pub(super) fn hanging_mark<'a>(parts: &Parts<'a>) -> Option<(&'a str, &'a str)> {
    let (word, rest) = parts.rest.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let is_mark = parts.marker == Marker::None && matches!(word, "AND" | "OR" | "SAND" | "SEQ");
    (is_mark && Number::before(rest).is_some_and(|number| number.is_closed && number.parts == [1]))
        .then_some((word, rest))
}

impl<'a> Entry<'a> {
    fn of(first: Parts<'a>, is_dotted: bool, offset: usize) -> Entry<'a> {
        let mut entry = Entry {
            text: first.rest.to_owned(),
            number: Vec::new(),
            start: if first.marker == Marker::None {
                Start::Text
            } else {
                Start::Marker
            },
            offset,
            is_bare_remark: false,
            first,
        };
        if let Some((number, rest)) = number_of(entry.first.rest)
            && (number.is_closed
                || is_dotted
                    && number.parts.iter().all(|&part| part < 1000)
                    && (number.parts.len() > 1 || entry.first.lead.len() < 4))
        {
            entry.text = rest;
            entry.start = Start::Marker;
            if is_dotted && entry.first.marker != Marker::Branch {
                entry.number = number.parts;
            }
        }
        entry
    }

    fn column(&self) -> usize {
        self.first.column(4) + self.offset
    }

    /// Whether it is a mark with no bullet before it, and no colon after it.
    pub fn is_lone_mark(&self) -> bool {
        self.start == Start::Text
            && self.text.len() < 24
            && !self.text.contains(':')
            && Caption::of(&plain_text(&self.text)).is_only_mark()
    }

    /// A line without a marker wraps one that has a marker, unless it starts as an item does.
    fn starts_as_item(&self, caption: &Caption) -> bool {
        let starts_with_mark =
            caption.mark.is_some() && !plain_text(&self.text).starts_with(&caption.text);
        caption.role == Role::Defence || caption.is_called_goal || starts_with_mark
    }
}
