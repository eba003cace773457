//! The `params` of a solver or generator in another program. greenpack only passes them on.

use serde_json::{Map, Value as Json};

use super::combine;
use super::reader::{Section, Value};
use crate::model::{Error, Number};

/// One value for each parameter, in the order of the config.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Params(pub Vec<(String, Json)>);

impl Params {
    /// Every combination of the section's values. With no `params` that is one, which is empty.
    pub(super) fn read(section: &Section<'_>) -> Result<Vec<Self>, Error> {
        let mut combinations = vec![Self::default()];
        for value in section
            .read("params", Value::section)?
            .iter()
            .flat_map(Section::values)
        {
            let mut choices = Vec::new();
            for item in value.items()? {
                choices.extend(if item.is_table() {
                    range(item)?
                } else {
                    vec![item.json()?]
                });
            }
            let mut seen = std::collections::HashSet::new();
            choices.retain(|choice| seen.insert(choice.to_string()));
            let add = |params: &mut Self, choice| params.0.push((value.key().to_owned(), choice));
            combinations =
                combine(combinations, Some(choices), add).map_err(|error| value.locate(error))?;
        }
        Ok(combinations)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Json> {
        self.0
            .iter()
            .find(|param| param.0 == name)
            .map(|param| &param.1)
    }

    pub fn object(&self) -> Map<String, Json> {
        self.0.iter().cloned().collect()
    }

    /// A value as it is shown: a string has no quotes.
    pub fn text(value: &Json) -> String {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    }
}

/// Integers if all its values are whole, and otherwise floats.
fn range(item: Value<'_>) -> Result<Vec<Json>, Error> {
    let numbers = item.numbers(Ok)?;
    let whole = |number: &Number| {
        i64::try_from(number.floor())
            .ok()
            .filter(|_| number.0.is_integer())
            .map(Json::from)
    };
    let floats = || {
        numbers
            .iter()
            .map(|number| number.to_f64().into())
            .collect()
    };
    Ok(numbers
        .iter()
        .map(whole)
        .collect::<Option<_>>()
        .unwrap_or_else(floats))
}
