//! A table of bin types: a row for each, with its capacity and any of its other fields.

use std::path::Path;

use super::cells::{self, Row, Sheet};
use super::decode::quoted;
use super::file_bytes;
use super::quantities::numerals::{DecimalMark, MarkSurvey, Numeral, is_number, parse_count};
use super::quantities::{is_quantity, typed};
use super::table::headings;
use crate::model::{BinType, Error, MAX_BIN_TYPES, MAX_CAPACITY, Number};

const COLUMNS: [&str; 7] = [
    "name", "capacity", "count", "cost", "green", "beta", "slope",
];

/// Bin types as a file gives them. Put it in [`ReadOptions`], and the items' list has them in its
/// size units.
#[derive(Debug, Clone)]
pub struct BinTable {
    /// Each type with its capacity in `unit`. Its own is not set yet.
    pub(super) rows: Vec<(Number, BinType)>,
    pub(super) unit: Option<String>,
    pub(super) notes: Vec<String>,
}

impl BinTable {
    /// Reads a table in any format that items can have.
    pub fn read_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read_bytes(&file_bytes(path)?).map_err(|error| error.within(path.display()))
    }

    /// Reads a file's content.
    pub fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let sheet = cells::read_any(bytes, is_capacity, &mut notes)?;
        let header = sheet.rows().find(|row| row.cells().any(is_capacity));
        let header = header.ok_or_else(|| {
            Error::new(format!(
                "has no column `capacity`; the columns of bin types are {}",
                COLUMNS.join(", ")
            ))
            .at_line(1)
        })?;
        let data: Vec<Row<'_>> = sheet
            .rows()
            .skip(header.index + 1)
            .filter(|row| !row.cell(0).starts_with("# "))
            .collect();
        if !(1..=MAX_BIN_TYPES).contains(&data.len()) {
            return Err(sheet.locate(
                header.line,
                Error::new(format!(
                    "there must be 1 to {MAX_BIN_TYPES} bin types, but there are {}",
                    data.len()
                )),
            ));
        }

        let places =
            column_places(header, &data).map_err(|error| sheet.locate(header.line, error))?;
        let mark = decimal_mark(&sheet, &data, places[0], &mut notes)?;
        let unit = places[1].and_then(|place| headings::meaning(header.cell(place)).unit);
        let mut table = Self {
            rows: Vec::new(),
            unit,
            notes,
        };
        let has_headed_unit = table.unit.is_some();
        for row in data {
            let cells = places.map(|place| place.map_or("", |place| row.cell(place)));
            let added = if row.width > header.width {
                Err(Error::new(format!(
                    "has {} cells where the header has {}",
                    row.width, header.width
                )))
            } else {
                table.add(cells, mark, has_headed_unit)
            };
            added.map_err(|error| sheet.locate(row.line, error))?;
        }
        Ok(table)
    }

    fn add(
        &mut self,
        cells: [&str; 7],
        mark: DecimalMark,
        has_headed_unit: bool,
    ) -> Result<(), Error> {
        let [name, capacity, count, cost, green, beta, slope] = cells;
        let number = |text: &str, column: &str| match text {
            "" => Ok(None),
            _ if text.ends_with('%') && column != "green" => Err(Error::new(format!(
                "{column}: {} is a percentage",
                quoted(text)
            ))),
            _ => Numeral::parse(text, mark)
                .map(|numeral| Some(numeral.value(&Number::from(1))))
                .map_err(|error| error.within(column)),
        };
        let size = self
            .capacity(capacity, mark, has_headed_unit)
            .map_err(|error| error.within("capacity"))?;
        let is_unlimited = ["", "inf", "unlimited"].contains(&count.to_lowercase().as_str());
        let whole = number(if is_unlimited { "" } else { count }, "count")?
            .map(|it| parse_count(&it.to_string()).and_then(|count| usize::try_from(count).ok()));
        let count = whole
            .map(|it| {
                it.ok_or_else(|| {
                    Error::new(format!(
                        "the count must be a whole number, but is {}",
                        quoted(count)
                    ))
                })
            })
            .transpose()?;

        let is_taken = |name: &str| self.rows.iter().any(|row| row.1.name == name);
        let name = match name {
            "" if is_taken(capacity) => format!("{capacity} (row {})", self.rows.len()),
            "" => capacity.to_owned(),
            _ if headings::mentions_a_total(name) => {
                return Err(Error::new(format!(
                    "{} looks like a row of totals; delete it, or rename the type",
                    quoted(name)
                )));
            }
            _ if is_taken(name) => {
                return Err(Error::new(format!(
                    "an earlier type is named {} too",
                    quoted(name)
                )));
            }
            _ => name.to_owned(),
        };
        let cost = number(cost, "cost")?.unwrap_or(Number::from(1));
        let slope = number(slope, "slope")?.unwrap_or_default();
        let bin_type = BinType {
            name,
            count,
            cost,
            slope,
            green: number(green, "green")?,
            beta: number(beta, "beta")?,
            ..BinType::new(1)
        };
        bin_type
            .validate()
            .map(|()| self.rows.push((size, bin_type)))
    }

    /// In the table's unit, which its first capacity sets if the heading has none.
    fn capacity(
        &mut self,
        text: &str,
        mark: DecimalMark,
        has_headed_unit: bool,
    ) -> Result<Number, Error> {
        if text.is_empty() || text.ends_with('%') {
            return Err(Error::new("a size is missing"));
        }
        let with_point = if mark == DecimalMark::Comma {
            text.replace(',', ".")
        } else {
            text.into()
        };
        let wanted = self.unit.clone();
        let (size, unit) = if is_number(text) {
            (Numeral::parse(text, mark)?.value(&Number::from(1)), None)
        } else {
            typed(&with_point, wanted.as_deref())?
        };
        if !self.rows.is_empty() && !has_headed_unit && unit.is_some() != self.unit.is_some() {
            return Err(Error::new(format!(
                "give {} and the capacities above it all a unit, or none",
                quoted(text)
            )));
        }
        self.unit = unit.map(String::from).or(self.unit.take());
        if size.is_negative() || size.is_zero() {
            Err(Error::new(format!("{} is not above 0", quoted(text))))
        } else {
            Ok(size)
        }
    }

    /// Of the types that have any bins.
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
    #[cfg(feature = "cli")]
    pub(crate) fn has_own_terms(&self) -> [bool; 2] {
        own_terms(self.rows.iter().map(|row| &row.1))
    }

    /// Whether some type has a green level or a β of its own.
    #[cfg(feature = "cli")]
    pub(crate) fn has_any_terms(&self) -> bool {
        self.rows
            .iter()
            .any(|(_, bin_type)| bin_type.has_any_terms())
    }

    /// With this many size units in one unit of the table.
    pub(crate) fn in_size_units(&self, scale: &Number) -> Result<Vec<BinType>, Error> {
        let scaled = |(capacity, it): &(Number, BinType)| match capacity * scale {
            units if units.0.is_integer() && units <= Number::from(MAX_CAPACITY) => Ok(BinType {
                capacity: units.floor() as u64,
                ..it.clone()
            }),
            _ => Err(Error::new(format!(
                "the capacity {capacity} of bin type {} is no whole number of the sizes' units, \
                 up to 10^18",
                quoted(&it.name)
            ))),
        };
        self.rows.iter().map(scaled).collect()
    }
}

#[cfg(feature = "cli")]
pub(crate) fn own_terms<'a>(types: impl Iterator<Item = &'a BinType> + Clone) -> [bool; 2] {
    [
        types.clone().all(|it| it.green.is_some()),
        types.clone().all(|it| it.beta.is_some()),
    ]
}

/// A unit may follow, as in `Capacity (GB)`.
fn is_capacity(heading: &str) -> bool {
    !heading.contains([',', ';', '\t', '|']) && headings::key(heading) == "capacity"
}

/// The place of each of `COLUMNS`. Another that holds numbers is refused, since it may be one of
/// them misspelt.
fn column_places(header: Row<'_>, data: &[Row<'_>]) -> Result<[Option<usize>; 7], Error> {
    let mut places = [None; 7];
    for (place, heading) in header
        .cells()
        .enumerate()
        .filter(|(_, heading)| !heading.is_empty())
    {
        let known = COLUMNS
            .iter()
            .position(|&name| name == headings::key(heading));
        if known.is_none() && !data.iter().any(|row| is_quantity(row.cell(place))) {
            continue;
        }
        if places[known.ok_or_else(|| Error::unknown("column", heading, &COLUMNS))?]
            .replace(place)
            .is_some()
        {
            return Err(Error::new(format!(
                "the column {} is there twice",
                quoted(heading)
            )));
        }
    }
    Ok(places)
}

fn decimal_mark(
    sheet: &Sheet,
    data: &[Row<'_>],
    names: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<DecimalMark, Error> {
    let mut marks = MarkSurvey::default();
    for row in data {
        for (_, cell) in row.cells().enumerate().filter(|cell| Some(cell.0) != names) {
            marks.see(cell, || row.line);
        }
    }
    marks
        .decide(sheet.usual_mark, &Number::from(MAX_CAPACITY), notes)
        .map_err(|error| {
            let cause = error.to_string();
            Error::new(format!(
                "{}; write it with no thousands mark, or with four decimals",
                cause.split(';').next().unwrap_or_default()
            ))
        })
}
