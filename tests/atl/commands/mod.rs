//! The command line and what it writes.

mod cli;
#[cfg(unix)]
mod control_characters;
mod diff;
mod diff_gate;
mod networks;
mod pictures;
mod report;
mod report_claims;
#[cfg(unix)]
mod revisions;
mod sarif;
#[cfg(unix)]
mod writing;
