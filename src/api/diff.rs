//! What a change to a model does to security.

use super::{Model, Options, Style};
use crate::check::{NoFiles, check};
use crate::diagnostic::{Diagnostic, Sink, Source};
use crate::diff::{self, Both};
use crate::render;

/// The differences between two versions of a model, as `atl diff` finds them.
///
/// ```
/// let version = |cost: u32| atl::Model::parse("m.atl", format!("attribute cost: min_cost  step a [cost = {cost}]"));
/// let (old, new) = (version(500)?, version(20)?);
/// let diff = atl::Diff::new(Some(&old), &new, &[], &atl::Options::default());
/// assert!(!diff.rules_out_weaker());
/// assert_eq!(diff.weaker_goals().collect::<Vec<_>>(), ["a"]);
/// # Ok::<(), atl::Error>(())
/// ```
pub struct Diff<'a> {
    old: Option<&'a Model>,
    new: &'a Model,
    /// It stands in for a missing old model.
    empty: crate::model::Model,
    diff: diff::Diff,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Diff<'a> {
    /// Compares the answers to `queries`, or without any, every figure of each goal. A new file has no `old` model.
    pub fn new(
        old: Option<&'a Model>,
        new: &'a Model,
        queries: &[String],
        options: &Options,
    ) -> Diff<'a> {
        let empty = check(
            Source::new("<empty>", ""),
            None,
            &NoFiles,
            &mut Sink::default(),
        );
        let models = Both {
            old: old.map_or(&empty, |old| &old.model),
            new: &new.model,
        };
        let mut sink = Sink::default();
        let diff = diff::Diff::of(models, queries, &new.evaluator(options), &mut sink);
        Diff {
            old,
            new,
            empty,
            diff,
            diagnostics: sink.finish(),
        }
    }

    /// Whether every figure was compared, and none is worse. This is what `--deny weaker` asks.
    pub fn rules_out_weaker(&self) -> bool {
        self.diff.rules_out_weaker()
    }

    /// The names of the goals that are known to have got weaker. If there are none, others may still have.
    pub fn weaker_goals(&self) -> impl Iterator<Item = &str> {
        let weaker = self.diff.goals.iter().filter(|goal| goal.is_weaker());
        weaker.map(|goal| goal.name.as_str())
    }

    /// Why figures could not be compared.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// For a terminal.
    pub fn to_text(&self, style: Style) -> String {
        render::diff::text(&self.diff, self.models(), style)
    }

    /// For a pull request.
    pub fn to_markdown(&self) -> String {
        render::diff::markdown(&self.diff, self.models())
    }

    /// One JSON document, which also lists `diagnostics`. Without a diff, it says that the comparison is incomplete.
    pub fn to_json(diff: Option<&Diff>, diagnostics: &[Diagnostic]) -> String {
        render::diff::json(diff.map(|own| (&own.diff, own.models())), diagnostics)
    }

    fn models(&self) -> Both<&crate::model::Model> {
        Both {
            old: self.old.map_or(&self.empty, |old| &old.model),
            new: &self.new.model,
        }
    }
}
