//! The best attack under one metric, module by module.
//!
//! A parent only needs each module's best attack. In `and(x, m)`, where `m` is a prime module, a BDD or a search finds
//! the best attack on `m` alone, and then `x` is added.

use index_vec::IndexVec;

use super::algebra::{Algebra, ModuleAlgebra, Outcome};
use super::bound::best_case_bound;
use super::diagram::{Diagram, Form};
use super::order::Routes;
use super::trace::{Trace, Traces};
use super::var::ByVar;
use super::{
    Circuit, CutSetFamily, Decomposition, Engine, Metric, Order, Search, Solution, Stop, Top, Var,
    Winner, run_portfolio,
};
use crate::domain::Operator;

#[derive(Debug)]
pub(crate) struct Best {
    pub outcome: Outcome<Solution>,
    /// Whether any prime module was solved by search.
    pub was_searched: bool,
    /// Whether any was solved by listing its attacks.
    pub was_listed: bool,
}

/// Which prime modules may be searched.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Searching {
    /// All of them, in a portfolio with the BDD.
    Freely,
    /// Like `Freely`, but the search stops at the first attack that is at least as good as this value.
    Until(f64),
    /// Only those that no diagram can solve.
    WhereNeeded,
}

/// The best attack without the step `banned`, in a semiring whose `or` picks an operand.
pub(crate) fn best(
    engine: &Engine,
    decomposition: &Decomposition,
    metric: &Metric,
    banned: Option<Var>,
    searching: Searching,
) -> Result<Best, Stop> {
    let mut solver = Solver {
        engine,
        algebra: BestAlgebra::new(metric),
        banned,
        searching,
        top_prime: decomposition.top_prime(),
        was_searched: false,
        was_listed: false,
        stop: None,
        known: Vec::new(),
    };
    let outcome = decomposition.fold(&mut solver)?;
    let outcome = outcome.map(|best| solver.algebra.solution(best));
    if let Some(stop) = solver.stop {
        let incumbent = outcome.attacks().map(|guess| guess.steps);
        let bound = best_case_bound(decomposition, metric, banned, solver.known);
        return Err(Stop {
            incumbent,
            bound,
            ..stop
        });
    }
    Ok(Best {
        outcome,
        was_searched: solver.was_searched,
        was_listed: solver.was_listed,
    })
}

/// An attack, with its value.
#[derive(Clone, Copy)]
struct Candidate {
    value: f64,
    trace: Trace,
}

impl Candidate {
    fn step(metric: &Metric, var: Var) -> Candidate {
        Candidate {
            value: metric.value(var),
            trace: Trace::step(var),
        }
    }
}

/// Keeps the better of two attacks. A tie goes to the first operand, which in a BDD is the branch without the step. So
/// the result is minimal even though the BDD also contains non-minimal sets.
struct BestAlgebra<'a> {
    metric: &'a Metric,
    traces: Traces,
}

impl BestAlgebra<'_> {
    fn new(metric: &Metric) -> BestAlgebra<'_> {
        BestAlgebra {
            metric,
            traces: Traces::default(),
        }
    }

    fn solution(&self, best: Candidate) -> Solution {
        Solution {
            value: best.value,
            steps: self.traces.steps(best.trace),
        }
    }
}

impl Algebra for BestAlgebra<'_> {
    type Value = Candidate;

    fn or(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        if self.metric.is_better(second.value, first.value) {
            Ok(*second)
        } else {
            Ok(*first)
        }
    }

    fn and(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        Ok(Candidate {
            value: self.metric.and(first.value, second.value),
            trace: self.traces.join_freely(first.trace, second.trace),
        })
    }

    fn then(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        Ok(Candidate {
            value: self.metric.then(first.value, second.value),
            trace: self.traces.join_freely(first.trace, second.trace),
        })
    }
}

struct Solver<'a> {
    engine: &'a Engine,
    algebra: BestAlgebra<'a>,
    banned: Option<Var>,
    searching: Searching,
    /// The prime module whose value is the goal's, if there is one.
    top_prime: Option<&'a Circuit>,
    was_searched: bool,
    was_listed: bool,
    /// After a limit is reached, the remaining prime modules get a greedy attack, so that there is something to show.
    stop: Option<Stop>,
    /// The best value of each solved prime module, followed by the bound for the one that reached the limit.
    known: Vec<Option<f64>>,
}

impl Algebra for Solver<'_> {
    type Value = Candidate;

    fn or(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        self.algebra.or(first, second)
    }

    fn and(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        self.algebra.and(first, second)
    }

    fn then(&mut self, first: &Candidate, second: &Candidate) -> Result<Candidate, Stop> {
        self.algebra.then(first, second)
    }

    /// The best choice of children is that of the best children.
    fn at_least(
        &mut self,
        threshold: usize,
        mut children: Vec<Candidate>,
    ) -> Result<Option<Candidate>, Stop> {
        let metric = self.algebra.metric;
        children.sort_by(|a, b| metric.rank(a.value).total_cmp(&metric.rank(b.value)));
        let mut joined = children[0];
        for child in &children[1..threshold] {
            joined = self.and(&joined, child)?;
        }
        Ok(Some(joined))
    }
}

impl ModuleAlgebra for Solver<'_> {
    fn input(&mut self, var: Var) -> Result<Option<Candidate>, Stop> {
        if self.banned == Some(var) {
            return Ok(None);
        }
        Ok(Some(Candidate::step(self.algebra.metric, var)))
    }

    fn prime(
        &mut self,
        prime: &Circuit,
        inputs: &ByVar<Option<Candidate>>,
    ) -> Result<Option<Candidate>, Stop> {
        let values = inputs.iter().map(|input| input.map(|best| best.value));
        let (metric, banned) = self.algebra.metric.for_module(values);
        let Some(Solution { value, steps }) = self.solve_or_guess(prime, &metric, &banned) else {
            return Ok(None);
        };
        let chosen = steps.into_iter().filter_map(|input| inputs[input]);
        let traces = chosen.map(|input| input.trace);
        let trace = traces.reduce(|a, b| self.algebra.traces.join_freely(a, b));
        Ok(trace.map(|trace| Candidate { value, trace }))
    }
}

impl Solver<'_> {
    fn solve_or_guess(
        &mut self,
        prime: &Circuit,
        metric: &Metric,
        banned: &[Var],
    ) -> Option<Solution> {
        let mut incumbent = None;
        if self.stop.is_none() {
            match self.solve(prime, metric, banned) {
                Ok(solution) => {
                    self.known.push(solution.as_ref().map(|best| best.value));
                    return solution;
                }
                Err(mut stop) => {
                    incumbent = stop.incumbent.take();
                    self.known.extend(stop.bound.map(Some));
                    self.stop = Some(stop);
                }
            }
        }
        let steps = incumbent.or_else(|| prime.greedy_attack(metric, banned))?;
        let value = Order::of(prime, &self.engine.budget).value(&steps, metric)?;
        Some(Solution { value, steps })
    }

    fn solve(
        &mut self,
        prime: &Circuit,
        metric: &Metric,
        banned: &[Var],
    ) -> Result<Option<Solution>, Stop> {
        let engine = self.engine;
        let properties = metric.properties();
        let is_ordered = properties.is_ordered && prime.has_order();
        if is_ordered && prime.is_ordered_by_routes() {
            self.was_searched = true;
            return by_routes(engine, prime, metric, banned);
        }
        let may_search = self.searching != Searching::WhereNeeded && properties.is_searchable();
        if may_search && properties.and_picks_worse && prime.is_cyclic() && !prime.is_dual() {
            // Counting a step twice changes nothing, so the greedy attack is the best.
            self.was_searched = true;
            return Ok(prime.greedy_attack(metric, banned).and_then(|steps| {
                let value = Order::default().value(&steps, metric)?;
                Some(Solution { value, steps })
            }));
        }
        if is_ordered && !properties.is_searchable() {
            self.was_listed = true;
            return by_listing(engine, prime, metric, banned);
        }
        let form = if properties.is_absorbing {
            Form::Bdd
        } else {
            Form::Zdd
        };
        let is_top = self.top_prime.is_some_and(|top| std::ptr::eq(top, prime));
        let target = match self.searching {
            Searching::Until(value) if is_top => Some(value),
            _ => None,
        };
        let search = Search::new(engine, prime, banned, &[], Top::new(metric.clone(), 1))
            .with_target(target);
        let winner = if is_ordered {
            Winner::Search(search.finish()?)
        } else {
            let by_diagram = |node_limit| engine.diagram(prime, form, node_limit);
            run_portfolio(
                by_diagram,
                may_search.then_some(search),
                prime.vars().count(),
            )?
        };
        match winner {
            Winner::Search(top) => {
                self.was_searched = true;
                Ok(top.into_best())
            }
            Winner::Diagram(diagram) => {
                let mut solution = by_folding(engine, prime, &diagram, metric, banned)?;
                // Rounding in an expression can make a set look better than its own subset.
                if form == Form::Bdd
                    && matches!(metric.domain.and, Operator::Expression(_))
                    && let Some(solution) = &mut solution
                {
                    let chosen = prime.gates_of(&solution.steps);
                    solution.steps = prime.minimise(&prime.graph.reversed(), &chosen);
                }
                Ok(solution)
            }
        }
    }
}

fn by_routes(
    engine: &Engine,
    prime: &Circuit,
    metric: &Metric,
    banned: &[Var],
) -> Result<Option<Solution>, Stop> {
    engine.budget.begin("searching for the fastest route", "");
    let fastest = Routes::of(prime, &engine.budget).fastest_attack(metric, banned);
    match engine.budget.check_deferred() {
        Ok(()) => Ok(fastest),
        Err(stop) => Err(Stop {
            incumbent: fastest.map(|attack| attack.steps),
            ..stop
        }),
    }
}

fn by_listing(
    engine: &Engine,
    prime: &Circuit,
    metric: &Metric,
    banned: &[Var],
) -> Result<Option<Solution>, Stop> {
    let unordered = Decomposition::of(&prime.assign(|_| None));
    let cut_sets = CutSetFamily::of(engine, &unordered, banned)?;
    let mut top = Top::new(metric.clone(), 1);
    cut_sets.list_into(engine, &Order::of(prime, &engine.budget), &[], &mut top)?;
    Ok(top.into_best())
}

fn by_folding(
    engine: &Engine,
    prime: &Circuit,
    diagram: &Diagram,
    metric: &Metric,
    banned: &[Var],
) -> Result<Option<Solution>, Stop> {
    let mut inputs: IndexVec<Var, Option<Candidate>> = IndexVec::new();
    for input in (0..prime.vars().count()).map(Var::new) {
        let is_usable = !input.is_in(banned);
        inputs.push(is_usable.then(|| Candidate::step(metric, input)));
    }
    let mut algebra = BestAlgebra::new(metric);
    let best = diagram.fold(engine, &mut algebra, &inputs)?;
    Ok(best.map(|best| algebra.solution(best)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{
        attack_values, cost, engine, minimal_attacks, small_circuits, small_sequences, time,
    };

    #[test]
    fn the_best_attack_is_minimal_and_has_the_least_value() {
        let engine = engine();
        for (circuits, metric) in [(small_circuits(), cost()), (small_sequences(), time())] {
            for circuit in circuits {
                let found = best(
                    &engine,
                    &Decomposition::of(&circuit),
                    &metric,
                    None,
                    Searching::Freely,
                );
                let solution = found.unwrap().outcome.attacks().unwrap();
                assert_eq!(
                    solution.value,
                    attack_values(&circuit, &metric)[0],
                    "{circuit:?}"
                );
                assert!(minimal_attacks(&circuit).contains(&solution.steps));
            }
        }
    }
}
