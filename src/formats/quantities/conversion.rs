//! Settles the one unit in which a column's sizes and the capacity are counted.
//!
//! That is the sizes' own unit if they all have the same, and otherwise the capacity's.

use num_traits::One;

use super::units::{BYTES, CORES, Scale, TWO_PART_CLOCK};
use super::{Quantity, numerals::is_number};
use crate::formats::ReadOptions;
use crate::formats::decode::quoted;
use crate::model::{Error, Number};

/// More different symbols than this are not units.
const MAX_SYMBOLS: usize = 40;

/// What a column's heading says about its numbers that have no unit.
#[derive(Default)]
pub struct Heading {
    pub unit: Option<String>,
    pub is_cpu: bool,
}

#[derive(Clone)]
struct Example {
    symbol: String,
    text: String,
    line: usize,
}

/// The units that occur in one column.
#[derive(Default)]
pub struct UnitSurvey {
    /// The first cell with each symbol.
    symbols: Vec<Example>,
    /// The first number with no unit, other than zero or a percentage.
    bare: Option<Example>,
}

pub struct Conversion {
    pub unit: Option<String>,
    /// In that unit.
    pub capacity: Option<Number>,
    /// Whether the capacity was given in another unit.
    pub converts_capacity: bool,
    /// The worth of each symbol in that unit, and that of a number with none.
    factors: Vec<(String, Number)>,
}

impl UnitSurvey {
    /// For a file that can hold only plain numbers.
    pub fn plain() -> Self {
        Self {
            symbols: Vec::new(),
            bare: Some(Example {
                symbol: String::new(),
                text: String::new(),
                line: 0,
            }),
        }
    }

    pub fn see(&mut self, text: &str, quantity: &Quantity<'_>, line: usize) {
        let example = |symbol: &str| Example {
            symbol: symbol.into(),
            text: quoted(text),
            line,
        };
        for symbol in quantity.symbols() {
            if !symbol.is_empty() {
                let is_new = self.symbols.len() < MAX_SYMBOLS
                    && self.symbols.iter().all(|known| known.symbol != symbol);
                self.symbols.extend(is_new.then(|| example(symbol)));
            } else if self.bare.is_none()
                && !text.ends_with('%')
                && text.parse() != Ok(0.0)
                && is_number(text)
            {
                self.bare = Some(example(""));
            }
        }
    }

    pub fn decide(
        &self,
        heading: &Heading,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Conversion, Error> {
        let given = options.capacity_unit.as_deref();
        let mut own = self.symbols.clone();
        let mut bare_symbol = None;
        if let Some(bare) = &self.bare {
            bare_symbol = self.symbol_of_bare(bare, heading, options, notes)?;
            own.extend(bare_symbol.map(|symbol| Example {
                symbol: symbol.into(),
                ..bare.clone()
            }));
        }
        let Some(first) = own.first() else {
            let factors = vec![(String::new(), Number::from(1))];
            let unit = options.capacity_unit.clone();
            let capacity = options.capacity.clone();
            return Ok(Conversion {
                unit,
                capacity,
                converts_capacity: false,
                factors,
            });
        };

        let scale = common_scale(&own, given)?;
        let is_same = |a: &str, b: &str| scale.factor(a, b) == Some(Number::from(1));
        let unit = match (
            own.iter()
                .find(|other| !is_same(&other.symbol, &first.symbol)),
            given,
        ) {
            (None, _) if options.capacity.is_none() && !self.symbols.is_empty() => {
                let cause = format!(
                    "{} has a unit, so give the size of a bin with --capacity",
                    first.text
                );
                return Err(Error::new(cause).at_line(first.line));
            }
            (None, _) => first.symbol.as_str(),
            (Some(_), Some(given)) => given,
            (Some(other), None) => return Err(request_for_unit(first, other, options)),
        };
        let symbols = || {
            own.iter()
                .map(|example| example.symbol.as_str())
                .chain(given)
        };
        if let Some(prefix) = symbols().find(|symbol| scale.is_bare_prefix(symbol))
            && symbols().any(|it| !is_same(it, unit))
        {
            notes.push(format!(
                "`{prefix}` was read as a power of 1000, as in Kubernetes; du and \
                Slurm mean powers of 1024, such as `Gi`"
            ));
        }

        let factor = |symbol: &str| {
            scale
                .factor(symbol, unit)
                .unwrap_or_else(|| Number::from(1))
        };
        let mut factors: Vec<_> = self
            .symbols
            .iter()
            .map(|it| (it.symbol.clone(), factor(&it.symbol)))
            .collect();
        factors.push((String::new(), factor(bare_symbol.unwrap_or(unit))));
        Ok(Conversion {
            unit: Some(unit.into()),
            capacity: options
                .capacity
                .as_ref()
                .map(|capacity| capacity * factor(given.unwrap_or(unit))),
            converts_capacity: given.is_some_and(|given| !is_same(given, unit)),
            factors,
        })
    }

    fn symbol_of_bare<'a>(
        &self,
        bare: &Example,
        heading: &'a Heading,
        options: &'a ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Option<&'a str>, Error> {
        let given = options.capacity_unit.as_deref();
        let symbols = || self.symbols.iter().map(|example| example.symbol.as_str());
        // Kubernetes writes whole CPUs and bytes with no unit, beside `500m` and `2Gi`.
        let is_milli = symbols()
            .chain(given)
            .any(|symbol| symbol.eq_ignore_ascii_case("m"));
        let has_cpu_capacity = given == Some(CORES)
            || given == Some("m") && options.capacity >= Some(Number::from(1000));
        let assumed = match self.symbols.first() {
            _ if heading.unit.is_some() => return Ok(heading.unit.as_deref()),
            _ if heading.is_cpu && is_milli => return Ok(Some(CORES)),
            Some(_) if has_cpu_capacity && symbols().all(|symbol| symbol == "m") => Some(CORES),
            Some(_) if symbols().any(|symbol| ["Ki", "Mi", "Gi", "Ti"].contains(&symbol)) => {
                Some(BYTES)
            }
            Some(other) => {
                let cause = format!(
                    "{} has no unit, but {} on line {} has one",
                    bare.text, other.text, other.line
                );
                return Err(Error::new(cause).at_line(bare.line));
            }
            None => given,
        };
        notes.extend(assumed.map(|unit| format!("sizes with no unit were taken to be in {unit}")));
        Ok(assumed)
    }
}

fn common_scale(own: &[Example], given: Option<&str>) -> Result<Scale, Error> {
    let mut symbols: Vec<&str> = Vec::new();
    let hint = |symbols: &[&str]| {
        if symbols.contains(&TWO_PART_CLOCK) {
            "; a time such as 1:30 could be hours or minutes, so write it as 01:30:00, or all \
             times and the capacity like it"
        } else {
            ""
        }
    };
    for example in own {
        symbols.push(&example.symbol);
        if Scale::of(&symbols).is_none() {
            let Example { text, line, .. } = &own[0];
            let cause = format!(
                "{} cannot be converted to the unit of {text} on line {line}{}",
                example.text,
                hint(&symbols)
            );
            return Err(Error::new(cause).at_line(example.line));
        }
    }
    symbols.extend(given);
    Scale::of(&symbols).ok_or_else(|| {
        let own = quoted(&own[0].symbol);
        let given = quoted(given.unwrap_or_default());
        Error::new(format!(
            "the sizes are in {own}, which cannot be converted to the {given} of --capacity{}",
            hint(&symbols)
        ))
    })
}

fn request_for_unit(first: &Example, other: &Example, options: &ReadOptions) -> Error {
    let capacity = options
        .capacity
        .as_ref()
        .map_or("10".into(), Number::to_string);
    let mixed = if first.line == other.line && first.text == other.text {
        format!("{} has several units", first.text)
    } else {
        format!(
            "{} has another unit than {} on line {}",
            other.text, first.text, first.line
        )
    };
    let examples = format!("{capacity}{} or {capacity}{}", first.symbol, other.symbol);
    Error::new(format!(
        "{mixed}, so give --capacity its unit, as in {examples}"
    ))
    .at_line(other.line)
}

impl Conversion {
    pub fn factor(&self, symbol: &str) -> Option<&Number> {
        self.factors
            .iter()
            .find(|known| known.0 == symbol)
            .map(|known| &known.1)
    }

    pub fn is_own_unit(&self, symbol: &str) -> bool {
        self.factor(symbol).is_some_and(|factor| factor.0.is_one())
    }

    /// The capacity in the smallest unit of the sizes, which is the largest number that one can
    /// show.
    pub fn largest_number(&self) -> Number {
        let smallest = self.factors.iter().map(|known| &known.1).min();
        self.capacity
            .as_ref()
            .zip(smallest)
            .map_or(Number::from(1), |(capacity, smallest)| capacity / smallest)
    }
}
