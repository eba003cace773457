//! `auto` on many distinct sizes: the LP on ever finer grids of them, and local search beside it.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::spread::{self, SpreadLp};
use crate::bounds::ExcessBounds;
use crate::frame::Job;
use crate::local::LocalSearch;
use crate::model::{Clock, Objective, Packing, Rules, Ticks};

/// Each round's grid has about twice the classes of the one before.
const FIRST_CLASSES: usize = 100;
/// The first rounds always solve an LP, and the others while it pays.
const FEWEST_LP_ROUNDS: u32 = 2;
const MOST_LP_ROUNDS: u32 = 5;
/// An LP pays if it closes this share of the gap, or the gap is still above the next.
const LEAST_GAIN: f64 = 0.1;
const WIDE_GAP: f64 = 3e-4;
/// A fresh start from the LP would not come nearer to the bound than this.
const NARROW_GAP: f64 = 2e-5;
/// The rounds before an exact search. There are more where the volume bound is nearly met.
const SHORT_ROUNDS: u32 = 3;
const ROUNDS_NEAR_VOLUME: u32 = 7;
/// Local search gives up once one in this many of its sweeps bring no gain in a row, and at least the next.
const SWEEPS_PER_PATIENCE: usize = 8;
const LEAST_PATIENCE: usize = 12;

/// With `to_the_limit` it goes on until the packing is optimal or time runs out.
pub fn improve(job: &mut Job<'_>, rules: &Rules, bounds: &mut ExcessBounds, to_the_limit: bool) {
    let (sizes, clock, threads) = (job.sizes, job.clock, job.settings.threads);
    let mut lp_pays = true;
    for round in 0.. {
        let ideal = bounds.bound(&rules.objective);
        let meets_volume = ideal.excess <= bounds.volume.spill(ideal.bins).max(bounds.step)
            && job.gap() < WIDE_GAP;
        let has_rounds = to_the_limit
            || round
                < if meets_volume {
                    ROUNDS_NEAR_VOLUME
                } else {
                    SHORT_ROUNDS
                };
        let Some(best) = job
            .best_packing()
            .filter(|_| has_rounds && !job.is_optimal() && !clock.expired())
        else {
            return;
        };

        // Local search aims in turn at the bound's number of bins, and at a small gain.
        let modest = best.len()
            - usize::from(matches!(rules.objective, Objective::Budget(_)) || rules.is_classic());
        let counts = [ideal.bins, modest, ideal.bins.midpoint(modest), modest]
            .map(|bins| (bins.max(1), bounds.good_enough(&rules.objective, bins)));
        let repacked = |stream: u32| {
            repack(
                &best,
                counts[(round + stream) as usize % 4],
                sizes,
                rules,
                round,
                stream,
                clock,
            )
        };
        let uses_lp = round < FEWEST_LP_ROUNDS
            || lp_pays
                && round
                    < if to_the_limit {
                        MOST_LP_ROUNDS
                    } else {
                        SHORT_ROUNDS
                    };
        let own_work = || {
            if !uses_lp {
                return Some(repacked(1));
            }
            let (lp, gap_before) = (
                SpreadLp::solve(sizes, rules, FIRST_CLASSES << round, None, clock)?,
                job.gap(),
            );
            lp.bounds.iter().for_each(|&dual| bounds.add(dual));
            job.learn(bounds);
            lp_pays = job.gap() < (1.0 - LEAST_GAIN) * gap_before || job.gap() > WIDE_GAP;
            let bins = matches!(rules.objective, Objective::Cost(_))
                .then(|| bounds.bound(&rules.objective).bins);
            (job.gap() > NARROW_GAP).then(|| lp.pack(bins, bounds))
        };
        let (own, other) = threads.both(own_work, || repacked(0));
        own.into_iter()
            .chain([other])
            .for_each(|packing| job.offer(packing));
    }
}

fn repack(
    start: &Packing,
    (bins, enough): (usize, Ticks),
    sizes: &[u64],
    rules: &Rules,
    round: u32,
    stream: u32,
    clock: Clock<'_>,
) -> Packing {
    let sweeps = spread::sweeps_for(sizes.len()) << round.min(4);
    let mut search =
        LocalSearch::new(start.bins().map(<[u32]>::to_vec), sizes, rules).with_most_sweeps(sweeps);
    search.resize(bins);
    let mut random = ChaCha8Rng::seed_from_u64((2 * round + stream).into());
    search.improve(
        enough,
        (sweeps / SWEEPS_PER_PATIENCE).max(LEAST_PATIENCE),
        &mut random,
        clock,
    );
    search.into_packing()
}
