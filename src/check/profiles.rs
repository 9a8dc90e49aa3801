//! Declares the profiles, and checks that none builds on itself.

use super::clauses::Binder;
use super::items;
use super::names::duplicate;
use super::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Clauses, Graph, Model, Profile};
use crate::syntax::ast::ItemKind;

pub(super) fn declare(model: &mut Model, report: &mut Reporter) {
    // All the names come first, since a profile may build on a later one.
    let mut bodies = Vec::new();
    for (file, item) in items(&model.files) {
        let ItemKind::Profile {
            name: span,
            label,
            clauses,
        } = &item.kind
        else {
            continue;
        };
        let name = file.name(*span).into_owned();
        if let Some(first) = model.profile(&name) {
            let first = model.profiles[first].place.clone();
            report.error(file, *span, |place| duplicate("profile", first, place));
            continue;
        }
        let profile = model.profiles.push(Profile {
            name: name.clone(),
            label: label.map(|label| file.string(label).into_owned()),
            description: file.description(item.span.start),
            place: file.at(*span),
            clauses: Clauses::default(),
        });
        model.profile_names.insert(name, profile);
        bodies.push((profile, file, clauses));
    }
    for (profile, file, clauses) in bodies {
        let (clauses, problems) = Binder { model, file }.clauses(clauses);
        for problem in problems {
            report.forward(file, problem);
        }
        model.profiles[profile].clauses = clauses;
    }
    report_cycles(model, report);
}

fn report_cycles(model: &Model, report: &mut Reporter) {
    let mut builds_on = Graph::default();
    for profile in &model.profiles {
        builds_on.push(profile.clauses.profiles.iter().copied());
    }
    for component in builds_on.cyclic_components() {
        let profile = &model.profiles[component[0]];
        report.sink.error(|| {
            let message = format!("the profile {} includes itself", quoted(&profile.name));
            Diagnostic::error(Code::BadQuery, message)
                .at(profile.place.clone(), "its `as` clauses lead back here")
                .with_help("remove one of those clauses")
        });
    }
}
