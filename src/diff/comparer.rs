//! Asks both models the same questions about one node.

use super::figures::{Change, Figure, Verdict, compare, figures_of, gaps_between};
use super::matching::{Counterparts, Matching};
use super::situations::Situation;
use super::{AttackChanges, Both, Subject};
use crate::diagnostic::{Code, Diagnostic, Severity, Sink};
use crate::engine::Estimate;
use crate::model::{Model, NodeId};
use crate::query::{Answer, Evaluator, NewAttacks, Query, Shape, Top};

/// How many of the opened attacks are shown, and how many of the closed.
const MOST_ATTACKS: usize = 5;

/// One query, as each model understands it.
pub(super) type Queries = Both<Option<Query>>;
/// One node, in each model that has it.
pub(super) type Nodes = Both<Option<NodeId>>;

pub(super) struct Comparer<'a> {
    pub models: Both<&'a Model>,
    pub matching: &'a Matching,
    pub evaluator: &'a Evaluator,
    pub sink: &'a mut Sink,
    /// Whether a figure was left out without an error, because values are missing.
    pub has_skipped: bool,
}

impl Comparer<'_> {
    pub fn subject(&self, nodes: Nodes) -> Subject {
        let tops = self.models.zip(nodes);
        let tops = tops.map(|(model, node)| Some((model, node?)));
        let top = tops.new.or(tops.old);
        Subject {
            name: top
                .map(|(model, node)| model.title(node).into_owned())
                .unwrap_or_default(),
            label: top.and_then(|(model, node)| Some(model.distinct_label(node)?.into_owned())),
            changes: Vec::new(),
            attacks: Vec::new(),
        }
    }

    pub fn changes(
        &mut self,
        nodes: Nodes,
        queries: &Queries,
        situation: &Situation,
    ) -> Vec<Change> {
        let all = self.models.zip(nodes).zip(situation.apply(queries));
        let queries = all.map(|((model, node), query)| {
            let (node, query) = (node?, query?);
            query.applies_to(model, node).then(|| query.for_goal(node))
        });
        let mut changes = self.changes_of(&queries, situation);
        for change in &mut changes {
            change.is_planned = situation.has_plan;
        }
        changes
    }

    fn changes_of(&mut self, queries: &Queries, situation: &Situation) -> Vec<Change> {
        let Some(answers) = self.answers(queries, situation) else {
            return Vec::new();
        };
        let mut figures = self.models.zip(answers.as_ref()).map(|(model, answer)| {
            let answer = answer.as_ref();
            answer.map_or(Vec::new(), |answer| figures_of(model, answer))
        });
        let Some(answers) = answers.transpose() else {
            return compare(figures);
        };

        let hides_range = answers.old.hides_range() || answers.new.hides_range();
        if hides_range {
            for figure in figures.old.iter_mut().chain(&mut figures.new) {
                figure.range = None;
            }
        }
        let mut changes = compare(figures);
        let has = |changes: &[Change], verdict| changes.iter().any(|one| one.verdict == verdict);
        if has(&changes, Verdict::Weaker) || has(&changes, Verdict::Removed) {
            return changes;
        }
        if let (Shape::Curve { .. }, Shape::Curve { .. }) = (&answers.old.shape, &answers.new.shape)
        {
            let mut gaps = self.curve_gaps(answers.as_ref());
            gaps.retain(|gap| !has(&changes, gap.verdict));
            changes.extend(gaps);
        }
        if hides_range {
            let at_worst = self.models.zip(queries.as_ref()).map(|(model, query)| {
                let mut query = query.as_ref()?.at_worst(model);
                query.text += " at the worse ends of the ranges";
                Some(query)
            });
            let mut more = self.changes_of(&at_worst, situation);
            more.retain(|change| !has(&changes, change.verdict));
            changes.extend(more);
        }
        changes
    }

    /// None if they cannot be compared. A model that does not know the query has no answer.
    fn answers(
        &mut self,
        queries: &Queries,
        situation: &Situation,
    ) -> Option<Both<Option<Answer>>> {
        let answers = self.models.zip(queries.as_ref()).map(|(model, query)| {
            let answer = query.as_ref().map(|query| self.evaluator.ask(model, query));
            answer.transpose().map_err(|failed| failed.diagnostic)
        });
        let lacks_values = |problem: &Diagnostic| problem.kind() == Code::MissingValue;
        match (answers.old, answers.new) {
            (Ok(old), Ok(new)) => return Some(Both { old, new }),
            // The change has filled in what was missing.
            (Err(old), Ok(new)) if lacks_values(&old) => return Some(Both { old: None, new }),
            // A step that a defence stops needs no value, so the old model never had this figure.
            (Err(old), Err(new))
                if lacks_values(&old) && lacks_values(&new) && !situation.is_today() => {}
            (Err(old), Err(new)) if lacks_values(&old) && lacks_values(&new) => {
                self.skip(new.with_note("this is compared in neither model"));
            }
            (_, Err(problem)) | (Err(problem), _) => self.fail(problem, situation),
        }
        None
    }

    /// A problem with a question that the user did not ask is only a warning, unless it is a limit.
    fn fail(&mut self, problem: Diagnostic, situation: &Situation) {
        if situation.is_today() {
            return self.sink.push(problem);
        }
        let note = format!("the models could not be compared{}", situation.suffix);
        match problem.kind() {
            Code::Limit => self.sink.push(problem.with_note(note)),
            _ => self.skip(problem.with_note(note)),
        }
    }

    fn skip(&mut self, problem: Diagnostic) {
        self.has_skipped = true;
        self.sink.push(problem.with_severity(Severity::Warning));
    }

    /// Where the new chance over time lies furthest above the old one, and furthest below.
    fn curve_gaps(&mut self, answers: Both<&Answer>) -> Vec<Change> {
        match self.chances_side_by_side(answers) {
            Ok(chances) => gaps_between(&answers.new.query, self.models.new, &chances),
            Err(problem) => {
                self.sink.push(problem);
                Vec::new()
            }
        }
    }

    fn chances_side_by_side(
        &self,
        answers: Both<&Answer>,
    ) -> Result<Vec<(f64, Both<Estimate>)>, Diagnostic> {
        let Both { old, new } = self.models;
        let queries = answers.map(|answer| &answer.query);
        let mut rises = self.evaluator.times_of_rises(old, queries.old)?;
        rises.extend(self.evaluator.times_of_rises(new, queries.new)?);
        let times = times_between(rises);
        let before = self.evaluator.chances_by(old, queries.old, &times)?;
        let after = self.evaluator.chances_by(new, queries.new, &times)?;
        let pairs = before.into_iter().zip(after);
        let pairs = pairs.map(|(old, new)| Both { old, new });
        Ok(times.into_iter().zip(pairs).collect())
    }

    /// The sizes of a goal's impacts. A risk does not show each of them, and a model may have no risk at all.
    pub fn impact_changes(&self, nodes: Nodes) -> Vec<Change> {
        let figures = self.models.zip(nodes).map(|(model, node)| {
            let goals = model.goals.iter().filter(|goal| Some(goal.node) == node);
            let harms = goals.flat_map(|goal| &goal.harms);
            Vec::from_iter(harms.map(|harm| Figure::of_harm(model, harm)))
        });
        let mut changes = compare(figures);
        let may_be_renamed = changes.iter().any(|one| one.verdict == Verdict::Removed);
        for change in &mut changes {
            let is_first = change.verdict == Verdict::Added && nodes.old.is_some();
            if is_first && !may_be_renamed && !change.latest().is_some_and(Figure::is_zero) {
                change.verdict = Verdict::Weaker;
            }
        }
        changes
    }

    pub fn attacks(&mut self, nodes: Nodes, situation: &Situation) -> Option<AttackChanges> {
        let clauses = situation.clauses.as_ref().map(Option::as_ref).transpose()?;
        let tops = self.models.zip(nodes).zip(clauses);
        let tops = tops.map(|((model, node), clauses)| {
            Some(Top {
                model,
                node: node?,
                clauses,
            })
        });
        let only_of = |own: Option<Top>, other: Option<Top>, counterparts: &Counterparts| {
            let Some(own) = own else {
                return Ok(NewAttacks::none());
            };
            let counterpart = |step| counterparts.of_step(step);
            self.evaluator
                .attacks_only_of(own, other, counterpart, MOST_ATTACKS)
        };
        let changes = only_of(tops.new, tops.old, &self.matching.of_old).and_then(|opened| {
            Ok(AttackChanges {
                situation: situation.suffix.clone(),
                opened,
                closed: only_of(tops.old, tops.new, &self.matching.of_new)?,
            })
        });
        changes
            .map_err(|problem| self.fail(problem, situation))
            .ok()
    }
}

/// A time between each two neighbours. If a jump of a curve has moved, one of these lies where it was overtaken.
fn times_between(mut times: Vec<f64>) -> Vec<f64> {
    times.push(0.0);
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| *later <= *earlier * (1.0 + 1e-9));
    let neighbours = times.windows(2);
    neighbours
        .map(|pair| round_time_between(pair[0], pair[1]))
        .collect()
}

/// A time near the middle that has few digits.
fn round_time_between(early: f64, late: f64) -> f64 {
    let middle = early.midpoint(late);
    let mut candidates = (1..12).map(|digits| crate::domain::number::rounded_to(middle, digits));
    let near = candidates.find(|time| (time - middle).abs() <= (late - early) / 4.0);
    near.unwrap_or(middle)
}
