//! `days` and `probability(days)` of a duration: the probability of being done by a time, or over all times.

use index_vec::IndexVec;

use crate::diagnostic::Diagnostic;
use crate::domain::{Carrier, Datum, Distribution, RandomTime, number};
use crate::engine::{
    Curve, Decomposition, Estimate, Event, FallbackBudget, Quantile, Stop, TimeAnalysis,
    TimeSampler, Timed, Var,
};
use crate::model::{AttributeId, Model, NodeId};
use crate::query::algorithm::Algorithm;
use crate::query::failure::Failure;
use crate::query::question::{Finding, Form, Outline, Question, Scope};
use crate::query::scenario::Scenario;
use crate::query::shape::{Column, Row, Shape, Single, Witness};
use crate::query::solver::{SIMULATION_IS_FOR_PROBABILITIES, SandMode, Solver};

/// The digits given of an exact quantile, which is found by bisection to within the tolerance of times.
const EXACT_DIGITS: usize = 11;
/// An estimated quantile shows as many of these digits as are correct, or else its error.
const ESTIMATED_DIGITS: std::ops::RangeInclusive<usize> = 3..=5;

#[derive(Debug)]
pub(in crate::query) struct OverTime {
    pub attribute: AttributeId,
    pub event: Event,
}

impl Question for OverTime {
    fn form(&self, _: &Model) -> Form {
        Form {
            attributes: vec![self.attribute],
            columns: vec![self.column()],
            outline: Outline::Value {
                carrier: Carrier::Probability,
                if_missing: Some(0.0),
                is_monotone: false,
            },
            scope: Scope::RandomTimes,
            ..Form::default()
        }
    }

    fn answer(&self, scenario: &Scenario) -> Result<Finding, Failure> {
        Ok(Finding {
            has_no_attack: scenario.is_stopped(),
            shape: self.shape(scenario)?,
        })
    }

    fn can_estimate(&self, _: &Model) -> bool {
        true
    }

    fn over_time(&self) -> Option<&OverTime> {
        Some(self)
    }
}

impl OverTime {
    fn column(&self) -> Column {
        Column {
            attribute: Some(self.attribute),
            ..Column::chance("probability")
        }
    }

    fn shape(&self, scenario: &Scenario) -> Result<Shape, Failure> {
        if let (Some(fallback), None) = (scenario.settings.fallback, scenario.circuit.constant()) {
            return self.estimate(scenario, fallback);
        }
        let shape = self.analysed(scenario, |analysis| {
            Ok(match scenario.clauses.time {
                Some((time, _)) => self.single(scenario, analysis.at(time)?),
                None => self.curve(scenario.model, analysis.curve()?),
            })
        })?;
        let is_reached = scenario.circuit.constant() == Some(true);
        Ok(shape.unwrap_or_else(|| self.constant(scenario, is_reached)))
    }

    /// What `read` finds in the analysis. `None` if the goal is reached at once, or never.
    pub fn analysed<T>(
        &self,
        scenario: &Scenario,
        read: impl FnOnce(&TimeAnalysis) -> Result<T, Stop>,
    ) -> Result<Option<T>, Failure> {
        let durations = durations(scenario, self.attribute)?;
        let solver = scenario.solver(&scenario.circuit, &[]);
        let decomposition = timed_decomposition(scenario, &solver)?;
        if scenario.circuit.constant().is_some() {
            return Ok(None);
        }
        let timed = Timed {
            engine: &scenario.engine,
            circuit: &scenario.circuit,
            decomposition,
            durations: &durations.raw,
            simulation: scenario.settings.simulation,
        };
        let analysis = TimeAnalysis::new(timed, self.event)?;
        if analysis.is_simulated() {
            scenario.note_use_of(Algorithm::Simulation);
        } else if analysis.is_convolved() {
            scenario.note_use_of(Algorithm::Convolution);
        }
        Ok(Some(read(&analysis)?))
    }

    fn estimate(&self, scenario: &Scenario, fallback: FallbackBudget) -> Result<Shape, Failure> {
        let durations = durations(scenario, self.attribute)?;
        let sampler = TimeSampler {
            budget: &scenario.engine.budget,
            circuit: &scenario.circuit,
            durations: &durations.raw,
            simulation: scenario.settings.simulation,
        };
        let bounds = sampler.bounds(self.event, fallback)?;
        scenario.note_use_of(Algorithm::Simulation);
        Ok(match scenario.clauses.time {
            Some((time, _)) => self.single(scenario, bounds.at(time)),
            None => self.curve(scenario.model, bounds.curve()),
        })
    }

    fn single(&self, scenario: &Scenario, Estimate { chance, error }: Estimate) -> Shape {
        Shape::Single(Single {
            error: error.map(number::rounded_up),
            ..self.chance(scenario, chance.value, &chance.steps)
        })
    }

    /// For a goal that is reached at once, or never.
    fn constant(&self, scenario: &Scenario, is_reached: bool) -> Shape {
        if self.event == Event::BestAttack && !is_reached {
            let row = Row::of(None, Witness::Attack(None));
            return Shape::Single(Single {
                column: self.column(),
                row,
                exact: None,
                error: None,
            });
        }
        match scenario.clauses.time {
            Some(_) => Shape::Single(self.chance(scenario, is_reached.into(), &[])),
            None => self.curve(scenario.model, Curve::flat(is_reached.into())),
        }
    }

    fn chance(&self, scenario: &Scenario, chance: f64, steps: &[Var]) -> Single {
        let mut single = Single::number(self.column(), chance);
        if self.event == Event::BestAttack {
            single.row.witness = Witness::Attack(Some(scenario.attack(steps)));
        }
        single
    }

    fn curve(&self, model: &Model, mut curve: Curve) -> Shape {
        for (time, chance) in &mut curve.points {
            *time = number::rounded(*time);
            *chance = number::rounded(*chance);
        }
        curve.median = with_correct_digits(curve.median);
        curve.ninetieth = with_correct_digits(curve.ninetieth);
        curve.eventually = number::rounded(curve.eventually);
        curve.error = curve.error.map(number::rounded_up);
        Shape::Curve {
            curve,
            time_unit: model.attributes[self.attribute].unit.clone(),
        }
    }
}

pub(super) fn durations(
    scenario: &Scenario,
    attribute: AttributeId,
) -> Result<IndexVec<NodeId, RandomTime>, Diagnostic> {
    let written = scenario.values(
        attribute,
        scenario.circuit.vars().map(Var::node),
        Datum::random_time,
    )?;
    let never = RandomTime::from(Distribution::Fixed(f64::INFINITY));
    Ok(written
        .into_iter()
        .map(|duration| duration.unwrap_or(never))
        .collect())
}

pub(super) fn timed_decomposition<'a>(
    scenario: &Scenario,
    solver: &'a Solver,
) -> Result<&'a Decomposition, Failure> {
    if !scenario.circuit.has_order() {
        return solver.goal_decomposition();
    }
    if scenario.settings.forced == Some(Algorithm::Simulation) {
        return Err(Failure::Refused(SIMULATION_IS_FOR_PROBABILITIES));
    }
    if scenario.settings.forced.is_some() {
        return Err(Failure::Refused(
            "random durations in a `sand` need convolution or simulation",
        ));
    }
    Ok(solver.decomposition_to_fold(SandMode::Ordered))
}

/// Rounds the quantile to its correct digits. If there are too few, it keeps its error instead.
fn with_correct_digits(Quantile { time, error }: Quantile) -> Quantile {
    // Zeros before the decimal point would look like correct digits.
    let whole_digits = (time.log10().floor() + 1.0).clamp(0.0, 12.0) as usize;
    let Some(error) = error else {
        return Quantile {
            time: number::rounded_to(time, whole_digits.max(EXACT_DIGITS)),
            error: None,
        };
    };
    let fewest = whole_digits.max(*ESTIMATED_DIGITS.start());
    let most = whole_digits.max(*ESTIMATED_DIGITS.end());
    for digits in (fewest..=most).rev() {
        if number::rounded_to(time - error, digits) == number::rounded_to(time + error, digits) {
            return Quantile {
                time: number::rounded_to(time, digits),
                error: None,
            };
        }
    }
    let shown = number::rounded_to(time, number::digits_within(time, error));
    Quantile {
        time: shown,
        error: Some(number::rounded_up(error + (shown - time).abs())),
    }
}
