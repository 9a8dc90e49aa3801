//! The first screen or page: the worst risks and what to buy first, for a reader who has never seen an attack tree.

use super::advice::advice;
use super::context::{Context, GoalContext};
use super::document::{Block, Card, Section, Text, Tone, capitalised};
use super::figures::{self, remarks_on, title, why_not};
use super::names::with_labels;
use super::story::story;
use super::{assertions, register, verdicts};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Code, Severity};
use crate::query::{Column, Value};
use crate::render::rounded::{self, spaced};
use crate::report::{Measure, Outcome};

const MOST_ASSUMPTIONS: usize = 12;

pub(super) fn section(context: &Context) -> Section {
    let Context {
        model,
        input,
        findings,
        ..
    } = *context;
    let advice = advice(context);
    let failed = assertions::failed(model, input);

    let mut sentences = verdicts::on_exposure(context);
    sentences.extend(advice.first);
    if !failed.is_empty() {
        let sentence = match (failed.len(), input.verdicts.len()) {
            (_, 1) => "The model's requirement is not met.".to_owned(),
            (1, all) => format!("One of the model's {all} requirements is not met."),
            (some, all) => format!("{some} of the model's {all} requirements are not met."),
        };
        sentences.push(Text::default().strong(sentence));
    }
    let mut blocks: Vec<Block> = sentences
        .into_iter()
        .map(|text| Block::Paragraph(Tone::Verdict, text))
        .collect();
    blocks.extend(problems(context).into_iter().map(Block::problem));

    let cards = context
        .worst_first()
        .map(|goal| card(context, goal))
        .collect();
    let heading = if context.goals.len() > 1 && findings.is_ranked {
        "What an attacker can do, worst first"
    } else {
        "What an attacker can do"
    };
    let bullets =
        |items: Vec<Text>| Vec::from_iter((!items.is_empty()).then_some(Block::Bullets(items)));
    Section::new("summary", "Summary", blocks).with_parts([
        Section::new("summary-goals", heading, vec![Block::Cards(cards)]),
        Section::new(
            "summary-failed",
            "Requirements that are not met",
            bullets(failed),
        ),
        Section::new("summary-advice", advice.heading, advice.blocks),
        Section::new(
            "summary-assumptions",
            "What this assumes",
            bullets(assumptions(context)),
        ),
    ])
}

/// Why figures are missing.
fn problems(context: &Context) -> Vec<Text> {
    let mut problems = Vec::new();
    for register in &context.findings.registers {
        if let Err(failed) = &register.figure.outcome
            && !register.figure.has_reached_limit()
        {
            problems.push(with_labels(context.model, why_not(failed)));
        }
    }
    if let Some(first) = context.findings.limits.first() {
        let figures = counted(context.findings.limits.len(), "figure");
        let text = format!(
            "This report is incomplete. It has no exact value for {figures}: {}.",
            first.message()
        );
        problems.push(text.into());
    }
    problems
}

fn card(context: &Context, goal: &GoalContext) -> Card {
    let Context {
        model, findings, ..
    } = *context;
    let mut facts = Vec::new();
    let mut likelihoods = Vec::new();
    for register in &findings.registers {
        let risks = register
            .figure
            .answer()
            .map(|answer| register::risks_of(model, answer, goal.node));
        if let Some(risks) = risks.filter(|risks| !risks.is_empty()) {
            likelihoods.push(register.figure.measure.attribute());
            facts.extend(risks);
        }
    }
    for harm in findings.unrated_harms(model, goal.node) {
        let impact = &model.impacts[harm.impact];
        let column = Column {
            unit: impact.unit.clone(),
            ..Column::plain(&impact.name)
        };
        let size = rounded::value(&Value::of(impact.carrier(), harm.size), &column);
        facts.push(Text::from(format!("At stake, {}: ", spaced(&impact.name))).strong(size));
    }
    for figure in &goal.findings.figures {
        if !likelihoods.contains(&figure.measure.attribute()) {
            let heading = capitalised(&title(model, figure.measure));
            facts.push(
                Text::from(format!("{heading}: ")).then(figures::value_or_estimate(model, figure)),
            );
        }
    }
    if model.has_no_metrics() {
        let count = match &goal.findings.count {
            Ok(count) => figures::value(model, count),
            Err(_) => Text::default().strong("not known"),
        };
        facts.push(Text::from("Different attacks: ").then(count));
    }
    let mut blocks = vec![Block::Bullets(facts)];
    if let Some((figure, answer)) = goal.findings.leading()
        && let Some(attack) = answer.attack()
        && !goal.findings.reach.is_closed()
    {
        let start = Text::from(format!("The {}: ", title(model, figure.measure)));
        blocks.push(Block::plain(start.then(story(goal, attack))));
    }
    Card {
        title: Text::default().link(goal.title(), format!("#{}", goal.id)),
        blocks,
        ..Card::default()
    }
}

/// What the answers above take for granted, and how the file was read.
fn assumptions(context: &Context) -> Vec<Text> {
    let Context {
        model,
        input,
        findings,
        ..
    } = *context;
    let mut remarks: Vec<String> = Vec::new();
    let mut warnings = 0;
    for diagnostic in input.diagnostics {
        match diagnostic.severity() {
            Severity::Note if diagnostic.kind() == Code::Conversion => {
                remarks.push(input.paths().scrubbed(diagnostic.message()));
            }
            Severity::Warning => warnings += 1,
            _ => {}
        }
    }
    if warnings > 0 {
        remarks.push(format!(
            "the model has {}, listed at the end",
            counted(warnings, "warning")
        ));
    }

    let mut outcomes: Vec<(String, &Outcome)> = Vec::new();
    let subject = |measure: Measure| format!("the {}", title(model, measure));
    for register in &findings.registers {
        outcomes.push((subject(register.figure.measure), &register.figure.outcome));
    }
    for goal in &findings.goals {
        outcomes.extend(
            goal.figures
                .iter()
                .map(|figure| (subject(figure.measure), &figure.outcome)),
        );
        outcomes.extend(
            goal.cut
                .iter()
                .map(|cut| ("the steps to block".to_owned(), cut)),
        );
    }
    if let Some(advice) = &findings.purchases {
        outcomes.push((
            "the purchases".to_owned(),
            &findings.plans[advice.plan].outcome,
        ));
    }
    let mut known = Vec::new();
    for (subject, outcome) in outcomes {
        for remark in outcome.iter().flat_map(remarks_on) {
            if !known.contains(&remark) {
                remarks.push(format!("for figures such as {subject}, {remark}"));
                known.push(remark);
            }
        }
    }
    if remarks.len() > MOST_ASSUMPTIONS {
        remarks.truncate(MOST_ASSUMPTIONS);
        remarks.push("the sections below list further assumptions".to_owned());
    }
    remarks
        .iter()
        .map(|remark| with_labels(model, Text::of_remark(remark)))
        .collect()
}
