//! The bottom-up fold that computes least cost, counts, Pareto fronts and more.
//!
//! Where children share nothing, a gate's value follows from theirs: with `min` and `+`, `and(3, or(4, 2))` is 5. Where
//! they do share, the same operators are folded over a decision diagram, on whose paths no step comes twice.
//!
//! Lopuhaä-Zwakenberg, Budde and Stoelinga, "Efficient and Generic Algorithms for Quantitative Attack Tree Analysis".

use index_vec::{IndexVec, index_vec};

use super::at_least::{Cell, Counts, at_least};
use super::decomposition::{Decomposition, Module, ModuleId};
use super::diagram::{Diagram, DiagramNodeId, TRUE};
use super::var::ByVar;
use super::{Circuit, Engine, Stop, Var};

/// The result for a goal. The two trivial cases are kept separate, so that an algebra needs no neutral elements.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Outcome<V> {
    NoAttack,
    /// The goal is reached without any step.
    EmptyAttack,
    Attacks(V),
}

impl<V> Outcome<V> {
    pub(super) fn map<W>(self, change: impl FnOnce(V) -> W) -> Outcome<W> {
        match self {
            Outcome::NoAttack => Outcome::NoAttack,
            Outcome::EmptyAttack => Outcome::EmptyAttack,
            Outcome::Attacks(value) => Outcome::Attacks(change(value)),
        }
    }

    /// The value, unless the case is trivial.
    pub fn attacks(self) -> Option<V> {
        match self {
            Outcome::Attacks(value) => Some(value),
            Outcome::NoAttack | Outcome::EmptyAttack => None,
        }
    }
}

/// A summary of a set of attacks that can be computed from the summaries of its operands.
pub(super) trait Algebra {
    type Value: Clone;

    /// The union of two sets of attacks. On a tie, it must prefer the first.
    fn or(&mut self, first: &Self::Value, second: &Self::Value) -> Result<Self::Value, Stop>;

    /// Every attack of the first set combined with every attack of the second.
    fn and(&mut self, first: &Self::Value, second: &Self::Value) -> Result<Self::Value, Stop>;

    /// Like `and`, with the first before the second.
    fn then(&mut self, first: &Self::Value, second: &Self::Value) -> Result<Self::Value, Stop> {
        self.and(first, second)
    }

    /// Every choice of `threshold` children. There must be at least that many.
    fn at_least(
        &mut self,
        threshold: usize,
        children: Vec<Self::Value>,
    ) -> Result<Option<Self::Value>, Stop> {
        at_least(
            threshold,
            children.len(),
            Counts::Useful,
            |cell: Cell<Self::Value>| {
                let child = &children[cell.child];
                let with = match cell.fewer {
                    Some(fewer) => self.and(fewer, child)?,
                    None => child.clone(),
                };
                match cell.without {
                    Some(without) => self.or(without, &with),
                    None => Ok(with),
                }
            },
        )
    }
}

/// An algebra that also handles prime modules, so it can be folded over a modular decomposition.
pub(super) trait ModuleAlgebra: Algebra {
    /// A step's value, or none if it may not be used.
    fn input(&mut self, var: Var) -> Result<Option<Self::Value>, Stop>;

    fn prime(
        &mut self,
        prime: &Circuit,
        inputs: &ByVar<Option<Self::Value>>,
    ) -> Result<Option<Self::Value>, Stop>;
}

/// Combines neighbours in rounds, so that operands have similar sizes and the result is shallow.
fn reduce<V>(
    mut values: Vec<V>,
    mut combine: impl FnMut(&V, &V) -> Result<V, Stop>,
) -> Result<Option<V>, Stop> {
    while values.len() > 1 {
        let pairs = values.len() / 2;
        for pair in 0..pairs {
            values[pair] = combine(&values[2 * pair], &values[2 * pair + 1])?;
        }
        values.drain(pairs..2 * pairs);
    }
    Ok(values.pop())
}

impl Decomposition {
    pub(super) fn fold<A: ModuleAlgebra>(
        &self,
        algebra: &mut A,
    ) -> Result<Outcome<A::Value>, Stop> {
        match self.constant {
            Some(true) => return Ok(Outcome::EmptyAttack),
            Some(false) => return Ok(Outcome::NoAttack),
            None => {}
        }
        let mut values: IndexVec<ModuleId, Option<A::Value>> =
            IndexVec::with_capacity(self.modules.len());
        for id in self.ids() {
            let children = self.children(id).iter().map(|&child| values[child].take());
            let value = self.fold_module(algebra, self.modules[id], children)?;
            values.push(value);
        }
        let goal = values.pop().flatten();
        Ok(goal.map_or(Outcome::NoAttack, Outcome::Attacks))
    }

    /// Computes a module's value from its children's values. `None` means no attack.
    fn fold_module<A: ModuleAlgebra>(
        &self,
        algebra: &mut A,
        module: Module,
        children: impl Iterator<Item = Option<A::Value>>,
    ) -> Result<Option<A::Value>, Stop> {
        match module {
            Module::Input(var) => algebra.input(var),
            Module::Prime(prime) => {
                let inputs: IndexVec<Var, _> = children.collect();
                algebra.prime(&self.primes[prime], &inputs)
            }
            Module::Or => reduce(children.flatten().collect(), |a, b| algebra.or(a, b)),
            Module::And | Module::Sand => {
                let Some(all) = children.collect::<Option<Vec<_>>>() else {
                    return Ok(None);
                };
                if module == Module::Sand {
                    reduce(all, |a, b| algebra.then(a, b))
                } else {
                    reduce(all, |a, b| algebra.and(a, b))
                }
            }
            Module::AtLeast(threshold) => {
                let usable: Vec<_> = children.flatten().collect();
                if usable.len() < threshold as usize {
                    return Ok(None);
                }
                algebra.at_least(threshold as usize, usable)
            }
        }
    }
}

impl Diagram {
    /// `low or (input and high)` at each node, over the paths to true.
    pub(super) fn fold<A: Algebra>(
        &self,
        engine: &Engine,
        algebra: &mut A,
        inputs: &ByVar<Option<A::Value>>,
    ) -> Result<Option<A::Value>, Stop> {
        engine
            .budget
            .reserve(self.nodes.len() * size_of::<Option<A::Value>>())?;
        // The diagram is monotone and not constant, so no low edge leads to true.
        let mut values: IndexVec<DiagramNodeId, Option<A::Value>> = index_vec![None; 2];
        for node in self.inner_nodes() {
            engine.budget.spend(1)?;
            let with = match (&inputs[self.input_of(node)], &values[node.high]) {
                (Some(input), _) if node.high == TRUE => Some(input.clone()),
                (Some(input), Some(rest)) => Some(algebra.and(input, rest)?),
                _ => None,
            };
            let value = match (&values[node.low], with) {
                (Some(without), Some(with)) => Some(algebra.or(without, &with)?),
                (without, None) => without.clone(),
                (None, with) => with,
            };
            values.push(value);
        }
        Ok(values[self.root].take())
    }
}
