//! A line for each algorithm: its means, and its counts.

use greenpack_core::{Error, Status};
use greenpack_harness::internal::{DEFAULT_SHIFT, Dimension, Measure};

use super::cell::mark_best;
use super::{Block, Cell, Role, Table, TableColumn};
use crate::data::{
    Dataset, Entry, Estimate, Notation, Pooling, cells_of, estimates, group, sharing, title,
};

/// The summary's measures: the means first, and then the counts.
const MEASURES: [Measure; 10] = [
    Measure::Ratio,
    Measure::WorstRatio,
    Measure::Seconds,
    Measure::Bins,
    Measure::Energy,
    Measure::Solved,
    Measure::Proven,
    Measure::TimedOut,
    Measure::OverBudget,
    Measure::Late,
];
const MEANS: usize = 5;

pub fn table(
    data: &Dataset<'_>,
    name: &str,
    subject: &str,
    blocks: &[Dimension],
) -> Result<Table, Error> {
    let dimensions = [blocks, &[Dimension::Variant]].concat();
    let factors = data.factors(&dimensions);
    let groups = group(&data.all(), &factors)?;
    let cells = cells_of(&groups);
    let mut estimates = estimates(&cells, &MEASURES, DEFAULT_SHIFT)?.into_iter();

    let mut table = Table {
        name: name.into(),
        caption: format!(
            "{subject} {}",
            Pooling::new(data, &cells, &dimensions).sentence("line", true)
        ),
        columns: columns(data, blocks),
        ..Table::default()
    };
    for rivals in sharing(&groups, blocks.len()) {
        let mut lines: Vec<Vec<Cell>> = Vec::new();
        for (rival, estimates) in rivals.iter().zip(&mut estimates) {
            let keys = factors
                .iter()
                .map(|factor| Cell::of_level(factor, rival.entries[0]));
            lines.push(keys.chain(values(&rival.entries, estimates)).collect());
        }
        for (measure, column) in MEASURES[..MEANS].iter().zip(factors.len()..) {
            mark_best(lines.iter_mut().map(|line| &mut line[column]), measure);
        }
        let heading = title(&factors[..blocks.len()], rivals[0].entries[0]);
        table.blocks.push(Block { heading, lines });
    }
    Ok(table.without_idle_columns(&["proven", "timed_out", "over_budget", "failed", "late"]))
}

/// Puts the numbers of runs and of failures among the measures. Programs rely on this order of the
/// columns.
fn arranged<T>(mut of_measures: Vec<T>, runs: T, failed: T) -> Vec<T> {
    of_measures.insert(MEASURES.len() - 1, failed);
    of_measures.insert(MEANS, runs);
    of_measures
}

fn columns(data: &Dataset<'_>, blocks: &[Dimension]) -> Vec<TableColumn> {
    let is_all_solved = data
        .all()
        .iter()
        .filter_map(|entry| entry.row)
        .all(|row| row.record.status.is_solved());
    let of_measure = |measure: &Measure| match measure {
        Measure::WorstRatio => TableColumn::new("worst", Role::Estimate),
        Measure::Solved => TableColumn {
            is_hidden: is_all_solved,
            ..TableColumn::of_measure(measure)
        },
        _ => TableColumn::of_measure(measure),
    };
    let mut columns = Vec::from_iter(
        blocks
            .iter()
            .map(|block| TableColumn::of_dimension(block, Role::BlockKey)),
    );
    columns.push(TableColumn::of_dimension(&Dimension::Variant, Role::Key));
    columns.extend(arranged(
        MEASURES.iter().map(of_measure).collect(),
        TableColumn::plain("runs"),
        TableColumn::plain("failed"),
    ));
    columns
}

fn values(entries: &[&Entry<'_>], estimates: Vec<Estimate>) -> Vec<Cell> {
    let cell = |(measure, estimate): (&Measure, Estimate)| {
        let notation = Notation {
            shows_interval: *measure == Measure::Ratio,
            digits: None,
        };
        Cell::of_estimate(measure, estimate, notation)
    };
    let rows = || entries.iter().filter_map(|entry| entry.row);
    let failed = rows().filter(|row| {
        let is_stopped_or_over = matches!(row.record.status, Status::Timeout | Status::OverBudget);
        row.is_failure() && !is_stopped_or_over
    });
    let cells = MEASURES.iter().zip(estimates).map(cell).collect();
    arranged(
        cells,
        Cell::count(rows().count()),
        Cell::count(failed.count()),
    )
}
