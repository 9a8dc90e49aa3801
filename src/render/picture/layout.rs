//! Gives each cell a place, with every subtree as close to the one before it as their outlines allow. The idea is that
//! of Reingold and Tilford, "Tidier Drawings of Trees".
//!
//! Levels follow each other in the direction in which the tree grows, and siblings stand side by side across it.

use index_vec::{IndexVec, index_vec};

use super::Direction;
use super::figure::{Cell, CellId, Figure};

/// Between two levels of boxes, where the gates and their lines are.
pub(super) const BAND: f64 = 68.0;
/// Between two boxes of a level.
pub(super) const GAP: f64 = 18.0;
/// A tree that is wider than this does not fit a laptop's screen.
const WIDEST_TOP_DOWN: f64 = 1500.0;

pub(super) struct TreeLayout {
    pub direction: Direction,
    /// Where each cell's middle is.
    pub across: IndexVec<CellId, f64>,
    /// Where the boxes of each level start, and where the longest ends.
    pub levels: Vec<Extent>,
    pub width: f64,
    pub height: f64,
}

impl Direction {
    /// The size of a box across the tree.
    pub(super) fn breadth(self, cell: &Cell) -> f64 {
        match self {
            Direction::TopDown => cell.width,
            Direction::LeftRight => cell.height,
        }
    }

    pub(super) fn length(self, cell: &Cell) -> f64 {
        match self {
            Direction::TopDown => cell.height,
            Direction::LeftRight => cell.width,
        }
    }

    /// The coordinates `x` and `y` of a point.
    pub(super) fn point(self, across: f64, along: f64) -> (f64, f64) {
        match self {
            Direction::TopDown => (across, along),
            Direction::LeftRight => (along, across),
        }
    }
}

impl TreeLayout {
    /// In the `chosen` direction; or else top-down, unless that is too wide.
    pub fn fitting(figure: &Figure, chosen: Option<Direction>) -> TreeLayout {
        let first = TreeLayout::of(figure, chosen.unwrap_or(Direction::TopDown));
        if chosen.is_some() || first.width <= WIDEST_TOP_DOWN {
            return first;
        }
        let sideways = TreeLayout::of(figure, Direction::LeftRight);
        if sideways.width < first.width {
            sideways
        } else {
            first
        }
    }

    pub fn of(figure: &Figure, direction: Direction) -> TreeLayout {
        let mut layout = TreeLayout {
            direction,
            across: index_vec![0.0; figure.cells.len()],
            levels: levels(figure, direction),
            width: 0.0,
            height: 0.0,
        };
        // From the leaves up, each cell gets a position relative to its parent.
        let mut contours: IndexVec<CellId, Contour> =
            index_vec![Contour::default(); figure.cells.len()];
        for id in figure.cells.indices().rev() {
            contours[id] = layout.place_members(figure, id, &mut contours);
        }
        let mut whole = Contour::default();
        for top in figure.tops() {
            layout.across[top] = whole.append(std::mem::take(&mut contours[top]));
        }
        // From the top down, those become positions in the picture.
        let extent = whole.extent();
        for (id, cell) in figure.cells.iter_enumerated() {
            layout.across[id] += cell
                .parent
                .map_or(-extent.start, |parent| layout.across[parent]);
        }
        let length = layout.levels.last().map_or(0.0, |level| level.end);
        (layout.width, layout.height) = direction.point(extent.end - extent.start, length);
        layout
    }

    /// Gives the contour of the cell's own subtree.
    fn place_members(
        &mut self,
        figure: &Figure,
        id: CellId,
        contours: &mut IndexVec<CellId, Contour>,
    ) -> Contour {
        let cell = &figure.cells[id];
        let mut below = Contour::default();
        for &member in &cell.members {
            self.across[member] = below.append(std::mem::take(&mut contours[member]));
        }
        // From the top a gate is centred over its children. From the left it is level with the first, as in an outline.
        let last_child = cell
            .members
            .iter()
            .rfind(|&&member| !figure.cells[member].is_counter);
        let middle = match last_child.or(cell.members.last()) {
            Some(&last) if self.direction == Direction::TopDown => {
                (self.across[last] / 2.0).round()
            }
            _ => 0.0,
        };
        for &member in &cell.members {
            self.across[member] -= middle;
        }
        let half = self.direction.breadth(cell) / 2.0;
        let mut levels = vec![Extent {
            start: -half,
            end: half,
        }];
        levels.extend(below.levels.iter().map(|level| level.shifted(-middle)));
        Contour { levels }
    }
}

fn levels(figure: &Figure, direction: Direction) -> Vec<Extent> {
    let mut lengths: Vec<f64> = Vec::new();
    for cell in &figure.cells {
        if cell.level == lengths.len() {
            lengths.push(0.0);
        }
        lengths[cell.level] = lengths[cell.level].max(direction.length(cell));
    }
    let mut levels = Vec::new();
    let mut start = 0.0;
    for length in lengths {
        levels.push(Extent {
            start,
            end: start + length,
        });
        start += length + BAND;
    }
    levels
}

#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub start: f64,
    pub end: f64,
}

impl Extent {
    fn shifted(self, distance: f64) -> Extent {
        Extent {
            start: self.start + distance,
            end: self.end + distance,
        }
    }
}

/// The extent of a subtree on each of its levels, from its top, relative to its middle.
#[derive(Clone, Default)]
struct Contour {
    levels: Vec<Extent>,
}

impl Contour {
    /// Puts `next` after it, as close as it fits, and says how far that moved it.
    fn append(&mut self, next: Contour) -> f64 {
        let mut shift = 0.0_f64;
        for (own, next) in self.levels.iter().zip(&next.levels) {
            shift = shift.max(own.end + GAP - next.start);
        }
        for (depth, level) in next.levels.into_iter().enumerate() {
            let level = level.shifted(shift);
            match self.levels.get_mut(depth) {
                Some(own) => own.end = level.end,
                None => self.levels.push(level),
            }
        }
        shift
    }

    fn extent(&self) -> Extent {
        let mut extent = Extent::default();
        for level in &self.levels {
            extent.start = extent.start.min(level.start);
            extent.end = extent.end.max(level.end);
        }
        extent
    }
}
