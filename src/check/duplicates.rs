//! Reports the names that two nodes have, or a node and an instance of a block template, or two such instances.

use rustc_hash::FxHashMap;

use super::names::duplicate;
use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Duplicate, Model, Origin};
use crate::syntax::ast;

pub(super) fn check(model: &Model, report: &mut Reporter) {
    for Duplicate { first, again } in model.duplicates() {
        let origins = [first, again].map(|node| model.naming_origin(node));
        report_clash(model, &model.title(again), origins, report);
    }
    let mut blocks: FxHashMap<&str, Origin> = FxHashMap::default();
    for (_, instance) in model.instances() {
        let Some(site) = instance.site else {
            continue;
        };
        if !model.templates[instance.template].is_block {
            continue;
        }
        let node = model
            .node(&instance.name)
            .map(|node| model.naming_origin(node));
        let first = *blocks.entry(&instance.name).or_insert(node.unwrap_or(site));
        if first != site {
            report_clash(model, &instance.name, [first, site], report);
        }
    }
}

fn report_clash(
    model: &Model,
    name: &str,
    [mut first, mut again]: [Origin; 2],
    report: &mut Reporter,
) {
    let syntax = |origin: Origin| model.written(origin).1;
    let are_written_out = syntax(first).name().is_some() && syntax(again).name().is_some();
    let instance = |origin: Origin| model.frame_of(origin.scope).instance();
    if let (Some(one), Some(other)) = (instance(first), instance(again)) {
        // A template's own names are checked with it, and two instances with one name have that error.
        let is_reported = if first.scope == again.scope {
            are_written_out
        } else {
            one.name == other.name
        };
        if is_reported {
            return;
        }
    }
    // A gate comes after its members in the arena, but before them in the text.
    if first.scope == again.scope && syntax(again).heading() < syntax(first).heading() {
        std::mem::swap(&mut first, &mut again);
    }
    let (file, _) = model.written(again);
    let first_place = model.written(first).0.at(syntax(first).heading());
    report.error(file, syntax(again).heading(), |place| {
        if !are_written_out {
            return made_up_twice(name, (first_place, syntax(first)), (place, syntax(again)));
        }
        let help = "if they are one node, declare it once and write only its name elsewhere; \
                    if not, rename one";
        duplicate("node", first_place, place).with_help(help)
    });
}

/// At least one of the two is an instance without a name of its own.
fn made_up_twice(name: &str, first: (Place, &ast::Node), again: (Place, &ast::Node)) -> Diagnostic {
    let label = |node: &ast::Node| match node.name() {
        Some(_) => "this declares it",
        None => "this instance gets it",
    };
    Diagnostic::error(Code::DuplicateName, format!("the name {} is given twice", quoted(name)))
        .also(first.0, label(first.1))
        .at(again.0, format!("{} too", label(again.1)))
        .with_note("an instance without a name is named after its gate, its template and its arguments")
        .with_help("if one is a repeat, remove it; if not, name the instance, as in `NAME = TEMPLATE(ARGUMENTS)`")
}
