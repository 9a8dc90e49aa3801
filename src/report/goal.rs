//! The findings about one goal.

use super::figure::{Figure, figures};
use super::listings::{Listing, listings};
use super::reach::Reach;
use super::runner::{Outcome, QueryRunner};
use crate::model::{AttributeId, Clauses, Kind, Model, NodeId};
use crate::query::Answer;

const MOST_PROFILES: usize = 20;

pub(crate) struct GoalFindings {
    pub node: NodeId,
    /// The metrics, the leading one first, and then the chances of success.
    pub figures: Vec<Figure>,
    pub reach: Reach,
    pub count: Outcome,
    /// The steps to block: the cheapest if they have prices, and else the fewest.
    pub cut: Option<Outcome>,
    pub listings: Vec<Listing>,
    /// The figures under each of the first profiles. None where the profile's clauses do not fit the query.
    pub profiles: Vec<Vec<Option<Figure>>>,
}

impl GoalFindings {
    /// `likelihood` is the attribute of the risk register, whose metric then leads.
    pub(super) fn new(
        runner: QueryRunner,
        node: NodeId,
        likelihood: Option<AttributeId>,
    ) -> GoalFindings {
        let model = runner.model;
        let figures = figures(runner, node, likelihood);
        let defend =
            price_of_steps(model).map(|price| format!("defend({})", model.attributes[price].name));
        let mut goal = GoalFindings {
            node,
            reach: Reach::of(runner, &figures),
            count: runner.ask_text("count()", Some(node)),
            cut: defend.map(|query| runner.ask_text(&query, Some(node))),
            listings: Vec::new(),
            profiles: under_profiles(runner, node, &figures),
            figures,
        };
        goal.listings = listings(runner, &goal);
        goal
    }

    /// The figures that come with an attack.
    pub fn best_attacks(&self) -> impl Iterator<Item = (&Figure, &Answer)> {
        self.figures.iter().filter_map(|figure| {
            let answer = figure.answer().filter(|answer| answer.attack().is_some())?;
            Some((figure, answer))
        })
    }

    /// The attack that the summary describes and the tree marks.
    pub fn leading(&self) -> Option<(&Figure, &Answer)> {
        self.best_attacks().next()
    }

    /// The chance that some attack succeeds. Unlike a cost, it counts the defences that may fail.
    pub fn chance(&self) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.is_chance())
    }
}

/// The first price that some step has, or else the number of steps.
fn price_of_steps(model: &Model) -> Option<AttributeId> {
    let prices_steps = |&attribute: &AttributeId| {
        let mut values = model.attributes[attribute].values.iter();
        model.is_defenders(attribute) && values.any(|&(node, _)| model.kind(node) == Kind::Step)
    };
    model
        .attributes
        .indices()
        .find(prices_steps)
        .or(model.built_in_steps())
}

fn under_profiles(
    runner: QueryRunner,
    goal: NodeId,
    figures: &[Figure],
) -> Vec<Vec<Option<Figure>>> {
    let mut rows = Vec::new();
    for profile in runner.model.profiles.iter().take(MOST_PROFILES) {
        let base_clauses = &Clauses::merged(runner.model, &[&profile.clauses, runner.base_clauses]);
        let runner = QueryRunner {
            base_clauses,
            ..runner
        };
        let ask = |figure: &Figure| {
            (!runner.ignores_where(&figure.query)).then(|| figure.ask_again(runner, Some(goal)))
        };
        rows.push(figures.iter().map(ask).collect());
    }
    rows
}
