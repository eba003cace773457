//! Numbers of things as people write them: `4`, `4x`, `4 pcs`, `(4)` or `1,200`.

use greenpack_core::{Error, Number};

use super::missing::is_error_value;
use super::numerals::{DecimalMark, Numeral};
use crate::decode::quoted;
use crate::refusals::malformed;

pub fn is_word_for_pieces(word: &str) -> bool {
    let words = [
        "x", "×", "pcs", "pc", "ea", "each", "off", "piece", "pieces", "units", "stk", "stück",
        "szt", "шт",
    ];
    let word = word.trim_end_matches('.');
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Reads a count that is marked as one, as in `4x` and `4 pcs`.
fn marked_count(text: &str) -> Option<u64> {
    let (count, word) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit())?);
    if !is_word_for_pieces(word.trim_start()) {
        return None;
    }
    count.parse().ok()
}

pub fn is_marked_count(text: &str) -> bool {
    // `4 units` is as often a size.
    marked_count(text).is_some() && !text.ends_with("units")
}

/// Reads a count such as `x4` or `(4)`, which are as often names.
fn loosely_marked_count(text: &str) -> Option<u64> {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    bracketed
        .or(text.strip_prefix(['x', '×']))?
        .trim()
        .parse()
        .ok()
}

pub fn count_refusal(text: &str) -> Error {
    match Numeral::parse(text, DecimalMark::Point) {
        Err(error) if is_error_value(text) => error.within("the count"),
        _ => malformed(format!(
            "the count must be a whole number, but is {}; correct it",
            quoted(text)
        )),
    }
}

/// A whole number of things. A separator before three digits is taken to group thousands.
pub fn parse_count(text: &str) -> Option<u64> {
    if let Ok(count) = text.parse() {
        return Some(count);
    }
    if let Some(count) = marked_count(text).or_else(|| loosely_marked_count(text)) {
        return Some(count);
    }
    let readings =
        [DecimalMark::Point, DecimalMark::Comma].map(|mark| match Numeral::parse(text, mark) {
            Ok(Numeral::Share(_)) | Err(_) => None,
            Ok(numeral) => Some(numeral.value(&Number::from(1))),
        });
    let value = readings
        .into_iter()
        .flatten()
        .max()
        .filter(|value| value.is_whole() && !value.is_negative())?;
    Some(u64::try_from(value.floor()).unwrap_or(u64::MAX))
}
