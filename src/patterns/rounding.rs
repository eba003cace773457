//! From the LP's fractional bins to whole ones.

use super::{Generation, LpObjective, Pattern, Relaxation, Request, Residual};
use crate::model::{Rules, Ticks};

/// An amount this near to a whole number is one.
const WHOLE: f64 = 1e-6;

impl Relaxation {
    pub fn price_of_a_bin(&self, rules: &Rules) -> f64 {
        self.duals.price_of_a_bin(rules).max(self.bound.per_bin)
    }

    /// The number of bins, whatever their weight.
    pub fn count(&self) -> f64 {
        self.support.iter().map(|used| used.1).sum()
    }

    /// Packs the whole part of each pattern, and returns the number of bins.
    pub fn fix_whole_parts(&self, residual: &mut Residual, budget: Ticks, rules: &Rules) -> u32 {
        self.support
            .iter()
            .map(|(pattern, amount)| residual.fix(pattern, whole_part(*amount), budget, rules))
            .sum()
    }

    /// The patterns with a fractional part, the nearest to a whole bin first.
    pub fn fractional_parts(&self) -> Vec<(&Pattern, f64)> {
        let parts = self
            .support
            .iter()
            .map(|(pattern, amount)| (pattern, amount - f64::from(whole_part(*amount))));
        let mut parts: Vec<_> = parts.filter(|part| part.1 > WHOLE).collect();
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        parts
    }
}

impl Residual {
    /// Packs one bin of each of these patterns that can still be filled, up to `bins` in all.
    /// Returns how many it packed.
    pub fn round_up<'a>(
        &mut self,
        patterns: impl IntoIterator<Item = &'a Pattern>,
        bins: usize,
        budget: Ticks,
        rules: &Rules,
    ) -> usize {
        patterns
            .into_iter()
            .filter(|pattern| self.can_fill(pattern) && self.fix(pattern, 1, budget, rules) > 0)
            .take(bins)
            .count()
    }
}

fn whole_part(amount: f64) -> u32 {
    (amount + WHOLE) as u32
}

/// Packs the whole parts of the LP's solution, or else rounds up a few patterns, and solves again
/// for the rest. It never passes the budget. Items are left over only if time, or some type of bin, runs out.
///
/// Returns the LP's first solution, which is that for all the items.
pub fn round_by_diving(
    generation: &mut Generation<'_>,
    residual: &mut Residual,
    rules: &Rules,
) -> Option<Relaxation> {
    let mut first = None;
    while !residual.is_done() {
        let Some(relaxation) =
            generation.relax(residual, Request::of(LpObjective::of(rules)), |_| false)
        else {
            break;
        };
        let goes_on = fix_some_bins(&relaxation, residual, rules, generation.clock.expired());
        first.get_or_insert(relaxation);
        if !goes_on {
            break;
        }
    }
    first
}

/// Returns whether the dive can go on.
fn fix_some_bins(
    relaxation: &Relaxation,
    residual: &mut Residual,
    rules: &Rules,
    is_out_of_time: bool,
) -> bool {
    let budget = rules.objective.budget();
    let fractional = relaxation.fractional_parts().into_iter().map(|part| part.0);
    let whole = relaxation.fix_whole_parts(residual, budget, rules);
    if is_out_of_time {
        residual.round_up(fractional, usize::MAX, budget, rules);
        return false;
    }
    let a_few = 1 + relaxation.count() as usize / 8;
    if whole > 0 || residual.round_up(fractional, a_few, budget, rules) > 0 {
        return true;
    }
    // No pattern of the solution is within the budget, but among equal bins an item alone always is.
    let largest = residual.alone(residual.classes.active()[0], rules);
    residual.fix(&largest, 1, budget, rules) > 0
}
