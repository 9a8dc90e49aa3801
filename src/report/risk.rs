//! The risk registers, and the worst risk in each.

use super::figure::{Figure, Measure};
use super::ranking::{Score, Worst, sort_worst_first};
use super::runner::QueryRunner;
use crate::model::{ImpactId, NodeId};
use crate::query::{Answer, Query};

pub(crate) struct Register {
    pub figure: Figure,
    /// The risk of each goal, highest first.
    pub(super) scores: Vec<Score>,
    /// The worst goal, unless its risk is 0 over the whole range. Losses in different units cannot be ranked together,
    /// so then each impact has a worst goal of its own.
    pub worst: Vec<(Option<ImpactId>, Worst)>,
}

/// One for each attribute that fits an impact of these goals.
pub(super) fn registers(runner: QueryRunner, goals: &[NodeId]) -> Vec<Register> {
    let model = runner.model;
    let mut registers = Vec::new();
    for query in Query::registers(model) {
        if goals.iter().any(|&goal| query.applies_to(model, goal)) {
            let likelihood = query.attributes()[0];
            let measure = match model.attributes[likelihood].domain.carrier.size() {
                Some(_) => Measure::HighestRisk(likelihood),
                None => Measure::ExpectedLoss(likelihood),
            };
            registers.push(Register::new(
                runner,
                Figure::ask(runner, measure, query, None),
            ));
        }
    }
    registers
}

impl Register {
    fn new(runner: QueryRunner, figure: Figure) -> Register {
        let mut all_scores = Vec::new();
        let mut worst = Vec::new();
        if let Some(answer) = figure.answer() {
            let groups = match answer.shape.single() {
                Some(_) => vec![None],
                None => runner.model.impacts.indices().map(Some).collect(),
            };
            for impact in groups {
                let scores = scores(answer, impact, figure.measure.is_additive());
                let highest = Worst::among(&scores).filter(|highest| highest.score.high > 0.0);
                worst.extend(highest.map(|highest| (impact, highest)));
                all_scores.extend(scores);
            }
        }
        Register {
            figure,
            scores: all_scores,
            worst,
        }
    }

    /// Whether it is known that no risk is left, at any values within the ranges.
    pub fn is_zero(&self) -> bool {
        self.worst.is_empty()
            && self
                .figure
                .answer()
                .is_some_and(|answer| answer.range_problem().is_none())
    }
}

/// The risk of each goal, from one impact or from all: the sum of its rows, or else the highest.
fn scores(register: &Answer, impact: Option<ImpactId>, are_added: bool) -> Vec<Score> {
    let mut scores: Vec<Score> = Vec::new();
    let counts = |own: ImpactId| impact.is_none_or(|impact| impact == own);
    for (goal, own) in register.shape.rows().iter().filter_map(|row| row.subject()) {
        if !counts(own) || scores.iter().any(|score| score.goal == goal) {
            continue;
        }
        scores.push(Score::of(goal, register, |outlook| {
            let rows = outlook.shape.rows().iter();
            let risks = rows
                .filter(|row| {
                    row.subject()
                        .is_some_and(|(at, own)| at == goal && counts(own))
                })
                .filter_map(|row| row.number());
            if are_added {
                risks.sum()
            } else {
                risks.fold(0.0, f64::max)
            }
        }));
    }
    sort_worst_first(&mut scores);
    scores
}
