//! Floats as text that says what their owners meant: `0.1` for 0.1, and `5/6` for 5/6.

use pyo3::prelude::*;

/// With no more digits than these, a float is the decimal that was typed.
const TYPED_DIGITS: usize = 12;
const TYPED_DIGITS_32: usize = 6;
/// A fraction is simple up to these denominators. Few floats lie nearest to one by chance.
const LARGEST_DENOMINATOR: f64 = 10_000.0;
const LARGEST_DENOMINATOR_32: f64 = 100.0;
/// The largest share of all floats of some magnitude that may pass for fractions.
const CHANCE: f64 = 1e-7;
/// A float below this is far from every simple fraction but 0.
const TINY: f64 = 1e-6;
/// Below these, every whole number is a float.
pub const WHOLE_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
pub const WHOLE_BELOW_32: f64 = (1u64 << f32::MANTISSA_DIGITS) as f64;

/// The decimal that was typed, or else a simple fraction, or else every digit.
#[pyfunction]
pub fn float_text(value: f64) -> String {
    let text = shortest(value);
    if !value.is_finite() || significant_digits(&text) <= TYPED_DIGITS {
        return text;
    }
    let spacing = value.abs().next_up() - value.abs();
    let largest = LARGEST_DENOMINATOR.min((CHANCE / spacing).sqrt());
    let fraction = nearest_fraction(value, largest);
    if fraction.value() == value {
        return fraction.text();
    }
    // `tolist` and `to_dict` widen 32-bit floats, which adds digits that nobody typed.
    let narrow = value as f32;
    let is_widened = value.abs() < WHOLE_BELOW_32 && f64::from(narrow) == value;
    match is_widened {
        true => simple_text_32(narrow).unwrap_or(text),
        false => text,
    }
}

/// Like [`float_text`], for a float of 32 bits.
#[pyfunction]
pub fn float32_text(value: f32) -> String {
    let simple = value.is_finite().then(|| simple_text_32(value)).flatten();
    simple.unwrap_or_else(|| shortest(value))
}

/// The short decimal or the simple fraction that the float stands for, if there is one.
fn simple_text_32(value: f32) -> Option<String> {
    let wide = f64::from(value);
    let short: f64 = format!("{wide:.*e}", TYPED_DIGITS_32 - 1).parse().ok()?;
    if short as f32 == value {
        return Some(shortest(short));
    }
    let largest = LARGEST_DENOMINATOR_32 / wide.abs().max(1.0).sqrt();
    let fraction = nearest_fraction(wide, largest);
    (fraction.value() as f32 == value).then(|| fraction.text())
}

/// The digits that Python prints. Rust's own formatting breaks ties in another way.
fn shortest(value: impl zmij::Float) -> String {
    zmij::Buffer::new().format(value).to_lowercase()
}

fn significant_digits(text: &str) -> usize {
    let mantissa = text.split('e').next().unwrap_or_default();
    let digits = mantissa.trim_matches(['-', '0', '.']);
    digits.bytes().filter(u8::is_ascii_digit).count()
}

/// Both parts are whole.
struct Fraction {
    numerator: f64,
    denominator: f64,
}

impl Fraction {
    fn value(&self) -> f64 {
        self.numerator / self.denominator
    }

    fn text(&self) -> String {
        format!("{:.0}/{:.0}", self.numerator, self.denominator)
    }
}

/// The last convergent of the float's continued fraction whose denominator is within the limit.
fn nearest_fraction(value: f64, largest_denominator: f64) -> Fraction {
    /// Every float from `TINY` on is a whole multiple of one over this.
    const UNITS: u128 = 1 << 80;
    let magnitude = value.abs();
    let mut numerators = [1.0, magnitude.floor()];
    let mut denominators = [0.0, 1.0];
    let mut top = UNITS;
    let mut bottom = (magnitude.fract() * UNITS as f64) as u128;
    while bottom > 0 && magnitude >= TINY {
        let term = (top / bottom) as f64;
        let next = |[earlier, last]: [f64; 2]| [last, term * last + earlier];
        if next(denominators)[1] > largest_denominator {
            break;
        }
        numerators = next(numerators);
        denominators = next(denominators);
        (top, bottom) = (bottom, top % bottom);
    }
    Fraction {
        numerator: numerators[1].copysign(value),
        denominator: denominators[1],
    }
}
