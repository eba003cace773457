//! Colours that a reader cannot mix up.
//!
//! Distances are taken in Ottosson's colour space Oklab, where equal steps look alike. A reader
//! who cannot tell red from green loses its axis a, so a second distance leaves that out.

use plotters::style::RGBColor;

use super::style::{COLOURS, lightened};

/// Two series whose colours are nearer than this are easily confused.
const CLEARLY_APART: f64 = 0.16;
/// Fewer readers lack the axis a, and they have the markers too, so that distance may be shorter.
const COLOUR_BLIND_ALLOWANCE: f64 = 2.0;

/// In a small marker, any lower lightness looks the same.
const LOOKS_BLACK: f64 = 0.3;

/// Colours for a crowded figure, in the gaps that the palette leaves.
const SPARE_COLOURS: [RGBColor; 5] = [
    RGBColor(230, 30, 190),
    RGBColor(110, 40, 240),
    RGBColor(150, 205, 30),
    RGBColor(250, 160, 200),
    RGBColor(225, 200, 0),
];

/// The lightness, the axis a from green to red, and the axis b from blue to yellow.
type Point = [f64; 3];

/// A series that needs a colour.
pub struct Claim {
    pub wanted: RGBColor,
    /// Whether the user chose it.
    pub is_fixed: bool,
    /// How far each of its variants is lightened.
    pub shades: Vec<f64>,
}

/// A colour for each claim. The fixed ones get theirs, and then each in turn does, unless that is
/// near to one that is taken. The others then get the colour that is furthest from all.
pub fn apart(claims: &[Claim]) -> Vec<RGBColor> {
    let fixed = claims.iter().filter(|claim| claim.is_fixed);
    let mut taken = Vec::from_iter(fixed.flat_map(|claim| claim.footprint(claim.wanted)));
    let mut displaced = Vec::new();
    for (place, claim) in claims.iter().enumerate().filter(|(_, it)| !it.is_fixed) {
        match claim.clearance(claim.wanted, &taken) >= CLEARLY_APART {
            true => taken.extend(claim.footprint(claim.wanted)),
            false => displaced.push((place, claim)),
        }
    }
    let mut colours = Vec::from_iter(claims.iter().map(|claim| claim.wanted));
    for (place, claim) in displaced {
        let candidates = COLOURS
            .into_iter()
            .chain(SPARE_COLOURS)
            .chain([claim.wanted]);
        let cleared = candidates.map(|colour| (claim.clearance(colour, &taken), colour));
        if let Some((_, furthest)) = cleared.max_by(|a, b| a.0.total_cmp(&b.0)) {
            colours[place] = furthest;
        }
        taken.extend(claim.footprint(colours[place]));
    }
    colours
}

impl Claim {
    /// Where its variants would lie, if it had this colour.
    fn footprint(&self, colour: RGBColor) -> Vec<Point> {
        let shades = self.shades.iter();
        shades
            .map(|&shade| oklab(lightened(colour, shade)))
            .collect()
    }

    fn clearance(&self, colour: RGBColor, taken: &[Point]) -> f64 {
        let own = self.footprint(colour);
        let distances = own
            .iter()
            .flat_map(|a| taken.iter().map(|b| distance(*a, *b)));
        distances.fold(f64::INFINITY, f64::min)
    }
}

fn distance(one: Point, other: Point) -> f64 {
    let lightness = one[0].max(LOOKS_BLACK) - other[0].max(LOOKS_BLACK);
    let [a, b] = [1, 2].map(|axis| one[axis] - other[axis]);
    let without_a = lightness.hypot(b);
    without_a.hypot(a).min(COLOUR_BLIND_ALLOWANCE * without_a)
}

fn oklab(RGBColor(red, green, blue): RGBColor) -> Point {
    const TO_CONES: [[f64; 3]; 3] = [
        [0.412_221, 0.536_333, 0.051_446],
        [0.211_903, 0.680_700, 0.107_397],
        [0.088_302, 0.281_719, 0.629_979],
    ];
    const TO_AXES: [[f64; 3]; 3] = [
        [0.210_454, 0.793_618, -0.004_072],
        [1.977_998, -2.428_592, 0.450_594],
        [0.025_904, 0.782_772, -0.808_676],
    ];
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    };
    let times = |matrix: [[f64; 3]; 3], vector: [f64; 3]| {
        matrix.map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum::<f64>())
    };
    let cones = times(TO_CONES, [red, green, blue].map(linear));
    times(TO_AXES, cones.map(f64::cbrt))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn red_has_its_published_coordinates() {
        for (found, published) in oklab(RGBColor(255, 0, 0)).iter().zip([0.628, 0.225, 0.126]) {
            assert!((found - published).abs() < 0.001);
        }
    }

    #[test]
    fn any_six_series_are_far_apart_and_a_chosen_colour_stays() {
        for start in 0..COLOURS.len() {
            for step in 0..COLOURS.len() {
                let claim = |place: usize| Claim {
                    wanted: COLOURS[(start + place * step) % COLOURS.len()],
                    is_fixed: place == 4,
                    shades: vec![0.0],
                };
                let colours = apart(&[0, 1, 2, 3, 4, 5].map(claim));
                assert_eq!(colours[4], claim(4).wanted);
                for (place, &one) in colours.iter().enumerate() {
                    let mut others = colours[..place].iter();
                    assert!(
                        others.all(|&other| distance(oklab(one), oklab(other)) >= CLEARLY_APART)
                    );
                }
            }
        }
    }
}
