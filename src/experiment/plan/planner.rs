//! Spells a config out into a plan: generates or reads each instance, and states each problem on
//! it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::cases::case;
use super::preview::Preview;
use super::sampler::Sampling;
use super::source::{FileReader, Source, content_hash, full_path, innermost};
use super::{Instances, Plan, PlannedInstance};
use crate::experiment::config::{
    Budget, Config, Draws, FileSet, Origin, ReadFlags, Recipe, Setting, require_few_runs,
};
use crate::experiment::discovery::InstanceFile;
use crate::experiment::files::short_digest;
use crate::formats::{ItemList, ResultRow};
use crate::frame::Algorithm;
use crate::model::{Error, Number, Problem};

/// A preview tries each generator's parameters on an instance of at most this size.
const TRIAL_ITEMS: usize = 100;

impl Plan {
    /// `notes` receives what the readers of files have to say. `on_instance` hears of each
    /// instance.
    pub fn new(
        config: &Config,
        notes: &mut Vec<String>,
        on_instance: &dyn Fn(),
    ) -> Result<(Self, Instances), Error> {
        Planner::run(config, notes, on_instance, None)
            .map(|planner| (planner.plan, planner.instances))
    }

    /// A plan that is good only for counting, and whether it has cases that `earlier` lacks.
    pub fn preview(
        config: &Config,
        notes: &mut Vec<String>,
        on_instance: &dyn Fn(),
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
    notes: &'a mut Vec<String>,
    on_instance: &'a dyn Fn(),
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
    /// With a name that is its own within the family.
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
        notes: &'a mut Vec<String>,
        on_instance: &'a dyn Fn(),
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
            notes,
            on_instance,
            preview,
        };
        if config
            .settings
            .iter()
            .any(|setting| setting.bin_table.is_some())
        {
            planner.require_bin_types()?;
        }
        for set in &config.instances {
            planner
                .add_set(&set.origin)
                .map_err(|error| error.at_line(set.line))?;
        }
        for variant in &config.published {
            planner.plan.add_published(variant)?;
        }
        planner
            .notes
            .splice(0..0, planner.plan.notes.iter().cloned());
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
                            .map_err(with_key_hint)?;
                    }
                }
                Ok(())
            }
        }
    }

    fn add_generated(&mut self, family: &str, recipe: &Recipe, draws: &Draws) -> Result<(), Error> {
        let generator = recipe.generator()?;
        for (green, settings) in by_green(&self.settings, generator.uses_green()) {
            let generate =
                |items, seed| generator.generate(items, green.unwrap_or(&Number::default()), seed);
            for (place, (items, seed)) in draws.all().enumerate() {
                let source = Source::Generated {
                    recipe: recipe.clone(),
                    items,
                    green: green.cloned(),
                    seed,
                };
                let name = generated_name(family, items, green, seed);
                let wanted = Wanted {
                    family,
                    name,
                    source,
                    settings: &settings,
                    is_planted: generator.is_planted(),
                };
                if self.preview.is_none() {
                    self.add(wanted, ItemList::unnamed(generate(items, seed)?))?;
                    continue;
                }
                if place == 0 {
                    generate(items.min(TRIAL_ITEMS), seed)?;
                }
                self.add_unseen(wanted, items);
            }
        }
        Ok(())
    }

    fn add_files(&mut self, set: &FileSet) -> Result<(), Error> {
        let mut listed: HashMap<&str, Vec<&ResultRow>> = HashMap::new();
        for row in set.known.iter().flat_map(|table| &table.results.rows) {
            listed.entry(&row.instance).or_default().push(row);
        }
        let mut places = HashSet::new();
        for file in &set.files {
            let added = if set.is_known_only {
                self.add_listed(file, &set.flags, &listed)
            } else {
                self.add_file(file, &set.flags)
            };
            places.extend(added.map_err(with_key_hint)?);
        }
        if places.is_empty() && set.is_known_only {
            return Err(Error::new("`known` lists none of these instances"));
        }
        set.known
            .iter()
            .try_for_each(|table| self.plan.add_optima(table, &places))
    }

    /// Returns the places of the file's instances.
    fn add_file(&mut self, file: &InstanceFile, flags: &ReadFlags) -> Result<Vec<usize>, Error> {
        let mut places = Vec::new();
        // The bin types decide the size unit, so the file is read for each table.
        for (table, settings) in grouped(&self.settings, |setting| {
            setting.bin_table.as_ref().map(|it| &it.path)
        }) {
            let flags = table.map_or_else(|| flags.clone(), |table| flags.with_bin_types(table));
            for (wanted, list) in self.read(file, &flags)? {
                places.push(self.add(
                    Wanted {
                        settings: &settings,
                        ..wanted
                    },
                    list,
                )?);
            }
        }
        Ok(places)
    }

    /// Adds only the instances that have rows, each with the problems of its rows.
    fn add_listed(
        &mut self,
        file: &InstanceFile,
        flags: &ReadFlags,
        listed: &HashMap<&str, Vec<&ResultRow>>,
    ) -> Result<Vec<usize>, Error> {
        let mut places = Vec::new();
        for (wanted, list) in self.read(file, flags)? {
            let names = wanted.source.published_names().unwrap_or_default();
            let rows = names
                .iter()
                .filter_map(|name| listed.get(name.as_str()))
                .flatten();
            let mut seen = HashSet::new();
            let problems = rows
                .map(|row| &row.problem)
                .filter(|&problem| seen.insert(problem));
            let settings = problems.map(setting_of).collect::<Result<Vec<_>, _>>()?;
            if settings.is_empty() {
                continue;
            }
            let next_place = self.plan.instances.len();
            let name = wanted.name.clone();
            let place = self.add(
                Wanted {
                    settings: &Vec::from_iter(&settings),
                    ..wanted
                },
                list,
            )?;
            if place != next_place {
                return Err(Error::new(format!(
                    "{name} is in the plan already, so `known_only` cannot state its problems"
                )));
            }
            places.push(place);
        }
        Ok(places)
    }

    /// Each instance of a file, as yet without its problems.
    fn read<'f>(
        &mut self,
        file: &'f InstanceFile,
        flags: &ReadFlags,
    ) -> Result<Vec<(Wanted<'f>, ItemList)>, Error> {
        let member = file.member.as_deref();
        let shown_path = full_path(&file.path, member);
        let stem = innermost(&file.path, member)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let mut instances = Vec::new();
        for list in self.files.read(&file.path, member, flags)? {
            let summary = list.is_table().then(|| list.summary());
            let notes = summary.iter().chain(list.notes());
            self.notes
                .extend(notes.map(|note| format!("{}: {note}", shown_path.display())));
            let mut flags = flags.clone();
            if let Some(name) = list.name() {
                flags.0.insert("instance".into(), name.into());
            }
            let wanted = Wanted {
                family: &file.family,
                name: list.name().unwrap_or(&stem).to_owned(),
                source: Source::File {
                    path: file.path.clone(),
                    member: file.member.clone(),
                    flags,
                },
                settings: &[],
                is_planted: false,
            };
            instances.push((wanted, list));
        }
        Ok(instances)
    }

    /// The program is asked for each green level, and equal answers are one instance.
    fn add_sampled(
        &mut self,
        family: &str,
        sampling: &Sampling,
        is_first: bool,
    ) -> Result<(), Error> {
        let Sampling { items, seed, .. } = *sampling;
        if self.preview.is_some() {
            let source = Source::Command(sampling.clone().into());
            let settings = &self.settings.clone();
            let name = generated_name(family, items, None, seed);
            self.add_unseen(
                Wanted {
                    family,
                    name,
                    source,
                    settings,
                    is_planted: false,
                },
                items,
            );
            return Ok(());
        }

        let mut distinct: Vec<(ItemList, Sampling, Vec<&Setting>)> = Vec::new();
        for (green, settings) in by_green(&self.settings, true) {
            let sampling = Sampling {
                green: green.cloned().unwrap_or_default(),
                ..sampling.clone()
            };
            let list = sampling.draw()?;
            if is_first && distinct.is_empty() && sampling.draw()?.instance() != list.instance() {
                return Err(Error::new(format!(
                    "`{}` gave two instances for one question; take all randomness from its `seed`",
                    sampling.program.command.join(" ")
                )));
            }
            let printed = list.instance().sizes().len();
            let miscount =
                (printed != items).then(|| format!("printed {printed} items for n = {items}"));
            self.notes.extend(
                list.notes()
                    .iter()
                    .chain(&miscount)
                    .map(|note| format!("{family}, seed {seed}: {note}")),
            );
            match distinct
                .iter_mut()
                .find(|known| known.0.instance() == list.instance())
            {
                Some(known) => known.2.extend(settings),
                None => distinct.push((list, sampling, settings)),
            }
        }
        let uses_green = distinct.len() > 1;
        for (list, sampling, settings) in distinct {
            let name = generated_name(family, items, uses_green.then_some(&sampling.green), seed);
            let source = Source::Command(sampling.into());
            self.add(
                Wanted {
                    family,
                    name,
                    source,
                    settings: &settings,
                    is_planted: false,
                },
                list,
            )?;
        }
        Ok(())
    }

    fn admit(&mut self, wanted: &Wanted<'_>, hash: &str, bin_table: Option<&Path>) -> Admission {
        (self.on_instance)();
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

    /// Returns the instance's place in the plan.
    fn add(&mut self, wanted: Wanted<'_>, list: ItemList) -> Result<usize, Error> {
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
            let case = case(&list, index, &hash, setting, wanted.is_planted)
                .map_err(|error| error.within(&name))?;
            if case.unequal.is_some() {
                self.require_bin_types()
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

    fn require_bin_types(&self) -> Result<(), Error> {
        for solver in &self.plan.solvers {
            if solver.has_online_protocol {
                return Err(Error::new(format!(
                    "{} is online, and so needs equal bins",
                    solver.name
                )));
            }
            solver
                .algorithm()
                .map_or(Ok(()), Algorithm::require_bin_types)?;
        }
        Ok(())
    }

    fn add_unseen(&mut self, wanted: Wanted<'_>, items: usize) {
        let hash = short_digest(&[wanted.source.draw().as_bytes()]);
        let Admission::New(name) = self.admit(&wanted, &hash, None) else {
            return;
        };
        let Some(preview) = &mut self.preview else {
            return;
        };
        let Wanted {
            family,
            source,
            settings,
            is_planted,
            ..
        } = wanted;
        self.plan.cases.extend(preview.cases(
            &source,
            self.plan.instances.len(),
            settings,
            is_planted,
        ));
        self.plan.instances.push(PlannedInstance {
            name,
            family: family.into(),
            items,
            capacity: 0,
            looks_sorted: false,
            hash,
            source,
        });
    }
}

fn setting_of(problem: &Problem) -> Result<Setting, Error> {
    let gbp = Problem::new(problem.beta().clone(), problem.green().clone())?;
    let budget = problem
        .budget()
        .cloned()
        .map_or(Budget::Unlimited, Budget::Energy);
    Ok(Setting::new(gbp, budget))
}

fn generated_name(family: &str, items: usize, green: Option<&Number>, seed: u64) -> String {
    let green = green.map(|green| format!("-g{green}")).unwrap_or_default();
    format!("{}-n{items}{green}-s{seed}", family.replace(' ', "-"))
}

fn with_key_hint(error: Error) -> Error {
    if error.to_string().contains("--") {
        Error::new(format!(
            "{error} (in a config, each such flag is a key under [[instances]])"
        ))
    } else {
        error
    }
}

/// The settings, split by green level if the instances depend on it.
fn by_green<'a>(
    settings: &[&'a Setting],
    split: bool,
) -> Vec<(Option<&'a Number>, Vec<&'a Setting>)> {
    grouped(settings, |setting| split.then(|| setting.gbp.green()))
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
