//! Reads a table's rows one by one, once its columns have their roles and their unit.

use super::totals::{Totals, Verdict};
use super::{MAX_ROW_NOTES, Table, without_comment};
use crate::formats::cells::Row;
use crate::formats::collector::Collector;
use crate::formats::decode::quoted;
use crate::formats::quantities::numerals::{DecimalMark, Numeral, parse_count, short_decimal};
use crate::formats::quantities::{Conversion, Quantity, is_quantity};
use crate::model::{Error, Number};

pub struct Reader<'a> {
    table: &'a Table<'a>,
    conversion: Conversion,
    count_mark: Option<DecimalMark>,
    pub collector: Collector,
    totals: Totals,
    pub notes: Vec<String>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        table: &'a Table<'a>,
        conversion: Conversion,
        count_mark: Option<DecimalMark>,
        collector: Collector,
    ) -> Self {
        Self {
            table,
            conversion,
            count_mark,
            collector,
            totals: Totals::default(),
            notes: Vec::new(),
        }
    }

    fn note(&mut self, row: Row<'_>, what: std::fmt::Arguments<'_>) {
        let is_shown = self.notes.len() < MAX_ROW_NOTES;
        self.notes.push(if is_shown {
            format!("{}: {what}", self.table.layout.sheet.place(row.line))
        } else {
            String::new()
        });
    }

    pub fn read(&mut self, row: Row<'a>, is_last: bool) -> Result<(), Error> {
        let Table { layout, roles } = self.table;
        let is_item = self.table.is_item(row);
        let first = || quoted(row.cell(0));
        if layout.sheet.delimiter.is_some_and(|it| {
            row.cells()
                .any(|cell| cell.contains('\n') && cell.contains(it))
        }) {
            self.note(
                row,
                format_args!(
                    "{} starts a row whose quoted cell runs over several lines",
                    first()
                ),
            );
        }
        if row.is_comment() && is_quantity(row.cell(roles.size)) {
            let verdict = if is_item {
                "read as a name; a comment has a space after the mark"
            } else {
                "skipped as a comment"
            };
            self.note(row, format_args!("{} was {verdict}", first()));
        }
        if !is_item {
            return Ok(());
        }

        let name = roles.name.map_or("", |column| row.cell(column));
        let size = &*self.table.size(row);
        let missing = |what: &str| match name {
            "" if layout.sheet.has_stated_header && !layout.sheet.counts_rows => {
                Error::new(format!(
                    "the {what} is missing in item {} of {}",
                    row.index,
                    layout.sheet.len() - 1
                ))
            }
            "" => Error::new(format!("the {what} is missing")),
            _ => Error::new(format!("the {what} of {} is missing", quoted(name))),
        };
        let value = (!size.is_empty()).then(|| self.value(size)).transpose();
        let verdict = match &value {
            Ok(value) => {
                self.totals
                    .judge(row, name, value.as_ref().map(Value::approximate), is_last)
            }
            Err(_) => Verdict::Item,
        };
        match verdict {
            Verdict::Total => {
                self.note(
                    row,
                    format_args!("the row was skipped as the total of the rows above"),
                );
                return Ok(());
            }
            Verdict::DoubtfulItem(reason) => self.note(
                row,
                format_args!("the last row was read as an item, {reason}"),
            ),
            Verdict::Item => {}
        }

        self.require_all_cells(row)?;
        let value = value?.ok_or_else(|| missing("size"))?;
        let copies = match roles.count.map(|column| without_comment(row.cell(column))) {
            None => 1,
            Some("") => return Err(missing("count")),
            Some(count) => self.count(row, count)?,
        };
        self.totals.add(name, value.approximate(), copies);
        let pushed = match value {
            Value::AsWritten(numeral, _) => self.collector.push(numeral, copies, name),
            Value::Converted(value) => self.collector.push_value(&value, size, copies, name),
        };
        pushed.map_err(|error| match verdict {
            Verdict::DoubtfulItem(_) => {
                Error::new(format!("{error}; if the row is a total, delete it"))
            }
            _ => error,
        })
    }

    fn require_all_cells(&self, row: Row<'_>) -> Result<(), Error> {
        let Table { layout, roles } = self.table;
        let cause = if row.width > layout.width && !row.cell(layout.width).starts_with('#') {
            "put quotes around a cell that holds the delimiter"
        } else if layout.sheet.can_shift
            && row.width < layout.width
            && roles.last_numeric > roles.size.min(roles.count.unwrap_or(usize::MAX))
        {
            "between spaces there is no telling which is blank, so put `-` in its place"
        } else {
            return Ok(());
        };
        Err(Error::new(format!(
            "has {} cells where the first row has {}; {cause}",
            row.width, layout.width
        )))
    }

    fn value<'t>(&self, size: &'t str) -> Result<Value<'t>, Error> {
        let mark = self.collector.mark;
        let one = || Number::from(1);
        let is_own_unit = |symbol: &str| self.conversion.is_own_unit(symbol);
        if let Some((digits, places)) = short_decimal(size, mark)
            && is_own_unit("")
        {
            return Ok(Value::AsWritten(
                size,
                digits as f64 / 10f64.powi(places as i32),
            ));
        }
        match Quantity::parse(size)
            .as_ref()
            .map(|quantity| (quantity, &quantity.terms[..]))
        {
            Some((quantity, &[(numeral, symbol)]))
                if numeral.contains(':') || !is_own_unit(symbol) && !numeral.ends_with('%') =>
            {
                quantity
                    .value(mark, |symbol| self.conversion.factor(symbol).cloned())
                    .map(Value::Converted)
            }
            Some((_, &[(numeral, _)])) => Ok(Value::AsWritten(
                numeral,
                Numeral::parse(numeral, mark)?.value(&one()).to_f64(),
            )),
            Some((quantity, _)) => quantity
                .value(mark, |symbol| self.conversion.factor(symbol).cloned())
                .map(Value::Converted),
            None => Numeral::parse(size, mark)
                .map(|numeral| Value::AsWritten(size, numeral.value(&one()).to_f64())),
        }
    }

    fn count(&mut self, row: Row<'_>, text: &str) -> Result<u64, Error> {
        let refusal = || {
            Error::new(format!(
                "the count must be a whole number, but is {}",
                quoted(text)
            ))
        };
        let count = parse_count(text).ok_or_else(refusal)?;
        if count < 1000 || !text.contains(['.', ',']) {
            return Ok(count);
        }
        // `2.000` is two or two thousand.
        match self.count_mark.map(|mark| Numeral::parse(text, mark)) {
            Some(Ok(numeral)) => numeral.whole().ok_or_else(refusal),
            _ => {
                self.note(
                    row,
                    format_args!("the count {} was read as {count}", quoted(text)),
                );
                Ok(count)
            }
        }
    }
}

enum Value<'a> {
    /// A number in the list's own unit, with about its value.
    AsWritten(&'a str, f64),
    Converted(Number),
}

impl Value<'_> {
    fn approximate(&self) -> f64 {
        match self {
            Self::AsWritten(_, value) => *value,
            Self::Converted(value) => value.to_f64(),
        }
    }
}
