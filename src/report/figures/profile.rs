//! The share of problems that each algorithm solves within a cost. Against the best algorithm's cost,
//! this is the performance profile of Dolan and Moré.

use std::collections::{HashMap, HashSet};

use super::Draft;
use super::quantities::of_measure;
use super::split::{Line, Split};
use crate::experiment::Row;
use crate::experiment::config::{Measure, PlotSpec};
use crate::frame::Status;
use crate::model::Error;
use crate::report::data::Dataset;
use crate::report::drawing::{Chart, Point, Quantity, Shape};
use crate::report::statistics::mean;
use crate::report::tables::{Cell, Column};

/// A step line keeps about this many of its steps.
const MAX_STEPS: usize = 400;

pub fn draft(data: &Dataset<'_>, spec: &PlotSpec) -> Result<Draft, Error> {
    let split = Split::new(data, spec, data.select(&spec.view)?, None)?;
    let measure = &spec.measure;
    let is_against_best = !measure.is_count() && !measure.is_relative();

    let (mut cells, mut records, mut panels) = (Vec::new(), Vec::new(), Vec::new());
    for part in &split.panels {
        let costs: Vec<Vec<(usize, f64)>> =
            part.lines.iter().map(|line| costs(line, measure)).collect();
        let mut best: HashMap<usize, f64> = HashMap::new();
        for &(case, cost) in costs.iter().flatten() {
            best.entry(case)
                .and_modify(|best| *best = best.min(cost))
                .or_insert(cost);
        }
        let mut series = Vec::new();
        for (line, costs) in part.lines.iter().zip(costs) {
            let factor = |(case, cost): (usize, f64)| {
                if cost == best[&case] {
                    1.0
                } else {
                    cost / best[&case]
                }
            };
            let values = costs.into_iter().map(|cost| {
                if is_against_best {
                    factor(cost)
                } else {
                    cost.1
                }
            });
            // Every planned problem counts, also one whose run is missing.
            let problems = line
                .entries
                .iter()
                .map(|entry| entry.case)
                .collect::<HashSet<_>>()
                .len();
            let points = steps(values.filter(|value| value.is_finite()).collect(), problems);
            let record =
                |point: &Point| split.record(line.entries[0], [point.x, point.y].map(Cell::float));
            records.extend(points.iter().skip(1).map(record));
            cells.push(line.entries.clone());
            series.push(line.series(Shape::Steps, points));
        }
        panels.push(part.panel(series));
    }

    let (x, field, subject) = match measure {
        _ if measure.is_count() => (
            of_measure(&Measure::Seconds),
            "seconds".into(),
            format!("share of the problems {} within a time", measure.title()),
        ),
        _ if measure.is_relative() => (
            of_measure(measure),
            measure.name(),
            format!("share of the problems solved within a {}", measure.title()),
        ),
        _ => {
            let factors = match measure.is_time() {
                true => Quantity {
                    log_from: 4.0,
                    ..Quantity::default()
                },
                false => of_measure(&Measure::Ratio),
            };
            let title = format!("{} over the best", measure.title());
            (
                Quantity { title, ..factors },
                "factor".into(),
                format!("performance profile of the {}", measure.title()),
            )
        }
    };
    let mut notes = vec![split.pooling(&cells, &[], "line", false)];
    notes.push(match measure {
        Measure::Proven => "A line stays below 1 by its share of problems with no proof.".into(),
        _ if measure.is_time() => {
            "A line stays below 1 by its share of time-outs and failures.".into()
        }
        _ => "A line stays below 1 by its share of problems with no valid packing.".into(),
    });
    let flat = panels
        .iter()
        .flat_map(|panel| &panel.series)
        .any(|series| series.points.is_empty());
    notes.extend(flat.then(|| "One that would stay at 0 is left out.".into()));
    notes.extend(if measure.is_relative() {
        split.caveats(&[measure], &panels)
    } else {
        Vec::from_iter(split.missing())
    });
    Ok(Draft {
        points: split.points([Column::plain(&field), Column::plain("share")], records),
        subject,
        notes,
        chart: Chart {
            x: x.scaled(spec.is_log[0]),
            y: Quantity {
                shows_origin: true,
                top: Some(1.0),
                ..Quantity::titled("share of problems")
            }
            .scaled(spec.is_log[1]),
            panels,
            ..Chart::default()
        },
    })
}

/// The cost of each problem on which all of the line's runs succeed.
fn costs(line: &Line<'_>, measure: &Measure) -> Vec<(usize, f64)> {
    let cost = |row: &Row<'_>| match measure {
        _ if !row.record.status.is_solved() => None,
        Measure::Proven => (row.record.status == Status::Optimal).then_some(row.record.seconds),
        Measure::Solved => Some(row.record.seconds),
        _ => measure
            .of_row(row)
            .filter(|_| !(measure.is_time() && row.record.timed_out)),
    };
    let of_problem = line
        .entries
        .chunk_by(|a, b| a.case == b.case)
        .filter_map(|runs| {
            Some((
                runs[0].case,
                mean(
                    runs.iter()
                        .map(|run| cost(run.row?))
                        .collect::<Option<Vec<f64>>>()?,
                )?,
            ))
        });
    of_problem.collect()
}

/// The share of `problems` at or below each value, after a first point at 0.
fn steps(mut values: Vec<f64>, problems: usize) -> Vec<Point> {
    values.sort_by(f64::total_cmp);
    let (mut points, mut count) = (
        Vec::from_iter(values.first().map(|&least| Point::at(least, 0.0))),
        0,
    );
    let (stride, mut drawn) = (values.len().div_ceil(MAX_STEPS), 0);
    for equal in values.chunk_by(|a, b| a == b) {
        count += equal.len();
        if drawn == 0 || count - drawn >= stride || count == values.len() {
            points.push(Point::at(equal[0], count as f64 / problems as f64));
            drawn = count;
        }
    }
    points
}
