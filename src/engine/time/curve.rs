//! Distribution functions up to a horizon, and their convolution.
//!
//! A curve is a continuous part on a grid, plus jumps at exact times. Fixed delays thus stay exact, where a grid
//! would smear them over a cell.

use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use crate::domain::number::{self, TOLERANCE};
use crate::engine::{Budget, Engine, Stop};

/// A jump below this is left to the continuous part.
const SMALLEST_JUMP: f64 = 1e-10;

pub(super) struct Grid {
    pub horizon: f64,
    pub cells: usize,
    pub budget: Arc<Budget>,
    transform: std::cell::OnceCell<Arc<dyn Fft<f64>>>,
}

#[derive(Debug, Clone)]
pub(super) struct Curve {
    cell: f64,
    /// The continuous part at each grid point.
    smooth: Arc<[f64]>,
    /// Times and chances, in order of time.
    jumps: Vec<(f64, f64)>,
}

/// A moment that is earlier than `time` even allowing for rounding.
fn just_before(time: f64) -> f64 {
    (time * (1.0 - 4.0 * TOLERANCE)).next_down()
}

/// Jumps up to the horizon, with those at the same time added up.
fn merged(mut jumps: Vec<(f64, f64)>, horizon: f64) -> Vec<(f64, f64)> {
    jumps.retain(|&(time, _)| number::compare(time, horizon).is_le());
    jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
    jumps
        .chunk_by(|a, b| number::compare(a.0, b.0).is_eq())
        .map(|same| (same[0].0, same.iter().map(|jump| jump.1).sum()))
        .collect()
}

impl Curve {
    fn smooth_at(&self, time: f64) -> f64 {
        let position = (time / self.cell).clamp(0.0, (self.smooth.len() - 1) as f64);
        let index = (position as usize).min(self.smooth.len() - 2);
        self.smooth[index] + (self.smooth[index + 1] - self.smooth[index]) * (position - index as f64)
    }

    pub fn within(&self, time: f64) -> f64 {
        let jumped: f64 =
            self.jumps.iter().take_while(|jump| number::compare(jump.0, time).is_le()).map(|jump| jump.1).sum();
        (self.smooth_at(time) + jumped).clamp(0.0, 1.0)
    }

    pub fn jump_times(&self) -> impl Iterator<Item = f64> {
        self.jumps.iter().map(|jump| jump.0)
    }
}

impl Grid {
    pub fn new(engine: &Engine, horizon: f64, cells: usize) -> Result<Grid, Stop> {
        engine.budget.begin("convolving the distributions", "grid points");
        engine.budget.grown_to(cells);
        engine.budget.reserve(256 * cells)?;
        Ok(Grid { horizon, cells, budget: engine.budget.clone(), transform: Default::default() })
    }

    fn times(&self) -> impl DoubleEndedIterator<Item = f64> {
        (0..self.cells + 1).map(|index| self.horizon * (index as f64 / self.cells as f64))
    }

    /// The curve of `within`, which may jump only at the `suspects`. One call of it takes `work`.
    pub fn trace(
        &self,
        suspects: impl Iterator<Item = f64>,
        work: usize,
        within: impl Fn(f64) -> f64,
    ) -> Result<Curve, Stop> {
        let at = |time: f64| self.budget.spend(work).map(|()| within(time));
        let suspects = merged(suspects.map(|time| (time, 0.0)).collect(), self.horizon);
        let mut jumps = suspects
            .into_iter()
            .map(|(time, _)| Ok((time, at(time)? - at(just_before(time))?)))
            .collect::<Result<Vec<(f64, f64)>, Stop>>()?;
        jumps.retain(|jump| jump.1 >= SMALLEST_JUMP);
        let (mut ahead, mut jumped) = (jumps.iter().peekable(), 0.0);
        let smooth = self.times().map(|time| {
            while let Some(jump) = ahead.next_if(|jump| number::compare(jump.0, time).is_le()) {
                jumped += jump.1;
            }
            Ok(at(time)? - jumped)
        });
        Ok(Curve { cell: self.horizon / self.cells as f64, smooth: smooth.collect::<Result<_, Stop>>()?, jumps })
    }

    /// The curve of the sum of two independent times.
    pub fn convolve(&self, first: &Curve, second: &Curve) -> Result<Curve, Stop> {
        self.budget.spend(
            self.cells * (20 + first.jumps.len() + second.jumps.len()) + 4 * first.jumps.len() * second.jumps.len(),
        )?;
        self.budget.reserve(32 * first.jumps.len() * second.jumps.len())?;
        let mut smooth = self.convolve_smooth(&first.smooth, &second.smooth);
        for (delayed, delays) in [(first, second), (second, first)] {
            for &(delay, chance) in &delays.jumps {
                smooth
                    .iter_mut()
                    .zip(self.times())
                    .for_each(|(sum, time)| *sum += chance * delayed.smooth_at(time - delay));
            }
        }
        let jumps = first.jumps.iter().flat_map(|a| second.jumps.iter().map(move |b| (a.0 + b.0, a.1 * b.1))).collect();
        Ok(Curve { cell: first.cell, smooth: smooth.into(), jumps: merged(jumps, self.horizon) })
    }

    /// The chance in each cell of one curve, times the mean of the other over the matching cell.
    fn convolve_smooth(&self, first: &[f64], second: &[f64]) -> Vec<f64> {
        if first[self.cells] == 0.0 || second[self.cells] == 0.0 {
            return vec![0.0; self.cells + 1];
        }
        let transform = self.transform.get_or_init(|| FftPlanner::new().plan_fft_forward(2 * self.cells));
        let spectrum = |curve: &[f64], of_cell: fn(f64, f64) -> f64| {
            let mut values: Vec<Complex<f64>> = curve.windows(2).map(|ends| of_cell(ends[0], ends[1]).into()).collect();
            values.resize(2 * self.cells, Complex::default());
            transform.process(&mut values);
            values
        };
        let (chances, means) = (spectrum(first, |start, end| end - start), spectrum(second, f64::midpoint));
        // The inverse transform is the forward one of the conjugate.
        let mut product: Vec<Complex<f64>> = chances.iter().zip(&means).map(|(a, b)| (a * b).conj()).collect();
        transform.process(&mut product);
        std::iter::once(0.0)
            .chain(product[..self.cells].iter().map(|value| value.re / (2 * self.cells) as f64))
            .collect()
    }

    /// Whether `first` is at least as likely to be done as `second` at every moment.
    pub fn is_no_later(&self, first: &Curve, second: &Curve) -> bool {
        let jumps = first.jump_times().chain(second.jump_times()).flat_map(|time| [time, just_before(time)]);
        jumps.chain(self.times().rev()).all(|time| first.within(time) >= second.within(time) - TOLERANCE)
    }
}
