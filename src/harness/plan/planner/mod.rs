//! Spells a config out into a plan. `files` and `drawn` bring the instances, and this file admits
//! each one once and states every problem on it.

mod drawn;
mod files;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use greenpack_core::{Declaration, Error, ErrorKind, Number, Registry, Warning, WarningKind};
use greenpack_formats::ItemList;

use super::cases::case;
use super::preview::Preview;
use super::sampler::Sampling;
use super::source::{FileReader, Source, content_hash};
use super::{Instances, Plan, PlannedInstance};
use crate::config::{Config, Origin, Setting, require_few_runs};

impl Plan {
    /// Plans a config's experiment. `notes` receives what the readers of files have to say.
    /// `on_instance` hears of each instance, and can end the planning with an error.
    pub fn new(
        config: &Config,
        notes: &mut Vec<Warning>,
        on_instance: &dyn Fn() -> Result<(), Error>,
    ) -> Result<(Self, Instances), Error> {
        Planner::run(config, notes, on_instance, None)
            .map(|planner| (planner.plan, planner.instances))
    }

    /// A plan that is good only for counting, and whether it has cases that `earlier` lacks.
    pub fn preview(
        config: &Config,
        notes: &mut Vec<Warning>,
        on_instance: &dyn Fn() -> Result<(), Error>,
        earlier: Option<&Self>,
    ) -> Result<(Self, bool), Error> {
        let planner = Planner::run(config, notes, on_instance, Some(Preview::after(earlier)))?;
        Ok((
            planner.plan,
            planner.preview.is_some_and(|preview| preview.guessed > 0),
        ))
    }
}

struct Planner<'a> {
    plan: Plan,
    instances: Instances,
    settings: Vec<&'a Setting>,
    /// The hash and the place of each instance that asked for a name.
    names: HashMap<Name, Vec<(String, usize)>>,
    files: FileReader,
    registry: &'a Registry,
    notes: &'a mut Vec<Warning>,
    on_instance: &'a dyn Fn() -> Result<(), Error>,
    preview: Option<Preview<'a>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Name {
    family: String,
    instance: String,
    /// The table of bin types that its file was read for.
    bin_table: Option<PathBuf>,
}

/// Whether the plan has an instance already. The same one twice would count double in every mean.
enum Admission {
    /// The instance is new, with a name that is its own within the family.
    New(String),
    At(usize),
}

/// An instance that the config asks for.
struct Wanted<'a> {
    family: &'a str,
    name: String,
    source: Source,
    settings: &'a [&'a Setting],
    is_planted: bool,
}

impl<'a> Planner<'a> {
    fn run(
        config: &'a Config,
        notes: &'a mut Vec<Warning>,
        on_instance: &'a dyn Fn() -> Result<(), Error>,
        preview: Option<Preview<'a>>,
    ) -> Result<Self, Error> {
        require_few_runs([
            config.instance_count(),
            config.settings.len(),
            config.solvers.len(),
        ])?;
        let plan = Plan {
            title: config.title.clone(),
            config: config.text.clone(),
            solvers: config.solvers.clone(),
            reference: config.reference.clone(),
            packing_limit: config.packing_limit,
            tables: config.tables.clone(),
            plots: config.plots.clone(),
            sweeps_beta_green: config.settings.iter().any(|setting| setting.is_by_product),
            ..Plan::default()
        };
        let mut planner = Self {
            plan,
            instances: Instances::default(),
            settings: config.settings.iter().collect(),
            names: HashMap::new(),
            files: FileReader::default(),
            registry: &config.registry,
            notes,
            on_instance,
            preview,
        };
        if config
            .settings
            .iter()
            .any(|setting| setting.bin_table.is_some())
        {
            planner.require_bin_types(Declaration::require_bin_types)?;
        }
        if config
            .settings
            .iter()
            .any(|setting| setting.power_curve.is_some())
        {
            planner.require_bin_types(Declaration::require_power_curve)?;
        }
        for set in &config.instances {
            planner
                .add_set(&set.origin)
                .map_err(|error| error.at_line(set.line))?;
        }
        for variant in &config.published {
            planner.plan.add_published(variant)?;
        }
        let unmatched = planner.plan.notes.iter();
        let unmatched = unmatched.map(|text| Warning::new(WarningKind::Skipped, text));
        planner.notes.splice(0..0, unmatched);
        Ok(planner)
    }

    fn add_set(&mut self, origin: &Origin) -> Result<(), Error> {
        match origin {
            Origin::Generated { recipes, draws } => recipes
                .iter()
                .try_for_each(|(family, recipe)| self.add_generated(family, recipe, draws)),
            Origin::Files(set) => self.add_files(set),
            Origin::Command {
                program,
                params,
                flags,
                draws,
            } => {
                for (family, params) in params {
                    for (place, (items, seed)) in draws.all().enumerate() {
                        let program = program.clone();
                        let params = params.clone();
                        let flags = flags.clone();
                        let sampling = Sampling {
                            program,
                            params,
                            flags,
                            items,
                            seed,
                            green: Number::default(),
                        };
                        self.add_sampled(family, &sampling, place == 0)
                            .map_err(with_keys)?;
                    }
                }
                Ok(())
            }
        }
    }

    fn admit(&mut self, wanted: &Wanted<'_>, hash: &str, bin_table: Option<&Path>) -> Admission {
        let name = Name {
            family: wanted.family.to_owned(),
            instance: wanted.name.clone(),
            bin_table: bin_table.map(Path::to_owned),
        };
        let namesakes = self.names.entry(name).or_default();
        if let Some((_, place)) = namesakes.iter().find(|(other, _)| other == hash) {
            return Admission::At(*place);
        }
        namesakes.push((hash.into(), self.plan.instances.len()));
        Admission::New(match namesakes.len() {
            1 => wanted.name.clone(),
            number => format!("{} ({number})", wanted.name),
        })
    }

    /// Adds an instance, and returns its place in the plan.
    fn add(&mut self, wanted: Wanted<'_>, list: ItemList) -> Result<usize, Error> {
        (self.on_instance)()?;
        let instance = list.instance();
        let index = self.plan.instances.len();
        let hash = content_hash(instance);
        let table = wanted
            .settings
            .first()
            .and_then(|setting| setting.bin_table.as_ref());
        let admission = match table {
            _ if list.bin_types().is_empty() => self.admit(&wanted, &hash, None),
            Some(table) => self.admit(&wanted, &hash, Some(&table.path)),
            // The same items with other bin types of their own are another instance.
            None => self.admit(&wanted, &format!("{hash}{:?}", list.bin_types()), None),
        };
        let name = match admission {
            Admission::New(name) => name,
            Admission::At(place) => return Ok(place),
        };
        require_few_runs([
            self.plan.cases.len() + wanted.settings.len(),
            self.plan.solvers.len(),
        ])?;
        for setting in wanted.settings {
            let case = case(&list, index, &hash, setting, wanted.is_planted, self.notes)
                .map_err(|error| error.within(&name))?;
            if case.unequal.is_some() {
                self.require_bin_types(Declaration::require_bin_types)
                    .map_err(|error| error.within(&name))?;
            }
            self.plan.cases.push(case);
        }
        let family = wanted.family.to_owned();
        let items = instance.sizes().len();
        let capacity = instance.capacity();
        self.plan.instances.push(PlannedInstance {
            name,
            family,
            items,
            capacity,
            hash,
            looks_sorted: instance.looks_sorted(),
            source: wanted.source,
        });
        self.instances.keep(index, list.into_instance());
        Ok(index)
    }

    /// Refuses each solver that needs equal bins. `require` does that for a registered one.
    fn require_bin_types(
        &self,
        require: fn(&Declaration) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for solver in &self.plan.solvers {
            if solver.is_online() && solver.program().is_some() {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format!("{} is online, and so needs equal bins", solver.name),
                ));
            }
            if solver.program().is_none() && !solver.is_published() {
                require(self.registry.settings(&solver.name)?.algorithm())?;
            }
        }
        Ok(())
    }
}

/// The section of a config whose keys are the readers' options.
const SECTION: &str = "[[instances]]";

fn with_keys(error: Error) -> Error {
    error.map_message(|message| message.in_config_section(SECTION))
}

fn note_with_keys(note: &Warning) -> Warning {
    note.clone()
        .map_message(|message| message.in_config_section(SECTION))
}

fn grouped<'a, Key: PartialEq>(
    settings: &[&'a Setting],
    key: impl Fn(&'a Setting) -> Key,
) -> Vec<(Key, Vec<&'a Setting>)> {
    let mut groups: Vec<(Key, Vec<&Setting>)> = Vec::new();
    for &setting in settings {
        match groups.iter_mut().find(|group| group.0 == key(setting)) {
            Some(group) => group.1.push(setting),
            None => groups.push((key(setting), vec![setting])),
        }
    }
    groups
}
