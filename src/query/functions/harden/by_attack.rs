//! `harden` of an attribute: the value of the best attack against each purchase.

use super::FrontRows;
use super::attacker::{Attacker, Criteria, dependents};
use super::options::{Candidates, Options};
use crate::engine::harden::{
    ModuleFront, Purchase, by_hitting_set, by_modules, is_safer, undominated,
};
use crate::engine::{Bound, Circuit, Criterion, Outcome};
use crate::model::AttributeId;
use crate::query::attack::Attack;
use crate::query::failure::Failure;
use crate::query::scenario::Scenario;
use crate::query::value::Value;

pub(super) fn harden(
    outer: &Scenario,
    attribute: AttributeId,
    price: AttributeId,
) -> Result<FrontRows, Failure> {
    let candidates = Candidates::of(outer);
    let scenario = outer.variant(outer.goal, &candidates.clauses);
    let circuit = candidates.circuit(&scenario, |defence| scenario.is_fallible(defence));
    let criteria = Criteria::of(&scenario, attribute, &circuit)?;
    let options = candidates.options([&circuit].into_iter(), &scenario.attributes);
    let prices = options.prices(&scenario, price)?;
    let dependents = dependents(&scenario, &options, attribute, &circuit);
    let criterion = criteria.criterion.clone();

    // Modules do not show which defences stand in the way of a faster route.
    let is_timed_by_routes = circuit.is_ordered_by_routes() && criterion.is_ordered();
    let purchases = if dependents.is_empty() && is_modular(&criteria) && !is_timed_by_routes {
        let circuit = if circuit.is_ordered_by_routes() {
            circuit.assign(|_| None)
        } else {
            circuit
        };
        modular_front(&scenario, &options, &prices, &circuit, criteria)?
    } else {
        let mut attacker = Attacker::new(&scenario, &options, &circuit, criteria, dependents);
        by_hitting_set(&scenario.engine.budget, &prices, &mut attacker)?
    };

    let mut found = FrontRows::new(options.defences, prices, purchases.unfinished);
    for purchase in as_shown(purchases.front, &criterion) {
        let value = value_of(&criterion, purchase.remaining)
            .map(|value| Value::shown(&criterion.domain, value));
        let empty_attack = (purchase.remaining == Outcome::EmptyAttack).then(Attack::default);
        found.add(&purchase, value).empty_attack = empty_attack;
    }
    Ok(found)
}

pub(super) fn value_of(criterion: &Criterion, remaining: Outcome<f64>) -> Option<f64> {
    match remaining {
        Outcome::Attacks(value) => Some(value),
        Outcome::EmptyAttack => criterion.neutral(),
        Outcome::NoAttack => None,
    }
}

/// Keeps the purchases that are visibly safer. On a scale, that means by at least one level.
///
/// At the goal, the empty attack has a value like any other. Without a neutral element it is the worst case.
fn as_shown(
    purchases: Vec<Purchase<Outcome<f64>>>,
    criterion: &Criterion,
) -> Vec<Purchase<Outcome<f64>>> {
    let valued = |remaining: Outcome<f64>| {
        value_of(criterion, remaining).map_or(remaining, Outcome::Attacks)
    };
    let rank = |value: f64| match criterion.domain.banding() {
        Some(points) => criterion.rank(points.of(points.level(value))),
        None => criterion.rank(value),
    };
    undominated(purchases, |&a, &b| is_safer(rank, valued(a), valued(b)))
}

/// Whether the attacker's best follows from the best of each module.
///
/// The best attack meets a ceiling on its own metric if any does, so such a limit can wait until the front is known.
fn is_modular(Criteria { criterion, bounds }: &Criteria) -> bool {
    let can_wait = |bound: &Bound| {
        let allows_empty = criterion
            .neutral()
            .is_some_and(|neutral| bound.accepts(neutral));
        bound.criterion.is_same_as(criterion) && bound.is_ceiling() && allows_empty
    };
    criterion
        .metric()
        .is_some_and(|metric| metric.properties().is_semiring())
        && bounds.iter().all(can_wait)
}

fn modular_front(
    scenario: &Scenario,
    options: &Options,
    prices: &[f64],
    circuit: &Circuit,
    mut criteria: Criteria,
) -> Result<ModuleFront, Failure> {
    let ceilings = std::mem::take(&mut criteria.bounds);
    let budget = &scenario.engine.budget;
    let mut solve = |module: &Circuit| {
        let own = options.within(module);
        let positions: Vec<usize> = own
            .defences
            .iter()
            .filter_map(|&defence| options.position(defence))
            .collect();
        let own_prices: Vec<f64> = positions.iter().map(|&position| prices[position]).collect();
        let mut attacker = Attacker::new(scenario, &own, module, criteria.clone(), Vec::new());
        let mut purchases = by_hitting_set(budget, &own_prices, &mut attacker)?;
        for defence in purchases
            .front
            .iter_mut()
            .flat_map(|purchase| &mut purchase.defences)
        {
            *defence = positions[*defence];
        }
        Ok::<ModuleFront, Failure>(purchases)
    };
    let metric = &criteria.criterion.parts[0];
    let mut purchases = by_modules(
        budget,
        circuit,
        metric,
        prices,
        &|var| options.absent_in(var),
        &mut solve,
    )?;
    for purchase in &mut purchases.front {
        if let Outcome::Attacks(value) = purchase.remaining
            && !ceilings.iter().all(|ceiling| ceiling.accepts(value))
        {
            purchase.remaining = Outcome::NoAttack;
        }
    }
    Ok(purchases)
}
