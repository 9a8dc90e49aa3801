//! CSV that a spreadsheet in any locale reads as it was meant.

use std::io::{self, Write};

use csv_core::{Writer, WriterBuilder};

use crate::diagnostic::controls;

/// Spreadsheets split cells at any of these, whichever a file uses.
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

pub(super) struct CsvWriter<W> {
    out: W,
    /// One for each separator, to say which cells need quotes.
    dialects: [Writer; 3],
}

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W) -> CsvWriter<W> {
        let dialects =
            SEPARATORS.map(|separator| WriterBuilder::new().delimiter(separator).build());
        CsvWriter { out, dialects }
    }

    pub fn record(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for (index, cell) in cells.into_iter().enumerate() {
            if index > 0 {
                self.out.write_all(b",")?;
            }
            self.cell(&controls::replace(cell.as_ref()))?;
        }
        writeln!(self.out)
    }

    /// A spreadsheet would run text that starts like a formula, so that gets a leading apostrophe.
    fn cell(&mut self, text: &str) -> io::Result<()> {
        let is_formula = text.starts_with(['\t', '\r'])
            || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_negative_number(text);
        let guard = if is_formula { "'" } else { "" };
        if !self
            .dialects
            .iter()
            .any(|dialect| dialect.should_quote(text.as_bytes()))
        {
            return write!(self.out, "{guard}{text}");
        }
        let mut escaped = vec![0; 2 * text.len()];
        let (_, _, length) = csv_core::quote(text.as_bytes(), &mut escaped, b'"', b'"', true);
        write!(self.out, "\"{guard}")?;
        self.out.write_all(&escaped[..length])?;
        self.out.write_all(b"\"")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn is_negative_number(text: &str) -> bool {
    text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite)
}
