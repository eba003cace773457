//! Under a budget only bins count, but of two packings with as many, the one with less energy is the better plan.

use crate::algorithms::fixed_bins::FixedBins;
use crate::frame::Job;

/// Local search splits about this many pairs of bins.
const SPLITS: usize = 4000;
const PATIENCE: usize = 3;
/// Up to this many items, one attempt of the exact search is quick too.
const FEW_ITEMS: usize = 30;

/// The effort is counted in steps, so the result repeats.
pub fn reduce(job: &mut Job<'_>) {
    let has_excess = job
        .best
        .is_some_and(|best| best.excess > 0 && job.rules.objective.allows(best));
    if job.problem.budget().is_none()
        || job.rules.is_classic()
        || !has_excess
        || job.clock.expired()
    {
        return;
    }
    let Some(packing) = job.best_packing() else {
        return;
    };
    let bins = packing.len();
    let mut search = FixedBins::new(job.sizes, job.rules, bins, job.clock, &|_, _| {});
    search.incumbent.offer(packing);
    search.repack(None, PATIENCE, SPLITS.div_ceil(bins));
    if job.sizes.len() <= FEW_ITEMS {
        search.solve_exactly(1);
    }
    search
        .incumbent
        .best
        .into_iter()
        .for_each(|(_, packing)| job.offer(packing));
}
