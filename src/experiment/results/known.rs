//! The reference that the ratios of one problem divide by.

use super::row::Row;
use crate::experiment::Case;
use crate::model::Number;

/// What all runs on one case show together.
pub(super) struct Known {
    /// The objective and bins of the best valid packing.
    pub best: Option<(Number, usize)>,
    /// The best bound, leaving out external solvers', which nothing here can verify.
    pub bound: Option<Number>,
    pub is_optimum: bool,
}

impl Known {
    pub fn of(case: &Case, rows: &[Row<'_>]) -> Self {
        let best = rows
            .iter()
            .filter_map(|row| row.valid_objective().zip(row.record.bins))
            .min_by(|a, b| a.0.cmp(b.0).then(b.1.cmp(&a.1)));
        let bounds = rows
            .iter()
            .filter(|row| row.solver.external.is_none())
            .filter_map(|row| row.lower_bound.as_ref());
        let bound = bounds.chain(&case.volume_bound).max();
        let is_optimum = case.is_planted || best.is_some_and(|best| Some(best.0) == bound);
        // A bound above a packing raises an alarm, and no ratio may rest on it.
        let bound = bound
            .filter(|&bound| best.is_none_or(|best| bound <= best.0))
            .cloned();
        Self {
            best: best.map(|(objective, bins)| (objective.clone(), bins)),
            bound,
            is_optimum,
        }
    }

    pub fn rate(&self, row: &mut Row<'_>) {
        let Some(bound) = &self.bound else { return };
        let over_bound = |value: &Number| {
            if value == bound {
                Some(1.0)
            } else {
                (!bound.is_zero()).then(|| (value / bound).to_f64())
            }
        };
        (row.reference, row.reference_is_optimum) = (Some(bound.to_f64()), self.is_optimum);
        row.ratio = row.valid_objective().and_then(over_bound);
        row.promised_ratio = self
            .best
            .as_ref()
            .and_then(|(_, bins)| over_bound(&row.promise(bound, &Number::whole(*bins))?));
    }
}
