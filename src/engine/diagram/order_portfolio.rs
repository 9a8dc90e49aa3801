//! A portfolio of BDD variable orders, tried two at a time under a growing node limit.
//!
//! The order that needs fewer nodes wins, not the one that finishes first. If one finishes with 9,000 nodes while the
//! other has made 5,000, the other continues until it is done or has passed 9,000. So the winner, and with it every tie
//! and rounding in the answer, is the same on every run and on any number of cores.

use std::cmp::Reverse;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use super::build::{BYTES_PER_NODE, BoundedManager, Unfinished, check_room_for};
use super::rule_order::OrderedRules;
use super::variable_order::{BITS_PER_PAIR, Heuristic};
use super::{Diagram, SHALLOW, deep_thread, frontier, levels_for};
use crate::engine::{Budget, Circuit, Reason, Stop};

/// The node limit of the manager that small modules share, which saves starting one for each.
const SMALL: usize = 1 << 15;
/// The next node limit, unless the caller sets a lower one.
const FIRST: usize = 1 << 20;
const GROWTH: usize = 4;
/// The words of state that frontier-based search makes in the time for one node.
const WORDS_PER_NODE: usize = 8;
const NODES_PER_CACHE_ENTRY: usize = 8;
const TOO_MANY_NODES: usize = 1 << 31;

/// The progress on one module's BDD, so that a later call can resume.
#[derive(Default)]
pub(super) struct OrderPortfolio {
    /// The largest node limit that was too small, or 0 at the start.
    exhausted: usize,
    /// The same for frontier-based search.
    exhausted_words: usize,
    /// The most promising first.
    heuristics: Vec<Heuristic>,
}

/// How the builds under some heuristics ended.
enum Attempt {
    Built(Diagram),
    /// With an entry for each heuristic.
    Failed(Vec<Unfinished>),
}

impl OrderPortfolio {
    /// Runs rounds until one succeeds, or until the next would need more than `most` nodes.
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
        if let Some(diagram) = self.by_frontier(prime, budget, most)? {
            return Ok(Some(diagram));
        }
        // Even the best order needs nodes in proportion to the size of the module.
        let least = 8 * prime.graph.edge_count();
        // A caller that sets a limit has a fallback, so it is not worth trying every heuristic.
        let tried = if most.is_some() {
            2
        } else {
            self.heuristics.len()
        };
        loop {
            let grown = (GROWTH * self.exhausted).max(FIRST);
            let node_limit = grown.min(most.unwrap_or(usize::MAX)).max(least);
            if node_limit <= self.exhausted {
                return Ok(None);
            }
            if let Some(diagram) = round(prime, &mut self.heuristics[..tried], node_limit, budget)?
            {
                return Ok(Some(diagram));
            }
            self.exhausted = node_limit;
        }
    }

    fn by_frontier(
        &mut self,
        prime: &Circuit,
        budget: &Budget,
        most: Option<usize>,
    ) -> Result<Option<Diagram>, Stop> {
        let limit = most.map_or(usize::MAX, |nodes| nodes.saturating_mul(WORDS_PER_NODE));
        if limit <= self.exhausted_words || !prime.is_cyclic() || !frontier::suits(prime) {
            return Ok(None);
        }
        let Some(rules) = OrderedRules::of(prime, BITS_PER_PAIR) else {
            self.exhausted_words = usize::MAX;
            return Ok(None);
        };
        let built = frontier::build(prime, &rules, limit, budget)?;
        self.exhausted_words = limit;
        Ok(built)
    }
}

/// Tries the shared manager, on this thread.
fn build_small(
    prime: &Circuit,
    heuristic: Heuristic,
    budget: &Budget,
    shared: &mut Option<BoundedManager>,
) -> Result<Option<Diagram>, Stop> {
    if levels_for(prime) > SHALLOW {
        return Ok(None);
    }
    let manager = match shared.take().filter(BoundedManager::is_mostly_free) {
        Some(manager) => manager,
        None => {
            check_room_for(1, budget)?;
            BoundedManager::new(SMALL, NODES_PER_CACHE_ENTRY)
        }
    };
    let Ok(diagram) = manager.build(prime, heuristic.order(prime), &|| true) else {
        return Ok(None);
    };
    *shared = Some(manager);
    Ok(Some(diagram))
}

/// Tries each pair of heuristics in turn. If all fail, sorts them by how far they got.
fn round(
    prime: &Circuit,
    heuristics: &mut [Heuristic],
    node_limit: usize,
    budget: &Budget,
) -> Result<Option<Diagram>, Stop> {
    let mut progress = Vec::new();
    for pair in heuristics.chunks(2) {
        match attempt(prime, pair, node_limit, budget)? {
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
    node_limit: usize,
    budget: &Budget,
) -> Result<Attempt, Stop> {
    budget.grown_to(node_limit / GROWTH);
    if node_limit >= TOO_MANY_NODES {
        return Err(budget.stop(Reason::Size));
    }
    match reserve(pair.len(), node_limit, budget) {
        Ok(()) => return side_by_side(prime, pair, node_limit, budget),
        Err(stop) if pair.len() == 1 => return Err(stop),
        Err(_) => {}
    }
    let mut all_unfinished = Vec::new();
    for &heuristic in pair {
        match attempt(prime, &[heuristic], node_limit, budget)? {
            Attempt::Built(diagram) => return Ok(Attempt::Built(diagram)),
            Attempt::Failed(unfinished) => all_unfinished.extend(unfinished),
        }
    }
    Ok(Attempt::Failed(all_unfinished))
}

fn reserve(managers: usize, node_limit: usize, budget: &Budget) -> Result<(), Stop> {
    budget.reserve(managers * node_limit * BYTES_PER_NODE)?;
    check_room_for(managers, budget)
}

fn side_by_side(
    prime: &Circuit,
    pair: &[Heuristic],
    node_limit: usize,
    budget: &Budget,
) -> Result<Attempt, Stop> {
    let builds = Arc::new(ParallelBuilds {
        prime: prime.clone(),
        node_limit,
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
        // OxiDD cannot be interrupted during an operation, so do not wait for the loser. It stops by itself.
        _ = std::thread::Builder::new().spawn(move || drop(builds));
    }
    outcome
}

/// What the workers of one attempt share. They are numbered 0 and 1.
struct ParallelBuilds {
    prime: Circuit,
    node_limit: usize,
    /// Each worker's manager, so that its node count can be read while it runs.
    managers: [OnceLock<BoundedManager>; 2],
    /// The best score of a finished worker. Setting it to 0 cancels all workers.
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
    /// Lower is better. Two workers never tie, and a worker's score never falls.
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
            let thread = deep_thread(levels_for(&self.prime)).spawn(move || {
                let result = builds.work(worker, heuristic);
                _ = sender.send(Report { worker, result });
            })?;
            threads.push(thread);
        }
        Ok(reports)
    }

    fn work(&self, worker: usize, heuristic: Heuristic) -> Result<Finished, Unfinished> {
        // Elimination meets the same pairs of nodes again and again.
        let nodes_per_entry = if self.prime.is_cyclic() {
            2
        } else {
            NODES_PER_CACHE_ENTRY
        };
        let manager = self.managers[worker]
            .get_or_init(|| BoundedManager::new(self.node_limit, nodes_per_entry));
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
            let poll_interval = Duration::from_millis(if leader.is_some() { 1 } else { 20 });
            match reports.recv_timeout(poll_interval) {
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
