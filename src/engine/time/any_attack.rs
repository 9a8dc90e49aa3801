//! The probability that the quickest of all attacks is done in time.
//!
//! In `or(a, sand(b, c))`, the distribution functions of `b` and `c` are convolved, and at each time the `or` is then
//! an ordinary probability of two independent events.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::cdf::{Cdf, Timed};
use super::grid::{Grid, GridCdf};
use super::long_sum::{Keep, LongSum, Stage};
use super::sampling::Samples;
use crate::domain::Chance;
use crate::engine::decomposition::{Module, ModuleId};
use crate::engine::{Decisions, Solution, Stop, Var};

/// A static region of the decomposition, whose inputs are steps and dynamic modules.
struct Region {
    decisions: Decisions,
    inputs: Vec<ModuleId>,
    start: f64,
}

impl Region {
    fn new(timed: &Timed, id: ModuleId, starts: &IndexVec<ModuleId, f64>) -> Result<Region, Stop> {
        let decomposition = timed.decomposition.static_region(id);
        Ok(Region {
            decisions: Decisions::of(timed.engine, &decomposition)?,
            inputs: decomposition.vars().map(ModuleId::of).collect(),
            start: starts[id],
        })
    }

    /// Whether its probability is known at any time, without a grid.
    fn has_formula(&self, timed: &Timed) -> bool {
        self.inputs
            .iter()
            .all(|&id| timed.decomposition.var(id).is_some())
    }
}

struct Sequence {
    id: ModuleId,
    children: Vec<Region>,
    /// The earliest time of the outermost `sand` around it.
    outer_start: f64,
    /// The sum of the children that have a formula.
    long_sum: LongSum,
}

/// The distribution function of each `sand` that has been computed, and is still needed.
type Convolved = FxHashMap<ModuleId, GridCdf>;

pub(super) struct AnyAttack<'a> {
    timed: Timed<'a>,
    top: Region,
    /// Each `sand`, after those below it.
    sequences: Vec<Sequence>,
    simulated: FxHashMap<ModuleId, Samples>,
}

impl<'a> AnyAttack<'a> {
    pub fn new(timed: Timed<'a>) -> Result<AnyAttack<'a>, Stop> {
        let decomposition = timed.decomposition;
        let starts = timed.starts();
        let top = Region::new(&timed, decomposition.root(), &starts)?;
        let mut waiting: Vec<_> = top.inputs.iter().map(|&id| (id, starts[id])).collect();
        let mut sequences = Vec::new();
        let mut simulated = FxHashMap::default();
        while let Some((id, outer_start)) = waiting.pop() {
            if let Module::Prime(_) = decomposition.modules[id] {
                simulated.insert(id, timed.least_times(id)?);
            } else if decomposition.modules[id] == Module::Sand {
                let mut children = Vec::new();
                for &child in decomposition.children(id) {
                    let region = Region::new(&timed, child, &starts)?;
                    waiting.extend(region.inputs.iter().map(|&input| (input, outer_start)));
                    children.push(region);
                }
                sequences.push(Sequence {
                    id,
                    children,
                    outer_start,
                    long_sum: LongSum::default(),
                });
            }
        }
        sequences.reverse();
        Ok(AnyAttack {
            timed,
            top,
            sequences,
            simulated,
        })
    }

    pub fn cdf(&self, grid: &Grid) -> Result<Cdf<'_>, Stop> {
        let mut convolved = Convolved::default();
        for sequence in &self.sequences {
            let grid = grid.after(sequence.outer_start);
            let mut sum = self.long_sum(sequence, &grid)?;
            let has_long_sum = sum.is_some();
            for child in &sequence.children {
                if has_long_sum && child.has_formula(&self.timed) {
                    continue;
                }
                let next = self.tabulate(child, &mut convolved, &grid)?;
                sum = Some(match sum {
                    Some(sum) => grid.convolve(&sum, &next)?,
                    None => next,
                });
            }
            if let Some(sum) = sum {
                convolved.insert(sequence.id, sum);
            }
        }
        Ok(Cdf {
            convolved: convolved.values().cloned().collect(),
            series_error: grid.series_error(),
            at: Box::new(move |time| {
                self.timed.engine.budget.spend(self.top.decisions.len())?;
                Ok(Solution {
                    value: self.within(&self.top, &convolved, time),
                    steps: Vec::new(),
                })
            }),
        })
    }

    /// The sum of the children that have a formula, if a series gives it.
    fn long_sum(&self, sequence: &Sequence, grid: &Grid) -> Result<Option<GridCdf>, Stop> {
        let nothing = &Convolved::default();
        let mut stages = Vec::new();
        for child in &sequence.children {
            if child.has_formula(&self.timed) {
                stages.push(Stage {
                    start: child.start,
                    options: vec![Box::new(move |time| self.within(child, nothing, time))],
                    work: child.decisions.len(),
                });
            }
        }
        let sums = sequence.long_sum.tabulate(&stages, Keep::Leading, grid)?;
        Ok(sums.and_then(|mut sums| sums.pop()).map(|sum| sum.cdf))
    }

    fn within(&self, region: &Region, convolved: &Convolved, time: f64) -> f64 {
        let of_input = |input: Var| {
            let id = ModuleId::of(input);
            if let Some(step) = self.timed.decomposition.var(id) {
                return self.timed.duration(step).within(time);
            }
            if let Some(cdf) = convolved.get(&id) {
                return Chance::computed(cdf.within(time));
            }
            let samples = self.simulated.get(&id);
            Chance::computed(samples.map_or(f64::NAN, |samples| samples.within(time)))
        };
        region.decisions.probability(of_input).yes
    }

    /// Tabulates the region's distribution function, and frees those of its inputs.
    fn tabulate(
        &self,
        region: &Region,
        convolved: &mut Convolved,
        grid: &Grid,
    ) -> Result<GridCdf, Stop> {
        let mut delays = Vec::new();
        let mut inputs = Vec::new();
        for &id in &region.inputs {
            if let Some(step) = self.timed.decomposition.var(id)
                && let Some(delay) = self.timed.duration(step).distribution.fixed()
            {
                delays.push(delay);
            } else if let Some(samples) = self.simulated.get(&id) {
                delays.extend(samples.repeated());
            } else if let Some(cdf) = convolved.get(&id) {
                inputs.push(cdf);
            }
        }
        let within = |time| self.within(region, convolved, time);
        let cdf = grid.tabulate(
            region.start,
            &inputs,
            &delays,
            region.decisions.len(),
            within,
        )?;
        for id in &region.inputs {
            convolved.remove(id);
        }
        Ok(cdf)
    }
}
