//! Evaluates the expressions that give basic events their probabilities.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::MISSION_TIME;
use super::definitions::{DefinitionId, Definitions};
use super::operators::{apply, happened};
use super::quantity::{Growth, Quantity, Unit, has_several_units};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::domain::Distribution;
use crate::formats::draft::Value;
use crate::formats::xml::Element;

/// How deep expressions and parameters may nest. A cycle of parameters ends here too.
const DEEPEST: usize = 100;

pub(super) struct Chance {
    /// At the mission time.
    pub probability: f64,
    /// The duration, in hours, that gives the probability at every time; none if there is no such thing.
    pub duration: Option<Value>,
}

/// What the reader should know about how the numbers were reached.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Assumption {
    MissionTime,
    Mean,
    Converted,
    NotConverted,
}

impl Assumption {
    fn warning(self, place: Place) -> Diagnostic {
        let warning = |message: &str| Diagnostic::warning(Code::Conversion, message);
        match self {
            Assumption::MissionTime => {
                let message =
                    format!("the mission time is taken to be {MISSION_TIME} hours, for `prob`");
                warning(&message)
                    .at(place, "the file does not say how long this is")
                    .with_help("for another time, ask `probability(duration) at HOURS`")
            }
            Assumption::Mean => {
                warning("uncertain values are read as their means").at(place, "the first of them")
            }
            Assumption::Converted => {
                warning("a rate and a time in different units are converted to the same unit")
                    .at(place, "the first place")
                    .with_note("SCRAM never converts, so its number differs")
            }
            Assumption::NotConverted => {
                warning("a value that is computed from another unit of time is not converted")
                    .at(place, "the first place")
                    .with_note(
                        "like SCRAM, atl assumes that the expression converts the unit itself",
                    )
            }
        }
    }
}

pub(super) struct Calculator<'a> {
    definitions: &'a Definitions<'a>,
    parameters: FxHashMap<DefinitionId, Quantity>,
    /// Each with the first place where it was made.
    assumptions: BTreeMap<Assumption, Place>,
    /// Whether the file has any time to failure.
    pub has_lifetimes: bool,
}

impl<'a> Calculator<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Calculator<'a> {
        Calculator {
            definitions,
            parameters: FxHashMap::default(),
            assumptions: BTreeMap::new(),
            has_lifetimes: false,
        }
    }

    /// `owner` is the definition that `expression` stands in.
    pub fn chance(
        &mut self,
        expression: Element<'a>,
        owner: DefinitionId,
    ) -> Result<Chance, Diagnostic> {
        let Quantity { value, growth, .. } = self.evaluate(expression, owner, 0)?;
        if !(0.0..=1.0).contains(&value) {
            let problem =
                Diagnostic::error(Code::BadValue, format!("{value} is not a probability"));
            return Err(problem.at(expression.place(), "expected a number from 0 to 1"));
        }
        // Adding zero turns -0 into 0.
        let probability = value + 0.0;
        Ok(Chance {
            probability,
            duration: duration(growth, probability),
        })
    }

    pub fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.assumptions
            .into_iter()
            .map(|(assumption, place)| assumption.warning(place))
    }

    fn assume(&mut self, assumption: Assumption, expression: Element) {
        self.assumptions
            .entry(assumption)
            .or_insert_with(|| expression.place());
    }

    fn evaluate(
        &mut self,
        expression: Element<'a>,
        owner: DefinitionId,
        depth: usize,
    ) -> Result<Quantity, Diagnostic> {
        if depth >= DEEPEST {
            let message =
                format!("this expression refers to itself, or is nested more than {DEEPEST} deep");
            let problem = Diagnostic::error(Code::BadValue, message);
            return Err(problem.at(expression.place(), "gave up here"));
        }
        let arguments = self.arguments(expression, owner, depth)?;
        let name = expression.name().to_lowercase();
        if name.ends_with("-deviate") || name == "histogram" {
            self.assume(Assumption::Mean, expression);
        }
        match (name.as_str(), &arguments[..]) {
            ("float" | "int" | "bool", []) => literal(expression),
            ("parameter", []) => self.parameter(expression, owner, depth),
            ("system-mission-time" | "mission-time", []) => Ok(self.mission_time(expression)),
            ("exponential", &[rate, time]) if rate.value >= 0.0 && time.value >= 0.0 => {
                Ok(self.exponential(expression, rate, time))
            }
            ("ite" | "switch", [cases @ .., otherwise]) if cases.len() % 2 == 0 => {
                Ok(choose(cases, *otherwise))
            }
            _ => self.operation(expression, &name, &arguments),
        }
    }

    /// The parts of a histogram's `bin` and of a switch's `case` are arguments in their own right.
    fn arguments(
        &mut self,
        expression: Element<'a>,
        owner: DefinitionId,
        depth: usize,
    ) -> Result<Vec<Quantity>, Diagnostic> {
        let mut arguments = Vec::new();
        for child in expression.children() {
            if child.is_one_of(&["bin", "case"]) {
                for part in child.children() {
                    arguments.push(self.evaluate(part, owner, depth + 1)?);
                }
            } else {
                arguments.push(self.evaluate(child, owner, depth + 1)?);
            }
        }
        Ok(arguments)
    }

    fn parameter(
        &mut self,
        reference: Element<'a>,
        owner: DefinitionId,
        depth: usize,
    ) -> Result<Quantity, Diagnostic> {
        let Some(parameter) = self.definitions.resolve(reference, owner) else {
            return Err(self.definitions.unknown(reference));
        };
        if let Some(&known) = self.parameters.get(&parameter) {
            return Ok(known);
        }
        let definition = &self.definitions.all[parameter];
        let Some(body) = definition.body() else {
            let problem = Diagnostic::error(Code::BadValue, "this parameter has no value");
            return Err(problem.at(definition.element.place(), "it is empty"));
        };
        let mut quantity = self.evaluate(body, parameter, depth + 1)?;
        if let Some(unit) = Unit::of(definition.element) {
            quantity.unit = unit;
        }
        self.parameters.insert(parameter, quantity);
        Ok(quantity)
    }

    fn mission_time(&mut self, expression: Element) -> Quantity {
        self.assume(Assumption::MissionTime, expression);
        let hours = Unit::of(expression).and_then(Unit::hours).unwrap_or(1.0);
        Quantity {
            value: MISSION_TIME / hours,
            unit: Unit::Declared(hours),
            growth: Growth::Proportional,
        }
    }

    fn exponential(&mut self, expression: Element, rate: Quantity, time: Quantity) -> Quantity {
        self.has_lifetimes = true;
        let conversion = match (rate.unit, time.unit) {
            (Unit::Declared(per), Unit::Declared(length)) => length / per,
            _ => 1.0,
        };
        if conversion != 1.0 {
            self.assume(Assumption::Converted, expression);
        } else if has_several_units(&[rate, time]) {
            self.assume(Assumption::NotConverted, expression);
        }
        let exposure = time.value * conversion;
        let growth = match (rate.growth, time.growth) {
            (Growth::Constant, Growth::Constant) => Growth::Constant,
            (Growth::Constant, Growth::Proportional) => Growth::Exponential {
                rate: rate.value * (exposure / MISSION_TIME),
            },
            _ => Growth::Other,
        };
        Quantity {
            value: happened(rate.value, exposure),
            unit: Unit::Unknown,
            growth,
        }
    }

    fn operation(
        &mut self,
        expression: Element,
        operator: &str,
        arguments: &[Quantity],
    ) -> Result<Quantity, Diagnostic> {
        let unsupported = |message: String, label: &str| {
            Diagnostic::error(Code::Unsupported, message).at(expression.place(), label)
        };
        let numbers: Vec<f64> = arguments.iter().map(|argument| argument.value).collect();
        let Some(value) = apply(operator, &numbers) else {
            let message = format!("atl cannot evaluate this {}", quoted(expression.name()));
            let label = "give the probability as a `float` or an `exponential`";
            return Err(unsupported(message, label));
        };
        if has_several_units(arguments) {
            let mut declared = arguments.to_vec();
            declared.retain(|argument| matches!(argument.unit, Unit::Declared(_)));
            if has_several_units(&declared) && !matches!(operator, "mul" | "div") {
                let message = format!("this {} mixes units of time", quoted(expression.name()));
                return Err(unsupported(message, "give its arguments in one unit"));
            }
            self.assume(Assumption::NotConverted, expression);
        }
        let growth = Growth::of_result(operator, arguments);
        if let Growth::Weibull { .. } = growth {
            self.has_lifetimes = true;
        }
        let unit = Unit::of_result(operator, arguments);
        Ok(Quantity {
            value,
            unit,
            growth,
        })
    }
}

fn duration(growth: Growth, probability: f64) -> Option<Value> {
    let distribution = match growth {
        Growth::Constant => return Some(Value::Chance(probability)),
        Growth::Exponential { rate: 0.0 } => Distribution::Fixed(f64::INFINITY),
        Growth::Exponential { rate } if rate.is_infinite() => Distribution::Fixed(0.0),
        Growth::Exponential { rate } => Distribution::Exponential { rate },
        Growth::Weibull { shape, scale } => Distribution::Weibull { shape, scale },
        Growth::Proportional | Growth::Other => return None,
    };
    Some(Value::Time(distribution))
}

fn literal(expression: Element) -> Result<Quantity, Diagnostic> {
    let text = expression.attribute("value").unwrap_or_default();
    if let Ok(number) = text.parse::<f64>()
        && number.is_finite()
    {
        return Ok(Quantity::plain(number));
    }
    if let Ok(truth) = text.to_lowercase().parse::<bool>() {
        return Ok(Quantity::plain(truth.into()));
    }
    let message = format!("{} is not a number", quoted(text));
    let label = "expected a number, written with a decimal point";
    Err(Diagnostic::error(Code::BadValue, message).at(expression.place(), label))
}

/// The value after the first condition in `cases` that holds.
fn choose(cases: &[Quantity], otherwise: Quantity) -> Quantity {
    let mut chosen = otherwise;
    let mut depends_on_time = false;
    let (pairs, _) = cases.as_chunks();
    for &[condition, value] in pairs {
        depends_on_time |= !condition.is_constant();
        if condition.value != 0.0 {
            chosen = value;
            break;
        }
    }
    if depends_on_time {
        chosen.growth = Growth::Other;
    }
    chosen
}
