//! A packing made elsewhere: JSON, a table with a `bin` column, or one bin on each line.
//!
//! Whatever it says about an item must agree with the list of items: its position, name and size.

use std::collections::HashMap;

use greenpack_core::{BinType, Error, ErrorKind, Packing, Warning};

use super::ItemList;
use super::cells::{self, Row, Sheet};
use super::decode::{decode, quoted};
use super::headings;
use super::lines::Lines;
use super::quantities::counts::parse_count;
use super::quantities::missing::is_missing_value;
use super::quantities::numerals::DecimalMark;
use super::quantities::{with_unit, written};
use super::refusals::{conflict, malformed};
use super::table::NamedTable;
use super::unpack::{Content, unpack};

/// A spreadsheet that saves a plan again keeps about nine digits of a size such as 1/3.
const SIZE_TOLERANCE: f64 = 1e-8;

/// A packing that was read from a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Assignment {
    /// The bins, which are not checked yet.
    pub packing: Packing,
    /// What the file calls each bin.
    pub bin_names: Vec<String>,
    /// What the reader assumed or skipped.
    pub warnings: Vec<Warning>,
}

impl Assignment {
    /// An assignment of named bins. `types` has one type for each of `bins`, or is empty.
    pub(crate) fn new(types: Vec<u32>, bins: impl IntoIterator<Item = (String, Vec<u32>)>) -> Self {
        let used = bins
            .into_iter()
            .enumerate()
            .filter(|(_, bin)| !bin.1.is_empty());
        let (places, (bin_names, bins)): (Vec<_>, (_, Vec<_>)) = used.unzip();
        let types = places
            .into_iter()
            .filter_map(|place| types.get(place).copied())
            .collect();
        Self {
            packing: Packing::from_bins(bins).with_types(types),
            bin_names,
            warnings: Vec::new(),
        }
    }

    /// Gives each bin the type that has its name. With only one type, every bin is of that.
    pub(crate) fn with_types_by_name(mut self, types: &[BinType]) -> Result<Self, Error> {
        let rows = rows_by_name(types);
        let type_of = |name: &String| match rows.get(name.as_str()) {
            Some(&row) => Ok(row),
            None if types.len() == 1 => Ok(0),
            None => Err(Error::new(
                ErrorKind::UnknownName,
                format!(
                    "the bin {} has no type; list each bin among the bin types under its own \
                     name, or give a plan with a column `bin_type`",
                    quoted(name)
                ),
            )),
        };
        let of_bins = self
            .bin_names
            .iter()
            .map(type_of)
            .collect::<Result<_, _>>()?;
        self.packing = self.packing.with_types(of_bins);
        Ok(self)
    }
}

/// Names the bins by their numbers, from 1.
impl From<Packing> for Assignment {
    fn from(packing: Packing) -> Self {
        Self {
            bin_names: (1..=packing.len()).map(|bin| bin.to_string()).collect(),
            packing,
            warnings: Vec::new(),
        }
    }
}

/// Reads a packing of these items: JSON, a table with the columns `bin` and `item` or `name`, or
/// one bin of positions on each line. `encoding` is as in [`ReadOptions`](crate::ReadOptions).
pub fn read_assignment(
    bytes: &[u8],
    encoding: Option<&str>,
    items: &ItemList,
) -> Result<Assignment, Error> {
    let is_bin = |cell: &str| headings::is_named(cell, "bin");
    let bytes = match unpack(bytes, &Default::default(), &is_bin)? {
        Content::Cells(sheet) => return from_table(&sheet, items),
        Content::Bytes(bytes) => bytes,
    };
    let text = decode(&bytes, encoding, &mut Vec::new())?;
    if text.trim_start().starts_with(['[', '{']) {
        return from_json(&text, items);
    }
    let sheet = cells::delimited::read(&text, is_bin)?;
    if sheet
        .rows()
        .any(|row| row.width > 1 && row.cells().any(is_bin))
    {
        from_table(&sheet, items)
    } else {
        from_lines(&text)
    }
}

fn from_json(text: &str, items: &ItemList) -> Result<Assignment, Error> {
    #[derive(Default, serde::Deserialize)]
    struct Solved {
        packing: Vec<Vec<u32>>,
        bin_types: Option<Vec<u32>>,
        names: Option<Vec<Option<String>>>,
    }
    let solved = if text.trim_start().starts_with('[') {
        serde_json::from_str(text).map(|packing| Solved {
            packing,
            ..Solved::default()
        })
    } else {
        serde_json::from_str(text)
    };
    let Solved {
        packing: bins,
        bin_types,
        names,
    } = solved.map_err(|error| {
        malformed(format!(
            "expected bins as arrays of item positions: {error}"
        ))
    })?;
    if let Some(types) = bin_types.as_ref().filter(|types| types.len() != bins.len()) {
        return Err(malformed(format!(
            "`bin_types` has {} entries for {} bins; give one for each",
            types.len(),
            bins.len()
        )));
    }
    for (item, name) in (0..).zip(names.iter().flatten()) {
        let claim = Claim {
            name: name.as_deref().unwrap_or_default(),
            ..Claim::default()
        };
        claim
            .require_true_of(item, items)
            .map_err(|error| error.within("`names`"))?;
    }
    let numbers = (1..).map(|number: u64| number.to_string());
    Ok(Assignment::new(
        bin_types.unwrap_or_default(),
        numbers.zip(bins),
    ))
}

fn position(word: &str) -> Result<u32, Error> {
    let position = parse_count(word).and_then(|position| u32::try_from(position).ok());
    position.ok_or_else(|| {
        malformed(format!(
            "{} is not an item's position from 0; to use names, give a table with the columns bin \
             and name",
            quoted(word)
        ))
    })
}

fn from_lines(text: &str) -> Result<Assignment, Error> {
    let mut bins = Vec::new();
    for line in Lines::new(text) {
        let items: Result<_, _> = line.words(true).map(position).collect();
        let items = items.map_err(|error| error.at_line(line.number))?;
        bins.push((format!("on line {}", line.number), items));
    }
    Ok(Assignment::new(Vec::new(), bins))
}

/// What a row says about its item. An empty text says nothing.
#[derive(Default)]
struct Claim<'a> {
    name: &'a str,
    size: String,
}

impl Claim<'_> {
    /// The name as it stands, and without a leading apostrophe. A name that would be a formula is
    /// written with an apostrophe before it.
    fn names(&self) -> [&str; 2] {
        [self.name, self.name.strip_prefix('\'').unwrap_or(self.name)]
    }

    /// Whether the claimed size is the item's. Either decimal mark may be meant, and the unit is
    /// the items' unless it has its own.
    fn has_size_of(&self, item: u32, items: &ItemList) -> bool {
        let true_size = items
            .as_in_file(items.instance().sizes()[item as usize])
            .to_f64();
        let is_right = |mark: DecimalMark| {
            let Ok((size, _)) = written(&self.size, mark, items.unit()) else {
                return false;
            };
            let size = if self.size.ends_with('%') {
                size * items.capacity()
            } else {
                size
            };
            (size.to_f64() - true_size).abs() <= SIZE_TOLERANCE * true_size
        };
        self.size.is_empty() || is_right(DecimalMark::Point) || is_right(DecimalMark::Comma)
    }

    /// Refuses a claim whose name or size is not the item's. An item that does not exist is left to
    /// the checker.
    fn require_true_of(&self, item: u32, items: &ItemList) -> Result<(), Error> {
        let Some(&size) = items.instance().sizes().get(item as usize) else {
            return Ok(());
        };
        let true_name = items.item_name(item as usize);
        let has_name =
            self.name.is_empty() || true_name.is_none_or(|it| self.names().contains(&it));
        if has_name && self.has_size_of(item, items) {
            return Ok(());
        }
        let described = |name: &str, size: &str| match (name, size) {
            (name, "") => quoted(name),
            ("", size) => format!("of size {size}"),
            (name, size) => format!("{} of size {size}", quoted(name)),
        };
        Err(conflict(format!(
            "item {item} is called {} here, but it is {}; positions count from 0",
            described(self.name, &self.size),
            described(
                true_name.unwrap_or_default(),
                &items.as_in_file(size).to_string()
            )
        )))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum PackingColumn {
    Bin,
    Item,
    Position,
    Name,
    Size,
    BinType,
    // A plan on a power curve shows these two, and they are computed anew.
    ServerLoad,
    ServerWatts,
}

/// Finds the item of each row of a table.
struct Finder<'a> {
    table: &'a NamedTable<'a, PackingColumn>,
    items: &'a ItemList,
    position_column: Option<PackingColumn>,
    name_column: PackingColumn,
    size_unit: Option<String>,
    /// Each name's items that no row has taken, last first, so that rows take its copies in order.
    untaken: HashMap<&'a str, Vec<u32>>,
}

impl<'a> Finder<'a> {
    fn new(table: &'a NamedTable<'a, PackingColumn>, items: &'a ItemList) -> Self {
        let holds_positions = |&column: &PackingColumn| {
            table.has(column)
                && table
                    .rows()
                    .all(|row| parse_count(table.cell(row, column)).is_some())
        };
        let position_column = [PackingColumn::Item, PackingColumn::Position]
            .into_iter()
            .find(holds_positions);
        let holds_names =
            |column: &PackingColumn| table.has(*column) && Some(*column) != position_column;
        let name_column = [
            PackingColumn::Item,
            PackingColumn::Name,
            PackingColumn::Position,
        ]
        .into_iter()
        .find(holds_names);
        let mut untaken: HashMap<&str, Vec<u32>> = HashMap::new();
        if position_column.is_none() {
            for item in (0..items.instance().sizes().len()).rev() {
                if let Some(name) = items.item_name(item) {
                    untaken.entry(name).or_default().push(item as u32);
                }
            }
        }
        Self {
            table,
            items,
            position_column,
            name_column: name_column.unwrap_or(PackingColumn::Name),
            size_unit: table.unit(PackingColumn::Size),
            untaken,
        }
    }

    fn item(&mut self, row: Row<'a>) -> Result<u32, Error> {
        let claim = Claim {
            name: self.table.cell(row, self.name_column),
            size: with_unit(
                self.table.cell(row, PackingColumn::Size),
                self.size_unit.as_deref(),
            ),
        };
        let item = match self.position_column {
            Some(column) => position(self.table.cell(row, column))?,
            None => self.take_named(&claim)?,
        };
        claim.require_true_of(item, self.items)?;
        Ok(item)
    }

    /// Takes the next item of the claim's name. A name's last item stays, so that the checker sees
    /// it twice if a row too many has the name.
    fn take_named(&mut self, claim: &Claim<'_>) -> Result<u32, Error> {
        let items = self.items;
        let name = claim
            .names()
            .into_iter()
            .find_map(|name| Some(*self.untaken.get_key_value(name)?.0));
        let Some(copies) = name.and_then(|name| self.untaken.get_mut(name)) else {
            return Err(Error::new(
                ErrorKind::UnknownName,
                format!("no item is named {}", quoted(claim.name)),
            ));
        };
        let place = copies
            .iter()
            .rposition(|&item| claim.has_size_of(item, items));
        let place = place.unwrap_or(copies.len() - 1);
        Ok(if copies.len() > 1 {
            copies.remove(place)
        } else {
            copies[0]
        })
    }
}

fn from_table(sheet: &Sheet, items: &ItemList) -> Result<Assignment, Error> {
    let has_types = !items.bin_types().is_empty();
    let has_heading = |wanted: &str| {
        sheet
            .rows()
            .take(100)
            .any(|row| row.cells().any(|it| headings::is_named(it, wanted)))
    };
    let has_size = has_heading("size");
    let has_bin_type = has_heading("bin_type");
    let size_heading = items.size_column.as_deref().unwrap_or_default();
    let headed = |heading: &str| match heading.to_lowercase().as_str() {
        "bin" => Some(PackingColumn::Bin),
        "item" => Some(PackingColumn::Item),
        "position" => Some(PackingColumn::Position),
        "name" => Some(PackingColumn::Name),
        "size" => Some(PackingColumn::Size),
        "server_load" => Some(PackingColumn::ServerLoad),
        "server_watts" => Some(PackingColumn::ServerWatts),
        "bin_type" if has_types => Some(PackingColumn::BinType),
        "type" if has_types && !has_bin_type => Some(PackingColumn::BinType),
        _ if has_size => None,
        _ => {
            let is_size =
                quoted(heading) == size_heading || headings::key_before_unit(heading) == "size";
            is_size.then_some(PackingColumn::Size)
        }
    };
    let table = &NamedTable::new(sheet, headed)?;
    let names_items = [
        PackingColumn::Item,
        PackingColumn::Position,
        PackingColumn::Name,
    ]
    .map(|it| table.has(it));
    if !table.has(PackingColumn::Bin) || !names_items.contains(&true) {
        return Err(table.error(
            ErrorKind::Missing,
            "beside `bin` there must be a column `item` or `name`",
        ));
    }

    let mut finder = Finder::new(table, items);
    // Among numbered bins a word is a slip, not the name of one more bin.
    let is_numbered = table
        .rows()
        .any(|row| parse_count(table.cell(row, PackingColumn::Bin)).is_some());
    let mut bins: Vec<(String, Vec<u32>)> = Vec::new();
    let mut places = HashMap::new();
    let mut types = Vec::new();
    let rows = rows_by_name(items.bin_types());
    let warnings = table.read(|row| {
        let bin = table.cell(row, PackingColumn::Bin);
        let key = match parse_count(bin) {
            _ if bin.is_empty() || is_missing_value(bin) => {
                return Err(malformed("the bin is missing; fill it in"));
            }
            Some(number) => number.to_string(),
            None if is_numbered => {
                return Err(malformed(format!(
                    "the bin {} is not a number, as others are; correct it",
                    quoted(bin)
                )));
            }
            None => bin.to_owned(),
        };
        let place = *places.entry(key).or_insert(bins.len());
        if place == bins.len() {
            bins.push((bin.to_owned(), Vec::new()));
        }
        bins[place].1.push(finder.item(row)?);
        if table.has(PackingColumn::BinType) {
            let bin_type = bin_type(table.cell(row, PackingColumn::BinType), &rows, items)?;
            types.resize(bins.len(), bin_type);
            if types[place] != bin_type {
                return Err(conflict(format!(
                    "bin {bin} has another type on an earlier line; give it one"
                )));
            }
        }
        Ok(())
    })?;
    Ok(Assignment {
        warnings,
        ..Assignment::new(types, bins)
    })
}

/// The bin type that a word gives: by its name, or else by its row from 0.
fn bin_type(word: &str, rows: &HashMap<&str, u32>, items: &ItemList) -> Result<u32, Error> {
    let types = items.bin_types();
    let by_name = rows
        .get(word)
        .or(rows.get(word.trim_start_matches('\'')))
        .copied();
    let by_row = || {
        word.parse()
            .ok()
            .filter(|&row| (row as usize) < types.len())
    };
    let names = || Vec::from_iter(types.iter().map(|it| it.name.as_str()));
    by_name
        .or_else(by_row)
        .ok_or_else(|| Error::unknown_name("bin type", word, &names()))
}

fn rows_by_name(types: &[BinType]) -> HashMap<&str, u32> {
    types.iter().map(|it| it.name.as_str()).zip(0..).collect()
}
