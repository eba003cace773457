//! Text with a delimiter between its cells, which is found from the content.

use greenpack_core::Error;

use super::{Row, Sheet, aligned, header};
use crate::DecimalMark;
use crate::quantities::missing::EMPTY_CELL;
use crate::quantities::numerals::is_number;
use crate::quantities::{is_quantity, join_quantities};
use crate::refusals::malformed;

/// How much of the text decides the delimiter.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 200;
/// A delimiter that no text holds, for a file of one column.
const NO_DELIMITER: u8 = 0;

/// Reads a delimited table. `is_heading` tells the cells that name a wanted column.
pub fn read(text: &str, is_heading: impl Fn(&str) -> bool) -> Result<Sheet, Error> {
    // Excel's own way to state the delimiter.
    if let [
        b's' | b'S',
        b'e' | b'E',
        b'p' | b'P',
        b'=',
        delimiter,
        b'\n',
        ..,
    ] = text.as_bytes()
    {
        return read_with(&text[5..], *delimiter);
    }
    if let Some(sheet) = aligned::read_ruled(text)? {
        return Ok(sheet);
    }
    let head = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let merits = [b' ', b',', NO_DELIMITER, b'|', b';', b'\t']
        .map(|it| (Merit::of(head, it, &is_heading), it));
    let (merit, delimiter) = merits
        .into_iter()
        .max_by_key(|choice| choice.0)
        .unwrap_or(merits[1]);
    if merit.splits {
        return read_with(text, delimiter);
    }
    if let Some(pairs) = [":", "="]
        .into_iter()
        .find_map(|mark| named_sizes(text, mark))
    {
        return pairs;
    }

    // Where columns line up, that shows blank cells and cells with spaces, which splitting cannot.
    match (aligned::read_unruled(text)?, read_with(text, delimiter)) {
        (Some(aligned), Ok(split)) if merit.is_regular && joins_columns(&aligned) => Ok(split),
        (Some(aligned), _) => Ok(aligned),
        (None, sheet) => sheet,
    }
}

/// Reads a table whose delimiter is known, and may be any text.
pub fn read_between(text: &str, delimiter: &str) -> Result<Sheet, Error> {
    const UNIT_SEPARATOR: &str = "\x1f";
    let mut marks = text
        .lines()
        .map(|line| line.matches(delimiter).count())
        .filter(|&it| it > 0);
    let first = marks.next();
    match delimiter.as_bytes() {
        b":" | b"="
            if marks.any(|it| Some(it) != first)
                && let Some(pairs) = named_sizes(text, delimiter) =>
        {
            pairs
        }
        &[delimiter] => read_with(text, delimiter),
        _ => read_between(&text.replace(delimiter, UNIT_SEPARATOR), UNIT_SEPARATOR),
    }
}

/// Reads lines such as `spec/api.rb[1:2]:30`, which have a name before their last `mark` and a size
/// after it. `None` unless all lines are so.
fn named_sizes(text: &str, mark: &str) -> Option<Result<Sheet, Error>> {
    let mut sheet = Sheet::default();
    for (number, line) in (1..).zip(text.lines()) {
        let cells = match line.rsplit_once(mark) {
            _ if line.trim().is_empty() || line.starts_with("# ") => [line, ""],
            Some((name, size)) if is_quantity(size.trim()) && !has_number(name, mark) => {
                [name, size]
            }
            _ => return None,
        };
        if let Err(error) = sheet.push(number, cells) {
            return Some(Err(error));
        }
    }
    Some(Ok(sheet))
}

/// Whether a name has a number after its last `mark`, so that the line may be a time or a longer row.
fn has_number(name: &str, mark: &str) -> bool {
    let last_cell = name.rsplit(mark).next().unwrap_or_default();
    last_cell.split_whitespace().any(is_quantity)
}

/// Whether a column is really several, as `web 3` under `name size` is, and `3 mm` under
/// `Cut Length` is not.
fn joins_columns(sheet: &Sheet) -> bool {
    let mut rows = sheet.rows().filter(|row| !row.is_comment());
    let Some(header) = rows.next() else {
        return false;
    };
    let rows: Vec<Row<'_>> = rows.take(SAMPLE_ROWS).collect();
    header.cells().enumerate().any(|(column, heading)| {
        let is_joined = |cell: &str| {
            cell.split(' ').count() == heading.split(' ').count()
                && cell.split(' ').any(is_number)
                && !is_quantity(cell)
        };
        rows.iter().all(|row| is_joined(row.cell(column)))
    })
}

/// How well a delimiter suits a text. More is better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_regular: bool,
    has_heading: bool,
    /// Whether the delimiter splits the rows. Any file with decimal commas also splits at commas,
    /// and any name at its spaces.
    splits: bool,
    splits_header: bool,
}

impl Merit {
    fn of(head: &str, delimiter: u8, is_heading: impl Fn(&str) -> bool) -> Self {
        let mut sheet = Sheet::default();
        // The sample may end within a quoted cell.
        let _ = fill(&mut sheet, head, delimiter);
        let sample: Vec<Row<'_>> = sheet.rows().take(SAMPLE_ROWS).collect();
        // A word of `Cut Length` must speak no more for spaces than for the true delimiter.
        let holds_heading =
            |cell: &str| !cell.contains([',', ';', '\t', '|']) && cell.split(' ').any(&is_heading);
        let is_split = sample.iter().any(|row| row.width > 1);
        let heading = header::known_row(&sample, |cell| {
            is_heading(cell) || is_split && holds_heading(cell)
        });
        let is_data = |row: &&Row<'_>| {
            !row.is_comment() && heading.is_none_or(|heading| row.line > heading.line)
        };
        let data: Vec<&Row<'_>> = sample.iter().filter(is_data).collect();
        // A row is short of the header's width if its last cells are empty.
        let widest = if delimiter == b' ' {
            data.last()
        } else {
            data.iter().max_by_key(|row| row.width)
        };
        let width = heading
            .or(widest.map(|row| **row))
            .map_or(0, |row| row.width);
        let fits = |row: &Row<'_>| {
            row.width == width || delimiter != b' ' && (2..width).contains(&row.width)
        };
        let regular = data
            .iter()
            .filter(|row| fits(row) && row.has_number())
            .count();
        Self {
            is_regular: 2 * regular >= data.len().max(1),
            has_heading: heading.is_some(),
            splits: width > 1 && delimiter != b' ',
            splits_header: width > 1 && heading.is_some(),
        }
    }
}

pub fn read_with(text: &str, delimiter: u8) -> Result<Sheet, Error> {
    let mut sheet = Sheet {
        delimiter: Some(delimiter.into()),
        can_shift: delimiter == b' ',
        ..Sheet::default()
    };
    fill(&mut sheet, text, delimiter)?;
    // Where the decimal mark is a comma, spreadsheets delimit with something else.
    sheet.usual_mark =
        (delimiter == b',' && sheet.rows().any(|row| row.width > 1)).then_some(DecimalMark::Point);
    Ok(sheet)
}

fn fill(sheet: &mut Sheet, text: &str, delimiter: u8) -> Result<(), Error> {
    let single_spaced = |line: &str| {
        line.split([' ', '\t'])
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
            + "\n"
    };
    let spaced: Option<String> =
        (delimiter == b' ').then(|| text.lines().map(single_spaced).collect());
    let bytes = spaced.as_deref().unwrap_or(text).as_bytes();
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(bytes);
    let mut record = csv::StringRecord::new();
    let mut next_line = 1;
    let mut header_width = None;
    loop {
        let start = reader.position().byte() as usize;
        if !reader
            .read_record(&mut record)
            .map_err(|error| malformed(error.to_string()).at_line(next_line))?
        {
            return Ok(());
        }
        let raw = &bytes[start..reader.position().byte() as usize];
        let occurrences = |wanted: u8| raw.iter().filter(|&&byte| byte == wanted).count();
        let line = next_line + raw.iter().take_while(|&&byte| byte == b'\n').count();
        next_line += occurrences(b'\n');
        let long_cells = || record.iter().filter(|cell| cell.trim_end().contains('\n'));
        if raw.contains(&b'"') {
            if long_cells().next().is_some() && occurrences(b'"') % 2 == 1 {
                return Err(
                    malformed("a quotation mark is never closed; close it, or delete it")
                        .at_line(line),
                );
            }
            if long_cells().any(|cell| cell.contains(char::from(delimiter))) {
                sheet.lines_of_long_cells.insert(line);
            }
            // In a table of one column, this is how a missing value differs from a blank line.
            if raw.trim_ascii() == b"\"\""
                && sheet.len() > 0
                && sheet.row(sheet.len() - 1).width == 1
            {
                sheet.push(line, [EMPTY_CELL])?;
                continue;
            }
        }
        if delimiter != b' ' || header_width == Some(record.len()) {
            sheet.push(line, &record)?;
            continue;
        }
        if sheet.len() < SAMPLE_ROWS && !record.iter().any(is_number) && !record[0].starts_with('#')
        {
            header_width = Some(record.len());
        }
        sheet.push(line, join_quantities(record.iter()))?;
    }
}
