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
    parameters: FxHashMap<usize, Quantity>,
    /// The first place where the mission time was assumed, and the first where a mean stood for a distribution.
    pub mission_time: Option<Place>,
    pub deviate: Option<Place>,
}

/// A number, and the length in hours of the unit of time that it is given in, if the file says.
#[derive(Clone, Copy)]
struct Quantity {
    value: f64,
    hours: Option<f64>,
}

fn unit_of_time(element: Element) -> Option<f64> {
    match &*element.attribute("unit")?.to_lowercase() {
        "hours" | "hours-1" => Some(1.0),
        "years" | "years-1" => Some(8760.0),
        "fit" => Some(1e9),
        _ => None,
    }
}

/// An event's probability, and its rate per hour if it is exponential.
pub(super) type Chance = (f64, Option<f64>);

impl<'a> Calculator<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Calculator<'a> {
        Calculator { definitions, parameters: FxHashMap::default(), mission_time: None, deviate: None }
    }

    /// `owner` is the definition that `expression` stands in.
    pub fn chance(&mut self, expression: Element<'a>, owner: usize) -> Result<Chance, Diagnostic> {
        let probability = self.value(expression, owner, 0)?.value;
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
        let rate = match expression.children().collect::<Vec<Element>>()[..] {
            [rate, time] if expression.is("exponential") => {
                let (rate, time) = (self.value(rate, owner, 0)?, self.value(time, owner, 0)?);
                Some(rate.value / rate.hours.or(time.hours).unwrap_or(1.0))
            }
            _ => None,
        };
        Ok((probability + 0.0, rate))
    }

    fn value(&mut self, expression: Element<'a>, owner: usize, depth: usize) -> Result<Quantity, Diagnostic> {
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
            .collect::<Result<Vec<Quantity>, _>>()?;
        if name.ends_with("-deviate") {
            self.deviate.get_or_insert_with(|| expression.place());
        }
        let hours = arguments.iter().find_map(|argument| argument.hours);
        match (&*name, &arguments[..]) {
            ("float" | "int" | "bool", []) => {
                let text = expression.attribute("value").unwrap_or_default();
                let number = text.parse().ok().or(text.to_lowercase().parse::<bool>().ok().map(f64::from));
                let value = number.filter(|number: &f64| number.is_finite()).ok_or_else(|| {
                    let label = "expected a number, written with a decimal point";
                    problem(Code::BadValue, format!("{} is not a number", quoted(text)), label)
                })?;
                Ok(Quantity { value, hours: None })
            }
            ("parameter", []) => self.parameter(expression, owner, depth),
            ("system-mission-time" | "mission-time", []) => {
                self.mission_time.get_or_insert_with(|| expression.place());
                let hours = unit_of_time(expression).unwrap_or(1.0);
                Ok(Quantity { value: MISSION_TIME / hours, hours: Some(hours) })
            }
            ("exponential", &[rate, time]) if rate.value >= 0.0 && time.value >= 0.0 => {
                let conversion = time.hours.zip(rate.hours).map_or(1.0, |(time, rate)| time / rate);
                Ok(Quantity { value: -(-rate.value * time.value * conversion).exp_m1(), hours: None })
            }
            _ if arguments.iter().any(|argument| argument.hours.is_some() && argument.hours != hours) => Err(problem(
                Code::Unsupported,
                format!("this {} mixes units of time", quoted(expression.name())),
                "give its arguments in one unit",
            )),
            _ => {
                let numbers: Vec<f64> = arguments.iter().map(|argument| argument.value).collect();
                let value = apply(&name, &numbers).ok_or_else(|| {
                    let message = format!("atl cannot evaluate this {}", quoted(expression.name()));
                    problem(Code::Unsupported, message, "give the probability as a `float` or an `exponential`")
                })?;
                Ok(Quantity { value, hours })
            }
        }
    }

    fn parameter(&mut self, reference: Element<'a>, owner: usize, depth: usize) -> Result<Quantity, Diagnostic> {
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
        let value = Quantity { hours: unit_of_time(definition.element).or(value.hours), ..value };
        self.parameters.insert(parameter, value);
        Ok(value)
    }
}

/// The value of an operator whose arguments are in one unit of time.
fn apply(operator: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (operator, arguments) {
        ("weibull", &[scale, shape, delay, time]) => -(-((time - delay).max(0.0) / scale).powf(shape)).exp_m1(),
        ("glm", &[on_demand, failure, repair, time]) => {
            let both = failure + repair;
            (failure - (failure - on_demand * both) * (-both * time).exp()) / both
        }
        ("periodic-test", &[rate, interval, first, time]) => {
            let since_test = if time > first { (time - first) % interval } else { time };
            -(-rate * if since_test == 0.0 && time > first { interval } else { since_test }).exp_m1()
        }
        ("neg", &[value]) => -value,
        ("exp", &[value]) => value.exp(),
        ("log", &[value]) => value.ln(),
        ("pow", &[base, exponent]) => base.powf(exponent),
        ("add", terms) => terms.iter().sum(),
        ("mul", factors) => factors.iter().product(),
        ("sub", [first, rest @ ..]) => first - rest.iter().sum::<f64>(),
        ("div", [first, rest @ ..]) => first / rest.iter().product::<f64>(),
        ("min", values) => values.iter().copied().min_by(f64::total_cmp)?,
        ("max", values) => values.iter().copied().max_by(f64::total_cmp)?,
        ("mean", values) => values.iter().sum::<f64>() / values.len() as f64,
        ("uniform-deviate", &[low, high]) => low.midpoint(high),
        ("normal-deviate", &[mean, _]) | ("lognormal-deviate", &[mean, _, _]) => mean,
        ("lognormal-deviate", &[mu, sigma]) => (mu + sigma * sigma / 2.0).exp(),
        ("gamma-deviate", &[shape, scale]) => shape * scale,
        ("beta-deviate", &[alpha, beta]) => alpha / (alpha + beta),
        _ => return None,
    })
}
