//! Several goals, effects, derived attributes and risk, under every algorithm that accepts the query, against brute force.

use std::collections::{BTreeMap, BTreeSet};

use atl::{Answer, Attack, Model, Options, Row, Value};

use crate::oracle::{
    ATTRIBUTES, Assessment, Attribute, Entry, Kind, Limit, MEASURES, Measure, Override, Scenario,
    Scored, Set, VALUED, close, compares, members, single, subsets,
};
use crate::support::answers::{
    ALGORITHMS, all_same, at_most, attacks_in, first_value, id, inputs, same, set,
};
use crate::support::dice::{Dice, for_all};
use crate::support::{model, number};

const COMPARISONS: [&str; 6] = ["<=", ">=", "<", ">", "==", "!="];
const WITH_LEVELS: [&str; 4] = ["ease", "tier", "level", "appeal"];

fn any_measure(dice: &mut Dice) -> &'static Measure {
    &MEASURES[dice.roll(MEASURES.len())]
}

/// A random assessment with random clauses.
struct Case<'a> {
    assessment: &'a Assessment,
    scenario: Scenario<'a>,
    model: Model,
    text: String,
    clauses: String,
}

fn for_cases(cases: u32, property: impl Fn(&mut Case, &mut Dice)) {
    for_all(cases, |dice| {
        let assessment = Assessment::new(dice);
        let text = assessment.text();
        let mut case = Case {
            scenario: assessment.scenario(),
            assessment: &assessment,
            model: model(&text),
            text,
            clauses: String::new(),
        };
        if assessment.planned != 0 && dice.one_in(8) {
            case.scenario.added = assessment.planned;
            case.clauses += " with @wishlist";
        }
        for _ in 0..dice.pick(&[0, 0, 1, 1, 2]) {
            case.fix_a_node(dice);
        }
        if dice.one_in(3) {
            case.set_a_value(dice);
        }
        property(&mut case, dice);
    });
}

impl Case<'_> {
    fn fix_a_node(&mut self, dice: &mut Dice) {
        let scenario = &mut self.scenario;
        let nodes = &scenario.sample.nodes;
        let node = dice.roll(nodes.len());
        let removed = self.assessment.removed_with(node);
        if scenario.named() & removed != 0 {
            return;
        }
        let keyword = match nodes[node].kind {
            _ if nodes[node].is_attacker => dice.pick(&["given", "blocked"]),
            Kind::Defence => dice.pick(&["with", "without"]),
            _ => "without",
        };
        match keyword {
            "given" => scenario.given |= single(node),
            "with" => scenario.added |= single(node),
            _ => scenario.denied |= removed,
        }
        self.clauses += &format!(" {keyword} n{node}");
    }

    fn set_a_value(&mut self, dice: &mut Dice) {
        let steps: Vec<usize> = members(self.assessment.sample.all(Kind::Step)).collect();
        let step = dice.pick(&steps);
        let name = dice.pick(&VALUED);
        let attribute = Attribute::index(name);
        let value = dice.pick(ATTRIBUTES[attribute].values);
        self.scenario.overrides.push(Override {
            step,
            attribute,
            value,
        });
        self.clauses += &format!(
            " with n{step}.{name} = {}",
            ATTRIBUTES[attribute].write(value)
        );
    }

    fn choose_goal(&mut self, dice: &mut Dice) {
        let goals = &self.assessment.goals;
        self.scenario.goal = goals[dice.pick(&[0, 0, 1, 2]) % goals.len()].node;
        self.clauses += &format!(" of n{}", self.scenario.goal);
    }

    /// The value of one of the attacks, so that a comparison with it accepts only some of them.
    fn value_of_some_attack(&self, dice: &mut Dice, measure: &Measure) -> f64 {
        let mut values = Vec::new();
        for scored in self.scenario.scored(&[measure]) {
            values.push(measure.shown(scored.numbers[0]));
        }
        values.retain(|value| value.is_finite());
        values.push(1.0);
        dice.pick(&values)
    }

    fn add_limit(&mut self, dice: &mut Dice) {
        let measure = any_measure(dice);
        let comparison = dice.pick(&COMPARISONS);
        let value = self.value_of_some_attack(dice, measure);
        self.scenario.limits.push(Limit {
            measure: *measure,
            comparison,
            bound: value,
        });
        self.clauses += &format!(
            " where {} {comparison} {}",
            measure.name,
            measure.write(value)
        );
    }

    fn add_any_limits(&mut self, dice: &mut Dice) {
        for _ in 0..dice.pick(&[0, 0, 0, 1, 1, 2]) {
            self.add_limit(dice);
        }
    }

    /// Whether a query has a measure that depends on order but is no time, which routes do not allow.
    fn is_refused(&self, term: &str) -> bool {
        let query = format!("{term}{}", self.clauses).replace(".stealth", "");
        self.assessment.sample.has_routes && (query.contains("stealth") || query.contains("quiet"))
    }

    /// Checks the answer of the automatic choice, and of each forced algorithm that is not refused.
    fn check(&self, term: &str, is_right: impl Fn(&Answer) -> bool) {
        let text = &self.text;
        let query = format!("{term}{}", self.clauses);
        if self.is_refused(term) {
            let message = self.model.query(&query).unwrap_err().to_string();
            assert!(message.contains("but is not a time"), "{query}: {message}");
            return;
        }
        for algorithm in ALGORITHMS {
            let mut options = Options::default();
            options.algorithm = algorithm;
            match self.model.query_with(&query, &options) {
                Ok(answer) => assert!(
                    is_right(&answer),
                    "{query} by {algorithm:?} gave {answer:?}\n{text}"
                ),
                Err(error) => {
                    let is_refused = error.diagnostics()[0].code() == "wrong-algorithm";
                    assert!(
                        algorithm.is_some() && is_refused,
                        "{query} by {algorithm:?}: {error}\n{text}"
                    );
                }
            }
        }
    }
}

/// The minimal attacks of a query, with their numbers for its measures and for the factors of those.
struct Listing {
    measures: Vec<&'static Measure>,
    attacks: Vec<Scored>,
}

impl Listing {
    fn of(scenario: &Scenario, asked: &[&'static Measure]) -> Listing {
        let mut measures = asked.to_vec();
        for measure in asked {
            measures.extend(measure.factors());
        }
        let attacks = scenario.scored(&measures);
        Listing { measures, attacks }
    }

    fn find(&self, attack: &Option<Attack>) -> Option<&Scored> {
        let inputs = inputs(attack.as_ref()?);
        self.attacks.iter().find(|scored| scored.attack == inputs)
    }

    fn shown(&self, scored: &Scored, position: usize) -> Option<f64> {
        Some(self.measures[position].shown(scored.numbers[position]))
    }

    fn rank(&self, scored: &Scored, position: usize) -> f64 {
        self.measures[position].rank(scored.numbers[position])
    }

    /// Whether it is a minimal attack, with these values for the first measures.
    fn is_witness(&self, attack: &Option<Attack>, values: &[Option<Value>]) -> bool {
        let Some(scored) = self.find(attack) else {
            return false;
        };
        (0..values.len())
            .all(|position| same(number(&values[position]), self.shown(scored, position)))
    }

    /// Whether the `factors` give the attack's value of each measure but the first `ranked` ones, and no other.
    fn has_factors(
        &self,
        attack: &Option<Attack>,
        factors: &[(String, Value)],
        ranked: usize,
    ) -> bool {
        let Some(scored) = self.find(attack) else {
            return false;
        };
        let mut names = BTreeSet::new();
        for (position, measure) in self.measures.iter().enumerate() {
            if self.measures[..ranked]
                .iter()
                .any(|own| own.name == measure.name)
            {
                continue;
            }
            names.insert(measure.name);
            let factor = factors.iter().find(|(name, _)| name == measure.name);
            let value = factor.map(|(_, value)| value.clone());
            if !same(number(&value), self.shown(scored, position)) {
                return false;
            }
        }
        names.len() == factors.len()
    }

    /// The ranks by the first measure, best first.
    fn ranks(&self) -> Vec<Option<f64>> {
        let mut ranks: Vec<f64> = self
            .attacks
            .iter()
            .map(|scored| self.rank(scored, 0))
            .collect();
        ranks.sort_by(f64::total_cmp);
        ranks.into_iter().map(Some).collect()
    }

    fn rank_of(&self, attack: &Option<Attack>) -> Option<f64> {
        Some(self.rank(self.find(attack)?, 0))
    }
}

fn names(measures: &[&Measure]) -> String {
    let names: Vec<&str> = measures.iter().map(|measure| measure.name).collect();
    names.join(", ")
}

#[test]
fn a_metric_is_that_of_the_best_attack_under_the_effects() {
    for_cases(60, |case, dice| {
        case.choose_goal(dice);
        case.add_any_limits(dice);
        for measure in &MEASURES {
            let listing = Listing::of(&case.scenario, &[measure]);
            let best = listing.ranks().first().copied();
            case.check(
                measure.name,
                |Answer {
                     value,
                     attack,
                     factors,
                     ..
                 }| {
                    let Some(best) = best else {
                        return value.is_none() && attack.is_none();
                    };
                    same(listing.rank_of(attack), best)
                        && listing.is_witness(attack, std::slice::from_ref(value))
                        && listing.has_factors(attack, factors, 1)
                },
            );
        }
    });
}

#[test]
fn top_ranks_by_the_number_and_shows_the_factors() {
    for_cases(100, |case, dice| {
        case.choose_goal(dice);
        case.add_any_limits(dice);
        let measures: Vec<_> = (0..dice.pick(&[1, 1, 2, 3]))
            .map(|_| any_measure(dice))
            .collect();
        let wanted = dice.pick(&[3, 1, 100]);
        let listing = Listing::of(&case.scenario, &measures);
        let mut best = listing.ranks();
        best.truncate(wanted);
        let is_right = |row: &Row| {
            listing.is_witness(&row.attack, &row.values)
                && listing.has_factors(&row.attack, &row.factors, 1)
        };
        case.check(
            &format!("top({wanted}, {})", names(&measures)),
            |Answer { rows, .. }| {
                all_same(rows.iter().map(|row| listing.rank_of(&row.attack)), &best)
                    && rows.iter().all(is_right)
                    && BTreeSet::from_iter(attacks_in(rows)).len() == rows.len()
            },
        );
    });
}

#[test]
fn where_keeps_the_attacks_that_are_counted_and_listed() {
    for_cases(120, |case, dice| {
        case.choose_goal(dice);
        case.add_limit(dice);
        case.add_any_limits(dice);
        let count = case.scenario.attacks().len() as f64;
        case.check("count()", |answer| number(&answer.value) == Some(count));

        let measure = any_measure(dice);
        let listing = Listing::of(&case.scenario, &[measure]);
        case.check(
            &format!("attacks(1000, {})", measure.name),
            |Answer { rows, .. }| {
                rows.len() == listing.attacks.len()
                    && BTreeSet::from_iter(attacks_in(rows)).len() == rows.len()
                    && rows
                        .iter()
                        .all(|row| listing.has_factors(&row.attack, &row.factors, 0))
            },
        );
    });
}

#[test]
fn pareto_takes_derived_attributes_as_axes() {
    for_cases(100, |case, dice| {
        case.choose_goal(dice);
        case.add_any_limits(dice);
        let axes: Vec<_> = (0..dice.pick(&[2, 2, 3]))
            .map(|_| any_measure(dice))
            .collect();
        let listing = Listing::of(&case.scenario, &axes);
        let is_no_worse = |a: &Scored, b: &Scored| {
            (0..axes.len()).all(|axis| at_most(listing.rank(a, axis), listing.rank(b, axis)))
        };
        case.check(
            &format!("pareto({})", names(&axes)),
            |Answer { rows, .. }| {
                let front: Vec<&Scored> = rows
                    .iter()
                    .filter_map(|row| listing.find(&row.attack))
                    .collect();
                let points_covering = |attack: &Scored| {
                    front
                        .iter()
                        .filter(|point| is_no_worse(point, attack))
                        .count()
                };
                rows.iter()
                    .all(|row| listing.is_witness(&row.attack, &row.values))
                    && listing
                        .attacks
                        .iter()
                        .all(|attack| points_covering(attack) > 0)
                    && front.iter().all(|point| points_covering(point) == 1)
            },
        );
    });
}

#[test]
fn importance_gives_a_derived_metric_without_each_step() {
    for_cases(80, |case, dice| {
        case.choose_goal(dice);
        case.add_any_limits(dice);
        let measure = any_measure(dice);
        let scenario = &case.scenario;
        let steps = scenario.free(Kind::Step);
        let mut without = [None; 64];
        for step in members(steps) {
            without[step] = scenario.denying(single(step)).metric(measure);
        }
        let sign = if measure.is_shown_rising() { 1.0 } else { -1.0 };
        case.check(
            &format!("importance({})", measure.name),
            |Answer { rows, .. }| {
                rows.iter().map(|row| set(&row.nodes)).sum::<Set>() == steps
                    && rows
                        .iter()
                        .all(|row| same(first_value(row), without[id(&row.nodes[0])]))
                    && rows.is_sorted_by_key(|row| first_value(row).map(|value| sign * value))
            },
        );
    });
}

/// What "no attack" counts as in an assertion.
fn worst(measure: &Measure) -> f64 {
    if !measure.is_shown_rising() {
        return f64::INFINITY;
    }
    let may_be_negative = measure
        .definition
        .is_some_and(|definition| definition.contains('-'));
    if may_be_negative || measure.has_levels() {
        f64::NEG_INFINITY
    } else {
        0.0
    }
}

#[test]
fn an_assertion_must_hold_for_each_goal() {
    for_cases(120, |case, dice| {
        case.add_any_limits(dice);
        let measure = any_measure(dice);
        if case.is_refused(measure.name) {
            return;
        }
        let comparison = dice.pick(&COMPARISONS);
        let value = case.value_of_some_attack(dice, measure);
        let mut failures = 0;
        for goal in &case.assessment.goals {
            let metric = case.scenario.of(goal.node).metric(measure);
            if !compares(metric.unwrap_or(worst(measure)), comparison, value) {
                failures += 1;
            }
        }
        let Case { text, clauses, .. } = &case;
        let text = format!(
            "{text}assert {} {comparison} {}{clauses}\n",
            measure.name,
            measure.write(value)
        );
        let mut found = model(&text).check();
        found.retain(|diagnostic| diagnostic.code() == "assertion-failed");
        assert_eq!(found.len(), failures, "{text}");
    });
}

/// `prob`, or a measure with levels and perhaps some `where` clauses.
fn any_likelihood(case: &mut Case, dice: &mut Dice) -> &'static Measure {
    if dice.one_in(3) {
        return Measure::named("prob");
    }
    case.add_any_limits(dice);
    Measure::named(dice.pick(&WITH_LEVELS))
}

fn total(measure: &Measure, register: &[Entry]) -> f64 {
    if measure.has_levels() {
        return register[0].risk;
    }
    register.iter().map(|entry| entry.risk).sum()
}

#[test]
fn the_register_has_a_row_for_each_goal_and_impact() {
    for_cases(120, |case, dice| {
        let measure = any_likelihood(case, dice);
        let scenario = &case.scenario;
        let register = case.assessment.register(scenario, measure);
        let undefended = scenario.denying(scenario.sample.all(Kind::Defence));
        let bare = case.assessment.register(&undefended, measure);
        let is_row_of = |row: &Row, entry: &Entry| {
            let risk = row.risk.as_ref().unwrap();
            id(&risk.goal) == entry.goal && risk.impact == entry.impact
        };
        let is_right = |row: &Row| {
            let risk = row.risk.as_ref().unwrap();
            let entry = register.iter().find(|entry| is_row_of(row, entry)).unwrap();
            let inherent = bare.iter().find(|entry| is_row_of(row, entry)).unwrap();
            same(first_value(row), Some(entry.risk))
                && number(&Some(risk.size.clone())) == Some(entry.size)
                && same(number(&risk.likelihood), entry.likelihood)
                && same(number(&risk.inherent), Some(inherent.risk))
                && (!measure.has_levels() || row.attack.is_some() == entry.likelihood.is_some())
        };
        case.check(
            &format!("risk({})", measure.name),
            |Answer { value, rows, .. }| {
                same(number(value), Some(total(measure, &register)))
                    && rows.len() == register.len()
                    && register
                        .iter()
                        .all(|entry| rows.iter().any(|row| is_row_of(row, entry)))
                    && rows.iter().all(is_right)
                    && rows.is_sorted_by(|a, b| first_value(a) >= first_value(b))
            },
        );
    });
}

/// What a choice of defences leaves.
struct Outcome {
    /// Lower is better for the defender, and an earlier entry counts before all later ones.
    danger: Vec<f64>,
    shown: Option<f64>,
    risks: Vec<f64>,
}

impl Outcome {
    fn number(number: f64) -> Outcome {
        Outcome {
            danger: vec![number],
            shown: Some(number),
            risks: Vec::new(),
        }
    }

    fn is_no_worse_than(&self, other: &Outcome) -> bool {
        for (&own, &others) in self.danger.iter().zip(&other.danger) {
            if !close(own, others) {
                return own < others;
            }
        }
        true
    }
}

impl Case<'_> {
    fn check_front(&self, aim: &str, outcome: impl Fn(&Scenario) -> Outcome) {
        let scenario = &self.scenario;
        let price = |bought: Set| self.assessment.price(bought);
        let mut outcomes = BTreeMap::new();
        for bought in subsets(scenario.candidates()) {
            outcomes.insert(bought, outcome(&scenario.buying(bought)));
        }
        let is_no_worse = |a: Set, b: Set| {
            at_most(price(a), price(b)) && outcomes[&a].is_no_worse_than(&outcomes[&b])
        };
        let is_right = |row: &Row| {
            let bought = set(&row.nodes);
            outcomes.get(&bought).is_some_and(|outcome| {
                all_same(
                    row.values.iter().map(number),
                    &[Some(price(bought)), outcome.shown],
                ) && row.risks == outcome.risks
            })
        };
        self.check(
            &format!("harden({aim}, price)"),
            |Answer { rows, .. }| {
                let front: Vec<Set> = rows.iter().map(|row| set(&row.nodes)).collect();
                rows.iter().all(is_right)
                    && outcomes
                        .keys()
                        .all(|&choice| front.iter().any(|&point| is_no_worse(point, choice)))
                    && front.is_sorted_by(|&a, &b| {
                        price(a) < price(b) && !is_no_worse(a, b) && !is_no_worse(b, a)
                    })
            },
        );
    }
}

#[test]
fn harden_gives_the_front_over_counters_and_effects() {
    for_cases(150, |case, dice| {
        case.choose_goal(dice);
        case.add_any_limits(dice);
        let measure = any_measure(dice);
        case.check_front(measure.name, |scenario| {
            // On a scale, a purchase counts only if it gains a level.
            let shown = scenario.metric(measure);
            let danger = match shown {
                Some(shown) if measure.is_shown_rising() => vec![1.0, shown],
                Some(shown) => vec![1.0, -shown],
                None => vec![0.0, 0.0],
            };
            Outcome {
                danger,
                shown,
                risks: Vec::new(),
            }
        });
    });
}

#[test]
fn harden_lowers_the_probability() {
    for_cases(60, |case, dice| {
        case.choose_goal(dice);
        let chance = case.scenario.probability();
        case.check("probability(prob)", |answer| {
            same(number(&answer.value), Some(chance))
        });
        case.check_front("probability(prob)", |scenario| {
            Outcome::number(scenario.probability())
        });
    });
}

#[test]
fn harden_lowers_the_sum_of_risks_or_the_highest_ones() {
    for_cases(80, |case, dice| {
        let measure = any_likelihood(case, dice);
        case.check_front(&format!("risk({})", measure.name), |scenario| {
            let register = case.assessment.register(scenario, measure);
            let mut outcome = Outcome::number(total(measure, &register));
            if measure.has_levels() {
                outcome.risks = register.iter().map(|entry| entry.risk).collect();
                outcome.danger = outcome.risks.clone();
            }
            outcome
        });
    });
}
