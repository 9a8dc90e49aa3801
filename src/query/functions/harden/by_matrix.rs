//! `harden` of risk under a matrix: choices are compared by their risks, sorted from the highest down.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::FrontRows;
use super::attacker::{Attacker, Criteria, KnownAttack, dependents};
use super::by_attack::value_of;
use super::options::Candidates;
use crate::engine::Stop;
use crate::engine::harden::{Choice, Opponent, Reply, by_hitting_set, undominated};
use crate::model::{AttributeId, Model};
use crate::query::failure::Failure;
use crate::query::functions::exposure::{Exposure, risk};
use crate::query::scenario::Scenario;
use crate::query::value::Value;

pub(super) fn harden(
    outer: &Scenario,
    exposures: &[Exposure],
    attribute: AttributeId,
    price: AttributeId,
) -> Result<FrontRows, Failure> {
    let candidates = Candidates::of(outer);
    let mut scenarios = Vec::new();
    let mut circuits = Vec::new();
    for exposure in exposures {
        let scenario = outer.variant(exposure.goal, &candidates.clauses);
        circuits.push(candidates.circuit(&scenario, |defence| scenario.is_fallible(defence)));
        scenarios.push(scenario);
    }
    let options = candidates.options(circuits.iter(), &outer.attributes);
    let prices = options.prices(outer, price)?;

    let mut goals = Vec::new();
    for ((exposure, scenario), circuit) in exposures.iter().zip(&scenarios).zip(&circuits) {
        let criteria = Criteria::of(scenario, attribute, circuit)?;
        let dependents = dependents(scenario, &options, attribute, circuit);
        let attacker = Attacker::new(scenario, &options, circuit, criteria, dependents);
        goals.push(Goal {
            exposure,
            relevant: attacker.relevant_options(),
            attacker,
            replies: FxHashMap::default(),
        });
    }
    let mut attackers = Attackers {
        model: outer.model,
        attribute,
        goals,
    };
    let purchases = by_hitting_set(&outer.engine.budget, &prices, &mut attackers)?;

    let mut found = FrontRows::new(options.defences.clone(), prices, purchases.unfinished);
    for purchase in undominated(purchases.front, |a, b| a < b) {
        let highest = purchase.remaining.first().copied().unwrap_or(0.0);
        found.add(&purchase, Some(Value::number(highest))).risks = Some(purchase.remaining.clone());
    }
    Ok(found)
}

struct Attackers<'a> {
    model: &'a Model,
    attribute: AttributeId,
    goals: Vec<Goal<'a>>,
}

struct Goal<'a> {
    exposure: &'a Exposure,
    attacker: Attacker<'a>,
    relevant: Choice,
    /// Cached by the relevant options only, because most purchases do not affect most goals.
    replies: FxHashMap<Choice, Rc<KnownAttack>>,
}

impl Attackers<'_> {
    /// The risks that these attacks, one for each goal, leave under `bought`.
    fn risks(&self, attacks: &[Rc<KnownAttack>], bought: &Choice) -> Vec<f64> {
        let mut risks = Vec::new();
        for (goal, attack) in self.goals.iter().zip(attacks) {
            let outcome = goal.attacker.outcome_under(attack, bought);
            let criterion = &goal.attacker.criteria.criterion;
            let level = value_of(criterion, outcome).map(|value| criterion.domain.banded(value));
            for &harm in &goal.exposure.harms {
                risks.push(risk(self.model, self.attribute, harm, level));
            }
        }
        risks.sort_by(|a, b| b.total_cmp(a));
        risks
    }
}

impl Opponent for Attackers<'_> {
    type Remaining = Vec<f64>;
    type Witness = Vec<Rc<KnownAttack>>;
    type Error = Failure;

    fn reply(
        &mut self,
        bought: &Choice,
        _: Option<&Vec<f64>>,
    ) -> Result<Reply<Vec<f64>, Self::Witness>, Failure> {
        let mut attacks = Vec::new();
        for goal in &mut self.goals {
            let relevant = bought & &goal.relevant;
            if let Some(known) = goal.replies.get(&relevant) {
                attacks.push(known.clone());
                continue;
            }
            let attack = Rc::new(goal.attacker.reply(&relevant, None)?.witness);
            goal.replies.insert(relevant, attack.clone());
            attacks.push(attack);
        }
        Ok(Reply {
            remaining: self.risks(&attacks, bought),
            witness: attacks,
        })
    }

    fn refutes(&self, attacks: &Self::Witness, bought: &Choice, to_beat: &Vec<f64>) -> bool {
        !self.is_safer(&self.risks(attacks, bought), to_beat)
    }

    fn is_safer(&self, a: &Vec<f64>, b: &Vec<f64>) -> bool {
        a < b
    }

    fn is_monotone(&self) -> bool {
        self.goals.iter().all(|goal| goal.attacker.is_monotone())
    }

    fn limit(error: Failure) -> Result<Stop, Failure> {
        error.into_stop()
    }
}
