//! Section 4: G < ε/3. Which case applies depends on the optimum, so each gives a candidate.

use super::{Candidate, Scheme};
use crate::bounds::Volume;
use crate::greedy::Rooms;
use crate::model::{Number, Objective, Packing, Ticks};

impl Scheme<'_> {
    /// The number of items above ε/3.
    pub(super) fn count_large(&self) -> usize {
        self.count_above(
            (u128::from(self.rules.capacity) / self.inverse_epsilon.saturating_mul(3)) as u64,
        )
    }

    /// Applies `work` to Section 3 on the items up to G, in bins of `multiple` times G. Shrinking
    /// the bins is the paper's scaling of the items. Section 4.3, with 3G, also halves ε.
    pub(super) fn on_tiny_items<T>(
        &self,
        multiple: Ticks,
        work: impl FnOnce(&Scheme<'_>) -> T,
    ) -> T {
        let rules = &self
            .rules
            .with_capacity(self.rules.green_multiple(multiple));
        let sizes = &self.sizes[self.count_above(self.rules.free_load())..];
        let inverse_epsilon =
            self.inverse_epsilon
                .saturating_mul(if multiple == 3 { 2 } else { 1 });
        work(&Scheme {
            sizes,
            rules,
            inverse_epsilon,
            ..*self
        })
    }

    /// Section 4.1: the optimum has a light bin, so none of its tiny-item bins is above 2G.
    pub(super) fn with_a_light_bin(&self) -> Candidate {
        self.alone_above_green(2)
    }

    /// Section 4.3: the optimum has no light bin, and too few tiny items to overfill its bins.
    pub(super) fn with_few_tiny_items(&self) -> Candidate {
        self.alone_above_green(3)
    }

    fn alone_above_green(&self, multiple: Ticks) -> Candidate {
        let above_green = self.count_above(self.rules.free_load());
        let tiny = self.on_tiny_items(multiple, |scheme| scheme.pack());
        let mut packing = Packing::from_bins((0..above_green as u32).map(|item| [item]));
        packing.append(&tiny.packing, above_green);
        Candidate { packing, ..tiny }
    }

    /// Section 4.2: the optimum has no light bin, so its energy depends only on its number of bins.
    pub(super) fn with_heavy_bins_only(&self) -> Candidate {
        let (sizes, rules) = (self.sizes, self.rules);
        let large = self.count_large();
        let classic = Scheme {
            sizes: &sizes[..large],
            rules: &rules.classic(),
            ..*self
        };
        let Candidate {
            packing: large_bins,
            is_exact,
        } = classic.pack_groups(&self.large_groups(large));
        let wanted = self.wanted_heavy_bins();

        // Both parts of a split large-item bin are still above G.
        let (mut bin_of, mut loads) = (vec![0; sizes.len()], vec![0; large_bins.len()]);
        for (bin, items) in large_bins.bins().enumerate() {
            for (place, &item) in items.iter().enumerate() {
                let is_split_off = place > 0 && loads.len() < wanted;
                let bin = if is_split_off { loads.len() } else { bin };
                loads.resize(loads.len().max(bin + 1), 0);
                loads[bin] += sizes[item as usize];
                bin_of[item as usize] = bin as u32;
            }
        }
        // A medium item makes a bin heavy alone, and tiny ones do once they reach G.
        let (mut next, mut load) = (large, 0);
        for item in large..sizes.len() {
            if loads.len() >= wanted {
                break;
            }
            load += sizes[item];
            if rules.ticks(load) >= rules.green {
                bin_of[next..=item].fill(loads.len() as u32);
                loads.push(std::mem::take(&mut load));
                next = item + 1;
            }
        }
        loads
            .iter_mut()
            .for_each(|load| *load = rules.capacity - *load);
        let mut rooms = Rooms::new(&loads);
        for item in next..sizes.len() {
            bin_of[item] = rooms.first_fit(sizes[item], rules.capacity) as u32;
        }
        Candidate {
            packing: Packing::from_assignment(&bin_of),
            is_exact,
        }
    }

    /// With every bin heavy the energy is linear in the number of bins, so only one count matters.
    fn wanted_heavy_bins(&self) -> usize {
        match &self.rules.objective {
            Objective::Cost(price) if price * Number::whole(self.rules.green) > Number::from(1) => {
                usize::MAX
            }
            Objective::Cost(_) => 0,
            Objective::Budget(budget) => {
                Volume::of_sizes(self.sizes, self.rules).bins_to_spill(*budget)
            }
        }
    }
}
