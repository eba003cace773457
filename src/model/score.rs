//! How solvers compare packings: by bins and excess, in whole numbers.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use super::Number;

/// A length in the unit that makes both the sizes and the green level whole.
pub type Ticks = i128;

/// More excess than any packing has: no packing at all as a bound, and no limit as a budget.
pub const NEVER: Ticks = 8 * 10i128.pow(37);

/// A packing's bins and its excess: the overload beyond what its items have when each is alone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Score {
    pub bins: usize,
    pub excess: Ticks,
}

impl std::ops::Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bins: self.bins + other.bins,
            excess: self.excess + other.excess,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Objective {
    /// The least `bins + price * excess`, with a positive price for each tick.
    Cost(Number),
    /// The fewest bins with at most this excess.
    Budget(Ticks),
}

impl Objective {
    pub fn budget(&self) -> Ticks {
        if let Self::Budget(budget) = self {
            *budget
        } else {
            NEVER
        }
    }

    pub fn allows(&self, score: Score) -> bool {
        score.excess <= self.budget()
    }

    /// The objective, less the energy that no packing avoids.
    pub fn value(&self, score: Score) -> Number {
        match self {
            Self::Cost(price) => Number::whole(score.bins) + price * Number::whole(score.excess),
            Self::Budget(_) => Number::whole(score.bins),
        }
    }

    /// Orders scores by objective. One over the budget comes after all that are within it.
    pub fn compare(&self, a: Score, b: Score) -> Ordering {
        let Self::Cost(price) = self else {
            return (!self.allows(a), a.bins).cmp(&(!self.allows(b), b.bins));
        };
        let in_machine_words = || {
            let bins = (a.bins as i128 - b.bins as i128).checked_mul(price.0.denom().to_i128()?)?;
            let excess = b
                .excess
                .checked_sub(a.excess)?
                .checked_mul(price.0.numer().to_i128()?)?;
            Some(bins.cmp(&excess))
        };
        in_machine_words().unwrap_or_else(|| self.value(a).cmp(&self.value(b)))
    }

    /// Orders scores by objective, and ties by energy, as the paper chooses its optimum.
    pub fn rank(&self, a: Score, b: Score) -> Ordering {
        self.compare(a, b).then(a.excess.cmp(&b.excess))
    }

    /// The most excess with which `bins` bins are better than `best`; negative if there is none.
    pub fn excess_to_beat(&self, best: Score, bins: usize) -> Ticks {
        match self {
            Self::Cost(price) => {
                let saved_bins = Number::whole(best.bins as i128 - bins as i128);
                let tie = (saved_bins / price).ceil().clamp(-NEVER, NEVER);
                (best.excess + tie).min(NEVER) - 1
            }
            Self::Budget(budget) if bins < best.bins || !self.allows(best) => {
                (*budget).min(NEVER - 1)
            }
            Self::Budget(_) => -1,
        }
    }
}
