//! Evaluates a probability curve at chosen times, so that two curves can be compared.

use super::bind::Query;
use super::evaluator::Evaluator;
use crate::diagnostic::Diagnostic;
use crate::engine::{Estimate, Solution, Stop, TimeAnalysis};
use crate::model::Model;

impl Evaluator {
    /// The times at which the query's curve reaches fixed fractions of its final value.
    pub fn times_of_rises(&self, model: &Model, query: &Query) -> Result<Vec<f64>, Diagnostic> {
        self.read_curve(
            model,
            query,
            |analysis| analysis.times_of_rises(),
            |_| Vec::new(),
        )
    }

    /// The query's curve at each of `times`, which are in ascending order.
    pub fn chances_by(
        &self,
        model: &Model,
        query: &Query,
        times: &[f64],
    ) -> Result<Vec<Estimate>, Diagnostic> {
        let flat = |is_reached: bool| {
            let estimate = |_| Estimate {
                chance: Solution {
                    value: is_reached.into(),
                    steps: Vec::new(),
                },
                error: None,
            };
            times.iter().map(estimate).collect()
        };
        self.read_curve(model, query, |analysis| analysis.at_each(times), flat)
    }

    /// `flat` stands in for `read` if the goal is reached at once, or never.
    fn read_curve<T>(
        &self,
        model: &Model,
        query: &Query,
        read: impl FnOnce(&TimeAnalysis) -> Result<Vec<T>, Stop>,
        flat: impl FnOnce(bool) -> Vec<T>,
    ) -> Result<Vec<T>, Diagnostic> {
        let Some(question) = query.question.over_time() else {
            return Ok(Vec::new());
        };
        let scenario = query.scenario(self.engine(), self.settings(), model)?;
        match question.analysed(&scenario, read) {
            Ok(found) => Ok(found.unwrap_or_else(|| flat(!scenario.is_stopped()))),
            Err(failure) => Err(query.report(&scenario, failure).diagnostic),
        }
    }
}
