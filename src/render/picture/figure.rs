//! The model as a tree of boxes, so that no lines cross.
//!
//! A shared gate is unfolded once: on the marked attack if it is on it, and else at its highest use. Its other uses are
//! repeats, and all carry the same letter.

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{State, states};
use super::{caption, gate_in_words, wrap};
use crate::diagnostic::wording::{clipped, printable};
use crate::model::{Edge, Model, NodeId, Side};
use crate::render::annotation::{Annotation, Marks};

pub(super) const LINE_HEIGHT: f64 = 15.0;
pub(super) const PADDING: f64 = 7.0;
const SIDE_PADDING: f64 = 11.0;
const LEAST_HALF_WIDTH: f64 = 26.0;
/// How much wider a value is, in bold, than other text.
const BOLD: f64 = 1.1;
const LONGEST_VALUE: usize = 22;

index_vec::define_index_type! {
    /// An index into [`Figure::cells`].
    pub(super) struct CellId = u32;
    DISPLAY_FORMAT = "{}";
}

pub(crate) struct Figure {
    /// Each after its parent.
    pub(super) cells: IndexVec<CellId, Cell>,
    /// Whether members were left out for want of room.
    pub is_full: bool,
}

/// One use of a node.
#[derive(Clone)]
pub(super) struct Cell {
    pub node: NodeId,
    /// The node whose members follow. It differs where a leaf stands in for a nameless gate around it.
    pub gate: NodeId,
    pub parent: Option<CellId>,
    /// Its children, and then its counters.
    pub members: Vec<CellId>,
    /// Among the members of its parent's gate, from 0.
    pub position: usize,
    pub level: usize,
    pub is_counter: bool,
    pub is_repeat: bool,
    /// Whether the marked attack comes this way.
    pub is_on_route: bool,
    pub is_marked: bool,
    /// Whether it is a defence that the marked attack gets past, or a part of one.
    pub is_passed: bool,
    pub state: State,
    /// That of a node which is drawn more than once.
    pub letter: Option<String>,
    /// Says what is left out below it.
    pub more: Option<String>,
    pub lines: Vec<String>,
    pub value: Option<String>,
    pub has_state_word: bool,
    pub width: f64,
    pub height: f64,
}

impl Cell {
    /// A cell at the top, without members or a size.
    fn new(model: &Model, gate: NodeId) -> Cell {
        let node = match *model.children(gate) {
            [leaf] if model.kind(leaf).is_leaf() && caption(model, gate).is_empty() => leaf,
            _ => gate,
        };
        let mut lines = caption(model, node);
        if lines.is_empty() {
            lines.push(gate_in_words(model, node));
        }
        Cell {
            node,
            gate,
            parent: None,
            members: Vec::new(),
            position: 0,
            level: 0,
            is_counter: false,
            is_repeat: false,
            is_on_route: false,
            is_marked: false,
            is_passed: false,
            state: State::Open,
            letter: None,
            more: None,
            lines,
            value: None,
            has_state_word: false,
            width: 0.0,
            height: 0.0,
        }
    }

    pub fn is_stand_in(&self) -> bool {
        self.node != self.gate
    }

    /// Gives the box the size of its text.
    fn measure(&mut self) {
        let mut widths: Vec<f64> = self.lines.iter().map(|line| wrap::width(line)).collect();
        widths.extend(self.value.as_deref().map(|value| BOLD * wrap::width(value)));
        // That is the longer of its words, and the report's script changes between them.
        let word = self.state.word(false).filter(|_| self.has_state_word);
        widths.extend(word.map(|word| BOLD * wrap::width(word)));
        let widest = widths.iter().copied().fold(0.0, f64::max);
        self.width = 2.0 * (widest / 2.0 + SIDE_PADDING).max(LEAST_HALF_WIDTH).ceil();
        self.height = widths.len() as f64 * LINE_HEIGHT + 2.0 * PADDING;
    }
}

impl Figure {
    /// About `most` uses of the nodes below `tops`, down to `depth`: first those on the marked attack, then the highest.
    pub fn new(
        model: &Model,
        tops: &[NodeId],
        marks: &Marks,
        most: usize,
        depth: Option<usize>,
    ) -> Figure {
        let mut figure = Figure {
            cells: IndexVec::new(),
            is_full: false,
        };
        let mut waiting = Waiting::default();
        for &top in tops {
            let is_on_route = marks.nodes.contains(&top);
            let cell = figure.cells.push(Cell {
                is_on_route,
                ..Cell::new(model, top)
            });
            // A goal is unfolded at the top, even if it is below another.
            waiting.on_route.push_back(cell);
        }
        let mut is_drawn = model.per_node(false);
        while let Some(id) = waiting
            .on_route
            .pop_front()
            .or_else(|| waiting.others.pop_front())
        {
            let cell = &mut figure.cells[id];
            let is_deepest = depth.is_some_and(|depth| cell.level >= depth);
            if is_drawn[cell.gate] {
                cell.is_repeat = true;
            } else if is_deepest && !model.kind(cell.gate).is_leaf() {
                figure.unfold(model, id, marks, 0);
            } else {
                is_drawn[cell.gate] = true;
                let room = most.saturating_sub(figure.cells.len());
                figure.is_full |= !figure.unfold(model, id, marks, room);
            }
            for &member in &figure.cells[id].members {
                waiting.add(member, &figure.cells[member]);
            }
        }
        figure.assign_letters();
        figure
    }

    /// Adds up to `room` cells for the members of `parent`, and says whether that was all of them.
    fn unfold(&mut self, model: &Model, parent: CellId, marks: &Marks, room: usize) -> bool {
        let Cell {
            gate,
            level,
            is_on_route,
            ..
        } = self.cells[parent];
        let members = model.members.of(gate);
        let children = model.children(gate).len();
        let is_taken = |position: usize| {
            is_on_route
                && marks.edges.contains(&Edge {
                    gate,
                    member: members[position],
                })
        };

        let mut positions: Vec<usize> =
            (usize::from(self.cells[parent].is_stand_in())..members.len()).collect();
        let wanted = positions.len();
        if wanted > room {
            // Half of the room stays for what is below those on the attack.
            positions.sort_by_key(|&position| (!is_taken(position), position < children));
            positions.truncate(room.div_ceil(2));
            positions.sort_unstable();
            self.cells[parent].more = Some(format!("+{}", wanted - positions.len()));
        }
        for position in positions {
            let member = self.cells.push(Cell {
                parent: Some(parent),
                position,
                level: level + 1,
                is_counter: position >= children,
                is_on_route: is_taken(position),
                ..Cell::new(model, members[position])
            });
            self.cells[parent].members.push(member);
        }
        wanted <= room
    }

    fn assign_letters(&mut self) {
        let mut seen = FxHashSet::default();
        let mut letters = FxHashMap::default();
        for cell in &self.cells {
            if !seen.insert(cell.node) {
                let next = letter(letters.len());
                letters.entry(cell.node).or_insert(next);
            }
        }
        for cell in &mut self.cells {
            cell.letter = letters.get(&cell.node).cloned();
        }
    }

    /// Gives the cells their marks, states and values, and with those their sizes.
    pub fn annotated(mut self, model: &Model, annotation: &Annotation) -> Figure {
        let Annotation {
            marks,
            clauses,
            values,
            ..
        } = annotation;
        let tops: Vec<NodeId> = self
            .tops()
            .iter()
            .map(|&top| self.cells[top].gate)
            .collect();
        let states = states(model, &tops, clauses);
        let led_to: FxHashSet<NodeId> = marks.edges.iter().map(|edge| edge.member).collect();
        for id in self.cells.indices() {
            let state = self.state_at(model, id, states[self.cells[id].gate]);
            let is_below_passed = self.cells[id]
                .parent
                .is_some_and(|parent| self.cells[parent].is_passed);
            let cell = &mut self.cells[id];
            cell.is_passed = model.side(cell.node) == Side::Defender
                && (cell.is_on_route || is_below_passed && state == State::CanBeBypassed);
            let is_lit = cell.is_on_route || !led_to.contains(&cell.node);
            cell.is_marked = is_lit && marks.nodes.contains(&cell.node);
            cell.state = state;
            // A fixed node has its clause in place of a value, and that says it all.
            cell.has_state_word =
                clauses.fixing(model, cell.node).is_none() && state.word(false).is_some();
            let is_needless =
                cell.has_state_word && state == State::Stopped && !model.kind(cell.node).is_leaf();
            if let Some(value) = values.get(&cell.node).filter(|_| !is_needless) {
                cell.value = Some(printable(&clipped(value, LONGEST_VALUE)));
            }
            cell.measure();
        }
        self
    }

    /// A node is no better off at one use than the gate above it there.
    fn state_at(&self, model: &Model, id: CellId, own: State) -> State {
        let cell = &self.cells[id];
        let Some(parent) = cell.parent.filter(|_| !cell.is_counter) else {
            return own;
        };
        match (self.cells[parent].state, own) {
            // What is below an unfolded gate stands for all its uses.
            (above @ State::Stopped, _) | (above @ State::Hindered, State::Open)
                if cell.members.is_empty() || cell.is_stand_in() =>
            {
                above
            }
            (State::CanBeBypassed, State::Holds) if model.side(cell.node) == Side::Defender => {
                State::CanBeBypassed
            }
            _ => own,
        }
    }

    pub(super) fn tops(&self) -> Vec<CellId> {
        self.cells
            .indices()
            .take_while(|&id| self.cells[id].parent.is_none())
            .collect()
    }

    /// The captions of its tops.
    pub fn title(&self) -> String {
        let captions: Vec<String> = self
            .tops()
            .iter()
            .map(|&top| self.cells[top].lines.join(" "))
            .collect();
        captions.join("; ")
    }

    /// The nodes that are drawn, each once.
    pub fn nodes(&self) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        self.cells
            .iter()
            .map(|cell| cell.node)
            .filter(|&node| seen.insert(node))
            .collect()
    }

    /// Each cell before its members, as one would read them.
    pub(super) fn reading_order(&self) -> Vec<CellId> {
        let mut order = Vec::new();
        let mut waiting = self.tops();
        waiting.reverse();
        while let Some(id) = waiting.pop() {
            order.push(id);
            waiting.extend(self.cells[id].members.iter().rev());
        }
        order
    }
}

/// The cells that are still to be unfolded.
#[derive(Default)]
struct Waiting {
    on_route: VecDeque<CellId>,
    others: VecDeque<CellId>,
}

impl Waiting {
    fn add(&mut self, id: CellId, cell: &Cell) {
        if cell.is_on_route {
            self.on_route.push_back(id);
        } else {
            self.others.push_back(id);
        }
    }
}

/// A, B, ... Z, and then numbers.
pub(super) fn letter(index: usize) -> String {
    match ('A'..='Z').nth(index) {
        Some(letter) => letter.to_string(),
        None => (index + 1).to_string(),
    }
}
