//! JSON and JSON Lines: an array of items, an object of arrays, or a map of names to sizes. A file
//! may also hold several such instances, each with its capacity.

mod assignments;
mod document;
mod records;
mod values;

use std::borrow::Cow;
use std::collections::HashSet;

use greenpack_core::Error;
use serde_json::value::RawValue;

use super::Sheet;
use crate::decode::quoted;
use crate::headings;
use crate::quantities::is_quantity;
use crate::refusals::malformed;
use records::Records;
use values::{Field, array, object, scalar};

pub use assignments::as_json;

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

/// A sheet for each instance. `size_column` is the value of the option `column`.
pub fn read(text: &str, size_column: Option<&str>) -> Result<Vec<Sheet>, Error> {
    let (comments, body) = text.split_at(comments_end(text));
    // Blank lines in their place keep the line numbers.
    let text = &*if comments.is_empty() {
        Cow::Borrowed(body)
    } else {
        ("\n".repeat(comments.lines().count()) + body).into()
    };
    let values = serde_json::Deserializer::from_str(text)
        .into_iter::<&RawValue>()
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| malformed(format!("is not valid JSON: {error}; correct it there")))?;

    let (items, fields) = match values[..] {
        [value] if let Some(items) = array(value) => (items, None),
        [value] => (values.clone(), object(value).filter(|it| !is_one_item(it))),
        _ => (values, None),
    };
    let instances = match &fields {
        Some(fields) => instances_in_document(fields),
        None => instances_in_list(&items),
    };
    if let Some(instances) = instances {
        return read_instances(text, instances, size_column);
    }
    let mut records = Records::new(text);
    match fields {
        Some(fields) => document::add(&mut records, fields, size_column)?,
        None => records.add_all(&items)?,
    }
    Ok(vec![records.into_sheet()?])
}

/// The fields of each instance, with its name.
type Instances<'a> = Vec<(String, Vec<Field<'a>>)>;

fn instances_in_list<'a>(values: &[&'a RawValue]) -> Option<Instances<'a>> {
    let named = |(place, value): (usize, &&'a RawValue)| {
        let mut fields = object(value).filter(|fields| document::is_instance(fields))?;
        let is_name = |(key, value): &Field<'_>| {
            (headings::names_a_name(key) || key == "instance") && array(value).is_none()
        };
        let name = match fields.iter().position(is_name) {
            Some(field) => scalar(fields.remove(field).1).into_owned(),
            None => (place + 1).to_string(),
        };
        Some((name, fields))
    };
    values.first()?;
    values.iter().enumerate().map(named).collect()
}

/// The instances of a document such as `{"small": {...}, "large": {...}}`, which may also have all
/// of them under one key.
fn instances_in_document<'a>(fields: &[Field<'a>]) -> Option<Instances<'a>> {
    let in_map = |fields: &[Field<'a>]| {
        let named = |(key, value): &Field<'a>| {
            Some((
                key.clone(),
                object(value).filter(|it| document::is_instance(it))?,
            ))
        };
        fields.first()?;
        fields.iter().map(named).collect()
    };
    let under_key = |(_, value): &Field<'a>| match array(value) {
        Some(values) => instances_in_list(&values),
        None => in_map(&object(value)?),
    };
    let mut nested = fields
        .iter()
        .filter(|(_, value)| value.get().starts_with(['[', '{']));
    in_map(fields).or_else(|| match (nested.next(), nested.next()) {
        (Some(only), None) if !document::is_list_key(&only.0) => {
            // A setting beside them holds for each that lacks its own.
            let mut instances = under_key(only)?;
            for (_, own) in &mut instances {
                let has_capacity = own.iter().any(|it| document::states_capacity(it, true));
                let is_replaced = |field: &Field<'_>| {
                    own.iter().any(|it| it.0 == field.0)
                        || has_capacity && document::states_capacity(field, true)
                };
                let shared: Vec<_> = fields
                    .iter()
                    .filter(|it| it.0 != only.0 && !is_replaced(it))
                    .cloned()
                    .collect();
                own.extend(shared);
            }
            Some(instances)
        }
        _ => None,
    })
}

fn read_instances(
    text: &str,
    instances: Instances<'_>,
    size_column: Option<&str>,
) -> Result<Vec<Sheet>, Error> {
    let mut names = HashSet::new();
    let mut records = Records::new(text);
    let mut sheets = Vec::new();
    for (name, fields) in instances {
        if !names.insert(name.to_lowercase()) {
            return Err(malformed(format!(
                "has two instances named {}; rename one",
                quoted(&name)
            )));
        }
        document::add(&mut records, fields, size_column)?;
        let next = records.following();
        let mut sheet = std::mem::replace(&mut records, next).into_sheet()?;
        sheet.instance = Some(name);
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Whether an object is one item, as the only line of JSON Lines is, and a map of names to sizes is
/// not.
fn is_one_item(fields: &[Field<'_>]) -> bool {
    let has = |role: fn(&str) -> bool| fields.iter().any(|field| role(&field.0));
    let is_named = fields
        .iter()
        .any(|(key, value)| headings::names_a_name(key) && !is_quantity(&scalar(value)));
    let has_word = fields
        .iter()
        .any(|field| !is_quantity(&scalar(field.1)) && field.1.get().starts_with('"'));
    let is_described = has_word && (has(headings::mentions_a_size) || has(headings::names_a_count));
    let is_sized = has(headings::names_a_size)
        && (has(headings::names_a_name) || has(headings::names_a_count));
    let is_flat = fields
        .iter()
        .all(|field| !field.1.get().starts_with(['[', '{']));
    is_flat && (is_named || is_described || is_sized)
}
