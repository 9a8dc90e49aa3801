//! Answers for people.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::attack::MOST_STEPS;
use super::cells::{CellWriter, heading};
use super::printer::Printer;
use super::style::Style;
use super::table::{Align, Columns, table};
use super::witness::{remarks, step_lines};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{clipped, printable};
use crate::model::{Model, NodeId};
use crate::query::{Answer, Cell, Digits, Row, Shape};

/// A stream's columns are as wide as its first rows need.
const ROWS_MEASURED: usize = 100;
const LONGEST_LABEL: usize = 80;

pub(crate) struct Text<W> {
    out: W,
    style: Style,
    has_written: bool,
}

impl<W: Write> Text<W> {
    pub fn new(out: W, style: Style) -> Text<W> {
        Text {
            out,
            style,
            has_written: false,
        }
    }

    fn headline(&mut self, model: &Model, answer: &Answer) -> io::Result<()> {
        let query = printable(&answer.query.title(model));
        let figure = answer.headline_beside(self.style.digits_or(Digits::ANSWER), None);
        let headline = match Some(figure).filter(|figure| !figure.is_empty()) {
            Some(headline) if answer.value().is_some() => {
                format!("{query} = {}", printable(&headline))
            }
            Some(headline) => format!("{query}: {headline}"),
            None if !answer.shape.has_rows() && !answer.obstacles.is_empty() => {
                format!("{query}: no attack")
            }
            None => query,
        };
        let algorithm = format!("({})", answer.algorithm);
        writeln!(
            self.out,
            "{}  {}",
            self.style.strong(&headline),
            self.style.faint(&algorithm)
        )
    }

    fn steps(&mut self, model: &Model, answer: &Answer) -> io::Result<()> {
        use Align::{Left, Right};
        let mut rows = Vec::new();
        for line in step_lines(model, answer, self.style.digits_or(Digits::ANSWER)) {
            rows.push(vec![
                line.marker,
                model.title(line.node).into_owned(),
                clipped(&model.label(line.node).unwrap_or_default(), LONGEST_LABEL),
                line.value,
                line.condition,
            ]);
        }
        write!(
            self.out,
            "{}",
            table(&[Right, Left, Left, Right, Left], &rows)
        )
    }

    fn table(&mut self, model: &Model, answer: &mut Answer) -> io::Result<Option<Diagnostic>> {
        let digits = self.table_digits(&answer.shape);
        let measured = answer.shape.rows().len().max(ROWS_MEASURED);
        let rows = answer.shape.take_rows();
        let mut lines = Lines {
            model,
            digits,
            shape: &answer.shape,
            headings: Vec::new(),
            mentioned: BTreeSet::new(),
        };
        let mut stop = None;
        let mut numbered = (1..)
            .zip(rows)
            .map_while(|(number, row)| {
                Some((number, row.map_err(|limit| stop = Some(limit)).ok()?))
            })
            .fuse();

        let first: Vec<Vec<String>> = numbered
            .by_ref()
            .take(measured)
            .map(|(number, row)| lines.cells(number, &row))
            .collect();
        let (headings, aligns): (Vec<String>, Vec<Align>) = lines.headings.iter().cloned().unzip();
        let mut columns = Columns::new(aligns);
        for line in first.iter().chain([&headings]) {
            columns.fit(line);
        }
        if !first.is_empty() {
            writeln!(self.out, "{}", self.style.faint(&columns.line(&headings)))?;
        }
        let rest = numbered.map(|(number, row)| lines.cells(number, &row));
        for line in first.into_iter().chain(rest) {
            columns.fit(&line[..line.len() - 1]);
            writeln!(self.out, "{}", columns.line(&line))?;
        }
        self.legend(model, &lines.mentioned)?;
        Ok(stop)
    }

    /// If two rows of a front looked equal in one column, one of them would seem to be beaten by the other.
    fn table_digits(&self, shape: &Shape) -> Digits {
        let mut digits = self.style.digits_or(Digits::TABLE);
        if let Shape::Front(table) = shape {
            for column in 0..table.columns.len() {
                digits = digits.telling_apart(
                    table
                        .rows
                        .iter()
                        .filter_map(|row| row.values[column].as_ref()?.as_number()),
                );
            }
        }
        digits
    }

    fn legend(&mut self, model: &Model, nodes: &BTreeSet<NodeId>) -> io::Result<()> {
        let mut entries = Vec::new();
        for &node in nodes {
            if let Some(label) = model.label(node) {
                entries.push(vec![
                    model.title(node).into_owned(),
                    clipped(&label, LONGEST_LABEL),
                ]);
            }
        }
        if entries.is_empty() {
            return Ok(());
        }
        write!(self.out, "\n{}", table(&[Align::Left; 2], &entries))
    }
}

/// Turns a table's rows into cells, as they are worked out.
struct Lines<'a> {
    model: &'a Model,
    digits: Digits,
    shape: &'a Shape,
    /// Those of the first row.
    headings: Vec<(String, Align)>,
    /// The nodes that have been named so far without their labels.
    mentioned: BTreeSet<NodeId>,
}

impl Lines<'_> {
    fn cells(&mut self, number: usize, row: &Row) -> Vec<String> {
        let model = self.model;
        let fields = row.fields(model, self.shape.columns());
        let mut headings = vec![("#".to_owned(), Align::Right)];
        let mut cells = vec![number.to_string()];
        if let Shape::Stream(_) = self.shape {
            headings.push(("steps".to_owned(), Align::Right));
            cells.push(row.witness.listed().len().to_string());
        }
        if number == 1 {
            headings.extend(fields.iter().map(heading));
            self.headings = headings;
        }
        let writer = CellWriter {
            model,
            digits: self.digits,
            call: &|node| model.title(node).into_owned(),
        };
        for field in &fields {
            cells.push(writer.text(&field.cell));
            match field.cell {
                Cell::Node(node) => _ = self.mentioned.insert(node),
                Cell::Label(node) => _ = self.mentioned.remove(&node),
                Cell::Nodes(Some(nodes)) => self.mentioned.extend(nodes.iter().take(MOST_STEPS)),
                Cell::Attack(Some(attack)) => {
                    self.mentioned.extend(attack.steps.iter().take(MOST_STEPS));
                    self.mentioned.extend(attack.fails.iter().take(MOST_STEPS));
                }
                _ => {}
            }
        }
        cells
    }
}

impl<W: Write> Printer for Text<W> {
    fn answer(&mut self, model: &Model, answer: &mut Answer) -> io::Result<Option<Diagnostic>> {
        if self.has_written {
            writeln!(self.out)?;
        }
        self.has_written = true;
        self.headline(model, answer)?;
        let remarks = remarks(model, answer);
        let mut stop = None;
        match &answer.shape {
            Shape::Single(_) => self.steps(model, answer)?,
            Shape::Curve { curve, time_unit } => {
                // A goal that is reached at once, or never, has nothing to plot.
                if curve.points.len() > 2 {
                    write!(
                        self.out,
                        "{}",
                        super::curve::plot(curve, time_unit.as_deref())
                    )?;
                }
            }
            Shape::Ranking(_)
            | Shape::Front(_)
            | Shape::PerStep(_)
            | Shape::Register { .. }
            | Shape::Stream(_) => {
                stop = self.table(model, answer)?;
            }
        }
        for remark in remarks {
            writeln!(self.out, "  {remark}")?;
        }
        self.out.flush()?;
        Ok(stop)
    }

    fn finish(&mut self, _: &[Diagnostic]) -> io::Result<()> {
        self.out.flush()
    }
}
