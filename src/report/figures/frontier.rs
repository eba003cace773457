//! The picture of a frontier.

use greenpack_core::{Frontier, FrontierPoint};

use crate::drawing::style::Style;
use crate::drawing::{Captions, Chart, Medium, Panel, Point, Quantity, Series, Shape};

const WIDTH: f64 = 380.0;

/// Draws the least energy for each number of bins as SVG.
pub fn frontier_svg(title: &str, frontier: &Frontier) -> String {
    let series = |label: &str, style, shape, points| Series {
        label: label.into(),
        style,
        shape,
        points,
    };
    let found = |point: &FrontierPoint| Point {
        is_hollow: !point.optimal,
        ..Point::at(point.bins as f64, point.energy.to_f64())
    };
    let bound = |point: &FrontierPoint| Point::at(point.bins as f64, point.lower_bound.to_f64());
    let is_open = frontier.points.iter().any(|point| !point.optimal);
    let series = vec![
        series(
            "lower bound",
            Style::GUIDE,
            Shape::Line,
            if is_open {
                frontier.points.iter().map(bound).collect()
            } else {
                Vec::new()
            },
        ),
        series(
            "least energy found",
            Style::numbered(3),
            Shape::Line,
            frontier.points.iter().map(found).collect(),
        ),
        series(
            "GBP's choice",
            Style::numbered(1),
            Shape::Dots,
            frontier.gbp_choice().map(found).into_iter().collect(),
        ),
    ];
    let chart = Chart {
        x: Quantity {
            is_setting: true,
            is_whole: true,
            ..Quantity::titled("bins")
        },
        y: Quantity {
            shows_origin: true,
            ..Quantity::titled("energy")
        },
        panels: vec![Panel {
            series,
            ..Panel::default()
        }],
        ..Chart::default()
    };
    chart.svg(
        WIDTH,
        Medium::Screen,
        &Captions {
            title,
            notes: if is_open {
                "Hollow: bounded, but not proven."
            } else {
                ""
            },
        },
    )
}
