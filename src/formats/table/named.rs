//! A table whose columns are known by their headings: bin types, published results, or a packing.

use greenpack_core::{Error, ErrorKind, Message, Warning, WarningKind};

use super::labels::{Label, Statistic};
use super::layout::Layout;
use super::profile;
use super::roles::rule;
use crate::ReadOptions;
use crate::account::{Account, Skip};
use crate::cells::{Row, Sheet};
use crate::decode::quoted;
use crate::headings;
use crate::quantities::marks::MarkSurvey;
use crate::refusals::malformed;

pub struct NamedTable<'a, Column> {
    layout: Layout<'a>,
    /// What each column of the file is, if it is a known one.
    columns: Vec<Option<Column>>,
}

impl<'a, Column: Copy + PartialEq> NamedTable<'a, Column> {
    /// Finds the known columns of a sheet. `headed` gives the column that a heading's key stands
    /// for.
    pub fn new(sheet: &'a Sheet, headed: impl Fn(&str) -> Option<Column>) -> Result<Self, Error> {
        let layout = Layout::of(sheet, &ReadOptions::default(), |cell| {
            headed(cell).is_some()
        });
        let mut columns = Vec::new();
        for place in 0..layout.width {
            let column = headed(layout.heading(place));
            if column.is_some()
                && let Some(earlier) = columns.iter().position(|it| *it == column)
            {
                let [earlier, heading] = [earlier, place].map(|it| quoted(layout.heading(it)));
                return Err(layout.error(
                    ErrorKind::Ambiguous,
                    format!("the column {heading} is there twice, also as {earlier}; delete one"),
                ));
            }
            columns.push(column);
        }
        Ok(Self { layout, columns })
    }

    /// Takes for `column` the unknown one that would be the size in a table of items, if any would.
    pub fn find_by_rule(&mut self, column: Column) {
        let mut unknown = profile::columns(&self.layout, &profile::of_columns(&self.layout));
        unknown.retain(|it| {
            self.columns[it.place].is_none() && !headings::holds_a_delimiter(it.heading)
        });
        if let Some(found) = rule::size(&unknown, None)
            .ok()
            .filter(|_| self.layout.has_header())
        {
            self.columns[found.place] = Some(column);
        }
    }

    /// Skips the rows that are labelled as totals, and those whose formula in `column` is one.
    pub fn skip_totals(&mut self, column: Column) {
        let sheet = self.layout.sheet;
        let last = self.rows().last().map(|row| row.index);
        let is_total = |row: &Row<'_>| {
            let mut labels = row
                .cells()
                .filter_map(Label::of)
                .filter(|it| it.group.is_empty());
            let closes = |statistic| statistic == Statistic::Sum && Some(row.index) == last;
            labels.any(|it| it.statistic == Statistic::Total || closes(it.statistic))
                || self
                    .place(column)
                    .is_some_and(|place| sheet.summarises(*row, place))
        };
        self.layout
            .skip_all(self.rows().filter(is_total).collect(), Skip::Total);
    }

    fn place(&self, column: Column) -> Option<usize> {
        self.columns.iter().position(|it| *it == Some(column))
    }

    pub fn has(&self, column: Column) -> bool {
        self.place(column).is_some()
    }

    pub fn heading(&self, column: Column) -> &str {
        self.place(column)
            .map_or("", |place| self.layout.heading(place))
    }

    /// The unit that the column's type or heading gives.
    pub fn unit(&self, column: Column) -> Option<String> {
        let of_type = self.layout.sheet.unit_of(self.place(column)?);
        of_type
            .map(String::from)
            .or(headings::context(self.heading(column)).unit)
    }

    /// A row's cell in a column, which is empty if the table has no such column.
    pub fn cell(&self, row: Row<'a>, column: Column) -> &'a str {
        self.place(column).map_or("", |place| row.shown(place))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        self.layout.data()
    }

    /// The place and the heading of each column that is no known one, and holds something.
    pub fn unknown_columns(&self) -> Vec<(usize, &str)> {
        let is_filled = |place: usize| self.rows().any(|row| !row.cell(place).is_empty());
        let is_index = |place: usize| {
            headings::names_an_index(self.layout.heading(place))
                && headings::counts_up(self.rows().map(|row| row.cell(place)))
        };
        let unknown = self
            .layout
            .columns_where(|it| self.columns[it].is_none() && is_filled(it) && !is_index(it));
        unknown
            .into_iter()
            .map(|place| (place, self.layout.heading(place)))
            .collect()
    }

    /// What these columns show about the decimal mark.
    pub fn marks(&self, numeric: impl IntoIterator<Item = Column>) -> MarkSurvey {
        let mut marks = MarkSurvey::default();
        for column in numeric {
            for row in self.rows() {
                let cell = self.cell(row, column);
                let numeral = cell.trim_matches(|it: char| !it.is_ascii_digit() && it != '%');
                marks.see(numeral, row.place());
            }
        }
        marks
    }

    /// An error about the columns.
    pub fn error(&self, kind: ErrorKind, cause: impl Into<Message>) -> Error {
        self.layout.error(kind, cause)
    }

    /// Hands each row of data to `read`. Returns the notes on what it was not handed.
    pub fn read(
        &self,
        mut read: impl FnMut(Row<'a>) -> Result<(), Error>,
    ) -> Result<Vec<Warning>, Error> {
        let layout = &self.layout;
        let mut account = Account::new(layout.sheet.counts_rows);
        layout.read(&mut account, |row, _| {
            // Without delimiters, a line's last cells may be its first ones.
            if layout.sheet.can_shift && row.width < layout.width {
                return Err(malformed(format!(
                    "has {} cells where the header has {}; put `-` in a blank cell's place",
                    row.width, layout.width
                )));
            }
            read(row).map(|()| 1)
        })?;

        let mut notes = layout.sheet.notes.clone();
        let unknown = self.unknown_columns();
        if !unknown.is_empty() {
            let columns = layout.describe(unknown.into_iter().map(|(place, _)| place));
            let text = format!("these columns are not read: {columns}");
            notes.push(Warning::new(WarningKind::Skipped, text));
        }
        notes.extend(account.notes());
        Ok(notes)
    }
}
