//! Limits on the work, and a way to watch and cancel it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::engine::{Limits, Simulation};
use crate::query::{self, Algorithm, Evaluator};

/// How a query is answered. Start from the default, and set what you need.
///
/// ```
/// let model = atl::Model::parse("m.atl", "attribute cost: min_cost [default = 1]  and top { a, or { a, step b } }  step a")?;
/// let mut options = atl::Options::default();
/// options.algorithm = Some(atl::Algorithm::BottomUp);
/// let refusal = model.query_with("cost", &options).unwrap_err();
/// assert_eq!(refusal.diagnostics()[0].code(), "wrong-algorithm");
/// # Ok::<(), atl::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// How long the query may take.
    pub timeout: Duration,
    /// How many bytes the whole process may hold while it runs.
    pub memory: usize,
    /// A method to use instead of the best one. It is refused where it would be wrong. Simulation gives an estimate of
    /// `probability` or `risk`.
    pub algorithm: Option<Algorithm>,
    /// How many trials a simulation makes.
    pub samples: usize,
    /// The seed of a simulation.
    pub seed: u64,
    /// Lets another thread watch the work, and cancel it.
    pub monitor: Monitor,
}

impl Default for Options {
    fn default() -> Options {
        let Limits { time, memory } = Limits::default();
        let Simulation { samples, seed } = Simulation::default();
        Options {
            timeout: time,
            memory,
            algorithm: None,
            samples,
            seed,
            monitor: Monitor::default(),
        }
    }
}

impl Options {
    /// An evaluator that starts without diagrams.
    pub(crate) fn evaluator(&self) -> Evaluator {
        Evaluator {
            limits: Limits {
                time: self.timeout,
                memory: self.memory,
            },
            simulation: Simulation {
                samples: self.samples.max(1),
                seed: self.seed,
            },
            forced: self.algorithm,
            monitor: self.monitor.0.clone(),
            diagrams: Arc::default(),
        }
    }
}

/// A handle on running work. Its clones all refer to the same work.
///
/// ```
/// let model = atl::Model::load("examples/company.atl")?;
/// let options = atl::Options::default();
/// options.monitor.clone().cancel();
/// let stopped = model.query_with("harden(risk(prob), price)", &options).unwrap_err();
/// assert_eq!(stopped.diagnostics()[0].code(), "limit");
/// # Ok::<(), atl::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Monitor(pub(crate) Arc<query::Monitor>);

impl Monitor {
    /// Ends the running query as if it had reached a limit, and every later one that uses this monitor.
    pub fn cancel(&self) {
        self.0.interrupt.store(true, Relaxed);
    }

    /// What the running query is doing, such as "building a decision diagram". `None` between queries.
    pub fn activity(&self) -> Option<String> {
        Some(self.0.running()?.activity())
    }
}
