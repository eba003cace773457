//! The knapsack behind pricing, whose cost depends on the load.
//!
//! A table over a grid of loads bounds what the smaller classes can add to a partly filled bin.
//! Sizes are rounded down to the grid, so the table's length does not depend on the capacity. A
//! depth-first search with the true sizes follows the table, and is exact if it runs to its end.

use super::Pattern;
use super::pricing::Prices;
use crate::bounds::common_divisor;
use crate::model::Rules;

/// How many new patterns of one round may hold the same class. Diverse columns converge faster.
const USES_PER_ROUND: u8 = 3;

pub struct Item {
    pub class: u32,
    pub size: u64,
    pub copies: u32,
    pub price: f64,
    /// Positions of the items that may not share a bin with this one.
    pub rivals: Vec<usize>,
    pub cuts: Vec<Membership>,
}

/// An item's place in a cut with a positive price. Cuts only lower a pattern's worth, so the table
/// can ignore them.
pub struct Membership {
    pub cut: usize,
    pub weight: u32,
    pub divisor: u32,
    pub price: f64,
}

/// The energy charged for a load.
#[derive(Clone, Copy)]
struct Charge {
    per_unit: f64,
    green: f64,
}

impl Charge {
    fn of(self, load: u64) -> f64 {
        self.per_unit * (load as f64 - self.green).max(0.0)
    }

    /// An item's price, plus the charge that it is excused because it pays it in any bin.
    fn profit(self, price: f64, size: u64) -> f64 {
        price + self.of(size)
    }
}

pub struct Search {
    pub best: f64,
    pub steps: usize,
    pub found: Vec<Pattern>,
}

pub struct Knapsack<'a> {
    items: &'a [Item],
    capacity: u64,
    charge: Charge,
    /// Size units in a cell of the grid.
    unit: u64,
    width: usize,
    pub is_exact: bool,
    /// Row `i`, cell `x`: the most profit from items `i..` on top of load `x`, less the final charge.
    table: &'a [f64],
    /// The slots of the pattern being built, and for each item how many of them rule it out.
    chosen: Vec<(usize, u32)>,
    blocked: Vec<u32>,
    /// The weight of those slots in each cut.
    in_cut: Vec<u32>,
}

impl<'a> Knapsack<'a> {
    pub fn new(items: &'a [Item], rules: &Rules, prices: &Prices, grid: u64, table: &'a mut Vec<f64>) -> Self {
        let scale = rules.scale as f64;
        let charge = Charge { per_unit: prices.per_tick * scale, green: rules.green as f64 / scale };
        let divisor = common_divisor(items.iter().map(|item| item.size));
        let unit = divisor * (rules.capacity / divisor).div_ceil(grid.max(1)).max(1);
        let width = (rules.capacity / unit) as usize + 1;
        table.resize(width * (items.len() + 1), 0.0);
        for (cell, value) in table[width * items.len()..].iter_mut().enumerate() {
            *value = -charge.of(cell as u64 * unit);
        }
        let mut scratch = vec![0.0; width];
        for (index, item) in items.iter().enumerate().rev() {
            let (row, below) = table[width * index..].split_at_mut(width);
            let cells = (item.size / unit) as usize;
            let profit = charge.profit(item.price, cells as u64 * unit);
            add_copies(row, &below[..width], cells, profit);
            // Batches of 1, 2, 4, ... copies make up every count.
            let (mut left, mut batch) = (item.copies - 1, 2);
            while left > 0 {
                let copies = batch.min(left);
                scratch.copy_from_slice(row);
                add_copies(row, &scratch, cells * copies as usize, profit * f64::from(copies));
                (left, batch) = (left - copies, batch * 2);
            }
        }
        let blocked = vec![0; items.len()];
        Self {
            items,
            capacity: rules.capacity,
            charge,
            unit,
            width,
            is_exact: unit == divisor,
            table,
            chosen: Vec::new(),
            blocked,
            in_cut: vec![0; prices.per_cut.len()],
        }
    }

    /// No pattern is worth more than this.
    pub fn ceiling(&self) -> f64 {
        self.table[0]
    }

    /// No term of a worth, nor any partial sum that matters, is beyond this magnitude.
    pub fn rounding_error(&self) -> f64 {
        let magnitude = self.table[0] + self.charge.per_unit * self.capacity as f64;
        let terms: u32 = self.items.iter().map(|item| item.copies.ilog2() + 2 + item.cuts.len() as u32).sum();
        4.0 * f64::EPSILON * f64::from(terms + 8) * magnitude
    }

    /// The most that a bin with this load and profit can be worth, using items `next..`.
    ///
    /// The charge is convex, so adding items costs at least what it does from the cell below.
    fn bound(&self, next: usize, load: u64, profit: f64) -> f64 {
        let (cell, offset) = self.locate(load, profit);
        self.table[next * self.width + cell] + offset
    }

    fn locate(&self, load: u64, profit: f64) -> (usize, f64) {
        if self.unit == 1 {
            return (load as usize, profit);
        }
        let cell = load / self.unit;
        (cell as usize, profit - self.charge.of(load) + self.charge.of(cell * self.unit))
    }

    fn first_fitting(&self, next: usize, load: u64) -> usize {
        next + self.items[next..].partition_point(|item| item.size > self.capacity - load)
    }

    /// Each number of copies of an item that fits, with the load and profit after it.
    fn additions(&self, index: usize, load: u64, profit: f64) -> impl Iterator<Item = (u32, u64, f64)> + use<> {
        let Item { size, copies, price, .. } = self.items[index];
        let most = if copies == 1 { 1 } else { ((self.capacity - load) / size).min(copies.into()) as u32 };
        let each = self.charge.profit(price, size);
        (1..most + 1)
            .rev()
            .map(move |copies| (copies, load + size * u64::from(copies), profit + each * f64::from(copies)))
    }

    /// What the cuts charge for adding these copies to the chosen slots.
    fn penalty(&self, index: usize, copies: u32) -> f64 {
        let charge = |member: &Membership| {
            let new_groups = (self.in_cut[member.cut] % member.divisor + member.weight * copies) / member.divisor;
            member.price * f64::from(new_groups)
        };
        self.items[index].cuts.iter().map(charge).sum()
    }

    fn choose(&mut self, index: usize, copies: u32) {
        self.items[index].cuts.iter().for_each(|member| self.in_cut[member.cut] += member.weight * copies);
        self.chosen.push((index, copies));
        for &rival in &self.items[index].rivals {
            self.blocked[rival] += 1;
        }
    }

    fn undo(&mut self) {
        if let Some((index, copies)) = self.chosen.pop() {
            self.items[index].cuts.iter().for_each(|member| self.in_cut[member.cut] -= member.weight * copies);
            for &rival in &self.items[index].rivals {
                self.blocked[rival] -= 1;
            }
        }
    }

    fn pattern(&self) -> Pattern {
        Pattern::new(self.chosen.iter().map(|&(index, copies)| (self.items[index].class, copies)))
    }

    /// The addition from `candidates` with the highest bound, if that is above `floor`.
    fn best_step(&self, candidates: std::ops::Range<usize>, load: u64, profit: f64, mut floor: f64) -> Option<Step> {
        let (cell, offset) = self.locate(load, profit);
        let mut best = None;
        for index in candidates {
            if self.table[index * self.width + cell] + offset <= floor {
                break;
            }
            if self.blocked[index] == 0 {
                for (copies, load, profit) in self.additions(index, load, profit) {
                    let profit = profit - self.penalty(index, copies);
                    let bound = self.bound(index + 1, load, profit);
                    if bound > floor {
                        floor = bound;
                        best = Some(Step { index, copies, load, profit, bound });
                    }
                }
            }
        }
        best
    }

    /// For each item, the pattern that starts with it and always takes the most promising step.
    pub fn follow_table(&mut self, threshold: f64) -> Vec<Pattern> {
        let count = self.items.len();
        let mut firsts: Vec<Step> =
            (0..count).filter_map(|index| self.best_step(index..index + 1, 0, 0.0, threshold)).collect();
        firsts.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        let (mut patterns, mut uses) = (Vec::new(), vec![0u8; count]);
        for mut step in firsts {
            if self.blocked[step.index] > 0 {
                continue;
            }
            let worth = loop {
                self.choose(step.index, step.copies);
                let worth = step.profit - self.charge.of(step.load);
                let candidates = self.first_fitting(step.index + 1, step.load)..count;
                match self.best_step(candidates, step.load, step.profit, worth.max(threshold)) {
                    Some(next) => step = next,
                    None => break worth,
                }
            };
            if worth > threshold {
                patterns.push(self.pattern());
                for &(index, _) in &self.chosen {
                    uses[index] += 1;
                    self.blocked[index] += u32::from(uses[index] == USES_PER_ROUND);
                }
            }
            while !self.chosen.is_empty() {
                self.undo();
            }
        }
        self.blocked.fill(0);
        patterns
    }

    pub fn search(&mut self, next: usize, load: u64, profit: f64, search: &mut Search) {
        let worth = profit - self.charge.of(load);
        if worth > search.best {
            search.best = worth;
            search.found.push(self.pattern());
        }
        let (cell, offset) = self.locate(load, profit);
        for index in self.first_fitting(next, load)..self.items.len() {
            if self.table[index * self.width + cell] + offset <= search.best {
                return;
            }
            if self.blocked[index] > 0 {
                continue;
            }
            for (copies, load, profit) in self.additions(index, load, profit) {
                if search.steps == 0 {
                    return;
                }
                search.steps -= 1;
                let profit = profit - self.penalty(index, copies);
                if self.bound(index + 1, load, profit) > search.best {
                    self.choose(index, copies);
                    self.search(index + 1, load, profit, search);
                    self.undo();
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Step {
    index: usize,
    copies: u32,
    load: u64,
    profit: f64,
    bound: f64,
}

/// Sets `row[x]` to the better of `without[x]` and `profit + without[x + cells]`.
fn add_copies(row: &mut [f64], without: &[f64], cells: usize, profit: f64) {
    let fitting = row.len().saturating_sub(cells);
    let shifted = without.get(cells..).unwrap_or_default();
    for ((value, &skip), &take) in row.iter_mut().zip(without).zip(shifted) {
        *value = if take + profit > skip { take + profit } else { skip };
    }
    row[fitting..].copy_from_slice(&without[fitting..]);
}
