//! A component whose failures stay hidden until it is tested. It is working, failed or under repair, and each stretch
//! of time is a transition between those three states.

use super::operators::happened;

/// The chance of each state.
#[derive(Clone, Copy, Default)]
struct State {
    working: f64,
    /// Unnoticed, so far.
    failed: f64,
    under_repair: f64,
}

/// What each state leads to.
#[derive(Clone, Copy)]
struct Transition {
    from_working: State,
    from_failed: State,
    from_repair: State,
}

pub(super) struct PeriodicTest {
    failure_rate: f64,
    failure_rate_in_test: f64,
    /// Infinite if a repair takes no time.
    repair_rate: f64,
    interval: f64,
    first_test: f64,
    broken_by_test: f64,
    test_length: f64,
    is_available_in_test: bool,
    detection: f64,
    bad_restart: f64,
}

impl PeriodicTest {
    /// From the arguments before the time, of which there are three, four or ten.
    pub fn new(parameters: &[f64]) -> Option<PeriodicTest> {
        match *parameters {
            [rate, interval, first] => PeriodicTest::new(&[rate, f64::INFINITY, interval, first]),
            [rate, repair, interval, first] => {
                PeriodicTest::new(&[rate, rate, repair, interval, first, 0.0, 0.0, 1.0, 1.0, 0.0])
            }
            [
                rate,
                rate_in_test,
                repair,
                interval,
                first,
                broken,
                length,
                available,
                detection,
                bad_restart,
            ] => Some(PeriodicTest {
                failure_rate: rate,
                failure_rate_in_test: rate_in_test,
                repair_rate: repair,
                interval,
                first_test: first,
                broken_by_test: broken,
                test_length: length,
                is_available_in_test: available != 0.0,
                detection,
                bad_restart,
            }),
            _ => None,
        }
    }

    pub fn unavailability(&self, time: f64) -> f64 {
        if time <= self.first_test {
            return happened(self.failure_rate, time);
        }
        let since_test = (time - self.first_test) % self.interval;
        if self.repair_rate.is_infinite() {
            let unchecked_for = if since_test == 0.0 {
                self.interval
            } else {
                since_test
            };
            return happened(self.failure_rate, unchecked_for);
        }
        let periods = ((time - self.first_test - since_test) / self.interval).round() as u64;
        let between_tests = self.service(self.interval - self.test_length);
        let period = self.test(self.test_length).then(between_tests);
        let at_first_test = self.service(self.first_test).from_working;
        let at_last_test = at_first_test.after_repeated(period, periods);

        let tested_for = since_test.min(self.test_length);
        let last_test = self.test(tested_for);
        let now = at_last_test.after(last_test.then(self.service(since_test - tested_for)));
        let out_of_order = now.failed + now.under_repair;
        if since_test > self.test_length || self.is_available_in_test {
            return out_of_order.min(1.0);
        }
        let working_but_in_test = at_last_test.working * last_test.from_working.working;
        (out_of_order + working_but_in_test).min(1.0)
    }

    fn service(&self, time: f64) -> Transition {
        let fails = happened(self.failure_rate, time);
        Transition {
            from_working: State {
                working: 1.0 - fails,
                failed: fails,
                under_repair: 0.0,
            },
            from_failed: State {
                working: 0.0,
                failed: 1.0,
                under_repair: 0.0,
            },
            from_repair: self.repair(time),
        }
    }

    fn test(&self, time: f64) -> Transition {
        let fails_in_time = happened(self.failure_rate_in_test, time);
        let fails = self.broken_by_test + (1.0 - self.broken_by_test) * fails_in_time;
        let missed = 1.0 - self.detection;
        Transition {
            from_working: State {
                working: 1.0 - fails,
                failed: fails * missed,
                under_repair: fails * self.detection,
            },
            from_failed: State {
                working: 0.0,
                failed: missed,
                under_repair: self.detection,
            },
            from_repair: self.repair(time),
        }
    }

    /// The state of a component that was under repair this long ago.
    fn repair(&self, time: f64) -> State {
        let failure = self.failure_rate;
        let repair = self.repair_rate;
        let repaired = happened(repair, time);
        let failed_again = if (repair - failure).abs() <= 1e-8 * repair {
            repaired - repair * time * (1.0 - repaired)
        } else {
            (repair * happened(failure, time) - failure * repaired) / (repair - failure)
        };
        let failed = self.bad_restart * repaired + (1.0 - self.bad_restart) * failed_again;
        State {
            working: repaired - failed,
            failed,
            under_repair: 1.0 - repaired,
        }
    }
}

impl State {
    fn after(self, transition: Transition) -> State {
        let mut next = State::default();
        next.add(self.working, transition.from_working);
        next.add(self.failed, transition.from_failed);
        next.add(self.under_repair, transition.from_repair);
        next
    }

    fn add(&mut self, chance: f64, outcome: State) {
        self.working += chance * outcome.working;
        self.failed += chance * outcome.failed;
        self.under_repair += chance * outcome.under_repair;
    }

    /// By squaring, since a short interval makes for very many periods.
    fn after_repeated(self, mut transition: Transition, mut times: u64) -> State {
        let mut state = self;
        while times > 0 {
            if times % 2 == 1 {
                state = state.after(transition);
            }
            transition = transition.then(transition);
            times /= 2;
        }
        state
    }
}

impl Transition {
    fn then(self, next: Transition) -> Transition {
        Transition {
            from_working: self.from_working.after(next),
            from_failed: self.from_failed.after(next),
            from_repair: self.from_repair.after(next),
        }
    }
}
