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
    pub cycles: Tally,
    pub dead_ends: Tally,
    pub remarks: Tally,
    pub lines_outside: Tally,
}

impl Assumptions {
    /// None if nothing was assumed.
    pub fn note(self, format: Format) -> Option<Diagnostic> {
        let mut sentences = Vec::new();
        let mut labels = Vec::new();
        // The `_` in `action` becomes "3 gates" in the message, and "this gate" in the label.
        let mut say = |tally: Tally, noun: &str, action: &str| {
            if let Some(first) = tally.first {
                sentences.push(action.replace('_', &counted(tally.count, noun)));
                labels.push((first, action.replace('_', &format!("this {noun}"))));
            }
        };
        say(self.unmarked_gates, "unmarked gate", "assumed `or` for _");
        say(
            self.repeated_leaves,
            "step",
            "merged _ with an earlier step of the same label",
        );
        say(
            self.planned_defences,
            "defence",
            "treated _ as planned, not in place",
        );
        say(
            self.values_on_gates,
            "gate",
            "kept the values of _ as label text",
        );
        say(self.ellipses, "`...` node", "left out _");
        say(self.cycles, "cycle", "turned on `semantics routes` for _");
        say(self.dead_ends, "step", "found no path from _ to a goal");
        say(self.remarks, "remark", "kept _ as description text");
        say(self.lines_outside, "line", "left out _ outside the trees");

        let message = format!("read as {}: {}", format.name(), sentences.join("; "));
        let mut labels = labels.into_iter();
        let (place, label) = labels.next()?;
        let mut note = Diagnostic::new(Severity::Note, Code::Conversion, message).at(place, label);
        for (place, label) in labels {
            note = note.also(place, label);
        }
        Some(note)
    }
}
