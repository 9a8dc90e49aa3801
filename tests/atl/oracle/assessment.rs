//! Small random models with several goals, impacts, effects and planned defences.

use std::fmt::Write;

use super::measure::SCALES;
use super::sample::Node;
use super::{
    ATTRIBUTES, Attribute, Class, Kind, MEASURES, Measure, Sample, Scenario, Set, contains,
    members, set_of, single,
};
use crate::support::dice::Dice;

/// The attributes that leaves have values for.
pub const VALUED: [&str; 8] = [
    "cost", "prob", "time", "skill", "damage", "works", "level", "stealth",
];

/// For each size of an impact, the risks from the attacker's worst level to the best.
const MATRIX: [[f64; 3]; 2] = [[1.0, 1.0, 2.0], [2.0, 4.0, 5.0]];

const CHANGES: [(&str, &str, f64); 19] = [
    ("cost", "+=", 4.0),
    ("cost", "*=", 2.0),
    ("cost", "=", 6.0),
    ("prob", "*=", 0.5),
    ("prob", "*=", 0.25),
    ("prob", "*=", 0.0),
    ("prob", "=", 0.375),
    ("time", "+=", 5.0),
    ("time", "*=", 1.5),
    ("time", "=", 4.0),
    ("skill", "=", 7.0),
    ("skill", "+=", 3.0),
    ("damage", "*=", 0.5),
    ("damage", "=", 2.0),
    ("works", "=", 0.0),
    ("level", "=", 1.0),
    ("level", "=", 2.0),
    ("stealth", "*=", 0.5),
    ("stealth", "=", 0.25),
];

pub struct Effect {
    pub defence: usize,
    targets: Vec<String>,
    pub steps: Set,
    pub attribute: usize,
    pub operator: &'static str,
    pub operand: f64,
}

pub struct Harm {
    pub impact: &'static str,
    /// A number, or the position of a level.
    pub size: f64,
    pub is_level: bool,
}

pub struct Goal {
    pub node: usize,
    pub harms: Vec<Harm>,
}

/// A row of the register.
pub struct Entry {
    pub goal: usize,
    pub impact: &'static str,
    pub size: f64,
    pub likelihood: Option<f64>,
    pub risk: f64,
}

/// A defence's `price` is its value for `cost`.
pub struct Assessment {
    pub sample: Sample,
    pub goals: Vec<Goal>,
    pub effects: Vec<Effect>,
    /// They have the tag `@wishlist`.
    pub planned: Set,
    /// The steps that have `@t0`, and `@t1`.
    tagged: [Set; 2],
}

impl Assessment {
    pub fn new(dice: &mut Dice) -> Assessment {
        let class = Class::any(dice);
        let has_counters = dice.roll(3) > 0;
        let mut assessment = Assessment {
            sample: Sample::any(dice, class, has_counters),
            goals: Vec::new(),
            effects: Vec::new(),
            planned: 0,
            tagged: [0; 2],
        };
        assessment.add_goal(dice, assessment.sample.goal);
        for _ in 0..dice.roll(3) {
            let node = assessment.further_goal(dice, class);
            assessment.add_goal(dice, node);
        }
        let steps = assessment.sample.all(Kind::Step);
        for tagged in &mut assessment.tagged {
            *tagged = set_of(members(steps).filter(|_| dice.one_in(2)));
        }
        for counter in members(assessment.sample.all(Kind::Defence)) {
            if dice.one_in(3) {
                assessment.add_effects(dice, counter);
            }
        }
        for _ in 0..dice.pick(&[1, 2, 0, 2, 3]) {
            let control = assessment.add_control(dice);
            assessment.add_effects(dice, control);
        }
        if dice.one_in(2) {
            let defences = members(assessment.sample.all(Kind::Defence));
            assessment.planned = set_of(defences.filter(|_| dice.roll(3) > 0));
        }
        assessment
    }

    pub fn scenario(&self) -> Scenario<'_> {
        Scenario {
            effects: &self.effects,
            planned: self.planned,
            ..Scenario::plain(&self.sample)
        }
    }

    /// The rows of `risk(prob)`, or of `risk` of a measure with levels, highest first.
    pub fn register(&self, scenario: &Scenario, measure: &Measure) -> Vec<Entry> {
        let mut entries = Vec::new();
        for goal in &self.goals {
            let at_goal = scenario.of(goal.node);
            let likelihood = if measure.has_levels() {
                at_goal.metric(measure)
            } else {
                Some(at_goal.probability())
            };
            for harm in goal
                .harms
                .iter()
                .filter(|harm| harm.is_level == measure.has_levels())
            {
                let risk = match likelihood {
                    None => 0.0,
                    Some(level) if harm.is_level => Assessment::rate(harm.size, measure, level),
                    Some(chance) => chance * harm.size,
                };
                entries.push(Entry {
                    goal: goal.node,
                    impact: harm.impact,
                    size: harm.size,
                    likelihood,
                    risk,
                });
            }
        }
        entries.sort_by(|a, b| b.risk.total_cmp(&a.risk));
        entries
    }

    fn any_attacker_node(&self, dice: &mut Dice) -> usize {
        let nodes = &self.sample.nodes;
        let candidates: Vec<usize> = (0..nodes.len())
            .filter(|&node| nodes[node].is_attacker)
            .collect();
        dice.pick(&candidates)
    }

    /// A node that is there, or a new gate over two. Its order may be the reverse of another goal's.
    fn further_goal(&mut self, dice: &mut Dice, class: Class) -> usize {
        let children = vec![self.any_attacker_node(dice), self.any_attacker_node(dice)];
        if dice.one_in(3) {
            return children[0];
        }
        let sequence = if class.is_dynamic {
            Kind::Sand
        } else {
            Kind::And
        };
        let gate = self.sample.nodes.len();
        self.sample.nodes.push(Node {
            kind: dice.pick(&[Kind::Or, sequence]),
            is_attacker: true,
            children,
            counters: Vec::new(),
            values: Vec::new(),
        });
        let alone = Sample {
            goal: gate,
            ..self.sample.clone()
        };
        if !alone.has_routes && !alone.is_well_formed() {
            self.sample.nodes[gate].kind = Kind::And;
        }
        gate
    }

    /// The first goal has an impact of each sort, so that there always is a risk.
    fn add_goal(&mut self, dice: &mut Dice, node: usize) {
        if self.goals.iter().any(|goal| goal.node == node) {
            return;
        }
        let mut harms = Vec::new();
        for (impact, is_level) in [
            ("loss", false),
            ("safety", true),
            ("fine", false),
            ("privacy", true),
        ] {
            let is_needed = self.goals.is_empty() && harms.len() < 2;
            if is_needed || dice.roll(3) > 0 {
                let sizes: &[f64] = if is_level {
                    &[1.0, 0.0]
                } else {
                    &[100.0, 30.0, 700.0, 0.0]
                };
                harms.push(Harm {
                    impact,
                    size: dice.pick(sizes),
                    is_level,
                });
            }
        }
        self.goals.push(Goal { node, harms });
    }

    /// A defence without a parent.
    fn add_control(&mut self, dice: &mut Dice) -> usize {
        let mut values = vec![1.0; ATTRIBUTES.len()];
        let cost = Attribute::index("cost");
        values[cost] = dice.pick(ATTRIBUTES[cost].values);
        self.sample.nodes.push(Node {
            kind: Kind::Defence,
            is_attacker: false,
            children: Vec::new(),
            counters: Vec::new(),
            values,
        });
        self.sample.nodes.len() - 1
    }

    fn add_effects(&mut self, dice: &mut Dice, defence: usize) {
        // A defence with effects cannot fail.
        for name in ["prob", "works"] {
            self.sample.nodes[defence].values[Attribute::index(name)] = 1.0;
        }
        for _ in 0..dice.pick(&[4, 2, 7]) {
            let (attribute, operator, operand) = dice.pick(&CHANGES);
            let mut effect = Effect {
                defence,
                targets: Vec::new(),
                steps: 0,
                attribute: Attribute::index(attribute),
                operator,
                operand,
            };
            for _ in 0..dice.pick(&[1, 1, 2]) {
                let tag = dice.roll(4);
                if tag < 2 && self.tagged[tag] != 0 {
                    effect.targets.push(format!("@t{tag}"));
                    effect.steps |= self.tagged[tag];
                } else {
                    let node = self.any_attacker_node(dice);
                    effect.targets.push(format!("n{node}"));
                    effect.steps |= self.sample.below_of_kind(node, Kind::Step);
                }
            }
            self.effects.push(effect);
        }
    }

    /// The node, and for a gate of the defender the defences with effects among its children, at any depth.
    pub fn removed_with(&self, node: usize) -> Set {
        let mut removed = single(node);
        if self.sample.nodes[node].is_attacker {
            return removed;
        }
        for &child in &self.sample.nodes[node].children {
            for effect in &self.effects {
                removed |= self.removed_with(child) & single(effect.defence);
            }
        }
        removed
    }

    pub fn price(&self, defences: Set) -> f64 {
        let cost = Attribute::index("cost");
        members(defences)
            .map(|defence| self.sample.nodes[defence].values[cost])
            .sum()
    }

    /// The matrix's entry for an impact's level and an attack's.
    pub fn rate(size: f64, measure: &Measure, level: f64) -> f64 {
        let from_worst = if measure.is_shown_rising() {
            level
        } else {
            2.0 - level
        };
        MATRIX[size as usize][from_worst as usize]
    }

    pub fn text(&self) -> String {
        let mut text = declarations();
        for node in 0..self.sample.nodes.len() {
            text += &self
                .sample
                .declaration(node, &self.tags(node), &|leaf| self.entries(leaf));
            text += &self.body(node);
            text += "\n";
        }
        for goal in &self.goals {
            let mut entries = Vec::new();
            for Harm {
                impact,
                size,
                is_level,
            } in &goal.harms
            {
                let prefix = if *is_level { "l" } else { "" };
                entries.push(format!("{impact} = {prefix}{size}"));
            }
            writeln!(text, "goal n{} [{}]", goal.node, entries.join(", ")).unwrap();
        }
        if self.sample.has_routes {
            text += "semantics routes\n";
        }
        if self.planned != 0 {
            text += "planned @wishlist\n";
        }
        text
    }

    fn tags(&self, node: usize) -> String {
        let mut tags = String::new();
        for (tag, bearers) in [
            (" @t0", self.tagged[0]),
            (" @t1", self.tagged[1]),
            (" @wishlist", self.planned),
        ] {
            if contains(bearers, node) {
                tags += tag;
            }
        }
        tags
    }

    fn entries(&self, leaf: usize) -> String {
        let node = &self.sample.nodes[leaf];
        let mut entries = Vec::new();
        let mut names = &VALUED[..];
        if node.kind == Kind::Defence {
            entries.push(format!("price = {}", self.price(single(leaf))));
            let has_effects = self.effects.iter().any(|effect| effect.defence == leaf);
            names = if has_effects { &[] } else { &["works", "prob"] };
        }
        for name in names {
            let index = Attribute::index(name);
            entries.push(format!(
                "{name} = {}",
                ATTRIBUTES[index].write(node.values[index])
            ));
        }
        entries.join(", ")
    }

    fn body(&self, defence: usize) -> String {
        let mut effects = Vec::new();
        for effect in self
            .effects
            .iter()
            .filter(|effect| effect.defence == defence)
        {
            let attribute = &ATTRIBUTES[effect.attribute];
            let targets = effect.targets.join(", ");
            let operand = attribute.write(effect.operand);
            effects.push(format!(
                "{targets} [{} {} {operand}]",
                attribute.name, effect.operator
            ));
        }
        if effects.is_empty() {
            return String::new();
        }
        format!(" {{ {} }}", effects.join(", "))
    }
}

fn declarations() -> String {
    let mut text = SCALES.to_owned();
    text += "attribute level: level\nattribute price: defence_cost\n";
    for name in VALUED.into_iter().filter(|&name| name != "level") {
        text += &ATTRIBUTES[Attribute::index(name)].declaration();
    }
    for measure in &MEASURES {
        if let Some(definition) = measure.definition {
            writeln!(text, "attribute {} {definition}", measure.name).unwrap();
        }
    }
    text += "domain sizes: levels(l0, l1)\n";
    text +=
        "impact loss: number\nimpact fine: number\nimpact safety: sizes\nimpact privacy: sizes\n";
    for (scale, name) in [
        ("level", "level"),
        ("tiers", "tier"),
        ("eases", "ease"),
        ("appeals", "appeal"),
    ] {
        write!(text, "matrix sizes, {scale} {{").unwrap();
        for size in [0.0, 1.0] {
            let [l0, l1, l2] =
                [0.0, 1.0, 2.0].map(|level| Assessment::rate(size, Measure::named(name), level));
            write!(text, " l{size} [l0 = {l0}, l1 = {l1}, l2 = {l2}]").unwrap();
        }
        text += " }\n";
    }
    text
}
