//! The default queries, for when the user gives none.

use std::sync::Arc;

use super::bind::Query;
use super::functions;
use super::question::Question;
use crate::domain::Carrier;
use crate::model::{Attribute, AttributeId, Clauses, Model, NodeId};

impl Model {
    /// The attributes that are meaningful by themselves.
    ///
    /// An imported factor is left out. The optimum of each factor can come from a different attack, so adding them up
    /// would mislead.
    pub fn headline_attributes(&self) -> Vec<AttributeId> {
        let mut is_factor = vec![false; self.attributes.len()];
        for derivation in self
            .attributes
            .iter()
            .filter_map(|attribute| attribute.derivation.as_ref())
        {
            for factor in &derivation.factors {
                is_factor[factor.index()] = true;
            }
        }
        let mut attributes = Vec::new();
        for (id, attribute) in self.declared_attributes() {
            let is_imported = !Arc::ptr_eq(&attribute.place.source, &self.root().source);
            if !(self.is_defenders(id) || is_imported && is_factor[id.index()]) {
                attributes.push(id);
            }
        }
        if attributes.is_empty() {
            attributes.extend(self.built_in_steps());
        }
        attributes
    }

    /// Whether nothing is known of attacks but their steps.
    pub fn has_no_metrics(&self) -> bool {
        let attributes = self.headline_attributes();
        attributes
            .iter()
            .all(|&attribute| self.attributes[attribute].is_built_in)
    }

    /// Other probabilities may mean something else, such as detection, and a duration needs a time.
    fn is_chance_of_success(&self, attribute: AttributeId) -> bool {
        let domain = &self.attributes[attribute].domain;
        domain.carrier == Carrier::Probability
            && domain.is_about_success()
            && !self.is_defenders(attribute)
    }
}

impl Query {
    /// Each headline attribute's metric for each goal, and then the registers of risk.
    pub fn overview(model: &Model) -> Vec<Query> {
        let per_goal = if model.has_no_metrics() {
            Query::of_structure(model)
        } else {
            Query::metrics(model)
        };
        let mut queries = Query::goal_by_goal(model, per_goal);
        queries.extend(Query::registers(model));
        queries
    }

    pub fn goal_by_goal(model: &Model, queries: Vec<Query>) -> Vec<Query> {
        if !model.has_several_goals() {
            return queries;
        }
        let mut all = Vec::new();
        for goal in model.goal_nodes() {
            all.extend(queries.iter().map(|query| query.for_goal(goal)));
        }
        all
    }

    /// The queries that need no values: the number of attacks, the shortest attack, and the fewest steps to block.
    pub fn of_structure(model: &Model) -> Vec<Query> {
        let Some(steps) = model.built_in_steps() else {
            return Vec::new();
        };
        let place = &model.attributes[steps].place;
        let query = |text: &str, question| {
            Query::of_question(model, text.to_owned(), place.clone(), question)
        };
        vec![
            query("count()", Arc::new(functions::Count)),
            query("steps", functions::metric(model, steps)),
            query(
                "defend(steps)",
                Arc::new(functions::Defend { price: steps }),
            ),
        ]
    }

    /// The usual question about each headline attribute.
    pub fn metrics(model: &Model) -> Vec<Query> {
        let standard =
            |attribute: AttributeId| Query::standard(model, attribute, Clauses::default());
        model
            .headline_attributes()
            .into_iter()
            .map(standard)
            .collect()
    }

    /// Every figure that a goal has: each of the attacker's attributes, the points behind a level, probabilities and
    /// risks.
    pub fn all_figures(model: &Model) -> Vec<Query> {
        let mut queries = Query::metrics(model);
        let headlines = model.headline_attributes();
        for (attribute, declared) in model.declared_attributes() {
            if model.is_defenders(attribute) {
                continue;
            }
            if !headlines.contains(&attribute) {
                queries.push(Query::standard(model, attribute, Clauses::default()));
            }
            let query =
                |text, question| Query::of_question(model, text, declared.place.clone(), question);
            if let Some(question) = functions::points(model, attribute) {
                let text = format!("points of {}", declared.name);
                queries.push(query(text, question));
            }
            if declared.domain.carrier == Carrier::Duration {
                let question = functions::metric(model, attribute);
                queries.push(query(declared.name.clone(), question));
            }
        }
        queries.extend(Query::probabilities(model));
        queries.extend(Query::registers(model));
        queries
    }

    /// `probability` of each attribute that is a probability of success.
    pub fn probabilities(model: &Model) -> Vec<Query> {
        let mut queries = Vec::new();
        for (attribute, declared) in model.declared_attributes() {
            if model.is_chance_of_success(attribute) {
                let question = functions::probability(model, attribute);
                queries.push(Query::of_call(model, "probability", declared, question));
            }
        }
        queries
    }

    /// `function(attribute)`, whose problems are reported at the attribute.
    fn of_call(
        model: &Model,
        function: &str,
        attribute: &Attribute,
        question: Arc<dyn Question>,
    ) -> Query {
        let text = format!("{function}({})", attribute.name);
        Query::of_question(model, text, attribute.place.clone(), question)
    }

    pub fn count_of(model: &Model, goal: NodeId) -> Query {
        Query::of_question(
            model,
            "count()".to_owned(),
            model.place(goal),
            Arc::new(functions::Count),
        )
        .for_goal(goal)
    }

    /// `risk` of each attribute that fits some goal's impacts.
    pub fn registers(model: &Model) -> Vec<Query> {
        let mut queries = Vec::new();
        for (attribute, declared) in model.declared_attributes() {
            let is_likelihood = model.is_chance_of_success(attribute)
                || matches!(declared.domain.carrier, Carrier::Levels(_));
            if is_likelihood && let Some(question) = functions::register(model, attribute) {
                queries.push(Query::of_call(model, "risk", declared, question));
            }
        }
        queries
    }
}
