//! Which row of a sheet is its header, and which rows are items.

use super::headings::counts_up;
use crate::formats::cells::{Row, Sheet};
use crate::formats::decode::quoted;
use crate::formats::quantities::is_quantity;
use crate::model::Error;

/// The header is among this many rows.
const HEAD_ROWS: usize = 200;
const MAX_COLUMNS_NAMED: usize = 30;

pub struct Layout<'a> {
    pub sheet: &'a Sheet,
    pub header: Option<Row<'a>>,
    pub width: usize,
}

impl<'a> Layout<'a> {
    /// `is_heading` tells the cells that name a wanted column.
    pub fn of(sheet: &'a Sheet, is_heading: impl Fn(&str) -> bool) -> Self {
        let head: Vec<Row<'a>> = sheet.rows().take(HEAD_ROWS).collect();
        let header = if sheet.has_stated_header {
            head.first().copied()
        } else {
            find_header(&head, sheet.can_shift, is_heading)
        };
        // Without a header nothing is a title: a row of only a name has lost its size.
        let first_full = || {
            head.iter()
                .copied()
                .find(|row| !row.is_comment() && row.has_number())
        };
        let mut width = header.or_else(first_full).map_or(0, |row| row.width);
        if sheet.has_stated_header {
            width = sheet.rows().map(|row| row.width).max().unwrap_or(0);
        }
        Self {
            sheet,
            header,
            width,
        }
    }

    pub fn heading(&self, column: usize) -> &'a str {
        self.header.map_or("", |header| header.cell(column))
    }

    /// The rows above the header.
    pub fn titles(&self) -> impl Iterator<Item = Row<'a>> {
        self.sheet
            .rows()
            .take(self.header.map_or(0, |header| header.index))
            .filter(|row| !row.is_comment())
    }

    /// The rows below the header, comments too, but not its repetitions.
    pub fn body(&self) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone {
        let sheet = self.sheet;
        let header = self.header;
        let repeats = move |row: &Row<'_>| {
            !sheet.has_stated_header && header.is_some_and(|it| it.cells().eq(row.cells()))
        };
        (header.map_or(0, |header| header.index + 1)..sheet.len())
            .map(|index| sheet.row(index))
            .filter(move |row| !repeats(row))
    }

    pub fn data(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        self.body().filter(|row| !row.is_comment())
    }

    /// By their headings, or else their places from 1.
    pub fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let label = |column: usize| match self.heading(column) {
            "" => (column + 1).to_string(),
            heading => quoted(heading),
        };
        columns
            .into_iter()
            .take(MAX_COLUMNS_NAMED)
            .map(label)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn error(&self, cause: String) -> Error {
        self.sheet.locate(
            self.header.or(self.data().next()).map_or(1, |row| row.line),
            Error::new(cause),
        )
    }
}

/// With `titles_split`, as between spaces, a title can have as many cells as the header.
fn find_header<'a>(
    head: &[Row<'a>],
    titles_split: bool,
    is_heading: impl Fn(&str) -> bool,
) -> Option<Row<'a>> {
    let from = |index: usize| {
        head[index..]
            .iter()
            .copied()
            .filter(|row| !row.is_comment())
    };
    let heads_numbers = |row: &Row<'_>| {
        let next = from(row.index + 1).next();
        row.cells().enumerate().any(|(column, cell)| {
            is_heading(cell) && next.is_some_and(|next| is_quantity(next.cell(column)))
        })
    };
    let known = || {
        head.iter()
            .copied()
            .filter(|row| !row.has_number() && row.cells().any(&is_heading))
    };
    // Of a comment and a plain row that both could be the header, the plain row is.
    let over_numbers = [false, true].map(|is_comment| {
        known()
            .filter(|row| row.is_comment() == is_comment)
            .find(heads_numbers)
    });
    let of_index = || {
        from(0).next().filter(|row| {
            row.cell(0).is_empty() && counts_up(from(row.index + 1).map(|row| row.cell(0)))
        })
    };
    let width = from(0).next_back().map_or(0, |row| row.width);
    // A later row of words is an item that has lost its size.
    let first_full = || {
        let widest = from(0)
            .map(|row| row.width)
            .max()
            .filter(|&widest| widest > 1)?;
        if titles_split {
            return None;
        }
        let mut before_data = from(0).take_while(|row| !row.has_number());
        before_data.find(|row| row.width == widest && row.cells().all(|cell| !cell.is_empty()))
    };
    let last_of_words = || {
        let before_data = from(0)
            .zip(from(0).skip(1))
            .take_while(|(row, _)| !row.has_number() || row.width != width);
        before_data
            .filter(|(row, next)| !row.has_number() && row.width >= width && next.has_number())
            .last()
            .map(|pair| pair.0)
    };
    over_numbers[0]
        .or(over_numbers[1])
        .or_else(|| known().rfind(|row| !row.is_comment()))
        .or_else(of_index)
        .or_else(first_full)
        .or_else(last_of_words)
}
