//! What a query adds to a picture of the model: values on the nodes, and a marked attack.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rounded::datum;
use crate::diagnostic::Diagnostic;
use crate::model::{Clauses, Edge, Kind, Model, NodeId, Route};
use crate::query::{Digits, Evaluator, Query, Witness};
use crate::syntax::ast::Fixing;

#[derive(Debug, Default)]
pub(crate) struct Annotation {
    /// The query and its answer.
    pub caption: Option<String>,
    pub values: FxHashMap<NodeId, String>,
    pub marks: Marks,
    /// They say which defences are in place.
    pub clauses: Clauses,
}

/// What a picture lights up.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    pub nodes: FxHashSet<NodeId>,
    /// Those that an attack takes. A marked node that none of them leads to is lit wherever it stands.
    pub edges: FxHashSet<Edge>,
    /// The steps of the attack, in an order in which they can be done. Empty unless there is just one attack.
    pub steps: Vec<NodeId>,
}

impl Annotation {
    /// Says which nodes `clauses` fix and which are only planned, and no more.
    pub fn of_clauses(model: &Model, clauses: &Clauses) -> Annotation {
        let mut annotation = Annotation {
            clauses: clauses.clone(),
            ..Annotation::default()
        };
        for &defence in &model.planned {
            annotation.values.insert(defence, "planned".to_owned());
        }
        for fixed in &clauses.fixed {
            let word = match fixed.fixing {
                Fixing::Without => "removed",
                Fixing::With => "in place",
                Fixing::Given | Fixing::Blocked => fixed.fixing.keyword(),
            };
            annotation.values.insert(fixed.node, word.to_owned());
        }
        annotation
    }

    /// Marks the first row of the answer to `query`, for each goal. The nodes that are then `drawn` get their values.
    pub fn of_query(
        evaluator: &Evaluator,
        model: &Model,
        query: &Query,
        digits: Digits,
        drawn: impl FnOnce(&Marks) -> Vec<NodeId>,
    ) -> Result<Annotation, Diagnostic> {
        let mut annotation = Annotation::of_clauses(model, &query.clauses);
        let queries = query.for_each_goal(model);
        let mut own_answers = FxHashMap::default();
        for asked in &queries {
            let mut answer = evaluator
                .ask(model, asked)
                .map_err(|failed| failed.diagnostic)?;
            annotation.caption = Some(match digits.headline(&answer.shape) {
                _ if queries.len() > 1 => format!("{}, for each goal", query.text),
                Some(headline) => format!("{}: {headline}", query.title(model)),
                None => format!("{}, first row", query.title(model)),
            });
            if !answer.shape.is_table() {
                own_answers.extend(
                    digits
                        .figure(&answer.shape)
                        .map(|figure| (answer.goal, figure)),
                );
            }
            if let Some(first) = answer.shape.take_rows().next() {
                let witness = first?.witness;
                if let Some(attack) = witness.attack().filter(|_| queries.len() == 1) {
                    annotation.marks.steps.clone_from(&attack.steps);
                }
                let route = route_of(model, answer.goal, &query.clauses, &witness);
                annotation.marks.nodes.extend(route.nodes);
                annotation.marks.edges.extend(route.edges);
            }
        }

        let per_node = query.per_node(model);
        let value_at = evaluator.survey(model);
        for node in drawn(&annotation.marks) {
            let value = match model.kind(node) {
                _ if query.clauses.fixing(model, node).is_some() => None,
                Kind::Step => value_of_step(model, &per_node, node, digits),
                Kind::Defence => value_of_defence(model, query, node, digits),
                _ => own_answers.remove(&node).or_else(|| {
                    value_at(&per_node, node).and_then(|answer| digits.figure(&answer.shape))
                }),
            };
            annotation.values.extend(value.map(|value| (node, value)));
        }
        Ok(annotation)
    }
}

/// What a picture lights up for a witness.
pub(super) fn route_of(model: &Model, goal: NodeId, clauses: &Clauses, witness: &Witness) -> Route {
    if let Witness::Trial(steps) = witness {
        let mut route = model.route(goal, clauses, steps);
        route.nodes.extend(steps);
        return route;
    }
    let goal = if let Witness::Entry(entry) = witness {
        entry.goal
    } else {
        goal
    };
    match witness.attack() {
        Some(attack) => model.route(goal, clauses, &attack.inputs()),
        None => Route {
            nodes: witness.nodes().to_vec(),
            edges: Vec::new(),
        },
    }
}

fn value_of_step(model: &Model, query: &Query, step: NodeId, digits: Digits) -> Option<String> {
    let &attribute = query.attributes().first()?;
    let value = query.clauses.value(model, attribute, step)?;
    Some(datum(digits, value, &model.attributes[attribute]))
}

/// It says what it is, since it is no part of an attack's value.
fn value_of_defence(
    model: &Model,
    query: &Query,
    defence: NodeId,
    digits: Digits,
) -> Option<String> {
    let &attribute = query.attributes().first()?;
    let value = query.clauses.value(model, attribute, defence)?;
    let declared = &model.attributes[attribute];
    let what = if declared.domain.is_about_success() {
        "works"
    } else if model.is_defenders(attribute) || declared.domain.name == "min_cost" {
        "price"
    } else {
        "defender"
    };
    Some(format!("{what}: {}", datum(digits, value, declared)))
}
