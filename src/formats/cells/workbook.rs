//! One sheet of an Excel workbook.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{Sheet, duration, typed_number};
use crate::formats::MAX_FILE_BYTES;
use crate::formats::decode::quoted;
use crate::formats::unpack::too_large_unpacked;
use crate::model::Error;

const MILLISECONDS_PER_DAY: f64 = 86_400_000.0;
/// Excel's own limit.
const MAX_COLUMNS: usize = 1 << 14;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "is not a readable .xlsx workbook ({cause}); unpack it, or save it as CSV"
    ))
}

/// `wanted` is a sheet's name, or its place from 1. It is needed if several sheets have content.
pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Sheet, Error> {
    require_within_limit(bytes)?;
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|it| it.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    if let Some(wanted) = wanted {
        let by_name = names
            .iter()
            .find(|name| name.to_lowercase() == wanted.trim().to_lowercase());
        let by_place = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        return cells(
            &mut workbook,
            by_name
                .or_else(by_place)
                .ok_or_else(|| Error::unknown("sheet", wanted, &names))?,
        );
    }

    let mut filled = Vec::new();
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
    {
        let mut reader = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(unreadable)?;
        while let Some(cell) = reader.next_cell().map_err(unreadable)? {
            if *cell.get_value() != DataRef::Empty {
                filled.push(sheet.name.as_str());
                break;
            }
        }
    }
    match filled[..] {
        [] => Ok(Sheet::default()),
        [name] => cells(&mut workbook, name),
        _ => {
            let names: Vec<String> = filled.into_iter().map(quoted).collect();
            Err(Error::new(format!(
                "has the sheets {}; choose one with --sheet",
                names.join(", ")
            )))
        }
    }
}

/// Unpacks every part to nowhere, since the sizes that an archive states may be false.
fn require_within_limit(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = MAX_FILE_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?
        };
        room = room.checked_sub(size).ok_or_else(too_large_unpacked)?;
    }
    Ok(())
}

/// Cell by cell, since one far-off cell would make a whole range too large for the memory.
fn cells(workbook: &mut Workbook<'_>, name: &str) -> Result<Sheet, Error> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut sheet = Sheet {
        counts_rows: true,
        ..Sheet::typed(false)
    };
    let mut row = Vec::<String>::new();
    let mut number = 0;
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let row_number = cell.get_position().0 as usize + 1;
        let column = cell.get_position().1 as usize;
        if row_number != number {
            sheet.push(std::mem::replace(&mut number, row_number), row.drain(..))?;
        }
        let text = text(cell.get_value());
        if !text.is_empty() && column < MAX_COLUMNS {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
        }
    }
    sheet.push(number, row).map(|()| sheet)
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // Excel shows 15 digits. Those after them are the noise of its formulas.
        DataRef::Float(number) => typed_number(
            &format!("{number:.14e}")
                .parse()
                .unwrap_or(*number)
                .to_string(),
        )
        .into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            duration((time.as_f64() * MILLISECONDS_PER_DAY).round() as i64)
        }
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
