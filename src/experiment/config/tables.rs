//! The `[[tables]]` sections.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::reader::{Section, Value};
use crate::model::{Error, by_name};

macro_rules! named_choices {
    ($(#[$doc:meta])* $choice:ident, $kind:literal: $($variant:ident $name:literal),*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $choice {
            $(#[serde(rename = $name)] $variant),*
        }

        impl $choice {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                by_name($kind, name, Self::ALL, Self::name)
            }
        }
    };
}

named_choices! {
    /// What rows can be grouped by. `Variant` is the algorithm with all its settings. `SizeClass` is n,
    /// except in a family of files that mostly differ in it.
    Dimension, "row or column": Family "family", Instance "instance", Size "n", Seed "seed", Problem "problem", Beta "beta",
    Green "green", BetaGreen "beta_green", Budget "budget", Algorithm "algorithm", Epsilon "epsilon", Threshold "threshold",
    Order "order", TimeLimit "time_limit", Variant "variant", SizeClass "size_class"
}

named_choices! {
    /// What a table's cells show. `Allowance` is the share of its promised slack that an approximation used.
    Measure, "measure": Ratio "ratio", WorstRatio "worst_ratio", Allowance "allowance_used", Objective "objective", Bins "bins",
    Energy "energy", Seconds "seconds", CpuSeconds "cpu_seconds", Memory "peak_memory_mb", Solved "solved", Proven "proven",
    Guaranteed "guaranteed", TimedOut "timed_out", OverBudget "over_budget"
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TableSpec {
    pub name: String,
    pub rows: Vec<Dimension>,
    pub columns: Vec<Dimension>,
    pub measure: Measure,
}

pub fn read(sections: &[Section<'_>]) -> Result<Vec<TableSpec>, Error> {
    let dimensions =
        |value: Value<'_>| value.items()?.into_iter().map(Value::parse).collect::<Result<Vec<Dimension>, _>>();
    let table = |(index, section): (usize, &Section<'_>)| {
        section.allow_only(&["name", "rows", "columns", "measure"])?;
        Ok(TableSpec {
            name: section.read("name", Value::text)?.unwrap_or_else(|| format!("table-{}", index + 1)),
            rows: dimensions(section.require("rows")?)?,
            columns: section.read("columns", dimensions)?.unwrap_or_default(),
            measure: section.read("measure", Value::parse)?.unwrap_or(Measure::Ratio),
        })
    };
    sections.iter().enumerate().map(table).collect()
}
