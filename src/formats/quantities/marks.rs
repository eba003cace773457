//! Settles whether a column's decimal mark is a point or a comma.

use greenpack_core::{Error, Message, Number, Warning, WarningKind, message};

use super::numerals::{DecimalMark, Numeral};
use crate::decode::quoted;
use crate::keywords;
use crate::position::Position;
use crate::refusals::{ambiguous, malformed};

/// A number as the file has it.
struct Example {
    text: String,
    place: Position,
}

/// A number such as `1,234`, whose mark could be a decimal one or could group thousands.
struct Ambiguous {
    example: Example,
    /// The number's value if the mark groups thousands.
    as_thousands: u64,
}

impl Ambiguous {
    fn written_mark(&self) -> DecimalMark {
        if self.example.text.contains('.') {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        }
    }

    fn as_decimal(&self) -> String {
        self.example.text.replace(',', ".")
    }

    /// Whether the larger reading fits a bin too, so that both remain.
    fn fits(&self, capacity: &Number) -> bool {
        Number::from(self.as_thousands) <= *capacity
    }

    fn refusal(&self, remedy: Message) -> Error {
        let Example { text, place } = &self.example;
        let readings = format!("{} or {}", self.as_decimal(), self.as_thousands);
        place.locate(ambiguous(message!(
            "`{text}` could be {readings}; ",
            remedy
        )))
    }

    fn note(&self, chosen: DecimalMark) -> Warning {
        let Example { text, place } = &self.example;
        let meaning = if chosen == self.written_mark() {
            self.as_decimal()
        } else {
            self.as_thousands.to_string()
        };
        let other = keywords::DECIMAL.set_to(chosen.other().name());
        let note = message!(
            "`{text}` was read as {meaning}; ",
            other,
            " reads it the other way"
        );
        place.warning(WarningKind::Assumed, note)
    }
}

/// What the numbers of one column show about their decimal mark.
#[derive(Default)]
pub struct MarkSurvey {
    /// For each mark, the first number that can be read only with it.
    needs: [Option<Example>; 2],
    /// The largest number that can be read with both.
    ambiguous: Option<Ambiguous>,
}

impl MarkSurvey {
    pub fn see(&mut self, text: &str, place: Position) {
        let last = match text.bytes().rfind(|byte| matches!(byte, b'.' | b',')) {
            Some(b'.') => DecimalMark::Point,
            Some(_) => DecimalMark::Comma,
            None => return,
        };
        if self.needs[last as usize].is_some() {
            return;
        }
        let example = || Example {
            text: text.to_owned(),
            place,
        };
        let reads_with = |mark| Numeral::parse(text, mark).is_ok();
        match (reads_with(last), reads_with(last.other())) {
            (true, true) => {
                let as_thousands = text.replace(['.', ','], "").parse().unwrap_or(u64::MAX);
                let known = self.ambiguous.as_ref();
                if known.is_none_or(|known| as_thousands > known.as_thousands) {
                    self.ambiguous = Some(Ambiguous {
                        example: example(),
                        as_thousands,
                    });
                }
            }
            (true, false) => self.needs[last as usize] = Some(example()),
            (false, true) => {
                self.needs[last.other() as usize].get_or_insert_with(example);
            }
            (false, false) => {}
        }
    }

    pub fn has_seen_a_mark(&self) -> bool {
        self.ambiguous.is_some() || self.needs.iter().any(Option::is_some)
    }

    pub fn needs_a_point(&self) -> bool {
        self.needs[DecimalMark::Point as usize].is_some()
    }

    /// Decides the decimal mark of a table for which no option can set it.
    pub fn decide_without_option(
        &self,
        usual: Option<DecimalMark>,
        capacity: &Number,
        notes: &mut Vec<Warning>,
    ) -> Result<DecimalMark, Error> {
        let has_a_hint = usual.is_some() || self.needs.iter().any(Option::is_some);
        if let Some(number) = &self.ambiguous
            && !has_a_hint
            && number.fits(capacity)
        {
            return Err(
                number.refusal("write it with no thousands mark, or with four decimals".into())
            );
        }
        self.decide(usual, capacity, notes)
    }

    /// Decides the decimal mark. `usual` is the mark that the kind of file implies, if it does.
    pub fn decide(
        &self,
        usual: Option<DecimalMark>,
        capacity: &Number,
        notes: &mut Vec<Warning>,
    ) -> Result<DecimalMark, Error> {
        let number = match (&self.needs, &self.ambiguous) {
            ([Some(point), Some(comma)], _) => return Err(mixed_marks(point, comma)),
            ([None, Some(_)], _) => return Ok(DecimalMark::Comma),
            ([Some(_), None], _) | (_, None) => return Ok(DecimalMark::Point),
            (_, Some(number)) => number,
        };
        let written = number.written_mark();
        if usual.is_none() && number.fits(capacity) {
            let [this, other] =
                [written, written.other()].map(|it| keywords::DECIMAL.set_to(it.name()));
            return Err(number.refusal(message!("give ", this, " or ", other)));
        }
        let mark = usual.unwrap_or(written);
        if written == DecimalMark::Comma {
            notes.push(number.note(mark));
        }
        Ok(mark)
    }
}

fn mixed_marks(point: &Example, comma: &Example) -> Error {
    comma.place.locate(malformed(format!(
        "{} needs a decimal comma, but {} on {} needs a decimal point; use one of them throughout",
        quoted(&comma.text),
        quoted(&point.text),
        point.place
    )))
}
