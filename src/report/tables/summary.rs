//! A line for each algorithm: its means, and its counts.

use super::{Block, Cell, Column, Role, Table, mark_best};
use crate::experiment::config::{Dimension, Measure};
use crate::frame::Status;
use crate::report::data::{Dataset, Entry, Group, Pooling, group, sharing, title};

const MEANS: [Measure; 5] = [
    Measure::Ratio,
    Measure::WorstRatio,
    Measure::Seconds,
    Measure::Bins,
    Measure::Energy,
];
const COUNTS: [Measure; 4] = [
    Measure::Solved,
    Measure::Proven,
    Measure::TimedOut,
    Measure::OverBudget,
];

pub fn table(data: &Dataset<'_>, name: &str, subject: &str, blocks: &[Dimension]) -> Table {
    let dimensions = [blocks, &[Dimension::Variant]].concat();
    let factors = data.factors(&dimensions);
    let groups = group(&data.all(), &factors);
    let block = |rivals: &[Group<'_>]| {
        let line = |group: &Group<'_>| {
            factors
                .iter()
                .map(|factor| Cell::of_level(factor, group.entries[0]))
                .chain(cells(&group.entries))
                .collect()
        };
        let mut lines: Vec<Vec<Cell>> = rivals.iter().map(line).collect();
        for (measure, column) in MEANS.iter().zip(factors.len()..) {
            mark_best(lines.iter_mut().map(|line| &mut line[column]), measure);
        }
        Block {
            heading: title(&factors[..blocks.len()], rivals[0].entries[0]),
            lines,
        }
    };

    let mut columns: Vec<Column> = blocks
        .iter()
        .map(|block| Column::of_dimension(block, Role::BlockKey))
        .collect();
    columns.push(Column::of_dimension(&Dimension::Variant, Role::Key));
    columns.extend(MEANS.iter().map(|measure| match measure {
        Measure::WorstRatio => Column::new("worst", Role::Estimate),
        _ => Column::of_measure(measure),
    }));
    columns.push(Column::plain("runs"));
    let is_all_solved = data
        .all()
        .iter()
        .filter_map(|entry| entry.row)
        .all(|row| row.record.status.is_solved());
    let is_redundant = |measure: &Measure| *measure == Measure::Solved && is_all_solved;
    columns.extend(COUNTS.iter().map(|count| Column {
        is_hidden: is_redundant(count),
        ..Column::of_measure(count)
    }));
    columns.push(Column::plain("failed"));

    let cells: Vec<&[&Entry<'_>]> = groups.iter().map(|group| &group.entries[..]).collect();
    let table = Table {
        name: name.into(),
        caption: format!(
            "{subject} {}",
            Pooling::new(data, &cells, &dimensions).sentence("line", true)
        ),
        columns,
        blocks: sharing(&groups, blocks.len()).map(block).collect(),
        ..Table::default()
    };
    table.without_idle_columns(&["proven", "timed_out", "over_budget", "failed"])
}

fn cells(entries: &[&Entry<'_>]) -> Vec<Cell> {
    let cell = |measure: &Measure| {
        Cell::of_estimate(measure, measure.over(entries), *measure == Measure::Ratio)
    };
    let statuses = || {
        entries
            .iter()
            .filter_map(|entry| Some(entry.row?.record.status))
    };
    let failed = statuses().filter(|status| {
        matches!(
            status,
            Status::Error | Status::OutOfMemory | Status::Infeasible
        )
    });
    let [runs, failed] = [statuses().count(), failed.count()].map(Cell::count);
    MEANS
        .iter()
        .map(cell)
        .chain([runs])
        .chain(COUNTS.iter().map(cell))
        .chain([failed])
        .collect()
}
