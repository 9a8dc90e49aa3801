//! Tries orders of variables two at a time, under a growing allowance of nodes.
//!
//! Of two that run together, the one that needs fewer nodes wins, not the one that finishes first. If one finishes with
//! 9,000 nodes while the other has made 5,000, the other goes on until it is done or past 9,000. So the winner, and
//! with it every tie and every rounding in the answer, is the same on every run and any number of cores.

use std::cmp::Reverse;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use super::build::{BYTES_PER_NODE, BoundedManager, Unfinished, check_room_for};
use super::variable_order::Heuristic;
use super::{Diagram, SHALLOW, deep_thread};
use crate::engine::{Budget, Circuit, Reason, Stop};

/// The allowance of the manager that small modules share, to spare each the cost of starting one.
const SMALL: usize = 1 << 15;
/// The first allowance after that, unless less is asked for.
const FIRST: usize = 1 << 20;
const GROWTH: usize = 4;
const TOO_MANY_NODES: usize = 1 << 31;

/// How far the attempts at a module's diagram have come, so that they can be taken up again.
#[derive(Default)]
pub(super) struct Portfolio {
    /// The largest allowance that was not enough; 0 at the start.
    exhausted: usize,
    /// The most promising first.
    heuristics: Vec<Heuristic>,
}

/// How the builds under some heuristics ended.
enum Attempt {
    Built(Diagram),
    /// With an entry for each heuristic.
    Failed(Vec<Unfinished>),
}

impl Portfolio {
    /// Runs rounds until one succeeds, or the next would need an allowance of more than `most` nodes.
    pub fn run(
        &mut self,
        prime: &Circuit,
        budget: &Budget,
        shared: &mut Option<BoundedManager>,
        most: Option<usize>,
    ) -> Result<Option<Diagram>, Stop> {
        budget.begin("building a decision diagram", "nodes");
        budget.spend(100 * prime.len())?;
        if self.exhausted == 0 {
            self.exhausted = SMALL;
            self.heuristics = Heuristic::all_for(prime);
            if let Some(diagram) = build_small(prime, self.heuristics[0], budget, shared)? {
                return Ok(Some(diagram));
            }
        }
        // Even the best order needs nodes in proportion to the size of the module.
        let least = 8 * prime.graph.edge_count();
        // A caller that sets a limit has another way to go on, so it is not worth trying everything.
        let tried = if most.is_some() {
            2
        } else {
            self.heuristics.len()
        };
        loop {
            let grown = (GROWTH * self.exhausted).max(FIRST);
            let allowance = grown.min(most.unwrap_or(usize::MAX)).max(least);
            if allowance <= self.exhausted {
                return Ok(None);
            }
            if let Some(diagram) = round(prime, &mut self.heuristics[..tried], allowance, budget)? {
                return Ok(Some(diagram));
            }
            self.exhausted = allowance;
        }
    }
}

/// Tries the shared manager, on this thread.
fn build_small(
    prime: &Circuit,
    heuristic: Heuristic,
    budget: &Budget,
    shared: &mut Option<BoundedManager>,
) -> Result<Option<Diagram>, Stop> {
    if prime.vars().count() > SHALLOW {
        return Ok(None);
    }
    let manager = match shared.take().filter(BoundedManager::is_mostly_free) {
        Some(manager) => manager,
        None => {
            check_room_for(1, budget)?;
            BoundedManager::new(SMALL)
        }
    };
    let Ok(diagram) = manager.build(prime, heuristic.order(prime), &|| true) else {
        return Ok(None);
    };
    *shared = Some(manager);
    Ok(Some(diagram))
}

/// Tries each pair of heuristics in turn. If all fail, it puts first those that came furthest.
fn round(
    prime: &Circuit,
    heuristics: &mut [Heuristic],
    allowance: usize,
    budget: &Budget,
) -> Result<Option<Diagram>, Stop> {
    let mut progress = Vec::new();
    for pair in heuristics.chunks(2) {
        match attempt(prime, pair, allowance, budget)? {
            Attempt::Built(diagram) => return Ok(Some(diagram)),
            Attempt::Failed(unfinished) => progress.extend(pair.iter().copied().zip(unfinished)),
        }
    }
    progress.sort_by_key(|(_, unfinished)| Reverse(unfinished.edges_done));
    for (place, (heuristic, _)) in heuristics.iter_mut().zip(progress) {
        *place = heuristic;
    }
    Ok(None)
}

/// Runs one or two heuristics side by side, or one after the other if memory is short.
fn attempt(
    prime: &Circuit,
    pair: &[Heuristic],
    allowance: usize,
    budget: &Budget,
) -> Result<Attempt, Stop> {
    budget.grown_to(allowance / GROWTH);
    if allowance >= TOO_MANY_NODES {
        return Err(budget.stop(Reason::Size));
    }
    match reserve(pair.len(), allowance, budget) {
        Ok(()) => return side_by_side(prime, pair, allowance, budget),
        Err(stop) if pair.len() == 1 => return Err(stop),
        Err(_) => {}
    }
    let mut all_unfinished = Vec::new();
    for &heuristic in pair {
        match attempt(prime, &[heuristic], allowance, budget)? {
            Attempt::Built(diagram) => return Ok(Attempt::Built(diagram)),
            Attempt::Failed(unfinished) => all_unfinished.extend(unfinished),
        }
    }
    Ok(Attempt::Failed(all_unfinished))
}

fn reserve(managers: usize, allowance: usize, budget: &Budget) -> Result<(), Stop> {
    budget.reserve(managers * allowance * BYTES_PER_NODE)?;
    check_room_for(managers, budget)
}

fn side_by_side(
    prime: &Circuit,
    pair: &[Heuristic],
    allowance: usize,
    budget: &Budget,
) -> Result<Attempt, Stop> {
    let builds = Arc::new(ParallelBuilds {
        prime: prime.clone(),
        allowance,
        managers: Default::default(),
        to_beat: AtomicUsize::new(usize::MAX),
    });
    let mut threads = Vec::new();
    let outcome = match builds.start(pair, &mut threads) {
        Ok(reports) => builds.wait(pair.len(), &reports, budget),
        Err(_) => Err(budget.stop(Reason::Size)),
    };
    builds.to_beat.store(0, Relaxed);
    if matches!(outcome, Ok(Attempt::Failed(_))) {
        // The memory must be free before the next attempt.
        for thread in threads {
            _ = thread.join();
        }
    } else {
        // OxiDD cannot be interrupted within an operation, so an answer does not wait for the loser, which ends by itself.
        _ = std::thread::Builder::new().spawn(move || drop(builds));
    }
    outcome
}

/// What the workers of one attempt share. They are numbered 0 and 1.
struct ParallelBuilds {
    prime: Circuit,
    allowance: usize,
    /// Each worker's manager, through which its count of nodes can be watched while it works.
    managers: [OnceLock<BoundedManager>; 2],
    /// The best score of a worker that has finished. 0 calls all of them off.
    to_beat: AtomicUsize,
}

struct Finished {
    score: usize,
    diagram: Diagram,
}

struct Report {
    worker: usize,
    result: Result<Finished, Unfinished>,
}

impl ParallelBuilds {
    /// Lower is better, no two workers tie, and a worker's only grows.
    fn score(&self, worker: usize) -> usize {
        1 + worker + 2 * self.nodes(worker)
    }

    fn nodes(&self, worker: usize) -> usize {
        self.managers[worker].get().map_or(0, BoundedManager::nodes)
    }

    fn start(
        self: &Arc<Self>,
        pair: &[Heuristic],
        threads: &mut Vec<JoinHandle<()>>,
    ) -> std::io::Result<Receiver<Report>> {
        let (sender, reports) = mpsc::channel();
        for (worker, &heuristic) in pair.iter().enumerate() {
            let builds = self.clone();
            let sender = sender.clone();
            let thread = deep_thread(self.prime.vars().count()).spawn(move || {
                let result = builds.work(worker, heuristic);
                _ = sender.send(Report { worker, result });
            })?;
            threads.push(thread);
        }
        Ok(reports)
    }

    fn work(&self, worker: usize, heuristic: Heuristic) -> Result<Finished, Unfinished> {
        let manager = self.managers[worker].get_or_init(|| BoundedManager::new(self.allowance));
        let can_win = || self.score(worker) < self.to_beat.load(Relaxed);
        let diagram = manager.build(&self.prime, heuristic.order(&self.prime), &can_win)?;
        let score = self.score(worker);
        self.to_beat.fetch_min(score, Relaxed);
        Ok(Finished { score, diagram })
    }

    /// Waits until a worker has finished and the other can no longer beat it, or both have failed.
    fn wait(
        &self,
        workers: usize,
        reports: &Receiver<Report>,
        budget: &Budget,
    ) -> Result<Attempt, Stop> {
        let mut running: Vec<usize> = (0..workers).collect();
        let mut failures: Vec<Option<Unfinished>> = vec![None; workers];
        let mut leader: Option<Finished> = None;
        loop {
            let is_beaten =
                |score: usize| leader.as_ref().is_some_and(|leader| score > leader.score);
            if running.iter().all(|&worker| is_beaten(self.score(worker))) {
                break;
            }
            let patience = Duration::from_millis(if leader.is_some() { 1 } else { 20 });
            match reports.recv_timeout(patience) {
                Ok(report) => {
                    running.retain(|&worker| worker != report.worker);
                    match report.result {
                        Ok(finished) if is_beaten(finished.score) => {}
                        Ok(finished) => leader = Some(finished),
                        Err(unfinished) => failures[report.worker] = Some(unfinished),
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(budget.stop(Reason::Size)),
            }
            budget.grown_to(self.nodes(0).max(self.nodes(1)));
            budget.check()?;
        }
        Ok(match leader {
            Some(finished) => Attempt::Built(finished.diagram),
            None => Attempt::Failed(failures.into_iter().flatten().collect()),
        })
    }
}
