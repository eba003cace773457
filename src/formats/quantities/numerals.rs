//! Numbers as people write them: either decimal mark, thousands separators, percentages.

use std::str::FromStr;

use greenpack_core::internal::by_name;
use greenpack_core::{Error, ErrorKind, Number};

use super::missing::{EMPTY_CELL, UNSAVED_FORMULA, is_error_value};
use crate::decode::quoted;
use crate::refusals::{malformed, too_large};

/// The longest number in a file, in digits, and its largest exponent.
const MAX_DIGITS: usize = 400;
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];

pub const FRACTION_SIGNS: [(char, &str); 9] = [
    ('½', "1/2"),
    ('⅓', "1/3"),
    ('⅔', "2/3"),
    ('¼', "1/4"),
    ('¾', "3/4"),
    ('⅛', "1/8"),
    ('⅜', "3/8"),
    ('⅝', "5/8"),
    ('⅞', "7/8"),
];

/// The mark between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// A decimal point, as in `1,234.5`.
    Point,
    /// A decimal comma, as in `1.234,5`.
    Comma,
}

impl DecimalMark {
    pub(super) fn name(self) -> &'static str {
        if self == Self::Point {
            "point"
        } else {
            "comma"
        }
    }

    pub(crate) fn letter(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Point {
            Self::Comma
        } else {
            Self::Point
        }
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "." => Ok(Self::Point),
            "," => Ok(Self::Comma),
            _ => by_name(
                "decimal mark",
                name,
                &[Self::Point, Self::Comma],
                Self::name,
            ),
        }
    }
}

pub enum Numeral {
    /// `digits / 10^places`, which nearly every number is.
    Short {
        digits: u64,
        places: u32,
    },
    Long(Number),
    /// A share of the capacity.
    Share(Number),
}

impl Numeral {
    pub fn parse(text: &str, mark: DecimalMark) -> Result<Self, Error> {
        if let Some((digits, places)) = short_decimal(text, mark) {
            return Ok(Self::Short { digits, places });
        }
        if let Some(value) = mixed_fraction(text) {
            return Ok(Self::Long(value));
        }
        let not_a_number = || not_a_number(text);
        let percentage = text.strip_suffix('%').map(str::trim_end);
        let body = percentage.unwrap_or(text).replace('\u{2212}', "-");
        let (whole, rest) = body.split_at(
            body.find([mark.letter(), 'e', 'E', '/'])
                .unwrap_or(body.len()),
        );
        let is_separator =
            |letter: char| letter == mark.other().letter() || SPACERS.contains(&letter);
        if rest.contains(is_separator)
            || whole.contains(is_separator)
                && !is_grouped(whole.trim_start_matches(['-', '+']), is_separator)
        {
            return Err(not_a_number());
        }
        let plain = whole.replace(is_separator, "") + &rest.replace(',', ".");
        let value = Number::parse_within(&plain, MAX_DIGITS).map_err(|error| {
            if error.kind() == ErrorKind::TooLarge {
                too_large(format!(
                    "{} is beyond the limit of {MAX_DIGITS} digits; round it",
                    quoted(text)
                ))
            } else {
                not_a_number()
            }
        })?;
        Ok(if percentage.is_some() {
            Self::Share(value / Number::from(100))
        } else {
            Self::Long(value)
        })
    }

    /// The numeral as a number of things, if it is one.
    pub fn whole(&self) -> Option<u64> {
        let value = Some(self.value(&Number::from(1)))
            .filter(|value| value.is_whole() && !value.is_negative())?;
        (!matches!(self, Self::Share(_))).then(|| u64::try_from(value.floor()).unwrap_or(u64::MAX))
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Short { digits, places } => *digits as f64 / 10u64.pow(*places) as f64,
            Self::Long(value) | Self::Share(value) => value.to_f64(),
        }
    }

    pub fn value(&self, capacity: &Number) -> Number {
        match self {
            Self::Short { digits, places } => Number::ratio(*digits, 10u64.pow(*places)),
            Self::Long(value) => value.clone(),
            Self::Share(share) => share * capacity,
        }
    }
}

fn not_a_number(text: &str) -> Error {
    let cause = match text {
        "" | EMPTY_CELL => "a number is missing; fill it in".into(),
        UNSAVED_FORMULA => "a formula has no saved value; open the workbook in a spreadsheet \
            program, and save it"
            .into(),
        _ if is_error_value(text) => {
            format!(
                "{} is a formula's error, and not a number; mend the formula",
                quoted(text)
            )
        }
        _ => format!("{} is not a number; correct it, or delete it", quoted(text)),
    };
    malformed(cause)
}

/// Reads a mixed fraction such as `47 1/2`, `47-1/2` or `47½`. The fraction must be below 1.
fn mixed_fraction(text: &str) -> Option<Number> {
    let by_sign = FRACTION_SIGNS
        .iter()
        .find_map(|(sign, fraction)| Some((text.strip_suffix(*sign)?.trim_end(), *fraction)));
    let (whole, fraction) = by_sign.or_else(|| {
        text.rsplit_once([' ', '\u{a0}', '-'])
            .filter(|parts| !parts.0.is_empty())
    })?;
    let digits = |part: &str| {
        if part.starts_with('+') {
            return None;
        }
        part.parse::<u64>().ok()
    };
    let (top, bottom) = fraction
        .split_once('/')
        .and_then(|(top, bottom)| digits(top).zip(digits(bottom)))?;
    let whole = if whole.is_empty() { 0 } else { digits(whole)? };
    (top < bottom).then(|| Number::from(whole) + Number::ratio(top, bottom))
}

/// The digits and the decimal places of a plain number that fits a machine word.
#[inline(always)]
pub fn short_decimal(text: &str, mark: DecimalMark) -> Option<(u64, u32)> {
    let text = text.as_bytes();
    let mark = mark.letter() as u8;
    let mut digits = 0u64;
    let mut mark_at = None;
    if text.len() > 19 || text.is_empty() || text == [mark] {
        return None;
    }
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            _ if byte == mark && mark_at.is_none() => mark_at = Some(index),
            _ => return None,
        }
    }
    Some((
        digits,
        mark_at.map_or(0, |index| (text.len() - 1 - index) as u32),
    ))
}

/// Whether the digits stand in groups of three after the first, or of two as in India.
pub fn is_grouped(whole: &str, is_separator: impl Fn(char) -> bool) -> bool {
    let groups: Vec<&str> = whole.split(is_separator).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return false;
    };
    let middle_has = |length: usize| middle.iter().all(|group| group.len() == length);
    groups
        .iter()
        .all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (middle_has(3) || middle_has(2) && first.len() < 3)
        && last.len() == 3
}

pub fn is_number(text: &str) -> bool {
    let could_be = text.starts_with(|first: char| {
        first.is_ascii_digit()
            || "+-.,\u{2212}".contains(first)
            || FRACTION_SIGNS.iter().any(|sign| sign.0 == first)
    });
    let reads_with = |mark| Numeral::parse(text, mark).is_ok();
    // One that is too long to read is still a number, and is refused as that.
    could_be
        && (text.parse::<f64>().is_ok()
            || [DecimalMark::Point, DecimalMark::Comma]
                .into_iter()
                .any(reads_with))
}
