//! Lists the attacks whose order comes from routes. They are not all minimal sets, so no diagram holds them.

use std::sync::Arc;

use super::Search;
use crate::domain::Domain;
use crate::engine::{Bound, Circuit, Collector, Criterion, Engine, Metric, Stop, Top, Var};

/// Attacks on one circuit, each without a step that could be dropped at no loss of time.
pub(crate) struct TimedAttacks<'a> {
    pub circuit: &'a Circuit,
    pub banned: &'a [Var],
    pub bounds: &'a [Bound],
    /// The times that count, apart from those of the bounds.
    pub timed_by: &'a [Criterion],
}

impl TimedAttacks<'_> {
    /// At most this many, the shortest first. The circuit must not be constant.
    pub fn shortest(&self, engine: &Engine, most: usize) -> Result<Vec<Vec<Var>>, Stop> {
        let variables = self.circuit.vars().max().map_or(0, |last| last.index() + 1);
        let length = Metric::new(Arc::new(Domain::least_sum()), vec![1.0; variables]);
        let shortest = Top::new(length, most.max(1));
        let search = Search::new(engine, self.circuit, self.banned, self.bounds, shortest);
        let found = search
            .timed_by(self.timed_by)
            .finish()
            .map_err(|stop| Stop {
                incumbent: None,
                bound: None,
                ..stop
            })?;
        let attacks = found.into_attacks().into_iter().take(most);
        Ok(attacks.map(|attack| attack.steps).collect())
    }
}
