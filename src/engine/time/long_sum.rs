//! The sum of many random times, as a Fourier series.
//!
//! On a grid each convolution adds an error, so a long `sand` needs many transforms and very fine cells as well. But a
//! long sum is smooth: some dozens of values of its Laplace transform describe it, and each is just a product over
//! the stages. See Abate and Whitt, "The Fourier-series method for inverting transforms of probability distributions".
//! A sum that is not smooth enough is declined, and left to the grid.

use std::cell::{Cell, RefCell};
use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use super::grid::{Grid, GridCdf, greatest};
use super::transform::{Fitted, Line};
use crate::engine::{Budget, Stop};

/// With fewer stages, the grid is fast enough.
const MIN_STAGES: usize = 12;
/// The period of the series, in spans.
const PERIOD: usize = 4;
/// The aliasing error is `exp(-PERIOD * damping)`, and other errors grow by up to `exp(damping)`.
const LINE: Line = Line {
    damping: 6.0,
    spacing: TAU / PERIOD as f64,
};
const TERMS_PER_STAGE: usize = 128;
const MAX_TERMS: usize = 8192;
/// Values of the transform below this are left out.
const MIN_TERM: f64 = 1e-15;
/// A bound on the sum of `1 / (π k)` over the terms that are left out.
const TAIL_WEIGHT: f64 = 50.0;
/// The series' own error is part of the answer's.
const GREATEST_ERROR: f64 = 5e-8;
/// A probability below this many times the error is left to the grid, which keeps the digits of rare events.
const MIN_CHANCE: f64 = 1e3;
/// A choice that never leads by more than this is dropped.
const MIN_LEAD: f64 = 1e-10;
/// Choices are compared at this many points in each period of the highest frequency.
const OVERSAMPLING: usize = 16;

/// The probability within a time.
pub(super) type Within<'a> = Box<dyn Fn(f64) -> f64 + 'a>;

/// One term of a sum. The attacker picks one of its options beforehand.
pub(super) struct Stage<'a> {
    /// No option is done before this.
    pub start: f64,
    pub options: Vec<Within<'a>>,
    /// The work for one call of an option.
    pub work: usize,
}

/// Which choices of options are wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Keep {
    /// Those that no other choice dominates at all times, because they will be combined further.
    Undominated,
    /// Those that are the best at some time.
    Leading,
}

/// The sum for one choice of options.
pub(super) struct Chosen {
    /// By stage.
    pub options: Vec<usize>,
    pub cdf: GridCdf,
}

/// Caches the series for one list of stages. It can be reused for any grid with the same or a shorter span.
#[derive(Default)]
pub(super) struct LongSum {
    expansion: RefCell<Option<Expansion>>,
    declined_span: Cell<Option<f64>>,
}

impl LongSum {
    /// `None` if the stages are better convolved on the grid.
    pub fn tabulate(
        &self,
        stages: &[Stage],
        keep: Keep,
        grid: &Grid,
    ) -> Result<Option<Vec<Chosen>>, Stop> {
        let span = grid.span();
        if stages.len() < MIN_STAGES || self.declined_span.get() == Some(span) {
            return Ok(None);
        }
        let mut known = self.expansion.borrow_mut();
        if known.as_ref().is_none_or(|known| known.span < span)
            && let Some(longer) = Expansion::new(stages, keep, span, &grid.budget)?
        {
            *known = Some(longer);
        }
        let Some(expansion) = known.as_ref().filter(|known| known.serves(grid)) else {
            self.declined_span.set(Some(span));
            return Ok(None);
        };
        let start: f64 = stages.iter().map(|stage| stage.start).sum();
        let mut chosen = Vec::new();
        for series in &expansion.choices {
            let within = |time: f64| expansion.scale * series.at((time - start) / expansion.span);
            chosen.push(Chosen {
                options: series.options.clone(),
                cdf: grid.tabulate(start, &[], &[], series.terms.len(), within)?,
            });
        }
        grid.add_series_error(expansion.scale * expansion.error);
        Ok(Some(chosen))
    }
}

/// A distribution function from 0 to 1.
#[derive(Clone)]
struct Series {
    options: Vec<usize>,
    terms: Vec<Complex<f64>>,
}

impl Series {
    /// The series for a time of zero.
    fn instant(stages: usize, count: usize) -> Series {
        let mut terms: Vec<_> = (0..count)
            .map(|index| 2.0 / PERIOD as f64 / LINE.point(index))
            .collect();
        terms[0] /= 2.0;
        Series {
            options: vec![0; stages],
            terms,
        }
    }

    fn followed_by(&self, stage: usize, option: usize, transform: &[Complex<f64>]) -> Series {
        let mut options = self.options.clone();
        options[stage] = option;
        let terms = self.terms.iter().zip(transform).map(|(a, b)| a * b);
        Series {
            options,
            terms: terms.collect(),
        }
    }

    fn at(&self, time: f64) -> f64 {
        if time <= 0.0 {
            return 0.0;
        }
        let turn = Complex::cis(LINE.spacing * time);
        let mut sum = Complex::<f64>::default();
        for term in self.terms.iter().rev() {
            sum = sum * turn + term;
        }
        (sum.re * (LINE.damping * time).exp()).clamp(0.0, 1.0)
    }
}

/// Bounds on one term that are valid for every choice of options.
#[derive(Clone, Copy)]
struct TermBound {
    size: f64,
    error: f64,
}

struct Expansion {
    span: f64,
    /// The unit of the series and their error, so that steps that usually fail lose no digits.
    scale: f64,
    choices: Vec<Series>,
    error: f64,
}

impl Expansion {
    fn new(
        stages: &[Stage],
        keep: Keep,
        span: f64,
        budget: &Budget,
    ) -> Result<Option<Expansion>, Stop> {
        let mut scale = 1.0;
        let mut fitted = Vec::new();
        for stage in stages {
            let end = stage.start + span;
            let likeliest = greatest(stage.options.iter().map(|within| within(end)));
            scale *= likeliest;
            if !scale.is_normal() || !end.is_finite() {
                return Ok(None);
            }
            let mut options = Vec::new();
            for within in &stage.options {
                let scaled = move |time: f64| within(stage.start + span * time) / likeliest;
                let Some(option) = Fitted::new(Box::new(scaled), stage.work, LINE, budget)? else {
                    return Ok(None);
                };
                options.push(option);
            }
            fitted.push(options);
        }
        let Some(count) = terms_needed(&fitted, budget)? else {
            return Ok(None);
        };
        let mut expansion = Expansion {
            span,
            scale,
            choices: vec![Series::instant(stages.len(), count)],
            error: (-LINE.damping * PERIOD as f64).exp()
                + TAIL_WEIGHT * MIN_TERM * LINE.damping.exp(),
        };
        expansion.multiply(&fitted, count, budget)?;
        if keep == Keep::Leading {
            expansion.prune(keep, budget)?;
        }
        Ok((expansion.error <= GREATEST_ERROR).then_some(expansion))
    }

    fn serves(&self, grid: &Grid) -> bool {
        let end = grid.slack() / self.span;
        let chance = greatest(self.choices.iter().map(|series| series.at(end)));
        grid.span() <= self.span && chance >= MIN_CHANCE * self.error
    }

    fn multiply(
        &mut self,
        stages: &[Vec<Fitted>],
        count: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let exact = TermBound {
            size: 1.0,
            error: 0.0,
        };
        let mut bounds = vec![exact; count];
        // Stages with choices come last, when the others have smoothed the curves and fewer of them cross.
        let mut order: Vec<usize> = (0..stages.len()).collect();
        order.sort_by_key(|&stage| stages[stage].len() > 1);
        for stage in order {
            let mut transforms = Vec::new();
            let mut longer = Vec::new();
            for (option, fitted) in stages[stage].iter().enumerate() {
                let transform = fitted.transform(bounds.len(), budget)?;
                budget.reserve(self.choices.len() * (16 * bounds.len() + 8 * stages.len()))?;
                for series in &self.choices {
                    longer.push(series.followed_by(stage, option, &transform));
                }
                transforms.push(transform);
            }
            self.choices = longer;
            let misfit = greatest(stages[stage].iter().map(|fitted| fitted.misfit));
            extend_bounds(&mut bounds, &transforms, misfit);
            if transforms.len() > 1 {
                self.prune(Keep::Undominated, budget)?;
            }
        }
        for (index, bound) in bounds.iter().enumerate() {
            let weight = 2.0 / PERIOD as f64 / LINE.point(index).norm();
            self.error += weight * bound.error * LINE.damping.exp();
        }
        Ok(())
    }

    fn prune(&mut self, keep: Keep, budget: &Budget) -> Result<(), Stop> {
        if self.choices.len() < 2 {
            return Ok(());
        }
        let mut candidates = sampled(std::mem::take(&mut self.choices), budget)?;
        // A choice then comes after every choice that dominates it.
        candidates.sort_by(|a, b| b.area.total_cmp(&a.area));
        let mut kept: Vec<Sampled> = Vec::new();
        for new in candidates {
            budget.spend(new.values.len() * (1 + kept.len() / 8))?;
            let mut windows = 0..new.values.len() - 2;
            let is_beaten = match keep {
                Keep::Undominated => kept
                    .iter()
                    .any(|old| windows.clone().all(|at| old.covers(&new, at))),
                Keep::Leading => windows.all(|at| kept.iter().any(|old| old.covers(&new, at))),
            };
            if !is_beaten {
                kept.push(new);
            }
        }
        self.choices = kept.into_iter().map(|sampled| sampled.series).collect();
        self.error += MIN_LEAD;
        Ok(())
    }
}

/// The number of terms after which the transform is negligible. It needs a bound, because the terms can rise again if
/// the sum is close to a lattice distribution.
fn terms_needed(stages: &[Vec<Fitted>], budget: &Budget) -> Result<Option<usize>, Stop> {
    let mut count = 32;
    while count <= MAX_TERMS.min(TERMS_PER_STAGE * stages.len()) {
        let mut ceiling = 1.0;
        for options in stages {
            budget.spend(200 * options.len())?;
            ceiling *= greatest(options.iter().map(|fitted| fitted.ceiling(count)));
            if ceiling <= MIN_TERM {
                return Ok(Some(count));
            }
        }
        count += count / 4;
    }
    Ok(None)
}

/// Takes one more stage into the bounds, and drops the last terms once they are negligible.
fn extend_bounds(bounds: &mut Vec<TermBound>, transforms: &[Vec<Complex<f64>>], misfit: f64) {
    for (index, bound) in bounds.iter_mut().enumerate() {
        let size = greatest(transforms.iter().map(|transform| transform[index].norm()));
        let error = LINE.point(index).norm() * misfit;
        bound.error = bound.error * (size + error) + bound.size * error;
        bound.size *= size;
    }
    let last = bounds
        .iter()
        .rposition(|bound| bound.size + bound.error > MIN_TERM);
    bounds.truncate(last.unwrap_or(0) + 1);
}

/// A series at equal steps from 0 to 1.
struct Sampled {
    series: Series,
    values: Vec<f64>,
    area: f64,
}

impl Sampled {
    /// Whether this is no later than `other` over the two steps from `at`. The bend bounds a dip between values.
    fn covers(&self, other: &Sampled, at: usize) -> bool {
        let [a, b, c] = [at, at + 1, at + 2].map(|at| self.values[at] - other.values[at]);
        let bend = (a - 2.0 * b + c).abs();
        a.min(b).min(c) - bend / 4.0 >= -MIN_LEAD
    }
}

fn sampled(choices: Vec<Series>, budget: &Budget) -> Result<Vec<Sampled>, Stop> {
    let terms = choices.first().map_or(1, |series| series.terms.len());
    let length = (OVERSAMPLING * terms).next_power_of_two();
    let steps = length / PERIOD;
    budget.reserve(8 * steps * choices.len())?;
    let transform = FftPlanner::new().plan_fft_inverse(length);
    let growth: Vec<f64> = (0..=steps)
        .map(|step| (LINE.damping * step as f64 / steps as f64).exp())
        .collect();
    let mut all = Vec::new();
    for series in choices {
        budget.spend(5 * length)?;
        let mut waves = series.terms.clone();
        waves.resize(length, Complex::default());
        transform.process(&mut waves);
        let values: Vec<f64> = waves.iter().zip(&growth).map(|(a, b)| a.re * b).collect();
        all.push(Sampled {
            series,
            area: values.iter().sum(),
            values,
        });
    }
    Ok(all)
}
