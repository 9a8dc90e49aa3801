//! The integration tests, in one binary. Those marked `ignore` need other programs, and `.ci/run` runs them.

mod adtool;
mod advice;
mod cli;
#[cfg(unix)]
mod control_characters;
mod declarations;
mod diagnostics;
mod diff;
mod diff_gate;
mod digits;
mod docs;
mod durations;
mod editors;
mod encodings;
mod estimates;
mod export;
mod export_risk;
mod formatter;
mod galileo;
mod import;
mod large;
mod layers;
mod limits;
mod long_sequences;
mod lsp;
mod open_psa;
mod oracle;
mod pictures;
mod properties;
mod ranges;
mod repl;
mod report;
mod report_claims;
#[cfg(unix)]
mod revisions;
mod risk;
mod risk_properties;
mod robustness;
mod sarif;
mod search;
mod semantics;
mod sheets;
mod sketch_lines;
mod sketch_properties;
mod sketches;
mod support;
mod templates;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod writing;
