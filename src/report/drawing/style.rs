//! Colours, markers and dashes that stay apart for colour-blind readers, and in grey print.

use plotters::style::RGBColor;

/// The colours of series, from the palettes of Okabe and Ito and of Tol, which suit colour-blind
/// readers.
pub const COLOURS: [RGBColor; 16] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(136, 34, 85),
    RGBColor(110, 110, 110),
    RGBColor(51, 34, 136),
    RGBColor(204, 102, 119),
    RGBColor(17, 119, 51),
    RGBColor(153, 153, 51),
    RGBColor(68, 170, 153),
    RGBColor(170, 68, 153),
    RGBColor(102, 17, 0),
];

/// The lengths of dash and gap.
const DASHES: [(f64, f64); 6] = [
    (5.0, 2.0),
    (1.0, 1.5),
    (11.0, 2.5),
    (2.5, 2.0),
    (1.0, 4.0),
    (4.0, 6.0),
];

/// The markers' shapes. Outlines around a point. With the colours lost in grey print, these still
/// differ.
const MARKERS: [&[(i8, i8)]; 16] = [
    &[
        (0, -6),
        (2, -2),
        (6, -2),
        (3, 1),
        (4, 5),
        (0, 3),
        (-4, 5),
        (-3, 1),
        (-6, -2),
        (-2, -2),
    ],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
    &[
        (-2, -4),
        (2, -4),
        (4, -2),
        (4, 2),
        (2, 4),
        (-2, 4),
        (-4, 2),
        (-4, -2),
    ],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, 5), (5, -4), (-5, -4)],
    &[
        (-3, -5),
        (0, -2),
        (3, -5),
        (5, -3),
        (2, 0),
        (5, 3),
        (3, 5),
        (0, 2),
        (-3, 5),
        (-5, 3),
        (-2, 0),
        (-5, -3),
    ],
    &[(-5, 0), (4, -5), (4, 5)],
    &[(5, 0), (-4, -5), (-4, 5)],
    &[(-4, -4), (4, -4), (-4, 4), (4, 4)],
    &[
        (-2, -6),
        (2, -6),
        (2, -2),
        (6, -2),
        (6, 2),
        (2, 2),
        (2, 6),
        (-2, 6),
        (-2, 2),
        (-6, 2),
        (-6, -2),
        (-2, -2),
    ],
    &[(0, -5), (5, -1), (3, 4), (-3, 4), (-5, -1)],
    &[(-5, -4), (5, 4), (5, -4), (-5, 4)],
    &[(0, -6), (3, 0), (0, 6), (-3, 0)],
    &[(-6, -2), (6, -2), (6, 2), (-6, 2)],
    &[(-2, -6), (2, -6), (2, 6), (-2, 6)],
];

/// The colours of a map, from light to dark, so that the order holds in grey too.
const RAMP: [RGBColor; 4] = [
    RGBColor(255, 252, 225),
    RGBColor(150, 212, 185),
    RGBColor(50, 145, 190),
    RGBColor(20, 35, 105),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub marker: &'static [(i8, i8)],
    pub dash: Option<(f64, f64)>,
    pub width: f64,
}

impl Style {
    /// The style for a line that is no result, such as a guarantee.
    pub const GUIDE: Self = Self {
        colour: RGBColor(185, 185, 185),
        marker: &[],
        dash: None,
        width: 2.0,
    };

    pub fn numbered(number: usize) -> Self {
        Self {
            colour: COLOURS[number % COLOURS.len()],
            marker: MARKERS[number % MARKERS.len()],
            dash: None,
            width: 1.0,
        }
    }

    pub fn dashed(self, number: usize) -> Self {
        Self {
            dash: Some(DASHES[number % DASHES.len()]),
            ..self
        }
    }

    /// The style with a marker that none of the others has, while one is left.
    pub fn apart_from(self, others: &[Self]) -> Self {
        let uses = |marker: &&[(i8, i8)]| {
            others
                .iter()
                .filter(|other| other.marker == *marker)
                .count()
        };
        Self {
            marker: [self.marker]
                .into_iter()
                .chain(MARKERS)
                .min_by_key(uses)
                .unwrap_or(self.marker),
            ..self
        }
    }
}

/// The colour moved towards white up to 1, and towards black down to −1.
pub fn lightened(colour: RGBColor, share: f64) -> RGBColor {
    let end = if share < 0.0 {
        RGBColor(0, 0, 0)
    } else {
        RGBColor(255, 255, 255)
    };
    mix(colour, end, share.abs())
}

fn mix(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let channel = |from: u8, to: u8| {
        (f64::from(from) + share * (f64::from(to) - f64::from(from))).round() as u8
    };
    RGBColor(
        channel(from.0, to.0),
        channel(from.1, to.1),
        channel(from.2, to.2),
    )
}

/// The colour of a tile, from 0 to 1.
pub fn shade(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    mix(RAMP[below], RAMP[below + 1], position - below as f64)
}
