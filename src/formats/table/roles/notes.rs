//! The notes on columns that could change the answer. A dry run shows all the others.

use greenpack_core::{Warning, WarningKind, message};

use super::Roles;
use super::rule::{Column, those};
use crate::decode::quoted;
use crate::table::layout::Layout;
use crate::table::profile::SAMPLE_ROWS;
use crate::{ReadOptions, headings, keywords};

/// Numbers that go up by one from less than this may be counts.
const LEAST_SERIAL: u64 = 10;

/// `unused` has the columns with no role, and that of the names if no option chose it.
pub fn on_columns(
    layout: &Layout<'_>,
    roles: &Roles,
    unused: &[Column<'_>],
    options: &ReadOptions,
) -> Vec<Warning> {
    let mut notes = Vec::from_iter(on_numbers(layout, roles, unused, options));
    if let Some(count) = roles.count.filter(|_| options.count_column.is_none()) {
        let heading = layout.heading(count);
        let without_total = heading.to_lowercase().replace("total", "");
        if headings::mentions_a_count(heading)
            && !headings::names_a_count(heading)
            && !headings::names_a_count(&without_total)
        {
            let none = keywords::COUNT_COLUMN.set_to("none");
            let text = message!(
                quoted(heading),
                " was read as the count; ",
                none,
                " makes each row one item"
            );
            notes.push(Warning::new(WarningKind::Assumed, text));
        }
    }
    let kinds = unused
        .iter()
        .filter(|it| headings::names_a_kind(it.heading));
    notes.extend(kinds.filter_map(|it| on_kinds(layout, it)));
    notes
}

/// One note on all unused columns that could well be the size or the count.
fn on_numbers(
    layout: &Layout<'_>,
    roles: &Roles,
    unused: &[Column<'_>],
    options: &ReadOptions,
) -> Option<Warning> {
    let capacity_unit = options.capacity_unit.as_deref();
    let could_be_size = |it: &Column<'_>| {
        let has_other_unit = it.unit.is_some() && capacity_unit.is_some();
        let suits = it.converts_to(capacity_unit) || it.mentions_a_size() && !has_other_unit;
        // A size with only a word of its heading to show for it has every other number as a rival.
        let is_guessed =
            !headings::names_a_size(layout.heading(roles.size)) && capacity_unit.is_none();
        options.column.is_none() && it.may_be_size() && (suits || is_guessed)
    };
    let could_be_count = |it: &Column<'_>| {
        let cells = || {
            layout
                .data()
                .take(SAMPLE_ROWS)
                .map(|row| row.cell(it.place))
        };
        let has_copies = || cells().any(|cell| !["", "0", "1"].contains(&cell));
        let is_open = roles.count.is_none() && options.count_column.is_none();
        let is_unknown = it.has_plain_numbers() && !headings::names_an_amount(it.heading);
        is_open && is_unknown && it.is_whole && has_copies() && !are_serial(cells())
    };

    let doubtful = those(unused, |it| could_be_size(it) || could_be_count(it));
    doubtful.first()?;
    let columns = layout.describe(doubtful.iter().map(|it| it.place));
    let mut text = message!("the numbers in column {columns} were not used");
    if doubtful.iter().any(|it| could_be_count(it)) {
        text = message!(
            text,
            "; each row is one item, so for counts give ",
            keywords::COUNT_COLUMN
        );
    }
    if doubtful.iter().any(|it| could_be_size(it)) {
        let size = layout.describe([roles.size]);
        text = message!(
            text,
            "; {size} was read as the size, and ",
            keywords::COLUMN,
            " chooses another"
        );
    }
    Some(Warning::new(WarningKind::Skipped, text))
}

/// Whether there are several numbers that go up by one, as 101, 102 and 103 do.
fn are_serial<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers = Vec::from_iter(cells.map(|cell| cell.parse::<u32>().ok().map(u64::from)));
    let follows = |pair: &[Option<u64>]| pair[0].is_some_and(|it| Some(it + 1) == pair[1]);
    numbers.len() > 2 && numbers[0] >= Some(LEAST_SERIAL) && numbers.windows(2).all(follows)
}

/// A note, if a column such as `Material` has several values.
fn on_kinds(layout: &Layout<'_>, column: &Column<'_>) -> Option<Warning> {
    let mut kinds = layout
        .data()
        .map(|row| row.cell(column.place))
        .filter(|it| !it.is_empty());
    let first = kinds.next()?;
    let other = quoted(kinds.find(|kind| !kind.eq_ignore_ascii_case(first))?);
    let text = message!(
        format!(
            "column {} has {} and {other}",
            quoted(column.heading),
            quoted(first)
        ),
        ", which may share a bin; to keep them apart, pack each on its own, as with ",
        keywords::WHERE.set_to(format_args!("{}={first}", column.heading))
    );
    Some(Warning::new(WarningKind::Assumed, text))
}
