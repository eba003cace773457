//! The prices of the LP's rows, and the bound that they give.
//!
//! A pattern's worth is `Σ π·copies − λ·excess`, with the terms of any added rows. The LP is optimal when none is
//! worth more than μ. Until then pricing knows `w(a)`, the most that a pattern with anchor `a` is worth, where the
//! anchor is the largest priced item. An item anchors at most one bin, so for any μ' the bins of a packing are worth
//! at most
//!
//! ```text
//! μ'·bins + Σ over items max(0, w(a) − μ').
//! ```
//!
//! With k bins that is least when μ' is the k-th largest `w`.
//!
//! Among unequal bins a pattern must not be worth more than μ times its weight. Its worth is lowered by all but one
//! of those μ, and μ' stays μ. Instead each anchor's price falls by what it has too much.

use super::{Pattern, Residual};
use crate::bounds::DualBound;
use crate::model::{Rules, Ticks, TypeRule};

/// The LP gives none that is negative.
#[derive(Debug, Clone)]
pub struct Duals {
    /// π, by class.
    pub per_item: Vec<f64>,
    pub per_cut: Vec<f64>,
    pub per_limit: Vec<f64>,
    /// μ
    pub per_bin: f64,
    /// λ
    pub per_tick: f64,
}

impl Duals {
    pub fn worth(&self, pattern: &Pattern, residual: &Residual, rules: &Rules) -> f64 {
        self.worth_before_cuts(pattern, residual, rules) - self.cut_charge(pattern, residual)
    }

    pub fn worth_before_cuts(&self, pattern: &Pattern, residual: &Residual, rules: &Rules) -> f64 {
        let price =
            |&(class, copies): &(u32, u32)| self.per_item[class as usize] * f64::from(copies);
        let items: f64 = pattern.slots().iter().map(price).sum();
        let limits: f64 = residual
            .limits
            .iter()
            .zip(&self.per_limit)
            .map(|(row, price)| row.coefficient(pattern) * price)
            .sum();
        let further_weight = self.per_bin * (pattern.weight(rules) as f64 - 1.0);
        items + limits
            - further_weight
            - self.per_tick * as_float(pattern.excess(&residual.classes.sizes, rules))
    }

    pub fn cut_charge(&self, pattern: &Pattern, residual: &Residual) -> f64 {
        let priced = residual
            .start
            .cuts
            .iter()
            .zip(&self.per_cut)
            .filter(|(_, price)| **price > 0.0);
        priced
            .map(|(cut, price)| cut.groups_in(pattern) * price)
            .sum()
    }

    /// The size of the terms of a worth, to which tolerances refer.
    pub fn price_of_a_bin(&self, rules: &Rules) -> f64 {
        let of_type = |it: &TypeRule| {
            self.per_bin * it.weight as f64 + self.per_tick * it.excess(it.capacity) as f64
        };
        rules
            .unequal
            .iter()
            .flat_map(|rules| &rules.types)
            .map(of_type)
            .fold(self.per_bin, f64::max)
    }

    /// Lowers the prices until no pattern is worth more than μ.
    pub fn make_feasible(&mut self, by_anchor: &mut [f64]) {
        for (price, worth) in self
            .per_item
            .iter_mut()
            .zip(by_anchor)
            .filter(|(_, worth)| **worth > self.per_bin)
        {
            *price = (*price - (*worth - self.per_bin).next_up()).next_down();
            *worth = self.per_bin;
        }
    }

    /// The price of the bins that the limits ask for, less that of those they allow.
    pub fn of_limits(&self, residual: &Residual) -> impl Iterator<Item = f64> {
        residual
            .limits
            .iter()
            .zip(&self.per_limit)
            .map(|(row, price)| row.sign() * row.bins as f64 * price)
    }

    /// `by_anchor` holds `w` for each class. The bound is strongest at `bins` bins. With unlimited copies, μ' is
    /// the largest `w`, so that it holds for any counts.
    pub fn bound(
        &self,
        by_anchor: &[f64],
        bins: f64,
        residual: &Residual,
        most_excess: Ticks,
    ) -> DualBound {
        let counts = &residual.classes.counts;
        let mut above: Vec<(f64, f64)> = by_anchor
            .iter()
            .zip(counts)
            .map(|(&worth, &count)| (worth, count.into()))
            .collect();
        above.retain(|&(worth, count)| worth > self.per_bin && count > 0.0);
        above.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut anchors, bins) = (
            0.0,
            if residual.has_unlimited_copies {
                0.0
            } else {
                bins
            },
        );
        let kth_largest = above.iter().find(|(_, count)| {
            anchors += count;
            anchors >= bins
        });
        let per_bin = kth_largest.map_or(self.per_bin, |anchor| anchor.0);

        let items = counts
            .iter()
            .zip(&self.per_item)
            .map(|(&count, price)| f64::from(count) * price);
        let surplus = above
            .iter()
            .map(|(worth, count)| -count * (worth - per_bin).max(0.0));
        let cuts = residual
            .start
            .cuts
            .iter()
            .zip(&self.per_cut)
            .map(|(cut, price)| -cut.most_groups(&residual.classes) * price);
        let total = sum_rounded_down(
            items
                .chain(surplus)
                .chain(cuts)
                .chain(self.of_limits(residual)),
        );
        DualBound {
            per_bin,
            per_tick: self.per_tick,
            total,
            most_excess,
        }
    }
}

/// Far quicker than the conversion of 128 bits, where 64 hold it.
fn as_float(ticks: Ticks) -> f64 {
    i64::try_from(ticks).map_or_else(|_| ticks as f64, |ticks| ticks as f64)
}

/// Neumaier's sum, whose error does not grow with the number of terms.
fn sum_rounded_down(terms: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut lost, mut magnitude) = (0.0f64, 0.0, 0.0);
    for term in terms {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() {
            (sum - next) + term
        } else {
            (term - next) + sum
        };
        (sum, magnitude) = (next, magnitude + term.abs());
    }
    sum + lost - 8.0 * f64::EPSILON * magnitude
}
