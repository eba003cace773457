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

use std::sync::Arc;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::{
    BinRule, BinRules, BinType, Error, INFINITE, Instance, Number, Objective, Packing, Problem,
    Score, Ticks,
};

/// With at most `MAX_ITEMS` bins, this keeps every sum of ticks below `INFINITE`.
const MAX_TICKS_PER_BIN: Ticks = 10i128.pow(30);

#[derive(Debug, Clone)]
pub struct Rules {
    pub types: Arc<[BinRule]>,
    pub objective: Objective,
    /// Of the largest type.
    pub capacity: u64,
    /// The level above which an item's size is an overload of its own, in `scale` ticks to a size
    /// unit. Among equal bins it is G.
    pub green: Ticks,
    pub scale: Ticks,
    /// The whole part of that level.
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
    /// A budget below `least_energy` gives a negative `Objective::Budget`.
    pub fn new(
        instance: &Instance,
        problem: &Problem,
        least_energy: &Number,
    ) -> Result<Self, Error> {
        let types = problem.types_of(instance);
        let available: Vec<_> = (0..)
            .zip(&*types)
            .filter(|it| it.1.is_available())
            .collect();
        let rules = match available[..] {
            // Free bins under a budget leave nothing to minimise, so their number says nothing.
            [(place, only)] if problem.budget().is_none() || !only.cost.is_zero() => {
                Self::of_one_type(only, place, problem, least_energy)?
            }
            _ => Self::of_several_types(&types, problem.budget())?,
        };
        if !problem.bin_types().is_empty() {
            rules.require_room(instance)?;
        }
        Ok(rules)
    }

    fn of_one_type(
        only: &BinType,
        place: u32,
        problem: &Problem,
        least_energy: &Number,
    ) -> Result<Self, Error> {
        let (scale, mut green) = Self::green_in_ticks(only.capacity, &only.green_level())?;
        let whole_bin = scale * Ticks::from(only.capacity);
        let tick = only.price() / Number::whole(whole_bin);
        let bins_are_free = problem.bins().is_some() || only.cost.is_zero();
        if bins_are_free && tick.is_zero() {
            green = whole_bin;
        }
        let objective = match problem.budget() {
            _ if bins_are_free => Objective::Excess,
            Some(budget) if budget < least_energy => Objective::Budget(-1),
            _ if tick.is_zero() => Objective::Budget(INFINITE),
            Some(budget) => Objective::Budget(in_ticks(&(budget - least_energy), &tick)),
            None => Objective::Total(&tick / &only.cost),
        };
        // Under a budget energy is no part of the objective.
        let units = match problem.budget() {
            Some(_) => Units {
                cost: only.cost.clone(),
                ..Units::default()
            },
            None => Units {
                cost: Number::from(u64::from(!bins_are_free)) * &only.cost,
                tick,
                unavoidable_energy: least_energy.clone(),
            },
        };
        let equal = Self::equal(only.capacity, scale, green, objective);
        let bin = BinRule {
            place,
            count: problem.bins().or(only.count),
            ..equal.types[0].clone()
        };
        Ok(Self {
            types: [bin].into(),
            units: Arc::new(units),
            ..equal
        })
    }

    fn of_several_types(types: &[BinType], budget: Option<&Number>) -> Result<Self, Error> {
        let BinRules {
            types,
            unit_cost,
            tick,
        } = BinRules::new(types, budget.is_none())?;
        let (objective, tick) = match budget {
            Some(budget) => (
                Objective::Budget(in_ticks(budget, &tick)),
                Number::default(),
            ),
            None => (Objective::Total(&tick / &unit_cost), tick),
        };
        let units = Units {
            cost: unit_cost,
            tick,
            unavoidable_energy: Number::default(),
        };
        Ok(Self {
            units: Arc::new(units),
            ..Self::unequal(types, objective)
        })
    }

    fn require_room(&self, instance: &Instance) -> Result<(), Error> {
        let sizes = instance.sizes();
        match sizes.iter().position(|&size| size > self.capacity) {
            Some(item) => Err(Error::new(format!(
                "item {item} has size {}, and fits no bin type; the largest holds {}",
                sizes[item], self.capacity
            ))),
            None => Ok(()),
        }
    }

    /// Any number of equal bins, with G at `green` ticks and `scale` ticks in a size unit.
    pub fn equal(capacity: u64, scale: Ticks, green: Ticks, objective: Objective) -> Self {
        let free_load = (green / scale).min(capacity.into()) as u64;
        let bin = BinRule {
            place: 0,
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

    /// For GBP, one unit of cost must be a whole number of ticks.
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

    /// The ticks in a size unit, and in the green level.
    pub fn green_in_ticks(capacity: u64, green: &Number) -> Result<(Ticks, Ticks), Error> {
        let level = green * Number::from(capacity);
        let scale = level.0.denom().to_i128();
        scale
            .filter(|&scale| scale <= MAX_TICKS_PER_BIN / Ticks::from(capacity))
            .zip(level.0.numer().to_i128())
            .ok_or_else(|| {
                Error::new(format!(
                    "green {green} has too many digits for a capacity of {capacity} size units; \
                     round it to 12"
                ))
            })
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

    /// The problem's objective.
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

    /// Of one bin.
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

    /// For equal bins.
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

    /// For equal bins.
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

    /// Of one bin, whose items are given as `(size, copies)`.
    pub fn score_of_bin(&self, bin_type: usize, items: impl Iterator<Item = (u64, u32)>) -> Score {
        let mut load = 0;
        let mut unavoidable = 0;
        for (size, copies) in items {
            load += size * u64::from(copies);
            if size > self.free_load {
                unavoidable += self.overload(size) * Ticks::from(copies);
            }
        }
        let bin = &self.types[bin_type];
        Score {
            bins: 1,
            cost: bin.cost,
            excess: bin.energy(load) - unavoidable,
        }
    }

    pub fn score(&self, sizes: &[u64], packing: &Packing) -> Score {
        if self.has_equal_bins() {
            return Score::of_equal_bins(packing.len(), self.excess_of_equal_bins(sizes, packing));
        }
        let score = |(bin, items): (usize, &[u32])| {
            let items = items.iter().map(|&item| (sizes[item as usize], 1));
            self.score_of_bin(packing.type_of(bin), items)
        };
        packing.bins().enumerate().map(score).sum()
    }

    /// Ticks are slow, so this adds up size units. An item above G counts as the free load, plus a
    /// remainder.
    fn excess_of_equal_bins(&self, sizes: &[u64], packing: &Packing) -> Ticks {
        let free_load = self.free_load;
        let mut heavy_bins: Ticks = 0;
        let mut heavy_load: Ticks = 0;
        let mut remainders: Ticks = 0;
        for bin in packing.bins() {
            let mut load = 0;
            let mut above_green = 0u32;
            for &item in bin {
                let size = sizes[item as usize];
                load += size.min(free_load);
                above_green += u32::from(size > free_load);
            }
            if load > free_load || above_green > 1 {
                heavy_bins += 1;
                heavy_load += Ticks::from(load);
                remainders += Ticks::from(above_green);
            }
        }
        let remainder = self.green - self.ticks(free_load);
        heavy_load * self.scale + remainders * remainder - heavy_bins * self.green
    }
}

fn in_ticks(energy: &Number, tick: &Number) -> Ticks {
    (energy / tick).floor().min(INFINITE)
}
