//! How a measure spreads over the problems.

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{Dimension, PlotSpec, Row};

use super::Draft;
use super::quantities::{self, Categories};
use super::split::{Split, key_column};
use super::styles::Styles;
use crate::data::{Caveats, Dataset, Described, Group, Unit, Values, cells_of, group};
use crate::drawing::{Chart, Point, Series, Shape};
use crate::statistics::quantile;
use crate::tables::{Cell, TableColumn};

const MAX_BOXES: usize = 60;

pub fn draft(data: &Dataset<'_>, spec: &PlotSpec, x: &Dimension) -> Result<Draft, Error> {
    let split = Split::new(data, spec, data.select(&spec.view)?, Some(x))?;
    let factor = data.factor(x);
    let measure = &spec.measure;
    let styles = Styles::new(data.plan, &split.entries);
    let categories = Categories::new(&factor, &split.entries);
    if categories.quantity.categories.len() > MAX_BOXES {
        let cause =
            format!("`x` has more than {MAX_BOXES} values, too many for boxes; add a `where`");
        return Err(Error::new(ErrorKind::TooLarge, cause).at_line(spec.view.line));
    }

    let mut cells = Vec::new();
    let mut records = Vec::new();
    let mut panels = Vec::new();
    for part in &split.panels {
        let mut series: Vec<Series> = Vec::new();
        for line in &part.lines {
            let mut boxes = line.series(
                Shape::Boxes(categories.dodged(0, 0, split.line_count()).1),
                Vec::new(),
            );
            let groups = group(&line.entries, std::slice::from_ref(&factor))?;
            let runs = Values::of_runs(&cells_of(&groups), &[|row: &Row<'_>| measure.of_row(row)]);
            let problems = runs.mean_by(Unit::Problem)?.by_cell(0);
            for (Group { key, entries }, problems) in groups.iter().zip(problems) {
                let mut values: Vec<f64> = problems.into_iter().map(|(_, value)| value).collect();
                values.sort_by(f64::total_cmp);
                if !values.is_empty() {
                    let summary = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&values, share));
                    let [least, lower, median, upper, most] = summary;
                    let point = Point {
                        reach: Some([least, most]),
                        quartiles: Some([lower, upper]),
                        is_hollow: Caveats::of(entries).leave_runs_out(),
                        ..Point::at(
                            categories.dodged(key[0], line.number, split.line_count()).0,
                            median,
                        )
                    };
                    // With no lines to tell apart, a box has its algorithm's colour.
                    match styles.of(entries) {
                        Some(style) if spec.lines.is_empty() => series.push(Series {
                            style,
                            ..line.series(boxes.shape, vec![point])
                        }),
                        _ => boxes.points.push(point),
                    }
                    let start = [
                        Cell::of_level(&factor, entries[0]),
                        Cell::count(values.len()),
                    ];
                    records.push(split.record(
                        entries[0],
                        start.into_iter().chain(summary.map(Cell::float)),
                    ));
                }
                cells.push(entries.clone());
            }
            series.push(boxes);
        }
        panels.push(part.panel(series));
    }

    let mut notes = vec![
        "A box spans the quartiles of the problems, around their median, and its whiskers reach \
         the extremes."
            .into(),
        split.pooling(&cells, &[x], "box", false),
    ];
    notes.extend(
        (records.len() < cells.len()).then(|| "There is no box where no run gave a value.".into()),
    );
    notes.extend(split.caveats(&[measure], &panels));
    let summary = ["min", "q1", "median", "q3", "max"]
        .map(|part| TableColumn::plain(&format!("{}_{part}", measure.name())));
    Ok(Draft {
        points: split.points(
            [key_column(x), TableColumn::plain("problems")]
                .into_iter()
                .chain(summary),
            records,
        ),
        subject: format!("{} on each problem, by {}", measure.title(), x.title()),
        notes,
        chart: Chart {
            is_sideways: !categories.quantity.is_setting,
            x: categories.quantity,
            y: quantities::of_measure(measure).scaled(spec.is_log[1]),
            panels,
            ..Chart::default()
        },
    })
}
