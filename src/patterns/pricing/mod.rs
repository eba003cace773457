//! Pricing: patterns that are worth more than a bin, and for each anchor a proof of how much one can be worth.
//!
//! It goes from quick to exact, and stops once it has enough columns: following the table, a search for each
//! anchor, and labels where that search is too long. A residual with a pool is priced by going through it.

mod descent;
mod labels;
mod problem;
mod round;
mod table;
#[cfg(test)]
mod tests;

pub use problem::Prices;

use super::{Counted, Pattern};
use descent::{Descent, Hunt};
use labels::Labels;
use problem::Knapsack;
use round::{Diversity, Round};
use table::Table;

const FIRST_GRID: u64 = 2048;
const MAX_TABLE_CELLS: u64 = 6_000_000;
const FINEST_GRID: u64 = 32_768;
/// The steps of a first look at one anchor, and of the searches of all anchors together.
const GLANCE_STEPS: usize = 3000;
const SHORT_SEARCH_STEPS: usize = 1_500_000;
const LONG_SEARCH_STEPS: usize = 15_000_000;
/// A round has enough columns with one for this many classes.
const CLASSES_PER_COLUMN: usize = 20;
/// The first look where only columns are wanted. A longer one finds columns that hardly move the LP.
const HASTY_GLANCE_STEPS: usize = 100;
const MAX_POOL: usize = 150_000;
const POOL_STEPS: usize = 12_000_000;

/// The most cells that a row of the table may have, with this many rows.
fn finest_grid(rows: usize) -> u64 {
    (MAX_TABLE_CELLS / (rows as u64 + 1)).min(FINEST_GRID)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The bounds are valid, but may be weak.
    Columns,
    Proof,
    /// One short search, for the bounds alone.
    Bound,
}

pub struct Priced {
    pub patterns: Vec<Pattern>,
    /// By class: no pattern with that anchor is worth more, rounding errors included.
    pub by_anchor: Vec<f64>,
}

/// Keeps its memory, and what it has found necessary, between calls.
pub struct Pricer {
    grid: u64,
    needs_labels: bool,
    table: Vec<f64>,
    labels: Labels,
}

impl Default for Pricer {
    fn default() -> Self {
        Self {
            grid: FIRST_GRID,
            needs_labels: false,
            table: Vec::new(),
            labels: Labels::default(),
        }
    }
}

impl Pricer {
    pub fn needs_labels(&self) -> bool {
        self.needs_labels
    }

    /// Finds patterns worth more than `threshold`.
    pub fn price(&mut self, prices: &Prices<'_>, threshold: f64, effort: Effort) -> Priced {
        let classes = &prices.residual.classes;
        let mut priced = Priced {
            patterns: Vec::new(),
            by_anchor: vec![f64::MIN; classes.len()],
        };
        match &prices.residual.pool {
            Some(pool) => priced = price_pool(pool, prices, threshold),
            None => {
                for of_type in prices
                    .bin_types()
                    .map(|bin_type| self.price_knapsack(prices, bin_type, threshold, effort))
                {
                    priced.patterns.extend(of_type.patterns);
                    priced
                        .by_anchor
                        .iter_mut()
                        .zip(of_type.by_anchor)
                        .for_each(|(worth, other)| *worth = worth.max(other));
                }
            }
        }
        for class in (0..classes.len())
            .filter(|&class| classes.counts[class] > 0 && prices.rules.unequal.is_none())
        {
            let alone = prices.duals.worth(
                &Pattern::of_items([class as u32]),
                prices.residual,
                prices.rules,
            );
            priced.by_anchor[class] =
                priced.by_anchor[class].max(alone + alone.abs() * 64.0 * f64::EPSILON);
        }
        priced
    }

    fn price_knapsack(
        &mut self,
        prices: &Prices<'_>,
        bin_type: u32,
        threshold: f64,
        effort: Effort,
    ) -> Priced {
        // A companion of no price can still free an item from a limit on items alone, or help to meet a lower limit.
        let takes_all = prices
            .residual
            .limits
            .iter()
            .any(|limit| limit.is_lower || matches!(limit.counted, Counted::Alone(_)));
        let knapsack = &Knapsack::new(prices, bin_type, takes_all);
        let finest = finest_grid(knapsack.fillers().len());
        let table = &Table::new(knapsack, self.grid.min(finest), &mut self.table);
        let mut round = Round::new(knapsack, table, prices, threshold);

        if effort == Effort::Bound {
            round.search_anchors(SHORT_SEARCH_STEPS);
            return round.finish();
        }
        let glance = if effort == Effort::Columns {
            HASTY_GLANCE_STEPS
        } else {
            GLANCE_STEPS
        };
        round.find_diverse_patterns(if table.is_exact { 0 } else { glance });
        let wants_more = effort == Effort::Proof
            && !table.is_exact
            && CLASSES_PER_COLUMN * round.patterns() < knapsack.items.len();
        if round.patterns() > 0 && !wants_more {
            return round.finish();
        }

        round.search_anchors(if effort == Effort::Proof {
            SHORT_SEARCH_STEPS
        } else {
            glance
        });
        if effort == Effort::Columns || round.is_settled() {
            return round.finish();
        }
        if !table.is_exact && self.grid < finest {
            self.grid *= 4;
            return if round.patterns() > 0 {
                round.finish()
            } else {
                self.price_knapsack(prices, bin_type, threshold, effort)
            };
        }
        if round.patterns() > 0 {
            return round.finish();
        }
        if !self.needs_labels {
            round.search_anchors(LONG_SEARCH_STEPS);
        }
        if !table.is_exact && !round.is_settled() {
            self.needs_labels = round.run_labels(&mut self.labels);
            round.search_anchors(SHORT_SEARCH_STEPS);
        }
        round.finish()
    }

    /// Every pattern of several items that is worth at least `least_worth`. `None` if they are too many.
    pub fn enumerate(&mut self, prices: &Prices<'_>, least_worth: f64) -> Option<Vec<Pattern>> {
        let threshold = least_worth - 2.0 * prices.rounding_error(least_worth) - f64::MIN_POSITIVE;
        if let Some(pool) = &prices.residual.pool {
            let is_kept = |pattern: &&Pattern| {
                prices.residual.can_fill(pattern)
                    && prices.worth(pattern).is_some_and(|worth| worth > threshold)
            };
            return Some(pool.iter().filter(is_kept).cloned().collect());
        }

        let mut hunt = Hunt {
            threshold,
            wants_best: false,
            steps: POOL_STEPS,
            most_finds: MAX_POOL,
            found: Vec::new(),
        };
        for knapsack in prices
            .bin_types()
            .map(|bin_type| Knapsack::new(prices, bin_type, true))
        {
            let table = &Table::new(
                &knapsack,
                finest_grid(knapsack.fillers().len()),
                &mut self.table,
            );
            let mut descent = Descent::new(&knapsack, table, prices);
            (0..knapsack.items.len()).for_each(|anchor| descent.search(anchor, &mut hunt));
        }
        (!hunt.is_cut_short()).then_some(hunt.found)
    }
}

/// Any one item of a pattern serves as its anchor here.
fn price_pool(pool: &[Pattern], prices: &Prices<'_>, threshold: f64) -> Priced {
    let Prices {
        duals,
        residual,
        rules,
        ..
    } = *prices;
    let mut good: Vec<(f64, &Pattern)> = Vec::new();
    for pattern in pool
        .iter()
        .filter(|pattern| duals.worth_before_cuts(pattern, residual, rules) > threshold)
    {
        let worth = prices
            .worth(pattern)
            .filter(|&worth| worth > threshold && residual.can_fill(pattern));
        good.extend(worth.map(|worth| (worth, pattern)));
    }
    good.sort_by(|a, b| b.0.total_cmp(&a.0));

    let error = prices.rounding_error(good.first().map_or(threshold, |best| best.0));
    let (mut by_anchor, mut diversity) = (
        vec![threshold + error; residual.classes.len()],
        Diversity::new(residual.classes.len()),
    );
    let mut patterns = Vec::new();
    for (worth, pattern) in good {
        let anchor = &mut by_anchor[pattern.slots()[0].0 as usize];
        *anchor = anchor.max(worth + error);
        if diversity.admits(pattern) {
            diversity.add(pattern);
            patterns.push(pattern.clone());
        }
    }
    Priced {
        patterns,
        by_anchor,
    }
}
