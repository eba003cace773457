//! Bins against energy: where each algorithm lands, as its settings and the budget change.

use super::axis::Scale;
use super::chart::{Chart, Panel, Point, Series, Shape};
use super::{Division, Gallery};
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::{Group, sharing};

const PANEL: [Dimension; 4] = [Dimension::Problem, Dimension::Beta, Dimension::Green, Dimension::SizeClass];

pub fn add(gallery: &mut Gallery<'_>) -> Result<(), Error> {
    let lines = [Dimension::Algorithm, Dimension::Variant, Dimension::Budget];
    let groups = gallery.grouper.groups(&[&[Dimension::Family], &PANEL[..], &lines].concat())?;
    let chart = Chart {
        x: ("bins", Scale::Linear),
        y: ("energy", Scale::Linear),
        x_is_a_setting: false,
        notes: vec!["Each point is the mean over instances for one setting and one budget."],
        hollow_note: "Hollow: some runs gave no valid packing, and are left out.",
    };
    let division =
        Division { name: "bins-vs-energy", title: "Bins against energy", figure: &[Dimension::Family], panel: &PANEL };
    gallery.add(&division, &groups, panel, |title, panels| chart.svg(title, panels));
    Ok(())
}

fn panel(gallery: &Gallery<'_>, title: String, groups: &[Group<'_>]) -> Option<Panel> {
    let point = |group: &Group<'_>| {
        let point = Point::estimated(Measure::Bins.over(&group.rows).value?, Measure::Energy.over(&group.rows))?;
        Some(Point { interval: None, ..point })
    };
    let series = |line: &[Group<'_>]| {
        let mut points: Vec<Point> = line.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        let row = line[0].rows[0];
        (!points.is_empty()).then(|| Series {
            label: row.solver.name.clone(),
            style: gallery.styles.of(row).variant(0),
            shape: Shape::Line,
            points,
        })
    };
    let series: Vec<Series> = sharing(groups, PANEL.len() + 2).filter_map(series).collect();
    let names = groups.iter().map(|group| group.rows[0].solver.name.clone());
    let absent = names.filter(|name| series.iter().all(|series| series.label != *name)).collect();
    (series.iter().map(|series| series.points.len()).sum::<usize>() > 1).then_some(Panel { title, series, absent })
}
