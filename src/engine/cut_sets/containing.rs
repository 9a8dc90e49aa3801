//! Selects the minimal cut sets that contain a given step.

use super::{CutSetFamily, Expr, ExprId, PerExpr};
use crate::engine::{Budget, Stop, Var};

impl CutSetFamily {
    pub(in crate::engine) fn containing(
        self,
        budget: &Budget,
        step: Var,
    ) -> Result<CutSetFamily, Stop> {
        let Some(root) = self.root() else {
            return Ok(CutSetFamily::default());
        };
        let mut exprs = self.exprs;
        let mut with_step: PerExpr<Option<ExprId>> = PerExpr::with_capacity(exprs.len());
        for id in exprs.indices() {
            let expr = exprs[id];
            let Some([first, second]) = expr.operands() else {
                with_step.push(matches!(expr, Expr::Step(var) if var == step).then_some(id));
                continue;
            };
            // The operands of a join have no step in common, so only one of them can have this one.
            let kept = match (with_step[first], with_step[second]) {
                (None, None) => None,
                (Some(only), None) | (None, Some(only)) if expr.is_union() => Some(only),
                (left, right) => {
                    let narrowed =
                        expr.with_operands(left.unwrap_or(first), right.unwrap_or(second));
                    Some(budget.allocate(&mut exprs, narrowed)?)
                }
            };
            with_step.push(kept);
        }
        Ok(match with_step[root] {
            Some(root) => CutSetFamily::below(exprs, root),
            None => CutSetFamily::default(),
        })
    }
}
