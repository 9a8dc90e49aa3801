//! `atl eval`

use std::io::{self, BufWriter, Write};

use super::arguments::{Eval, EvalFormat};
use super::input;
use crate::diagnostic::wording::printable;
use crate::diagnostic::{Code, Diagnostic, Severity, Source};
use crate::model::Model;
use crate::query::{Evaluator, Query};
use crate::render::{Csv, Json, Printer, Text, tree_overview};
use crate::syntax::token::lex;
use crate::terminal::{Console, Progress, Reporting};

/// A query that is waiting for its answer.
struct Asked {
    text: String,
    /// Its meaning, or its mistakes.
    query: Result<Query, Vec<Diagnostic>>,
}

pub(super) fn run(command: Eval, console: &mut Console) -> io::Result<()> {
    if command
        .queries
        .iter()
        .skip(1)
        .any(|text| is_clause_keyword(text))
    {
        let whole = printable(&command.queries.join(" "));
        console.wrong_usage(&format!(
            "a query with clauses needs quotes, as in '{whole}'"
        ));
        return Ok(());
    }
    if command.format == EvalFormat::Json {
        console.reporting = Reporting::Collected;
    }
    let evaluator = Evaluator {
        forced: command.algorithm.forced(),
        ..command.analysis.evaluator()
    };
    let loaded = input::load(&command.file, &evaluator, command.analysis.reading);
    let is_sketch = loaded.as_ref().is_ok_and(|file| file.format.is_sketch());
    let Some(model) = input::accept(loaded, console) else {
        let mut printer = printer(command.format, std::iter::empty(), console);
        return printer.finish(&console.collected);
    };
    if is_sketch && command.queries.is_empty() && command.format == EvalFormat::Human {
        // Only the author can tell whether a sketch was read as it was meant.
        let trees = tree_overview(&model, console.style(&io::stdout()));
        writeln!(io::stdout(), "{trees}")?;
    }
    let queries = if command.queries.is_empty() {
        unasked(Query::overview(&model))
    } else {
        parse_all(&model, &command.queries)
    };
    let sound_queries = queries
        .iter()
        .filter_map(|asked| Some((&model, asked.query.as_ref().ok()?)));
    let mut evaluation = Evaluation {
        command: &command,
        model: &model,
        evaluator: &evaluator,
        printer: printer(command.format, sound_queries, console),
    };
    let mut is_all_skipped = true;
    for asked in queries {
        if evaluation.answer(asked, console)? != Outcome::Skipped {
            is_all_skipped = false;
        }
    }
    if is_all_skipped {
        console.report([no_answer()]);
        for asked in unasked(Query::goal_by_goal(&model, Query::of_structure(&model))) {
            evaluation.answer(asked, console)?;
        }
    }
    evaluation.printer.finish(&console.collected)
}

/// Whether an argument is a word such as `blocked`, which shows that the shell has split a query.
fn is_clause_keyword(argument: &str) -> bool {
    let mut lexemes = lex(argument);
    let starts_clause = lexemes
        .next()
        .is_some_and(|first| first.token.starts_clause());
    starts_clause && lexemes.next().is_none()
}

fn unasked(queries: Vec<Query>) -> Vec<Asked> {
    let mut all = Vec::new();
    for query in queries {
        all.push(Asked {
            text: query.text.clone(),
            query: Ok(query),
        });
    }
    all
}

fn parse_all(model: &Model, texts: &[String]) -> Vec<Asked> {
    let mut queries = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let name = if texts.len() == 1 {
            "<query>".to_owned()
        } else {
            format!("<query {}>", index + 1)
        };
        let asked = |query| Asked {
            text: text.clone(),
            query,
        };
        match Query::parse(model, Source::new(name, text), &[]) {
            Ok(query) => queries.extend(
                query
                    .for_each_goal(model)
                    .into_iter()
                    .map(|query| asked(Ok(query))),
            ),
            Err(mistakes) => queries.push(asked(Err(mistakes))),
        }
    }
    queries
}

/// CSV has one header for all answers, so it needs the `queries` beforehand.
fn printer<'a>(
    format: EvalFormat,
    queries: impl Iterator<Item = (&'a Model, &'a Query)>,
    console: &Console,
) -> Box<dyn Printer> {
    let out = BufWriter::new(io::stdout().lock());
    match format {
        EvalFormat::Human => Box::new(Text::new(out, console.style(&io::stdout()))),
        EvalFormat::Json => Box::new(Json::new(out)),
        EvalFormat::Csv => Box::new(Csv::new(out, queries)),
    }
}

#[derive(PartialEq, Eq)]
enum Outcome {
    Answered,
    Failed,
    Skipped,
}

/// What the queries of one command share.
struct Evaluation<'a> {
    command: &'a Eval,
    model: &'a Model,
    evaluator: &'a Evaluator,
    printer: Box<dyn Printer>,
}

impl Evaluation<'_> {
    fn answer(&mut self, asked: Asked, console: &mut Console) -> io::Result<Outcome> {
        let query = match asked.query {
            Ok(query) => query,
            Err(mistakes) => {
                console.report(mistakes);
                self.printer.failure(self.model, &asked.text, None, None)?;
                return Ok(Outcome::Failed);
            }
        };
        let result = Progress::during(&self.evaluator.monitor, "evaluating the model", || {
            self.evaluator.ask(self.model, &query)
        });
        match result {
            Ok(mut answer) => {
                console.report(self.printer.answer(self.model, &mut answer)?);
                console.report(answer.warning);
                if self.command.format == EvalFormat::Csv {
                    for caveat in &answer.caveats {
                        console.say(&format!(
                            "note on {}: {caveat}",
                            printable(&query.title(self.model))
                        ));
                    }
                }
                Ok(Outcome::Answered)
            }
            Err(failed) if self.may_skip(&failed.diagnostic) => {
                let warning = failed.diagnostic.with_severity(Severity::Warning);
                console.report([warning.with_note("this attribute is skipped")]);
                Ok(Outcome::Skipped)
            }
            Err(failed) => {
                console.report([failed.diagnostic]);
                self.printer.failure(
                    self.model,
                    &asked.text,
                    query.named_goal(self.model),
                    failed.best_so_far.as_deref(),
                )?;
                Ok(Outcome::Failed)
            }
        }
    }

    /// Other tools' files often give an attribute to some leaves only, which is no error unless it was asked for.
    fn may_skip(&self, problem: &Diagnostic) -> bool {
        self.command.queries.is_empty()
            && self.model.root().source.is_translated()
            && problem.kind() == Code::MissingValue
    }
}

/// A warning and no error, since the model is sound and no query has failed.
fn no_answer() -> Diagnostic {
    let message = "every attribute was skipped, so the answers are only about the steps";
    let help = "add the missing values; `atl import` gives a model to keep them in";
    Diagnostic::warning(Code::NoAnswer, message).with_help(help)
}
