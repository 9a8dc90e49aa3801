//! A checked model, and the questions that can be asked of it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Answer, BestSoFar, Error, Loader, Options};
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::engine::Diagrams;
use crate::model::NodeId;
use crate::query::{Evaluator, Query, Verdict};

/// A model without errors. It keeps its decision diagrams, so later queries are quicker than the first.
pub struct Model {
    pub(super) model: crate::model::Model,
    /// What the user wrote, which may be another format than ATL.
    pub(super) original: Arc<Source>,
    pub(super) is_sketch: bool,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) diagrams: Arc<Diagrams>,
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Model")
            .field("file", &self.model.root().source.name())
            .finish_non_exhaustive()
    }
}

impl Model {
    /// Reads a file in ATL, or in any other format that the command reads. [`Loader`] has more choices.
    ///
    /// ```
    /// let model = atl::Model::load("examples/ransomware.atl")?;
    /// assert!(model.attributes().any(|name| name == "cost"));
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        Loader::default().open(path)?.into_model()
    }

    /// Reads `content` as if it were the file `name`, which diagnostics show and imports are relative to.
    ///
    /// ```
    /// let error = atl::Model::parse("m.atl", "sand top { step a, step b, a }").unwrap_err();
    /// let cycle = &error.diagnostics()[0];
    /// assert_eq!((cycle.code(), cycle.labels()[0].line()), ("sand-cycle", 1));
    /// ```
    pub fn parse(name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<Model, Error> {
        Loader::default().parse(name, content)?.into_model()
    }

    /// What was worth saying while the model was read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The names of its attributes, as they are declared.
    pub fn attributes(&self) -> impl Iterator<Item = &str> {
        self.model
            .declared_attributes()
            .map(|(_, attribute)| attribute.name.as_str())
    }

    /// The names of its goals, in the order of their lines.
    ///
    /// ```
    /// let model = atl::Model::parse("m.atl", "goal b  goal a  step a  or b { a }")?;
    /// assert_eq!(model.goals().collect::<Vec<_>>(), ["b", "a"]);
    /// assert!(model.query("count()").is_err() && model.query("count() of a").is_ok());
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn goals(&self) -> impl Iterator<Item = String> {
        self.model
            .goal_nodes()
            .map(|goal| self.model.title(goal).into_owned())
    }

    /// The names of its profiles.
    pub fn profiles(&self) -> impl Iterator<Item = &str> {
        self.model
            .profiles
            .iter()
            .map(|profile| profile.name.as_str())
    }

    /// All its nodes, with those of its imports and of its templates' instances.
    ///
    /// ```
    /// let model = atl::Model::parse("m.atl", "or top { step a \"Pick the lock\", step b }")?;
    /// let nodes: Vec<atl::Node> = model.nodes().collect();
    /// let top = nodes.iter().find(|node| node.kind == "or").unwrap();
    /// assert_eq!(nodes[top.children[0]].label.as_deref(), Some("Pick the lock"));
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        let model = &self.model;
        let positions = |nodes: &[NodeId]| nodes.iter().map(|node| node.index()).collect();
        model.ids().map(move |node| {
            let place = model.place(node);
            Node {
                name: model.name(node).map(String::from),
                label: model.label(node).map(String::from),
                description: model.description(node),
                kind: model.kind(node).keyword().into_owned(),
                tags: model.tags(node).map(String::from).collect(),
                children: positions(model.children(node)),
                counters: positions(model.counters(node)),
                is_planned: model.is_planned(node),
                file: place.source.name().to_owned(),
                line: place.source.line_of(place.span.start) + 1,
            }
        })
    }

    /// The warnings that `atl check` reports, and an error for each assertion that fails.
    ///
    /// ```
    /// let model = atl::Model::parse("m.atl", "attribute cost: min_cost  step a [cost = 5]  assert cost > 9")?;
    /// assert_eq!(model.check()[0].code(), "assertion-failed");
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn check(&self) -> Vec<Diagnostic> {
        let (_, mut found) = self.review(&Options::default());
        found.retain(|diagnostic| diagnostic.kind() != Code::Assumption);
        found
    }

    /// Runs the assertions. The diagnostics include the warnings from reading.
    pub(super) fn review(&self, options: &Options) -> (Vec<Verdict>, Vec<Diagnostic>) {
        let mut sink = Sink::default();
        sink.extend(self.warnings.iter().cloned());
        let verdicts = self.evaluator(options).review(&self.model, &mut sink);
        (verdicts, sink.finish())
    }

    pub(super) fn evaluator(&self, options: &Options) -> Evaluator {
        Evaluator {
            diagrams: self.diagrams.clone(),
            ..options.evaluator()
        }
    }

    /// Answers a query such as `cost`, `top(5, cost)` or `time blocked phish`.
    ///
    /// ```
    /// let model = atl::Model::parse("m.atl", "attribute cost: min_cost  or top { step a [cost = 2], step b [cost = 1] }")?;
    /// let ranking = model.query("top(2, cost)")?;
    /// let values: Vec<String> = ranking.rows.iter().flat_map(|row| row.values[0].as_ref()).map(|value| value.to_string()).collect();
    /// assert_eq!(values, ["1", "2"]);
    /// # Ok::<(), atl::Error>(())
    /// ```
    pub fn query(&self, query: &str) -> Result<Answer, Error> {
        self.query_with(query, &Options::default())
    }

    /// Like [`Model::query`], with other limits or a forced algorithm.
    pub fn query_with(&self, query: &str, options: &Options) -> Result<Answer, Error> {
        let query = Query::parse(&self.model, Source::new("query", query), &[])?;
        if query.needs_a_goal(&self.model) {
            let example = self.goals().next().unwrap_or_default();
            let problem = Diagnostic::error(
                Code::NoGoal,
                "the model has several goals, and this query names none",
            )
            .at(query.place, "this has an answer for each goal")
            .with_help(format!(
                "add `of` and a name from `Model::goals`, as in `{} of {example}`",
                query.text
            ));
            return Err(problem.into());
        }
        match self.evaluator(options).ask(&self.model, &query) {
            Ok(answer) => Answer::of(&self.model, answer),
            Err(failed) => Err(Error {
                diagnostics: vec![failed.diagnostic],
                best_so_far: failed
                    .best_so_far
                    .map(|best| Box::new(BestSoFar::of(&self.model, *best))),
            }),
        }
    }
}

/// A step, a defence or a gate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// What queries call it. A gate may have no name, but an instance always gets one.
    pub name: Option<String>,
    /// What people call it.
    pub label: Option<String>,
    /// The text of its `///` comment.
    pub description: Option<String>,
    /// The keyword that declares it, such as `step`, `defence`, `or` or `atleast 2`.
    pub kind: String,
    /// Each with its `@`.
    pub tags: Vec<String>,
    /// Their positions in [`Model::nodes`], with those that `+=` adds. Under `semantics routes`, children and counters
    /// may lead back to this node, so a walk must remember where it has been.
    pub children: Vec<usize>,
    /// The positions of the nodes that counter it.
    pub counters: Vec<usize>,
    /// Whether it is a defence that is not in place yet.
    pub is_planned: bool,
    /// The file that declares it.
    pub file: String,
    /// The line of its declaration, counted from 1.
    pub line: usize,
}
