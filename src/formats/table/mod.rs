//! Cells to items: one row for each item, or for each size with a count. Every format of table ends
//! here.

pub mod headings;
mod layout;
mod roles;
mod rows;
mod totals;

use std::borrow::Cow;

use super::cells::{Row, Sheet, delimited};
use super::collector::Collector;
use super::decode::quoted;
use super::quantities::numerals::{DecimalMark, MarkSurvey, Numeral, is_missing_value};
use super::quantities::{Conversion, Quantity, UnitSurvey, is_quantity, typed};
use super::{Format, ItemList, ReadOptions};
use crate::model::{Error, Number};
use layout::Layout;
use roles::{Columns, Roles};
use rows::Reader;

const MAX_ROW_NOTES: usize = 10;

fn is_heading(cell: &str, options: &ReadOptions) -> bool {
    let is_wanted = |wanted: &String| {
        headings::is_named(cell, wanted)
            || !cell.contains([',', ';', '\t', '|']) && headings::key(cell) == wanted.to_lowercase()
    };
    options.column.as_ref().is_some_and(is_wanted) || headings::names_a_size(cell)
}

pub fn read_text(text: &str, options: &ReadOptions) -> Result<ItemList, Error> {
    let sheet = match options.format {
        Some(Format::Tsv) => delimited::read_with(text, b'\t'),
        _ => delimited::read(text, |cell| is_heading(cell, options)),
    };
    read(&sheet?, options)
}

pub fn read(sheet: &Sheet, options: &ReadOptions) -> Result<ItemList, Error> {
    let mut notes = sheet.notes.clone();
    let options = &with_stated_capacity(sheet, options, &mut notes)?;
    let layout = &Layout::of(sheet, |cell| is_heading(cell, options));
    if layout.header.is_none() && layout.data().next().is_none() {
        return Collector::new(options.capacity.clone(), DecimalMark::Point)?.finish();
    }
    let roles = Columns::of(layout).roles(options, &mut notes)?;
    let table = Table { layout, roles };
    table.pass_titles(&mut notes)?;

    let (conversion, mark, count_mark) = table.survey(options, &mut notes)?;
    let mut collector = Collector::converting(&conversion, mark)?;
    collector.in_percent = layout.heading(table.roles.size).contains('%');
    let mut reader = Reader::new(&table, conversion, count_mark, collector);
    let last = layout
        .body()
        .rfind(|&row| table.is_item(row))
        .map(|row| row.index);
    for row in layout.body() {
        reader
            .read(row, Some(row.index) == last)
            .map_err(|error| sheet.locate(row.line, error))?;
    }

    let Reader {
        mut collector,
        notes: row_notes,
        ..
    } = reader;
    let more = row_notes.len().saturating_sub(MAX_ROW_NOTES);
    notes.extend(row_notes.into_iter().take(MAX_ROW_NOTES));
    notes.extend((more > 0).then(|| format!("and {more} more such lines")));
    collector.notes.splice(0..0, notes);
    let describe = |column: usize| layout.describe([column]);
    let size = (layout.width > 1
        || layout
            .header
            .is_some_and(|header| header.line > 0 || sheet.counts_rows))
    .then(|| describe(table.roles.size));
    Ok(collector
        .finish()?
        .with_columns(size, table.roles.count.map(describe)))
}

fn with_stated_capacity<'a>(
    sheet: &Sheet,
    options: &'a ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Cow<'a, ReadOptions>, Error> {
    let Some((text, line)) = &sheet.capacity else {
        return Ok(Cow::Borrowed(options));
    };
    let plain = Numeral::parse(text, options.decimal.unwrap_or(DecimalMark::Point))
        .map(|it| (it.value(&Number::from(1)), None));
    let (capacity, unit) =
        plain.or_else(|error| typed(text, None).map_err(|_| sheet.locate(*line, error)))?;
    if options.capacity.is_some() {
        notes.extend(options.replaced_capacity(&capacity, unit));
        return Ok(Cow::Borrowed(options));
    }
    Ok(Cow::Owned(ReadOptions {
        capacity: Some(capacity),
        capacity_unit: unit.map(String::from),
        ..options.clone()
    }))
}

fn without_comment(cell: &str) -> &str {
    if cell.contains('#') {
        cell.split(" #").next().unwrap_or_default().trim_end()
    } else {
        cell
    }
}

struct Table<'a> {
    layout: &'a Layout<'a>,
    roles: Roles,
}

impl<'a> Table<'a> {
    /// With its unit, if another column holds that.
    fn size(&self, row: Row<'a>) -> Cow<'a, str> {
        let size = without_comment(row.cell(self.roles.size));
        match self.roles.unit.map(|column| row.cell(column)) {
            Some(unit) if !unit.is_empty() && size.ends_with(|last: char| last.is_numeric()) => {
                format!("{size} {unit}").into()
            }
            _ => size.into(),
        }
    }

    /// "#7" is a name, and "# web" is a row that was commented out.
    fn is_item(&self, row: Row<'_>) -> bool {
        let is_name = || {
            !row.cell(0).trim_start_matches(['#', '/']).starts_with(' ')
                && is_quantity(row.cell(self.roles.size))
        };
        !row.is_comment() || is_name() || is_missing_value(row.cell(0))
    }

    /// A row above the header is a title, unless it has all that an item has.
    fn pass_titles(&self, notes: &mut Vec<String>) -> Result<(), Error> {
        let sheet = self.layout.sheet;
        for title in self.layout.titles() {
            let text = quoted(title.cells().collect::<Vec<_>>().join(" ").trim());
            let is_fact = title
                .cells()
                .any(|cell| cell.ends_with([':', '=']) || headings::is_aside(cell));
            let is_full = [Some(self.roles.size), self.roles.count]
                .into_iter()
                .flatten()
                .all(|it| is_quantity(title.cell(it)));
            if is_full && !is_fact {
                let cause = format!(
                    "{text} is above the header, but could be an item; move it, or start it \
                     with `# `"
                );
                return Err(sheet.locate(title.line, Error::new(cause)));
            }
            notes.push(format!(
                "{}: {text} was skipped as a title",
                sheet.place(title.line)
            ));
        }
        Ok(())
    }

    /// Settles the unit and the decimal mark for the whole column. The mark holds for the counts
    /// too, if more than habit speaks for it.
    fn survey(
        &self,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<(Conversion, DecimalMark, Option<DecimalMark>), Error> {
        let mut units = UnitSurvey::default();
        let mut marks = MarkSurvey::default();
        for row in self.layout.body().filter(|&row| self.is_item(row)) {
            let size = self.size(row);
            if let Some(quantity) = Quantity::parse(&size) {
                units.see(&size, &quantity, row.line);
                for term in quantity.terms.iter() {
                    marks.see(term.0, || row.line);
                }
            }
        }
        let conversion = units.decide(
            &headings::meaning(self.layout.heading(self.roles.size)),
            options,
            notes,
        )?;
        let usual = self.layout.sheet.usual_mark;
        let mark = options.decimal.map_or_else(
            || marks.decide(usual, &conversion.largest_number(), notes),
            Ok,
        )?;
        let is_sure = options.decimal.or(usual).is_some() || marks.has_seen_a_mark();
        Ok((conversion, mark, is_sure.then_some(mark)))
    }
}
