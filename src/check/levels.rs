//! Reads the levels of a carrier, and their points.

use std::cmp::Ordering;

use super::names::duplicate;
use super::values::read_number;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::domain::{Carrier, Points, number};
use crate::syntax::File;
use crate::syntax::ast::Level;

/// The laws are tested on every triple of levels.
const MOST_LEVELS: usize = 128;

pub(super) fn read_levels(
    file: &File,
    keyword: Span,
    levels: &[Level],
) -> Result<Carrier, Diagnostic> {
    if levels.len() > MOST_LEVELS {
        let message = format!("a domain can have at most {MOST_LEVELS} levels");
        return Err(Diagnostic::error(Code::Limit, message)
            .at(file.at(keyword), format!("this has {}", levels.len()))
            .with_help("use `number`"));
    }
    let mut names: Vec<String> = Vec::new();
    for level in levels {
        let name = file.name(level.name).into_owned();
        if let Some(first) = names.iter().position(|earlier| *earlier == name) {
            let first = file.at(levels[first].name);
            return Err(duplicate("level", first, file.at(level.name)));
        }
        names.push(name);
    }
    Ok(Carrier::Levels(names))
}

/// None if no level has any.
pub(super) fn read_points(file: &File, levels: &[Level]) -> Result<Option<Points>, Diagnostic> {
    let Some(example) = levels.iter().find_map(|level| level.points) else {
        return Ok(None);
    };
    let mut points = Vec::new();
    let mut spans = Vec::new();
    for level in levels {
        let Some(written) = level.points else {
            let message = format!("the level {} has no points", quoted(file.text(level.name)));
            return Err(Diagnostic::error(Code::BadValue, message)
                .at(file.at(level.name), "expected `=` and a number after this")
                .also(file.at(example.span), "this level has points")
                .with_help("give points to every level, or to none"));
        };
        let number = read_number(file, written.span)?;
        if number < 0.0 {
            return Err(
                Diagnostic::error(Code::BadValue, "points cannot be negative")
                    .at(file.at(written.span), "expected a number from 0 up")
                    .with_help("add the same amount to the points of every level"),
            );
        }
        points.push(number);
        spans.push(level.name.to(written.span));
    }
    check_direction(file, &points, &spans)?;
    Ok(Some(Points(points)))
}

fn check_direction(file: &File, points: &[f64], spans: &[Span]) -> Result<(), Diagnostic> {
    for index in 1..points.len() {
        let at_first = number::compare(points[1], points[0]);
        let here = number::compare(points[index], points[index - 1]);
        let label = match here {
            Ordering::Equal => "this has the same points as the level before",
            _ if here == at_first => continue,
            Ordering::Less => "the points rise up to here, and then fall",
            Ordering::Greater => "the points fall up to here, and then rise",
        };
        let message = "the points of levels must either always rise or always fall";
        return Err(Diagnostic::error(Code::BadValue, message)
            .at(file.at(spans[index]), label)
            .with_help(
                "list the levels in the order of their points, and give each its own number",
            ));
    }
    Ok(())
}
