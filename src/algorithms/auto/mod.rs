//! `auto`: a good packing at once, then better packings and bounds until the two meet.

mod large;
mod spare_energy;
mod spread;
mod unequal;

pub use spread::SpreadLp;

use super::aptas;
use crate::bounds::ExcessBounds;
use crate::frame::{Ending, Job};
use crate::greedy::first_fit_decreasing;
use crate::model::{Number, Packing, Rules, Score, Ticks};
use crate::patterns::{Classes, Configuration};
use crate::search::{BranchAndPrice, Incumbent};

/// From this many items on, a coarse APTAS is cheap next to the search.
const MANY_ITEMS: usize = 5000;
/// With more distinct sizes than this, the LP is first solved on a grid of sizes.
pub const MANY_SIZES: usize = 400;
/// With more than this, the LP on the true sizes would not finish in useful time.
pub const TOO_MANY_SIZES: usize = 5000;

pub fn run(job: &mut Job<'_>) -> Ending {
    if let Some(types) = &job.rules.unequal {
        return unequal::run(job, types);
    }
    // Where energy cannot tell packings apart, the search need not count it.
    let rules = &if job.rules.is_classic() {
        job.rules.classic()
    } else {
        job.rules.clone()
    };
    let mut starts = Vec::new();
    for limit in [rules.free_load(), rules.capacity] {
        let packing = first_fit_decreasing(job.sizes, limit);
        job.offer(packing.clone());
        starts.push(packing);
    }
    let mut bounds = ExcessBounds::new(job.sizes, rules);
    job.learn(&bounds);
    // The APTAS pours small items, where the LP below needs many rounds to place each of them.
    if job.sizes.len() >= MANY_ITEMS && !job.is_optimal() {
        aptas::Aptas::new(job).refine(job, &Number::ratio(1, 10), |_| false);
        starts.extend(job.best_packing());
    }
    let distinct = job.sizes.chunk_by(|a, b| a == b).count();
    if distinct > MANY_SIZES && !job.is_optimal() {
        large::improve(job, rules, &mut bounds, distinct > TOO_MANY_SIZES);
        starts.extend(job.best_packing());
    }
    if distinct <= TOO_MANY_SIZES && !job.is_optimal() && !job.clock.expired() {
        solve_exactly(job, rules, bounds, &starts);
    }
    spare_energy::reduce(job);
    Ending::Done
}

/// `starts` holds the best packing so far.
fn solve_exactly(job: &mut Job<'_>, rules: &Rules, bounds: ExcessBounds, starts: &[Packing]) {
    let classes = &Classes::exact(job.sizes);
    let configurations: Vec<Configuration> = starts
        .iter()
        .map(|packing| Configuration::of_packing(packing, classes))
        .collect();
    let scores = configurations
        .iter()
        .map(|configuration| configuration.score(&classes.sizes, rules));
    let Some(best) = scores.min_by(|&a, &b| rules.objective.rank(a, b)) else {
        return;
    };
    let bins = bounds.bound(&rules.objective).bins;
    let mut search = BranchAndPrice::new(classes, rules, bounds, job.clock);
    let mut incumbent = JobIncumbent {
        job,
        classes,
        rules,
        best,
    };
    configurations
        .iter()
        .for_each(|configuration| search.suggest(configuration));
    // Where the volume bound is tight, local search alone often reaches it.
    if let Some(nearest) = configurations
        .iter()
        .min_by_key(|configuration| configuration.bins().count().abs_diff(bins))
    {
        search.repack(&mut incumbent, nearest, bins, 2);
    }
    if search.optimise(&mut incumbent) {
        incumbent.job.prove(incumbent.best);
    }
}

/// Passes the search's packings and bounds on to the job.
struct JobIncumbent<'a, 'j> {
    job: &'a mut Job<'j>,
    classes: &'a Classes,
    rules: &'a Rules,
    best: Score,
}

impl Incumbent for JobIncumbent<'_, '_> {
    fn target(&self, bins: usize) -> Ticks {
        self.rules.objective.excess_to_beat(self.best, bins)
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        if self.rules.objective.compare(score, self.best).is_lt() {
            self.best = score;
            self.job.offer(configuration.to_packing(self.classes));
        }
    }

    fn learn(&mut self, bounds: &ExcessBounds) {
        self.job.prove(bounds.bound(&self.rules.objective));
    }
}
