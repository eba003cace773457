//! What `[[tables]]` and `[[plots]]` share: a name, a caption and a filter.

use serde::{Deserialize, Serialize};

use super::Dimension;
use super::reader::{Section, Value};
use crate::model::Error;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct View {
    pub name: String,
    #[serde(default)]
    pub caption: Option<String>,
    #[serde(default)]
    pub filter: Vec<Condition>,
    /// Where the config describes it, or 0.
    #[serde(default)]
    pub line: usize,
}

/// Keeps the runs that have one of these values.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Condition {
    pub dimension: Dimension,
    /// As typed. Only the plan can tell whether they occur.
    pub values: Vec<String>,
    pub line: usize,
}

impl View {
    pub const KEYS: [&str; 3] = ["name", "caption", "where"];

    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(super) fn read(section: &Section<'_>, default_name: String) -> Result<Self, Error> {
        Ok(Self {
            name: section.read("name", Value::text)?.unwrap_or(default_name),
            caption: section.read("caption", Value::text)?,
            filter: section
                .read("where", |value| {
                    value.section()?.values().map(condition).collect()
                })?
                .unwrap_or_default(),
            line: section.line(),
        })
    }
}

fn condition(value: Value<'_>) -> Result<Condition, Error> {
    let dimension = value.key().parse().map_err(|error| value.locate(error))?;
    let mut values = Vec::new();
    for item in value.items()? {
        match item.is_table() {
            true => values.extend(item.numbers(|number| Ok(number.to_string()))?),
            false => values.push(
                item.flag()
                    .map(|flag| flag.to_string())
                    .or_else(|_| item.text())?,
            ),
        }
    }
    Ok(Condition {
        dimension,
        values,
        line: value.line(),
    })
}
