//! The parts of a goal's section that list attacks or steps.

use super::answer_table::AnswerTable;
use super::context::GoalContext;
use super::document::{Block, Text, capitalised};
use super::figures::{remarks_on, title, why_not};
use super::plot::front;
use crate::model::AttributeId;
use crate::query::Shape;
use crate::report::{Listing, Measure, Topic};

const ROWS: usize = 10;
const MOST_POINTS: usize = 50;

pub(super) fn top_attacks(goal: &GoalContext) -> Vec<Block> {
    listings(goal, |topic| matches!(topic, Topic::TopAttacks(_)))
}

pub(super) fn trade_offs(goal: &GoalContext) -> Vec<Block> {
    let mut blocks = listings(goal, |topic| matches!(topic, Topic::TradeOff(..)));
    if !blocks.is_empty() {
        let meaning =
            "No other attack is as good for the attacker on both counts, and better on one.";
        blocks.insert(0, Block::aside(meaning));
    }
    blocks
}

pub(super) fn steps_to_block(goal: &GoalContext) -> Vec<Block> {
    listings(goal, |topic| {
        matches!(
            topic,
            Topic::Importance(_) | Topic::Birnbaum(_) | Topic::Chokepoints
        )
    })
}

fn listings(goal: &GoalContext, is_wanted: fn(Topic) -> bool) -> Vec<Block> {
    let mut blocks = Vec::new();
    for found in goal
        .findings
        .listings
        .iter()
        .filter(|found| is_wanted(found.topic))
    {
        blocks.extend(listing(goal, found));
    }
    blocks
}

fn heading(goal: &GoalContext, topic: Topic) -> String {
    let name = |attribute: AttributeId| &goal.model.attributes[attribute].name;
    match topic {
        Topic::TopAttacks(by) => format!("by {}", name(by)),
        Topic::TradeOff(x, y) => format!("{} against {}", name(y), name(x)),
        Topic::Importance(by) => format!(
            "the {} that is left",
            title(goal.model, Measure::Metric(by))
        ),
        Topic::Birnbaum(_) => "how much the chance of success depends on the step".to_owned(),
        Topic::Chokepoints => "how many attacks need the step".to_owned(),
    }
}

fn listing(goal: &GoalContext, found: &Listing) -> Vec<Block> {
    let mut blocks = vec![Block::Subheading(capitalised(&heading(goal, found.topic)))];
    let answer = match &found.outcome {
        Ok(answer) => answer,
        Err(failed) => {
            blocks.push(Block::problem(why_not(failed)));
            return blocks;
        }
    };
    let is_front = matches!(answer.shape, Shape::Front(_));
    let mut rows = found.rows.clone();
    let total = rows.len();
    rows.truncate(if is_front { MOST_POINTS } else { ROWS });
    if rows.is_empty() {
        let is_per_step = matches!(answer.shape, Shape::PerStep(_));
        blocks.push(Block::plain(if is_per_step {
            "Blocking any one step alone changes nothing here."
        } else {
            "There is no attack."
        }));
        return blocks;
    }
    if is_front {
        blocks.extend(front(goal.model, answer.shape.columns(), &rows, |row| {
            goal.highlight(&row.witness)
        }));
    }
    let table = AnswerTable {
        model: goal.model,
        columns: answer.shape.columns(),
        call: &|node| goal.names.call(node),
        section: &|_| None,
        highlight: &|row| goal.highlight(&row.witness),
    };
    blocks.push(Block::Table(table.of(&rows)));
    if total > rows.len() {
        blocks.push(Block::aside(format!(
            "These are the first {} of {total}.",
            rows.len()
        )));
    }
    // The cards above have said the rest.
    let is_new = |remark: &String| {
        !goal
            .findings
            .figures
            .iter()
            .flat_map(|figure| &figure.outcome)
            .any(|known| known.caveats.contains(remark))
    };
    blocks.extend(
        remarks_on(answer)
            .into_iter()
            .filter(is_new)
            .map(|remark| Block::aside(Text::of_remark(&remark))),
    );
    blocks
}
