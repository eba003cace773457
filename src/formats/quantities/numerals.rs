//! Numbers as people write them: either decimal mark, thousands separators, percentages.

use std::str::FromStr;

use crate::formats::decode::quoted;
use crate::model::{Error, Number, by_name};

/// The longest number in a file, in digits, and its largest exponent.
const MAX_DIGITS: usize = 400;
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];

/// Stands for a workbook's formula whose value was never saved.
pub const UNSAVED_FORMULA: &str = "#UNSAVED!";
/// A missing value as CSV writes it in a table of one column.
pub const EMPTY_CELL: &str = "\"\"";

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
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

impl DecimalMark {
    fn name(self) -> &'static str {
        if self == Self::Point {
            "point"
        } else {
            "comma"
        }
    }

    pub(crate) fn letter(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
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
        let value = Number::parse(&plain, MAX_DIGITS).map_err(|error| {
            if error.to_string().ends_with("digits") {
                Error::new(format!(
                    "{} is beyond the limit of {MAX_DIGITS} digits",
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

    /// As a number of things, if it is one.
    pub fn whole(&self) -> Option<u64> {
        let value = Some(self.value(&Number::from(1)))
            .filter(|value| value.0.is_integer() && !value.is_negative())?;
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
        "" | EMPTY_CELL => "a number is missing".into(),
        UNSAVED_FORMULA => "a formula has no saved value; open the workbook in a spreadsheet \
            program, and save it"
            .into(),
        _ if is_error_value(text) => {
            format!("{} is a formula's error, and not a number", quoted(text))
        }
        _ => format!("{} is not a number", quoted(text)),
    };
    Error::new(cause)
}

/// As in `47 1/2`, `47-1/2` and `47½`. The fraction must be below 1.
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

/// As `#NUM!`, `#NAME?` and `#N/A` are, in any language.
#[inline]
pub fn is_error_value(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else {
        return text.strip_prefix("Err:").is_some_and(is_number);
    };
    let is_shouted = name.len() > 2
        && name.ends_with(['!', '?'])
        && !name.contains(|letter: char| letter.is_lowercase() || letter == ' ');
    let known = [
        "N/A",
        "NV",
        "N/D",
        "N/B",
        "GETTING_DATA",
        "VALUE!",
        "REF!",
        "DIV/0!",
    ];
    is_shouted || known.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// What programs write where a number should be. Such a cell is never a title or a heading.
pub fn is_missing_value(text: &str) -> bool {
    let words = [
        "nan", "inf", "-inf", "null", "none", "na", "n/a", "-", "?", "tbd", "<none>", "<na>",
        "nat", EMPTY_CELL,
    ];
    let could_be = text.len() <= "<none>".len()
        && !text.starts_with(|it: char| it.is_ascii_alphanumeric() && !"nNiItT".contains(it));
    could_be && words.iter().any(|word| word.eq_ignore_ascii_case(text)) || is_error_value(text)
}

pub fn is_word_for_pieces(word: &str) -> bool {
    let words = [
        "x", "×", "pcs", "pc", "ea", "each", "off", "piece", "pieces", "units", "stk", "stück",
        "szt", "шт",
    ];
    let word = word.trim_end_matches('.');
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// As in `4x` and `4 pcs`.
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

/// As in `x4` and `(4)`, which are as often names.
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
        _ => Error::new(format!(
            "the count must be a whole number, but is {}",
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
        .filter(|value| value.0.is_integer() && !value.is_negative())?;
    Some(u64::try_from(value.floor()).unwrap_or(u64::MAX))
}

/// What the numbers of one column show about their decimal mark.
#[derive(Default)]
pub struct MarkSurvey {
    /// The first number that can be read only with a point, and only with a comma, with its line.
    needs: [Option<(usize, String)>; 2],
    /// Of the numbers like 1,234 that can be read both ways, the largest.
    open: Option<(u64, usize, String)>,
}

impl MarkSurvey {
    pub fn see(&mut self, text: &str, line: impl FnOnce() -> usize) {
        let Some(at) = text.bytes().rposition(|byte| byte == b'.' || byte == b',') else {
            return;
        };
        let last = if text.as_bytes()[at] == b'.' {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        if self.needs[last as usize].is_some() {
            return;
        }
        let reads_with = |mark| Numeral::parse(text, mark).is_ok();
        match (reads_with(last), reads_with(last.other())) {
            (true, true) => {
                let thousands = text.replace(['.', ','], "").parse().unwrap_or(u64::MAX);
                if self.open.as_ref().is_none_or(|open| thousands > open.0) {
                    self.open = Some((thousands, line(), text.to_owned()));
                }
            }
            (true, false) => self.needs[last as usize] = Some((line(), text.to_owned())),
            (false, true) if self.needs[last.other() as usize].is_none() => {
                self.needs[last.other() as usize] = Some((line(), text.to_owned()))
            }
            (false, _) => {}
        }
    }

    pub fn has_seen_a_mark(&self) -> bool {
        self.open.is_some() || self.needs.iter().any(Option::is_some)
    }

    pub fn needs_a_point(&self) -> bool {
        self.needs[DecimalMark::Point as usize].is_some()
    }

    /// For a table to which `--decimal` does not apply.
    pub fn decide_without_flag(
        &self,
        usual: Option<DecimalMark>,
        capacity: &Number,
        notes: &mut Vec<String>,
    ) -> Result<DecimalMark, Error> {
        let is_only_open = self.needs.iter().all(Option::is_none) && usual.is_none();
        match &self.open {
            Some((thousands, line, text))
                if is_only_open && Number::from(*thousands) <= *capacity =>
            {
                let small = text.replace(',', ".");
                let cause = format!(
                    "`{text}` could be {small} or {thousands}; write it with no thousands mark, or \
                     with four decimals"
                );
                Err(Error::new(cause).at_line(*line))
            }
            _ => self.decide(usual, capacity, notes),
        }
    }

    /// `usual` is the mark that the kind of file implies, if it does.
    pub fn decide(
        &self,
        usual: Option<DecimalMark>,
        capacity: &Number,
        notes: &mut Vec<String>,
    ) -> Result<DecimalMark, Error> {
        let (thousands, line, text) = match (&self.needs, &self.open) {
            ([Some((point_line, point)), Some((line, comma))], _) => {
                let point = quoted(point);
                let comma = quoted(comma);
                let cause = format!(
                    "{comma} needs a decimal comma, but {point} on line {point_line} needs a \
                     decimal point"
                );
                return Err(Error::new(cause + "; use one of them throughout").at_line(*line));
            }
            ([None, Some(_)], _) => return Ok(DecimalMark::Comma),
            ([Some(_), None], _) | (_, None) => return Ok(DecimalMark::Point),
            (_, Some(open)) => open,
        };
        let written = if text.contains('.') {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        let mark = match usual {
            Some(mark) => mark,
            None if Number::from(*thousands) > *capacity => written,
            None => {
                let decimal = written.name();
                let grouped = written.other().name();
                let small = text.replace(',', ".");
                let cause = format!(
                    "`{text}` could be {small} or {thousands}; give --decimal {decimal} or \
                     --decimal {grouped}"
                );
                return Err(Error::new(cause).at_line(*line));
            }
        };
        if written == DecimalMark::Comma {
            let meaning = if mark == written {
                text.replace(',', ".")
            } else {
                thousands.to_string()
            };
            notes.push(format!(
                "line {line}: `{text}` was read as {meaning}; --decimal {} reads it the other way",
                mark.other().name()
            ));
        }
        Ok(mark)
    }
}
