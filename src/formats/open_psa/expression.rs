//! The probabilities of basic events.

use rustc_hash::FxHashMap;

use super::MISSION_TIME;
use super::definitions::Definitions;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::formats::xml::Element;

/// How deep expressions and parameters may nest. A cycle of parameters ends here too.
const DEEPEST: usize = 100;

pub(super) struct Calculator<'a> {
    definitions: &'a Definitions<'a>,
    parameters: FxHashMap<usize, f64>,
    /// The first place where the mission time was assumed, and the first where a mean stood for a distribution.
    pub mission_time: Option<Place>,
    pub deviate: Option<Place>,
}

/// An event's probability, and its rate if it is exponential.
pub(super) type Chance = (f64, Option<f64>);

impl<'a> Calculator<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Calculator<'a> {
        Calculator { definitions, parameters: FxHashMap::default(), mission_time: None, deviate: None }
    }

    /// `owner` is the definition that `expression` stands in.
    pub fn chance(&mut self, expression: Element<'a>, owner: usize) -> Result<Chance, Diagnostic> {
        let probability = self.value(expression, owner, 0)?;
        if !(0.0..=1.0).contains(&probability) {
            return Err(Diagnostic::error(Code::BadValue, format!("{probability} is not a probability"))
                .at(expression.place(), "expected a number from 0 to 1"));
        }
        // The value above was reached through these same parameters, so the chain ends.
        let (mut expression, mut owner) = (expression, owner);
        while let Some(parameter) = self.definitions.resolve(expression, owner).filter(|_| expression.is("parameter")) {
            (expression, owner) =
                (self.definitions.all[parameter].body().unwrap_or(self.definitions.all[parameter].element), parameter);
        }
        let rate =
            expression.children().next().filter(|_| expression.is("exponential") && expression.children().count() == 2);
        Ok((probability + 0.0, rate.map(|rate| self.value(rate, owner, 0)).transpose()?))
    }

    fn value(&mut self, expression: Element<'a>, owner: usize, depth: usize) -> Result<f64, Diagnostic> {
        let problem =
            |code: Code, message: String, label: &str| Diagnostic::error(code, message).at(expression.place(), label);
        if depth >= DEEPEST {
            return Err(problem(
                Code::BadValue,
                format!("this expression refers to itself, or is nested more than {DEEPEST} deep"),
                "gave up here",
            ));
        }
        let name = expression.name().to_lowercase();
        let arguments = expression
            .children()
            .map(|argument| self.value(argument, owner, depth + 1))
            .collect::<Result<Vec<f64>, _>>()?;
        if name.ends_with("-deviate") {
            self.deviate.get_or_insert_with(|| expression.place());
        }
        Ok(match (&*name, &arguments[..]) {
            ("float" | "int" | "bool", []) => {
                let text = expression.attribute("value").unwrap_or_default();
                let number = text
                    .parse()
                    .ok()
                    .or(text.to_lowercase().parse::<bool>().ok().map(f64::from))
                    .filter(|number: &f64| number.is_finite());
                number.ok_or_else(|| {
                    problem(
                        Code::BadValue,
                        format!("{} is not a number", quoted(text)),
                        "expected a number, written with a decimal point",
                    )
                })?
            }
            ("parameter", []) => self.parameter(expression, owner, depth)?,
            ("system-mission-time" | "mission-time", []) => {
                self.mission_time.get_or_insert_with(|| expression.place());
                MISSION_TIME
            }
            ("exponential", &[rate, time]) if rate >= 0.0 && time >= 0.0 => -(-rate * time).exp_m1(),
            ("weibull", &[scale, shape, delay, time]) => -(-((time - delay).max(0.0) / scale).powf(shape)).exp_m1(),
            ("neg", &[value]) => -value,
            ("add", terms) => terms.iter().sum(),
            ("mul", factors) => factors.iter().product(),
            ("sub", [first, rest @ ..]) => first - rest.iter().sum::<f64>(),
            ("div", [first, rest @ ..]) => first / rest.iter().product::<f64>(),
            ("uniform-deviate", &[low, high]) => low.midpoint(high),
            ("normal-deviate", &[mean, _]) | ("lognormal-deviate", &[mean, _, _]) => mean,
            ("lognormal-deviate", &[mu, sigma]) => (mu + sigma * sigma / 2.0).exp(),
            ("gamma-deviate", &[shape, scale]) => shape * scale,
            ("beta-deviate", &[alpha, beta]) => alpha / (alpha + beta),
            _ => {
                return Err(problem(
                    Code::Unsupported,
                    format!("atl cannot evaluate this {}", quoted(expression.name())),
                    "give the probability as a `float` or an `exponential`",
                ));
            }
        })
    }

    fn parameter(&mut self, reference: Element<'a>, owner: usize, depth: usize) -> Result<f64, Diagnostic> {
        let parameter =
            self.definitions.resolve(reference, owner).ok_or_else(|| self.definitions.unknown(reference))?;
        if let Some(&known) = self.parameters.get(&parameter) {
            return Ok(known);
        }
        let definition = &self.definitions.all[parameter];
        let body = definition.body().ok_or_else(|| {
            Diagnostic::error(Code::BadValue, "this parameter has no value")
                .at(definition.element.place(), "it is empty")
        })?;
        let value = self.value(body, parameter, depth + 1)?;
        self.parameters.insert(parameter, value);
        Ok(value)
    }
}
