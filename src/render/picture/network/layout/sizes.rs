//! The size of a box, and where its text and the ends of its arrows are. Heights count from the box's upper edge.

use crate::render::picture::network::drawing::{Boxed, Drawing, Entry, Row};
use crate::render::picture::wrap;

pub(in crate::render::picture::network) const LINE_HEIGHT: i32 = 14;
pub(in crate::render::picture::network) const PADDING: i32 = 8;
/// Above and below the text of a way.
const ROW_PADDING: i32 = 2;
const HEADING_PADDING: i32 = 5;
/// Between two arrows that are joined.
const PIN_GAP: i32 = 8;
const LEAST_WIDTH: f64 = 60.0;
/// In pixels of the usual font.
const WIDEST_ENTRY: f64 = 185.0;
const WIDEST_WITH_FACTS: f64 = 200.0;
/// The sizes of the fonts, against the usual one.
const HEADING_FONT: f64 = 1.2;
const ENTRY_FONT: f64 = 0.92;

pub(in crate::render::picture::network) struct BoxSize {
    pub width: i32,
    pub height: i32,
    pub heading_height: i32,
    pub rows: Vec<RowSize>,
}

pub(in crate::render::picture::network) struct RowSize {
    pub top: i32,
    pub height: i32,
    /// The steps, and then the counters.
    pub entries: Vec<EntrySize>,
    /// Where the way's arrow ends, after those that it needs are joined.
    pub inlet: i32,
    /// One for each of [`Row::arrows`].
    pub pins: Vec<i32>,
}

pub(in crate::render::picture::network) struct EntrySize {
    pub top: i32,
    pub lines: Vec<String>,
}

impl EntrySize {
    fn of(entry: &Entry, top: i32) -> EntrySize {
        let mut lines = wrap::wrap_to(&entry.text, WIDEST_ENTRY);
        if let Some(facts) = &entry.facts {
            match lines.last_mut() {
                Some(last) if wrap::width(last) + wrap::width(facts) <= WIDEST_WITH_FACTS => {
                    *last += &format!(" {facts}")
                }
                _ => lines.push(facts.clone()),
            }
        }
        EntrySize { top, lines }
    }

    pub fn height(&self) -> i32 {
        LINE_HEIGHT * self.lines.len() as i32
    }
}

/// Of the letter that stands for a defence, with the space before it.
pub(in crate::render::picture::network) fn letter_width(letter: &str) -> i32 {
    3 + 7 * letter.len() as i32
}

impl RowSize {
    fn of(row: &Row, top: i32) -> RowSize {
        let mut entries: Vec<EntrySize> = row
            .steps
            .iter()
            .map(|step| EntrySize::of(step, 0))
            .collect();
        let text_height: i32 = entries.iter().map(EntrySize::height).sum();
        let needs = row.needs.len() as i32;
        let mut height = (text_height + 2 * ROW_PADDING).max(PIN_GAP * needs.max(1) + 2);
        let inlet = top + height / 2;
        let mut y = inlet - text_height / 2;
        for entry in &mut entries {
            entry.top = y;
            y += entry.height();
        }
        let first_pin = inlet - PIN_GAP * (needs - 1) / 2;
        let mut pins: Vec<i32> = (0..needs).map(|pin| first_pin + PIN_GAP * pin).collect();
        for counter in &row.counters {
            let entry = EntrySize::of(&counter.entry, top + height);
            pins.extend(counter.arrow.map(|_| entry.top + LINE_HEIGHT / 2));
            height += entry.height() + ROW_PADDING;
            entries.push(entry);
        }
        RowSize {
            top,
            height,
            entries,
            inlet,
            pins,
        }
    }

    fn width(&self, drawing: &Drawing, row: &Row) -> f64 {
        let letters = row
            .effects
            .iter()
            .map(|&effect| letter_width(&drawing.effects[effect].letter));
        // The letters end the first line.
        let mut beside = f64::from(letters.sum::<i32>());
        let mut widest = 0.0_f64;
        for line in self.entries.iter().flat_map(|entry| &entry.lines) {
            widest = widest.max(ENTRY_FONT * wrap::width(line) + beside);
            beside = 0.0;
        }
        widest
    }
}

impl BoxSize {
    pub(super) fn of(drawing: &Drawing, boxed: &Boxed) -> BoxSize {
        let lines = boxed.lines.len() + usize::from(boxed.facts.is_some());
        let mut heading_height = LINE_HEIGHT * lines as i32 + 2 * HEADING_PADDING;
        let mut widest = boxed
            .facts
            .as_deref()
            .map_or(0.0, wrap::width)
            .max(LEAST_WIDTH);
        for line in &boxed.lines {
            widest = widest.max(HEADING_FONT * wrap::width(line));
        }
        // Ways without text need no room of their own, and end at the heading.
        let mut y = heading_height;
        if boxed.rows.iter().all(Row::is_blank) {
            let needed: i32 = boxed
                .rows
                .iter()
                .map(|row| RowSize::of(row, 0).height)
                .sum();
            heading_height = heading_height.max(needed);
            y = (heading_height - needed) / 2;
        }
        let mut rows = Vec::new();
        for row in &boxed.rows {
            let size = RowSize::of(row, y);
            widest = widest.max(size.width(drawing, row));
            y += size.height;
            rows.push(size);
        }
        BoxSize {
            width: widest.ceil() as i32 + 2 * PADDING,
            height: y.max(heading_height),
            heading_height,
            rows,
        }
    }

    /// Where its arrows leave.
    pub fn outlet(&self) -> i32 {
        self.heading_height / 2
    }
}
