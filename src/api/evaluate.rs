//! Answers a list of queries, and writes each answer as soon as it is there.

use std::io::{self, Write};

use super::{Model, Options, Style};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Severity, Source};
use crate::query::{Evaluator, Query};
use crate::render::{Csv, Json, Printer, Text, tree_overview};

/// How [`Model::write_answers`] writes.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum AnswerFormat {
    /// For people.
    Text(Style),
    /// One document, with the diagnostics in it.
    Json,
    /// One table.
    Csv,
}

/// A query that is waiting for its answer.
struct Request {
    text: String,
    /// Its meaning, or its mistakes.
    query: Result<Query, Vec<Diagnostic>>,
}

impl From<Query> for Request {
    fn from(query: Query) -> Request {
        Request {
            text: query.text.clone(),
            query: Ok(query),
        }
    }
}

impl Model {
    /// Writes what `atl eval` does: the answers to `queries` for each goal, or without any, an overview.
    ///
    /// `report` gets each problem when it arises. This fails only if `out` does.
    ///
    /// ```
    /// let model = atl::Model::parse("m.atl", "or top { step a, step b }")?;
    /// let mut csv = Vec::new();
    /// let queries = ["count()".to_owned()];
    /// model.write_answers(&queries, atl::AnswerFormat::Csv, &Default::default(), &mut csv, |problem| panic!("{problem}"))?;
    /// assert!(String::from_utf8(csv)?.contains("count(),1,2,"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_answers(
        &self,
        queries: &[String],
        format: AnswerFormat,
        options: &Options,
        mut out: impl Write,
        mut report: impl FnMut(&Diagnostic),
    ) -> io::Result<()> {
        let model = &self.model;
        let requests = match queries {
            [] => Query::overview(model)
                .into_iter()
                .map(Request::from)
                .collect(),
            _ => self.parse_all(queries),
        };
        let printer: Box<dyn Printer> = match format {
            AnswerFormat::Text(style) => {
                if self.is_sketch && queries.is_empty() {
                    // Only the author can tell whether a sketch was read as it was meant.
                    writeln!(out, "{}", tree_overview(model, style))?;
                }
                Box::new(Text::new(out, style))
            }
            AnswerFormat::Json => Box::new(Json::new(out)),
            AnswerFormat::Csv => Box::new(Csv::new(
                out,
                model,
                requests.iter().flat_map(|one| &one.query),
            )),
        };
        let mut evaluation = Evaluation {
            model,
            evaluator: self.evaluator(options),
            printer,
            report: &mut report,
            diagnostics: self.warnings.clone(),
            // Other tools' files often give an attribute to some leaves only.
            skips_missing_values: queries.is_empty() && model.root().source.is_translated(),
            reports_caveats: matches!(format, AnswerFormat::Csv),
            is_all_skipped: true,
        };
        for request in requests {
            evaluation.answer(request)?;
        }
        if evaluation.is_all_skipped {
            evaluation.report([no_answer()]);
            for query in Query::goal_by_goal(model, Query::of_structure(model)) {
                evaluation.answer(query.into())?;
            }
        }
        evaluation.printer.finish(&evaluation.diagnostics)
    }

    fn parse_all(&self, texts: &[String]) -> Vec<Request> {
        let mut requests = Vec::new();
        for (number, text) in (1..).zip(texts) {
            let name = if texts.len() == 1 {
                "<query>".to_owned()
            } else {
                format!("<query {number}>")
            };
            let request = |query| Request {
                text: text.clone(),
                query,
            };
            match Query::parse(&self.model, Source::new(name, text), &[]) {
                Ok(query) => requests.extend(
                    query
                        .for_each_goal(&self.model)
                        .into_iter()
                        .map(Ok)
                        .map(request),
                ),
                Err(mistakes) => requests.push(request(Err(mistakes))),
            }
        }
        requests
    }
}

/// What the queries of one list share.
struct Evaluation<'a> {
    model: &'a crate::model::Model,
    evaluator: Evaluator,
    printer: Box<dyn Printer + 'a>,
    report: &'a mut dyn FnMut(&Diagnostic),
    diagnostics: Vec<Diagnostic>,
    skips_missing_values: bool,
    /// Set for a format that has no place for them.
    reports_caveats: bool,
    is_all_skipped: bool,
}

impl Evaluation<'_> {
    fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            (self.report)(&diagnostic);
            self.diagnostics.push(diagnostic);
        }
    }

    fn answer(&mut self, request: Request) -> io::Result<()> {
        let model = self.model;
        let query = match request.query {
            Ok(query) => query,
            Err(mistakes) => {
                self.is_all_skipped = false;
                self.report(mistakes);
                return self.printer.failure(model, &request.text, None, None);
            }
        };
        match self.evaluator.ask(model, &query) {
            Ok(mut answer) => {
                let stop = self.printer.answer(model, &mut answer)?;
                self.report(stop.into_iter().chain(answer.warning));
                if self.reports_caveats {
                    let title = quoted(query.title(model));
                    let note = |caveat| {
                        Diagnostic::new(
                            Severity::Note,
                            Code::Assumption,
                            format!("for {title}, {caveat}"),
                        )
                    };
                    self.report(answer.caveats.iter().map(note));
                }
            }
            Err(failed)
                if self.skips_missing_values && failed.diagnostic.kind() == Code::MissingValue =>
            {
                let warning = failed.diagnostic.with_severity(Severity::Warning);
                self.report([warning.with_note("this attribute is skipped")]);
                return Ok(());
            }
            Err(failed) => {
                self.report([failed.diagnostic]);
                self.printer.failure(
                    model,
                    &request.text,
                    query.named_goal(model),
                    failed.best_so_far.as_deref(),
                )?;
            }
        }
        self.is_all_skipped = false;
        Ok(())
    }
}

/// A warning and not an error, since the model is sound and no query has failed.
fn no_answer() -> Diagnostic {
    let message = "every attribute was skipped, so the answers are only about the steps";
    let help = "add the missing values; `atl import` gives a model to keep them in";
    Diagnostic::warning(Code::NoAnswer, message).with_help(help)
}
