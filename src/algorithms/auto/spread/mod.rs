//! Bounds and packings from the LP on a grid of sizes.
//!
//! The i-th largest item takes the i-th largest slot. Loads then miss their patterns' by up to a step for each item,
//! but by nothing on average, so local search can even them out.

mod unequal;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::bounds::{DualBound, ExcessBounds};
use crate::local::LocalSearch;
use crate::model::{Clock, NEVER, Packing, Rules};
use crate::patterns::{
    Configuration, Generation, LpObjective, Relaxation, Request, Residual, Spread, round_by_diving,
};

/// The LP stops this near to its value, as a share.
const TOLERANCE: f64 = 2e-5;
/// Among fewer bins than this, the whole numbers beside the LP's cost notably more than it does.
const FEW_BINS: f64 = 20_000.0;
/// Where the bins do not fit, or pass the budget, this share is added first, and then twice as much each time.
const FIRST_MARGIN: f64 = 4e-5;
const MAX_MARGIN: f64 = 0.02;
/// Rounding the LP can add this many bins. To change more would undo its patterns.
const NEAR_COUNT: usize = 8;
/// Loads stay uneven, so it takes more new room than there is overflow.
const ROOM_PER_OVERFLOW: u128 = 3;
const PATIENCE: usize = 12;
/// Local search looks at its progress after about this many moves of an item.
const MOVES_PER_LOOK: usize = 3_000_000;

pub fn sweeps_for(items: usize) -> usize {
    (MOVES_PER_LOOK / items).clamp(6, 200)
}

pub struct SpreadLp<'a> {
    pub bounds: Vec<DualBound>,
    sizes: &'a [u64],
    rules: &'a Rules,
    clock: Clock<'a>,
    spread: Spread,
    residual: Residual,
    relaxation: Relaxation,
}

impl<'a> SpreadLp<'a> {
    /// On about this many `classes`, and for the least excess if the `bins` are given. `None` if time runs out first.
    pub fn solve(
        sizes: &'a [u64],
        rules: &'a Rules,
        classes: usize,
        bins: Option<usize>,
        clock: Clock<'a>,
    ) -> Option<Self> {
        let spread = Spread::with_points(sizes, rules, classes);
        let (mut generation, mut residual) =
            (Generation::new(&spread.rules, clock), spread.residual());
        generation.tolerance = TOLERANCE;
        let objective = bins.map_or(LpObjective::of(&spread.rules), |bins| {
            LpObjective::LeastExcess { bins }
        });
        let relaxation = generation.relax(&mut residual, Request::of(objective), |_| false)?;
        let mut bounds = vec![spread.bound(&relaxation, &residual)];

        if matches!(objective, LpObjective::Cost(_)) && relaxation.bins < FEW_BINS {
            let mut counted = residual.clone();
            generation.tolerance = TOLERANCE / 100.0;
            for bins in [0, 1].map(|more| relaxation.bins as usize + more) {
                let at_count = generation.relax(
                    &mut counted,
                    Request::of(LpObjective::LeastExcess { bins }),
                    |_| false,
                );
                bounds.extend(at_count.map(|at_count| spread.bound(&at_count, &counted)));
            }
        }
        Some(Self {
            bounds,
            sizes,
            rules,
            clock,
            spread,
            residual,
            relaxation,
        })
    }

    /// Starts from the LP's number of bins, or from `bins` if that is near, and adds bins until they fit and meet the budget.
    pub fn pack(self, bins: Option<usize>, bounds: &ExcessBounds) -> Packing {
        let (sizes, rules, clock, budget) = (
            self.sizes,
            self.rules,
            self.clock,
            self.rules.objective.budget(),
        );
        let mut search = LocalSearch::new(self.into_bins(), sizes, rules)
            .with_most_sweeps(sweeps_for(sizes.len()));
        let own_count = search.len();
        let first_count = bins
            .filter(|bins| bins.abs_diff(own_count) <= NEAR_COUNT)
            .unwrap_or(own_count)
            .max(1);
        let (mut count, mut margin, mut random) =
            (first_count, FIRST_MARGIN, ChaCha8Rng::seed_from_u64(0));
        loop {
            search.resize(count);
            let enough =
                Some(bounds.good_enough(&rules.objective, count)).filter(|&enough| enough < NEVER);
            search.improve(enough.unwrap_or(0), PATIENCE, &mut random, clock);
            let ((overflow, excess), overfull) = (search.fault(), search.overfull_bins());
            let nearly_fits =
                overfull <= count - first_count || overfull as f64 <= FIRST_MARGIN * count as f64;
            if nearly_fits && excess <= budget
                || clock.expired()
                || margin > MAX_MARGIN && count > first_count + 3
            {
                return search.into_packing();
            }

            let for_overflow = ROOM_PER_OVERFLOW * overflow / u128::from(rules.capacity);
            let for_excess = (excess - budget).max(0) / rules.green.max(1);
            count += [
                1,
                for_overflow as usize,
                for_excess as usize,
                (first_count as f64 * margin) as usize,
            ]
            .into_iter()
            .max()
            .unwrap_or(1);
            margin *= 2.0;
        }
    }

    /// They may be overfull.
    pub fn into_bins(mut self) -> Vec<Vec<u32>> {
        fill_slots(&self.round(), self.sizes.len())
    }

    fn round(&mut self) -> Configuration {
        let rules = &self.spread.rules;
        let mut generation = Generation::new(rules, self.clock);
        generation.tolerance = 100.0 * TOLERANCE;
        self.residual.has_unlimited_copies = false;
        self.relaxation
            .fix_whole_parts(&mut self.residual, rules.objective.budget(), rules);
        round_by_diving(&mut generation, &mut self.residual, rules);
        self.residual.configuration(rules)
    }
}

/// Items beyond the slots are below one step, and are dealt out in turn.
fn fill_slots(configuration: &Configuration, items: usize) -> Vec<Vec<u32>> {
    let slots = configuration
        .bins()
        .zip(0..)
        .flat_map(|(pattern, bin)| pattern.items().map(move |class| (class, bin)));
    let mut slots: Vec<(u32, u32)> = slots.collect();
    slots.sort_unstable();
    let mut bins = vec![Vec::new(); configuration.bins().count().max(1)];
    let homes = slots
        .into_iter()
        .map(|slot| slot.1 as usize)
        .chain((0..bins.len()).cycle());
    (0..items as u32)
        .zip(homes)
        .for_each(|(item, bin)| bins[bin].push(item));
    bins
}
