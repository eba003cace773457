//! A cell as a number, with its unit if it has one.

mod conversion;
pub mod counts;
pub mod marks;
pub mod missing;
pub mod numerals;
pub mod units;

pub use conversion::{Context, Conversion, Extent, UnitSurvey};

use greenpack_core::{Error, Number};

use super::decode::quoted;
use crate::refusals::malformed;
use numerals::{DecimalMark, FRACTION_SIGNS, Numeral, is_number};
use units::{PERCENT, TWO_PART_CLOCK};

/// A number as it is written, with the symbol of its unit. The symbol is empty if there is none.
pub type Term<'a> = (&'a str, &'a str);

/// An amount such as `2.4 m`, or one with several terms such as `5' 6"`, `1h30m` and `01:30:00`.
pub struct Quantity<'a> {
    pub terms: Vec<Term<'a>>,
}

impl<'a> Quantity<'a> {
    /// Splits a text into terms. The unit may be one that greenpack does not know, unless there are
    /// several terms.
    pub fn parse(text: &'a str) -> Option<Self> {
        if is_number(text) {
            return Some(Self {
                terms: vec![(text, "")],
            });
        }
        let mut terms = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            if let Some(clock) = clock(rest) {
                terms.extend(clock);
                break;
            }
            let numeral =
                Some(rest[..numeral_end(rest)].trim_end()).filter(|numeral| is_number(numeral))?;
            let after = rest[numeral.len()..].trim_start();
            let is_in_symbol = |letter: char| letter.is_alphabetic() || "'\"′″’”³".contains(letter);
            let (symbol, after) = after.split_at(
                after
                    .find(|letter| !is_in_symbol(letter))
                    .unwrap_or(after.len()),
            );
            terms.push((numeral, Some(symbol).filter(|symbol| !symbol.is_empty())?));
            rest = after
                .trim_start_matches(['.', ','])
                .trim_start_matches([' ', '-']);
        }
        let quantity = Self { terms };
        let symbols: Vec<&str> = quantity.symbols().collect();
        // Two lengths in a row are two items, and not their sum.
        (symbols.len() == 1 || units::are_parts_of_one(&symbols)).then_some(quantity)
    }

    pub fn symbols(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.terms.iter().map(|term| term.1)
    }

    pub fn has_known_unit(&self) -> bool {
        self.symbols().all(units::is_known)
    }

    /// The sum of the terms, where `factor` gives each symbol's worth.
    pub fn value(
        &self,
        mark: DecimalMark,
        factor: impl Fn(&str) -> Option<Number>,
    ) -> Result<Number, Error> {
        let one = Number::from(1);
        let number = |text: &str| Numeral::parse(text, mark).map(|numeral| numeral.value(&one));
        let mut total = Number::default();
        for &(numeral, symbol) in &self.terms {
            let amount = match numeral.split_once(':') {
                Some((whole, sixtieths)) => number(whole)? + number(sixtieths)? / Number::from(60),
                None => number(numeral)?,
            };
            total = total
                + amount
                    * factor(symbol).ok_or_else(|| {
                        malformed(format!("{} has no place here; correct it", quoted(symbol)))
                    })?;
        }
        Ok(
            if self.terms[0].0.starts_with('-') && !total.is_negative() {
                Number::default() - total
            } else {
                total
            },
        )
    }
}

/// Whether the text is a number, with no unit or with a known one.
pub fn is_quantity(text: &str) -> bool {
    is_number(text)
        || starts_as_number(text) && Quantity::parse(text).is_some_and(|it| it.has_known_unit())
}

/// Whether a cell holds a quantity, or the error of a formula that should have given one.
pub fn is_value(text: &str) -> bool {
    is_quantity(text) || missing::is_error_value(text)
}

/// The text with the unit after it, unless it has its own.
pub fn with_unit(text: &str, unit: Option<&str>) -> String {
    match unit {
        Some(unit) if !unit.is_empty() && is_number(text) => format!("{text} {unit}"),
        _ => text.to_owned(),
    }
}

pub fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.'])
        .starts_with(|first: char| first.is_ascii_digit() || is_fraction_sign(first))
}

fn is_fraction_sign(letter: char) -> bool {
    FRACTION_SIGNS.iter().any(|sign| sign.0 == letter)
}

fn numeral_end(text: &str) -> usize {
    let is_in_numeral = |&(at, letter): &(usize, char)| {
        let after = &text[at + letter.len_utf8()..];
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        match letter {
            'e' | 'E' => digits > 0 || after.starts_with(['-', '+']),
            // An apostrophe before three digits groups thousands, and any other means feet.
            '\'' | '’' => digits == 3,
            _ => {
                letter.is_ascii_digit()
                    || letter.is_whitespace()
                    || ".,/-+−".contains(letter)
                    || is_fraction_sign(letter)
            }
        }
    };
    text.char_indices()
        .find(|letter| !is_in_numeral(letter))
        .map_or(text.len(), |letter| letter.0)
}

/// The terms of `HH:MM:SS`, with days in front as Slurm writes them. Two parts could be hours or
/// minutes.
fn clock(text: &str) -> Option<Vec<Term<'_>>> {
    let (days, time) = text
        .split_once('-')
        .map_or((None, text), |(days, time)| (Some(days), time));
    let is_whole = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_sixtieths = |part: &str| part.len() == 2 && is_whole(part) && part < "60";
    let is_seconds = |part: &str| {
        part.split_once(['.', ','])
            .map_or(is_sixtieths(part), |(whole, rest)| {
                is_sixtieths(whole) && is_whole(rest)
            })
    };
    let parts: Vec<&str> = time.contains(':').then(|| time.split(':').collect())?;
    let terms = match parts[..] {
        _ if !is_whole(parts[0]) || days.is_some_and(|days| !is_whole(days)) => return None,
        [hours, minutes, seconds] if is_sixtieths(minutes) && is_seconds(seconds) => {
            vec![(hours, "h"), (minutes, "min"), (seconds, "s")]
        }
        [hours, minutes] if days.is_some() && is_sixtieths(minutes) => {
            vec![(hours, "h"), (minutes, "min")]
        }
        [_, second] if is_sixtieths(second) => vec![(time, TWO_PART_CLOCK)],
        [minutes, seconds] if days.is_none() && is_seconds(seconds) => {
            vec![(minutes, "min"), (seconds, "s")]
        }
        _ => return None,
    };
    Some(
        days.map(|days| (days, "d"))
            .into_iter()
            .chain(terms)
            .collect(),
    )
}

/// A quantity that was typed as an option's value, in the unit `wanted`, or else in that of its
/// first term.
pub fn typed<'a>(
    text: &'a str,
    wanted: Option<&'a str>,
) -> Result<(Number, Option<&'a str>), Error> {
    let refusal = match text.parse() {
        Ok(number) => return Ok((number, None)),
        Err(refusal) => refusal,
    };
    if let Some(Ok(number)) = text.strip_suffix(PERCENT).map(|it| it.trim_end().parse())
        && wanted.is_none_or(|unit| unit == PERCENT)
    {
        return Ok((number, Some(PERCENT)));
    }
    // A comma could be either mark, and a share of the capacity is no size.
    if text.contains([',', '%']) || Quantity::parse(text.trim()).is_none() {
        return Err(refusal);
    }
    written(text.trim(), DecimalMark::Point, wanted)
}

/// A quantity in a file, in the unit `wanted`, or else in that of its first term.
pub fn written<'a>(
    text: &'a str,
    mark: DecimalMark,
    wanted: Option<&'a str>,
) -> Result<(Number, Option<&'a str>), Error> {
    let Some(quantity) = Quantity::parse(text) else {
        return Ok((Numeral::parse(text, mark)?.value(&Number::from(1)), None));
    };
    let own = quantity.terms[0].1;
    if own.is_empty() {
        return Ok((quantity.value(mark, |_| Some(Number::from(1)))?, None));
    }
    let unit = wanted.unwrap_or(own);
    let symbols: Vec<&str> = quantity.symbols().chain([unit]).collect();
    let scale = units::Scale::of(&symbols).ok_or_else(|| {
        malformed(format!(
            "{} cannot be converted to {}; use a unit of that kind",
            quoted(text),
            quoted(unit)
        ))
    })?;
    Ok((
        quantity.value(mark, |symbol| scale.factor(symbol, unit))?,
        Some(unit),
    ))
}

/// Puts together what a space has parted in `2400 mm` and in `47 1/2`.
pub fn join_quantities<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let is_one = |joined: &String| match Quantity::parse(joined) {
            Some(quantity) if quantity.has_known_unit() => true,
            Some(_) => {
                is_number(joined)
                    && !word
                        .bytes()
                        .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
            }
            None => false,
        };
        // `1 500mm` is two cells, as `1 500` is.
        let starts_group =
            word.bytes().take_while(u8::is_ascii_digit).count() == 3 && !word.contains('/');
        let joined = cells.last().map(|last| format!("{last} {word}"));
        match joined {
            Some(joined) if !starts_group && is_one(&joined) => {
                cells.pop();
                cells.push(joined);
            }
            _ => cells.push(word.to_owned()),
        }
    }
    cells
}
