//! Turns a fractional solution into whole packings at once, without another LP.

use super::{Keeper, Repacker, Search};
use crate::greedy::first_fit_decreasing;
use crate::model::NEVER;
use crate::patterns::{Pattern, Plan, Relaxation, Residual};

/// Local search works on about this many bins, and leaves the other copies of each type alone.
const MAX_REPACKED_BINS: usize = 1500;
/// Sweeps without a gain before local search gives up, for each unit of effort.
const PATIENCE: usize = 20;

impl Search<'_> {
    /// Rounds the relaxation, packs what is left, and repacks into `bins` bins with this `effort`.
    pub(super) fn finish(
        &mut self,
        keeper: &mut dyn Keeper,
        residual: &Residual,
        relaxation: &Relaxation,
        bins: usize,
        effort: usize,
    ) {
        let mut rounded = residual.decisions();
        relaxation.fix_whole_parts(&mut rounded, NEVER, self.rules);
        rounded.round_up(relaxation.fractional_parts().into_iter().map(|part| part.0), usize::MAX, NEVER, self.rules);
        let mut plan = rounded.plan();
        if !self.uses_heuristics || rounded.is_done() {
            self.offer(keeper, &plan);
        }
        if !self.uses_heuristics {
            return;
        }
        let left_over = Plan(plan.0.split_off(rounded.fixed_types()));
        let mut items: Vec<u32> = left_over.bins().flat_map(Pattern::items).collect();
        items.sort_unstable();
        let sizes: Vec<u64> = items.iter().map(|&class| self.classes.sizes[class as usize]).collect();
        let completed = [self.rules.capacity, self.rules.free_load()].map(|limit| {
            let mut plan = plan.clone();
            for bin in first_fit_decreasing(&sizes, limit).bins() {
                plan.push(Pattern::of_items(bin.iter().map(|&item| items[item as usize])), 1);
            }
            self.offer(keeper, &plan);
            plan
        });
        let nearest = completed.iter().min_by_key(|plan| plan.bins().count().abs_diff(bins));
        if let Some(plan) = nearest.filter(|_| effort > 0) {
            self.repack(keeper, plan, bins, effort);
        }
    }

    /// Local search from `plan` for the least excess with `bins` bins.
    pub fn repack(&mut self, keeper: &mut dyn Keeper, plan: &Plan, bins: usize, effort: usize) {
        if !self.should_go_on(keeper, bins) {
            return;
        }
        let (sizes, rules) = (&self.classes.sizes, self.rules);
        let total = plan.bins().count();
        let loose_share = (MAX_REPACKED_BINS.max(2 * total.abs_diff(bins)) as f64 / total as f64).min(1.0);
        let (mut kept, mut loose) = (Plan::default(), Vec::new());
        for (pattern, copies) in &plan.0 {
            let taken = (f64::from(*copies) * loose_share).ceil() as u32;
            loose.extend((0..taken).map(|_| pattern.items().collect::<Vec<_>>()));
            if taken < *copies {
                kept.push(pattern.clone(), copies - taken);
            }
        }
        let spent = kept.score(sizes, rules);
        let Some(loose_bins) = bins.checked_sub(spent.bins).filter(|&count| count > 0) else { return };
        let mut repacker = Repacker::new(loose, sizes, rules);
        repacker.resize(loose_bins);
        let enough = self.envelope.good_enough(&rules.goal, bins);
        let patience = PATIENCE * effort;
        if repacker.improve(enough - spent.excess, patience, &mut self.random, self.clock) {
            for bin in repacker.into_bins() {
                kept.push(Pattern::of_items(bin), 1);
            }
            self.offer(keeper, &kept);
        }
    }
}
