//! The content of one bin, and a packing written as such contents.

use std::sync::Arc;

use super::Classes;
use crate::model::{Packing, Rules, Score, Ticks};

/// `(class, copies)` pairs by rising class, and the bin's type, which is 0 among equal bins.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Pattern(Arc<[(u32, u32)]>, u32);

impl Pattern {
    pub fn new(slots: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut slots: Vec<_> = slots.into_iter().filter(|slot| slot.1 > 0).collect();
        slots.sort_unstable();
        slots.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self(slots.into(), 0)
    }

    pub fn in_type(self, bin_type: u32) -> Self {
        Self(self.0, bin_type)
    }

    pub fn bin_type(&self) -> u32 {
        self.1
    }

    /// Other items in the same type of bin.
    pub fn with_slots(&self, slots: impl IntoIterator<Item = (u32, u32)>) -> Self {
        Self::new(slots).in_type(self.1)
    }

    pub fn load(&self, sizes: &[u64]) -> u64 {
        self.0
            .iter()
            .map(|&(class, copies)| sizes[class as usize] * u64::from(copies))
            .sum()
    }

    /// What it counts for among the bins.
    pub fn weight(&self, rules: &Rules) -> usize {
        rules
            .unequal
            .as_ref()
            .map_or(1, |rules| rules.types[self.1 as usize].weight)
    }

    pub fn of_items(classes: impl IntoIterator<Item = u32>) -> Self {
        Self::new(classes.into_iter().map(|class| (class, 1)))
    }

    pub fn slots(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// The class of each item.
    pub fn items(&self) -> impl Iterator<Item = u32> + '_ {
        self.0
            .iter()
            .flat_map(|&(class, copies)| std::iter::repeat_n(class, copies as usize))
    }

    pub fn copies(&self, class: u32) -> u32 {
        self.0
            .iter()
            .find(|slot| slot.0 == class)
            .map_or(0, |slot| slot.1)
    }

    pub fn holds_both(&self, a: u32, b: u32) -> bool {
        self.copies(a) > u32::from(a == b) && self.copies(b) > 0
    }

    /// The class of its only item, if it has just one.
    pub fn only_item(&self) -> Option<u32> {
        if let [(class, 1)] = *self.0 {
            Some(class)
        } else {
            None
        }
    }

    pub fn excess(&self, sizes: &[u64], rules: &Rules) -> Ticks {
        if let Some(rules) = &rules.unequal {
            return rules.types[self.1 as usize].excess(self.load(sizes));
        }
        let clipped = |&(class, copies): &(u32, u32)| {
            rules.clipped(sizes[class as usize]) * Ticks::from(copies)
        };
        rules.excess(self.0.iter().map(clipped).sum())
    }
}

/// Patterns, each with its number of bins.
#[derive(Debug, Clone, Default)]
pub struct Configuration(pub Vec<(Pattern, u32)>);

impl Configuration {
    /// That of a packing in which the items of `classes` are numbered class by class.
    pub fn of_packing(packing: &Packing, classes: &Classes) -> Self {
        let class_of: Vec<u32> = Pattern::new((0..).zip(classes.counts.iter().copied()))
            .items()
            .collect();
        let mut configuration = Self::default();
        for (bin, &bin_type) in packing
            .bins()
            .zip(packing.bin_types().iter().chain(std::iter::repeat(&0)))
        {
            configuration.push(
                Pattern::of_items(bin.iter().map(|&item| class_of[item as usize]))
                    .in_type(bin_type),
                1,
            );
        }
        configuration
    }

    pub fn push(&mut self, pattern: Pattern, bins: u32) {
        match self.0.last_mut() {
            _ if pattern.slots().is_empty() => {}
            Some(last) if last.0 == pattern => last.1 += bins,
            _ => self.0.push((pattern, bins)),
        }
    }

    pub fn score(&self, sizes: &[u64], rules: &Rules) -> Score {
        self.0
            .iter()
            .fold(Score::default(), |score, (pattern, bins)| {
                score
                    + Score {
                        bins: *bins as usize * pattern.weight(rules),
                        excess: pattern.excess(sizes, rules) * Ticks::from(*bins),
                    }
            })
    }

    /// The pattern of each bin.
    pub fn bins(&self) -> impl Iterator<Item = &Pattern> {
        self.0
            .iter()
            .flat_map(|(pattern, bins)| std::iter::repeat_n(pattern, *bins as usize))
    }

    /// For unequal bins.
    pub fn to_typed_packing(&self, classes: &Classes) -> Packing {
        self.to_packing(classes)
            .with_types(self.bins().map(Pattern::bin_type).collect())
    }

    /// Puts items in the slots, numbering them class by class.
    pub fn to_packing(&self, classes: &Classes) -> Packing {
        let firsts = classes.counts.iter().scan(0, |first, count| {
            Some(std::mem::replace(first, *first + count))
        });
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
