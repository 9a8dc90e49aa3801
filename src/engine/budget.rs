//! Limits on time and memory, which every long loop polls.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use index_vec::{Idx, IndexVec};

use super::{AddressSpace, Host, Var};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    /// For each query.
    pub time: Duration,
    /// In bytes, for the whole process.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            time: Duration::from_secs(60),
            memory: 4 << 30,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Reason {
    Time(Duration),
    /// The number of bytes that were available.
    Memory(usize),
    Interrupted,
    /// The work is known to be too much before it starts.
    Size,
}

/// Why work ended without an answer.
#[derive(Debug, Clone)]
pub(crate) struct Stop {
    pub reason: Reason,
    /// What was being done, and how large it had grown.
    pub activity: String,
    /// The best attack found until then.
    pub incumbent: Option<Vec<Var>>,
    /// A value that no attack beats.
    pub bound: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Activity {
    what: &'static str,
    unit: &'static str,
}

/// The work between two checks of the clock, in units of about ten nanoseconds.
const STRIDE: usize = 20_000;
const MEMORY_INTERVAL_MS: u64 = 10;
/// Smaller allocations wait for the next regular memory check.
const LARGE_ALLOCATION: usize = 16 << 20;
const LONGEST_TABLE: usize = 1 << 30;

#[derive(Debug)]
pub(crate) struct Budget {
    limits: Limits,
    interrupt: Arc<AtomicBool>,
    host: Arc<dyn Host>,
    /// By the host's clock.
    created: Duration,
    /// Milliseconds from `created` until the clock was last restarted.
    started: AtomicU64,
    /// Milliseconds from `created` until memory was last measured.
    measured: AtomicU64,
    unchecked_work: AtomicUsize,
    activity: Mutex<Activity>,
    size: AtomicUsize,
    deferred: OnceLock<Stop>,
}

impl Budget {
    /// A budget whose clock starts now. Setting `interrupt` ends the work.
    pub fn new(limits: Limits, interrupt: Arc<AtomicBool>, host: Arc<dyn Host>) -> Arc<Budget> {
        Arc::new(Budget {
            limits,
            interrupt,
            created: host.now(),
            host,
            started: AtomicU64::new(0),
            measured: AtomicU64::new(0),
            unchecked_work: AtomicUsize::new(0),
            activity: Mutex::new(Activity {
                what: "evaluating the model",
                unit: "",
            }),
            size: AtomicUsize::new(0),
            deferred: OnceLock::new(),
        })
    }

    /// Resets the time limit. A stream calls this for each row.
    pub fn restart_clock(&self) {
        self.started.store(self.age().as_millis() as u64, Relaxed);
    }

    pub fn elapsed(&self) -> Duration {
        let started = Duration::from_millis(self.started.load(Relaxed));
        self.age().saturating_sub(started)
    }

    fn age(&self) -> Duration {
        self.host.now().saturating_sub(self.created)
    }

    /// Names the current activity, and the unit for [`Self::grown_to`].
    pub fn begin(&self, what: &'static str, unit: &'static str) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = Activity { what, unit };
        self.grown_to(0);
    }

    #[inline]
    pub fn grown_to(&self, size: usize) {
        self.size.store(size, Relaxed);
    }

    pub fn activity(&self) -> String {
        let Activity { what, unit } = *self.activity.lock().unwrap_or_else(PoisonError::into_inner);
        match self.size.load(Relaxed) {
            0 => what.to_owned(),
            size => format!("{what} ({size} {unit})"),
        }
    }

    pub fn stop(&self, reason: Reason) -> Stop {
        Stop {
            reason,
            activity: self.activity(),
            incumbent: None,
            bound: None,
        }
    }

    /// For work that was cut short but cannot return an error. What it gave may not be used as an exact result.
    pub(super) fn defer(&self, stop: Stop) {
        self.deferred.get_or_init(|| stop);
    }

    /// Fails if any work was cut short in that way.
    pub fn check_deferred(&self) -> Result<(), Stop> {
        self.deferred.get().cloned().map_or(Ok(()), Err)
    }

    /// Records some work, and checks the limits at intervals.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let unchecked = self.unchecked_work.load(Relaxed).saturating_add(work);
        self.unchecked_work.store(unchecked, Relaxed);
        if unchecked < STRIDE {
            Ok(())
        } else {
            self.check()
        }
    }

    pub fn check(&self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) {
            return Err(self.stop(Reason::Interrupted));
        }
        if self.elapsed() > self.limits.time {
            return Err(self.stop(Reason::Time(self.limits.time)));
        }
        let now = self.age().as_millis() as u64;
        if now >= self.measured.load(Relaxed) + MEMORY_INTERVAL_MS {
            self.measure(0)?;
            self.measured.store(now, Relaxed);
        }
        self.unchecked_work.store(0, Relaxed);
        Ok(())
    }

    /// Checks that `bytes` more would fit, before they are allocated.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if bytes < LARGE_ALLOCATION {
            Ok(())
        } else {
            self.measure(bytes)
        }
    }

    /// Appends to a table that can grow until memory runs out.
    #[inline]
    pub fn push<T>(&self, table: &mut Vec<T>, entry: T) -> Result<(), Stop> {
        if table.len() == table.capacity() {
            self.grown_to(table.len());
            if table.len() >= LONGEST_TABLE {
                return Err(self.stop(Reason::Size));
            }
            self.reserve(size_of_val(&table[..]))?;
        }
        self.spend(2)?;
        table.push(entry);
        Ok(())
    }

    /// Like [`Self::push`], for an arena.
    #[inline]
    pub(super) fn allocate<I: Idx, T>(
        &self,
        arena: &mut IndexVec<I, T>,
        entry: T,
    ) -> Result<I, Stop> {
        let id = arena.next_idx();
        self.push(&mut arena.raw, entry)?;
        Ok(id)
    }

    pub(super) fn address_space(&self) -> Option<AddressSpace> {
        self.host.address_space()
    }

    fn measure(&self, more: usize) -> Result<(), Stop> {
        let limit = self.limits.memory.min(self.host.memory_allowed());
        let fits = self.host.memory_in_use().saturating_add(more) <= limit;
        if fits
            && self
                .address_space()
                .is_none_or(|space| space.has_room_for(more))
        {
            return Ok(());
        }
        Err(self.stop(Reason::Memory(limit)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::FakeHost;

    #[test]
    fn time_runs_out_unless_the_clock_is_restarted() {
        let host = Arc::new(FakeHost::default());
        let budget = Budget::new(Limits::default(), Arc::default(), host.clone());
        host.seconds.store(60, Relaxed);
        assert!(budget.check().is_ok());
        host.seconds.store(61, Relaxed);
        assert!(budget.spend(1).is_ok());
        let stop = budget.spend(STRIDE).unwrap_err();
        assert_eq!(stop.reason, Reason::Time(Limits::default().time));
        budget.restart_clock();
        assert!(budget.check().is_ok());
    }

    #[test]
    fn memory_is_held_to_what_the_host_allows() {
        let host = Arc::new(FakeHost::default());
        let budget = Budget::new(Limits::default(), Arc::default(), host.clone());
        assert!(budget.reserve(FakeHost::MEMORY).is_ok());
        host.memory_in_use.store(1, Relaxed);
        let stop = budget.reserve(FakeHost::MEMORY).unwrap_err();
        assert_eq!(stop.reason, Reason::Memory(FakeHost::MEMORY));
    }
}
