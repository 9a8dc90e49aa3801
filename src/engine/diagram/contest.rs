//! Tries several orders of variables under a growing allowance of nodes, two at a time.
//!
//! The winner of a round is the first in its list that fits, not the first to finish, so it is the same on every run.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::build::{BYTES_PER_NODE, Unfinished, Workshop};
use super::variable_order::{ORDERS, variable_order};
use super::{Diagram, SHALLOW, deep_thread};
use crate::engine::{Budget, Circuit, Reason, Stop};

/// The allowance of the workshop that small knots share, to spare each the cost of starting a manager.
const SMALL: usize = 1 << 14;
const GROWTH: usize = 4;
const THREADS: usize = 2;

/// How far the search for a knot's diagram has come, so that it can be taken up again.
#[derive(Default)]
pub(super) struct Contest {
    /// The allowance of the next round; 0 before the first.
    allowance: usize,
    /// The orders, the most promising first.
    ranking: Vec<usize>,
}

impl Contest {
    /// Runs rounds until one succeeds, or the next would be allowed more than `most` nodes.
    pub fn run(&mut self, knot: &Circuit, budget: &Arc<Budget>, shared: &mut Option<Workshop>, most: Option<usize>) -> Result<Option<Diagram>, Stop> {
        budget.begin("building a decision diagram", "nodes");
        budget.spend(100 * knot.len())?;
        let floor = 8 * knot.graph.edge_count();
        if self.allowance == 0 {
            (self.allowance, self.ranking) = ((GROWTH * SMALL).max(floor), (0..ORDERS).collect());
            if knot.vars().count() <= SHALLOW {
                let workshop = shared.take().filter(Workshop::is_fresh).unwrap_or_else(|| Workshop::new(SMALL));
                if let Ok(diagram) = workshop.build(knot, variable_order(knot, 0), &|_| true) {
                    *shared = Some(workshop);
                    return Ok(Some(diagram));
                }
            }
        }
        while most.is_none_or(|most| self.allowance <= most.max(floor)) {
            if let Some(diagram) = self.round(knot, budget)? {
                return Ok(Some(diagram));
            }
            self.allowance *= GROWTH;
        }
        Ok(None)
    }

    fn round(&mut self, knot: &Circuit, budget: &Arc<Budget>) -> Result<Option<Diagram>, Stop> {
        let allowance = self.allowance;
        if allowance >= 1 << 31 {
            return Err(budget.stop(Reason::Size));
        }
        let threads = if budget.reserve(THREADS * allowance * BYTES_PER_NODE).is_ok() { THREADS } else { 1 };
        budget.reserve(allowance * BYTES_PER_NODE)?;
        let round = Arc::new(Round { knot: knot.clone(), orders: self.ranking.clone(), allowance, budget: budget.clone(), next: 0.into(), wanted: usize::MAX.into() });
        let (sender, receiver) = mpsc::channel();
        for _ in 0..threads {
            let (round, sender) = (round.clone(), sender.clone());
            // The threads are not joined: OxiDD cannot be interrupted within an operation, and the answer need not wait.
            deep_thread(knot.vars().count()).spawn(move || round.work(&sender)).map_err(|_| budget.stop(Reason::Size))?;
        }
        drop(sender);
        let outcome = round.judge(&receiver);
        round.wanted.store(0, Relaxed);
        match outcome? {
            Ok(diagram) => Ok(Some(diagram)),
            Err(progress) => {
                let mut ranked: Vec<(Unfinished, usize)> = progress.into_iter().zip(self.ranking.drain(..)).collect();
                ranked.sort_by_key(|&(Unfinished(edges), _)| std::cmp::Reverse(edges));
                self.ranking = ranked.into_iter().map(|(_, order)| order).collect();
                Ok(None)
            }
        }
    }
}

type Report = (usize, Result<Diagram, Unfinished>);

struct Round {
    knot: Circuit,
    orders: Vec<usize>,
    allowance: usize,
    budget: Arc<Budget>,
    /// The next place in `orders` to try.
    next: AtomicUsize,
    /// Only places before this one can still win.
    wanted: AtomicUsize,
}

impl Round {
    fn work(&self, reports: &mpsc::Sender<Report>) {
        loop {
            let place = self.next.fetch_add(1, Relaxed);
            let is_wanted = || place < self.wanted.load(Relaxed);
            let Some(&order) = self.orders.get(place).filter(|_| is_wanted()) else { return };
            let workshop = Workshop::new(self.allowance);
            let outcome = workshop.build(&self.knot, variable_order(&self.knot, order), &|nodes| {
                is_wanted().then(|| self.budget.grown_to(nodes)).is_some()
            });
            if outcome.is_ok() {
                self.wanted.fetch_min(place, Relaxed);
            }
            if reports.send((place, outcome)).is_err() {
                return;
            }
        }
    }

    /// The diagram of the first order that fits, or how far each came.
    fn judge(&self, reports: &mpsc::Receiver<Report>) -> Result<Result<Diagram, Vec<Unfinished>>, Stop> {
        let mut outcomes: Vec<Option<Result<Diagram, Unfinished>>> = self.orders.iter().map(|_| None).collect();
        let mut failures = Vec::new();
        while let Some(outcome) = outcomes.get_mut(failures.len()) {
            match outcome.take() {
                Some(Ok(diagram)) => return Ok(Ok(diagram)),
                Some(Err(unfinished)) => failures.push(unfinished),
                None => match reports.recv_timeout(Duration::from_millis(20)) {
                    Ok((place, outcome)) => outcomes[place] = Some(outcome),
                    Err(mpsc::RecvTimeoutError::Timeout) => self.budget.check()?,
                    Err(mpsc::RecvTimeoutError::Disconnected) => return Err(self.budget.stop(Reason::Size)),
                },
            }
        }
        self.budget.check().map(|()| Err(failures))
    }
}
