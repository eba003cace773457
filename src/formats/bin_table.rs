//! A table of bin types: a row for each, with its capacity and any of its other fields.

use std::collections::HashSet;
use std::path::Path;

use greenpack_core::{BinType, Error, ErrorKind, MAX_CAPACITY, Number, Warning, WarningKind};

use super::cells::Row;
use super::decode::quoted;
use super::headings::{self, is_in};
use super::limits::file_bytes;
use super::quantities::counts::{count_refusal, parse_count};
use super::quantities::numerals::{DecimalMark, Numeral, is_number};
use super::quantities::{Quantity, written};
use super::refusals::{malformed, out_of_range};
use super::table::NamedTable;
use super::unpack::read_any;

const COLUMNS: [&str; 7] = [
    "name", "capacity", "count", "cost", "green", "beta", "slope",
];
const CURRENCY_SIGNS: &str = "$€£¥₹₩₽₺₪";

/// Bin types as a file gives them. Put it in [`ReadOptions`](super::ReadOptions), and the items'
/// list has them in its size units.
#[derive(Debug, Clone)]
pub struct BinTable {
    /// Each type with its capacity in `unit`. The type's own field `capacity` is not set yet.
    pub(super) rows: Vec<(Number, BinType)>,
    pub(super) unit: Option<String>,
    pub(super) notes: Vec<Warning>,
    names: HashSet<String>,
}

/// The one of `COLUMNS` that a heading names. A unit may follow, as in `Capacity (GB)`.
fn headed(heading: &str) -> Option<&'static str> {
    let key = headings::key_before_unit(heading);
    if headings::holds_a_delimiter(heading) {
        None
    } else if headings::names_a_count(heading) || is_in("available instock", &key) {
        Some("count")
    } else if is_in("price preis prix precio kosten", &key) {
        Some("cost")
    } else {
        COLUMNS.into_iter().find(|&name| name == key)
    }
}

/// The column that a heading names, where PackingSolver's `X` and `ID` count too.
fn headed_as_packingsolver(heading: &str) -> Option<&'static str> {
    match heading.to_lowercase().as_str() {
        "x" => Some("capacity"),
        "id" => Some("name"),
        _ => headed(heading),
    }
}

/// Reads the rows, and holds what they must have in common.
struct Reader<'a> {
    table: NamedTable<'a, &'static str>,
    mark: DecimalMark,
    has_headed_unit: bool,
}

impl BinTable {
    /// Reads a table in any format that items can have.
    pub fn read_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read_bytes(&file_bytes(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads a file's content.
    pub fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let is_capacity = |heading: &str| {
            headed_as_packingsolver(heading) == Some("capacity") || headings::names_a_size(heading)
        };
        let sheet = read_any(bytes, None, is_capacity, &mut notes)?;
        let mut table = NamedTable::new(&sheet, headed)?;
        if !table.has("capacity") {
            table = NamedTable::new(&sheet, headed_as_packingsolver)?;
        }
        if !table.has("capacity") {
            table.find_by_rule("capacity");
        }
        table.skip_totals("capacity");
        require_known_columns(&table)?;
        if table.rows().next().is_none() {
            return Err(table.error(
                ErrorKind::OutOfRange,
                "has no bin types; add a row for each",
            ));
        }
        let mark = table
            .marks(COLUMNS[1..].iter().copied())
            .decide_without_option(sheet.usual_mark, &Number::from(MAX_CAPACITY), &mut notes)?;
        let mut bins = Self {
            unit: table.unit("capacity"),
            notes,
            ..Self::empty()
        };
        let reader = Reader {
            table,
            mark,
            has_headed_unit: bins.unit.is_some(),
        };
        reader.require_one_currency()?;
        let notes = reader.table.read(|row| reader.add(row, &mut bins))?;
        bins.notes.extend(notes);
        bins.notes.extend(reader.note_on_blank_cost());
        Ok(bins)
    }

    pub(super) fn empty() -> Self {
        Self {
            rows: Vec::new(),
            unit: None,
            notes: Vec::new(),
            names: HashSet::new(),
        }
    }

    /// Adds a type. One with no name is called by its capacity, as that is `written`.
    pub(super) fn add(
        &mut self,
        capacity: Number,
        written: &str,
        mut bin_type: BinType,
    ) -> Result<(), Error> {
        if capacity.is_negative() || capacity.is_zero() {
            let cause = format!(
                "the capacity {} is not above 0; correct it",
                quoted(written)
            );
            return Err(out_of_range(cause));
        }
        if bin_type.name.is_empty() && self.names.contains(written) {
            bin_type.name = format!("{written} (row {})", self.rows.len());
        } else if bin_type.name.is_empty() {
            bin_type.name = written.to_owned();
        }
        if !self.names.insert(bin_type.name.clone()) {
            let cause = format!(
                "an earlier type is named {} too; rename one",
                quoted(&bin_type.name)
            );
            return Err(malformed(cause));
        }
        bin_type.validate()?;
        self.rows.push((capacity, bin_type));
        Ok(())
    }

    /// The largest capacity among the types that have any bins.
    pub(super) fn largest_capacity(&self) -> Number {
        let by_rank = self
            .rows
            .iter()
            .map(|(capacity, it)| (it.is_available(), capacity));
        by_rank
            .max()
            .map_or(Number::from(1), |largest| largest.1.clone())
    }

    /// Whether every type has its own green level, and whether every type has its own β.
    #[doc(hidden)]
    pub fn has_own_terms(&self) -> [bool; 2] {
        own_terms(self.rows.iter().map(|row| &row.1))
    }

    /// Whether some type has a green level or a β of its own.
    #[doc(hidden)]
    pub fn has_any_terms(&self) -> bool {
        self.rows
            .iter()
            .any(|(_, bin_type)| bin_type.has_any_terms())
    }

    /// The bin types, with `scale` size units in one unit of the table.
    #[doc(hidden)]
    pub fn in_size_units(&self, scale: &Number) -> Result<Vec<BinType>, Error> {
        let scaled = |(capacity, it): &(Number, BinType)| match capacity * scale {
            units if units.is_whole() && units <= Number::from(MAX_CAPACITY) => {
                let mut scaled = it.clone();
                scaled.capacity = units.floor() as u64;
                Ok(scaled)
            }
            _ => Err(out_of_range(format!(
                "the capacity {capacity} of bin type {} is no whole number of the sizes' \
                     units, up to 10^18; round it",
                quoted(&it.name)
            ))),
        };
        self.rows.iter().map(scaled).collect()
    }
}

#[doc(hidden)]
pub fn own_terms<'a>(types: impl Iterator<Item = &'a BinType> + Clone) -> [bool; 2] {
    [
        types.clone().all(|it| it.green.is_some()),
        types.clone().all(|it| it.beta.is_some()),
    ]
}

/// Refuses an unknown column of amounts, since it may hold the prices or the counts.
fn require_known_columns(table: &NamedTable<'_, &'static str>) -> Result<(), Error> {
    if !table.has("capacity") {
        return Err(table.error(
            ErrorKind::Missing,
            format!(
                "has no column `capacity`, so head one so; the columns of bin types are {}",
                COLUMNS.join(", ")
            ),
        ));
    }
    let is_amount = |cell: &str| {
        let (currency, amount) = priced(cell);
        let amount = amount.split('/').next().unwrap_or_default();
        let has_digits = amount.contains(|letter: char| letter.is_ascii_digit());
        Quantity::parse(amount).is_some()
            || parse_count(cell).is_some()
            || !currency.is_empty() && has_digits
    };
    for (place, heading) in table.unknown_columns() {
        if table.rows().any(|row| is_amount(row.cell(place))) {
            let unknown = Error::unknown_name("column", heading, &COLUMNS);
            return Err(table
                .error(unknown.kind(), unknown.message().clone())
                .with_advice("rename it, or delete it"));
        }
    }
    Ok(())
}

/// The currency of `$12`, `12 €` or `USD 12`, which is empty if there is none, and the amount.
fn priced(text: &str) -> (&str, &str) {
    let is_in_name = |letter: char| letter.is_ascii_uppercase() || CURRENCY_SIGNS.contains(letter);
    let amount = text.trim_matches(is_in_name).trim();
    let currency = text
        .strip_prefix(amount)
        .or(text.strip_suffix(amount))
        .unwrap_or_default()
        .trim();
    let is_code = currency.len() == 3 && text.contains(' ');
    if is_code || currency.contains(|letter| CURRENCY_SIGNS.contains(letter)) {
        (currency, amount)
    } else {
        ("", text)
    }
}

impl<'a> Reader<'a> {
    fn require_one_currency(&self) -> Result<(), Error> {
        let currencies = self
            .table
            .rows()
            .map(|row| priced(self.table.cell(row, "cost")).0);
        let mut currencies = currencies.filter(|currency| !currency.is_empty());
        let first = currencies.next();
        match first.zip(currencies.find(|&other| Some(other) != first)) {
            Some((first, other)) => Err(self.table.error(
                ErrorKind::Conflict,
                format!(
                    "the costs are in both {} and {}; convert them to one",
                    quoted(first),
                    quoted(other)
                ),
            )),
            None => Ok(()),
        }
    }

    /// A note, if some type has no cost beside others that have, since it is likely to be the cheapest.
    fn note_on_blank_cost(&self) -> Option<Warning> {
        let is_blank = |row: &Row<'a>| self.table.cell(*row, "cost").is_empty();
        let blank = self.table.rows().find(is_blank)?;
        let note = blank.place().warning(
            WarningKind::Assumed,
            "the cost is blank, and was taken to be 1",
        );
        (!self.table.rows().all(|row| is_blank(&row))).then_some(note)
    }

    fn add(&self, row: Row<'a>, bins: &mut BinTable) -> Result<(), Error> {
        let cell = |column: &'static str| self.table.cell(row, column);
        let capacity = self
            .capacity(cell("capacity"), bins)
            .map_err(|error| error.within("capacity"))?;
        let mut bin_type = BinType::new(1);
        bin_type.name = cell("name").to_owned();
        bin_type.count = self.count(cell("count"))?;
        bin_type.cost = self
            .number(priced(cell("cost")).1, "cost")?
            .unwrap_or(Number::from(1));
        bin_type.slope = self.number(cell("slope"), "slope")?.unwrap_or_default();
        bin_type.green = self.green(cell("green"))?;
        bin_type.beta = self.number(cell("beta"), "beta")?;
        bins.add(capacity, cell("capacity"), bin_type)
    }

    fn number(&self, text: &str, column: &str) -> Result<Option<Number>, Error> {
        if text.is_empty() {
            return Ok(None);
        }
        if text.ends_with('%') && column != "green" {
            return Err(malformed(format!(
                "{column}: {} is a percentage; write it as a number",
                quoted(text)
            )));
        }
        let numeral = Numeral::parse(text, self.mark).map_err(|error| error.within(column))?;
        Ok(Some(numeral.value(&Number::from(1))))
    }

    fn green(&self, text: &str) -> Result<Option<Number>, Error> {
        let is_percentage = self.table.heading("green").contains('%') && !text.ends_with('%');
        let whole = Number::from(if is_percentage { 100 } else { 1 });
        Ok(self.number(text, "green")?.map(|green| green / whole))
    }

    /// Reads a type's count, which is `None` for any number of bins.
    fn count(&self, text: &str) -> Result<Option<usize>, Error> {
        if text.is_empty() || is_in("inf unlimited ∞", &text.to_lowercase()) {
            return Ok(None);
        }
        let count = match Numeral::parse(text, self.mark) {
            Ok(numeral) => numeral.whole(),
            Err(_) => parse_count(text),
        };
        let count = count.and_then(|count| usize::try_from(count).ok());
        count.map(Some).ok_or_else(|| count_refusal(text))
    }

    /// Reads a capacity in the table's unit, which its first capacity sets if the heading has none.
    fn capacity(&self, text: &str, bins: &mut BinTable) -> Result<Number, Error> {
        if text.is_empty() || text.ends_with('%') {
            return Err(malformed("a size is missing; fill it in"));
        }
        let wanted = bins.unit.clone();
        let (size, unit) = if is_number(text) {
            (
                Numeral::parse(text, self.mark)?.value(&Number::from(1)),
                None,
            )
        } else {
            written(text, self.mark, wanted.as_deref())?
        };
        if !bins.rows.is_empty() && !self.has_headed_unit && unit.is_some() != wanted.is_some() {
            return Err(malformed(format!(
                "give {} and the capacities above it all a unit, or none",
                quoted(text)
            )));
        }
        if let Some(unit) = unit {
            bins.unit = Some(unit.into());
        }
        Ok(size)
    }
}
