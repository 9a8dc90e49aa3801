//! The commands and their options.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use super::options::{Analysis, Memory, Numbers, Picture, Reading, one_of};
use crate::api::{Algorithm, ExportFormat, ReportFormat, function_names};

pub(super) const CLAUSES: [&str; 8] = [
    "of", "given", "blocked", "without", "with", "where", "as", "at",
];

pub(super) const EXPORT_FORMATS: &[(&str, ExportFormat)] = &[
    ("adtool", ExportFormat::Adtool),
    ("open-psa", ExportFormat::OpenPsa),
    ("galileo", ExportFormat::Galileo),
    ("dot", ExportFormat::Dot),
    ("mermaid", ExportFormat::Mermaid),
    ("svg", ExportFormat::Svg),
    ("png", ExportFormat::Png),
    ("json", ExportFormat::Json),
    ("csv", ExportFormat::Csv),
];

const REPORT_FORMATS: &[(&str, ReportFormat)] = &[
    ("html", ReportFormat::Html),
    ("markdown|md", ReportFormat::Markdown),
];

/// None lets atl choose.
#[derive(Debug, Clone, Copy)]
pub(super) struct Method(pub Option<Algorithm>);

const METHODS: &[(&str, Method)] = &[
    ("auto", Method(None)),
    ("bottom-up", Method(Some(Algorithm::BottomUp))),
    ("diagram|bdd", Method(Some(Algorithm::Diagram))),
    ("search", Method(Some(Algorithm::Search))),
    ("enumeration", Method(Some(Algorithm::Enumeration))),
    ("simulation", Method(Some(Algorithm::Simulation))),
];

/// Checks attack trees, and answers questions about them exactly.
#[derive(Debug, Parser)]
#[command(
    name = "atl",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  atl init model.atl                        write a starter model
  atl eval model.atl                        every metric, with the attack behind it
  atl eval model.atl 'top(5, cost)'         the five cheapest attacks
  atl check model.atl                       mistakes and failed assertions
  atl report model.atl -o report.html       a page for reviewers

Exit status: 0 fine, 1 an error in the model or query, 2 wrong usage or I/O, 3 a limit was reached."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        alias = "colour"
    )]
    pub color: ColorChoice,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(super) enum Template {
    /// One goal, with the language explained in comments
    Starter,
    /// A threat analysis and risk assessment under ISO/SAE 21434
    Vehicle,
    /// A company's expected loss, and what to buy against it
    Company,
    /// Hosts that lead to each other, and which of them to isolate
    Network,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Write a commented model to start from
    #[command(
        after_help = "Examples:\n  atl init payroll.atl\n  atl init --template vehicle tara.atl"
    )]
    Init {
        /// The file to create; `-` is standard output
        #[arg(default_value = "model.atl")]
        file: PathBuf,
        /// The model to write
        #[arg(long, value_name = "NAME", default_value = "starter")]
        template: Template,
    },
    Check(Check),
    Eval(Eval),
    Diff(Diff),
    Repl(Repl),
    Fmt(Fmt),
    Import(Import),
    Export(Export),
    Report(Report),
    /// Explain a diagnostic code, with a wrong and a right example
    #[command(after_help = "Examples:\n  atl explain sand-cycle\n  atl explain std:iso21434")]
    Explain {
        /// The code, or a file of the standard library to print; without one, all codes are listed
        code: Option<String>,
    },
    /// Run the language server, for editors
    Lsp {
        /// Accepted because editors pass it; the server always uses standard input and output
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that completes atl's commands in a shell
    #[command(
        after_help = "Example:\n  atl completions bash > ~/.local/share/bash-completion/completions/atl"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Report mistakes in models, and run their assertions
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl check model.atl
  atl check --deny warnings --format sarif models/*.atl > atl.sarif")]
pub(super) struct Check {
    /// Models in any format that atl reads; `-` is standard input
    #[arg(required_unless_present = "importers", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Also check the models in git that import one of these files, or a file with a staged change
    #[arg(long)]
    pub importers: bool,
    /// How to show diagnostics
    #[arg(long, default_value = "human")]
    pub format: CheckFormat,
    /// Treat these as errors
    #[arg(long, value_name = "WHAT")]
    pub deny: Option<Denied>,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum CheckFormat {
    Human,
    Medium,
    Short,
    Json,
    Sarif,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(super) enum Denied {
    Warnings,
}

/// Answer queries about a model
#[derive(Debug, Args)]
#[command(after_help = eval_help())]
pub(super) struct Eval {
    /// A model in any format that atl reads; `-` is standard input
    pub file: PathBuf,
    /// What to ask; without any, every attribute's metric
    #[arg(value_name = "QUERY")]
    pub queries: Vec<String>,
    /// How to show the answers
    #[arg(long, default_value = "human")]
    pub format: EvalFormat,
    /// Use this method, or fail if it would be wrong for the model
    #[arg(long, value_name = "METHOD", default_value = "auto", value_parser = one_of(METHODS))]
    pub algorithm: Method,
    #[command(flatten)]
    pub numbers: Numbers,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum EvalFormat {
    Human,
    Json,
    Csv,
}

/// Show what a change to a model does to security
#[derive(Debug, Args)]
#[command(
    override_usage = "atl diff [OPTIONS] OLD NEW [QUERY]...\n       atl diff [OPTIONS] --since REVISION FILE [QUERY]...",
    after_help = "\
Examples:
  atl diff old.atl new.atl
  atl diff --since HEAD model.atl 'cost as insider'
  atl diff --since origin/main... model.atl --format markdown --deny weaker"
)]
pub(super) struct Diff {
    /// The old model, or with `--since` the model as it is now
    pub file: PathBuf,
    /// The new model, unless there is `--since`; then any queries to compare in place of every metric and risk
    #[arg(value_name = "NEW, QUERY")]
    pub rest: Vec<OsString>,
    /// Take the old model, with its imports and sheets, from this git revision; `main...` is where this branch left `main`
    #[arg(long, value_name = "REVISION")]
    pub since: Option<String>,
    /// How to show the differences
    #[arg(long, default_value = "human")]
    pub format: DiffFormat,
    /// Fail unless every figure was compared and none is worse
    #[arg(long, value_name = "WHAT")]
    pub deny: Option<DeniedChange>,
    #[command(flatten)]
    pub numbers: Numbers,
    #[command(flatten)]
    pub analysis: Analysis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum DiffFormat {
    Human,
    #[value(alias = "md")]
    Markdown,
    Json,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(super) enum DeniedChange {
    Weaker,
}

/// Ask queries and try changes interactively
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl repl model.atl
  echo 'top(3, cost)' | atl repl model.atl")]
pub(super) struct Repl {
    /// A model to load, in any format that atl reads
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub numbers: Numbers,
    #[command(flatten)]
    pub analysis: Analysis,
}

/// Format .atl files in the standard layout, and keep their comments
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl fmt model.atl
  atl fmt --check models/*.atl")]
pub(super) struct Fmt {
    /// The files to rewrite; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub memory: Memory,
}

/// Convert an outline, a diagram or another tool's model to .atl
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl import threat-model.md -o model.atl
  atl import tree.xml -o tree.atl
  atl import gates.xml events.xml -o plant.atl     an Open-PSA model in two files")]
pub(super) struct Import {
    /// The model; `-` is standard input. atl detects its format from the content
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write here, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub memory: Memory,
    #[command(flatten)]
    pub reading: Reading,
}

/// Write a model as a picture, or in another tool's format
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl export model.atl --highlight cost -o tree.svg
  atl export model.atl --of foothold --depth 2 -o foothold.png
  atl export model.atl --to open-psa -o model.xml")]
pub(super) struct Export {
    /// A model in any format that atl reads; `-` is standard input
    pub file: PathBuf,
    /// The format to write [default: what the ending of OUT says]
    #[arg(
        long,
        value_name = "FORMAT",
        ignore_case = true,
        required_unless_present = "output", value_parser = one_of(EXPORT_FORMATS)
    )]
    pub to: Option<ExportFormat>,
    /// Write here, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// In a picture, mark this query's attack and show each node's value
    #[arg(long, value_name = "QUERY")]
    pub highlight: Option<String>,
    /// Only the part below this node
    #[arg(long, value_name = "NODE")]
    pub of: Option<String>,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub analysis: Analysis,
}

/// Write one page with the worst risks, what to buy first, and the detail behind both
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  atl report model.atl -o report.html
  atl report model.atl --of ransomware --as insider --no-source -o report.md")]
pub(super) struct Report {
    /// A model in any format that atl reads; `-` is standard input
    pub file: PathBuf,
    /// Write here, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The format to write [default: html, unless OUT ends in .md]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = one_of(REPORT_FORMATS))]
    pub format: Option<ReportFormat>,
    /// Only this goal, or the part below this node
    #[arg(long, value_name = "NODE")]
    pub of: Option<String>,
    /// Answer for this profile
    #[arg(long = "as", value_name = "PROFILE")]
    pub profiles: Vec<String>,
    /// Leave out the model's text
    #[arg(long)]
    pub no_source: bool,
    #[command(flatten)]
    pub picture: Picture,
    #[command(flatten)]
    pub analysis: Analysis,
}

fn eval_help() -> String {
    const EXAMPLES: &str = "\
Examples:
  atl eval model.atl
  atl eval model.atl 'top(5, cost)' 'pareto(cost, time)' 'count()'
  atl eval model.atl 'cost blocked phish without mfa where time <= 60'
  atl eval fault-tree.xml 'probability(prob)' --format json";
    let functions = Vec::from_iter(function_names()).join(", ");
    format!(
        "{EXAMPLES}\n\nQueries: ATTRIBUTE, {functions}.\nClauses: {}.",
        CLAUSES.join(", ")
    )
}
