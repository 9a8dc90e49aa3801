//! Monte Carlo simulation of the modules in which a `sand` orders shared steps.
//!
//! In `or(sand(a, b), sand(a, c))` both sequences wait for the same `a`, so their times are not independent. A trial
//! draws one time for each step, and finds the least time of the whole.

use std::sync::Arc;

use rand_pcg::Pcg64Mcg;

use super::cdf::Timed;
use super::sampling::Samples;
use crate::domain::Domain;
use crate::engine::algebra::{Algebra, ModuleAlgebra};
use crate::engine::decomposition::ModuleId;
use crate::engine::diagram::{Diagram, Form};
use crate::engine::order::{Routes, Schedule};
use crate::engine::var::ByVar;
use crate::engine::{
    Circuit, CutSetFamily, Decomposition, Engine, Metric, Order, Search, Solution, Stop,
    TimedAttacks, Top, Var,
};

/// A prime module with more attacks than this is searched in each trial. With fewer, all are timed.
const MAX_LISTED: u32 = 2000;
/// The node limit for the BDD that counts those attacks.
const NODE_LIMIT: usize = 1 << 16;

/// An attack, ready to be timed again and again.
struct ScheduledAttack {
    steps: Vec<Var>,
    timing: Timing,
}

enum Timing {
    Schedule(Schedule),
    /// The fastest route through the steps depends on their times.
    Routes(Routes),
}

impl ScheduledAttack {
    fn all(
        engine: &Engine,
        cut_sets: CutSetFamily,
        order: &Order,
    ) -> Result<Vec<ScheduledAttack>, Stop> {
        let mut attacks = Vec::new();
        for steps in cut_sets.complete_listing(&engine.budget)? {
            let steps = steps?;
            engine.budget.spend(order.size())?;
            let timing = Timing::Schedule(order.schedule(&steps, &[]));
            attacks.push(ScheduledAttack { steps, timing });
        }
        Ok(attacks)
    }

    /// An extra step makes another attack if it saves time when each step takes its typical time.
    fn all_by_routes(timed: &Timed) -> Result<Vec<ScheduledAttack>, Stop> {
        let Timed {
            engine, circuit, ..
        } = *timed;
        let typical: Vec<f64> = timed.durations.iter().map(|time| time.typical()).collect();
        let listing = TimedAttacks {
            circuit,
            banned: &[],
            bounds: &[],
            timed_by: &[Metric::new(Arc::new(Domain::least_time()), typical).into()],
        };
        let mut attacks = Vec::new();
        for steps in listing.shortest(engine, usize::MAX)? {
            engine.budget.spend(20 * circuit.len())?;
            let own = circuit.assign_keeping_order(|var| (!var.is_in(&steps)).then_some(false));
            let timing = Timing::Routes(Routes::of(&own, &engine.budget));
            attacks.push(ScheduledAttack { steps, timing });
        }
        Ok(attacks)
    }

    fn time(&self, scratch: &mut Vec<f64>, time_of: impl Fn(Var) -> f64) -> f64 {
        match &self.timing {
            Timing::Schedule(schedule) => {
                schedule.finish(scratch, |position| time_of(self.steps[position]))
            }
            Timing::Routes(routes) => routes.least_time(|_| true, time_of),
        }
    }
}

/// How a trial finds the least time of a prime module.
enum Method {
    Diagram(Arc<Diagram>),
    Listing(Vec<ScheduledAttack>),
    Search(Arc<Domain>),
    Routes(Routes),
}

impl Method {
    fn of(engine: &Engine, prime: &Circuit) -> Result<Method, Stop> {
        if !prime.has_order() {
            return engine.whole_diagram(prime, Form::Bdd).map(Method::Diagram);
        }
        if prime.is_ordered_by_routes() {
            return Ok(Method::Routes(Routes::of(prime, &engine.budget)));
        }
        let decomposition = Decomposition::of(&prime.assign(|_| None));
        if engine.can_compile(&decomposition, Some(NODE_LIMIT))? {
            let cut_sets = CutSetFamily::of(engine, &decomposition, &[])?;
            if cut_sets.count(&engine.budget)? <= MAX_LISTED.into() {
                return ScheduledAttack::all(engine, cut_sets, &Order::of_model(prime))
                    .map(Method::Listing);
            }
        }
        Ok(Method::Search(Arc::new(Domain::least_time())))
    }
}

/// One trial is `min_time` over freshly drawn times.
struct Trial<'a> {
    timed: &'a Timed<'a>,
    methods: &'a [Method],
    /// A fold meets the prime modules in the order of the decomposition's list.
    next_prime: usize,
    random: Pcg64Mcg,
    scratch: Vec<f64>,
}

impl Algebra for Trial<'_> {
    type Value = f64;

    fn or(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(first.min(*second))
    }

    fn and(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(first.max(*second))
    }

    fn then(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(first + second)
    }
}

impl ModuleAlgebra for Trial<'_> {
    fn input(&mut self, var: Var) -> Result<Option<f64>, Stop> {
        self.timed.engine.budget.spend(5)?;
        Ok(Some(self.timed.duration(var).sample(&mut self.random)))
    }

    fn prime(&mut self, prime: &Circuit, inputs: &ByVar<Option<f64>>) -> Result<Option<f64>, Stop> {
        let engine = self.timed.engine;
        let method = &self.methods[self.next_prime];
        self.next_prime = (self.next_prime + 1) % self.methods.len();
        let time_of = |input: Var| inputs[input].unwrap_or(f64::INFINITY);
        match method {
            Method::Diagram(diagram) => diagram.fold(engine, self, inputs),
            Method::Listing(attacks) => {
                engine.budget.spend(attacks.len())?;
                let mut least = f64::INFINITY;
                for attack in attacks {
                    // An attack is no quicker than its slowest step.
                    if attack.steps.iter().all(|&step| time_of(step) < least) {
                        least = least.min(attack.time(&mut self.scratch, time_of));
                    }
                }
                Ok(Some(least))
            }
            Method::Routes(routes) => {
                engine.budget.spend(2 * prime.len())?;
                let least = routes.least_time(|_| true, time_of);
                engine.budget.check_deferred()?;
                Ok(Some(least))
            }
            Method::Search(domain) => {
                let times: Vec<f64> = inputs.indices().map(time_of).collect();
                search_least(engine, prime, Metric::new(domain.clone(), times))
            }
        }
    }
}

const SEARCHING: &str =
    "simulating, which needs a search for each sample; lower `--samples` to make it faster";

fn search_least(engine: &Engine, prime: &Circuit, metric: Metric) -> Result<Option<f64>, Stop> {
    engine.budget.spend(100 * prime.len())?;
    let search = Search::new(engine, prime, &[], &[], Top::new(metric, 1));
    match search.finish() {
        Ok(top) => Ok(top.into_best().map(|quickest| quickest.value)),
        Err(stop) => Err(Stop {
            activity: SEARCHING.to_owned(),
            ..stop
        }),
    }
}

/// The maximum of many estimates is biased upwards, so separate trials choose an attack and estimate its probability.
struct SampledAttack {
    steps: Vec<Var>,
    for_choosing: Samples,
    for_estimating: Samples,
}

/// The attacks on one module, from which the one most likely to be done in time is chosen.
pub(super) struct SampledAttacks(Vec<SampledAttack>);

impl SampledAttacks {
    pub fn likeliest(&self, time: f64) -> Solution {
        let chance = |attack: &SampledAttack| attack.for_choosing.within(time);
        match self.0.iter().min_by(|a, b| chance(b).total_cmp(&chance(a))) {
            Some(chosen) => Solution {
                value: chosen.for_estimating.within(time),
                steps: chosen.steps.clone(),
            },
            None => Solution::default(),
        }
    }
}

/// The first of a module's two streams of random numbers.
fn first_stream(id: ModuleId) -> u64 {
    2 * u64::from(id.raw())
}

impl Timed<'_> {
    /// The least time of module `id` in each trial.
    pub(super) fn least_times(&self, id: ModuleId) -> Result<Samples, Stop> {
        let decomposition = self.decomposition.region(id, |_| false);
        let mut methods = Vec::new();
        for prime in &decomposition.primes {
            methods.push(Method::of(self.engine, prime)?);
        }
        let mut trial = Trial {
            timed: self,
            methods: &methods,
            next_prime: 0,
            random: self.simulation.generator(first_stream(id)),
            scratch: Vec::new(),
        };
        Samples::draw(&self.engine.budget, self.simulation, || {
            let least = decomposition.fold(&mut trial)?;
            Ok(least.attacks().unwrap_or(f64::INFINITY))
        })
    }

    /// Simulates each attack on module `id` separately. `region` is that module.
    pub(super) fn sample_attacks(
        &self,
        id: ModuleId,
        region: &Decomposition,
    ) -> Result<SampledAttacks, Stop> {
        let attacks = if self.circuit.is_ordered_by_routes() {
            ScheduledAttack::all_by_routes(self)?
        } else {
            let cut_sets = CutSetFamily::of(self.engine, region, &[])?;
            ScheduledAttack::all(self.engine, cut_sets, &Order::of_model(self.circuit))?
        };
        let mut sampled = Vec::new();
        for attack in attacks {
            sampled.push(SampledAttack {
                for_choosing: self.sample_attack(&attack, first_stream(id))?,
                for_estimating: self.sample_attack(&attack, first_stream(id) + 1)?,
                steps: attack.steps,
            });
        }
        Ok(SampledAttacks(sampled))
    }

    fn sample_attack(&self, attack: &ScheduledAttack, stream: u64) -> Result<Samples, Stop> {
        let mut random = self.simulation.generator(stream);
        let mut times = vec![0.0; self.durations.len()];
        let mut scratch = Vec::new();
        Samples::draw(&self.engine.budget, self.simulation, || {
            for &step in &attack.steps {
                times[step.index()] = self.duration(step).sample(&mut random);
            }
            self.engine.budget.spend(5 * attack.steps.len())?;
            Ok(attack.time(&mut scratch, |step| times[step.index()]))
        })
    }
}
