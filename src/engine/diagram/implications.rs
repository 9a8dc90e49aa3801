//! A state of frontier-based search: facts and Horn implications among the gates of the frontier.
//!
//! They are closed under resolution, and none subsumes another. So states that imply the same are equal, and a gate can
//! leave the frontier without a trace: "`y` if `x`" and "`z` if `y`" have already given "`z` if `x`".

use crate::engine::{Budget, Stop};

/// A bit for each place in the frontier.
pub(super) type Slots = u32;

pub(super) const GOAL: Slots = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Implication {
    /// One slot.
    pub head: Slots,
    pub body: Slots,
}

impl Implication {
    /// Once the goal is reached, nothing else matters.
    fn subsumes(self, other: Implication) -> bool {
        self.head & (other.head | GOAL) != 0 && self.body & !other.body == 0
    }
}

#[derive(Default)]
pub(super) struct Implications {
    pub facts: Slots,
    /// None of them mentions a fact.
    rules: Vec<Implication>,
    waiting: Vec<Implication>,
}

impl Implications {
    pub fn read(&mut self, words: &[u64]) {
        self.facts = words[0] as Slots;
        self.rules.clear();
        self.rules
            .extend(words[1..].iter().map(|&word| Implication {
                head: (word >> 32) as Slots,
                body: word as Slots,
            }));
    }

    /// Equal states give equal words.
    pub fn write(&self, words: &mut Vec<u64>) {
        words.clear();
        words.push(self.facts.into());
        let rules = self.rules.iter();
        words.extend(rules.map(|rule| u64::from(rule.head) << 32 | u64::from(rule.body)));
        words[1..].sort_unstable();
    }

    /// `derivable` are the slots that a later rule derives.
    pub fn add(
        &mut self,
        rule: Implication,
        derivable: Slots,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let heads = self.rules.iter().fold(0, |heads, rule| heads | rule.head);
        if rule.body & !(self.facts | heads | derivable) != 0 {
            return Ok(());
        }
        self.waiting.clear();
        self.waiting.push(rule);
        let mut work = 0;
        while let Some(mut new) = self.waiting.pop() {
            new.body &= !self.facts;
            if new.head & (self.facts | new.body) != 0 {
                continue;
            }
            if new.body == 0 {
                self.add_fact(new.head);
            } else if !self.rules.iter().any(|rule| rule.subsumes(new)) {
                self.add_rule(new);
            }
            work += self.rules.len();
            if work > 1000 {
                budget.spend(std::mem::take(&mut work) / 4)?;
            }
        }
        Ok(())
    }

    fn add_fact(&mut self, fact: Slots) {
        self.facts |= fact;
        self.rules.retain(|&rule| {
            if rule.body & fact != 0 {
                self.waiting.push(rule);
            }
            (rule.head | rule.body) & fact == 0
        });
    }

    fn add_rule(&mut self, new: Implication) {
        self.rules.retain(|&rule| !new.subsumes(rule));
        for &rule in &self.rules {
            for (first, second) in [(new, rule), (rule, new)] {
                if second.body & first.head != 0 && second.head & first.body == 0 {
                    self.waiting.push(Implication {
                        head: second.head,
                        body: second.body & !first.head | first.body,
                    });
                }
            }
        }
        self.rules.push(new);
    }

    /// Forgets what no later rule needs, and what rests on something that no later rule derives.
    pub fn keep_relevant(&mut self, needed: Slots, derivable: Slots) {
        self.facts &= needed;
        self.rules
            .retain(|rule| rule.head & needed != 0 && rule.body & !derivable == 0);
    }

    pub fn may_imply_goal(&self) -> bool {
        self.rules.iter().any(|rule| rule.head == GOAL)
    }
}
