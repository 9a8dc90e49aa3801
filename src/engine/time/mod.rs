//! The chance of reaching the goal within a time, when each step takes a random time.
//!
//! Above its `sand` gates a plan is static, and its chance at any moment follows exactly from those of its inputs.
//! A `sand` needs the whole curves of its children, and convolves them. A knot that a `sand` runs through has no
//! formula, so it alone is simulated.

mod any_attack;
mod curve;
mod one_attack;
mod simulation;

use self::any_attack::AnyAttack;
use self::curve::{Curve, Grid};
use self::one_attack::OneAttack;
pub(crate) use self::simulation::Simulation;
use super::plan::{Part, Plan};
use super::{Circuit, Engine, Stop, Var};
use crate::domain::Distribution;

/// A curve is given at this many equal steps. Every grid is a multiple of it.
const PLOTTED_STEPS: usize = 50;
const FIRST_GRID: usize = 8 * PLOTTED_STEPS;
const FINEST_GRID: usize = PLOTTED_STEPS << 14;
/// Grids are refined until the error bound is below this.
const WANTED_ERROR: f64 = 9e-7;
/// Next to a simulation's own error, this is as good.
const WANTED_ERROR_WITH_SAMPLES: f64 = 2e-5;
const QUANTILE_PRECISION: f64 = 1e-5;
/// Two grids that agree on a quantile are believed unless they leave more chance than this unresolved around it.
const UNRESOLVED_WHEN_SETTLED: f64 = 1e-2;
const ROUNDING_ERROR: f64 = 1e-12;

/// A chance, with the attack that has it if the question is about single attacks.
pub(crate) type Chance = (f64, Vec<Var>);

/// The chance as a function of time, up to some horizon.
struct Law<'a> {
    chance: Box<dyn Fn(f64) -> Result<Chance, Stop> + 'a>,
    /// The convolved curves that it is read from.
    curves: Vec<Curve>,
}

impl Law<'_> {
    fn at(&self, time: f64) -> Result<Chance, Stop> {
        (self.chance)(time)
    }

    /// The first time, up to `horizon`, at which the chance is `wanted`.
    fn reaches(&self, wanted: f64, horizon: f64) -> Result<f64, Stop> {
        let (mut early, mut late) = (0.0, horizon);
        for _ in 0..56 {
            let middle = late.midpoint(early);
            *(if self.at(middle)?.0 >= wanted { &mut late } else { &mut early }) = middle;
        }
        Ok(late)
    }
}

/// One of the two questions: any attack at all, or the best single one.
trait Question {
    fn law(&self, grid: &Grid) -> Result<Law<'_>, Stop>;
}

/// What a question is about.
#[derive(Clone, Copy)]
pub(crate) struct Timed<'a> {
    pub engine: &'a Engine,
    pub circuit: &'a Circuit,
    pub plan: &'a Plan,
    /// By variable.
    pub durations: &'a [Distribution],
    pub simulation: Simulation,
}

pub(crate) struct Forecast<'a> {
    timed: Timed<'a>,
    question: Box<dyn Question + 'a>,
}

/// The chance over time.
#[derive(Debug, Clone)]
pub(crate) struct Course {
    pub points: Vec<(f64, f64)>,
    /// When the chance reaches 50% and 90%. Infinite if it never does.
    pub median: f64,
    pub ninetieth: f64,
    /// Of the chances; none if they are exact.
    pub error: Option<f64>,
}

impl Plan {
    /// Whether the part's time is not just the least or greatest of its children's.
    fn is_dynamic(&self, id: u32) -> bool {
        match self.part(id).0 {
            Part::Knot(knot) => self.knots[knot as usize].has_order(),
            part => part == Part::Sand,
        }
    }

    /// The static top of the part `id`, down to inputs and dynamic parts, whose ids become its variables.
    fn static_region(&self, id: u32) -> Plan {
        self.region(id, |part| self.is_dynamic(part) || matches!(self.part(part).0, Part::Input(_)))
    }
}

impl Timed<'_> {
    /// For each part, a time that it does not beat, and that nothing which it needs whole curves of starts before.
    fn starts(&self) -> Vec<f64> {
        let mut starts: Vec<f64> = Vec::with_capacity(self.plan.parts.len());
        for id in self.plan.ids() {
            let (part, children) = self.plan.part(id);
            let children = children.iter().map(|&child| starts[child as usize]);
            starts.push(match part {
                Part::Input(var) => self.durations[var as usize].earliest(),
                Part::Sand => children.sum(),
                _ => children.reduce(f64::min).unwrap_or(0.0),
            });
        }
        starts
    }
}

impl<'a> Forecast<'a> {
    /// The plan must not be constant.
    pub fn new(timed: Timed<'a>, is_one_attack: bool) -> Result<Forecast<'a>, Stop> {
        let question: Box<dyn Question> =
            if is_one_attack { Box::new(OneAttack::new(timed)?) } else { Box::new(AnyAttack::new(timed)?) };
        Ok(Forecast { timed, question })
    }

    pub fn is_convolved(&self) -> bool {
        self.timed.plan.parts.contains(&Part::Sand)
    }

    pub fn is_simulated(&self) -> bool {
        self.timed.plan.has_ordered_knot()
    }

    /// The chance within `time`, and its error unless it is exact.
    pub fn at(&self, time: f64) -> Result<(Chance, Option<f64>), Stop> {
        let (law, error) = self.refined(if time > 0.0 { time } else { 1.0 }, &[time])?;
        let chance = law.at(time)?;
        let error = self.error(error, chance.0);
        Ok((chance, error))
    }

    fn error(&self, of_grid: f64, chance: f64) -> Option<f64> {
        let of_samples = if self.is_simulated() { self.timed.simulation.half_width(chance) } else { 0.0 };
        (self.is_simulated() || self.is_convolved()).then_some(of_grid + of_samples + ROUNDING_ERROR)
    }

    /// The law on a grid that is fine enough at `times`, and a bound on its error there.
    ///
    /// Halving the cells at least halves the error, and quarters it for smooth curves. So the error is at most the
    /// last change; twice that, and no less than the change before suggests, guards against a lucky agreement.
    /// Grids that are all too coarse for a narrow distribution agree as well, so what they leave unresolved counts too.
    fn refined(&self, horizon: f64, times: &[f64]) -> Result<(Law<'_>, f64), Stop> {
        let wanted = if self.is_simulated() { WANTED_ERROR_WITH_SAMPLES } else { WANTED_ERROR };
        let (mut cells, mut last_change) = (FIRST_GRID, f64::INFINITY);
        let mut before = vec![(f64::INFINITY, 0.0); times.len()];
        loop {
            let law = self.question.law(&Grid::new(self.timed.engine, horizon, cells)?)?;
            if !self.is_convolved() {
                return Ok((law, 0.0));
            }
            let (mut change, mut unresolved) = (0.0_f64, 0.0_f64);
            for (&time, before) in times.iter().zip(&mut before) {
                let (chance, bend) = (law.at(time)?.0, self.unresolved(&law, time));
                change = change.max((chance - before.0).abs());
                // The share that shrinks with the square of the cell is just the curve's shape.
                unresolved = unresolved.max((4.0 * bend - before.1) / 3.0);
                *before = (chance, if bend.is_finite() { bend } else { 0.0 });
            }
            let bound = (2.0 * change.max(last_change / 4.0)).max(unresolved).min(1.0);
            if bound <= wanted || cells >= FINEST_GRID {
                return Ok((law, bound));
            }
            (cells, last_change) = (2 * cells, change);
        }
    }

    /// Samples make a curve ragged at any grid, but that is within their own error.
    fn unresolved(&self, law: &Law, time: f64) -> f64 {
        let noise = if self.is_simulated() { self.timed.simulation.half_width(0.5) / 2.0 } else { 0.0 };
        law.curves.iter().map(|curve| curve.unresolved(time)).filter(|&chance| chance > noise).fold(0.0, f64::max)
    }

    pub fn course(&self) -> Result<Course, Stop> {
        let Timed { circuit, durations, .. } = self.timed;
        let is_finite = |var: Var| durations[var as usize] != Distribution::Fixed(f64::INFINITY);
        if !circuit.holds(is_finite) {
            return Ok(Course::flat(0.0));
        }
        let typical = circuit
            .vars()
            .filter(|&var| is_finite(var))
            .map(|var| durations[var as usize].typical())
            .fold(0.0, f64::max);
        let start = if typical > 0.0 { typical.min(1e300) } else { 1.0 };
        let nearly_all = self.rough_quantile(0.99, start, FIRST_GRID)?;
        let horizon = round_up(if nearly_all > 0.0 { nearly_all.min(1e300) } else { start });
        let times: Vec<f64> = (0..=PLOTTED_STEPS).map(|step| horizon * step as f64 / PLOTTED_STEPS as f64).collect();
        let (law, error) = self.refined(horizon, &times)?;
        let points = times.into_iter().map(|time| Ok((time, law.at(time)?.0))).collect::<Result<_, Stop>>()?;
        Ok(Course {
            points,
            median: self.quantile(0.5, horizon)?,
            ninetieth: self.quantile(0.9, horizon)?,
            error: self.error(error, 0.5),
        })
    }

    /// The first time at which the chance is `wanted`, on grids that close in on it until they resolve it.
    fn quantile(&self, wanted: f64, horizon: f64) -> Result<f64, Stop> {
        let mut time = self.rough_quantile(wanted, horizon, 8 * FIRST_GRID)?;
        if !self.is_convolved() || time == 0.0 || time.is_infinite() {
            return Ok(time);
        }
        let mut horizon = 1.1 * time;
        for cells in [32 * FIRST_GRID, 64 * FIRST_GRID, 256 * FIRST_GRID, FINEST_GRID] {
            let law = self.question.law(&Grid::new(self.timed.engine, horizon, cells)?)?;
            let coarser = std::mem::replace(&mut time, law.reaches(wanted, horizon)?);
            let has_settled = (time - coarser).abs() <= QUANTILE_PRECISION * time;
            let allowed = if has_settled { UNRESOLVED_WHEN_SETTLED } else { QUANTILE_PRECISION };
            if time < horizon && self.unresolved(&law, time) <= allowed {
                break;
            }
            let drift = law.curves.iter().map(Curve::drift).fold(0.0, f64::max);
            horizon = if time < horizon { time + 2.0 * drift } else { 2.0 * horizon };
        }
        Ok(time)
    }

    /// The horizon moves until the time is well within it.
    fn rough_quantile(&self, wanted: f64, mut horizon: f64, cells: usize) -> Result<f64, Stop> {
        let mut time = f64::INFINITY;
        for _ in 0..600 {
            let law = self.question.law(&Grid::new(self.timed.engine, horizon, cells)?)?;
            let is_reached = |time: f64| law.at(time).map(|chance| chance.0 >= wanted);
            if is_reached(0.0)? {
                return Ok(0.0);
            }
            if !is_reached(horizon)? {
                // A finer grid can only just disagree with the coarser one that chose this horizon.
                if time.is_finite() || horizon > 1e300 {
                    break;
                }
                horizon *= 4.0;
                continue;
            }
            time = law.reaches(wanted, horizon)?;
            if time >= horizon / 8.0 {
                break;
            }
            horizon = 2.0 * time.max(horizon / FIRST_GRID as f64);
        }
        Ok(time)
    }
}

impl Course {
    /// For a goal that is reached at once, or never.
    pub fn flat(chance: f64) -> Course {
        let when = if chance > 0.0 { 0.0 } else { f64::INFINITY };
        Course { points: vec![(0.0, chance), (1.0, chance)], median: when, ninetieth: when, error: None }
    }
}

/// The next number that reads well on an axis.
fn round_up(value: f64) -> f64 {
    let magnitude = 10_f64.powf(value.log10().floor());
    [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0]
        .map(|factor| factor * magnitude)
        .into_iter()
        .find(|&round| round >= value)
        .unwrap_or(value)
}
