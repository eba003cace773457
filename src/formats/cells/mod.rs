//! Every format of table becomes cells of text. What the cells mean is decided later, in one place.

pub mod aligned;
pub mod delimited;
pub mod header;
pub mod json;
pub mod loose;
#[cfg(feature = "binary-formats")]
pub mod parquet;
#[cfg(feature = "binary-formats")]
pub mod workbook;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use greenpack_core::{Error, Message, Warning};

use super::DecimalMark;
use super::limits::MAX_FILE_BYTES;
use super::position::Position;
use super::quantities::is_quantity;
use super::quantities::missing::{is_error_value, is_missing_value};
use crate::refusals::{ambiguous, too_large};

const MAX_CELLS: usize = 1 << 28;
/// Stands for a cell that holds several numbers.
pub const LIST_OF_NUMBERS: &str = "[numbers]";

/// The settings that a file states beside its items, each as it is written, with its line.
#[derive(Default, Clone)]
pub struct Stated {
    pub capacity: Option<(String, usize)>,
    pub kerf: Option<(String, usize)>,
    /// The unit of the sizes.
    pub unit: Option<String>,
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
    /// The name of the instance, where the file may hold several.
    pub instance: Option<String>,
    pub stated: Stated,
    /// The unit that each column's type gives it. Empty if the format has no such types.
    column_units: Vec<Option<&'static str>>,
    /// The rows that a filter or the user has hidden.
    pub hidden_lines: BTreeSet<usize>,
    /// The line and the column of each formula that summarises other rows.
    summary_cells: BTreeSet<(usize, usize)>,
    /// The last line of each cell that is merged down its column, by that column and its first line.
    merged_cells: BTreeMap<(usize, usize), usize>,
    /// Whether some numbers are shown in thousands or millions.
    pub has_scaled_numbers: bool,
    /// The keys of a document that hold only text, and are no columns.
    pub unused_keys: Vec<String>,
    /// The rows with a quoted cell that looks like several rows.
    pub lines_of_long_cells: BTreeSet<usize>,
    /// The lines above a typed list, which are none of its rows.
    pub titles: Vec<(usize, String)>,
    pub notes: Vec<Warning>,
}

impl Sheet {
    /// An empty sheet for a format that has types, and so writes its numbers with a point.
    fn typed(has_stated_header: bool) -> Self {
        Self {
            has_stated_header,
            usual_mark: Some(DecimalMark::Point),
            ..Self::default()
        }
    }

    /// Adds a row. It leaves out the empty cells at the end, and a row of only those, unless the
    /// format has no blank lines.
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
                return Err(too_large(
                    "its cells are larger than the limit of 1 GiB; leave out the other columns",
                ));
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

    #[inline(always)]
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

    /// Whether any cell has this letter.
    pub fn holds(&self, letter: char) -> bool {
        self.text.contains(letter)
    }

    pub fn unit_of(&self, column: usize) -> Option<&'static str> {
        self.column_units.get(column).copied().flatten()
    }

    /// Whether the cell's formula sums or averages other cells of its column.
    pub fn summarises(&self, row: Row<'_>, column: usize) -> bool {
        self.summary_cells.contains(&(row.line, column))
    }

    pub fn place(&self, line: usize) -> Position {
        Position {
            number: line,
            is_row: self.counts_rows,
        }
    }

    pub fn locate(&self, line: usize, error: Error) -> Error {
        self.place(line).locate(error)
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    first: usize,
    pub index: usize,
    pub line: usize,
    /// The number of cells, without the empty cells at the end.
    pub width: usize,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let ends = &self.sheet.cell_ends;
        let cell = self.first + column;
        &self.sheet.text
            [cell.checked_sub(1).map_or(0, |before| ends[before]) as usize..ends[cell] as usize]
    }

    /// The cell as a reader sees it: one that is merged with those above it has their value.
    #[inline(always)]
    pub fn shown(self, column: usize) -> &'a str {
        match self.cell(column) {
            "" => self
                .top_of_merged(column)
                .map_or("", |top| top.cell(column)),
            own => own,
        }
    }

    /// The row that holds this cell's value, if the cell is merged.
    pub fn top_of_merged(self, column: usize) -> Option<Self> {
        let mut above = self
            .sheet
            .merged_cells
            .range((column, 0)..(column, self.line));
        let (&(_, first), _) = above.next_back().filter(|(_, last)| **last >= self.line)?;
        let index = self
            .sheet
            .rows
            .binary_search_by_key(&first, |row| row.0 as usize);
        Some(self.sheet.row(index.ok()?))
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn place(self) -> Position {
        self.sheet.place(self.line)
    }

    /// Refuses the row, which has two readings.
    pub fn question(self, cause: impl Into<Message>) -> Error {
        self.place().locate(ambiguous(cause))
    }

    /// The rows just above and below.
    pub fn neighbours(self) -> impl Iterator<Item = Self> {
        let indices = self
            .index
            .checked_sub(1)
            .into_iter()
            .chain([self.index + 1]);
        indices
            .filter(move |&it| it < self.sheet.len())
            .map(move |it| self.sheet.row(it))
    }

    /// The row's cells as text, for a message.
    pub fn text(self) -> String {
        let filled: Vec<&str> = self.cells().filter(|cell| !cell.is_empty()).collect();
        filled.join(" | ")
    }

    /// Whether the row starts as a comment does.
    pub fn is_comment(self) -> bool {
        if self.sheet.has_stated_header {
            return false;
        }
        let first = self.cell(0);
        // Excel fills a cell with these if its number is too wide.
        let is_too_narrow = first.len() > 2
            && first.bytes().all(|byte| byte == b'#')
            && self.width > 1
            && !self.sheet.can_shift;
        first.starts_with("//")
            || first.starts_with('#') && !is_error_value(first) && !is_too_narrow
    }

    pub fn has_digit(self) -> bool {
        self.cells()
            .any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()))
    }

    pub fn has_quantity(self) -> bool {
        self.cells().any(is_quantity)
    }

    /// Whether the row has a number, or what stands where one is missing.
    pub fn has_number(self) -> bool {
        self.cells()
            .any(|cell| is_quantity(cell) || is_missing_value(cell))
    }
}

/// A number that its format has typed as one. With three decimals it gets a fourth, so that no
/// other cell can make it pass for thousands.
fn typed_number(text: &str) -> Cow<'_, str> {
    if has_three_decimals(text) {
        format!("{text}0").into()
    } else {
        text.into()
    }
}

fn has_three_decimals(text: &str) -> bool {
    match text.as_bytes() {
        [.., b'.', a, b, c] => [a, b, c].into_iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

/// A duration as a clock shows it.
#[cfg(feature = "binary-formats")]
fn duration(nanoseconds: i128) -> String {
    const PER_SECOND: i128 = 1_000_000_000;
    let sign = if nanoseconds < 0 { "-" } else { "" };
    let seconds = nanoseconds.abs() / PER_SECOND;
    let [hours, minutes] = [seconds / 3600, seconds / 60 % 60];
    let fraction = format!(".{:09}", nanoseconds.abs() % PER_SECOND);
    let fraction = typed_number(fraction.trim_end_matches('0').trim_end_matches('.'));
    format!(
        "{sign}{hours:02}:{minutes:02}:{:02}{fraction}",
        seconds % 60
    )
}
