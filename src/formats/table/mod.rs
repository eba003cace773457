//! Cells to items: one row for each item, or for each size with a count. Every format of table ends
//! here.
//!
//! The steps are the header, the columns' roles, the rows that are no items, the unit, and then the
//! items. A row that no step has skipped is an item or an error.

mod bin_column;
mod labels;
mod layout;
mod named;
mod nesting;
mod profile;
mod programs;
mod roles;
mod settings;
mod sizes;
mod totals;

pub use named::NamedTable;

use greenpack_core::{Error, ErrorKind, Warning, WarningKind, message};

use super::account::{Account, Skip};
use super::cells::{Row, Sheet, delimited};
use super::collector::Collector;
use super::decode::quoted;
use super::quantities::counts::{count_refusal, parse_count};
use super::quantities::is_quantity;
use super::quantities::numerals::{DecimalMark, Numeral};
use super::{Format, ItemList, ReadOptions, headings, keywords};
use crate::refusals::{ambiguous, malformed};
use bin_column::NamedBins;
use layout::Layout;
use roles::Roles;
use sizes::{Sizes, Value};

pub fn is_heading(cell: &str, options: &ReadOptions) -> bool {
    let is_wanted = |wanted: &String| {
        headings::is_named(cell, wanted)
            || !headings::holds_a_delimiter(cell) && headings::key(cell) == wanted.to_lowercase()
    };
    options.column.as_ref().is_some_and(is_wanted) || headings::names_a_size(cell)
}

pub fn read_text(text: &str, options: &ReadOptions, seen: &mut Account) -> Result<ItemList, Error> {
    let sheet = match (&options.delimiter, options.format) {
        (Some(delimiter), _) => delimited::read_between(text, delimiter),
        (None, Some(Format::Tsv)) => delimited::read_with(text, b'\t'),
        (None, _) => delimited::read(text, |cell| is_heading(cell, options)),
    };
    read(&sheet?, options, seen)
}

/// Reads a sheet's items. If it is refused, `seen` has what was understood until then.
pub fn read(sheet: &Sheet, options: &ReadOptions, seen: &mut Account) -> Result<ItemList, Error> {
    let mut layout = Layout::of(sheet, options, |cell| is_heading(cell, options));
    *seen = Account::new(sheet.counts_rows);
    read_items(&mut layout, options, seen).map_err(|error| {
        layout.enter_unread(seen, error.line());
        with_advice_on_comments(error, &layout)
    })
}

/// Names the option for comments, if the table's first row or the one at fault starts as one does.
fn with_advice_on_comments(error: Error, layout: &Layout<'_>) -> Error {
    const MARKS: [&str; 7] = [";", "%", "!", "--", "*", "'", "REM "];
    let sheet = layout.sheet;
    let at_fault = layout.data().find(|row| Some(row.line) == error.line());
    let mark_of = |row: Row<'_>| MARKS.into_iter().find(|it| row.cell(0).starts_with(it));
    match at_fault
        .into_iter()
        .chain(sheet.rows().next())
        .find_map(mark_of)
    {
        Some(mark) if !sheet.has_stated_header => {
            let option = keywords::COMMENT.set_to(mark.trim());
            error.with_advice(message!("if that starts a comment, give ", option))
        }
        _ => error,
    }
}

fn read_items(
    layout: &mut Layout<'_>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<ItemList, Error> {
    let sheet = layout.sheet;
    let mut notes = sheet.notes.clone();
    for (line, title) in &sheet.titles {
        account.skip(*line, title, Skip::Title);
    }
    layout.require_header(options)?;
    if layout.data().next().is_none() {
        if layout.titles().any(Row::has_digit) {
            let cause =
                "found numbers, but no row of items below this header; write each item as a row";
            return Err(layout.error(ErrorKind::Missing, cause));
        }
        if !layout.has_header() {
            layout.read(account, |_, _| Ok(0))?;
            let collector = Collector::new(options.capacity.clone(), DecimalMark::Point, options)?;
            return collector.finish(account.clone());
        }
        // An empty array of JSON has a header only in its sheet.
        if !sheet.has_stated_header || sheet.counts_rows {
            let text = "has a header, but no rows of items";
            notes.push(Warning::new(WarningKind::Assumed, text));
        }
    }
    layout.keep_where(&options.conditions, settings::is_setting)?;

    let roles = &Roles::of(layout, options, account, &mut notes)?;
    let unused_keys = sheet
        .unused_keys
        .iter()
        .map(|key| (quoted(key), "text, not used"));
    account.columns.extend(unused_keys);
    require_no_item_among_titles(layout, roles)?;
    skip_commented_sizes(layout, roles);
    let stated = settings::take(layout, roles, options)?;
    let options = &stated.with_capacity(sheet, options, &mut notes)?;
    if !options.all_rows {
        programs::skip_job_steps(layout)?;
        programs::require_single_nodes(layout, roles.size)?;
    }

    let mut sizes = Sizes::survey(layout, roles, options, &mut notes)?;
    let extent = totals::skip(layout, roles, &sizes, options, account)?;
    if !options.all_rows {
        nesting::require_none(layout, roles, &sizes)?;
    }
    sizes
        .conversion
        .settle_bare_capacity(extent, options, &mut notes)?;

    let in_percent = layout.heading(roles.size).contains('%');
    let mut collector = Collector::converting(&sizes.conversion, sizes.mark, in_percent, options)?;
    let mut bins = NamedBins::default();
    layout.read(account, |row, account| {
        let copies = read_row(row, layout, roles, &sizes, collector.at(row.line), account)?;
        if let Some(column) = roles.bin {
            bins.add(row.shown(column), copies)?;
        }
        Ok(copies)
    })?;

    let describe = |column: usize| layout.describe([column]);
    let has_heading = layout
        .header_line()
        .is_some_and(|line| line > 0 || sheet.counts_rows);
    let mut list = collector.finish(account.clone())?;
    notes.extend(bins.doubt());
    list.notes.splice(0..0, notes);
    list.name.clone_from(&sheet.instance);
    list.stated_kerf = stated.kerf;
    list.assignment = roles.bin.map(|_| bins.into_assignment());
    if layout.width > 1 || has_heading {
        list.size_column = Some(describe(roles.size));
        list.count_column = roles.count.map(describe);
    }
    Ok(list)
}

#[inline(always)]
fn without_comment(cell: &str) -> &str {
    if cell.bytes().any(|byte| byte == b'#') {
        cell.split(" #").next().unwrap_or_default().trim_end()
    } else {
        cell
    }
}

/// Refuses a row above the header that has all that an item has, and so may be no title.
fn require_no_item_among_titles(layout: &Layout<'_>, roles: &Roles) -> Result<(), Error> {
    for title in layout.titles() {
        let is_label = |cell: &str| {
            cell.ends_with([':', '=']) || headings::is_aside(cell) || headings::names_a_kerf(cell)
        };
        let mut needed = [roles.size].into_iter().chain(roles.count);
        if needed.all(|column| is_quantity(title.cell(column))) && !title.cells().any(is_label) {
            let header = keywords::HEADER.set_to(layout.header_line().unwrap_or_default());
            let cause = message!(
                quoted(&title.text()),
                " is above the header, but could be an item; move it, or give ",
                header,
                " to skip it"
            );
            return Err(title.question(cause));
        }
    }
    Ok(())
}

/// Skips the rows whose size is commented out. `#7` could be a name, but not where the sizes are.
fn skip_commented_sizes(layout: &mut Layout<'_>, roles: &Roles) {
    if roles.size == 0 {
        let commented = layout.data().filter(|row| row.is_comment()).collect();
        layout.skip_all(commented, Skip::CommentedOut);
    }
}

/// Collects a row's items, and returns their number.
fn read_row(
    row: Row<'_>,
    layout: &Layout<'_>,
    roles: &Roles,
    sizes: &Sizes<'_>,
    collector: &mut Collector,
    account: &mut Account,
) -> Result<u64, Error> {
    let sheet = layout.sheet;
    let first = || quoted(row.cell(0));
    if row.is_comment() {
        account.remark(row.line, || {
            format!(
                "{} was read as a name; a comment has a space after the mark",
                first()
            )
        });
    }
    if sheet.lines_of_long_cells.contains(&row.line) {
        account.remark(row.line, || {
            format!(
                "{} starts a row whose quoted cell runs over several lines",
                first()
            )
        });
    }
    let first_needed = roles.size.min(roles.count.unwrap_or(usize::MAX));
    let may_be_misread = roles.last_numeric > first_needed || roles.bin.is_some();
    if sheet.can_shift && row.width < layout.width && may_be_misread {
        return Err(ambiguous(format!(
            "has {} cells where the first row has {}; between spaces there is no telling \
                 which is blank, so put `-` in its place",
            row.width, layout.width
        )));
    }

    let name = roles.name.map_or("", |column| row.shown(column));
    let lacks = |what: &str| {
        let owner = match name {
            "" if sheet.has_stated_header && !sheet.counts_rows => {
                format!(" of item {} of {}", row.index, sheet.len() - 1)
            }
            "" => String::new(),
            _ => format!(" of {}", quoted(name)),
        };
        let cause = format!("the {what}{owner} is missing; fill it in, or delete the row");
        malformed(cause)
    };
    let size = &*sizes.text(row)?;
    if size.is_empty() && row.top_of_merged(roles.size).is_some() {
        let cause = "the size is merged with the cell above, so the rows may be one item or several; \
                     give each item one row, with a size of its own";
        return Err(ambiguous(cause));
    }
    if size.is_empty() {
        return Err(lacks("size"));
    }
    let value = sizes.value(size)?;
    let copies = match roles.count.map(|column| without_comment(row.shown(column))) {
        None => 1,
        Some("") => return Err(lacks("count")),
        Some(count) => copies(count, sizes.count_mark, row.line, account)?,
    };
    match value {
        Value::AsWritten(numeral) => collector.push(numeral, copies, name)?,
        Value::Converted(value) => collector.push_value(&value, size, copies, name)?,
    }
    Ok(copies)
}

fn copies(
    text: &str,
    mark: Option<DecimalMark>,
    line: usize,
    account: &mut Account,
) -> Result<u64, Error> {
    let count = parse_count(text).ok_or_else(|| count_refusal(text))?;
    if count < 1000 || !text.contains(['.', ',']) {
        return Ok(count);
    }
    // `2.000` is two or two thousand.
    if let Some(Ok(numeral)) = mark.map(|mark| Numeral::parse(text, mark)) {
        return numeral.whole().ok_or_else(|| count_refusal(text));
    }
    account.remark(line, || {
        format!("the count {} was read as {count}", quoted(text))
    });
    Ok(count)
}
