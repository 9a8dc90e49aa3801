//! From the text of a query to its meaning.

use std::sync::Arc;

use super::arguments::{Arguments, Bound};
use super::functions::{self, FUNCTIONS};
use super::question::{Form, Goals, Outline, Question, Scope};
use super::shape::{Column, Role};
use super::uncertainty::{Case, uncertain_values};
use crate::check::{Binder, advise_all, unknown};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Source};
use crate::domain::{Carrier, Preference};
use crate::model::{AttributeId, Clauses, ImpactValue, Model, NodeId};
use crate::syntax::ast::{self, Call};
use crate::syntax::{File, parse_query};

#[derive(Debug, Clone)]
pub(crate) struct Query {
    pub text: String,
    /// Where the question is written.
    pub place: Place,
    /// Merged with those of its profiles.
    pub clauses: Clauses,
    /// Whether its goal is one of several, and not named in its text.
    is_goal_added: bool,
    pub(super) question: Arc<dyn Question>,
    pub(super) form: Form,
}

impl Query {
    /// Parses a query. Its own clauses override the `standing` ones.
    pub fn parse(
        model: &Model,
        source: Arc<Source>,
        standing: &[&Clauses],
    ) -> Result<Query, Vec<Diagnostic>> {
        let (file, written) = parse_query(source).map_err(|errors| advise_all(model, errors))?;
        Query::bind(model, &file, &written, file.source.text().trim(), standing)
    }

    pub(super) fn bind(
        model: &Model,
        file: &File,
        written: &ast::Query,
        text: &str,
        standing: &[&Clauses],
    ) -> Result<Query, Vec<Diagnostic>> {
        let binder = Binder { model, file };
        let (own, mut problems) = binder.clauses(&written.clauses);
        let question = match bind_question(binder, &written.term) {
            Ok(question) if problems.is_empty() => question,
            Ok(_) => return Err(problems),
            Err(problem) => {
                problems.insert(0, problem);
                return Err(problems);
            }
        };
        let query = Query {
            text: text.to_owned(),
            is_goal_added: false,
            place: file.at(written.term.span),
            clauses: Clauses::merged(model, &[&[&own], standing].concat()),
            form: question.form(model),
            question,
        };
        match query.misfit(&own) {
            Some(problem) => Err(vec![problem]),
            None => Ok(query),
        }
    }

    /// The usual question about an attribute: its metric, or for a duration the probability of the goal over time.
    pub fn standard(model: &Model, attribute: AttributeId, clauses: Clauses) -> Query {
        let declared = &model.attributes[attribute];
        let (text, question) = if declared.domain.carrier == Carrier::Duration {
            (
                format!("probability({})", declared.name),
                functions::probability(model, attribute),
            )
        } else {
            (declared.name.clone(), functions::metric(model, attribute))
        };
        Query::of_question(model, text, declared.place.clone(), question).with_clauses(clauses)
    }

    /// A query that the tool asks by itself, whose problems are reported at `place`.
    pub(super) fn of_question(
        model: &Model,
        text: String,
        place: Place,
        question: Arc<dyn Question>,
    ) -> Query {
        Query {
            text,
            place,
            clauses: Clauses::default(),
            is_goal_added: false,
            form: question.form(model),
            question,
        }
    }

    /// Whether it must be asked once for each of the model's goals.
    pub fn needs_a_goal(&self, model: &Model) -> bool {
        model.has_several_goals() && self.form.goals == Goals::Each && self.clauses.goal.is_none()
    }

    /// The queries that answer it: itself, or one for each goal.
    pub fn for_each_goal(&self, model: &Model) -> Vec<Query> {
        if !self.needs_a_goal(model) {
            return vec![self.clone()];
        }
        model.goal_nodes().map(|goal| self.for_goal(goal)).collect()
    }

    pub fn for_goal(&self, goal: NodeId) -> Query {
        let mut query = self.clone();
        query.clauses.goal = Some((goal, self.place.clone()));
        query.is_goal_added = true;
        query
    }

    /// The goal that it is about, if the model has several and it is about one.
    pub fn named_goal(&self, model: &Model) -> Option<NodeId> {
        let &(goal, _) = self.clauses.goal.as_ref()?;
        model.has_several_goals().then_some(goal)
    }

    /// Its text, with the goal that it was given.
    pub fn title(&self, model: &Model) -> String {
        match self.named_goal(model) {
            Some(goal) if self.is_goal_added => format!("{} of {}", self.text, model.title(goal)),
            _ => self.text.clone(),
        }
    }

    /// The further attributes whose values its answer shows for each attack.
    pub fn factors(&self) -> &[AttributeId] {
        &self.form.factors
    }

    /// Whether its rows are purchases that are compared by all their risks under a matrix.
    pub fn lists_risks(&self, model: &Model) -> bool {
        let is_level =
            |&attribute: &AttributeId| model.attributes[attribute].domain.carrier.size().is_some();
        self.form.goals == Goals::All
            && self
                .columns()
                .iter()
                .any(|column| column.role == Role::Price)
            && self.attributes().iter().any(is_level)
    }

    pub fn gives_a_table(&self) -> bool {
        self.form.outline == Outline::Table
    }

    /// Which values the attacker prefers. The default is the higher ones.
    pub fn preference(&self, model: &Model) -> Preference {
        let own = self.question.preference(model);
        own.unwrap_or_else(|| self.form.preference(model))
    }

    /// Whether it has an answer for this goal, which a risk has only if the goal has an impact that fits.
    pub fn applies_to(&self, model: &Model, node: NodeId) -> bool {
        let fits = |harm: &ImpactValue| {
            self.attributes()
                .iter()
                .any(|&likelihood| model.fits(harm.impact, likelihood))
        };
        self.form.goals == Goals::Each
            || model
                .goals
                .iter()
                .any(|goal| goal.node == node && goal.harms.iter().any(fits))
    }

    /// Whether its answer is a register of risks.
    pub fn is_register(&self) -> bool {
        self.form.goals == Goals::All && self.form.outline != Outline::Table
    }

    pub fn with_clauses(&self, clauses: Clauses) -> Query {
        Query {
            clauses,
            ..self.clone()
        }
    }

    /// The query with one value that a picture of this one asks of each node.
    pub fn per_node(&self, model: &Model) -> Query {
        let question = self
            .question
            .per_node(model)
            .unwrap_or_else(|| self.question.clone());
        // An attacker's limits are for the whole attack, not for each part.
        let clauses = Clauses {
            limits: Vec::new(),
            ..self.clauses.clone()
        };
        Query {
            form: question.form(model),
            question,
            ..self.with_clauses(clauses)
        }
    }

    /// The attributes that its question names.
    pub fn attributes(&self) -> &[AttributeId] {
        &self.form.attributes
    }

    /// The attributes of its question and of its limits, with the parts in place of each derived one.
    pub(super) fn used_attributes(&self, model: &Model) -> Vec<AttributeId> {
        self.form.used_attributes(model, &self.clauses)
    }

    /// Whether its rows may have ranges.
    pub fn has_ranges(&self, model: &Model) -> bool {
        !uncertain_values(model, &self.form, &self.clauses).is_empty()
    }

    /// The query with each range replaced by its end that is worse for the defender.
    pub fn at_worst(&self, model: &Model) -> Query {
        let uncertain = uncertain_values(model, &self.form, &self.clauses);
        let mut clauses = Case::Worst.clauses(model, &self.clauses, &uncertain);
        for set in &mut clauses.overrides {
            set.range = None;
        }
        self.with_clauses(clauses)
    }

    /// The columns that its answer will have.
    pub fn columns(&self) -> &[Column] {
        &self.form.columns
    }

    /// Whether an attack may depend on this defence failing.
    pub fn lets_fail(&self, model: &Model, defence: NodeId) -> bool {
        let attributes = self.used_attributes(model);
        attributes
            .into_iter()
            .any(|attribute| self.clauses.may_fail(model, attribute, defence))
    }

    pub fn is_about_duration(&self) -> bool {
        self.form.scope == Scope::RandomTimes
    }

    /// Reports a clause that does not apply to this question. An `at` counts only if it is among the `own` clauses.
    pub fn misfit(&self, own: &Clauses) -> Option<Diagnostic> {
        let not_about_attacks = match self.form.scope {
            Scope::SingleAttacks => None,
            Scope::WholeGoal => Some("this query covers all attacks together"),
            Scope::RandomTimes => Some("this query is about random durations"),
        };
        if let (Some(label), Some(limit)) = (not_about_attacks, self.clauses.limits.first()) {
            let problem = Diagnostic::error(Code::BadQuery, "`where` cannot be used in this query")
                .also(self.place.clone(), label)
                .at(limit.place.clone(), "this selects single attacks")
                .with_help("to exclude steps, use `blocked`");
            return Some(problem);
        }
        if self.is_about_duration() {
            return None;
        }
        let (_, place) = own.time.as_ref()?;
        let time = place.source.slice(place.span);
        let problem = Diagnostic::error(
            Code::BadQuery,
            "`at` needs an attribute of the domain `duration`",
        )
        .at(place.clone(), "nothing in this query changes with time")
        .with_help(format!(
            "to limit a time that is not random, write `where ATTRIBUTE <= {time}`"
        ));
        Some(problem)
    }
}

pub(super) fn bind_question(binder: Binder, call: &Call) -> Bound {
    let Binder { model, file } = binder;
    let name = file.name(call.name);
    let function = FUNCTIONS.iter().find(|function| function.name == name);
    let arguments = Arguments {
        binder,
        call,
        function,
    };
    if call.arguments.is_none() {
        return bind_bare_name(&arguments);
    }
    if let Some(function) = function {
        return (function.bind)(&arguments);
    }
    if model.attribute(&name).is_some() {
        return Err(arguments.misuse("an attribute takes no parentheses"));
    }
    Err(unknown(
        "function",
        file.at(call.name),
        FUNCTIONS.iter().map(|function| function.name),
    ))
}

fn bind_bare_name(arguments: &Arguments) -> Bound {
    let Binder { model, file } = arguments.binder;
    let problem = match arguments.binder.attribute(arguments.call.name) {
        Ok(attribute) => return Ok(functions::metric(model, attribute)),
        Err(problem) => problem,
    };
    if arguments.function.is_some() {
        return Err(arguments.misuse("a function needs parentheses"));
    }
    let name = file.name(arguments.call.name);
    if model.node(&name).is_none() {
        return Err(problem);
    }
    let question = model
        .declared_attributes()
        .next()
        .map_or("count()", |(_, attribute)| &attribute.name);
    let example = quoted(format!("{question} of {name}"));
    Err(problem.with_help(format!("this is a node; ask about it with {example}")))
}
