//! What each measure is for one run, and how it is written.

use crate::experiment::Row;
use crate::experiment::config::Measure;
use crate::frame::Status;
use crate::report::text::{significant, time_parts};

impl Measure {
    /// Whether it divides by the optimum, or by a bound in its place.
    pub fn is_relative(&self) -> bool {
        self.at_optimum().is_some() || *self == Self::Allowance
    }

    /// For a gap or a ratio, its value for an optimal packing.
    pub fn at_optimum(&self) -> Option<f64> {
        match self {
            Self::Gap | Self::WorstGap => Some(0.0),
            Self::Ratio | Self::WorstRatio => Some(1.0),
            _ => None,
        }
    }

    /// For a gap or a ratio, its value at this ratio.
    pub fn at_ratio(&self, ratio: f64) -> f64 {
        if matches!(self, Self::Gap | Self::WorstGap) {
            100.0 * (ratio - 1.0)
        } else {
            ratio
        }
    }

    pub fn is_worst(&self) -> bool {
        matches!(self, Self::WorstGap | Self::WorstRatio)
    }

    /// 1 if less is better, and −1 if more is. Fewer bins or less energy alone is neither.
    pub fn cost_sign(&self) -> Option<f64> {
        match self {
            Self::Solved | Self::Proven | Self::Guaranteed => Some(-1.0),
            Self::Bins | Self::Energy | Self::Metric(_) => None,
            _ => Some(1.0),
        }
    }

    pub fn of_row(&self, row: &Row<'_>) -> Option<f64> {
        let (record, solved) = (row.record, row.record.status.is_solved());
        let count = |counts: bool| Some(f64::from(u8::from(counts)));
        // A refusal or a crash takes no time, which must not pass for speed.
        let has_worked = record.bins.is_some() || record.timed_out;
        match self {
            Self::Gap | Self::WorstGap | Self::Ratio | Self::WorstRatio => {
                row.ratio.map(|ratio| self.at_ratio(ratio))
            }
            Self::Allowance => row
                .ratio
                .zip(row.promised_ratio.filter(|&promised| promised > 1.0))
                .map(|(ratio, promised)| (ratio - 1.0) / (promised - 1.0)),
            Self::Objective => row.valid_objective().map(|objective| objective.to_f64()),
            Self::Bins => record.bins.filter(|_| solved).map(|bins| bins as f64),
            Self::Energy => row.energy.filter(|_| solved),
            Self::Seconds | Self::GeometricSeconds => Some(record.seconds).filter(|_| has_worked),
            Self::CpuSeconds => record.cpu_seconds.filter(|_| has_worked),
            Self::Memory => record.peak_megabytes(),
            Self::Metric(name) => record.metrics.get(name).copied(),
            Self::Solved => count(solved),
            Self::Proven => count(record.status == Status::Optimal),
            Self::Guaranteed => count(row.is_guaranteed()),
            Self::TimedOut => count(record.timed_out),
            Self::OverBudget => count(record.status == Status::OverBudget),
            Self::Failures => count(!solved && record.status != Status::Infeasible),
        }
    }

    /// For a column or an axis.
    pub fn title(&self) -> String {
        match self {
            Self::Gap => "gap (%)".into(),
            Self::WorstGap => "worst gap (%)".into(),
            Self::Seconds => "time".into(),
            Self::GeometricSeconds => "geometric mean time".into(),
            Self::CpuSeconds => "CPU time".into(),
            Self::Memory => "memory (MB)".into(),
            Self::Metric(name) => name.clone(),
            other => other.name().replace('_', " "),
        }
    }

    /// For a caption.
    pub fn phrase(&self) -> String {
        match self {
            Self::Gap => "mean gap to the optimum in percent".into(),
            Self::WorstGap => "worst gap to the optimum in percent".into(),
            Self::Ratio => "mean ratio to the optimum".into(),
            Self::WorstRatio => "worst ratio to the optimum".into(),
            Self::Allowance => "mean share of the promised slack that was used".into(),
            Self::Memory => "mean peak memory".into(),
            Self::GeometricSeconds => self.title(),
            Self::Failures => "runs with no valid packing".into(),
            _ if self.is_count() => format!("runs {}", self.title()),
            _ => format!("mean {}", self.title()),
        }
    }

    /// A value, with half the width of its interval to the same decimal place.
    pub fn format(&self, value: f64, interval: Option<f64>) -> String {
        let (mut scale, mut unit) = (1.0, String::new());
        let text = match self {
            _ if self.is_count() => format!("{value}"),
            _ if self.is_time() => {
                let (number, name, seconds) = time_parts(value);
                (scale, unit) = (seconds, format!(" {name}"));
                number
            }
            // A gap that is not zero must not look it.
            Self::Gap | Self::WorstGap if value > 0.0 && value < 0.005 => significant(value, 1),
            Self::Ratio | Self::WorstRatio if value < 1e9 => format!("{value:.4}"),
            Self::Allowance => format!("{value:.3}"),
            Self::Gap | Self::WorstGap | Self::Objective | Self::Bins | Self::Energy
                if value < 1e9 =>
            {
                format!("{value:.2}")
            }
            _ => significant(value, 3),
        };
        let places = text.split_once('.').map_or(0, |parts| parts.1.len());
        match interval.map(|interval| interval / scale) {
            Some(interval) if text.contains('e') => format!("{text} ± {interval:.1e}{unit}"),
            Some(interval) => format!("{text} ± {interval:.places$}{unit}"),
            None => text + &unit,
        }
    }
}
