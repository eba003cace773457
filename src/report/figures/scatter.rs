//! One algorithm against another by instance, and one measure against another by algorithm.

use std::cmp::Ordering;
use std::collections::HashMap;

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{AlgorithmName, Dimension, Measure, PlotSpec, Row};

use super::Draft;
use super::quantities::{of_measure, point};
use super::split::{Split, key_column};
use crate::data::{
    Dataset, Described, Entries, Group, Level, Notation, Unit, Values, cells_of, estimates_of,
    group,
};
use crate::drawing::style::Style;
use crate::drawing::{Chart, Point, Quantity, Series, Shape};
use crate::statistics::mean;
use crate::tables::{Cell, TableColumn};
use crate::text::{listed, plural};

pub fn pairwise(
    data: &Dataset<'_>,
    spec: &PlotSpec,
    algorithms: Option<&[AlgorithmName; 2]>,
) -> Result<Draft, Error> {
    if spec
        .lines
        .iter()
        .chain(&spec.panels)
        .any(Dimension::is_of_algorithm)
    {
        let cause = "the axes of this scatter are the algorithms, so `lines` and `panels` must be \
                 something else";
        return Err(Error::new(ErrorKind::TooLarge, cause).at_line(spec.view.line));
    }
    let variant = data.factor(&Dimension::Variant);
    let instance = data.factor(&Dimension::Instance);
    let mut entries = data.select(&spec.view)?;
    let places = choose_algorithms(data, &entries, algorithms, spec.view.line)?;
    entries.retain(|entry| places.contains(&variant.place(entry)));
    let split = Split::new(data, spec, entries, None)?;
    let measure = &spec.measure;

    let mut cells = Vec::new();
    let mut records = Vec::new();
    let mut panels = Vec::new();
    // The points on which y is lower, equal and higher, and the problems that lack a value.
    let mut sides = [0; 3];
    let mut unpaired = 0;
    for part in &split.panels {
        let mut series = Vec::new();
        for line in &part.lines {
            let mut points = Vec::new();
            let of_axis = |place: u32| {
                Vec::from_iter(
                    line.entries
                        .iter()
                        .copied()
                        .filter(|run| variant.place(run) == place),
                )
            };
            let [across, up] = by_problem(places.map(of_axis), measure)?;
            for of_instance in line.entries.chunk_by(|a, b| a.instance == b.instance) {
                let problems = || {
                    of_instance
                        .chunk_by(|a, b| a.case == b.case)
                        .map(|runs| runs[0].case)
                };
                let pairs: Vec<(f64, f64)> = problems()
                    .filter_map(|case| Some((*across.get(&case)?, *up.get(&case)?)))
                    .collect();
                unpaired += problems().count() - pairs.len();
                if let Some((x, y)) =
                    mean(pairs.iter().map(|pair| pair.0)).zip(mean(pairs.iter().map(|pair| pair.1)))
                {
                    sides[(y.partial_cmp(&x).unwrap_or(Ordering::Equal) as i8 + 1) as usize] += 1;
                    points.push(Point::at(x, y));
                    let values = [
                        Cell::of_level(&instance, of_instance[0]),
                        Cell::float(x),
                        Cell::float(y),
                    ];
                    records.push(split.record(of_instance[0], values));
                }
            }
            cells.push(line.entries.clone());
            series.push(line.series(Shape::Cloud, points));
        }
        panels.push(part.panel(series));
    }

    let [x_name, y_name] = places.map(|place| &variant.levels[place as usize].text);
    let [x_mark, y_mark] = places.map(|place| {
        if variant.levels[place as usize].is_published {
            Level::PUBLISHED
        } else {
            ""
        }
    });
    let [lower, equal, higher] = sides;
    let mut notes = vec![
        format!(
            "A point is the mean over one instance's problems. {y_name} is lower on {lower}, \
             equal on {equal} and higher on {higher}."
        ),
        split.pooling(&cells, &[&Dimension::Variant], "set of points", false),
    ];
    notes.extend((unpaired > 0).then(|| {
        format!(
            "Left out: {} on which one of the two has no value.",
            plural(unpaired, "problem")
        )
    }));
    notes.extend(split.caveats(&[measure], &panels));
    // The diagonal needs one scale for both axes.
    let axis = |name: &str| Quantity {
        title: format!("{name}: {}", measure.title()),
        ..of_measure(measure).scaled(spec.is_log[0].or(spec.is_log[1]))
    };
    let columns =
        [x_name, y_name].map(|name| TableColumn::plain(&format!("{name} {}", measure.name())));
    Ok(Draft {
        points: split.points(
            [key_column(&Dimension::Instance)]
                .into_iter()
                .chain(columns),
            records,
        ),
        subject: format!(
            "{} of {y_name} against {x_name}, by instance",
            measure.title()
        ),
        notes,
        chart: Chart {
            x: axis(&format!("{x_name}{x_mark}")),
            y: axis(&format!("{y_name}{y_mark}")),
            panels,
            is_square: true,
            ..Chart::default()
        },
    })
}

/// For each of the two algorithms, its mean on each problem.
fn by_problem(
    algorithms: [Entries<'_>; 2],
    measure: &Measure,
) -> Result<[HashMap<usize, f64>; 2], Error> {
    let runs = Values::of_runs(
        &[&algorithms[0], &algorithms[1]],
        &[|row: &Row<'_>| measure.of_row(row)],
    );
    let means = runs.mean_by(Unit::Problem)?.by_cell(0);
    Ok([0, 1].map(|axis| {
        means[axis]
            .iter()
            .map(|&(entry, mean)| (entry.case, mean))
            .collect()
    }))
}

/// The places of the two variants.
fn choose_algorithms(
    data: &Dataset<'_>,
    entries: &Entries<'_>,
    algorithms: Option<&[AlgorithmName; 2]>,
    line: usize,
) -> Result<[u32; 2], Error> {
    let variant = data.factor(&Dimension::Variant);
    let present = variant.places_in(entries);
    let names = |places: &[u32]| {
        listed(&Vec::from_iter(
            places
                .iter()
                .map(|&place| &variant.levels[place as usize].text),
        ))
    };
    let Some([x, y]) = algorithms else {
        return <[u32; 2]>::try_from(&present[..]).map_err(|_| {
            let cause = format!(
                "a scatter compares two algorithms; name them as `x` and `y`, from {}",
                names(&present)
            );
            Error::new(ErrorKind::TooLarge, cause).at_line(line)
        });
    };
    let find = |named: &AlgorithmName| {
        let AlgorithmName { name, line } = named;
        let mut places = variant.find(name).or_else(|_| {
            let solvers = data.require_solvers(named)?;
            let runs = entries
                .iter()
                .copied()
                .filter(|run| solvers.contains(&run.solver));
            Ok::<_, Error>(variant.places_in(&Vec::from_iter(runs)))
        })?;
        places.retain(|place| present.contains(place));
        match places[..] {
            [place] => Ok(place),
            [] => Err(Error::new(
                ErrorKind::Missing,
                format!("`where` leaves no run of {name}"),
            )
            .at_line(*line)),
            _ => Err(Error::new(
                ErrorKind::Ambiguous,
                format!(
                    "`{name}` has several variants; choose among {}",
                    names(&places)
                ),
            )
            .at_line(*line)),
        }
    };
    Ok([find(x)?, find(y)?])
}

pub fn tradeoff(data: &Dataset<'_>, spec: &PlotSpec, x: &Measure) -> Result<Draft, Error> {
    let split = Split::new(data, spec, data.select(&spec.view)?, None)?;
    let y = &spec.measure;
    // A line for each algorithm has a point for each of its variants.
    let within = (spec.lines.contains(&Dimension::Algorithm)
        && !spec.lines.contains(&Dimension::Variant))
    .then_some(Dimension::Variant);
    let factors = data.factors(within.as_slice());

    let mut cells = Vec::new();
    let mut records = Vec::new();
    let mut panels = Vec::new();
    for part in &split.panels {
        let mut series = Vec::new();
        let mut joins = HashMap::<&str, usize>::new();
        for line in &part.lines {
            let mut points = Vec::new();
            let groups = group(&line.entries, &factors)?;
            let estimates = estimates_of(x, &cells_of(&groups))?
                .into_iter()
                .zip(estimates_of(y, &cells_of(&groups))?);
            for (Group { entries, .. }, (across, up)) in groups.into_iter().zip(estimates) {
                points.extend(across.value.and_then(|x| point(x, &up)));
                let variant = factors
                    .iter()
                    .map(|factor| Cell::of_level(factor, entries[0]));
                let values = [
                    Cell::of_estimate(x, across, Notation::default()),
                    Cell::of_estimate(y, up, Notation::default()),
                ];
                records.push(split.record(entries[0], variant.chain(values)));
                cells.push(entries);
            }
            if spec.lines == [Dimension::Variant] {
                let join = *joins
                    .entry(&data.plan.solvers[line.entries[0].solver].name)
                    .or_insert_with(|| {
                        let style = Style {
                            marker: &[],
                            width: 0.6,
                            ..line.style
                        };
                        series.push(Series {
                            label: String::new(),
                            style,
                            shape: Shape::Line,
                            points: Vec::new(),
                        });
                        series.len() - 1
                    });
                series[join]
                    .points
                    .extend(points.iter().map(|point| Point::at(point.x, point.y)));
            }
            series.push(line.series(
                if within.is_some() {
                    Shape::Line
                } else {
                    Shape::Dots
                },
                points,
            ));
        }
        panels.push(part.panel(series));
    }

    let mut notes = vec![split.pooling(&cells, &Vec::from_iter(&within), "point", y.is_mean())];
    let all_series = || panels.iter().flat_map(|panel| &panel.series);
    if all_series().any(|series| series.points.len() > 1) {
        notes.push("A line joins the variants of one algorithm.".into());
    }
    if all_series()
        .flat_map(|series| &series.points)
        .any(|point| point.reach.is_some())
    {
        notes.push("Bars are 95% intervals.".into());
    }
    notes.extend(split.caveats(&[x, y], &panels));
    Ok(Draft {
        points: split.points(
            within
                .iter()
                .map(key_column)
                .chain([x, y].map(TableColumn::of_measure)),
            records,
        ),
        subject: format!("{} against {}", y.phrase(), x.phrase()),
        notes,
        chart: Chart {
            x: of_measure(x).scaled(spec.is_log[0]),
            y: of_measure(y).scaled(spec.is_log[1]),
            panels,
            ..Chart::default()
        },
    })
}
