//! The units that convert into each other, with their exact sizes.
//!
//! A symbol can belong to several kinds: `m` is a metre, a minute, or a thousandth of a CPU. The
//! other symbols of the same column and of the capacity decide.

use crate::model::Number;

/// Stands for the unit of `1:30`, which converts to nothing.
pub const TWO_PART_CLOCK: &str = "h:mm or m:ss";
pub const CORES: &str = "cores";
pub const BYTES: &str = "B";

/// Each unit's size, and then its symbols.
type Kind = &'static [(&'static str, &'static str)];

const LENGTH: Kind = &[
    ("1e-6", "µm μm um"),
    ("0.001", "mm millimetre millimeter"),
    ("0.01", "cm centimetre centimeter"),
    ("0.1", "dm"),
    ("1", "m metre meter"),
    ("1000", "km"),
    ("0.0254", "in inch inches \" ″ ” ''"),
    ("0.3048", "ft foot feet ' ′ ’"),
    ("0.9144", "yd yard"),
];
const MASS: Kind = &[
    ("0.001", "mg"),
    ("1", "g gram"),
    ("1000", "kg kilo kilogram"),
    ("1e6", "t tonne"),
    ("28.349523125", "oz ounce"),
    ("453.59237", "lb pound"),
];
const TIME: Kind = &[
    ("0.001", "ms"),
    ("1", "s sec second"),
    ("60", "min m minute"),
    ("3600", "h hr hour"),
    ("86400", "d day"),
];
const DATA: Kind = &[
    ("1", "B byte"),
    ("1e3", "kB KB k K"),
    ("1e6", "MB M"),
    ("1e9", "GB G"),
    ("1e12", "TB T"),
    ("1e15", "PB P"),
    ("1e18", "EB E"),
    ("1024", "KiB Ki"),
    ("1048576", "MiB Mi"),
    ("1073741824", "GiB Gi"),
    ("1099511627776", "TiB Ti"),
    ("1125899906842624", "PiB Pi"),
    ("1152921504606846976", "EiB Ei"),
];
const CPU: Kind = &[
    ("1e-9", "n"),
    ("1e-6", "u"),
    ("0.001", "m millicore"),
    ("1", "cores core cpu vcpu"),
];
const VOLUME: Kind = &[
    ("0.001", "ml mL"),
    ("0.01", "cl"),
    ("1", "l L litre liter"),
    ("1000", "m³"),
];
const POWER: Kind = &[("1", "W watt"), ("1000", "kW")];

/// Where two kinds fit equally well, the earlier is taken.
const KINDS: [Kind; 7] = [LENGTH, MASS, TIME, DATA, CPU, VOLUME, POWER];

/// A symbol's size in this kind, and whether its letter case is the proper one.
fn find(kind: Kind, symbol: &str) -> Option<(&'static str, bool)> {
    let with = |is_same: &dyn Fn(&str) -> bool| {
        kind.iter()
            .find(|unit| unit.1.split(' ').any(is_same))
            .map(|unit| unit.0)
    };
    let singular = symbol
        .strip_suffix(['s', 'S'])
        .filter(|stem| stem.len() > 1);
    let is_alike = |name: &str| {
        [Some(symbol), singular]
            .into_iter()
            .flatten()
            .any(|it| name.eq_ignore_ascii_case(it))
    };
    with(&|name| name == symbol)
        .map(|size| (size, true))
        .or_else(|| Some((with(&is_alike)?, false)))
}

pub fn is_known(symbol: &str) -> bool {
    symbol == TWO_PART_CLOCK || KINDS.iter().any(|kind| find(kind, symbol).is_some())
}

/// Whether it is a proper symbol of several kinds.
pub fn is_ambiguous(symbol: &str) -> bool {
    KINDS
        .iter()
        .filter(|kind| find(kind, symbol).is_some_and(|found| found.1))
        .count()
        > 1
}

/// Whether these are ever smaller units that people write in one breath, such as feet and inches.
pub fn are_parts_of_one(symbols: &[&str]) -> bool {
    let falls_in = |kind: Kind| {
        let sizes = symbols
            .iter()
            .map(|symbol| find(kind, symbol)?.0.parse::<f64>().ok())
            .collect::<Option<Vec<f64>>>();
        sizes.is_some_and(|sizes| sizes.len() > 1 && sizes.is_sorted_by(|a, b| a > b))
    };
    [TIME, &LENGTH[6..], &MASS[4..]].into_iter().any(falls_in)
}

/// The kind in which some symbols are all read.
pub struct Scale(Option<Kind>);

impl Scale {
    /// One symbol needs no kind, so it may be unknown.
    pub fn of(symbols: &[&str]) -> Option<Self> {
        let proper = |kind: Kind| {
            symbols
                .iter()
                .map(|symbol| Some(u32::from(find(kind, symbol)?.1)))
                .sum::<Option<u32>>()
        };
        let best = KINDS
            .into_iter()
            .rev()
            .filter_map(|kind| Some((proper(kind)?, kind)))
            .max_by_key(|fit| fit.0);
        let is_one = symbols
            .iter()
            .all(|symbol| is_same_word(symbol, symbols[0]));
        best.map(|best| Self(Some(best.1)))
            .or(is_one.then_some(Self(None)))
    }

    /// How many of `to` one of `from` is.
    pub fn factor(&self, from: &str, to: &str) -> Option<Number> {
        let Some(kind) = self.0 else {
            return is_same_word(from, to).then(|| Number::from(1));
        };
        let size = |symbol| find(kind, symbol)?.0.parse::<Number>().ok();
        Some(size(from)? / size(to)?)
    }

    /// Whether the symbol is one such as `G`, by which some programs mean a power of 1024.
    pub fn is_bare_prefix(&self, symbol: &str) -> bool {
        self.0 == Some(DATA) && symbol.len() == 1 && !symbol.eq_ignore_ascii_case(BYTES)
    }
}

/// As `pallet` and `Pallets` are.
pub fn is_same_word(a: &str, b: &str) -> bool {
    let stem = |word: &str| word.to_lowercase().trim_end_matches('s').to_owned();
    a == b || stem(a) == stem(b)
}
