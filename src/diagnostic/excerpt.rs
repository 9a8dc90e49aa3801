//! The few lines of a file that a report shows, clipped and safe to print.

use std::ops::Range;
use std::sync::Arc;

use super::Label;
use super::wording::is_unprintable;

/// Lines with more bytes than this are shown only around their labels.
const LONGEST_LINE: usize = 200;
/// How many bytes of a long line are shown before, of and after each label.
const CONTEXT: usize = 40;

/// The labelled lines of one file, with a blank line for each gap between them.
#[derive(Default)]
pub(super) struct Excerpt<'a> {
    pub text: String,
    /// The number in the file of each line of `text`.
    pub line_numbers: Vec<usize>,
    pub underlines: Vec<Underline<'a>>,
}

pub(super) struct Underline<'a> {
    pub label: &'a Label,
    /// Counted from the start of the excerpt.
    pub characters: Range<usize>,
}

/// One excerpt for each file, in the order in which the labels first name them.
pub(super) fn excerpts(labels: &[Label]) -> Vec<Excerpt<'_>> {
    let mut sorted: Vec<&Label> = labels.iter().collect();
    sorted.sort_by_cached_key(|label| {
        let file = labels.iter().position(|other| in_same_file(label, other));
        (file, label.place.span)
    });
    sorted
        .chunk_by(|first, second| in_same_file(first, second))
        .map(Excerpt::new)
        .collect()
}

fn in_same_file(first: &Label, second: &Label) -> bool {
    Arc::ptr_eq(&first.place.source, &second.place.source)
}

impl<'a> Excerpt<'a> {
    /// `labels` are in one file, in reading order.
    fn new(labels: &[&'a Label]) -> Self {
        let mut excerpt = Excerpt::default();
        for on_one_line in labels.chunk_by(|first, second| first.line() == second.line()) {
            let number = on_one_line[0].line();
            if let Some(&previous) = excerpt.line_numbers.last()
                && previous + 1 < number
            {
                excerpt.line_numbers.push(number - 1);
                excerpt.text.push('\n');
            }
            excerpt.line_numbers.push(number);
            excerpt.add_line(on_one_line);
        }
        excerpt
    }

    /// The label whose position stands above the excerpt.
    pub fn main_label(&self) -> Option<&'a Label> {
        let primary = self.underlines.iter().find(|line| line.label.primary);
        Some(primary.or(self.underlines.first())?.label)
    }

    /// Adds the line on which all of `labels` start.
    fn add_line(&mut self, labels: &[&'a Label]) {
        let source = &labels[0].place.source;
        let span = source.line_span(labels[0].line() - 1);
        let line = source.slice(span);
        let within_line = |offset: u32| line.len().min(offset.saturating_sub(span.start) as usize);

        let mut marked = Vec::new();
        for label in labels {
            let start = within_line(label.place.span.start);
            let mut end = within_line(label.place.span.end);
            if line.len() > LONGEST_LINE {
                end = end.min(start + CONTEXT);
            }
            marked.push(start..end);
        }

        let copied = self.copy_clipped(line, &marked);
        // The first character that is shown from `byte` on.
        let character_at = |byte: usize| copied[copied.partition_point(|&(own, _)| own < byte)].1;
        for (label, bytes) in labels.iter().zip(marked) {
            let start = character_at(bytes.start);
            let end = character_at(bytes.end).max(start + 1);
            self.underlines.push(Underline {
                label,
                characters: start..end,
            });
        }
        // A space to underline, for labels at the end of the line.
        self.text += " \n";
    }

    /// Appends `line`, with an ellipsis for each part of a long one that is far from all of `marked`.
    /// Returns the byte offset in `line` and the character offset in the excerpt of each copied character, and of the end.
    fn copy_clipped(&mut self, line: &str, marked: &[Range<usize>]) -> Vec<(usize, usize)> {
        let mut shown = Vec::new();
        let mut character = self.text.chars().count();
        for (byte, c) in line.char_indices() {
            if line.len() <= LONGEST_LINE || marked.iter().any(|mark| is_near(byte, mark)) {
                shown.push((byte, character));
                let is_safe = c == '\t' || !is_unprintable(c);
                self.text.push(if is_safe { c } else { '\u{fffd}' });
                character += 1;
            } else if byte == 0 || !self.text.ends_with('…') {
                self.text.push('…');
                character += 1;
            }
        }
        shown.push((usize::MAX, character));
        shown
    }
}

fn is_near(byte: usize, mark: &Range<usize>) -> bool {
    byte + CONTEXT >= mark.start && byte < mark.end + CONTEXT
}
