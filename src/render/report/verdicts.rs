//! The first sentences of the summary. Each says one finding, and no more than that finding does.

use super::context::{Context, GoalContext};
use super::document::Text;
use super::figures::{self, title};
use super::names::{MOST_NAMED, call, enumerated, enumerated_as, with_labels};
use super::register;
use crate::diagnostic::wording::counted;
use crate::model::Model;
use crate::query::Digits;
use crate::report::{Blocking, Figure, Optimality, Reach, Worst};

/// What could be lost, or else which goal is most exposed.
pub(super) fn on_exposure(context: &Context) -> Vec<Text> {
    let Context {
        model, findings, ..
    } = *context;
    if let [_, _, ..] = context.goals[..]
        && findings.is_all_closed()
    {
        return vec![
            Text::default()
                .strong("No attack can succeed")
                .plain(" on any goal."),
        ];
    }
    let mut sentences = Vec::new();
    if let [only] = &context.goals[..]
        && (findings.registers.is_empty() || findings.is_all_closed())
    {
        sentences.push(on_reach(only).then(main_figures(only)));
    } else if findings.registers.is_empty() {
        sentences.push(on_most_exposed(context));
    } else {
        for register in &findings.registers {
            sentences.push(register::verdict(model, register));
        }
        let open = findings.open_without_impact(model);
        if !open.is_empty() {
            let goals = enumerated(model, &open, Text::label);
            let text = Text::from("An attacker may also reach ").then(goals);
            sentences.push(text.plain(", for which the model gives no impact."));
        }
    }
    if context
        .goals
        .iter()
        .any(|goal| !findings.unrated_harms(model, goal.node).is_empty())
    {
        sentences.push(
            "Some impacts count in no risk: a risk needs a chance, or levels with a matrix.".into(),
        );
    }
    sentences
}

fn on_reach(goal: &GoalContext) -> Text {
    let model = goal.model;
    let strong = |words: &str| Text::default().strong(words);
    let because = |position: usize| reason(model, &goal.findings.figures[position]);
    match goal.findings.reach {
        Reach::Open => strong("An attacker can reach this goal."),
        Reach::DependsOnRanges => strong("This goal may be within an attacker's reach:")
            .plain(" that depends on where the values lie within their ranges."),
        Reach::Contradictory => strong("This goal may be within an attacker's reach:")
            .plain(" one figure rules out every attack, but the chance of success is above 0."),
        Reach::ClosedIfDefencesWork(position) => {
            strong("This goal is safe only while defences work that may fail")
                .then(because(position))
        }
        Reach::Closed(position) => strong("No attack can succeed").then(because(position)),
        Reach::Unknown if goal.findings.figures.is_empty() => {
            strong("The model has no values for this goal,")
                .plain(" so this report only counts its attacks.")
        }
        Reach::Unknown => strong("It is not known whether an attacker can reach this goal."),
    }
}

/// The end of a sentence, which says why a figure rules out every attack.
fn reason(model: &Model, figure: &Figure) -> Text {
    let reason = match figure.answer() {
        Some(answer) if !answer.obstacles.is_empty() => {
            with_labels(model, Text::of_message(&answer.obstacles.join(", and ")))
        }
        _ => statement(model, figure, "the"),
    };
    Text::from(": ").then(reason).plain(".")
}

/// Such as "the cheapest attack comes to 400 EUR".
fn statement(model: &Model, figure: &Figure, article: &str) -> Text {
    let single = figure.answer().and_then(|answer| answer.shape.single());
    let verb = match single {
        Some(single) if single.has_no_attack() => "is",
        Some(single) if single.column.is_chance && !figure.is_chance() => "alone has a chance of",
        Some(_) if !figure.is_chance() => "comes to",
        _ => "is",
    };
    Text::from(format!(
        "{article} {} {verb} ",
        title(model, figure.measure)
    ))
    .then(figures::value_or_estimate(model, figure))
}

/// The total chance, even if it is not known, and then the best attack.
fn main_figures(goal: &GoalContext) -> Text {
    let GoalContext {
        model, findings, ..
    } = *goal;
    let mut text = Text::default();
    if findings.reach.is_closed() {
        return text;
    }
    if let Some(chance) = findings.chance() {
        text = text
            .plain(" ")
            .then(statement(model, chance, "The"))
            .plain(".");
    }
    if let Some((figure, answer)) = findings.leading() {
        let end = if answer.caveats.is_empty() {
            "."
        } else {
            ", on the assumptions below."
        };
        text = text
            .plain(" ")
            .then(statement(model, figure, "The"))
            .plain(end);
    }
    text
}

fn on_most_exposed(context: &Context) -> Text {
    let worst = context.findings.most_exposed;
    let Some((worst, goal)) =
        worst.and_then(|worst| Some((worst, context.goal(worst.score.goal)?)))
    else {
        return Text::default()
            .strong("It is not known which goal is most exposed,")
            .plain(" because some figures are missing.");
    };
    let start = if worst.is_certain {
        "The"
    } else {
        "At the likely values, the"
    };
    let mut text = Text::from(format!("{start} most exposed goal is "))
        .strong(goal.title())
        .plain(".");
    if goal.findings.reach != Reach::Open {
        text = text.plain(" ").then(on_reach(goal));
    }
    text.then(main_figures(goal))
        .then(rival(context.model, &worst))
}

/// A sentence on the goal that is worst at the bad end of the ranges, if that is another one.
pub(super) fn rival(model: &Model, worst: &Worst) -> Text {
    match worst.at_bad_end {
        Some(rival) => Text::from(" At the bad end of the ranges, ")
            .strong(call(model, rival))
            .plain(" is worse."),
        None => Text::default(),
    }
}

pub(super) fn on_blocking(context: &Context, blocking: &Blocking) -> Text {
    let model = context.model;
    let mut text = Text::from("To stop every attack");
    if context.goals.len() > 1 {
        text = text.plain(" on ").label(call(model, blocking.goal));
    }
    if blocking.needs_defences {
        text = text.plain(" while today's defences work");
    }
    text = text.plain(", block ");
    text = if blocking.steps.len() > MOST_NAMED {
        text.strong(counted(blocking.steps.len(), "step"))
    } else {
        let goal = context.goal(blocking.goal);
        let name = |step| goal.map_or_else(|| call(model, step), |goal| goal.names.call(step));
        text.then(enumerated_as(&blocking.steps, &name, Text::strong))
    };
    let cut = context
        .findings
        .goal(blocking.goal)
        .and_then(|goal| goal.cut.as_ref()?.as_ref().ok());
    match (blocking.optimality, cut) {
        (Optimality::Fewest, _) if blocking.steps.len() > 1 => {
            text.plain(". No fewer steps are enough.")
        }
        (
            Optimality::Cheapest {
                has_ranges,
                are_all_priced,
            },
            Some(cut),
        ) => {
            let start = if has_ranges {
                "At the likely prices, that"
            } else {
                "That"
            };
            let among = if are_all_priced {
                ""
            } else {
                " among the steps that have a price"
            };
            let price = Digits::REPORT.headline(&cut.shape).unwrap_or_default();
            text.plain(format!(". {start} is the cheapest way{among}, at {price}."))
        }
        _ => text.plain("."),
    }
}
