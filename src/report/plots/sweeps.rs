//! Ratio and runtime against ε, n, β, G, the budget and the threshold.

use super::axis::Scale;
use super::chart::{Chart, Panel, Point, Series, Shape};
use super::style::Style;
use super::{Division, Gallery, PROBLEM};
use crate::algorithms::Threshold;
use crate::experiment::Row;
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::{Group, sharing};
use crate::report::measures::per_instance;
use crate::report::statistics::{half_interval, mean};

/// With more lines than this, each value of a swept threshold gets its own panel.
const MAX_LINES: usize = 16;

struct Sweep {
    dimension: Dimension,
    name: &'static str,
    symbol: &'static str,
    scale: Scale,
}

const SWEEPS: [Sweep; 6] = [
    Sweep { dimension: Dimension::Epsilon, name: "epsilon", symbol: "ε", scale: Scale::LogFrom(4.0) },
    Sweep { dimension: Dimension::Size, name: "n", symbol: "n", scale: Scale::LogFrom(8.0) },
    Sweep { dimension: Dimension::Beta, name: "beta", symbol: "β", scale: Scale::LogFrom(15.0) },
    Sweep { dimension: Dimension::Green, name: "green", symbol: "G", scale: Scale::LogFrom(25.0) },
    Sweep { dimension: Dimension::Budget, name: "budget", symbol: "budget", scale: Scale::Linear },
    Sweep { dimension: Dimension::Threshold, name: "threshold", symbol: "threshold", scale: Scale::Linear },
];

pub fn add(gallery: &mut Gallery<'_>) -> Result<(), Error> {
    let grouper = gallery.grouper;
    for sweep in SWEEPS.iter().filter(|sweep| grouper.numbers_in(sweep.dimension) > 1) {
        let swept = sweep.dimension;
        let is_apart = |dimension: &Dimension| {
            *dimension != swept && (swept, *dimension) != (Dimension::Size, Dimension::SizeClass)
        };
        let mut panel: Vec<Dimension> = PROBLEM.into_iter().filter(is_apart).collect();
        let mut line: Vec<Dimension> =
            [Dimension::Algorithm, Dimension::Epsilon, Dimension::Threshold, Dimension::Order]
                .into_iter()
                .filter(is_apart)
                .collect();
        if grouper.results.plan.solvers.len() > MAX_LINES
            && swept != Dimension::Threshold
            && grouper.numbers_in(Dimension::Threshold) > 2
        {
            line.retain(|&dimension| dimension != Dimension::Threshold);
            panel.push(Dimension::Threshold);
        }
        if grouper.varies_limits {
            line.push(Dimension::TimeLimit);
        }
        let groups = grouper.groups(&[&[Dimension::Family], &panel[..], &line, &[swept]].concat())?;
        for (measure, noun, y) in [
            (Measure::Ratio, "Ratio", ("ratio", Scale::Linear)),
            (Measure::Seconds, "Runtime", ("seconds", Scale::Decades)),
        ] {
            let (name, title) = (format!("{noun}-vs-{}", sweep.name), format!("{noun} against {}", sweep.symbol));
            let chart = Chart {
                x: (x_title(gallery, sweep), sweep.scale),
                y,
                x_is_a_setting: true,
                notes: vec![if measure == Measure::Ratio {
                    "Points are means over instances, and bars are 95% intervals."
                } else {
                    "Points are geometric means over instances, and bars are 95% intervals."
                }],
                hollow_note: if measure == Measure::Ratio {
                    "Hollow: some runs gave no valid packing."
                } else {
                    "Hollow: some runs reached the time limit or gave no valid packing."
                },
            };
            let division = Division { name: &name, title: &title, figure: &[Dimension::Family], panel: &panel };
            let lines = Lines { swept, measure, dimensions: &line, depth: 1 + panel.len() };
            gallery.add(
                &division,
                &groups,
                |gallery, title, groups| lines.panel(gallery, title, groups),
                |title, panels| chart.svg(title, panels),
            );
        }
    }
    Ok(())
}

fn x_title(gallery: &Gallery<'_>, sweep: &Sweep) -> &'static str {
    match sweep.dimension {
        Dimension::Threshold => "threshold G + τ",
        Dimension::Budget if gallery.grouper.has_budget_shares => "budget share (0 is the least energy, 1 is FFD's)",
        _ => sweep.symbol,
    }
}

struct Lines<'a> {
    swept: Dimension,
    measure: Measure,
    /// What tells the lines apart, and where it starts in a group's key.
    dimensions: &'a [Dimension],
    depth: usize,
}

impl Lines<'_> {
    fn x(&self, gallery: &Gallery<'_>, group: &Group<'_>) -> Option<f64> {
        let row = group.rows[0];
        let number = gallery.grouper.level(self.swept, *group.key.last()?).number?;
        match (self.swept, &row.solver.threshold) {
            (Dimension::Threshold, Some(Threshold::Tau(_))) => Some((row.case.green.to_f64() + number).min(1.0)),
            // Shares and absolute budgets have no common axis, so shares win where both occur.
            (Dimension::Budget, _) if row.case.budget_share.is_none() && gallery.grouper.has_budget_shares => None,
            _ => Some(number),
        }
    }

    fn point(&self, x: f64, rows: &[&Row<'_>]) -> Option<Point> {
        if self.measure == Measure::Ratio {
            return Point::estimated(x, self.measure.over(rows));
        }
        // Times vary by factors, so their interval is taken on the scale that they are drawn on.
        let logs = per_instance(rows, |row| self.measure.of_row(row).map(|seconds| seconds.max(1e-6).ln()));
        let middle = mean(&logs)?;
        let interval = half_interval(&logs).map(|half| [middle - half, middle + half].map(f64::exp));
        Some(Point {
            x,
            y: middle.exp(),
            interval,
            is_hollow: rows.iter().any(|row| row.record.timed_out || !row.record.status.is_solved()),
        })
    }

    fn panel(&self, gallery: &Gallery<'_>, title: String, groups: &[Group<'_>]) -> Option<Panel> {
        let (mut series, mut promise, mut absent) = (Vec::new(), Vec::new(), Vec::new());
        for line in sharing(groups, self.depth + self.dimensions.len()) {
            let label = gallery.grouper.title(self.dimensions, &line[0].key[self.depth..]).replace(", ", " ");
            let style = gallery.styles.of(line[0].rows[0]);
            // A line that runs through an algorithm's variants belongs to none of them.
            let style =
                if matches!(self.swept, Dimension::Epsilon | Dimension::Threshold) { style.variant(0) } else { style };
            if line.iter().any(|group| group.rows.iter().all(|row| self.measure.of_row(row).is_none())) {
                absent.push(label.clone());
            }
            let mut points = Vec::new();
            for group in line {
                match self.x(gallery, group) {
                    Some(x) => {
                        points.extend(self.point(x, &group.rows));
                        promise.extend(
                            mean(&per_instance(&group.rows, |row| row.promised_ratio))
                                .map(|promised| Point::at(x, promised)),
                        );
                    }
                    None if self.swept == Dimension::Budget => {}
                    None => {
                        let rule = &gallery.grouper.level(self.swept, *group.key.last()?).text;
                        let rule = if rule.is_empty() && line.len() > 1 { "default" } else { rule };
                        let label = format!("{label} {rule}").trim_end().to_owned();
                        series.extend(self.point(0.0, &group.rows).map(|point| Series {
                            label,
                            style,
                            shape: Shape::Level,
                            points: vec![point],
                        }));
                    }
                }
            }
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            series.extend((!points.is_empty()).then_some(Series { label, style, shape: Shape::Line, points }));
        }
        let mut xs = series
            .iter()
            .filter(|series| series.shape == Shape::Line)
            .flat_map(|series| &series.points)
            .map(|point| point.x);
        let first = xs.next()?;
        xs.find(|&x| x != first)?;
        if (self.swept, self.measure) == (Dimension::Epsilon, Measure::Ratio) {
            promise.sort_by(|a, b| a.x.total_cmp(&b.x));
            promise.dedup_by(|a, b| a.x == b.x);
            series.push(Series {
                label: "APTAS guarantee".into(),
                style: Style::GUIDE,
                shape: Shape::Line,
                points: promise,
            });
        }
        let uses_bound =
            self.measure.is_ratio() && groups.iter().flat_map(|group| &group.rows).any(|row| row.divides_by_bound());
        Some(Panel { title: title + if uses_bound { " *" } else { "" }, series, absent })
    }
}
