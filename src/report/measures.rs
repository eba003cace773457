//! A measure over a group of rows, with what its reader must be told about it.

use super::statistics::{half_interval, mean};
use crate::algorithms::Status;
use crate::experiment::Row;
use crate::experiment::config::Measure;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub value: Option<f64>,
    /// Half the width of the 95% interval over instances.
    pub interval: Option<f64>,
    /// Whether some runs have no valid packing.
    pub is_partial: bool,
    /// Whether some ratios divide by a bound.
    pub uses_bound: bool,
}

impl Measure {
    pub fn is_count(self) -> bool {
        matches!(self, Self::Solved | Self::Proven | Self::Guaranteed | Self::TimedOut | Self::OverBudget)
    }

    pub fn is_ratio(self) -> bool {
        matches!(self, Self::Ratio | Self::WorstRatio | Self::Allowance)
    }

    pub fn higher_is_better(self) -> bool {
        matches!(self, Self::Solved | Self::Proven | Self::Guaranteed)
    }

    pub fn of_row(self, row: &Row<'_>) -> Option<f64> {
        let (record, solved) = (row.record, row.record.status.is_solved());
        let count = |counts: bool| Some(f64::from(u8::from(counts)));
        match self {
            Self::Ratio | Self::WorstRatio => row.ratio,
            Self::Allowance => row
                .ratio
                .zip(row.promised_ratio.filter(|&promised| promised > 1.0))
                .map(|(ratio, promised)| (ratio - 1.0) / (promised - 1.0)),
            Self::Objective => row.valid_objective().map(|objective| objective.to_f64()),
            Self::Bins => record.bins.filter(|_| solved).map(|bins| bins as f64),
            Self::Energy => row.energy.filter(|_| solved),
            // A refusal or a crash takes no time, which must not pass for speed.
            Self::Seconds => Some(record.seconds).filter(|_| record.bins.is_some() || record.timed_out),
            Self::CpuSeconds => record.cpu_seconds.filter(|_| record.bins.is_some() || record.timed_out),
            Self::Memory => record.peak_megabytes(),
            Self::Solved => count(solved),
            Self::Proven => count(record.status == Status::Optimal),
            Self::Guaranteed => count(row.is_guaranteed()),
            Self::TimedOut => count(record.timed_out),
            Self::OverBudget => count(record.status == Status::OverBudget),
        }
    }

    /// `rows` are in the order of the plan.
    pub fn over(self, rows: &[&Row<'_>]) -> Estimate {
        let values = rows.iter().filter_map(|row| self.of_row(row));
        if self.is_count() {
            return Estimate { value: Some(values.fold(0.0, |sum, value| sum + value)), ..Estimate::default() };
        }
        let (value, interval) = if self == Self::WorstRatio {
            (values.reduce(f64::max), None)
        } else {
            let means = per_instance(rows, |row| self.of_row(row));
            (mean(&means), half_interval(&means))
        };
        let is_partial = rows.iter().any(|row| !row.record.status.is_solved());
        let uses_bound = self.is_ratio() && value.is_some() && rows.iter().any(|row| row.divides_by_bound());
        Estimate { value, interval, is_partial, uses_bound }
    }
}

/// The mean for each instance. Runs on one instance are not independent, so they count once.
pub fn per_instance(rows: &[&Row<'_>], value: impl Fn(&Row<'_>) -> Option<f64>) -> Vec<f64> {
    let of_instance = |rows: &[&Row<'_>]| mean(&rows.iter().filter_map(|row| value(row)).collect::<Vec<_>>());
    rows.chunk_by(|a, b| a.case.instance == b.case.instance).filter_map(of_instance).collect()
}
