//! Drawing in pixels on plotters' SVG backend, which needs no fonts and escapes all text.

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::Style;
use crate::report::text::{printable, truncated};

pub type Pixel = (i32, i32);

pub const INK: RGBColor = RGBColor(30, 30, 30);
pub const FAINT: RGBColor = RGBColor(228, 228, 228);
/// Plotters divides a font's size by this.
const FONT_SCALE: f64 = 1.24;

#[derive(Clone, Copy)]
pub struct Frame {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Frame {
    pub fn inset(self, left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left: self.left + left, top: self.top + top, right: self.right - right, bottom: self.bottom - bottom }
    }

    pub fn middle(self) -> Pixel {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

/// Panels in rows under a title, with room below them.
pub struct Grid {
    pub panel: Pixel,
    pub columns: i32,
    pub rows: i32,
}

impl Grid {
    const TITLE_HEIGHT: i32 = 34;
    const MIN_WIDTH: i32 = 520;

    pub fn new(panels: usize, (width, height): Pixel) -> Self {
        let columns = if panels == 4 { 2 } else { panels.clamp(1, 3) };
        let width = width.max(Self::MIN_WIDTH / columns as i32);
        Self { panel: (width, height), columns: columns as i32, rows: panels.div_ceil(columns) as i32 }
    }

    pub fn width(&self) -> i32 {
        self.columns * self.panel.0
    }

    pub fn bottom(&self) -> i32 {
        Self::TITLE_HEIGHT + self.rows * self.panel.1
    }

    pub fn frame(&self, panel: usize) -> Frame {
        let (left, top) = (
            panel as i32 % self.columns * self.panel.0,
            Self::TITLE_HEIGHT + panel as i32 / self.columns * self.panel.1,
        );
        Frame { left, top, right: left + self.panel.0, bottom: top + self.panel.1 }
    }

    /// `draw` may use `extra` pixels below the panels. The notes come last.
    pub fn svg(&self, title: &str, extra: i32, notes: &[&str], draw: impl FnOnce(&Canvas<'_>)) -> String {
        let mut svg = String::new();
        let notes_top = self.bottom() + extra + 10;
        {
            let size = (self.width() as u32, (notes_top + 15 * notes.len() as i32) as u32);
            let canvas = Canvas(SVGBackend::with_string(&mut svg, size).into_drawing_area());
            let _ = canvas.0.fill(&WHITE);
            canvas.text(&fitted(title, self.width() - 16, 15), (self.width() / 2, 18), 15, HPos::Center);
            draw(&canvas);
            for (note, line) in notes.iter().zip(0..) {
                canvas.text(note, (12, notes_top + 15 * line), 11, HPos::Left);
            }
        }
        svg
    }
}

/// About the width of text of this size.
pub fn text_width(text: &str, size: i32) -> i32 {
    unicode_width::UnicodeWidthStr::width(text) as i32 * size * 56 / 100
}

pub fn fitted(text: &str, width: i32, size: i32) -> String {
    let letters = text.chars().count();
    truncated(text, letters * width.max(1) as usize / text_width(text, size).max(1) as usize)
}

pub struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl<'a> Canvas<'a> {
    fn draw<E: Drawable<SVGBackend<'a>>>(&self, element: &E)
    where
        for<'e> &'e E: PointCollection<'e, Pixel>,
    {
        // Drawing into a string cannot fail.
        let _ = self.0.draw(element);
    }

    fn styled_text(&self, text: &str, at: Pixel, size: i32, align: HPos, colour: RGBColor, turn: FontTransform) {
        let font = ("Helvetica, Arial, sans-serif", f64::from(size) * FONT_SCALE).into_font().transform(turn);
        self.draw(&Text::new(printable(text), at, font.color(&colour).pos(Pos::new(align, VPos::Center))));
    }

    pub fn text(&self, text: &str, at: Pixel, size: i32, align: HPos) {
        self.styled_text(text, at, size, align, INK, FontTransform::None);
    }

    pub fn text_on(&self, text: &str, at: Pixel, size: i32, background: RGBColor) {
        let RGBColor(red, green, blue) = background;
        let is_dark = 3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) < 1350;
        self.styled_text(text, at, size, HPos::Center, if is_dark { WHITE } else { INK }, FontTransform::None);
    }

    pub fn upright_text(&self, text: &str, at: Pixel, size: i32) {
        self.styled_text(text, at, size, HPos::Center, INK, FontTransform::Rotate270);
    }

    pub fn panel_title(&self, title: &str, frame: Frame) {
        self.text(
            &fitted(title, frame.right - frame.left - 8, 12),
            (frame.middle().0, frame.top + 12),
            12,
            HPos::Center,
        );
    }

    pub fn line(&self, points: Vec<Pixel>, colour: RGBColor, width: u32) {
        self.draw(&PathElement::new(points, colour.stroke_width(width)));
    }

    pub fn curve(&self, points: Vec<Pixel>, style: Style) {
        match style.dash {
            _ if points.len() < 2 => {}
            (0, _) => self.line(points, style.colour, 2),
            (dash, gap) => self.draw(&DashedPathElement::new(points, dash, gap, style.colour.stroke_width(2))),
        }
    }

    pub fn marker(&self, (x, y): Pixel, style: Style, is_hollow: bool) {
        let outline: Vec<Pixel> =
            style.marker.iter().chain(style.marker.first()).map(|corner| (x + corner.0, y + corner.1)).collect();
        if !outline.is_empty() {
            self.draw(&Polygon::new(outline.clone(), if is_hollow { WHITE } else { style.colour }.filled()));
            if is_hollow {
                self.line(outline, style.colour, 1);
            }
        }
    }

    pub fn fill(&self, frame: Frame, colour: RGBColor) {
        self.draw(&Rectangle::new([(frame.left, frame.top), (frame.right, frame.bottom)], colour.filled()));
    }

    pub fn outline(&self, frame: Frame, colour: RGBColor) {
        self.draw(&Rectangle::new([(frame.left, frame.top), (frame.right, frame.bottom)], colour.stroke_width(1)));
    }
}
