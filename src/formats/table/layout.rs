//! A sheet with its header found, and with a reason for each row that is no data.
//!
//! Every reader of a table takes its rows from here. A row leaves the data only through
//! [`Layout::skip`], which wants the reason, and [`Layout::read`] enters them all in the account.

use std::collections::BTreeMap;

use greenpack_core::{Error, ErrorKind, Keyword, Message, message};

use crate::account::{Account, Skip};
use crate::cells::header::Header;
use crate::cells::{Row, Sheet};
use crate::decode::quoted;
use crate::headings::{is_named, key};
use crate::refusals::{malformed, missing};
use crate::selection::{Condition, HeaderAt};
use crate::{ReadOptions, keywords};

const MAX_COLUMNS_NAMED: usize = 30;

pub struct Layout<'a> {
    pub sheet: &'a Sheet,
    pub width: usize,
    /// The width without the remarks that stand beside the table.
    pub headed_width: usize,
    header: Header,
    /// Why each row of the sheet is skipped. `None` stands for data.
    skips: Vec<Option<Skip>>,
}

impl<'a> Layout<'a> {
    /// Finds a sheet's header, and the rows that are no data. `is_heading` tells the cells that
    /// name a wanted column.
    pub fn of(sheet: &'a Sheet, options: &ReadOptions, is_heading: impl Fn(&str) -> bool) -> Self {
        let header = Header::of(sheet, options.header, is_heading);
        let mark = options
            .comment
            .as_deref()
            .filter(|_| !sheet.has_stated_header);
        let header_rows: Vec<Row<'a>> = header.rows.clone().map(|it| sheet.row(it)).collect();
        let repeats_header = |row: Row<'_>| {
            let is_like = |other: &Row<'_>| other.cells().eq(row.cells());
            !sheet.has_stated_header && header_rows.iter().any(is_like)
        };
        let skip = |row: Row<'_>| {
            if header.rows.contains(&row.index) || repeats_header(row) {
                Some(Skip::Header)
            } else if mark.is_some_and(|mark| row.cell(0).starts_with(mark)) {
                Some(Skip::Comment)
            } else if row.index < header.rows.start {
                Some(match options.header {
                    Some(_) => Skip::AboveHeader,
                    None if row.is_comment() => Skip::Comment,
                    None if row.has_digit() => Skip::Title,
                    None => Skip::PlainTitle,
                })
            } else if !options.all_rows && sheet.hidden_lines.contains(&row.line) {
                Some(Skip::Hidden)
            } else {
                comment(row, sheet.can_shift)
            }
        };
        let skips = sheet.rows().map(skip).collect();
        let mut layout = Self {
            sheet,
            width: header.headings.len(),
            headed_width: 0,
            header,
            skips,
        };
        if sheet.has_stated_header {
            layout.width = sheet.rows().map(|row| row.width).max().unwrap_or(0);
        } else if !layout.has_header() {
            // Without a header nothing is a title: a row of only a name has lost its size.
            let first_full = layout
                .data()
                .find(|row| row.has_number())
                .or(layout.data().next());
            layout.width = first_full.map_or(0, |row| row.width);
        }
        layout.headed_width = layout.width;
        // In text, only a gap tells a remark from a cell that a stray delimiter has split.
        let has_remark = |row: &Row<'_>| {
            row.width > layout.width && (sheet.counts_rows || row.cell(layout.width).is_empty())
        };
        let widest = layout.data().filter(has_remark).map(|row| row.width).max();
        layout.width = widest.unwrap_or(layout.width);
        if widest.is_some() {
            let is_only_remark = |row: &Row<'_>| {
                row.cells().take(layout.headed_width).all(str::is_empty) && !row.has_number()
            };
            layout.skip_all(
                Vec::from_iter(layout.data().filter(is_only_remark)),
                Skip::Comment,
            );
        }
        layout
    }

    /// Refuses a header that is not where the options say.
    pub fn require_header(&self, options: &ReadOptions) -> Result<(), Error> {
        match options.header {
            _ if self.sheet.has_stated_header => {
                options.require_none_of(&[keywords::HEADER], "has headings of its own")
            }
            Some(HeaderAt::Line(line)) if !self.has_header() => {
                let cause = message!(
                    "is empty; give ",
                    keywords::HEADER,
                    " the number of the one with the headings"
                );
                Err(self.sheet.locate(line, missing(cause)))
            }
            _ => Ok(()),
        }
    }

    /// Skips the rows that fail the conditions, unless they are `exempt`. Of several conditions on
    /// one column, one must hold.
    pub fn keep_where(
        &mut self,
        conditions: &[Condition],
        exempt: impl Fn(Row<'_>) -> bool,
    ) -> Result<(), Error> {
        let mut by_column = BTreeMap::<usize, Vec<&Condition>>::new();
        for condition in conditions {
            by_column
                .entry(self.column(keywords::WHERE, &condition.column)?)
                .or_default()
                .push(condition);
        }
        for (column, choices) in by_column {
            let holds = |row: &Row<'_>| choices.iter().any(|it| it.holds_for(row.shown(column)));
            if let Some(first) = self
                .data()
                .next()
                .filter(|_| !self.data().any(|row| holds(&row)))
            {
                let [wanted, found] = [&choices[0].value, first.shown(column)].map(quoted);
                let heading = self.describe([column]);
                let cause = message!(
                    "no row is left that has {wanted} in column {heading}; give ",
                    keywords::WHERE,
                    " a value such as {found}"
                );
                return Err(self.error(ErrorKind::UnknownName, cause));
            }
            let is_unwanted =
                |row: &Row<'_>| !(holds(row) || row.cell(column).is_empty() && exempt(*row));
            self.skip_all(
                Vec::from_iter(self.data().filter(is_unwanted)),
                Skip::Unwanted,
            );
        }
        Ok(())
    }

    /// The column that an option names: by its heading, the end of a nested key, or its place.
    pub fn column(&self, option: Keyword, wanted: &str) -> Result<usize, Error> {
        let ending = format!(".{}", wanted.to_lowercase());
        let wanted_key = key(wanted);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|heading| is_named(heading, wanted),
            &|heading| !wanted_key.is_empty() && key(heading) == wanted_key,
            &|heading| heading.to_lowercase().ends_with(&ending),
        ];
        let mut matches = tests
            .iter()
            .map(|test| self.columns_where(|it| test(self.heading(it))));
        let option = option.set_to(wanted);
        match (
            matches.find(|it| !it.is_empty()).as_deref(),
            wanted.parse::<usize>(),
        ) {
            (Some(&[column]), _) => Ok(column),
            (Some(several), _) => {
                let columns = self.describe(several.to_vec());
                let cause = message!(
                    option,
                    " names several columns, {columns}; give one in full, or its place from 1"
                );
                Err(self.error(ErrorKind::Ambiguous, cause))
            }
            (None, Ok(place)) if (1..=self.width).contains(&place) => Ok(place - 1),
            (None, _) => {
                let columns = self.describe(0..self.width);
                let cause = message!(
                    option,
                    " names no column; choose among {columns}, or give ",
                    keywords::HEADER,
                    " if another line has the headings"
                );
                Err(self.error(ErrorKind::UnknownName, cause))
            }
        }
    }

    pub fn has_header(&self) -> bool {
        !self.header.rows.is_empty()
    }

    /// The line of the header, which is 0 if the format states it elsewhere.
    pub fn header_line(&self) -> Option<usize> {
        let first = self.header.rows.clone().next()?;
        Some(self.sheet.row(first).line)
    }

    pub fn heading(&self, column: usize) -> &str {
        self.header.headings.get(column).map_or("", String::as_str)
    }

    pub fn columns_where(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.width).filter(|&column| test(column)).collect()
    }

    pub fn skip(&mut self, row: Row<'_>, why: Skip) {
        self.skips[row.index] = Some(why);
    }

    pub fn skip_all(&mut self, rows: Vec<Row<'_>>, why: Skip) {
        rows.into_iter().for_each(|row| self.skip(row, why));
    }

    pub fn titles(&self) -> impl Iterator<Item = Row<'a>> {
        let above_header = self.sheet.rows().take(self.header.rows.start);
        above_header
            .filter(|row| matches!(self.skips[row.index], Some(Skip::Title | Skip::PlainTitle)))
    }

    pub fn data(&self) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone {
        self.data_from(0)
    }

    pub fn data_from(&self, first: usize) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone {
        (first..self.skips.len())
            .filter(|&index| self.skips[index].is_none())
            .map(|index| self.sheet.row(index))
    }

    /// Hands each row of data to `read`, which returns its number of items.
    pub fn read(
        &self,
        account: &mut Account,
        mut read: impl FnMut(Row<'a>, &mut Account) -> Result<u64, Error>,
    ) -> Result<(), Error> {
        for (row, skip) in self.sheet.rows().zip(&self.skips) {
            match *skip {
                Some(Skip::Header) if row.line == 0 => {}
                Some(why) => account.skip(row.line, &row.text(), why),
                None => {
                    let copies = self
                        .require_no_extra_cell(row)
                        .and_then(|()| read(row, account))
                        .map_err(|error| self.sheet.locate(row.line, error))?;
                    account.add_items(row.line, copies, || row.text());
                }
            }
        }
        Ok(())
    }

    /// Enters every row in the account of a file that was refused, perhaps at this line.
    pub fn enter_unread(&self, account: &mut Account, faulty_line: Option<usize>) {
        account.entries.clear();
        account.is_cut_short = false;
        for (row, skip) in self
            .sheet
            .rows()
            .zip(&self.skips)
            .filter(|(row, _)| row.line > 0)
        {
            match *skip {
                Some(why) => account.skip(row.line, &row.text(), why),
                None => account.add_unread(row.line, Some(row.line) == faulty_line, || row.text()),
            }
        }
    }

    fn require_no_extra_cell(&self, row: Row<'_>) -> Result<(), Error> {
        let is_remark = |cell: &str| cell.starts_with('#');
        let extra = row.cell(self.headed_width);
        if extra.is_empty() || self.sheet.counts_rows || is_remark(extra) {
            return Ok(());
        }
        Err(malformed(format!(
            "has {} cells where the first row has {}; give each column a heading, and put \
                 quotes around a cell that holds the delimiter",
            row.width, self.headed_width
        )))
    }

    /// Names some columns by their headings, or else their places from 1.
    pub fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let label = |column: usize| match self.heading(column) {
            "" => (column + 1).to_string(),
            heading => quoted(heading),
        };
        let mut columns = columns.into_iter();
        let named: Vec<String> = columns
            .by_ref()
            .take(MAX_COLUMNS_NAMED)
            .map(label)
            .collect();
        match columns.count() {
            0 => named.join(", "),
            more => format!("{} and {more} more", named.join(", ")),
        }
    }

    /// An error about the columns.
    pub fn error(&self, kind: ErrorKind, cause: impl Into<Message>) -> Error {
        let first_line = || self.data().next().map_or(1, |row| row.line);
        let line = self.header_line().unwrap_or_else(first_line);
        self.sheet.locate(line, Error::new(kind, cause))
    }
}

/// The reason to skip a row, if it is a comment. `# web` is a comment. `#7` is a name, and so is
/// `#web` in a row with a number.
fn comment(row: Row<'_>, can_shift: bool) -> Option<Skip> {
    if !row.is_comment() {
        return None;
    }
    let after_mark = row.cell(0).trim_start_matches(['#', '/']);
    let is_apart = after_mark.starts_with(' ') || after_mark.is_empty() && can_shift;
    let starts_with_digit = after_mark.starts_with(|first: char| first.is_ascii_digit());
    match (is_apart, row.has_number() || starts_with_digit) {
        (false, true) => None,
        (true, true) => Some(Skip::CommentedOut),
        (_, false) => Some(Skip::Comment),
    }
}
