//! Gives each box a place and each arrow a path, in the stages of Sugiyama's method.
//!
//! Boxes stand in columns, from the first that an attacker reaches to the last. Arrows leave a box on its right, and
//! end on the left of a way's label. All arrows from one box share a line for as long as they can, which is what keeps a
//! dense network readable. Lines turn only in the channels between the columns. Channel `n` is left of column `n`.

mod channels;
mod columns;
mod heights;
mod order;
mod sizes;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub(super) use self::sizes::{BoxSize, EntrySize, LINE_HEIGHT, PADDING, RowSize, letter_width};
use super::BoxId;
use super::drawing::{Arrow, Drawing};

/// Between two lines in a channel.
const TRACK: i32 = 7;
const BOX_GAP: i32 = 18;
/// In a channel: before the first line, for the numbers of steps, and after the last, for the heads of arrows.
const LEAD_IN: i32 = 20;
const LEAD_OUT: i32 = 30;

index_vec::define_index_type! {
    /// An index into [`Grid::slots`]. The first slots are the boxes, with the same numbers.
    struct SlotId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Point {
    pub x: i32,
    pub y: i32,
}

pub(super) struct Layout {
    pub sizes: IndexVec<BoxId, BoxSize>,
    /// The upper left corner of each box.
    pub corners: IndexVec<BoxId, Point>,
    pub paths: Vec<Path>,
    pub width: i32,
    pub height: i32,
}

pub(super) struct Path {
    pub arrow: Arrow,
    pub is_counter: bool,
    /// From box to box.
    pub points: Vec<Point>,
}

/// What takes room in a column: a box, or a line that passes through.
struct Slot {
    column: usize,
    is_box: bool,
    top: i32,
    height: i32,
}

/// Where a line meets the side of a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Pin {
    slot: SlotId,
    offset: i32,
}

/// The part of one box's line that is in one channel.
struct Trunk {
    /// Where the line comes in, and then where it goes out.
    pins: Vec<Pin>,
}

struct Grid {
    slots: IndexVec<SlotId, Slot>,
    /// Each from the top.
    columns: Vec<Vec<SlotId>>,
    channels: Vec<Vec<Trunk>>,
    /// The position of a box's trunk in a channel.
    trunks: FxHashMap<(BoxId, usize), usize>,
    /// Where a box's line passes through a column.
    passes: FxHashMap<(BoxId, usize), SlotId>,
}

/// An arrow on its way through the grid.
struct Wire {
    arrow: Arrow,
    is_counter: bool,
    start: Pin,
    /// Each channel that it enters, with the pin by which it leaves.
    turns: Vec<(usize, Pin)>,
}

fn slot_of(id: BoxId) -> SlotId {
    SlotId::new(id.index())
}

impl Grid {
    fn new(column_of: &IndexVec<BoxId, usize>, sizes: &IndexVec<BoxId, BoxSize>) -> Grid {
        let count = column_of.iter().max().map_or(0, |last| last + 1);
        let mut grid = Grid {
            slots: IndexVec::new(),
            columns: vec![Vec::new(); count],
            channels: (0..=count).map(|_| Vec::new()).collect(),
            trunks: FxHashMap::default(),
            passes: FxHashMap::default(),
        };
        for (&column, size) in column_of.iter().zip(sizes) {
            grid.add_slot(column, true, size.height);
        }
        grid
    }

    fn add_slot(&mut self, column: usize, is_box: bool, height: i32) -> SlotId {
        let slot = self.slots.push(Slot {
            column,
            is_box,
            top: 0,
            height,
        });
        self.columns[column].push(slot);
        slot
    }

    fn y(&self, pin: Pin) -> i32 {
        self.slots[pin.slot].top + pin.offset
    }

    /// From one slot's lower edge to the upper edge of the next.
    fn gap(&self, upper: SlotId, lower: SlotId) -> i32 {
        match (self.slots[upper].is_box, self.slots[lower].is_box) {
            (true, true) => BOX_GAP,
            (false, false) => TRACK,
            _ => 12,
        }
    }

    fn pass(&mut self, source: BoxId, column: usize) -> Pin {
        let slot = match self.passes.get(&(source, column)) {
            Some(&known) => known,
            None => self.add_slot(column, false, 0),
        };
        self.passes.insert((source, column), slot);
        Pin { slot, offset: 0 }
    }

    /// Leads the line of `source` from `start` to `end`, and gives its turns.
    fn connect(&mut self, source: BoxId, start: Pin, end: Pin) -> Vec<(usize, Pin)> {
        let last = self.slots[end.slot].column;
        let mut channel = self.slots[start.slot].column + 1;
        let mut turns = Vec::new();
        let mut entry = start;
        loop {
            let (exit, next) = match channel.cmp(&last) {
                std::cmp::Ordering::Less => (self.pass(source, channel), channel + 1),
                std::cmp::Ordering::Greater => (self.pass(source, channel - 1), channel - 1),
                std::cmp::Ordering::Equal => (end, channel),
            };
            let trunks = &mut self.channels[channel];
            let position = *self.trunks.entry((source, channel)).or_insert_with(|| {
                let pins = vec![entry];
                trunks.push(Trunk { pins });
                trunks.len() - 1
            });
            if !trunks[position].pins.contains(&exit) || exit == end {
                trunks[position].pins.push(exit);
            }
            turns.push((channel, exit));
            if channel == last {
                return turns;
            }
            (entry, channel) = (exit, next);
        }
    }

    fn add_wires(&mut self, drawing: &Drawing, sizes: &IndexVec<BoxId, BoxSize>) -> Vec<Wire> {
        let mut wires = Vec::new();
        for (id, boxed) in drawing.boxes.iter_enumerated() {
            for (row, size) in boxed.rows.iter().zip(&sizes[id].rows) {
                for (position, (arrow, &offset)) in row.arrows().zip(&size.pins).enumerate() {
                    let start = Pin {
                        slot: slot_of(arrow.from),
                        offset: sizes[arrow.from].outlet(),
                    };
                    let slot = slot_of(id);
                    wires.push(Wire {
                        arrow,
                        is_counter: position >= row.needs.len(),
                        start,
                        turns: self.connect(arrow.from, start, Pin { slot, offset }),
                    });
                }
            }
        }
        wires
    }
}

impl Layout {
    pub fn of(drawing: &Drawing) -> Layout {
        let boxes = drawing.boxes.iter();
        let mut sizes: IndexVec<BoxId, BoxSize> =
            boxes.map(|boxed| BoxSize::of(drawing, boxed)).collect();
        let column_of = columns::assign(drawing, &sizes);
        let mut grid = Grid::new(&column_of, &sizes);
        let wires = grid.add_wires(drawing, &sizes);
        order::untangle(&mut grid);
        heights::straighten(&mut grid);
        let tracks = channels::assign_tracks(&mut grid);

        let mut widths = vec![0; grid.channels.len()];
        for (size, &column) in sizes.iter().zip(&column_of) {
            widths[column] = widths[column].max(size.width);
        }
        // Where each channel's first track is, and where each column starts.
        let mut first_tracks = Vec::new();
        let mut lefts = Vec::new();
        let mut x = -LEAD_IN;
        for (tracks, width) in tracks.iter().zip(&widths) {
            first_tracks.push(x + LEAD_IN);
            x += LEAD_IN + TRACK * tracks.iter().max().unwrap_or(&0) + LEAD_OUT;
            lefts.push(x);
            x += width;
        }
        let mut corners = IndexVec::new();
        for (id, size) in sizes.iter_mut_enumerated() {
            size.width = widths[column_of[id]];
            corners.push(Point {
                x: lefts[column_of[id]],
                y: grid.slots[slot_of(id)].top,
            });
        }

        let mut paths = Vec::new();
        for wire in wires {
            let source = wire.arrow.from;
            let mut y = grid.y(wire.start);
            let x = corners[source].x + sizes[source].width;
            let mut points = vec![Point { x, y }];
            for &(channel, exit) in &wire.turns {
                let track = tracks[channel][grid.trunks[&(source, channel)]];
                let x = first_tracks[channel] + TRACK * track;
                if grid.y(exit) != y {
                    points.push(Point { x, y });
                    y = grid.y(exit);
                    points.push(Point { x, y });
                }
            }
            points.extend(
                wire.turns
                    .last()
                    .map(|&(last, _)| Point { x: lefts[last], y }),
            );
            paths.push(Path {
                arrow: wire.arrow,
                is_counter: wire.is_counter,
                points,
            });
        }
        let bottoms = grid.slots.iter().map(|slot| slot.top + slot.height);
        Layout {
            sizes,
            corners,
            paths,
            width: x - LEAD_OUT,
            height: bottoms.max().unwrap_or(0),
        }
    }
}
