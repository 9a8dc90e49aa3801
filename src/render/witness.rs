//! What stands under a single value, in the terminal and in the report: its steps, and remarks.

use super::attack::MOST_STEPS;
use super::rounded::{datum, given_range};
use crate::diagnostic::wording::{counted, printable};
use crate::domain::{Datum, number};
use crate::model::{AttributeId, Model, NodeId};
use crate::query::{Algorithm, Answer, Attack, Digits, Factor, Shape, Single, Witness};

/// A step of an attack, a step to block, or a defence that must fail.
pub(super) struct StepLine {
    /// Its number, or a word.
    pub marker: String,
    pub node: NodeId,
    pub value: String,
    /// What it waits for, or that it fails.
    pub condition: String,
}

impl StepLine {
    fn new(marker: &str, node: NodeId) -> StepLine {
        StepLine {
            marker: marker.to_owned(),
            node,
            value: String::new(),
            condition: String::new(),
        }
    }
}

pub(super) fn step_lines(model: &Model, answer: &Answer, digits: Digits) -> Vec<StepLine> {
    let Some(Single { column, row, .. }) = answer.shape.single() else {
        return Vec::new();
    };
    let clauses = &answer.query.clauses;
    let mut lines = Vec::new();
    for (position, &step) in row.witness.listed().iter().enumerate().take(MOST_STEPS) {
        let mut line = StepLine::new("block", step);
        if let Some(attack) = row.witness.attack() {
            line.marker = format!("{}.", position + 1);
            line.condition = waits_for(attack, position);
        }
        if let Some(attribute) = column.attribute
            && let Some(value) = clauses.value(model, attribute, step)
        {
            let declared = &model.attributes[attribute];
            line.value = datum(digits, value, declared);
            if let Some(range) = clauses.range(model, attribute, step) {
                let given = format!("given as {}", given_range(digits, range, declared));
                line.condition = match line.condition.as_str() {
                    "" => given,
                    order => format!("{order}; {given}"),
                };
            }
        }
        lines.push(line);
    }
    for &defence in row.witness.fails().iter().take(MOST_STEPS) {
        let mut line = StepLine::new("if", defence);
        line.condition = "fails".to_owned();
        if let Some(attribute) = column.attribute
            && let Some(chance) = chance_of_failing(model, answer, attribute, defence)
        {
            line.value = digits.chance(chance);
        }
        lines.push(line);
    }
    lines
}

fn waits_for(attack: &Attack, position: usize) -> String {
    let pairs = attack
        .precedences()
        .iter()
        .filter(|pair| pair.after == position);
    let numbers: Vec<String> = pairs.map(|pair| (pair.before + 1).to_string()).collect();
    if numbers.is_empty() {
        String::new()
    } else {
        format!("after {}", numbers.join(", "))
    }
}

fn chance_of_failing(
    model: &Model,
    answer: &Answer,
    attribute: AttributeId,
    defence: NodeId,
) -> Option<f64> {
    match answer.query.clauses.value(model, attribute, defence)? {
        Datum::Chance(holds) if model.attributes[attribute].domain.is_about_success() => {
            Some(holds.no)
        }
        _ => None,
    }
}

/// What there is to add about an answer.
pub(super) fn remarks(model: &Model, answer: &Answer) -> Vec<String> {
    let mut remarks = Vec::new();
    remarks.extend(answer.attack().and_then(|attack| on_factors(model, attack)));
    if !answer.obstacles.is_empty() {
        // A metric for each step does not say by itself that there is no attack.
        let is_metric_per_step =
            matches!(&answer.shape, Shape::PerStep(table) if table.columns[0].attribute.is_some());
        let preface = if is_metric_per_step {
            "there is no attack, "
        } else {
            ""
        };
        remarks.push(format!(
            "{preface}because {}",
            answer.obstacles.join(", and ")
        ));
    }
    remarks.extend(on_total(model, answer));
    for caveat in &answer.caveats {
        remarks.push(format!("note: {caveat}"));
    }
    remarks.extend(on_error(answer));
    if let Some(single) = answer.shape.single() {
        remarks.extend(on_witness(single));
    }
    remarks
}

/// How the rows of a register make its one value.
fn on_total(model: &Model, answer: &Answer) -> Option<String> {
    let Shape::Register {
        total: Some(_),
        table,
    } = &answer.shape
    else {
        return None;
    };
    let attribute = &model.attributes[*answer.query.attributes().first()?];
    let is_rated =
        attribute.domain.carrier.size().is_some() || attribute.domain.banding().is_some();
    let how = if is_rated { "highest" } else { "sum" };
    (table.rows.len() > 1).then(|| format!("the overall risk is the {how} of the rows"))
}

fn on_factors(model: &Model, attack: &Attack) -> Option<String> {
    let mut factors = Vec::new();
    for Factor { attribute, value } in &attack.factors {
        let declared = &model.attributes[*attribute];
        let unit = declared
            .unit
            .as_ref()
            .map(|unit| format!(" {unit}"))
            .unwrap_or_default();
        factors.push(format!("{} = {}{unit}", declared.name, value.as_ref()?));
    }
    (!factors.is_empty()).then(|| printable(&format!("from {}", factors.join(", "))))
}

fn on_error(answer: &Answer) -> Option<String> {
    let error = number::show(answer.shape.error()?);
    let is_simulated = answer.algorithm == Algorithm::Simulation;
    match answer.shape {
        Shape::Curve { .. } if is_simulated => Some(format!(
            "an estimate: each chance is within ± {error}, with 95% confidence"
        )),
        Shape::Curve { .. } => Some(format!(
            "computed numerically: each chance is within ± {error}"
        )),
        _ if is_simulated => {
            Some("an estimate, with the half-width of its 95% confidence interval".to_owned())
        }
        _ => None,
    }
}

fn on_witness(Single { row, .. }: &Single) -> Vec<String> {
    let mut remarks = Vec::new();
    let needs_no_step = match &row.witness {
        Witness::Attack(Some(attack)) => attack.steps.is_empty(),
        Witness::Cut(_) => row.value().is_none(),
        _ => false,
    };
    if needs_no_step {
        remarks.push("the given nodes reach the goal without any step".to_owned());
    }
    let steps = row.witness.listed().len();
    if steps > MOST_STEPS {
        remarks.push(format!(
            "and {}; `--format json` gives them all",
            counted(steps - MOST_STEPS, "more step")
        ));
    }
    if row
        .witness
        .attack()
        .is_some_and(|attack| attack.order.is_none())
    {
        remarks.push(
            "their order has too many pairs to show; they can be done as they are numbered"
                .to_owned(),
        );
    }
    remarks
}
