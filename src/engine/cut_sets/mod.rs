//! All minimal cut sets (minimal attacks) as one expression: a DAG of unions and joins over steps.
//!
//! The expression can be exponentially smaller than the list: `(a or b) and (c or d)` stands for four attacks. It is
//! built from the plain modules and the ZDDs of the prime modules. Each attack has exactly one derivation, so counting,
//! ranking and listing never meet duplicates.
//!
//! It is a deterministic, decomposable form in the sense of Darwiche and Marquis, "A Knowledge Compilation Map".

mod containing;
mod filter;
mod listing;
mod pareto;
mod ranking;
mod usage;

use index_vec::{IndexVec, define_index_type, index_vec};
use num_bigint::BigUint;

pub(crate) use self::usage::Usage;
use super::algebra::{Algebra, ModuleAlgebra, Outcome};
use super::diagram::Form;
use super::var::ByVar;
use super::{Budget, Circuit, Decomposition, Engine, Metric, Stop, Var};

define_index_type! {
    struct ExprId = u32;
}

type PerExpr<T> = IndexVec<ExprId, T>;

#[derive(Debug, Clone, Copy)]
enum Expr {
    Step(Var),
    Or(ExprId, ExprId),
    And(ExprId, ExprId),
    Then(ExprId, ExprId),
}

impl Expr {
    fn operands(self) -> Option<[ExprId; 2]> {
        match self {
            Expr::Step(_) => None,
            Expr::Or(first, second) | Expr::And(first, second) | Expr::Then(first, second) => {
                Some([first, second])
            }
        }
    }

    fn with_operands(self, first: ExprId, second: ExprId) -> Expr {
        match self {
            Expr::Step(_) => self,
            Expr::Or(..) => Expr::Or(first, second),
            Expr::And(..) => Expr::And(first, second),
            Expr::Then(..) => Expr::Then(first, second),
        }
    }

    fn is_union(self) -> bool {
        matches!(self, Expr::Or(..))
    }

    /// The value of a join whose operands have these values.
    fn join(self, metric: &Metric, first: f64, second: f64) -> f64 {
        if matches!(self, Expr::Then(..)) {
            metric.then(first, second)
        } else {
            metric.and(first, second)
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct CutSetFamily {
    /// Operands first. The last is the root, and reaches all the others.
    exprs: PerExpr<Expr>,
    /// Whether the only attack is the empty one. There are no expressions in that case.
    is_empty_attack: bool,
}

struct Builder<'a> {
    engine: &'a Engine,
    banned: &'a [Var],
    exprs: PerExpr<Expr>,
}

impl Builder<'_> {
    fn push(&mut self, expr: Expr) -> Result<ExprId, Stop> {
        self.engine.budget.allocate(&mut self.exprs, expr)
    }
}

impl Algebra for Builder<'_> {
    type Value = ExprId;

    fn or(&mut self, first: &ExprId, second: &ExprId) -> Result<ExprId, Stop> {
        self.push(Expr::Or(*first, *second))
    }

    fn and(&mut self, first: &ExprId, second: &ExprId) -> Result<ExprId, Stop> {
        self.push(Expr::And(*first, *second))
    }

    fn then(&mut self, first: &ExprId, second: &ExprId) -> Result<ExprId, Stop> {
        self.push(Expr::Then(*first, *second))
    }
}

impl ModuleAlgebra for Builder<'_> {
    fn input(&mut self, var: Var) -> Result<Option<ExprId>, Stop> {
        if var.is_in(self.banned) {
            return Ok(None);
        }
        self.push(Expr::Step(var)).map(Some)
    }

    fn prime(
        &mut self,
        prime: &Circuit,
        inputs: &ByVar<Option<ExprId>>,
    ) -> Result<Option<ExprId>, Stop> {
        let diagram = self.engine.whole_diagram(prime, Form::Zdd)?;
        diagram.fold(self.engine, self, inputs)
    }
}

impl CutSetFamily {
    /// The minimal cut sets that avoid the `banned` steps, which must be sorted.
    pub fn of(
        engine: &Engine,
        decomposition: &Decomposition,
        banned: &[Var],
    ) -> Result<CutSetFamily, Stop> {
        engine
            .budget
            .begin("building the diagram of attacks", "nodes");
        let mut builder = Builder {
            engine,
            banned,
            exprs: PerExpr::new(),
        };
        Ok(match decomposition.fold(&mut builder)? {
            Outcome::Attacks(root) => CutSetFamily::below(builder.exprs, root),
            Outcome::EmptyAttack => CutSetFamily {
                is_empty_attack: true,
                ..CutSetFamily::default()
            },
            Outcome::NoAttack => CutSetFamily::default(),
        })
    }

    /// Keeps only the expressions that `root` reaches, and compacts them in place.
    fn below(mut exprs: PerExpr<Expr>, root: ExprId) -> CutSetFamily {
        exprs.truncate(root.index() + 1);
        let mut is_reached: PerExpr<bool> = index_vec![false; exprs.len()];
        is_reached[root] = true;
        for (id, expr) in exprs.iter_enumerated().rev() {
            if is_reached[id]
                && let Some([first, second]) = expr.operands()
            {
                is_reached[first] = true;
                is_reached[second] = true;
            }
        }
        let mut renamed: PerExpr<ExprId> = index_vec![root; exprs.len()];
        let mut next = ExprId::new(0);
        for id in exprs.indices().filter(|&id| is_reached[id]) {
            let expr = exprs[id];
            exprs[next] = match expr.operands() {
                Some([first, second]) => expr.with_operands(renamed[first], renamed[second]),
                None => expr,
            };
            renamed[id] = next;
            next += 1;
        }
        exprs.truncate(next.index());
        CutSetFamily {
            exprs,
            is_empty_attack: false,
        }
    }

    fn root(&self) -> Option<ExprId> {
        self.exprs.indices().next_back()
    }

    /// Folds the expression. Each value is dropped after its last use, since it may be a long number or a whole front.
    fn fold<V, E>(
        &self,
        mut step: impl FnMut(Var) -> Result<V, E>,
        mut combine: impl FnMut(ExprId, &V, &V) -> Result<V, E>,
    ) -> Result<Option<V>, E> {
        let mut last_use: PerExpr<ExprId> = self.exprs.indices().collect();
        for (id, expr) in self.exprs.iter_enumerated() {
            if let Some([first, second]) = expr.operands() {
                last_use[first] = id;
                last_use[second] = id;
            }
        }
        let mut values: PerExpr<Option<V>> = PerExpr::with_capacity(self.exprs.len());
        for (id, &expr) in self.exprs.iter_enumerated() {
            match expr {
                Expr::Step(var) => {
                    values.push(Some(step(var)?));
                }
                Expr::Or(first, second) | Expr::And(first, second) | Expr::Then(first, second) => {
                    let value = match (&values[first], &values[second]) {
                        (Some(first), Some(second)) => Some(combine(id, first, second)?),
                        _ => None,
                    };
                    values.push(value);
                    for operand in [first, second] {
                        if last_use[operand] == id {
                            values[operand] = None;
                        }
                    }
                }
            }
        }
        Ok(values.pop().flatten())
    }

    pub(super) fn fold_algebra<A: Algebra>(
        &self,
        algebra: &mut A,
        step: impl FnMut(Var) -> Result<A::Value, Stop>,
    ) -> Result<Option<A::Value>, Stop> {
        self.fold(step, |id, first, second| match self.exprs[id] {
            Expr::Or(..) => algebra.or(first, second),
            Expr::Then(..) => algebra.then(first, second),
            Expr::And(..) | Expr::Step(_) => algebra.and(first, second),
        })
    }

    /// Each expression's value, where a union has the value that `or` gives.
    fn values(&self, metric: &Metric, or: impl Fn(f64, f64) -> f64) -> PerExpr<f64> {
        let mut values: PerExpr<f64> = PerExpr::with_capacity(self.exprs.len());
        for &expr in &self.exprs {
            let value = match expr {
                Expr::Step(var) => metric.value(var),
                Expr::Or(first, second) => or(values[first], values[second]),
                Expr::And(first, second) => metric.and(values[first], values[second]),
                Expr::Then(first, second) => metric.then(values[first], values[second]),
            };
            values.push(value);
        }
        values
    }

    /// `or` over the values of all attacks, in any semiring.
    pub fn total(&self, metric: &Metric) -> Outcome<f64> {
        match self.values(metric, |a, b| metric.or(a, b)).pop() {
            Some(total) => Outcome::Attacks(total),
            None if self.is_empty_attack => Outcome::EmptyAttack,
            None => Outcome::NoAttack,
        }
    }

    pub fn count(&self, budget: &Budget) -> Result<BigUint, Stop> {
        budget.begin("counting the attacks", "");
        // Most counts fit in 128 bits, which is much quicker.
        let saturating = |id: ExprId, a: &u128, b: &u128| {
            if self.exprs[id].is_union() {
                Ok(a.saturating_add(*b))
            } else {
                Ok(a.saturating_mul(*b))
            }
        };
        let small = self.fold(|_| Ok::<u128, Stop>(1), saturating)?;
        let small = small.unwrap_or(self.is_empty_attack.into());
        if small < u128::MAX {
            return Ok(small.into());
        }
        let exact = |id: ExprId, a: &BigUint, b: &BigUint| {
            budget.spend(5 + (a.bits() + b.bits()) as usize / 256)?;
            if self.exprs[id].is_union() {
                Ok(a + b)
            } else {
                Ok(a * b)
            }
        };
        let large = self.fold(|_| Ok::<BigUint, Stop>(1_u8.into()), exact)?;
        Ok(large.unwrap_or_default())
    }
}
