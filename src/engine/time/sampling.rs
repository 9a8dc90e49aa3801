//! Seeded samples, and how far they can be trusted.
//!
//! Agresti and Coull, "Approximate Is Better than 'Exact' for Interval Estimation of Binomial Proportions".

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::domain::number;
use crate::engine::{Budget, Stop};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.96;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Simulation {
    pub samples: usize,
    pub seed: u64,
}

impl Default for Simulation {
    /// Enough samples for a half-width of 0.002, whatever the probability.
    fn default() -> Simulation {
        Simulation {
            samples: 250_000,
            seed: 0,
        }
    }
}

impl Simulation {
    /// The half-width of the 95% Agresti-Coull interval, which stays accurate near 0 and 1.
    ///
    /// It assumes that the whole model is simulated. Computing some modules exactly can only lower the variance.
    pub(super) fn half_width(self, chance: f64) -> f64 {
        let trials = self.samples as f64 + Z * Z;
        let adjusted = (chance * self.samples as f64 + Z * Z / 2.0) / trials;
        Z * (adjusted * (1.0 - adjusted) / trials).sqrt()
    }

    /// Each module has its own stream of random numbers.
    pub(in crate::engine) fn generator(self, stream: u64) -> Pcg64Mcg {
        Pcg64Mcg::seed_from_u64(self.seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }
}

/// Times from trials, in ascending order.
pub(super) struct Samples(Vec<f64>);

impl Samples {
    pub fn draw(
        budget: &Budget,
        simulation: Simulation,
        mut trial: impl FnMut() -> Result<f64, Stop>,
    ) -> Result<Samples, Stop> {
        let wanted = simulation.samples.max(1);
        budget.reserve(wanted.saturating_mul(size_of::<f64>()))?;
        let mut times = Vec::with_capacity(wanted);
        while times.len() < wanted {
            times.push(trial()?);
            if times.len() % 256 == 1 {
                budget.begin("simulating", "samples");
                budget.grown_to(times.len());
            }
        }
        Ok(Samples::of(times))
    }

    pub fn of(mut times: Vec<f64>) -> Samples {
        times.sort_unstable_by(f64::total_cmp);
        Samples(times)
    }

    /// The time within which this share of the trials is done.
    pub fn quantile(&self, share: f64) -> f64 {
        let position = (share * self.0.len() as f64).floor() as usize;
        self.0.get(position).copied().unwrap_or(f64::INFINITY)
    }

    pub fn within(&self, time: f64) -> f64 {
        let in_time = self
            .0
            .partition_point(|&own| number::compare(own, time).is_le());
        in_time as f64 / self.0.len() as f64
    }

    /// The times that came up more than once, which only fixed delays do.
    pub fn repeated(&self) -> impl Iterator<Item = f64> {
        self.0
            .chunk_by(|a, b| a == b)
            .filter(|same| same.len() > 1)
            .map(|same| same[0])
    }
}
