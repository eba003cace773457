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
mod decode;
mod item_list;
mod keywords;
mod limits;
mod lines;
mod list;
mod options;
mod position;
mod quantities;
#[allow(missing_docs)]
mod result_table;
mod table;
mod unpack;
mod whole_sizes;

use std::io::{self, Write};
use std::path::Path;

use greenpack_core::{Error, ErrorKind, Instance, message};

use cells::{aligned, json, loose};
use unpack::{Content, unpack};

pub use account::{Account, Entry};
pub use assignment::{Assignment, read_assignment};
pub use bin_table::BinTable;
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
    Err(Error::new(ErrorKind::Ambiguous, cause))
}

/// Reads the instances in a file's content.
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    read_for_bins(options, |options| read_items(bytes, options))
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

fn read_items(bytes: &[u8], options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let mut notes = Vec::new();
    let mut lists = match unpack(bytes, options, &|cell| table::is_heading(cell, options))? {
        Content::Cells(sheet) => vec![table::read(&sheet, options)?],
        Content::Bytes(_) if options.sheet.is_some() => {
            return Err(Error::new(
                ErrorKind::Unsupported,
                message!("is no workbook, so ", keywords::SHEET, " does not apply"),
            ));
        }
        Content::Bytes(bytes) => read_text(
            &decode::decode(&bytes, options.encoding.as_deref(), &mut notes)?,
            options,
        )?,
    };
    if options.bin_column.is_some() && lists.iter().any(|list| list.assignment.is_none()) {
        return Err(Error::new(
            ErrorKind::Unsupported,
            message!(
                "has no table of items, so ",
                keywords::BIN_COLUMN,
                " does not apply"
            ),
        ));
    }
    for list in &mut lists {
        list.notes.splice(0..0, notes.iter().cloned());
    }
    match &options.instance {
        Some(wanted) => select(lists, wanted).map(|list| vec![list]),
        None => Ok(lists),
    }
}

fn read_text(text: &str, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    // In a typed list, the column tells the two sides of `2400 x 4` apart.
    let may_be_typed = options
        .column
        .as_deref()
        .is_none_or(|column| ["1", "2"].contains(&column) && text.contains(['x', 'X', '×', '*']));
    let list = match options.format {
        Some(Format::OrLibrary) => return benchmark::read_or_library(text, options),
        Some(Format::Json) => return read_json(text, options),
        Some(Format::Vsbpp) => benchmark::read_variable_sized(text, options),
        Some(Format::Csv | Format::Tsv) => table::read_text(text, options),
        None if json::is_json(text) => return read_json(text, options),
        None if let Some(json) = json::as_json(text) => return read_json(&json, options),
        None if benchmark::is_or_library(text) => return benchmark::read_or_library(text, options),
        None if aligned::ruled_header(text).is_some() || options.bin_column.is_some() => {
            table::read_text(text, options)
        }
        None | Some(Format::List)
            if may_be_typed && let Some(sheet) = loose::read(text, options)? =>
        {
            let options = ReadOptions {
                column: Some("1".into()),
                count_column: None,
                ..options.clone()
            };
            let mut list = table::read(&sheet, &options)?;
            // The sheet's columns are not the file's.
            list.size_column = None;
            list.count_column = None;
            list.account.columns.clear();
            list.account.quote_lines(text, 1);
            Ok(list)
        }
        None if options.column.is_some() => table::read_text(text, options),
        _ => list::read(text, options),
    };
    Ok(vec![list?])
}

fn read_json(text: &str, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let sheets = json::read(text, options.column.as_deref())?;
    sheets
        .iter()
        .map(|sheet| table::read(sheet, options))
        .collect()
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
        None if names.is_empty() => Err(Error::new(
            ErrorKind::Unsupported,
            message!(
                "has no named instances, so ",
                keywords::INSTANCE.set_to(wanted),
                " does not apply"
            ),
        )),
        None => {
            Err(Error::unknown_name("instance", wanted, &names).about(keywords::INSTANCE.name()))
        }
    }
}
