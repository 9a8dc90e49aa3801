//! A circuit as Horn rules. `x = or(a, and(y, b))` is "`x` if `a`" and "`x` if `y` and `b`".
//!
//! A gate that is not shared is written into its parent's rules where that needs no more of them. So in a network, the
//! heads are the hosts, and each rule is one way in.

use super::{Chaining, Circuit, GateId, Op};

#[derive(Clone)]
pub(in crate::engine) struct Rule {
    pub head: GateId,
    pub body: Vec<GateId>,
    /// How much of the body must be true. That is all of it, except for an `atleast` gate.
    pub needed: usize,
}

impl Circuit {
    /// The rules for `tops` and for all that they need.
    pub(in crate::engine) fn rules(&self, tops: &[GateId]) -> Vec<Rule> {
        let parent_counts = self.graph.in_degrees();
        let mut is_head = self.per_gate(false);
        let mut heads = Vec::new();
        for &top in tops {
            if !std::mem::replace(&mut is_head[top], true) && self.var(top).is_none() {
                heads.push(top);
            }
        }
        let is_top = is_head.clone();
        let is_inlined = |gate: GateId| parent_counts[gate] == 1 && !is_top[gate];
        let needs_all = |gate: GateId| self.threshold(gate) as usize == self.children(gate).len();
        let mut rules = Vec::new();
        while let Some(head) = heads.pop() {
            let first_rule = rules.len();
            let mut alternatives = vec![(head, true)];
            while let Some((gate, is_expanded)) = alternatives.pop() {
                let children = self.children(gate);
                let (body, needed) = match self.op(gate) {
                    Op::Fixed(false) => continue,
                    Op::Input(_) => (vec![gate], 1),
                    _ if !is_expanded => (vec![gate], 1),
                    Op::Or => {
                        let with_flag = |&child: &GateId| (child, is_inlined(child));
                        alternatives.extend(children.iter().rev().map(with_flag));
                        continue;
                    }
                    _ if needs_all(gate) => {
                        let body = self.conjuncts(gate, |part| is_inlined(part) && needs_all(part));
                        let needed = body.len();
                        (body, needed)
                    }
                    _ => (children.to_vec(), self.threshold(gate) as usize),
                };
                rules.push(Rule { head, body, needed });
            }
            for &part in rules[first_rule..].iter().flat_map(|rule| &rule.body) {
                if self.var(part).is_none() && !std::mem::replace(&mut is_head[part], true) {
                    heads.push(part);
                }
            }
        }
        rules
    }

    /// The gate's children, each once, with the children of those that are `is_opened` in their place.
    fn conjuncts(&self, gate: GateId, is_opened: impl Fn(GateId) -> bool) -> Vec<GateId> {
        let mut conjuncts = Vec::new();
        let mut parts = self.children(gate).to_vec();
        while let Some(part) = parts.pop() {
            if is_opened(part) {
                parts.extend(self.children(part));
            } else {
                conjuncts.push(part);
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        conjuncts
    }

    /// The gates that can be true, in the order in which all inputs together derive them.
    pub(in crate::engine) fn breadth_first(&self) -> Vec<GateId> {
        let inputs: Vec<GateId> = self.inputs().map(|input| input.gate).collect();
        let parents = self.graph.reversed();
        let mut chaining = Chaining::new(self, &parents);
        chaining.add_all(&inputs);
        chaining.derived().to_vec()
    }
}
