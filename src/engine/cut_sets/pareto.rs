//! The Pareto front of the minimal cut sets.

use super::CutSetFamily;
use crate::engine::fronts::Fronts;
use crate::engine::{Bound, Budget, Criterion, Scored, Stop};

impl CutSetFamily {
    /// Attacks within `ceilings` that cover every point of the Pareto front under `criteria`. If `depth` is above 1,
    /// they also include the `depth` best attacks under each criterion.
    pub fn front(
        &self,
        budget: &Budget,
        criteria: &[Criterion],
        ceilings: &[Bound],
        depth: usize,
    ) -> Result<Vec<Scored>, Stop> {
        let mut fronts = Fronts::new(budget, criteria, ceilings, depth);
        let axes = fronts.axes.clone();
        let step = |var| {
            Ok(Fronts::step(
                var,
                axes.iter().map(|axis| axis.value(var)).collect(),
            ))
        };
        let points = self.fold_algebra(&mut fronts, step)?.unwrap_or_default();
        let mut attacks = Vec::new();
        for point in fronts.within_ceilings(&points) {
            let steps = fronts.traces.steps(point.trace);
            budget.spend(steps.len())?;
            attacks.push(Scored {
                values: point.values,
                steps,
            });
        }
        Ok(attacks)
    }
}

#[cfg(test)]
mod tests {
    use crate::domain::Operation::{Apply, Constant, Part};
    use crate::domain::{Formula, Operator};
    use crate::engine::testing::{cost, cut_sets, engine, minimal_attacks, small_circuits, time};
    use crate::engine::{Collector, Criterion, Front, Order, Scored};

    #[test]
    fn the_front_is_that_of_all_attacks() {
        let engine = engine();
        let metrics = [cost().into(), time().into()];
        let points =
            |attacks: Vec<Scored>| Vec::from_iter(attacks.into_iter().map(|attack| attack.values));
        for circuit in small_circuits() {
            let mut expected = Front::new(metrics.to_vec());
            for steps in minimal_attacks(&circuit) {
                expected.offer(Order::default().score(steps, &metrics, &[]).unwrap());
            }
            let mut found = points(
                cut_sets(&engine, &circuit)
                    .front(&engine.budget, &metrics, &[], 1)
                    .unwrap(),
            );
            found.dedup();
            assert_eq!(found, points(expected.into_attacks()), "{circuit:?}");
        }
    }

    /// The cost plus three times the time.
    fn blend() -> Criterion {
        let operations = vec![
            Part(0),
            Part(1),
            Constant(3.0),
            Apply(Operator::Product),
            Apply(Operator::Sum),
        ];
        Criterion::derived(
            cost().domain,
            vec![cost(), time()],
            Formula(operations).into(),
        )
    }

    #[test]
    fn a_deeper_front_holds_the_best_attacks_under_a_formula() {
        let engine = engine();
        let best_three = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values.truncate(3);
            values
        };
        for circuit in small_circuits() {
            let all = minimal_attacks(&circuit)
                .into_iter()
                .filter_map(|steps| Order::default().criterion_value(&steps, &blend()));
            let found = cut_sets(&engine, &circuit)
                .front(&engine.budget, &[blend()], &[], 3)
                .unwrap();
            assert_eq!(
                best_three(found.iter().map(|attack| attack.values[0]).collect()),
                best_three(all.collect())
            );
        }
    }
}
