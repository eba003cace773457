//! Packings into unlimited unequal bins, with the loads of the volume when it is poured.
//!
//! Small items pour almost like a fluid, and the LP on a grid rounds them badly. Between two corners
//! of the prices' convex hull, any loads cost the same on the hull. Where the true price bulges above
//! it, only the corners themselves reach that. So there are two packings: one with even loads, and
//! one with all loads but one at a corner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::greedy::add_items;
use super::local::{Aim, even_out};
use crate::bounds::Pouring;
use crate::model::{Clock, Packing, Rules};

const SWEEPS: usize = 50;

/// The two packings, for positive `sizes` in decreasing order.
pub fn pack(sizes: &[u64], rules: &Rules, pouring: &Pouring, clock: Clock<'_>) -> Vec<Packing> {
    let (bins, volume) = pouring.shared;
    let [low, high] = pouring.corners;
    let even = vec![volume.div_ceil(bins as u128) as u64; bins];
    let mut above_low = volume - u128::from(low) * bins as u128;
    let at_corner = |_| {
        let share = above_low.min((high - low).into());
        above_low -= share;
        low + share as u64
    };
    let at_corners = Vec::from_iter((0..bins).map(at_corner));
    let with_loads = |shared: Vec<u64>| {
        towards(
            &[&sizes[..pouring.alone], &shared].concat(),
            sizes,
            rules,
            clock,
        )
    };
    [even, at_corners]
        .into_iter()
        .filter_map(with_loads)
        .collect()
}

/// Puts each item where most is lacking to these loads, and then evens out what remains.
fn towards(loads: &[u64], sizes: &[u64], rules: &Rules, clock: Clock<'_>) -> Option<Packing> {
    let mut bins = vec![Vec::new(); loads.len()];
    let mut lacking = BinaryHeap::from_iter(
        loads
            .iter()
            .map(|&load| i128::from(load))
            .zip((0..loads.len()).map(Reverse)),
    );
    for (item, &size) in (0..).zip(sizes) {
        let (lack, Reverse(bin)) = &mut *lacking.peek_mut()?;
        bins[*bin].push(item);
        *lack -= i128::from(size);
    }
    let aim = |&load: &u64| Aim {
        load,
        capacity: rules.capacity,
    };
    let (bins, evicted) = even_out(
        bins,
        loads.iter().map(aim).collect(),
        sizes,
        rules,
        SWEEPS,
        clock,
    );

    let packing = Packing::from_bins(bins.into_iter().filter(|bin| !bin.is_empty()));
    let cheapest = |load| Some(rules.cheapest_type(load, |_| true)? as u32);
    let types = packing.loads(sizes).map(cheapest).collect::<Option<_>>()?;
    add_items(&packing.with_types(types), evicted, sizes, rules)
}
