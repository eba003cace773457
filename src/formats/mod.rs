//! Files to instances: bytes, then cells, then the role of each column, then quantities, then
//! items.
//!
//! The format is recognised from the content. Plain lists and the benchmark formats need no cells,
//! and have a faster path.

#[cfg(feature = "cli")]
mod archive;
#[cfg(feature = "cli")]
mod assignment;
mod benchmark;
mod bin_table;
mod cells;
mod collector;
mod decode;
mod item_list;
mod lines;
mod list;
mod options;
mod quantities;
#[cfg(feature = "cli")]
mod result_table;
mod table;
mod unpack;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

pub use bin_table::BinTable;
pub use item_list::ItemList;
pub use options::{Format, ReadOptions};
pub use quantities::numerals::DecimalMark;
#[cfg(feature = "cli")]
pub(crate) use {
    archive::Archive,
    assignment::{Assignment, read_assignment},
    bin_table::own_terms,
    decode::{decode, line_at, quoted},
    result_table::{Printed, PublishedResult, ResultRow, ResultTable},
};

use crate::model::{Error, Instance};
use cells::{aligned, json, loose};
use unpack::{Content, unpack};

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// Reads the instances in a file; only an OR-Library file has more than one.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let path = path.as_ref();
    read_bytes(&file_bytes(path)?, options).map_err(|error| error.within(path.display()))
}

/// Reads the instances in a file's content.
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    options.validate()?;
    let Some(table) = &options.bin_types else {
        return read_items(bytes, options);
    };
    let capacity = Some(table.largest_capacity());
    let capacity_unit = table.unit.clone();
    let lists = read_items(
        bytes,
        &ReadOptions {
            capacity,
            capacity_unit,
            ..options.clone()
        },
    )
    .map_err(|error| {
        Error::new(
            error
                .to_string()
                .replace(
                    "above the capacity",
                    "and fits no bin type; the largest holds",
                )
                .replace("--capacity", "the bin types' capacity"),
        )
    })?;
    lists
        .into_iter()
        .map(|list| list.with_bin_table(table))
        .collect()
}

fn read_items(bytes: &[u8], options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let mut notes = Vec::new();
    let mut lists = match unpack(bytes, options)? {
        Content::Cells(sheet) => vec![table::read(&sheet, options)?],
        Content::Bytes(_) if options.sheet.is_some() => {
            return Err(Error::new("is no workbook, so --sheet does not apply"));
        }
        Content::Bytes(bytes) => read_text(
            &decode::decode(&bytes, options.encoding.as_deref(), &mut notes)?,
            options,
        )?,
    };
    for list in &mut lists {
        list.notes.splice(0..0, notes.iter().cloned());
    }
    match &options.instance {
        Some(wanted) => select(lists, wanted).map(|list| vec![list]),
        None => Ok(lists),
    }
}

fn read_text(text: &str, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    // In a typed list, --column tells the two sides of `2400 x 4` apart.
    let may_be_typed = options
        .column
        .as_deref()
        .is_none_or(|column| ["1", "2"].contains(&column) && text.contains(['x', 'X', '×', '*']));
    let list = match options.format {
        Some(Format::OrLibrary) => return benchmark::read_or_library(text, options),
        Some(Format::Vsbpp) => benchmark::read_variable_sized(text, options),
        Some(Format::Json) => table::read(&json::read(text)?, options),
        Some(Format::Csv | Format::Tsv) => table::read_text(text, options),
        None if json::is_json(text) => table::read(&json::read(text)?, options),
        None if benchmark::is_or_library(text) => return benchmark::read_or_library(text, options),
        None if aligned::ruled_header(text).is_some() => table::read_text(text, options),
        None | Some(Format::List)
            if may_be_typed && let Some(sheet) = loose::read(text, options)? =>
        {
            let options = ReadOptions {
                column: Some("1".into()),
                count_column: None,
                ..options.clone()
            };
            table::read(&sheet, &options).map(|list| list.with_columns(None, None))
        }
        None if options.column.is_some() => table::read_text(text, options),
        _ => list::read(text, options),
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
        None if names.is_empty() => Err(Error::new(format!(
            "has no named instances, so --instance {wanted} does not apply"
        ))),
        None => Err(Error::unknown("instance", wanted, &names)),
    }
}

pub(crate) fn file_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        limited_bytes(file, length)
    };
    read().map_err(|error| Error::new(format!("{}: {error}", path.display())))
}

/// Reads to the end, within the limit. `expected` is the length where it is known, and else 0.
pub(crate) fn limited_bytes(source: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("is larger than the limit of 1 GiB");
    if expected > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}
