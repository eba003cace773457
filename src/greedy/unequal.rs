//! First Fit Decreasing among unequal bins: fill the largest bins, and then move each load to its cheapest type.

use std::cmp::Reverse;

use super::Rooms;
use super::decreasing::fill_in_turn;
use crate::model::{Packing, TypeRules};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    ToCapacity,
    ToGreen,
}

/// Packs positive `sizes`, in decreasing order, into at most `counts` bins of each type. `None` if they run out.
pub fn pack_unequal(
    sizes: &[u64],
    rules: &TypeRules,
    counts: &[usize],
    fill: Fill,
) -> Option<Packing> {
    let mut left = counts.to_vec();
    let packing = fill_in_turn(sizes, |first| {
        let largest = (0..left.len())
            .filter(|&it| left[it] > 0)
            .max_by_key(|&it| rules.types[it].capacity)?;
        let bin = &rules.types[largest];
        left[largest] -= 1;
        (first <= bin.capacity).then_some(if fill == Fill::ToGreen {
            bin.free_load
        } else {
            bin.capacity
        })
    })?;

    // The heaviest load chooses first. Whichever bin it takes, its own can hold any later load instead.
    let mut loads: Vec<(u64, usize)> = packing.loads(sizes).zip(0..).collect();
    loads.sort_by_key(|bin| Reverse(bin.0));
    let (mut left, mut types) = (counts.to_vec(), vec![0; loads.len()]);
    for (load, bin) in loads {
        let cheapest = rules.cheapest(load, |it| left[it] > 0)?;
        left[cheapest] -= 1;
        types[bin] = cheapest as u32;
    }
    Some(packing.with_types(types))
}

/// Adds items to a packing: by First Fit in the room that its bins have, and the rest in new ones.
pub fn add_unequal(
    packing: Packing,
    mut items: Vec<u32>,
    sizes: &[u64],
    rules: &TypeRules,
) -> Option<Packing> {
    let mut counts = rules.counts();
    for &bin_type in packing.bin_types() {
        counts[bin_type as usize] = counts[bin_type as usize].checked_sub(1)?;
    }
    items.sort_by_key(|&item| Reverse(sizes[item as usize]));
    let mut bins: Vec<(u32, Vec<u32>)> = packing
        .bin_types()
        .iter()
        .copied()
        .zip(packing.bins().map(<[u32]>::to_vec))
        .collect();
    let rooms = packing
        .loads(sizes)
        .zip(packing.bin_types())
        .map(|(load, &it)| rules.types[it as usize].capacity - load);
    let mut rooms = Rooms::new(&rooms.collect::<Vec<_>>());
    items.retain(|&item| {
        bins.get_mut(rooms.first_fit(sizes[item as usize], 0))
            .map(|bin| bin.1.push(item))
            .is_none()
    });

    let rest_sizes: Vec<u64> = items.iter().map(|&item| sizes[item as usize]).collect();
    let rest = pack_unequal(&rest_sizes, rules, &counts, Fill::ToCapacity)?.renumbered(&items);
    Some(Packing::from_typed_bins(
        bins.into_iter().chain(
            rest.bin_types()
                .iter()
                .copied()
                .zip(rest.bins().map(<[u32]>::to_vec)),
        ),
    ))
}
