//! One round of pricing: the patterns found so far, and each anchor's bound.

use rustc_hash::FxHashSet;

use super::Priced;
use super::descent::{Descent, Hunt};
use super::labels::Labels;
use super::problem::{Knapsack, Prices};
use super::table::Table;
use crate::patterns::Pattern;

/// How many new patterns of one round may hold the same class. Diverse columns converge faster.
const USES_PER_ROUND: u8 = 3;

/// Counts how often each class is in this round's patterns.
pub struct Diversity(Vec<u8>);

impl Diversity {
    pub fn new(classes: usize) -> Self {
        Self(vec![0; classes])
    }

    fn is_used_up(&self, class: u32) -> bool {
        self.0[class as usize] >= USES_PER_ROUND
    }

    pub fn admits(&self, pattern: &Pattern) -> bool {
        !pattern.slots().iter().any(|slot| self.is_used_up(slot.0))
    }

    pub fn add(&mut self, pattern: &Pattern) {
        pattern
            .slots()
            .iter()
            .for_each(|slot| self.0[slot.0 as usize] += 1);
    }
}

pub struct Round<'a> {
    knapsack: &'a Knapsack,
    prices: &'a Prices<'a>,
    descent: Descent<'a>,
    threshold: f64,
    /// By item: no pattern with that anchor is worth more.
    bounds: Vec<f64>,
    /// The anchors whose bound is above the threshold and may be too high, the most promising first.
    unsettled: Vec<usize>,
    patterns: Vec<Pattern>,
}

impl<'a> Round<'a> {
    pub fn new(
        knapsack: &'a Knapsack,
        table: &'a Table<'a>,
        prices: &'a Prices<'a>,
        threshold: f64,
    ) -> Self {
        let descent = Descent::new(knapsack, table, prices);
        let bounds: Vec<f64> = (0..knapsack.items.len())
            .map(|anchor| descent.bound(anchor))
            .collect();
        let mut unsettled: Vec<usize> = (0..bounds.len())
            .filter(|&anchor| bounds[anchor] > threshold)
            .collect();
        unsettled.sort_by(|&a, &b| bounds[b].total_cmp(&bounds[a]));
        Self {
            knapsack,
            prices,
            descent,
            threshold,
            bounds,
            unsettled,
            patterns: Vec::new(),
        }
    }

    pub fn patterns(&self) -> usize {
        self.patterns.len()
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    /// At most one for each anchor, by following the table or else by a search of `steps`.
    pub fn find_diverse_patterns(&mut self, steps: usize) {
        let classes = self.prices.residual.classes.len();
        let (mut diversity, mut position) = (Diversity::new(classes), vec![0; classes]);
        self.knapsack
            .items
            .iter()
            .enumerate()
            .for_each(|(index, item)| position[item.class as usize] = index);

        for &anchor in &self.unsettled {
            let found = self
                .descent
                .follow_table(anchor, self.threshold)
                .or_else(|| {
                    let mut hunt = Hunt::for_best(self.threshold, steps);
                    self.descent.search(anchor, &mut hunt);
                    hunt.found.pop()
                });
            let Some(pattern) = found else { continue };
            diversity.add(&pattern);
            for &(class, _) in pattern
                .slots()
                .iter()
                .filter(|slot| diversity.is_used_up(slot.0))
            {
                self.descent.blocked[position[class as usize]] = 1;
            }
            self.patterns.push(pattern);
        }
        self.descent.blocked.fill(0);
    }

    /// The anchors share `steps`. Large ones have the fewest patterns, so they go first and leave the rest theirs.
    pub fn search_anchors(&mut self, mut steps: usize) {
        self.unsettled.sort_unstable();
        let mut anchors_left = self.unsettled.len();
        self.unsettled.retain(|&anchor| {
            let allowed = (4 * steps / anchors_left).min(steps);
            let mut hunt = Hunt::for_best(self.threshold, allowed);
            self.descent.search(anchor, &mut hunt);
            (steps, anchors_left) = (steps - (allowed - hunt.steps), anchors_left - 1);
            self.patterns.extend(hunt.found.pop());
            if !hunt.is_cut_short() {
                self.bounds[anchor] = self.bounds[anchor].min(hunt.threshold);
            }
            hunt.is_cut_short()
        });
    }

    /// Settles each anchor whose best label is a true pattern, or too poor. Returns whether the labels reached all.
    pub fn run_labels(&mut self, labels: &mut Labels) -> bool {
        let wanted = self.unsettled.clone();
        let best = labels.best_patterns(self.knapsack, self.threshold, |anchor| {
            wanted.binary_search(&anchor).is_ok()
        });
        let has_reached_all = best.len() == wanted.len();
        let is_true = |pattern: &Pattern| {
            self.prices.residual.allows(pattern)
                && self
                    .prices
                    .worth(pattern)
                    .is_some_and(|worth| worth > self.threshold)
        };
        for (anchor, worth, pattern) in best {
            self.bounds[anchor] = self.bounds[anchor].min(worth);
            if pattern.as_ref().is_none_or(is_true) {
                self.unsettled.retain(|&other| other != anchor);
                self.patterns.extend(pattern);
            }
        }
        has_reached_all
    }

    pub fn finish(mut self) -> Priced {
        let mut seen = FxHashSet::default();
        self.patterns.retain(|pattern| seen.insert(pattern.clone()));
        let error = self
            .knapsack
            .rounding_error(self.bounds.iter().copied().fold(self.threshold, f64::max));
        let mut by_anchor = vec![0.0; self.prices.residual.classes.len()];
        self.knapsack
            .items
            .iter()
            .zip(self.bounds)
            .for_each(|(item, bound)| by_anchor[item.class as usize] = bound + error);
        Priced {
            patterns: self.patterns,
            by_anchor,
        }
    }
}
