//! The `params` of an algorithm, or of a solver or generator in another program, to which greenpack
//! only passes them on.

use std::collections::{BTreeSet, HashMap, HashSet};

use greenpack_core::{Error, Number, Settings};
use serde_json::{Map, Value as Json};

use super::sweep::{OrRange, Ranges, Sweep, combine};
use super::values::Entries;

/// The values of each parameter, as the config gives them.
pub(super) type ParamSweeps = Entries<Sweep<Json>>;

/// One value for each parameter, in the order of the config.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Params(pub Vec<(String, Json)>);

impl Params {
    /// Every combination of the values. With no `params` that is one, which is empty.
    pub(super) fn read(sweeps: Option<&ParamSweeps>, ranges: &Ranges) -> Result<Vec<Self>, Error> {
        let mut combinations = vec![Self::default()];
        for sweep in sweeps.iter().flat_map(|sweeps| &sweeps.0) {
            let mut choices = Vec::new();
            for item in sweep.iter() {
                match item {
                    OrRange::Value(choice) => choices.push(choice.clone()),
                    OrRange::Table(range) => choices.extend(as_json(&ranges.spell_out(range)?)),
                }
            }
            let mut seen = HashSet::new();
            choices.retain(|choice| seen.insert(choice.to_string()));
            let add = |params: &mut Self, choice| params.0.push((sweep.place.key.clone(), choice));
            combinations =
                combine(combinations, choices, add).map_err(|error| sweep.place.locate(error))?;
        }
        Ok(combinations)
    }

    /// The key `gap` of `auto` is kept among its parameters.
    pub const GAP: &str = "gap";

    pub fn gap(share: &Number) -> (String, Json) {
        (Self::GAP.into(), share.to_f64().into())
    }

    /// Applies one parameter to an algorithm's settings.
    pub fn apply(settings: Settings, name: &str, value: &Json) -> Result<Settings, Error> {
        let text = Self::text(value);
        if name == Self::GAP {
            settings.with_gap(Number::parse_share(&text)?)
        } else {
            settings.with_param(name, &text)
        }
    }

    /// Fails at the first value that the algorithm does not take.
    pub(super) fn require_valid(
        sweeps: &ParamSweeps,
        all: &[Self],
        settings: &Settings,
    ) -> Result<(), Error> {
        for sweep in &sweeps.0 {
            let name = &sweep.place.key;
            for value in all.iter().filter_map(|params| params.get(name)) {
                let checked = settings.clone().with_param(name, &Self::text(value));
                checked.map_err(|error| sweep.place.locate(error))?;
            }
        }
        Ok(())
    }

    pub(super) fn names(sweeps: Option<&ParamSweeps>) -> Vec<&str> {
        let sweeps = sweeps.into_iter().flat_map(|sweeps| &sweeps.0);
        sweeps.map(|sweep| sweep.place.key.as_str()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Json> {
        let (_, value) = self.0.iter().find(|(own, _)| own == name)?;
        Some(value)
    }

    pub fn object(&self) -> Map<String, Json> {
        self.0.iter().cloned().collect()
    }

    /// The names of the parameters that have a string which reads like one of their other values,
    /// as `"3"` does like `3`.
    pub(super) fn with_lookalikes<'a>(all: impl Iterator<Item = &'a Self>) -> Vec<String> {
        let mut is_string_of_text = HashMap::new();
        let mut names = BTreeSet::new();
        for (name, value) in all.flat_map(|params| &params.0) {
            let first = is_string_of_text.entry((name, Self::text(value)));
            if *first.or_insert(value.is_string()) != value.is_string() {
                names.insert(name.clone());
            }
        }
        Vec::from_iter(names)
    }

    /// A parameter's value as it is shown. A string has quotes only if it is among the `quoted`.
    pub(super) fn shown(&self, name: &str, quoted: &[String]) -> Option<String> {
        let value = self.get(name)?;
        Some(match quoted.iter().any(|it| it == name) {
            true => value.to_string(),
            false => Self::text(value),
        })
    }

    /// A value as text, in which a string has no quotes.
    pub fn text(value: &Json) -> String {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    }
}

/// A range's numbers as JSON: integers if all are whole, and otherwise floats.
fn as_json(numbers: &[Number]) -> Vec<Json> {
    let is_integer = |number: &Number| number.is_whole() && i64::try_from(number.floor()).is_ok();
    if numbers.iter().all(is_integer) {
        numbers
            .iter()
            .map(|number| Json::from(number.floor() as i64))
            .collect()
    } else {
        numbers
            .iter()
            .map(|number| Json::from(number.to_f64()))
            .collect()
    }
}
