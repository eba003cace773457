//! One sheet of an Excel workbook, as its user sees it.

mod markup;
mod number_format;

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use greenpack_core::{Error, Warning, WarningKind, message};

use super::{Sheet, duration, has_three_decimals, typed_number};
use crate::decode::quoted;
use crate::keywords;
use crate::limits::require_small_zip;
use crate::quantities::missing::UNSAVED_FORMULA;
use crate::quantities::{is_quantity, is_value};
use crate::refusals::{ambiguous, malformed};
use markup::Markup;
use number_format::NumberFormat;

/// Excel's own limit on the number of columns.
const MAX_COLUMNS: usize = 1 << 14;

fn unreadable(cause: impl std::fmt::Display) -> Error {
    malformed(format!(
        "is not a readable .xlsx workbook ({cause}); unpack it, or save it as CSV"
    ))
}

/// Reads one sheet of a workbook. `wanted` is a sheet's name, or its place from 1 among the tabs
/// that show. Without it, only one sheet may hold a table. `is_heading` tells the cells that name a
/// wanted column.
pub fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    is_heading: &dyn Fn(&str) -> bool,
) -> Result<Sheet, Error> {
    require_small_zip(bytes, unreadable)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut markup = Markup::open(bytes).map_err(unreadable)?;
    let tabs = workbook.sheets_metadata().to_vec();
    let shown = || {
        tabs.iter()
            .filter(|tab| tab.visible == SheetVisible::Visible)
    };
    if let Some(wanted) = wanted {
        let lower_case = wanted.trim().to_lowercase();
        let by_name = tabs
            .iter()
            .find(|tab| tab.name.to_lowercase() == lower_case);
        let by_place = || shown().nth(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let names: Vec<&str> = shown().map(|tab| tab.name.as_str()).collect();
        return match by_name.or_else(by_place) {
            Some(tab) if tab.typ == SheetType::WorkSheet => {
                cells(&mut workbook, &mut markup, &tab.name)
            }
            Some(tab) => Err(malformed(format!(
                "the sheet {} has no cells; choose another",
                quoted(&tab.name)
            ))),
            None => Err(Error::unknown_name("sheet", wanted, &names).about(keywords::SHEET.name())),
        };
    }

    let mut tables = Vec::new();
    let mut others = Vec::new();
    for tab in shown().filter(|tab| tab.typ == SheetType::WorkSheet) {
        let sheet = cells(&mut workbook, &mut markup, &tab.name)?;
        if holds_a_table(&sheet, is_heading) {
            // Only one table is ever read, so the others need no memory.
            let kept = tables.is_empty().then_some(sheet);
            tables.push((quoted(&tab.name), kept));
        } else if sheet.len() > 0 {
            others.push((quoted(&tab.name), Some(sheet)));
        }
    }
    if tables.is_empty() {
        tables.append(&mut others);
    }
    let names = |sheets: &[(String, Option<Sheet>)]| {
        let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
        names.join(", ")
    };
    if tables.len() > 1 {
        let names = names(&tables);
        return Err(ambiguous(message!(
            "has the sheets {names}; choose one with ",
            keywords::SHEET
        )));
    }
    let Some((name, Some(mut sheet))) = tables.pop() else {
        return Ok(Sheet::default());
    };
    if !others.is_empty() {
        let others = names(&others);
        let text = format!("the sheet {name} was read; there is no table in {others}");
        sheet.notes.push(Warning::new(WarningKind::Skipped, text));
    }
    Ok(sheet)
}

/// Whether a sheet holds a table, and not only notes. Notes may hold a number, but not below
/// another, or below a heading.
fn holds_a_table(sheet: &Sheet, is_heading: &dyn Fn(&str) -> bool) -> bool {
    let mut started_columns = HashSet::new();
    for row in sheet.rows() {
        let is_header = row.index == 0 && row.width > 1 && !row.has_number();
        for (column, cell) in row.cells().enumerate() {
            let has_value = is_value(cell);
            if has_value && started_columns.contains(&column) {
                return true;
            }
            if has_value || is_header || is_heading(cell) {
                started_columns.insert(column);
            }
        }
    }
    false
}

/// Reads a sheet cell by cell, since one far-off cell would make a whole range too large for the
/// memory.
fn cells(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    markup: &mut Markup<'_>,
    name: &str,
) -> Result<Sheet, Error> {
    let facts = markup.facts(name).map_err(unreadable)?;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let format_of = |style: &calamine::Style| {
        let code = style
            .number_format
            .as_ref()
            .map(|it| it.format_code.as_str());
        NumberFormat::parse(code.unwrap_or_default())
    };
    let formats: Vec<NumberFormat> = reader.styles().iter().map(format_of).collect();
    let mut sheet = Sheet {
        counts_rows: true,
        hidden_lines: facts.hidden_rows,
        summary_cells: facts.summaries,
        merged_cells: facts.merged_cells,
        has_scaled_numbers: formats.iter().any(NumberFormat::is_scaled),
        ..Sheet::typed(false)
    };
    let mut row = Vec::<String>::new();
    let mut row_number = 0;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let number = cell.get_position().0 as usize + 1;
        let column = cell.get_position().1 as usize;
        if number != row_number {
            sheet.push(row_number, row.drain(..))?;
            row_number = number;
        }
        let text = if facts.unsaved_formulas.contains(&(number, column)) {
            UNSAVED_FORMULA.into()
        } else {
            text(cell.get_value(), formats.get(style))
        };
        // A number that is stored as text was typed, so `1.400` may mean 1400.
        if has_three_decimals(&text) && is_quantity(&text) {
            sheet.usual_mark = None;
        }
        if !text.is_empty() && column < MAX_COLUMNS {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
        }
    }
    sheet.push(row_number, row)?;
    Ok(sheet)
}

fn text(value: &DataRef<'_>, format: Option<&NumberFormat>) -> String {
    let shown = |number: f64| {
        let (power_of_ten, unit) = format.map_or((0, ""), |format| format.for_value(number));
        // Excel shows 15 digits. Those after them are the noise of its formulas.
        let scaled = number * 10f64.powi(power_of_ten);
        let rounded: f64 = format!("{scaled:.14e}").parse().unwrap_or(scaled);
        format!("{} {unit}", typed_number(&rounded.to_string()))
    };
    match value {
        DataRef::Int(number) => shown(*number as f64),
        DataRef::Float(number) => shown(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            duration(nanoseconds(time.as_f64()))
        }
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A time that is stored in days. It is whole milliseconds where the rest is only the noise of the
/// stored digits, or of a difference of two dates, and else whole microseconds.
fn nanoseconds(days: f64) -> i128 {
    const MICROSECONDS_PER_DAY: f64 = 86_400e6;
    const NOISE_OF_DATES: f64 = 2.0;
    let exact = days * MICROSECONDS_PER_DAY;
    let places = days
        .to_string()
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    let mut noise = MICROSECONDS_PER_DAY / 10f64.powi(places as i32) / 2.0;
    if exact.abs() >= 1e6 {
        noise = noise.max(NOISE_OF_DATES);
    }
    let to_milliseconds = (exact / 1e3).round() * 1e3;
    let is_noise = (exact - to_milliseconds).abs() <= noise;
    let microseconds = if is_noise {
        to_milliseconds
    } else {
        exact.round()
    };
    i128::from(microseconds as i64) * 1000
}
