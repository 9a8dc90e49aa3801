//! Whether an attacker can reach a goal, judged by all of its figures together.

use super::figure::Figure;
use super::runner::QueryRunner;
use crate::domain::{Carrier, Domain, Preference};
use crate::query::{Answer, Shape};

/// A number in a variant is the position of the figure that shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Some attack can succeed, at any values within the ranges.
    Open,
    /// That may depend on where the values lie within their ranges.
    DependsOnRanges,
    /// One figure rules every attack out, but a chance of success is above 0.
    Contradictory,
    /// No attack succeeds, unless a defence fails.
    ClosedIfDefencesWork(usize),
    /// No attack succeeds, at any values within the ranges and even if defences fail.
    Closed(usize),
    /// No figure has an answer.
    Unknown,
}

/// What one figure says about success, over the ranges.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Success {
    Possible,
    Varies,
    Impossible,
}

struct Evidence<'a> {
    position: usize,
    answer: &'a Answer,
    success: Success,
    /// Whether it is a chance of success that keeps to the profile's limits.
    is_chance: bool,
}

impl Reach {
    pub(super) fn of(runner: QueryRunner, figures: &[Figure]) -> Reach {
        let mut evidence = Vec::new();
        for (position, figure) in figures.iter().enumerate() {
            let Some(answer) = figure.answer() else {
                continue;
            };
            let domain = &runner.model.attributes[figure.measure.attribute()].domain;
            evidence.push(Evidence {
                position,
                answer,
                success: success(domain, answer),
                is_chance: domain.is_about_success()
                    && domain.carrier == Carrier::Probability
                    && !runner.ignores_where(&figure.query),
            });
        }
        let rules_out = |one: &Evidence| one.success == Success::Impossible;
        let is_proof = |one: &&Evidence| rules_out(one) && one.answer.assumed_to_work.is_empty();
        // The best proof names the defences that stop the attacks, and the next best is the total chance.
        let proofs = evidence.iter().filter(is_proof);
        let proof = proofs.min_by_key(|one| {
            (
                one.answer.obstacles.is_empty(),
                !figures[one.position].is_chance(),
            )
        });
        if let Some(proof) = proof {
            if evidence.iter().any(|one| one.is_chance && !rules_out(one)) {
                return Reach::Contradictory;
            }
            return Reach::Closed(proof.position);
        }
        let says = |success: Success| evidence.iter().any(|one| one.success == success);
        if says(Success::Varies) {
            return Reach::DependsOnRanges;
        }
        // Another figure outweighs one that takes defences as sure, unless it takes them as sure too.
        let counts_failures =
            |one: &Evidence| !rules_out(one) && one.answer.assumed_to_work.is_empty();
        match evidence.iter().find(|one| rules_out(one)) {
            Some(one) if !evidence.iter().any(counts_failures) => {
                Reach::ClosedIfDefencesWork(one.position)
            }
            _ if evidence.is_empty() => Reach::Unknown,
            _ => Reach::Open,
        }
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Reach::Closed(_))
    }
}

fn success(domain: &Domain, answer: &Answer) -> Success {
    let ruled_out = answer
        .outlooks()
        .map(|outlook| rules_out_success(domain, outlook));
    let may_change =
        ruled_out[0] || domain.is_about_success() || !answer.query.clauses.limits.is_empty();
    match ruled_out {
        _ if answer.range_problem().is_some() && may_change => Success::Varies,
        [false, false, false] => Success::Possible,
        [true, true, true] => Success::Impossible,
        _ => Success::Varies,
    }
}

/// A damage of 0 or a sure alarm does not stop an attack, but a chance of 0 or an infinite cost does.
fn rules_out_success(domain: &Domain, answer: &Answer) -> bool {
    match &answer.shape {
        Shape::Curve { curve, .. } => curve.eventually == 0.0,
        Shape::Single(single) => {
            let is_zero = single.exact == Some(0.0) && single.error.is_none();
            let is_endless = single.exact == Some(f64::INFINITY)
                && domain.shown_preference() == Some(Preference::Low);
            single.has_no_attack()
                || !answer.obstacles.is_empty()
                || is_zero && domain.is_about_success()
                || is_endless
        }
        _ => false,
    }
}
