//! From the LP's fractional bins to whole ones.

use super::{Aim, Generation, Pattern, Relaxation, Residual};
use crate::model::{Rules, Ticks};

impl Relaxation {
    /// Packs the whole part of each bin type, and returns the number of bins.
    pub fn fix_whole_parts(&self, residual: &mut Residual, budget: Ticks, rules: &Rules) -> u32 {
        self.support.iter().map(|(pattern, amount)| residual.fix(pattern, whole_part(*amount), budget, rules)).sum()
    }

    /// The bin types with a fractional part, the nearest to a whole bin first.
    pub fn fractional_parts(&self) -> Vec<(&Pattern, f64)> {
        let parts = self.support.iter().map(|(pattern, amount)| (pattern, amount - f64::from(whole_part(*amount))));
        let mut parts: Vec<_> = parts.filter(|part| part.1 > 1e-6).collect();
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        parts
    }
}

fn whole_part(amount: f64) -> u32 {
    (amount + 1e-6) as u32
}

/// Packs the whole parts of the LP's solution, or else rounds up a few bin types, and solves again
/// for the rest. It never passes the budget. Items are left over only if time runs out.
pub fn round_by_diving(generation: &mut Generation<'_>, residual: &mut Residual, rules: &Rules) {
    let budget = rules.goal.budget();
    while !residual.is_done() {
        let Some(relaxation) = generation.relax(residual, Aim::of(&rules.goal), |_| false) else { return };
        if relaxation.fix_whole_parts(residual, budget, rules) > 0 {
            continue;
        }
        let mut wanted = 1 + relaxation.bins as u32 / 8;
        let before = residual.spent.bins;
        for (pattern, _) in relaxation.fractional_parts() {
            if wanted > 0 && residual.can_fill(pattern) {
                wanted -= residual.fix(pattern, 1, budget, rules);
            }
        }
        if residual.spent.bins == before {
            // No bin type of the solution is within the budget, but an item alone always is.
            let largest = Pattern::of_items(residual.classes.active().into_iter().take(1));
            residual.fix(&largest, 1, budget, rules);
        }
    }
}
