//! A goal's tree: one to explore on a screen, pages for paper, and a flowchart for Markdown.

use super::ReportFormat;
use super::context::{Context, GoalContext};
use super::document::{Block, Text};
use super::highlighting::Highlighting;
use super::markdown::fenced;
use super::names::enumerated;
use crate::diagnostic::Sink;
use crate::formats::xml::escape;
use crate::model::{Model, NodeId};
use crate::render::Marks;
use crate::render::picture::{self, Figure, PictureOptions, embedded_svg, legend_in_pieces, pages};

/// The goals share so many nodes, within these bounds for each.
const NODES_IN_ALL: usize = 12_000;
const LEAST_NODES: usize = 200;
const MOST_NODES: usize = 3000;
const MOST_PAGES: usize = 150;
/// A code host shrinks a flowchart to fit, so a larger one could not be read.
const MOST_IN_FLOWCHART: usize = 40;

const TOOLS: &str = r#"<div class="tools"><input type="search" placeholder="Search this tree" aria-label="Search this tree">
<output aria-live="polite"></output><button data-do="unfold">Unfold all</button><button data-do="fold">Only the highlighted</button>
<button data-do="in">Zoom in</button><button data-do="out">Zoom out</button><button data-do="fit">Fit</button></div>
<p class="aside">Click a box to fold or unfold it. Click any attack on this goal to see it here.</p>
"#;

pub(super) fn blocks(context: &Context, goal: &GoalContext) -> Vec<Block> {
    let Context { model, input, .. } = *context;
    let mut options = input.picture;
    if input.format == ReportFormat::Markdown {
        options.depth = options.depth.or(depth_of_flowchart(goal));
    }
    let most = (NODES_IN_ALL / context.goals.len()).clamp(LEAST_NODES, MOST_NODES);
    let figure = |marks: &Marks| Figure::new(model, &[goal.node], marks, most, options.depth);

    let Highlighting {
        annotation,
        highlighted,
        explanation,
    } = Highlighting::of(context, goal, |marks| figure(marks).nodes());
    let introduction = "The goal is broken down into the ways to reach it. OR needs one of its parts, AND all, and SAND all in order.";
    let mut blocks = vec![Block::aside(format!("{introduction}{explanation}"))];
    blocks.extend(on_effects(goal));
    if input.format == ReportFormat::Markdown {
        let chart = picture::mermaid(
            model,
            &[goal.node],
            &annotation,
            options,
            &mut Sink::default(),
        );
        blocks.push(Block::Written(fenced("mermaid", &chart)));
        return blocks;
    }
    let figure = figure(&annotation.marks).annotated(model, &annotation);
    blocks.push(Block::Written(html(model, &figure, options, &highlighted)));
    if figure.is_full {
        blocks.push(Block::aside(format!("This holds {most} nodes, and the search finds only those. A report on a part has more of that part.")));
    }
    blocks
}

/// Names the defences that change the values of steps, which a tree has no place for.
fn on_effects(goal: &GoalContext) -> Option<Block> {
    let GoalContext {
        model,
        base_clauses,
        ..
    } = *goal;
    let defences = model.defences_acting_on(&model.below(goal.node));
    let (in_place, absent): (Vec<NodeId>, Vec<NodeId>) = defences
        .into_iter()
        .partition(|&defence| base_clauses.has_in_place(model, defence));
    let mut text = Text::default();
    for (what, defences) in [
        ("The values include the effects of ", in_place),
        ("Not in place, and so without effect here: ", absent),
    ] {
        if !defences.is_empty() {
            text = text
                .plain(what)
                .then(enumerated(model, &defences, Text::label))
                .plain(". ");
        }
    }
    (!text.is_empty()).then(|| Block::aside(text))
}

/// The deepest level down to which there are few enough nodes, unless that is the whole tree.
fn depth_of_flowchart(goal: &GoalContext) -> Option<usize> {
    let mut levels = picture::levels(goal.model, &[goal.node]).raw;
    levels.sort_unstable();
    let first_left_out = *levels
        .get(MOST_IN_FLOWCHART)
        .filter(|&&level| level < usize::MAX)?;
    Some((first_left_out - 1).max(1))
}

fn html(model: &Model, figure: &Figure, options: PictureOptions, highlighted: &str) -> String {
    let mut out = format!(
        "<div class=\"key\" aria-label=\"Legend\">{}</div>\n",
        legend_in_pieces(model, figure, "highlighted")
    );
    out += &format!(
        "<div class=\"explorer\">\n{TOOLS}<p>Highlighted: <span class=\"lit\" aria-live=\"polite\">{}</span></p>\n",
        escape(highlighted)
    );
    out += &format!(
        "<div class=\"canvas\" tabindex=\"0\">{}</div>\n</div>\n",
        embedded_svg(model, figure, options.direction(), true)
    );

    out += "<div class=\"pages\">\n";
    let (pages, are_all) = pages(figure, MOST_PAGES);
    for page in &pages {
        out += "<figure>";
        if pages.len() > 1 {
            let mut caption = format!("Part {}: {}", page.part, page.figure.title());
            if page.is_continued {
                caption += ", continued";
            } else if let Some(within) = page.within {
                caption += &format!(", from part {within}");
            }
            out += &format!("<figcaption>{}</figcaption>", escape(&caption));
        }
        out += &embedded_svg(model, &page.figure, Some(page.direction), false);
        out += "</figure>\n";
    }
    if !are_all {
        out += "<p>The further parts are left out on paper.</p>\n";
    }
    out + "</div>\n"
}
