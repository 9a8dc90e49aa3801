//! Collects diagnostics, up to a limit, so that a broken million-line file gives a short report quickly.

use std::collections::HashMap;

use super::wording::counted;
use super::{Code, Diagnostic, Severity};

/// How many errors are shown, and how many warnings.
const MOST_SHOWN: usize = 100;

#[derive(Default)]
pub(crate) struct Sink {
    kept: Vec<Diagnostic>,
    errors: usize,
    others: usize,
    muted: Option<Code>,
}

impl Sink {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.add(diagnostic.severity(), || diagnostic);
    }

    /// Counts a diagnostic, and builds it only if it will be shown.
    pub fn add(&mut self, severity: Severity, build: impl FnOnce() -> Diagnostic) {
        let count = if severity == Severity::Error {
            &mut self.errors
        } else {
            &mut self.others
        };
        if *count < MOST_SHOWN {
            let diagnostic = build();
            if self.muted == Some(diagnostic.kind()) {
                return;
            }
            self.kept.push(diagnostic);
        }
        *count += 1;
    }

    /// Leaves out all further diagnostics of one kind.
    pub fn mute(&mut self, code: Code) {
        self.muted = Some(code);
    }

    pub fn error(&mut self, build: impl FnOnce() -> Diagnostic) {
        self.add(Severity::Error, build);
    }

    pub fn warning(&mut self, build: impl FnOnce() -> Diagnostic) {
        self.add(Severity::Warning, build);
    }

    /// The value of `result`. An error is reported instead.
    pub fn ok<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn has_any(&self, codes: &[Code]) -> bool {
        self.kept
            .iter()
            .any(|diagnostic| codes.contains(&diagnostic.kind()))
    }

    /// Changes the diagnostics of one kind.
    pub fn amend(&mut self, code: Code, change: impl Fn(Diagnostic) -> Diagnostic) {
        for diagnostic in &mut self.kept {
            if diagnostic.kind() == code {
                *diagnostic = change(diagnostic.clone());
            }
        }
    }

    pub fn withdraw_errors(&mut self, is_withdrawn: impl Fn(&Diagnostic) -> bool) {
        let before = self.kept.len();
        self.kept
            .retain(|diagnostic| !(diagnostic.is_error() && is_withdrawn(diagnostic)));
        self.errors -= before - self.kept.len();
    }

    /// The diagnostics in reading order, file by file.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.sort();
        self.note_omitted(self.errors, "more error");
        self.note_omitted(self.others, "more warning");
        self.kept
    }

    /// Files keep the order in which they first came up. What has no place goes last.
    fn sort(&mut self) {
        let mut file_ranks: HashMap<String, usize> = HashMap::new();
        self.kept.sort_by_cached_key(|diagnostic| {
            let Some(label) = diagnostic.primary() else {
                return (usize::MAX, 0);
            };
            let next_rank = file_ranks.len();
            let rank = file_ranks
                .entry(label.file().to_owned())
                .or_insert(next_rank);
            (*rank, label.place.span.start)
        });
    }

    fn note_omitted(&mut self, count: usize, noun: &str) {
        if count > MOST_SHOWN {
            let message = format!("at least {} not shown", counted(count - MOST_SHOWN, noun));
            self.kept
                .push(Diagnostic::new(Severity::Note, Code::Limit, message));
        }
    }
}

impl Extend<Diagnostic> for Sink {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        for diagnostic in diagnostics {
            self.push(diagnostic);
        }
    }
}
