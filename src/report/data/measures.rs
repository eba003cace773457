//! Each measure, described once: its value for a run, its statistic, its direction and its words.

use greenpack_core::Status;
use greenpack_harness::internal::{Measure, Row, Statistic, Unit};

use crate::text::{significant, time_parts};

/// How a table writes a value.
#[derive(Clone, Copy, Default)]
pub struct Notation {
    /// Decimals, in place of the measure's own. A time is then in seconds.
    pub digits: Option<usize>,
    pub shows_interval: bool,
}

/// Which of two values is the better.
#[derive(Clone, Copy, PartialEq)]
enum Better {
    Less,
    More,
    Neither,
}

/// How the values of a cell's runs become one.
#[derive(Clone, Copy, PartialEq)]
pub enum Summary {
    /// A mean in stages, which weighs families equally.
    Mean,
    GeometricMean,
    ShiftedGeometricMean,
    Median,
    Deviation,
    Min,
    Max,
    Sum,
    /// The total objective against the total volume bound.
    GapOfTotals,
}

/// What a measure tells about a run.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    /// A run's objective against the optimum, or against a bound in its place.
    Optimum,
    /// A run's answer, other than against the optimum.
    Answer,
    /// What a run took, in which a run that went over its time cannot look better.
    Effort,
}

/// All that the report knows of a measure. There are no defaults, so a new measure must state each
/// part.
struct Description {
    subject: Subject,
    summary: Summary,
    better: Better,
    /// The words for a column or an axis.
    title: &'static str,
    /// The words for a caption.
    phrase: &'static str,
    value: fn(&Row<'_>) -> Option<f64>,
}

#[rustfmt::skip]
fn description(measure: &Measure) -> Description {
    use Better::{Less, More, Neither};
    use Subject::{Answer, Effort, Optimum};
    use Summary::{GapOfTotals, GeometricMean, Max, Mean, Median, ShiftedGeometricMean, Sum};
    let of = |subject, summary, better, title, phrase, value| {
        Description { subject, summary, better, title, phrase, value }
    };
    match measure {
        Measure::Gap => of(Optimum, Mean, Less, "gap (%)",
            "mean gap to the optimum in percent", gap as fn(&Row<'_>) -> Option<f64>),
        Measure::WorstGap => of(Optimum, Max, Less, "worst gap (%)",
            "worst gap to the optimum in percent", gap),
        Measure::Ratio => of(Optimum, Mean, Less, "ratio",
            "mean ratio to the optimum", |row| row.ratio),
        Measure::WorstRatio => of(Optimum, Max, Less, "worst ratio",
            "worst ratio to the optimum", |row| row.ratio),
        Measure::Allowance => of(Optimum, Mean, Less, "allowance used",
            "mean share of the promised slack that was used", allowance_used),
        Measure::VolumeGap => of(Answer, GapOfTotals, Less, "volume gap (%)",
            "excess of the total objective over the total volume bound in percent", volume_gap),
        Measure::Objective => of(Answer, Mean, Less, "objective",
            "mean objective", |row| Some(row.valid_objective()?.to_f64())),
        // Fewer bins, or less energy, is not better by itself.
        Measure::Bins => of(Answer, Mean, Neither, "bins",
            "mean bins", |row| if_solved(row, row.record.bins? as f64)),
        Measure::Energy => of(Answer, Mean, Neither, "energy",
            "mean energy", |row| if_solved(row, row.energy?)),
        Measure::Seconds => of(Effort, Mean, Less, "time",
            "mean time", seconds),
        Measure::MedianSeconds => of(Effort, Median, Less, "median time",
            "median time", seconds),
        Measure::GeometricSeconds => of(Effort, GeometricMean, Less, "geometric mean time",
            "geometric mean time", seconds),
        Measure::ShiftedSeconds => of(Effort, ShiftedGeometricMean, Less, "shifted mean time",
            "shifted geometric mean time", seconds),
        Measure::CpuSeconds => of(Effort, Mean, Less, "CPU time",
            "mean CPU time", |row| if_worked(row, row.record.cpu_seconds?)),
        Measure::Memory => of(Effort, Mean, Less, "memory (MB)",
            "mean peak memory", |row| row.record.peak_megabytes()),
        Measure::Solved => of(Answer, Sum, More, "packed",
            "runs packed", |row| count(row.record.status.is_solved())),
        Measure::Proven => of(Answer, Sum, More, "proven",
            "runs proven", |row| count(row.record.status == Status::Optimal)),
        Measure::AtOptimum => of(Answer, Sum, More, "at optimum",
            "runs at the optimum", |row| count(row.is_at_optimum == Some(true))),
        Measure::Guaranteed => of(Answer, Sum, More, "guaranteed",
            "runs guaranteed", |row| count(row.is_guaranteed())),
        Measure::TimedOut => of(Effort, Sum, Less, "timed out",
            "runs timed out", |row| count(row.record.timed_out)),
        Measure::Late => of(Effort, Sum, Less, "late",
            "runs that answered after the limit", |row| count(row.is_late())),
        Measure::OverBudget => of(Answer, Sum, Less, "over budget",
            "runs over budget", |row| count(row.record.status == Status::OverBudget)),
        Measure::Failures => of(Answer, Sum, Less, "failures",
            "runs with no valid packing", |row| count(row.is_failure())),
        // Its words and its value come from its name.
        Measure::Metric(_) => of(Effort, Mean, Neither, "", "", |_| None),
        Measure::Prefixed(statistic, plain) => {
            let plain = description(plain);
            match statistic {
                Statistic::Median => Description { summary: Median, ..plain },
                Statistic::Min => Description { summary: Summary::Min, ..plain },
                Statistic::Max => Description { summary: Max, ..plain },
                // An algorithm that is always bad varies little.
                Statistic::Deviation => {
                    Description { summary: Summary::Deviation, better: Neither, ..plain }
                }
            }
        }
    }
}

/// A statistic's words for a column, and for a caption.
fn words_of(statistic: Statistic) -> [&'static str; 2] {
    match statistic {
        Statistic::Median => ["median", "median"],
        Statistic::Deviation => ["SD of", "standard deviation of the"],
        Statistic::Min => ["min", "least"],
        Statistic::Max => ["max", "largest"],
    }
}

fn gap(row: &Row<'_>) -> Option<f64> {
    row.ratio.map(percent_above_one)
}

fn allowance_used(row: &Row<'_>) -> Option<f64> {
    let promised = row.promised_ratio.filter(|&promised| promised > 1.0)?;
    Some((row.ratio? - 1.0) / (promised - 1.0))
}

fn volume_gap(row: &Row<'_>) -> Option<f64> {
    let [objective, bound] = row.objective_and_volume_bound()?;
    percent_above(objective, bound)
}

fn seconds(row: &Row<'_>) -> Option<f64> {
    if_worked(row, row.seconds()?)
}

fn count(counts: bool) -> Option<f64> {
    Some(f64::from(u8::from(counts)))
}

fn if_solved(row: &Row<'_>, value: f64) -> Option<f64> {
    row.record.status.is_solved().then_some(value)
}

/// A run's time, if it did any work. A refusal or a crash takes no time, which must not pass for
/// speed.
fn if_worked(row: &Row<'_>, seconds: f64) -> Option<f64> {
    let record = row.record;
    let has_worked = record.bins.is_some() || record.timed_out || row.solver.is_published();
    has_worked.then_some(seconds)
}

fn percent_above_one(ratio: f64) -> f64 {
    100.0 * (ratio - 1.0)
}

/// How far a value is above a base, in percent of it. It is `None` if the base is 0.
pub(super) fn percent_above(value: f64, base: f64) -> Option<f64> {
    (base > 0.0).then(|| 100.0 * (value - base) / base)
}

/// What tables and figures ask of a measure. It all follows from its description and its unit.
pub trait Described {
    fn measure(&self) -> &Measure;

    fn of_row(&self, row: &Row<'_>) -> Option<f64> {
        match self.measure().plain() {
            Measure::Metric(name) => row.record.metrics.get(name).copied(),
            measure => (description(measure).value)(row),
        }
    }

    fn summary(&self) -> Summary {
        description(self.measure()).summary
    }

    /// Whether the measure is some mean in stages, which weighs families equally.
    fn is_mean(&self) -> bool {
        matches!(
            self.summary(),
            Summary::Mean | Summary::GeometricMean | Summary::ShiftedGeometricMean
        )
    }

    /// Whether the measure tells where its runs typically lie, which a paired test compares.
    fn is_central(&self) -> bool {
        !matches!(
            self.summary(),
            Summary::Deviation | Summary::Min | Summary::Max
        )
    }

    /// Whether the measure divides by the optimum, or by a bound in its place.
    fn is_relative(&self) -> bool {
        description(self.measure()).subject == Subject::Optimum
    }

    /// Whether the measure rises with the objective on each problem, so that no packing is worst.
    fn follows_objective(&self) -> bool {
        let plain = self.measure().plain();
        matches!(
            plain,
            Measure::Gap | Measure::Ratio | Measure::VolumeGap | Measure::Objective
        )
    }

    /// Whether a run that took longer than it was allowed can look better in this measure.
    fn judges_answers(&self) -> bool {
        description(self.measure()).subject != Subject::Effort
    }

    /// For a gap or a ratio, its value for an optimal packing.
    fn at_optimum(&self) -> Option<f64> {
        let is_gap_or_ratio = self.is_relative()
            && *self.measure().plain() != Measure::Allowance
            && self.summary() != Summary::Deviation;
        is_gap_or_ratio.then(|| self.at_ratio(1.0))
    }

    /// For a gap or a ratio, its value at this ratio.
    fn at_ratio(&self, ratio: f64) -> f64 {
        if self.is_relative() && self.measure().unit() == Unit::Percent {
            percent_above_one(ratio)
        } else {
            ratio
        }
    }

    /// 1 if less is better, and −1 if more is.
    fn cost_sign(&self) -> Option<f64> {
        match description(self.measure()).better {
            Better::Less => Some(1.0),
            Better::More => Some(-1.0),
            Better::Neither => None,
        }
    }

    /// The measure's words for a column or an axis.
    fn title(&self) -> String {
        match self.measure() {
            Measure::Metric(name) => name.clone(),
            Measure::Prefixed(statistic, plain) => {
                format!("{} {}", words_of(*statistic)[0], plain.title())
            }
            measure => description(measure).title.into(),
        }
    }

    /// The measure's words for a caption.
    fn phrase(&self) -> String {
        match self.measure() {
            Measure::Metric(name) => format!("mean {name}"),
            Measure::Prefixed(statistic, plain) => {
                let subject = match **plain {
                    Measure::VolumeGap => "excess over the volume bound in percent".into(),
                    _ => plain.phrase().replacen("mean ", "", 1),
                };
                format!("{} {subject}", words_of(*statistic)[1])
            }
            measure => description(measure).phrase.into(),
        }
    }

    /// A value, with half the width of its interval to the same decimal place.
    fn format(&self, value: f64, interval: Option<f64>, digits: Option<usize>) -> String {
        let measure = self.measure();
        let (number, unit, unit_length) = match digits {
            _ if !measure.is_time() => (number(measure, value, digits), String::new(), 1.0),
            Some(digits) => (format!("{value:.digits$}"), " s".into(), 1.0),
            None => {
                let (number, unit, seconds) = time_parts(value);
                (number, format!(" {unit}"), seconds)
            }
        };
        let places = number
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        match interval.map(|interval| interval / unit_length) {
            Some(interval) if number.contains('e') => format!("{number} ± {interval:.1e}{unit}"),
            Some(interval) => format!("{number} ± {interval:.places$}{unit}"),
            None => number + &unit,
        }
    }
}

impl Described for Measure {
    fn measure(&self) -> &Measure {
        self
    }
}

fn number(measure: &Measure, value: f64, digits: Option<usize>) -> String {
    let measure = measure.plain();
    match (measure.unit(), digits) {
        (Unit::Runs, _) => value.to_string(),
        (_, Some(digits)) => format!("{value:.digits$}"),
        // A gap that is not zero must not look it.
        (Unit::Percent, _) if value > 0.0 && value < 0.005 => significant(value, 1),
        _ if *measure == Measure::Allowance => format!("{value:.3}"),
        _ if value >= 1e9 || matches!(measure, Measure::Metric(_)) => significant(value, 3),
        (Unit::Ratio, _) => format!("{value:.4}"),
        (Unit::Megabytes, _) => significant(value, 3),
        (Unit::Percent | Unit::Number | Unit::Seconds, _) => format!("{value:.2}"),
    }
}
