//! The options that several commands share.

use std::io;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::quantity;
use crate::api::{Edges, InputFormat, Layout, Loader, Marks, Options, Repeats, Style};
use crate::terminal::Console;

/// Reads one of the `choices`. A name may have other spellings after `|`, which the help does not show.
pub(super) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let mut values = Vec::new();
    for (names, _) in choices {
        let mut names = names.split('|');
        values.extend(
            names
                .next()
                .map(|name| PossibleValue::new(name).aliases(names)),
        );
    }
    PossibleValuesParser::new(values).try_map(move |typed: String| {
        let is_named = |names: &str| {
            names
                .split('|')
                .any(|name| name.eq_ignore_ascii_case(&typed))
        };
        let found = choices.iter().find(|(names, _)| is_named(names));
        found.map(|&(_, value)| value).ok_or("unknown choice")
    })
}

const INPUT_FORMATS: &[(&str, InputFormat)] = &[
    ("atl", InputFormat::Atl),
    ("markdown|md", InputFormat::Markdown),
    ("outline|text", InputFormat::Outline),
    ("mermaid", InputFormat::Mermaid),
    ("plantuml", InputFormat::Plantuml),
    ("deciduous", InputFormat::Deciduous),
    ("adtool", InputFormat::Adtool),
    ("open-psa", InputFormat::OpenPsa),
    ("galileo", InputFormat::Galileo),
];
const REPEATS: &[(&str, Repeats)] = &[
    ("shared|merge", Repeats::Shared),
    ("distinct", Repeats::Distinct),
];
const MARKS: &[(&str, Marks)] = &[("children", Marks::Children), ("siblings", Marks::Siblings)];
const EDGES: &[(&str, Edges)] = &[("down", Edges::Down), ("up", Edges::Up)];
const LAYOUTS: &[(&str, Layout)] = &[
    ("top-down|td|tb|down", Layout::TopDown),
    ("left-right|lr|left-to-right|right", Layout::LeftRight),
    ("network|graph", Layout::Network),
];

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading other formats")]
pub(super) struct Reading {
    /// Read the file in this format, and not in the one that it seems to have
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(INPUT_FORMATS))]
    from: Option<InputFormat>,
    /// Whether leaves with the same label are one shared step, in an outline or an ADTool file
    #[arg(long, value_name = "HOW", default_value = "shared", value_parser = one_of(REPEATS))]
    repeats: Repeats,
    /// Whether an AND in an outline or a diagram joins its node's children, or its line and the next sibling
    #[arg(long, value_name = "WHAT", default_value = "children", value_parser = one_of(MARKS))]
    marks: Marks,
    /// Whether the edges of a diagram run down from a goal to its parts, or up
    #[arg(long, value_name = "WAY", default_value = "down", value_parser = one_of(EDGES))]
    edges: Edges,
}

impl Reading {
    pub fn loader(&self, memory: &Memory) -> Loader<'static> {
        Loader {
            format: self.from,
            repeats: self.repeats,
            marks: self.marks,
            edges: self.edges,
            ..memory.loader()
        }
    }
}

#[derive(Debug, Args)]
pub(super) struct Picture {
    /// Draw only this many levels below the goal
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Draw a tree in this direction, or a network [default: network if there are cycles; else top-down, unless that is too wide]
    #[arg(long, value_name = "WAY", ignore_case = true, value_parser = one_of(LAYOUTS))]
    pub layout: Option<Layout>,
}

#[derive(Debug, Args)]
pub(super) struct Numbers {
    /// Show this many significant digits, up to 12 [default: 6, and 4 in tables; JSON and CSV have all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    digits: Option<u8>,
}

impl Numbers {
    pub fn style(&self, console: &Console) -> Style {
        Style {
            digits: self.digits.map(usize::from),
            ..console.style(&io::stdout())
        }
    }
}

#[derive(Debug, Args)]
pub(super) struct Memory {
    /// The memory that atl may use, such as 500M or 8G; less if the system has less
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = quantity::size)]
    memory: usize,
}

impl Memory {
    pub fn loader(&self) -> Loader<'static> {
        Loader {
            memory: self.memory,
            dash_is_stdin: true,
            ..Loader::default()
        }
    }
}

/// The options of every command that reads a model and answers queries.
#[derive(Debug, Args)]
pub(super) struct Analysis {
    /// The time that one query may take, such as 500ms, 10s or 5m
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = quantity::time)]
    timeout: Duration,
    #[command(flatten)]
    memory: Memory,
    /// How many trials a simulation makes
    #[arg(
        long,
        value_name = "N",
        default_value_t = Options::default().samples as u32,
        value_parser = clap::value_parser!(u32).range(1..)
    )]
    samples: u32,
    /// The seed of a simulation
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    #[command(flatten)]
    reading: Reading,
}

impl Analysis {
    pub fn loader(&self) -> Loader<'static> {
        self.reading.loader(&self.memory)
    }

    pub fn options(&self) -> Options {
        Options {
            timeout: self.timeout,
            memory: self.memory.memory,
            samples: self.samples as usize,
            seed: self.seed,
            ..Options::default()
        }
    }
}
