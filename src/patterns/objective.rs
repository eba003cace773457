//! What one solve of the pattern LP minimises.

use crate::bounds::{DualBound, Volume};
use crate::model::{Objective, Rules, Score, Ticks};

/// Limits are for the whole packing, fixed bins included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LpObjective {
    /// Bins, plus this price for each tick of excess.
    Cost(f64),
    FewestBins {
        budget: Ticks,
    },
    LeastExcess {
        bins: usize,
    },
}

impl LpObjective {
    pub fn of(rules: &Rules) -> Self {
        match &rules.objective {
            Objective::Cost(_) if rules.unequal.is_some() => Self::LeastExcess { bins: 0 },
            Objective::Cost(price) => Self::Cost(price.to_f64()),
            Objective::Budget(budget) => Self::FewestBins { budget: *budget },
        }
    }

    /// What a bound for the items that are left says about this objective. More is stronger.
    pub fn bounded_by(self, bound: &DualBound, spent: Score, fluid: Option<Volume>) -> f64 {
        let per_bin = bound.per_bin.max(f64::MIN_POSITIVE);
        match self {
            Self::Cost(price) if let Some(volume) = fluid => cost_with_volume(bound, price, volume),
            Self::Cost(price) => bound.total / per_bin.max(bound.per_tick / price),
            Self::FewestBins { budget } => {
                (bound.total - bound.per_tick * (budget - spent.excess) as f64) / per_bin
            }
            Self::LeastExcess { bins } => bound.excess_at(bins.saturating_sub(spent.bins)),
        }
    }
}

/// The least cost that a dual bound and the volume allow together. It lies where two of their limits meet.
fn cost_with_volume(bound: &DualBound, price: f64, volume: Volume) -> f64 {
    let (clipped, green) = (volume.clipped as f64, volume.green as f64);
    let crossing =
        (bound.total - bound.per_tick * clipped) / (bound.per_bin - bound.per_tick * green);
    let corners = [0.0, crossing, bound.total / bound.per_bin, clipped / green];

    let excess = |bins: f64| {
        ((bound.total - bound.per_bin * bins) / bound.per_tick)
            .max(clipped - green * bins)
            .max(0.0)
    };
    let cost = |bins: f64| bins + price * excess(bins);
    corners
        .into_iter()
        .map(|bins| cost(bins.max(volume.fewest_bins as f64)))
        .fold(f64::MAX, f64::min)
}
