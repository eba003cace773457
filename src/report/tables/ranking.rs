//! The answer that a report opens with: for GBP and for CGBP, the algorithms from best to worst.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use greenpack_core::Error;
use greenpack_harness::internal::{DEFAULT_SHIFT, Dimension, Measure};

use super::cell::mark_best;
use super::pairs::{NAME, NAME_BY_PROBLEM, Turn};
use super::{Cell, Design, Role, Table, TableColumn};
use crate::data::{
    Caveat, Dataset, Entry, Estimate, Group, Notation, Pooling, cells_of, estimates, group, sharing,
};
use crate::text::plural;

const SHOWN: [Dimension; 2] = [Dimension::Problem, Dimension::Variant];
const MEASURES: [Measure; 6] = [
    Measure::Gap,
    Measure::WorstGap,
    Measure::Seconds,
    Measure::Failures,
    Measure::TimedOut,
    Measure::Late,
];

pub fn tables(data: &Dataset<'_>, turns: &[Turn]) -> Result<Vec<Table>, Error> {
    let groups = group(&data.all(), &data.factors(&SHOWN))?;
    sharing(&groups, 1)
        .map(|rivals| table(data, rivals, turns))
        .collect()
}

fn table(data: &Dataset<'_>, rivals: &[Group<'_>], turns: &[Turn]) -> Result<Table, Error> {
    let [problem, variant] = SHOWN.map(|dimension| data.factor(&dimension));
    let cells = cells_of(rivals);
    let mut ranked: Vec<(Merit, Vec<Cell>, &Entry<'_>)> = Vec::new();
    for (entries, estimates) in cells
        .iter()
        .zip(estimates(&cells, &MEASURES, DEFAULT_SHIFT)?)
    {
        let merit = Merit::of(entries, &estimates);
        let mut line = vec![Cell::of_level(&variant, entries[0])];
        for (measure, estimate) in MEASURES.iter().zip(estimates) {
            let counts_some = measure.is_count() && estimate.value != Some(0.0);
            let cell = Cell::of_estimate(measure, estimate, Notation::default());
            line.push(if counts_some {
                cell.out_of(entries.len())
            } else {
                cell
            });
        }
        ranked.push((merit, line, entries[0]));
    }
    ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
    let mut design = Design::new(&[Dimension::Variant], &[], cells.concat().into_iter());
    ranked.iter().for_each(|(.., entry)| design.add_line(entry));
    MEASURES
        .iter()
        .for_each(|measure| design.add_column(cells[0][0], measure));
    let mut lines: Vec<Vec<Cell>> = ranked.into_iter().map(|(_, line, _)| line).collect();
    for (measure, column) in MEASURES
        .iter()
        .zip(1..)
        .filter(|(measure, _)| !measure.is_count())
    {
        mark_best(lines.iter_mut().map(|line| &mut line[column]), measure);
    }

    let mut columns = vec![TableColumn::of_dimension(&Dimension::Variant, Role::Key)];
    columns.extend(MEASURES.iter().map(TableColumn::of_measure));
    let kind = &problem.level(cells[0][0]).text;
    let subject = if data.plan.is_classic() {
        "Classic bin packing"
    } else {
        kind
    };
    let pooling = Pooling::new(data, &cells, &SHOWN);
    let table = Table {
        name: format!("ranking-{kind}"),
        heading: format!("{subject}: {}", pooling.brief()),
        caption: format!(
            "{subject}: the algorithms by their failures, and then by their mean gap to the \
             optimum. {}",
            pooling.sentence("line", true)
        ),
        notes: Vec::from_iter(note_on_turns(kind, turns)),
        design,
        ..Table::of_lines(columns, lines)
    };
    Ok(table.without_idle_columns(&["failures", "timed_out", "late"]))
}

/// A ranking pools every setting, so it must say where that hides opposite results.
fn note_on_turns(problem: &str, turns: &[Turn]) -> Option<String> {
    let mut turns = Vec::from_iter(turns.iter().filter(|turn| turn.problem == problem));
    turns.sort_by_key(|turn| !turn.is_of_users);
    let (first, others) = turns.split_first()?;
    let [a, b] = &first.algorithms;
    let mut note = format!(
        "For {problem}, the order of {a} and {b} turns with {}",
        first.setting
    );
    let pairs = BTreeSet::from_iter(others.iter().map(|turn| &turn.algorithms));
    let more = pairs
        .into_iter()
        .filter(|&pair| *pair != first.algorithms)
        .count();
    if more > 0 {
        note += &format!(", and that of {} turns too", plural(more, "more pair"));
    }
    Some(format!(
        "{note}; see the tables {NAME} and {NAME_BY_PROBLEM}."
    ))
}

/// What algorithms are ranked by. Less is better, field by field. A mean that leaves out runs is no
/// match for one that does not.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    share_failed: f64,
    gap: f64,
    seconds: f64,
}

impl Merit {
    fn of(entries: &[&Entry<'_>], estimates: &[Estimate]) -> Self {
        let value = |wanted: Measure| {
            let (_, estimate) = MEASURES
                .iter()
                .zip(estimates)
                .find(|(measure, _)| **measure == wanted)?;
            estimate.value
        };
        let is_published = estimates[0].caveats.has(Caveat::Published);
        let finished = entries.iter().filter(|entry| entry.row.is_some()).count();
        let failures = value(Measure::Failures).unwrap_or(0.0);
        let share_failed = match finished {
            0 => f64::INFINITY,
            // What a published table leaves out will never come.
            _ if is_published => {
                (failures + (entries.len() - finished) as f64) / entries.len() as f64
            }
            _ => failures / finished as f64,
        };
        // A time from another machine breaks no tie.
        let seconds = if is_published {
            None
        } else {
            value(Measure::Seconds)
        };
        Self {
            share_failed,
            gap: value(Measure::Gap).unwrap_or(f64::INFINITY),
            seconds: seconds.unwrap_or(f64::INFINITY),
        }
    }
}
