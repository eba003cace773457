//! The units that convert into each other, with their exact sizes.
//!
//! A symbol can belong to several kinds: `m` is a metre, a minute, or a thousandth of a CPU. The
//! other symbols of the same column and of the capacity decide.

use std::str::FromStr;

use greenpack_core::{Error, Number};

use crate::refusals::out_of_range;

/// Stands for the unit of `1:30`, which converts to nothing.
pub const TWO_PART_CLOCK: &str = "h:mm or m:ss";
pub const CORES: &str = "cores";
pub const BYTES: &str = "B";
/// A capacity may have this unit, which converts to no other.
pub const PERCENT: &str = "%";

/// What the prefixes `K`, `M`, `G` and so on stand for where they have no `B` or `i`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kilo {
    /// Powers of 1000, as in Kubernetes.
    Decimal,
    /// Powers of 1024, as in du, Slurm and Docker.
    Binary,
}

impl Kilo {
    pub(crate) fn base(self) -> u64 {
        match self {
            Self::Decimal => 1000,
            Self::Binary => 1024,
        }
    }
}

impl FromStr for Kilo {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "1000" => Ok(Self::Decimal),
            "1024" => Ok(Self::Binary),
            _ => Err(out_of_range(format!(
                "a kilo is 1000 or 1024, and not `{text}`"
            ))),
        }
    }
}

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
    ("1e6", "t tonne Mg"),
    ("28.349523125", "oz ounce"),
    ("453.59237", "lb pound"),
];
const TIME: Kind = &[
    ("1e-9", "ns nanosecond"),
    ("1e-6", "µs μs us microsecond"),
    ("0.001", "ms millisecond"),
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
    // These come last, so that `mb` and `gb` are bytes.
    ("0.125", "bit"),
    ("125", "kbit Kb"),
    ("125e3", "Mbit Mb"),
    ("125e6", "Gbit Gb"),
    ("125e9", "Tbit Tb"),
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
    ("1000", "m³ m3"),
];
const POWER: Kind = &[
    ("0.001", "mW"),
    ("1", "W watt"),
    ("1000", "kW"),
    ("1e6", "MW"),
];

/// The kinds of unit. Where two kinds fit equally well, the earlier is taken.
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

/// Whether the symbol is one of Kubernetes's, such as `Mi` and `Gi`.
pub fn is_of_kubernetes(symbol: &str) -> bool {
    ["Ki", "Mi", "Gi", "Ti", "Pi"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(symbol))
}

/// Whether two symbols are surely of one kind. A column in `MB` does not suit a capacity in `m`.
pub fn converts(from: &str, to: &str) -> bool {
    let has_one_case = |scale: Scale| scale.kind != Some(DATA) || to != "m";
    Scale::of(&[from, to]).is_some_and(has_one_case)
}

/// Whether the symbol is a proper one in several kinds.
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
pub struct Scale {
    kind: Option<Kind>,
    kilo: Kilo,
    /// Whether `m` is a thousandth of a byte, as it is to Kubernetes.
    pub has_millibytes: bool,
}

impl Scale {
    /// The scale in which all these symbols can be read, if there is one. One symbol needs no kind,
    /// so it may be unknown.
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
        let kind = best.map(|best| best.1);
        (kind.is_some() || is_one).then_some(Self {
            kind,
            kilo: Kilo::Decimal,
            has_millibytes: false,
        })
    }

    pub fn with_kilo(self, kilo: Kilo) -> Self {
        Self { kilo, ..self }
    }

    /// How many of `to` one of `from` is.
    pub fn factor(&self, from: &str, to: &str) -> Option<Number> {
        let Some(kind) = self.kind else {
            return is_same_word(from, to).then(|| Number::from(1));
        };
        let size = |symbol: &str| {
            if self.has_millibytes && symbol == "m" {
                return Some(Number::ratio(1, 1000));
            }
            let is_binary = self.kilo == Kilo::Binary && self.is_bare_prefix(symbol);
            let symbol = if is_binary {
                &format!("{symbol}i")
            } else {
                symbol
            };
            find(kind, symbol)?.0.parse::<Number>().ok()
        };
        Some(size(from)? / size(to)?)
    }

    pub fn is_same(&self, a: &str, b: &str) -> bool {
        self.factor(a, b) == Some(Number::from(1))
    }

    /// Whether the symbol is one such as `G`, by which some programs mean a power of 1024.
    pub fn is_bare_prefix(&self, symbol: &str) -> bool {
        let is_milli = self.has_millibytes && symbol == "m";
        self.kind == Some(DATA)
            && symbol.len() == 1
            && !symbol.eq_ignore_ascii_case(BYTES)
            && !is_milli
    }

    /// Whether the symbol is one such as `Mb`, which some write for bytes too.
    pub fn is_short_for_bits(&self, symbol: &str) -> bool {
        self.kind == Some(DATA) && matches!(symbol, "Kb" | "Mb" | "Gb" | "Tb")
    }
}

/// Whether two symbols are one word, as `pallet` and `Pallets` are. `mA` and `MA` are not, since
/// their case is a prefix.
pub fn is_same_word(a: &str, b: &str) -> bool {
    const LONGEST_SYMBOL: usize = 3;
    let stem = |word: &str| word.to_lowercase().trim_end_matches('s').to_owned();
    let differs_in_prefix = a.len() <= LONGEST_SYMBOL && a.starts_with('m') != b.starts_with('m');
    a == b || stem(a) == stem(b) && !differs_in_prefix
}
