//! A problem in the whole numbers that solvers work with.
//!
//! Solvers count *excess*, not overload. An item above G pays for its own overhang in any bin, so
//! a bin's excess is `max(0, sum of min(size, G) - G)`. It does not change when a large item is
//! rounded, which is the refund of Lemma 1 in Gong and Mumey, "Offline green bin packing and its
//! constrained variant".

use std::sync::Arc;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::{
    Error, Instance, Measure, NEVER, Number, Objective, Packing, Problem, Score, Ticks, TypeRules,
};

/// With at most `MAX_ITEMS` bins, this keeps every sum of ticks below `NEVER`.
const MAX_TICKS_PER_BIN: Ticks = 10i128.pow(30);

#[derive(Debug, Clone)]
pub struct Rules {
    pub capacity: u64,
    /// Ticks in one size unit.
    pub scale: Ticks,
    pub green: Ticks,
    pub objective: Objective,
    /// For unequal bins. The capacity is then the largest, and the green level has no meaning.
    pub unequal: Option<Arc<TypeRules>>,
}

impl Rules {
    /// A budget below `least_energy` gives a negative `Objective::Budget`.
    pub fn new(
        instance: &Instance,
        problem: &Problem,
        least_energy: &Number,
    ) -> Result<Self, Error> {
        if !problem.bin_types().is_empty() {
            let measure = if problem.budget().is_some() {
                Measure::CostWithinBudget
            } else {
                Measure::CostPlusEnergy
            };
            let rules = Self::of_types(
                TypeRules::new(problem.bin_types(), measure)?,
                problem.budget(),
            );
            return match instance
                .sizes()
                .iter()
                .position(|&size| size > rules.capacity)
            {
                Some(item) => Err(Error::new(format!(
                    "item {item} has size {}, and fits no bin type; the largest holds {}",
                    instance.sizes()[item],
                    rules.capacity
                ))),
                None => Ok(rules),
            };
        }
        let capacity = instance.capacity();
        let (scale, green) = Self::green_in_ticks(capacity, problem.green())?;
        let price = problem.beta() / Number::whole(scale * Ticks::from(capacity));
        let objective = match problem.budget() {
            _ if price.is_zero() => Objective::Budget(NEVER),
            Some(budget) => {
                Objective::Budget(((budget - least_energy) / price).floor().clamp(-1, NEVER))
            }
            None => Objective::Cost(price),
        };
        Ok(Self::equal(capacity, scale, green, objective))
    }

    pub fn equal(capacity: u64, scale: Ticks, green: Ticks, objective: Objective) -> Self {
        Self {
            capacity,
            scale,
            green,
            objective,
            unequal: None,
        }
    }

    pub fn of_types(types: TypeRules, budget: Option<&Number>) -> Self {
        let in_ticks =
            |budget: &Number| Objective::Budget((budget / &types.tick).floor().min(NEVER));
        let (capacity, objective) = (
            types.largest_capacity(),
            budget.map_or_else(|| Objective::Cost(types.tick.clone()), in_ticks),
        );
        Self {
            capacity,
            scale: 1,
            green: capacity.into(),
            objective,
            unequal: Some(Arc::new(types)),
        }
    }

    /// The problem's objective. Among equal bins that includes the energy that no packing avoids.
    pub fn value(&self, score: Score, least_energy: &Number) -> Number {
        match (&self.unequal, &self.objective) {
            (Some(types), Objective::Budget(_)) => Number::whole(score.bins) * &types.unit_cost,
            (None, Objective::Cost(_)) => self.objective.value(score) + least_energy,
            _ => self.objective.value(score),
        }
    }

    /// The size of one bin's excess, to which tolerances refer.
    pub fn typical_excess(&self) -> Ticks {
        self.unequal
            .as_ref()
            .map_or(self.green, |types| types.most_excess())
    }

    /// Whether no type has more bins than its count.
    pub fn has_bins_for(&self, packing: &Packing) -> bool {
        let Some(mut counts) = self.unequal.as_ref().map(|types| types.counts()) else {
            return true;
        };
        packing.bin_types().iter().all(|&it| {
            counts[it as usize]
                .checked_sub(1)
                .map(|left| counts[it as usize] = left)
                .is_some()
        })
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
                    "green {green} has too many digits for a capacity of {capacity} size units; round it to 12"
                ))
            })
    }

    pub fn with_capacity(&self, capacity: u64) -> Self {
        Self {
            capacity,
            ..self.clone()
        }
    }

    /// Classic bin packing in the same bins.
    pub fn classic(&self) -> Self {
        Self {
            green: self.ticks(self.capacity),
            objective: Objective::Budget(NEVER),
            ..self.clone()
        }
    }

    /// Whether every packing with the fewest bins is optimal.
    pub fn is_classic(&self) -> bool {
        self.green == 0
            || self.green >= self.ticks(self.capacity)
            || matches!(self.objective, Objective::Budget(NEVER))
    }

    pub fn ticks(&self, size: u64) -> Ticks {
        Ticks::from(size) * self.scale
    }

    /// The largest load that is at most `times` the green level, and fits.
    pub fn green_multiple(&self, times: Ticks) -> u64 {
        (self.green * times / self.scale).min(self.capacity.into()) as u64
    }

    /// The largest load that costs no energy.
    pub fn free_load(&self) -> u64 {
        self.green_multiple(1)
    }

    /// The part of an item that can lie below the green level.
    pub fn clipped(&self, size: u64) -> Ticks {
        self.ticks(size).min(self.green)
    }

    pub fn overload(&self, load: u64) -> Ticks {
        (self.ticks(load) - self.green).max(0)
    }

    /// The excess of a bin whose clipped sizes add up to `clipped_load`.
    pub fn excess(&self, clipped_load: Ticks) -> Ticks {
        (clipped_load - self.green).max(0)
    }

    /// Every excess is a multiple of this, when every size is a multiple of `size_step`.
    pub fn excess_step(&self, size_step: u64) -> Ticks {
        self.ticks(size_step).gcd(&self.green)
    }

    pub fn score(&self, sizes: &[u64], packing: &Packing) -> Score {
        if let Some(rules) = &self.unequal {
            let scores = packing
                .loads(sizes)
                .zip(packing.bin_types())
                .map(|(load, &it)| rules.types[it as usize].score(load));
            return scores.fold(Score::default(), |total, score| total + score);
        }
        // Ticks are slow, so this adds up size units. An item above G counts as the free load, plus a remainder.
        let free_load = self.free_load();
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
        Score {
            bins: packing.len(),
            excess: heavy_load * self.scale + remainders * remainder - heavy_bins * self.green,
        }
    }
}
