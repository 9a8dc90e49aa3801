//! Sets up a query's scenario, has its question answered, and reports what goes wrong.

use super::answer::{Answer, Spread};
use super::bind::Query;
use super::failure::{BestSoFar, Failed, Failure, limit_report};
use super::obstacles::obstacles;
use super::precision::precision_warning;
use super::scenario::{Request, Scenario, Settings};
use super::value::Value;
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Engine, Stop};
use crate::model::Model;

impl Query {
    pub(super) fn scenario<'a>(
        &'a self,
        engine: Engine,
        settings: Settings,
        model: &'a Model,
    ) -> Result<Scenario<'a>, Diagnostic> {
        let request = Request {
            clauses: &self.clauses,
            place: &self.place,
            attributes: self.used_attributes(model),
        };
        Scenario::new(engine, settings, model, request)
    }

    /// The answer, with only the caveats of its own question.
    pub(super) fn run(&self, scenario: &Scenario) -> Result<Answer, Failed> {
        let finding = self
            .question
            .answer(scenario)
            .map_err(|failure| self.report(scenario, failure))?;
        if let Err(stop) = scenario.engine.budget.check_deferred() {
            return Err(limit_report(&stop, self.place.clone()).into());
        }
        scenario.audit_operators()?;
        Ok(Answer {
            query: self.clone(),
            goal: scenario.goal,
            algorithm: scenario.algorithm(),
            obstacles: if finding.has_no_attack {
                obstacles(scenario)
            } else {
                Vec::new()
            },
            caveats: scenario.record.caveats.take(),
            assumed_to_work: Vec::new(),
            warning: precision_warning(scenario, &self.form, &finding.shape),
            shape: finding.shape,
            spread: Spread::None,
        })
    }

    pub(super) fn report(&self, scenario: &Scenario, failure: Failure) -> Failed {
        match failure {
            Failure::Invalid(diagnostic) => diagnostic.into(),
            Failure::Stopped(stop) => self.report_limit(scenario, &stop),
            Failure::Refused(reason) => {
                let forced = scenario.settings.forced;
                let name = forced
                    .map(|algorithm| algorithm.to_string())
                    .unwrap_or_default();
                Diagnostic::error(
                    Code::WrongAlgorithm,
                    format!("the algorithm `{name}` would be wrong here"),
                )
                .at(self.place.clone(), reason)
                .with_help("leave out `--algorithm`, and atl picks one that is exact")
                .into()
            }
        }
    }

    fn report_limit(&self, scenario: &Scenario, stop: &Stop) -> Failed {
        let diagnostic = limit_report(stop, self.place.clone());
        let incumbent = stop.incumbent.as_ref();
        let Some(row) = incumbent.and_then(|inputs| self.question.incumbent(scenario, inputs))
        else {
            return diagnostic.into();
        };
        let nodes = row.witness.listed().iter().chain(row.witness.fails());
        let nodes = listed(nodes.map(|&node| scenario.model.mention(node)), "and");
        let value = row.value().map(Value::to_string).unwrap_or_default();
        let note = format!(
            "the best result so far, which may not be optimal, has the value {value}: {nodes}"
        );
        let mut diagnostic = diagnostic.with_note(note);
        let bound = self.proven_bound(scenario.model, stop);
        if let Some(bound) = &bound {
            diagnostic = diagnostic.with_note(format!("the optimum cannot be better than {bound}"));
        }
        Failed {
            diagnostic,
            best_so_far: Some(Box::new(BestSoFar {
                row,
                error: None,
                bound,
            })),
        }
    }

    fn proven_bound(&self, model: &Model, stop: &Stop) -> Option<Value> {
        let &attribute = self.attributes().first()?;
        Some(Value::shown(
            &model.attributes[attribute].domain,
            stop.bound?,
        ))
    }
}
