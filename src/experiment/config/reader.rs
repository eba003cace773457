//! TOML values with their lines, read exactly: a number keeps the digits that were typed.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::formats::{line_at, quoted};
use crate::model::{Error, Number};

const MAX_RANGE_VALUES: usize = 1_000_000;
/// Room for the other ranges beside one of the greatest length.
const MAX_IN_ALL_RANGES: usize = MAX_RANGE_VALUES + 100_000;

pub struct Document<'a> {
    text: &'a str,
    /// How many values its ranges have spelled out so far. The limit is on all together, since many
    /// ranges within a limit of their own could still fill the memory.
    range_values: Cell<usize>,
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            range_values: Cell::new(0),
        }
    }
}

pub struct Section<'a> {
    document: &'a Document<'a>,
    table: &'a DeTable<'a>,
    span: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Section<'a> {
    pub fn root(document: &'a Document<'a>, table: &'a DeTable<'a>) -> Self {
        Self {
            document,
            table,
            span: 0..0,
        }
    }

    pub fn line(&self) -> usize {
        line_at(self.document.text, self.span.start)
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::new(cause).at_line(self.line())
    }

    pub fn allow_only(&self, known: &[&str]) -> Result<(), Error> {
        let unknown = self
            .table
            .keys()
            .filter(|key| !known.contains(&key.get_ref().as_ref()))
            .min_by_key(|key| key.span().start);
        unknown.map_or(Ok(()), |key| {
            Err(Error::unknown("key", key.get_ref(), known)
                .at_line(line_at(self.document.text, key.span().start)))
        })
    }

    pub fn get(&self, key: &'a str) -> Option<Value<'a>> {
        self.table.get(key).map(|value| Value {
            document: self.document,
            key,
            value,
        })
    }

    /// In the order of the file.
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> {
        let value = |(key, value): (&'a Spanned<Cow<'a, str>>, _)| Value {
            document: self.document,
            key: key.get_ref(),
            value,
        };
        let mut values: Vec<Value<'a>> = self.table.iter().map(value).collect();
        values.sort_by_key(|value| value.value.span().start);
        values.into_iter()
    }

    pub fn require(&self, key: &'a str) -> Result<Value<'a>, Error> {
        self.get(key)
            .ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// Reads the key's value, if it is there.
    pub fn read<T>(
        &self,
        key: &'a str,
        read: impl FnOnce(Value<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.get(key).map(read).transpose()
    }

    /// The tables under a key, whether it is written `[key]` or `[[key]]`.
    pub fn sections(&self, key: &'a str) -> Result<Vec<Section<'a>>, Error> {
        Ok(self
            .read(key, |value| {
                value.items()?.into_iter().map(Value::section).collect()
            })?
            .unwrap_or_default())
    }
}

impl<'a> Value<'a> {
    pub fn key(self) -> &'a str {
        self.key
    }

    pub fn line(self) -> usize {
        line_at(self.document.text, self.value.span().start)
    }

    pub fn locate(self, error: Error) -> Error {
        error.at_line(self.line())
    }

    pub fn expected(self, what: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::Table(_) => "a table".into(),
            _ => quoted(
                self.document
                    .text
                    .get(self.value.span())
                    .unwrap_or_default(),
            )
            .replace('`', ""),
        };
        self.locate(Error::new(format!(
            "`{}` must be {what}, but is {found}",
            self.key
        )))
    }

    pub fn section(self) -> Result<Section<'a>, Error> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table"))?;
        Ok(Section {
            document: self.document,
            table,
            span: self.value.span(),
        })
    }

    /// The values of a list, or this value as a list of one.
    pub fn items(self) -> Result<Vec<Self>, Error> {
        Some(self.any_items()?)
            .filter(|items| !items.is_empty())
            .ok_or_else(|| self.expected("at least one value"))
    }

    /// The same, where the list may be empty.
    pub fn any_items(self) -> Result<Vec<Self>, Error> {
        match self.value.get_ref().as_array() {
            Some(array) => Ok(array.iter().map(|value| Self { value, ..self }).collect()),
            None => Ok(vec![self]),
        }
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn flag(self) -> Result<bool, Error> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    /// A string, or a number as it is written.
    pub fn text(self) -> Result<String, Error> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(integer) if integer.radix() == 10 => {
                Ok(integer.as_str().replace('_', ""))
            }
            DeValue::Float(float) => Ok(float.as_str().replace('_', "")),
            _ => Err(self.expected("one number or string")),
        }
    }

    /// For another program. Integers and floats stay what they are.
    pub fn json(self) -> Result<serde_json::Value, Error> {
        let json = match self.value.get_ref() {
            DeValue::String(text) => Some(text.as_ref().into()),
            DeValue::Boolean(flag) => Some((*flag).into()),
            DeValue::Integer(_) => self.text()?.parse::<i64>().ok().map(Into::into),
            DeValue::Float(_) => self
                .text()?
                .parse()
                .ok()
                .and_then(serde_json::Number::from_f64)
                .map(Into::into),
            DeValue::Array(_) => Some(
                self.any_items()?
                    .into_iter()
                    .map(Self::json)
                    .collect::<Result<Vec<_>, _>>()?
                    .into(),
            ),
            _ => None,
        };
        json.ok_or_else(|| self.expected("a finite number, a string, true, false or a list"))
    }

    pub fn texts(self) -> Result<Vec<String>, Error> {
        self.items()?.into_iter().map(Self::text).collect()
    }

    pub fn parse<T: std::str::FromStr<Err = Error>>(self) -> Result<T, Error> {
        self.text()?
            .parse()
            .map_err(|error: Error| self.locate(error.within(self.key)))
    }

    pub fn parse_each<T: std::str::FromStr<Err = Error>>(self) -> Result<Vec<T>, Error> {
        self.items()?.into_iter().map(Self::parse).collect()
    }

    pub fn is_word(self) -> bool {
        self.value
            .get_ref()
            .as_str()
            .is_some_and(|text| text.starts_with(char::is_alphabetic))
    }

    /// A number, a range, or a list of either, each passed through `convert`.
    pub fn numbers<T>(self, convert: impl Fn(Number) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let (mut seen, mut converted) = (rustc_hash::FxHashSet::default(), Vec::new());
        for item in self.items()? {
            let numbers = if item.is_table() {
                range(&item.section()?)?
            } else {
                vec![item.parse()?]
            };
            for number in numbers
                .into_iter()
                .filter(|number| seen.insert(number.0.clone().into_raw()))
            {
                converted.push(convert(number).map_err(|error| item.locate(error))?);
            }
        }
        Ok(converted)
    }

    pub fn whole_numbers(self) -> Result<Vec<u64>, Error> {
        self.numbers(|number| whole(self.key, &number))
    }

    pub fn whole_number(self) -> Result<u64, Error> {
        whole(self.key, &self.parse()?).map_err(|error| self.locate(error))
    }
}

fn whole(key: &str, number: &Number) -> Result<u64, Error> {
    let value = u64::try_from(number.floor())
        .ok()
        .filter(|_| number.0.is_integer());
    value.ok_or_else(|| {
        Error::new(format!(
            "`{key}` must be a whole number from 0, but is {number}"
        ))
    })
}

/// `{ from, to }` with one of `step` (1 unless given), `count` and `factor`. Both ends count.
fn range(section: &Section<'_>) -> Result<Vec<Number>, Error> {
    section.allow_only(&["from", "to", "step", "count", "factor"])?;
    let (from, to): (Number, Number) = (
        section.require("from")?.parse()?,
        section.require("to")?.parse()?,
    );
    if from > to {
        return Err(section.error(format!("the range from {from} to {to} is empty")));
    }
    let (zero, one) = (Number::from(0), Number::from(1));
    let too_many = || {
        section.error(format!(
            "the range has more than the limit of {MAX_RANGE_VALUES} values"
        ))
    };
    let step = match (
        section.read("step", Value::parse::<Number>)?,
        section.read("count", Value::whole_number)?,
        section.read("factor", Value::parse::<Number>)?,
    ) {
        (None, None, None) => one,
        (Some(step), None, None) if step > zero => step,
        (None, Some(count @ 2..), None) if from < to => (&to - &from) / Number::from(count - 1),
        (None, None, Some(factor)) if factor > one && from > zero => {
            // Each power is longer than the last, so few are allowed.
            let values: Vec<Number> = std::iter::successors(Some(from), |value| Some(value * &factor))
                .take_while(|value| *value <= to)
                .take(41)
                .collect();
            return if values.len() > 40 {
                Err(section.error("a range with a factor may have at most 40 values"))
            } else {
                Ok(values)
            };
        }
        _ => return Err(section.error(
            "a range takes one of: a `step` above 0, a `count` of 2 or more, a `factor` above 1 from a positive start",
        )),
    };
    let steps = usize::try_from(((to - &from) / &step).floor())
        .ok()
        .filter(|&steps| steps < MAX_RANGE_VALUES)
        .ok_or_else(too_many)?;
    let spelled_out = &section.document.range_values;
    spelled_out.set(spelled_out.get() + steps + 1);
    if spelled_out.get() > MAX_IN_ALL_RANGES {
        return Err(section.error(format!(
            "the config's ranges have more than the limit of {MAX_IN_ALL_RANGES} values in all"
        )));
    }
    Ok(
        std::iter::successors(Some(from), |value| Some(value + &step))
            .take(steps + 1)
            .collect(),
    )
}
