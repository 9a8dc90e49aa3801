//! Writes a model as a picture, or in another format.

use crate::diagnostic::wording::listed;
use crate::diagnostic::{Code, Diagnostic, Sink, controls};
use crate::formats::in_place::reduce_to_what_is_in_place;
use crate::formats::{adtool, cycles, galileo, open_psa};
use crate::model::{Clauses, Model, NodeId, Side};
use crate::query::{Digits, Evaluator, Query};
use crate::render::picture::network::{self, Drawing, Network};
use crate::render::picture::{self, Figure, MOST_DRAWN, PictureOptions};
use crate::render::{Annotation, Marks, model_json, sheet};

/// More would make an image too long to open.
const MOST_IN_PNG: usize = 600;

/// What a model can be exported as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// ADTool's XML.
    Adtool,
    /// The Open-PSA model exchange format.
    OpenPsa,
    /// Galileo's format for dynamic fault trees.
    Galileo,
    /// A picture for Graphviz.
    Dot,
    /// A Mermaid flowchart.
    Mermaid,
    /// A picture that scales.
    Svg,
    /// A picture in pixels.
    Png,
    /// The nodes and their values, for programs.
    Json,
    /// A sheet of values, which a model can import again.
    Csv,
}

pub(crate) struct Export {
    pub format: ExportFormat,
    /// None for all goals.
    pub top: Option<NodeId>,
    pub highlight: Option<Query>,
    pub picture: PictureOptions,
}

impl ExportFormat {
    /// Whether it is a picture, which can have a highlight, a depth and a layout.
    pub fn is_picture(self) -> bool {
        matches!(
            self,
            ExportFormat::Svg | ExportFormat::Png | ExportFormat::Dot | ExportFormat::Mermaid
        )
    }

    /// The format's name, if it is another tool's.
    fn other_tool(self) -> Option<&'static str> {
        match self {
            ExportFormat::Adtool => Some("ADTool"),
            ExportFormat::OpenPsa => Some("Open-PSA"),
            ExportFormat::Galileo => Some("Galileo"),
            ExportFormat::Dot
            | ExportFormat::Mermaid
            | ExportFormat::Svg
            | ExportFormat::Png
            | ExportFormat::Json
            | ExportFormat::Csv => None,
        }
    }

    /// Whether another tool's format keeps the `sand` gates below `tops`.
    fn keeps_sand(self, model: &Model, tops: &[NodeId]) -> bool {
        let is_attackers = |node: NodeId| model.side(node) == Side::Attacker;
        self == ExportFormat::Galileo
            || self == ExportFormat::Adtool && model.below_any(tops).into_iter().all(is_attackers)
    }

    fn holds_one_goal(self) -> bool {
        matches!(self, ExportFormat::Adtool | ExportFormat::Galileo)
    }
}

/// Gives nothing if the format cannot hold the model. The reason is then in `sink`.
pub(crate) fn export(
    model: &mut Model,
    request: Export,
    evaluator: &Evaluator,
    sink: &mut Sink,
) -> Result<Option<Vec<u8>>, Diagnostic> {
    let Export {
        format,
        top: chosen,
        highlight,
        picture,
    } = request;
    let mut tops: Vec<NodeId> = match chosen {
        Some(top) => vec![top],
        None => model.goal_nodes().collect(),
    };
    if let Some(tool) = format.other_tool() {
        let written = if format.holds_one_goal() {
            &tops[..1]
        } else {
            &tops[..]
        };
        if let Some(edge) = cycles::cycle_below(model, written) {
            return Err(cycles::refusal(model, edge, tool));
        }
        if chosen.is_none() {
            warn_of_nodes_left_out(model, &tops, sink);
        }
        if format.holds_one_goal() {
            warn_of_goals_left_out(model, tool, &tops, sink);
            tops.truncate(1);
        }
        reduce_to_what_is_in_place(model, &tops, tool, sink);
        if format.keeps_sand(model, &tops) {
            cycles::warn_of_other_order(model, &tops, tool, sink);
        }
    }
    let is_network = format.is_picture() && picture.is_network(model, &tops);
    if format.is_picture() && !is_network {
        warn_of_defences_not_drawn(model, &tops, sink);
    }
    let exporter = Exporter {
        model,
        evaluator,
        tops: &tops,
        is_part: chosen.is_some(),
        is_network,
        highlight,
        options: picture,
    };
    exporter.write(format, sink)
}

/// The defences that act on the steps below `tops`, but counter nothing there.
fn defences_apart(model: &Model, tops: &[NodeId]) -> Vec<NodeId> {
    let nodes = model.below_any(tops);
    let uses = model.uses(&nodes);
    let mut defences = model.defences_acting_on(&nodes);
    defences.retain(|&defence| uses[defence] == 0);
    defences
}

fn warn_of_nodes_left_out(model: &Model, goals: &[NodeId], sink: &mut Sink) {
    let accounted_for = model.below_any(goals).len() + defences_apart(model, goals).len();
    if accounted_for == model.nodes.len() {
        return;
    }
    let (message, label) = match goals {
        [_] => ("nodes that are not below the goal are left out", "the goal"),
        _ => (
            "nodes that are not below a goal are left out",
            "the first goal",
        ),
    };
    let warning = Diagnostic::warning(Code::Conversion, message);
    sink.push(warning.at(model.place(goals[0]), label));
}

fn warn_of_goals_left_out(model: &Model, tool: &str, goals: &[NodeId], sink: &mut Sink) {
    let [first, second, ..] = *goals else {
        return;
    };
    let others = listed(goals[1..].iter().map(|&goal| model.mention(goal)), "and");
    let message = format!("{tool} holds one goal, so this leaves out {others}");
    let help = format!("`--of {}` picks another", model.title(second));
    let warning = Diagnostic::warning(Code::Conversion, message);
    sink.push(
        warning
            .at(model.place(first), "this one is written")
            .with_help(help),
    );
}

fn warn_of_defences_not_drawn(model: &Model, tops: &[NodeId], sink: &mut Sink) {
    let defences = defences_apart(model, tops);
    let Some(&first) = defences.first() else {
        return;
    };
    let names = listed(
        defences.iter().map(|&defence| model.mention(defence)),
        "and",
    );
    let message = format!("a picture shows no effects, so this leaves out {names}");
    let warning = Diagnostic::warning(Code::Conversion, message);
    sink.push(warning.at(model.place(first), "not drawn").with_note(
        "the values of `--highlight` include the effects of the defences that are in place",
    ));
}

/// Writes the part of a model below `tops`.
struct Exporter<'a> {
    model: &'a Model,
    evaluator: &'a Evaluator,
    /// At least one.
    tops: &'a [NodeId],
    /// Whether the user has chosen them.
    is_part: bool,
    is_network: bool,
    highlight: Option<Query>,
    options: PictureOptions,
}

impl Exporter<'_> {
    fn write(&self, format: ExportFormat, sink: &mut Sink) -> Result<Option<Vec<u8>>, Diagnostic> {
        let Exporter {
            model,
            tops,
            options,
            ..
        } = *self;
        let text = match format {
            ExportFormat::Adtool => adtool::write(model, tops[0], sink),
            ExportFormat::OpenPsa => open_psa::write(model, tops, sink),
            ExportFormat::Galileo => galileo::write(model, tops[0], sink),
            ExportFormat::Json => Some(model_json(model, tops)),
            ExportFormat::Csv => sheet(model, &self.leaves()).ok(),
            ExportFormat::Dot if self.is_network => Some(network::dot(&self.whole_network()?)),
            ExportFormat::Mermaid if self.is_network => Some(network::mermaid(
                &self.whole_network()?,
                model.place(tops[0]),
                sink,
            )),
            ExportFormat::Dot => Some(picture::dot(
                model,
                tops,
                &self.annotate(MOST_DRAWN)?,
                options,
            )),
            ExportFormat::Mermaid => Some(picture::mermaid(
                model,
                tops,
                &self.annotate(MOST_DRAWN)?,
                options,
                sink,
            )),
            ExportFormat::Svg => Some(self.svg(sink)?),
            ExportFormat::Png => return self.png(sink).map(Some),
        };
        let make_safe = match format {
            ExportFormat::Json => controls::escape_in_json,
            _ => controls::replace,
        };
        Ok(text.map(|text| make_safe(&text).into_bytes()))
    }

    /// The steps and defences of a part, with the defences that act on it, or else all of the model's.
    fn leaves(&self) -> Vec<NodeId> {
        let model = self.model;
        let mut nodes: Vec<NodeId> = model.ids().collect();
        if self.is_part {
            nodes = model.below_any(self.tops);
            nodes.extend(defences_apart(model, self.tops));
            nodes.sort_unstable();
        }
        nodes.retain(|&node| model.kind(node).is_leaf());
        nodes
    }

    fn figure(&self, marks: &Marks, most: usize) -> Figure {
        Figure::new(self.model, self.tops, marks, most, self.options.depth)
    }

    fn network(&self, marks: &Marks, most: usize) -> Network {
        Network::new(self.model, self.tops, marks, most, self.options.depth)
    }

    /// For a program that lays it out.
    fn whole_network(&self) -> Result<Drawing, Diagnostic> {
        let annotation = self.annotate(usize::MAX)?;
        let network = self.network(&annotation.marks, usize::MAX);
        Ok(network.annotated(self.model, self.tops, &annotation))
    }

    fn svg(&self, sink: &mut Sink) -> Result<String, Diagnostic> {
        let most = if self.is_network {
            network::MOST_DRAWN
        } else {
            MOST_DRAWN
        };
        let (svg, warning) = self.draw(&self.annotate(most)?, most);
        sink.extend(warning);
        Ok(svg)
    }

    /// Folds more and more until the image can be opened.
    fn png(&self, sink: &mut Sink) -> Result<Vec<u8>, Diagnostic> {
        let annotation = self.annotate(MOST_IN_PNG)?;
        for most in [
            MOST_IN_PNG,
            MOST_IN_PNG / 2,
            MOST_IN_PNG / 4,
            MOST_IN_PNG / 8,
        ] {
            let (svg, warning) = self.draw(&annotation, most);
            if let Some(png) = picture::png(&svg) {
                sink.extend(warning);
                return Ok(png);
            }
        }
        Err(self.at_the_top(Diagnostic::error(
            Code::Limit,
            "this picture is too large for a PNG",
        )))
    }

    /// As SVG, with a warning if there are more than `most` nodes.
    fn draw(&self, annotation: &Annotation, most: usize) -> (String, Option<Diagnostic>) {
        let Exporter { model, tops, .. } = *self;
        let warning =
            |message: String| self.at_the_top(Diagnostic::warning(Code::Conversion, message));
        if self.is_network {
            let drawing = self
                .network(&annotation.marks, most)
                .annotated(model, tops, annotation);
            let message = format!(
                "this picture holds {most} boxes, ways and arrows, so the ways furthest from the goal are left out"
            );
            return (
                network::svg(model, &drawing),
                drawing.is_full.then(|| warning(message)),
            );
        }
        let figure = self
            .figure(&annotation.marks, most)
            .annotated(model, annotation);
        let svg = picture::svg(
            model,
            &figure,
            self.options.direction(),
            annotation.caption.as_deref(),
        );
        let message = format!("this picture holds {most} nodes, so some branches are folded");
        (svg, figure.is_full.then(|| warning(message)))
    }

    fn at_the_top(&self, problem: Diagnostic) -> Diagnostic {
        problem
            .at(
                self.model.place(self.tops[0]),
                "there is too much below this",
            )
            .with_help("draw a part with `--of NODE` or `--depth N`")
    }

    fn annotate(&self, most: usize) -> Result<Annotation, Diagnostic> {
        let Some(query) = &self.highlight else {
            return Ok(Annotation::of_clauses(self.model, &Clauses::default()));
        };
        if self.is_network {
            // Its steps are numbered, so it shows one attack: that on the first goal.
            let queries = query.for_each_goal(self.model);
            let first = queries.first().unwrap_or(query);
            let drawn = |marks: &Marks| self.network(marks, most).nodes();
            return Annotation::of_query(self.evaluator, self.model, first, Digits::ANSWER, drawn);
        }
        let drawn = |marks: &Marks| self.figure(marks, most).nodes();
        Annotation::of_query(self.evaluator, self.model, query, Digits::ANSWER, drawn)
    }
}
