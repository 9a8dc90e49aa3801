//! A model as one query sees it: its goal, its circuit and its values.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;

use super::algorithm::Algorithm;
use super::attack::Attack;
use super::solver::Solver;
use crate::check::sand_cycles;
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::domain::{Carrier, Datum, Domain, Purpose};
use crate::engine::{
    Bound, Circuit, Criterion, Engine, FallbackBudget, Metric, Order, OutOfCarrier, Simulation, Var,
};
use crate::model::{AttributeId, Clauses, Effect, Kind, Model, NodeId, Semantics};

const MAX_LABELS: usize = 8;

/// How the user wants answers to be found.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub forced: Option<Algorithm>,
    pub simulation: Simulation,
    /// Set once the query has reached a limit, and an estimate is wanted instead.
    pub fallback: Option<FallbackBudget>,
}

/// The part of a query that decides its scenario.
pub(super) struct Request<'a> {
    pub clauses: &'a Clauses,
    pub place: &'a Place,
    /// Those whose values it uses, by which defences may fail.
    pub attributes: Vec<AttributeId>,
}

pub(super) struct Scenario<'a> {
    pub engine: Engine,
    pub settings: Settings,
    pub model: &'a Model,
    pub clauses: &'a Clauses,
    /// Where problems with the query are reported.
    pub place: &'a Place,
    pub goal: NodeId,
    /// With an input for each step, and one for each defence that is true if it is absent.
    pub open: Circuit,
    /// With the defences in place. Each that may fail has an input, which is true if it does.
    pub circuit: Circuit,
    /// The defences that may fail in this query, in ascending order.
    pub fallible: Vec<NodeId>,
    order: OnceCell<Rc<Order>>,
    /// The attributes whose values the query uses. None of them is derived.
    pub attributes: Vec<AttributeId>,
    pub record: Rc<Record>,
}

/// What happened while a query was answered, shared by its scenario and all variants.
pub(super) struct Record {
    /// The most elaborate method used so far.
    algorithm: Cell<Algorithm>,
    /// Every metric made, so that their operators can be audited afterwards.
    pub metrics: RefCell<Vec<Metric>>,
    /// Whether a sum outside the metrics has overflowed.
    pub has_overflowed: Cell<bool>,
    pub caveats: RefCell<Vec<String>>,
}

impl<'a> Scenario<'a> {
    pub fn new(
        engine: Engine,
        settings: Settings,
        model: &'a Model,
        request: Request<'a>,
    ) -> Result<Scenario<'a>, Diagnostic> {
        let goal = goal_of(model, request.clauses, request.place)?;
        let record = Record {
            algorithm: Cell::new(Algorithm::BottomUp),
            metrics: RefCell::default(),
            has_overflowed: Cell::new(false),
            caveats: RefCell::default(),
        };
        Ok(Scenario::of_goal(
            engine,
            settings,
            model,
            request,
            goal,
            Rc::new(record),
        ))
    }

    /// The same query's view under other clauses, of this goal or another of the model's own.
    pub fn variant<'b>(&self, goal: NodeId, clauses: &'b Clauses) -> Scenario<'b>
    where
        'a: 'b,
    {
        let request = Request {
            clauses,
            place: self.place,
            attributes: self.attributes.clone(),
        };
        Scenario::of_goal(
            self.engine.clone(),
            self.settings,
            self.model,
            request,
            goal,
            self.record.clone(),
        )
    }

    fn of_goal(
        engine: Engine,
        settings: Settings,
        model: &'a Model,
        Request {
            clauses,
            place,
            attributes,
        }: Request<'a>,
        goal: NodeId,
        record: Rc<Record>,
    ) -> Scenario<'a> {
        let open = Circuit::of(model, goal, |node| clauses.truth(model, node));
        let may_fail = |defence: NodeId| {
            attributes
                .iter()
                .any(|&attribute| clauses.may_fail(model, attribute, defence))
        };
        let mut fallible: Vec<NodeId> = leaves(model, &open, Kind::Defence)
            .filter(|&node| may_fail(node))
            .collect();
        fallible.sort_unstable();

        let always_works = |node: NodeId| {
            model.kind(node) == Kind::Defence && fallible.binary_search(&node).is_err()
        };
        let circuit = open.assign_keeping_order(|var| always_works(var.node()).then_some(false));
        let order = OnceCell::new();
        Scenario {
            engine,
            settings,
            model,
            clauses,
            place,
            goal,
            open,
            circuit,
            fallible,
            order,
            attributes,
            record,
        }
    }

    pub fn add_caveat(&self, caveat: String) {
        self.record.caveats.borrow_mut().push(caveat);
    }

    /// The time from `at`, for a question that needs one.
    pub fn required_time(&self) -> Result<f64, Diagnostic> {
        let Some((time, _)) = self.clauses.time else {
            return Err(Diagnostic::error(
                Code::BadQuery,
                "this query is about a duration, so it needs a time",
            )
            .at(self.place.clone(), "the probability depends on the time")
            .with_help("add `at TIME`"));
        };
        Ok(time)
    }

    pub fn algorithm(&self) -> Algorithm {
        self.record.algorithm.get()
    }

    pub fn note_use_of(&self, algorithm: Algorithm) {
        self.record
            .algorithm
            .set(self.record.algorithm.get().max(algorithm));
    }

    /// Whether no attack is left, whatever the limits.
    pub fn is_stopped(&self) -> bool {
        self.circuit.constant() == Some(false)
    }

    pub fn order(&self) -> &Rc<Order> {
        self.order.get_or_init(|| {
            let order = Order::of(&self.circuit, &self.engine.budget);
            Rc::new(match self.times_of_routes() {
                Some(times) => order.showing_fastest(|step| times[step.node()].unwrap_or(0.0)),
                None => order,
            })
        })
    }

    /// The query's first attribute that depends on the route, if it has one.
    pub fn time_of_routes(&self) -> Option<AttributeId> {
        let is_ordered = |&attribute: &AttributeId| {
            let domain = &self.model.attributes[attribute].domain;
            domain.properties.is_ordered || self.model.is_duration(attribute)
        };
        let first = self.attributes.iter().copied().find(is_ordered);
        first.filter(|_| self.model.semantics == Semantics::Routes)
    }

    /// The steps' values for that attribute. A random time counts as its typical one.
    fn times_of_routes(&self) -> Option<IndexVec<NodeId, Option<f64>>> {
        let typical = |datum: Datum| {
            datum
                .number()
                .unwrap_or_else(|| datum.random_time().typical())
        };
        let mut times = self
            .values(self.time_of_routes()?, std::iter::empty(), typical)
            .ok()?;
        for &defence in &self.fallible {
            times[defence] = None;
        }
        Some(times)
    }

    pub fn solver<'b>(
        &'b self,
        circuit: &'b Circuit,
        bounds: impl Into<Cow<'b, [Bound]>>,
    ) -> Solver<'b> {
        let (forced, used) = (self.settings.forced, &self.record.algorithm);
        Solver::new(&self.engine, circuit, bounds.into(), forced, used)
    }

    /// The solver for the attacks on the goal that satisfy `where`.
    pub fn goal_solver(&self) -> Result<Solver<'_>, Diagnostic> {
        Ok(self.solver(&self.circuit, self.bounds(&self.circuit)?))
    }

    pub fn attack(&self, inputs: &[Var]) -> Attack {
        Attack::new(self.order(), &self.fallible, inputs)
    }

    pub fn is_defence(&self, node: NodeId) -> bool {
        self.model.kind(node) == Kind::Defence
    }

    pub fn is_fallible(&self, node: NodeId) -> bool {
        self.fallible.binary_search(&node).is_ok()
    }

    /// The defences below the goal.
    pub fn defences(&self) -> impl Iterator<Item = NodeId> {
        leaves(self.model, &self.open, Kind::Defence)
    }

    /// The steps below the goal that no clause fixes.
    pub fn free_steps(&self) -> Vec<NodeId> {
        let mut steps = self.model.below_of_kind(self.goal, Kind::Step);
        steps.retain(|&step| self.clauses.fixing(self.model, step).is_none());
        steps
    }

    pub fn value(&self, attribute: AttributeId, node: NodeId) -> Option<Datum> {
        self.clauses.value(self.model, attribute, node)
    }

    /// Each node's value, through `convert`. It is an error if one of the `needed` nodes has none.
    pub fn values<T: Copy>(
        &self,
        attribute: AttributeId,
        needed: impl Iterator<Item = NodeId>,
        convert: impl Fn(Datum) -> T,
    ) -> Result<IndexVec<NodeId, Option<T>>, Diagnostic> {
        let declared = &self.model.attributes[attribute];
        let default = declared.default.map(&convert);
        let mut values = self.model.per_node(None);
        for (node, value) in values.iter_mut_enumerated() {
            if self.model.kind(node) == Kind::Step {
                *value = default;
            }
        }
        for &(node, datum) in &declared.values {
            values[node] = Some(convert(datum));
        }
        for changed in &self.clauses.overrides {
            if changed.attribute == attribute {
                values[changed.node] = Some(convert(changed.value));
            }
        }
        for (step, value) in values.iter_mut_enumerated() {
            let mut acting = declared.effects_on(step).map(|(_, effect)| effect);
            if value.is_some()
                && let Some(effect) =
                    acting.find(|effect| self.clauses.has_in_place(self.model, effect.defence))
            {
                let changed = self
                    .value(attribute, step)
                    .ok_or_else(|| self.outside_carrier(attribute, effect, step))?;
                *value = Some(convert(changed));
            }
        }
        // Ignore the result: the best attack so far needs these values even after a limit, and the next check reports
        // it.
        let work = declared.effects.iter().map(|effect| effect.steps.len());
        self.engine.budget.spend(work.sum()).ok();
        let missing: Vec<NodeId> = needed.filter(|&node| values[node].is_none()).collect();
        if missing.is_empty() {
            Ok(values)
        } else {
            Err(missing_values(self.model, attribute, missing))
        }
    }

    fn outside_carrier(&self, attribute: AttributeId, effect: &Effect, step: NodeId) -> Diagnostic {
        let declared = &self.model.attributes[attribute];
        let step = self.model.mention(step);
        Diagnostic::error(
            Code::BadValue,
            format!(
                "the effects of the defences make {} of {step} invalid",
                quoted(&declared.name)
            ),
        )
        .at(
            self.place.clone(),
            format!(
                "here the result is not {}",
                declared.domain.carrier.describe()
            ),
        )
        .also(effect.place.clone(), "one of the effects")
    }

    /// The criterion that evaluates attacks on `circuit` by this attribute.
    pub fn criterion(
        &self,
        attribute: AttributeId,
        circuit: &Circuit,
    ) -> Result<Criterion, Diagnostic> {
        let declared = &self.model.attributes[attribute];
        if declared.domain.purpose == Purpose::Price {
            let name = &declared.name;
            return Err(Diagnostic::error(
                Code::BadQuery,
                format!("{} is the defender's price, not an attack's", quoted(name)),
            )
            .at(self.place.clone(), "attacks have no value for it")
            .with_help(format!(
                "use it in `harden(ATTRIBUTE, {name})` and `defend({name})`"
            )));
        }
        let metric = |part: AttributeId| {
            self.metric_in(self.model.attributes[part].domain.clone(), part, circuit)
        };
        let Some(derivation) = &declared.derivation else {
            return Ok(metric(attribute)?.into());
        };
        let mut parts = Vec::new();
        for &part in &derivation.parts {
            parts.push(metric(part)?);
        }
        Ok(Criterion::derived(
            declared.domain.clone(),
            parts,
            derivation.formula.clone(),
        ))
    }

    /// The attribute's values under a domain, which need not be its own.
    pub fn metric_in(
        &self,
        domain: Arc<Domain>,
        attribute: AttributeId,
        circuit: &Circuit,
    ) -> Result<Metric, Diagnostic> {
        if self.model.semantics == Semantics::Routes
            && domain.properties.is_ordered
            && !domain.is_time()
        {
            return Err(self.not_a_time(attribute));
        }
        let steps = leaves(self.model, circuit, Kind::Step);
        let numbers = self.values(attribute, steps, |datum| datum.number().unwrap_or(f64::NAN))?;
        let mut values: Vec<f64> = numbers
            .into_iter()
            .map(|value| value.unwrap_or(f64::NAN))
            .collect();

        let is_chance = domain.is_about_success() && domain.carrier == Carrier::Probability;
        let mut ignored = Vec::new();
        for &defence in &self.fallible {
            match self.value(attribute, defence).and_then(Datum::chance) {
                Some(holds) if is_chance => values[defence.index()] = holds.no,
                _ => ignored.push(Var::from(defence)),
            }
        }
        if domain.properties.neutral.is_none()
            && !ignored.is_empty()
            && self.needs_no_step(circuit, &ignored)
        {
            return Err(self.no_value_without_steps(attribute));
        }
        let metric = Metric::ignoring(domain, values, ignored);
        self.record.metrics.borrow_mut().push(metric.clone());
        Ok(metric)
    }

    fn not_a_time(&self, attribute: AttributeId) -> Diagnostic {
        let declared = &self.model.attributes[attribute];
        let name = quoted(&declared.name);
        Diagnostic::error(
            Code::BadQuery,
            format!("{name} depends on order, but is not a time"),
        )
        .at(
            self.place.clone(),
            "under `semantics routes`, only a time can depend on order",
        )
        .also(
            declared.place.clone(),
            "in its domain, `sand` differs from `and`",
        )
        .with_help("use `or = min, and = max, sand = sum`, or a domain whose `sand` is its `and`")
    }

    /// Whether the goal is reached without any step, just by the failure of `ignored` defences.
    fn needs_no_step(&self, circuit: &Circuit, ignored: &[Var]) -> bool {
        let counts = |var: Var| {
            let node = var.node();
            is_leaf_of_kind(self.model, node, Kind::Step)
                || self.is_fallible(node) && !ignored.contains(&var)
        };
        circuit.constant().is_none() && circuit.holds(|var| !counts(var))
    }

    fn no_value_without_steps(&self, attribute: AttributeId) -> Diagnostic {
        let name = quoted(&self.model.attributes[attribute].name);
        Diagnostic::error(
            Code::BadQuery,
            format!("an attack without steps has no value for {name}"),
        )
        .at(
            self.place.clone(),
            "if defences fail, the `given` nodes reach the goal without any step",
        )
        .with_help("use fewer `given` nodes, or use a domain whose `and` has a neutral element")
    }

    /// The limits of `where`, for the steps of `circuit`.
    pub fn bounds(&self, circuit: &Circuit) -> Result<Vec<Bound>, Diagnostic> {
        let mut bounds = Vec::new();
        for limit in &self.clauses.limits {
            let criterion = self.criterion(limit.attribute, circuit)?;
            bounds.push(Bound {
                criterion,
                comparison: limit.comparison,
                value: limit.bound,
            });
        }
        Ok(bounds)
    }

    /// For a query that makes so many metrics that keeping them all would take quadratic memory.
    pub fn audit_and_forget_metrics(&self) -> Result<(), Diagnostic> {
        self.audit_operators()?;
        if self
            .record
            .metrics
            .take()
            .iter()
            .any(Metric::has_left_range)
        {
            self.record.has_overflowed.set(true);
        }
        Ok(())
    }

    /// The checker tests an expression only on samples. This reports if it left the carrier on the model's own values.
    pub fn audit_operators(&self) -> Result<(), Diagnostic> {
        for metric in self.record.metrics.borrow().iter() {
            let Some(OutOfCarrier { gate, x, y }) = metric.out_of_carrier() else {
                continue;
            };
            let Domain { name, carrier, .. } = &*metric.domain;
            let keyword = gate.keyword();
            let message = format!(
                "in {}, `{keyword}` gives a value outside the domain",
                quoted(name)
            );
            let operation = format!("{} {keyword} {}", carrier.show(x), carrier.show(y));
            let label = format!(
                "this query computes {operation}, and the result is not {}",
                carrier.describe()
            );
            return Err(Diagnostic::error(Code::DomainLaw, message).at(self.place.clone(), label));
        }
        Ok(())
    }
}

fn goal_of(model: &Model, clauses: &Clauses, place: &Place) -> Result<NodeId, Diagnostic> {
    let Some(goal) = clauses
        .goal
        .as_ref()
        .map(|&(node, _)| node)
        .or(model.first_goal())
    else {
        return Err(Diagnostic::error(Code::NoGoal, "the model has no goal yet")
            .at(place.clone(), "this needs one")
            .with_help("declare one with `goal NAME`, or add `of NAME` to the query"));
    };
    // The checker has only looked for cycles below the model's own goals.
    if model.goal_nodes().all(|own| own != goal)
        && let Some(cycle) = sand_cycles(model, goal).into_iter().next()
    {
        return Err(cycle);
    }
    Ok(goal)
}

/// A circuit may have inputs beyond the model's nodes.
fn is_leaf_of_kind(model: &Model, node: NodeId, kind: Kind) -> bool {
    model.nodes.get(node).is_some_and(|node| node.kind == kind)
}

/// The steps or the defences among the inputs of `circuit`.
fn leaves(model: &Model, circuit: &Circuit, kind: Kind) -> impl Iterator<Item = NodeId> {
    circuit
        .vars()
        .map(Var::node)
        .filter(move |&node| is_leaf_of_kind(model, node, kind))
}

fn missing_values(model: &Model, attribute: AttributeId, mut nodes: Vec<NodeId>) -> Diagnostic {
    nodes.sort_unstable();
    let name = quoted(&model.attributes[attribute].name);
    let kind = model.kind(nodes[0]);
    let subject = match nodes[..] {
        [only] => format!("{} has", model.mention(only)),
        _ => format!("{} have", counted(nodes.len(), &kind.keyword())),
    };
    let mut problem =
        Diagnostic::error(Code::MissingValue, format!("{subject} no value for {name}"));
    for &node in nodes.iter().take(MAX_LABELS) {
        let label = match model.frame_of(model.naming_origin(node).scope).instance() {
            Some(_) => format!("{} needs a value for {name}", model.mention(node)),
            None => format!("needs a value for {name}"),
        };
        problem = problem.at(model.place(node), label);
    }
    problem.with_help(match kind {
        Kind::Step => "give each step a value, or the attribute a `default`",
        _ => {
            "give each defence a value, or remove it with `without`; a `default` is for steps only"
        }
    })
}
