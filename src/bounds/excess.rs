//! All that is known about the least excess for each number of bins.
//!
//! That is the largest of the volume bound, the dual bounds, and what searches have proven. It never rises with
//! the bins, since it holds for packings with at most that many.

use std::cmp::{max_by, min_by};
use std::collections::BTreeMap;

use super::{DualBound, Volume, common_divisor, large_items};
use crate::model::{NEVER, Objective, Rules, Score, Ticks};

/// How often `bound` halves a range of bin counts before it settles for the range's own bound.
const MAX_SPLITS: usize = 200;

#[derive(Debug, Clone)]
pub struct ExcessBounds {
    pub volume: Volume,
    /// Every excess is a multiple of this.
    pub step: Ticks,
    /// With this many bins the excess can be zero.
    most_bins: usize,
    duals: Vec<DualBound>,
    /// Bounds from searches that ran to their end, by number of bins.
    proven: BTreeMap<usize, Ticks>,
}

impl ExcessBounds {
    /// The combinatorial bounds, for positive `sizes` in decreasing order.
    pub fn new(sizes: &[u64], rules: &Rules) -> Self {
        let divisor = common_divisor(sizes.iter().copied());
        let rules = rules.with_capacity(rules.capacity - rules.capacity % divisor);
        let mut volume = Volume::of_sizes(sizes, &rules);
        volume.fewest_bins = volume
            .fewest_bins
            .max(large_items::fewest_bins(sizes, rules.capacity));
        let mut bounds = Self::of_volume(volume, rules.excess_step(divisor), sizes.len());

        // With fewer bins than this, some bin is above the green level.
        let (large, small) =
            sizes.split_at(sizes.partition_point(|&size| size > rules.free_load()));
        if rules.green > 0 {
            let green_bins = large.len() + large_items::fewest_bins(small, rules.free_load());
            bounds.prove(green_bins.saturating_sub(1), bounds.step);
        }
        bounds
    }

    pub fn of_volume(volume: Volume, step: Ticks, most_bins: usize) -> Self {
        Self {
            volume,
            step,
            most_bins,
            duals: Vec::new(),
            proven: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, dual: DualBound) {
        if dual.total > 0.0 && !self.duals.contains(&dual) {
            self.duals.push(dual);
        }
    }

    /// Records that no packing with at most `bins` bins has less than `excess`.
    pub fn prove(&mut self, bins: usize, excess: Ticks) {
        let rounded = (excess.min(NEVER) + self.step - 1) / self.step * self.step;
        self.proven
            .insert(bins, rounded.max(self.least_excess(bins)).min(NEVER));
    }

    /// A lower bound on the excess with at most `bins` bins; `NEVER` if the items do not fit.
    pub fn least_excess(&self, bins: usize) -> Ticks {
        if bins < self.volume.fewest_bins {
            return NEVER;
        }
        let proven = self
            .proven
            .range(bins..)
            .map(|(_, &excess)| excess)
            .max()
            .unwrap_or(0);
        let by_duals = self
            .duals
            .iter()
            .map(|dual| dual.least_excess(bins, self.step));
        let least = by_duals.fold(proven.max(self.volume.spill(bins)), Ticks::max);
        if least > self.volume.clipped {
            NEVER
        } else {
            least
        }
    }

    /// The excess at which a search with `bins` bins has nothing more to gain.
    pub fn good_enough(&self, objective: &Objective, bins: usize) -> Ticks {
        if let Objective::Budget(budget) = objective {
            *budget
        } else {
            self.least_excess(bins)
        }
    }

    /// The fewest bins that might have at most `excess`.
    pub fn fewest_bins(&self, excess: Ticks) -> usize {
        let (mut low, mut high) = (self.volume.fewest_bins, self.most_bins);
        while low < high {
            let middle = low.midpoint(high);
            if self.least_excess(middle) <= excess.min(NEVER - 1) {
                high = middle
            } else {
                low = middle + 1
            }
        }
        low
    }

    /// A score that no packing beats.
    pub fn bound(&self, objective: &Objective) -> Score {
        if let Objective::Budget(budget) = objective {
            return Score {
                bins: self.fewest_bins(*budget),
                excess: 0,
            };
        }
        let entry = |low, high| (self.range_bound(objective, low, high), low, high);
        let fewest = self.fewest_bins(NEVER);
        let mut ranges = vec![entry(fewest, self.most_bins.max(fewest))];
        loop {
            let weakest =
                (0..ranges.len()).min_by(|&a, &b| objective.compare(ranges[a].0, ranges[b].0));
            let (bound, low, high) = ranges.swap_remove(weakest.unwrap_or(0));
            if low == high || ranges.len() >= MAX_SPLITS {
                return bound;
            }
            let middle = low.midpoint(high);
            ranges.extend([entry(low, middle), entry(middle + 1, high)]);
        }
    }

    /// The numbers of bins, rising, whose bound passes `wanted`, which must also hold for any
    /// better score than one it holds for.
    pub fn counts_where<'a>(
        &'a self,
        objective: &'a Objective,
        wanted: impl Fn(Score) -> bool + 'a,
    ) -> impl Iterator<Item = usize> + 'a {
        let fewest = self.fewest_bins(NEVER);
        let mut ranges = vec![(fewest, self.most_bins.max(fewest))];
        std::iter::from_fn(move || {
            loop {
                let (low, high) = ranges.pop()?;
                if wanted(self.range_bound(objective, low, high)) {
                    if low == high {
                        return Some(low);
                    }
                    let middle = low.midpoint(high);
                    ranges.extend([(middle + 1, high), (low, middle)]);
                }
            }
        })
    }

    /// A score that no packing with `low..=high` bins beats.
    fn range_bound(&self, objective: &Objective, low: usize, high: usize) -> Score {
        let corner = Score {
            bins: low,
            excess: self.least_excess(high),
        };
        if low == high || matches!(objective, Objective::Budget(_)) {
            return corner;
        }
        // Along each of these bounds the objective is concave, so it is least at one end of the range.
        let better_end = |excess_at: &dyn Fn(usize) -> Ticks| {
            let [a, b] = [low, high].map(|bins| Score {
                bins,
                excess: excess_at(bins),
            });
            min_by(a, b, |&a, &b| objective.compare(a, b))
        };
        let sloped = self.duals.iter().filter(|dual| {
            [low, high]
                .iter()
                .all(|&bins| dual.excess_at(bins).abs() < NEVER as f64)
        });
        sloped
            .map(|dual| {
                better_end(&|bins| {
                    (dual.excess_at(bins).floor() as Ticks).min(dual.most_excess + 1)
                })
            })
            .chain([better_end(&|bins| self.volume.spill(bins))])
            .fold(corner, |a, b| {
                max_by(a, b, |&a, &b| objective.compare(a, b))
            })
    }
}
