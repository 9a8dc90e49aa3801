//! Reports, pictures and other tools' formats.

use std::path::Path;
use std::sync::Arc;

use super::{
    Document, Error, ExportFormat, Layout, Model, Options, Output, ReportFormat, Review, part,
};
use crate::diagnostic::{Diagnostic, Sink, Source, controls, sarif};
use crate::disk::normalised;
use crate::export::{Export, export};
use crate::model::Clauses;
use crate::query::Query;
use crate::render::picture::PictureOptions;
use crate::render::{Json, Printer, ReportInput, advice_on_sheet, report};
use crate::report::Findings;

/// What a report is about, and how it is written. Start from the default, and set what you need.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// HTML by default.
    pub format: ReportFormat,
    /// Only this goal, or the part below this node.
    pub of: Option<String>,
    /// The profiles to answer for. A later one overrides an earlier one.
    pub profiles: Vec<String>,
    /// Whether to leave out the model's text.
    pub hides_source: bool,
    /// How many levels below a goal are drawn.
    pub depth: Option<usize>,
    /// By default, the layout that suits the model.
    pub layout: Option<Layout>,
}

/// What is exported. Start from the default, and set what you need.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Only the part below this node.
    pub of: Option<String>,
    /// A query whose attack a picture marks, and whose values it shows on the nodes.
    pub highlight: Option<String>,
    /// How many levels below a goal a picture has.
    pub depth: Option<usize>,
    /// By default, the layout that suits the model.
    pub layout: Option<Layout>,
    /// What the new file will be called, for [`Output::advice`].
    pub file_name: Option<String>,
}

impl Model {
    /// The page that `atl report` writes. It fails if `wanted` names a node or a profile that the model does not have.
    ///
    /// ```
    /// let model = atl::Model::load("examples/company.atl")?;
    /// let page = model.report(&atl::ReportOptions::default(), &atl::Options::default())?;
    /// assert!(String::from_utf8_lossy(&page.content).contains("The expected loss is"));
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn report(&self, wanted: &ReportOptions, options: &Options) -> Result<Output, Error> {
        let (model, evaluator) = (&self.model, &self.evaluator(options));
        let base_clauses = &part::clauses(model, wanted.of.as_deref(), &wanted.profiles)?;
        let (verdicts, mut diagnostics) = self.review(options);
        let findings = Findings::new(model, evaluator, base_clauses);
        let input = ReportInput {
            answers: Some((model, &findings, evaluator)),
            verdicts: &verdicts,
            ..wanted.without_answers(&self.original, &diagnostics, base_clauses)
        };
        let content = page(&input);
        diagnostics.extend(findings.limits);
        Ok(Output {
            content,
            diagnostics,
            ..Output::default()
        })
    }
}

impl ReportOptions {
    fn without_answers<'a>(
        &'a self,
        original: &'a Arc<Source>,
        diagnostics: &'a [Diagnostic],
        base_clauses: &'a Clauses,
    ) -> ReportInput<'a> {
        ReportInput {
            original,
            answers: None,
            verdicts: &[],
            diagnostics,
            base_clauses,
            profiles: &self.profiles,
            format: self.format,
            picture: PictureOptions {
                depth: self.depth,
                layout: self.layout,
            },
            has_source: !self.hides_source,
        }
    }
}

fn page(input: &ReportInput) -> Vec<u8> {
    controls::replace(&report(input)).into_bytes()
}

impl Document {
    /// Like [`Model::report`], but a file with errors gets a page too, which shows them.
    pub fn report(self, wanted: &ReportOptions, options: &Options) -> Result<Output, Error> {
        let (original, inputs) = (self.loaded.original.clone(), self.inputs.clone());
        let output = match self.into_model() {
            Ok(model) => model.report(wanted, options)?,
            Err(Error { diagnostics, .. }) => Output {
                content: page(&wanted.without_answers(
                    &original,
                    &diagnostics,
                    &Clauses::default(),
                )),
                diagnostics,
                ..Output::default()
            },
        };
        Ok(Output { inputs, ..output })
    }

    /// A picture, or the model in another format, as `atl export` writes it.
    ///
    /// ```
    /// let document = atl::Loader::default().parse("m.atl", "or top { step a, step b }")?;
    /// let dot = document.export(atl::ExportFormat::Dot, &Default::default(), &Default::default())?;
    /// assert!(dot.content.starts_with(b"digraph"));
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn export(
        self,
        format: ExportFormat,
        wanted: &ExportOptions,
        options: &Options,
    ) -> Result<Output, Error> {
        let (mut model, mut diagnostics) = self.loaded.accept()?;
        let mut sink = Sink::default();
        let exported = wanted.bind(&model, format).and_then(|request| {
            export(&mut model, request, &options.evaluator(), &mut sink)
                .map_err(|problem| vec![problem])
        });
        let content = exported.unwrap_or_else(|problems| {
            sink.extend(problems);
            None
        });
        diagnostics.extend(sink.finish());
        let Some(content) = content else {
            return Err(diagnostics.into());
        };
        let file = wanted.file_name.as_deref().unwrap_or("values.csv");
        let advice = advice_on_sheet(&model, file).filter(|_| format == ExportFormat::Csv);
        Ok(Output {
            content,
            diagnostics,
            inputs: self.inputs,
            advice,
        })
    }
}

impl ExportOptions {
    fn bind(
        &self,
        model: &crate::model::Model,
        format: ExportFormat,
    ) -> Result<Export, Vec<Diagnostic>> {
        let part = part::clauses(model, self.of.as_deref(), &[])?;
        let parse =
            |text: &String| Query::parse(model, Source::new("<--highlight>", text), &[&part]);
        let highlight = self.highlight.as_ref().map(parse).transpose()?;
        let clauses = [Some(&part), highlight.as_ref().map(|query| &query.clauses)];
        let top = clauses
            .into_iter()
            .flatten()
            .find_map(|clauses| Some(clauses.goal.as_ref()?.0));
        Ok(Export {
            format,
            top,
            highlight,
            picture: PictureOptions {
                depth: self.depth,
                layout: self.layout,
            },
        })
    }
}

/// The JSON document that `atl check --format json` writes.
pub fn diagnostics_to_json(diagnostics: &[Diagnostic]) -> String {
    let mut json = Vec::new();
    // Writing to memory does not fail.
    _ = Json::new(&mut json).finish(diagnostics);
    String::from_utf8_lossy(&json).into_owned()
}

impl Review {
    /// One SARIF 2.1.0 log for code review. Its paths are relative to the working folder.
    pub fn to_sarif(reviews: &[Review]) -> String {
        let files = reviews
            .iter()
            .map(|review| (&review.file[..], &review.diagnostics[..]));
        let log = sarif(files, &|file| {
            normalised(Path::new(file)).to_string_lossy().into_owned()
        });
        controls::escape_in_json(&format!("{log:#}\n"))
    }
}
