//! Tells a header from data. It may go over several rows, and gives each column its heading.

use std::ops::Range;

use super::{Row, Sheet};
use crate::headings::{self, counts_up, is_only_a_unit};
use crate::quantities::numerals::is_number;
use crate::quantities::{Quantity, is_quantity, is_value, starts_as_number};
use crate::selection::HeaderAt;

/// The header is among this many rows.
const HEAD_ROWS: usize = 200;

#[derive(Default)]
pub struct Header {
    /// The header's rows, which are none if the sheet has no header.
    pub rows: Range<usize>,
    /// Each column's heading, with the unit from a row of units in brackets, as if one row had said
    /// it all.
    pub headings: Vec<String>,
}

impl Header {
    /// Finds a sheet's header, unless `at` says where it is. `is_heading` tells the cells that name
    /// a wanted column.
    pub fn of(sheet: &Sheet, at: Option<HeaderAt>, is_heading: impl Fn(&str) -> bool) -> Self {
        let given = match at {
            _ if sheet.has_stated_header => sheet.rows().next(),
            Some(HeaderAt::Line(line)) => sheet.rows().find(|row| row.line == line),
            _ => None,
        };
        let head = Vec::from_iter(
            sheet
                .rows()
                .take(given.map_or(0, |it| it.index) + HEAD_ROWS),
        );
        let rows = if let Some(main) = given {
            main.index..end_of_header(&head, main, &is_heading)
        } else if at.is_none()
            && let Some(main) = main_row(&head, &is_heading)
        {
            with_neighbours(&head, main, &is_heading)
        } else {
            return Self::default();
        };
        let stack = &head[rows.clone()];
        let width = stack.iter().map(|row| row.width).max().unwrap_or(0);
        let heading = |column| joined(stack.iter().map(|row| row.cell(column)), &is_heading);
        Self {
            headings: (0..width).map(heading).collect(),
            rows,
        }
    }
}

/// Whether a line of words, which is not split yet, has several cells.
pub fn has_several_cells(line: &str) -> bool {
    headings::holds_a_delimiter(line) || line.contains("  ")
}

/// Whether a line of words above numbers is their header, and no title.
pub fn heads_columns(line: &str, is_over_one_number: bool) -> bool {
    let has_headings =
        headings::holds_a_delimiter(line) || line.split(' ').any(headings::names_a_size);
    headings::names_a_size(line) || has_headings && !is_over_one_number
}

/// One heading from a column's cells in the header, from the top down.
fn joined<'a>(cells: impl Iterator<Item = &'a str>, is_heading: impl Fn(&str) -> bool) -> String {
    let mut heading = String::new();
    for cell in cells.filter(|cell| !is_blank(cell)) {
        let stands_alone =
            is_heading(cell) || headings::names_a_count(cell) && !is_only_a_unit(cell);
        let upper_adds_nothing =
            !headings::is_aside(&heading) && headings::context(&heading).unit.is_none();
        heading = if heading.is_empty() || stands_alone && upper_adds_nothing {
            cell.to_owned()
        } else if is_only_a_unit(cell) || !stands_alone && is_heading(&heading) {
            format!("{heading} ({})", cell.trim_matches(['(', ')', '[', ']']))
        } else if heading.contains(['(', '[']) {
            format!("{cell} {heading}")
        } else {
            format!("{heading} {cell}")
        };
    }
    heading
}

/// Whether each cell has a unit, a currency, or a dash for having none.
fn is_units(row: Row<'_>) -> bool {
    row.cells()
        .all(|cell| is_blank(cell) || is_only_a_unit(cell))
}

fn is_like_a_name(cell: &str) -> bool {
    !cell.starts_with(['(', '['])
        && !headings::names_a_name(cell)
        && !headings::names_the_unit_of(cell, "")
}

fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—")
}

/// The main row with a row of units or of further headings below it, and one above it that heads
/// the columns which it leaves blank.
fn with_neighbours(
    head: &[Row<'_>],
    main: Row<'_>,
    is_heading: impl Fn(&str) -> bool,
) -> Range<usize> {
    // A first item that has lost its size may look like a header, if it is called `x` or `weight`.
    let above = head[..main.index]
        .last()
        .copied()
        .filter(|&it| is_words(it, main));
    let is_true_header = |above: &Row<'_>| {
        let heads_sizes =
            |column: usize| is_heading(above.cell(column)) && is_numeric(head, main, column);
        above.width > 1
            && (0..above.width).any(heads_sizes)
            && !continues(head, *above, main, &is_heading)
    };
    if let Some(above) = above.filter(is_true_header) {
        return above.index..main.index;
    }

    let mut rows = main.index..end_of_header(head, main, &is_heading);
    if let Some(above) = above {
        let has_several = above.cells().filter(|cell| !cell.is_empty()).count() > 1;
        let fills_a_gap = (0..above.width)
            .any(|column| !above.cell(column).is_empty() && is_blank(main.cell(column)));
        let is_over_units = is_units(main);
        if has_several && fills_a_gap || is_over_units && above.width >= main.width {
            rows.start -= 1;
        }
    }
    rows
}

/// Whether a row is of words that could join this header.
fn is_words(row: Row<'_>, header: Row<'_>) -> bool {
    let lines_up = !row.sheet.can_shift || row.width == header.width;
    lines_up && !row.is_comment() && !row.cells().any(is_value)
}

/// The index after the main row, and after the rows of units or of further headings below it.
fn end_of_header(head: &[Row<'_>], main: Row<'_>, is_heading: impl Fn(&str) -> bool) -> usize {
    // Where the format states the header, a row of nulls is an item that has lost its size.
    let joins = |row: &&Row<'_>| {
        let could_join = row.width > 0 && is_words(**row, main) && !row.cells().eq(main.cells());
        could_join && continues(head, main, **row, &is_heading)
    };
    main.index + 1 + head[main.index + 1..].iter().take_while(joins).count()
}

fn is_numeric(head: &[Row<'_>], header: Row<'_>, column: usize) -> bool {
    head[header.index + 1..]
        .iter()
        .any(|row| is_quantity(row.cell(column)))
}

/// Whether a row of words belongs to the header above it. An item that has lost its size does not:
/// it still has its name, and has no unit or heading where the size would be.
fn continues(
    head: &[Row<'_>],
    header: Row<'_>,
    row: Row<'_>,
    is_heading: impl Fn(&str) -> bool,
) -> bool {
    let is_of_names =
        |&column: &usize| !is_numeric(head, row, column) && !header.cell(column).is_empty();
    let name_column = (0..header.width).find(is_of_names);
    let mut has_heading = false;
    for (column, cell) in row.cells().enumerate().filter(|(_, cell)| !is_blank(cell)) {
        if is_numeric(head, row, column) {
            has_heading |=
                is_only_a_unit(cell) || is_heading(cell) || headings::names_a_count(cell);
        } else if name_column == Some(column) && is_like_a_name(cell) {
            return false;
        }
    }
    has_heading || header.width > 1 && row.cells().all(is_blank)
}

/// The rows from this index on that are no comments.
fn plain_rows<'a>(
    head: &[Row<'a>],
    first: usize,
) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone {
    head[first..]
        .iter()
        .copied()
        .filter(|row| !row.is_comment())
}

/// Finds the header's main row: by a heading that is known, or else by its place.
fn main_row<'a>(head: &[Row<'a>], is_heading: impl Fn(&str) -> bool) -> Option<Row<'a>> {
    known_row(head, is_heading).or_else(|| row_above_data(head))
}

/// The row with a heading that is known, and with no number.
pub fn known_row<'a>(head: &[Row<'a>], is_heading: impl Fn(&str) -> bool) -> Option<Row<'a>> {
    let has_units =
        |row: &Row<'_>| is_units(*row) || !row.has_quantity() && row.cells().any(is_only_a_unit);
    let heads_numbers = |row: &Row<'_>| {
        let next = plain_rows(head, row.index + 1)
            .find(|next| !has_units(next) || next.cells().any(&is_heading));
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
    let over_numbers = |is_comment: bool| {
        known()
            .filter(|row| row.is_comment() == is_comment)
            .find(heads_numbers)
    };
    let last_known = || {
        let last = known().rfind(|row| !row.is_comment())?;
        known().find(|first| first.cells().eq(last.cells()))
    };
    over_numbers(false)
        .or_else(|| over_numbers(true))
        .or_else(last_known)
}

/// The row of unknown words that stands where a header would.
fn row_above_data<'a>(head: &[Row<'a>]) -> Option<Row<'a>> {
    let rows = || plain_rows(head, 0);
    let first = rows().next()?;
    if first.cell(0).is_empty() && counts_up(rows().skip(1).map(|row| row.cell(0))) {
        return Some(first);
    }
    // A later row of words is an item that has lost its size. But between spaces, a title can have
    // as many cells as the header.
    let widest = rows().map(|row| row.width).max()?;
    let is_full = |row: &Row<'_>| row.width == widest && row.cells().all(|cell| !cell.is_empty());
    let first_full = rows().take_while(|row| !row.has_number()).find(is_full);
    let first_full = first_full.filter(|_| !first.sheet.can_shift && widest > 1);

    let width = rows().next_back()?.width;
    let pairs = rows().zip(rows().skip(1));
    let last_of_words = pairs
        .take_while(|(row, _)| !row.has_number() || row.width != width)
        .filter(|(row, next)| !row.has_number() && row.width >= width && next.has_number())
        .last();
    let row = first_full.or(last_of_words.map(|pair| pair.0))?;
    (!is_like_data(row, plain_rows(head, row.index + 1).next())).then_some(row)
}

/// Whether a row holds numbers that could not be read, as `260:4`, `2O` and `12 boxes` are.
fn is_like_data(row: Row<'_>, below: Option<Row<'_>>) -> bool {
    const SHORTEST_WORD: usize = 3;
    let Some(below) = below else {
        return row.has_digit();
    };
    let is_unread_number = |(column, cell): (usize, &str)| {
        let runs = cell.split(|letter: char| !letter.is_alphabetic());
        let letters = runs.map(|run| run.chars().count()).max().unwrap_or(0);
        if !starts_as_number(cell) {
            return letters == 0 && cell.contains(|letter: char| letter.is_ascii_digit());
        }
        let under = below.cell(column);
        let is_like_the_next = starts_as_number(under) && !is_number(under);
        letters < SHORTEST_WORD || Quantity::parse(cell).is_some() || is_like_the_next
    };
    row.cells().enumerate().any(is_unread_number)
}
