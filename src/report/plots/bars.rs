//! Bins and energy by algorithm.

use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Scale};
use super::canvas::{Canvas, Frame, Grid, INK, fitted, text_width};
use super::chart::draw_x_ticks;
use super::style::Style;
use super::{Division, Gallery, PROBLEM};
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::Group;
use crate::report::measures::Estimate;

const BAR_HEIGHT: i32 = 18;
/// A sweep with more variants than this is shown by the plots against its setting.
const MAX_BARS: usize = 40;

struct Panel {
    title: String,
    bars: Vec<(String, Style, Estimate)>,
}

pub fn add(gallery: &mut Gallery<'_>) -> Result<(), Error> {
    let groups = gallery.grouper.groups(&[&[Dimension::Family], &PROBLEM[..], &[Dimension::Variant]].concat())?;
    for (measure, title) in [(Measure::Bins, "Bins by algorithm"), (Measure::Energy, "Energy by algorithm")] {
        let panel = |gallery: &Gallery<'_>, title: String, groups: &[Group<'_>]| {
            let label = |group: &Group<'_>| {
                gallery.grouper.level(Dimension::Variant, group.key[1 + PROBLEM.len()]).text.clone()
            };
            let bars = (groups.len() <= MAX_BARS).then(|| {
                groups.iter().map(|group| (label(group), gallery.styles.of(group.rows[0]), measure.over(&group.rows)))
            });
            Some(Panel { title, bars: bars?.collect() })
                .filter(|panel| panel.bars.iter().any(|bar| bar.2.value.is_some()))
        };
        let division = Division { name: title, title, figure: &[Dimension::Family], panel: &PROBLEM };
        gallery.add(&division, &groups, panel, |title, panels| svg(title, measure.name(), panels));
    }
    Ok(())
}

fn svg(title: &str, quantity: &str, panels: &[Panel]) -> String {
    let most_bars = panels.iter().map(|panel| panel.bars.len()).max().unwrap_or(0) as i32;
    let grid = Grid::new(panels.len(), (380, 78 + BAR_HEIGHT * most_bars));
    let mut notes = vec!["Bars are means over instances, and lines are 95% intervals."];
    notes.extend(
        panels
            .iter()
            .flat_map(|panel| &panel.bars)
            .any(|bar| bar.2.is_partial)
            .then_some("Hollow: some runs gave no valid packing, and are left out."),
    );
    grid.svg(title, 0, &notes, |canvas| {
        panels.iter().enumerate().for_each(|(index, panel)| draw(canvas, grid.frame(index), panel, quantity))
    })
}

fn draw(canvas: &Canvas<'_>, outer: Frame, panel: &Panel, quantity: &str) {
    let label_width = panel.bars.iter().map(|bar| text_width(&bar.0, 11)).max().unwrap_or(0).min(150);
    let frame = outer.inset(label_width + 32, 26, 16, 44);
    let values = || panel.bars.iter().filter_map(|bar| Some((bar.2.value?, bar.2.interval.unwrap_or(0.0))));
    let axis = Axis::new(
        values().map(|bar| bar.0).collect(),
        values().map(|(value, interval)| value + interval.min(value)),
        Scale::FromZero,
    );
    let x = |value: f64| axis.pixel(value, frame.left, frame.right);
    canvas.panel_title(&panel.title, outer);
    draw_x_ticks(canvas, frame, &axis, axis.ticks(), quantity);
    for ((label, style, estimate), row) in panel.bars.iter().zip(0..) {
        let y = frame.top + 4 + BAR_HEIGHT * row + BAR_HEIGHT / 2;
        canvas.text(&fitted(label, label_width, 11), (frame.left - 21, y), 11, HPos::Right);
        canvas.marker((frame.left - 11, y), *style, false);
        let Some(value) = estimate.value else {
            canvas.text("no valid packing", (frame.left + 5, y), 11, HPos::Left);
            continue;
        };
        let bar = Frame { left: frame.left, top: y - 6, right: x(value), bottom: y + 6 };
        if estimate.is_partial {
            canvas.outline(bar, style.colour)
        } else {
            canvas.fill(bar, style.colour)
        }
        if let Some(interval) = estimate.interval.filter(|&interval| interval > 0.0) {
            let ends = vec![(x(value - interval), y), (x(value + interval), y)];
            canvas.line(ends.clone(), plotters::style::WHITE, 3);
            canvas.line(ends, INK, 1);
        }
    }
    canvas.outline(frame, INK);
}
