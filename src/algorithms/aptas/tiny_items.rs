//! Section 3.3 and Lemma 3: from a volume of tiny items in each bin to whole items.

use crate::bounds::Volume;
use crate::model::{Packing, Rules, Ticks};

/// Adds the items from `first_tiny` on to a packing of those before them.
pub fn add(packed: &Packing, sizes: &[u64], first_tiny: usize, rules: &Rules) -> Packing {
    let (mut packing, split) = fill_in_order(
        packed,
        sizes,
        first_tiny,
        volumes(packed, sizes, first_tiny, rules),
        rules,
    );
    // Split items go to fresh bins that stay within G, and so cost no energy.
    let (free_load, mut load) = (rules.free_load(), 0);
    for item in split {
        load += sizes[item as usize];
        if load > free_load {
            packing.close_bin();
            load = sizes[item as usize];
        }
        packing.push_item(item);
    }
    packing.close_bin();
    packing
}

/// The tiny volume `z` of each bin, new bins included. All green room is used before any other.
pub fn volumes<'a>(
    packed: &'a Packing,
    sizes: &'a [u64],
    first_tiny: usize,
    rules: &'a Rules,
) -> impl Iterator<Item = Ticks> + 'a {
    let (volume, score) = (Volume::of_sizes(sizes, rules), rules.score(sizes, packed));
    let bins = volume.pour_around(score, &rules.objective).bins;
    let mut above_green = (volume.spill(bins) - score.excess).max(0);
    let mut below_green = sizes[first_tiny..]
        .iter()
        .map(|&size| rules.ticks(size))
        .sum::<Ticks>()
        - above_green;
    packed
        .loads(sizes)
        .chain(std::iter::repeat(0))
        .take(bins)
        .map(move |load| {
            let green = (rules.green - rules.ticks(load)).clamp(0, below_green);
            let other = (rules.ticks(rules.capacity - load) - green).min(above_green);
            (below_green, above_green) = (below_green - green, above_green - other);
            green + other
        })
}

/// A basic solution of LP (3), which is a transportation problem: lay the items end to end and cut
/// the line at each bin's volume. Returns the bins, and the items that a cut splits.
pub fn fill_in_order(
    packed: &Packing,
    sizes: &[u64],
    first_tiny: usize,
    volumes: impl Iterator<Item = Ticks>,
    rules: &Rules,
) -> (Packing, Vec<u32>) {
    let (mut packing, mut split) = (Packing::with_capacity(sizes.len()), Vec::new());
    let (mut next, mut room) = (first_tiny, 0);
    let mut bins = packed.bins();
    for volume in volumes {
        bins.next()
            .unwrap_or_default()
            .iter()
            .for_each(|&item| packing.push_item(item));
        room += volume;
        while room > 0 && next < sizes.len() {
            room -= rules.ticks(sizes[next]);
            if room >= 0 {
                packing.push_item(next as u32)
            } else {
                split.push(next as u32)
            }
            next += 1;
        }
        packing.close_bin();
    }
    (packing, split)
}
