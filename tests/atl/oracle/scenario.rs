//! A model under what-if clauses: its attacks, their values, and the probability of its goal.

use super::assessment::Effect;
use super::routes::fastest;
use super::{
    ATTRIBUTES, Attribute, Kind, Measure, Sample, Set, close, compares, contains, members, single,
    subsets,
};

/// A `where` clause. A level is given by its position.
#[derive(Clone, Copy)]
pub struct Limit {
    pub measure: Measure,
    pub comparison: &'static str,
    pub bound: f64,
}

/// A value that `with` sets.
#[derive(Clone, Copy)]
pub struct Override {
    pub step: usize,
    pub attribute: usize,
    pub value: f64,
}

/// A minimal attack, with its number for each measure that was asked for.
pub struct Scored {
    pub attack: Set,
    pub numbers: Vec<f64>,
}

#[derive(Clone)]
pub struct Scenario<'a> {
    pub sample: &'a Sample,
    pub effects: &'a [Effect],
    pub planned: Set,
    pub goal: usize,
    pub given: Set,
    /// The nodes that are blocked, and the defences that are removed.
    pub denied: Set,
    /// The defences that `with` puts in place.
    pub added: Set,
    pub overrides: Vec<Override>,
    pub limits: Vec<Limit>,
    /// The attributes in the query's term.
    pub asked: Vec<usize>,
}

impl<'a> Scenario<'a> {
    pub fn plain(sample: &'a Sample) -> Scenario<'a> {
        Scenario {
            sample,
            effects: &[],
            planned: 0,
            goal: sample.goal,
            given: 0,
            denied: 0,
            added: 0,
            overrides: Vec::new(),
            limits: Vec::new(),
            asked: Vec::new(),
        }
    }

    pub fn of(&self, goal: usize) -> Scenario<'a> {
        Scenario {
            goal,
            ..self.clone()
        }
    }

    pub fn giving(&self, nodes: Set) -> Scenario<'a> {
        Scenario {
            given: self.given | nodes,
            ..self.clone()
        }
    }

    pub fn denying(&self, nodes: Set) -> Scenario<'a> {
        Scenario {
            denied: self.denied | nodes,
            ..self.clone()
        }
    }

    pub fn asking(&self, attributes: &[usize]) -> Scenario<'a> {
        Scenario {
            asked: attributes.to_vec(),
            ..self.clone()
        }
    }

    /// With these of the candidates in place, and no others.
    pub fn buying(&self, bought: Set) -> Scenario<'a> {
        Scenario {
            added: self.added | bought,
            ..self.denying(self.candidates() & !bought)
        }
    }

    /// The defences that `harden` chooses among.
    pub fn candidates(&self) -> Set {
        let defences = match self.planned {
            0 => self.sample.all(Kind::Defence),
            planned => planned,
        };
        defences & !self.named()
    }

    /// The nodes that a clause names.
    pub fn named(&self) -> Set {
        self.given | self.denied | self.added
    }

    /// The nodes that are always false.
    fn absent(&self) -> Set {
        self.denied | (self.planned & !self.added)
    }

    /// The nodes that are always true or always false.
    pub(super) fn fixed(&self) -> Set {
        self.given | self.absent()
    }

    /// A leaf's value after `with`, and after the effects of the defences in place.
    pub fn leaf_value(&self, attribute: usize, leaf: usize) -> f64 {
        let mut value = self.sample.nodes[leaf].values[attribute];
        for set in &self.overrides {
            if set.step == leaf && set.attribute == attribute {
                value = set.value;
            }
        }
        let applies = |effect: &&Effect| {
            effect.attribute == attribute
                && contains(effect.steps, leaf)
                && !contains(self.absent(), effect.defence)
        };
        let rank = |value: f64| ATTRIBUTES[attribute].rank(value);
        for operator in ["=", "*=", "+="] {
            for effect in self.effects.iter().filter(applies) {
                match operator {
                    _ if effect.operator != operator => {}
                    "*=" => value *= effect.operand,
                    "+=" => value += effect.operand,
                    _ if rank(effect.operand) > rank(value) => value = effect.operand,
                    _ => {}
                }
            }
        }
        value
    }

    /// The nodes of this kind below the goal that no clause fixes.
    pub fn free(&self, kind: Kind) -> Set {
        self.sample.below_of_kind(self.goal, kind) & !self.fixed()
    }

    fn used_attributes(&self) -> Vec<usize> {
        let limited = self
            .limits
            .iter()
            .flat_map(|limit| limit.measure.attributes());
        self.asked.iter().copied().chain(limited).collect()
    }

    /// Whether an extra step counts if it makes an attack faster.
    pub fn is_timed_by_routes(&self) -> bool {
        self.sample.has_routes && self.used_attributes().contains(&Attribute::index("time"))
    }

    /// The defences on whose failure an attack may rest.
    pub fn fallible(&self) -> Set {
        let mut fallible = 0;
        for attribute in self.used_attributes() {
            if !["prob", "works"].contains(&ATTRIBUTES[attribute].name) {
                continue;
            }
            for defence in members(self.free(Kind::Defence)) {
                if self.sample.nodes[defence].values[attribute] < 1.0 {
                    fallible |= single(defence);
                }
            }
        }
        fallible
    }

    /// The defences in `done` fail.
    fn holds(&self, id: usize, done: Set) -> bool {
        if contains(self.fixed(), id) {
            return contains(self.given, id);
        }
        let node = &self.sample.nodes[id];
        let needed = match node.kind {
            Kind::Step => return contains(done, id),
            Kind::Defence => return !contains(done, id),
            Kind::Or => 1,
            Kind::AtLeast(needed) => needed,
            Kind::And | Kind::Sand => node.children.len(),
        };
        let holds = |member: usize| self.holds(member, done);
        let true_children = node.children.iter().filter(|&&child| holds(child)).count();
        true_children >= needed && !node.counters.iter().any(|&counter| holds(counter))
    }

    pub fn succeeds(&self, done: Set) -> bool {
        if self.sample.has_routes {
            return self.has_route(done);
        }
        self.holds(self.goal, done)
    }

    /// The minimal attacks within the limits.
    pub fn attacks(&self) -> Vec<Set> {
        let inputs = self.free(Kind::Step) | self.fallible();
        let mut attacks: Vec<Set> = if self.sample.has_routes {
            self.attacks_by_routes(inputs)
        } else {
            subsets(inputs)
                .filter(|&set| self.is_minimal_attack(set))
                .collect()
        };
        attacks.retain(|&attack| self.is_within_limits(attack));
        attacks
    }

    fn attacks_by_routes(&self, inputs: Set) -> Vec<Set> {
        let (time, is_timed) = (Attribute::index("time"), self.is_timed_by_routes());
        let time_of = |step: usize| {
            if is_timed {
                self.leaf_value(time, step)
            } else {
                0.0
            }
        };
        let routes = self.routes(inputs, &time_of);
        let mut attacks: Vec<Set> = routes.iter().map(|route| route.inputs).collect();
        attacks.sort_unstable();
        attacks.dedup();
        attacks.retain(|&attack| {
            let own = fastest(&routes, attack).unwrap();
            members(attack).all(|step| {
                fastest(&routes, attack & !single(step)).is_none_or(|time| !close(time, own))
            })
        });
        attacks
    }

    /// The minimal attacks of a query about these measures.
    pub fn scored(&self, measures: &[&Measure]) -> Vec<Scored> {
        let asked: Vec<usize> = measures
            .iter()
            .flat_map(|measure| measure.attributes())
            .collect();
        let score = |attack: Set| {
            let number = |measure: &&Measure| measure.number(self, attack).unwrap();
            let numbers = measures.iter().map(number).collect();
            Scored { attack, numbers }
        };
        self.asking(&asked)
            .attacks()
            .into_iter()
            .map(score)
            .collect()
    }

    fn is_minimal_attack(&self, set: Set) -> bool {
        self.succeeds(set) && members(set).all(|step| !self.succeeds(set & !single(step)))
    }

    fn is_within_limits(&self, attack: Set) -> bool {
        self.limits.iter().all(|limit| {
            let value = limit.measure.value(self, attack);
            value.is_some_and(|value| compares(value, limit.comparison, limit.bound))
        })
    }

    /// The pairs of the attack's steps of which the first directly precedes the second.
    pub fn hasse(&self, attack: Set) -> Vec<(usize, usize)> {
        let steps = self.sample.of_kind(attack, Kind::Step);
        let after = self.sample.order(self.goal, steps | self.given);
        let mut pairs = Vec::new();
        for step in members(steps) {
            let later = after[step] & steps;
            let mut direct = later;
            for between in members(later) {
                direct &= !after[between];
            }
            for next in members(direct) {
                pairs.push((step, next));
            }
        }
        pairs
    }

    pub fn value(&self, attribute: usize, attack: Set) -> Option<f64> {
        let own = |leaf: usize| self.leaf_value(attribute, leaf);
        if self.sample.has_routes && ATTRIBUTES[attribute].sand.is_some() {
            return fastest(&self.routes(attack, &own), attack);
        }
        let steps = self.sample.of_kind(attack, Kind::Step);
        let mut value = self.value_with(&ATTRIBUTES[attribute], steps, &own)?;
        if ATTRIBUTES[attribute].name == "prob" {
            for defence in members(attack & !steps) {
                value *= 1.0 - own(defence);
            }
        }
        Some(value)
    }

    pub fn value_with(
        &self,
        domain: &Attribute,
        attack: Set,
        value_of: &dyn Fn(usize) -> f64,
    ) -> Option<f64> {
        let operands = match domain.sand {
            Some(sand) => self.maximal_chains(attack, sand, value_of),
            None => members(attack).map(value_of).collect(),
        };
        operands.into_iter().reduce(domain.and).or(domain.neutral)
    }

    /// The value of each maximal chain in the attack's order.
    fn maximal_chains(
        &self,
        attack: Set,
        sand: fn(f64, f64) -> f64,
        value_of: &dyn Fn(usize) -> f64,
    ) -> Vec<f64> {
        struct Chain {
            last: usize,
            value: f64,
        }
        let hasse = self.hasse(attack);
        let mut chains = Vec::new();
        for step in members(attack) {
            if hasse.iter().all(|&(_, later)| later != step) {
                chains.push(Chain {
                    last: step,
                    value: value_of(step),
                });
            }
        }
        let mut maximal = Vec::new();
        while let Some(chain) = chains.pop() {
            let mut is_maximal = true;
            for &(earlier, later) in &hasse {
                if earlier == chain.last {
                    is_maximal = false;
                    chains.push(Chain {
                        last: later,
                        value: sand(chain.value, value_of(later)),
                    });
                }
            }
            if is_maximal {
                maximal.push(chain.value);
            }
        }
        maximal
    }

    pub fn metric(&self, measure: &Measure) -> Option<f64> {
        let attacks = self.asking(&Vec::from_iter(measure.attributes())).attacks();
        let numbers = attacks
            .into_iter()
            .filter_map(|attack| measure.number(self, attack));
        Some(measure.shown(numbers.reduce(|x, y| measure.or.apply(x, y))?))
    }

    /// `probability(prob)`. Steps are done, and defences work, independently.
    pub fn probability(&self) -> f64 {
        let steps = self.free(Kind::Step);
        let defences = self.free(Kind::Defence);
        let mut chances = [0.0; 64];
        for leaf in members(steps | defences) {
            chances[leaf] = self.leaf_value(Attribute::index("prob"), leaf);
        }
        let mut total = 0.0;
        for holding in subsets(defences) {
            let rest = self.denying(defences & !holding);
            let mut success = 0.0;
            for done in subsets(steps) {
                if rest.succeeds(done) {
                    success += chance_of_just(done, steps, &chances);
                }
            }
            total += chance_of_just(holding, defences, &chances) * success;
        }
        total
    }
}

/// The chance that of `all` nodes the `chosen` ones hold, and no others.
fn chance_of_just(chosen: Set, all: Set, chances: &[f64]) -> f64 {
    let mut product = 1.0;
    for node in members(all) {
        product *= if contains(chosen, node) {
            chances[node]
        } else {
            1.0 - chances[node]
        };
    }
    product
}
