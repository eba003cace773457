//! A measure against a dimension.

use std::rc::Rc;

use super::Draft;
use super::quantities::{self, Categories, point};
use super::split::{Line, Part, Split, key_column};
use crate::experiment::Row;
use crate::experiment::config::{Dimension, Measure, PlotSpec};
use crate::model::Error;
use crate::report::data::{
    Cells, Dataset, Entries, Factor, Group, Notation, cells_of, group, pooled_means,
};
use crate::report::drawing::style::Style;
use crate::report::drawing::{Chart, Point, Series, Shape};
use crate::report::tables::{Cell, Column};

const GUARANTEE: &str = "APTAS guarantee";

pub fn draft(data: &Dataset<'_>, spec: &PlotSpec, x: &Dimension) -> Result<Draft, Error> {
    let split = Split::new(data, spec, data.select(&spec.view)?, Some(x))?;
    let (factor, measure) = (data.factor(x), &spec.measure);
    let numbers = quantities::of_numbers(&factor, &split.entries);
    let categories = Categories::new(&factor, &split.entries);
    let has_guarantee =
        *x == Dimension::Epsilon && measure.at_optimum().is_some() && !measure.is_worst();

    let mut cells: Vec<Entries<'_>> = Vec::new();
    let mut records = Vec::new();
    let mut panels = Vec::new();
    let mut levels = Vec::new();
    for part in &split.panels {
        let mut series = Vec::new();
        for line in &part.lines {
            let groups = group(&line.entries, std::slice::from_ref(&factor))?;
            let estimates = measure.over(&cells_of(&groups))?;
            let promises = if has_guarantee {
                promised(measure, &cells_of(&groups))?
            } else {
                Vec::new()
            };
            let is_alone = groups.len() == 1;
            let mut points = Vec::new();
            for (index, (Group { key, entries }, estimate)) in
                groups.into_iter().zip(estimates).enumerate()
            {
                let level = factor.level(entries[0]);
                match (&numbers, level.number) {
                    (None, _) => points.extend(point(
                        categories.dodged(key[0], line.number, split.line_count()).0,
                        &estimate,
                    )),
                    (Some(_), Some(number)) => points.extend(point(number, &estimate)),
                    (Some(_), None) => {
                        let setting = if level.text.is_empty() && !is_alone {
                            "default"
                        } else {
                            &level.text
                        };
                        series.extend(
                            point(0.0, &estimate)
                                .map(|point| level_line(line, setting, point, &mut levels)),
                        );
                    }
                }
                let promise = promises
                    .get(index)
                    .map(|promise| promise.map(Cell::float).unwrap_or_default());
                let values = [
                    Cell::of_level(&factor, entries[0]),
                    Cell::of_estimate(measure, estimate, Notation::default()),
                ];
                records.push(split.record(entries[0], values.into_iter().chain(promise)));
                cells.push(entries);
            }
            series.push(line.series(
                if numbers.is_some() {
                    Shape::Line
                } else {
                    Shape::Dots
                },
                points,
            ));
        }
        if has_guarantee {
            series.push(guarantee(part, &factor, measure)?);
        }
        panels.push(part.panel(series));
    }

    let mut notes = vec![split.pooling(&cells, &[x], "point", measure.is_mean())];
    let all_series = || panels.iter().flat_map(|panel| &panel.series);
    if all_series().any(|series| {
        series.shape != Shape::Level && series.points.iter().any(|point| point.reach.is_some())
    }) {
        notes.push("Bars are 95% intervals.".into());
    }
    if !levels.is_empty() {
        notes.push(format!("A dashed horizontal line has no {}.", x.title()));
    }
    if levels.iter().any(|label| label.ends_with('†')) {
        notes.push("† Some runs gave no valid packing or are missing.".into());
    }
    notes.extend(split.caveats(&[measure], &panels));

    let columns = [key_column(x), Column::of_measure(measure)].into_iter();
    Ok(Draft {
        points: split.points(
            columns.chain(has_guarantee.then(|| Column::plain("guarantee"))),
            records,
        ),
        subject: format!("{} against {}", measure.phrase(), x.title()),
        notes,
        chart: Chart {
            x: numbers.map_or(categories.quantity, |numbers| {
                numbers.scaled(spec.is_log[0])
            }),
            y: quantities::of_measure(measure).scaled(spec.is_log[1]),
            panels,
            ..Chart::default()
        },
    })
}

/// A marker would claim a value of x, so a level has none, and its dashes tell it from the `known` ones.
fn level_line(line: &Line<'_>, setting: &str, point: Point, known: &mut Vec<String>) -> Series {
    let label = format!("{} {setting}", line.label).trim().to_owned()
        + if point.is_hollow { "†" } else { "" };
    let number = known
        .iter()
        .position(|other| *other == label)
        .unwrap_or_else(|| {
            known.push(label.clone());
            known.len() - 1
        });
    let points = vec![Point::at(0.0, point.y)];
    Series {
        label,
        style: line.style.dashed(number),
        shape: Shape::Level,
        points,
    }
}

fn promised(measure: &Measure, cells: &Cells<'_>) -> Result<Vec<Option<f64>>, Error> {
    let promise = |row: &Row<'_>| row.promised_ratio.map(|ratio| measure.at_ratio(ratio));
    Ok(pooled_means(cells, &[promise])?[0]
        .iter()
        .map(|mean| mean.value)
        .collect())
}

fn guarantee(part: &Part<'_>, epsilon: &Rc<Factor>, measure: &Measure) -> Result<Series, Error> {
    let entries: Entries<'_> = part
        .lines
        .iter()
        .flat_map(|line| line.entries.iter().copied())
        .collect();
    let groups = group(&entries, std::slice::from_ref(epsilon))?;
    let promises = promised(measure, &cells_of(&groups))?;
    let point = |(group, promise): (&Group<'_>, Option<f64>)| {
        Some(Point::at(epsilon.level(group.entries[0]).number?, promise?))
    };
    Ok(Series {
        label: GUARANTEE.into(),
        style: Style::GUIDE,
        shape: Shape::Line,
        points: groups.iter().zip(promises).filter_map(point).collect(),
    })
}
