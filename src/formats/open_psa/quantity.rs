//! The value of an expression, with its unit of time and the way in which it depends on the mission time.

use super::MISSION_TIME;
use crate::formats::xml::Element;

#[derive(Clone, Copy)]
pub(super) struct Quantity {
    /// At the mission time.
    pub value: f64,
    pub unit: Unit,
    pub growth: Growth,
}

/// A unit of time or of rate, by its length in hours.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Unknown,
    Declared(f64),
    /// Computed from a value in this unit, perhaps by the file's own conversion to another.
    Formerly(f64),
}

/// How a value depends on the mission time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Growth {
    Constant,
    Proportional,
    Exponential { rate: f64 },
    Weibull { shape: f64, scale: f64 },
    Other,
}

impl Quantity {
    pub fn plain(value: f64) -> Quantity {
        Quantity {
            value,
            unit: Unit::Unknown,
            growth: Growth::Constant,
        }
    }

    pub fn is_constant(&self) -> bool {
        self.growth == Growth::Constant
    }
}

pub(super) fn has_several_units(quantities: &[Quantity]) -> bool {
    let mut units = quantities
        .iter()
        .filter_map(|quantity| quantity.unit.hours());
    let Some(first) = units.next() else {
        return false;
    };
    units.any(|other| other != first)
}

impl Unit {
    /// The unit that an element declares.
    pub fn of(element: Element) -> Option<Unit> {
        match element.attribute("unit")?.to_lowercase().as_str() {
            "hours" | "hours-1" => Some(Unit::Declared(1.0)),
            "years" | "years-1" => Some(Unit::Declared(8760.0)),
            "fit" => Some(Unit::Declared(1e9)),
            _ => None,
        }
    }

    pub fn hours(self) -> Option<f64> {
        match self {
            Unit::Unknown => None,
            Unit::Declared(hours) | Unit::Formerly(hours) => Some(hours),
        }
    }

    /// The unit of an operator's result. Only one that cannot be a conversion keeps its arguments' unit.
    pub fn of_result(operator: &str, arguments: &[Quantity]) -> Unit {
        let Some(hours) = arguments.iter().find_map(|argument| argument.unit.hours()) else {
            return Unit::Unknown;
        };
        let keeps_unit = match operator {
            "weibull" | "glm" | "periodic-test" => return Unit::Unknown,
            "eq" | "df" | "lt" | "gt" | "leq" | "geq" => return Unit::Unknown,
            "add" | "sub" | "min" | "max" | "mean" | "abs" | "histogram" => true,
            "uniform-deviate" | "normal-deviate" | "lognormal-deviate" => true,
            _ => false,
        };
        let is_computed = |argument: &Quantity| matches!(argument.unit, Unit::Formerly(_));
        if keeps_unit && !arguments.iter().any(is_computed) {
            Unit::Declared(hours)
        } else {
            Unit::Formerly(hours)
        }
    }
}

impl Growth {
    /// The growth of an operator's result.
    pub fn of_result(operator: &str, arguments: &[Quantity]) -> Growth {
        let mut varying = arguments.iter().filter(|argument| !argument.is_constant());
        let Some(first) = varying.next() else {
            return Growth::Constant;
        };
        if first.growth != Growth::Proportional || varying.next().is_some() {
            return Growth::Other;
        }
        match (operator, arguments) {
            ("mul", _) => Growth::Proportional,
            ("div", [dividend, ..]) if !dividend.is_constant() => Growth::Proportional,
            ("weibull", [scale, shape, delay, time])
                if delay.value == 0.0 && !time.is_constant() =>
            {
                let scale_in_hours = scale.value * (MISSION_TIME / time.value);
                Growth::weibull(shape.value, scale_in_hours)
            }
            _ => Growth::Other,
        }
    }

    fn weibull(shape: f64, scale: f64) -> Growth {
        let is_valid = |parameter: f64| parameter > 0.0 && parameter.is_finite();
        if is_valid(shape) && is_valid(scale) {
            Growth::Weibull { shape, scale }
        } else {
            Growth::Other
        }
    }
}
