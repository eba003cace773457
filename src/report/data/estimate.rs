//! A measure over each cell of runs.
//!
//! A mean has four stages: the repeats of one problem, the problems of one draw, the draws of one
//! family, and the families. So no family outweighs another by having more instances. Every other
//! statistic takes all runs of the cell alike.

use greenpack_core::{Error, Status};
use greenpack_harness::internal::{DEFAULT_SHIFT, Measure, Row};

use super::measures::Summary;
use super::values::Statistic;
use super::{Caveat, Caveats, Cells, Described, Entry, Unit, Values, interval};
use crate::statistics::deviation;

/// Shorter times are beyond the clock's resolution, and have no logarithm.
const SHORTEST_TIME: f64 = 1e-9;

#[derive(Debug, Clone, Default)]
pub struct Estimate {
    pub value: Option<f64>,
    /// The ends of the 95% interval.
    pub interval: Option<[f64; 2]>,
    pub caveats: Caveats,
    /// Why no run has a valid packing, if none has.
    pub lack: Option<&'static str>,
}

impl Estimate {
    pub fn of(value: Option<f64>) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }

    /// Half the interval's width, or its longer side if it is not symmetric.
    pub fn half_interval(&self) -> Option<f64> {
        Some(self.interval?[1] - self.value?)
    }

    fn mapped(self, function: impl Fn(f64) -> f64) -> Self {
        Self {
            value: self.value.map(&function),
            interval: self.interval.map(|ends| ends.map(&function)),
            ..self
        }
    }
}

/// For each cell, an estimate of one measure.
pub fn estimates_of(measure: &Measure, cells: &Cells<'_>) -> Result<Vec<Estimate>, Error> {
    Ok(estimates(cells, std::slice::from_ref(measure), DEFAULT_SHIFT)?.concat())
}

/// For each cell, an estimate of each measure. `shift` is that of the shifted mean time.
pub fn estimates(
    cells: &Cells<'_>,
    measures: &[Measure],
    shift: f64,
) -> Result<Vec<Vec<Estimate>>, Error> {
    let mut columns = Vec::new();
    for measure in measures {
        let value = |row: &Row<'_>| measure.of_row(row);
        let totals = |statistic: Statistic| {
            let totals = Values::of_runs(cells, &[value]).totals(statistic)?.concat();
            let of_no_runs = measure.is_count().then_some(0.0);
            let estimate = |total: Option<f64>| Estimate::of(total.or(of_no_runs));
            Ok::<_, Error>(totals.into_iter().map(estimate).collect())
        };
        columns.push(match measure.summary() {
            Summary::Mean => pooled_means(cells, &[value])?.concat(),
            Summary::GeometricMean => geometric_means(cells, value, 0.0)?,
            Summary::ShiftedGeometricMean => geometric_means(cells, value, shift)?,
            Summary::Median => totals(Statistic::Median)?,
            Summary::Deviation => deviations(cells, value),
            Summary::Min => totals(Statistic::Min)?,
            Summary::Max => totals(Statistic::Max)?,
            Summary::Sum => totals(Statistic::Sum)?,
            Summary::GapOfTotals => volume_gaps(cells)?,
        });
    }

    let mut by_cell = Vec::new();
    for (cell, entries) in cells.iter().enumerate() {
        let caveats = Caveats::of(entries);
        let lack = lack(entries);
        let explained = |(measure, column): (&Measure, &Vec<Estimate>)| {
            let mut caveats = caveats.concerning(measure);
            if column[cell].value.is_none() {
                caveats.retain(|caveat| {
                    matches!(
                        caveat,
                        Caveat::Partial | Caveat::Unfinished | Caveat::Published
                    )
                });
            }
            Estimate {
                caveats,
                lack,
                ..column[cell]
            }
        };
        by_cell.push(measures.iter().zip(&columns).map(explained).collect());
    }
    Ok(by_cell)
}

/// For each of `values`, the mean of each cell with its interval.
pub fn pooled_means(
    cells: &Cells<'_>,
    values: &[impl Fn(&Row<'_>) -> Option<f64>],
) -> Result<Vec<Vec<Estimate>>, Error> {
    let draws = Values::of_runs(cells, values)
        .mean_by(Unit::Problem)?
        .mean_by(Unit::Draw)?;
    let means = draws
        .clone()
        .mean_by(Unit::Family)?
        .totals(Statistic::Mean)?;

    let estimate = |(mean, draws): (Option<f64>, _)| {
        let interval = mean
            .zip(interval::half_width(draws))
            .map(|(mean, half)| [mean - half, mean + half]);
        Estimate {
            interval,
            ..Estimate::of(mean)
        }
    };
    let of_column = |(column, means): (usize, Vec<_>)| {
        means
            .into_iter()
            .zip(draws.by_cell(column))
            .map(estimate)
            .collect()
    };
    Ok(means.into_iter().enumerate().map(of_column).collect())
}

fn deviations(cells: &Cells<'_>, value: impl Fn(&Row<'_>) -> Option<f64>) -> Vec<Estimate> {
    let of_cell = |entries: &&[&Entry<'_>]| {
        let values = Vec::from_iter(entries.iter().filter_map(|entry| value(entry.row?)));
        Estimate::of(deviation(&values))
    };
    cells.iter().map(of_cell).collect()
}

/// For each cell, exp(mean of ln(time + shift)) − shift.
fn geometric_means(
    cells: &Cells<'_>,
    seconds: impl Fn(&Row<'_>) -> Option<f64>,
    shift: f64,
) -> Result<Vec<Estimate>, Error> {
    let logarithm = |row: &Row<'_>| Some((seconds(row)? + shift).max(SHORTEST_TIME).ln());
    let means = pooled_means(cells, &[logarithm])?.concat();
    Ok(means
        .into_iter()
        .map(|mean| mean.mapped(|logarithm| (logarithm.exp() - shift).max(0.0)))
        .collect())
}

/// For each cell, 100·(Σ objective / Σ volume bound − 1), over the runs that have a valid packing.
fn volume_gaps(cells: &Cells<'_>) -> Result<Vec<Estimate>, Error> {
    let parts =
        [0, 1].map(|part| move |row: &Row<'_>| Some(row.objective_and_volume_bound()?[part]));
    let sums = Values::of_runs(cells, &parts).totals(Statistic::Sum)?;
    let gap = |(objective, bound): (Option<f64>, Option<f64>)| {
        super::measures::percent_above(objective?, bound?)
    };
    Ok(sums[0]
        .iter()
        .copied()
        .zip(sums[1].iter().copied())
        .map(gap)
        .map(Estimate::of)
        .collect())
}

fn lack(entries: &[&Entry<'_>]) -> Option<&'static str> {
    let mut reason = None;
    for row in entries.iter().filter_map(|entry| entry.row) {
        let own = match row.record.status {
            Status::Optimal | Status::Feasible => return None,
            _ if row.is_infeasible => "infeasible",
            _ if row.solver.is_published() => "no packing",
            Status::OverBudget => "over budget",
            Status::Infeasible => "infeasible",
            Status::Timeout => "timed out",
            Status::OutOfMemory => "out of memory",
            _ => "failed",
        };
        let is_mixed = reason.is_some_and(|earlier| earlier != own);
        reason = Some(if is_mixed { "no packing" } else { own });
    }
    reason
}
