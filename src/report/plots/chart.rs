//! Panels of lines and points, with one legend below them all, where it covers nothing.

use std::collections::BTreeSet;

use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Scale};
use super::canvas::{Canvas, FAINT, Frame, Grid, INK, Pixel, fitted, text_width};
use super::style::Style;
use crate::report::measures::Estimate;

const PANEL: Pixel = (380, 280);
const LEGEND_LINE: i32 = 19;
/// A longer series gets markers at only this many of its points.
const MAX_MARKERS: usize = 24;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The two ends of the 95% interval.
    pub interval: Option<[f64; 2]>,
    pub is_hollow: bool,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, interval: None, is_hollow: false }
    }

    pub fn estimated(x: f64, estimate: Estimate) -> Option<Self> {
        let y = estimate.value?;
        Some(Self {
            x,
            y,
            interval: estimate.interval.map(|half| [y - half, y + half]),
            is_hollow: estimate.is_partial,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Line,
    /// Holds its value up to the next point, and after the last.
    Steps,
    /// One value across the whole panel, for an algorithm that x does not apply to.
    Level,
}

pub struct Series {
    pub label: String,
    pub style: Style,
    pub shape: Shape,
    pub points: Vec<Point>,
}

pub struct Panel {
    pub title: String,
    pub series: Vec<Series>,
    /// The algorithms that ran, but somewhere have nothing to draw.
    pub absent: Vec<String>,
}

pub struct Chart<'a> {
    pub x: (&'a str, Scale),
    pub y: (&'a str, Scale),
    /// Whether x takes chosen values, which then make the best ticks.
    pub x_is_a_setting: bool,
    pub notes: Vec<&'a str>,
    /// What a hollow marker means.
    pub hollow_note: &'a str,
}

pub const BOUND_NOTE: &str = "* Some ratios divide by a lower bound, so the true ratio may be lower.";

impl Chart<'_> {
    pub fn svg(&self, title: &str, panels: &[Panel]) -> String {
        let grid = Grid::new(panels.len(), if panels.len() == 1 { (600, 340) } else { PANEL });
        let all_series = || panels.iter().flat_map(|panel| &panel.series);
        let mut legend: Vec<(&str, Style)> = Vec::new();
        for series in all_series() {
            if !legend.iter().any(|entry| entry.0 == series.label) {
                let mut choices =
                    [series.style].into_iter().chain((0..legend.len()).map(|number| series.style.variant(number)));
                let unused = choices.find(|style| legend.iter().all(|entry| entry.1 != *style));
                legend.push((&series.label, unused.unwrap_or(series.style)));
            }
        }
        let entry_width =
            (legend.iter().map(|entry| text_width(entry.0, 12)).max().unwrap_or(0) + 58).min(grid.width() - 24);
        let per_line = ((grid.width() - 24) / entry_width).max(1);
        let legend_height = (legend.len() as i32 + per_line - 1) / per_line * LEGEND_LINE + 8;
        let absent =
            Vec::from_iter(panels.iter().flat_map(|panel| &panel.absent).map(String::as_str).collect::<BTreeSet<_>>());
        let absent_note =
            fitted(&format!("Left out where no run gave a valid packing: {}.", absent.join(", ")), grid.width(), 11);
        let mut notes = self.notes.clone();
        notes.extend((!absent.is_empty()).then_some(absent_note.as_str()));
        notes.extend(
            all_series().flat_map(|series| &series.points).any(|point| point.is_hollow).then_some(self.hollow_note),
        );
        notes.extend(panels.iter().any(|panel| panel.title.ends_with('*')).then_some(BOUND_NOTE));
        grid.svg(title, legend_height, &notes, |canvas| {
            for (index, panel) in panels.iter().enumerate() {
                self.draw_panel(canvas, grid.frame(index), panel, &legend);
            }
            for (&(label, style), index) in legend.iter().zip(0..) {
                let (x, y) = (14 + index % per_line * entry_width, grid.bottom() + 10 + index / per_line * LEGEND_LINE);
                canvas.curve(vec![(x, y), (x + 40, y)], style);
                canvas.marker((x + 20, y), style, false);
                canvas.text(&fitted(label, entry_width - 50, 12), (x + 46, y), 12, HPos::Left);
            }
        })
    }

    fn draw_panel(&self, canvas: &Canvas<'_>, outer: Frame, panel: &Panel, legend: &[(&str, Style)]) {
        let frame = outer.inset(66, 26, 16, 44);
        let points = |with_levels: bool| {
            panel
                .series
                .iter()
                .filter(move |series| with_levels || series.shape != Shape::Level)
                .flat_map(|series| &series.points)
        };
        let x = Axis::new(points(false).map(|point| point.x).collect(), [], self.x.1);
        // With two or three instances an interval can dwarf the data, and is then cut at the edge.
        let (least, most) =
            points(true).fold((f64::MAX, f64::MIN), |(least, most), point| (least.min(point.y), most.max(point.y)));
        let slack = if most > least { 0.25 * (most - least) } else { f64::MAX };
        let ends =
            points(true).filter_map(|point| point.interval).flatten().map(|end| end.clamp(least - slack, most + slack));
        let y = Axis::new(points(true).map(|point| point.y).collect(), ends, self.y.1);
        let place =
            |at: f64, value: f64| (x.pixel(at, frame.left, frame.right), y.pixel(value, frame.bottom, frame.top));

        canvas.panel_title(&panel.title, outer.inset(30, 0, 0, 0));
        draw_x_ticks(canvas, frame, &x, if self.x_is_a_setting { x.ticks_at_values() } else { x.ticks() }, self.x.0);
        draw_y_ticks(canvas, frame, &y, self.y.0);
        canvas.outline(frame, INK);
        for (series, number) in panel.series.iter().zip(0..) {
            let style = legend.iter().find(|entry| entry.0 == series.label).map_or(series.style, |entry| entry.1);
            let mut pixels: Vec<Pixel> = series.points.iter().map(|point| place(point.x, point.y)).collect();
            // Markers that would coincide on a level or a last step take turns along it.
            let turn = (frame.right - frame.left) * (2 * number + 1) / (2 * panel.series.len() as i32);
            let mut path = pixels.clone();
            match (series.shape, pixels.last().copied()) {
                (Shape::Level, Some((_, level))) => {
                    (path, pixels) = (vec![(frame.left, level), (frame.right, level)], vec![(frame.left + turn, level)])
                }
                (Shape::Steps, Some(_)) => {
                    let next_x = pixels.iter().skip(1).map(|pixel| pixel.0).chain([frame.right]);
                    path = pixels.iter().zip(next_x).flat_map(|(&pixel, next)| [pixel, (next, pixel.1)]).collect();
                    let at = (frame.left + turn).max(pixels[0].0);
                    pixels =
                        pixels.iter().rfind(|pixel| pixel.0 <= at).map(|pixel| (at, pixel.1)).into_iter().collect();
                }
                _ => {}
            }
            path.dedup();
            canvas.curve(path, style);
            let stride = pixels.len().div_ceil(MAX_MARKERS).max(1);
            for (point, &pixel) in series.points.iter().zip(&pixels).step_by(stride) {
                if let Some(ends) = point.interval.filter(|ends| ends[0] < ends[1]) {
                    canvas.line(ends.map(|end| (pixel.0, place(point.x, end).1)).into(), style.colour, 1);
                }
                canvas.marker(pixel, style, point.is_hollow);
            }
        }
    }
}

/// Leaves out a label that would touch the one before it.
pub fn draw_x_ticks(canvas: &Canvas<'_>, frame: Frame, axis: &Axis, ticks: Vec<(f64, String)>, title: &str) {
    let mut taken = i32::MIN;
    for (value, label) in ticks {
        let (x, half) = (axis.pixel(value, frame.left, frame.right), text_width(&label, 11) / 2);
        canvas.line(vec![(x, frame.top), (x, frame.bottom)], FAINT, 1);
        if x - half > taken {
            canvas.text(&label, (x, frame.bottom + 11), 11, HPos::Center);
            taken = x + half + 4;
        }
    }
    canvas.text(title, (frame.middle().0, frame.bottom + 28), 12, HPos::Center);
}

pub fn draw_y_ticks(canvas: &Canvas<'_>, frame: Frame, axis: &Axis, title: &str) {
    for (value, label) in axis.ticks() {
        let y = axis.pixel(value, frame.bottom, frame.top);
        canvas.line(vec![(frame.left, y), (frame.right, y)], FAINT, 1);
        canvas.text(&label, (frame.left - 5, y), 11, HPos::Right);
    }
    canvas.upright_text(title, (frame.left - 56, frame.middle().1), 12);
}
