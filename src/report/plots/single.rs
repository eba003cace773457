//! Pictures of one instance: a packing, and a frontier.

use plotters::style::text_anchor::HPos;
use plotters::style::{RGBColor, WHITE};

use super::axis::{Axis, Scale};
use super::canvas::{Frame, Grid, INK, fitted};
use super::chart::{Chart, Panel, Point, Series, Shape, draw_y_ticks};
use super::style::Style;
use crate::algorithms::Frontier;
use crate::formats::ItemList;
use crate::model::{Packing, Problem};

const MAX_BINS_DRAWN: usize = 120;
const ITEM_COLOURS: [RGBColor; 2] = [RGBColor(160, 200, 230), RGBColor(205, 226, 242)];
const ABOVE_GREEN: RGBColor = RGBColor(253, 236, 222);
const GREEN_LEVEL: Style = Style { colour: RGBColor(0, 130, 90), marker: &[], dash: (8, 4) };

pub fn packing_svg(title: &str, items: &ItemList, problem: &Problem, packing: &Packing) -> String {
    let (sizes, stride) = (items.instance().sizes(), packing.len().div_ceil(MAX_BINS_DRAWN).max(1));
    let drawn = packing.len().div_ceil(stride).max(1) as i32;
    let pitch = (1000 / drawn).clamp(8, 90);
    let grid = Grid::new(1, (pitch * drawn + 90, 380));
    let sampled = format!("One bin in {stride} is drawn, of {}.", packing.len());
    let mut notes = vec!["The dashed line is the green level. Load in the shaded band above it costs energy."];
    notes.extend((stride > 1).then_some(sampled.as_str()));
    grid.svg(title, 0, &notes, |canvas| {
        let frame = grid.frame(0).inset(70, 6, 20, 44);
        let unit = items.in_file_units(1).to_f64();
        let capacity = items.instance().capacity() as f64 * unit;
        let axis = Axis::new(vec![capacity], [], Scale::FromZero);
        let y = |load: f64| axis.pixel(load, frame.bottom, frame.top);
        let green = y(capacity * problem.green().to_f64());
        canvas.fill(Frame { top: y(capacity), bottom: green, ..frame }, ABOVE_GREEN);
        draw_y_ticks(canvas, frame, &axis, "load");
        let pitch = (frame.right - frame.left) / drawn;
        for ((number, bin), place) in packing.bins().enumerate().step_by(stride).zip(0..) {
            let left = frame.left + place * pitch + 1 + pitch / 10;
            let outline = Frame { left, right: left + pitch - 2 - pitch / 5, top: y(capacity), bottom: frame.bottom };
            let (mut load, mut bottom, mut shade) = (0.0, frame.bottom, 0);
            for &item in bin {
                load += sizes[item as usize] as f64 * unit;
                let piece = Frame { top: y(load), bottom, ..outline };
                if piece.top < bottom {
                    canvas.fill(piece, ITEM_COLOURS[shade % 2]);
                    if bottom - piece.top > 3 {
                        canvas.outline(piece, WHITE);
                    }
                    if bottom - piece.top >= 13 && pitch >= 30 {
                        let name = items.item_name(item as usize).map_or_else(|| format!("#{item}"), str::to_owned);
                        canvas.text(&fitted(&name, piece.right - piece.left, 10), piece.middle(), 10, HPos::Center);
                    }
                    (bottom, shade) = (piece.top, shade + 1);
                }
            }
            canvas.outline(outline, INK);
            if place % (40 / pitch + 1) == 0 {
                canvas.text(&(number + 1).to_string(), (outline.middle().0, frame.bottom + 11), 11, HPos::Center);
            }
        }
        canvas.curve(vec![(frame.left, green), (frame.right, green)], GREEN_LEVEL);
        canvas.text("bin", (frame.middle().0, frame.bottom + 28), 12, HPos::Center);
    })
}

pub fn frontier_svg(title: &str, frontier: &Frontier) -> String {
    let line = |label: &str, style: Style, points: Vec<Point>| Series {
        label: label.into(),
        style,
        shape: Shape::Line,
        points,
    };
    let found = |point: &crate::algorithms::FrontierPoint| Point {
        is_hollow: !point.optimal,
        ..Point::at(point.bins as f64, point.energy.to_f64())
    };
    let mut series = Vec::new();
    if frontier.points.iter().any(|point| !point.optimal) {
        series.push(line(
            "lower bound",
            Style::GUIDE,
            frontier.points.iter().map(|point| Point::at(point.bins as f64, point.lower_bound.to_f64())).collect(),
        ));
    }
    series.push(line("least energy found", Style::numbered(3), frontier.points.iter().map(found).collect()));
    series.push(line("GBP's choice", Style::numbered(1), frontier.gbp_choice().map(found).into_iter().collect()));
    let chart = Chart {
        x: ("bins", Scale::Linear),
        y: ("energy", Scale::FromZero),
        x_is_a_setting: true,
        notes: Vec::new(),
        hollow_note: "Hollow: bounded, but not proven.",
    };
    chart.svg(title, &[Panel { title: String::new(), series, absent: Vec::new() }])
}
