//! A measure against a dimension.

use std::rc::Rc;

use greenpack_core::Error;
use greenpack_harness::internal::{DEFAULT_SHIFT, Dimension, Measure, PlotSpec, Row};

use super::Draft;
use super::quantities::{self, Categories, point};
use super::split::{Line, Part, Split, key_column};
use crate::data::{
    Cells, Dataset, Described, Entries, Estimate, Factor, Group, Notation, cells_of, estimates,
    group, pooled_means,
};
use crate::drawing::style::Style;
use crate::drawing::{Chart, Panel, Point, Quantity, Series, Shape};
use crate::tables::{Cell, TableColumn};
use crate::text::listed;

const GUARANTEE: &str = "APTAS guarantee";
/// The numbers of styles that are far apart.
const MEASURE_STYLES: [usize; 8] = [3, 1, 5, 8, 6, 2, 9, 0];

pub fn draft(data: &Dataset<'_>, spec: &PlotSpec, x: &Dimension) -> Result<Draft, Error> {
    let split = Split::new(data, spec, data.select(&spec.view)?, Some(x))?;
    let measures: Vec<Measure> = spec.measures().cloned().collect();
    let measure = &spec.measure;
    let factor = data.factor(x);
    let mut plot = LinePlot {
        numbers: quantities::of_numbers(&factor, &split.entries),
        categories: Categories::new(&factor, &split.entries),
        has_guarantee: *x == Dimension::Epsilon
            && measure.at_optimum().is_some()
            && measure.is_central(),
        split: &split,
        factor,
        measures: &measures,
        cells: Vec::new(),
        records: Vec::new(),
        levels: Vec::new(),
    };
    let panels = split
        .panels
        .iter()
        .map(|part| plot.panel(part))
        .collect::<Result<Vec<_>, _>>()?;

    let mut notes = vec![split.pooling(
        &plot.cells,
        &[x],
        "point",
        measures.iter().any(Measure::is_mean),
    )];
    let curves = panels
        .iter()
        .flat_map(|panel| &panel.series)
        .filter(|series| series.shape != Shape::Level);
    if curves
        .flat_map(|series| &series.points)
        .any(|point| point.reach.is_some())
    {
        notes.push("Bars are 95% intervals.".into());
    }
    if !plot.levels.is_empty() {
        notes.push(format!("A dashed horizontal line has no {}.", x.title()));
    }
    if plot.levels.iter().any(|label| label.ends_with('†')) {
        notes.push("† Some runs gave no valid packing or are missing.".into());
    }
    notes.extend(split.caveats(&Vec::from_iter(&measures), &panels));

    let mut columns = vec![key_column(x)];
    columns.extend(measures.iter().map(TableColumn::of_measure));
    if plot.has_guarantee {
        columns.push(TableColumn::plain("guarantee"));
    }
    let mut y = quantities::of_measure(measure).scaled(spec.is_log[1]);
    if measures.len() > 1 {
        // The legend names them.
        y.title.clear();
    }
    Ok(Draft {
        points: split.points(columns, plot.records),
        subject: format!(
            "{} against {}",
            listed(&Vec::from_iter(measures.iter().map(Measure::phrase))),
            x.title()
        ),
        notes,
        chart: Chart {
            x: plot.numbers.map_or(plot.categories.quantity, |numbers| {
                numbers.scaled(spec.is_log[0])
            }),
            y,
            panels,
            ..Chart::default()
        },
    })
}

struct LinePlot<'a> {
    split: &'a Split<'a>,
    /// The factor along x.
    factor: Rc<Factor>,
    measures: &'a [Measure],
    /// The axis, if x has numbers. Otherwise it has the `categories`.
    numbers: Option<Quantity>,
    categories: Categories,
    has_guarantee: bool,
    /// The runs of each point.
    cells: Vec<Entries<'a>>,
    records: Vec<Vec<Cell>>,
    /// The labels of the horizontal lines.
    levels: Vec<String>,
}

impl<'a> LinePlot<'a> {
    fn panel(&mut self, part: &Part<'a>) -> Result<Panel, Error> {
        let mut series = Vec::new();
        for line in &part.lines {
            let groups = group(&line.entries, std::slice::from_ref(&self.factor))?;
            let estimates = estimates(&cells_of(&groups), self.measures, DEFAULT_SHIFT)?;
            for index in 0..self.measures.len() {
                let of_measure = estimates.iter().map(|estimates| &estimates[index]);
                series.extend(
                    self.series(&self.line_for(line, index), groups.iter().zip(of_measure)),
                );
            }
            self.record(&groups, estimates)?;
            self.cells
                .extend(groups.into_iter().map(|group| group.entries));
        }
        if self.has_guarantee {
            series.push(guarantee(part, &self.factor, &self.measures[0])?);
        }
        Ok(part.panel(series))
    }

    /// The line for one measure. Among several measures, the colour tells the measure, and the
    /// dashes the line.
    fn line_for(&self, line: &Line<'_>, index: usize) -> Line<'static> {
        let mut own = Line {
            label: line.label.clone(),
            number: line.number,
            style: line.style,
            entries: Vec::new(),
        };
        if self.measures.len() > 1 {
            let title = self.measures[index].title().replace('_', " ");
            own.label = if self.split.line_count() > 1 {
                format!("{}: {title}", line.label)
            } else {
                title
            };
            own.style = Style::numbered(MEASURE_STYLES[index % MEASURE_STYLES.len()]);
            if line.number > 0 {
                own.style = own.style.dashed(line.number - 1);
            }
        }
        own
    }

    /// The line, after a horizontal one for each of its settings that has no x.
    fn series<'g>(
        &mut self,
        line: &Line<'_>,
        values: impl ExactSizeIterator<Item = (&'g Group<'a>, &'g Estimate)>,
    ) -> Vec<Series>
    where
        'a: 'g,
    {
        let is_alone = values.len() == 1;
        let mut series = Vec::new();
        let mut points = Vec::new();
        for (Group { key, entries }, estimate) in values {
            let level = self.factor.level(entries[0]);
            match (&self.numbers, level.number) {
                (None, _) => {
                    let (x, _) =
                        self.categories
                            .dodged(key[0], line.number, self.split.line_count());
                    points.extend(point(x, estimate));
                }
                (Some(_), Some(x)) => points.extend(point(x, estimate)),
                (Some(_), None) => {
                    let setting = if level.text.is_empty() && !is_alone {
                        "default"
                    } else {
                        &level.text
                    };
                    series.extend(
                        point(0.0, estimate)
                            .map(|point| level_line(line, setting, point, &mut self.levels)),
                    );
                }
            }
        }
        let shape = if self.numbers.is_some() {
            Shape::Line
        } else {
            Shape::Dots
        };
        series.push(line.series(shape, points));
        series
    }

    fn record(&mut self, groups: &[Group<'_>], estimates: Vec<Vec<Estimate>>) -> Result<(), Error> {
        let promises = if self.has_guarantee {
            promised(&self.measures[0], &cells_of(groups))?
        } else {
            Vec::new()
        };
        for (index, (group, estimates)) in groups.iter().zip(estimates).enumerate() {
            let mut cells = vec![Cell::of_level(&self.factor, group.entries[0])];
            let each = self.measures.iter().zip(estimates);
            cells.extend(each.map(|(measure, estimate)| {
                Cell::of_estimate(measure, estimate, Notation::default())
            }));
            cells.extend(
                promises
                    .get(index)
                    .map(|promise| promise.map(Cell::float).unwrap_or_default()),
            );
            self.records
                .push(self.split.record(group.entries[0], cells));
        }
        Ok(())
    }
}

/// A horizontal line for a setting that has no x. A marker would claim a value of x, so a level has
/// none, and its dashes tell it from the `known` ones.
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
