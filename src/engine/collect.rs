//! Collectors that keep the best attacks from an enumeration or a search.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::{Criterion, Var};
use crate::domain::number;

/// An attack, with its value under each criterion.
#[derive(Debug, Clone)]
pub(crate) struct Scored {
    pub values: Vec<f64>,
    pub steps: Vec<Var>,
}

/// The best value under one criterion, and an attack that has it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Solution {
    pub value: f64,
    pub steps: Vec<Var>,
}

impl From<Scored> for Solution {
    /// Keeps the value under the first criterion.
    fn from(attack: Scored) -> Solution {
        Solution {
            value: attack.values[0],
            steps: attack.steps,
        }
    }
}

pub(crate) trait Collector {
    fn criteria(&self) -> &[Criterion];

    /// Whether dominated attacks can be skipped.
    fn wants_only_undominated(&self) -> bool;

    /// Takes an attack. May return a cutoff: from now on, an attack must beat at least one of these values.
    fn offer(&mut self, attack: Scored) -> Option<Vec<f64>>;

    /// The best attack so far under the first criterion.
    fn leader(&self) -> Option<&Scored>;

    /// Best first under the first criterion.
    fn into_attacks(self) -> Vec<Scored>;
}

/// The best attacks under one criterion. On a tie, the earlier attack is kept.
pub(crate) struct Top {
    criterion: Criterion,
    wanted: usize,
    kept: BTreeMap<Rank, Scored>,
    offered: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    rank: OrderedFloat<f64>,
    arrival: usize,
}

impl Top {
    pub fn new(criterion: impl Into<Criterion>, wanted: usize) -> Top {
        Top {
            criterion: criterion.into(),
            wanted,
            kept: BTreeMap::new(),
            offered: 0,
        }
    }

    pub(super) fn into_best(self) -> Option<Solution> {
        self.kept.into_values().next().map(Solution::from)
    }
}

impl Collector for Top {
    fn criteria(&self) -> &[Criterion] {
        std::slice::from_ref(&self.criterion)
    }

    fn wants_only_undominated(&self) -> bool {
        self.wanted == 1
    }

    fn offer(&mut self, attack: Scored) -> Option<Vec<f64>> {
        self.offered += 1;
        let rank = OrderedFloat(self.criterion.rank(attack.values[0]));
        self.kept.insert(
            Rank {
                rank,
                arrival: self.offered,
            },
            attack,
        );
        if self.kept.len() > self.wanted {
            self.kept.pop_last();
        }
        if self.kept.len() < self.wanted {
            return None;
        }
        let (_, worst) = self.kept.last_key_value()?;
        Some(worst.values.clone())
    }

    fn leader(&self) -> Option<&Scored> {
        self.kept.values().next()
    }

    fn into_attacks(self) -> Vec<Scored> {
        self.kept.into_values().collect()
    }
}

/// The Pareto front under several criteria, with one attack for each point.
pub(crate) struct Front {
    criteria: Vec<Criterion>,
    kept: Vec<Scored>,
}

impl Front {
    pub fn new(criteria: Vec<Criterion>) -> Front {
        Front {
            criteria,
            kept: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.kept.len()
    }
}

fn is_no_worse(criteria: &[Criterion], a: &Scored, b: &Scored) -> bool {
    criteria
        .iter()
        .zip(a.values.iter().zip(&b.values))
        .all(|(criterion, (&a, &b))| number::compare(criterion.rank(a), criterion.rank(b)).is_le())
}

impl Collector for Front {
    fn criteria(&self) -> &[Criterion] {
        &self.criteria
    }

    fn wants_only_undominated(&self) -> bool {
        true
    }

    fn offer(&mut self, attack: Scored) -> Option<Vec<f64>> {
        let values = attack.values.clone();
        let is_dominated = self
            .kept
            .iter()
            .any(|kept| is_no_worse(&self.criteria, kept, &attack));
        if !is_dominated {
            self.kept
                .retain(|kept| !is_no_worse(&self.criteria, &attack, kept));
            self.kept.push(attack);
        }
        Some(values)
    }

    fn leader(&self) -> Option<&Scored> {
        self.kept
            .iter()
            .min_by_key(|attack| OrderedFloat(self.criteria[0].rank(attack.values[0])))
    }

    fn into_attacks(mut self) -> Vec<Scored> {
        self.kept
            .sort_by_cached_key(|attack| rounded_ranks(&self.criteria, attack));
        self.kept
    }
}

/// The attack's ranks, to the digits that are shown.
fn rounded_ranks(criteria: &[Criterion], attack: &Scored) -> Vec<OrderedFloat<f64>> {
    let rank = |(criterion, &value): (&Criterion, &f64)| {
        OrderedFloat(criterion.rank(number::rounded(value)))
    };
    criteria.iter().zip(&attack.values).map(rank).collect()
}
