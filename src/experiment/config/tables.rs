//! The `[[tables]]` sections.

use serde::{Deserialize, Deserializer, Serialize};

use super::reader::{Section, Value};
use super::{Dimension, Measure, View};
use crate::model::Error;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TableSpec {
    #[serde(flatten)]
    pub view: View,
    pub rows: Vec<Dimension>,
    pub columns: Vec<Dimension>,
    #[serde(rename = "measure", deserialize_with = "one_or_several")]
    pub measures: Vec<Measure>,
    /// Whether cells show their intervals. By default they do where there is one measure.
    #[serde(default)]
    pub intervals: Option<bool>,
}

/// A stored plan may hold one measure in place of a list.
fn one_or_several<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Measure>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        One(Measure),
        Several(Vec<Measure>),
    }
    Ok(match Stored::deserialize(deserializer)? {
        Stored::One(measure) => vec![measure],
        Stored::Several(measures) => measures,
    })
}

pub fn read(sections: &[Section<'_>]) -> Result<Vec<TableSpec>, Error> {
    let table = |(section, number): (&Section<'_>, usize)| {
        section.allow_only(
            &[
                &View::KEYS[..],
                &["rows", "columns", "measure", "intervals"],
            ]
            .concat(),
        )?;
        Ok(TableSpec {
            view: View::read(section, format!("table-{number}"))?,
            rows: section.require("rows")?.parse_each()?,
            columns: section
                .read("columns", Value::parse_each)?
                .unwrap_or_default(),
            measures: section
                .read("measure", Value::parse_each)?
                .unwrap_or_else(|| vec![Measure::Ratio]),
            intervals: section.read("intervals", Value::flag)?,
        })
    };
    sections.iter().zip(1..).map(table).collect()
}
