//! What is left to pack after some decisions: fixed bins, glued pairs and forbidden pairs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cuts::{Counted, Cut, Limit};
use super::{Classes, Configuration, Pattern};
use crate::model::{Rules, Score, Ticks};

#[derive(Debug, Clone, Default)]
pub struct Residual {
    /// The original classes, by decreasing size, and then one for each glued pair.
    pub classes: Classes,
    /// The fixed bins, and the excess within them and within glued pairs.
    pub spent: Score,
    /// Pairs of classes, the lower first, that must not share a bin.
    pub conflicts: Vec<(u32, u32)>,
    /// Classes, each with the bits of types that it must not be in.
    pub bans: Vec<(u32, u64)>,
    pub limits: Vec<Limit>,
    /// If known, every pattern of several items that a better packing can have.
    pub pool: Option<Arc<[Pattern]>>,
    /// Whether a pattern may hold more copies of a class than there are.
    pub has_unlimited_copies: bool,
    pub start: WarmStart,
    pub(super) glued: Vec<(u32, Option<u32>)>,
    fixed: Configuration,
}

/// The columns and basis of an earlier solve.
#[derive(Debug, Clone, Default)]
pub struct WarmStart {
    /// Each with whether it was basic.
    pub patterns: Vec<(Pattern, bool)>,
    /// The cuts that were tight, and then any new ones.
    pub cuts: Vec<Cut>,
    pub basis: Option<Basis>,
}

#[derive(Debug, Clone)]
pub struct Basis {
    /// Classes whose row was basic, and classes whose exchange column was.
    pub slack_classes: Vec<u32>,
    pub exchanging_classes: Vec<u32>,
    pub side_columns: Vec<bool>,
    /// For the rows between the classes and the cuts.
    pub side_rows: Vec<bool>,
    pub tight_cuts: usize,
}

impl Residual {
    pub fn new(classes: Classes) -> Self {
        Self {
            classes,
            ..Self::default()
        }
    }

    /// With a limit for each type that could run out.
    pub fn within_counts(classes: Classes, rules: &Rules) -> Self {
        let types = rules
            .unequal
            .iter()
            .flat_map(|rules| rules.types.iter().enumerate());
        let limits = types.filter_map(|(place, it)| {
            Some(Limit::at_most(
                it.count
                    .filter(|count| (1..classes.items()).contains(count))?,
                place,
            ))
        });
        Self {
            limits: limits.collect(),
            ..Self::new(classes)
        }
    }

    pub fn banned_types(&self, class: u32) -> u64 {
        self.bans
            .iter()
            .filter(|ban| ban.0 == class)
            .fold(0, |types, ban| types | ban.1)
    }

    /// One item of the class, in the cheapest type that may hold it. A branch always leaves one.
    pub fn alone(&self, class: u32, rules: &Rules) -> Pattern {
        let (size, banned) = (self.classes.sizes[class as usize], self.banned_types(class));
        let bin_type = rules
            .unequal
            .as_ref()
            .and_then(|rules| rules.cheapest(size, |it| banned >> it & 1 == 0));
        Pattern::of_items([class]).in_type(bin_type.unwrap_or(0) as u32)
    }

    /// How many more bins of the type the limits allow.
    pub fn bins_left(&self, bin_type: u32) -> usize {
        let upper = self
            .limits
            .iter()
            .filter(|limit| !limit.is_lower && limit.counted.includes_type(bin_type));
        upper
            .map(|limit| limit.bins.max(0) as usize)
            .min()
            .unwrap_or(usize::MAX)
    }

    pub fn is_done(&self) -> bool {
        self.classes.counts.iter().all(|&count| count == 0)
    }

    /// Whether a smaller item may take any larger item's slot, and classes are in size order.
    pub fn allows_exchange(&self) -> bool {
        let limits_only_types = self
            .limits
            .iter()
            .all(|limit| matches!(limit.counted, Counted::Types(_)));
        self.conflicts.is_empty()
            && self.glued.is_empty()
            && self.bans.is_empty()
            && limits_only_types
            && self.pool.is_none()
    }

    pub fn in_conflict(&self, a: u32, b: u32) -> bool {
        self.conflicts.contains(&(a.min(b), a.max(b)))
    }

    /// Whether there are items for the pattern, and none of them conflict.
    pub fn allows(&self, pattern: &Pattern) -> bool {
        let is_in_stock = self.has_unlimited_copies || self.can_fill(pattern);
        is_in_stock
            && !self
                .conflicts
                .iter()
                .any(|&(a, b)| pattern.holds_both(a, b))
    }

    pub fn original_classes(&self) -> u32 {
        (self.classes.len() - self.glued.len()) as u32
    }

    /// Whether there are items for all slots of `pattern`.
    pub fn can_fill(&self, pattern: &Pattern) -> bool {
        pattern
            .slots()
            .iter()
            .all(|&(class, copies)| copies <= self.classes.counts[class as usize])
    }

    /// The items that would go in the slots of `pattern`: a slot whose class has run out takes
    /// the largest smaller item, if exchange is allowed.
    pub fn filled(&self, pattern: &Pattern) -> Pattern {
        if self.can_fill(pattern) {
            return pattern.clone();
        }
        let counts = &self.classes.counts;
        if !self.allows_exchange() {
            return pattern.with_slots(
                pattern
                    .slots()
                    .iter()
                    .map(|&(class, copies)| (class, copies.min(counts[class as usize]))),
            );
        }
        let (mut slots, mut class, mut taken) = (Vec::new(), 0, 0);
        for &(slot, mut wanted) in pattern.slots() {
            if slot > class {
                (class, taken) = (slot, 0);
            }
            while wanted > 0 && (class as usize) < counts.len() {
                let copies = wanted.min(counts[class as usize] - taken);
                slots.push((class, copies));
                (wanted, taken) = (wanted - copies, taken + copies);
                if wanted > 0 {
                    (class, taken) = (class + 1, 0);
                }
            }
        }
        pattern.with_slots(slots)
    }

    /// Packs up to `bins` bins with this pattern, while the excess spent stays within `budget`.
    /// Returns how many it packed.
    pub fn fix(&mut self, pattern: &Pattern, bins: u32, budget: Ticks, rules: &Rules) -> u32 {
        let mut left = bins;
        while left > 0 {
            let (filled, in_stock) = (
                self.filled(pattern),
                self.bins_left(pattern.bin_type()).min(left as usize) as u32,
            );
            let counts = &mut self.classes.counts;
            let supply = filled
                .slots()
                .iter()
                .map(|&(class, copies)| counts[class as usize] / copies)
                .min();
            let excess = filled.excess(&self.classes.sizes, rules);
            let affordable = (budget - self.spent.excess)
                .checked_div(excess)
                .unwrap_or(left.into());
            let packed = supply
                .unwrap_or(0)
                .min(in_stock)
                .min(affordable.clamp(0, left.into()) as u32);
            if packed == 0 {
                break;
            }
            for &(class, copies) in filled.slots() {
                counts[class as usize] -= copies * packed;
            }
            self.spent = self.spent
                + Score {
                    bins: packed as usize * filled.weight(rules),
                    excess: excess * Ticks::from(packed),
                };
            self.limits
                .iter_mut()
                .filter(|limit| limit.counted.includes(&filled))
                .for_each(|limit| limit.bins -= i64::from(packed));
            self.fixed.push(filled, packed);
            left -= packed;
        }
        bins - left
    }

    /// The patterns of the warm start as they can be filled now, once each.
    pub fn usable_patterns(&self, most_excess: Ticks, rules: &Rules) -> Vec<(Pattern, bool)> {
        let mut position = FxHashMap::default();
        let mut usable: Vec<(Pattern, bool)> = Vec::new();
        let alone = self
            .classes
            .active()
            .into_iter()
            .map(|class| (self.alone(class, rules), false));
        let known = self.start.patterns.iter().filter(|(pattern, basic)| {
            self.can_fill(pattern) || self.allows_exchange() || *basic && self.pool.is_none()
        });
        let known = known.map(|(pattern, basic)| (self.filled(pattern), *basic));
        let is_usable = |pattern: &Pattern| {
            !pattern.slots().is_empty() && pattern.excess(&self.classes.sizes, rules) <= most_excess
        };
        for (pattern, basic) in alone.chain(known.filter(|(pattern, _)| is_usable(pattern))) {
            let index = *position.entry(pattern.clone()).or_insert_with(|| {
                usable.push((pattern, false));
                usable.len() - 1
            });
            usable[index].1 |= basic;
        }
        usable
    }

    /// The same decisions without the warm start, for a packing that needs no more LP.
    pub fn decisions(&self) -> Self {
        let Self {
            classes,
            conflicts,
            bans,
            limits,
            pool,
            glued,
            fixed,
            ..
        } = self;
        Self {
            classes: classes.clone(),
            conflicts: conflicts.clone(),
            bans: bans.clone(),
            limits: limits.clone(),
            pool: pool.clone(),
            glued: glued.clone(),
            fixed: fixed.clone(),
            start: WarmStart::default(),
            ..*self
        }
    }

    /// The fixed bins, and a bin for each item left, in the original classes.
    pub fn configuration(&self, rules: &Rules) -> Configuration {
        let alone = self.classes.active().into_iter().map(|class| {
            (
                self.alone(class, rules),
                self.classes.counts[class as usize],
            )
        });
        Configuration(
            self.fixed
                .0
                .iter()
                .cloned()
                .chain(alone)
                .map(|(pattern, bins)| (self.unglued(pattern), bins))
                .collect(),
        )
    }

    /// How many patterns are fixed so far; they come first in `configuration`.
    pub fn fixed_patterns(&self) -> usize {
        self.fixed.0.len()
    }

    fn unglued(&self, pattern: Pattern) -> Pattern {
        let original = self.original_classes();
        if pattern.slots().iter().all(|slot| slot.0 < original) {
            return pattern;
        }
        let (mut pending, mut slots) = (pattern.slots().to_vec(), Vec::new());
        while let Some((class, copies)) = pending.pop() {
            match class
                .checked_sub(original)
                .map(|pair| self.glued[pair as usize])
            {
                Some((a, b)) => pending.extend([a].into_iter().chain(b).map(|part| (part, copies))),
                None => slots.push((class, copies)),
            }
        }
        pattern.with_slots(slots)
    }
}
