//! The parts of a Markdown file that may be trees, and which of them are read.

use std::sync::Arc;

use super::outline::{self, Outline, Title, is_branch};
use super::{Line, lines};
use crate::diagnostic::{Code, Diagnostic, Source, Span};

pub(super) enum Content<'a> {
    Mermaid(Span),
    PlantUml(Span),
    /// A fence, or a box drawing.
    Outline(Vec<Line<'a>>),
    List(Vec<Line<'a>>),
}

/// What may be a tree.
pub(super) struct Candidate<'a> {
    pub content: Content<'a>,
    pub span: Span,
    pub title: Option<Title>,
    /// Whether its heading says that it is about something else.
    pub is_off_topic: bool,
    pub is_first_below_title: bool,
    /// A heading above its own that is marked as needing all its parts.
    pub marked_heading: Option<Span>,
    /// The line that introduces it, if that suggests that all its parts are needed.
    pub hint: Option<Span>,
    /// Whether it is a fence inside a list, where it is more likely an example than a tree.
    pub is_in_list: bool,
    /// The first line of each block between its items, and what that is.
    pub asides: Vec<(Span, &'static str)>,
}

impl Candidate<'_> {
    pub fn outline(&self) -> Option<Outline<'_>> {
        match &self.content {
            Content::Outline(lines) => Some(Outline::of(lines, false)),
            Content::List(lines) => Some(Outline::of(lines, true)),
            Content::Mermaid(_) | Content::PlantUml(_) => None,
        }
    }

    fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    /// Warns if it is left out though it may be a tree. `trees` is how many others are read.
    pub fn warning_if_left_out(
        &self,
        source: &Arc<Source>,
        outline: Option<&Outline>,
        trees: usize,
    ) -> Option<Diagnostic> {
        if let Some(line) = outline
            .and_then(Outline::drawing)
            .filter(|_| self.may_be_drawn_tree(source))
        {
            return Some(outline::drawing(source.at(line.span()), trees == 0));
        }
        outline.is_none_or(|outline| self.may_be_tree(outline)).then(|| {
            Diagnostic::warning(Code::Ambiguous, "this may be an attack tree, and is left out")
                .at(source.at(self.first_line(source)), "this is ignored in all answers")
                .with_help("to include it, put it in a code block below a heading that mentions an attack or a goal")
        })
    }

    /// Warns if the text around it suggests another reading. `previous` is the tree that was read before it.
    pub fn warning_if_read(
        &self,
        source: &Arc<Source>,
        outline: Option<&Outline>,
        previous: Option<&Candidate>,
    ) -> Option<Diagnostic> {
        if let Some(heading) = self.marked_heading {
            return Some(
                Diagnostic::error(
                    Code::Ambiguous,
                    "this heading is marked as a gate, but atl does not build a tree from headings",
                )
                .at(
                    source.at(heading),
                    "the sections below this would be separate goals",
                )
                .with_help("write its parts as one nested list"),
            );
        }
        let outline = outline.filter(|_| self.is_list())?;
        if let Some(hint) = self.hint {
            return Some(
                Diagnostic::warning(Code::Ambiguous, "this line is left out, and does not mark the list below it")
                    .at(source.at(hint), "its text suggests `and`")
                    .with_help("if all items of the list are needed, end the heading or the `Goal:` line with `(AND)`"),
            );
        }
        let previous = previous.filter(|previous| previous.is_list())?;
        let column = |list: &Candidate| source.column_of(list.span.start);
        let label = if !self.is_first_below_title || column(self) > column(previous) {
            "it could be the rest of the list above it"
        } else if !outline.is_nested() && !self.is_below_goal() {
            "it is not nested, so it could be an ordinary list"
        } else {
            return None;
        };
        Some(
            Diagnostic::warning(
                Code::Ambiguous,
                "this list is read as a tree with a goal of its own",
            )
            .at(source.at(self.first_line(source)), label)
            .with_help("write each tree as one list, below a heading such as `Goal: ...`"),
        )
    }

    fn first_line(&self, source: &Source) -> Span {
        let first = lines(source, self.span)
            .into_iter()
            .find(|line| !line.is_blank());
        first.map_or(self.span, Line::span)
    }

    /// Whether it comes first below a title that mentions a goal or an attack, or has a mark.
    fn is_below_goal(&self) -> bool {
        let is_goal = |title: &Title| {
            let lower = title.caption.text.to_lowercase();
            title.is_goal_line
                || title.caption.mark.is_some()
                || lower.starts_with("goal ")
                || lower.contains("attack")
        };
        self.is_first_below_title && self.title.as_ref().is_some_and(is_goal)
    }

    fn may_be_tree(&self, outline: &Outline) -> bool {
        // A flat list with marks is a legend.
        let is_nested_tree = outline.is_nested()
            && (outline.has_marks() || !self.is_in_list && !outline.is_something_else());
        is_nested_tree || self.is_below_goal() && (outline.is_list() || !self.is_list())
    }

    /// Whether a picture, or the title above it, mentions an attack tree.
    fn may_be_drawn_tree(&self, source: &Source) -> bool {
        let title = self
            .title
            .as_ref()
            .map_or("", |title| source.slice(title.span));
        let words = format!("{title} {}", source.slice(self.span)).to_lowercase();
        !self.is_list()
            && ["tree", "goal", "attack"]
                .iter()
                .any(|word| words.contains(word))
    }
}

/// Lists count only where there is no other tree, and only from the first nested one on.
pub(super) fn choose(candidates: &[Candidate], outlines: &[Option<Outline>]) -> Vec<bool> {
    let mut is_tree = Vec::new();
    for (candidate, outline) in candidates.iter().zip(outlines) {
        is_tree.push(outline.as_ref().is_none_or(|outline| {
            let has_shape = candidate.is_list()
                || outline.drawing().is_none() && (outline.is_nested() || outline.is_list());
            let is_drawn = matches!(&candidate.content, Content::Outline(lines) if lines.iter().any(|&line| is_branch(line)));
            let is_example = candidate.is_in_list && !is_drawn && !outline.has_marks();
            has_shape && !is_example && !outline.is_something_else()
        }));
    }
    let all = 0..candidates.len();
    if all
        .clone()
        .any(|index| is_tree[index] && !candidates[index].is_off_topic)
    {
        for index in all.clone() {
            is_tree[index] &= !candidates[index].is_off_topic;
        }
    }
    let has_other = all.clone().any(|index| {
        is_tree[index] && !candidates[index].is_list() && !candidates[index].is_in_list
    });
    let has_inner_tree = all
        .clone()
        .any(|index| is_tree[index] && candidates[index].is_in_list);
    let has_drawn_tree = all.clone().any(|index| {
        !candidates[index].is_list()
            && outlines[index]
                .as_ref()
                .is_some_and(|outline| outline.drawing().is_some())
    });
    let first_nested = all.clone().find(|&index| {
        is_tree[index]
            && candidates[index].is_list()
            && outlines[index].as_ref().is_some_and(Outline::is_nested)
    });
    for index in all {
        // Beside a picture that cannot be read, a flat list is no tree.
        let is_too_early =
            first_nested.map_or(has_drawn_tree || has_inner_tree, |first| index < first);
        is_tree[index] &= !(candidates[index].is_list() && (has_other || is_too_early));
    }
    is_tree
}
