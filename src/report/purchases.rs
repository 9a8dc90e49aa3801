//! Which defences to buy first, and what each purchase achieves.
//!
//! `harden` chooses at the likely values. Each choice that is advised is then put in place and assessed again, which
//! gives its range and the defences that it relies on.

use std::rc::Rc;

use super::figure::Figure;
use super::goal::GoalFindings;
use super::payback::{Loss, loss};
use super::plans::{Choice, Plan};
use super::ranking::exposure;
use super::reach::Reach;
use super::runner::{QueryRunner, unfinished};
use crate::domain::number;
use crate::model::NodeId;
use crate::query::Value;
use crate::syntax::ast::Fixing;

const MOST_ADVISED: usize = 3;

pub(crate) struct PurchaseAdvice {
    /// A position among the plans.
    pub plan: usize,
    /// Each follows the one before. It is empty if the plan has found nothing that helps.
    pub purchases: Vec<Purchase>,
}

pub(crate) struct Purchase {
    pub choice: Choice,
    /// The lowest and the highest price, if they differ.
    pub price_range: Option<[f64; 2]>,
    /// The defences of the purchase before it.
    pub owned: Vec<NodeId>,
    /// The plan's aim, before this purchase and after it.
    pub before: Rc<Figure>,
    pub after: Rc<Figure>,
    /// Whether the gain may be missing at other values than the likely ones.
    pub is_only_likely: bool,
    /// If it leaves nothing of the aim, the goals that may still be reached. Of a plan for one goal, the others count
    /// too.
    pub open_goals: Option<Vec<NodeId>>,
    pub unchanged_highest_risk: Option<HighestRisk>,
    pub loss: Option<Loss>,
}

/// What a purchase does under a matrix when it leaves the highest risk as it is.
pub(crate) struct HighestRisk {
    /// The highest rating that becomes rarer, with the numbers of its risks before and after.
    pub rating: f64,
    pub counts: [usize; 2],
    /// The price of the cheapest choice that lowers the highest risk, if one was found.
    pub lowered_at: Option<f64>,
}

/// Advises from the first plan that has something to buy. None if no planned defence has a price.
pub(super) fn advise(
    runner: QueryRunner,
    plans: &[Plan],
    goals: &[GoalFindings],
) -> Option<PurchaseAdvice> {
    let model = runner.model;
    if model.planned.is_empty() || plans.is_empty() {
        return None;
    }
    let has_purchase = |plan: &Plan| {
        plan.choices()
            .iter()
            .any(|choice| !choice.defences.is_empty())
    };
    let is_undecided = |plan: &Plan| {
        plan.outcome
            .as_ref()
            .map_or(true, |answer| unfinished(answer).is_some())
    };
    let position = plans
        .iter()
        .position(has_purchase)
        .or(plans.iter().position(is_undecided))
        .unwrap_or(0);
    let plan = &plans[position];
    let choices = plan.choices();
    let mut advice = PurchaseAdvice {
        plan: position,
        purchases: Vec::new(),
    };
    if !has_purchase(plan) {
        return Some(advice);
    }

    let mut before = Rc::new(Figure::ask(
        runner,
        plan.aim,
        plan.aim_query.clone(),
        plan.goal,
    ));
    let mut previous: Option<&Choice> = None;
    for choice in first_choices(plan, &choices) {
        let owned = previous.replace(choice);
        if choice.defences.is_empty() {
            continue;
        }
        let place = &plan.aim_query.place;
        let base_clauses =
            &runner
                .base_clauses
                .with_fixed(model, &choice.defences, Fixing::With, place);
        let bought = QueryRunner {
            base_clauses,
            ..runner
        };
        let after = Rc::new(before.ask_again(bought, plan.goal));
        let leaves_nothing = choice
            .remaining
            .as_ref()
            .is_none_or(|left| *left == Value::Number(0.0));
        let unchanged_highest_risk = unchanged_highest_risk(&before, choice, &choices);
        advice.purchases.push(Purchase {
            choice: choice.clone(),
            price_range: price_range(bought, plan, choice),
            owned: owned.map_or(Vec::new(), |owned| owned.defences.clone()),
            is_only_likely: is_only_likely(runner, &before, &after),
            open_goals: leaves_nothing.then(|| open_goals(bought, goals)),
            unchanged_highest_risk,
            loss: None,
            before,
            after: after.clone(),
        });
        before = after;
    }
    advice.purchases.truncate(MOST_ADVISED);
    let mut paid = [0.0; 3];
    for purchase in &mut advice.purchases {
        let [low, high] = purchase.price_range.unwrap_or([purchase.choice.price; 2]);
        let further = [
            purchase.choice.price - paid[0],
            low - paid[1],
            high - paid[2],
        ];
        purchase.loss = loss(model, plan, further, &purchase.before, &purchase.after);
        paid = [purchase.choice.price, low, high];
    }
    Some(advice)
}

/// Starts with the choice that costs nothing. Each further one gains most for its further price; where gains cannot be
/// compared, it is the next dearer one.
fn first_choices<'a>(plan: &Plan, choices: &'a [Choice]) -> Vec<&'a Choice> {
    let mut chosen = Vec::new();
    let mut rest = choices;
    let mut next = 0;
    while chosen.len() <= MOST_ADVISED && next < rest.len() {
        let last = &rest[next];
        chosen.push(last);
        rest = &rest[next + 1..];
        let worth = |choice: &Choice| (last.left() - choice.left()) / (choice.price - last.price);
        next = 0;
        for (position, choice) in rest.iter().enumerate() {
            if plan.aim.is_additive() && worth(choice) > worth(&rest[next]) {
                next = position;
            }
        }
    }
    chosen
}

fn price_range(runner: QueryRunner, plan: &Plan, choice: &Choice) -> Option<[f64; 2]> {
    let QueryRunner {
        model,
        base_clauses,
        ..
    } = runner;
    let mut sums = [0.0; 2];
    for &defence in &choice.defences {
        let ends = match base_clauses.range(model, plan.price, defence) {
            Some(range) => [range.low, range.high],
            None => [base_clauses.value(model, plan.price, defence)?; 2],
        };
        sums[0] += ends[0].number()?;
        sums[1] += ends[1].number()?;
    }
    (sums[0] != sums[1]).then_some(sums.map(number::rounded))
}

/// Whether it is not certain that the aim improves at both ends of the ranges too.
fn is_only_likely(runner: QueryRunner, before: &Figure, after: &Figure) -> bool {
    let (Some(before), Some(after)) = (before.answer(), after.answer()) else {
        return true;
    };
    if before.range_problem().or(after.range_problem()).is_some() {
        return true;
    }
    let [old, new] = [before, after].map(|answer| {
        answer
            .outlooks()
            .map(|outlook| exposure(runner.model, outlook))
    });
    // Which risks are rated how is known only at the likely values.
    let is_unchanged = old[0] == new[0];
    if is_unchanged {
        return before.query.has_ranges(runner.model) || after.query.has_ranges(runner.model);
    }
    new[1] >= old[1] || new[2] >= old[2]
}

fn open_goals(runner: QueryRunner, goals: &[GoalFindings]) -> Vec<NodeId> {
    let mut open = Vec::new();
    for goal in goals {
        let figures: Vec<Figure> = goal
            .figures
            .iter()
            .map(|figure| figure.ask_again(runner, Some(goal.node)))
            .collect();
        if !Reach::of(runner, &figures).is_closed() {
            open.push(goal.node);
        }
    }
    open
}

fn unchanged_highest_risk(
    before: &Figure,
    choice: &Choice,
    choices: &[Choice],
) -> Option<HighestRisk> {
    let new = choice.risks.as_ref()?;
    let old: Vec<f64> = before
        .answer()?
        .shape
        .rows()
        .iter()
        .filter_map(|row| row.number())
        .collect();
    if old.first() != new.first() {
        return None;
    }
    let (&rating, _) = old.iter().zip(new).find(|(old, new)| old != new)?;
    let count = |risks: &[f64]| risks.iter().filter(|&&risk| risk == rating).count();
    let lower = choices.iter().find(|other| other.left() < choice.left());
    Some(HighestRisk {
        rating,
        counts: [count(&old), count(new)],
        lowered_at: lower.map(|lower| lower.price),
    })
}
