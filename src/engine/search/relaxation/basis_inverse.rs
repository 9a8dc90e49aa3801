//! The basis inverse of the simplex method, as a dense square matrix that grows and shrinks.
//!
//! Only the tight rows and the basic columns matter, and a covering problem has few of those. So updating a dense
//! matrix is faster than maintaining a sparse factorisation.

/// Smaller entries are rounding noise. Ignoring them lets whole rows be skipped.
const NOISE: f64 = 1e-13;

/// A line for each basic column, with an entry for each tight row.
#[derive(Default)]
pub(super) struct BasisInverse {
    lines: Vec<Vec<f64>>,
}

impl Clone for BasisInverse {
    fn clone(&self) -> BasisInverse {
        BasisInverse {
            lines: self.lines.clone(),
        }
    }

    fn clone_from(&mut self, source: &BasisInverse) {
        self.lines.clone_from(&source.lines);
    }
}

/// `line += factor * other`
pub(super) fn add_multiple(line: &mut [f64], factor: f64, other: &[f64]) {
    if factor.abs() > NOISE {
        for (entry, &added) in line.iter_mut().zip(other) {
            *entry += factor * added;
        }
    }
}

impl BasisInverse {
    pub fn size(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, basic: usize) -> &[f64] {
        &self.lines[basic]
    }

    /// The inverse times a column, which is given by its entries in the tight rows.
    pub fn times(&self, column: &[(usize, f64)]) -> Vec<f64> {
        let product = |line: &Vec<f64>| {
            column
                .iter()
                .map(|&(tight, entry)| line[tight] * entry)
                .sum()
        };
        self.lines.iter().map(product).collect()
    }

    /// Adds a row and a column. `row` is the new row times the inverse, and `column` the inverse times the new column.
    pub fn grow(&mut self, row: &[f64], column: &[f64], pivot: f64) {
        for (line, &entry) in self.lines.iter_mut().zip(column) {
            add_multiple(line, entry / pivot, row);
            line.push(-entry / pivot);
        }
        let mut line: Vec<f64> = row.iter().map(|entry| -entry / pivot).collect();
        line.push(1.0 / pivot);
        self.lines.push(line);
    }

    /// `row` is the new row times the inverse.
    pub fn replace_row(&mut self, tight: usize, row: &[f64]) {
        for line in &mut self.lines {
            let factor = line[tight] / row[tight];
            add_multiple(line, -factor, row);
            line[tight] = factor;
        }
    }

    /// `column` is the inverse times the new column.
    pub fn replace_column(&mut self, basic: usize, column: &[f64]) {
        let mut own = std::mem::take(&mut self.lines[basic]);
        for entry in &mut own {
            *entry /= column[basic];
        }
        for (line, &entry) in self.lines.iter_mut().zip(column) {
            add_multiple(line, -entry, &own);
        }
        self.lines[basic] = own;
    }

    /// Drops a column and a row. The last of each takes its place.
    pub fn shrink(&mut self, basic: usize, tight: usize) {
        let own = self.lines.swap_remove(basic);
        for line in &mut self.lines {
            let factor = line[tight] / own[tight];
            add_multiple(line, -factor, &own);
            line.swap_remove(tight);
        }
    }
}
