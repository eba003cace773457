//! Files to instances: bytes, then cells, then the role of each column, then quantities, then
//! items.
//!
//! A number is packed only when the reader can say what it is, and everything else in the file is
//! entered in its [`Account`]. The format is recognised from the content. Plain lists and the
//! benchmark formats need no cells, and have a faster path.
//!
//! This is a part of greenpack. Depend on the package `greenpack`, which exports all of its API.

mod account;
#[cfg(feature = "binary-formats")]
#[allow(missing_docs)]
mod archive;
mod assignment;
mod benchmark;
mod bin_table;
mod cells;
mod collector;
mod curve_table;
mod decode;
mod headings;
mod item_list;
mod keywords;
mod limits;
mod lines;
mod list;
mod options;
mod position;
mod quantities;
mod refusals;
#[allow(missing_docs)]
mod result_table;
mod selection;
mod shape;
mod table;
mod unpack;
mod whole_sizes;

use std::io::{self, Write};
use std::path::Path;

use greenpack_core::{Error, Instance, message};

use cells::json;
use refusals::{ambiguous, unsupported};
use shape::Shape;
use unpack::{Content, unpack};

pub use account::{Account, Entry};
pub use assignment::{Assignment, read_assignment};
pub use bin_table::BinTable;
pub use curve_table::CurveTable;
pub use item_list::ItemList;
pub use keywords::ReadOption;
pub use limits::{MAX_FILE_BYTES, file_bytes, stream_bytes};
pub use options::{Format, ReadOptions};
pub use quantities::numerals::DecimalMark;
pub use quantities::units::Kilo;

/// What the other members of the workspace need. It is no part of the API, and may change at any
/// time.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "binary-formats")]
    pub use crate::archive::Archive;
    pub use crate::bin_table::own_terms;
    pub use crate::decode::{decode, line_at, quoted};
    pub use crate::result_table::{Printed, PublishedResult, ResultRow, ResultTable};
}

/// Reads the instances in a file. Only OR-Library files and JSON can have more than one.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let path = path.as_ref();
    read_bytes(&limits::file_bytes(path)?, options).map_err(|error| error.in_file(path))
}

/// Reads the one instance in a file's content. Of several, the options must choose one.
pub fn read_instance(bytes: &[u8], options: &ReadOptions) -> Result<ItemList, Error> {
    let mut lists = read_bytes(bytes, options)?;
    if lists.len() == 1 {
        return Ok(lists.remove(0));
    }
    let count = lists.len();
    let names = Vec::from_iter(lists.iter().filter_map(ItemList::name)).join(", ");
    let cause = message!(
        "holds {count} instances; choose one with ",
        keywords::INSTANCE,
        ": {names}"
    );
    Err(ambiguous(cause))
}

/// Reads the instances in a file's content.
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let seen = &mut Account::default();
    read_for_bins(options, |options| read_items(bytes, options, seen))
}

/// How far a file's content is understood: the role of each column, and which rows are data. Unlike
/// [`ItemList::account`], it is there for a file that is refused.
pub fn account_of(bytes: &[u8], options: &ReadOptions) -> Account {
    let mut seen = Account::default();
    match read_for_bins(options, |options| read_items(bytes, options, &mut seen)).as_deref() {
        Ok([list]) => list.account.clone(),
        _ => seen,
    }
}

/// Reads items with `read`, which needs a capacity, and gives them the options' bins and kerf.
fn read_for_bins(
    options: &ReadOptions,
    read: impl FnOnce(&ReadOptions) -> Result<Vec<ItemList>, Error>,
) -> Result<Vec<ItemList>, Error> {
    options.validate()?;
    let lists = match &options.bin_types {
        None => read(options)?,
        Some(table) => {
            let for_largest_type = ReadOptions {
                capacity: Some(table.largest_capacity()),
                capacity_unit: table.unit.clone(),
                ..options.clone()
            };
            let lists = read(&for_largest_type)?.into_iter();
            let typed = lists.map(|list| list.with_bin_table(table));
            typed.collect::<Result<_, _>>()?
        }
    };
    lists
        .into_iter()
        .map(|list| list.with_kerf(options))
        .collect()
}

/// Reads a file's instances. If it is refused, `seen` has what was understood until then.
fn read_items(
    bytes: &[u8],
    options: &ReadOptions,
    seen: &mut Account,
) -> Result<Vec<ItemList>, Error> {
    let mut notes = Vec::new();
    let mut lists = match unpack(bytes, options, &|cell| table::is_heading(cell, options))? {
        Content::Cells(sheet) => {
            options.require_none_of(&[keywords::DELIMITER], "has cells of its own")?;
            vec![table::read(&sheet, options, seen)?]
        }
        Content::Bytes(bytes) => {
            options.require_none_of(&[keywords::SHEET], "is no workbook")?;
            let text = decode::decode(&bytes, options.encoding.as_deref(), &mut notes)?;
            read_text(&text, options, seen)?
        }
    };
    for list in &mut lists {
        list.notes.splice(0..0, notes.iter().cloned());
    }
    match &options.instance {
        Some(wanted) => select(lists, wanted).map(|list| vec![list]),
        None => Ok(lists),
    }
}

fn read_text(
    text: &str,
    options: &ReadOptions,
    seen: &mut Account,
) -> Result<Vec<ItemList>, Error> {
    let mut margins = Account::default();
    let text = &selection::selected(text, options, |line, text, why| {
        margins.skip(line, text, why)
    });
    let mut lists = match (options.format, &options.delimiter) {
        (Some(Format::List), Some(delimiter)) => {
            read_as_shaped(&text.replace(delimiter, ";"), options, seen)
        }
        _ => read_as_shaped(text, options, seen),
    };
    if let Err(error) = &lists
        && seen.entries.is_empty()
    {
        for line in lines::Lines::new(text) {
            seen.add_unread(line.number, Some(line.number) == error.line(), || {
                line.text.into()
            });
        }
    }
    let accounts = lists.iter_mut().flatten().map(|list| &mut list.account);
    accounts
        .chain([seen])
        .for_each(|account| account.include(&margins));
    lists
}

fn read_as_shaped(
    text: &str,
    options: &ReadOptions,
    seen: &mut Account,
) -> Result<Vec<ItemList>, Error> {
    let shape = Shape::of(text, options)?;
    if !matches!(shape, Shape::Json(_) | Shape::Table) {
        options.require_none_of(
            &[keywords::BIN_COLUMN, keywords::WHERE],
            "has no table of items",
        )?;
    }
    let list = match shape {
        Shape::Json(json) => {
            options.require_none_of(&[keywords::DELIMITER], "is JSON")?;
            let sheets = json::read(&json, options.column.as_deref())?;
            return sheets
                .iter()
                .map(|sheet| table::read(sheet, options, seen))
                .collect();
        }
        Shape::OrLibrary => return benchmark::read_or_library(text, options),
        Shape::VariableSized => benchmark::read_variable_sized(text, options),
        Shape::Table => table::read_text(text, options, seen),
        Shape::Typed(sheet) => list::read_typed(text, &sheet, options),
        Shape::Numbers(numbers) => list::read(text, *numbers),
    };
    Ok(vec![list?])
}

/// Writes the item count, the capacity, and then one size a line.
pub fn write_bpp(instance: &Instance, out: impl Write) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    writeln!(out, "{}\n{}", instance.sizes().len(), instance.capacity())?;
    for size in instance.sizes() {
        writeln!(out, "{size}")?;
    }
    out.flush()
}

fn select(mut lists: Vec<ItemList>, wanted: &str) -> Result<ItemList, Error> {
    let names: Vec<&str> = lists.iter().filter_map(ItemList::name).collect();
    match names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(wanted.trim()))
    {
        Some(position) => Ok(lists.swap_remove(position)),
        None if names.is_empty() => Err(unsupported(message!(
            "has no named instances, so ",
            keywords::INSTANCE.set_to(wanted),
            " does not apply; leave it out"
        ))),
        None => {
            Err(Error::unknown_name("instance", wanted, &names).about(keywords::INSTANCE.name()))
        }
    }
}
