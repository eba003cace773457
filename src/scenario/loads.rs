//! The loads and the overload of a packing, in the unit of its items.

use super::{Answer, Scenario};
use crate::{BinType, Number};

impl Scenario {
    /// Whether there are gaps between the items that count as load, as they do wherever load has a
    /// price.
    pub fn counts_gaps(&self) -> bool {
        self.counts_gaps
    }

    /// The load of a bin with these items.
    pub fn load(&self, bin: &[u32]) -> Number {
        self.items.in_file_units(self.load_in_units(bin))
    }

    /// What a valid bin of this type costs with its energy: in money if there are prices, and in
    /// watts on a power curve.
    pub fn cost(&self, bin: &[u32], bin_type: &BinType) -> Number {
        let energy = bin_type.energy(self.size_of(bin) as u64);
        match &self.prices {
            Some(prices) => prices.cost(1, &energy),
            None => &bin_type.cost + energy,
        }
    }

    /// The β and the green level of equal bins as their owner states them, with no kerf.
    pub fn beta_and_green(&self) -> (Number, Number) {
        let [beta, green] = [self.problem.beta(), self.problem.green()].map(Number::clone);
        if !self.counts_gaps {
            return (beta, green);
        }
        let capacity = self.items.capacity();
        let stretch = (&capacity + self.items.kerf()) / &capacity;
        (
            beta / &stretch,
            green * stretch - self.items.kerf() / capacity,
        )
    }

    /// The overload that has this energy, if the bins are equal and overload has a price.
    pub fn overload_for(&self, energy: &Number) -> Option<Number> {
        let (beta, _) = self.beta_and_green();
        let is_known = self.problem.bin_types().is_empty() && !beta.is_zero();
        is_known.then(|| energy * self.items.capacity() / beta)
    }

    fn size_of(&self, bin: &[u32]) -> u128 {
        let sizes = self.items.instance().sizes();
        bin.iter()
            .map(|&item| u128::from(sizes[item as usize]))
            .sum()
    }

    fn load_in_units(&self, bin: &[u32]) -> u128 {
        let without_gaps = |bin: &[u32]| self.items.load(bin.iter().map(|&item| item as usize));
        match bin.split_first() {
            // Each item but the first has a gap before it.
            Some((first, others)) if self.counts_gaps => {
                without_gaps(&[*first]) + self.size_of(others)
            }
            _ => without_gaps(bin),
        }
    }
}

impl Answer {
    /// The load above the green level in all bins, if there is a packing into equal bins.
    pub fn overload(&self) -> Option<Number> {
        let Scenario { items, problem, .. } = &self.scenario;
        let packing = self
            .solution
            .packing
            .as_ref()
            .filter(|_| problem.bin_types().is_empty())?;
        let green_load = items.capacity() * self.scenario.beta_and_green().1;
        let free_units = (&green_load / items.in_file_units(1)).floor() as u128;
        let loads = packing.bins().map(|bin| self.scenario.load_in_units(bin));
        let heavy = loads.filter(|&load| load > free_units);
        let (bins, load) = heavy.fold((0u64, 0), |(bins, sum), load| (bins + 1, sum + load));
        Some(items.in_file_units(load) - green_load * Number::from(bins))
    }

    /// The load and the watts of each server, if there is a packing on a power curve.
    pub fn servers(&self) -> Option<Vec<(Number, Number)>> {
        let scenario = &self.scenario;
        let packing = self
            .solution
            .packing
            .as_ref()
            .filter(|_| scenario.problem.has_power_curve())?;
        let server = |(place, bin)| {
            let segment = &scenario.problem.bin_types()[packing.type_of(place)];
            (scenario.load(bin), scenario.cost(bin, segment))
        };
        Some(packing.bins().enumerate().map(server).collect())
    }
}
