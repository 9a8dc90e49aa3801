//! The picture of the goals that are drawn as a network. They share most of it, so it is drawn once for them all.

use super::ReportFormat;
use super::context::{Context, GoalContext};
use super::document::{Block, Section, Text};
use super::highlighting::Highlighting;
use super::markdown::fenced;
use crate::diagnostic::Sink;
use crate::formats::xml::escape;
use crate::model::{Model, NodeId};
use crate::render::Marks;
use crate::render::picture::network::{self, Drawing, MOST_DRAWN, Network};

pub(super) const HEADING: &str = "Attack network";
const ID: &str = "network";
/// Boxes, ways and arrows. This keeps it within what Mermaid draws.
const MOST_IN_FLOWCHART: usize = 300;

const INTRODUCTION: &str = "Each box is something that an attacker can reach. Each arrow is a way into it, \
    with the steps on that way. Where arrows are joined, the way needs them all.";
const TOOLS: &str = r#"<div class="tools"><input type="search" placeholder="Search this network" aria-label="Search this network">
<output aria-live="polite"></output><button data-do="in">Zoom in</button><button data-do="out">Zoom out</button><button data-do="fit">Fit</button></div>
<p class="aside">Point at a box or a way to follow its arrows. Click any attack on a goal to see it in the network.</p>
"#;

/// Empty if there is only one goal, whose own section then has the picture.
pub(super) fn section(context: &Context) -> Section {
    if context.goals.len() == 1 {
        return Section::default();
    }
    Section::new(ID, HEADING, blocks(context))
}

pub(super) fn of_goal(context: &Context, goal: &GoalContext) -> Vec<Block> {
    if context.goals.len() == 1 {
        return blocks(context);
    }
    let text = Text::default()
        .label(goal.title())
        .plain(" is a part of the ")
        .link("attack network", format!("#{ID}"))
        .plain(" above.");
    let mut blocks = vec![Block::aside(text)];
    if context.input.format == ReportFormat::Html {
        // The script puts a copy of the network in its place.
        let hint =
            "<p class=\"aside network-here\">Click any attack on this goal to see it here.</p>\n";
        blocks.push(Block::Written(hint.to_owned()));
    }
    blocks
}

fn blocks(context: &Context) -> Vec<Block> {
    let Context { model, input, .. } = *context;
    let goals: Vec<&GoalContext> = context
        .worst_first()
        .filter(|goal| goal.is_network)
        .collect();
    let Some(worst) = goals.first() else {
        return Vec::new();
    };
    let tops: Vec<NodeId> = goals.iter().map(|goal| goal.node).collect();
    let most = match input.format {
        ReportFormat::Html => MOST_DRAWN,
        ReportFormat::Markdown => MOST_IN_FLOWCHART,
    };
    let network = |marks: &Marks| Network::new(model, &tops, marks, most, input.picture.depth);
    let Highlighting {
        annotation,
        highlighted,
        explanation,
    } = Highlighting::of(context, worst, |marks| network(marks).nodes());
    let drawing = network(&annotation.marks).annotated(model, &tops, &annotation);
    let picture = match input.format {
        ReportFormat::Html => html(model, &drawing, &highlighted),
        ReportFormat::Markdown => {
            let chart = network::mermaid(&drawing, model.place(worst.node), &mut Sink::default());
            fenced("mermaid", &chart)
        }
    };
    let mut blocks = vec![
        Block::aside(format!("{INTRODUCTION}{explanation}")),
        Block::Written(picture),
    ];
    if drawing.is_full {
        blocks.push(Block::aside(
            "The ways furthest from a goal are left out for want of room, so an attack may be shown only in part. \
             A report on a part has more of that part.",
        ));
    }
    blocks
}

fn html(model: &Model, drawing: &Drawing, highlighted: &str) -> String {
    format!(
        "<div class=\"network\">\n<div class=\"explorer\">\n{TOOLS}<p>Highlighted: <span class=\"lit\" aria-live=\"polite\">{}</span></p>\n</div>\n\
         <div class=\"canvas\" tabindex=\"0\">{}</div>\n<div class=\"key\" aria-label=\"Legend\">{}</div>\n</div>\n",
        escape(highlighted),
        network::embedded_svg(model, drawing),
        network::legend_in_pieces(drawing, "highlighted"),
    )
}
