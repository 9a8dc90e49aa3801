//! The section about one goal: its figures and its tree, and then the analyst's detail.

use super::cards::cards;
use super::context::{Context, GoalContext};
use super::document::{Block, Section, Table, Text, capitalised};
use super::figures::{self, title};
use super::listings::{steps_to_block, top_attacks, trade_offs};
use super::{network, tags, tree};
use crate::render::summary;
use crate::report::Figure;

pub(super) fn section(context: &Context, goal: &GoalContext) -> Section {
    let GoalContext {
        model,
        node,
        ref id,
        ..
    } = *goal;
    let line = model.goals.iter().find(|own| own.node == node);
    let descriptions = line
        .and_then(|line| line.description.clone())
        .into_iter()
        .chain(model.description(node));
    let mut blocks: Vec<Block> = descriptions.map(Block::plain).collect();
    let shape = format!(
        "In the model this is {}, a {}.",
        model.title(node),
        summary::shape(model, node)
    );
    blocks.push(Block::aside(
        Text::from(shape).then(tags::links(model, node)),
    ));
    blocks.push(cards(goal));

    let part = |name: &str, heading: &str, blocks: Vec<Block>| {
        Section::new(format!("{id}-{name}"), heading, blocks)
    };
    let heading = if context.goals.len() == 1 {
        "The attacks in detail".to_owned()
    } else {
        goal.title()
    };
    let picture = if goal.is_network {
        part("network", network::HEADING, network::of_goal(context, goal))
    } else {
        part("tree", "Attack tree", tree::blocks(context, goal))
    };
    let section = Section::new(id, heading, blocks).with_parts([
        picture,
        part("top", "Top attacks", top_attacks(goal)),
        part("pareto", "Trade-offs", trade_offs(goal)),
        part(
            "blocking",
            "Steps most worth blocking",
            steps_to_block(goal),
        ),
        part("profiles", "Profiles", profiles(goal)),
        part("catalogues", "Techniques and weaknesses", tags::index(goal)),
    ]);
    Section {
        is_goal: true,
        ..section
    }
}

fn profiles(goal: &GoalContext) -> Vec<Block> {
    let GoalContext {
        model, findings, ..
    } = *goal;
    if findings.profiles.is_empty() {
        return Vec::new();
    }
    let shown = |figure: &Figure| figures::value_or_estimate(model, figure).without_emphasis();
    let mut table = Table::default();
    table.text_column("profile");
    let mut as_reported = vec![Text::from("As above")];
    for figure in &findings.figures {
        table.text_column(capitalised(&title(model, figure.measure)));
        as_reported.push(shown(figure));
    }
    table.add(as_reported, None);
    for (profile, figures) in model.profiles.iter().zip(&findings.profiles) {
        let name = Text::from(
            profile
                .label
                .clone()
                .unwrap_or_else(|| profile.name.clone()),
        );
        let mut cells = vec![name.bracketed(profile.description.as_ref())];
        for figure in figures {
            cells.push(figure.as_ref().map_or("–".into(), shown));
        }
        table.add(cells, None);
    }
    vec![Block::Table(table)]
}
