//! The inside of one panel: its grid, and its series or tiles.

use std::collections::HashSet;

use plotters::style::WHITE;

use super::canvas::{Align, Canvas, FAINT, Frame, HAIRLINE, INK, Spot};
use super::style::{lightened, shade};
use super::{Axis, Point, Series, Shape, Tile, font};

pub const MARKER_SIZE: f64 = 0.58;
const CLOUD_MARKER_SIZE: f64 = 0.4;
/// A longer line gets markers at only this many of its points.
const MAX_MARKERS: usize = 24;
const WIDEST_BOX: f64 = 16.0;
const TICK: f64 = 2.0;
/// Half the width of an arrowhead.
const ARROWHEAD: f64 = 1.5;

/// A panel's frame with its axes.
pub struct Area<'a, 'svg> {
    pub canvas: &'a Canvas<'svg>,
    pub frame: Frame,
    pub x: &'a Axis<'a>,
    pub y: &'a Axis<'a>,
    pub is_sideways: bool,
}

impl Area<'_, '_> {
    fn spot(&self, x: f64, y: f64) -> Spot {
        let (x, y) = (self.x.share(x), self.y.share(y));
        let (across, up) = if self.is_sideways {
            (y, 1.0 - x)
        } else {
            (x, y)
        };
        (
            self.frame.left + across * self.frame.width(),
            self.frame.bottom - up * self.frame.height(),
        )
    }

    /// Draws a series. `turn`, from 0 to 1, keeps the markers of step lines that coincide apart.
    pub fn draw(&self, series: &Series, turn: f64) {
        let Series {
            style,
            shape,
            points,
            ..
        } = series;
        let canvas = self.canvas;
        let frame = self.frame;
        let spots: Vec<Spot> = points
            .iter()
            .map(|point| self.spot(point.x, point.y))
            .collect();
        match shape {
            Shape::Level => spots
                .iter()
                .for_each(|&(_, y)| canvas.curve(&[(frame.left, y), (frame.right, y)], *style)),
            Shape::Line | Shape::Dots => {
                if *shape == Shape::Line {
                    canvas.curve(&spots, *style);
                }
                let stride = points.len().div_ceil(MAX_MARKERS).max(1);
                let is_marked =
                    |index: usize| *shape == Shape::Dots || index.is_multiple_of(stride);
                for (index, (point, &spot)) in points.iter().zip(&spots).enumerate() {
                    if is_marked(index) || point.is_hollow {
                        self.draw_reach(point, series);
                        canvas.marker(spot, *style, MARKER_SIZE, point.is_hollow);
                    }
                }
            }
            Shape::Cloud => {
                // Dots that would hide each other are drawn once, which keeps the file small.
                let mut taken = HashSet::new();
                let apart = spots
                    .into_iter()
                    .filter(|spot| taken.insert((spot.0.round() as i32, spot.1.round() as i32)));
                for spot in apart {
                    canvas.marker(spot, *style, CLOUD_MARKER_SIZE, false);
                }
            }
            Shape::Steps(until) => {
                let last = spots.last().map_or(frame.left, |spot| spot.0);
                let right = until.map_or(frame.right, |x| self.spot(x, 0.0).0.max(last));
                let ends = spots.iter().skip(1).map(|spot| spot.0).chain([right]);
                let path: Vec<Spot> = spots
                    .iter()
                    .zip(ends)
                    .flat_map(|(&spot, end)| [spot, (end, spot.1)])
                    .collect();
                canvas.curve(&path, *style);
                let [start, end] = [spots.first(), spots.last()]
                    .map(|spot| spot.map_or(frame.left, |spot| spot.0));
                let end = end.max(start.midpoint(right));
                for x in [0.0, 1.0].map(|half| start + (end - start) * (half + turn) / 2.0) {
                    let step = spots.iter().rfind(|spot| spot.0 <= x);
                    if let Some(step) = step {
                        canvas.marker((x, step.1), *style, MARKER_SIZE, points[0].is_hollow)
                    }
                }
            }
            Shape::Boxes(share) => points
                .iter()
                .for_each(|point| self.draw_box(point, series, *share)),
        }
    }

    fn draw_reach(&self, point: &Point, series: &Series) {
        let Some([low, high]) = point.reach else {
            return;
        };
        let colour = series.style.colour;
        let cut = self.y.cut_of(point);
        let ends = [cut.unwrap_or(low), high].map(|end| self.spot(point.x, end));
        self.canvas.line(&ends, colour, HAIRLINE);
        if cut.is_some() {
            let (x, y) = ends[0];
            let [left, right] = [-ARROWHEAD, ARROWHEAD].map(|side| (x + side, y - 1.5 * ARROWHEAD));
            self.canvas.line(&[left, (x, y), right], colour, HAIRLINE);
        }
    }

    fn draw_box(&self, point: &Point, series: &Series, share: f64) {
        let length = if self.is_sideways {
            self.frame.height()
        } else {
            self.frame.width()
        };
        let category = length / self.x.quantity.categories.len() as f64;
        let half = share.min(WIDEST_BOX / category) / 2.0;
        let across =
            |y: f64, half: f64| [self.spot(point.x - half, y), self.spot(point.x + half, y)];
        let style = series.style;
        let [lower, upper] = point.quartiles.unwrap_or([point.y; 2]);

        self.draw_reach(point, series);
        for end in point.reach.into_iter().flatten() {
            self.canvas
                .line(&across(end, half / 2.0), style.colour, HAIRLINE);
        }
        let body = Frame::spanning(across(lower, half)[0], across(upper, half)[1]);
        self.canvas.fill(
            body,
            if point.is_hollow {
                WHITE
            } else {
                lightened(style.colour, 0.65)
            },
        );
        self.canvas.outline(body, style.colour);
        self.canvas.line(&across(point.y, half), style.colour, 1.2);
        if !series.label.is_empty() {
            self.canvas.marker(
                self.spot(point.x, point.y),
                style,
                CLOUD_MARKER_SIZE,
                point.is_hollow,
            );
        }
    }

    fn tile_frame(&self, tile: &Tile) -> Frame {
        let column = tile.column as f64;
        let row = tile.row as f64;
        Frame::spanning(
            self.spot(column - 0.5, row - 0.5),
            self.spot(column + 0.5, row + 0.5),
        )
    }

    /// Draws the tiles of a map. `between` draws what lies over the tiles, and under their numbers.
    pub fn draw_tiles(&self, tiles: &[Tile], shades: &Axis<'_>, between: impl FnOnce()) {
        let colour = |tile: &Tile| tile.value.map_or(WHITE, |value| shade(shades.share(value)));
        for tile in tiles.iter() {
            self.canvas.fill(self.tile_frame(tile), colour(tile));
        }
        between();
        let fits = |tile: &Tile, text: &str| {
            font::width(text) < self.tile_frame(tile).width()
                && font::SIZE < self.tile_frame(tile).height()
        };
        let has_room = tiles
            .iter()
            .all(|tile| fits(tile, &(tile.text.clone() + &tile.marks)));
        for tile in tiles {
            let text = if has_room {
                tile.text.clone() + &tile.marks
            } else {
                tile.marks.clone()
            };
            let (x, y) = self.tile_frame(tile).middle();
            let half = font::width(&text) / 2.0;
            if !text.is_empty() && fits(tile, &text) {
                self.canvas.fill(
                    Frame::spanning((x - half, y - 4.0), (x + half, y + 4.0)),
                    colour(tile),
                );
                self.canvas.text_on(&text, (x, y), colour(tile));
            }
        }
    }
}

/// Draws a panel's vertical axis. Labels are cut to `room`, and left out if it is 0. Categories run
/// downwards if `is_reversed`.
pub fn draw_vertical_axis(
    canvas: &Canvas<'_>,
    frame: Frame,
    axis: &Axis<'_>,
    room: f64,
    is_reversed: bool,
) {
    for (value, label) in axis.ticks(frame.height(), false) {
        let up = if is_reversed {
            1.0 - axis.share(value)
        } else {
            axis.share(value)
        };
        let y = frame.bottom - up * frame.height();
        if axis.quantity.categories.is_empty() {
            canvas.line(&[(frame.left, y), (frame.right, y)], FAINT, HAIRLINE);
        }
        canvas.line(&[(frame.left - TICK, y), (frame.left, y)], INK, HAIRLINE);
        canvas.text(
            &font::fitted(&label, room),
            (frame.left - 2.0 * TICK, y),
            Align::Right,
        );
    }
}

/// Draws a panel's horizontal axis. With `upright_room` the labels read upwards, and are cut to it.
/// No label passes `right_edge`.
pub fn draw_horizontal_axis(
    canvas: &Canvas<'_>,
    frame: Frame,
    axis: &Axis<'_>,
    upright_room: Option<f64>,
    right_edge: f64,
) {
    for (value, label) in axis.ticks(frame.width(), upright_room.is_none()) {
        let x = frame.left + axis.share(value) * frame.width();
        if axis.quantity.categories.is_empty() {
            canvas.line(&[(x, frame.top), (x, frame.bottom)], FAINT, HAIRLINE);
        }
        canvas.line(
            &[(x, frame.bottom), (x, frame.bottom + TICK)],
            INK,
            HAIRLINE,
        );
        match upright_room {
            Some(room) => canvas.upright_text(
                &font::fitted(&label, room),
                (x, frame.bottom + 2.0 * TICK),
                Align::Right,
            ),
            None => {
                let x = x.min(right_edge - font::width(&label) / 2.0);
                canvas.text(
                    &label,
                    (x, frame.bottom + TICK + font::LINE / 2.0 + 1.0),
                    Align::Center,
                );
            }
        }
    }
}

pub fn draw_lines(canvas: &Canvas<'_>, lines: &[String], (x, top): Spot, align: Align) {
    for (line, number) in lines.iter().zip(0..) {
        canvas.text(
            line,
            (x, top + font::LINE * (f64::from(number) + 0.5)),
            align,
        )
    }
}
