//! The probability at one time and its error bound, from grids that are refined until the result converges.

use super::any_attack::AnyAttack;
use super::cdf::{Cdf, Timed};
use super::grid::{Grid, greatest};
use super::one_attack::OneAttack;
use crate::domain::number;
use crate::engine::decomposition::Module;
use crate::engine::{Solution, Stop};

/// A curve is given at this many equal steps. Every grid is a multiple of it.
pub(super) const PLOTTED_STEPS: usize = 50;
pub(super) const FIRST_GRID: usize = 8 * PLOTTED_STEPS;
/// If this grid misses the wanted error, the larger error is reported as it is.
const FINEST_GRID: usize = PLOTTED_STEPS << 14;
/// Grids are refined until the error bound is below this.
const WANTED_ERROR: f64 = 9e-7;
/// A looser target, for when the simulation's error is larger anyway.
const WANTED_ERROR_WITH_SAMPLES: f64 = 2e-5;
pub(super) const ROUNDING_ERROR: f64 = 1e-12;
/// A relative error below this does not show in 12 digits.
const UNSEEN_ERROR: f64 = 5e-13;

/// The event whose probability is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    /// Some attack is done in time.
    AnyAttack,
    /// The best single attack is done in time.
    BestAttack,
}

enum Method<'a> {
    AnyAttack(AnyAttack<'a>),
    OneAttack(OneAttack<'a>),
}

pub(crate) struct TimeAnalysis<'a> {
    pub(super) timed: Timed<'a>,
    pub(super) event: Event,
    method: Method<'a>,
}

/// The probability within one time.
pub(crate) struct Estimate {
    /// With its attack, if the question is about single attacks.
    pub chance: Solution,
    /// `None` if it is exact.
    pub error: Option<f64>,
}

pub(super) struct Refined<'a> {
    pub cdf: Cdf<'a>,
    /// A bound on what the grid adds, at the times that were examined.
    pub error: f64,
}

/// What one grid says about one time.
#[derive(Clone, Copy)]
struct Reading {
    chance: f64,
    unresolved: f64,
}

impl<'a> TimeAnalysis<'a> {
    /// The decomposition must not be constant.
    pub fn new(timed: Timed<'a>, event: Event) -> Result<TimeAnalysis<'a>, Stop> {
        let method = match event {
            Event::AnyAttack => Method::AnyAttack(AnyAttack::new(timed)?),
            Event::BestAttack => Method::OneAttack(OneAttack::new(timed)?),
        };
        Ok(TimeAnalysis {
            timed,
            event,
            method,
        })
    }

    pub(super) fn cdf(&self, horizon: f64, cells: usize) -> Result<Cdf<'_>, Stop> {
        let grid = Grid::new(self.timed.engine, horizon, cells)?;
        match &self.method {
            Method::AnyAttack(method) => method.cdf(&grid),
            Method::OneAttack(method) => method.cdf(&grid),
        }
    }

    pub fn is_convolved(&self) -> bool {
        self.timed.decomposition.modules.contains(&Module::Sand)
    }

    pub fn is_simulated(&self) -> bool {
        self.timed.decomposition.has_ordered_prime()
    }

    pub fn at(&self, time: f64) -> Result<Estimate, Stop> {
        let horizon = if time > 0.0 { time } else { 1.0 };
        let refined = self.refined(horizon, &[time], self.wanted_error())?;
        let chance = (refined.cdf.at)(time)?;
        let of_rounding = self.rounding_error(&refined.cdf, time, chance.value)?;
        let error = match self.error(refined.error, chance.value) {
            Some(error) => Some(error + of_rounding),
            None if of_rounding > UNSEEN_ERROR * chance.value => Some(of_rounding),
            None => None,
        };
        Ok(Estimate { chance, error })
    }

    /// The probability within each of `times`, which are positive and in ascending order. Close times share a grid.
    pub fn at_each(&self, times: &[f64]) -> Result<Vec<Estimate>, Stop> {
        let mut estimates = Vec::new();
        let magnitude = |time: f64| (time.log2() / 3.0).floor();
        for close in times.chunk_by(|&a, &b| magnitude(a) == magnitude(b)) {
            let horizon = greatest(close.iter().copied());
            let refined = self.refined(horizon, close, WANTED_ERROR_WITH_SAMPLES)?;
            for &time in close {
                let chance = (refined.cdf.at)(time)?;
                let error = self.error(refined.error, chance.value);
                estimates.push(Estimate { chance, error });
            }
        }
        Ok(estimates)
    }

    /// The error from rounding the times. It matters on a steep curve, such as a short step after a long delay.
    fn rounding_error(&self, cdf: &Cdf, time: f64, chance: f64) -> Result<f64, Stop> {
        let mut roundings = 0.0_f64;
        for var in self.timed.circuit.vars() {
            roundings = roundings.max(self.timed.duration(var).distribution.roundings());
        }
        if self.is_convolved() {
            roundings += self.timed.circuit.vars().count() as f64;
        }
        if roundings == 0.0 || time.is_infinite() {
            return Ok(0.0);
        }
        // Within the tolerance, a fixed delay stays on its side of the time.
        let shift = time * (roundings * f64::EPSILON).min(number::TOLERANCE / 2.0);
        let rise = cdf.within(time + shift)? - chance;
        let fall = chance - cdf.within(time - shift)?;
        Ok(rise.max(fall).max(0.0))
    }

    pub(super) fn wanted_error(&self) -> f64 {
        if self.is_simulated() {
            WANTED_ERROR_WITH_SAMPLES
        } else {
            WANTED_ERROR
        }
    }

    /// The total error of a probability, or `None` if it is exact.
    pub(super) fn error(&self, of_grid: f64, chance: f64) -> Option<f64> {
        if self.is_simulated() {
            return Some(of_grid + self.timed.simulation.half_width(chance) + ROUNDING_ERROR);
        }
        self.is_convolved().then_some(of_grid + ROUNDING_ERROR)
    }

    /// The distribution function on a grid that is fine enough at `times`.
    ///
    /// Halving the cell size at least halves the error, so the error is at most the last change. To guard against a
    /// lucky agreement, this doubles that and also uses the previous change. Grids that are all too coarse for a narrow
    /// distribution agree too, so the probability that they leave unresolved also counts as error.
    pub(super) fn refined(
        &self,
        horizon: f64,
        times: &[f64],
        wanted: f64,
    ) -> Result<Refined<'_>, Stop> {
        let mut cells = FIRST_GRID;
        let mut last_change = f64::INFINITY;
        let unread = Reading {
            chance: f64::INFINITY,
            unresolved: 0.0,
        };
        let mut readings = vec![unread; times.len()];
        loop {
            let cdf = self.cdf(horizon, cells)?;
            if !self.is_convolved() {
                return Ok(Refined { cdf, error: 0.0 });
            }
            let mut change = 0.0_f64;
            let mut most_unresolved = 0.0_f64;
            for (&time, reading) in times.iter().zip(&mut readings) {
                let chance = cdf.within(time)?;
                let unresolved = self.unresolved(&cdf, time);
                change = change.max((chance - reading.chance).abs());
                // Richardson extrapolation removes the quadratic term, which is only the curve's shape.
                let beyond_shape = (4.0 * unresolved - reading.unresolved) / 3.0;
                most_unresolved = most_unresolved.max(beyond_shape);
                reading.chance = chance;
                reading.unresolved = if unresolved.is_finite() {
                    unresolved
                } else {
                    0.0
                };
            }
            let from_changes = 2.0 * change.max(last_change / 4.0);
            let of_cells = from_changes.max(most_unresolved);
            let error = (of_cells + cdf.series_error).min(1.0);
            if error <= wanted.max(2.0 * cdf.series_error) || cells >= FINEST_GRID {
                return Ok(Refined { cdf, error });
            }
            cells *= 2;
            last_change = change;
        }
    }

    /// Sampling noise makes a curve ragged on any grid, but the simulation's error already covers that.
    fn unresolved(&self, cdf: &Cdf, time: f64) -> f64 {
        let noise = if self.is_simulated() {
            self.timed.simulation.half_width(0.5) / 2.0
        } else {
            0.0
        };
        let chances = cdf.convolved.iter().map(|own| own.unresolved(time));
        greatest(chances.filter(|&chance| chance > noise))
    }
}
