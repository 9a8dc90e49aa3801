//! Outlines, nested by indentation, bullets, box drawing or dotted numbers.
//!
//! `line` splits a line into its marker and its text, `entries` joins wrapped lines, and `nesting` finds the parents.

mod entries;
mod line;
mod nesting;

use self::entries::{Entries, Entry, Start, entries, hanging_mark};
use self::line::{Marker, Number, Parts, split_id};
use self::nesting::{Ambiguity, Parents};
use super::caption::{Caption, Role};
use super::inline::plain_text;
use super::{ItemId, Line, Sketch, lines};
use crate::diagnostic::{Code, Diagnostic, Place, Source, Span};
use crate::model::Kind;

pub(super) const KEEP_IT: &str =
    "write a step as an item of the tree, and a remark as `Note: ...` below its item";

/// A `Goal:` line or a heading, which stands above the top items of a list.
#[derive(Clone)]
pub(super) struct Title {
    pub caption: Caption,
    pub span: Span,
    /// Whether it is a `Goal:` line, which names the goal even if there is only one top item.
    pub is_goal_line: bool,
}

pub(super) struct Outline<'a> {
    lines: &'a [Line<'a>],
    entries: Vec<Entry<'a>>,
    left_out: Vec<(Span, &'static str)>,
    ambiguous_wraps: Vec<Span>,
    parents: Result<Parents, Ambiguity>,
}

/// Whether a line starts with a bullet, a branch or a number, which may follow a mark.
pub(super) fn is_item(line: Line) -> bool {
    let parts = Parts::of(line);
    let is_numbered = || {
        Number::before(parts.rest).is_some_and(|number| number.is_closed || number.parts.len() > 1)
    };
    !parts.is_empty()
        && (parts.marker != Marker::None || is_numbered() || hanging_mark(&parts).is_some())
}

/// Whether a line has a branch of a box drawing, or only the strokes between two.
pub(super) fn is_branch(line: Line) -> bool {
    let parts = Parts::of(line);
    parts.marker == Marker::Branch
        || !parts.lead.trim().is_empty() && (parts.rest.is_empty() || !parts.lead.contains('|'))
}

/// Whether a text without any markup is nested, or is a list.
pub(in crate::formats) fn is_outline(source: &Source) -> bool {
    let head = lines(
        source,
        Span::new(0, source.text().floor_char_boundary(1 << 16)),
    );
    let outline = Outline::of(&head, false);
    outline.is_nested()
        || outline
            .entries
            .iter()
            .filter(|entry| entry.start != Start::Text)
            .count()
            > 1
}

/// Whether a text is nested by indentation alone, so that a line such as `# TODO` is a comment and not a heading.
pub(in crate::formats) fn is_plain_outline(source: &Source) -> bool {
    let lines = lines(source, source.whole());
    let is_markup = |&line: &Line| {
        is_item(line) || is_branch(line) || line.text.trim_start().starts_with(['`', '~'])
    };
    !lines.iter().any(is_markup) && is_outline(source)
}

pub(super) fn read_file(sketch: &mut Sketch) {
    let source = sketch.source;
    let lines = lines(source, source.whole());
    let outline = Outline::of(&lines, false);
    match outline.drawing() {
        Some(line) => sketch
            .sink
            .push(drawing(sketch.source.at(line.span()), true)),
        None => outline.add_to(sketch, None),
    }
}

/// Says that a picture made of characters is not read.
pub(super) fn drawing(place: Place, is_all: bool) -> Diagnostic {
    let diagnostic = if is_all {
        Diagnostic::error(
            Code::Unsupported,
            "this is a drawing with boxes or with branches side by side, which atl does not read",
        )
    } else {
        Diagnostic::warning(
            Code::Unsupported,
            "a drawing with boxes or with branches side by side is left out",
        )
    };
    diagnostic
        .at(place, "this line is not part of an outline")
        .with_help("give each node a line of its own, indented below its parent")
}

impl<'a> Outline<'a> {
    pub fn of(lines: &'a [Line<'a>], is_markdown_list: bool) -> Outline<'a> {
        let Entries {
            entries,
            left_out,
            ambiguous_wraps,
        } = entries(lines, is_markdown_list);
        Outline {
            lines,
            parents: nesting::parents(&entries),
            entries,
            left_out,
            ambiguous_wraps,
        }
    }

    pub fn is_nested(&self) -> bool {
        self.parents
            .as_ref()
            .map_or(true, |parents| parents.iter().any(Option::is_some))
    }

    /// Whether a line is marked as a gate or called a goal.
    pub fn has_marks(&self) -> bool {
        self.entries.iter().any(|entry| {
            let caption = Caption::of(&plain_text(&entry.text));
            caption.mark.is_some() || caption.is_called_goal
        })
    }

    pub fn is_list(&self) -> bool {
        self.entries.len() > 1 && self.entries.iter().all(|entry| entry.start != Start::Text)
    }

    /// The first line that shows it to be a picture.
    pub fn drawing(&self) -> Option<Line<'a>> {
        self.lines
            .iter()
            .copied()
            .find(|&line| Parts::of(line).is_drawing() && !is_comment_sign(line))
    }

    /// Whether it is rather a listing of files, a table of contents, or a program.
    pub fn is_something_else(&self) -> bool {
        let share = |is_such: fn(&str) -> bool| {
            100 * self
                .entries
                .iter()
                .filter(|entry| is_such(&entry.text))
                .count()
                / self.entries.len().max(1)
        };
        share(is_path) >= 50
            || share(|text| text.starts_with('[') && text.contains("](#")) >= 80
            || share(is_code) >= 30
    }

    /// Adds its trees. The top items of a list go below `title`.
    pub fn add_to(&self, sketch: &mut Sketch, title: Option<&Title>) {
        let parents = match &self.parents {
            Ok(parents) => parents,
            Err(ambiguity) => {
                let place = sketch
                    .source
                    .at(self.entries[ambiguity.entry].first.line.span());
                sketch.sink.push(
                    Diagnostic::error(
                        Code::Ambiguous,
                        "the place of this line in the tree is not clear",
                    )
                    .at(place, ambiguity.label)
                    .with_help(ambiguity.help),
                );
                return;
            }
        };
        for &(span, what) in &self.left_out {
            sketch.warn_left_out(sketch.source.at(span), what, KEEP_IT);
        }
        for &span in &self.ambiguous_wraps {
            sketch.warn_guess(
                sketch.source.at(span),
                "this line is read as the rest of the label above it",
                "it could be an item of its own",
                "give an item a bullet, and start a remark with `Note:`",
            );
        }
        let items = self.add_items(sketch);
        let mut tops = Vec::new();
        for (index, parent) in parents.iter().enumerate() {
            match parent {
                Some(parent) => sketch.link(items[*parent], items[index]),
                None => tops.push(Top {
                    item: items[index],
                    is_listed: self.entries[index].start != Start::Text
                        || self.entries[index].is_lone_mark()
                            && parents.get(index + 1) == Some(&None)
                            && self.entries[index + 1].start != Start::Text,
                }),
            }
        }
        join_tops(sketch, tops, title);
    }

    fn add_items(&self, sketch: &mut Sketch) -> Vec<ItemId> {
        let captions: Vec<Caption> = self
            .entries
            .iter()
            .map(|entry| Caption::of(&plain_text(&entry.text)))
            .collect();
        // `S3: list the bucket` has no id, unless most lines start like that.
        let has_ids = 2 * captions
            .iter()
            .filter(|caption| split_id(&caption.text).is_some())
            .count()
            > captions.len();
        let mut items = Vec::with_capacity(captions.len());
        for (entry, mut caption) in self.entries.iter().zip(captions) {
            let mut id = None;
            let is_id = |own: &str| {
                has_ids
                    || caption.mark.is_some()
                        && entry
                            .text
                            .trim_start_matches('*')
                            .strip_prefix(own)
                            .is_some_and(|rest| rest.trim_start().starts_with(['(', '[']))
            };
            if let Some((own, rest)) = split_id(&caption.text).filter(|&(own, _)| is_id(own)) {
                id = Some(own.replace(['.', '-'], "_"));
                caption = caption.continued_by(Caption::of(rest));
            } else if let Some(number) = Number::before(&caption.text).filter(|number| {
                number.is_closed || caption.mark.is_some() && number.parts.len() > 1
            }) {
                caption.text = number.rest.to_owned();
            }
            let item = sketch.add(caption, sketch.source.at(entry.span()));
            sketch.items[item].id = id;
            sketch.items[item].is_known_by_label = true;
            items.push(item);
        }
        items
    }
}

impl Entry<'_> {
    /// Its first line, from its text on.
    fn span(&self) -> Span {
        let end = self.first.line.span().end;
        Span::between(end.saturating_sub(self.first.rest.len() as u32), end)
    }
}

/// Whether it only opens or closes a comment, with a slash that is not a branch.
fn is_comment_sign(line: Line) -> bool {
    matches!(line.text.trim(), "//" | "/*" | "*/")
}

fn is_path(text: &str) -> bool {
    let name = text
        .split(" #")
        .next()
        .and_then(|text| text.split("  ").next())
        .unwrap_or(text)
        .trim();
    let has_ending = name.rsplit_once('.').is_some_and(|(_, ending)| {
        (1..=5).contains(&ending.len()) && ending.bytes().all(|byte| byte.is_ascii_lowercase())
    });
    !name.contains(' ') && (name.ends_with('/') || has_ending)
}

fn is_code(text: &str) -> bool {
    let outside_brackets = text.split(['(', '[']).next().unwrap_or(text);
    let starts_as_program = ["$ ", "//", "#", "def ", "\""]
        .iter()
        .any(|start| text.starts_with(start))
        || plain_text(text).starts_with('<');
    let is_setting = text.split_once(':').is_some_and(|(key, value)| {
        !key.contains(' ') && key.starts_with(char::is_lowercase) && !value.trim().contains(' ')
    });
    starts_as_program
        || is_setting
        || text.ends_with(['{', '}', ';', '\\'])
        || outside_brackets.contains('=')
}

/// An item that nothing is indented above.
struct Top {
    item: ItemId,
    /// Whether it has a bullet, a branch or a number.
    is_listed: bool,
}

/// Decides which tops are goals, which are the parts of a goal above them, and which are only text.
fn join_tops(sketch: &mut Sketch, tops: Vec<Top>, title: Option<&Title>) {
    let mut listed = Vec::new();
    // A `Goal:` line with nothing indented below it.
    let mut bare_goal = None;
    let mut bare_goals = Vec::new();
    for Top { item, is_listed } in tops {
        let own = &sketch.items[item];
        let is_legend = matches!(
            &*own.caption.text.to_lowercase(),
            "legend" | "key" | "notation" | "note" | "notes"
        );
        if own.caption.is_called_goal {
            bare_goal = own.links.is_empty().then_some(item);
            bare_goals.extend(bare_goal);
        } else if is_legend && !is_listed {
            leave_out(sketch, item);
        } else if let Some(goal) = bare_goal.filter(|_| {
            is_listed
                || !own.links.is_empty()
                || own.caption.role == Role::Attack && !own.caption.text.contains(':')
        }) {
            sketch.link(goal, item);
        } else if is_listed {
            listed.push(item);
        } else if own.links.is_empty()
            && own.caption.is_only_mark()
            && own.caption.mark != Some(Kind::Or)
        {
            let label = "the trees around it would be separate goals";
            let help = "indent the parts that are all needed below one line that is marked `(AND)`";
            sketch.refuse(item, "this mark is not below any goal", label, help);
        } else if own.links.is_empty() {
            leave_out(sketch, item);
        }
    }
    for goal in bare_goals {
        if sketch.items[goal].links.is_empty() {
            leave_out(sketch, goal);
        }
    }
    add_title(sketch, &listed, title);
}

fn add_title(sketch: &mut Sketch, listed: &[ItemId], title: Option<&Title>) {
    let Some(&first) = listed.first() else {
        return;
    };
    let is_tree = |&item: &ItemId| !sketch.items[item].links.is_empty();
    let goal = match title {
        Some(title) if listed.len() > 1 || title.is_goal_line || !is_tree(&first) => {
            sketch.add(title.caption.clone(), sketch.source.at(title.span))
        }
        _ if listed.iter().all(is_tree) => return,
        _ => {
            let file = std::path::Path::new(sketch.source.name())
                .file_stem()
                .unwrap_or_default();
            let caption = Caption {
                text: file.to_string_lossy().into_owned(),
                ..Caption::default()
            };
            sketch.add(caption, sketch.items[first].place.clone())
        }
    };
    for &item in listed {
        sketch.link(goal, item);
    }
}

fn leave_out(sketch: &mut Sketch, top: ItemId) {
    let item = &sketch.items[top];
    let what = if item.links.is_empty() {
        "a line with no parent and no parts"
    } else {
        "this block"
    };
    sketch.warn_left_out(item.place.clone(), what, KEEP_IT);
    let mut waiting = vec![top];
    while let Some(id) = waiting.pop() {
        let item = &mut sketch.items[id];
        item.caption.role = Role::Consumed;
        waiting.extend(item.links.drain(..).map(|link| link.to));
    }
}
