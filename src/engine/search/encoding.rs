//! The CNF encoding of a circuit. A gate's literal means that the attack relies on that gate being true.
//!
//! A gate that is relied on needs its children: `g = or(a, b)` is the clause `!g, a, b`. The converse is left out,
//! since nothing gains from a true gate. An `atleast` gate gets a sequential counter.
//!
//! Plaisted and Greenbaum, "A Structure-preserving Clause Form Translation". Sinz, "Towards an Optimal CNF Encoding of
//! Boolean Cardinality Constraints".

use batsat::{Lit, SolverInterface};

use crate::engine::at_least::{Cell, Counts, at_least};
use crate::engine::circuit::{Circuit, GateId, Op};
use crate::engine::{Budget, Stop, Var};

/// The solver's first variables are the gates. Counters come after them.
pub(super) fn literal(gate: GateId) -> Lit {
    Lit::new(batsat::Var::unsafe_from_idx(gate.raw()), true)
}

/// For a counter's literal, this is past the last gate.
pub(super) fn gate_of(literal: Lit) -> GateId {
    GateId::from_raw(literal.var().idx())
}

/// Adds clauses that hold for the successful sets without `banned` steps.
pub(super) fn encode(
    budget: &Budget,
    circuit: &Circuit,
    banned: &[Var],
    solver: &mut impl SolverInterface,
) -> Result<(), Stop> {
    for _ in circuit.gates() {
        solver.new_var_default();
    }
    for gate in circuit.gates() {
        let own = literal(gate);
        let children = circuit.children(gate);
        match circuit.op(gate) {
            Op::Input(var) if var.is_in(banned) => require(solver, [!own]),
            Op::Input(_) | Op::Fixed(true) | Op::Given => {}
            Op::Fixed(false) => require(solver, [!own]),
            Op::And | Op::Sand => {
                for &child in children {
                    require(solver, [!own, literal(child)]);
                }
            }
            Op::Or => require(solver, children.iter().copied().map(literal).chain([!own])),
            Op::AtLeast(threshold) => {
                match counter(budget, solver, threshold as usize, children)? {
                    Some(enough) => require(solver, [!own, enough]),
                    None => require(solver, [!own]),
                }
            }
        }
    }
    require(solver, [literal(circuit.root())]);
    Ok(())
}

/// A literal that implies that `threshold` children are true. `None` if there are too few children.
fn counter(
    budget: &Budget,
    solver: &mut impl SolverInterface,
    threshold: usize,
    children: &[GateId],
) -> Result<Option<Lit>, Stop> {
    at_least(threshold, children.len(), Counts::All, |cell: Cell<Lit>| {
        budget.spend(50)?;
        let own = Lit::new(solver.new_var_default(), true);
        let child = literal(children[cell.child]);
        match cell.without {
            Some(&without) => require(solver, [!own, child, without]),
            None => require(solver, [!own, child]),
        }
        // `without` implies `fewer`, so this is needed either way.
        if let Some(&fewer) = cell.fewer {
            require(solver, [!own, fewer]);
        }
        Ok(own)
    })
}

fn require(solver: &mut impl SolverInterface, clause: impl IntoIterator<Item = Lit>) {
    solver.add_clause_reuse(&mut clause.into_iter().collect());
}
