//! An experiment's config, checked. `docs/experiments.md` lists the keys.
//!
//! Each kind of section is a struct whose fields are its keys. serde fills it in through
//! `document`, and the file for that section turns it into what the plan needs.

mod algorithms;
mod document;
mod instances;
mod key;
mod kind;
mod limits;
mod names;
mod params;
mod placeholders;
mod plots;
mod problems;
mod program;
mod published;
mod recipe;
mod slurm;
mod solver;
mod source;
mod sweep;
mod tables;
mod values;
mod view;

use std::path::Path;
use std::rc::Rc;

use greenpack_core::{
    Error, ErrorKind, MAX_ITEMS, Message, Number, Registry, Warning, WarningKind,
};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::discovery::DataFolders;
use crate::Workers;
use document::Document;
use limits::Limits;
use sweep::{Ranges, Sweep};
use values::{KeyPlace, Located, Text};

pub use instances::{Draws, FileSet, InstanceSet, Origin};
pub use kind::{External, Kind, Registered};
pub use names::{Dimension, Measure, Statistic, Unit};
pub use params::Params;
pub use placeholders::fill_in;
pub use plots::{POINTS_PER_CM, PlotKind, PlotSpec};
pub use problems::{Budget, NamedCurve, Setting};
pub use program::{Program, failure, last_line};
pub use published::{PublishedTable, PublishedVariant};
pub use recipe::{ReadKeys, Recipe};
pub use slurm::{Slurm, sbatch_option};
pub use solver::Solver;
pub use source::ConfigSource;
pub use sweep::require_few_runs;
pub use tables::{DEFAULT_SHIFT, Environment, TableSpec};
pub use view::{AlgorithmName, Condition, View};

pub struct Config {
    pub text: String,
    pub title: String,
    pub settings: Vec<Setting>,
    pub instances: Vec<InstanceSet>,
    pub solvers: Vec<Solver>,
    pub published: Vec<PublishedVariant>,
    /// The run of `auto` that finds each problem's optimum or bound.
    pub reference: Option<Solver>,
    /// The most items of a run whose packing is stored, if the config says.
    pub packing_limit: Option<usize>,
    pub tables: Vec<TableSpec>,
    pub plots: Vec<PlotSpec>,
    pub slurm: Slurm,
    /// The algorithms that its names refer to.
    pub registry: Registry,
    /// What reading the file assumed, and what its author may not have meant.
    pub notes: Vec<Warning>,
}

/// The top of the file.
#[derive(Deserialize)]
struct Keys {
    title: Option<String>,
    seeds: Option<Located<Sweep>>,
    time_limit: Option<Text>,
    memory_limit: Option<Text>,
    reference_time_limit: Option<Text>,
    certify: Option<Located<bool>>,
    packing_limit: Option<Text>,
    repeats: Option<Text>,
    #[serde(default)]
    problem: Vec<Located<problems::Section>>,
    /// The sections of instances. Their keys depend on their generator, so `instances::read` takes
    /// them from the document.
    instances: Option<IgnoredAny>,
    #[serde(default)]
    algorithms: Vec<Located<algorithms::Section>>,
    #[serde(default)]
    published: Vec<published::Section>,
    #[serde(default)]
    tables: Vec<Located<tables::Section>>,
    #[serde(default)]
    plots: Vec<Located<plots::Section>>,
    slurm: Option<slurm::Section>,
}

/// What all sections of one config share while they are read.
struct Context<'a> {
    /// The absolute path of the config.
    path: &'a Path,
    data: DataFolders,
    ranges: Ranges,
    workers: &'a Workers,
    notes: Vec<Warning>,
}

impl Context<'_> {
    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new("."))
    }

    fn note(&mut self, place: &KeyPlace, kind: WarningKind, text: impl Into<Message>) {
        self.notes.push(place.warning(kind, text));
    }

    fn seeds(&mut self, sweep: &Located<Sweep>) -> Result<Rc<[u64]>, Error> {
        let seeds = self.ranges.whole_numbers(sweep)?;
        let is_bare_number = sweep
            .place
            .typed
            .starts_with(|first: char| first.is_ascii_digit());
        if let [seed @ (2..)] = seeds[..]
            && is_bare_number
        {
            self.note(
                &sweep.place,
                WarningKind::Assumed,
                format!(
                    "`seeds = {seed}` is one seed. For {seed} seeds write \
                     {{ from = 1, to = {seed} }}, \
                     and for this one alone [{seed}]"
                ),
            );
        }
        Ok(seeds.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Parts {
    All,
    Algorithms,
}

impl Config {
    /// Reads a config. Instances and published tables that are not beside the config are looked for
    /// in `data`.
    pub fn read(
        source: &ConfigSource,
        data: Option<&Path>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        Self::read_parts(source, data, workers, Parts::All)
    }

    /// The `[[algorithms]]` of a config that need have nothing else.
    pub fn read_algorithms(source: &ConfigSource, workers: &Workers) -> Result<Self, Error> {
        Self::read_parts(source, None, workers, Parts::Algorithms)
    }

    /// The least number of instances. A generator that depends on G, and a file of several
    /// instances, give more.
    pub fn instance_count(&self) -> usize {
        let counts = self.instances.iter().map(|set| set.origin.count());
        counts.fold(0, usize::saturating_add)
    }

    fn read_parts(
        source: &ConfigSource,
        data: Option<&Path>,
        workers: &Workers,
        parts: Parts,
    ) -> Result<Self, Error> {
        const GUESS: &str = "is not UTF-8, so it was read as Windows-1252; save it as UTF-8";
        let guess = source
            .is_encoding_guessed
            .then(|| Warning::new(WarningKind::Assumed, GUESS));
        let context = Context {
            path: &source.location,
            data: DataFolders::new(&source.location, data)?,
            ranges: Ranges::default(),
            workers,
            notes: Vec::from_iter(guess),
        };
        let mut config = Self::parse(&source.text, context, parts).map_err(|mut error| {
            if source.is_encoding_guessed {
                error = error.map_message(|it| it.then(format!(" (the file {GUESS})")));
            }
            source.locate(error)
        })?;
        let locate = |note: Warning| note.map_message(|it| source.mark(it));
        config.notes = config.notes.into_iter().map(locate).collect();
        Ok(config)
    }

    fn parse(text: &str, mut context: Context<'_>, parts: Parts) -> Result<Self, Error> {
        let document = Document::parse(text)?;
        let keys: Keys = document.root().read()?;
        if parts == Parts::All && keys.instances.is_none() {
            return Err(no_section("[[instances]]"));
        }
        if keys.algorithms.is_empty() {
            return Err(no_section("[[algorithms]]"));
        }

        let mut limits =
            Limits::default().with(keys.memory_limit.as_ref(), keys.repeats.as_ref())?;
        if let Some(time_limit) = &keys.time_limit {
            limits.time = limits::seconds(time_limit.number()?)?;
        }
        let stem = context
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let mut config = Self {
            text: text.to_owned(),
            title: keys.title.unwrap_or_else(|| stem.into_owned()),
            settings: Vec::new(),
            instances: Vec::new(),
            solvers: algorithms::read(&keys.algorithms, limits, &mut context)?,
            published: Vec::new(),
            reference: reference(keys.reference_time_limit.as_ref(), keys.certify, limits)?,
            packing_limit: keys.packing_limit.map(packing_limit).transpose()?,
            tables: tables::read(keys.tables, &context)?,
            plots: plots::read(keys.plots, &context)?,
            slurm: slurm::read(keys.slurm.unwrap_or_default())?,
            registry: context.workers.registry().clone(),
            notes: Vec::new(),
        };
        if parts == Parts::All {
            let seeds = match &keys.seeds {
                Some(seeds) => context.seeds(seeds)?,
                None => Rc::from([1]),
            };
            config.settings = problems::read(&keys.problem, &context)?;
            config.published = published::read(&keys.published, &config.solvers, &mut context)?;
            config.instances = instances::read(document.root(), &seeds, &mut context)?;
        }
        config.notes = context.notes;
        Ok(config)
    }
}

fn no_section(name: &str) -> Error {
    Error::new(
        ErrorKind::Missing,
        format!("there is no {name} section; `greenpack init` writes an example"),
    )
}

fn packing_limit(items: Text) -> Result<usize, Error> {
    Ok(items.count(0..=MAX_ITEMS as u64)? as usize)
}

/// The solver of the reference runs. A time limit of 0 turns the reference runs off.
fn reference(
    time_limit: Option<&Text>,
    certify: Option<Located<bool>>,
    limits: Limits,
) -> Result<Option<Solver>, Error> {
    let time_limit: Option<Located<Number>> = time_limit.map(Text::number).transpose()?;
    let certify = certify.filter(|certify| certify.value);
    let seconds = match (time_limit, &certify) {
        (None, _) => limits.time,
        (Some(limit), None) if limit.is_zero() => return Ok(None),
        (Some(limit), Some(certify)) if limit.is_zero() => {
            return Err(certify.place.error(
                ErrorKind::Conflict,
                "the reference runs make the certificates, and `reference_time_limit = 0` turns \
                them off",
            ));
        }
        (Some(limit), _) => limits::seconds(limit)?,
    };
    Ok(Some(Solver {
        certifies: certify.is_some(),
        ..Solver::named("auto", seconds, limits.memory)
    }))
}
