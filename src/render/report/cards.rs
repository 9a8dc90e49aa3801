//! A card for each query with one value. A query that fails says so in its place.

use super::context::GoalContext;
use super::document::{Block, Card, Table, Text, capitalised};
use super::figures::{title, why_not};
use super::names::AttackBranches;
use super::{plot, tags};
use crate::query::Digits;
use crate::query::{Answer, Shape};
use crate::render::annotation::route_of;
use crate::render::rounded;
use crate::render::witness::{remarks, step_lines};
use crate::report::{Measure, Outcome};

pub(super) fn cards(goal: &GoalContext) -> Block {
    let mut cards = Vec::new();
    for figure in &goal.findings.figures {
        let mut own = card(goal, &title(goal.model, figure.measure), &figure.outcome);
        if let Measure::Metric(attribute) = figure.measure {
            let description = goal.model.attributes[attribute].description.clone();
            own.blocks.extend(description.map(Block::aside));
        }
        cards.push(own);
    }
    if let Some(cut) = &goal.findings.cut {
        let counts_steps = cut.as_ref().is_ok_and(|cut| {
            cut.query.attributes().first().copied() == goal.model.built_in_steps()
        });
        let title = if counts_steps {
            "fewest steps to block"
        } else {
            "cheapest steps to block"
        };
        cards.push(card(goal, title, cut));
    }
    cards.push(card(
        goal,
        "number of different attacks",
        &goal.findings.count,
    ));
    Block::Cards(cards)
}

fn card(goal: &GoalContext, title: &str, outcome: &Outcome) -> Card {
    let model = goal.model;
    let mut card = Card {
        title: capitalised(title).into(),
        ..Card::default()
    };
    let answer = match outcome {
        Ok(answer) => answer,
        Err(failed) => {
            card.blocks.push(Block::problem(why_not(failed)));
            return card;
        }
    };
    card.figure = Text::default().strong(rounded::figure(&answer.shape));
    if let Shape::Curve { curve, time_unit } = &answer.shape {
        card.blocks.push(plot::curve(curve, time_unit.as_deref()));
    }
    if let Some(single) = answer.shape.single() {
        let range = rounded::range(&single.row, &single.column);
        card.figure = card.figure.bracketed(range);
        card.blocks.extend(steps(goal, answer));
        card.highlight = goal.highlight(&single.row.witness);
    }
    let mut all = remarks(model, answer);
    all.extend(
        answer
            .warning
            .as_ref()
            .map(|warning| warning.message().to_owned()),
    );
    card.blocks.extend(
        all.iter()
            .map(|remark| Block::aside(Text::of_remark(remark))),
    );
    card.blocks.push(Block::aside(
        Text::default()
            .code(&answer.query.text)
            .plain(format!(", by {}", answer.algorithm)),
    ));
    card
}

fn steps(goal: &GoalContext, answer: &Answer) -> Option<Block> {
    let model = goal.model;
    let single = answer.shape.single()?;
    let route = route_of(model, goal.node, goal.base_clauses, &single.row.witness);
    let way = AttackBranches::of(goal, &route);
    let lead = if goal.is_network {
        "leads to"
    } else {
        "branch"
    };
    let mut table = Table::default();
    table.number_column("", None);
    table.text_column("");
    table.number_column("", None);
    for line in step_lines(model, answer, Digits::REPORT) {
        let name = if answer.attack().is_some() {
            way.step(line.node)
        } else {
            goal.names.call(line.node)
        };
        let mut facts = Vec::from_iter(
            way.branch(line.node)
                .map(|branch| format!("{lead}: {branch}")),
        );
        facts.extend((!line.condition.is_empty()).then_some(line.condition));
        facts.extend(
            model
                .citation(line.node)
                .map(|citation| format!("source: {citation}")),
        );
        let step = Text::from(name)
            .then(tags::links(model, line.node))
            .bracketed((!facts.is_empty()).then(|| facts.join("; ")));
        let value = if single.column.attribute == model.built_in_steps() {
            String::new()
        } else {
            line.value
        };
        table.add(vec![line.marker.into(), step, value.into()], None);
    }
    (!table.rows.is_empty()).then_some(Block::Table(table))
}
