//! Exact repacking of the worst bins: all other bins of a good packing stay, and the LP packs the rest anew.
//!
//! A bin at exactly G wastes no green room and has no excess. So a gain needs bins on both sides of G, and some
//! others to trade items with.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::model::{NEVER, Rules, Ticks};
use crate::patterns::{Classes, Configuration, Pattern, Residual};

/// About this many items are set free, half of them from the worst bins.
const FREE_ITEMS: usize = 140;
const LARGE_ITEM_CHANCE: f64 = 0.1;

/// `None` if that would free most of the packing.
pub fn around(
    packing: &Configuration,
    classes: &Classes,
    rules: &Rules,
    random: &mut impl Rng,
) -> Option<Residual> {
    if classes.len() < 2 * FREE_ITEMS {
        return None;
    }
    // Light bins first and heavy ones last, with noise, so that each call frees others.
    let distance = |pattern: &Pattern| {
        pattern
            .items()
            .map(|class| rules.clipped(classes.sizes[class as usize]))
            .sum::<Ticks>()
            - rules.green
    };
    let mut bins: Vec<(f64, usize)> = packing
        .0
        .iter()
        .enumerate()
        .map(|(place, bin)| {
            (
                distance(&bin.0) as f64 * random.random::<f64>().powi(2),
                place,
            )
        })
        .collect();
    // A large item alone seldom has anything to trade.
    bins.retain(|&(_, place)| {
        packing.0[place].0.only_item().is_none()
            || distance(&packing.0[place].0) != 0
            || random.random_bool(LARGE_ITEM_CHANCE)
    });
    bins.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut kept, mut freed) = (packing.clone(), Vec::new());
    let mut free = |places: &mut dyn Iterator<Item = &(f64, usize)>, mut items: usize| {
        for &(_, place) in places {
            let (pattern, copies) = &mut kept.0[place];
            if items > 0 && *copies > 0 {
                (*copies, items) = (*copies - 1, items.saturating_sub(pattern.items().count()));
                freed.push((pattern.clone(), false));
            }
        }
    };
    free(&mut bins.iter(), FREE_ITEMS / 4);
    free(&mut bins.iter().rev(), FREE_ITEMS / 4);
    bins.shuffle(random);
    free(&mut bins.iter(), FREE_ITEMS / 2);

    let mut residual = Residual::new(classes.clone());
    for (pattern, copies) in &kept.0 {
        residual.fix(pattern, *copies, NEVER, rules);
    }
    residual.start.patterns = freed;
    Some(residual)
}
