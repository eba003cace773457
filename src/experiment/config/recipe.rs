//! The settings from which instances are generated or read. A stored plan keeps them.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::formats::{BinTable, ReadOptions};
use crate::generators::Generator;
use crate::model::{Error, Number};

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

/// The input flags of `solve`, by their config keys.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ReadFlags(pub BTreeMap<String, String>);

impl ReadFlags {
    pub const KEYS: [&str; 12] = [
        "format",
        "capacity",
        "column",
        "count_column",
        "name_column",
        "instance",
        "decimal",
        "encoding",
        "sheet",
        "kerf",
        "kilo",
        "all_rows",
    ];

    /// Not a key of a section: a problem's bin types replace the capacity.
    const BIN_TYPES: &str = "bin_types";

    pub fn with_bin_types(&self, table: &Path) -> Self {
        let mut flags = self.clone();
        flags.0.remove("capacity");
        flags
            .0
            .insert(Self::BIN_TYPES.into(), table.to_string_lossy().into_owned());
        flags
    }

    pub fn has_bin_types(&self) -> bool {
        self.0.contains_key(Self::BIN_TYPES)
    }

    pub fn options(&self) -> Result<ReadOptions, Error> {
        let text = |key: &str| self.0.get(key).cloned();
        let options = ReadOptions {
            format: text("format").map(|name| name.parse()).transpose()?,
            bin_types: text(Self::BIN_TYPES).map(BinTable::read_file).transpose()?,
            sheet: text("sheet"),
            column: text("column"),
            count_column: text("count_column"),
            name_column: text("name_column"),
            instance: text("instance"),
            decimal: text("decimal").map(|mark| mark.parse()).transpose()?,
            encoding: text("encoding"),
            kilo: text("kilo").map(|base| base.parse()).transpose()?,
            all_rows: text("all_rows")
                .map_or(Ok(false), |word| word.parse())
                .map_err(|_| Error::new("give true or false"))?,
            kerf: text("kerf"),
            uses_stated_kerf: true,
            ..ReadOptions::default()
        };
        text("capacity")
            .iter()
            .try_fold(options, |options, capacity| options.with_capacity(capacity))
    }
}
