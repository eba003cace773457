//! Many sizes on a grid, with no volume lost: each item is split between the two grid points around it, so that its
//! mean size stays.
//!
//! The pattern LP on those points bounds the true problem. The items of any bin can be rounded at random, each
//! with these chances, so that their sum moves only to one of the two points around it (systematic sampling).
//! The capacity and G are points, so the bin still fits, and its mean excess is the same. Rounding sizes down
//! would lose half a step on every item; this loses only where the prices bend.
//!
//! If G falls between points it is rounded up to G'. Every clipped size then grows by at most the factor G'/G, and
//! so does the excess. Counting a step as G/G' of its length makes up for that. Among unequal bins nothing is clipped, so
//! each capacity and green level is simply rounded up.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Classes, Relaxation, Residual};
use crate::bounds::DualBound;
use crate::model::{NEVER, Number, Objective, Rules, Ticks};

/// Covers the roundings of the sums below, which have up to 50 million terms.
const ROUNDING: f64 = 1e-8;

/// On a finer grid pricing is no longer exact at once.
const MAX_STEPS: u64 = 16_000;

pub struct Spread {
    /// The problem on the grid, whose unit is a step.
    pub rules: Rules,
    /// The points that have any share of an item, largest first, and those shares.
    points: Vec<(u64, f64)>,
    /// The true ticks in a tick of the grid.
    ticks_per_step: Number,
}

impl Spread {
    /// On a grid where the sizes take about this many points.
    pub fn with_points(sizes: &[u64], rules: &Rules, points: usize) -> Self {
        let mut steps = points as u64;
        loop {
            let spread = Self::new(sizes, rules, steps);
            if 3 * spread.points.len() >= 2 * points || 2 * steps > MAX_STEPS {
                return spread;
            }
            steps *= 2;
        }
    }

    /// With `steps` to twice as many steps in a bin, so that G lies as near to a point as can be. G is above 0.
    fn new(sizes: &[u64], rules: &Rules, steps: u64) -> Self {
        let levels = rules.unequal.as_ref().map_or_else(
            || vec![Number::ratio(rules.green, rules.scale)],
            |types| types.levels().collect(),
        );
        let shares: Vec<f64> = levels
            .iter()
            .map(|level| level.to_f64() / rules.capacity as f64)
            .filter(|&share| share > 0.0)
            .collect();
        let growth =
            |share: &f64, steps: f64| (share * steps * (1.0 - ROUNDING)).ceil() / steps / share;
        let misfit = |steps: &u64| {
            (shares
                .iter()
                .map(|share| growth(share, *steps as f64))
                .sum::<f64>()
                / ROUNDING)
                .round() as u64
        };
        let steps = (steps..2 * steps).min_by_key(misfit).unwrap_or(steps);

        let green =
            (Number::whole(rules.green) * Number::ratio(steps, rules.ticks(rules.capacity))).ceil();
        let unequal = rules
            .unequal
            .as_ref()
            .map(|types| Arc::new(types.on_grid(steps)));
        let ticks_per_step = if unequal.is_some() {
            Number::ratio(1, steps)
        } else {
            Number::ratio(rules.green, green)
        };
        let objective = match &rules.objective {
            Objective::Cost(price) => Objective::Cost(price * &ticks_per_step),
            Objective::Budget(NEVER) => Objective::Budget(NEVER),
            Objective::Budget(budget) => {
                Objective::Budget((Number::whole(*budget) / &ticks_per_step).ceil().min(NEVER))
            }
        };

        let (mut shares, capacity) = (BTreeMap::<u64, u128>::new(), u128::from(rules.capacity));
        let mut rest = sizes;
        while let Some(&largest) = rest.first() {
            let point = u128::from(largest) * u128::from(steps) / capacity;
            let run;
            (run, rest) =
                rest.split_at(rest.partition_point(|&size| {
                    u128::from(size) * u128::from(steps) >= point * capacity
                }));
            let items = run.len() as u128;
            let beyond = run.iter().map(|&size| u128::from(size)).sum::<u128>() * u128::from(steps)
                - items * point * capacity;
            *shares.entry(point as u64).or_default() += items * capacity - beyond;
            *shares.entry(point as u64 + 1).or_default() += beyond;
        }
        let points = shares
            .into_iter()
            .rev()
            .filter(|&(point, share)| point > 0 && share > 0);
        let points = points
            .map(|(point, share)| (point, share as f64 / capacity as f64))
            .collect();
        Self {
            rules: Rules {
                capacity: steps,
                scale: 1,
                unequal,
                green,
                objective,
            },
            points,
            ticks_per_step,
        }
    }

    /// The shares in whole items, rounded so that no error adds up.
    pub fn residual(&self) -> Residual {
        let (mut classes, mut total, mut counted) = (Classes::default(), 0.0, 0);
        for &(point, share) in &self.points {
            total += share;
            classes.push(
                point,
                total.round() as u32 - std::mem::replace(&mut counted, total.round() as u32),
            );
        }
        let mut residual = Residual::within_counts(classes, &self.rules);
        residual.has_unlimited_copies = true;
        residual
    }

    /// The bound for the true items, from the LP of [`Self::residual`].
    pub fn bound(&self, relaxation: &Relaxation, residual: &Residual) -> DualBound {
        let (prices, per_bin) = (&relaxation.duals.per_item, relaxation.bound.per_bin);
        // A point with no whole item was not priced, but can stand in for any smaller one.
        let (mut total, mut price) = (0.0, 0.0);
        for (class, &(_, share)) in self.points.iter().enumerate().rev() {
            if residual.classes.counts[class] > 0 {
                price = prices[class];
            }
            total += share * price;
        }

        let limits: f64 = relaxation.duals.of_limits(residual).sum();
        let DualBound {
            per_tick,
            most_excess,
            ..
        } = relaxation.bound;
        let in_ticks = |steps: Ticks| (Number::whole(steps) * &self.ticks_per_step).floor();
        DualBound {
            per_bin,
            per_tick: per_tick / self.ticks_per_step.to_f64() * (1.0 + ROUNDING),
            total: total + limits - ROUNDING * (total.abs() + limits.abs()),
            most_excess: if most_excess == NEVER {
                NEVER
            } else {
                in_ticks(most_excess)
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::greedy::first_fit_decreasing;
    use crate::model::Clock;
    use crate::patterns::{Generation, LpObjective, Request};

    #[test]
    fn no_packing_breaks_the_bound_of_a_coarse_grid() {
        let (random, mut tight) = (&mut ChaCha8Rng::seed_from_u64(1), 0);
        for case in 0..600 {
            let (capacity, green) = (1000, random.random_range(30..=3000));
            let objective = if case % 2 == 0 {
                Objective::Cost(Number::ratio(1, random.random_range(1..2000)))
            } else {
                Objective::Budget(random.random_range(0..300))
            };
            let rules = &Rules {
                capacity,
                scale: 3,
                unequal: None,
                green,
                objective,
            };
            // Few sizes, so that FFD is often optimal, and any excess of the bound shows.
            let kinds = [(); 2].map(|()| random.random_range(20..700));
            let mut sizes: Vec<u64> = (0..120).map(|item| kinds[item % 2]).collect();
            sizes.sort_unstable_by(|a, b| b.cmp(a));

            let spread = Spread::new(&sizes, rules, random.random_range(3..40));
            let (mut residual, request) = (
                spread.residual(),
                Request::of(LpObjective::of(&spread.rules)),
            );
            let relaxation = Generation::new(&spread.rules, Clock::unlimited()).relax(
                &mut residual,
                request,
                |_| false,
            );
            let bound = spread.bound(&relaxation.unwrap(), &residual);
            for limit in (0..=capacity).step_by(20).chain([rules.free_load()]) {
                let score = rules.score(&sizes, &first_fit_decreasing(&sizes, limit));
                assert!(
                    bound.least_excess(score.bins, 1) <= score.excess,
                    "case {case}"
                );
                tight += usize::from(bound.least_excess(score.bins - 2, 1) > score.excess);
            }
        }
        assert!(tight > 1000, "only {tight} packings were near the bound");
    }
}
