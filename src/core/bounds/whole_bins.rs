//! Among unequal bins: the least cost plus energy of the volume, poured into a whole number of bins.
//!
//! Let h be the largest convex function that is nowhere above the price of a load in any type. In a
//! packing into k bins, the j largest loads add up to at least the j largest sizes, for every j. So
//! the loads are less even than those of pouring, where the largest items stand alone and all other
//! bins have one level λ. As h is convex, the packing costs at least
//!
//! ```text
//! V(k) = Σ h(max(sizeᵢ, λ))   over the k largest sizes, with λ such that the loads add up.
//! ```
//!
//! V is convex in k, so bisection finds its least value. The LP may use a share of a bin, and among
//! few bins that often loses more than pouring does.

use super::total_size;
use crate::model::{Number, Rules, Ticks};

/// The volume in some number of bins, at its least price.
pub struct Pouring {
    /// The price in ticks, which no packing is below.
    pub price: Number,
    /// How many of the largest items stand alone.
    pub alone: usize,
    /// The number of the other bins, and their volume.
    pub shared: (usize, u128),
    /// The loads between which h is linear, around the level of those bins.
    pub corners: [u64; 2],
}

impl Pouring {
    /// The cheapest pouring of these sizes, which are in decreasing order.
    pub fn best(sizes: &[u64], rules: &Rules, ticks_per_cost: Ticks) -> Self {
        let hull = Hull::of(rules, ticks_per_cost);
        let volume = total_size(sizes);
        let into = |bins: usize| Self::of(sizes, volume, bins, &hull);
        let mut fewest = volume.div_ceil(rules.capacity.into()) as usize;
        let mut most = sizes.len();
        while fewest < most {
            let middle = fewest.midpoint(most);
            if into(middle + 1).price < into(middle).price {
                fewest = middle + 1;
            } else {
                most = middle;
            }
        }
        into(most)
    }

    fn of(sizes: &[u64], volume: u128, bins: usize, hull: &Hull) -> Self {
        let mut rest = volume;
        let mut alone = 0;
        while alone + 1 < bins && u128::from(sizes[alone]) * (bins - alone) as u128 > rest {
            rest -= u128::from(sizes[alone]);
            alone += 1;
        }
        let runs =
            sizes[..alone].chunk_by(|&a, &b| hull.piece(a.into(), 1) == hull.piece(b.into(), 1));
        let of_large = runs.map(|run| hull.price(total_size(run), run.len()));
        let piece = hull.piece(rest, bins - alone);
        Self {
            price: of_large.fold(hull.price(rest, bins - alone), |sum, price| sum + price),
            alone,
            shared: (bins - alone, rest),
            corners: [hull.0[piece].0, hull.0[piece + 1].0],
        }
    }
}

/// The corners of h, as loads with their prices, from no load to the largest capacity.
struct Hull(Vec<(u64, Ticks)>);

impl Hull {
    fn of(rules: &Rules, ticks_per_cost: Ticks) -> Self {
        let mut points = Vec::new();
        for bin in rules.types.iter() {
            // A bin's price is linear between these loads.
            let loads = [
                0,
                bin.free_load,
                (bin.free_load + 1).min(bin.capacity),
                bin.capacity,
            ];
            points.extend(loads.map(|load| (load, bin.cost * ticks_per_cost + bin.energy(load))));
        }
        points.sort_unstable();
        points.dedup_by_key(|(load, _)| *load);

        let slope =
            |from: (u64, Ticks), to: (u64, Ticks)| Number::ratio(to.1 - from.1, to.0 - from.0);
        let mut corners: Vec<(u64, Ticks)> = Vec::new();
        for point in points {
            while let [.., before, last] = corners[..]
                && slope(before, last) >= slope(last, point)
            {
                corners.pop();
            }
            corners.push(point);
        }
        Self(corners)
    }

    /// The corner after which the mean load of these bins lies.
    fn piece(&self, volume: u128, bins: usize) -> usize {
        let is_below = |&(load, _): &(u64, Ticks)| u128::from(load) * (bins as u128) < volume;
        self.0.partition_point(is_below).clamp(1, self.0.len() - 1) - 1
    }

    /// The sum of h over bins with this volume, whose loads are all on one piece.
    fn price(&self, volume: u128, bins: usize) -> Number {
        let piece = self.piece(volume, bins);
        let [(from, base), (to, top)] = [self.0[piece], self.0[piece + 1]];
        let beyond = Number::whole(volume - u128::from(from) * bins as u128);
        Number::whole(base) * Number::whole(bins) + Number::ratio(top - base, to - from) * beyond
    }
}
