//! `atl eval`

use std::io::{self, BufWriter};

use super::arguments::{CLAUSES, Eval, EvalFormat};
use super::output::{accept, print};
use crate::api::{AnswerFormat, diagnostics_to_json};
use crate::diagnostic::wording::printable;
use crate::terminal::{Console, Progress, Reporting};

pub(super) fn run(command: Eval, console: &mut Console) -> io::Result<()> {
    // A word such as `blocked` on its own shows that the shell has split a query.
    let is_clause = |argument: &String| {
        CLAUSES
            .iter()
            .any(|word| argument.trim().eq_ignore_ascii_case(word))
    };
    if command.queries.iter().skip(1).any(is_clause) {
        let whole = printable(&command.queries.join(" "));
        console.wrong_usage(&format!(
            "a query with clauses needs quotes, as in '{whole}'"
        ));
        return Ok(());
    }
    let format = match command.format {
        EvalFormat::Human => AnswerFormat::Text(command.numbers.style(console)),
        EvalFormat::Json => AnswerFormat::Json,
        EvalFormat::Csv => AnswerFormat::Csv,
    };
    if command.format == EvalFormat::Json {
        console.reporting = Reporting::Collected;
    }
    let mut options = command.analysis.options();
    options.algorithm = command.algorithm.0;
    Progress::during(&options.monitor, "evaluating the model", || {
        let Some(model) = accept(command.analysis.loader().open(&command.file), console) else {
            return match command.format {
                EvalFormat::Json => print(diagnostics_to_json(&console.collected)),
                EvalFormat::Human | EvalFormat::Csv => Ok(()),
            };
        };
        let out = BufWriter::new(Progress::beside(io::stdout().lock()));
        model.write_answers(&command.queries, format, &options, out, |problem| {
            console.report([problem.clone()])
        })
    })
}
