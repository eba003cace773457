//! A JSON object that is a whole instance: its items, its settings, and a note on all the rest.

use greenpack_core::{Error, Warning, WarningKind, message};
use serde_json::value::RawValue;

use super::records::{Records, SIZE};
use super::values::{Field, array, object, scalar};
use crate::decode::quoted;
use crate::headings::{self, counts_up, is_in};
use crate::keywords;
use crate::quantities::{is_quantity, units, with_unit};
use crate::refusals::{ambiguous, malformed};

const MAX_KEYS_NAMED: usize = 30;

/// An array with its key.
type KeyedArray<'a> = (String, Vec<&'a RawValue>);

pub fn is_list_key(key: &str) -> bool {
    is_in("items sizes weights", &key.to_lowercase())
}

fn is_scalar(value: &RawValue) -> bool {
    !value.get().starts_with(['[', '{'])
}

/// Whether a field states the capacity. Beside an array of items, keys that could name an item name
/// the capacity.
pub fn states_capacity((key, value): &Field<'_>, is_beside_array: bool) -> bool {
    const BESIDE_ARRAYS: &str = "c cap maxlength maxweight maxload stocklength barlength rollwidth";
    let is_named = headings::names_a_capacity(key)
        || is_beside_array && is_in(BESIDE_ARRAYS, &headings::key_before_unit(key))
        || headings::key_before_unit(key) == "capacity";
    is_named && is_scalar(value)
}

/// Whether an object is an instance: it has a list, with a capacity or with no other numbers. An
/// item has a size of its own.
pub fn is_instance(fields: &[Field<'_>]) -> bool {
    let is_list = |(key, value): &Field<'_>| {
        !is_scalar(value) && (is_list_key(key) || headings::mentions_a_size(key))
    };
    let is_size = |(key, value): &Field<'_>| is_scalar(value) && headings::names_a_size(key);
    let is_only_list = |(key, value): &Field<'_>| match array(value) {
        Some(_) => is_in("items sizes", &key.to_lowercase()),
        None => !is_quantity(&scalar(value)) || headings::names_an_id(key),
    };
    let has_capacity = fields.iter().any(|field| states_capacity(field, true));
    fields.iter().any(is_list)
        && (has_capacity || fields.iter().all(is_only_list))
        && !fields.iter().any(is_size)
}

pub fn add<'a>(
    records: &mut Records<'a>,
    mut fields: Vec<Field<'a>>,
    size_column: Option<&str>,
) -> Result<(), Error> {
    take_settings(records, &mut fields);
    // pandas writes a column as a map from the rows' numbers.
    let numbered = |value: &'a RawValue| {
        let cells = object(value)?;
        let is_numbered = !cells.is_empty() && counts_up(cells.iter().map(|cell| cell.0.as_str()));
        is_numbered.then(|| cells.into_iter().map(|cell| cell.1).collect())
    };
    let column =
        |(key, value): &Field<'a>| Some((key.clone(), array(value).or_else(|| numbered(value))?));
    let columns: Vec<KeyedArray<'a>> = fields.iter().filter_map(column).collect();
    let nested = fields
        .iter()
        .find(|field| is_list_key(&field.0))
        .and_then(|field| Some((&field.0, object(field.1)?)));
    let used = match nested {
        Some((key, items)) if columns.iter().all(|column| column.0 != *key) => {
            add_map(records, items, size_column)?;
            vec![key.clone()]
        }
        _ if columns.is_empty() => return add_map(records, fields, size_column),
        _ => add_columns(records, columns)?,
    };

    fields.retain(|field| !used.contains(&field.0));
    let holds_counts = |(key, value): &&Field<'_>| {
        (headings::names_a_count(key) || headings::mentions_a_count(key)) && !is_scalar(value)
    };
    if let Some((key, value)) = fields.iter().find(holds_counts) {
        let cause = format!(
            "{} must have one count for each item, or be part of each, as in \
             {{\"size\": 3, \"count\": 2}}",
            quoted(key)
        );
        return Err(ambiguous(cause).at_line(records.line_of(value)));
    }
    let is_text = |(_, value): &mut Field<'_>| is_scalar(value) && !is_quantity(&scalar(value));
    records
        .unused_keys
        .extend(fields.extract_if(.., is_text).map(|field| field.0));
    if !fields.is_empty() {
        let keys: Vec<String> = fields
            .iter()
            .take(MAX_KEYS_NAMED)
            .map(|it| quoted(&it.0))
            .collect();
        let text = format!("the values under {} were not used", keys.join(", "));
        records.notes.push(Warning::new(WarningKind::Skipped, text));
    }
    Ok(())
}

fn take_settings(records: &mut Records<'_>, fields: &mut Vec<Field<'_>>) {
    let has_array = fields.iter().any(|field| field.1.get().starts_with('['));
    let mut take = |test: &dyn Fn(&Field<'_>) -> bool| {
        let (key, value) = fields.remove(fields.iter().position(test)?);
        let text = with_unit(&scalar(value), headings::context(&key).unit.as_deref());
        Some((text, records.line_of(value)))
    };
    let capacity = take(&|field| states_capacity(field, false))
        .or_else(|| take(&|field| states_capacity(field, has_array)));
    let kerf = take(&|(key, value)| headings::names_a_kerf(key) && is_quantity(&scalar(value)));
    let unit = take(&|(key, value)| {
        headings::names_the_unit_of(key, "size length weight") && units::is_known(&scalar(value))
    });

    // The file's unit is that of its settings too.
    let unit = unit.map(|(unit, _)| unit);
    let in_file_unit = |(text, line): (String, usize)| (with_unit(&text, unit.as_deref()), line);
    records.stated.capacity = capacity.map(in_file_unit);
    records.stated.kerf = kerf.map(in_file_unit);
    records.stated.unit = unit;
}

/// Adds the entries of a map as rows. Keys are names, unless they are numbers: those may be sizes,
/// with counts for values.
fn add_map<'a>(
    records: &mut Records<'a>,
    items: Vec<Field<'a>>,
    size_column: Option<&str>,
) -> Result<(), Error> {
    let keys = || items.iter().map(|(key, _)| key.as_str());
    let holds_counts = items
        .iter()
        .all(|(_, value)| value.get().parse::<u64>().is_ok());
    let may_be_sizes = keys().all(is_quantity) && !counts_up(keys()) && holds_counts;
    let [key_heading, value_heading] = match size_column {
        Some("key") => ["key", "count"],
        Some("value") => ["name", "value"],
        None if may_be_sizes => {
            let cause = message!(
                "its keys could be sizes with their counts, or names with their sizes; give ",
                keywords::COLUMN.set_to("key"),
                " or ",
                keywords::COLUMN.set_to("value"),
                " for the sizes"
            );
            return Err(malformed(cause).at_line(records.line_of(items[0].1)));
        }
        _ => ["name", SIZE],
    };
    for (key, item) in items {
        records.set(key_heading, key.into())?;
        records.add_item(value_heading, item)?;
        records.end_row(item);
    }
    Ok(())
}

fn holds_rows(cells: &[&RawValue]) -> bool {
    !cells.iter().all(|cell| is_scalar(cell))
}

/// Adds arrays of one length as columns side by side. Returns the keys of those that were taken.
fn add_columns<'a>(
    records: &mut Records<'a>,
    mut columns: Vec<KeyedArray<'a>>,
) -> Result<Vec<String>, Error> {
    let merit = |(key, cells): &KeyedArray<'_>| {
        let is_sure = headings::names_a_size(key) || is_list_key(key) && holds_rows(cells);
        (is_sure, is_list_key(key), holds_rows(cells), cells.len())
    };
    let main = columns.iter().max_by_key(|column| merit(column));
    let (main_key, length) = main.map_or(("", 0), |(key, cells)| (key, cells.len()));
    let has_items = columns
        .iter()
        .any(|(key, _)| is_list_key(key) || headings::names_a_size(key));
    let is_rival = |(key, cells): &&KeyedArray<'_>| {
        let holds_numbers = cells.first().is_some_and(|cell| is_quantity(&scalar(cell)));
        let is_other = headings::is_aside(key) || headings::names_a_count(key) || key == "bins";
        let could_be_items = headings::names_a_size(key)
            || !has_items && (holds_rows(cells) || holds_numbers && !is_other);
        cells.len() != length && could_be_items
    };
    if let Some((rival, _)) = columns.iter().find(is_rival) {
        return Err(ambiguous(format!(
            "{} and {} differ in length, and either could hold the items; delete one",
            quoted(main_key),
            quoted(rival)
        )));
    }
    columns.retain(|(_, cells)| cells.len() == length);
    let has_main_rows = columns
        .iter()
        .any(|(key, cells)| is_list_key(key) && holds_rows(cells));
    columns.retain(|(key, cells)| !holds_rows(cells) || is_list_key(key) || !has_items);
    columns.retain(|(key, _)| !has_main_rows || is_list_key(key) || headings::names_a_count(key));

    let headings: Vec<String> = columns.iter().map(|it| heading(it, &columns)).collect();
    for row in 0..length {
        for (heading, (_, cells)) in headings.iter().zip(&columns) {
            if is_scalar(cells[row]) {
                records.set(heading, scalar(cells[row]))?;
            } else {
                records.add_item(SIZE, cells[row])?;
            }
        }
        if let Some((_, cells)) = columns.first() {
            records.end_row(cells[row]);
        }
    }
    Ok(columns.into_iter().map(|(key, _)| key).collect())
}

/// The heading of an array. OR-Tools calls the items' numbers `items`, and others call their sizes
/// or their names that.
fn heading((key, cells): &KeyedArray<'_>, columns: &[KeyedArray<'_>]) -> String {
    let is_items = |key: &str| key.eq_ignore_ascii_case("items");
    if !is_items(key) {
        return key.clone();
    }
    let are_numbers = |cells: &[&RawValue]| cells.iter().all(|cell| is_quantity(&scalar(cell)));
    let has_rival = columns
        .iter()
        .any(|(key, cells)| !is_items(key) && !headings::names_a_count(key) && are_numbers(cells));
    if has_rival && counts_up(cells.iter().map(|cell| cell.get())) {
        "index".into()
    } else if has_rival && !are_numbers(cells) {
        "name".into()
    } else if columns
        .iter()
        .any(|(key, _)| key.eq_ignore_ascii_case(SIZE))
    {
        key.clone()
    } else {
        SIZE.into()
    }
}
