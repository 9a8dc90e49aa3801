//! Derived attributes: their order, their scales and their domains.

mod compile;
mod direction;

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::MOST_LABELS;
use super::attributes::AttributesByName;
use super::known_domains::KnownDomains;
use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::domain::{Carrier, Domain, Preference};
use crate::model::{AttributeId, Derivation, Graph, Model};
use crate::syntax::File;
use crate::syntax::ast::Expression;
use compile::Compiler;

/// Each holds a copy of all the others that it uses.
const MOST_DERIVED: usize = 1000;

/// A derived attribute as it is written. Its entry in the model is broken until it has been worked out.
#[derive(Clone, Copy)]
pub(super) struct DerivedSyntax {
    pub attribute: AttributeId,
    /// The position of its file in the model.
    pub file: usize,
    pub name: Span,
    pub scale: Option<Span>,
    pub expression: Expression,
}

pub(super) fn resolve(
    model: &mut Model,
    all: &[DerivedSyntax],
    by_name: &AttributesByName,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) {
    if let Some(excess) = all.get(MOST_DERIVED) {
        report.error(&model.files[excess.file], excess.name, |place| {
            let message = format!("a model can have at most {MOST_DERIVED} derived attributes");
            Diagnostic::error(Code::Limit, message).at(place, "this is one too many")
        });
        return;
    }
    let mut written_as: IndexVec<AttributeId, Option<DerivedSyntax>> =
        index_vec![None; model.attributes.len()];
    for &written in all {
        written_as[written.attribute] = Some(written);
    }
    let uses = graph_of_uses(model, &written_as, by_name);
    for component in uses.cyclic_components() {
        report.sink.error(|| cycle(model, &uses, &component));
    }
    // Those on a cycle each meet one that is still broken, and stay so.
    for attribute in uses.post_order(uses.vertices()) {
        let Some(written) = written_as[attribute] else {
            continue;
        };
        if let Some((derivation, domain)) = derive(model, written, by_name, domains, report) {
            let attribute = &mut model.attributes[attribute];
            attribute.derivation = Some(derivation);
            attribute.domain = Arc::new(domain);
            attribute.is_broken = false;
        }
    }
}

fn graph_of_uses(
    model: &Model,
    written_as: &IndexVec<AttributeId, Option<DerivedSyntax>>,
    by_name: &AttributesByName,
) -> Graph<AttributeId> {
    let mut uses = Graph::default();
    for written in written_as {
        let mut used = Vec::new();
        if let Some(written) = written {
            let file = &model.files[written.file];
            for name in file.tree.named_operands(written.expression.operations) {
                used.extend(by_name.get(&*file.name(name)).copied());
            }
        }
        uses.push(used);
    }
    uses
}

fn cycle(model: &Model, uses: &Graph<AttributeId>, component: &[AttributeId]) -> Diagnostic {
    let cycle = uses.shortest_cycle(component, component[0], |_, _| true);
    let name = |attribute: AttributeId| quoted(&model.attributes[attribute].name);
    let message = format!("{} is derived from itself", name(component[0]));
    let mut diagnostic = Diagnostic::error(Code::DomainLaw, message);
    for (index, &attribute) in cycle.iter().enumerate().take(MOST_LABELS) {
        let next = cycle[(index + 1) % cycle.len()];
        let place = model.attributes[attribute].place.clone();
        diagnostic = diagnostic.at(place, format!("this uses {}", name(next)));
    }
    diagnostic.with_help(
        "break the cycle, so that each expression ends at attributes that steps have values for",
    )
}

fn derive(
    model: &Model,
    written: DerivedSyntax,
    by_name: &AttributesByName,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) -> Option<(Derivation, Domain)> {
    let file = &model.files[written.file];
    if file.is_broken_at(written.name.to(written.expression.span)) {
        return None;
    }
    // Both are read before either is given up on, so that each error is reported.
    let compiled = Compiler::new(model, written, by_name, domains).compile(report);
    let scale = match written.scale {
        Some(span) => Some(scale_with_points(file, span, domains, report)?),
        None => None,
    };
    let (derivation, preference) = compiled?;
    let domain = own_domain(&derivation, scale.as_deref(), preference);
    Some((derivation, domain))
}

fn own_domain(derivation: &Derivation, scale: Option<&Domain>, preference: Preference) -> Domain {
    if let Some(scale) = scale {
        return Domain::scale(
            &scale.name,
            scale.carrier.clone(),
            scale.points.clone(),
            Some(preference),
        );
    }
    let carrier = if derivation.formula.subtracts() {
        Carrier::Signed
    } else {
        Carrier::Number
    };
    Domain::scale("derived", carrier, None, Some(preference))
}

fn scale_with_points(
    file: &File,
    span: Span,
    domains: &mut KnownDomains,
    report: &mut Reporter,
) -> Option<Arc<Domain>> {
    let name = file.name(span);
    if !domains.has_scale(&name) && (domains.has(&name) || name == "number") {
        report.error(file, span, |place| {
            Diagnostic::error(Code::BadValue, format!("{} is not a scale", quoted(&name)))
                .at(place, "expected levels with points")
                .with_help(
                    "a derived attribute needs no domain: write `attribute NAME = EXPRESSION`",
                )
        });
        return None;
    }
    let scale = domains.scale(file, span, &[], report)?;
    if scale.points.is_none() {
        report.error(file, span, |place| {
            let message = format!("the levels of {} have no points", quoted(&name));
            Diagnostic::error(Code::BadValue, message)
                .at(place, "so a number cannot be shown as one of them")
                .with_help("give each level the number at which it starts, as in `levels(low = 0, high = 10)`")
        });
        return None;
    }
    Some(scale)
}
