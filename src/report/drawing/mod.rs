//! A chart, and how it is drawn as SVG and PDF. Lengths are in points, so text keeps its size at
//! any width.
//!
//! Plotters draws the shapes. The axes are our own: its log axes cannot hold zero, and it cannot
//! measure text without the system's fonts.

mod axis;
pub mod canvas;
pub mod contrast;
pub mod font;
mod grid;
mod layout;
mod legend;
mod marks;
mod pdf;
pub mod style;

pub use axis::{Axis, Quantity};
pub use layout::{Captions, Medium, page};
pub use marks::draw_vertical_axis;
use pdf::pdf;
pub use pdf::picture_as_pdf;

use style::Style;

/// Panels with the same axes, over one legend.
#[derive(Clone, Default)]
pub struct Chart {
    pub x: Quantity,
    pub y: Quantity,
    /// What the colours of the tiles stand for.
    pub shade: Option<Quantity>,
    pub panels: Vec<Panel>,
    /// Whether x runs down the side, which suits long names.
    pub is_sideways: bool,
    /// Whether both axes have one range, and a diagonal between them.
    pub is_square: bool,
}

#[derive(Clone, Default)]
pub struct Panel {
    pub title: String,
    pub series: Vec<Series>,
    pub tiles: Vec<Tile>,
}

#[derive(Clone)]
pub struct Series {
    /// The series' name in the legend, which leaves it out if this is empty.
    pub label: String,
    pub style: Style,
    pub shape: Shape,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Line,
    Dots,
    /// Many small dots.
    Cloud,
    /// Holds its value up to the next point, and after the last up to this x or the panel's edge.
    Steps(Option<f64>),
    /// One value across the whole panel, for an algorithm that x does not apply to.
    Level,
    /// Boxes, each of which is this share of a category wide.
    Boxes(f64),
}

#[derive(Clone, Copy, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of an interval, or of a box's whiskers.
    pub reach: Option<[f64; 2]>,
    pub quartiles: Option<[f64; 2]>,
    pub is_hollow: bool,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y,
            ..Self::default()
        }
    }
}

/// A cell of a map.
#[derive(Clone)]
pub struct Tile {
    pub column: usize,
    pub row: usize,
    pub value: Option<f64>,
    pub text: String,
    pub marks: String,
}

impl Chart {
    /// The chart with every text as the embedded font can print it.
    fn in_known_letters(&self) -> Self {
        let mut chart = self.clone();
        let axes = [&mut chart.x, &mut chart.y]
            .into_iter()
            .chain(&mut chart.shade);
        let of_axes = axes.flat_map(|axis| axis.categories.iter_mut().chain([&mut axis.title]));
        let of_panels = (chart.panels.iter_mut()).flat_map(|panel| {
            panel
                .series
                .iter_mut()
                .map(|series| &mut series.label)
                .chain([&mut panel.title])
        });
        for text in of_axes.chain(of_panels) {
            *text = font::in_known_letters(text);
        }
        chart
    }
}
