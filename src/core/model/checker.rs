//! Recomputes a packing's cost from the definition. It shares no code with a solver.

use super::{Instance, Number, Packing, Problem};

/// The exact cost of a valid packing.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The number of bins.
    pub bins: usize,
    /// The energy of all bins.
    pub energy: Number,
    /// The cost of all bins, without their energy. Equal bins cost 1 each.
    pub cost: Number,
    /// Cost plus energy for GBP, cost for CGBP, and energy for a fixed number of bins.
    pub objective: Number,
    /// Whether the energy is within the budget, or the bins within their number. Always true for
    /// GBP.
    pub within_budget: bool,
}

/// Why a packing is not valid. Items and bins are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidPacking {
    /// The instance has no such item.
    #[error("item {0} is not in the instance")]
    UnknownItem(u32),
    /// This item is packed more than once.
    #[error("item {0} is packed more than once")]
    RepeatedItem(u32),
    /// This item is in no bin.
    #[error("item {0} is in no bin")]
    MissingItem(u32),
    /// A bin holds more than the capacity.
    #[error("bin {bin} holds {load}, above the capacity {capacity}")]
    Overfull {
        /// The overfull bin, from 0.
        bin: usize,
        /// The bin's load, in size units.
        load: u128,
        /// The capacity, in size units.
        capacity: u64,
    },
    /// Among unequal bins, this bin has no type, or one that the problem lacks.
    #[error("bin {0} has none of the problem's bin types")]
    UnknownType(usize),
    /// More bins of a type are used than there are.
    #[error("{used} bins are of type {bin_type}, which has only {count}")]
    TooManyOfType {
        /// The place of the overused type in the problem.
        bin_type: usize,
        /// How many bins of the type are used.
        used: usize,
        /// How many bins of the type there are.
        count: usize,
    },
}

impl InvalidPacking {
    /// Whether the bins lack room. Any other fault shows a packing of other items or other bins.
    pub fn is_about_room(&self) -> bool {
        matches!(self, Self::Overfull { .. } | Self::TooManyOfType { .. })
    }
}

/// The bins of one type, summed up.
#[derive(Clone, Default)]
struct Tally {
    bins: usize,
    load: u128,
    heavy_bins: u64,
    heavy_load: u128,
}

/// Verifies that every item is packed once and that every bin fits, and prices the packing.
pub fn check(
    instance: &Instance,
    problem: &Problem,
    packing: &Packing,
) -> Result<Evaluation, InvalidPacking> {
    let types = problem.types_of(instance);
    let green_loads: Vec<Number> = types
        .iter()
        .map(|it| it.green_level() * Number::from(it.capacity))
        .collect();
    // Loads are whole, so one is above the level exactly when it is above the level's whole part.
    let last_free_loads: Vec<u128> = green_loads
        .iter()
        .map(|level| level.floor() as u128)
        .collect();

    let sizes = instance.sizes();
    let mut tallies = vec![Tally::default(); types.len()];
    let mut packed = vec![false; sizes.len()];
    for (bin, items) in packing.bins().enumerate() {
        let mut load = 0u128;
        for &item in items {
            let size = sizes
                .get(item as usize)
                .ok_or(InvalidPacking::UnknownItem(item))?;
            if std::mem::replace(&mut packed[item as usize], true) {
                return Err(InvalidPacking::RepeatedItem(item));
            }
            load += u128::from(*size);
        }
        let stated = match packing.bin_types().get(bin) {
            _ if problem.has_power_curve() => Some(problem.segment_for(load)),
            Some(&stated) => Some(stated as usize),
            None => (types.len() == 1).then_some(0),
        };
        let bin_type = stated
            .filter(|&it| it < types.len())
            .ok_or(InvalidPacking::UnknownType(bin))?;
        let capacity = types[bin_type].capacity;
        let tally = &mut tallies[bin_type];
        if load > u128::from(capacity) {
            return Err(InvalidPacking::Overfull {
                bin,
                load,
                capacity,
            });
        }
        tally.bins += 1;
        tally.load += load;
        if load > last_free_loads[bin_type] {
            tally.heavy_bins += 1;
            tally.heavy_load += load;
        }
    }
    if let Some(item) = packed.iter().position(|&is_packed| !is_packed) {
        return Err(InvalidPacking::MissingItem(item as u32));
    }

    let mut cost = Number::default();
    let mut energy = Number::default();
    for (bin_type, ((it, tally), green_load)) in
        types.iter().zip(tallies).zip(green_loads).enumerate()
    {
        if let Some(count) = it.count.filter(|&count| tally.bins > count) {
            return Err(InvalidPacking::TooManyOfType {
                bin_type,
                used: tally.bins,
                count,
            });
        }
        let overload =
            Number::whole(tally.heavy_load) - green_load * Number::from(tally.heavy_bins);
        energy = energy
            + (&it.slope * Number::whole(tally.load) + it.price() * overload)
                / Number::from(it.capacity);
        energy = energy + &it.energy_in_cost * Number::whole(tally.bins);
        cost = cost + it.fixed_cost() * Number::whole(tally.bins);
    }
    let (objective, within_budget) = match (problem.budget(), problem.bins()) {
        (None, None) => (&cost + &energy, true),
        (Some(budget), _) => (cost.clone(), energy <= *budget),
        (None, Some(most_bins)) => (energy.clone(), packing.len() <= most_bins),
    };
    Ok(Evaluation {
        bins: packing.len(),
        energy,
        cost,
        objective,
        within_budget,
    })
}
