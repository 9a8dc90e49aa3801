//! The chance that the quickest of all attacks is done in time.

use rustc_hash::FxHashMap;

use super::curve::{Curve, Grid};
use super::simulation::Samples;
use super::{Law, Question, Timed};
use crate::domain::Distribution;
use crate::engine::plan::Part;
use crate::engine::{Decisions, Stop};

/// A static part of the plan, whose inputs are steps and dynamic parts, by their ids in the plan.
struct Region {
    decisions: Decisions,
    inputs: Vec<u32>,
}

pub(super) struct AnyAttack<'a> {
    timed: Timed<'a>,
    top: Region,
    /// Each `sand`, after those below it, with the region of each child.
    sequences: Vec<(u32, Vec<Region>)>,
    simulated: FxHashMap<u32, Samples>,
}

impl<'a> AnyAttack<'a> {
    pub fn new(timed: Timed<'a>) -> Result<AnyAttack<'a>, Stop> {
        let Timed { engine, plan, .. } = timed;
        let region = |id: u32| {
            let region = plan.static_region(id);
            Ok(Region { decisions: Decisions::of(engine, &region)?, inputs: region.vars().collect() })
        };
        let top = region(plan.root())?;
        let (mut waiting, mut sequences, mut simulated) = (top.inputs.clone(), Vec::new(), FxHashMap::default());
        while let Some(id) = waiting.pop() {
            match plan.part(id) {
                (Part::Sand, children) => {
                    let regions = children.iter().map(|&child| region(child)).collect::<Result<Vec<Region>, Stop>>()?;
                    waiting.extend(regions.iter().flat_map(|region| &region.inputs));
                    sequences.push((id, regions));
                }
                (Part::Knot(_), _) => drop(simulated.insert(id, timed.least_times(id)?)),
                _ => {}
            }
        }
        sequences.reverse();
        Ok(AnyAttack { timed, top, sequences, simulated })
    }

    fn duration(&self, id: u32) -> Option<Distribution> {
        if let (Part::Input(var), _) = self.timed.plan.part(id) {
            Some(self.timed.durations[var as usize])
        } else {
            None
        }
    }

    fn within(&self, region: &Region, curves: &FxHashMap<u32, Curve>, time: f64) -> f64 {
        region.decisions.probability(|id| {
            let otherwise = || {
                curves.get(&id).map(|curve| curve.within(time)).or_else(|| Some(self.simulated.get(&id)?.within(time)))
            };
            let chance = self.duration(id).map(|duration| duration.within(time)).or_else(otherwise).unwrap_or(f64::NAN);
            (chance, 1.0 - chance)
        })
    }

    /// The region's curve. It uses up the curves of its inputs.
    fn curve(&self, region: &Region, curves: &mut FxHashMap<u32, Curve>, grid: &Grid) -> Result<Curve, Stop> {
        let mut suspects: Vec<f64> = Vec::new();
        for id in &region.inputs {
            suspects.extend(self.duration(*id).and_then(Distribution::fixed));
            suspects.extend(curves.get(id).into_iter().flat_map(Curve::jump_times));
            suspects.extend(self.simulated.get(id).into_iter().flat_map(Samples::repeated));
        }
        let curve = grid.trace(suspects.into_iter(), region.decisions.len(), |time| self.within(region, curves, time));
        region.inputs.iter().for_each(|id| drop(curves.remove(id)));
        curve
    }
}

impl Question for AnyAttack<'_> {
    fn law(&self, grid: &Grid) -> Result<Law<'_>, Stop> {
        let mut curves = FxHashMap::default();
        for (id, regions) in &self.sequences {
            let mut sum: Option<Curve> = None;
            for region in regions {
                let next = self.curve(region, &mut curves, grid)?;
                sum = Some(if let Some(sum) = sum { grid.convolve(&sum, &next)? } else { next });
            }
            curves.extend(sum.map(|sum| (*id, sum)));
        }
        let budget = grid.budget.clone();
        Ok(Box::new(move |time| {
            budget.spend(self.top.decisions.len()).map(|()| (self.within(&self.top, &curves, time), Vec::new()))
        }))
    }
}
