//! What a report finds: which queries it asks, what their answers allow it to claim, and which purchases it advises.
//!
//! Everything here is typed, and nothing is worded: `render::report` does that. A finding holds at the likely values
//! and at both ends of the ranges, or else it has a field that says where it does not.

mod blocking;
mod figure;
mod goal;
mod listings;
mod payback;
mod plans;
mod purchases;
mod ranking;
mod reach;
mod risk;
mod runner;

use std::cell::RefCell;

pub(crate) use blocking::{Blocking, Optimality};
pub(crate) use figure::{Figure, Measure};
pub(crate) use goal::GoalFindings;
pub(crate) use listings::{Listing, Topic};
pub(crate) use payback::Loss;
pub(crate) use plans::Plan;
pub(crate) use purchases::{HighestRisk, Purchase, PurchaseAdvice};
pub(crate) use ranking::Worst;
pub(crate) use reach::Reach;
pub(crate) use risk::Register;
pub(crate) use runner::{Outcome, unfinished};

use self::runner::QueryRunner;
use crate::diagnostic::Diagnostic;
use crate::model::{Clauses, ImpactValue, Model, NodeId};
use crate::query::Evaluator;

/// The summary says what to block for this many goals.
const MOST_BLOCKED: usize = 3;

pub(crate) struct Findings {
    pub registers: Vec<Register>,
    /// In the model's order.
    pub goals: Vec<GoalFindings>,
    /// Positions in `goals`.
    pub worst_first: Vec<usize>,
    /// False if an answer that this order needs is missing.
    pub is_ranked: bool,
    /// The goal that is easiest to reach. None if that is not known, or if all goals are closed.
    pub most_exposed: Option<Worst>,
    pub plans: Vec<Plan>,
    /// None if no planned defence has a price.
    pub purchases: Option<PurchaseAdvice>,
    /// For the worst goals.
    pub blocking: Vec<Blocking>,
    /// One for each query that reached a limit.
    pub limits: Vec<Diagnostic>,
}

impl Findings {
    /// The `base_clauses` hold for every query. If they name a node, that is the only goal.
    pub fn new(model: &Model, evaluator: &Evaluator, base_clauses: &Clauses) -> Findings {
        let limits = RefCell::default();
        let runner = QueryRunner {
            model,
            evaluator,
            base_clauses,
            limits: &limits,
        };
        let nodes: Vec<NodeId> = match base_clauses.goal {
            Some((chosen, _)) => vec![chosen],
            None => model.goal_nodes().collect(),
        };
        let registers = risk::registers(runner, &nodes);
        let likelihood = registers
            .first()
            .map(|register| register.figure.measure.attribute());
        let goals: Vec<GoalFindings> = nodes
            .iter()
            .map(|&node| GoalFindings::new(runner, node, likelihood))
            .collect();

        let exposure = ranking::by_exposure(model, &goals);
        let worst_first = ranking::worst_first(&goals, &registers, exposure.as_deref());
        let ordered: Vec<&GoalFindings> = worst_first.iter().map(|&index| &goals[index]).collect();
        let plans = plans::plans(runner, &registers, &ordered);
        let purchases = purchases::advise(runner, &plans, &goals);
        let blocking = ordered
            .iter()
            .take(MOST_BLOCKED)
            .filter_map(|goal| Blocking::of(runner, goal))
            .collect();
        let is_ranked = if registers.is_empty() {
            exposure.is_some()
        } else {
            registers
                .iter()
                .all(|register| register.figure.outcome.is_ok())
        };
        Findings {
            most_exposed: exposure.as_deref().and_then(Worst::among),
            registers,
            goals,
            worst_first,
            is_ranked,
            plans,
            purchases,
            blocking,
            limits: limits.into_inner(),
        }
    }

    pub fn goal(&self, node: NodeId) -> Option<&GoalFindings> {
        self.goals.iter().find(|goal| goal.node == node)
    }

    /// Whether no goal can be reached and no risk is left, at any values and even if defences fail.
    pub fn is_all_closed(&self) -> bool {
        self.goals.iter().all(|goal| goal.reach.is_closed())
            && self.registers.iter().all(Register::is_zero)
    }

    /// The goals that may be reachable, but count in no risk because they have no impact.
    pub fn open_without_impact(&self, model: &Model) -> Vec<NodeId> {
        let mut open = Vec::new();
        for goal in self.goals.iter().filter(|goal| !goal.reach.is_closed()) {
            if model
                .goals
                .iter()
                .all(|own| own.node != goal.node || own.harms.is_empty())
            {
                open.push(goal.node);
            }
        }
        open
    }

    /// The impacts of a goal for which the model has no likelihood.
    pub fn unrated_harms(&self, model: &Model, goal: NodeId) -> Vec<ImpactValue> {
        let lines = model.goals.iter().filter(|own| own.node == goal);
        let mut harms: Vec<ImpactValue> = lines.flat_map(|own| own.harms.clone()).collect();
        for register in &self.registers {
            harms.retain(|harm| !model.fits(harm.impact, register.figure.measure.attribute()));
        }
        harms
    }
}
