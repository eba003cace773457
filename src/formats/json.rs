//! JSON: an array of sizes or of objects, alone or as the `items` of an object with a `capacity`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::collector::Collector;
use super::columns::Layout;
use super::decode::{line_of, quoted};
use super::numerals::{DecimalMark, Numeral, parse_count};
use super::rows::Row;
use super::{ItemList, ReadOptions};
use crate::model::{Error, Number};

/// Raw values keep every digit of a number, and their place in the file.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Whether the text is JSON, once comment lines at its top are passed over.
pub fn is_json(text: &str) -> bool {
    text[comments_end(text)..].trim_start().starts_with(['[', '{'])
}

fn comments_end(text: &str) -> usize {
    let is_comment = |line: &&str| {
        line.trim().is_empty() || line.trim_start().starts_with('#') || line.trim_start().starts_with("//")
    };
    text.split_inclusive('\n').take_while(is_comment).map(str::len).sum()
}

pub fn read(text: &str, options: &ReadOptions) -> Result<ItemList, Error> {
    let (comments, body) = text.split_at(comments_end(text));
    // Blank lines in their place keep the line numbers.
    let text = &*if comments.is_empty() {
        Cow::Borrowed(body)
    } else {
        Cow::Owned("\n".repeat(comments.lines().count()) + body)
    };
    let mut items: &RawValue =
        serde_json::from_str(text).map_err(|error| Error::new(format!("is not valid JSON: {error}")))?;
    let located = |value: &RawValue, error: Error| error.at_line(line_of(text, value.get()));
    let mark = options.decimal.unwrap_or(DecimalMark::Point);
    let (mut capacity, mut notes) = (options.capacity.clone(), Vec::new());
    if let Ok(object) = serde_json::from_str::<Object<'_>>(items.get()) {
        let field = |names: &[&str]| {
            object.iter().find(|(key, _)| names.contains(&key.to_lowercase().as_str())).map(|(_, &value)| value)
        };
        items = field(&["items", "sizes", "weights"])
            .ok_or_else(|| located(items, Error::new("the object has no `items` or `sizes`")))?;
        if let Some(value) = field(&["capacity"]) {
            let stated =
                Numeral::parse(&scalar(value), mark).map_err(|error| located(value, error))?.value(&Number::from(1));
            match &capacity {
                Some(given) if *given != stated => {
                    notes.push(format!("--capacity {given} replaces the file's capacity {stated}"))
                }
                _ => capacity = Some(stated),
            }
        }
        let unread = object
            .keys()
            .filter(|key| ["counts", "demands", "copies", "quantities"].contains(&key.to_lowercase().as_str()));
        if let Some(key) = unread.into_iter().next() {
            return Err(located(
                object[key],
                Error::new(format!("put `{key}` in the items, as in {{\"size\": 3, \"count\": 2}}")),
            ));
        }
    }
    let values: Vec<&RawValue> =
        serde_json::from_str(items.get()).map_err(|_| located(items, Error::new("expected an array of items")))?;
    let mut collector = Collector::new(capacity, mark)?;
    collector.notes = notes;
    collector.reserve(values.len())?;
    for value in values {
        let added = match value.get().starts_with('{') {
            true => add_object(value, options, &mut collector),
            false => collector.push(&scalar(value), 1, ""),
        };
        added.map_err(|error| located(value, error))?;
    }
    collector.finish()
}

/// An object is a table of one row, with its keys as the header.
fn add_object(value: &RawValue, options: &ReadOptions, collector: &mut Collector) -> Result<(), Error> {
    let object: Object<'_> = serde_json::from_str(value.get()).map_err(|error| Error::new(error.to_string()))?;
    let row = Row { line: 0, cells: object.values().map(|value| scalar(value)).collect() };
    let header = Row { line: 0, cells: object.into_keys().collect() };
    let mut notes = Vec::new();
    let columns = Layout { header: Some(&header), data: vec![&row] }.columns(options, &mut notes)?;
    for note in notes {
        if !collector.notes.contains(&note) && collector.notes.len() < 10 {
            collector.notes.push(note);
        }
    }
    let count = columns.count.map_or("1", |column| row.cell(column));
    let copies = parse_count(count)
        .ok_or_else(|| Error::new(format!("the count must be a whole number, but is {}", quoted(count))))?;
    collector.push(row.cell(columns.size), copies, columns.name.map_or("", |column| row.cell(column)))
}

/// A string's content, nothing for null, or any other value as it is written.
fn scalar(value: &RawValue) -> String {
    if value.get() == "null" {
        return String::new();
    }
    let string = value.get().starts_with('"').then(|| serde_json::from_str::<String>(value.get()).ok());
    string.flatten().map_or_else(|| value.get().to_owned(), |string| string.trim().to_owned())
}
