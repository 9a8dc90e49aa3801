//! The attacker's best reply to each choice of defences, for one goal.

use super::options::{Options, Weakening};
use crate::diagnostic::Diagnostic;
use crate::engine::harden::{Choice, Opponent, RepairHeuristic, Reply, is_safer};
use crate::engine::{Bound, Circuit, Criterion, Order, Outcome, Stop, Var};
use crate::model::AttributeId;
use crate::query::failure::Failure;
use crate::query::scenario::Scenario;

/// What attacks are ranked and limited by.
#[derive(Clone)]
pub(super) struct Criteria {
    pub criterion: Criterion,
    pub bounds: Vec<Bound>,
}

/// A step's value, in one of the criteria, that depends on the choice.
pub(super) struct Dependent {
    /// The position of its bound, or none for the criterion.
    bound: Option<usize>,
    part: usize,
    weakening: Weakening,
}

impl Criteria {
    pub fn of(
        scenario: &Scenario,
        attribute: AttributeId,
        circuit: &Circuit,
    ) -> Result<Criteria, Diagnostic> {
        Ok(Criteria {
            criterion: scenario.criterion(attribute, circuit)?,
            bounds: scenario.bounds(circuit)?,
        })
    }

    fn revalue(&mut self, dependent: &Dependent, value: f64) {
        let criterion = match dependent.bound {
            Some(position) => &mut self.bounds[position].criterion,
            None => &mut self.criterion,
        };
        criterion.revalue(dependent.part, dependent.weakening.step.into(), value);
    }
}

/// The values of `attribute` and of the scenario's limits that depend on the choice.
pub(super) fn dependents(
    scenario: &Scenario,
    options: &Options,
    attribute: AttributeId,
    circuit: &Circuit,
) -> Vec<Dependent> {
    let mut judged = vec![(None, attribute)];
    for (position, limit) in scenario.clauses.limits.iter().enumerate() {
        judged.push((Some(position), limit.attribute));
    }
    let mut dependents = Vec::new();
    for (bound, attribute) in judged {
        for (part, attribute) in scenario.model.parts(attribute).into_iter().enumerate() {
            for weakening in options.weakenings(scenario, attribute, circuit) {
                dependents.push(Dependent {
                    bound,
                    part,
                    weakening,
                });
            }
        }
    }
    dependents
}

pub(super) struct Attacker<'a> {
    scenario: &'a Scenario<'a>,
    options: &'a Options,
    circuit: &'a Circuit,
    order: Order,
    heuristic: RepairHeuristic<'a>,
    pub criteria: Criteria,
    dependents: Vec<Dependent>,
}

/// An attack, ready to be tried against other choices.
pub(super) struct KnownAttack {
    inputs: Vec<Var>,
    /// Whether it succeeds, as a function of which options are not bought.
    success: Circuit,
    /// Positions among the attacker's dependents.
    dependents: Vec<usize>,
    replied_to: Choice,
    outcome: Outcome<f64>,
}

impl<'a> Attacker<'a> {
    pub fn new(
        scenario: &'a Scenario<'a>,
        options: &'a Options,
        circuit: &'a Circuit,
        criteria: Criteria,
        dependents: Vec<Dependent>,
    ) -> Attacker<'a> {
        Attacker {
            scenario,
            options,
            circuit,
            order: Order::of(circuit, &scenario.engine.budget),
            heuristic: RepairHeuristic::new(circuit),
            criteria,
            dependents,
        }
    }

    /// The options that can change the reply.
    pub fn relevant_options(&self) -> Choice {
        let mut relevant = Choice::with_capacity(self.options.defences.len());
        relevant.extend(
            self.circuit
                .vars()
                .filter_map(|var| self.options.absent_in(var)),
        );
        relevant.extend(
            self.dependents
                .iter()
                .flat_map(|dependent| dependent.weakening.options()),
        );
        relevant
    }

    fn criteria_under<'d>(
        &self,
        bought: &Choice,
        dependents: impl Iterator<Item = &'d Dependent>,
    ) -> Criteria {
        let mut criteria = self.criteria.clone();
        for dependent in dependents {
            criteria.revalue(
                dependent,
                dependent.weakening.value(self.scenario.model, bought),
            );
        }
        criteria
    }

    fn known_attack(
        &self,
        inputs: Vec<Var>,
        bought: &Choice,
        outcome: Outcome<f64>,
    ) -> KnownAttack {
        let is_done = |var: Var| inputs.binary_search(&var).is_ok();
        let success = self
            .circuit
            .assign(|var| self.options.absent_in(var).is_none().then(|| is_done(var)));
        let mut dependents: Vec<usize> = (0..self.dependents.len()).collect();
        dependents.retain(|&position| is_done(self.dependents[position].weakening.step.into()));
        KnownAttack {
            inputs,
            success,
            dependents,
            replied_to: bought.clone(),
            outcome,
        }
    }

    /// The result of this attack against `bought`. The attacker's best reply is at least as good.
    pub fn outcome_under(&self, attack: &KnownAttack, bought: &Choice) -> Outcome<f64> {
        let is_absent = |var: Var| {
            self.options
                .absent_in(var)
                .is_some_and(|option| !bought[option])
        };
        if attack.outcome == Outcome::NoAttack || !attack.success.holds(is_absent) {
            return Outcome::NoAttack;
        }
        let dependents = || {
            attack
                .dependents
                .iter()
                .map(|&position| &self.dependents[position])
        };
        let is_changed = |option: usize| bought[option] != attack.replied_to[option];
        let is_timed_by_routes =
            self.circuit.is_ordered_by_routes() && self.scenario.time_of_routes().is_some();
        let may_differ = if is_timed_by_routes {
            !attack.inputs.is_empty() && self.relevant_options().ones().any(is_changed)
        } else {
            let mut options = dependents().flat_map(|dependent| dependent.weakening.options());
            options.any(is_changed)
        };
        if !may_differ {
            return attack.outcome;
        }
        // Without monotonicity, an attack can work against two purchases but fail against one between them.
        if !self.is_monotone() {
            return Outcome::NoAttack;
        }
        let Criteria { criterion, bounds } = self.criteria_under(bought, dependents());
        let order_within;
        let mut order = &self.order;
        if is_timed_by_routes {
            // The routes that are open depend on what is bought.
            let open = self
                .circuit
                .assign_keeping_order(|var| match self.options.absent_in(var) {
                    Some(option) => Some(!bought[option]),
                    None => attack.inputs.binary_search(&var).is_err().then_some(false),
                });

            order_within = Order::of(&open, &self.scenario.engine.budget);
            order = &order_within;
        }
        match order.criterion_value(&attack.inputs, &criterion) {
            Some(value) if order.meets(&attack.inputs, &bounds) => Outcome::Attacks(value),
            _ => Outcome::NoAttack,
        }
    }
}

impl Opponent for Attacker<'_> {
    type Remaining = Outcome<f64>;
    type Witness = KnownAttack;
    type Error = Failure;

    fn reply(
        &mut self,
        bought: &Choice,
        to_beat: Option<&Outcome<f64>>,
    ) -> Result<Reply<Outcome<f64>, KnownAttack>, Failure> {
        self.scenario.engine.budget.spend(20 * self.circuit.len())?;
        let rest = self
            .circuit
            .assign_keeping_order(|var| Some(!bought[self.options.absent_in(var)?]));
        let Criteria { criterion, bounds } = self.criteria_under(bought, self.dependents.iter());
        let target = to_beat.and_then(|to_beat| to_beat.attacks());
        let (outcome, inputs) = match self
            .scenario
            .solver(&rest, &bounds)
            .with_target(target)
            .best(&criterion, None)?
        {
            Outcome::Attacks(best) => (Outcome::Attacks(best.value), best.steps),
            Outcome::EmptyAttack => (Outcome::EmptyAttack, Vec::new()),
            Outcome::NoAttack => (Outcome::NoAttack, Vec::new()),
        };
        let witness = self.known_attack(inputs, bought, outcome);
        Ok(Reply {
            remaining: outcome,
            witness,
        })
    }

    fn refutes(&self, attack: &KnownAttack, bought: &Choice, to_beat: &Outcome<f64>) -> bool {
        !self.is_safer(&self.outcome_under(attack, bought), to_beat)
    }

    fn repair(
        &self,
        attack: &KnownAttack,
        bought: &Choice,
        to_beat: &Outcome<f64>,
    ) -> Option<KnownAttack> {
        if !self.is_monotone() || !self.criteria.criterion.is_searchable() {
            return None;
        }
        let Criteria { criterion, bounds } = self.criteria_under(bought, self.dependents.iter());
        let is_absent = |var: Var| Some(!bought[self.options.absent_in(var)?]);
        // A step that a new defence has made harder no longer counts as free.
        let mut kept = attack.inputs.clone();
        for &position in &attack.dependents {
            let weakening = &self.dependents[position].weakening;
            if weakening
                .options()
                .any(|option| bought[option] && !attack.replied_to[option])
            {
                kept.retain(|&input| input != Var::from(weakening.step));
            }
        }
        let inputs = self
            .heuristic
            .repair(&criterion.parts[0], &kept, is_absent)?;
        let outcome = Outcome::Attacks(self.order.criterion_value(&inputs, &criterion)?);
        let refutes = !inputs.is_empty()
            && !self.is_safer(&outcome, to_beat)
            && self.order.meets(&inputs, &bounds);
        refutes.then(|| self.known_attack(inputs, bought, outcome))
    }

    fn is_safer(&self, a: &Outcome<f64>, b: &Outcome<f64>) -> bool {
        is_safer(|value| self.criteria.criterion.rank(value), *a, *b)
    }

    fn is_monotone(&self) -> bool {
        let Criteria { criterion, bounds } = &self.criteria;
        criterion.all_parts(|part| part.is_semiring() && part.is_absorbing)
            && bounds.iter().all(Bound::is_budget)
    }

    fn limit(error: Failure) -> Result<Stop, Failure> {
        error.into_stop()
    }
}
