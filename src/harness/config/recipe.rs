//! The settings from which instances are generated or read. A stored plan keeps them.

use std::collections::BTreeMap;
use std::path::Path;

use greenpack_core::{Error, Generator, Number};
use greenpack_formats::{ReadOption, ReadOptions};
use serde::{Deserialize, Serialize};

/// A generator with one value for each parameter that the config sets.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub generator: String,
    pub capacity: Option<u64>,
    pub parameters: BTreeMap<String, Number>,
}

impl Recipe {
    pub fn generator(&self) -> Result<Generator, Error> {
        let plain = Generator::new(&self.generator)?;
        let sized = self
            .capacity
            .into_iter()
            .try_fold(plain, Generator::with_capacity)?;
        self.parameters
            .iter()
            .try_fold(sized, |generator, (name, value)| {
                generator.with_parameter(name, value.clone())
            })
    }
}

/// The options of the readers, as text under their names. One that repeats has a line for each value.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ReadKeys(pub BTreeMap<String, String>);

impl ReadKeys {
    /// The keys of a section that reads instances.
    pub fn keys() -> Vec<&'static str> {
        let names = ReadOptions::all().iter().map(ReadOption::name);
        let is_key = |name: &&str| ![Self::BIN_TYPES, Self::BIN_COLUMN].contains(name);
        names.filter(is_key).collect()
    }

    /// The option that is no key of a section, since a problem's bin types replace the capacity.
    const BIN_TYPES: &str = "bin_types";
    /// The option that is no key, since an experiment's runs have no start.
    const BIN_COLUMN: &str = "bin_column";

    pub fn with_bin_types(&self, table: &Path) -> Self {
        let mut flags = self.clone();
        flags.0.remove("capacity");
        flags
            .0
            .insert(Self::BIN_TYPES.into(), table.to_string_lossy().into_owned());
        flags
    }

    pub fn repeats(key: &str) -> bool {
        ReadOptions::all()
            .iter()
            .any(|it| it.name() == key && it.repeats())
    }

    pub fn has_bin_types(&self) -> bool {
        self.0.contains_key(Self::BIN_TYPES)
    }

    pub fn options(&self) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::default();
        options.uses_stated_kerf = true;
        for (name, values) in &self.0 {
            let most = if Self::repeats(name) { usize::MAX } else { 1 };
            options = values
                .splitn(most, '\n')
                .try_fold(options, |options, value| options.with(name, value))?;
        }
        Ok(options)
    }
}
