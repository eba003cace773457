//! The tree alone, which small instances otherwise hardly reach: its bounds, cuts and branching.

use rand::RngExt;

use super::*;
use crate::model::{Instance, Number, Problem, check};

struct Best(Ticks, Option<Plan>, usize);

impl Keeper for Best {
    fn target(&self, _: usize) -> Ticks {
        self.0 - 1
    }

    fn offer(&mut self, score: Score, plan: &Plan) {
        if score.bins <= self.2 && score.excess < self.0 {
            (self.0, self.1) = (score.excess, Some(plan.clone()));
        }
    }
}

/// Tries every way to add the remaining items to at most `bins` bins.
fn least_overload(sizes: &[u64], loads: &[u64], bins: usize, rules: &Rules) -> Ticks {
    let Some((&size, rest)) = sizes.split_first() else { return loads.iter().map(|&load| rules.overload(load)).sum() };
    let mut least = NEVER;
    for bin in 0..(loads.len() + 1).min(bins) {
        let mut loads = loads.to_vec();
        loads.resize(loads.len().max(bin + 1), 0);
        loads[bin] += size;
        if loads[bin] <= rules.capacity {
            least = least.min(least_overload(rest, &loads, bins, rules));
        }
    }
    least
}

#[test]
fn branching_without_heuristics_finds_and_proves_the_least_excess() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..300 {
        let capacity = [40, 1000, 1_000_000_007][random.random_range(0..3u32) as usize];
        let mut sizes: Vec<u64> = (0..10).map(|_| random.random_range(capacity / 6..=capacity / 2)).collect();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        let instance = Instance::new(sizes.clone(), capacity).unwrap();
        let problem = Problem::new(1.into(), Number::ratio(random.random_range(8..20), 21)).unwrap();
        let rules = Rules::new(&instance, &problem, &0.into()).unwrap();
        let (classes, envelope) = (Classes::exact(&sizes), Envelope::new(&sizes, &rules));
        let bins = envelope.volume.fewest_bins + random.random_range(0..2u32) as usize;
        let mut search = Search::new(&classes, &rules, envelope, Clock::unlimited());
        search.uses_heuristics = false;
        let mut best = Best(NEVER, None, bins);
        assert!(search.branch(
            &mut best,
            Quest { bins, aim: Aim::LeastExcess { bins }, attempt: 0 },
            search.root.clone(),
            usize::MAX
        ));

        let found = best.1.map_or(NEVER, |plan| {
            let packing = plan.to_packing(&classes);
            check(&instance, &problem, &packing).unwrap();
            packing.loads(&sizes).map(|load| rules.overload(load)).sum()
        });
        assert_eq!(
            found,
            least_overload(&sizes, &[], bins, &rules),
            "{sizes:?} in {bins} bins at G = {}",
            problem.green()
        );
        assert!(search.envelope.least_excess(bins) <= best.0);
    }
}
