//! Draws a whole chart: its panels, its legend, and the captions around them.

use greenpack_core::Error;

use super::canvas::{self, Align, Canvas, Frame, HAIRLINE, INK, Spot};
use super::font::{self, LINE};
use super::grid::Grid;
use super::legend::{Legend, SHADE_BAR_HEIGHT, draw_shade_bar};
use super::marks::{Area, draw_lines};
use super::style::Style;
use super::{Axis, Chart, Panel, Point, Quantity, Series, Shape, pdf};

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Screen,
    Print,
}

impl Medium {
    pub(super) fn zoom(self) -> f64 {
        if self == Self::Screen { 1.6 } else { 1.0 }
    }
}

/// The text around a figure that stands alone. In a paper or on the page, the caption holds it.
#[derive(Default)]
pub struct Captions<'a> {
    pub title: &'a str,
    pub notes: &'a str,
}

/// An SVG in which `draw` has this size to itself, below the `top` that it is given.
pub fn page(
    (width, height): Spot,
    medium: Medium,
    captions: &Captions<'_>,
    draw: impl FnOnce(&Canvas<'_>, f64),
) -> String {
    let [title, notes] = [(captions.title, 2), (captions.notes, 30)]
        .map(|(text, most)| font::wrapped(text, width - 8.0, most));
    let [above, below] = [&title, &notes].map(|lines| {
        if lines.is_empty() {
            0.0
        } else {
            6.0 + LINE * lines.len() as f64
        }
    });
    canvas::svg((width, above + height + below), medium.zoom(), |canvas| {
        draw_lines(canvas, &title, (width / 2.0, 3.0), Align::Center);
        draw(canvas, above);
        draw_lines(canvas, &notes, (4.0, above + height + 4.0), Align::Left);
    })
}

impl Chart {
    pub fn svg(&self, width: f64, medium: Medium, captions: &Captions<'_>) -> String {
        let axes = self.axes();
        let grid = Grid::new(self, &axes, width);
        let legend = Legend::new(self, width);
        let values = self
            .panels
            .iter()
            .flat_map(|panel| &panel.tiles)
            .filter_map(|tile| tile.value);
        let shades = self
            .shade
            .as_ref()
            .map(|shade| Axis::new(shade, values.collect(), []).without_margins());
        let bar_height = if shades.is_some() {
            SHADE_BAR_HEIGHT
        } else {
            0.0
        };

        let height = grid.height() + bar_height + legend.height() + 1.0;
        page((width, height), medium, captions, |canvas, top| {
            for (index, (panel, [x, y])) in self.panels.iter().zip(&axes).enumerate() {
                let area = Area {
                    canvas,
                    frame: grid.frame(index, top),
                    x,
                    y,
                    is_sideways: self.is_sideways,
                };
                grid.draw_labels(&area, index, panel);
                self.draw_panel(&area, panel, shades.as_ref());
            }
            grid.draw_axis_titles(canvas, top);
            for shades in shades.iter() {
                draw_shade_bar(canvas, shades, top + grid.height(), width);
            }
            legend.draw(canvas, top + grid.height() + bar_height, width);
        })
    }

    /// The chart as a PDF, with no title and no notes.
    pub fn pdf(&self, width: f64) -> Result<Vec<u8>, Error> {
        pdf(
            &self
                .in_known_letters()
                .svg(width, Medium::Print, &Captions::default()),
            Medium::Print,
        )
    }

    /// Whether some bar ends in an arrowhead.
    pub fn cuts_intervals(&self) -> bool {
        let cuts = |(panel, [_, y]): (&Panel, &[Axis<'_>; 2])| {
            let with_bars = panel
                .series
                .iter()
                .filter(|series| series.shape != Shape::Level);
            with_bars
                .flat_map(|series| &series.points)
                .any(|point| y.cut_of(point).is_some())
        };
        self.panels.iter().zip(&self.axes()).any(cuts)
    }

    /// The x and y of each panel.
    fn axes(&self) -> Vec<[Axis<'_>; 2]> {
        (0..self.panels.len())
            .map(|panel| [self.x_axis(panel), self.y_axis(panel)])
            .collect()
    }

    /// The series that a panel's axis for this quantity must hold.
    fn series_on(
        &self,
        quantity: &Quantity,
        panel: usize,
    ) -> impl Iterator<Item = &Series> + use<'_> {
        let panels = if quantity.is_shared {
            &self.panels[..]
        } else {
            &self.panels[panel..=panel]
        };
        panels.iter().flat_map(|panel| &panel.series)
    }

    fn x_axis(&self, panel: usize) -> Axis<'_> {
        let mut values = Vec::new();
        for series in self
            .series_on(&self.x, panel)
            .filter(|series| series.shape != Shape::Level)
        {
            values.extend(series.points.iter().map(|point| point.x));
            if self.is_square {
                values.extend(series.points.iter().map(|point| point.y));
            }
        }
        Axis::new(&self.x, values, [])
    }

    fn y_axis(&self, panel: usize) -> Axis<'_> {
        let points = || {
            self.series_on(&self.y, panel)
                .flat_map(|series| &series.points)
        };
        let mut values = Vec::new();
        for point in points() {
            values.push(point.y);
            if self.is_square {
                values.push(point.x);
            }
            // Whiskers and quartiles are data, and are never cut.
            if let Some(quartiles) = point.quartiles {
                values.extend(
                    quartiles
                        .into_iter()
                        .chain(point.reach.into_iter().flatten()),
                );
            }
        }
        let of_values = Axis::new(&self.y, values.clone(), []);
        let bar = |point: &Point| {
            point
                .reach
                .map(|[low, high]| [of_values.cut_of(point).unwrap_or(low), high])
        };
        Axis::new(&self.y, values, points().filter_map(bar).flatten())
    }

    fn draw_panel(&self, area: &Area<'_, '_>, panel: &Panel, shades: Option<&Axis<'_>>) {
        let Frame {
            left,
            top,
            right,
            bottom,
        } = area.frame;
        if self.is_square {
            area.canvas.line(
                &[(left, bottom), (right, top)],
                Style::GUIDE.colour,
                1.5 * HAIRLINE,
            );
        }
        // Lines that are only for reference lie behind the results.
        let (behind, in_front): (Vec<_>, Vec<_>) = panel
            .series
            .iter()
            .partition(|series| series.shape == Shape::Level || series.style.marker.is_empty());
        let draw_series = || {
            for (series, number) in behind.iter().chain(&in_front).zip(0..) {
                area.draw(
                    series,
                    (f64::from(number) + 0.5) / panel.series.len() as f64,
                );
            }
        };
        match shades {
            Some(shades) => area.draw_tiles(&panel.tiles, shades, draw_series),
            None => draw_series(),
        }
        area.canvas.outline(area.frame, INK);
    }
}
