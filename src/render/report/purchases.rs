//! The best choice of defences for each budget, as a plot and a table.

use super::answer_table::AnswerTable;
use super::context::Context;
use super::document::{Block, Section, Text, capitalised};
use super::figures::{remarks_on, title, why_not};
use super::names::call;
use super::plot::front;
use crate::model::Model;
use crate::query::{Answer, Column};
use crate::report::{Plan, unfinished};

const MOST_ROWS: usize = 40;

pub(super) fn section(context: &Context) -> Section {
    let Context {
        model, findings, ..
    } = *context;
    let mut blocks = Vec::new();
    for plan in &findings.plans {
        if findings.plans.len() > 1 {
            blocks.push(Block::Subheading(match plan.goal {
                Some(goal) => call(model, goal),
                None => capitalised(&title(model, plan.aim)),
            }));
        }
        match &plan.outcome {
            Ok(answer) => blocks.extend(budgets(model, plan, answer)),
            Err(failed) => blocks.push(Block::problem(why_not(failed))),
        }
    }
    let heading = if model.planned.is_empty() {
        "What the defences are worth"
    } else {
        "What each budget buys"
    };
    Section::new("purchases", heading, blocks)
}

pub(super) fn unfinished_search(answer: &Answer) -> Option<Block> {
    let notes = unfinished(answer)?.notes().join("; ");
    Some(Block::problem(Text::of_remark(&format!(
        "the search was not finished; {notes}"
    ))))
}

fn budgets(model: &Model, plan: &Plan, answer: &Answer) -> Vec<Block> {
    let choices = plan.choices();
    let ([price, remaining], [_, ..]) = (answer.shape.columns(), &choices[..]) else {
        return Vec::from_iter(unfinished_search(answer));
    };
    let mut blocks = vec![Block::aside(if model.planned.is_empty() {
        "All of these defences are in place. The table starts from none of them, and each row is the best choice for its money."
    } else {
        "Each row is the best choice of the planned defences for its money. A choice that gains nothing is left out."
    })];
    let axes = [
        Column {
            heading: "spending".to_owned(),
            ..price.clone()
        },
        Column {
            heading: title(model, plan.aim),
            ..remaining.clone()
        },
    ];
    let shown = choices.len().min(MOST_ROWS);
    blocks.extend(front(model, &axes, &answer.shape.rows()[..shown], |_| None));
    let table = AnswerTable {
        model,
        columns: &axes,
        call: &|node| call(model, node),
        section: &|_| None,
        highlight: &|_| None,
    };
    blocks.push(Block::Table(table.of(&answer.shape.rows()[..shown])));
    if choices.len() > shown {
        blocks.push(Block::aside(format!(
            "These are the first {shown} of {} choices.",
            choices.len()
        )));
    }
    if answer.query.has_ranges(model) {
        blocks.push(Block::aside("The choices are made at the likely values."));
    }
    blocks.extend(unfinished_search(answer));
    blocks.extend(
        remarks_on(answer)
            .iter()
            .map(|remark| Block::aside(Text::of_remark(remark))),
    );
    blocks
}
