//! The circumstances under which the two models are compared: each profile, the plan, and defences that fail.

use super::Both;
use crate::domain::{Datum, End};
use crate::model::{Clauses, Fixed, Kind, Model, NodeId, ProfileId};
use crate::query::Query;
use crate::syntax::ast::Fixing;

/// What-if clauses that mean the same in both models.
pub(super) struct Situation {
    /// What follows a query's text, such as " as insider". Empty for the model as it stands.
    pub suffix: String,
    /// None if the new model has lost the profile.
    pub clauses: Both<Option<Clauses>>,
    pub has_plan: bool,
    pub has_failures: bool,
}

impl Situation {
    pub fn today() -> Situation {
        Situation {
            suffix: String::new(),
            clauses: Both::same(Some(Clauses::default())),
            has_plan: false,
            has_failures: false,
        }
    }

    /// Today first, then each profile of the old model. Each comes with and without the plan and the failures.
    pub fn all(models: Both<&Model>) -> Vec<Situation> {
        let mut situations = vec![Situation::today()];
        for profile in &models.old.profiles {
            situations.push(Situation {
                suffix: format!(" as {}", profile.name),
                clauses: models.map(|model| Some(of_profile(model, model.profile(&profile.name)?))),
                ..Situation::today()
            });
        }
        let with_plan = situations
            .iter()
            .filter_map(|situation| situation.with_plan(models));
        situations.extend(Vec::from_iter(with_plan));
        let with_failures = situations
            .iter()
            .filter_map(|situation| situation.with_failures(models));
        situations.extend(Vec::from_iter(with_failures));
        situations
    }

    pub fn is_today(&self) -> bool {
        self.suffix.is_empty()
    }

    /// The node that its profile names with `of`.
    pub fn named_nodes(&self) -> Option<Both<Option<NodeId>>> {
        let nodes = self
            .clauses
            .as_ref()
            .map(|clauses| Some(clauses.as_ref()?.goal.as_ref()?.0));
        nodes.old.or(nodes.new).map(|_| nodes)
    }

    /// A total probability or a risk is about all attacks at once, so it ignores a profile's `where`.
    pub fn apply(&self, queries: &Both<Option<Query>>) -> Both<Option<Query>> {
        let both = queries.as_ref().zip(self.clauses.as_ref());
        both.map(|(query, clauses)| {
            let (query, clauses) = (query.as_ref()?, clauses.as_ref()?);
            if self.is_today() {
                return Some(query.clone());
            }
            let mut query = query.with_clauses(clauses.clone());
            if query.misfit(&Clauses::default()).is_some() {
                query.clauses.limits.clear();
            }
            query.text += &self.suffix;
            Some(query)
        })
    }

    /// The planned defences are in place, unless the profile says otherwise.
    fn with_plan(&self, models: Both<&Model>) -> Option<Situation> {
        let clauses = self.with_fixed(models, Fixing::With, |model, clauses| {
            let mut planned = model.planned.clone();
            planned.retain(|&defence| clauses.written_fixing(defence).is_none());
            planned
        })?;
        Some(Situation {
            suffix: format!("{} with the planned defences", self.suffix),
            clauses,
            has_plan: true,
            has_failures: false,
        })
    }

    /// Most queries assume that a defence always works, so they never look at what is behind it.
    fn with_failures(&self, models: Both<&Model>) -> Option<Situation> {
        let clauses = self.with_fixed(models, Fixing::Without, |model, clauses| {
            let is_fallible = |&node: &NodeId| {
                model.kind(node) == Kind::Defence
                    && clauses.has_in_place(model, node)
                    && may_fail(model, clauses, node)
            };
            model.ids().filter(is_fallible).collect()
        })?;
        Some(Situation {
            suffix: format!("{} if defences fail", self.suffix),
            clauses,
            has_plan: self.has_plan,
            has_failures: true,
        })
    }

    /// Its clauses, with some defences fixed. None if that changes nothing, or the profile is lost anyway.
    fn with_fixed(
        &self,
        models: Both<&Model>,
        fixing: Fixing,
        defences: impl Fn(&Model, &Clauses) -> Vec<NodeId>,
    ) -> Option<Both<Option<Clauses>>> {
        let clauses = self.clauses.as_ref().map(Option::as_ref).transpose()?;
        let mut has_any = false;
        let merged = models.zip(clauses).map(|(model, clauses)| {
            let mut more = Clauses::default();
            for node in defences(model, clauses) {
                has_any = true;
                let place = model.place(node);
                more.fixed.push(Fixed {
                    node,
                    fixing,
                    place,
                });
            }
            Some(Clauses::merged(model, &[&more, clauses]))
        });
        has_any.then_some(merged)
    }
}

fn of_profile(model: &Model, profile: ProfileId) -> Clauses {
    let clauses = Clauses {
        profiles: vec![profile],
        ..Clauses::default()
    };
    Clauses::merged(model, &[&clauses])
}

/// Whether some attribute lets it fail, at the likely value or at the low end of a range.
fn may_fail(model: &Model, clauses: &Clauses, defence: NodeId) -> bool {
    model.declared_attributes().any(|(id, attribute)| {
        let range = clauses.range(model, id, defence);
        let lowest = range.and_then(|range| Datum::chance(range.end(End::Low)));
        clauses.may_fail(model, id, defence)
            || attribute.domain.is_about_success() && lowest.is_some_and(|works| works.no > 0.0)
    })
}
