//! The items in the order that an algorithm wants them.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Order;
use crate::model::{Instance, Packing};

/// With more possible sizes than this, a counting sort no longer fits the processor's cache.
const MOST_COUNTED_SIZES: u64 = 1 << 17;

/// An instance's items in an algorithm's order. Algorithms see only `sizes`, which are positive,
/// and number the items by their place in it.
#[derive(Debug)]
#[doc(hidden)]
pub struct Items {
    pub sizes: Vec<u64>,
    positions: Vec<u32>,
    /// Items of size zero, which join any bin at no cost.
    weightless: Vec<u32>,
}

impl Items {
    /// Puts an instance's items in an order. `shuffle` chooses among the instance's random orders.
    pub fn new(instance: &Instance, order: Order, shuffle: u32) -> Self {
        let all = instance.sizes();
        if order == Order::Decreasing {
            let (mut sizes, mut positions) = decreasing(all, instance.capacity());
            let positive = sizes.partition_point(|&size| size > 0);
            sizes.truncate(positive);
            return Self {
                weightless: positions.split_off(positive),
                sizes,
                positions,
            };
        }
        let (mut positions, weightless): (Vec<u32>, _) =
            (0..all.len() as u32).partition(|&item| all[item as usize] > 0);
        match order {
            Order::Increasing => positions.sort_by_key(|&item| all[item as usize]),
            Order::Shuffled => {
                let seed = all.iter().fold(0u64, |sum, &size| sum.wrapping_add(size));
                let mut random = ChaCha8Rng::seed_from_u64(seed);
                random.set_stream(shuffle.into());
                positions.shuffle(&mut random);
            }
            Order::Given | Order::Decreasing => {}
        }
        Self {
            sizes: positions.iter().map(|&item| all[item as usize]).collect(),
            positions,
            weightless,
        }
    }

    /// The position in the instance of the item at this place in `sizes`.
    pub fn position(&self, place: usize) -> u32 {
        self.positions[place]
    }

    /// A packing by input position, renumbered by place in `sizes`. It is the reverse of `restore`.
    pub fn by_rank(&self, packing: &Packing) -> Packing {
        let mut ranks = vec![None; self.positions.len() + self.weightless.len()];
        for (rank, &position) in (0..).zip(&self.positions) {
            ranks[position as usize] = Some(rank);
        }
        let bins = packing
            .bins()
            .map(|bin| bin.iter().filter_map(|&item| ranks[item as usize]));
        match packing.bin_types() {
            [] => Packing::from_bins(bins),
            types => Packing::from_typed_bins(types.iter().copied().zip(bins)),
        }
    }

    /// An algorithm's packing, renumbered by input position, with the items of size zero added.
    pub fn restore(&self, packing: Packing) -> Packing {
        let mut packing = packing.renumbered(&self.positions);
        packing.extend_last_bin(&self.weightless);
        packing
    }
}

/// The sizes, largest first, and their positions. Equal sizes keep their order.
fn decreasing(sizes: &[u64], capacity: u64) -> (Vec<u64>, Vec<u32>) {
    if capacity <= (sizes.len() as u64).min(MOST_COUNTED_SIZES) {
        return decreasing_by_counts(sizes, capacity);
    }
    let position_bits = (sizes.len() as u64 | 1).ilog2() + 1;
    if capacity.leading_zeros() < position_bits {
        let mut keys: Vec<(u64, u32)> = sizes
            .iter()
            .zip(0..)
            .map(|(size, item)| (capacity - size, item))
            .collect();
        keys.sort_unstable();
        return keys
            .into_iter()
            .map(|(gap, item)| (capacity - gap, item))
            .unzip();
    }
    // One word for size and position sorts about twice as fast as a pair.
    let mut keys: Vec<u64> = sizes
        .iter()
        .zip(0..)
        .map(|(size, item)| (capacity - size) << position_bits | item)
        .collect();
    keys.sort_unstable();
    let positions = keys
        .iter()
        .map(|key| (key & ((1 << position_bits) - 1)) as u32)
        .collect();
    for key in keys.iter_mut() {
        *key = capacity - (*key >> position_bits);
    }
    (keys, positions)
}

/// A counting sort.
fn decreasing_by_counts(sizes: &[u64], capacity: u64) -> (Vec<u64>, Vec<u32>) {
    let mut counts = vec![0u32; capacity as usize + 1];
    for &size in sizes {
        counts[size as usize] += 1;
    }
    let mut sorted = Vec::with_capacity(sizes.len());
    let mut next_places = vec![0u32; counts.len()];
    for (size, &count) in counts.iter().enumerate().rev() {
        next_places[size] = sorted.len() as u32;
        sorted.extend(std::iter::repeat_n(size as u64, count as usize));
    }
    let mut positions = vec![0; sizes.len()];
    for (&size, item) in sizes.iter().zip(0..) {
        let place = &mut next_places[size as usize];
        positions[*place as usize] = item;
        *place += 1;
    }
    (sorted, positions)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn every_way_to_sort_gives_the_stable_order() {
        let random = &mut ChaCha8Rng::seed_from_u64(1);
        let sizes = Vec::from_iter((0..300).map(|_| random.random_range(0..=20)));
        let mut positions = Vec::from_iter(0..sizes.len() as u32);
        positions.sort_by_key(|&item| std::cmp::Reverse(sizes[item as usize]));
        let sorted = Vec::from_iter(positions.iter().map(|&item| sizes[item as usize]));
        for capacity in [20, 1000, 1 << 59] {
            assert_eq!(
                decreasing(&sizes, capacity),
                (sorted.clone(), positions.clone())
            );
        }
    }
}
