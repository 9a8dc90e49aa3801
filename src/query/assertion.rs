//! Checks assertions, and reports those that fail.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::answer::{Answer, Spread};
use super::bind::Query;
use super::digits::Digits;
use super::evaluator::Evaluator;
use super::question::Outline;
use super::shape::{Single, Witness};
use super::value::Value;
use crate::check::read_value;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink, Span};
use crate::domain::{Carrier, number};
use crate::model::Model;
use crate::syntax::ast::{Assertion, Comparison, ValueKind};
use crate::syntax::{Decimal, File};

const MAX_LABELS: usize = 30;
const MAX_NAMED_RISKS: usize = 3;

/// The result of one assertion.
pub(crate) struct Verdict {
    pub place: Place,
    /// What the query gave, or `None` if it could not be answered.
    pub actual: Option<String>,
    pub holds: bool,
    /// One for each goal, as far as there are any.
    pub answers: Vec<Answer>,
    /// What they were compared with, unless that is a count.
    pub threshold: Option<f64>,
    /// The assumptions behind it, if it holds.
    caveats: Vec<String>,
}

/// The value that an answer is compared with.
enum Expected {
    Number(f64),
    /// For a count, which may have more digits than a double.
    Exact(Decimal),
}

impl Evaluator {
    /// Runs one assertion of the model's own file.
    pub fn verdict(
        &self,
        model: &Model,
        assertion: (Span, &Assertion),
        sink: &mut Sink,
    ) -> Verdict {
        let verdict = self.check_assertion(model, assertion, sink);
        sink.extend(assumptions(std::slice::from_ref(&verdict)));
        verdict
    }

    /// Runs all assertions of the model's own file.
    pub(super) fn verdicts(&self, model: &Model, sink: &mut Sink) -> Vec<Verdict> {
        let assertions = model.root().tree.assertions();
        let verdicts: Vec<Verdict> = assertions
            .map(|assertion| self.check_assertion(model, assertion, sink))
            .collect();
        sink.extend(assumptions(&verdicts));
        verdicts
    }

    /// An assertion must hold for every goal.
    fn check_assertion(
        &self,
        model: &Model,
        (span, assertion): (Span, &Assertion),
        sink: &mut Sink,
    ) -> Verdict {
        let file = model.root();
        let mut verdict = Verdict {
            place: file.at(span),
            actual: None,
            holds: false,
            answers: Vec::new(),
            threshold: None,
            caveats: Vec::new(),
        };
        let (query, expected) = match bind(model, assertion) {
            Ok(both) => both,
            Err(problems) => {
                sink.extend(problems);
                return verdict;
            }
        };
        if let Expected::Number(threshold) = expected {
            verdict.threshold = Some(threshold);
        }
        let mut actuals = Vec::new();
        let mut holds = true;
        for query in query.for_each_goal(model) {
            let answer = match self.ask(model, &query) {
                Ok(answer) => answer,
                Err(failed) => {
                    sink.push(failed.diagnostic);
                    return verdict;
                }
            };
            let actual = answer.headline_beside(Digits::ANSWER, verdict.threshold);
            sink.extend(answer.warning.clone());
            if let Spread::Unknown(cause) = &answer.spread {
                sink.push(
                    cause
                        .clone()
                        .with_note("an assertion must hold over the whole range"),
                );
                return verdict;
            }
            match counterexample(&answer, &expected, assertion.comparison) {
                None => verdict.caveats.extend_from_slice(&answer.caveats),
                Some(counterexample) => {
                    holds = false;
                    sink.push(failure(model, &answer, counterexample, &verdict));
                }
            }
            actuals.push(match query.named_goal(model) {
                Some(goal) => format!("{}: {actual}", model.title(goal)),
                None => actual,
            });
            verdict.answers.push(answer);
        }
        verdict.caveats.sort_unstable();
        verdict.caveats.dedup();
        if !holds {
            verdict.caveats.clear();
        }
        Verdict {
            actual: Some(actuals.join("; ")),
            holds,
            ..verdict
        }
    }
}

fn bind(model: &Model, assertion: &Assertion) -> Result<(Query, Expected), Vec<Diagnostic>> {
    let file = model.root();
    let query = Query::bind(
        model,
        file,
        &assertion.query,
        file.text(assertion.query.term.span),
        &[],
    )?;
    let expected = expected_value(file, &query, assertion).map_err(|problem| vec![problem])?;
    Ok((query, expected))
}

/// The answer, or the answer at one end of its range, that fails the comparison.
fn counterexample<'a>(
    answer: &'a Answer,
    expected: &Expected,
    comparison: Comparison,
) -> Option<&'a Answer> {
    let ends = match &answer.spread {
        Spread::Ends(ends) => &ends[..],
        Spread::None | Spread::Unknown(_) => &[],
    };
    let mut all = Vec::new();
    for one in std::iter::once(answer).chain(ends) {
        let own = orderings(one, expected);
        if own.is_empty() || !own.iter().all(|&ordering| comparison.accepts(ordering)) {
            return Some(one);
        }
        all.extend(own);
    }
    // Only `!=` gets here with a range that has the value inside it.
    let passes_through = all.contains(&Ordering::Less) && all.contains(&Ordering::Greater);
    passes_through.then_some(answer)
}

/// How the answer compares with what is expected: once, or for an estimate at both ends of its margin. Empty if there
/// is no value to compare.
fn orderings(answer: &Answer, expected: &Expected) -> Vec<Ordering> {
    let expected = match (expected, answer.value()) {
        (Expected::Exact(expected), Some(Value::Count(count))) => {
            return Vec::from_iter(Decimal::parse(count).map(|count| count.cmp(expected)));
        }
        (Expected::Exact(_), _) => return Vec::new(),
        (Expected::Number(_), Some(Value::Count(_))) => return vec![Ordering::Less],
        (Expected::Number(expected), _) => *expected,
    };
    let Some(actual) = answer
        .shape
        .single()
        .and_then(|single| answer.query.form.compared(single))
    else {
        return Vec::new();
    };
    let Some(error) = answer.shape.error() else {
        return vec![number::compare(actual, expected)];
    };
    let lowest = number::compare((actual - error).max(0.0), expected);
    let most = if answer.query.is_register() {
        f64::INFINITY
    } else {
        1.0
    };
    let highest = number::compare((actual + error).min(most), expected);
    if lowest == highest {
        vec![lowest]
    } else {
        vec![lowest, Ordering::Equal, highest]
    }
}

fn expected_value(
    file: &File,
    query: &Query,
    assertion: &Assertion,
) -> Result<Expected, Diagnostic> {
    let refusal = |label: &str, help: &str| {
        let problem =
            Diagnostic::error(Code::BadQuery, "an assertion needs a query with one value");
        Err(problem.at(query.place.clone(), label).with_help(help))
    };
    let outline = &query.form.outline;
    if query.is_about_duration() && (*outline == Outline::Table || query.clauses.time.is_none()) {
        return refusal("this gives a curve", "add `at TIME`");
    }
    let read = |carrier: &Carrier| {
        let datum = read_value(file.into(), assertion.value, carrier, &query.text)?;
        Ok::<f64, Diagnostic>(datum.number().unwrap_or(f64::NAN))
    };
    match outline {
        Outline::Table => refusal(
            "this gives a table",
            "assert a query with one value, such as an attribute or `count()`",
        ),
        Outline::Value { carrier, .. } => Ok(Expected::Number(read(carrier)?)),
        Outline::Count => {
            if assertion.value.kind == ValueKind::Number
                && let Some(exact) = Decimal::parse(file.text(assertion.value.span))
            {
                return Ok(Expected::Exact(exact));
            }
            let number = read(&Carrier::Number)?;
            Ok(Decimal::shortest(number).map_or(Expected::Number(number), Expected::Exact))
        }
    }
}

/// One note for each caveat, however many assertions depend on it.
fn assumptions(verdicts: &[Verdict]) -> Vec<Diagnostic> {
    let mut places: BTreeMap<&str, Vec<&Place>> = BTreeMap::new();
    for verdict in verdicts {
        for caveat in &verdict.caveats {
            places.entry(caveat).or_default().push(&verdict.place);
        }
    }
    let mut notes = Vec::new();
    for (caveat, places) in places {
        let mut note = Diagnostic::new(Severity::Note, Code::Assumption, caveat);
        for place in places.into_iter().take(MAX_LABELS) {
            note = note.at(place.clone(), "this holds only under that assumption");
        }
        notes.push(note);
    }
    notes
}

/// `answer` is the `likely` one, or that at an end of its range.
fn failure(model: &Model, likely: &Answer, answer: &Answer, verdict: &Verdict) -> Diagnostic {
    let place = verdict.place.clone();
    let shown = |answer: &Answer| answer.headline_beside(Digits::ANSWER, verdict.threshold);
    let is_at_end = !std::ptr::eq(likely, answer);
    let written = place
        .source
        .slice(place.span)
        .split_whitespace()
        .skip(1)
        .collect::<Vec<&str>>()
        .join(" ");
    let has_no_attack = answer.shape.single().is_some_and(Single::has_no_attack);
    let label = if has_no_attack {
        match answer.named_goal(model) {
            Some(goal) => format!("there is no attack on {}", model.mention(goal)),
            None => "there is no attack".to_owned(),
        }
    } else {
        let verb = if is_at_end { "may be" } else { "is" };
        format!(
            "{} {verb} {}",
            quoted(answer.query.title(model)),
            shown(answer)
        )
    };
    let message = format!("the assertion {} fails", quoted(written));
    let mut diagnostic = label_steps(
        Diagnostic::error(Code::AssertionFailed, message).at(place, label),
        model,
        answer,
    );
    for row in answer.shape.rows().iter().take(MAX_NAMED_RISKS) {
        if let (Witness::Entry(entry), Some(risk)) = (&row.witness, row.value()) {
            let label = format!(
                "its risk for {} is {risk}",
                quoted(&model.impacts[entry.impact].name)
            );
            diagnostic = diagnostic.also(model.place(entry.goal), label);
        }
    }
    if is_at_end {
        let note = format!(
            "the answer is {}, and an assertion must hold over the whole range",
            shown(likely)
        );
        diagnostic = diagnostic.with_note(note);
    }
    for caveat in &likely.caveats {
        diagnostic = diagnostic.with_note(caveat);
    }
    if has_no_attack {
        diagnostic
            .with_note(
                "when there is no attack, the assertion uses the worst value for the attacker",
            )
            .with_help("to assert that there is none, write `count() == 0`")
    } else if answer
        .attack()
        .is_some_and(|attack| attack.inputs().is_empty())
    {
        diagnostic.with_note("the `given` nodes already reach the goal, so no step is needed")
    } else if answer.shape.error().is_some() {
        diagnostic
            .with_note("an assertion about an estimate must hold over its whole margin of error")
    } else {
        diagnostic
    }
}

/// Points at the attack behind the answer, or at the steps that it blocks.
fn label_steps(mut diagnostic: Diagnostic, model: &Model, answer: &Answer) -> Diagnostic {
    let Some(Single { column, row, .. }) = answer.shape.single() else {
        return diagnostic;
    };
    let steps = row.witness.listed();
    let role = if row.witness.attack().is_some() {
        "of the attack"
    } else {
        "to block"
    };
    for (position, &step) in steps.iter().enumerate().take(MAX_LABELS) {
        let mut label = format!("step {} {role}", position + 1);
        if let Some(attribute) = column.attribute
            && let Some(value) = answer.query.clauses.value(model, attribute, step)
        {
            let declared = &model.attributes[attribute];
            label += &format!(": {} = {}", declared.name, declared.show(value));
        }
        diagnostic = diagnostic.also(model.place(step), label);
    }
    for &defence in row.witness.fails().iter().take(MAX_LABELS) {
        diagnostic = diagnostic.also(model.place(defence), "the attack works if this fails");
    }
    if steps.len() > MAX_LABELS {
        let rest = counted(steps.len() - MAX_LABELS, "more step");
        diagnostic = diagnostic.with_note(format!("{rest} are not shown"));
    }
    diagnostic
}
