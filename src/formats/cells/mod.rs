//! Every format of table becomes cells of text. What the cells mean is decided later, in one place.

pub mod aligned;
pub mod delimited;
pub mod json;
pub mod loose;
#[cfg(feature = "binary-formats")]
pub mod parquet;
#[cfg(feature = "binary-formats")]
pub mod workbook;

use std::borrow::Cow;

use super::decode::decode;
use super::quantities::is_quantity;
use super::quantities::numerals::is_missing_value;
use super::unpack::{Content, unpack};
use super::{DecimalMark, MAX_FILE_BYTES, ReadOptions};
use crate::model::Error;

const MAX_CELLS: usize = 1 << 28;

/// A table in any format. `is_heading` tells the cells that name a wanted column.
pub fn read_any(
    bytes: &[u8],
    is_heading: impl Fn(&str) -> bool,
    notes: &mut Vec<String>,
) -> Result<Sheet, Error> {
    match unpack(bytes, &ReadOptions::default())? {
        Content::Cells(sheet) => Ok(sheet),
        Content::Bytes(bytes) => match &*decode(&bytes, None, notes)? {
            text if json::is_json(text) => json::read(text),
            text => delimited::read(text, is_heading),
        },
    }
}

/// Rows of trimmed cells, with what their format knows about them.
#[derive(Default)]
pub struct Sheet {
    /// All cells in one string, which takes a fraction of the memory of a string for each.
    text: String,
    cell_ends: Vec<u32>,
    /// The line of each row, and where its cells end.
    rows: Vec<(u32, u32)>,
    /// Whether the first row is the header, and no row a title or a comment.
    pub has_stated_header: bool,
    /// Whether lines are a spreadsheet's rows.
    pub counts_rows: bool,
    /// Whether a blank cell leaves no trace, as between spaces.
    pub can_shift: bool,
    pub delimiter: Option<char>,
    /// The decimal mark that the format implies.
    pub usual_mark: Option<DecimalMark>,
    /// The capacity that the file states, with its line.
    pub capacity: Option<(String, usize)>,
    pub notes: Vec<String>,
}

impl Sheet {
    /// For a format that has types, and so writes its numbers with a point.
    fn typed(has_stated_header: bool) -> Self {
        Self {
            has_stated_header,
            usual_mark: Some(DecimalMark::Point),
            ..Self::default()
        }
    }

    /// Leaves out the empty cells at the end, and a row of only those, unless the format has no
    /// blank lines.
    fn push(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(), Error> {
        let mut kept = self.cell_ends.len();
        let start = kept;
        for cell in cells {
            let cell = cell.as_ref().trim();
            if (self.text.len() + cell.len()) as u64 > MAX_FILE_BYTES
                || self.cell_ends.len() >= MAX_CELLS
            {
                return Err(Error::new("its cells are larger than the limit of 1 GiB"));
            }
            self.text += cell;
            self.cell_ends.push(self.text.len() as u32);
            kept = if cell.is_empty() {
                kept
            } else {
                self.cell_ends.len()
            };
        }
        self.cell_ends.truncate(kept);
        if kept > start || self.has_stated_header {
            self.rows.push((line as u32, kept as u32));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
        let (line, end) = self.rows[index];
        Row {
            sheet: self,
            index,
            line: line as usize,
            first: first as usize,
            width: (end - first) as usize,
        }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// As in `line 3`.
    pub fn place(&self, line: usize) -> String {
        format!("{} {line}", if self.counts_rows { "row" } else { "line" })
    }

    pub fn locate(&self, line: usize, error: Error) -> Error {
        if line == 0 {
            error
        } else {
            error.within(self.place(line))
        }
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    first: usize,
    pub index: usize,
    pub line: usize,
    /// Without the empty cells at the end.
    pub width: usize,
}

impl<'a> Row<'a> {
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let ends = &self.sheet.cell_ends;
        let cell = self.first + column;
        &self.sheet.text
            [cell.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[cell] as usize]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn is_comment(self) -> bool {
        !self.sheet.has_stated_header
            && (self.cell(0).starts_with('#') || self.cell(0).starts_with("//"))
    }

    pub fn has_number(self) -> bool {
        self.cells()
            .any(|cell| is_quantity(cell) || is_missing_value(cell))
    }
}

/// A number that its format has typed as one. With three decimals it gets a fourth, so that no
/// other cell can make it pass for thousands.
fn typed_number(text: &str) -> Cow<'_, str> {
    let has_three = text
        .split_once('.')
        .is_some_and(|parts| parts.1.len() == 3 && !parts.1.contains(['e', 'E']));
    if has_three {
        format!("{text}0").into()
    } else {
        text.into()
    }
}

/// As a clock shows it.
#[cfg(feature = "binary-formats")]
fn duration(milliseconds: i64) -> String {
    let sign = if milliseconds < 0 { "-" } else { "" };
    let seconds = milliseconds.abs() / 1000;
    let rest = milliseconds.abs() % 1000;
    let fraction = if rest == 0 {
        String::new()
    } else {
        format!(".{rest:03}0")
    };
    format!(
        "{sign}{:02}:{:02}:{:02}{fraction}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}
