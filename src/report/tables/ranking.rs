//! The answer that a report opens with: for GBP and for CGBP, the algorithms from best to worst.

use super::{Cell, Column, Role, Table, mark_best};
use crate::experiment::config::{Dimension, Measure};
use crate::report::data::{Dataset, Entry, Group, Pooling, group, sharing};

const SHOWN: [Dimension; 2] = [Dimension::Problem, Dimension::Variant];
const MEASURES: [Measure; 5] = [
    Measure::Gap,
    Measure::WorstGap,
    Measure::Seconds,
    Measure::Failures,
    Measure::TimedOut,
];

pub fn tables(data: &Dataset<'_>) -> Vec<Table> {
    sharing(&group(&data.all(), &data.factors(&SHOWN)), 1)
        .map(|rivals| table(data, rivals))
        .collect()
}

fn table(data: &Dataset<'_>, rivals: &[Group<'_>]) -> Table {
    let [problem, variant] = SHOWN.map(|dimension| data.factor(&dimension));
    let mut ranked: Vec<(Merit, Vec<Cell>)> = Vec::new();
    for Group { entries, .. } in rivals {
        let cell =
            |measure: &Measure| match Cell::of_estimate(measure, measure.over(entries), false) {
                cell if measure.is_count() && cell.text != "0" => cell.out_of(entries.len()),
                cell => cell,
            };
        let line = [Cell::of_level(&variant, entries[0])]
            .into_iter()
            .chain(MEASURES.iter().map(cell));
        ranked.push((Merit::of(entries), line.collect()));
    }
    ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    let mut lines: Vec<Vec<Cell>> = ranked.into_iter().map(|ranked| ranked.1).collect();
    for (measure, column) in MEASURES
        .iter()
        .zip(1..)
        .filter(|(measure, _)| !measure.is_count())
    {
        mark_best(lines.iter_mut().map(|line| &mut line[column]), measure);
    }

    let columns = [Column::of_dimension(&Dimension::Variant, Role::Key)];
    let cells: Vec<&[&Entry<'_>]> = rivals.iter().map(|rival| &rival.entries[..]).collect();
    let (name, pooling) = (
        &problem.level(cells[0][0]).text,
        Pooling::new(data, &cells, &SHOWN),
    );
    let table = Table {
        name: format!("ranking-{name}"),
        heading: format!("{name}: {}", pooling.brief()),
        caption: format!(
            "{name}: the algorithms by their failures, and then by their mean gap to the optimum. {}",
            pooling.sentence("line", true)
        ),
        ..Table::of_lines(
            columns
                .into_iter()
                .chain(MEASURES.iter().map(Column::of_measure))
                .collect(),
            lines,
        )
    };
    table.without_idle_columns(&["failures", "timed_out"])
}

/// Less is better, field by field. A mean that leaves out runs is no match for one that does not.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    share_failed: f64,
    gap: f64,
    seconds: f64,
}

impl Merit {
    fn of(entries: &[&Entry<'_>]) -> Self {
        let value = |measure: Measure| measure.over(entries).value.unwrap_or(f64::INFINITY);
        let finished = entries.iter().filter(|entry| entry.row.is_some()).count();
        Self {
            share_failed: if finished == 0 {
                f64::INFINITY
            } else {
                value(Measure::Failures) / finished as f64
            },
            gap: value(Measure::Gap),
            seconds: value(Measure::Seconds),
        }
    }
}
