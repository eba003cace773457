//! What `[[tables]]` and `[[plots]]` share: a name, a caption and a filter.

use greenpack_core::{Error, Number};
use serde::{Deserialize, Serialize};

use super::Dimension;
use super::sweep::{OrRange, Ranges, Sweep};
use super::values::{Entries, Located, Text, Word};

/// A `where`, as the config gives it.
pub(super) type Filter = Entries<Sweep<Word>>;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct View {
    pub name: String,
    #[serde(default)]
    pub caption: Option<String>,
    #[serde(default)]
    pub filter: Vec<Condition>,
    /// The line where the config describes the table or figure, or 0.
    #[serde(default)]
    pub line: usize,
}

/// Keeps the runs that have one of these values.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Condition {
    pub dimension: Dimension,
    /// The values as they were typed. Only the plan can tell whether they occur.
    pub values: Vec<String>,
    pub line: usize,
}

/// An algorithm's name, label or variant, with the line of the config that has it. Only the plan
/// can tell what it names.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct AlgorithmName {
    pub name: String,
    pub line: usize,
}

impl AlgorithmName {
    pub(super) fn of(text: &Text) -> Self {
        Self {
            name: text.value.clone(),
            line: text.place.line,
        }
    }
}

impl View {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }
}

pub(super) fn conditions(filter: &Filter, ranges: &Ranges) -> Result<Vec<Condition>, Error> {
    filter
        .0
        .iter()
        .map(|sweep| condition(sweep, ranges))
        .collect()
}

fn condition(sweep: &Located<Sweep<Word>>, ranges: &Ranges) -> Result<Condition, Error> {
    let place = &sweep.place;
    let dimension = place.key.parse().map_err(|error| place.locate(error))?;
    let mut values = Vec::new();
    for item in sweep.iter() {
        match item {
            OrRange::Value(Word(word)) => values.push(word.clone()),
            OrRange::Table(range) => {
                values.extend(ranges.spell_out(range)?.iter().map(Number::to_string))
            }
        }
    }
    Ok(Condition {
        dimension,
        values,
        line: place.line,
    })
}
