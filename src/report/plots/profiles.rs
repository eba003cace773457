//! Performance profiles, after Dolan and Moré, and the number of optima proven against time.

use std::collections::HashMap;

use super::axis::Scale;
use super::chart::{Chart, Panel, Point, Series, Shape};
use super::{Division, Gallery};
use crate::algorithms::Status;
use crate::experiment::Row;
use crate::experiment::config::Dimension;
use crate::model::Error;
use crate::report::groups::Group;

const MAX_LINES: usize = 24;
/// A step line keeps about this many of its steps.
const MAX_STEPS: usize = 300;
/// Shorter times are beyond the clock's useful resolution.
const SHORTEST_TIME: f64 = 1e-6;

struct Profile {
    name: &'static str,
    title: &'static str,
    x: (&'static str, Scale),
    note: &'static str,
    cost: fn(&Row<'_>) -> Option<f64>,
    /// Whether costs are divided by the best on the same problem.
    is_relative: bool,
}

const PROFILES: [Profile; 3] = [
    Profile {
        name: "profile-objective",
        title: "Performance profile of the objective",
        x: ("objective over the best found", Scale::LogFrom(4.0)),
        note: "A line stays below 1 by its share of runs with no valid packing.",
        cost: |row| row.valid_objective().map(|objective| objective.to_f64()),
        is_relative: true,
    },
    Profile {
        name: "profile-runtime",
        title: "Performance profile of the runtime",
        x: ("time over the fastest", Scale::LogFrom(4.0)),
        note: "A line stays below 1 by its share of runs that timed out or gave no valid packing.",
        cost: |row| {
            (row.record.status.is_solved() && !row.record.timed_out).then(|| row.record.seconds.max(SHORTEST_TIME))
        },
        is_relative: true,
    },
    Profile {
        name: "proven-vs-time",
        title: "Problems proven against time",
        x: ("seconds", Scale::LogFrom(4.0)),
        note: "Algorithms that proved no optimum are left out.",
        cost: |row| (row.record.status == Status::Optimal).then(|| row.record.seconds.max(SHORTEST_TIME)),
        is_relative: false,
    },
];

pub fn add(gallery: &mut Gallery<'_>) -> Result<(), Error> {
    let groups = gallery.grouper.groups(&[Dimension::Family, Dimension::Problem, Dimension::Variant])?;
    for profile in &PROFILES {
        let y = (if profile.is_relative { "share of problems" } else { "problems proven" }, Scale::FromZero);
        let chart = Chart { x: profile.x, y, x_is_a_setting: false, notes: vec![profile.note], hollow_note: "" };
        let division = Division {
            name: profile.name,
            title: profile.title,
            figure: &[Dimension::Family],
            panel: &[Dimension::Problem],
        };
        gallery.add(
            &division,
            &groups,
            |gallery, title, groups| profile.panel(gallery, title, groups),
            |title, panels| chart.svg(title, panels),
        );
    }
    Ok(())
}

impl Profile {
    fn panel(&self, gallery: &Gallery<'_>, title: String, groups: &[Group<'_>]) -> Option<Panel> {
        let mut best: HashMap<usize, f64> = HashMap::new();
        for row in groups.iter().flat_map(|group| &group.rows) {
            let best = best.entry(row.case_index).or_insert(f64::MAX);
            *best = best.min((self.cost)(row).unwrap_or(f64::MAX));
        }
        let label = |group: &Group<'_>| gallery.grouper.level(Dimension::Variant, group.key[2]).text.clone();
        let absent = groups
            .iter()
            .filter(|group| group.rows.iter().all(|row| !row.record.status.is_solved()))
            .map(label)
            .collect();
        let series = |group: &Group<'_>| {
            let relative = |row: &Row<'_>, cost: f64| {
                if cost == best[&row.case_index] { 1.0 } else { cost / best[&row.case_index] }
            };
            let costs = group.rows.iter().filter_map(|row| {
                (self.cost)(row).map(|cost| if self.is_relative { relative(row, cost) } else { cost })
            });
            let mut costs: Vec<f64> = costs.collect();
            costs.sort_by(f64::total_cmp);
            let whole = if self.is_relative { group.rows.len() as f64 } else { 1.0 };
            let mut points = vec![Point::at(*costs.first()?, 0.0)];
            let stride = costs.len().div_ceil(MAX_STEPS);
            let counts = (1..=costs.len()).filter(|count| (costs.len() - count).is_multiple_of(stride));
            points.extend(counts.map(|count| Point::at(costs[count - 1], count as f64 / whole)));
            Some(Series { label: label(group), style: gallery.styles.of(group.rows[0]), shape: Shape::Steps, points })
        };
        let series: Vec<Series> = groups.iter().filter_map(series).collect();
        let has_enough = !series.is_empty() && (groups.len() > 1 || !self.is_relative);
        (has_enough && series.len() <= MAX_LINES).then(|| Panel {
            title: format!("{title}, {} problems", best.len()),
            series,
            absent,
        })
    }
}
