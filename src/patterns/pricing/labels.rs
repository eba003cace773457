//! The best pattern of every anchor by dynamic programming on the true sizes (Nemhauser and Ullmann).
//!
//! Items enter from the smallest up. A label is a set of them, and is dropped if another has no more load and no
//! less profit. An anchor's best pattern adds one label to it. The time depends on the number of labels, not on
//! the capacity. Conflicts and cuts are ignored, so a worth is an upper bound, and its pattern may be forbidden.

use super::problem::Knapsack;
use crate::bounds::batches;
use crate::patterns::Pattern;

/// About a tenth of a second.
const MAX_STEPS: usize = 30_000_000;
const MAX_LINKS: usize = 8_000_000;
const NO_LINK: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Label {
    load: u64,
    profit: f64,
    link: u32,
}

const EMPTY: Label = Label {
    load: 0,
    profit: 0.0,
    link: NO_LINK,
};

/// The last slot of a label, and the link of its other slots.
struct Link {
    class: u32,
    copies: u32,
    rest: u32,
}

#[derive(Default)]
pub struct Labels {
    /// Load and profit both rise. The empty set is left out, so that it does not hide items of no profit.
    front: Vec<Label>,
    spare: Vec<Label>,
    links: Vec<Link>,
    steps: usize,
}

impl Labels {
    /// For each item that `is_wanted`, the best worth with it as the anchor, and the pattern if that is above
    /// `threshold`. It goes from the smallest item up, and stops if there are too many labels.
    pub fn best_patterns(
        &mut self,
        knapsack: &Knapsack,
        threshold: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<(usize, f64, Option<Pattern>)> {
        self.steps = 0;
        self.front.clear();
        self.links.clear();
        let (mut best, bin) = (Vec::new(), knapsack.bin);
        let largest_wanted = (0..knapsack.items.len())
            .find(|&index| is_wanted(index))
            .unwrap_or(usize::MAX);
        for (index, item) in knapsack.items.iter().enumerate().skip(largest_wanted).rev() {
            // No later anchor leaves more room than this one.
            let room = bin.limit - item.size;
            self.front
                .truncate(self.front.partition_point(|label| label.load <= room));
            let mut add = |copies: u32| {
                self.add(
                    item.class,
                    copies,
                    item.size * u64::from(copies),
                    item.profit * f64::from(copies),
                    room,
                )
            };
            if !batches(item.copies - 1).all(&mut add) {
                break;
            }

            if is_wanted(index) {
                let worth =
                    |label: &Label| item.profit + label.profit - bin.charge(item.size + label.load);
                let last_free = self
                    .front
                    .partition_point(|label| item.size + label.load <= bin.free_load)
                    .saturating_sub(1);
                let candidates = self.front[last_free..]
                    .iter()
                    .chain(knapsack.prices_items_alone.then_some(&EMPTY))
                    .map(|label| (worth(label), label.link));
                let (worth, link) = candidates.fold((f64::MIN, NO_LINK), |best, other| {
                    if other.0 > best.0 { other } else { best }
                });
                best.push((
                    index,
                    worth,
                    (worth > threshold)
                        .then(|| self.pattern(item.class, link).in_type(knapsack.bin_type)),
                ));
            }
            if !self.add(item.class, 1, item.size, item.profit, room) {
                break;
            }
        }
        best
    }

    /// Merges the front with itself plus these copies. Returns false if that is too much work.
    fn add(&mut self, class: u32, copies: u32, size: u64, profit: f64, room: u64) -> bool {
        let Some(rest_of_room) = room.checked_sub(size) else {
            return true;
        };
        self.steps += self.front.len();
        if self.steps > MAX_STEPS || self.links.len() > MAX_LINKS {
            return false;
        }

        let (front, merged) = (&self.front, &mut self.spare);
        let (mut kept, mut most_profit) = (0, f64::MIN);
        merged.clear();
        for base in [&EMPTY]
            .into_iter()
            .chain(&front[..front.partition_point(|label| label.load <= rest_of_room)])
        {
            let (load, profit) = (base.load + size, base.profit + profit);
            while let Some(&label) = front.get(kept).filter(|label| label.load <= load) {
                if label.profit > most_profit {
                    most_profit = label.profit;
                    merged.push(label);
                }
                kept += 1;
            }
            if profit > most_profit {
                most_profit = profit;
                merged.pop_if(|last| last.load == load);
                merged.push(Label {
                    load,
                    profit,
                    link: self.links.len() as u32,
                });
                self.links.push(Link {
                    class,
                    copies,
                    rest: base.link,
                });
            }
        }
        merged.extend(
            front[kept..]
                .iter()
                .skip_while(|label| label.profit <= most_profit),
        );
        std::mem::swap(&mut self.front, &mut self.spare);
        true
    }

    fn pattern(&self, anchor: u32, link: u32) -> Pattern {
        let links = std::iter::successors(self.links.get(link as usize), |link| {
            self.links.get(link.rest as usize)
        });
        Pattern::new(
            links
                .map(|link| (link.class, link.copies))
                .chain([(anchor, 1)]),
        )
    }
}
