//! JSON and JSON Lines: an array of items, an object of arrays, or a map of names to sizes.

mod records;
mod values;

use std::borrow::Cow;

use serde_json::value::RawValue;

use super::Sheet;
use crate::formats::quantities::is_quantity;
use crate::formats::table::headings;
use crate::model::Error;
use records::Records;
use values::{array, object, scalar};

/// Whether the text is JSON, once comment lines at its top are passed over.
pub fn is_json(text: &str) -> bool {
    text[comments_end(text)..]
        .trim_start()
        .starts_with(['[', '{'])
}

fn comments_end(text: &str) -> usize {
    let is_comment = |line: &&str| {
        line.trim().is_empty()
            || line.trim_start().starts_with('#')
            || line.trim_start().starts_with("//")
    };
    text.split_inclusive('\n')
        .take_while(is_comment)
        .map(str::len)
        .sum()
}

pub fn read(text: &str) -> Result<Sheet, Error> {
    let (comments, body) = text.split_at(comments_end(text));
    // Blank lines in their place keep the line numbers.
    let text = &*if comments.is_empty() {
        Cow::Borrowed(body)
    } else {
        ("\n".repeat(comments.lines().count()) + body).into()
    };
    let values = serde_json::Deserializer::from_str(text)
        .into_iter::<&RawValue>()
        .collect::<Result<Vec<_>, _>>();
    let values = values.map_err(|error| Error::new(format!("is not valid JSON: {error}")))?;

    let mut records = Records::new(text);
    match values[..] {
        [value] if let Some(items) = array(value) => records.add_all(&items)?,
        [value] if let Some(fields) = object(value).filter(|fields| !is_one_item(fields)) => {
            records.add_document(fields)?
        }
        _ => records.add_all(&values)?,
    }
    records.into_sheet()
}

/// As the only line of JSON Lines is, and a map of names to sizes is not.
fn is_one_item(fields: &[(String, &RawValue)]) -> bool {
    let has = |role: fn(&str) -> bool| fields.iter().any(|field| role(&field.0));
    let is_named = fields
        .iter()
        .any(|(key, value)| headings::names_a_name(key) && !is_quantity(&scalar(value)));
    let has_word = fields
        .iter()
        .any(|field| !is_quantity(&scalar(field.1)) && field.1.get().starts_with('"'));
    let is_described = has_word && (has(headings::mentions_a_size) || has(headings::names_a_count));
    let is_flat = fields
        .iter()
        .all(|field| !field.1.get().starts_with(['[', '{']));
    is_flat
        && (is_named
            || is_described
            || has(headings::names_a_size)
                && (has(headings::names_a_name) || has(headings::names_a_count)))
}
