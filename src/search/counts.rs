//! Branches on a number of bins. They change the LP by one row, and pricing hardly at all.

use super::branching::{Branch, WHOLE};
use crate::model::Rules;
use crate::patterns::{Counted, Decision, Limit, Relaxation, Residual};

/// A number of items alone that is nearer than this to a whole one would change too little on one side.
const USEFUL_FRACTION: f64 = 0.02;

/// Among unequal bins, on the bins of the largest types, and otherwise on the items alone.
pub fn on_count(residual: &Residual, relaxation: &Relaxation, rules: &Rules) -> Option<Branch> {
    let Some(rules) = &rules.unequal else {
        return on_number_of(
            Counted::Alone(residual.original_classes()),
            USEFUL_FRACTION,
            residual,
            relaxation,
        );
    };
    let mut by_capacity: Vec<usize> = (0..rules.types.len()).collect();
    by_capacity.sort_by_key(|&it| std::cmp::Reverse(rules.types[it].capacity));
    // Where every such sum is whole, so is each type's own count. The sum of all comes first.
    let mut sums: Vec<u64> = by_capacity
        .iter()
        .scan(0, |types, it| {
            Some(std::mem::replace(types, *types | 1 << it) | 1 << it)
        })
        .collect();
    sums.rotate_right(1);
    sums.into_iter()
        .find_map(|types| on_number_of(Counted::Types(types), WHOLE, residual, relaxation))
}

fn on_number_of(
    counted: Counted,
    least_fraction: f64,
    residual: &Residual,
    relaxation: &Relaxation,
) -> Option<Branch> {
    let bins: f64 = relaxation
        .support
        .iter()
        .filter(|used| counted.includes(&used.0))
        .map(|used| used.1)
        .sum();
    // The LP may break a limit at a cost, and the same branch again would not stop it.
    let is_broken =
        |limit: &Limit| limit.counted == counted && limit.sign() * (bins - limit.bins as f64) < 0.0;
    if (bins - bins.round()).abs() < least_fraction || residual.limits.iter().any(is_broken) {
        return None;
    }
    let [fewer, more] = [false, true].map(|is_lower| {
        Decision::Limit(Limit {
            counted,
            is_lower,
            bins: bins as i64 + i64::from(is_lower),
        })
    });
    Some(if bins.fract() < 0.5 {
        [fewer, more]
    } else {
        [more, fewer]
    })
}
