//! What is left to pack after some decisions: fixed bins, glued pairs and forbidden pairs.

use rustc_hash::FxHashMap;

use super::master::WarmStart;
use super::{Classes, Pattern, Plan};
use crate::model::{Rules, Score, Ticks};

#[derive(Debug, Clone, Default)]
pub struct Residual {
    /// The original classes, by decreasing size, and then one for each glued pair.
    pub classes: Classes,
    /// The fixed bins, and the excess within them and within glued pairs.
    pub spent: Score,
    /// Pairs of classes, the lower first, that must not share a bin.
    pub conflicts: Vec<(u32, u32)>,
    pub start: WarmStart,
    glued: Vec<(u32, u32)>,
    fixed: Plan,
}

impl Residual {
    pub fn new(classes: Classes) -> Self {
        Self { classes, ..Self::default() }
    }

    /// A fresh residual on other classes, whose LP starts from this one's basic bin types.
    pub fn regrouped(&self, classes: Classes) -> Self {
        let shrunk = |&(class, copies): &(u32, u32)| {
            let class = classes.sizes.partition_point(|&size| size > self.classes.sizes[class as usize]);
            (class < classes.len()).then_some((class as u32, copies))
        };
        let basic = self.start.patterns.iter().filter(|(_, basic)| *basic);
        let patterns =
            basic.map(|(pattern, _)| (Pattern::new(pattern.slots().iter().filter_map(shrunk)), false)).collect();
        let mut residual = Self::new(classes);
        residual.start.patterns = patterns;
        residual
    }

    pub fn is_done(&self) -> bool {
        self.classes.counts.iter().all(|&count| count == 0)
    }

    /// Whether a smaller item may take any larger item's slot, and classes are in size order.
    pub fn allows_exchange(&self) -> bool {
        self.conflicts.is_empty() && self.glued.is_empty()
    }

    pub fn in_conflict(&self, a: u32, b: u32) -> bool {
        self.conflicts.contains(&(a.min(b), a.max(b)))
    }

    /// Whether there are items for all slots of `pattern`.
    pub fn can_fill(&self, pattern: &Pattern) -> bool {
        pattern.slots().iter().all(|&(class, copies)| copies <= self.classes.counts[class as usize])
    }

    /// The items that would go in the slots of `pattern`: a slot whose class has run out takes
    /// the largest smaller item, if exchange is allowed.
    pub fn filled(&self, pattern: &Pattern) -> Pattern {
        if self.can_fill(pattern) {
            return pattern.clone();
        }
        let counts = &self.classes.counts;
        if !self.allows_exchange() {
            return Pattern::new(
                pattern.slots().iter().map(|&(class, copies)| (class, copies.min(counts[class as usize]))),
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
        Pattern::new(slots)
    }

    /// Packs up to `bins` bins of this type, while the excess spent stays within `budget`.
    /// Returns how many it packed.
    pub fn fix(&mut self, pattern: &Pattern, bins: u32, budget: Ticks, rules: &Rules) -> u32 {
        let mut left = bins;
        while left > 0 {
            let filled = self.filled(pattern);
            let counts = &mut self.classes.counts;
            let supply = filled.slots().iter().map(|&(class, copies)| counts[class as usize] / copies).min();
            let excess = filled.excess(&self.classes.sizes, rules);
            let affordable = (budget - self.spent.excess).checked_div(excess).unwrap_or(left.into());
            let packed = supply.unwrap_or(0).min(affordable.clamp(0, left.into()) as u32);
            if packed == 0 {
                break;
            }
            for &(class, copies) in filled.slots() {
                counts[class as usize] -= copies * packed;
            }
            self.spent = self.spent + Score { bins: packed as usize, excess: excess * Ticks::from(packed) };
            self.fixed.push(filled, packed);
            left -= packed;
        }
        bins - left
    }

    /// Decides that one item of class `a` shares its bin with one of class `b`.
    pub fn glue(&mut self, a: u32, b: u32, rules: &Rules) {
        let pair = self.classes.len() as u32;
        let sizes = &mut self.classes.sizes;
        self.spent.excess += Pattern::of_items([a, b]).excess(sizes, rules);
        sizes.push(sizes[a as usize] + sizes[b as usize]);
        self.classes.counts.push(1);
        self.classes.counts[a as usize] -= 1;
        self.classes.counts[b as usize] -= 1;
        self.glued.push((a, b));
        for cut in &mut self.start.cuts {
            cut.weights.push(cut.weights[a as usize] + cut.weights[b as usize]);
        }
        let rivals = self.conflicts.iter().flat_map(|&(x, y)| [(x, y), (y, x)]);
        let inherited: Vec<_> = rivals.filter(|&(x, _)| x == a || x == b).map(|(_, rival)| (rival, pair)).collect();
        self.conflicts.extend(inherited);

        let mut with_pair = Vec::new();
        for (pattern, basic) in &self.start.patterns {
            if pattern.copies(a) > u32::from(a == b) && pattern.copies(b) > 0 {
                let rest =
                    |&(class, copies): &(u32, u32)| (class, copies - u32::from(class == a) - u32::from(class == b));
                with_pair.push((Pattern::new(pattern.slots().iter().map(rest).chain([(pair, 1)])), *basic));
            }
        }
        self.start.patterns.extend(with_pair);
    }

    /// Decides that no loose item of class `a` shares its bin with one of class `b`.
    pub fn separate(&mut self, a: u32, b: u32) {
        self.conflicts.push((a.min(b), a.max(b)));
        self.start.patterns.retain(|(pattern, _)| pattern.copies(a) <= u32::from(a == b) || pattern.copies(b) == 0);
    }

    /// The patterns of the warm start as they can be filled now, once each.
    pub fn usable_patterns(&self) -> Vec<(Pattern, bool)> {
        let mut position = FxHashMap::default();
        let mut usable: Vec<(Pattern, bool)> = Vec::new();
        let alone = self.classes.active().into_iter().map(|class| (Pattern::of_items([class]), false));
        let known = self.start.patterns.iter().map(|(pattern, basic)| (self.filled(pattern), *basic));
        for (pattern, basic) in alone.chain(known).filter(|(pattern, _)| !pattern.slots().is_empty()) {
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
        Self {
            classes: self.classes.clone(),
            spent: self.spent,
            conflicts: self.conflicts.clone(),
            start: WarmStart::default(),
            glued: self.glued.clone(),
            fixed: self.fixed.clone(),
        }
    }

    /// The fixed bins, and a bin for each item left, in the original classes.
    pub fn plan(&self) -> Plan {
        let alone = self
            .classes
            .active()
            .into_iter()
            .map(|class| (Pattern::of_items([class]), self.classes.counts[class as usize]));
        Plan(self.fixed.0.iter().cloned().chain(alone).map(|(pattern, bins)| (self.unglued(pattern), bins)).collect())
    }

    /// How many bin types are fixed so far; they come first in `plan`.
    pub fn fixed_types(&self) -> usize {
        self.fixed.0.len()
    }

    fn unglued(&self, pattern: Pattern) -> Pattern {
        let original = (self.classes.len() - self.glued.len()) as u32;
        if pattern.slots().iter().all(|slot| slot.0 < original) {
            return pattern;
        }
        let (mut pending, mut slots) = (pattern.slots().to_vec(), Vec::new());
        while let Some((class, copies)) = pending.pop() {
            match class.checked_sub(original).map(|pair| self.glued[pair as usize]) {
                Some((a, b)) => pending.extend([(a, copies), (b, copies)]),
                None => slots.push((class, copies)),
            }
        }
        Pattern::new(slots)
    }
}
