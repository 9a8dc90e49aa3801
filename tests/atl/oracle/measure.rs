//! What attacks are ranked or limited by: plain attributes, and derived attributes of every kind.

use super::{ATTRIBUTES, Attribute, Kind, Or, Scenario, Set, close, members};

#[derive(Clone, Copy)]
pub struct Measure {
    pub name: &'static str,
    /// What follows the name in the declaration of a derived attribute.
    pub definition: Option<&'static str>,
    pub or: Or,
    /// Names among the [`ATTRIBUTES`], or `steps`.
    parts: &'static [&'static str],
    formula: fn(&[f64]) -> f64,
    /// The points of each level, if the number is shown as one.
    scale: Option<[f64; 3]>,
}

/// The scales have the levels `l0`, `l1` and `l2`.
pub const SCALES: &str = "
domain level: levels(l0 = 0, l1 = 3, l2 = 8) { or = min, and = max }
domain tiers: levels(l0 = 2, l1 = 7, l2 = 14)
domain eases: levels(l0 = 15, l1 = 8, l2 = 0)
domain appeals: levels(l0 = 0, l1 = 2, l2 = 6)
";

fn points(level: f64) -> f64 {
    [0.0, 3.0, 8.0][level as usize]
}

fn quotient(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x / y }
}

fn difference(x: f64, y: f64) -> f64 {
    if close(x, y) { 0.0 } else { x - y }
}

const fn plain(parts: &'static [&'static str], or: Or) -> Measure {
    Measure {
        name: parts[0],
        definition: None,
        or,
        parts,
        formula: |x| x[0],
        scale: None,
    }
}

const fn derived(
    name: &'static str,
    definition: &'static str,
    or: Or,
    parts: &'static [&'static str],
    formula: fn(&[f64]) -> f64,
) -> Measure {
    Measure {
        name,
        definition: Some(definition),
        or,
        parts,
        formula,
        scale: None,
    }
}

const fn on_scale(scale: [f64; 3], measure: Measure) -> Measure {
    Measure {
        scale: Some(scale),
        ..measure
    }
}

#[rustfmt::skip]
pub static MEASURES: [Measure; 22] = [
    plain(&["cost"], Or::Lower),
    plain(&["prob"], Or::Higher),
    plain(&["time"], Or::Lower),
    plain(&["skill"], Or::Lower),
    plain(&["damage"], Or::Higher),
    plain(&["works"], Or::Higher),
    plain(&["level"], Or::Lower),
    plain(&["stealth"], Or::Higher),
    plain(&["steps"], Or::Lower),
    derived("potential", "= skill + level", Or::Lower, &["skill", "level"], |x| x[0] + points(x[1])),
    derived("stake", "= cost / prob", Or::Lower, &["cost", "prob"], |x| quotient(x[0], x[1])),
    derived("net", "= damage - cost", Or::Higher, &["damage", "cost"], |x| difference(x[0], x[1])),
    derived("toll", "= cost - 16 * prob", Or::Lower, &["cost", "prob"], |x| difference(x[0], 16.0 * x[1])),
    derived("haul", "= prob * damage", Or::Higher, &["prob", "damage"], |x| x[0] * x[1]),
    derived("delay", "= 2 * time + cost", Or::Lower, &["time", "cost"], |x| 2.0 * x[0] + x[1]),
    derived("pace", "= damage / time", Or::Higher, &["damage", "time"], |x| quotient(x[0], x[1])),
    derived("quiet", "= min(prob, stealth)", Or::Higher, &["prob", "stealth"], |x| x[0].min(x[1])),
    derived("hurdle", "= max(potential, 3 * steps)", Or::Lower, &["skill", "level", "steps"], |x| (x[0] + points(x[1])).max(3.0 * x[2])),
    derived("gain", "= 20 * prob - time", Or::Higher, &["prob", "time"], |x| difference(20.0 * x[0], x[1])),
    on_scale([2.0, 7.0, 14.0], derived("tier", ": tiers = skill + time", Or::Lower, &["skill", "time"], |x| x[0] + x[1])),
    on_scale([15.0, 8.0, 0.0], derived("ease", ": eases = potential", Or::Lower, &["skill", "level"], |x| x[0] + points(x[1]))),
    on_scale([0.0, 2.0, 6.0], derived("appeal", ": appeals = haul - 1", Or::Higher, &["prob", "damage"], |x| difference(x[0] * x[1], 1.0))),
];

impl Measure {
    /// The plain attribute at this position in [`ATTRIBUTES`].
    pub fn of(attribute: usize) -> Measure {
        let attribute = &ATTRIBUTES[attribute];
        plain(std::slice::from_ref(&attribute.name), attribute.or)
    }

    pub fn named(name: &str) -> &'static Measure {
        MEASURES
            .iter()
            .find(|measure| measure.name == name)
            .unwrap()
    }

    /// The positions in [`ATTRIBUTES`] of what it is computed from.
    pub fn attributes(&self) -> impl Iterator<Item = usize> {
        let declared = self.parts.iter().filter(|&&part| part != "steps");
        declared.map(|part| Attribute::index(part))
    }

    /// What an answer must show beside it.
    pub fn factors(&self) -> Vec<&'static Measure> {
        let Some(definition) = self.definition else {
            return Vec::new();
        };
        let mut factors = Vec::new();
        for word in definition.split(|character: char| !character.is_alphabetic()) {
            if let Some(factor) = MEASURES.iter().find(|measure| measure.name == word) {
                factors.push(factor);
                factors.extend(factor.factors());
            }
        }
        factors
    }

    /// An attack's number as it is shown.
    pub fn value(&self, scenario: &Scenario, attack: Set) -> Option<f64> {
        Some(self.shown(self.number(scenario, attack)?))
    }

    /// `None` for the empty attack in a domain without a neutral element.
    pub fn number(&self, scenario: &Scenario, attack: Set) -> Option<f64> {
        let mut values = Vec::new();
        for &part in self.parts {
            values.push(if part == "steps" {
                members(scenario.sample.of_kind(attack, Kind::Step)).count() as f64
            } else {
                scenario.value(Attribute::index(part), attack)?
            });
        }
        Some((self.formula)(&values))
    }

    /// A number that is lower the better `number` is for the attacker.
    pub fn rank(&self, number: f64) -> f64 {
        if self.or == Or::Lower {
            number
        } else {
            -number
        }
    }

    /// The number itself, or the position of its level.
    pub fn shown(&self, number: f64) -> f64 {
        let Some(scale) = self.scale else {
            return number;
        };
        let mut levels = [0, 1, 2];
        levels.sort_by(|&a, &b| scale[a].total_cmp(&scale[b]));
        let mut shown = levels[0];
        for level in levels {
            if scale[level] < number || close(scale[level], number) {
                shown = level;
            }
        }
        shown as f64
    }

    pub fn has_levels(&self) -> bool {
        self.scale.is_some() || self.name == "level"
    }

    /// Whether a greater value, or a later level, is better for the attacker.
    pub fn is_shown_rising(&self) -> bool {
        let are_points_falling = self.scale.is_some_and(|scale| scale[0] > scale[1]);
        (self.or == Or::Higher) != are_points_falling
    }

    pub fn write(&self, shown: f64) -> String {
        match self.name {
            _ if self.has_levels() => format!("l{shown}"),
            "works" | "parity" => ATTRIBUTES[Attribute::index(self.name)].write(shown),
            _ => shown.to_string(),
        }
    }
}
