//! The attacks of a circuit within some bounds, and the choice of algorithm for each question about them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use num_bigint::BigUint;

use super::algorithm::Algorithm;
use super::failure::Failure;
use crate::domain::Properties;
use crate::engine::{
    Bound, Circuit, Collector, Criterion, CutSetFamily, Decomposition, Engine, Front, Metric,
    Order, Outcome, Reason, Scored, Search, Searching, Solution, Stop, TimedAttacks, Top, Usage,
    Var, Winner, best, run_portfolio,
};

pub(super) const SIMULATION_IS_FOR_PROBABILITIES: &str =
    "you can choose simulation only for `probability` and `risk`, and not for a duration";

/// Attacks that are computed as they are read.
pub(super) type Listed = Box<dyn Iterator<Item = Result<Vec<Var>, Stop>>>;

pub(super) struct Solver<'a> {
    engine: &'a Engine,
    circuit: &'a Circuit,
    bounds: Cow<'a, [Bound]>,
    forced: Option<Algorithm>,
    used: &'a Cell<Algorithm>,
    has_order: bool,
    target: Option<f64>,
    unordered_circuit: OnceCell<Circuit>,
    unordered_decomposition: OnceCell<Decomposition>,
    ordered_decomposition: OnceCell<Decomposition>,
}

/// How `sand` is treated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SandMode {
    /// It is read as `and`.
    Unordered,
    Ordered,
}

/// What the metrics of a question allow.
#[derive(Clone, Copy)]
struct Needs {
    sand_mode: SandMode,
    are_semirings: bool,
    has_objective: bool,
    /// Whether there is something to optimise, and search can.
    is_searchable: bool,
}

impl<'a> Solver<'a> {
    pub fn new(
        engine: &'a Engine,
        circuit: &'a Circuit,
        bounds: Cow<'a, [Bound]>,
        forced: Option<Algorithm>,
        used: &'a Cell<Algorithm>,
    ) -> Self {
        Solver {
            engine,
            circuit,
            bounds,
            forced,
            used,
            has_order: circuit.has_order(),
            target: None,
            unordered_circuit: OnceCell::new(),
            unordered_decomposition: OnceCell::new(),
            ordered_decomposition: OnceCell::new(),
        }
    }

    /// Accepts any attack that is at least as good as `target` instead of the best one.
    pub fn with_target(self, target: Option<f64>) -> Self {
        Solver { target, ..self }
    }

    fn note(&self, algorithm: Algorithm) {
        self.used.set(self.used.get().max(algorithm));
    }

    fn circuit(&self, sand_mode: SandMode) -> &Circuit {
        if sand_mode == SandMode::Ordered || !self.has_order {
            return self.circuit;
        }
        self.unordered_circuit
            .get_or_init(|| self.circuit.assign(|_| None))
    }

    fn decomposition(&self, sand_mode: SandMode) -> &Decomposition {
        let cell = match sand_mode {
            SandMode::Unordered => &self.unordered_decomposition,
            SandMode::Ordered => &self.ordered_decomposition,
        };
        cell.get_or_init(|| {
            let decomposition = Decomposition::of(self.circuit(sand_mode));
            if self.forced == Some(Algorithm::Diagram) && !decomposition.is_shared() {
                return Decomposition::undivided(self.circuit(sand_mode));
            }
            decomposition
        })
    }

    /// The decomposition, for folding over it.
    pub fn decomposition_to_fold(&self, sand_mode: SandMode) -> &Decomposition {
        let decomposition = self.decomposition(sand_mode);
        self.note(if decomposition.is_shared() {
            Algorithm::Diagram
        } else {
            Algorithm::BottomUp
        });
        decomposition
    }

    /// Refuses a forced algorithm that would not give the exact answer.
    fn needs(&self, objectives: &[Criterion]) -> Result<Needs, Failure> {
        let mut needs = Needs {
            sand_mode: SandMode::Unordered,
            are_semirings: true,
            has_objective: !objectives.is_empty(),
            is_searchable: !objectives.is_empty()
                && objectives.iter().all(|one| one.is_searchable()),
        };
        for criterion in objectives
            .iter()
            .chain(self.bounds.iter().map(|bound| &bound.criterion))
        {
            if self.has_order && criterion.is_ordered() {
                needs.sand_mode = SandMode::Ordered;
            }
            needs.are_semirings &= criterion.all_parts(Properties::is_semiring);
        }
        if let Some(forced) = self.forced {
            if let Some(reason_to_refuse) = self.reason_to_refuse(forced, needs) {
                return Err(Failure::Refused(reason_to_refuse));
            }
            self.note(forced);
        }
        Ok(needs)
    }

    fn reason_to_refuse(&self, forced: Algorithm, needs: Needs) -> Option<&'static str> {
        Some(match forced {
            Algorithm::Convolution => "you cannot choose this algorithm, because it is never exact",
            Algorithm::Simulation => SIMULATION_IS_FOR_PROBABILITIES,
            Algorithm::BottomUp | Algorithm::Diagram if !needs.are_semirings => {
                "the domain is not a semiring"
            }
            Algorithm::BottomUp if self.decomposition(needs.sand_mode).is_shared() => {
                "the model has shared nodes, and this algorithm would count them more than once"
            }
            Algorithm::Diagram if needs.sand_mode == SandMode::Ordered => {
                "the value depends on the order of steps, and a diagram ignores that order"
            }
            Algorithm::Search if !needs.has_objective => {
                "this algorithm only finds best attacks, but the query asks for something else"
            }
            Algorithm::Search if !needs.is_searchable => {
                "this algorithm needs a semiring in which an extra step never helps the attacker"
            }
            _ => return None,
        })
    }

    /// Whether an attack may have steps that only make it faster.
    fn has_timed_attacks(&self, needs: Needs) -> bool {
        needs.sand_mode == SandMode::Ordered
            && self.circuit.is_ordered_by_routes()
            && !self.circuit.is_tree()
    }

    /// At most `most` of such attacks within the bounds, the shortest first.
    fn timed_attacks(
        &self,
        timed_by: &[Criterion],
        banned: &[Var],
        most: usize,
    ) -> Result<Vec<Vec<Var>>, Stop> {
        self.note(Algorithm::Enumeration);
        let attacks = TimedAttacks {
            circuit: self.circuit,
            banned,
            bounds: &self.bounds,
            timed_by,
        };
        attacks.shortest(self.engine, most)
    }

    fn order(&self, needs: Needs) -> Order {
        Order::of(self.circuit(needs.sand_mode), &self.engine.budget)
    }

    /// The decomposition for a question that is not about single attacks.
    pub fn goal_decomposition(&self) -> Result<&Decomposition, Failure> {
        if self.forced == Some(Algorithm::Enumeration) {
            return Err(Failure::Refused(
                "attacks overlap, so the goal's probability is not the sum of theirs",
            ));
        }
        self.needs(&[])?;
        Ok(self.decomposition_to_fold(SandMode::Unordered))
    }

    /// Whether modules can be solved one by one.
    fn is_modular(&self, needs: Needs) -> bool {
        needs.are_semirings
            && !matches!(
                self.forced,
                Some(Algorithm::Search | Algorithm::Enumeration)
            )
    }

    /// Whether the values of all attacks can be computed by folding over the minimal cut sets.
    fn can_fold(&self, needs: Needs) -> bool {
        self.is_modular(needs)
            && !self.has_timed_attacks(needs)
            && !self.decomposition(needs.sand_mode).has_ordered_prime()
    }

    /// The minimal cut sets within `bounds`, or `None` if that exceeds `node_limit`.
    fn cut_sets(
        &self,
        needs: Needs,
        banned: &[Var],
        bounds: &[Bound],
        node_limit: Option<usize>,
    ) -> Result<Option<CutSetFamily>, Stop> {
        if !self
            .engine
            .can_compile(self.decomposition(needs.sand_mode), node_limit)?
        {
            return Ok(None);
        }
        let mut cut_sets = CutSetFamily::of(
            self.engine,
            self.decomposition_to_fold(needs.sand_mode),
            banned,
        )?;
        for bound in bounds {
            match cut_sets.within(&self.engine.budget, bound, node_limit)? {
                Some(kept) => cut_sets = kept,
                None => return Ok(None),
            }
        }
        Ok(Some(cut_sets))
    }

    fn bounded_cut_sets(&self, needs: Needs) -> Result<CutSetFamily, Stop> {
        let cut_sets = self.cut_sets(needs, &[], &self.bounds, None)?;
        cut_sets.ok_or_else(|| self.engine.budget.stop(Reason::Size))
    }

    /// All minimal cut sets, ignoring the bounds, for evaluating them one by one.
    fn unbounded_cut_sets(&self, banned: &[Var]) -> Result<CutSetFamily, Stop> {
        self.note(Algorithm::Enumeration);
        CutSetFamily::of(self.engine, self.decomposition(SandMode::Unordered), banned)
    }

    /// Whether the only attack is the empty one, and it is within the bounds.
    pub fn is_empty_attack(&self) -> bool {
        self.circuit.constant() == Some(true) && Order::default().meets(&[], &self.bounds)
    }

    /// Fills a collector by diagram, search or enumeration. `by_diagram` returns `None` if it exceeds its node limit.
    fn optimise<C: Collector>(
        &self,
        needs: Needs,
        banned: &[Var],
        mut collector: C,
        by_diagram: impl FnMut(Option<usize>) -> Result<Option<Vec<Scored>>, Stop>,
    ) -> Result<Vec<Scored>, Stop> {
        if self.circuit.constant().is_some() {
            return Ok(Vec::new());
        }
        let circuit = self.circuit(needs.sand_mode);
        let may_search =
            needs.is_searchable && matches!(self.forced, None | Some(Algorithm::Search));
        if !may_search && self.has_timed_attacks(needs) {
            let order = self.order(needs);
            for steps in self.timed_attacks(collector.criteria(), banned, usize::MAX)? {
                self.engine.budget.spend(order.size())?;
                if let Some(attack) = order.score(steps, collector.criteria(), &[]) {
                    collector.offer(attack);
                }
            }
            return Ok(collector.into_attacks());
        }
        if !may_search && !self.can_fold(needs) {
            let cut_sets = self.unbounded_cut_sets(banned)?;
            cut_sets.list_into(
                self.engine,
                &self.order(needs),
                &self.bounds,
                &mut collector,
            )?;
            return Ok(collector.into_attacks());
        }
        let search = Search::new(self.engine, circuit, banned, &self.bounds, collector)
            .with_target(self.target);
        let winner = if self.can_fold(needs) {
            run_portfolio(
                by_diagram,
                may_search.then_some(search),
                self.decomposition(needs.sand_mode).max_prime_inputs(),
            )?
        } else {
            Winner::Search(search.finish()?)
        };
        match winner {
            Winner::Diagram(attacks) => Ok(attacks),
            Winner::Search(collector) => {
                self.note(Algorithm::Search);
                Ok(collector.into_attacks())
            }
        }
    }

    /// The circuit whose attacks are just those within the bounds, if each bound only rules out single steps.
    fn circuit_within_bounds(&self, needs: Needs) -> Option<Circuit> {
        if self.bounds.is_empty()
            || self.forced.is_some()
            || needs.sand_mode == SandMode::Ordered
            || self.circuit.constant().is_some()
        {
            return None;
        }
        self.circuit.without_steps_beyond(&self.bounds)
    }

    /// The best attack that does not use the step `banned`.
    pub fn best(
        &self,
        criterion: &Criterion,
        banned: Option<Var>,
    ) -> Result<Outcome<Solution>, Failure> {
        let needs = self.needs(std::slice::from_ref(criterion))?;
        if let Some(usable) = self.circuit_within_bounds(needs) {
            return Solver::new(self.engine, &usable, Cow::default(), self.forced, self.used)
                .with_target(self.target)
                .best(criterion, banned);
        }
        if let Some(metric) = criterion.metric()
            && self.bounds.is_empty()
            && self.is_modular(needs)
        {
            let searching = match self.forced {
                None => self.target.map_or(Searching::Freely, Searching::Until),
                Some(_) => Searching::WhereNeeded,
            };
            let found = best(
                self.engine,
                self.decomposition_to_fold(needs.sand_mode),
                metric,
                banned,
                searching,
            )?;
            if found.was_searched {
                self.note(Algorithm::Search);
            }
            if found.was_listed {
                self.note(Algorithm::Enumeration);
            }
            return Ok(found.outcome);
        }
        let front = self.pareto(std::slice::from_ref(criterion), banned.as_slice())?;
        Ok(match front.into_iter().next() {
            Some(attack) => Outcome::Attacks(attack.into()),
            None if self.is_empty_attack() => Outcome::EmptyAttack,
            None => Outcome::NoAttack,
        })
    }

    /// The best attacks, other than the empty one.
    pub fn top(&self, criterion: &Criterion, wanted: usize) -> Result<Vec<Scored>, Failure> {
        let needs = self.needs(std::slice::from_ref(criterion))?;
        if wanted == 0 {
            return Ok(Vec::new());
        }
        // A ceiling on the ranking's own metric only cuts the ranking short.
        let only_cuts = |bound: &Bound| bound.is_ceiling() && bound.criterion.is_same_as(criterion);
        let (cuts, filters): (Vec<Bound>, Vec<Bound>) =
            self.bounds.iter().cloned().partition(only_cuts);
        let by_diagram = |node_limit: Option<usize>| {
            let Some(cut_sets) = self.cut_sets(needs, &[], &filters, node_limit)? else {
                return Ok(None);
            };
            let budget = &self.engine.budget;
            let mut attacks = match criterion.metric() {
                Some(metric) => cut_sets.top(budget, metric, wanted)?,
                None => {
                    let mut top = Top::new(criterion.clone(), wanted);
                    for attack in
                        cut_sets.front(budget, std::slice::from_ref(criterion), &[], wanted)?
                    {
                        top.offer(attack);
                    }
                    top.into_attacks()
                }
            };
            attacks.retain(|attack| cuts.iter().all(|cut| cut.accepts(attack.values[0])));
            Ok(Some(attacks))
        };
        Ok(self.optimise(needs, &[], Top::new(criterion.clone(), wanted), by_diagram)?)
    }

    /// Whether a derived attribute is involved, and one pass is exact however the steps are shared.
    fn has_only_bottlenecks(&self, criteria: &[Criterion]) -> bool {
        let all = || {
            criteria
                .iter()
                .chain(self.bounds.iter().map(|bound| &bound.criterion))
        };
        self.forced.is_none()
            && self.circuit.constant().is_none()
            && !self.circuit.is_cyclic()
            && all().any(|criterion| criterion.metric().is_none())
            && all().all(Criterion::is_bottleneck)
            && self.bounds.iter().all(Bound::is_ceiling)
    }

    /// One attack for each point of the front, other than the empty one.
    pub fn pareto(&self, criteria: &[Criterion], banned: &[Var]) -> Result<Vec<Scored>, Failure> {
        let needs = self.needs(criteria)?;
        if self.has_only_bottlenecks(criteria) {
            // A given node may have kept its place in a `sand` that is gone.
            let circuit = self.circuit.assign(|_| None);
            return Ok(circuit.bottleneck_front(
                &self.engine.budget,
                criteria,
                &self.bounds,
                banned,
            )?);
        }
        let (ceilings, filters): (Vec<Bound>, Vec<Bound>) =
            self.bounds.iter().cloned().partition(Bound::is_ceiling);
        let by_diagram = |node_limit: Option<usize>| {
            let Some(cut_sets) = self.cut_sets(needs, banned, &filters, node_limit)? else {
                return Ok(None);
            };
            let mut front = Front::new(criteria.to_vec());
            for attack in cut_sets.front(&self.engine.budget, criteria, &ceilings, 1)? {
                self.engine.budget.spend(front.len())?;
                front.offer(attack);
            }
            Ok(Some(front.into_attacks()))
        };
        Ok(self.optimise(needs, banned, Front::new(criteria.to_vec()), by_diagram)?)
    }

    /// `or` over all attacks, for an `or` that does not just pick one.
    pub fn total(&self, metric: &Metric) -> Result<Outcome<f64>, Failure> {
        let needs = self.needs(&[metric.clone().into()])?;
        if self.can_fold(needs) || self.circuit.constant().is_some() {
            return Ok(self.bounded_cut_sets(needs)?.total(metric));
        }
        let order = self.order(needs);
        let mut total = Outcome::NoAttack;
        for steps in self.all_within_bounds(needs)? {
            let Some(value) = order.value(&steps?, metric) else {
                continue;
            };
            total = match total {
                Outcome::Attacks(so_far) => Outcome::Attacks(metric.or(so_far, value)),
                Outcome::NoAttack | Outcome::EmptyAttack => Outcome::Attacks(value),
            };
        }
        Ok(total)
    }

    pub fn count(&self) -> Result<BigUint, Failure> {
        let needs = self.needs(&[])?;
        if self.can_fold(needs) {
            return Ok(self.bounded_cut_sets(needs)?.count(&self.engine.budget)?);
        }
        let mut count = 0_u64;
        for steps in self.all_within_bounds(needs)? {
            steps?;
            count += 1;
        }
        Ok(count.into())
    }

    pub fn usage(&self) -> Result<Usage, Failure> {
        let needs = self.needs(&[])?;
        if self.can_fold(needs) {
            return Ok(self.bounded_cut_sets(needs)?.usage(&self.engine.budget)?);
        }
        let mut usage = Usage::default();
        for steps in self.all_within_bounds(needs)? {
            usage.attacks += 1_u8;
            for step in steps? {
                *usage.attacks_with.entry(step).or_default() += 1_u8;
            }
        }
        Ok(usage)
    }

    /// At most `most` attacks, shortest first. Their values under `shown` will be shown.
    pub fn listed(&self, most: usize, shown: &[Criterion]) -> Result<Listed, Failure> {
        let needs = self.needs(&[])?;
        let mut with_shown = needs;
        if shown.iter().any(Criterion::is_ordered) {
            with_shown.sand_mode = SandMode::Ordered;
        }
        if self.has_timed_attacks(with_shown) {
            let attacks = self.timed_attacks(shown, &[], most)?;
            return Ok(Box::new(attacks.into_iter().map(Ok)));
        }
        let budget = self.engine.budget.clone();
        if self.can_fold(needs) {
            let listing = self.bounded_cut_sets(needs)?.listing(budget);
            return Ok(Box::new(listing.take(most)));
        }
        let listing = self.unbounded_cut_sets(&[])?.listing(budget);
        Ok(Box::new(
            self.within_bounds(needs, Box::new(listing)).take(most),
        ))
    }

    /// For work that reads every attack, and so is refused if there are too many.
    fn all_within_bounds(&self, needs: Needs) -> Result<Listed, Stop> {
        if self.has_timed_attacks(needs) {
            let attacks = self.timed_attacks(&[], &[], usize::MAX)?;
            return Ok(Box::new(attacks.into_iter().map(Ok)));
        }
        let listing = self
            .unbounded_cut_sets(&[])?
            .complete_listing(&self.engine.budget)?;
        Ok(self.within_bounds(needs, Box::new(listing)))
    }

    /// Evaluates each attack, and keeps those within the bounds.
    fn within_bounds(&self, needs: Needs, listing: Listed) -> Listed {
        let budget = self.engine.budget.clone();
        let order = self.order(needs);
        let bounds = self.bounds.to_vec();
        let work = self.circuit.len();
        let keep = move |steps: Result<Vec<Var>, Stop>| {
            let steps = steps?;
            budget.spend(work)?;
            Ok(order.meets(&steps, &bounds).then_some(steps))
        };
        Box::new(listing.filter_map(move |steps| keep(steps).transpose()))
    }
}
