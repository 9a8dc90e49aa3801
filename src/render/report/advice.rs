//! What the summary recommends: the first purchases, or else the steps to block.

use super::context::Context;
use super::document::{Block, Text};
use super::figures::{self, chance_of_working, title, why_not};
use super::names::{call, enumerated, with_labels};
use super::purchases::unfinished_search;
use super::verdicts::on_blocking;
use crate::model::NodeId;
use crate::render::rounded;
use crate::report::{HighestRisk, Loss, Measure, Plan, Purchase, PurchaseAdvice, unfinished};

pub(super) struct Advice {
    pub heading: &'static str,
    /// The sentence for the top of the page.
    pub first: Option<Text>,
    pub blocks: Vec<Block>,
}

pub(super) fn advice(context: &Context) -> Advice {
    let Context {
        model, findings, ..
    } = *context;
    let mut sentences = findings
        .blocking
        .iter()
        .map(|blocking| on_blocking(context, blocking));
    let first = sentences.next();
    if let Some(purchases) = &findings.purchases {
        let mut advice = on_purchases(context, purchases);
        advice.first = advice.first.or(first);
        return advice;
    }
    let mut blocks: Vec<Block> = sentences.map(Block::plain).collect();
    if first.is_some() && model.planned.is_empty() {
        blocks.push(Block::plain(
            "The model has no planned defence, so it can say what to block, but not what to buy.",
        ));
    } else if first.is_some() {
        let planned = Text::from("Planned, and not counted here: ").then(enumerated(
            model,
            &model.planned,
            Text::label,
        ));
        blocks.push(Block::plain(planned.plain(
            ". With a price for each, this page can say which to buy first.",
        )));
    }
    Advice {
        heading: "What to do",
        first,
        blocks,
    }
}

fn on_purchases(context: &Context, found: &PurchaseAdvice) -> Advice {
    let model = context.model;
    let plan = &context.findings.plans[found.plan];
    let mut advice = Advice {
        heading: "What to buy first",
        first: None,
        blocks: Vec::new(),
    };
    let answer = match &plan.outcome {
        Ok(answer) => answer,
        Err(failed) => {
            advice
                .blocks
                .push(Block::problem(with_labels(model, why_not(failed))));
            return advice;
        }
    };
    let mut subject = Text::default();
    if let Some(goal) = plan.goal.filter(|_| context.goals.len() > 1) {
        subject = subject
            .plain("Against ")
            .label(call(model, goal))
            .plain(": ");
        advice.blocks.push(Block::plain(subject.clone()));
    }
    let writer = PurchaseWriter {
        context,
        plan,
        aim: title(model, plan.aim),
    };
    let sentences: Vec<Text> = found
        .purchases
        .iter()
        .map(|purchase| writer.sentences(purchase))
        .collect();
    advice.first = sentences.first().map(|first| subject.then(first.clone()));
    if !sentences.is_empty() {
        advice.blocks.push(Block::Numbered(sentences));
    } else if unfinished(answer).is_none() {
        let start = if answer.query.has_ranges(model) {
            "At the likely values, no"
        } else {
            "No"
        };
        advice.blocks.push(Block::plain(format!(
            "{start} choice of the planned defences changes the {}.",
            writer.aim
        )));
    }
    advice.blocks.extend(unfinished_search(answer));
    advice
}

struct PurchaseWriter<'a> {
    context: &'a Context<'a>,
    plan: &'a Plan,
    aim: String,
}

impl PurchaseWriter<'_> {
    fn sentences(&self, purchase: &Purchase) -> Text {
        let model = self.context.model;
        let mut text = self.what_to_buy(purchase).then(self.gain(purchase));
        if purchase.is_only_likely {
            text = text.plain(" At other values within the ranges, it may gain nothing.");
        }
        let mut open = purchase.open_goals.clone().unwrap_or_default();
        if !self.fallible(purchase).is_empty() {
            open.retain(|&goal| Some(goal) != self.plan.goal);
        }
        if !open.is_empty() {
            text = text
                .plain(" An attacker may still reach ")
                .then(enumerated(model, &open, Text::label))
                .plain(".");
        }
        text.plain(purchase.loss.map_or("", on_loss))
    }

    fn what_to_buy(&self, purchase: &Purchase) -> Text {
        let Purchase { choice, owned, .. } = purchase;
        let names = |defences: &[NodeId]| enumerated(self.context.model, defences, Text::strong);
        let mut price = self.money(choice.price);
        if let Some([low, high]) = purchase.price_range {
            price += &format!(
                " (range {} to {})",
                rounded::exact_amount(low),
                rounded::exact_amount(high)
            );
        }
        let mut added = choice.defences.clone();
        added.retain(|defence| !owned.contains(defence));
        if owned.is_empty() {
            Text::from("Buy ")
                .then(names(&added))
                .plain(format!(" first, for {price}: "))
        } else if owned.len() + added.len() == choice.defences.len() {
            Text::from("Add ")
                .then(names(&added))
                .plain(format!(", for {price} in all: "))
        } else {
            Text::from(format!("With {price}, buy "))
                .then(names(&choice.defences))
                .plain(" instead: ")
        }
    }

    fn money(&self, price: f64) -> String {
        match &self.context.model.attributes[self.plan.price].unit {
            _ if price == 0.0 => "nothing".to_owned(),
            Some(unit) => format!("{} {unit}", rounded::exact_amount(price)),
            None => format!("a price of {}", rounded::exact_amount(price)),
        }
    }

    /// The defences that may fail, but that the figure after the purchase assumes to work.
    fn fallible<'p>(&self, purchase: &'p Purchase) -> &'p [NodeId] {
        purchase
            .after
            .answer()
            .map_or(&[], |answer| &answer.assumed_to_work)
    }

    fn gain(&self, purchase: &Purchase) -> Text {
        let (model, aim) = (self.context.model, &self.aim);
        let before = figures::value_or_estimate(model, &purchase.before).without_emphasis();
        let after = figures::value_or_estimate(model, &purchase.after);
        let fallible = self.fallible(purchase);
        let stops_all = purchase
            .after
            .answer()
            .and_then(|answer| answer.shape.single())
            .is_some_and(|single| {
                single.has_no_attack() && rounded::range(&single.row, &single.column).is_none()
            });
        if purchase.open_goals.as_ref().is_some_and(Vec::is_empty) {
            return Text::default().strong("no attack is left").plain(".");
        }
        if let Some(highest) = &purchase.unchanged_highest_risk {
            return self
                .on_lower_risks(before, highest)
                .then(self.on_fallible(fallible));
        }
        let text = if stops_all && fallible.is_empty() {
            Text::from("that stops every attack on this goal.")
        } else if stops_all {
            Text::from("an attack on this goal then needs a defence to fail.")
        } else if !fallible.is_empty() {
            Text::from(format!("the {aim} is "))
                .then(before)
                .plain(" without it, and at best ")
                .then(after)
                .plain(" with it.")
        } else {
            let verb = if matches!(self.plan.aim, Measure::Metric(_)) {
                "goes"
            } else {
                "falls"
            };
            Text::from(format!("the {aim} {verb} from "))
                .then(before)
                .plain(" to ")
                .then(after)
                .plain(".")
        };
        text.then(self.on_fallible(fallible))
    }

    fn on_fallible(&self, fallible: &[NodeId]) -> Text {
        let Context { model, input, .. } = *self.context;
        let names = enumerated(model, fallible, Text::label);
        match *fallible {
            [] => Text::default(),
            [only] => Text::from(" ")
                .then(names)
                .plain(" may fail")
                .bracketed(chance_of_working(model, input.base_clauses, only))
                .plain("."),
            _ => Text::from(" ").then(names).plain(" may fail."),
        }
    }

    fn on_lower_risks(&self, before: Text, highest: &HighestRisk) -> Text {
        let [old, new] = highest.counts;
        let rating = rounded::amount(highest.rating);
        let text = Text::from("the highest risk stays at ").then(before);
        let text = text
            .plain(format!(
                ", but the number of risks rated {rating} falls from {old} to "
            ))
            .strong(new.to_string());
        let is_finished = self
            .plan
            .outcome
            .as_ref()
            .is_ok_and(|answer| unfinished(answer).is_none());
        text.plain(match highest.lowered_at {
            Some(price) => format!(". Lowering the highest risk takes {}.", self.money(price)),
            None if is_finished => {
                ". No choice of the planned defences lowers the highest risk.".to_owned()
            }
            None => ".".to_owned(),
        })
    }
}

fn on_loss(loss: Loss) -> &'static str {
    match loss {
        Loss {
            has_same_unit: false,
            ..
        } => " If the price and the loss have the same unit, that may cost more than it saves.",
        Loss {
            is_certain: true, ..
        } => " That costs more than it saves.",
        Loss {
            at_likely_values: true,
            ..
        } => " At the likely values, that costs more than it saves.",
        _ => " At some values within the ranges, that costs more than it saves.",
    }
}
