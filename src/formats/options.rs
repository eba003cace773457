use std::str::FromStr;

use greenpack_core::{Error, Keyword, Message, Number, Warning, WarningKind, message};

use super::quantities::typed;
use super::quantities::units::Scale;
use super::refusals::{conflict, malformed, out_of_range, unsupported};
use super::selection::{self, Condition, HeaderAt};
use super::{BinTable, DecimalMark, Kilo, ReadOption, keywords};

/// A file format for items.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The item count, the capacity, then the sizes.
    Bpp,
    /// The number of rows, the capacity, then rows of size and count.
    CuttingStock,
    /// OR-Library's files of many named instances.
    OrLibrary,
    /// VPSolver's vector packing format, with one dimension.
    Vbp,
    /// Sizes and nothing else.
    List,
    /// An array of sizes or of objects, a map of names to sizes, or JSON Lines.
    Json,
    /// A table with any delimiter.
    Csv,
    /// A table with tabs.
    Tsv,
    /// An Excel workbook.
    Xlsx,
    /// Apache Parquet.
    Parquet,
    /// Variable-sized bin packing: a count and rows of capacity, count and cost, then a count and
    /// rows of size and count.
    Vsbpp,
}

/// Each format's name, and then the other words that choose it.
const FORMATS: [(Format, &[&str]); 11] = [
    (Format::Bpp, &["bpp"]),
    (Format::CuttingStock, &["csp", "cutting-stock"]),
    (Format::OrLibrary, &["orlib", "or-library"]),
    (Format::Vbp, &["vbp"]),
    (Format::List, &["list"]),
    (Format::Json, &["json", "jsonl", "ndjson"]),
    (Format::Csv, &["csv"]),
    (Format::Tsv, &["tsv"]),
    (Format::Xlsx, &["xlsx"]),
    (Format::Parquet, &["parquet"]),
    (Format::Vsbpp, &["vsbpp"]),
];

impl Format {
    /// The name by which an option chooses it.
    pub fn name(self) -> &'static str {
        FORMATS[self as usize].1[0]
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let name = name.to_lowercase();
        let known = FORMATS.iter().find(|(_, words)| words.contains(&&*name));
        let unknown = || Error::unknown_name("format", &name, &FORMATS.map(|it| it.1[0]));
        known.map(|(format, _)| *format).ok_or_else(unknown)
    }
}

/// What a file does not say about itself. Start from `default()` and set what is needed.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, if it should not be recognised from the content.
    pub format: Option<Format>,
    /// The capacity, in `capacity_unit` or else in the unit of the sizes. Without it a list's sizes
    /// are shares of a bin.
    pub capacity: Option<Number>,
    /// The unit of the capacity, such as `mm`, `Gi` or `h`.
    pub capacity_unit: Option<String>,
    /// Unequal bins, in place of a capacity.
    pub bin_types: Option<BinTable>,
    /// The sheet of a workbook: its name, or its place from 1.
    pub sheet: Option<String>,
    /// The column of sizes: its name, or its place from 1.
    pub column: Option<String>,
    /// The column of counts, or `none`.
    pub count_column: Option<String>,
    /// The column of names, or `none`.
    pub name_column: Option<String>,
    /// The column that names each item's bin. See
    /// [`ItemList::assignment`](super::ItemList::assignment).
    pub bin_column: Option<String>,
    /// The one instance to take from a file that holds several.
    pub instance: Option<String>,
    /// The decimal mark, where the numbers leave it open.
    pub decimal: Option<DecimalMark>,
    /// The encoding of a file that is not Unicode, such as `windows-1251`.
    pub encoding: Option<String>,
    /// What `K`, `M` and `G` stand for, where the file leaves it open.
    pub kilo: Option<Kilo>,
    /// Whether every row of data is an item, even one that is hidden, or that looks like a total, a
    /// setting or a folder of other rows.
    pub all_rows: bool,
    /// The width that each cut takes, such as `3` or `3mm`. See
    /// [`ItemList::kerf`](super::ItemList::kerf).
    pub kerf: Option<String>,
    /// Whether a kerf that the file states applies if `kerf` is not set.
    pub uses_stated_kerf: bool,
    /// Whether a program holds the items, and wrote one on each line. Its user sees no such text.
    #[doc(hidden)]
    pub is_in_memory: bool,
    pub(crate) delimiter: Option<String>,
    pub(crate) comment: Option<String>,
    pub(crate) header: Option<HeaderAt>,
    pub(crate) conditions: Vec<Condition>,
}

impl ReadOptions {
    /// Sets the capacity and its unit from text such as `64`, `6000mm`, `8Gi` or `08:00:00`.
    pub fn with_capacity(self, text: &str) -> Result<Self, Error> {
        let (capacity, unit) = typed(text, None)?;
        Ok(Self {
            capacity: Some(capacity),
            capacity_unit: unit.map(String::from),
            ..self
        })
    }

    /// Sets the option of this name from its text, as in `with("count_column", "Qty")`. The names
    /// are those of [`all`](Self::all). `capacity` takes its unit too, and `bin_types` is a file's path.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, Error> {
        self.set(name, value).map_err(|error| error.about(name))?;
        Ok(self)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let text = Some(value.to_owned());
        match name {
            "format" => self.format = Some(value.parse()?),
            "capacity" => *self = std::mem::take(self).with_capacity(value)?,
            "bin_types" => self.bin_types = Some(BinTable::read_file(value)?),
            "sheet" => self.sheet = text,
            "column" => self.column = text,
            "count_column" => self.count_column = text,
            "name_column" => self.name_column = text,
            "bin_column" => self.bin_column = text,
            "instance" => self.instance = text,
            "decimal" => self.decimal = Some(value.parse()?),
            "encoding" => self.encoding = text,
            "kilo" => self.kilo = Some(value.parse()?),
            "kerf" => self.kerf = text,
            "delimiter" => self.delimiter = Some(selection::delimiter(value)?),
            "comment" => self.comment = Some(selection::mark(value.trim())?),
            "header" => self.header = Some(value.parse()?),
            "where" => self.conditions.push(value.parse()?),
            "all_rows" => {
                let refusal = |_| malformed("give true or false");
                self.all_rows = value.parse().map_err(refusal)?;
            }
            _ => {
                let known = Vec::from_iter(Self::all().iter().map(ReadOption::name));
                return Err(Error::unknown_name("option", name, &known));
            }
        }
        Ok(())
    }

    /// Every option that [`with`](Self::with) takes.
    pub fn all() -> &'static [ReadOption] {
        keywords::ALL
    }

    /// What a message calls the capacity, which a table of bin types may have set.
    pub(super) fn capacity_name(&self) -> Message {
        match self.bin_types {
            Some(_) => Message::from("the bin types' capacity").about(keywords::BIN_TYPES.name()),
            None => keywords::CAPACITY.into(),
        }
    }

    /// What a message calls the capacity, with this value.
    pub(super) fn capacity_of(&self, value: impl std::fmt::Display) -> Message {
        match self.bin_types {
            Some(_) => self.capacity_name().then(format!(" {value}")),
            None => keywords::CAPACITY.set_to(value).into(),
        }
    }

    /// A note, if the given capacity is not the one that the file states.
    pub(super) fn replaced_capacity(&self, stated: &Number, unit: Option<&str>) -> Option<Warning> {
        // Bin types are given in order to replace it.
        let given = self
            .capacity
            .as_ref()
            .filter(|_| self.bin_types.is_none())?;
        let units = unit.zip(self.capacity_unit.as_deref());
        let factor = units.map_or(Some(Number::from(1)), |(from, to)| {
            Scale::of(&[from, to])?.factor(from, to)
        });
        if factor.is_some_and(|factor| stated * factor == *given) {
            return None;
        }
        let [given_unit, unit] =
            [self.capacity_unit.as_deref(), unit].map(Option::unwrap_or_default);
        let given = self.capacity_of(format_args!("{given}{given_unit}"));
        let text = message!(given, " replaces the file's capacity {stated}{unit}");
        Some(Warning::new(WarningKind::Overridden, text))
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let sources = [
            self.capacity.is_some(),
            self.bin_types.is_some(),
            self.format == Some(Format::Vsbpp),
        ];
        match &self.capacity {
            _ if sources.into_iter().filter(|&is_given| is_given).count() > 1 => {
                Err(conflict(message!(
                    keywords::CAPACITY,
                    ", ",
                    keywords::BIN_TYPES,
                    " and ",
                    keywords::FORMAT.set_to("vsbpp"),
                    " each say what the bins are; give only one"
                )))
            }
            Some(capacity) if capacity.is_negative() || capacity.is_zero() => Err(out_of_range(
                format!("the capacity must be above 0, but is {capacity}"),
            )
            .about(keywords::CAPACITY.name())),
            _ => Ok(()),
        }
    }

    /// Whether some option has a meaning only for a table.
    pub(super) fn asks_for_a_table(&self) -> bool {
        let names_a_header = matches!(self.header, Some(HeaderAt::Line(_)));
        let picks_cells = self.bin_column.is_some() || !self.conditions.is_empty();
        names_a_header || picks_cells || self.delimiter.is_some()
    }

    /// Refuses the first of these options that is given, since the file is of this `kind`.
    pub(super) fn require_none_of(&self, options: &[Keyword], kind: &str) -> Result<(), Error> {
        let is_given = |option: &&Keyword| match option.name() {
            "sheet" => self.sheet.is_some(),
            "delimiter" => self.delimiter.is_some(),
            "header" => self.header.is_some(),
            "where" => !self.conditions.is_empty(),
            _ => self.bin_column.is_some(),
        };
        options.iter().find(is_given).map_or(Ok(()), |option| {
            let cause = message!(
                "{kind}, so ",
                option.clone(),
                " does not apply; leave it out"
            );
            Err(unsupported(cause))
        })
    }

    /// The capacity for a file that states none.
    pub(super) fn capacity_or_one(&self) -> Number {
        self.capacity.clone().unwrap_or_else(|| Number::from(1))
    }
}
