//! The differences between two models, for a terminal, a pull request or a program.

mod json;
mod markdown;
mod text;

pub(crate) use self::json::json;
pub(crate) use self::markdown::markdown;
pub(crate) use self::text::text;
use crate::diagnostic::wording::{clipped, counted};
use crate::diff::{Both, Change, Diff, Edit, Figure, Subject, Verdict};
use crate::domain::number;
use crate::model::Model;
use crate::query::{Digits, NewAttacks, Row, Value};

/// How many edits a person is shown.
const MOST_EDITS: usize = 100;
const LONGEST_EDIT: usize = 200;

/// One sentence on the whole.
fn conclusion(diff: &Diff) -> String {
    let weaker = diff.goals.iter().filter(|goal| goal.is_weaker()).count();
    let stronger = diff.goals.iter().filter(|goal| goal.is_stronger()).count();
    let mut changes = diff.goals.iter().flat_map(|goal| &goal.changes);
    let has_better_plan = changes.any(|change| change.verdict == Verdict::Stronger);
    let mut sentence = match (weaker, stronger) {
        (0, _) if !diff.is_complete => {
            return "The comparison is incomplete: some figures of the old model could not be compared.".to_owned();
        }
        (0, 0) if diff.edits.is_empty() && diff.goals.iter().all(Subject::is_unchanged) => {
            "Nothing has changed".to_owned()
        }
        (0, 0) if has_better_plan => "Only the planned defences got stronger".to_owned(),
        (0, 0) => "No goal got weaker or stronger".to_owned(),
        (0, _) => format!(
            "{} got stronger, and none weaker",
            counted(stronger, "goal")
        ),
        (_, 0) => format!("{} got weaker", counted(weaker, "goal")),
        _ => format!(
            "{} got weaker, and {stronger} stronger",
            counted(weaker, "goal")
        ),
    };
    if !diff.is_complete {
        sentence += "; the comparison is incomplete";
    }
    sentence + "."
}

/// "risk(prob), loss"
fn question(change: &Change) -> String {
    match change.latest() {
        Some(Figure {
            query,
            part: Some(part),
            ..
        }) => format!("{query}, {part}"),
        Some(figure) => figure.query.clone(),
        None => String::new(),
    }
}

/// Before and after, with enough digits to tell the two apart.
fn values(change: &Change, digits: Digits) -> [String; 2] {
    let figures = [&change.figures.old, &change.figures.new];
    let mut numbers = Vec::new();
    for figure in figures.into_iter().flatten() {
        let ends = figure
            .range
            .iter()
            .flat_map(|range| [&range.low, &range.high]);
        numbers.extend(
            ends.chain([&figure.value])
                .flatten()
                .filter_map(Value::as_number),
        );
    }
    let digits = digits.telling_apart(numbers);
    figures.map(|figure| {
        figure
            .as_ref()
            .map_or("none".to_owned(), |figure| in_words(figure, digits))
    })
}

fn in_words(figure: &Figure, digits: Digits) -> String {
    if figure.value.is_none() && !figure.has_no_attack {
        return "needs no step".to_owned();
    }
    let mut text = figure
        .value
        .as_ref()
        .map_or("no attack".to_owned(), |value| digits.value(value, false));
    if let Some(error) = figure.error {
        text += &format!(" ± {}", number::show(error));
    }
    if let (Some(_), Some(unit)) = (&figure.value, &figure.unit) {
        text += &format!(" {unit}");
    }
    if let Some(range) = figure
        .range
        .as_ref()
        .filter(|range| range.low != range.high)
    {
        text += &format!(" ({})", digits.extent(range, false));
    }
    text
}

/// The attacks that a change opens or closes, and the model that has them.
struct Attacks<'a> {
    /// Such as "opened as insider".
    verb: String,
    model: &'a Model,
    found: &'a NewAttacks,
}

impl<'a> Attacks<'a> {
    /// Those of a goal that there are any of.
    fn of(goal: &'a Subject, models: Both<&'a Model>) -> Vec<Attacks<'a>> {
        let mut all = Vec::new();
        for changes in &goal.attacks {
            for (verb, model, found) in [
                ("opened", models.new, &changes.opened),
                ("closed", models.old, &changes.closed),
            ] {
                let verb = format!("{verb}{}", changes.situation);
                all.push(Attacks { verb, model, found });
            }
        }
        all.retain(|attacks| !attacks.found.best.is_empty());
        all
    }

    /// "12 attacks opened; the best 5 by cost"
    fn heading(&self) -> String {
        let NewAttacks {
            count,
            column,
            best,
        } = self.found;
        let noun = if count == "1" { "attack" } else { "attacks" };
        let heading = format!("{count} {noun} {}", self.verb);
        match column {
            _ if *count == best.len().to_string() => heading,
            Some(column) => format!("{heading}; the best {} by {}", best.len(), column.heading),
            None => format!("{heading}; the shortest {}", best.len()),
        }
    }

    /// "cost 540 EUR"
    fn value(&self, row: &Row) -> String {
        let (Some(column), Some(value)) = (&self.found.column, row.value()) else {
            return String::new();
        };
        let text = format!(
            "{} {} {}",
            column.heading,
            Digits::TABLE.value(value, column.is_chance),
            column.unit.as_deref().unwrap_or_default()
        );
        text.trim_end().to_owned()
    }
}

/// An edit as its subject and what became of that.
fn edit_in_words(edit: &Edit) -> [String; 2] {
    let subject = match &edit.part {
        Some(part) if edit.kind == "value" => format!("{}.{part}", edit.name),
        Some(part) => format!("{part} of {}", edit.name),
        None if edit.name.is_empty() => edit.kind.to_owned(),
        None => edit.name.clone(),
    };
    let texts = [&edit.texts.old, &edit.texts.new].into_iter().flatten();
    let texts: Vec<String> = texts.map(|text| clipped(text, LONGEST_EDIT)).collect();
    [subject, texts.join(" → ")]
}

fn more_edits(diff: &Diff) -> Option<String> {
    let more = diff
        .edits
        .len()
        .checked_sub(MOST_EDITS)
        .filter(|&more| more > 0)?;
    Some(format!(
        "and {}; `--format json` gives them all",
        counted(more, "more edit")
    ))
}
