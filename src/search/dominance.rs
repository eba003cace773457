//! Bins that some packing with the fewest bins must have, when almost no room may be wasted.
//!
//! Let items `a`, `b` and `c` fill a bin to the brim. If the bin of `a` holds `b`, its other items fit in the place
//! of `c`, and can swap with it; and the same the other way round (Martello and Toth's dominance). So the three may
//! be fixed, unless the bin of `a` can do without both. With `k` bins no bin wastes more than `k·capacity − volume`,
//! and a subset sum tells whether any other items come that close.

use crate::model::{NEVER, Rules};
use crate::patterns::{Classes, Pattern, Residual};

/// The subset sums may take this many operations on words, in all.
const MAX_STEPS: u64 = 300_000_000;
const MAX_CAPACITY: u64 = 1 << 22;

/// For classic bin packing: if the items fit in `bins` bins, then they do so with the fixed bins of this residual.
pub fn reduce(classes: &Classes, rules: &Rules, bins: usize) -> Residual {
    let mut residual = Residual::new(classes.clone());
    let volume: u128 = classes
        .iter()
        .map(|(size, count)| u128::from(size) * u128::from(count))
        .sum();
    let waste = (bins as u128 * u128::from(rules.capacity)).saturating_sub(volume);
    // With this much waste the smallest item could be left out of any bin.
    if rules.capacity > MAX_CAPACITY
        || classes
            .sizes
            .last()
            .is_none_or(|&smallest| waste >= u128::from(smallest))
    {
        return residual;
    }

    let mut steps = 0;
    loop {
        let fixed = residual.spent.bins;
        for anchor in 0..classes.len() {
            if let Some(pattern) = forced_pattern(
                anchor,
                &residual.classes,
                rules.capacity,
                waste as u64,
                &mut steps,
            ) {
                let supply = pattern
                    .slots()
                    .iter()
                    .map(|&(class, copies)| residual.classes.counts[class as usize] / copies);
                residual.fix(&pattern, supply.min().unwrap_or(0), NEVER, rules);
            }
        }
        if residual.spent.bins == fixed {
            return residual;
        }
    }
}

fn forced_pattern(
    anchor: usize,
    classes: &Classes,
    capacity: u64,
    waste: u64,
    steps: &mut u64,
) -> Option<Pattern> {
    if classes.counts[anchor] == 0 || *steps > MAX_STEPS {
        return None;
    }
    let room = capacity - classes.sizes[anchor];
    let spare = |class: usize| classes.counts[class] - u32::from(class == anchor);
    let of_size = |size: u64| {
        classes
            .sizes
            .binary_search_by(|other| size.cmp(other))
            .ok()
            .filter(|&class| spare(class) > 0)
    };
    let pattern = |others: &[usize]| {
        Pattern::of_items(others.iter().chain([&anchor]).map(|&class| class as u32))
    };
    if let Some(partner) = of_size(room) {
        return Some(pattern(&[partner]));
    }

    let fitting =
        (0..classes.len()).filter(|&class| spare(class) > 0 && classes.sizes[class] < room);
    let mut pairs = fitting
        .clone()
        .filter_map(|b| Some([b, of_size(room - classes.sizes[b])?]))
        .filter(|&[b, c]| b < c || b == c && spare(b) > 1);
    *steps += classes.len() as u64;
    let pair = pairs.next().filter(|_| pairs.next().is_none())?;

    let others = fitting
        .filter(|class| !pair.contains(class))
        .flat_map(|class| {
            let size = classes.sizes[class];
            std::iter::repeat_n(size, (room / size).min(spare(class).into()) as usize)
        });
    (!may_reach(others, room.saturating_sub(waste), room, steps)).then(|| pattern(&pair))
}

/// False only if no subset of the sizes has a sum in `low..=high`.
fn may_reach(sizes: impl Iterator<Item = u64>, low: u64, high: u64, steps: &mut u64) -> bool {
    // Bit `i` says that some subset sums to `high − i`, so sums beyond `high` drop off the end.
    let mut missing = vec![0u64; high as usize / 64 + 2];
    missing[high as usize / 64] = 1 << (high % 64);
    let is_reached = |missing: &[u64]| {
        let word = missing.iter().position(|&word| word != 0).unwrap_or(0);
        64 * word as u64 + u64::from(missing[word].trailing_zeros()) <= high - low
    };
    for size in sizes {
        if is_reached(&missing) || *steps > MAX_STEPS {
            return true;
        }
        let (words, bits) = (size as usize / 64, size % 64);
        for word in 0..missing.len() - words - 1 {
            missing[word] |= ((u128::from(missing[word + words + 1]) << 64
                | u128::from(missing[word + words]))
                >> bits) as u64;
        }
        *steps += missing.len() as u64;
    }
    is_reached(&missing)
}
