//! Columns of values in a polars frame, which is reduced stage by stage: from a row for each run,
//! to a row for each problem, and so on up to a row for each cell.

use greenpack_core::Error;
use greenpack_harness::internal::Row;
use polars::prelude::*;
use polars::series::IsSorted;

use super::grouping::rows_of_groups;
use super::{Cells, Entry};
use crate::polars_error::of_polars;

/// A value, with the first of the runs that it comes from.
pub type Valued<'a> = (&'a Entry<'a>, f64);

/// What a row stands for within its cell.
#[derive(Clone, Copy)]
pub enum Unit {
    Problem,
    Draw,
    Family,
    Cell,
}

impl Unit {
    fn of(self, entry: &Entry<'_>) -> u32 {
        match self {
            Self::Problem => entry.case as u32,
            Self::Draw => entry.origin.draw,
            Self::Family => entry.origin.family,
            Self::Cell => 0,
        }
    }
}

/// How the rows of a group become one value. Each statistic leaves out the rows that have no value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Statistic {
    Mean,
    Median,
    Min,
    Max,
    Sum,
}

#[derive(Clone)]
pub struct Values<'a> {
    cells: usize,
    /// For each row, its cell and its first run.
    heads: Vec<(usize, &'a Entry<'a>)>,
    columns: Vec<Float64Chunked>,
}

impl<'a> Values<'a> {
    /// A row for each run, and a column for each of `values`.
    pub fn of_runs(cells: &Cells<'a>, values: &[impl Fn(&Row<'_>) -> Option<f64>]) -> Self {
        let mut heads = Vec::new();
        for (cell, entries) in cells.iter().enumerate() {
            heads.extend(entries.iter().map(|&entry| (cell, entry)));
        }
        let columns = values
            .iter()
            .map(|value| heads.iter().map(|(_, entry)| value(entry.row?)).collect());
        Self {
            cells: cells.len(),
            columns: columns.collect(),
            heads,
        }
    }

    pub fn mean_by(self, unit: Unit) -> Result<Self, Error> {
        self.reduced(unit, Statistic::Mean)
    }

    /// A row for each unit of each cell.
    #[expect(
        deprecated,
        reason = "polars prefers its lazy engine, which adds 75 MB to the command"
    )]
    pub(super) fn reduced(self, unit: Unit, statistic: Statistic) -> Result<Self, Error> {
        let key =
            |&(cell, entry): &(usize, &Entry<'_>)| (cell as u64) << 32 | u64::from(unit.of(entry));
        let keys: Vec<u64> = self.heads.iter().map(key).collect();
        let has_one_row_each = keys.is_sorted_by(|a, b| a < b);
        if has_one_row_each || self.columns.is_empty() {
            return Ok(self);
        }
        // Polars groups sorted keys three times as fast, if it is told.
        let order = if keys.is_sorted() {
            IsSorted::Ascending
        } else {
            IsSorted::Not
        };
        let keys = UInt64Chunked::from_vec("unit".into(), keys).with_sorted_flag(order);

        let columns = self.columns.iter().enumerate();
        let columns = columns.map(|(index, column)| {
            column
                .clone()
                .with_name(index.to_string().into())
                .into_column()
        });
        let frame = DataFrame::new_infer_height(columns.collect()).map_err(of_polars)?;
        let grouped = frame
            .group_by_with_series(vec![keys.into_column()], false, true)
            .map_err(of_polars)?;
        let reduced = match statistic {
            Statistic::Mean => grouped.mean(),
            Statistic::Median => grouped.median(),
            Statistic::Min => grouped.min(),
            Statistic::Max => grouped.max(),
            Statistic::Sum => grouped.sum(),
        };
        let reduced = reduced.map_err(of_polars)?;

        let groups = rows_of_groups(&grouped);
        let mut columns = Vec::new();
        for (before, after) in self.columns.iter().zip(&reduced.columns()[1..]) {
            let after = after.f64().map_err(of_polars)?;
            columns.push(match statistic {
                Statistic::Mean => exact_for_equal_values(after, before, &groups),
                _ => after.clone(),
            });
        }
        let heads = groups.iter().map(|rows| self.heads[rows[0]]).collect();
        Ok(Self {
            cells: self.cells,
            heads,
            columns,
        })
    }

    /// The values of each cell in one column.
    pub fn by_cell(&self, column: usize) -> Vec<Vec<Valued<'a>>> {
        let mut cells = vec![Vec::new(); self.cells];
        for (&(cell, entry), value) in self.heads.iter().zip(self.columns[column].iter()) {
            cells[cell].extend(value.map(|value| (entry, value)));
        }
        cells
    }

    /// The one value of each cell, in each column.
    pub(super) fn totals(self, statistic: Statistic) -> Result<Vec<Vec<Option<f64>>>, Error> {
        let totals = self.reduced(Unit::Cell, statistic)?;
        let of_column = |column| {
            totals
                .by_cell(column)
                .iter()
                .map(|values| Some(values.first()?.1))
                .collect()
        };
        Ok((0..totals.columns.len()).map(of_column).collect())
    }
}

/// Replaces the mean of equal values by that value. In floats, three times 0.1 over three is not
/// 0.1, which would break a tie between equal algorithms.
fn exact_for_equal_values(
    means: &Float64Chunked,
    values: &Float64Chunked,
    groups: &[Vec<usize>],
) -> Float64Chunked {
    let values: Vec<Option<f64>> = values.iter().collect();
    let exact = |(mean, rows): (Option<f64>, &Vec<usize>)| {
        let mut own = rows.iter().filter_map(|&row| values[row]);
        let first = own.next()?;
        if own.all(|value| value == first) {
            Some(first)
        } else {
            mean
        }
    };
    means.iter().zip(groups).map(exact).collect()
}
