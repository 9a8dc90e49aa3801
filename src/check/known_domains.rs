//! Finds the domain that an attribute, an impact or a matrix names.

use std::collections::HashMap;
use std::sync::Arc;

use super::names::unknown;
use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::domain::{BUILT_IN, Carrier, Domain, Purpose};
use crate::syntax::File;

/// A lookup returns None after an error. It reports that error, unless the domain's declaration already has one.
pub(super) struct KnownDomains {
    declared: Vec<Arc<Domain>>,
    /// The names of those that have an error of their own.
    faulty: Vec<String>,
    /// The declared ones, and the built-in ones that have been used so far.
    by_name: HashMap<String, Arc<Domain>>,
}

impl KnownDomains {
    pub fn new(declared: &[Arc<Domain>], faulty: Vec<String>) -> KnownDomains {
        let mut by_name = HashMap::new();
        for domain in declared {
            by_name.insert(domain.name.clone(), domain.clone());
        }
        KnownDomains {
            declared: declared.to_vec(),
            faulty,
            by_name,
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || Domain::built_in(name).is_some()
    }

    /// The domain of an attribute that steps or defences have values for.
    pub fn with_operators(
        &mut self,
        file: &File,
        span: Span,
        report: &mut Reporter,
    ) -> Option<Arc<Domain>> {
        let name = file.name(span);
        let Some(domain) = self.find(&name) else {
            let built_in = BUILT_IN.iter().map(|domain| domain.name);
            let own = self
                .declared
                .iter()
                .filter(|domain| domain.purpose != Purpose::Scale);
            let known = built_in.chain(own.map(|domain| &*domain.name));
            if !self.is_faulty(&name) {
                report.unknown(file, span, |place| unknown("domain", place, known));
            }
            return None;
        };
        if domain.purpose == Purpose::Scale {
            report.error(file, span, |place| has_no_operators(&name, place));
            return None;
        }
        Some(domain)
    }

    /// A domain of levels. `other_choices` are the further words that could stand there.
    pub fn scale(
        &mut self,
        file: &File,
        span: Span,
        other_choices: &[&str],
        report: &mut Reporter,
    ) -> Option<Arc<Domain>> {
        let name = file.name(span);
        let Some(domain) = self.find(&name) else {
            if !self.is_faulty(&name) {
                report.unknown(file, span, |place| self.unknown_scale(place, other_choices));
            }
            return None;
        };
        if !has_levels(&domain) {
            report.error(file, span, |place| {
                is_no_scale(&domain, place, other_choices)
            });
            return None;
        }
        Some(domain)
    }

    /// Whether a file declares a domain of levels with this name.
    pub fn has_scale(&self, name: &str) -> bool {
        self.by_name
            .get(name)
            .is_some_and(|domain| has_levels(domain))
    }

    fn is_faulty(&self, name: &str) -> bool {
        self.faulty.iter().any(|faulty| faulty == name)
    }

    fn find(&mut self, name: &str) -> Option<Arc<Domain>> {
        if let Some(domain) = self.by_name.get(name) {
            return Some(domain.clone());
        }
        if self.is_faulty(name) {
            return None;
        }
        let domain = Arc::new(Domain::built_in(name)?);
        self.by_name.insert(name.to_owned(), domain.clone());
        Some(domain)
    }

    fn unknown_scale(&self, place: Place, other_choices: &[&str]) -> Diagnostic {
        let name = place.source.slice(place.span);
        let declaration = quoted(format!("domain {name}: levels(low, high)"));
        let scales = self.declared.iter().filter(|domain| has_levels(domain));
        let known = other_choices
            .iter()
            .copied()
            .chain(scales.map(|domain| &*domain.name));
        let diagnostic = unknown("scale", place, known);
        if diagnostic.help().is_some() {
            return diagnostic;
        }
        diagnostic.with_help(format!("declare it, as in {declaration}"))
    }
}

fn has_levels(domain: &Domain) -> bool {
    matches!(domain.carrier, Carrier::Levels(_))
}

fn has_no_operators(name: &str, place: Place) -> Diagnostic {
    let message = format!(
        "{} is a scale, so steps cannot have values on it",
        quoted(name)
    );
    let help = "give the domain its rules, as in `{ or = min, and = max }`, \
                or derive this attribute from others with `= EXPRESSION`";
    Diagnostic::error(Code::DomainLaw, message)
        .at(place, "this does not define `or` and `and`")
        .with_help(help)
}

fn is_no_scale(domain: &Domain, place: Place, other_choices: &[&str]) -> Diagnostic {
    let mut help =
        "name a domain of levels, such as `domain rating: levels(low = 0, high = 10)`".to_owned();
    for choice in other_choices {
        help += &format!(", or write `{choice}`");
    }
    let message = format!("{} is not a scale", quoted(place.source.slice(place.span)));
    Diagnostic::error(Code::BadValue, message)
        .at(
            place,
            format!("it has no levels: a value is {}", domain.carrier.describe()),
        )
        .with_help(help)
}
