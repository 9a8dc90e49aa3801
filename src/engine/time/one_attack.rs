//! The highest probability that one single attack is done in time.
//!
//! In the static top of the decomposition this is `max_probability`. Below a `sand`, the best attack depends on how
//! much time the other children leave: a fixed step of 5 minutes beats a random one only if 5 minutes are left. So
//! every attack is kept unless another dominates it stochastically.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cdf::{Cdf, Timed};
use super::grid::{Grid, GridCdf};
use super::long_sum::{Keep, LongSum, Stage, Within};
use super::simulation::SampledAttacks;
use crate::domain::Domain;
use crate::engine::algebra::{Algebra, Outcome};
use crate::engine::decomposition::{Decomposition, ModuleId};
use crate::engine::{CutSetFamily, Metric, Searching, Solution, Stop, Var, best};

/// A gate with more attacks than this, or more steps in one, is computed on the grid.
const SMALL_GATE: usize = 8;

/// Where the probability of an input of the static top comes from.
enum Source {
    Step(Var),
    Convolved { cut_sets: CutSetFamily, start: f64 },
    Simulated(SampledAttacks),
}

impl Source {
    fn of(timed: &Timed, id: ModuleId, start: f64) -> Result<Source, Stop> {
        if let Some(step) = timed.decomposition.var(id) {
            return Ok(Source::Step(step));
        }
        let below = timed.decomposition.region(id, |_| false);
        if below.has_ordered_prime() {
            return Ok(Source::Simulated(timed.sample_attacks(id, &below)?));
        }
        let cut_sets = CutSetFamily::of(timed.engine, &below, &[])?;
        Ok(Source::Convolved { cut_sets, start })
    }
}

#[derive(Clone)]
struct TimedAttack {
    cdf: GridCdf,
    steps: Vec<Var>,
}

/// Attacks whose distribution functions cross each other.
type Undominated = Vec<TimedAttack>;

/// The attacks on a step or a small static gate. Each has a formula: the product of its steps' probabilities.
type Listed = Rc<[Vec<Var>]>;

#[derive(Clone)]
enum Link {
    Listed(Listed),
    Tabulated(Rc<Undominated>),
}

/// Modules in sequence. Their sum is computed lazily, so that a long sequence can use a Fourier series.
#[derive(Clone)]
struct Chain {
    links: Vec<Link>,
    sum: OnceCell<Undominated>,
}

impl Chain {
    fn of(links: Vec<Link>) -> Chain {
        Chain {
            links,
            sum: OnceCell::new(),
        }
    }

    fn listed(&self) -> Option<&Listed> {
        match &self.links[..] {
            [Link::Listed(attacks)] => Some(attacks),
            _ => None,
        }
    }
}

type LongSums = RefCell<FxHashMap<(Vec<Listed>, Keep), LongSum>>;

pub(super) struct OneAttack<'a> {
    timed: Timed<'a>,
    top: Decomposition,
    /// For each input of `top`, in ascending order.
    sources: Vec<(Var, Source)>,
    likeliest: Arc<Domain>,
    long_sums: LongSums,
}

impl<'a> OneAttack<'a> {
    pub fn new(timed: Timed<'a>) -> Result<OneAttack<'a>, Stop> {
        let top = timed
            .decomposition
            .static_region(timed.decomposition.root());
        let starts = timed.starts();
        let mut sources = Vec::new();
        for input in top.vars() {
            let id = ModuleId::of(input);
            sources.push((input, Source::of(&timed, id, starts[id])?));
        }
        sources.sort_by_key(|&(input, _)| input);
        Ok(OneAttack {
            timed,
            top,
            sources,
            likeliest: Arc::new(Domain::likeliest()),
            long_sums: LongSums::default(),
        })
    }

    pub fn cdf(&self, grid: &Grid) -> Result<Cdf<'_>, Stop> {
        let mut undominated = Vec::new();
        for (_, source) in &self.sources {
            undominated.push(match source {
                Source::Convolved { cut_sets, start } => {
                    self.convolve(cut_sets, &grid.after(*start))?
                }
                Source::Step(_) | Source::Simulated(_) => Undominated::new(),
            });
        }
        let attacks = undominated.iter().flatten();
        Ok(Cdf {
            convolved: attacks.map(|attack| attack.cdf.clone()).collect(),
            series_error: grid.series_error(),
            at: Box::new(move |time| self.likeliest(&undominated, time)),
        })
    }

    fn convolve(&self, cut_sets: &CutSetFamily, grid: &Grid) -> Result<Undominated, Stop> {
        let step = |var: Var| Ok(Chain::of(vec![Link::Listed([vec![var]].into())]));
        let mut dominance = Dominance {
            timed: self.timed,
            grid,
            long_sums: &self.long_sums,
        };
        match cut_sets.fold_algebra(&mut dominance, step)? {
            Some(chain) => dominance.add_up(&chain.links, Keep::Leading),
            None => Ok(Undominated::new()),
        }
    }

    fn likeliest(&self, undominated: &[Undominated], time: f64) -> Result<Solution, Stop> {
        let mut choices = Vec::with_capacity(self.sources.len());
        let mut chances = vec![0.0; self.timed.decomposition.modules.len()];
        for ((input, source), attacks) in self.sources.iter().zip(undominated) {
            let choice = self.likeliest_of(source, attacks, time);
            chances[input.index()] = choice.value;
            choices.push(choice);
        }
        let engine = self.timed.engine;
        engine.budget.spend(10 * chances.len())?;
        let metric = Metric::new(self.likeliest.clone(), chances);
        let found = best(engine, &self.top, &metric, None, Searching::Freely)?;
        let Outcome::Attacks(Solution {
            value,
            steps: inputs,
        }) = found.outcome
        else {
            return Ok(Solution::default());
        };
        let mut steps = Vec::new();
        for chosen in inputs {
            if let Ok(at) = self
                .sources
                .binary_search_by_key(&chosen, |&(input, _)| input)
            {
                steps.extend(&choices[at].steps);
            }
        }
        steps.sort_unstable();
        Ok(Solution { value, steps })
    }

    fn likeliest_of(&self, source: &Source, attacks: &Undominated, time: f64) -> Solution {
        match source {
            Source::Step(var) => Solution {
                value: self.timed.duration(*var).within(time).yes,
                steps: vec![*var],
            },
            Source::Simulated(sampled) => sampled.likeliest(time),
            Source::Convolved { .. } => {
                let chances = attacks
                    .iter()
                    .map(|attack| (attack, attack.cdf.within(time)));
                match chances.min_by(|(_, a), (_, b)| b.total_cmp(a)) {
                    Some((attack, value)) => Solution {
                        value,
                        steps: attack.steps.clone(),
                    },
                    None => Solution::default(),
                }
            }
        }
    }
}

/// Keeps the attacks that no other dominates stochastically.
struct Dominance<'a> {
    timed: Timed<'a>,
    grid: &'a Grid,
    long_sums: &'a LongSums,
}

impl Dominance<'_> {
    fn start(&self, steps: &[Var]) -> f64 {
        let starts = steps.iter().map(|&var| self.timed.duration(var).earliest());
        starts.fold(f64::INFINITY, f64::min)
    }

    fn all_within(&self, steps: &[Var], time: f64) -> f64 {
        let durations = steps.iter().map(|&var| self.timed.duration(var));
        durations.map(|own| own.within(time).yes).product()
    }

    fn tabulate(&self, attacks: &Listed) -> Result<Undominated, Stop> {
        let mut kept = Undominated::new();
        for steps in attacks.iter().cloned() {
            let mut delays = Vec::new();
            for &var in &steps {
                delays.extend(self.timed.duration(var).distribution.fixed());
            }
            let within = |time| self.all_within(&steps, time);
            let start = self.start(&steps);
            let work = 5 * steps.len();
            let cdf = self.grid.tabulate(start, &[], &delays, work, within)?;
            self.offer(&mut kept, TimedAttack { cdf, steps })?;
        }
        Ok(kept)
    }

    fn sum<'c>(&self, chain: &'c Chain) -> Result<&'c Undominated, Stop> {
        if let [Link::Tabulated(attacks)] = &chain.links[..] {
            return Ok(attacks);
        }
        if let Some(sum) = chain.sum.get() {
            return Ok(sum);
        }
        let sum = self.add_up(&chain.links, Keep::Undominated)?;
        Ok(chain.sum.get_or_init(|| sum))
    }

    fn add_up(&self, links: &[Link], keep: Keep) -> Result<Undominated, Stop> {
        let mut sum = self.long_sum(links, keep)?;
        let has_long_sum = sum.is_some();
        for link in links {
            let next = match link {
                Link::Listed(_) if has_long_sum => continue,
                Link::Listed(attacks) => self.tabulate(attacks)?,
                Link::Tabulated(attacks) => attacks.to_vec(),
            };
            sum = Some(match sum {
                Some(sum) => self.join(&sum, &next, |a, b| self.grid.convolve(a, b))?,
                None => next,
            });
        }
        Ok(sum.unwrap_or_default())
    }

    /// The sum of the listed links, if a series gives it.
    fn long_sum(&self, links: &[Link], mut keep: Keep) -> Result<Option<Undominated>, Stop> {
        let mut listed = Vec::new();
        for link in links {
            match link {
                Link::Listed(attacks) => listed.push(attacks.clone()),
                Link::Tabulated(_) => keep = Keep::Undominated,
            }
        }
        let stages: Vec<Stage> = listed.iter().map(|attacks| self.stage(attacks)).collect();
        let mut long_sums = self.long_sums.borrow_mut();
        let long_sum = long_sums.entry((listed.clone(), keep)).or_default();
        let Some(sums) = long_sum.tabulate(&stages, keep, self.grid)? else {
            return Ok(None);
        };
        let mut kept = Undominated::new();
        for sum in sums {
            let mut steps = Vec::new();
            for (attacks, &option) in listed.iter().zip(&sum.options) {
                steps.extend(&attacks[option]);
            }
            kept.push(TimedAttack {
                cdf: sum.cdf,
                steps,
            });
        }
        Ok(Some(kept))
    }

    fn stage<'s>(&'s self, attacks: &'s Listed) -> Stage<'s> {
        let mut start = f64::INFINITY;
        let mut options: Vec<Within> = Vec::new();
        for steps in attacks.iter() {
            start = start.min(self.start(steps));
            options.push(Box::new(move |time| self.all_within(steps, time)));
        }
        Stage {
            start,
            options,
            work: SMALL_GATE,
        }
    }

    fn offer(&self, kept: &mut Undominated, new: TimedAttack) -> Result<(), Stop> {
        let grid = self.grid;
        grid.budget
            .spend(grid.cells * kept.len() + new.steps.len())?;
        if !kept.iter().any(|old| grid.is_no_later(&old.cdf, &new.cdf)) {
            kept.retain(|old| !grid.is_no_later(&new.cdf, &old.cdf));
            kept.push(new);
        }
        Ok(())
    }

    fn join(
        &self,
        first: &Undominated,
        second: &Undominated,
        combine: impl Fn(&GridCdf, &GridCdf) -> Result<GridCdf, Stop>,
    ) -> Result<Undominated, Stop> {
        let mut kept = Undominated::new();
        for a in first {
            for b in second {
                let cdf = combine(&a.cdf, &b.cdf)?;
                let steps = [&a.steps[..], &b.steps].concat();
                self.offer(&mut kept, TimedAttack { cdf, steps })?;
            }
        }
        Ok(kept)
    }
}

/// Combines every attack of one list with every attack of the other. `None` if the result exceeds `SMALL_GATE`.
fn both_listed(first: &Listed, second: &Listed) -> Option<Listed> {
    let mut attacks = Vec::new();
    for a in first.iter() {
        for b in second.iter() {
            if attacks.len() == SMALL_GATE || a.len() + b.len() > SMALL_GATE {
                return None;
            }
            attacks.push([&a[..], b].concat());
        }
    }
    Some(attacks.into())
}

impl Algebra for Dominance<'_> {
    type Value = Chain;

    fn or(&mut self, first: &Chain, second: &Chain) -> Result<Chain, Stop> {
        if let (Some(a), Some(b)) = (first.listed(), second.listed())
            && a.len() + b.len() <= SMALL_GATE
        {
            let either = [&a[..], b].concat();
            return Ok(Chain::of(vec![Link::Listed(either.into())]));
        }
        let mut kept = self.sum(first)?.clone();
        for attack in self.sum(second)? {
            self.offer(&mut kept, attack.clone())?;
        }
        Ok(Chain::of(vec![Link::Tabulated(kept.into())]))
    }

    fn and(&mut self, first: &Chain, second: &Chain) -> Result<Chain, Stop> {
        if let (Some(a), Some(b)) = (first.listed(), second.listed())
            && let Some(both) = both_listed(a, b)
        {
            return Ok(Chain::of(vec![Link::Listed(both)]));
        }
        let kept = self.join(self.sum(first)?, self.sum(second)?, |a, b| {
            let both = |time| a.within(time) * b.within(time);
            self.grid
                .tabulate(a.start.min(b.start), &[a, b], &[], 2, both)
        })?;
        Ok(Chain::of(vec![Link::Tabulated(kept.into())]))
    }

    fn then(&mut self, first: &Chain, second: &Chain) -> Result<Chain, Stop> {
        let links = [&first.links[..], &second.links].concat();
        self.grid.budget.spend(links.len())?;
        Ok(Chain::of(links))
    }
}
