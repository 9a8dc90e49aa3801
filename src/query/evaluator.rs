//! Answers queries, within limits.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::algorithm::Algorithm;
use super::answer::{Answer, Spread};
use super::bind::Query;
use super::failure::{Failed, limit_report};
use super::fallback::{fallback, fallback_limits, with_estimate};
use super::fallible_defences::note_fallible_defences;
use super::overtaken::overtaken;
use super::question::{Goals, Outline};
use super::scenario::{Scenario, Settings};
use super::uncertainty::{Case, Uncertain, obstacle_to_range, uncertain_values};
use super::unused_order::unused_order;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Budget, Diagrams, Engine, Limits, Reason, Simulation};
use crate::host::Process;
use crate::model::{Clauses, Kind, Model, NodeId, Semantics, Side};

/// Lets another thread watch the running query, and stop it.
#[derive(Debug, Default)]
pub(crate) struct Monitor {
    pub interrupt: Arc<AtomicBool>,
    running: Mutex<Weak<Budget>>,
}

impl Monitor {
    pub fn running(&self) -> Option<Arc<Budget>> {
        self.running
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .upgrade()
    }

    fn watch(&self, budget: &Arc<Budget>) {
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(budget);
    }
}

/// Answers queries. It keeps diagrams between them, by their shape, so they stay valid when the model changes.
#[derive(Clone, Default)]
pub(crate) struct Evaluator {
    pub limits: Limits,
    pub forced: Option<Algorithm>,
    pub simulation: Simulation,
    pub monitor: Arc<Monitor>,
    pub diagrams: Arc<Diagrams>,
}

impl Evaluator {
    /// An engine with a fresh budget.
    pub(super) fn engine(&self) -> Engine {
        self.engine_within(self.limits)
    }

    fn engine_within(&self, limits: Limits) -> Engine {
        let budget = Budget::new(limits, self.monitor.interrupt.clone(), Arc::new(Process));
        self.monitor.watch(&budget);
        Engine {
            budget,
            diagrams: self.diagrams.clone(),
        }
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            forced: self.forced,
            simulation: self.simulation,
            fallback: None,
        }
    }

    /// Answers a query about a model that has no errors, or none but a missing goal.
    pub fn ask(&self, model: &Model, query: &Query) -> Result<Answer, Failed> {
        let uncertain = uncertain_values(model, &query.form, &query.clauses);
        let query = &at_outlook(model, query, Case::Likely, &uncertain);
        let engine = self.engine();
        // A small query might end before it first polls the budget.
        if self.monitor.interrupt.load(Relaxed) {
            let stop = engine.budget.stop(Reason::Interrupted);
            return Err(limit_report(&stop, query.place.clone()).into());
        }
        let failed = match answer(engine.clone(), self.settings(), model, query) {
            Ok(mut answer) => {
                self.add_range(&engine, model, &uncertain, &mut answer);
                return Ok(answer);
            }
            Err(failed) => failed,
        };
        drop(engine);
        if failed.diagnostic.kind() == Code::Limit
            && let Some(estimate) = self.estimate(model, query)
        {
            return Err(with_estimate(failed.diagnostic, &estimate));
        }
        Err(failed)
    }

    fn add_range(
        &self,
        engine: &Engine,
        model: &Model,
        uncertain: &[Uncertain],
        answer: &mut Answer,
    ) {
        let query = &answer.query;
        if uncertain.is_empty() || query.form.outline == Outline::Table {
            return;
        }
        match self.ends(engine, model, query, uncertain) {
            Ok(ends) => {
                answer
                    .shape
                    .set_ranges([&ends[0].shape, &ends[1].shape], |single| {
                        query.form.compared(single)
                    });
                let mut warnings = ends.iter().filter_map(|end| end.warning.clone());
                answer.warning = answer.warning.take().or_else(|| warnings.next());
                answer.spread = Spread::Ends(Box::new(ends));
            }
            Err(problem) => {
                answer.caveats.push(match problem.kind() {
                    Code::BadQuery => problem.message().to_owned(),
                    _ => format!("no range can be given: at its ends, {}", problem.message()),
                });
                answer.spread = Spread::Unknown(problem);
            }
        }
    }

    fn ends(
        &self,
        engine: &Engine,
        model: &Model,
        query: &Query,
        uncertain: &[Uncertain],
    ) -> Result<[Answer; 2], Diagnostic> {
        if let Some(obstacle) =
            obstacle_to_range(model, &query.form, &query.clauses, uncertain, &query.place)
        {
            return Err(obstacle);
        }
        let at = |outlook: Case| {
            let query = at_outlook(model, query, outlook, uncertain);
            let scenario = query.scenario(engine.clone(), self.settings(), model)?;
            query.run(&scenario).map_err(|failed| failed.diagnostic)
        };
        Ok([at(Case::Worst)?, at(Case::Best)?])
    }

    /// It comes after the limit, so that the exact method has all of its time.
    fn estimate(&self, model: &Model, query: &Query) -> Option<Answer> {
        if !query.question.can_estimate(model) {
            return None;
        }
        let estimates = match query.form.goals {
            Goals::Each => 1,
            // With the defences and without.
            Goals::All => 2 * model.goals.len(),
        };
        let settings = Settings {
            fallback: Some(fallback(self.limits, estimates)),
            ..self.settings()
        };
        let engine = self.engine_within(fallback_limits(self.limits));
        // An interrupt is reported as a limit too.
        engine.budget.check().ok()?;
        answer(engine, settings, model, query).ok()
    }

    /// Whether the latest query or survey has reached a limit.
    pub fn has_run_out(&self) -> bool {
        self.monitor
            .running()
            .is_some_and(|budget| budget.check().is_err())
    }

    /// Asks queries that have one value about single nodes, all within one budget.
    pub fn survey<'a>(
        &'a self,
        model: &'a Model,
    ) -> impl Fn(&Query, NodeId) -> Option<Answer> + 'a {
        let engine = self.engine();
        move |query, node| {
            if model.side(node) == Side::Defender || engine.budget.check().is_err() {
                return None;
            }
            let goal = Some((node, query.place.clone()));
            let query = query.with_clauses(Clauses {
                goal,
                ..query.clauses.clone()
            });
            let scenario = query
                .scenario(engine.clone(), self.settings(), model)
                .ok()?;
            query.run(&scenario).ok()
        }
    }
}

fn at_outlook(model: &Model, query: &Query, outlook: Case, uncertain: &[Uncertain]) -> Query {
    query.with_clauses(outlook.clauses(model, &query.clauses, uncertain))
}

fn answer(
    engine: Engine,
    settings: Settings,
    model: &Model,
    query: &Query,
) -> Result<Answer, Failed> {
    let scenario = query.scenario(engine, settings, model)?;
    let mut answer = query.run(&scenario)?;
    // Under routes, only a defence that may fail gives a caveat about all goals, and a network may have thousands.
    let may_fail = |node: NodeId| {
        model.kind(node) == Kind::Defence && !query.clauses.ways_to_fail(model, node).is_empty()
    };
    let may_have_caveats = || model.semantics == Semantics::Paper || model.ids().any(may_fail);
    if query.form.goals == Goals::All && query.clauses.goal.is_none() && may_have_caveats() {
        for goal in model.goal_nodes() {
            add_caveats(&scenario.variant(goal, &query.clauses), &mut answer);
        }
    } else {
        add_caveats(&scenario, &mut answer);
    }
    Ok(answer)
}

fn add_caveats(scenario: &Scenario, answer: &mut Answer) {
    note_fallible_defences(scenario, answer);
    let on_order = match scenario.model.semantics {
        Semantics::Paper => unused_order(scenario, answer),
        Semantics::Routes => overtaken(scenario, answer),
    };
    if let Some(caveat) = on_order {
        answer.add_caveat(caveat);
    }
}
