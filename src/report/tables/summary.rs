//! A line for each algorithm: its counts, and its means.

use super::{Block, Cell, Column, Line, Table, key_titles, mark_best};
use crate::algorithms::Status;
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::{Group, Grouper, sharing};

const COUNTS: [(&str, Measure); 4] = [
    ("solved", Measure::Solved),
    ("proven", Measure::Proven),
    ("timed out", Measure::TimedOut),
    ("over budget", Measure::OverBudget),
];
const MEANS: [(&str, Measure); 5] = [
    ("bins", Measure::Bins),
    ("energy", Measure::Energy),
    ("ratio", Measure::Ratio),
    ("worst", Measure::WorstRatio),
    ("seconds", Measure::Seconds),
];
/// The columns of runs, of the counts and of failures come before the means.
const FIRST_MEAN: usize = COUNTS.len() + 2;

pub fn table(grouper: &Grouper<'_>, name: &str, caption: &str, blocks: &[Dimension]) -> Result<Table, Error> {
    let dimensions = [blocks, &[Dimension::Variant]].concat();
    let groups = grouper.groups(&dimensions)?;
    let block = |groups: &[Group<'_>]| {
        let mut rows: Vec<Line> = groups
            .iter()
            .map(|group| Line { keys: grouper.texts(&dimensions, &group.key), cells: cells(group) })
            .collect();
        // Fewer bins or less energy alone is not better, so only the other means have a best.
        for (column, (_, measure)) in (FIRST_MEAN..).zip(MEANS).skip(2) {
            mark_best(rows.iter_mut().map(|row| &mut row.cells[column]), measure);
        }
        Block { heading: grouper.title(blocks, &groups[0].key), shared_keys: blocks.len(), rows }
    };
    let column = |(title, measure)| Column::of(title, measure);
    let columns = [Column::plain("runs")]
        .into_iter()
        .chain(COUNTS.map(column))
        .chain([Column::plain("failed")])
        .chain(MEANS.map(column));
    Ok(Table {
        name: name.into(),
        caption: caption.into(),
        keys: key_titles(&dimensions),
        columns: columns.collect(),
        blocks: sharing(&groups, blocks.len()).map(block).collect(),
    })
}

fn cells(group: &Group<'_>) -> Vec<Cell> {
    let cell = |(_, measure): (&str, Measure)| Cell::of(measure, measure.over(&group.rows), measure == Measure::Ratio);
    let failed = group
        .rows
        .iter()
        .filter(|row| matches!(row.record.status, Status::Error | Status::OutOfMemory | Status::Infeasible));
    [Cell::count(group.rows.len())]
        .into_iter()
        .chain(COUNTS.map(cell))
        .chain([Cell::count(failed.count())])
        .chain(MEANS.map(cell))
        .collect()
}
