//! Builds patterns item by item, largest first, with the true sizes, conflicts and cuts.
//!
//! The table prunes the search, so one that runs to its end has seen every pattern above its threshold.

use super::problem::{Item, Knapsack, Membership, Prices};
use super::table::Table;
use crate::patterns::Pattern;

/// What a search looks for, and what it has found.
pub struct Hunt {
    /// Only patterns that are worth more count.
    pub threshold: f64,
    /// Whether each find raises the threshold, so that the last is the best.
    pub wants_best: bool,
    /// The search is cut short when these run out, or when it has `most_finds`.
    pub steps: usize,
    pub most_finds: usize,
    pub found: Vec<Pattern>,
}

impl Hunt {
    pub fn for_best(threshold: f64, steps: usize) -> Self {
        Self {
            threshold,
            wants_best: true,
            steps,
            most_finds: usize::MAX,
            found: Vec::new(),
        }
    }

    pub fn is_cut_short(&self) -> bool {
        self.steps == 0 || self.found.len() >= self.most_finds
    }
}

/// A partly filled bin.
#[derive(Clone, Copy, Default)]
struct Filling {
    load: u64,
    profit: f64,
    items: u32,
}

/// Copies of one item on top of a filling.
#[derive(Clone, Copy)]
struct Step {
    index: usize,
    copies: u32,
    after: Filling,
    bound: f64,
}

pub struct Descent<'a> {
    knapsack: &'a Knapsack,
    table: &'a Table<'a>,
    prices: &'a Prices<'a>,
    /// The slots of the pattern being built, and for each item how many reasons rule it out.
    chosen: Vec<(usize, u32)>,
    pub blocked: Vec<u32>,
    /// The weight of those slots in each cut.
    in_cut: Vec<u32>,
}

impl<'a> Descent<'a> {
    pub fn new(knapsack: &'a Knapsack, table: &'a Table<'a>, prices: &'a Prices<'a>) -> Self {
        let (blocked, in_cut) = (
            vec![0; knapsack.items.len()],
            vec![0; prices.duals.per_cut.len()],
        );
        Self {
            knapsack,
            table,
            prices,
            chosen: Vec::new(),
            blocked,
            in_cut,
        }
    }

    /// No pattern whose largest item is this one is worth more.
    pub fn bound(&self, anchor: usize) -> f64 {
        self.counts(anchor, Filling::default())
            .map(|copies| self.step(anchor, copies, Filling::default()).bound)
            .fold(f64::MIN, f64::max)
    }

    /// Searches the patterns whose largest item is this one.
    pub fn search(&mut self, anchor: usize, hunt: &mut Hunt) {
        self.try_item(anchor, Filling::default(), hunt);
    }

    /// The pattern that starts with this item, and always takes the most promising step.
    pub fn follow_table(&mut self, anchor: usize, threshold: f64) -> Option<Pattern> {
        let mut step = self.best_step(anchor, Filling::default(), threshold)?;
        loop {
            self.choose(step);
            let at = step.after;
            let (bounds, mut best) = (self.table.at(at.load, at.profit), None::<Step>);
            let own_worth = if self.is_wanted(at) {
                self.worth(at)
            } else {
                f64::MIN
            };
            for index in self.fitting(step.index + 1, at) {
                let to_beat = best.map_or(own_worth.max(threshold), |best| best.bound);
                if bounds.with_items_from(index) <= to_beat {
                    break;
                }
                best = self.best_step(index, at, to_beat).or(best);
            }
            let Some(next) = best else { break };
            step = next;
        }

        let found = self.if_worth_more(step.after, threshold);
        while !self.chosen.is_empty() {
            self.undo();
        }
        found.map(|found| found.0)
    }

    fn try_item(&mut self, index: usize, at: Filling, hunt: &mut Hunt) {
        for copies in self.counts(index, at) {
            if hunt.is_cut_short() {
                return;
            }
            hunt.steps -= 1;
            let step = self.step(index, copies, at);
            if step.bound > hunt.threshold {
                self.choose(step);
                self.extend(step, hunt);
                self.undo();
            }
        }
    }

    fn extend(&mut self, Step { index, after, .. }: Step, hunt: &mut Hunt) {
        if let Some((pattern, worth)) = self.if_worth_more(after, hunt.threshold) {
            hunt.found.push(pattern);
            if hunt.wants_best {
                hunt.threshold = worth;
            }
        }
        let bounds = self.table.at(after.load, after.profit);
        for next in self.fitting(index + 1, after) {
            if bounds.with_items_from(next) <= hunt.threshold || hunt.is_cut_short() {
                return;
            }
            self.try_item(next, after, hunt);
        }
    }

    fn is_wanted(&self, at: Filling) -> bool {
        at.items > 1 || self.knapsack.prices_items_alone
    }

    fn worth(&self, at: Filling) -> f64 {
        at.profit - self.knapsack.bin.charge(at.load)
    }

    /// The chosen slots with their worth by the definition, which a shrunken item may lower.
    fn if_worth_more(&self, at: Filling, threshold: f64) -> Option<(Pattern, f64)> {
        if !self.is_wanted(at) || self.worth(at) <= threshold {
            return None;
        }
        let pattern = Pattern::new(
            self.chosen
                .iter()
                .map(|&(index, copies)| (self.knapsack.items[index].class, copies)),
        )
        .in_type(self.knapsack.bin_type);
        self.prices
            .worth(&pattern)
            .filter(|&worth| worth > threshold)
            .map(|worth| (pattern, worth))
    }

    fn fitting(&self, next: usize, at: Filling) -> std::ops::Range<usize> {
        let (items, room) = (&self.knapsack.items, self.knapsack.bin.limit - at.load);
        next + items[next..].partition_point(|item| item.size > room)..items.len()
    }

    /// The numbers of copies that may go on top, most first. One is known to fit.
    fn counts(&self, index: usize, at: Filling) -> impl Iterator<Item = u32> + use<> {
        let Item { size, copies, .. } = self.knapsack.items[index];
        let most = match copies {
            _ if self.blocked[index] > 0 => 0,
            1 => 1,
            _ => ((self.knapsack.bin.limit - at.load) / size).min(copies.into()) as u32,
        };
        (1..most + 1).rev()
    }

    fn step(&self, index: usize, copies: u32, at: Filling) -> Step {
        let item = &self.knapsack.items[index];
        let charge = |member: &Membership| {
            let new_groups = (self.in_cut[member.cut] % member.divisor + member.weight * copies)
                / member.divisor;
            member.price * f64::from(new_groups)
        };
        let profit =
            at.profit + item.profit * f64::from(copies) - item.cuts.iter().map(charge).sum::<f64>();
        let after = Filling {
            load: at.load + item.size * u64::from(copies),
            profit,
            items: at.items + copies,
        };
        Step {
            index,
            copies,
            after,
            bound: self.table.at(after.load, profit).with_items_from(index + 1),
        }
    }

    fn best_step(&self, index: usize, at: Filling, to_beat: f64) -> Option<Step> {
        let steps = self
            .counts(index, at)
            .map(|copies| self.step(index, copies, at));
        steps
            .filter(|step| step.bound > to_beat)
            .min_by(|a, b| b.bound.total_cmp(&a.bound))
    }

    fn choose(&mut self, Step { index, copies, .. }: Step) {
        let item = &self.knapsack.items[index];
        item.cuts
            .iter()
            .for_each(|member| self.in_cut[member.cut] += member.weight * copies);
        item.rivals
            .iter()
            .for_each(|&rival| self.blocked[rival] += 1);
        self.chosen.push((index, copies));
    }

    fn undo(&mut self) {
        let Some((index, copies)) = self.chosen.pop() else {
            return;
        };
        let item = &self.knapsack.items[index];
        item.cuts
            .iter()
            .for_each(|member| self.in_cut[member.cut] -= member.weight * copies);
        item.rivals
            .iter()
            .for_each(|&rival| self.blocked[rival] -= 1);
    }
}
