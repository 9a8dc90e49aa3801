//! Every query, under every algorithm that accepts it, against brute force.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use atl::{Algorithm, Answer, Attack, Model, Options, Row, Value};

use crate::oracle::{
    ATTRIBUTES, Attribute, Class, Kind, Limit, Measure, Or, Sample, Scenario, Set, contains,
    members, set_of, single, subsets,
};
use crate::support::answers::{
    ALGORITHMS, all_same, at_most, attacks_in, first_value, id, inputs, same, set,
};
use crate::support::dice::{Dice, for_all};
use crate::support::generators::campaign;
use crate::support::{model, number, refusal};

/// The attributes before this one rank attacks.
const RANKING: usize = 14;

// Attributes to choose from. One that is listed twice is chosen twice as often.
const LIMITED: &str = "cost time prob cost time damage level capped stealth paths parity rare";
const AXES: &str =
    "cost prob time time effort skill damage works level capped stealth longest paths parity";
const HAVE_NEUTRAL: &str =
    "cost prob time effort skill damage works challenge stealth longest paths parity";

fn pick_attribute(dice: &mut Dice, names: &str) -> usize {
    let names: Vec<&str> = names.split(' ').collect();
    Attribute::index(dice.pick(&names))
}

/// A random model with random clauses.
struct Case<'a> {
    scenario: Scenario<'a>,
    model: Model,
    text: String,
    clauses: String,
}

/// Whether a case may have `where` clauses.
#[derive(Clone, Copy, PartialEq)]
enum Limits {
    Allowed,
    Absent,
}

fn for_cases(cases: u32, limits: Limits, property: impl Fn(&Case, &mut Dice)) {
    for_all(cases, |dice| {
        let class = Class::any(dice);
        let has_defences = dice.roll(2) == 1;
        let sample = Sample::any(dice, class, has_defences);
        let text = sample.text(0..ATTRIBUTES.len());
        let mut case = Case {
            scenario: Scenario::plain(&sample),
            model: model(&text),
            text,
            clauses: String::new(),
        };
        if dice.one_in(6) {
            case.move_goal(dice);
        }
        for _ in 0..dice.pick(&[0, 0, 1, 1, 2, 3]) {
            case.fix_a_node(dice);
        }
        if limits == Limits::Allowed {
            for _ in 0..dice.pick(&[0, 0, 1, 1, 2]) {
                case.add_limit(dice);
            }
        }
        property(&case, dice);
    });
}

impl Case<'_> {
    fn move_goal(&mut self, dice: &mut Dice) {
        let sample = self.scenario.sample;
        let candidates: Vec<usize> = members(sample.below(sample.goal))
            .filter(|&node| sample.nodes[node].is_attacker)
            .collect();
        self.scenario.goal = dice.pick(&candidates);
        self.clauses += &format!(" of n{}", self.scenario.goal);
    }

    fn fix_a_node(&mut self, dice: &mut Dice) {
        let scenario = &mut self.scenario;
        let candidates: Vec<usize> = members(scenario.sample.below(scenario.goal)).collect();
        let node = dice.pick(&candidates);
        let keyword = if scenario.sample.nodes[node].is_attacker {
            dice.pick(&["given", "blocked"])
        } else {
            "without"
        };
        if contains(scenario.named(), node) {
            return;
        }
        if keyword == "given" {
            scenario.given |= single(node);
        } else {
            scenario.denied |= single(node);
        }
        self.clauses += &format!(" {keyword} n{node}");
    }

    fn add_limit(&mut self, dice: &mut Dice) {
        let attribute = pick_attribute(dice, LIMITED);
        let comparison = dice.pick(&["<=", "<", ">=", "<=", ">", "==", "!="]);
        // The value of one of the attacks, so that the limit accepts only some of them.
        let mut bounds = Vec::new();
        for attack in self.scenario.attacks() {
            bounds.extend(self.scenario.value(attribute, attack));
        }
        bounds.push(1.0);
        let bound = dice.pick(&bounds);
        self.scenario.limits.push(Limit {
            measure: Measure::of(attribute),
            comparison,
            bound,
        });
        let attribute = &ATTRIBUTES[attribute];
        let bound = attribute.write(bound);
        self.clauses += &format!(" where {} {comparison} {bound}", attribute.name);
    }

    /// Checks the answer of the automatic choice, and of each forced algorithm that is not refused.
    fn check(&self, term: &str, is_right: impl Fn(&Answer) -> bool) {
        let Case { scenario, text, .. } = self;
        let query = format!("{term}{}", self.clauses);
        let is_no_time = |one: &Attribute| one.sand.is_some() && one.name != "time";
        let mut others = ATTRIBUTES.iter().filter(|&one| is_no_time(one));
        if scenario.sample.has_routes && others.any(|one| query.contains(one.name)) {
            let message = self.model.query(&query).unwrap_err().to_string();
            let is_refused =
                ["but is not a time", "without steps"].map(|words| message.contains(words));
            assert!(is_refused.contains(&true), "{query}: {message}");
            return;
        }
        for algorithm in ALGORITHMS {
            let mut options = Options::default();
            options.algorithm = algorithm;
            let error = match self.model.query_with(&query, &options) {
                Ok(answer) => {
                    assert!(
                        is_right(&answer),
                        "{query} by {algorithm:?} gave {answer:?}\n{text}"
                    );
                    continue;
                }
                Err(error) => error,
            };
            let message = error.to_string();
            if message.contains("an attack without steps has no value") {
                let all_defences_fail = scenario.free(Kind::Defence);
                assert!(scenario.succeeds(all_defences_fail), "{query}\n{text}");
            } else {
                let is_refused = error.diagnostics()[0].code() == "wrong-algorithm";
                assert!(
                    algorithm.is_some() && is_refused,
                    "{query}: {message}\n{text}"
                );
            }
        }
    }

    /// Whether it is a minimal attack with these values, and with its order.
    fn is_witness(
        &self,
        attack: &Option<Attack>,
        attributes: &[usize],
        values: &[Option<Value>],
    ) -> bool {
        let Some(attack) = attack else { return false };
        let inputs = inputs(attack);
        let is_minimal = self.scenario.asking(attributes).attacks().contains(&inputs);
        let has_its_values = attributes
            .iter()
            .zip(values)
            .all(|(&attribute, value)| same(number(value), self.scenario.value(attribute, inputs)));
        is_minimal && has_its_values && self.has_its_order(attack, attributes)
    }

    /// Whether the attack has the right Hasse diagram, and lists its steps in keeping with it.
    fn has_its_order(&self, attack: &Attack, attributes: &[usize]) -> bool {
        let Some(order) = &attack.order else {
            return false;
        };
        let pairs: BTreeSet<(usize, usize)> = order.iter().map(|(a, b)| (id(a), id(b))).collect();
        let scenario = self.scenario.asking(attributes);
        let is_right = if scenario.sample.has_routes {
            let time = scenario.value(Attribute::index("time"), inputs(attack));
            !scenario.is_timed_by_routes() || same(Some(self.critical_path(attack, &pairs)), time)
        } else {
            pairs == BTreeSet::from_iter(scenario.hasse(set(&attack.steps)))
        };
        let position = |step: &String| attack.steps.iter().position(|own| own == step);
        is_right && order.iter().all(|(a, b)| position(a) < position(b))
    }

    fn critical_path(&self, attack: &Attack, pairs: &BTreeSet<(usize, usize)>) -> f64 {
        let mut ends = [0.0; 64];
        for step in attack.steps.iter().map(|name| id(name)) {
            let before = pairs.iter().filter(|&&(_, later)| later == step);
            let start = before
                .map(|&(earlier, _)| ends[earlier])
                .fold(0.0, f64::max);
            ends[step] = start + self.scenario.leaf_value(Attribute::index("time"), step);
        }
        ends.into_iter().fold(0.0, f64::max)
    }

    fn are_witnesses(&self, rows: &[Row], attributes: &[usize]) -> bool {
        rows.iter()
            .all(|row| self.is_witness(&row.attack, attributes, &row.values))
    }

    fn total_cost(&self, leaves: Set) -> f64 {
        let cost = Attribute::index("cost");
        let nodes = &self.scenario.sample.nodes;
        members(leaves).map(|leaf| nodes[leaf].values[cost]).sum()
    }
}

#[test]
fn a_model_is_refused_exactly_when_its_ordering_graph_has_a_cycle() {
    let seen = RefCell::new(BTreeSet::new());
    for_all(300, |dice| {
        let sample = Sample::new(dice, Class::DYNAMIC_DAG, true);
        seen.borrow_mut().insert(sample.is_well_formed());
        if sample.is_well_formed() {
            model(sample.text(0..0));
        } else {
            assert!(refusal(sample.text(0..0)).contains(&"sand-cycle"));
        }
    });
    assert_eq!(seen.borrow().len(), 2);
}

#[test]
fn metrics_match_the_definition_by_every_algorithm() {
    let used = RefCell::new(BTreeSet::new());
    for_cases(150, Limits::Allowed, |case, _| {
        for (index, attribute) in ATTRIBUTES.iter().enumerate() {
            let wanted = case.scenario.metric(&Measure::of(index));
            let has_witness =
                attribute.or != Or::Sum && !case.scenario.asking(&[index]).attacks().is_empty();
            case.check(attribute.name, |answer| {
                used.borrow_mut().insert(answer.algorithm);
                let values = std::slice::from_ref(&answer.value);
                if has_witness && !case.is_witness(&answer.attack, &[index], values) {
                    return false;
                }
                same(number(&answer.value), wanted)
            });
        }
    });
    assert_eq!(used.borrow().len(), 4);
}

#[test]
fn top_gives_the_best_distinct_attacks() {
    for_cases(250, Limits::Allowed, |case, dice| {
        let index = dice.roll(RANKING);
        let wanted = dice.pick(&[3, 1, 5, 100]);
        let attribute = &ATTRIBUTES[index];
        let mut best = Vec::new();
        for attack in case.scenario.asking(&[index]).attacks() {
            best.push(case.scenario.value(index, attack));
        }
        let rank = |value: &Option<f64>| value.map(|value| attribute.rank(value));
        best.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap());
        best.truncate(wanted);

        let term = format!("top({wanted}, {})", attribute.name);
        case.check(&term, |Answer { rows, .. }| {
            let distinct = BTreeSet::from_iter(attacks_in(rows));
            all_same(rows.iter().map(first_value), &best)
                && case.are_witnesses(rows, &[index])
                && distinct.len() == rows.len()
        });
    });
}

#[test]
fn pareto_gives_one_attack_for_each_undominated_point() {
    for_cases(250, Limits::Allowed, |case, dice| {
        let mut axes = Vec::new();
        for _ in 0..dice.pick(&[2, 2, 3]) {
            axes.push(pick_attribute(dice, AXES));
        }
        let rank = |axis: usize, attack: Set| {
            let value = case.scenario.value(axis, attack);
            ATTRIBUTES[axis].rank(value.unwrap_or(0.0))
        };
        let is_no_worse = |a: Set, b: Set| {
            axes.iter()
                .all(|&axis| at_most(rank(axis, a), rank(axis, b)))
        };
        let attacks = case.scenario.asking(&axes).attacks();

        let names: Vec<&str> = axes.iter().map(|&axis| ATTRIBUTES[axis].name).collect();
        let term = format!("pareto({})", names.join(", "));
        case.check(&term, |Answer { rows, .. }| {
            let front = attacks_in(rows);
            let points_covering = |attack: Set| {
                front
                    .iter()
                    .filter(|&&point| is_no_worse(point, attack))
                    .count()
            };
            let is_complete = attacks.iter().all(|&attack| points_covering(attack) > 0);
            let is_undominated = front.iter().all(|&point| points_covering(point) == 1);
            case.are_witnesses(rows, &axes) && is_complete && is_undominated
        });
    });
}

#[test]
fn attacks_are_listed_shortest_first_and_counted() {
    for_cases(250, Limits::Allowed, |case, dice| {
        let attacks = case.scenario.attacks();
        case.check("count()", |answer| {
            number(&answer.value) == Some(attacks.len() as f64)
        });
        case.check("attacks()", |Answer { rows, .. }| {
            let listed = attacks_in(rows);
            BTreeSet::from_iter(&listed) == BTreeSet::from_iter(&attacks)
                && listed.len() == attacks.len()
                && listed.is_sorted_by_key(|attack| attack.count_ones())
                && case.are_witnesses(rows, &[])
        });
        case.check("attacks(2)", |answer| {
            answer.rows.len() == attacks.len().min(2)
        });

        let steps = case.scenario.free(Kind::Step);
        let done = set_of(members(steps).filter(|_| dice.roll(4) > 0));
        let not_done = steps & !done;
        let succeeds = attacks.iter().any(|attack| attack & not_done == 0);
        let names: Vec<String> = members(done).map(|step| format!("n{step}")).collect();
        case.check(&format!("succeeds({})", names.join(", ")), |answer| {
            answer.value == Some(Value::Bool(succeeds))
        });
    });
}

#[test]
fn probability_and_birnbaum_sum_over_all_outcomes() {
    for_cases(120, Limits::Absent, |case, _| {
        let scenario = &case.scenario;
        let total = scenario.probability();
        case.check("probability(prob)", |answer| {
            same(number(&answer.value), Some(total))
        });

        let mut gains = BTreeMap::new();
        for step in members(scenario.free(Kind::Step)).map(single) {
            let gain = scenario.giving(step).probability() - scenario.denying(step).probability();
            gains.insert(step, gain);
        }
        case.check("birnbaum(prob)", |Answer { rows, .. }| {
            let has_row = |step: Set, gain: f64| {
                rows.iter().any(|row| {
                    set(&row.nodes) == step && (first_value(row).unwrap() - gain).abs() < 1e-11
                })
            };
            rows.len() == gains.len()
                && gains.iter().all(|(&step, &gain)| has_row(step, gain))
                && rows.is_sorted_by_key(|row| first_value(row).map(|gain| -gain))
        });
    });
}

#[test]
fn defend_finds_the_cheapest_set_that_hits_every_attack() {
    for_cases(250, Limits::Absent, |case, _| {
        let attacks = case.scenario.attacks();
        let price = |blocked: Set| {
            let meets_all = attacks.iter().all(|attack| attack & blocked != 0);
            meets_all.then(|| case.total_cost(blocked))
        };
        let choices = subsets(case.scenario.free(Kind::Step));
        let least = choices.filter_map(price).reduce(f64::min);
        case.check("defend(cost)", |answer| {
            same(number(&answer.value), least) && same(price(set(&answer.steps)), least)
        });
    });
}

/// How good a metric is for the defender. Nothing is better than no attack.
#[derive(PartialEq, PartialOrd)]
enum Benefit {
    Rank(f64),
    NoAttack,
}

fn benefit(attribute: usize, value: Option<f64>) -> Benefit {
    match value {
        Some(value) => Benefit::Rank(ATTRIBUTES[attribute].rank(value)),
        None => Benefit::NoAttack,
    }
}

#[test]
fn chokepoints_counts_the_attacks_through_each_step() {
    for_cases(200, Limits::Allowed, |case, _| {
        let attacks = case.scenario.attacks();
        let is_right = |row: &Row| {
            let step = set(&row.nodes);
            let with_step = attacks.iter().filter(|&&attack| attack & step != 0).count() as f64;
            let share = with_step / attacks.len().max(1) as f64;
            first_value(row) == Some(with_step) && same(number(&row.values[1]), Some(share))
        };
        case.check("chokepoints()", |Answer { rows, .. }| {
            let steps: Set = rows.iter().map(|row| set(&row.nodes)).sum();
            steps == case.scenario.free(Kind::Step)
                && rows.iter().all(is_right)
                && rows.is_sorted_by(|a, b| first_value(a) >= first_value(b))
        });
    });
}

#[test]
fn chokepoints_of_a_term_blocks_each_tagged_node_in_turn() {
    for_all(100, |dice| {
        let sample = Sample::network(dice, true);
        let tagged = set_of(members(sample.below(sample.goal)).filter(|&node| {
            sample.nodes[node].is_attacker && (node == sample.goal || dice.one_in(3))
        }));
        let mut text = sample.text(0..3);
        for node in members(tagged) {
            for opening in ["{", "["] {
                let (plain, marked) = (
                    format!(" n{node} {opening}"),
                    format!(" n{node} @host {opening}"),
                );
                text = text.replace(&plain, &marked);
            }
        }
        let index = dice.roll(3);
        let query = format!("chokepoints({}, @host)", ATTRIBUTES[index].name);
        let rows = model(&text).query(&query).unwrap().rows;
        for row in &rows {
            let blocked = Scenario::plain(&sample).denying(set(&row.nodes));
            assert!(
                same(first_value(row), blocked.metric(&Measure::of(index))),
                "{query}\n{text}"
            );
        }
        let benefit_of = |row: &Row| benefit(index, first_value(row));
        assert_eq!(rows.iter().map(|row| set(&row.nodes)).sum::<Set>(), tagged);
        assert!(
            rows.is_sorted_by(|a, b| benefit_of(a) >= benefit_of(b)),
            "{query}\n{text}"
        );
    });
}

#[test]
fn importance_gives_the_metric_without_each_step() {
    for_cases(150, Limits::Allowed, |case, dice| {
        let scenario = &case.scenario;
        let index = pick_attribute(dice, HAVE_NEUTRAL);
        let metric_without = |row: &Row| {
            scenario
                .denying(set(&row.nodes))
                .metric(&Measure::of(index))
        };
        let benefit_of = |row: &Row| benefit(index, first_value(row));
        let term = format!("importance({})", ATTRIBUTES[index].name);
        case.check(&term, |Answer { rows, .. }| {
            let steps: Set = rows.iter().map(|row| set(&row.nodes)).sum();
            steps == scenario.free(Kind::Step)
                && rows
                    .iter()
                    .all(|row| same(first_value(row), metric_without(row)))
                && rows.is_sorted_by(|a, b| benefit_of(a) >= benefit_of(b))
        });
    });
}

/// What a choice of defences costs, and the metric that remains.
#[derive(Clone, Copy)]
struct Purchase {
    price: f64,
    metric: Option<f64>,
}

#[test]
fn harden_gives_the_front_over_every_choice_of_defences() {
    for_cases(400, Limits::Allowed, |case, dice| {
        let index = pick_attribute(dice, HAVE_NEUTRAL);
        let defences = case.scenario.free(Kind::Defence);
        let purchase = |bought: Set| Purchase {
            price: case.total_cost(bought),
            metric: case
                .scenario
                .denying(defences & !bought)
                .metric(&Measure::of(index)),
        };
        let choices: Vec<Purchase> = subsets(defences).map(purchase).collect();
        let is_no_worse = |a: Purchase, b: Purchase| {
            let protects_better = benefit(index, a.metric) > benefit(index, b.metric);
            at_most(a.price, b.price) && (protects_better || same(a.metric, b.metric))
        };
        let is_next_on_front = |a: Purchase, b: Purchase| {
            a.price < b.price && !is_no_worse(a, b) && !is_no_worse(b, a)
        };

        let term = format!("harden({}, cost)", ATTRIBUTES[index].name);
        case.check(&term, |Answer { rows, .. }| {
            let front: Vec<Purchase> = rows.iter().map(|row| purchase(set(&row.nodes))).collect();
            let has_right_values = rows.iter().zip(&front).all(|(row, point)| {
                let wanted = [Some(point.price), point.metric];
                all_same(row.values.iter().map(number), &wanted)
            });
            let is_complete = choices
                .iter()
                .all(|&choice| front.iter().any(|&point| is_no_worse(point, choice)));
            has_right_values && is_complete && front.is_sorted_by(|&a, &b| is_next_on_front(a, b))
        });
    });
}

#[test]
fn redundant_steps_are_those_in_no_attack_and_below_no_defence() {
    for_all(200, |dice| {
        let sample = Sample::well_formed(dice, Class::DYNAMIC_DAG, true);
        let nodes = members(sample.below(sample.goal));
        let defenders = set_of(nodes.filter(|&node| !sample.nodes[node].is_attacker));
        let mut redundant = sample.below_of_kind(sample.goal, Kind::Step);
        for attack in Scenario::plain(&sample).denying(defenders).attacks() {
            redundant &= !attack;
        }
        for node in members(defenders) {
            redundant &= !sample.below(node);
        }

        let text = sample.text(0..0);
        let mut warned = Vec::new();
        for warning in model(&text).check() {
            if warning.code() == "redundant-step" {
                let name = warning.message().split('`').nth(1).unwrap();
                warned.push(id(name));
            }
        }
        assert_eq!(set_of(warned), redundant, "{text}");
    });
}

#[test]
fn search_agrees_with_other_methods_on_models_too_large_for_brute_force() {
    let top_values = |model: &Model, algorithm: Algorithm| -> Vec<_> {
        let mut options = Options::default();
        options.algorithm = Some(algorithm);
        let answer = model.query_with("top(20, time)", &options).unwrap();
        answer.rows.into_iter().map(|row| row.values).collect()
    };
    for seed in 0..12 {
        let dynamic = model(campaign(4, seed));
        assert_eq!(
            top_values(&dynamic, Algorithm::Search),
            top_values(&dynamic, Algorithm::Enumeration),
            "seed {seed}"
        );
        let unordered = model(campaign(5, seed).replace("min_time", "min_cost"));
        assert_eq!(
            top_values(&unordered, Algorithm::Search),
            top_values(&unordered, Algorithm::Diagram),
            "seed {seed}"
        );
    }
}
