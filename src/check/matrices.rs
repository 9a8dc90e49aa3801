//! Declares the risk matrices, and checks that each is complete and never falls as things get worse.

use std::collections::HashMap;
use std::sync::Arc;

use super::attributes::report_given_twice;
use super::items;
use super::known_domains::KnownDomains;
use super::names::{duplicate, suggest, unknown};
use super::reporter::Reporter;
use super::standard::is_standard;
use super::values::read_value;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::{Carrier, Domain, Preference, number};
use crate::model::{Attribute, Matrix, Model};
use crate::syntax::File;
use crate::syntax::ast::{Entry, ItemKind, MatrixRow};

/// One entry, and where it is written.
#[derive(Clone, Copy)]
struct Cell {
    risk: f64,
    span: Span,
}

pub(super) fn declare(model: &mut Model, domains: &mut KnownDomains, report: &mut Reporter) {
    let mut declared: HashMap<(String, String), Place> = HashMap::new();
    for (file, item) in items(&model.files) {
        let ItemKind::Matrix {
            impact_scale,
            likelihood_scale,
            rows,
        } = &item.kind
        else {
            continue;
        };
        let heading = impact_scale.to(*likelihood_scale);
        let impact_scale = scale(model, file, *impact_scale, domains, report);
        let likelihood_scale = scale(model, file, *likelihood_scale, domains, report);
        let (Some(impact_scale), Some(likelihood_scale)) = (impact_scale, likelihood_scale) else {
            continue;
        };
        let scales = (impact_scale.name.clone(), likelihood_scale.name.clone());
        if let Some(first) = declared.insert(scales, file.at(heading)) {
            report.error(file, heading, |place| duplicate("matrix", first, place));
            continue;
        }
        if file.is_broken_at(item.span) {
            continue;
        }
        let declaration = Declaration {
            file,
            heading,
            impact_scale: &impact_scale,
            likelihood_scale: &likelihood_scale,
        };
        let Some(cells) = declaration.read(rows, report) else {
            continue;
        };
        if let Err(problem) = declaration.check_order(model, &cells) {
            report.forward(file, problem);
        }
        let mut entries = Vec::new();
        for row in &cells {
            entries.push(row.iter().map(|cell| cell.risk).collect());
        }
        model.matrices.push(Matrix {
            place: file.at(heading),
            impact_scale,
            likelihood_scale,
            entries,
        });
    }
}

/// The scale at `span`, where it is easy to name an impact or an attribute instead.
fn scale(
    model: &Model,
    file: &File,
    span: Span,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) -> Option<Arc<Domain>> {
    let name = file.name(span);
    if !domains.has(&name)
        && let Some(meant) = scale_of(model, &name)
    {
        report.unknown(file, span, |place| {
            let help = format!(
                "a matrix needs the names of two scales; the scale of {} is {}",
                quoted(&name),
                quoted(&meant.name)
            );
            let diagnostic = unknown("scale", place.clone(), [&meant.name]).without_fixes();
            suggest(diagnostic, &place, &[&meant.name]).with_help(help)
        });
        return None;
    }
    domains.scale(file, span, &[], report)
}

/// The scale of the impact or attribute with this name.
fn scale_of<'a>(model: &'a Model, name: &str) -> Option<&'a Domain> {
    if let Some(impact) = model.impacts.iter().find(|impact| impact.name == name) {
        return impact.scale.as_deref();
    }
    let domain = &model.attributes[model.attribute(name)?].domain;
    (!levels_of(domain).is_empty()).then_some(domain)
}

fn levels_of(scale: &Domain) -> &[String] {
    match &scale.carrier {
        Carrier::Levels(levels) => levels,
        _ => &[],
    }
}

/// The error for a matrix or a row (the `whole`) that lacks a `part` for some levels of `scale`.
fn incomplete(
    whole: &str,
    part: &str,
    scale: &Domain,
    written: &[Option<Span>],
    place: Place,
) -> Diagnostic {
    let levels = levels_of(scale).iter().zip(written);
    let missing = levels.filter(|(_, span)| span.is_none());
    let missing = listed(missing.map(|(level, _)| quoted(level)), "or");
    let message = format!("this {whole} has no {part} for {missing}");
    let help = format!("add one {part} for each level of {}", quoted(&scale.name));
    Diagnostic::error(Code::BadValue, message)
        .at(place, "incomplete")
        .with_help(help)
}

struct Declaration<'a> {
    file: &'a File,
    heading: Span,
    impact_scale: &'a Domain,
    likelihood_scale: &'a Domain,
}

impl Declaration<'_> {
    /// The cells by the ranks of impact and likelihood, if all are present and valid.
    fn read(&self, rows: &[MatrixRow], report: &mut Reporter) -> Option<Vec<Vec<Cell>>> {
        if self.is_transposed(rows) {
            report.error(self.file, self.heading, |place| self.transposed(place));
            return None;
        }
        let size = levels_of(self.impact_scale).len();
        let mut written = vec![None; size];
        let mut cells = vec![None; size];
        let mut are_names_valid = true;
        for row in rows {
            match self.claim(self.impact_scale, row.level, &mut written, report) {
                Some(rank) => cells[rank] = self.read_row(row, report),
                None => are_names_valid = false,
            }
        }
        if are_names_valid && written.contains(&None) {
            report.error(self.file, self.heading, |place| {
                incomplete("matrix", "row", self.impact_scale, &written, place)
            });
        }
        cells.into_iter().collect()
    }

    fn read_row(&self, row: &MatrixRow, report: &mut Reporter) -> Option<Vec<Cell>> {
        let file = self.file;
        let size = levels_of(self.likelihood_scale).len();
        let mut written = vec![None; size];
        let mut cells = vec![None; size];
        let mut are_names_valid = true;
        for &Entry { name, value } in &file.tree.entries[row.entries.range()] {
            let Some(rank) = self.claim(self.likelihood_scale, name, &mut written, report) else {
                are_names_valid = false;
                continue;
            };
            let span = name.to(value.span);
            match read_value(file.into(), value, &Carrier::Number, "matrix") {
                Ok(datum) => cells[rank] = datum.number().map(|risk| Cell { risk, span }),
                Err(problem) => report.forward(
                    file,
                    problem.with_help("a risk is a number, and a higher one is worse"),
                ),
            }
        }
        if are_names_valid && written.contains(&None) {
            report.error(file, row.level, |place| {
                incomplete("row", "entry", self.likelihood_scale, &written, place)
            });
        }
        cells.into_iter().collect()
    }

    /// The rank of the level at `name`, which is noted in `written`, unless it is unknown or there already.
    fn claim(
        &self,
        scale: &Domain,
        name: Span,
        written: &mut [Option<Span>],
        report: &mut Reporter,
    ) -> Option<usize> {
        let file = self.file;
        let Some(rank) = scale.carrier.level(&file.name(name)) else {
            let noun = format!("level of {}", quoted(&scale.name));
            report.error(file, name, |place| unknown(&noun, place, levels_of(scale)));
            return None;
        };
        if let Some(earlier) = written[rank as usize].replace(name) {
            report_given_twice(file, earlier, name, report);
            return None;
        }
        Some(rank as usize)
    }

    fn is_transposed(&self, rows: &[MatrixRow]) -> bool {
        let has_all_rows = |scale: &Domain| {
            rows.iter()
                .all(|row| scale.carrier.level(&self.file.name(row.level)).is_some())
        };
        has_all_rows(self.likelihood_scale) && !has_all_rows(self.impact_scale)
    }

    fn transposed(&self, place: Place) -> Diagnostic {
        let [first, second] =
            [self.impact_scale, self.likelihood_scale].map(|scale| quoted(&scale.name));
        Diagnostic::error(
            Code::BadValue,
            format!("the rows of this matrix are levels of {second}"),
        )
        .at(
            place,
            format!("this requires one row for each level of {first}"),
        )
        .with_help("name the impact's scale first, and give each of its levels a row")
    }

    fn check_order(&self, model: &Model, cells: &[Vec<Cell>]) -> Result<(), Diagnostic> {
        for pair in cells.windows(2) {
            for (&lesser, &greater) in pair[0].iter().zip(&pair[1]) {
                if greater.risk < lesser.risk {
                    let help = format!(
                        "{} lists its levels from the lowest impact to the highest, \
                         so the risk must not fall from one to the next",
                        quoted(&self.impact_scale.name)
                    );
                    return Err(self
                        .falls("the impact rises", lesser, greater)
                        .with_help(help));
                }
            }
        }
        for attribute in &model.attributes {
            let domain = &attribute.domain;
            let is_on_scale = domain.name == self.likelihood_scale.name
                && domain.carrier == self.likelihood_scale.carrier;
            if is_on_scale && let Some(preference) = domain.shown_preference() {
                self.check_rows(attribute, preference, cells)?;
            }
        }
        Ok(())
    }

    fn check_rows(
        &self,
        attribute: &Attribute,
        preference: Preference,
        cells: &[Vec<Cell>],
    ) -> Result<(), Diagnostic> {
        for pair in cells.iter().flat_map(|row| row.windows(2)) {
            let (worse, better) = match preference {
                Preference::Low => (pair[1], pair[0]),
                Preference::High => (pair[0], pair[1]),
            };
            if better.risk < worse.risk {
                return Err(self.falls_for_better_attack(attribute, preference, worse, better));
            }
        }
        Ok(())
    }

    fn falls_for_better_attack(
        &self,
        attribute: &Attribute,
        preference: Preference,
        worse: Cell,
        better: Cell,
    ) -> Diagnostic {
        let levels = levels_of(self.likelihood_scale);
        let best = match preference {
            Preference::Low => &levels[0],
            Preference::High => &levels[levels.len() - 1],
        };
        let label = format!(
            "for this attribute, {} is best for the attacker",
            quoted(best)
        );
        // The standard library's matrix is right, and cannot be changed.
        if is_standard(self.file.source.name()) {
            let message = format!(
                "{} contradicts the matrix of its scale",
                quoted(&attribute.name)
            );
            return Diagnostic::error(Code::BadValue, message)
                .at(attribute.place.clone(), label)
                .also(
                    self.file.at(self.heading),
                    "this matrix gives that level the lowest risk",
                )
                .with_help("invert the expression, or declare a scale and a matrix of your own");
        }
        self.falls("the attack gets easier", worse, better)
            .also(attribute.place.clone(), label)
            .with_help(format!(
                "in each row, the risk must not fall towards {}",
                quoted(best)
            ))
    }

    fn falls(&self, when: &str, from: Cell, to: Cell) -> Diagnostic {
        let message = format!("in this matrix, the risk falls as {when}");
        let [high, low] = [from.risk, to.risk].map(number::show);
        Diagnostic::error(Code::BadValue, message)
            .also(self.file.at(from.span), format!("from {high} here"))
            .at(self.file.at(to.span), format!("to {low} here"))
    }
}
