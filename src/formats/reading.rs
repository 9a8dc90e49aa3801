//! What the user says about how to read a file.

/// The choices that a file leaves open.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(
    feature = "cli",
    derive(clap::Args),
    command(next_help_heading = "Reading other formats")
)]
pub(crate) struct Reading {
    /// Read the file in this format, and not in the one that it seems to have
    #[cfg_attr(feature = "cli", arg(long, value_name = "FORMAT", ignore_case = true))]
    pub from: Option<InputFormat>,
    /// Whether leaves with the same label are one step, in an outline or an ADTool file
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "HOW", default_value = "shared")
    )]
    pub repeats: Repeats,
    /// What an AND in an outline or a diagram joins
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "WHAT", default_value = "children")
    )]
    pub marks: Marks,
    /// Which way the edges of a diagram run
    #[cfg_attr(feature = "cli", arg(long, value_name = "WAY", default_value = "down"))]
    pub edges: Edges,
}

/// A format as the user names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum InputFormat {
    Atl,
    #[cfg_attr(feature = "cli", value(alias = "md"))]
    Markdown,
    #[cfg_attr(feature = "cli", value(alias = "text"))]
    Outline,
    Mermaid,
    Plantuml,
    Deciduous,
    Adtool,
    OpenPsa,
    Galileo,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Repeats {
    /// One step, done and paid for once
    #[default]
    #[cfg_attr(feature = "cli", value(alias = "merge"))]
    Shared,
    /// Separate steps, as in ADTool
    Distinct,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Marks {
    /// The children of the marked node
    #[default]
    Children,
    /// The marked line and its next sibling
    Siblings,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Edges {
    /// From a goal to its parts
    #[default]
    Down,
    /// From the parts to their goal
    Up,
}
