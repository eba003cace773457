//! Fills bin after bin to one level, where the volume leaves almost no slack.
//!
//! Each bin is a subset sum. The last bins have few items to choose from, so the earlier ones take as few as they
//! can, and spare the small ones. Items that are left over go back into stock with a few random bins.

use rand::{Rng, RngExt};

use super::subset_sum::{Item, SubsetSum};
use crate::model::{Clock, Rules};
use crate::patterns::{Classes, Configuration, Pattern};

const MAX_ITEMS: usize = 5000;
/// With more slack in a bin than the level over this, local search does as well.
const TIGHTNESS: u128 = 2000;
/// The steps of one subset sum, and of all for each item and unit of effort.
const STEPS_PER_SEARCH: usize = 400_000;
const STEPS_PER_ITEM: usize = 40_000;
const MAX_ITEMS_IN_A_BIN: usize = 16;
/// Up to this many bins go back into stock at once.
const MAX_DISSOLVED: usize = 12;
/// Without a chance to pass over a find, dissolved bins would form again as they were.
const SKIP_CHANCE: f64 = 0.2;
/// Once this many items up to half the level have found no bin, the smaller ones will not either.
const MAX_FAILURES: usize = 3;

/// A packing that meets the volume bound for `bins` bins, if one is found.
pub fn fill_exactly(
    classes: &Classes,
    rules: &Rules,
    bins: usize,
    effort: usize,
    random: &mut impl Rng,
    clock: Clock<'_>,
) -> Option<Configuration> {
    if classes.items() > MAX_ITEMS {
        return None;
    }
    let items = (0..)
        .zip(classes.iter())
        .flat_map(|(class, (size, count))| std::iter::repeat_n((size, class), count as usize));
    let mut items: Vec<Item> = items.collect();
    items.reverse();
    let mut filler = [rules.capacity, rules.free_load()]
        .into_iter()
        .find_map(|level| Filler::new(&items, level, bins, rules.capacity))?;

    let last_step = effort.saturating_mul(STEPS_PER_ITEM * items.len());
    filler.take_forced_bins();
    while !filler.fill(random) {
        if filler.steps > last_step || filler.filled.is_empty() || clock.expired() {
            return None;
        }
        filler.dissolve(random);
    }
    let pattern = |bin: Vec<Item>| (Pattern::of_items(bin.into_iter().map(|item| item.1)), 1);
    Some(Configuration(
        filler
            .filled
            .into_iter()
            .chain(filler.alone)
            .chain([filler.stock])
            .filter(|bin| !bin.is_empty())
            .map(pattern)
            .collect(),
    ))
}

struct Filler {
    level: u64,
    /// Whether loads are at least the level, up to this one, or else at most the level.
    may_exceed_to: Option<u64>,
    /// How far the loads of the bins not yet filled are from the level, all together.
    slack: u64,
    /// The bins of the items above the level, and the number of others.
    alone: Vec<Vec<Item>>,
    bins: usize,
    filled: Vec<Vec<Item>>,
    /// Smallest first.
    stock: Vec<Item>,
    steps: usize,
}

impl Filler {
    /// `None` unless the slack at this level is small.
    fn new(items: &[Item], level: u64, bins: usize, capacity: u64) -> Option<Self> {
        let (stock, large) = items.split_at(items.partition_point(|item| item.0 <= level));
        let bins = bins.checked_sub(large.len()).filter(|&bins| bins > 1)?;
        let (volume, room) = (
            stock.iter().map(|item| u128::from(item.0)).sum::<u128>(),
            bins as u128 * u128::from(level),
        );
        let slack = u64::try_from(volume.abs_diff(room))
            .ok()
            .filter(|&slack| u128::from(slack) * TIGHTNESS <= room && slack < level)?;
        let (alone, may_exceed_to) = (
            large.iter().map(|&item| vec![item]).collect(),
            (volume > room).then_some(capacity),
        );
        Some(Self {
            level,
            may_exceed_to,
            slack,
            alone,
            bins,
            filled: Vec::new(),
            stock: stock.to_vec(),
            steps: 0,
        })
    }

    /// The range of loads that are within `tolerance` of the level, less the anchor.
    fn window(&self, anchor: u64, tolerance: u64) -> (u64, u64) {
        match self.may_exceed_to {
            Some(capacity) => (
                self.level - anchor,
                (self.level + tolerance).min(capacity) - anchor,
            ),
            None => (
                (self.level - anchor).saturating_sub(tolerance),
                self.level - anchor,
            ),
        }
    }

    fn is_done(&self) -> bool {
        let fits = |capacity: u64| self.stock.iter().map(|item| item.0).sum::<u64>() <= capacity;
        self.filled.len() + 1 == self.bins && self.may_exceed_to.is_none_or(fits)
    }

    fn has_bins_to_fill(&self) -> bool {
        self.filled.len() + 1 < self.bins
    }

    /// Takes these places of the stock, which fall.
    fn close_bin(&mut self, places: &[usize]) {
        let bin: Vec<Item> = places
            .iter()
            .map(|&place| self.stock.remove(place))
            .collect();
        self.slack -= deviation(&bin, self.level);
        self.filled.push(bin);
    }

    /// Bins of one or two items that meet the level exactly, and of three where the largest has no other such choice.
    fn take_forced_bins(&mut self) {
        for others in 0..=2 {
            let mut before = usize::MAX;
            while std::mem::replace(&mut before, self.filled.len()) != self.filled.len() {
                let mut anchor = self.stock.len();
                while anchor > 0 && self.has_bins_to_fill() {
                    anchor -= 1;
                    let window = self.window(self.stock[anchor].0, 0);
                    let choice = |skips| {
                        SubsetSum::new(&self.stock, usize::MAX, skips)
                            .complete(anchor, others, window)
                    };
                    if let Some(places) = choice(0).filter(|_| others < 2 || choice(1).is_none()) {
                        self.close_bin(&places);
                        anchor -= others;
                    }
                }
            }
        }
    }

    /// Gives each item, from the largest down, a bin if it can. Returns whether the stock is then the last bin.
    fn fill(&mut self, random: &mut impl Rng) -> bool {
        let (mut anchor, mut failures) = (self.stock.len(), 0);
        while anchor > 0 && self.has_bins_to_fill() && failures < MAX_FAILURES {
            anchor -= 1;
            let fair_share = self.slack / (self.bins - self.filled.len()) as u64;
            let mut tolerances = vec![fair_share, (8 * fair_share).min(self.slack), self.slack];
            tolerances.dedup();
            match tolerances
                .into_iter()
                .find_map(|tolerance| self.completion(anchor, tolerance, random))
            {
                Some(places) => {
                    self.close_bin(&places);
                    anchor -= places.len() - 1;
                }
                None => failures += usize::from(2 * self.stock[anchor].0 < self.level),
            }
        }
        self.is_done()
    }

    /// The places of the anchor and of the fewest smaller items that bring it near the level.
    fn completion(
        &mut self,
        anchor: usize,
        tolerance: u64,
        random: &mut impl Rng,
    ) -> Option<Vec<usize>> {
        let window = self.window(self.stock[anchor].0, tolerance);
        let skips = usize::from(random.random_bool(SKIP_CHANCE));
        (0..=MAX_ITEMS_IN_A_BIN.min(anchor)).find_map(|count| {
            let mut search = SubsetSum::new(
                &self.stock,
                STEPS_PER_SEARCH,
                if count > 2 { skips } else { 0 },
            );
            let places = search.complete(anchor, count, window);
            self.steps += STEPS_PER_SEARCH - search.steps + MAX_ITEMS_IN_A_BIN;
            places
        })
    }

    fn dissolve(&mut self, random: &mut impl Rng) {
        for _ in 0..random
            .random_range(1..=MAX_DISSOLVED)
            .min(self.filled.len())
        {
            // Bins of many items give the most choice, and those that took slack give it back.
            let draws = [(); 2].map(|()| random.random_range(0..self.filled.len()));
            let chosen = draws
                .into_iter()
                .max_by_key(|&bin| self.filled[bin].len())
                .unwrap_or(0);
            let bin = self.filled.swap_remove(chosen);
            self.slack += deviation(&bin, self.level);
            self.stock.extend(bin);
        }
        self.stock.sort_unstable();
        self.steps += self.stock.len();
    }
}

fn deviation(bin: &[Item], level: u64) -> u64 {
    bin.iter().map(|item| item.0).sum::<u64>().abs_diff(level)
}
