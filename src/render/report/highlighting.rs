//! The attack that a goal's picture starts with, and the values on its boxes.

use super::context::{Context, GoalContext};
use super::figures::title;
use crate::model::NodeId;
use crate::query::Digits;
use crate::render::rounded::spaced;
use crate::render::{Annotation, Marks};

pub(super) struct Highlighting {
    pub annotation: Annotation,
    /// Such as "the cheapest attack".
    pub highlighted: String,
    /// A sentence about that and the values, after a space. Empty if there are none.
    pub explanation: String,
}

impl Highlighting {
    /// The nodes that are `drawn` get values.
    pub fn of(
        context: &Context,
        goal: &GoalContext,
        drawn: impl FnOnce(&Marks) -> Vec<NodeId>,
    ) -> Highlighting {
        let Context {
            model, evaluator, ..
        } = *context;
        if let Some((leading, answer)) = goal.findings.leading()
            && let Ok(valued) =
                Annotation::of_query(evaluator, model, &answer.query, Digits::REPORT, drawn)
        {
            let mut highlighted = format!("the {}", title(model, leading.measure));
            if goal.is_network && context.goals.len() > 1 {
                highlighted += &format!(" for \u{201c}{}\u{201d}", goal.title());
            }
            let query = spaced(&answer.query.text);
            return Highlighting {
                annotation: Annotation {
                    caption: None,
                    ..valued
                },
                explanation: format!(
                    " Each box shows its {query}, and {highlighted} is highlighted."
                ),
                highlighted,
            };
        }
        Highlighting {
            annotation: Annotation::of_clauses(model, goal.base_clauses),
            highlighted: "nothing".to_owned(),
            explanation: String::new(),
        }
    }
}
