//! The pricing problem as a knapsack: items with profits, and a charge on the load.
//!
//! ```text
//! maximise  Σ profit·copies − charge(Σ size·copies)      within the bin's limit
//! ```
//!
//! The charge is λ times the overload. An item's profit is its price, plus the charge that it has alone, since
//! that is no excess. Each type of bin has its own knapsack, and everything that pricing knows about a bin's cost is in [`BinCost`].

use crate::bounds::common_divisor;
use crate::model::{NEVER, Rules, Ticks};
use crate::patterns::duals::Duals;
use crate::patterns::{Pattern, Residual};

/// Slopes that differ by less than this share are the same, but for the LP's noise.
const SAME_SLOPE: f64 = 1e-6;

/// The prices of one round, and what they are for.
pub struct Prices<'a> {
    pub duals: &'a Duals,
    pub residual: &'a Residual,
    pub rules: &'a Rules,
    pub most_excess: Ticks,
}

impl Prices<'_> {
    pub fn bin_types(&self) -> std::ops::Range<u32> {
        0..self
            .rules
            .unequal
            .as_ref()
            .map_or(1, |rules| rules.types.len() as u32)
    }

    /// For a pattern of any type.
    pub fn rounding_error(&self, worth: f64) -> f64 {
        self.bin_types()
            .map(|bin_type| Knapsack::new(self, bin_type, true).rounding_error(worth))
            .fold(0.0, f64::max)
    }

    /// `None` if it has too much excess.
    pub fn worth(&self, pattern: &Pattern) -> Option<f64> {
        let is_allowed =
            pattern.excess(&self.residual.classes.sizes, self.rules) <= self.most_excess;
        is_allowed.then(|| self.duals.worth(pattern, self.residual, self.rules))
    }
}

#[derive(Clone, Copy)]
pub struct BinCost {
    /// The largest load.
    pub limit: u64,
    pub free_load: u64,
    /// The part of a size unit by which the green level is above `free_load`.
    fraction: f64,
    per_unit: f64,
    /// Among unequal bins: the charge of an empty bin, and of each size unit at any load.
    base: f64,
    slope: f64,
}

impl BinCost {
    fn of(prices: &Prices<'_>, bin_type: u32) -> Self {
        let Prices {
            duals,
            residual,
            rules,
            most_excess,
        } = *prices;
        if let Some(it) = rules
            .unequal
            .as_ref()
            .map(|rules| &rules.types[bin_type as usize])
        {
            let limits = residual
                .limits
                .iter()
                .zip(&duals.per_limit)
                .filter(|(limit, _)| limit.counted.includes_type(bin_type));
            let bonus: f64 = limits.map(|(limit, price)| limit.sign() * price).sum();
            return Self {
                limit: it.largest_load(most_excess),
                free_load: it.free_load,
                fraction: (it.per_unit_over - it.first_over) as f64
                    / it.per_unit_over.max(1) as f64,
                per_unit: duals.per_tick * it.per_unit_over as f64,
                base: duals.per_tick * it.fixed as f64 + duals.per_bin * (it.weight as f64 - 1.0)
                    - bonus,
                slope: duals.per_tick * it.per_unit as f64,
            };
        }
        let limit = if most_excess == NEVER {
            rules.capacity
        } else {
            ((rules.green + most_excess) / rules.scale) as u64
        };
        let (free_load, scale) = (rules.free_load(), rules.scale as f64);
        let fraction = (rules.green - rules.ticks(free_load)) as f64 / scale;
        Self {
            limit,
            free_load,
            fraction,
            per_unit: duals.per_tick * scale,
            base: 0.0,
            slope: 0.0,
        }
    }

    /// It subtracts whole numbers first, so one unit above G counts even among 18 digits.
    pub fn charge(self, load: u64) -> f64 {
        if load > self.free_load {
            self.base + self.per_unit * ((load - self.free_load) as i64 as f64 - self.fraction)
        } else {
            self.base
        }
    }
}

pub struct Item {
    pub class: u32,
    /// Where the limit is below the capacity, an item above G shrinks by as much, but not below G. So it
    /// leaves no less room than it truly does.
    pub size: u64,
    pub copies: u32,
    pub profit: f64,
    /// Positions of the later items that may not share a bin with this one.
    pub rivals: Vec<usize>,
    pub cuts: Vec<Membership>,
}

/// An item's place in a cut with a positive price. Cuts only lower a pattern's worth, so a bound can ignore them.
pub struct Membership {
    pub cut: usize,
    pub weight: u32,
    pub divisor: u32,
    pub price: f64,
}

pub struct Knapsack {
    /// Largest first.
    pub items: Vec<Item>,
    pub bin: BinCost,
    pub bin_type: u32,
    /// Among equal bins every item alone is in the master, and needs no pricing.
    pub prices_items_alone: bool,
    /// The size of the duals that a bin pays apart from its items.
    side_terms: f64,
    /// Every load is a multiple of this.
    pub divisor: u64,
    /// What one more size unit typically adds to a profit.
    pub slope: f64,
}

impl Knapsack {
    /// An item with no price cannot raise a pattern's worth, so it is left out unless `takes_all`.
    pub fn new(prices: &Prices<'_>, bin_type: u32, takes_all: bool) -> Self {
        let Prices {
            duals,
            residual,
            rules,
            ..
        } = *prices;
        let (classes, bin) = (&residual.classes, BinCost::of(prices, bin_type));
        let (mut position, mut items) = (vec![None; classes.len()], Vec::new());
        for class in classes.active() {
            let (size, price) = (
                classes.sizes[class as usize],
                duals.per_item[class as usize],
            );
            let shrunk = size.min(
                size.saturating_sub(rules.capacity - bin.limit)
                    .max(bin.free_load)
                    .max(1),
            );
            let (size, profit) = match rules.unequal {
                Some(_) => (size, price - bin.slope * size as f64),
                None => (shrunk, price + bin.charge(shrunk)),
            };
            if price == 0.0 && !takes_all
                || size > bin.limit
                || residual.banned_types(class) >> bin_type & 1 == 1
            {
                continue;
            }
            let in_stock = if residual.has_unlimited_copies {
                u32::MAX / 2
            } else {
                classes.counts[class as usize]
            };
            let priced_cuts = residual
                .start
                .cuts
                .iter()
                .zip(&duals.per_cut)
                .enumerate()
                .filter(|(_, (_, price))| **price > 0.0);
            let cuts = priced_cuts.map(|(index, (cut, &price))| Membership {
                cut: index,
                weight: cut.weights[class as usize],
                divisor: cut.divisor,
                price,
            });
            position[class as usize] = Some(items.len());
            items.push(Item {
                class,
                size,
                copies: (bin.limit / size).min(in_stock.into()) as u32,
                profit,
                rivals: Vec::new(),
                cuts: cuts.filter(|member| member.weight > 0).collect(),
            });
        }

        for &(a, b) in &residual.conflicts {
            match (position[a as usize], position[b as usize]) {
                (Some(a), Some(b)) if a == b => items[a].copies = 1,
                (Some(a), Some(b)) => items[a.min(b)].rivals.push(a.max(b)),
                _ => {}
            }
        }

        let knapsack = Self {
            divisor: common_divisor(items.iter().map(|item| item.size)),
            items,
            bin,
            bin_type,
            prices_items_alone: rules.unequal.is_some(),
            side_terms: duals.per_limit.iter().sum::<f64>() + duals.price_of_a_bin(rules),
            slope: 0.0,
        };
        Self {
            slope: typical_slope(knapsack.fillers()),
            ..knapsack
        }
    }

    /// The items up to half a bin. No other goes on top of a larger one.
    pub fn fillers(&self) -> &[Item] {
        &self.items[self
            .items
            .partition_point(|item| item.size > self.bin.limit / 2)..]
    }

    /// The most by which rounding can change a worth of up to `worth`, or a bound on it.
    pub fn rounding_error(&self, worth: f64) -> f64 {
        let magnitude = worth.abs()
            + self.side_terms
            + self.bin.charge(self.bin.limit).abs()
            + self.slope * self.bin.limit as f64;
        // No pattern has more classes than the smallest ones that fit together.
        let mut loads = self.items.iter().rev().scan(0, |load: &mut u64, item| {
            Some(std::mem::replace(load, load.saturating_add(item.size)))
        });
        let slots = loads
            .position(|load| load > self.bin.limit)
            .unwrap_or(self.items.len()) as u32;
        let terms = slots
            * self
                .items
                .iter()
                .map(|item| item.copies.ilog2() + 2 + item.cuts.len() as u32)
                .max()
                .unwrap_or(0);
        2.0 * f64::EPSILON * f64::from(terms + 8) * magnitude
    }
}

/// The slope that most neighbours have exactly, or else the median slope between items some way apart.
fn typical_slope(items: &[Item]) -> f64 {
    let slopes = |distance: usize| {
        let pairs = items
            .iter()
            .zip(items.iter().skip(distance))
            .filter(|(large, small)| large.size > small.size);
        let mut slopes: Vec<f64> = pairs
            .map(|(large, small)| (large.profit - small.profit) / (large.size - small.size) as f64)
            .collect();
        slopes.sort_by(f64::total_cmp);
        slopes
    };
    let near = slopes(1);
    let share_a_slope =
        |same: &&[f64]| same[0] > 0.0 && same[same.len() - 1] <= same[0] * (1.0 + SAME_SLOPE);
    let common = near
        .windows(near.len() / 4 + 2)
        .find(share_a_slope)
        .map(|same| same[same.len() / 2]);
    let median =
        || Some(slopes(items.len() / 4 + 1)).and_then(|far| far.get(far.len() / 2).copied());

    // A steeper one would magnify rounding errors.
    let steepest = items
        .iter()
        .map(|item| item.profit / item.size as f64)
        .fold(0.0, f64::max);
    common
        .or_else(median)
        .map_or(0.0, |slope| slope.clamp(0.0, 2.0 * steepest))
}
