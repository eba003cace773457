//! The master LP, over the patterns found so far. `x[p]` is the number of bins with pattern `p`.
//!
//! ```text
//! minimise  the objective's costs of `bins` and `excess`, within its limits on them        dual
//!           Σ copies(c, p)·x[p] ≥ count(c)      for each class c                            π
//!           bins − Σ weight(p)·x[p] ≥ 0                                                     μ
//!           excess − Σ excess(p)·x[p] ≥ 0                                                   λ
//!           G·bins + excess ≥ Σ min(size, G),  bins ≥ Σ size / capacity      with fluid volume
//!           the search's limits and cuts
//! ```
//!
//! Each item alone is a pattern, and a limit can be broken at a high cost, so it always has a solution.

use super::clp::{Column, Lp, Status, UNBOUNDED};
use super::duals::Duals;
use super::residual::{Basis, WarmStart};
use super::terms::{Setup, Terms, Variable};
use super::{LpObjective, Pattern, Residual};
use crate::model::{Clock, Rules};

/// The columns `bins` and `excess`, and each of them beyond its limit.
const SIDE_COLUMNS: usize = 4;
/// A smaller dual is noise, and a larger one would overflow in sums.
const LEAST_DUAL: f64 = 1e-12;
const LARGEST_DUAL: f64 = 1e30;

pub struct Master<'a> {
    lp: Lp,
    residual: &'a Residual,
    rules: &'a Rules,
    /// The class of each row, largest first, and the row of each class.
    active: Vec<u32>,
    row_of: Vec<usize>,
    objective: LpObjective,
    excess_unit: f64,
    penalty: f64,
    /// Whether no pattern counts among the bins, so that their row says nothing.
    is_weightless: bool,
    /// After the side columns come the exchanges, a column to break each limit, and the patterns.
    exchanges: usize,
    first_limit: usize,
    pub patterns: Vec<Pattern>,
    is_fresh: bool,
    basic_columns: Vec<bool>,
    basic_rows: Vec<bool>,
}

pub struct LpSolution {
    pub amounts: Vec<f64>,
    pub duals: Duals,
    /// The one that is minimised includes the cost of broken limits.
    pub bins: f64,
    pub excess: f64,
}

impl<'a> Master<'a> {
    pub fn new(residual: &'a Residual, rules: &'a Rules, setup: &Setup) -> Self {
        let active = residual.classes.active();
        let mut row_of = vec![usize::MAX; residual.classes.len()];
        active
            .iter()
            .enumerate()
            .for_each(|(row, &class)| row_of[class as usize] = row);
        let Terms {
            bins,
            excess,
            excess_unit,
            penalty,
        } = Terms::of(setup, residual, rules);

        let [bins_row, excess_row, spill_row, room_row] =
            [0, 1, 2, 3].map(|side| active.len() + side);
        let mut row_bounds: Vec<f64> = active
            .iter()
            .map(|&class| residual.classes.counts[class as usize].into())
            .collect();
        row_bounds.extend([0.0, 0.0]);
        let (mut bins_entries, mut excess_entries) =
            (vec![(bins_row, 1.0)], vec![(excess_row, 1.0)]);
        if let Some(volume) = setup.fluid {
            let (spent, green) = (residual.spent, (rules.green as f64).max(1.0));
            row_bounds.push((volume.spill(spent.bins) - spent.excess) as f64 / green);
            row_bounds.push(volume.fewest_bins as f64 - spent.bins as f64);
            bins_entries.extend([(spill_row, 1.0), (room_row, 1.0)]);
            excess_entries.push((spill_row, excess_unit / green));
        }
        let first_limit = row_bounds.len();
        row_bounds.extend(
            residual
                .limits
                .iter()
                .map(|limit| limit.sign() * limit.bins as f64),
        );
        row_bounds.extend(
            residual
                .start
                .cuts
                .iter()
                .map(|cut| -cut.most_groups(&residual.classes)),
        );

        let column = |Variable { cost, upper }, entries| Column {
            cost,
            upper,
            entries,
        };
        let unlimited = |cost, entries| Column {
            cost,
            upper: UNBOUNDED,
            entries,
        };
        let may_exchange =
            setup.exchanges && residual.allows_exchange() && residual.start.cuts.is_empty();
        let exchanges = if may_exchange {
            active.len().saturating_sub(1)
        } else {
            0
        };
        // Among equal bins the items alone meet any budget.
        let may_pass_budget =
            rules.unequal.is_some() && matches!(setup.objective, LpObjective::FewestBins { .. });
        let over_budget = Column {
            cost: penalty,
            upper: if may_pass_budget { UNBOUNDED } else { 0.0 },
            entries: vec![(excess_row, 1.0)],
        };
        let mut lp = Lp::new(&row_bounds);
        let sides = [
            column(bins, bins_entries.clone()),
            column(excess, excess_entries),
            unlimited(penalty, bins_entries),
            over_budget,
        ];
        let exchange_columns =
            (0..exchanges).map(|row| unlimited(0.0, vec![(row, -1.0), (row + 1, 1.0)]));
        let breaches = (0..residual.limits.len())
            .map(|limit| unlimited(penalty, vec![(first_limit + limit, 1.0)]));
        lp.add_columns(sides.into_iter().chain(exchange_columns).chain(breaches));

        let (patterns, basic_columns, basic_rows) = Default::default();
        let mut master = Self {
            lp,
            residual,
            rules,
            active,
            row_of,
            objective: setup.objective,
            excess_unit,
            penalty,
            is_weightless: rules
                .unequal
                .as_ref()
                .is_some_and(|rules| rules.types.iter().all(|it| it.weight == 0)),
            exchanges,
            first_limit,
            patterns,
            is_fresh: true,
            basic_columns,
            basic_rows,
        };
        let (patterns, basic): (Vec<_>, Vec<_>) = residual
            .usable_patterns(setup.most_excess, rules)
            .into_iter()
            .unzip();
        master.add(patterns);
        master.restore_basis(&basic);
        master
    }

    fn first_pattern(&self) -> usize {
        SIDE_COLUMNS + self.exchanges + self.residual.limits.len()
    }

    fn first_cut(&self) -> usize {
        self.first_limit + self.residual.limits.len()
    }

    fn restore_basis(&mut self, pattern_is_basic: &[bool]) {
        let Some(basis) = &self.residual.start.basis else {
            return;
        };
        let (first_pattern, first_cut, active) =
            (self.first_pattern(), self.first_cut(), &self.active);
        let listed = |classes: &[u32], row: usize| classes.binary_search(&active[row]).is_ok();
        self.lp.set_basis(
            |column| match column.checked_sub(SIDE_COLUMNS) {
                None => basis.side_columns[column],
                Some(row) if row < self.exchanges => listed(&basis.exchanging_classes, row),
                _ => column >= first_pattern && pattern_is_basic[column - first_pattern],
            },
            |row| match row.checked_sub(active.len()) {
                None => listed(&basis.slack_classes, row),
                Some(side) if row < first_cut => basis.side_rows.get(side).copied().unwrap_or(true),
                Some(_) => row - first_cut >= basis.tight_cuts,
            },
        );
    }

    pub fn add(&mut self, patterns: Vec<Pattern>) {
        let (bins_row, first_cut, residual) = (self.active.len(), self.first_cut(), self.residual);
        self.lp.add_columns(patterns.iter().map(|pattern| {
            let excess =
                pattern.excess(&residual.classes.sizes, self.rules) as f64 / self.excess_unit;
            let slots = pattern
                .slots()
                .iter()
                .map(|&(class, copies)| (self.row_of[class as usize], copies.into()));
            let ties = [
                (bins_row, -(pattern.weight(self.rules) as f64)),
                (bins_row + 1, -excess),
            ];
            let limits = (self.first_limit..)
                .zip(&residual.limits)
                .map(|(row, limit)| (row, limit.coefficient(pattern)));
            let cuts = (first_cut..)
                .zip(&residual.start.cuts)
                .map(|(row, cut)| (row, -cut.groups_in(pattern)));
            Column {
                cost: 0.0,
                upper: UNBOUNDED,
                entries: slots.chain(ties).chain(limits).chain(cuts).collect(),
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
        self.lp
            .delete_columns(|column| column.checked_sub(first_pattern).is_some_and(is_dropped));
        let patterns = std::mem::take(&mut self.patterns).into_iter().enumerate();
        self.patterns = patterns
            .filter(|&(index, _)| !is_dropped(index))
            .map(|(_, pattern)| pattern)
            .collect();
    }

    /// `None` if time ran out or Clp gave up.
    pub fn solve(&mut self, clock: Clock<'_>) -> Option<LpSolution> {
        let (rows, first_pattern, first_cut) =
            (self.active.len(), self.first_pattern(), self.first_cut());
        // A parent's basis is still dual feasible, and after new columns the last basis is still primal feasible.
        let mut uses_dual = std::mem::take(&mut self.is_fresh);
        let mut has_retried = false;
        // The cap on calls only ends a solve that cycles.
        for _ in 0..100 + rows {
            let solved = self.lp.solve(uses_dual);
            match solved.status {
                Status::Optimal => {}
                Status::Paused if !clock.expired() => continue,
                Status::Failed if !std::mem::replace(&mut has_retried, true) => {
                    self.lp.set_basis(|_| false, |_| true);
                    uses_dual = !uses_dual;
                    continue;
                }
                _ => return None,
            }

            (self.basic_columns, self.basic_rows) = solved.basis();
            let (values, duals) = (solved.values(), solved.duals());
            let price = |row: usize| {
                if duals[row] > LEAST_DUAL {
                    duals[row].min(LARGEST_DUAL)
                } else {
                    0.0
                }
            };
            let mut per_item = vec![0.0; self.residual.classes.len()];
            self.active
                .iter()
                .enumerate()
                .for_each(|(row, &class)| per_item[class as usize] = price(row));
            let duals = Duals {
                per_item,
                per_limit: (self.first_limit..first_cut).map(price).collect(),
                per_cut: (first_cut..duals.len()).map(price).collect(),
                per_bin: if self.is_weightless { 0.0 } else { price(rows) },
                per_tick: price(rows + 1) / self.excess_unit,
            };
            let [bins, excess, bins_beyond, excess_beyond] = [0, 1, 2, 3].map(|side| values[side]);
            let (bins, excess) = (bins + bins_beyond, excess * self.excess_unit);
            let breaches = self.penalty
                * (excess_beyond
                    + values[SIDE_COLUMNS + self.exchanges..first_pattern]
                        .iter()
                        .sum::<f64>());
            let (bins, excess) = match self.objective {
                LpObjective::LeastExcess { .. } => (bins, excess + breaches * self.excess_unit),
                _ => (bins + breaches, excess),
            };
            return Some(LpSolution {
                amounts: values[first_pattern..].to_vec(),
                duals,
                bins,
                excess,
            });
        }
        None
    }

    /// The state of the last solve, which no `add` or `thin_out` may have followed.
    ///
    /// It keeps the cuts that are tight or have one of `cut_prices`, and returns their prices too.
    pub fn into_warm_start(self, cut_prices: &[f64]) -> (WarmStart, Vec<f64>) {
        let (rows, first_pattern, first_cut) =
            (self.active.len(), self.first_pattern(), self.first_cut());
        let classes_where = |flags: &[bool]| {
            let mut classes: Vec<u32> = self
                .active
                .iter()
                .zip(flags)
                .filter(|(_, flag)| **flag)
                .map(|(&class, _)| class)
                .collect();
            classes.sort_unstable();
            classes
        };
        let is_tight = |cut: &usize| !self.basic_rows[first_cut + cut];
        let (tight, slack): (Vec<usize>, Vec<usize>) = (0..cut_prices.len()).partition(is_tight);
        let kept = tight
            .iter()
            .chain(slack.iter().filter(|&&cut| cut_prices[cut] > 0.0));
        let (cuts, prices) = kept
            .map(|&cut| (self.residual.start.cuts[cut].clone(), cut_prices[cut]))
            .unzip();
        let basis = Basis {
            slack_classes: classes_where(&self.basic_rows),
            exchanging_classes: classes_where(
                &self.basic_columns[SIDE_COLUMNS..][..self.exchanges],
            ),
            side_columns: self.basic_columns[..SIDE_COLUMNS].to_vec(),
            side_rows: self.basic_rows[rows..first_cut].to_vec(),
            tight_cuts: tight.len(),
        };
        let basic = self.basic_columns[first_pattern..].iter().copied();
        (
            WarmStart {
                patterns: self.patterns.into_iter().zip(basic).collect(),
                cuts,
                basis: Some(basis),
            },
            prices,
        )
    }
}
