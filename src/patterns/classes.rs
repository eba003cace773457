//! Size classes, bin types over them, and packings written as bin types.

use std::sync::Arc;

use crate::bounds::Volume;
use crate::model::{Packing, Rules, Score, Ticks};

/// Items by size. A class is named by its index.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Classes {
    pub sizes: Vec<u64>,
    pub counts: Vec<u32>,
}

impl Classes {
    /// One class for each distinct value of `sizes`, which are in decreasing order.
    pub fn exact(sizes: &[u64]) -> Self {
        let mut classes = Self::default();
        for run in sizes.chunk_by(|a, b| a == b) {
            classes.push(run[0], run.len() as u32);
        }
        classes
    }

    /// Adds items no larger than any so far.
    pub fn push(&mut self, size: u64, count: u32) {
        match self.counts.last_mut() {
            Some(last) if self.sizes.last() == Some(&size) => *last += count,
            _ => {
                self.sizes.push(size);
                self.counts.push(count);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    pub fn items(&self) -> usize {
        self.counts.iter().map(|&count| count as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, u32)> + '_ {
        self.sizes.iter().copied().zip(self.counts.iter().copied())
    }

    pub fn volume(&self, rules: &Rules) -> Volume {
        Volume::of(self.iter(), rules)
    }

    /// The classes that have items, largest first.
    pub fn active(&self) -> Vec<u32> {
        let mut active: Vec<u32> = (0..self.len() as u32).filter(|&class| self.counts[class as usize] > 0).collect();
        active.sort_by_key(|&class| std::cmp::Reverse(self.sizes[class as usize]));
        active
    }
}

/// A bin type: `(class, copies)` pairs, by rising class.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Pattern(Arc<[(u32, u32)]>);

impl Pattern {
    pub fn new(slots: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut slots: Vec<_> = slots.into_iter().filter(|slot| slot.1 > 0).collect();
        slots.sort_unstable();
        slots.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self(slots.into())
    }

    pub fn of_items(classes: impl IntoIterator<Item = u32>) -> Self {
        Self::new(classes.into_iter().map(|class| (class, 1)))
    }

    pub fn slots(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// The class of each item.
    pub fn items(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|&(class, copies)| std::iter::repeat_n(class, copies as usize))
    }

    pub fn copies(&self, class: u32) -> u32 {
        self.0.iter().find(|slot| slot.0 == class).map_or(0, |slot| slot.1)
    }

    pub fn excess(&self, sizes: &[u64], rules: &Rules) -> Ticks {
        let clipped = |&(class, copies): &(u32, u32)| rules.clipped(sizes[class as usize]) * Ticks::from(copies);
        rules.excess(self.0.iter().map(clipped).sum())
    }
}

/// The paper's bin configuration: bin types, each with its number of bins.
#[derive(Debug, Clone, Default)]
pub struct Plan(pub Vec<(Pattern, u32)>);

impl Plan {
    /// The plan of a packing in which the items of `classes` are numbered class by class.
    pub fn of_packing(packing: &Packing, classes: &Classes) -> Self {
        let class_of: Vec<u32> = Pattern::new((0..).zip(classes.counts.iter().copied())).items().collect();
        let mut plan = Self::default();
        for bin in packing.bins() {
            plan.push(Pattern::of_items(bin.iter().map(|&item| class_of[item as usize])), 1);
        }
        plan
    }

    pub fn push(&mut self, pattern: Pattern, bins: u32) {
        match self.0.last_mut() {
            _ if pattern.slots().is_empty() => {}
            Some(last) if last.0 == pattern => last.1 += bins,
            _ => self.0.push((pattern, bins)),
        }
    }

    pub fn score(&self, sizes: &[u64], rules: &Rules) -> Score {
        self.0.iter().fold(Score::default(), |score, (pattern, bins)| {
            score + Score { bins: *bins as usize, excess: pattern.excess(sizes, rules) * Ticks::from(*bins) }
        })
    }

    /// The pattern of each bin.
    pub fn bins(&self) -> impl Iterator<Item = &Pattern> {
        self.0.iter().flat_map(|(pattern, bins)| std::iter::repeat_n(pattern, *bins as usize))
    }

    /// Puts items in the slots, numbering them class by class.
    pub fn to_packing(&self, classes: &Classes) -> Packing {
        let firsts = classes.counts.iter().scan(0, |first, count| Some(std::mem::replace(first, *first + count)));
        let mut next: Vec<u32> = firsts.collect();
        let mut packing = Packing::with_capacity(classes.items());
        for pattern in self.bins() {
            for class in pattern.items() {
                packing.push_item(next[class as usize]);
                next[class as usize] += 1;
            }
            packing.close_bin();
        }
        packing
    }
}
