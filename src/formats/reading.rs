//! What the user says about how to read a file.

/// The choices that a file leaves open.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub from: Option<InputFormat>,
    pub repeats: Repeats,
    pub marks: Marks,
    pub edges: Edges,
}

/// A format that atl reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// ATL itself.
    Atl,
    /// Lists and diagrams in Markdown.
    Markdown,
    /// Indented text.
    Outline,
    /// A Mermaid flowchart.
    Mermaid,
    /// A PlantUML diagram.
    Plantuml,
    /// Deciduous YAML.
    Deciduous,
    /// ADTool's XML or terms.
    Adtool,
    /// The Open-PSA model exchange format.
    OpenPsa,
    /// Galileo's format for dynamic fault trees.
    Galileo,
}

/// What leaves with the same label are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Repeats {
    /// One step, done and paid for once.
    #[default]
    Shared,
    /// Separate steps, as in ADTool.
    Distinct,
}

/// What a mark such as AND joins, in an outline or a diagram.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Marks {
    /// The children of the marked node.
    #[default]
    Children,
    /// The marked line and its next sibling.
    Siblings,
}

/// Which way the edges of a diagram run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Edges {
    /// From a goal to its parts.
    #[default]
    Down,
    /// From the parts to their goal.
    Up,
}
