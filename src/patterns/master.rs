//! The master LP over the bin types found so far.
//!
//! Each class has a row. Two more rows tie the variables `bins` and `excess` to the bin types, and
//! two cover poured volume. Cuts come last. An aim sets only the costs and limits of those two variables.

use super::clp::{Column, Lp, Outcome, UNBOUNDED};
use super::cuts::Cut;
use super::pricing::Prices;
use super::{Pattern, Residual};
use crate::bounds::Volume;
use crate::model::{Clock, Goal, Rules, Ticks};

/// What the LP minimises. Limits are for the whole packing, fixed bins included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Aim {
    /// Bins, plus this price for each tick of excess.
    Cost(f64),
    FewestBins {
        budget: Ticks,
    },
    LeastExcess {
        bins: usize,
    },
}

impl Aim {
    pub fn of(goal: &Goal) -> Self {
        match goal {
            Goal::Cost(price) => Self::Cost(price.to_f64()),
            Goal::Budget(budget) => Self::FewestBins { budget: *budget },
        }
    }
}

/// The columns and basis of an earlier solve.
#[derive(Debug, Clone, Default)]
pub struct WarmStart {
    /// Each with whether it was basic.
    pub patterns: Vec<(Pattern, bool)>,
    /// The cuts that were tight, and then any new ones.
    pub cuts: Vec<Cut>,
    basis: Option<Basis>,
}

#[derive(Debug, Clone)]
struct Basis {
    /// Classes whose row was basic, and classes whose exchange column was.
    slack_classes: Vec<u32>,
    exchanging_classes: Vec<u32>,
    side_columns: Vec<bool>,
    /// For the rows after the classes, up to the last tight cut.
    side_rows: Vec<bool>,
}

/// The columns `bins`, `excess`, and bins beyond the limit.
const SIDE_COLUMNS: usize = 3;
/// A bin beyond the limit costs as much as this many green levels of excess.
const OVERFLOW_PENALTY: f64 = 1000.0;

pub struct Master<'a> {
    lp: Lp,
    residual: &'a Residual,
    rules: &'a Rules,
    /// The class of each row, largest first, and the row of each class.
    active: Vec<u32>,
    row_of: Vec<usize>,
    /// The ticks in one unit of the `excess` variable, chosen to suit Clp's tolerances.
    excess_unit: f64,
    exchanges: usize,
    first_cut: usize,
    pub patterns: Vec<Pattern>,
    is_fresh: bool,
    basic_columns: Vec<bool>,
    basic_rows: Vec<bool>,
}

pub struct Solution {
    pub amounts: Vec<f64>,
    pub prices: Prices,
    pub bins: f64,
    pub excess: f64,
}

impl<'a> Master<'a> {
    /// With `exchange`, an item may take the slot of the next larger class at no cost. That keeps
    /// prices in the order of sizes, and column generation needs far fewer rounds.
    pub fn new(residual: &'a Residual, rules: &'a Rules, aim: Aim, poured: Option<Volume>, exchange: bool) -> Self {
        let active = residual.classes.active();
        let mut row_of = vec![usize::MAX; residual.classes.len()];
        for (row, &class) in active.iter().enumerate() {
            row_of[class as usize] = row;
        }
        let spent = residual.spent;
        let green = (rules.green as f64).max(1.0);
        let excess_unit = match aim {
            Aim::Cost(price) => (1.0 / price).clamp(green * 1e-6, green),
            Aim::FewestBins { budget } => ((budget - spent.excess) as f64).clamp(green * 1e-6, green).max(1.0),
            Aim::LeastExcess { .. } => (green / 100.0).max(1.0),
        };
        let [bins_row, excess_row, spill_row, room_row] = [0, 1, 2, 3].map(|side| active.len() + side);
        let mut bounds: Vec<f64> = active.iter().map(|&class| residual.classes.counts[class as usize].into()).collect();
        bounds.extend([0.0, 0.0]);
        let (mut bins_entries, mut excess_entries) = (vec![(bins_row, 1.0)], vec![(excess_row, 1.0)]);
        if let Some(volume) = poured {
            bounds.push((volume.spill(spent.bins) - spent.excess) as f64 / green);
            bounds.push(volume.fewest_bins as f64 - spent.bins as f64);
            bins_entries.extend([(spill_row, 1.0), (room_row, 1.0)]);
            excess_entries.push((spill_row, excess_unit / green));
        }
        let first_cut = bounds.len();
        bounds.extend(residual.start.cuts.iter().map(|cut| -cut.most_groups(&residual.classes)));
        let (bins, excess, overflow) = match aim {
            Aim::Cost(price) => ((1.0, UNBOUNDED), ((price * excess_unit).min(1.0), UNBOUNDED), (0.0, 0.0)),
            Aim::FewestBins { budget } => {
                let limit = (budget - spent.excess).max(0) as f64 / excess_unit;
                ((1.0, UNBOUNDED), (0.0, if limit > 1e15 { UNBOUNDED } else { limit }), (0.0, 0.0))
            }
            Aim::LeastExcess { bins } => {
                let limit = bins.saturating_sub(spent.bins) as f64;
                ((0.0, limit), (1.0, UNBOUNDED), (OVERFLOW_PENALTY * green / excess_unit, UNBOUNDED))
            }
        };
        let column = |(cost, upper), entries| Column { cost, upper, entries };
        let mut lp = Lp::new(&bounds);
        lp.add_columns([
            column(bins, bins_entries.clone()),
            column(excess, excess_entries),
            column(overflow, bins_entries),
        ]);
        let exchanges = if exchange && residual.allows_exchange() && residual.start.cuts.is_empty() {
            active.len().saturating_sub(1)
        } else {
            0
        };
        lp.add_columns((0..exchanges).map(|row| column((0.0, UNBOUNDED), vec![(row, -1.0), (row + 1, 1.0)])));

        let (patterns, basic_columns, basic_rows) = Default::default();
        let mut master = Self {
            lp,
            residual,
            rules,
            active,
            row_of,
            excess_unit,
            exchanges,
            first_cut,
            patterns,
            is_fresh: true,
            basic_columns,
            basic_rows,
        };
        let (patterns, basic): (Vec<_>, Vec<_>) = residual.usable_patterns().into_iter().unzip();
        master.add(patterns);
        master.restore_basis(&basic);
        master
    }

    fn first_pattern(&self) -> usize {
        SIDE_COLUMNS + self.exchanges
    }

    fn restore_basis(&mut self, pattern_is_basic: &[bool]) {
        let Some(basis) = &self.residual.start.basis else { return };
        let (first_pattern, active) = (self.first_pattern(), &self.active);
        let listed = |classes: &[u32], row: usize| classes.binary_search(&active[row]).is_ok();
        self.lp.set_basis(
            |column| match column {
                ..SIDE_COLUMNS => basis.side_columns[column],
                _ if column < first_pattern => listed(&basis.exchanging_classes, column - SIDE_COLUMNS),
                _ => pattern_is_basic[column - first_pattern],
            },
            |row| match row.checked_sub(active.len()) {
                None => listed(&basis.slack_classes, row),
                Some(side) => basis.side_rows.get(side).copied().unwrap_or(true),
            },
        );
    }

    pub fn add(&mut self, patterns: Vec<Pattern>) {
        let rows = self.active.len();
        self.lp.add_columns(patterns.iter().map(|pattern| {
            let excess = pattern.excess(&self.residual.classes.sizes, self.rules) as f64 / self.excess_unit;
            let slots = pattern.slots().iter().map(|&(class, copies)| (self.row_of[class as usize], copies.into()));
            let cuts =
                (self.first_cut..).zip(&self.residual.start.cuts).map(|(row, cut)| (row, -cut.groups_in(pattern)));
            Column {
                cost: 0.0,
                upper: UNBOUNDED,
                entries: slots.chain([(rows, -1.0), (rows + 1, -excess)]).chain(cuts).collect(),
            }
        }));
        self.patterns.extend(patterns);
    }

    /// Drops the least valuable columns once there are many. `worth` has an entry for each pattern.
    pub fn thin_out(&mut self, worth: &[f64]) {
        let (rows, first_pattern) = (self.active.len(), self.first_pattern());
        let kept = 2 * rows + 50;
        if worth.len() < rows + 2 * kept {
            return;
        }
        // The first patterns hold one item each, and keep the LP feasible.
        let mut ranked = worth[rows..].to_vec();
        let least = *ranked.select_nth_unstable_by(kept, |a, b| b.total_cmp(a)).1;
        let basic = &self.basic_columns[first_pattern..];
        let is_dropped = |index: usize| index >= rows && worth[index] < least && !basic[index];
        self.lp.delete_columns(|column| column.checked_sub(first_pattern).is_some_and(is_dropped));
        let patterns = std::mem::take(&mut self.patterns).into_iter().enumerate();
        self.patterns = patterns.filter(|&(index, _)| !is_dropped(index)).map(|(_, pattern)| pattern).collect();
    }

    /// `None` if time ran out or Clp gave up.
    pub fn solve(&mut self, clock: Clock<'_>) -> Option<Solution> {
        let (rows, first_pattern) = (self.active.len(), self.first_pattern());
        let mut dual = std::mem::take(&mut self.is_fresh);
        let mut retried = false;
        // The cap on calls only ends a solve that cycles.
        for _ in 0..100 + rows {
            let solved = self.lp.solve(dual);
            match solved.outcome {
                Outcome::Optimal => {}
                Outcome::Paused if !clock.expired() => continue,
                Outcome::Failed if !std::mem::replace(&mut retried, true) => {
                    self.lp.set_basis(|_| false, |_| true);
                    dual = !dual;
                    continue;
                }
                _ => return None,
            }
            (self.basic_columns, self.basic_rows) = solved.basis();
            let (values, duals) = (solved.values(), solved.duals());
            let price = |row: usize| if duals[row] > 1e-12 { duals[row].min(1e30) } else { 0.0 };
            let mut per_item = vec![0.0; self.residual.classes.len()];
            for (row, &class) in self.active.iter().enumerate() {
                per_item[class as usize] = price(row);
            }
            return Some(Solution {
                amounts: values[first_pattern..].to_vec(),
                prices: Prices {
                    per_item,
                    per_cut: (self.first_cut..duals.len()).map(price).collect(),
                    per_bin: price(rows),
                    per_tick: price(rows + 1) / self.excess_unit,
                },
                bins: values[0] + values[2],
                excess: values[1] * self.excess_unit,
            });
        }
        None
    }

    /// The state of the last solve, which no `add` or `thin_out` may have followed.
    pub fn into_warm_start(self) -> WarmStart {
        let (rows, first_pattern) = (self.active.len(), self.first_pattern());
        let classes_where = |flags: &[bool]| {
            let mut classes: Vec<u32> =
                self.active.iter().zip(flags).filter(|(_, flag)| **flag).map(|(&class, _)| class).collect();
            classes.sort_unstable();
            classes
        };
        let cuts = self.residual.start.cuts.iter().zip(&self.basic_rows[self.first_cut..]);
        let cuts: Vec<Cut> = cuts.filter(|(_, is_slack)| !**is_slack).map(|(cut, _)| cut.clone()).collect();
        let basis = Basis {
            slack_classes: classes_where(&self.basic_rows),
            exchanging_classes: classes_where(&self.basic_columns[SIDE_COLUMNS..first_pattern]),
            side_columns: self.basic_columns[..SIDE_COLUMNS].to_vec(),
            side_rows: self.basic_rows[rows..self.first_cut]
                .iter()
                .copied()
                .chain(cuts.iter().map(|_| false))
                .collect(),
        };
        let basic = self.basic_columns[first_pattern..].iter().copied();
        WarmStart { patterns: self.patterns.into_iter().zip(basic).collect(), cuts, basis: Some(basis) }
    }
}
