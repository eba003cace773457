use crate::model::{NEVER, Ticks};

/// An inequality that every packing meets: `per_bin * bins + per_tick * excess >= total`.
///
/// Any non-negative prices on the items give one: `total` is the price of all items, and
/// `per_bin` is the most that a bin can be worth after paying for its excess. So it holds however
/// early column generation stops, and whatever errors the LP solver makes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    pub per_bin: f64,
    pub per_tick: f64,
    pub total: f64,
}

impl Line {
    pub const TRIVIAL: Self = Self { per_bin: 1.0, per_tick: 1.0, total: 0.0 };

    /// A lower bound on the excess with at most `bins` bins, less all rounding error. It is
    /// linear in `bins`, so it may be negative or infinite.
    pub fn excess_at(&self, bins: usize) -> f64 {
        const ROUNDING: f64 = 8.0 * f64::EPSILON;
        let uncovered = self.total * (1.0 - ROUNDING) - self.per_bin * (1.0 + ROUNDING) * bins as f64;
        if uncovered == 0.0 { 0.0 } else { uncovered / self.per_tick }
    }

    /// The least excess with at most `bins` bins, where every excess is a multiple of `step`.
    pub fn least_excess(&self, bins: usize, step: Ticks) -> Ticks {
        match self.excess_at(bins).ceil() as Ticks {
            ..=0 => 0,
            NEVER.. => NEVER,
            excess => ((excess + step - 1) / step * step).min(NEVER),
        }
    }
}
