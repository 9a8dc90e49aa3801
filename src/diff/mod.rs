//! What a change to a model does to security.
//!
//! `matching` pairs the nodes of the two models, and `edits` lists what was changed. `comparer` asks both models the same
//! questions in each of the `situations`, and `figures` judges the answers.

mod comparer;
mod edits;
mod figures;
mod gates;
mod instances;
mod matching;
mod situations;

use self::comparer::{Comparer, Nodes, Queries};
pub(crate) use self::edits::Edit;
pub(crate) use self::figures::{Change, Figure, Verdict};
use self::matching::Matching;
use self::situations::Situation;
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::model::Model;
use crate::query::{Evaluator, NewAttacks, Query};

/// Something of the old model, and the same of the new one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Both<T> {
    pub old: T,
    pub new: T,
}

impl<T> Both<T> {
    fn same(value: T) -> Both<T>
    where
        T: Clone,
    {
        Both {
            old: value.clone(),
            new: value,
        }
    }

    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Both<U> {
        Both {
            old: change(self.old),
            new: change(self.new),
        }
    }

    fn as_ref(&self) -> Both<&T> {
        Both {
            old: &self.old,
            new: &self.new,
        }
    }

    fn zip<U>(self, other: Both<U>) -> Both<(T, U)> {
        Both {
            old: (self.old, other.old),
            new: (self.new, other.new),
        }
    }
}

impl<T> Both<Option<T>> {
    fn transpose(self) -> Option<Both<T>> {
        Some(Both {
            old: self.old?,
            new: self.new?,
        })
    }
}

pub(crate) struct Diff {
    /// The goals, and then the other nodes that a query or a profile names with `of`.
    pub goals: Vec<Subject>,
    /// Those whose metrics have changed, the outermost first.
    pub gates: Vec<Subject>,
    pub edits: Vec<Edit>,
    /// Whether every figure of the old model's goals was compared.
    pub is_complete: bool,
}

/// A node, and what has become of the answers about it.
pub(crate) struct Subject {
    pub name: String,
    pub label: Option<String>,
    pub changes: Vec<Change>,
    /// For a goal, today's. If none is opened today, those of the first situation that opens one follow.
    pub attacks: Vec<AttackChanges>,
}

/// The attacks that only one of the models has.
pub(crate) struct AttackChanges {
    /// Such as " as insider". Empty for the model as it stands.
    pub situation: String,
    pub opened: NewAttacks,
    pub closed: NewAttacks,
}

impl Subject {
    fn has(&self, verdict: Verdict) -> bool {
        self.changes.iter().any(|change| change.verdict == verdict)
    }

    fn opens_attacks(&self) -> bool {
        self.attacks.iter().any(|one| !one.opened.best.is_empty())
    }

    fn closes_attacks(&self) -> bool {
        self.attacks.iter().any(|one| !one.closed.best.is_empty())
    }

    pub fn is_weaker(&self) -> bool {
        self.opens_attacks() || self.has(Verdict::Weaker)
    }

    /// A better plan does not count, since it protects nothing yet. Nor does a goal that was not wholly compared.
    pub fn is_stronger(&self) -> bool {
        let is_gain = |change: &Change| change.verdict == Verdict::Stronger && !change.is_planned;
        let has_gain = self.closes_attacks() || self.changes.iter().any(is_gain);
        has_gain && !self.is_weaker() && !self.has(Verdict::Removed)
    }

    pub fn is_unchanged(&self) -> bool {
        self.changes.is_empty() && !self.opens_attacks() && !self.closes_attacks()
    }
}

impl Diff {
    /// Without `queries`, it compares every figure of each goal in every situation.
    pub fn of(
        models: Both<&Model>,
        queries: &[String],
        evaluator: &Evaluator,
        sink: &mut Sink,
    ) -> Diff {
        let matching = Matching::of(models);
        let agenda = if queries.is_empty() {
            Comparisons {
                queries: by_text(models.map(Query::all_figures)),
                situations: Situation::all(models),
                has_impacts: true,
            }
        } else {
            let bound = queries.iter().filter_map(|text| bind(models, text, sink));
            Comparisons {
                queries: bound.collect(),
                situations: vec![Situation::today()],
                has_impacts: false,
            }
        };
        let mut comparer = Comparer {
            models,
            matching: &matching,
            evaluator,
            sink,
            has_skipped: false,
        };
        let goals = agenda.subjects(&mut comparer);
        let edits = edits::between(models, &matching);
        let may_hide_change = comparer.has_skipped && !edits.list.is_empty();
        let has_lost_figure = goals.iter().any(|goal| goal.has(Verdict::Removed));
        Diff {
            is_complete: !(comparer.sink.has_errors() || may_hide_change || has_lost_figure),
            gates: comparer.gates(&edits),
            goals,
            edits: edits.list,
        }
    }

    /// Whether it is shown that no goal got weaker. What could not be compared might have.
    pub fn rules_out_weaker(&self) -> bool {
        self.is_complete && !self.goals.iter().any(Subject::is_weaker)
    }
}

/// What is compared.
struct Comparisons {
    queries: Vec<Queries>,
    situations: Vec<Situation>,
    has_impacts: bool,
}

impl Comparisons {
    fn subjects(&self, comparer: &mut Comparer) -> Vec<Subject> {
        let goals = comparer.matching.goals(comparer.models);
        let mut subjects: Vec<Subject> = Vec::new();
        for &nodes in &goals {
            subjects.push(self.goal(comparer, nodes));
        }
        for queries in &self.queries {
            for situation in &self.situations {
                let Some(nodes) = named_nodes(queries).or(situation.named_nodes()) else {
                    continue;
                };
                let mut subject = comparer.subject(nodes);
                subject.changes = comparer.changes(nodes, queries, situation);
                match subjects.iter_mut().find(|known| known.name == subject.name) {
                    Some(known) => known.changes.extend(subject.changes),
                    None => subjects.push(subject),
                }
            }
        }
        subjects
    }

    fn goal(&self, comparer: &mut Comparer, nodes: Nodes) -> Subject {
        let mut goal = comparer.subject(nodes);
        // Today's figures say enough about a goal that only one model has.
        let is_in_both = nodes.transpose().is_some();
        let mut situations: Vec<&Situation> = self.situations.iter().collect();
        situations.retain(|one| one.named_nodes().is_none() && (is_in_both || one.is_today()));

        let mut has_risk_verdict = Vec::new();
        for queries in &self.queries {
            if named_nodes(queries).is_some() {
                continue;
            }
            let changes = changes_in_each(comparer, nodes, queries, &situations);
            if queries.new.as_ref().is_some_and(Query::is_register) {
                has_risk_verdict.extend(changes.iter().map(|change| change.verdict));
            }
            goal.changes.extend(changes);
        }
        if self.has_impacts {
            let mut impacts = comparer.impact_changes(nodes);
            impacts.retain(|change| !has_risk_verdict.contains(&change.verdict));
            goal.changes.extend(impacts);
        }
        for situation in situations {
            if !goal.opens_attacks()
                && let Some(attacks) = comparer.attacks(nodes, situation)
                && (situation.is_today() || !attacks.opened.best.is_empty())
            {
                goal.attacks.push(attacks);
            }
        }
        goal
    }
}

/// A change that repeats that of an earlier situation is left out.
fn changes_in_each(
    comparer: &mut Comparer,
    nodes: Nodes,
    queries: &Queries,
    situations: &[&Situation],
) -> Vec<Change> {
    let is_in_both = queries.old.is_some() && queries.new.is_some();
    let mut changes: Vec<Change> = Vec::new();
    for situation in situations {
        let is_weaker = changes.iter().any(|one| one.verdict == Verdict::Weaker);
        if !is_in_both && !situation.is_today() || situation.has_failures && is_weaker {
            continue;
        }
        for change in comparer.changes(nodes, queries, situation) {
            // Failures are tried only to find what is weaker behind a defence.
            let is_gain = matches!(change.verdict, Verdict::Stronger | Verdict::Added);
            if !(situation.has_failures && is_gain
                || changes.iter().any(|one| one.repeats(&change)))
            {
                changes.push(change);
            }
        }
    }
    changes
}

fn by_text(all: Both<Vec<Query>>) -> Vec<Queries> {
    let mut olds = all.old;
    let mut pairs = Vec::new();
    for new in all.new {
        let position = olds.iter().position(|old| old.text == new.text);
        pairs.push(Both {
            old: position.map(|position| olds.remove(position)),
            new: Some(new),
        });
    }
    pairs.extend(olds.into_iter().map(|old| Both {
        old: Some(old),
        new: None,
    }));
    pairs
}

/// A query may name what only one model has.
fn bind(models: Both<&Model>, text: &str, sink: &mut Sink) -> Option<Queries> {
    let Both { old, new } =
        models.map(|model| Query::parse(model, Source::new("<query>", text), &[]));
    let (old, new) = match (old, new) {
        (Err(_), Err(problems)) => {
            sink.extend(problems);
            return None;
        }
        (old, new) => (old.ok(), new.ok()),
    };
    let query = new.as_ref().or(old.as_ref())?;
    if query.gives_a_table() {
        sink.push(
            Diagnostic::error(Code::BadQuery, "`diff` needs a query with one value")
                .at(query.place.clone(), "this gives a table")
                .with_help("compare an attribute, `probability`, `risk`, `defend` or `count()`"),
        );
        return None;
    }
    Some(Both { old, new })
}

/// What the query's `of` names.
fn named_nodes(queries: &Queries) -> Option<Nodes> {
    let nodes = queries
        .as_ref()
        .map(|query| Some(query.as_ref()?.clauses.goal.as_ref()?.0));
    nodes.old.or(nodes.new).map(|_| nodes)
}
