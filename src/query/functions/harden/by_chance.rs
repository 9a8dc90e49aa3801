//! `harden` of a probability, or of the expected loss over several goals.

use index_vec::IndexVec;

use super::FrontRows;
use super::options::{Candidates, Options, Weakening};
use crate::domain::{Chance, Operator, number};
use crate::engine::harden::{Choice, LANES, Purchases, by_branch_and_bound};
use crate::engine::{Circuit, Decisions, Var};
use crate::model::{AttributeId, NodeId};
use crate::query::failure::Failure;
use crate::query::functions::probability::{input_chances, probability};
use crate::query::scenario::Scenario;
use crate::query::value::Value;
use crate::syntax::ast::Fixing;

/// A goal, and what its probability is multiplied by.
pub(super) struct WeightedGoal {
    pub goal: NodeId,
    pub weight: f64,
}

pub(super) fn harden(
    outer: &Scenario,
    weighted_goals: &[WeightedGoal],
    attribute: AttributeId,
    price: AttributeId,
) -> Result<FrontRows, Failure> {
    let is_duration = outer.model.is_duration(attribute);
    let candidates = Candidates::of(outer);
    let mut scenarios = Vec::new();
    let mut circuits = Vec::new();
    for weighted in weighted_goals {
        let scenario = outer.variant(weighted.goal, &candidates.clauses);
        let has_chance =
            |defence: NodeId| !is_duration && scenario.value(attribute, defence).is_some();
        circuits.push(candidates.circuit(&scenario, has_chance));
        scenarios.push(scenario);
    }
    let options = candidates.options(circuits.iter(), &[attribute]);
    let prices = options.prices(outer, price)?;
    let purchases = if is_duration {
        by_queries(&scenarios, weighted_goals, &options, &prices, attribute)?
    } else {
        let mut evaluator =
            RiskEvaluator::new(&scenarios, &circuits, weighted_goals, &options, attribute)?;
        by_branch_and_bound(
            &outer.engine.budget,
            &prices,
            |choices| evaluator.assess(choices),
            Failure::into_stop,
        )?
    };
    let mut found = FrontRows::new(options.defences, prices, purchases.unfinished);
    for purchase in &purchases.front {
        found.add(purchase, Some(Value::number(purchase.remaining)));
    }
    Ok(found)
}

/// Each goal's diagram is built once, with the options as inputs, and a choice only changes the inputs' probabilities.
struct RiskEvaluator<'a> {
    scenario: &'a Scenario<'a>,
    goals: Vec<(Decisions, f64)>,
    weakenings: Vec<Weakening>,
    /// Each input's probability in each lane.
    inputs: IndexVec<Var, [f64; LANES]>,
    /// The input for the absence of each option.
    absences: Vec<Var>,
    table: Vec<[f64; LANES]>,
}

impl<'a> RiskEvaluator<'a> {
    fn new(
        scenarios: &'a [Scenario<'a>],
        circuits: &[Circuit],
        weighted_goals: &[WeightedGoal],
        options: &Options,
        attribute: AttributeId,
    ) -> Result<RiskEvaluator<'a>, Failure> {
        let nodes = scenarios[0].model.nodes.len();
        let mut evaluator = RiskEvaluator {
            scenario: &scenarios[0],
            goals: Vec::new(),
            weakenings: Vec::new(),
            inputs: index_vec::index_vec![[0.0; LANES]; 2 * nodes],
            absences: options
                .defences
                .iter()
                .map(|&defence| Var::from(defence) + nodes)
                .collect(),
            table: Vec::new(),
        };
        for ((scenario, circuit), weighted) in scenarios.iter().zip(circuits).zip(weighted_goals) {
            let leaves: Vec<NodeId> = circuit
                .vars()
                .filter(|var| var.index() < nodes)
                .map(Var::node)
                .collect();
            let chances: IndexVec<NodeId, Chance> = input_chances(scenario, attribute, &leaves)?;
            for leaf in leaves {
                evaluator.inputs[Var::from(leaf)] = [chances[leaf].yes; LANES];
            }
            evaluator
                .weakenings
                .extend(options.weakenings(scenario, attribute, circuit));
            let decisions = Decisions::of(
                &scenario.engine,
                scenario.solver(circuit, &[]).goal_decomposition()?,
            )?;
            scenario
                .engine
                .budget
                .reserve(decisions.len() * size_of::<[f64; LANES]>())?;
            evaluator.goals.push((decisions, weighted.weight));
        }
        evaluator.weakenings.sort_by_key(|weakening| weakening.step);
        evaluator
            .weakenings
            .dedup_by_key(|weakening| weakening.step);
        Ok(evaluator)
    }

    fn assess(&mut self, choices: &[Choice]) -> Result<Vec<f64>, Failure> {
        for (lane, bought) in choices.iter().enumerate() {
            for (option, &absence) in self.absences.iter().enumerate() {
                self.inputs[absence][lane] = f64::from(!bought[option]);
            }
            for weakening in &self.weakenings {
                self.inputs[Var::from(weakening.step)][lane] =
                    weakening.value(self.scenario.model, bought);
            }
        }
        let mut risks = vec![0.0; choices.len()];
        for (decisions, weight) in &self.goals {
            self.scenario.engine.budget.spend(decisions.len())?;
            let chances = decisions.probabilities(&mut self.table, |var| self.inputs[var]);
            for (risk, chance) in risks.iter_mut().zip(chances) {
                *risk += Operator::Product.apply(*weight, chance);
            }
        }
        Ok(risks)
    }
}

/// A duration may need convolution, so each choice is a query of its own.
fn by_queries(
    scenarios: &[Scenario],
    weighted_goals: &[WeightedGoal],
    options: &Options,
    prices: &[f64],
    attribute: AttributeId,
) -> Result<Purchases<f64>, Failure> {
    let first = &scenarios[0];
    let question = probability(first.model, attribute);
    let mut largest_error = 0.0_f64;
    let mut risk_of = |bought: &Choice| {
        let absent: Vec<NodeId> = bought
            .zeroes()
            .map(|option| options.defences[option])
            .collect();
        let clauses = first
            .clauses
            .with_fixed(first.model, &absent, Fixing::Without, first.place);
        let mut risk = 0.0;
        let mut error = 0.0;
        for weighted in weighted_goals {
            first.engine.budget.spend(50 * first.model.nodes.len())?;
            let shape = question
                .answer(&first.variant(weighted.goal, &clauses))?
                .shape;
            let chance = shape
                .single()
                .and_then(|single| single.exact)
                .unwrap_or(f64::NAN);
            risk += Operator::Product.apply(weighted.weight, chance);
            error += Operator::Product.apply(weighted.weight, shape.error().unwrap_or(0.0));
        }
        largest_error = largest_error.max(error);
        Ok(risk)
    };
    let assess = |choices: &[Choice]| choices.iter().map(&mut risk_of).collect();
    let mut purchases =
        by_branch_and_bound(&first.engine.budget, prices, assess, Failure::into_stop)?;
    if largest_error > 0.0 {
        for purchase in &mut purchases.front {
            let digits = number::digits_within(purchase.remaining, largest_error);
            purchase.remaining = number::rounded_to(purchase.remaining, digits);
        }
        let error = number::show(number::rounded_up(largest_error));
        first.add_caveat(format!("the values are estimates (± {error}), so choices that differ by less may be in the wrong order"));
    }
    Ok(purchases)
}
