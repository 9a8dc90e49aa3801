//! Which goal is the worst, and whether that holds over the ranges.

use super::goal::GoalFindings;
use super::risk::Register;
use crate::model::{Model, NodeId};
use crate::query::{Answer, Shape};

/// How bad a goal is for the defender: at the likely values, and at the two ends of the ranges.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Score {
    pub goal: NodeId,
    pub likely: f64,
    pub high: f64,
    pub low: f64,
    /// False if its range is not known.
    pub is_bounded: bool,
}

impl Score {
    pub(super) fn of(goal: NodeId, answer: &Answer, score: impl Fn(&Answer) -> f64) -> Score {
        let [likely, worst, best] = answer.outlooks().map(score);
        Score {
            goal,
            likely,
            high: worst.max(best),
            low: worst.min(best),
            is_bounded: answer.range_problem().is_none(),
        }
    }
}

pub(super) fn sort_worst_first(scores: &mut [Score]) {
    scores.sort_by(|a, b| {
        b.likely
            .total_cmp(&a.likely)
            .then(b.high.total_cmp(&a.high))
    });
}

/// The worst goal at the likely values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Worst {
    pub score: Score,
    /// Whether no other goal is worse, at any values within the ranges.
    pub is_certain: bool,
    /// The goal that is worst at the bad end of the ranges, if that is another.
    pub at_bad_end: Option<NodeId>,
}

impl Worst {
    /// The scores are sorted, worst first.
    pub(super) fn among(scores: &[Score]) -> Option<Worst> {
        let (&score, others) = scores.split_first()?;
        let rival = others.iter().max_by(|a, b| a.high.total_cmp(&b.high));
        Some(Worst {
            score,
            is_certain: rival.is_none_or(|rival| {
                rival.high <= score.low && scores.iter().all(|one| one.is_bounded)
            }),
            at_bad_end: rival
                .filter(|rival| rival.high > score.high)
                .map(|rival| rival.goal),
        })
    }
}

/// The goals that are not closed, the easiest to reach first. All are compared by one figure: the chance of success
/// if they have one, and else the first metric. None if there is no such figure.
pub(super) fn by_exposure(model: &Model, goals: &[GoalFindings]) -> Option<Vec<Score>> {
    let open: Vec<&GoalFindings> = goals
        .iter()
        .filter(|goal| !goal.reach.is_closed())
        .collect();
    let Some(first) = open.first() else {
        return Some(Vec::new());
    };
    let mut candidates = Vec::from_iter(first.chance());
    candidates.extend(&first.figures);
    for candidate in candidates {
        let mut scores = Vec::new();
        for goal in &open {
            let figure = goal
                .figures
                .iter()
                .find(|figure| figure.measure == candidate.measure)?;
            // The next figure could give another order than the one that was not worked out.
            if figure.has_reached_limit() {
                return None;
            }
            if let Some(answer) = figure.answer() {
                scores.push(Score::of(goal.node, answer, |outlook| {
                    exposure(model, outlook)
                }));
            }
        }
        if scores.len() == open.len() {
            sort_worst_first(&mut scores);
            return Some(scores);
        }
    }
    None
}

/// A number that is higher the better the answer is for the attacker.
pub(super) fn exposure(model: &Model, answer: &Answer) -> f64 {
    match &answer.shape {
        // A goal that is reached half of the time ranks above all that are not, and higher the sooner that is.
        Shape::Curve { curve, .. } if curve.median.time.is_finite() => {
            1.0 + 1.0 / (1.0 + curve.median.time)
        }
        Shape::Curve { curve, .. } => curve.eventually,
        shape => match shape.single().and_then(|single| single.exact) {
            Some(value) => -answer.query.preference(model).rank(value),
            None if answer.attack().is_some() => f64::INFINITY,
            None => f64::NEG_INFINITY,
        },
    }
}

/// The positions of the goals: by their risks, then by their exposure, and the closed ones last.
pub(super) fn worst_first(
    goals: &[GoalFindings],
    registers: &[Register],
    exposure: Option<&[Score]>,
) -> Vec<usize> {
    let mut ranked: Vec<&Score> = registers
        .iter()
        .flat_map(|register| &register.scores)
        .collect();
    ranked.retain(|score| score.high > 0.0);
    ranked.extend(exposure.unwrap_or_default());
    let mut order: Vec<usize> = (0..goals.len()).collect();
    order.sort_by_cached_key(|&index| {
        let goal = &goals[index];
        let rank = ranked.iter().position(|score| score.goal == goal.node);
        (rank.unwrap_or(ranked.len()), goal.reach.is_closed())
    });
    order
}
