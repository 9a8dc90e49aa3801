//! Small random models of all four classes.

use std::ops::Range;

use super::{ATTRIBUTES, Set, contains, members, set_of, single};
use crate::support::dice::Dice;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Step,
    Defence,
    Or,
    And,
    Sand,
    AtLeast(usize),
}

#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    pub is_attacker: bool,
    pub children: Vec<usize>,
    pub counters: Vec<usize>,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Class {
    pub is_shared: bool,
    pub is_dynamic: bool,
}

impl Class {
    pub const DYNAMIC_DAG: Class = Class {
        is_shared: true,
        is_dynamic: true,
    };

    pub fn any(dice: &mut Dice) -> Class {
        Class {
            is_shared: dice.roll(4) > 0,
            is_dynamic: dice.roll(3) > 0,
        }
    }
}

/// Node `i` is called `n{i}`, and comes after its members unless there are routes.
#[derive(Clone)]
pub struct Sample {
    pub nodes: Vec<Node>,
    pub goal: usize,
    /// Whether it has the line `semantics routes`.
    pub has_routes: bool,
}

impl Sample {
    /// It may be ill-formed.
    pub fn new(dice: &mut Dice, class: Class, has_defences: bool) -> Sample {
        let mut builder = Builder {
            dice,
            class,
            has_defences,
            nodes: Vec::new(),
        };
        let goal = builder.node(DEPTH, true);
        Sample {
            nodes: builder.nodes,
            goal,
            has_routes: false,
        }
    }

    /// A model under `semantics routes`, in which some gates have a further way in from any other gate.
    pub fn network(dice: &mut Dice, has_defences: bool) -> Sample {
        let mut sample = Sample::new(dice, Class::DYNAMIC_DAG, has_defences);
        sample.has_routes = true;
        let is_attackers_gate = |node: &Node| node.is_attacker && !node.children.is_empty();
        let gates: Vec<usize> = (0..sample.nodes.len())
            .filter(|&id| is_attackers_gate(&sample.nodes[id]))
            .collect();
        for _ in 0..dice.pick(&[2, 3, 0, 1, 4]) {
            let steps: Vec<usize> = members(sample.all(Kind::Step)).collect();
            let mut builder = Builder {
                dice,
                class: Class::DYNAMIC_DAG,
                has_defences,
                nodes: std::mem::take(&mut sample.nodes),
            };
            builder.add_way_in(&gates, &steps);
            sample.nodes = builder.nodes;
        }
        sample
    }

    /// Half of them have routes.
    pub fn any(dice: &mut Dice, class: Class, has_defences: bool) -> Sample {
        if dice.one_in(2) {
            Sample::network(dice, has_defences)
        } else {
            Sample::well_formed(dice, class, has_defences)
        }
    }

    /// Ill-formed draws are repaired by turning `sand` gates into `and`, one at a time.
    pub fn well_formed(dice: &mut Dice, class: Class, has_defences: bool) -> Sample {
        let mut sample = Sample::new(dice, class, has_defences);
        while !sample.is_well_formed() {
            let sands: Vec<usize> = (0..sample.nodes.len())
                .filter(|&node| sample.nodes[node].kind == Kind::Sand)
                .collect();
            sample.nodes[dice.pick(&sands)].kind = Kind::And;
        }
        sample
    }

    /// The model with these of the [`ATTRIBUTES`].
    pub fn text(&self, attributes: Range<usize>) -> String {
        let mut text = String::new();
        for attribute in &ATTRIBUTES[attributes.clone()] {
            text += &attribute.declaration();
        }
        text + &self.structure(&|leaf| self.entries(leaf, attributes.clone()))
    }

    fn entries(&self, leaf: usize, attributes: Range<usize>) -> String {
        let mut entries = Vec::new();
        for index in attributes {
            let attribute = &ATTRIBUTES[index];
            let value = attribute.write(self.nodes[leaf].values[index]);
            entries.push(format!("{} = {value}", attribute.name));
        }
        entries.join(", ")
    }

    /// The nodes, with the values that `values` writes for each leaf.
    pub fn structure(&self, values: &dyn Fn(usize) -> String) -> String {
        let mut text = String::new();
        for id in 0..self.nodes.len() {
            text += &self.declaration(id, "", values);
            text += "\n";
        }
        if self.has_routes {
            text += "semantics routes\n";
        }
        text + &format!("goal n{}\n", self.goal)
    }

    /// Only a leaf gets the `tags`.
    pub fn declaration(&self, id: usize, tags: &str, values: &dyn Fn(usize) -> String) -> String {
        let node = &self.nodes[id];
        let children = node.children.iter().map(|id| format!("n{id}"));
        let counters = node.counters.iter().map(|id| format!("counter n{id}"));
        let members = children.chain(counters).collect::<Vec<_>>().join(", ");
        match node.kind {
            Kind::Step | Kind::Defence => format!("{:?} n{id}{tags} [{}]", node.kind, values(id)),
            Kind::AtLeast(needed) => format!("atleast {needed} n{id} {{ {members} }}"),
            kind => format!("{kind:?} n{id} {{ {members} }}"),
        }
    }
}

impl Sample {
    pub fn below(&self, top: usize) -> Set {
        let mut below = 0;
        let mut waiting = vec![top];
        while let Some(id) = waiting.pop() {
            if !contains(below, id) {
                below |= single(id);
                waiting.extend(
                    self.nodes[id]
                        .children
                        .iter()
                        .chain(&self.nodes[id].counters),
                );
            }
        }
        below
    }

    pub fn below_of_kind(&self, top: usize, kind: Kind) -> Set {
        self.of_kind(self.below(top), kind)
    }

    pub fn all(&self, kind: Kind) -> Set {
        self.of_kind(set_of(0..self.nodes.len()), kind)
    }

    pub fn of_kind(&self, nodes: Set, kind: Kind) -> Set {
        set_of(members(nodes).filter(|&node| self.nodes[node].kind == kind))
    }

    /// For each step, the steps that it precedes: the ordering graph, restricted to `steps` and then closed.
    pub fn order(&self, top: usize, steps: Set) -> [Set; 64] {
        let mut after = [0; 64];
        for gate in members(self.below_of_kind(top, Kind::Sand)) {
            for pair in self.nodes[gate].children.windows(2) {
                let earlier = self.below(pair[0]) & steps;
                let later = self.below(pair[1]) & steps;
                for step in members(earlier) {
                    after[step] |= later;
                }
            }
        }
        for via in members(steps) {
            for step in members(steps) {
                if contains(after[step], via) {
                    after[step] |= after[via];
                }
            }
        }
        after
    }

    pub fn is_well_formed(&self) -> bool {
        let steps = self.below_of_kind(self.goal, Kind::Step);
        let after = self.order(self.goal, steps);
        members(steps).all(|step| !contains(after[step], step))
    }
}

/// The most gates on a path down from the goal, unless nodes are shared.
const DEPTH: usize = 3;

struct Builder<'a> {
    dice: &'a mut Dice,
    class: Class,
    has_defences: bool,
    nodes: Vec<Node>,
}

impl Builder<'_> {
    /// A node of this side, which may be one that is there already.
    fn node(&mut self, depth: usize, is_attacker: bool) -> usize {
        let same_side: Vec<usize> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].is_attacker == is_attacker)
            .collect();
        let is_leaf = |node: &&usize| self.nodes[**node].children.is_empty();
        let most_leaves = if is_attacker { 7 } else { 3 };
        let is_full =
            same_side.iter().filter(is_leaf).count() >= most_leaves || self.nodes.len() > 40;

        let can_share = self.class.is_shared && !same_side.is_empty();
        if can_share && (is_full || (self.dice.one_in(3) && depth < 2)) {
            return self.dice.pick(&same_side);
        }
        let ends_here = depth == 0 || is_full || (depth < DEPTH && self.dice.roll(3) == 0);
        let node = if ends_here {
            self.leaf(is_attacker)
        } else {
            self.gate(depth, is_attacker)
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Gives one of the `gates` a child that needs another of them, and a new step or one of the `steps`.
    fn add_way_in(&mut self, gates: &[usize], steps: &[usize]) {
        if self.nodes.len() > 60 {
            return;
        }
        let step = if steps.len() >= 8 || self.dice.one_in(3) {
            self.dice.pick(steps)
        } else {
            let leaf = self.leaf(true);
            self.nodes.push(leaf);
            self.nodes.len() - 1
        };
        let mut children = vec![self.dice.pick(gates), step];
        if self.dice.one_in(5) {
            children.reverse();
        }
        self.nodes.push(Node {
            kind: self.dice.pick(&[Kind::Sand, Kind::Sand, Kind::And]),
            is_attacker: true,
            children,
            counters: Vec::new(),
            values: Vec::new(),
        });
        let way = self.nodes.len() - 1;
        let target = &mut self.nodes[self.dice.pick(gates)];
        target.children.push(way);
        if matches!(target.kind, Kind::And | Kind::Sand) && !self.dice.one_in(8) {
            target.kind = Kind::Or;
        }
    }

    fn leaf(&mut self, is_attacker: bool) -> Node {
        let kind = if is_attacker {
            Kind::Step
        } else {
            Kind::Defence
        };
        let values = ATTRIBUTES
            .iter()
            .map(|attribute| self.dice.pick(attribute.values))
            .collect();
        Node {
            kind,
            is_attacker,
            children: Vec::new(),
            counters: Vec::new(),
            values,
        }
    }

    fn gate(&mut self, depth: usize, is_attacker: bool) -> Node {
        let widths: &[usize] = if is_attacker {
            &[2, 2, 3, 3, 1]
        } else {
            &[1, 2, 2]
        };
        let mut children = Vec::new();
        for _ in 0..self.dice.pick(widths) {
            children.push(self.node(depth - 1, is_attacker));
        }

        let sequence = if self.class.is_dynamic && is_attacker {
            Kind::Sand
        } else {
            Kind::And
        };
        let vote = Kind::AtLeast(0);
        let kinds = [Kind::Or, Kind::And, sequence, Kind::Or, sequence, vote];
        let mut kind = self.dice.pick(&kinds);
        if kind == vote {
            children.sort_unstable();
            children.dedup();
            let threshold = self.dice.pick(&[2, 1, 3, 2]);
            kind = Kind::AtLeast(children.len().min(threshold));
        }

        let mut counters = Vec::new();
        let odds_of_counter = if is_attacker { 3 } else { 2 };
        if self.has_defences && self.dice.one_in(odds_of_counter) {
            counters.push(self.node((depth - 1).min(1), !is_attacker));
        }
        Node {
            kind,
            is_attacker,
            children,
            counters,
            values: Vec::new(),
        }
    }
}
