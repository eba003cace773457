//! Local search for the least excess with a fixed number of bins, and a heuristic for bins with no slack.

mod aims;
mod bins;
mod exact_fill;
mod rearrangement;
mod subset_sum;
#[cfg(test)]
mod tests;
mod two_bins;

use std::cmp::Reverse;

use rand::{Rng, RngExt};

pub use aims::{Aim, even_out};
pub use exact_fill::fill_exactly;

use crate::greedy::first_fit_decreasing;
use crate::model::{Clock, NEVER, Packing, Rules, Ticks};
use bins::Bins;

/// Among more bins than this a random partner seldom helps, so a sweep splits no more pairs.
const MAX_SPLITS: usize = 4096;
/// However it gains, a search ends after this many times its patience.
const SWEEPS_PER_PATIENCE: usize = 50;

pub struct LocalSearch<'a> {
    bins: Bins<'a>,
    most_sweeps: usize,
    sweeps: usize,
}

impl<'a> LocalSearch<'a> {
    /// An item is an index into `sizes`, and may be repeated.
    pub fn new(
        bins: impl IntoIterator<Item = Vec<u32>>,
        sizes: &'a [u64],
        rules: &'a Rules,
    ) -> Self {
        Self {
            bins: Bins::new(bins.into_iter().collect(), sizes, rules),
            most_sweeps: usize::MAX,
            sweeps: 0,
        }
    }

    /// For each call of `improve`.
    pub fn with_most_sweeps(self, most_sweeps: usize) -> Self {
        Self {
            most_sweeps,
            ..self
        }
    }

    /// Adds empty bins, or empties the lightest ones into the others. `count` is positive.
    pub fn resize(&mut self, count: usize) {
        self.bins.resize(count);
    }

    /// Runs until the excess is at most `enough`, or `patience` sweeps over the bins bring no gain.
    /// Returns whether every bin fits.
    pub fn improve(
        &mut self,
        enough: Ticks,
        patience: usize,
        random: &mut impl Rng,
        clock: Clock<'_>,
    ) -> bool {
        // Sums of two loads must stay within a machine word.
        if self.bins.loads.iter().any(|&load| load > u64::MAX / 4) {
            return false;
        }
        let last_sweep = self.sweeps + self.most_sweeps.min(SWEEPS_PER_PATIENCE * patience);
        let (mut best, mut stale) = ((u128::MAX, 0), 0);
        loop {
            let fault @ (overflow, excess) = self.bins.fault();
            (best, stale) = (fault, if fault < best { 0 } else { stale + 1 });
            let is_done = overflow == 0 && excess <= enough;
            if is_done
                || self.bins.len() < 2
                || stale >= patience
                || self.sweeps >= last_sweep
                || clock.expired()
            {
                return overflow == 0;
            }
            rearrangement::rearrange(&mut self.bins, self.sweeps, random);
            self.split_pairs(overflow > 0, random);
            self.sweeps += 1;
        }
    }

    fn split_pairs(&mut self, is_overfull: bool, random: &mut impl Rng) {
        let (count, focus) = (self.bins.len(), self.focus(is_overfull));
        for step in 0..count.clamp(16, MAX_SPLITS) {
            let first = match focus.len() {
                scarce @ 1.. if step % 2 == 0 => focus[random.random_range(0..scarce)],
                _ => random.random_range(0..count),
            };
            two_bins::split(
                &mut self.bins,
                first,
                (first + random.random_range(1..count)) % count,
                random,
            );
        }
    }

    /// Every gain needs an overfull bin, or a light and a heavy one. These are the scarcer kind.
    fn focus(&self, is_overfull: bool) -> Vec<usize> {
        let (Bins { loads, rules, .. }, free_load) = (&self.bins, self.bins.rules.free_load());
        let having = |test: &dyn Fn(usize) -> bool| {
            (0..loads.len())
                .filter(|&bin| test(bin))
                .collect::<Vec<_>>()
        };
        if is_overfull {
            return having(&|bin| loads[bin] > rules.capacity);
        }
        let light = having(&|bin| rules.ticks(loads[bin]) < rules.green);
        std::cmp::min_by_key(
            light,
            having(&|bin| loads[bin] > free_load && self.bins.items[bin].len() > 1),
            Vec::len,
        )
    }

    pub fn len(&self) -> usize {
        self.bins.len()
    }

    pub fn overfull_bins(&self) -> usize {
        self.bins
            .loads
            .iter()
            .filter(|&&load| load > self.bins.rules.capacity)
            .count()
    }

    /// Overfull bins give up their smallest items, which go into further bins by FFD.
    pub fn into_packing(mut self) -> Packing {
        let (bins, mut evicted) = (&mut self.bins, Vec::new());
        for bin in 0..bins.len() {
            while bins.loads[bin] > bins.rules.capacity {
                evicted.extend(bins.take_smallest(bin));
            }
        }
        evicted.sort_by_key(|&item| Reverse(bins.size(item)));
        let sizes: Vec<u64> = evicted.iter().map(|&item| bins.size(item)).collect();
        // Under a budget they must add no excess.
        let limit = if bins.rules.objective.budget() < NEVER {
            bins.rules.free_load()
        } else {
            bins.rules.capacity
        };
        let further = first_fit_decreasing(&sizes, limit).renumbered(&evicted);

        let mut packing = Packing::from_bins(self.bins.items);
        packing.append(&further, 0);
        packing
    }

    /// The load above the capacity, and the excess.
    pub fn fault(&self) -> (u128, Ticks) {
        self.bins.fault()
    }

    pub fn into_bins(self) -> impl Iterator<Item = Vec<u32>> {
        self.bins.items.into_iter()
    }
}
