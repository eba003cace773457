//! The least excess with at most k bins.
//!
//! For a fixed k the excess is a whole number of steps, so every bound on it rounds up. The best packing
//! is optimal once the bound at k reaches its excess.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::auto::{MANY_SIZES, SpreadLp, TOO_MANY_SIZES};
use crate::bounds::ExcessBounds;
use crate::greedy::first_fit_decreasing;
use crate::local::LocalSearch;
use crate::model::{Clock, NEVER, Packing, Rules, Score, Ticks};
use crate::patterns::{Classes, Configuration, LpObjective};
use crate::search::{BranchAndPrice, Incumbent};

const PATIENCE: usize = 12;
const FIRST_CLASSES: usize = 100;
/// So many rounds solve the LP on a grid, each with twice the classes of the one before.
pub const LP_ROUNDS: u32 = 4;
/// Where the exact search follows soon, these rounds are enough of a start.
const SHORT_ROUNDS: u32 = 2;
/// Thresholds that FFD tries, by bisection.
const THRESHOLDS: usize = 8;

/// Hears of each better packing, and with `None` of each better bound on the excess.
pub type Listener<'a> = &'a dyn Fn(Option<&Packing>, Ticks);

pub struct FixedBins<'a> {
    pub bounds: ExcessBounds,
    pub incumbent: FleetIncumbent<'a>,
    clock: Clock<'a>,
    random: ChaCha8Rng,
}

pub struct FleetIncumbent<'a> {
    bins: usize,
    /// Positive, and in decreasing order.
    sizes: &'a [u64],
    rules: &'a Rules,
    pub best: Option<(Ticks, Packing)>,
    /// The search may end this far above the least excess.
    pub tolerance: Ticks,
    /// It may also end once all packings are proven to have more excess than this.
    pub cutoff: Ticks,
    listener: Listener<'a>,
}

impl FleetIncumbent<'_> {
    /// Keeps the packing if it has few enough bins, and less excess.
    pub fn offer(&mut self, packing: Packing) {
        let Score { bins, excess } = self.rules.score(self.sizes, &packing);
        if bins <= self.bins && self.best.as_ref().is_none_or(|best| excess < best.0) {
            (self.listener)(Some(&packing), excess);
            self.best = Some((excess, packing));
        }
    }

    fn target(&self, bins: usize) -> Ticks {
        let to_beat = self
            .best
            .as_ref()
            .map_or(NEVER, |best| best.0 - self.tolerance);
        if bins > self.bins {
            -1
        } else {
            (to_beat - 1).clamp(-1, self.cutoff)
        }
    }
}

impl<'a> FixedBins<'a> {
    pub fn new(
        sizes: &'a [u64],
        rules: &'a Rules,
        bins: usize,
        clock: Clock<'a>,
        listener: Listener<'a>,
    ) -> Self {
        let incumbent = FleetIncumbent {
            bins,
            sizes,
            rules,
            best: None,
            tolerance: 0,
            cutoff: NEVER,
            listener,
        };
        let fixed = Self {
            bounds: ExcessBounds::new(sizes, rules),
            incumbent,
            clock,
            random: ChaCha8Rng::seed_from_u64(0),
        };
        listener(None, fixed.bound());
        fixed
    }

    /// `NEVER` if the items are proven not to fit.
    pub fn bound(&self) -> Ticks {
        self.bounds.least_excess(self.incumbent.bins)
    }

    /// Whether it is proven that no packing is worth looking for.
    pub fn has_ended(&self) -> bool {
        self.bound() > self.incumbent.target(self.incumbent.bins)
    }

    pub fn should_go_on(&self) -> bool {
        !self.has_ended() && !self.clock.expired()
    }

    /// FFD to the lowest threshold that keeps to the bins, and each item into the lightest bin.
    pub fn start_greedily(&mut self) {
        let FleetIncumbent {
            bins, sizes, rules, ..
        } = self.incumbent;
        let (mut low, mut high) = (rules.free_load(), rules.capacity);
        for limit in [low, high] {
            self.incumbent.offer(first_fit_decreasing(sizes, limit));
        }
        for _ in 0..THRESHOLDS {
            if !self.should_go_on() || self.incumbent.best.is_none() {
                break;
            }
            let (middle, packing) = (
                low.midpoint(high),
                first_fit_decreasing(sizes, low.midpoint(high)),
            );
            (low, high) = if packing.len() <= bins {
                (low, middle)
            } else {
                (middle, high)
            };
            self.incumbent.offer(packing);
        }
        self.repack(
            Some(&Packing::from_bins(
                (0..sizes.len() as u32).map(|item| [item]),
            )),
            1,
            4,
        );
    }

    /// Rounds of the grid LP and local search, and then branch and price to the end. With too many sizes for that
    /// to be of use, it comes only after `most_rounds`.
    pub fn improve(&mut self, most_rounds: u32) {
        let rounds = match self.incumbent.sizes.chunk_by(|a, b| a == b).count() {
            ..=MANY_SIZES => 0,
            distinct if distinct <= TOO_MANY_SIZES => SHORT_ROUNDS,
            _ => most_rounds,
        };
        self.repack(None, 2, 20);
        for round in 0..rounds {
            if !self.should_go_on() {
                return;
            }
            if round < LP_ROUNDS {
                self.solve_on_grid(FIRST_CLASSES << round);
            }
            self.repack(
                None,
                PATIENCE + round as usize,
                if round < LP_ROUNDS { 20 } else { usize::MAX },
            );
        }
        self.solve_exactly(u32::MAX);
    }

    /// Local search from `start`, or from the best packing, for at most `sweeps` passes over the bins.
    pub fn repack(&mut self, start: Option<&Packing>, patience: usize, sweeps: usize) {
        let FleetIncumbent {
            bins,
            sizes,
            rules,
            ref best,
            ..
        } = self.incumbent;
        let Some(start) = start
            .or(best.as_ref().map(|best| &best.1))
            .filter(|_| self.should_go_on())
        else {
            return;
        };
        let mut search = LocalSearch::new(start.bins().map(<[u32]>::to_vec), sizes, rules)
            .with_most_sweeps(sweeps);
        search.resize(bins);
        if search.improve(self.bound(), patience, &mut self.random, self.clock) {
            self.incumbent.offer(Packing::from_bins(search.into_bins()));
        }
    }

    /// The LP on a grid of about this many sizes.
    pub fn solve_on_grid(&mut self, classes: usize) {
        let FleetIncumbent {
            bins,
            sizes,
            rules,
            listener,
            ..
        } = self.incumbent;
        let Some(lp) = SpreadLp::solve(sizes, rules, classes, Some(bins), self.clock) else {
            return;
        };
        lp.bounds.iter().for_each(|&dual| self.bounds.add(dual));
        listener(None, self.bound());
        if self.should_go_on() {
            self.repack(
                Some(&Packing::from_bins(lp.into_bins())),
                PATIENCE,
                usize::MAX,
            );
        }
    }

    /// Branch and price, with twice the effort at each attempt.
    pub fn solve_exactly(&mut self, attempts: u32) {
        let FleetIncumbent {
            bins,
            sizes,
            rules,
            listener,
            ..
        } = self.incumbent;
        let classes = &Classes::exact(sizes);
        let mut search = BranchAndPrice::new(classes, rules, self.bounds.clone(), self.clock);
        self.incumbent
            .best
            .iter()
            .for_each(|best| search.suggest(&Configuration::of_packing(&best.1, classes)));
        for attempt in 0..attempts {
            if !self.should_go_on() {
                break;
            }
            search.search_count(
                &mut OfClasses(&mut self.incumbent, classes),
                bins,
                LpObjective::LeastExcess { bins },
                attempt,
            );
            self.bounds = search.bounds.clone();
            listener(None, self.bound());
            self.repack(None, 1 << attempt.min(8), usize::MAX);
        }
    }
}

/// The incumbent, for a search that speaks of classes of items.
struct OfClasses<'a, 'i>(&'a mut FleetIncumbent<'i>, &'a Classes);

impl Incumbent for OfClasses<'_, '_> {
    fn target(&self, bins: usize) -> Ticks {
        self.0.target(bins)
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        if score.excess <= self.target(score.bins) {
            self.0.offer(configuration.to_packing(self.1));
        }
    }
}
