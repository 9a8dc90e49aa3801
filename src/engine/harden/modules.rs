//! The front of purchases, from the fronts of independent modules.
//!
//! If two doors have locks of their own, each purchase for the house is one for either door, and the attacker takes the
//! weaker. So only each door's own front needs to be paired with the other's.

use super::{Purchase, Purchases, Unfinished, undominated};
use crate::domain::number;
use crate::engine::circuit::{Circuit, GateId, Modules, Op};
use crate::engine::{Budget, Metric, Outcome, Stop, Var};

/// A prime module that shares only defences, and at most this many, is split on each of them.
const MAX_SPLITS: usize = 10;
/// After a limit, two fronts are still combined if they have at most this many pairs.
const MAX_PAIRS_PAST_LIMIT: usize = 100_000;

pub(crate) type ModuleFront = Purchases<Outcome<f64>>;
type Front = Vec<Purchase<Outcome<f64>>>;

enum Task {
    Enter(GateId),
    /// The fronts of its children are ready.
    Combine(GateId),
}

struct Hardener<'a, E> {
    budget: &'a Budget,
    metric: &'a Metric,
    prices: &'a [f64],
    defence_of: &'a dyn Fn(Var) -> Option<usize>,
    solve: &'a mut dyn FnMut(&Circuit) -> Result<ModuleFront, E>,
    /// Once a limit is reached, the lowest price from which some module's front is unknown.
    unfinished: Option<Unfinished>,
}

/// The front for a semiring without limits. An input for which `defence_of` gives a position in `prices` is true when
/// that defence is not bought. `solve` gives the front of a module that cannot be divided.
pub(crate) fn by_modules<E: From<Stop>>(
    budget: &Budget,
    circuit: &Circuit,
    metric: &Metric,
    prices: &[f64],
    defence_of: &dyn Fn(Var) -> Option<usize>,
    solve: &mut dyn FnMut(&Circuit) -> Result<ModuleFront, E>,
) -> Result<ModuleFront, E> {
    let mut hardener = Hardener {
        budget,
        metric,
        prices,
        defence_of,
        solve,
        unfinished: None,
    };
    let front = hardener.front(circuit)?;
    Ok(Purchases::new(front, hardener.unfinished))
}

/// Whether `a` is better for the defender than `b`. A lower `rank` is better for the attacker.
pub(crate) fn is_safer(rank: impl Fn(f64) -> f64, a: Outcome<f64>, b: Outcome<f64>) -> bool {
    match (a, b) {
        (Outcome::Attacks(a), Outcome::Attacks(b)) => number::compare(rank(a), rank(b)).is_gt(),
        (Outcome::EmptyAttack, _) | (_, Outcome::NoAttack) => false,
        (Outcome::NoAttack, _) | (_, Outcome::EmptyAttack) => true,
    }
}

/// The attacker's result for a gate, from the results for two independent children.
fn remaining_of(
    metric: &Metric,
    op: Op,
    first: Outcome<f64>,
    second: Outcome<f64>,
) -> Outcome<f64> {
    use Outcome::{Attacks, EmptyAttack, NoAttack};
    match (op, first, second) {
        (Op::Or, Attacks(x), Attacks(y)) => Attacks(metric.better(x, y)),
        (Op::Sand, Attacks(x), Attacks(y)) => Attacks(metric.then(x, y)),
        (_, Attacks(x), Attacks(y)) => Attacks(metric.and(x, y)),
        (Op::Or, NoAttack, other) | (Op::Or, other, NoAttack) => other,
        (Op::Or, ..) => EmptyAttack,
        (_, EmptyAttack, other) | (_, other, EmptyAttack) => other,
        _ => NoAttack,
    }
}

impl<E: From<Stop>> Hardener<'_, E> {
    /// Inside a module, the empty attack is never pruned. With a metric such as damage it can be good for the defender,
    /// because it makes the other attacks of an `or` non-minimal.
    fn pruned(&self, purchases: Front) -> Front {
        let (empty, others) = purchases
            .into_iter()
            .partition(|purchase| purchase.remaining == Outcome::EmptyAttack);
        let is_safer =
            |&a: &Outcome<f64>, &b: &Outcome<f64>| is_safer(|value| self.metric.rank(value), a, b);
        let mut front = undominated(empty, is_safer);
        front.extend(undominated(others, is_safer));
        front
    }

    fn front(&mut self, circuit: &Circuit) -> Result<Front, E> {
        let modules = Modules::of(circuit);
        let has_defence =
            circuit.contains(|op| matches!(op, Op::Input(var) if (self.defence_of)(var).is_some()));
        let is_divisible = |gate: GateId| {
            let is_simple = matches!(circuit.op(gate), Op::And | Op::Or | Op::Sand);
            is_simple && has_defence[gate] && modules.is_plain(circuit, gate)
        };
        let mut tasks = vec![Task::Enter(circuit.root())];
        let mut undivided = Vec::new();
        let mut program = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(gate) if is_divisible(gate) => {
                    tasks.push(Task::Combine(gate));
                    tasks.extend(
                        circuit
                            .children(gate)
                            .iter()
                            .rev()
                            .copied()
                            .map(Task::Enter),
                    );
                }
                Task::Enter(gate) => {
                    undivided.push(circuit.extract(gate, |_| false).circuit);
                    program.push(task);
                }
                Task::Combine(_) => program.push(task),
            }
        }
        let mut solved = self.solve_all(&undivided)?.into_iter();
        let mut fronts: Vec<Front> = Vec::new();
        for task in program {
            let Task::Combine(gate) = task else {
                fronts.extend(solved.next());
                continue;
            };
            let first_child = fronts.len() - circuit.children(gate).len();
            let mut children = fronts.split_off(first_child).into_iter();
            let mut front = children.next().unwrap_or_default();
            for child in children {
                front = self.combine(circuit.op(gate), &front, &child)?;
            }
            fronts.push(front);
        }
        Ok(fronts.pop().unwrap_or_default())
    }

    /// The largest module comes last, so that if it reaches a limit, the fronts of the others are known.
    fn solve_all(&mut self, modules: &[Circuit]) -> Result<Vec<Front>, E> {
        let mut smallest_first: Vec<usize> = (0..modules.len()).collect();
        smallest_first.sort_by_key(|&position| modules[position].len());
        let mut fronts = vec![Front::new(); modules.len()];
        for position in smallest_first {
            if let Some(unfinished) = self.unfinished.take() {
                return Err(unfinished.stop.into());
            }
            fronts[position] = self.by_splitting(&modules[position])?;
        }
        Ok(fronts)
    }

    fn combine(&self, op: Op, first: &Front, second: &Front) -> Result<Front, Stop> {
        self.budget
            .begin("combining choices of defences", "choices");
        let is_past_limit =
            self.unfinished.is_some() && first.len() * second.len() <= MAX_PAIRS_PAST_LIMIT;
        let mut purchases = Vec::new();
        for a in first {
            for b in second {
                let both = Purchase {
                    price: a.price + b.price,
                    defences: [&a.defences[..], &b.defences].concat(),
                    remaining: remaining_of(self.metric, op, a.remaining, b.remaining),
                };
                if !is_past_limit {
                    self.budget.spend(2 + both.defences.len())?;
                }
                purchases.push(both);
            }
        }
        Ok(self.pruned(purchases))
    }

    /// If a prime module shares only a few defences, each way of fixing them leaves a tree.
    fn by_splitting(&mut self, circuit: &Circuit) -> Result<Front, E> {
        let Some(defence) = self.defence_to_split_on(circuit) else {
            let solved = (self.solve)(circuit)?;
            self.unfinished = solved.unfinished;
            return Ok(self.pruned(solved.front));
        };
        let with = |is_absent: bool| {
            circuit.assign_keeping_order(|var| {
                ((self.defence_of)(var) == Some(defence)).then_some(is_absent)
            })
        };
        let (bought, absent) = (with(false), with(true));
        let mut purchases = self.front(&bought)?;
        for purchase in &mut purchases {
            purchase.price += self.prices[defence];
            purchase.defences.push(defence);
        }
        purchases.extend(self.front(&absent)?);
        Ok(self.pruned(purchases))
    }

    /// The first shared gate, if all of them are defences and they are few.
    fn defence_to_split_on(&self, circuit: &Circuit) -> Option<usize> {
        let parent_counts = circuit.graph.in_degrees();
        let mut shared = Vec::new();
        for gate in circuit.gates() {
            if parent_counts[gate] > 1 {
                shared.push((self.defence_of)(circuit.var(gate)?)?);
            }
        }
        if shared.len() > MAX_SPLITS {
            return None;
        }
        shared.first().copied()
    }
}
