//! `atl export`

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::ValueEnum;

use super::arguments::{Export, Target};
use super::ending::{self, FileType};
use super::output::deliver;
use super::{input, part};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::disk::{Disk, is_standard_stream};
use crate::formats::in_place::reduce_to_what_is_in_place;
use crate::formats::{adtool, galileo, open_psa};
use crate::model::{Clauses, Model, NodeId};
use crate::query::{Evaluator, Query};
use crate::render::picture::{self, Figure, MOST_DRAWN, PictureOptions};
use crate::render::{Annotation, Digits, Marks, advice_on_sheet, controls, model_json, sheet};
use crate::terminal::{Console, Progress};

/// More would make an image too long to open.
const MOST_IN_PNG: usize = 600;

pub(super) fn run(command: Export, console: &mut Console) -> io::Result<()> {
    let target = match target(&command) {
        Ok(target) => target,
        Err(mistake) => {
            console.wrong_usage(&mistake);
            return Ok(());
        }
    };
    let evaluator = command.analysis.evaluator();
    let disk = Disk::new(evaluator.limits);
    let loaded = input::load_from(&disk, &command.file, &evaluator, command.analysis.reading);
    let Some(mut model) = input::accept(loaded, console) else {
        return Ok(());
    };
    let mut sink = Sink::default();
    let converted = Progress::during(&evaluator.monitor, "exporting the model", || {
        convert(&command, target, &mut model, &evaluator, &mut sink)
    });
    let content = converted.unwrap_or_else(|problems| {
        sink.extend(problems);
        None
    });
    console.report(sink.finish());
    let Some(content) = content else {
        return Ok(());
    };
    let output = command.output.as_deref();
    console.report(ending::mismatch(output, &target.file_type()));
    if matches!(target, Target::Csv) {
        let file = output
            .and_then(Path::file_name)
            .map_or("values.csv".into(), OsStr::to_string_lossy);
        if let Some(advice) = advice_on_sheet(&model, &file) {
            console.say(&advice);
        }
    }
    deliver(content, output, &disk.inputs(), console)
}

/// The format to write, or what is wrong with the command line.
fn target(command: &Export) -> Result<Target, String> {
    let output = command
        .output
        .as_deref()
        .filter(|output| !is_standard_stream(output));
    let target = match command.to {
        Some(target) => target,
        None => Target::named_by(output.unwrap_or(Path::new("-")))?,
    };
    for (option, is_given) in [
        ("--highlight", command.highlight.is_some()),
        ("--depth", command.framing.depth.is_some()),
        ("--layout", command.framing.layout.is_some()),
    ] {
        if is_given && !target.is_picture() {
            return Err(format!(
                "`{option}` needs a picture: `--to svg`, `png`, `dot` or `mermaid`"
            ));
        }
    }
    if matches!(target, Target::Png) && output.is_none() && io::stdout().is_terminal() {
        return Err("a PNG cannot be shown here; name a file with `-o tree.png`".to_owned());
    }
    Ok(target)
}

impl Target {
    fn named_by(output: &Path) -> Result<Target, String> {
        let mut targets = Target::value_variants().to_vec();
        targets.retain(|target| target.file_type().is_named_by(output));
        let file = quoted(output.to_string_lossy());
        match targets[..] {
            [target] => Ok(target),
            [] => Err(format!(
                "the ending of {file} names no format that atl writes; add `--to FORMAT`"
            )),
            _ => Err(format!(
                "{file} could be in two formats; add `--to adtool` or `--to open-psa`"
            )),
        }
    }

    fn is_picture(self) -> bool {
        matches!(
            self,
            Target::Svg | Target::Png | Target::Dot | Target::Mermaid
        )
    }

    /// The format's name, if it is another tool's.
    fn other_tool(self) -> Option<&'static str> {
        match self {
            Target::Adtool => Some("ADTool"),
            Target::OpenPsa => Some("Open-PSA"),
            Target::Galileo => Some("Galileo"),
            Target::Dot
            | Target::Mermaid
            | Target::Svg
            | Target::Png
            | Target::Json
            | Target::Csv => None,
        }
    }

    fn holds_one_goal(self) -> bool {
        matches!(self, Target::Adtool | Target::Galileo)
    }

    fn file_type(self) -> FileType {
        let file_type = |name, endings| FileType { name, endings };
        match self {
            Target::Adtool => file_type("ADTool's XML", &["xml"]),
            Target::OpenPsa => file_type("Open-PSA", &["xml"]),
            Target::Galileo => file_type("Galileo", &["dft"]),
            Target::Dot => file_type("DOT", &["dot", "gv"]),
            Target::Mermaid => file_type("Mermaid", &["mmd", "mermaid"]),
            Target::Svg => file_type("SVG", &["svg"]),
            Target::Png => file_type("PNG", &["png"]),
            Target::Json => file_type("JSON", &["json"]),
            Target::Csv => file_type("CSV", &["csv"]),
        }
    }
}

fn convert(
    command: &Export,
    target: Target,
    model: &mut Model,
    evaluator: &Evaluator,
    sink: &mut Sink,
) -> Result<Option<Vec<u8>>, Vec<Diagnostic>> {
    let part = part::clauses(model, command.of.as_deref(), &[])?;
    let mut chosen = goal_of(&part);
    let mut highlight = None;
    if let Some(text) = &command.highlight {
        let query = Query::parse(model, Source::new("<--highlight>", text), &[&part])?;
        chosen = chosen.or(goal_of(&query.clauses));
        highlight = Some(query);
    }
    let mut tops: Vec<NodeId> = match chosen {
        Some(top) => vec![top],
        None => model.goal_nodes().collect(),
    };
    if tops.is_empty() {
        return Ok(None);
    }
    if let Some(tool) = target.other_tool() {
        if chosen.is_none() {
            warn_of_nodes_left_out(model, &tops, sink);
        }
        if target.holds_one_goal() {
            warn_of_goals_left_out(model, tool, &tops, sink);
            tops.truncate(1);
        }
        reduce_to_what_is_in_place(model, &tops, tool, sink);
    }
    if target.is_picture() {
        warn_of_defences_not_drawn(model, &tops, sink);
    }
    let exporter = Exporter {
        model,
        evaluator,
        tops: &tops,
        is_part: chosen.is_some(),
        highlight,
        framing: command.framing,
    };
    exporter
        .write(target, sink)
        .map_err(|problem| vec![problem])
}

fn goal_of(clauses: &Clauses) -> Option<NodeId> {
    clauses.goal.as_ref().map(|&(goal, _)| goal)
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
    highlight: Option<Query>,
    framing: PictureOptions,
}

impl Exporter<'_> {
    /// Gives nothing if the format cannot hold the model. The reason is then in `sink`.
    fn write(&self, target: Target, sink: &mut Sink) -> Result<Option<Vec<u8>>, Diagnostic> {
        let Exporter {
            model,
            tops,
            framing,
            ..
        } = *self;
        let text = match target {
            Target::Adtool => adtool::write(model, tops[0], sink),
            Target::OpenPsa => open_psa::write(model, tops, sink),
            Target::Galileo => galileo::write(model, tops[0], sink),
            Target::Json => Some(model_json(model, tops)),
            Target::Csv => sheet(model, &self.leaves()).ok(),
            Target::Dot => Some(picture::dot(
                model,
                tops,
                &self.annotate(MOST_DRAWN)?,
                framing,
            )),
            Target::Mermaid => Some(picture::mermaid(
                model,
                tops,
                &self.annotate(MOST_DRAWN)?,
                framing,
                sink,
            )),
            Target::Svg => Some(self.svg(sink)?),
            Target::Png => return self.png(sink).map(Some),
        };
        let make_safe = match target {
            Target::Json => controls::escape_in_json,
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
        Figure::new(self.model, self.tops, marks, most, self.framing.depth)
    }

    fn svg(&self, sink: &mut Sink) -> Result<String, Diagnostic> {
        let (svg, warning) = self.draw(&self.annotate(MOST_DRAWN)?, MOST_DRAWN);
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
        let figure = self
            .figure(&annotation.marks, most)
            .annotated(self.model, annotation);
        let svg = picture::svg(
            self.model,
            &figure,
            self.framing.layout,
            annotation.caption.as_deref(),
        );
        let message = format!("this picture holds {most} nodes, so some branches are folded");
        (
            svg,
            figure
                .is_full
                .then(|| self.at_the_top(Diagnostic::warning(Code::Conversion, message))),
        )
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
        let drawn = |marks: &Marks| self.figure(marks, most).nodes();
        Annotation::of_query(self.evaluator, self.model, query, Digits::All, drawn)
    }
}
