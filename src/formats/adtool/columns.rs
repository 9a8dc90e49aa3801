//! Which of ADTool's domains holds an attribute. ADTool is shown an attribute only if it then gives the value that
//! atl does.

use super::TreeKind;
use super::class::{LMH, LMHE};
use super::structure::Structure;
use crate::domain::Operator::{Max, Min, Product, Sum};
use crate::domain::{BUILT_IN, Carrier, Datum, Domain, Operator, Purpose};
use crate::model::{AttributeId, Kind, Model, NodeId};

/// An attribute that is exported.
pub(super) struct Column {
    pub attribute: AttributeId,
    pub holder: Holder,
}

pub(super) enum Holder {
    /// One of ADTool's classes, with its bound if it has one.
    Predefined {
        package: &'static str,
        class: &'static str,
        range: Option<f64>,
    },
    /// One of ADTool's custom domains, with the name and text of each field that defines it.
    Custom {
        class: &'static str,
        fields: Vec<(&'static str, &'static str)>,
    },
    /// `<?atl ...?>` instructions, which ADTool does not see, and why it must not.
    Instructions {
        domain: &'static str,
        reason: &'static str,
    },
}

impl Column {
    /// None if the attribute's domain is one that ADTool has nothing like.
    pub fn new(
        model: &Model,
        attribute: AttributeId,
        steps: &[NodeId],
        structure: &Structure,
    ) -> Option<Column> {
        let domain = &*model.attributes[attribute].domain;
        let name = match domain.purpose {
            Purpose::Metric => domain_name(domain)?,
            Purpose::Price => "defence_cost",
            Purpose::Scale => return None,
        };
        let hidden = |reason| Holder::Instructions {
            domain: name,
            reason,
        };
        let values = finite_values(model, attribute, steps);
        let holder = if domain.purpose == Purpose::Price {
            hidden("it is the defender's")
        } else if let Some(reason) = structure.discrepancy(domain) {
            hidden(reason)
        } else if let Some(predefined) = predefined(name, &values, structure) {
            predefined
        } else if let Some(custom) = custom(domain, structure) {
            custom
        } else {
            hidden("ADTool has no such domain for this kind of tree")
        };
        Some(Column { attribute, holder })
    }

    /// Whether the node's value would be what a defence costs, and not whether it holds.
    pub fn is_price(&self, model: &Model, node: NodeId) -> bool {
        let carrier = &model.attributes[self.attribute].domain.carrier;
        model.kind(node) == Kind::Defence
            && !matches!(carrier, Carrier::Probability | Carrier::Bool)
    }
}

fn finite_values(model: &Model, attribute: AttributeId, steps: &[NodeId]) -> Vec<f64> {
    let mut values = Vec::new();
    for &step in steps {
        if let Some(value) = model.value(attribute, step).and_then(Datum::number)
            && value.is_finite()
        {
            values.push(value);
        }
    }
    values
}

/// The built-in domain, or ADTool's class of levels, that computes the same.
fn domain_name(domain: &Domain) -> Option<&'static str> {
    match (&domain.carrier, &domain.or, &domain.and, &domain.sand) {
        (Carrier::Duration, ..) => None,
        (Carrier::Levels(levels), Min, Max, Max) if are_levels(levels, LMH) => Some("DiffLMH"),
        (Carrier::Levels(levels), Min, Max, Max) if are_levels(levels, LMHE) => Some("DiffLMHE"),
        _ => built_in_like(domain),
    }
}

/// Whether `levels` are ADTool's, with or without its last one, which is infinite.
fn are_levels(levels: &[String], adtools: &[&str]) -> bool {
    levels == adtools || *levels == adtools[..adtools.len() - 1]
}

/// Of several that compute the same, the one with the domain's own name, or else the first.
fn built_in_like(domain: &Domain) -> Option<&'static str> {
    let mut found = None;
    for built_in in &BUILT_IN {
        let is_alike = built_in.carrier == domain.carrier
            && built_in.or == domain.or
            && built_in.and == domain.and
            && built_in.sand == domain.sand;
        if is_alike && (found.is_none() || built_in.name == domain.name) {
            found = Some(built_in.name);
        }
    }
    found
}

fn predefined(domain: &'static str, values: &[f64], structure: &Structure) -> Option<Holder> {
    // ADTool cannot open a `sandtree` with any other of its predefined domains.
    if structure.tree_kind() == TreeKind::Sandtree {
        return (domain == "min_time").then_some(Holder::Predefined {
            package: "sandpredefined",
            class: "MinTime",
            range: None,
        });
    }
    let mut range = None;
    let class = match domain {
        "min_cost" => "MinCost",
        "min_time" => "MinTimePar",
        "min_time_sequential" => "MinTimeSeq",
        "min_skill" => {
            range = Some(skill_range(values)?);
            "MinSkill"
        }
        // In PowerCons a defence stops nothing.
        "max_damage" if !structure.has_defences => "PowerCons",
        "max_probability" => "ProbSucc",
        "feasible" => "SatScenario",
        "DiffLMH" | "DiffLMHE" => domain,
        _ => return None,
    };
    Some(Holder::Predefined {
        package: "adtpredefined",
        class,
        range,
    })
}

/// The bound that holds all `values`; none unless they are whole numbers of 32 bits.
fn skill_range(values: &[f64]) -> Option<f64> {
    let mut largest = 1.0_f64;
    for &value in values {
        if value.fract() != 0.0 || value >= 2e9 {
            return None;
        }
        largest = largest.max(value);
    }
    Some(largest)
}

/// An operator of `domain` as an expression of ADTool's.
fn rule(domain: &Domain, operator: &Operator) -> Option<&'static str> {
    match (&domain.carrier, operator) {
        (Carrier::Bool, Min) => Some("x and y"),
        (Carrier::Bool, Max) => Some("x or y"),
        (_, Min) => Some("min(x,y)"),
        (_, Max) => Some("max(x,y)"),
        (_, Sum) => Some("x+y"),
        (_, Product) => Some("x*y"),
        _ => None,
    }
}

fn custom(domain: &Domain, structure: &Structure) -> Option<Holder> {
    let is_bool = domain.carrier == Carrier::Bool;
    if !is_bool && domain.carrier.size().is_some() {
        return None;
    }
    let or = rule(domain, &domain.or)?;
    let and = rule(domain, &domain.and)?;
    let sand = rule(domain, &domain.sand)?;
    let default = match domain.or {
        _ if is_bool => "false",
        Min => "Infinity",
        _ => "0",
    };
    if structure.tree_kind() == TreeKind::Sandtree {
        let class = if is_bool {
            "SandBoolDomain"
        } else {
            "SandRealDomain"
        };
        let fields = vec![
            ("or", or),
            ("and", and),
            ("sand", sand),
            ("defaultValue", default),
        ];
        return Some(Holder::Custom { class, fields });
    }
    // A defence has the value of no attack at all, which `and` must hand on. `max` would not.
    if structure.has_defences && domain.or == domain.and {
        return None;
    }
    let no_attack = match domain.or {
        Min => "Infinity",
        _ => "-Infinity",
    };
    let fields = vec![
        ("op", or),
        ("oo", and),
        ("ap", and),
        ("ao", or),
        ("cp", and),
        ("co", or),
        ("opponentDefault", no_attack),
        ("proponentDefault", default),
        ("oppModifiable", "false"),
        ("proModifiable", "true"),
    ];
    let class = "AdtRealDomain";
    Some(Holder::Custom { class, fields })
}
