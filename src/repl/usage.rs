//! Which commands there are, and the help that lists them.

use crate::query::FUNCTIONS;
use crate::render::summary;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Load,
    Reload,
    Save,
    Tree,
    Show,
    Order,
    Info,
    Check,
    Assume,
    Reset,
    Undo,
    Help,
    Quit,
}

/// How a command is written, and what it is for.
pub(super) struct Usage {
    pub command: Command,
    pub name: &'static str,
    pub arguments: &'static str,
    summary: &'static str,
}

pub(super) const USAGES: &[Usage] = &[
    Usage {
        command: Command::Load,
        name: "load",
        arguments: "FILE",
        summary: "read a model, and drop the assumptions",
    },
    Usage {
        command: Command::Reload,
        name: "reload",
        arguments: "",
        summary: "read the file again, and discard unsaved changes",
    },
    Usage {
        command: Command::Save,
        name: "save",
        arguments: "[FILE]",
        summary: "write the model, with the file's comments and layout",
    },
    Usage {
        command: Command::Tree,
        name: "tree",
        arguments: "[NODE] [ATTRIBUTE]",
        summary: "draw the tree, with values and the best attack",
    },
    Usage {
        command: Command::Show,
        name: "show",
        arguments: "NAME",
        summary: "describe a node, an attribute or an impact",
    },
    Usage {
        command: Command::Order,
        name: "order",
        arguments: "[NODE]",
        summary: "show the order of steps that the `sand` gates require",
    },
    Usage {
        command: Command::Info,
        name: "info",
        arguments: "",
        summary: "list the model's goals, attributes, impacts and profiles",
    },
    Usage {
        command: Command::Check,
        name: "check",
        arguments: "",
        summary: "run the assertions, and show the warnings",
    },
    Usage {
        command: Command::Assume,
        name: "assume",
        arguments: "CLAUSES",
        summary: "add clauses to every query from now on",
    },
    Usage {
        command: Command::Reset,
        name: "reset",
        arguments: "",
        summary: "drop the assumptions",
    },
    Usage {
        command: Command::Undo,
        name: "undo",
        arguments: "",
        summary: "undo the last change to the model or the assumptions",
    },
    Usage {
        command: Command::Help,
        name: "help",
        arguments: "",
        summary: "show this list",
    },
    Usage {
        command: Command::Quit,
        name: "quit",
        arguments: "",
        summary: "leave; Ctrl-D does the same",
    },
];

impl Command {
    /// The command with exactly this name.
    pub fn named(name: &str) -> Option<Command> {
        let usage = USAGES.iter().find(|usage| usage.name == name)?;
        Some(usage.command)
    }
}

impl Usage {
    /// The command that a person means by `name`, which may be in capitals or an alias.
    pub fn meant_by(name: &str) -> Option<&'static Usage> {
        let name = name.to_lowercase();
        let name = match name.as_str() {
            "q" | "exit" => "quit",
            "h" | "?" => "help",
            other => other,
        };
        USAGES.iter().find(|usage| usage.name == name)
    }

    /// Such as `:load FILE`.
    pub fn synopsis(&self) -> String {
        format!(":{} {}", self.name, self.arguments)
    }
}

pub(super) fn help() -> String {
    let metric = "the best value of an attribute, and an attack with that value";
    let mut queries = vec![("cost".to_owned(), metric.to_owned())];
    for function in FUNCTIONS {
        queries.push((function.example.to_owned(), function.meaning.to_owned()));
    }
    let mut commands = Vec::new();
    for usage in USAGES {
        commands.push((usage.synopsis(), usage.summary.to_owned()));
    }
    let queries = summary::aligned(queries);
    let commands = summary::aligned(commands);
    format!(
        "\
Queries
{queries}
Clauses, after a query
  of NODE   given NODE   blocked @TAG   without DEFENCE   with STEP.cost = 5
  with DEFENCE   where cost <= 1000   as PROFILE   at TIME

A declaration adds to the model, or replaces the one of the same name.
`STEP.cost = 5` changes one value, and keeps the rest of the declaration.

Commands
{commands}"
    )
}
