//! The bound that any prices on the items give.
//!
//! Let a bin's worth be the price of its items, less λ times its excess, and let no bin be worth more than μ.
//! Summed over the bins of a packing, that is
//!
//! ```text
//! μ·bins + λ·excess ≥ the price of all items.
//! ```
//!
//! Nothing in this needs the prices to be optimal. So it holds however early column generation stops, and
//! whatever errors the LP solver makes.

use crate::model::{NEVER, Ticks};

/// Covers the few roundings of `excess_at`.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DualBound {
    /// μ
    pub per_bin: f64,
    /// λ
    pub per_tick: f64,
    pub total: f64,
    /// Bins with more excess than this were not priced, so the bound says nothing beyond it.
    pub most_excess: Ticks,
}

impl DualBound {
    pub const TRIVIAL: Self = Self {
        per_bin: 1.0,
        per_tick: 1.0,
        total: 0.0,
        most_excess: NEVER,
    };

    /// The excess that the inequality asks of `bins` bins. It is linear in them, so it may be negative or infinite.
    pub fn excess_at(&self, bins: usize) -> f64 {
        let uncovered =
            self.total * (1.0 - ROUNDING) - self.per_bin * (1.0 + ROUNDING) * bins as f64;
        if uncovered == 0.0 {
            0.0
        } else {
            uncovered / self.per_tick
        }
    }

    /// The least excess with at most `bins` bins, where every excess is a multiple of `step`.
    pub fn least_excess(&self, bins: usize, step: Ticks) -> Ticks {
        match (self.excess_at(bins).ceil() as Ticks).min(self.most_excess + 1) {
            ..=0 => 0,
            NEVER.. => NEVER,
            excess => ((excess + step - 1) / step * step).min(NEVER),
        }
    }

    /// The fewest bins, up to `most`, that might have at most `excess`.
    pub fn fewest_bins(&self, excess: Ticks, most: usize) -> usize {
        let (mut low, mut high) = (0, most);
        while low < high {
            let middle = low.midpoint(high);
            if self.least_excess(middle, 1) <= excess.min(NEVER - 1) {
                high = middle
            } else {
                low = middle + 1
            }
        }
        low
    }

    /// The most by which the bins of a packing within these limits can fall short of μ, all together.
    pub fn gap(&self, bins: usize, excess: Ticks) -> f64 {
        let allowed = self.per_bin * bins as f64 + self.per_tick * excess as f64;
        allowed * (1.0 + ROUNDING) - self.total * (1.0 - ROUNDING)
    }
}
