//! Pricing against a list of all patterns.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::{NEVER, Objective, Rules, Ticks};
use crate::patterns::duals::Duals;
use crate::patterns::{Classes, Decision, Residual};

struct Case {
    residual: Residual,
    rules: Rules,
    duals: Duals,
    most_excess: Ticks,
}

impl Case {
    fn new(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let capacity: u64 = [60, 1_000_003, 1_000_000_000_000_000_000][seed as usize % 3];
        let green =
            Ticks::from(capacity) * random.random_range(1..=3) + random.random_range(-1..=0);
        let rules = Rules {
            capacity,
            scale: 3,
            unequal: None,
            green,
            objective: Objective::Budget(NEVER),
        };
        let mut size = || match random.random_range(0..3) {
            0 => ([rules.free_load(), capacity - 1][random.random_range(0..2usize)]
                / random.random_range(1..=4)
                + random.random_range(0..2))
            .min(capacity),
            _ => random.random_range(capacity / 12..capacity * 2 / 3),
        };
        let mut sizes: Vec<u64> = (0..9).map(|_| size()).collect();
        sizes.extend_from_within(..3);
        sizes.sort_unstable_by(|a, b| b.cmp(a));

        let mut residual = Residual::new(Classes::exact(&sizes));
        let classes = residual.classes.len() as u32;
        for _ in 0..random.random_range(0..3) {
            residual = residual.after(
                Decision::Apart(
                    random.random_range(0..classes),
                    random.random_range(0..classes),
                ),
                &rules,
            );
        }
        let noise = [0.0, 1e-6, 0.5][random.random_range(0..3usize)];
        let per_item = residual
            .classes
            .sizes
            .iter()
            .map(|&size| size as f64 / capacity as f64 * (1.0 + noise * random.random::<f64>()))
            .collect();
        let per_tick =
            [0.0, 1.0, 5.0][random.random_range(0..3usize)] / rules.ticks(capacity) as f64;
        let limit = [0, 1, green / 10][random.random_range(0..3usize)];
        let most_excess = if random.random_bool(0.5) && limit < rules.overload(capacity) {
            limit
        } else {
            NEVER
        };
        Self {
            residual,
            rules,
            duals: Duals {
                per_item,
                per_cut: Vec::new(),
                per_limit: Vec::new(),
                per_bin: 1.0,
                per_tick,
            },
            most_excess,
        }
    }

    fn prices(&self) -> Prices<'_> {
        Prices {
            duals: &self.duals,
            residual: &self.residual,
            rules: &self.rules,
            most_excess: self.most_excess,
        }
    }

    /// Those of several items, each with its worth.
    fn all_patterns(&self) -> Vec<(Pattern, f64)> {
        let mut all = vec![(Vec::new(), 0)];
        for (class, (size, count)) in (0..).zip(self.residual.classes.iter()) {
            let with = |(slots, load): &(Vec<(u32, u32)>, u64), copies: u32| {
                (
                    [&slots[..], &[(class, copies)]].concat(),
                    load + size * u64::from(copies),
                )
            };
            all = all
                .iter()
                .flat_map(|bin| (0..=count).map(|copies| with(bin, copies)))
                .filter(|bin| bin.1 <= self.rules.capacity)
                .collect();
        }
        let patterns = all
            .into_iter()
            .map(|bin| Pattern::new(bin.0))
            .filter(|it| it.items().count() > 1 && self.residual.allows(it));
        patterns
            .filter_map(|pattern| Some((pattern.clone(), self.prices().worth(&pattern)?)))
            .collect()
    }
}

#[test]
fn no_pattern_is_worth_more_than_its_anchors_bound_and_the_best_is_found() {
    for case in (0..1500).map(Case::new) {
        let all = case.all_patterns();
        let best = all.iter().map(|pattern| pattern.1).fold(0.1, f64::max);
        for threshold in [best - 1e-9, best + 1e-9] {
            let priced = Pricer::default().price(&case.prices(), threshold, Effort::Proof);
            assert!(
                all.iter()
                    .all(|(pattern, worth)| *worth
                        <= priced.by_anchor[pattern.slots()[0].0 as usize])
            );
            assert!(
                priced
                    .patterns
                    .iter()
                    .all(|found| all.iter().any(|it| it.0 == *found && it.1 > threshold))
            );
            assert_eq!(
                priced.patterns.is_empty(),
                all.iter().all(|pattern| pattern.1 <= threshold)
            );
        }
    }
}

#[test]
fn labels_give_each_anchor_its_best_worth() {
    for case in (0..1500)
        .map(Case::new)
        .filter(|case| case.residual.conflicts.is_empty() && case.most_excess == NEVER)
    {
        let (all, knapsack) = (case.all_patterns(), Knapsack::new(&case.prices(), 0, true));
        for (anchor, worth, pattern) in Labels::default().best_patterns(&knapsack, -1e9, |_| true) {
            let own = all
                .iter()
                .filter(|pattern| pattern.0.slots()[0].0 == knapsack.items[anchor].class);
            let best = own.map(|pattern| pattern.1).fold(f64::MIN, f64::max);
            assert!((worth - best).abs() < 1e-12);
            assert!(pattern.is_none_or(|found| {
                all.iter()
                    .any(|it| it.0 == found && (it.1 - best).abs() < 1e-12)
            }));
        }
    }
}

#[test]
fn a_pool_holds_every_pattern_that_is_worth_enough() {
    for case in (0..1500).map(Case::new) {
        let (all, least_worth) = (
            case.all_patterns(),
            0.9 * case.rules.free_load() as f64 / case.rules.capacity as f64,
        );
        let pool = Pricer::default()
            .enumerate(&case.prices(), least_worth)
            .unwrap();
        assert!(
            all.iter()
                .all(|(pattern, worth)| *worth < least_worth || pool.contains(pattern))
        );
        assert!(pool.iter().all(|found| {
            all.iter()
                .any(|it| it.0 == *found && it.1 > least_worth - 1e-9)
        }));
    }
}
