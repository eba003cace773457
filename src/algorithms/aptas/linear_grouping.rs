//! Sections 2, 3.1 and 3.2: large, medium and tiny items, and the linear grouping of the first two.

use super::Scheme;
use crate::patterns::Groups;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Each level has twice the groups and half the Δ of the one before, up to the paper's.
    Level(u32),
    Paper,
}

pub struct Constants {
    pub large_groups: u128,
    pub medium_groups: u128,
    /// Δ in size units, rounded down.
    pub largest_tiny: u64,
}

impl Constants {
    /// After this many doublings no count or size can be refined any further.
    pub const LEVELS: u32 = 64;
}

impl Scheme<'_> {
    pub(super) fn constants(&self) -> Constants {
        let times_power = |factor: u128, power: u32| {
            self.inverse_epsilon
                .saturating_pow(power)
                .saturating_mul(factor)
        };
        let paper = Constants {
            large_groups: times_power(24, 2),
            medium_groups: times_power(8 * 39, 3),
            largest_tiny: (u128::from(self.rules.capacity) / times_power(39, 2)) as u64,
        };
        let Precision::Level(level) = self.precision else {
            return paper;
        };
        let groups = times_power(3 << level, 1);
        Constants {
            large_groups: groups.min(paper.large_groups),
            medium_groups: groups.min(paper.medium_groups),
            largest_tiny: ((u128::from(self.rules.free_load()) / times_power(2 << level, 1))
                as u64)
                .max(paper.largest_tiny),
        }
    }

    pub(super) fn count_above(&self, size: u64) -> usize {
        self.sizes.partition_point(|&other| other > size)
    }

    /// The groups of the first `large` items.
    pub(super) fn large_groups(&self, large: usize) -> Groups {
        let mut groups = Groups::default();
        groups.extend_linearly(
            self.sizes,
            large,
            group_size(large, self.constants().large_groups),
        );
        groups
    }

    /// The groups of the large items and then of the medium ones. Tiny items have none.
    pub(super) fn groups(&self) -> Groups {
        let constants = self.constants();
        let large = self.count_above(self.rules.free_load());
        let not_tiny = self.count_above(constants.largest_tiny).max(large);
        let mut groups = self.large_groups(large);
        groups.extend_linearly(
            self.sizes,
            not_tiny,
            group_size(not_tiny - large, constants.medium_groups),
        );
        groups
    }

    pub(super) fn keeps_every_size(&self) -> bool {
        let groups = self.groups();
        groups.items() == self.sizes.len()
            && groups.rounded_up(self.sizes) == groups.rounded_down(self.sizes)
    }

    /// All the groups that this precision leads to. Two levels with one shape pack alike.
    pub(super) fn shape(&self) -> Vec<Groups> {
        if !self.has_small_green() {
            return vec![self.groups()];
        }
        let tiny_groups = |multiple| self.on_tiny_items(multiple, |scheme| scheme.groups());
        vec![
            self.large_groups(self.count_large()),
            tiny_groups(2),
            tiny_groups(3),
        ]
    }
}

/// The paper's `m`. It is 1, which rounds nothing, when there are fewer items than groups.
fn group_size(items: usize, groups: u128) -> usize {
    (items as u128).div_ceil(groups) as usize
}
