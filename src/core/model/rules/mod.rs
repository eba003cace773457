//! A problem in the whole numbers that solvers work with: types of bins, and an objective.
//!
//! Equal bins are the case of one type. An item above G then pays for its own overhang in any bin,
//! so that energy is *unavoidable*, and solvers count only the *excess* beyond it:
//!
//! ```text
//! excess(bin) = energy(load) − Σ overload(size) = max(0, Σ min(size, G) − G)
//! ```
//!
//! It does not change when a large item is rounded, which is the refund of Lemma 1 in Gong and
//! Mumey, "Offline green bin packing and its constrained variant". With several types an item's
//! energy depends on its bin. No item then has an overload of its own, and all energy is excess.

mod scoring;
mod translation;

use std::sync::Arc;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::{BinRule, INFINITE, Number, Objective, Packing, Score, Ticks};

#[derive(Debug, Clone)]
pub struct Rules {
    pub types: Arc<[BinRule]>,
    pub objective: Objective,
    /// The capacity of the largest type.
    pub capacity: u64,
    /// The level above which an item's size is an overload of its own, in `scale` ticks to a size
    /// unit. Among equal bins it is G.
    pub green: Ticks,
    pub scale: Ticks,
    /// The whole part of `green`, in size units.
    free_load: u64,
    units: Arc<Units>,
}

/// The way back from a score to the problem's terms.
#[derive(Debug)]
struct Units {
    cost: Number,
    tick: Number,
    unavoidable_energy: Number,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            cost: Number::from(1),
            tick: Number::default(),
            unavoidable_energy: Number::default(),
        }
    }
}

impl Rules {
    /// Any number of equal bins, with G at `green` ticks and `scale` ticks in a size unit.
    pub fn equal(capacity: u64, scale: Ticks, green: Ticks, objective: Objective) -> Self {
        let free_load = (green / scale).min(capacity.into()) as u64;
        let bin = BinRule {
            capacity,
            count: None,
            cost: 1,
            per_unit: 0,
            free_load,
            first_over: scale - green % scale,
            per_unit_over: scale,
        };
        Self {
            types: [bin].into(),
            objective,
            capacity,
            green,
            scale,
            free_load,
            units: Arc::default(),
        }
    }

    /// Classic bin packing, in any number of bins of this capacity.
    pub fn classic_of(capacity: u64) -> Self {
        Self::equal(capacity, 1, capacity.into(), Objective::Budget(INFINITE))
    }

    /// The rules for unequal bins. For GBP, one unit of cost must be a whole number of ticks.
    pub fn unequal(types: Vec<BinRule>, objective: Objective) -> Self {
        let capacity = types.iter().map(|it| it.capacity).max().unwrap_or(0);
        Self {
            types: types.into(),
            objective,
            capacity,
            green: capacity.into(),
            scale: 1,
            free_load: capacity,
            units: Arc::default(),
        }
    }

    /// Whether there is one type, so that a packing's cost is its number of bins. The paper's
    /// algorithms need that, and so do the bounds and heuristics that work on a number of bins.
    pub fn has_equal_bins(&self) -> bool {
        matches!(*self.types, [BinRule { cost: 1, .. }])
    }

    /// The limit on equal bins, if they have one.
    pub fn most_bins(&self) -> Option<usize> {
        match *self.types {
            [BinRule { count, .. }] => count,
            _ => None,
        }
    }

    /// How many bins each type has.
    pub fn counts(&self) -> Vec<usize> {
        let count = |it: &BinRule| it.count.unwrap_or(usize::MAX);
        self.types.iter().map(count).collect()
    }

    /// Whether no type has more bins than its count.
    pub fn has_bins_for(&self, packing: &Packing) -> bool {
        if let [only] = &*self.types {
            return only.count.is_none_or(|count| packing.len() <= count);
        }
        let mut used = vec![0; self.types.len()];
        for bin in 0..packing.len() {
            used[packing.type_of(bin)] += 1;
        }
        used.iter()
            .zip(self.counts())
            .all(|(&used, count)| used <= count)
    }

    /// The problem's objective for a packing with this score.
    pub fn value(&self, score: Score) -> Number {
        let Units {
            cost,
            tick,
            unavoidable_energy,
        } = &*self.units;
        cost * Number::whole(score.cost) + tick * Number::whole(score.excess) + unavoidable_energy
    }

    /// The energy of a packing with this excess, unless the problem has a budget.
    pub fn energy(&self, excess: Ticks) -> Number {
        self.value(Score {
            excess,
            ..Score::default()
        })
    }

    /// For GBP among unequal bins, the ticks in one unit of cost.
    pub fn ticks_per_cost(&self) -> Option<Ticks> {
        match &self.objective {
            Objective::Total(price) if !self.has_equal_bins() => price.0.denom().to_i128(),
            _ => None,
        }
    }

    /// The size of one bin's excess, to which tolerances refer.
    pub fn typical_excess(&self) -> Ticks {
        if self.has_equal_bins() {
            self.green
        } else {
            self.most_energy()
        }
    }

    /// The most energy that one bin can have.
    pub fn most_energy(&self) -> Ticks {
        let energies = self.types.iter().map(BinRule::most_energy);
        energies.max().unwrap_or(0)
    }

    /// The best type for a bin with this load, among those that hold it and are `allowed`.
    pub fn cheapest_type(&self, load: u64, allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let ticks_per_cost = self.ticks_per_cost();
        let price = |bin_type: &usize| {
            let bin = &self.types[*bin_type];
            match ticks_per_cost {
                Some(ticks) => (bin.cost * ticks + bin.energy(load), 0),
                None => (bin.cost, bin.energy(load)),
            }
        };
        (0..self.types.len())
            .filter(|&bin_type| load <= self.types[bin_type].capacity && allowed(bin_type))
            .min_by_key(price)
    }

    pub fn with_objective(&self, objective: Objective) -> Self {
        Self {
            objective,
            ..self.clone()
        }
    }

    /// The same rules for equal bins, with another limit on their number.
    pub fn with_most_bins(&self, count: Option<usize>) -> Self {
        let bin = BinRule {
            count,
            ..self.types[0].clone()
        };
        Self {
            types: [bin].into(),
            ..self.clone()
        }
    }

    /// The same rules for equal bins, with another capacity.
    pub fn with_capacity(&self, capacity: u64) -> Self {
        self.with_levels(capacity, self.green)
    }

    /// Classic bin packing in the same equal bins.
    pub fn classic(&self) -> Self {
        let without_energy = self.with_levels(self.capacity, self.ticks(self.capacity));
        without_energy.with_objective(Objective::Budget(INFINITE))
    }

    /// The same problem, where energy is not counted if it cannot tell packings apart.
    pub fn simplified(&self) -> Self {
        match self.objective {
            _ if !self.is_classic() => self.clone(),
            Objective::Excess => self.classic().with_objective(Objective::Excess),
            _ => self.classic(),
        }
    }

    fn with_levels(&self, capacity: u64, green: Ticks) -> Self {
        Self {
            units: self.units.clone(),
            ..Self::equal(capacity, self.scale, green, self.objective.clone())
        }
        .with_most_bins(self.most_bins())
    }

    /// Whether every packing with the fewest bins is optimal.
    pub fn is_classic(&self) -> bool {
        let energy_is_fixed = self.green == 0 || self.green >= self.ticks(self.capacity);
        let energy_is_free = matches!(self.objective, Objective::Budget(INFINITE));
        self.has_equal_bins() && (energy_is_fixed || energy_is_free)
    }

    pub fn ticks(&self, size: u64) -> Ticks {
        Ticks::from(size) * self.scale
    }

    /// The largest load that is at most `times` the green level, and fits.
    pub fn green_multiple(&self, times: Ticks) -> u64 {
        (self.green * times / self.scale).min(self.capacity.into()) as u64
    }

    /// The load at which an equal bin costs least for each size unit. Where energy has no price, it
    /// is the largest that has none.
    pub fn best_level(&self) -> u64 {
        let free_load = self.free_load().clamp(1, self.capacity);
        let Objective::Total(price) = &self.objective else {
            return free_load;
        };
        let rate = |load: &u64| (1.0 + price.to_f64() * self.overload(*load) as f64) / *load as f64;
        let levels = [free_load, (free_load + 1).min(self.capacity), self.capacity];
        levels
            .into_iter()
            .min_by(|a, b| rate(a).total_cmp(&rate(b)))
            .unwrap_or(free_load)
    }

    /// The largest load that has no overload.
    pub fn free_load(&self) -> u64 {
        self.free_load
    }

    /// The part of an item that can lie below the green level.
    pub fn clipped(&self, size: u64) -> Ticks {
        self.ticks(size).min(self.green)
    }

    pub fn overload(&self, load: u64) -> Ticks {
        (self.ticks(load) - self.green).max(0)
    }

    /// The excess of an equal bin whose clipped sizes add up to `clipped_load`.
    pub fn excess(&self, clipped_load: Ticks) -> Ticks {
        (clipped_load - self.green).max(0)
    }

    /// Every excess is a multiple of this, when every size is a multiple of `size_step`.
    pub fn excess_step(&self, size_step: u64) -> Ticks {
        if self.has_equal_bins() {
            self.ticks(size_step).gcd(&self.green)
        } else {
            1
        }
    }
}
