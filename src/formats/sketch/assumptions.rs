//! What was assumed in reading a sketch, for the one note that says so.

use crate::diagnostic::wording::counted;
use crate::diagnostic::{Code, Diagnostic, Place, Severity};
use crate::formats::Format;

/// How often something was assumed, and where first.
#[derive(Default)]
pub(super) struct Tally {
    count: usize,
    first: Option<Place>,
}

impl Tally {
    pub fn add(&mut self, place: &Place) {
        self.count += 1;
        if self
            .first
            .as_ref()
            .is_none_or(|first| place.span < first.span)
        {
            self.first = Some(place.clone());
        }
    }
}

#[derive(Default)]
pub(super) struct Assumptions {
    pub unmarked_gates: Tally,
    pub repeated_leaves: Tally,
    pub planned_defences: Tally,
    pub values_on_gates: Tally,
    pub ellipses: Tally,
    pub unordered_steps: Tally,
    pub dead_ends: Tally,
    pub remarks: Tally,
    pub lines_outside: Tally,
}

/// What is counted, and what is said of one and of several.
struct Wording(&'static str, &'static str, &'static str);

impl Assumptions {
    /// None if nothing was assumed.
    pub fn note(self, format: Format) -> Option<Diagnostic> {
        let all = [
            (
                self.unmarked_gates,
                Wording(
                    "gate",
                    "was not marked, and is read as `or`",
                    "were not marked, and are read as `or`",
                ),
            ),
            (
                self.repeated_leaves,
                Wording(
                    "step",
                    "has an earlier one's label, and is that step",
                    "have an earlier one's label, and are that step",
                ),
            ),
            (
                self.planned_defences,
                Wording(
                    "defence",
                    "is read as planned, not in place",
                    "are read as planned, not in place",
                ),
            ),
            (
                self.values_on_gates,
                Wording(
                    "gate",
                    "has a value, which stays in its label",
                    "have values, which stay in their labels",
                ),
            ),
            (
                self.ellipses,
                Wording(
                    "node",
                    "stands for what is not modelled, and was left out",
                    "stand for what is not modelled, and were left out",
                ),
            ),
            (
                self.unordered_steps,
                Wording(
                    "step",
                    "on a cycle has no order on the way round",
                    "on cycles have no order on the way round",
                ),
            ),
            (
                self.dead_ends,
                Wording("step", "leads to no goal", "lead to no goal"),
            ),
            (
                self.remarks,
                Wording(
                    "remark",
                    "is read as a description",
                    "are read as descriptions",
                ),
            ),
            (
                self.lines_outside,
                Wording(
                    "line",
                    "is outside the trees, and was left out",
                    "are outside the trees, and were left out",
                ),
            ),
        ];
        let mut sentences = Vec::new();
        let mut firsts = Vec::new();
        for (tally, Wording(noun, one, several)) in all {
            let Some(first) = tally.first else {
                continue;
            };
            sentences.push(format!(
                "{} {}",
                counted(tally.count, noun),
                if tally.count == 1 { one } else { several }
            ));
            firsts.push((
                first,
                format!(
                    "{} {noun} that {one}",
                    if tally.count == 1 { "the" } else { "the first" }
                ),
            ));
        }
        let message = format!("read as {}: {}", format.name(), sentences.join("; "));
        let mut firsts = firsts.into_iter();
        let (place, label) = firsts.next()?;
        let mut note = Diagnostic::new(Severity::Note, Code::Conversion, message).at(place, label);
        for (place, label) in firsts {
            note = note.also(place, label);
        }
        Some(note)
    }
}
