//! The meaning of `semantics routes`: every route, and its time.

use std::collections::BTreeMap;

use super::{Kind, Scenario, Set, contains, members, set_of, single, subsets};

/// Each node that is used, with the members that it rests on.
type Route = BTreeMap<usize, Vec<usize>>;

/// The steps and failures of a route, and its time.
pub struct Timed {
    pub inputs: Set,
    pub time: f64,
}

impl Scenario<'_> {
    /// The sets of members by which the attacker reaches a node of their own, or beats one of the defender's.
    fn ways(&self, id: usize, done: Set) -> Vec<Vec<usize>> {
        let node = &self.sample.nodes[id];
        let only_if = |is_won: bool| if is_won { vec![Vec::new()] } else { Vec::new() };
        if contains(self.fixed(), id) {
            return only_if(contains(self.given, id) == node.is_attacker);
        }
        let count = node.children.len();
        let mut needed = match node.kind {
            Kind::Step | Kind::Defence => return only_if(contains(done, id)),
            Kind::Or => 1,
            Kind::AtLeast(needed) => needed,
            Kind::And | Kind::Sand => count,
        };
        if !node.is_attacker {
            needed = count + 1 - needed;
        }
        let mut ways = Vec::new();
        for positions in subsets(set_of(0..count)) {
            if positions.count_ones() as usize == needed {
                let picked = members(positions).map(|position| node.children[position]);
                let counters = node.counters.iter().filter(|_| node.is_attacker);
                ways.push(picked.chain(counters.copied()).collect());
            }
        }
        if !node.is_attacker {
            ways.extend(node.counters.iter().map(|&counter| vec![counter]));
        }
        ways
    }

    /// The least fixed point.
    pub(super) fn has_route(&self, done: Set) -> bool {
        let mut won = 0;
        loop {
            let before = won;
            for id in 0..self.sample.nodes.len() {
                let is_open = |way: &Vec<usize>| way.iter().all(|&member| contains(won, member));
                if !contains(won, id) && self.ways(id, done).iter().any(is_open) {
                    won |= single(id);
                }
            }
            if won == before {
                return contains(won, self.goal);
            }
        }
    }

    /// Every route that needs no more than `done`.
    pub(super) fn routes(&self, done: Set, time_of: &dyn Fn(usize) -> f64) -> Vec<Timed> {
        let mut found = Vec::new();
        let mut unfinished = vec![(Route::new(), vec![self.goal])];
        while let Some((route, mut waiting)) = unfinished.pop() {
            let Some(id) = waiting.pop() else {
                found.push(Timed {
                    inputs: set_of(route.keys().copied()) & done,
                    time: self.time_of_route(&route, time_of),
                });
                continue;
            };
            if route.contains_key(&id) {
                unfinished.push((route, waiting));
                continue;
            }
            for way in self.ways(id, done) {
                if !leads_to(&route, &way, id) {
                    let mut longer = route.clone();
                    longer.insert(id, way.clone());
                    unfinished.push((longer, [&waiting[..], &way].concat()));
                }
            }
        }
        found
    }

    /// A node starts when it is first needed.
    fn time_of_route(&self, route: &Route, time_of: &dyn Fn(usize) -> f64) -> f64 {
        let mut starts = [f64::INFINITY; 64];
        let mut ends = [f64::INFINITY; 64];
        starts[self.goal] = 0.0;
        loop {
            let before = (starts, ends);
            for (&id, way) in route {
                let node = &self.sample.nodes[id];
                let mut now = starts[id];
                for (position, &member) in way.iter().enumerate() {
                    let waits = node.kind == Kind::Sand && position < node.children.len();
                    starts[member] = starts[member].min(if waits { now } else { starts[id] });
                    now = now.max(ends[member]);
                }
                let takes_time = node.kind == Kind::Step && !contains(self.given, id);
                ends[id] = now + if takes_time { time_of(id) } else { 0.0 };
            }
            if before == (starts, ends) {
                return ends[self.goal];
            }
        }
    }
}

fn leads_to(route: &Route, from: &[usize], target: usize) -> bool {
    from.iter().any(|node| {
        *node == target
            || route
                .get(node)
                .is_some_and(|way| leads_to(route, way, target))
    })
}

/// The time of the fastest of these routes that needs no more than `done`.
pub fn fastest(routes: &[Timed], done: Set) -> Option<f64> {
    let within = routes.iter().filter(|route| route.inputs & !done == 0);
    within.map(|route| route.time).reduce(f64::min)
}
