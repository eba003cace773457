//! Branches on a number of bins. They change the LP by one row, and pricing hardly at all.

use std::cmp::Reverse;

use super::{Branch, Decision, INTEGRALITY_TOLERANCE, fractionality};
use crate::exact::cuts::{Counted, Limit};
use crate::exact::{NodeProblem, Relaxation};
use crate::model::Rules;
use crate::patterns::Pattern;

/// A number of items alone that is nearer than this to a whole one would change too little on one
/// side.
const USEFUL_FRACTION: f64 = 0.02;

/// With several types, on the bins of the largest types, and otherwise on the items alone.
pub fn on_count(problem: &NodeProblem, relaxation: &Relaxation, rules: &Rules) -> Option<Branch> {
    if rules.has_equal_bins() {
        let alone = Counted::Alone(problem.original_classes());
        return on_number_of(alone, USEFUL_FRACTION, problem, relaxation);
    }
    sets_of_largest_types(rules).into_iter().find_map(|types| {
        let counted = Counted::Types(types);
        on_number_of(counted, INTEGRALITY_TOLERANCE, problem, relaxation)
    })
}

/// As bits: all types, and then the largest, the two largest, and so on. Where each of these has a
/// whole number of bins, so has each type.
fn sets_of_largest_types(rules: &Rules) -> Vec<u64> {
    let mut by_capacity: Vec<usize> = (0..rules.types.len()).collect();
    by_capacity.sort_by_key(|&bin_type| Reverse(rules.types[bin_type].capacity));
    let mut sets = Vec::new();
    let mut types = 0;
    for bin_type in by_capacity {
        types |= 1 << bin_type;
        sets.push(types);
    }
    sets.rotate_right(1);
    sets
}

fn on_number_of(
    counted: Counted,
    least_fraction: f64,
    problem: &NodeProblem,
    relaxation: &Relaxation,
) -> Option<Branch> {
    let used = relaxation.support.iter();
    let in_pattern = |(pattern, amount): &(Pattern, f64)| {
        amount * f64::from(counted.in_pattern(pattern, problem))
    };
    let bins: f64 = used.map(in_pattern).sum();
    let is_broken = |limit: &Limit| limit.is_broken_by(counted, bins);
    if fractionality(bins) < least_fraction || problem.limits.iter().any(is_broken) {
        return None;
    }
    let mut branch = Limit::around(counted, bins as i64).map(Decision::Limit);
    if bins.fract() >= 0.5 {
        branch.reverse();
    }
    Some(branch)
}
