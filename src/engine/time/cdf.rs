//! The input of a time analysis, and the cumulative distribution function (CDF) that it computes.

use index_vec::IndexVec;

use super::grid::{GridCdf, greatest};
use super::sampling::Simulation;
use crate::domain::RandomTime;
use crate::engine::decomposition::{Decomposition, Module, ModuleId};
use crate::engine::{Circuit, Engine, Solution, Stop, Var};

/// A circuit whose steps take random times.
#[derive(Clone, Copy)]
pub(crate) struct Timed<'a> {
    pub engine: &'a Engine,
    pub circuit: &'a Circuit,
    pub decomposition: &'a Decomposition,
    /// By variable.
    pub durations: &'a [RandomTime],
    pub simulation: Simulation,
}

impl Timed<'_> {
    pub(super) fn duration(&self, var: Var) -> RandomTime {
        self.durations[var.index()]
    }

    /// For each module, a lower bound on its time, at which its grid can start.
    pub(super) fn starts(&self) -> IndexVec<ModuleId, f64> {
        let mut starts: IndexVec<ModuleId, f64> =
            IndexVec::with_capacity(self.decomposition.modules.len());
        for id in self.decomposition.ids() {
            let children = self
                .decomposition
                .children(id)
                .iter()
                .map(|&child| starts[child]);
            let start = match self.decomposition.modules[id] {
                Module::Input(var) => self.duration(var).earliest(),
                Module::Sand => children.sum(),
                _ => children.reduce(f64::min).unwrap_or(0.0),
            };
            starts.push(start);
        }
        starts
    }
}

impl Decomposition {
    /// Whether the module's time is more than a minimum or maximum of its children's times.
    fn is_dynamic(&self, id: ModuleId) -> bool {
        match self.modules[id] {
            Module::Prime(prime) => self.primes[prime].has_order(),
            module => module == Module::Sand,
        }
    }

    /// The static region at the top of module `id`, down to inputs and dynamic modules, whose ids become its variables.
    pub(super) fn static_region(&self, id: ModuleId) -> Decomposition {
        self.region(id, |module| {
            self.is_dynamic(module) || self.var(module).is_some()
        })
    }
}

/// The probability as a function of time, up to some horizon.
pub(super) struct Cdf<'a> {
    /// The probability within a time, with the attack that has it if the question is about single attacks.
    pub at: Box<dyn Fn(f64) -> Result<Solution, Stop> + 'a>,
    /// The results of convolution that it is read from.
    pub convolved: Vec<GridCdf>,
    /// The error that Fourier series add to any probability.
    pub series_error: f64,
}

impl Cdf<'_> {
    pub fn within(&self, time: f64) -> Result<f64, Stop> {
        Ok((self.at)(time)?.value)
    }

    /// The first time, up to `horizon`, at which the probability is `wanted`.
    pub fn reaches(&self, wanted: f64, horizon: f64) -> Result<f64, Stop> {
        let mut early = 0.0;
        let mut late = horizon;
        for _ in 0..56 {
            let middle = late.midpoint(early);
            if self.within(middle)? >= wanted {
                late = middle;
            } else {
                early = middle;
            }
        }
        Ok(late)
    }

    /// The largest shift in time that the grid can have caused.
    pub fn drift(&self) -> f64 {
        greatest(self.convolved.iter().map(GridCdf::drift))
    }
}
