//! What holds even if items could be poured.

use num_integer::Integer;

use crate::model::{Instance, NEVER, Number, Objective, Rules, Score, Ticks, TypeRules};

#[derive(Debug, Clone, Copy)]
pub struct Volume {
    /// The total size over the capacity, rounded up.
    pub fewest_bins: usize,
    /// The sum of `min(size, G)`.
    pub clipped: Ticks,
    pub green: Ticks,
}

impl Volume {
    /// The volume of `(size, copies)` pairs.
    pub fn of(items: impl IntoIterator<Item = (u64, u32)>, rules: &Rules) -> Self {
        let (mut total, mut clipped) = (0u128, 0);
        for (size, copies) in items {
            total += u128::from(size) * u128::from(copies);
            clipped += rules.clipped(size) * Ticks::from(copies);
        }
        let fewest_bins = total.div_ceil(rules.capacity.max(1).into()) as usize;
        Self {
            fewest_bins,
            clipped,
            green: rules.green,
        }
    }

    pub fn of_sizes(sizes: &[u64], rules: &Rules) -> Self {
        Self::of(sizes.iter().map(|&size| (size, 1)), rules)
    }

    /// The volume that `bins` bins cannot keep below the green level; negative if room is left.
    pub fn spill(&self, bins: usize) -> Ticks {
        self.clipped - self.green * bins as Ticks
    }

    /// The fewest bins that spill at most `excess`, whatever their capacity.
    pub fn bins_to_spill(&self, excess: Ticks) -> usize {
        match self.green {
            0 => 0,
            green => Integer::div_ceil(&(self.clipped - excess).max(0), &green) as usize,
        }
    }

    /// The best score after the rest of this volume is poured around a packing of some of it.
    ///
    /// Poured volume takes free green room first, so with `k` bins the excess becomes the larger
    /// of the packing's own and the spill.
    pub fn pour_around(&self, packed: Score, objective: &Objective) -> Score {
        let fewest = packed.bins.max(self.fewest_bins);
        let with_bins = |bins: usize| {
            let bins = bins.max(fewest);
            Score {
                bins,
                excess: packed.excess.max(self.spill(bins)),
            }
        };
        match objective {
            Objective::Budget(budget) => with_bins(self.bins_to_spill(*budget)),
            Objective::Cost(_) => {
                let roomy = self.bins_to_spill(packed.excess);
                let options = [roomy.saturating_sub(1), roomy].map(with_bins);
                options.into_iter().fold(with_bins(fewest), |a, b| {
                    std::cmp::min_by(a, b, |&a, &b| objective.rank(a, b))
                })
            }
        }
    }
}

/// The best objective if every item could be poured. `None` if the budget cannot be met.
pub fn volume_bound(instance: &Instance, rules: &Rules, least_energy: &Number) -> Option<Number> {
    if let Some(types) = &rules.unequal {
        let is_possible = rules.objective.budget() == NEVER
            || *least_energy <= Number::whole(rules.objective.budget()) * &types.tick;
        return is_possible
            .then(|| rules.value(at_best_rate(instance.sizes(), types), least_energy));
    }
    let volume = Volume::of_sizes(instance.sizes(), rules);
    let nothing_placed = Score {
        bins: instance.sizes().len().min(1),
        excess: 0,
    };
    (rules.objective.budget() >= 0).then(|| {
        rules.value(
            volume.pour_around(nothing_placed, &rules.objective),
            least_energy,
        )
    })
}

/// Among unequal bins: the whole volume at the least cost for a size unit that any bin has.
pub fn at_best_rate(sizes: &[u64], rules: &TypeRules) -> Score {
    let volume = Number::whole(sizes.iter().map(|&size| u128::from(size)).sum::<u128>());
    let least = |measure: &dyn Fn(Score) -> Ticks| {
        // The cost is linear between these loads, so its rate is least at one of them.
        let loads = rules
            .types
            .iter()
            .flat_map(|it| [1, it.free_load, it.free_load + 1, it.capacity].map(|load| (it, load)));
        let rates = loads
            .filter(|(it, load)| (1..=it.capacity).contains(load))
            .map(|(it, load)| Number::ratio(measure(it.score(load)), load));
        (rates.min().unwrap_or_default() * &volume).ceil()
    };
    // Where the bins have weights, the excess is no part of the objective.
    let has_weights = rules.types.iter().any(|it| it.weight > 0);
    Score {
        bins: least(&|score| score.bins as Ticks) as usize,
        excess: if has_weights {
            0
        } else {
            least(&|score| score.excess)
        },
    }
}

/// The greatest common divisor of the sizes, and 1 if there are none.
pub fn common_divisor(sizes: impl IntoIterator<Item = u64>) -> u64 {
    let mut divisor = 0;
    for size in sizes {
        divisor = size.gcd(&divisor);
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
