//! Cuts a figure into parts that each fit a page at a size that can be read.
//!
//! A branch that fits on a page is never cut. It is drawn in place if there is room, and else is a part of its own.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::Direction;
use super::figure::{Cell, CellId, Figure};
use super::layout::TreeLayout;

/// With its margins, this is printed on A4 or Letter at five sixths of its size or more.
const PAGE_WIDTH: f64 = 806.0;
const PAGE_HEIGHT: f64 = 980.0;
/// More cells than this never fit.
const MOST_CELLS: usize = 90;

pub(in crate::render) struct Page {
    /// The same for all pages of one branch.
    pub part: usize,
    /// The part that refers to this one.
    pub within: Option<usize>,
    pub is_continued: bool,
    pub figure: Figure,
    pub direction: Direction,
}

struct Branch {
    top: CellId,
    part: usize,
    within: Option<usize>,
    /// How many of its members earlier pages have.
    done: usize,
}

/// At most `most` pages, and whether those are all.
pub(in crate::render) fn pages(whole: &Figure, most: usize) -> (Vec<Page>, bool) {
    let mut waiting = VecDeque::new();
    let mut parts = 0;
    for top in whole.tops() {
        parts += 1;
        waiting.push_back(Branch {
            top,
            part: parts,
            within: None,
            done: 0,
        });
    }
    let mut pages = Vec::new();
    while pages.len() < most
        && let Some(branch) = waiting.pop_front()
    {
        let mut cutting = Cutting::of(whole, branch.top);
        let members = &whole.cells[branch.top].members;
        let done = branch.done + cutting.fill(&members[branch.done..]);
        if done < members.len() {
            cutting.figure.cells.raw[0].more = Some("goes on".to_owned());
            waiting.push_front(Branch { done, ..branch });
        }
        for id in cutting.figure.reading_order().into_iter().skip(1) {
            let top = cutting.origins[id];
            if cutting.figure.cells[id].members.len() < whole.cells[top].members.len() {
                parts += 1;
                cutting.figure.cells[id].more = Some(format!("part {parts}"));
                waiting.push_back(Branch {
                    top,
                    part: parts,
                    within: Some(branch.part),
                    done: 0,
                });
            }
        }
        pages.push(Page {
            part: branch.part,
            within: branch.within,
            is_continued: branch.done > 0,
            direction: cutting.direction().unwrap_or(Direction::LeftRight),
            figure: cutting.figure,
        });
    }
    (pages, waiting.is_empty())
}

/// A page as it is being filled.
struct Cutting<'a> {
    whole: &'a Figure,
    figure: Figure,
    /// Each cell's place in the whole.
    origins: IndexVec<CellId, CellId>,
}

impl<'a> Cutting<'a> {
    fn of(whole: &'a Figure, top: CellId) -> Cutting<'a> {
        let mut cutting = Cutting {
            whole,
            figure: Figure {
                cells: IndexVec::new(),
                is_full: false,
            },
            origins: IndexVec::new(),
        };
        cutting.add(None, top);
        cutting
    }

    fn add(&mut self, parent: Option<CellId>, origin: CellId) -> CellId {
        let cells = &mut self.figure.cells;
        let id = cells.push(Cell {
            parent,
            members: Vec::new(),
            level: parent.map_or(0, |parent| cells[parent].level + 1),
            ..self.whole.cells[origin].clone()
        });
        if let Some(parent) = parent {
            cells[parent].members.push(id);
        }
        self.origins.push(origin);
        id
    }

    /// Takes the newest cells away again.
    fn shrink_to(&mut self, length: usize) {
        self.figure.cells.truncate(length);
        self.origins.truncate(length);
        for cell in &mut self.figure.cells {
            cell.members.retain(|member| member.index() < length);
        }
    }

    /// A direction in which it fits.
    fn direction(&self) -> Option<Direction> {
        [Direction::TopDown, Direction::LeftRight]
            .into_iter()
            .find(|&direction| {
                let layout = TreeLayout::of(&self.figure, direction);
                layout.width <= PAGE_WIDTH && layout.height <= PAGE_HEIGHT
            })
    }

    /// Adds so many levels below a cell, unless they do not fit.
    fn try_to_unfold(&mut self, gate: CellId, levels: usize) -> bool {
        let before = self.origins.len();
        let deepest = self.figure.cells[gate].level.saturating_add(levels);
        let mut waiting = vec![gate];
        while let Some(id) = waiting.pop() {
            for &member in &self.whole.cells[self.origins[id]].members {
                if self.origins.len() >= MOST_CELLS {
                    self.shrink_to(before);
                    return false;
                }
                let added = self.add(Some(id), member);
                if self.figure.cells[added].level < deepest {
                    waiting.push(added);
                }
            }
        }
        let fits = self.direction().is_some();
        if !fits {
            self.shrink_to(before);
        }
        fits
    }

    /// Adds the first of the top's `members` with what fits below them, and says how many that were.
    fn fill(&mut self, members: &[CellId]) -> usize {
        let top = CellId::new(0);
        let mut count = 0;
        for &member in members {
            self.add(Some(top), member);
            if count > 0 && self.direction().is_none() {
                self.shrink_to(count + 1);
                break;
            }
            count += 1;
        }
        let mut next = top + 1;
        while let Some(cell) = self.figure.cells.get(next) {
            let origin = self.origins[next];
            let is_folded = cell.members.len() < self.whole.cells[origin].members.len();
            if is_folded
                && !self.try_to_unfold(next, usize::MAX)
                && !Cutting::of(self.whole, origin).try_to_unfold(top, usize::MAX)
            {
                self.try_to_unfold(next, 1);
            }
            next += 1;
        }
        count
    }
}
