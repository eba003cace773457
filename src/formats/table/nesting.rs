//! Rows that hold other rows, as a folder does in du's listing. Packing both would count twice, and
//! only the user knows which level is wanted.

use greenpack_core::{Error, message};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::roles::Roles;
use super::sizes::Sizes;
use crate::cells::Row;
use crate::decode::quoted;
use crate::headings;
use crate::keywords;

const PATH_SEPARATORS: &[char] = &['/', '\\'];
/// What parts the levels of an outline such as `1`, `1.1`, `1.2`.
const OUTLINE_SEPARATORS: &[char] = &['.'];
const MAX_NAMED: usize = 3;

pub fn require_none(layout: &Layout<'_>, roles: &Roles, sizes: &Sizes<'_>) -> Result<(), Error> {
    let is_in_sheet = |separators: &[char]| separators.iter().any(|&it| layout.sheet.holds(it));
    let [has_outlines, has_paths] = [OUTLINE_SEPARATORS, PATH_SEPARATORS].map(is_in_sheet);
    for column in (0..layout.width).filter(|&column| column != roles.size) {
        let key = headings::key(layout.heading(column));
        let separators =
            if has_outlines && headings::is_in("wbs outline outlinenumber itemno pos", &key) {
                OUTLINE_SEPARATORS
            } else if has_paths && roles.labels.binary_search(&column).is_ok() {
                PATH_SEPARATORS
            } else {
                continue;
            };
        let parents = parents(layout, column, separators, sizes);
        let Some(first) = parents.first() else {
            continue;
        };
        let names: Vec<String> = parents
            .iter()
            .take(MAX_NAMED)
            .map(|row| quoted(row.cell(column)))
            .collect();
        let cause = message!(
            "other rows lie within ",
            names.join(", "),
            ", and would count twice; list one level only, as `du -s *` does, or give ",
            keywords::ALL_ROWS.set_to(true),
            " to pack every row"
        );
        return Err(first.question(cause));
    }
    Ok(())
}

/// The rows whose path starts another's, and that are large enough to hold it. In a listing of
/// files a folder is smaller than its content.
fn parents<'a>(
    layout: &Layout<'a>,
    column: usize,
    separators: &[char],
    sizes: &Sizes<'_>,
) -> Vec<Row<'a>> {
    let path = |row: Row<'a>| row.cell(column).trim_end_matches(separators);
    let mut largest_within: FxHashMap<&str, f64> = FxHashMap::default();
    for row in layout.data().filter(|&row| path(row).contains(separators)) {
        let size = sizes.approximate(row).unwrap_or(0.0);
        for (end, _) in path(row).match_indices(separators) {
            let largest = largest_within.entry(&path(row)[..end]).or_default();
            *largest = largest.max(size);
        }
    }
    if largest_within.is_empty() {
        return Vec::new();
    }
    let holds_others = |row: &Row<'a>| {
        let within = largest_within.get(path(*row));
        !row.cell(column).is_empty()
            && within.is_some_and(|&largest| sizes.approximate(*row) >= Some(largest))
    };
    layout.data().filter(holds_others).collect()
}
