//! Settles the one unit in which a column's sizes and the capacity are counted.
//!
//! That is the sizes' own unit if they all have the same, and otherwise the capacity's. A number
//! with no unit of its own takes the capacity's only if nothing in the file speaks of another.

use greenpack_core::{Error, Message, Number, Warning, WarningKind, message};
use num_traits::One;

use super::Quantity;
use super::numerals::is_number;
use super::units::{self, BYTES, CORES, Kilo, PERCENT, Scale, TWO_PART_CLOCK};
use crate::decode::quoted;
use crate::position::Position;
use crate::refusals::{ambiguous, malformed, missing};
use crate::{ReadOptions, keywords};

/// More different symbols than this are not units.
const MAX_SYMBOLS: usize = 40;
/// So many digits before an `m` are no megabytes, which would make petabytes.
const DIGITS_OF_MILLIBYTES: usize = 10;

/// What a file says about a column's numbers, outside of their cells.
#[derive(Default)]
pub struct Context {
    pub unit: Option<String>,
    /// A word such as the `min` of `job_min`, which is a unit if it converts to the capacity's.
    pub possible_unit: Option<String>,
    /// What stands where a unit would, but is none that converts, such as `(x1000)`.
    pub unknown_unit: Option<String>,
    pub is_cpu: bool,
    /// What `K` stands for, where the program that wrote the file or the thing counted shows it.
    pub kilo: Option<Kilo>,
}

#[derive(Clone, Default)]
struct Example {
    symbol: String,
    text: String,
    place: Position,
}

/// The units that occur in one column.
#[derive(Default)]
pub struct UnitSurvey {
    /// The first cell with each symbol.
    symbols: Vec<Example>,
    /// The first number with no unit, other than zero or a percentage.
    bare: Option<Example>,
    /// Whether some number before an `m` could be megabytes.
    has_short_milli: bool,
}

pub struct Conversion {
    pub unit: Option<String>,
    /// The capacity, in `unit`.
    pub capacity: Option<Number>,
    /// Whether the capacity was given in another unit.
    pub converts_capacity: bool,
    /// Whether only the capacity has a unit, which the sizes were taken to have too.
    pub is_unit_assumed: bool,
    /// The worth of each symbol in `unit`, and that of a number with none.
    factors: Vec<(String, Number)>,
    /// Set if the capacity has no unit, and the sizes' unit is a multiple such as `k` or `GiB`.
    plain_capacity: Option<PlainCapacity>,
}

/// The reading of a capacity with no unit as a plain number, of things or of bytes.
struct PlainCapacity {
    /// The capacity that this reading gives, in the sizes' unit.
    value: Number,
    /// Whether the sizes' unit is a mere prefix with one meaning.
    is_sure: bool,
}

/// About how large the items are, in the list's unit.
#[derive(Clone, Copy)]
pub struct Extent {
    pub largest: f64,
    pub total: f64,
}

impl UnitSurvey {
    /// The survey of a file that can hold only plain numbers.
    pub fn plain() -> Self {
        Self {
            bare: Some(Example::default()),
            ..Self::default()
        }
    }

    pub fn has_seen_a_bare_number(&self) -> bool {
        self.bare.is_some()
    }

    pub fn see(&mut self, text: &str, quantity: &Quantity<'_>, place: Position) {
        let example = |symbol: &str| Example {
            symbol: symbol.into(),
            text: quoted(text),
            place,
        };
        for &(numeral, symbol) in &quantity.terms {
            self.has_short_milli |= symbol == "m" && numeral.len() < DIGITS_OF_MILLIBYTES;
            if !symbol.is_empty() {
                let is_new = self.symbols.iter().all(|known| known.symbol != symbol);
                if is_new && self.symbols.len() < MAX_SYMBOLS {
                    self.symbols.push(example(symbol));
                }
            } else if self.bare.is_none() {
                let needs_a_unit = !text.ends_with('%') && text.parse() != Ok(0.0);
                if needs_a_unit && is_number(text) {
                    self.bare = Some(example(""));
                }
            }
        }
    }

    pub fn decide(
        &self,
        context: &Context,
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Conversion, Error> {
        let given = options.capacity_unit.as_deref();
        let mut own = self.symbols.clone();
        let mut bare_symbol = None;
        if let Some(bare) = &self.bare {
            bare_symbol = self.symbol_of_bare(bare, context, options, notes)?;
            own.extend(bare_symbol.map(|symbol| Example {
                symbol: symbol.into(),
                ..bare.clone()
            }));
        }
        if own.is_empty() {
            return Ok(Conversion {
                unit: options.capacity_unit.clone(),
                capacity: options.capacity.clone(),
                converts_capacity: false,
                is_unit_assumed: false,
                factors: vec![(String::new(), Number::from(1))],
                plain_capacity: None,
            });
        }

        let kilo = kilo(&own, context, options);
        let mut scale = common_scale(&own, options)?.with_kilo(kilo.unwrap_or(Kilo::Decimal));
        let mut symbols = own.iter().map(|it| it.symbol.as_str()).chain(given);
        let is_of_kubernetes =
            symbols.any(units::is_of_kubernetes) || context.kilo == Some(Kilo::Decimal);
        let means_milli = options.kilo.map_or(!self.has_short_milli, |it| {
            it == Kilo::Decimal && is_of_kubernetes
        });
        scale.has_millibytes = means_milli && scale.is_bare_prefix("m") && given != Some("m");
        require_one_reading(&own, &scale, kilo, options, notes)?;
        let unit = self.unit_of_results(&own, &scale, options)?;
        let factor = |symbol: &str| scale.factor(symbol, unit).unwrap_or(Number::from(1));
        let mut factors: Vec<_> = self
            .symbols
            .iter()
            .map(|it| (it.symbol.clone(), factor(&it.symbol)))
            .collect();
        factors.push((String::new(), factor(bare_symbol.unwrap_or(unit))));
        let capacity_factor = factor(given.unwrap_or(unit));
        Ok(Conversion {
            unit: Some(unit.into()),
            capacity: options.capacity.as_ref().map(|it| it * &capacity_factor),
            is_unit_assumed: given.is_some()
                && self.symbols.is_empty()
                && context.unit.is_none()
                && bare_symbol == given,
            converts_capacity: !capacity_factor.as_rational().is_one(),
            factors,
            plain_capacity: PlainCapacity::of(options, unit, kilo),
        })
    }

    fn unit_of_results<'a>(
        &self,
        own: &'a [Example],
        scale: &Scale,
        options: &'a ReadOptions,
    ) -> Result<&'a str, Error> {
        let first = &own[0];
        let other = own
            .iter()
            .find(|other| !scale.is_same(&other.symbol, &first.symbol));
        match (other, options.capacity_unit.as_deref()) {
            (None, _) if options.capacity.is_none() && !self.symbols.is_empty() => {
                let cause = message!(
                    &first.text,
                    " has a unit, so give the size of a bin with ",
                    keywords::CAPACITY
                );
                Err(first.place.locate(missing(cause)))
            }
            (None, _) => Ok(&first.symbol),
            (Some(_), Some(given)) => Ok(given),
            (Some(other), None) => Err(request_for_unit(first, other, options)),
        }
    }

    fn symbol_of_bare<'a>(
        &self,
        bare: &Example,
        context: &'a Context,
        options: &'a ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Option<&'a str>, Error> {
        let given = options.capacity_unit.as_deref();
        let converts = |unit: &&str| given.is_some_and(|it| Scale::of(&[unit, it]).is_some());
        let possible_unit = context.possible_unit.as_deref().filter(converts);
        if let Some(unit) = context.unit.as_deref().or(possible_unit) {
            return Ok(Some(unit));
        }

        // Kubernetes writes whole CPUs and bytes with no unit, beside `500m` and `2Gi`.
        let symbols = || self.symbols.iter().map(|example| example.symbol.as_str());
        let has_milli = symbols()
            .chain(given)
            .any(|symbol| symbol.eq_ignore_ascii_case("m"));
        if context.is_cpu && has_milli {
            return Ok(Some(CORES));
        }
        let has_cpu_capacity = given == Some(CORES)
            || given == Some("m") && options.capacity >= Some(Number::from(1000));
        let are_prefixes = symbols().all(|it| it.len() == 1 && Scale::of(&[it, BYTES]).is_some());
        let counts_bytes = options.kilo.is_some() || given.is_some_and(units::is_of_kubernetes);
        // To Slurm, memory with no unit is megabytes.
        let may_be_bytes = are_prefixes && context.kilo != Some(Kilo::Binary);
        let is_beside_bytes =
            symbols().any(units::is_of_kubernetes) || may_be_bytes && counts_bytes;
        let assumed = match (self.symbols.first(), given, &context.unknown_unit) {
            (Some(_), ..) if has_cpu_capacity && symbols().all(|symbol| symbol == "m") => CORES,
            (Some(_), ..) if is_beside_bytes => BYTES,
            (Some(other), ..) => {
                let Example { text, place, .. } = other;
                let mut cause = message!(
                    &bare.text,
                    " has no unit, but {text} on {place} has one; write its unit"
                );
                if may_be_bytes && other.symbol != "m" {
                    cause = message!(
                        cause,
                        ", or give ",
                        keywords::KILO.set_to(1000),
                        " for bytes"
                    );
                }
                return Err(bare.place.locate(malformed(cause)));
            }
            (None, None | Some(PERCENT), _) => return Ok(None),
            (None, Some(given), Some(unknown)) if !units::is_same_word(given, unknown) => {
                return Err(ambiguous(message!(
                    "the heading's ",
                    quoted(unknown),
                    " is no unit that converts to ",
                    quoted(given),
                    "; give ",
                    options.capacity_name(),
                    " with no unit, counted as the sizes are"
                )));
            }
            (None, Some(given), _) => given,
        };
        let text = format!("sizes with no unit were taken to be in {assumed}");
        notes.push(Warning::new(WarningKind::Assumed, text));
        Ok(Some(assumed))
    }
}

/// What `K`, `M` and `G` stand for, if anything shows it.
fn kilo(own: &[Example], context: &Context, options: &ReadOptions) -> Option<Kilo> {
    // Whoever writes `Mi` means something else by `M`.
    let symbols = own.iter().map(|example| example.symbol.as_str());
    let tells_them_apart = symbols
        .chain(options.capacity_unit.as_deref())
        .any(|symbol| units::is_of_kubernetes(symbol) || symbol == "k");
    let by_symbols = tells_them_apart.then_some(Kilo::Decimal);
    options.kilo.or(context.kilo).or(by_symbols)
}

/// Refuses or notes the symbols for data that programs read in different ways.
fn require_one_reading(
    own: &[Example],
    scale: &Scale,
    kilo: Option<Kilo>,
    options: &ReadOptions,
    notes: &mut Vec<Warning>,
) -> Result<(), Error> {
    let given = options.capacity_unit.as_ref().map(|symbol| Example {
        symbol: symbol.clone(),
        text: String::new(),
        place: Position::default(),
    });
    let all = || own.iter().chain(&given);
    let is_one_word = all().all(|it| it.symbol.eq_ignore_ascii_case(&own[0].symbol));
    let refusal = |example: &Example, cause: Message| {
        let is_of_capacity = given.as_ref().is_some_and(|it| std::ptr::eq(it, example));
        let subject = if is_of_capacity {
            message!(
                "the ",
                quoted(&example.symbol),
                " of ",
                options.capacity_name()
            )
        } else {
            message!(&example.text)
        };
        let error = ambiguous(message!(subject, " ", cause));
        Err(example.place.locate(error))
    };

    if let Some(bits) = all().find(|it| scale.is_short_for_bits(&it.symbol))
        && let Some(other) = all().find(|it| !scale.is_short_for_bits(&it.symbol))
    {
        if other.symbol.ends_with('b') {
            return refusal(
                bits,
                message!("could be bits or bytes; write units as in MB or Mbit"),
            );
        }
        let symbol = quoted(&bits.symbol);
        let text = format!("{symbol} was read as bits; bytes have a capital B");
        notes.push(Warning::new(WarningKind::Assumed, text));
    }
    let Some(prefixed) = all().find(|it| scale.is_bare_prefix(&it.symbol)) else {
        return Ok(());
    };
    if is_one_word {
        return Ok(());
    }
    if let Some(milli) = all().find(|it| it.symbol == "m" && !scale.has_millibytes)
        && options.kilo.is_none()
    {
        let cause = message!(
            "is thousandths of a byte to Kubernetes, but Mi to Docker and Java; write Mi or M, or \
             give ",
            keywords::KILO.set_to(1024)
        );
        return refusal(milli, cause);
    }
    let Some(kilo) = kilo else {
        let cause = message!(
            "could be a power of 1000, or of 1024 as du and Slurm mean it; give ",
            keywords::KILO.set_to(1000),
            " or ",
            keywords::KILO.set_to(1024)
        );
        return refusal(prefixed, cause);
    };
    if options.kilo.is_none() && prefixed.symbol != "k" {
        let base = kilo.base();
        let text = message!(
            quoted(&prefixed.symbol),
            " was read as a power of {base}; ",
            keywords::KILO,
            " says otherwise"
        );
        notes.push(Warning::new(WarningKind::Assumed, text));
    }
    Ok(())
}

fn common_scale(own: &[Example], options: &ReadOptions) -> Result<Scale, Error> {
    let given = options.capacity_unit.as_deref();
    let mut symbols: Vec<&str> = Vec::new();
    let hint = |symbols: &[&str]| {
        if symbols.contains(&TWO_PART_CLOCK) {
            "; a time such as 1:30 could be hours or minutes, so write it as 01:30:00, or all \
             times and the capacity like it"
        } else {
            "; give them all units of one kind"
        }
    };
    for example in own {
        symbols.push(&example.symbol);
        if Scale::of(&symbols).is_none() {
            let Example { text, place, .. } = &own[0];
            let cause = format!(
                "{} cannot be converted to the unit of {text} on {place}{}",
                example.text,
                hint(&symbols)
            );
            return Err(example.place.locate(malformed(cause)));
        }
    }
    symbols.extend(given);
    Scale::of(&symbols).ok_or_else(|| {
        let own = quoted(&own[0].symbol);
        let given = quoted(given.unwrap_or_default());
        malformed(message!(
            "the sizes are in {own}, which cannot be converted to the {given} of ",
            options.capacity_name(),
            hint(&symbols)
        ))
    })
}

fn request_for_unit(first: &Example, other: &Example, options: &ReadOptions) -> Error {
    let capacity = options
        .capacity
        .as_ref()
        .map_or("10".into(), Number::to_string);
    let mixed = if first.place == other.place && first.text == other.text {
        format!("{} has several units", first.text)
    } else {
        format!(
            "{} has another unit than {} on {}",
            other.text, first.text, first.place
        )
    };
    let examples = format!("{capacity}{} or {capacity}{}", first.symbol, other.symbol);
    other.place.locate(ambiguous(message!(
        "{mixed}, so give ",
        options.capacity_name(),
        " its unit, as in {examples}"
    )))
}

impl PlainCapacity {
    fn of(options: &ReadOptions, unit: &str, kilo: Option<Kilo>) -> Option<Self> {
        if options.capacity_unit.is_some() {
            return None;
        }
        let scale = Scale::of(&[unit, BYTES])?.with_kilo(kilo.unwrap_or(Kilo::Decimal));
        let one = scale.factor(BYTES, unit)?;
        if one >= Number::from(1) {
            return None;
        }
        let is_sure = units::is_of_kubernetes(unit) || scale.is_bare_prefix(unit) && kilo.is_some();
        Some(Self {
            value: options.capacity.as_ref()? * one,
            is_sure,
        })
    }
}

impl Conversion {
    pub fn factor(&self, symbol: &str) -> Option<&Number> {
        self.factors
            .iter()
            .find(|known| known.0 == symbol)
            .map(|known| &known.1)
    }

    pub fn is_own_unit(&self, symbol: &str) -> bool {
        self.factor(symbol)
            .is_some_and(|factor| factor.as_rational().is_one())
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

    /// Decides what a capacity with no unit means. Beside sizes such as `90k`, a capacity of 128000
    /// is 128000k or 128k. Only a reading in which the largest item fits a bin can be meant, and
    /// hardly one in which all of them do.
    pub fn settle_bare_capacity(
        &mut self,
        extent: Extent,
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<(), Error> {
        let (Some(plain), Some(prefixed), Some(unit)) =
            (self.plain_capacity.take(), &self.capacity, &self.unit)
        else {
            return Ok(());
        };
        if plain.value.to_f64() < extent.largest || extent.total == 0.0 {
            return Ok(());
        }
        let value = plain.value;
        if !plain.is_sure || extent.total > prefixed.to_f64() {
            return Err(ambiguous(message!(
                "the sizes are in {unit}, so ",
                options.capacity_of(prefixed),
                " could be {prefixed}{unit} or {value}{unit}; give it its unit"
            )));
        }
        let text = message!(
            options.capacity_of(prefixed),
            " was read as a plain number, which is {value}{unit}"
        );
        notes.push(Warning::new(WarningKind::Assumed, text));
        self.capacity = Some(value);
        self.converts_capacity = true;
        Ok(())
    }
}
