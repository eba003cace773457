//! LPT(m): each item, largest first, goes into the least loaded of m bins.
//!
//! A heap of a million loads misses the cache at every step, so the bins are kept sorted instead. A pass gives
//! one item to each bin in turn, until a bin that it has already served is lighter than the next. It then sorts
//! the served bins back in. A bin that waits is moved only a few times before it is served or the sizes halve,
//! so a run takes O(n log n + m log C) for the capacity C.

use crate::model::Packing;

/// A bin, ordered by its load.
trait Bin: Copy + Ord {
    fn load(self) -> u64;
    fn with_item(self, size: u64) -> Self;
}

impl Bin for u64 {
    fn load(self) -> u64 {
        self
    }

    fn with_item(self, size: u64) -> Self {
        self + size
    }
}

/// A load, and the bin's number.
impl Bin for (u64, u32) {
    fn load(self) -> u64 {
        self.0
    }

    fn with_item(self, size: u64) -> Self {
        (self.0 + size, self.1)
    }
}

/// In no order. `None` if a load passes the capacity. `sizes` decrease, and `bins` is from 1 to their number.
pub fn loads(sizes: &[u64], bins: usize, capacity: u64) -> Option<Vec<u64>> {
    let first_items = sizes[..bins].iter().rev().copied().collect();
    schedule(first_items, &sizes[bins..], capacity, |_| {})
}

/// The packing that has those loads.
pub fn packing(sizes: &[u64], bins: usize, capacity: u64) -> Option<Packing> {
    let mut bin_of = Vec::with_capacity(sizes.len());
    bin_of.extend(0..bins as u32);
    let first_items = (0..bins)
        .rev()
        .map(|bin| (sizes[bin], bin as u32))
        .collect();
    schedule(first_items, &sizes[bins..], capacity, |(_, number)| {
        bin_of.push(number)
    })?;
    Some(Packing::from_assignment(&bin_of))
}

/// `bins` rise in load. `on_choice` is told the bin of each item.
fn schedule<B: Bin>(
    mut bins: Vec<B>,
    mut sizes: &[u64],
    capacity: u64,
    mut on_choice: impl FnMut(B),
) -> Option<Vec<B>> {
    let mut served = Vec::new();
    loop {
        let mut lightest_served = u64::MAX;
        let mut count = 0;
        for (bin, &size) in bins.iter_mut().zip(sizes) {
            if bin.load() > lightest_served {
                break;
            }
            *bin = bin.with_item(size);
            // Stopping here also keeps every load within 64 bits.
            if bin.load() > capacity {
                return None;
            }
            on_choice(*bin);
            lightest_served = lightest_served.min(bin.load());
            count += 1;
        }
        sizes = &sizes[count..];
        if sizes.is_empty() {
            return Some(bins);
        }
        served.clear();
        served.extend_from_slice(&bins[..count]);
        served.sort_unstable_by_key(|bin| bin.load());
        merge_from_front(&mut bins, &served);
    }
}

/// The first `served.len()` places of `bins` are free, and the others rise. All rise afterwards.
fn merge_from_front<B: Bin>(bins: &mut [B], served: &[B]) {
    let mut free = 0;
    let mut waiting = served.len();
    for &bin in served {
        while waiting < bins.len() && bins[waiting].load() < bin.load() {
            bins[free] = bins[waiting];
            free += 1;
            waiting += 1;
        }
        bins[free] = bin;
        free += 1;
    }
}
