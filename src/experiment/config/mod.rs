//! An experiment's config, checked. `docs/experiments.md` lists the keys.

mod algorithms;
mod instances;
mod names;
mod params;
mod plots;
mod problems;
mod program;
mod reader;
mod recipe;
mod slurm;
mod solver;
mod tables;
mod view;

use std::path::Path;
use std::rc::Rc;

use toml::de::DeTable;

pub use instances::{Draws, InstanceSet, Origin};
pub use names::{Dimension, Measure};
pub use params::Params;
pub use plots::{POINTS_PER_CM, PlotKind, PlotSpec, Rival};
pub use problems::{Budget, Setting};
pub use program::{Program, last_words};
pub use recipe::{ReadFlags, Recipe};
pub use slurm::Slurm;
pub use solver::Solver;
pub use tables::TableSpec;
pub use view::{Condition, View};

use crate::formats::{decode, file_bytes, line_at, quoted};
use crate::model::{Error, Number};
use reader::{Document, Section, Value};

/// The most runs in a plan.
pub const MAX_RUNS: usize = 1_000_000;
const DEFAULT_TIME_LIMIT: f64 = 10.0;

pub struct Config {
    pub text: String,
    pub title: String,
    pub settings: Vec<Setting>,
    pub instances: Vec<InstanceSet>,
    pub solvers: Vec<Solver>,
    /// The run of `auto` that finds each problem's optimum or bound.
    pub reference: Option<Solver>,
    pub tables: Vec<TableSpec>,
    pub plots: Vec<PlotSpec>,
    pub slurm: Slurm,
    /// What reading the file assumed.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Parts {
    All,
    Algorithms,
}

impl Config {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_parts(path, Parts::All)
    }

    /// The `[[algorithms]]` of a config that need have nothing else.
    pub fn read_algorithms(path: &Path) -> Result<Self, Error> {
        Self::read_parts(path, Parts::Algorithms)
    }

    fn read_parts(path: &Path, parts: Parts) -> Result<Self, Error> {
        let bytes = file_bytes(path)?;
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let mut guesses = Vec::new();
        let config = decode(&bytes, None, &mut guesses)
            .and_then(|text| Self::parse(&text, &absolute, parts));
        let guess = (!guesses.is_empty())
            .then_some("is not UTF-8, so it was read as Windows-1252; save it as UTF-8");
        match config {
            Ok(config) => Ok(Self {
                notes: guess.into_iter().map(String::from).collect(),
                ..config
            }),
            Err(error) => {
                let guess = guess
                    .map(|guess| format!(" (the file {guess})"))
                    .unwrap_or_default();
                Err(Error::new(format!("{}: {error}{guess}", path.display())))
            }
        }
    }

    /// A generator that depends on G, and a file of several instances, give more.
    pub fn instance_count(&self) -> usize {
        self.instances
            .iter()
            .map(|set| set.origin.count())
            .fold(0, usize::saturating_add)
    }

    /// `path` is absolute.
    fn parse(text: &str, path: &Path, parts: Parts) -> Result<Self, Error> {
        let table = DeTable::parse(text).map_err(|error| {
            let line = error.span().map_or(0, |span| line_at(text, span.start));
            let source = text
                .lines()
                .nth(line.saturating_sub(1))
                .unwrap_or_default()
                .trim();
            Error::new(format!("{}, in {}", error.message(), quoted(source))).at_line(line)
        })?;
        let document = Document::new(text);
        let root = Section::root(&document, table.get_ref());
        root.allow_only(&[
            "title",
            "seeds",
            "time_limit",
            "memory_limit",
            "reference_time_limit",
            "repeats",
            "problem",
            "instances",
            "algorithms",
            "tables",
            "plots",
            "slurm",
        ])?;
        let required = |key: &'static str, written: &str| match root.sections(key)? {
            _ if parts == Parts::Algorithms && key != "algorithms" => Ok(Vec::new()),
            sections if sections.is_empty() => Err(Error::new(format!(
                "there is no {written} section; `greenpack init` writes an example"
            ))),
            sections => Ok(sections),
        };
        let seeds: Rc<[u64]> = root
            .read("seeds", Value::whole_numbers)?
            .unwrap_or_else(|| vec![1])
            .into();
        let time_limit = root
            .read("time_limit", |value| seconds(value, value.parse()?))?
            .unwrap_or(DEFAULT_TIME_LIMIT);
        let memory_limit = root.read("memory_limit", bytes)?;
        let reference_time = root.read("reference_time_limit", |value| {
            match value.parse::<Number>()? {
                none if none.is_zero() => Ok(None),
                limit => seconds(value, limit).map(Some),
            }
        })?;
        let repeats = root.read("repeats", algorithms::repeats)?.unwrap_or(1);
        let defaults = algorithms::Defaults {
            time_limit,
            memory_limit,
            repeats,
        };
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Ok(Self {
            text: text.to_owned(),
            title: root.read("title", Value::text)?.unwrap_or(stem),
            settings: problems::read(&required("problem", "[problem]")?, path)?,
            instances: instances::read(&required("instances", "[[instances]]")?, &seeds, path)?,
            solvers: algorithms::read(&required("algorithms", "[[algorithms]]")?, &defaults, path)?,
            reference: reference_time
                .unwrap_or(Some(time_limit))
                .map(|limit| Solver::named("auto", limit, memory_limit)),
            tables: tables::read(&root.sections("tables")?)?,
            plots: plots::read(&root.sections("plots")?)?,
            slurm: root
                .read("slurm", |value| slurm::read(&value.section()?))?
                .unwrap_or_default(),
            notes: Vec::new(),
        })
    }
}

fn seconds(value: Value<'_>, limit: Number) -> Result<f64, Error> {
    Some(limit.to_f64())
        .filter(|&limit| limit > 0.0 && limit <= 1e9)
        .ok_or_else(|| value.expected("a number of seconds above 0"))
}

/// A number of megabytes, or a string such as "2 GB".
fn bytes(value: Value<'_>) -> Result<u64, Error> {
    let text = value.text()?.to_lowercase();
    let amount = text.trim_end_matches(char::is_alphabetic);
    let unit: Option<u64> = match &text[amount.len()..] {
        "kb" | "k" => Some(1_000),
        "" | "mb" | "m" => Some(1_000_000),
        "gb" | "g" => Some(1_000_000_000),
        "kib" => Some(1 << 10),
        "mib" => Some(1 << 20),
        "gib" => Some(1 << 30),
        _ => None,
    };
    let bytes = unit
        .zip(amount.parse::<Number>().ok())
        .and_then(|(unit, amount)| u64::try_from((amount * Number::from(unit)).floor()).ok());
    bytes
        .filter(|&bytes| bytes > 0)
        .ok_or_else(|| value.expected("a number of megabytes, or a size such as \"2 GB\""))
}

/// Refuses a product of list lengths that is beyond the limit, before it is built.
pub fn require_few_runs(factors: impl IntoIterator<Item = usize>) -> Result<(), Error> {
    match factors.into_iter().fold(1, usize::saturating_mul) {
        ..=MAX_RUNS => Ok(()),
        runs => Err(Error::new(format!(
            "the plan would have at least {runs} runs, more than the limit of {MAX_RUNS}"
        ))),
    }
}

/// Each of `base` once for each of `values`, or as it is if there are none.
fn combine<T: Clone, V: Clone>(
    base: Vec<T>,
    values: Option<Vec<V>>,
    set: impl Fn(&mut T, V),
) -> Result<Vec<T>, Error> {
    let Some(values) = values else {
        return Ok(base);
    };
    require_few_runs([base.len(), values.len()])?;
    let with = |mut one: T, value: &V| {
        set(&mut one, value.clone());
        one
    };
    Ok(base
        .iter()
        .flat_map(|one| values.iter().map(|value| with(one.clone(), value)))
        .collect())
}
