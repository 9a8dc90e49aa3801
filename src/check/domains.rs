//! Declares users' domains, and reports the laws that they break.

use std::collections::HashMap;
use std::sync::Arc;

use super::items;
use super::known_domains::KnownDomains;
use super::levels::{read_levels, read_points};
use super::names::{duplicate, unknown};
use super::operators::read_operator;
use super::reporter::Reporter;
use crate::diagnostic::wording::{quoted, twice};
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink, Span};
use crate::domain::{Carrier, Connective, Domain, Law, Operator, Purpose, Violation};
use crate::model::Model;
use crate::syntax::File;
use crate::syntax::ast::{self, ItemKind, NodeKind, Rule};

const CARRIERS: [&str; 4] = ["number", "probability", "bool", "levels"];

/// Adds the valid domains to the model.
pub(super) fn declare(model: &mut Model, report: &mut Reporter) -> KnownDomains {
    let mut declared: HashMap<String, Place> = HashMap::new();
    let mut faulty = Vec::new();
    for (file, item) in items(&model.files) {
        let ItemKind::Domain {
            name: span,
            carrier,
            rules,
        } = &item.kind
        else {
            continue;
        };
        let name = file.name(*span).into_owned();
        if let Some(first) = declared.get(&name) {
            report.error(file, *span, |place| {
                duplicate("domain", first.clone(), place)
            });
            continue;
        }
        declared.insert(name.clone(), file.at(*span));
        // A model's own `defence_cost` takes the place of the built-in one.
        if Domain::built_in(&name).is_some_and(|domain| domain.purpose == Purpose::Metric) {
            report.error(file, *span, |place| name_is_built_in(&name, place));
        }
        if file.is_broken_at(item.span) {
            faulty.push(name);
            continue;
        }
        let declaration = Declaration {
            file,
            name: *span,
            carrier,
            rules: rules.as_deref(),
        };
        match declaration.check(report.sink) {
            Some(domain) => model.domains.push(Arc::new(domain)),
            None => faulty.push(name),
        }
    }
    KnownDomains::new(&model.domains, faulty)
}

fn name_is_built_in(name: &str, place: Place) -> Diagnostic {
    let message = format!("{} is a built-in domain", quoted(name));
    Diagnostic::error(Code::DuplicateName, message)
        .at(place, "declared again here")
        .with_help("choose another name, or remove this to use the built-in one")
}

/// A domain as it is written.
struct Declaration<'a> {
    file: &'a File,
    name: Span,
    carrier: &'a ast::Carrier,
    /// None for a scale.
    rules: Option<&'a [Rule]>,
}

impl Declaration<'_> {
    /// The domain, if it can be read and keeps the laws that a metric needs.
    fn check(&self, sink: &mut Sink) -> Option<Domain> {
        let domain = self.read(sink)?;
        let properties = &domain.properties;
        if !properties.breaches.is_empty() {
            for violation in &properties.breaches {
                sink.push(self.broken_law(violation));
            }
            return None;
        }
        if let Some(violation) = &properties.not_semiring {
            sink.push(self.not_semiring(violation));
        }
        Some(domain)
    }

    fn read(&self, sink: &mut Sink) -> Option<Domain> {
        let carrier = sink.ok(read_carrier(self.file, self.carrier))?;
        let levels = self.carrier.levels.as_deref().unwrap_or_default();
        let points = sink.ok(read_points(self.file, levels))?.map(Arc::new);
        let name = self.file.name(self.name);
        if self.rules.is_none() {
            if levels.is_empty() {
                sink.push(self.scale_without_levels());
                return None;
            }
            return Some(Domain::scale(&name, carrier, points, None));
        }
        // All three are read before any is given up on, so that each error is reported.
        let or = sink.ok(self.operator(Connective::Or, &carrier));
        let and = sink.ok(self.operator(Connective::And, &carrier));
        let sand = match self.rules_for(Connective::Sand).next() {
            Some(_) => sink.ok(self.operator(Connective::Sand, &carrier)),
            None => and.clone(),
        };
        Some(Domain {
            points,
            ..Domain::new(&name, carrier, or?, and?, sand?)
        })
    }

    fn rules_for(&self, connective: Connective) -> impl Iterator<Item = &Rule> {
        let kind = match connective {
            Connective::Or => NodeKind::Or,
            Connective::And => NodeKind::And,
            Connective::Sand => NodeKind::Sand,
        };
        self.rules
            .into_iter()
            .flatten()
            .filter(move |rule| rule.operator == kind)
    }

    fn operator(&self, connective: Connective, carrier: &Carrier) -> Result<Operator, Diagnostic> {
        let mut rules = self.rules_for(connective);
        let Some(rule) = rules.next() else {
            return Err(self.missing_rule(connective));
        };
        if let Some(again) = rules.next() {
            let message = format!("this domain defines `{}` twice", connective.keyword());
            return Err(twice(
                message,
                self.file.at(rule.span),
                self.file.at(again.span),
            ));
        }
        let operator = read_operator(self.file, rule, carrier)?;
        let mut levels = self.carrier.levels.iter().flatten();
        let has_points = levels.any(|level| level.points.is_some());
        if has_points && !matches!(operator, Operator::Min | Operator::Max) {
            let message = "a domain whose levels have points can use only `min` and `max`";
            return Err(Diagnostic::error(Code::DomainLaw, message)
                .at(self.file.at(rule.span), "this would use the positions of the levels, not their points")
                .with_help("to add up points over the steps, use an attribute of `min_cost`; \
                            to add up the points of several attributes, derive one, as in `attribute total = a + b`"));
        }
        Ok(operator)
    }

    fn scale_without_levels(&self) -> Diagnostic {
        let message = format!(
            "{} has neither rules nor levels",
            quoted(self.file.text(self.name))
        );
        Diagnostic::error(Code::DomainLaw, message)
            .at(self.file.at(self.carrier.span), "a domain without braces is a scale, which needs `levels(...)`")
            .with_help("add its rules, as in `{ or = min, and = sum }`; an impact that is a number needs no domain")
    }

    fn missing_rule(&self, connective: Connective) -> Diagnostic {
        let name = quoted(self.file.text(self.name));
        let keyword = connective.keyword();
        let message = format!("{name} does not define `{keyword}`");
        let help = format!(
            "add `{keyword} =` followed by \
             `min`, `max`, `sum`, `product` or an expression"
        );
        Diagnostic::error(Code::DomainLaw, message)
            .at(
                self.file.at(self.name),
                "a domain needs both `or` and `and`",
            )
            .with_help(help)
    }

    fn broken_law(&self, violation: &Violation) -> Diagnostic {
        let help = match violation.law {
            Law::DistributivityOver(_) => {
                "otherwise the value of an attack would depend on how you nest its `sand` and `and` gates"
            }
            Law::Closure | Law::Commutativity | Law::Associativity => {
                "an operator must give a valid value of the domain, and the same result in any order and grouping"
            }
        };
        self.describe(Severity::Error, Code::DomainLaw, violation)
            .with_help(help)
    }

    fn not_semiring(&self, violation: &Violation) -> Diagnostic {
        let help = "this domain is not a semiring, so atl must list every attack; that is exact, \
            but works only for small models";
        self.describe(Severity::Warning, Code::NotSemiring, violation)
            .with_help(help)
    }

    fn describe(&self, severity: Severity, code: Code, violation: &Violation) -> Diagnostic {
        let Declaration { file, name, .. } = *self;
        let message = format!("in {}, {violation}", quoted(file.text(name)));
        let mut diagnostic = Diagnostic::new(severity, code, message);
        let rule = self.rules_for(violation.connective).next();
        let span = rule.map_or(name, |rule| rule.span);
        if file.source.line_of(span.start) != file.source.line_of(name.start) {
            diagnostic = diagnostic.also(file.at(name), "in this domain");
        }
        diagnostic.at(file.at(span), &violation.example)
    }
}

fn read_carrier(file: &File, call: &ast::Carrier) -> Result<Carrier, Diagnostic> {
    let misuse = |message: &str, help: &str| {
        Diagnostic::error(Code::BadValue, message)
            .at(file.at(call.span), "this value type")
            .with_help(help)
    };
    match (&*file.name(call.name), call.levels.as_deref()) {
        ("number", None) => Ok(Carrier::Number),
        ("probability", None) => Ok(Carrier::Probability),
        ("bool", None) => Ok(Carrier::Bool),
        ("number" | "probability" | "bool", Some(_)) => Err(misuse(
            "only `levels` takes a list",
            "remove the parentheses",
        )),
        ("levels", None | Some([])) => Err(misuse(
            "`levels` needs a list of levels",
            "list them from low to high, as in `levels(low, high)`",
        )),
        ("levels", Some(levels)) => read_levels(file, call.name, levels),
        _ => Err(unknown("value type", file.at(call.name), CARRIERS)),
    }
}
