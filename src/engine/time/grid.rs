//! Distribution functions up to a horizon, and their convolution.
//!
//! The time of a `sand` is a sum, whose distribution has no closed form in general. So each function is held as a
//! continuous part on a grid, plus jumps at exact times. Fixed delays thus stay exact, where a grid would smear them
//! over a cell: a delay of 2 and then one of 3 is one jump at 5. Each function's grid starts at its earliest time, so
//! that a long wait wastes no cells. Continuous parts are convolved by the fast Fourier transform.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use crate::domain::number::{self, TOLERANCE};
use crate::engine::{Budget, Engine, Stop};

/// A jump below this share of the probability so far is left to the continuous part.
const SMALLEST_JUMP: f64 = 1e-10;

/// One cell in this many lies beyond the horizon, to show what a coarse grid has pushed past it.
const MARGIN: usize = 8;

#[derive(Clone)]
pub(super) struct Grid {
    horizon: f64,
    /// The length of time that each function covers.
    span: f64,
    pub cells: usize,
    pub budget: Arc<Budget>,
    transform: Rc<OnceCell<Arc<dyn Fft<f64>>>>,
    /// Of all the series that were tabulated. Finer cells do not lessen it.
    series_error: Rc<Cell<f64>>,
}

#[derive(Debug, Clone)]
pub(super) struct GridCdf {
    pub start: f64,
    cell: f64,
    /// The continuous part at each grid point.
    smooth: Arc<[f64]>,
    /// In order of time.
    jumps: Vec<Jump>,
    /// The largest shift, in cells, that discretisation has caused.
    blur: usize,
    /// The largest shift of the mean, in cells. Narrow peaks cause it, and smooth curves hardly do.
    bias: f64,
}

#[derive(Debug, Clone, Copy)]
struct Jump {
    time: f64,
    chance: f64,
}

/// The greatest of 0 and the values.
pub(super) fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

/// The absolute second differences.
fn bends(smooth: &[f64]) -> impl Iterator<Item = f64> {
    smooth
        .windows(3)
        .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
}

/// A moment that is earlier than `time` even allowing for rounding.
fn just_before(time: f64) -> f64 {
    (time * (1.0 - 4.0 * TOLERANCE)).next_down()
}

/// Jumps up to the horizon, with those at the same time added up.
fn merged(mut jumps: Vec<Jump>, horizon: f64) -> Vec<Jump> {
    jumps.retain(|jump| number::compare(jump.time, horizon).is_le());
    jumps.sort_by(|a, b| a.time.total_cmp(&b.time));
    let mut merged = Vec::new();
    for same in jumps.chunk_by(|a, b| number::compare(a.time, b.time).is_eq()) {
        merged.push(Jump {
            time: same[0].time,
            chance: same.iter().map(|jump| jump.chance).sum(),
        });
    }
    merged
}

impl GridCdf {
    /// The continuous part at `elapsed` after the start. An absolute time would lose digits after a long wait.
    fn smooth_after(&self, elapsed: f64) -> f64 {
        if elapsed <= 0.0 {
            return 0.0;
        }
        let position = (elapsed / self.cell).clamp(0.0, (self.smooth.len() - 1) as f64);
        let index = (position as usize).min(self.smooth.len() - 2);
        self.smooth[index]
            + (self.smooth[index + 1] - self.smooth[index]) * (position - index as f64)
    }

    pub fn within(&self, time: f64) -> f64 {
        let jumped: f64 = self
            .jumps
            .iter()
            .take_while(|jump| number::compare(jump.time, time).is_le())
            .map(|jump| jump.chance)
            .sum();
        (self.smooth_after(time - self.start) + jumped).clamp(0.0, 1.0)
    }

    fn jump_times(&self) -> impl Iterator<Item = f64> {
        self.jumps.iter().map(|jump| jump.time)
    }

    /// The largest shift in time that discretisation has caused.
    pub fn drift(&self) -> f64 {
        self.blur as f64 * self.cell
    }

    /// The probability that the grid may have put on the wrong side of `time`: that of a peak nearby, which shows as a
    /// bend, and what the bias carries across. For a smooth curve it shrinks with the square of the cell.
    pub fn unresolved(&self, time: f64) -> f64 {
        let cells = self.smooth.len() - 1;
        if time <= self.start {
            return 0.0;
        } else if self.blur > cells / MARGIN {
            return f64::INFINITY;
        }
        let middle = (((time - self.start) / self.cell) as usize).min(cells);
        let first = middle.saturating_sub(self.blur);
        let last = (middle + self.blur + 1).min(cells);
        let near = &self.smooth[first..=last];
        let slope = greatest(near.windows(2).map(|ends| ends[1] - ends[0]));
        greatest(bends(near)) * self.blur as f64 + slope * self.bias
    }
}

impl Grid {
    pub fn new(engine: &Engine, horizon: f64, cells: usize) -> Result<Grid, Stop> {
        engine
            .budget
            .begin("convolving the distributions", "grid points");
        engine.budget.grown_to(cells);
        engine.budget.reserve(256 * cells)?;
        Ok(Grid {
            horizon,
            span: horizon,
            cells,
            budget: engine.budget.clone(),
            transform: Rc::default(),
            series_error: Rc::default(),
        })
    }

    /// The grid for a sequence that takes at least `start`, and for its children. If the sequence ends in time, no
    /// child can be delayed by more than the sequence's own slack.
    pub fn after(&self, start: f64) -> Grid {
        let slack = (self.horizon - start)
            .max(4.0 * TOLERANCE * self.horizon)
            .max(1e-290);
        Grid {
            span: (slack / (MARGIN - 1) as f64 * MARGIN as f64).min(f64::MAX),
            ..self.clone()
        }
    }

    pub fn span(&self) -> f64 {
        self.span
    }

    /// The span without its margin.
    pub fn slack(&self) -> f64 {
        self.span / MARGIN as f64 * (MARGIN - 1) as f64
    }

    pub fn series_error(&self) -> f64 {
        self.series_error.get()
    }

    pub fn add_series_error(&self, error: f64) {
        self.series_error.set(self.series_error() + error);
    }

    /// How long after a function's start each grid point is.
    fn offsets(&self) -> impl DoubleEndedIterator<Item = f64> {
        (0..self.cells + 1).map(|index| self.span * (index as f64 / self.cells as f64))
    }

    fn times(&self, start: f64) -> impl DoubleEndedIterator<Item = f64> {
        self.offsets().map(move |offset| start + offset)
    }

    /// Tabulates `within`, which is 0 before `start` and may jump only at `delays` or where `inputs` do. Each call of
    /// `within` costs `work`.
    pub fn tabulate(
        &self,
        start: f64,
        inputs: &[&GridCdf],
        delays: &[f64],
        work: usize,
        within: impl Fn(f64) -> f64,
    ) -> Result<GridCdf, Stop> {
        let at = |time: f64| {
            self.budget.spend(work)?;
            Ok(within(time))
        };
        let mut times = delays.to_vec();
        for input in inputs {
            times.extend(input.jump_times());
        }
        let jumps = jumps_among(times, start + self.span, at)?;
        let mut ahead = jumps.iter().peekable();
        let mut jumped = 0.0;
        let mut smooth = Vec::with_capacity(self.cells + 1);
        for time in self.times(start) {
            while let Some(jump) = ahead.next_if(|jump| number::compare(jump.time, time).is_le()) {
                jumped += jump.chance;
            }
            smooth.push(at(time)? - jumped);
        }
        let own_blur = usize::from(smooth[self.cells] > 0.0);
        let inherited_blur = inputs.iter().map(|input| input.blur).max().unwrap_or(0);
        let own_bias = (smooth[1] + bends(&smooth).sum::<f64>()) / 2.0;
        let inherited_bias: f64 = inputs.iter().map(|input| input.bias).sum();
        Ok(GridCdf {
            start,
            cell: self.span / self.cells as f64,
            smooth: smooth.into(),
            jumps,
            blur: own_blur + inherited_blur,
            bias: own_bias + inherited_bias,
        })
    }

    /// The distribution function of the sum of two independent times.
    pub fn convolve(&self, first: &GridCdf, second: &GridCdf) -> Result<GridCdf, Stop> {
        let pairs = first.jumps.len() * second.jumps.len();
        let work_per_cell = 20 + first.jumps.len() + second.jumps.len();
        self.budget.spend(self.cells * work_per_cell + 4 * pairs)?;
        self.budget.reserve(32 * pairs)?;
        let start = first.start + second.start;
        let mut smooth = self.convolve_smooth(&first.smooth, &second.smooth);
        self.add_delayed(&mut smooth, first, second);
        self.add_delayed(&mut smooth, second, first);
        let mut jumps = Vec::with_capacity(pairs);
        for a in &first.jumps {
            for b in &second.jumps {
                jumps.push(Jump {
                    time: a.time + b.time,
                    chance: a.chance * b.chance,
                });
            }
        }
        Ok(GridCdf {
            start,
            cell: first.cell,
            smooth: smooth.into(),
            jumps: merged(jumps, start + self.span),
            blur: first.blur + second.blur + 1,
            bias: first.bias + second.bias,
        })
    }

    /// Adds the continuous part of `delayed`, shifted by each jump of `delays`.
    fn add_delayed(&self, smooth: &mut [f64], delayed: &GridCdf, delays: &GridCdf) {
        for jump in &delays.jumps {
            let shift = jump.time - delays.start;
            for (sum, offset) in smooth.iter_mut().zip(self.offsets()) {
                *sum += jump.chance * delayed.smooth_after(offset - shift);
            }
        }
    }

    /// The probability in each cell of one function, times the mean of the other over the matching cell.
    fn convolve_smooth(&self, first: &[f64], second: &[f64]) -> Vec<f64> {
        if first[self.cells] == 0.0 || second[self.cells] == 0.0 {
            return vec![0.0; self.cells + 1];
        }
        let transform = self
            .transform
            .get_or_init(|| FftPlanner::new().plan_fft_forward(2 * self.cells));
        let spectrum = |curve: &[f64], of_cell: fn(f64, f64) -> f64| {
            let mut values: Vec<Complex<f64>> = curve
                .windows(2)
                .map(|ends| of_cell(ends[0], ends[1]).into())
                .collect();
            values.resize(2 * self.cells, Complex::default());
            transform.process(&mut values);
            values
        };
        let chances = spectrum(first, |start, end| end - start);
        let means = spectrum(second, f64::midpoint);
        // The inverse transform is the forward one of the conjugate.
        let mut product: Vec<Complex<f64>> = chances
            .iter()
            .zip(&means)
            .map(|(a, b)| (a * b).conj())
            .collect();
        transform.process(&mut product);
        let mut smooth = Vec::with_capacity(self.cells + 1);
        smooth.push(0.0);
        for value in &product[..self.cells] {
            smooth.push(value.re / (2 * self.cells) as f64);
        }
        smooth
    }

    /// First-order stochastic dominance: whether `first` is always at least as likely to be done as `second`.
    pub fn is_no_later(&self, first: &GridCdf, second: &GridCdf) -> bool {
        let is_ahead = |time: f64| first.within(time) >= second.within(time) - TOLERANCE;
        let start = first.start.min(second.start);
        let later_start = first.start.max(second.start);
        let end = start + self.span;
        for jump in first.jump_times().chain(second.jump_times()) {
            for time in [jump, just_before(jump)] {
                if time <= end && !is_ahead(time) {
                    return false;
                }
            }
        }
        if !self.times(start).rev().all(is_ahead) {
            return false;
        }
        // The other function has grid points of its own.
        later_start == start
            || self
                .times(later_start)
                .take_while(|&time| time <= end)
                .all(is_ahead)
    }
}

/// The jumps of `within` at those of `times` that are not past the horizon.
fn jumps_among(
    times: Vec<f64>,
    horizon: f64,
    within: impl Fn(f64) -> Result<f64, Stop>,
) -> Result<Vec<Jump>, Stop> {
    let possible = times.into_iter().map(|time| Jump { time, chance: 0.0 });
    let mut jumps = Vec::new();
    for Jump { time, .. } in merged(possible.collect(), horizon) {
        let reached = within(time)?;
        let chance = reached - within(just_before(time))?;
        if chance > SMALLEST_JUMP * reached {
            jumps.push(Jump { time, chance });
        }
    }
    Ok(jumps)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::engine;

    #[test]
    fn two_exponential_times_add_up_to_an_erlang() {
        let grid = Grid::new(&engine(), 4.0, 1024).unwrap();
        let one = grid
            .tabulate(0.0, &[], &[], 1, |time| 1.0 - (-time).exp())
            .unwrap();
        let sum = grid.convolve(&one, &one).unwrap();
        for time in [0.5_f64, 1.0, 3.0] {
            let expected = 1.0 - (1.0 + time) * (-time).exp();
            assert!((sum.within(time) - expected).abs() < 1e-5);
        }
    }

    #[test]
    fn fixed_delays_add_up_exactly() {
        let grid = Grid::new(&engine(), 7.0, 8).unwrap();
        let fixed = |delay: f64| {
            grid.tabulate(delay, &[], &[delay], 1, |time| f64::from(time >= delay))
                .unwrap()
        };
        let sum = grid.convolve(&fixed(2.0), &fixed(3.0)).unwrap();
        assert_eq!(sum.within(4.999_999), 0.0);
        assert_eq!(sum.within(5.0), 1.0);
    }
}
