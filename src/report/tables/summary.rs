//! A line for each algorithm: its means, and its counts.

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
    ("ratio", Measure::Ratio),
    ("worst", Measure::WorstRatio),
    ("seconds", Measure::Seconds),
    ("bins", Measure::Bins),
    ("energy", Measure::Energy),
];

pub fn table(grouper: &Grouper<'_>, name: &str, caption: &str, blocks: &[Dimension]) -> Result<Table, Error> {
    let dimensions = [blocks, &[Dimension::Variant]].concat();
    let groups = grouper.groups(&dimensions)?;
    let block = |groups: &[Group<'_>]| {
        let mut rows: Vec<Line> = groups
            .iter()
            .map(|group| Line { keys: grouper.texts(&dimensions, &group.key), cells: cells(group) })
            .collect();
        // Fewer bins or less energy alone is not better, so only the other means have a best.
        for (column, (_, measure)) in MEANS.into_iter().enumerate().take(3) {
            mark_best(rows.iter_mut().map(|row| &mut row.cells[column]), measure);
        }
        Block { heading: grouper.title(blocks, &groups[0].key), shared_keys: blocks.len(), rows }
    };
    let column = |(title, measure)| Column::of(title, measure);
    let columns = MEANS
        .map(column)
        .into_iter()
        .chain([Column::plain("runs")])
        .chain(COUNTS.map(column))
        .chain([Column::plain("failed")]);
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
    MEANS
        .map(cell)
        .into_iter()
        .chain([Cell::count(group.rows.len())])
        .chain(COUNTS.map(cell))
        .chain([Cell::count(failed.count())])
        .collect()
}
