//! Pricing: the bin types that are worth most at given prices, and a proof that none is worth more.

use super::knapsack::{Item, Knapsack, Membership, Search};
use super::{Pattern, Residual};
use crate::model::Rules;

const FIRST_GRID: u64 = 2048;
const MAX_TABLE_CELLS: u64 = 6_000_000;
const SEARCH_STEPS: usize = 400_000;

/// The most cells that a row of the table may have, with this many classes.
pub fn finest_grid(classes: usize) -> u64 {
    MAX_TABLE_CELLS / (classes as u64 + 1)
}

pub struct Prices {
    pub per_item: Vec<f64>,
    pub per_cut: Vec<f64>,
    pub per_bin: f64,
    pub per_tick: f64,
}

impl Prices {
    /// The price of a pattern's items, less that of its excess and of its groups in the cuts.
    pub fn worth(&self, pattern: &Pattern, residual: &Residual, rules: &Rules) -> f64 {
        let items: f64 =
            pattern.slots().iter().map(|&(class, copies)| self.per_item[class as usize] * f64::from(copies)).sum();
        let cuts: f64 =
            residual.start.cuts.iter().zip(&self.per_cut).map(|(cut, price)| cut.groups_in(pattern) * price).sum();
        items - cuts - self.per_tick * pattern.excess(&residual.classes.sizes, rules) as f64
    }

    /// The price of all items, less that of all groups the cuts allow, rounded down.
    pub fn total(&self, residual: &Residual) -> f64 {
        let classes = &residual.classes;
        let items: f64 =
            classes.counts.iter().zip(&self.per_item).map(|(&count, price)| f64::from(count) * price).sum();
        let cuts: f64 =
            residual.start.cuts.iter().zip(&self.per_cut).map(|(cut, price)| cut.most_groups(classes) * price).sum();
        items - cuts - (items + cuts) * f64::EPSILON * (classes.len() + self.per_cut.len() + 4) as f64
    }
}

pub struct Priced {
    pub patterns: Vec<Pattern>,
    /// No pattern is worth more, rounding errors included.
    pub ceiling: f64,
}

/// Keeps the table's memory, and the fineness of grid that proved necessary, between calls.
pub struct Pricer {
    grid: u64,
    table: Vec<f64>,
}

impl Default for Pricer {
    fn default() -> Self {
        Self { grid: FIRST_GRID, table: Vec::new() }
    }
}

impl Pricer {
    /// Finds patterns worth more than `threshold`.
    pub fn price(
        &mut self,
        residual: &Residual,
        rules: &Rules,
        prices: &Prices,
        threshold: f64,
        is_thorough: bool,
    ) -> Priced {
        let items = priced_items(residual, rules, prices);
        let finest = finest_grid(items.len());
        loop {
            let mut knapsack = Knapsack::new(&items, rules, prices, self.grid.min(finest), &mut self.table);
            let mut ceiling = knapsack.ceiling();
            let mut patterns = knapsack.follow_table(threshold);
            if patterns.is_empty() {
                let mut search = Search {
                    best: threshold,
                    steps: if is_thorough { SEARCH_STEPS } else { SEARCH_STEPS / 50 },
                    found: Vec::new(),
                };
                knapsack.search(0, 0, 0.0, &mut search);
                if search.steps > 0 {
                    ceiling = ceiling.min(search.best);
                } else if is_thorough && !knapsack.is_exact && self.grid < finest {
                    self.grid *= 4;
                    if search.found.is_empty() {
                        continue;
                    }
                }
                patterns = search.found;
            }
            return Priced { patterns, ceiling: ceiling + knapsack.rounding_error() };
        }
    }
}

/// The classes with a positive price, largest first. No other can raise a pattern's worth.
fn priced_items(residual: &Residual, rules: &Rules, prices: &Prices) -> Vec<Item> {
    let classes = &residual.classes;
    let mut position = vec![None; classes.len()];
    let mut items = Vec::new();
    for class in classes.active() {
        let (size, price) = (classes.sizes[class as usize], prices.per_item[class as usize]);
        if price > 0.0 {
            position[class as usize] = Some(items.len());
            let copies = (rules.capacity / size).min(classes.counts[class as usize].into()) as u32;
            let cuts =
                residual.start.cuts.iter().zip(&prices.per_cut).enumerate().filter_map(|(index, (cut, &price))| {
                    let weight = cut.weights[class as usize];
                    (weight > 0 && price > 0.0).then_some(Membership {
                        cut: index,
                        weight,
                        divisor: cut.divisor,
                        price,
                    })
                });
            items.push(Item { class, size, copies, price, rivals: Vec::new(), cuts: cuts.collect() });
        }
    }
    for &(a, b) in &residual.conflicts {
        match (position[a as usize], position[b as usize]) {
            (Some(a), Some(b)) if a == b => items[a].copies = 1,
            (Some(a), Some(b)) => items[a.min(b)].rivals.push(a.max(b)),
            _ => {}
        }
    }
    items
}
