//! Spells a config out into a plan: generates or reads each instance, and states each problem on it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::cases::case;
use super::preview::Preview;
use super::sampler::Sampling;
use super::source::{Source, content_hash};
use super::{Instances, Plan, PlannedInstance};
use crate::experiment::config::{
    Config, Draws, Origin, ReadFlags, Recipe, Setting, require_few_runs,
};
use crate::experiment::files::short_digest;
use crate::formats::{ItemList, read_file};
use crate::model::{Error, Number};

/// A preview tries each generator's parameters on an instance of at most this size.
const TRIAL_ITEMS: usize = 100;

impl Plan {
    /// `notes` receives what the readers of files have to say. `on_instance` hears of each instance.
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
    /// The hashes of the instances that asked for each family and name, and were read for each table of bin types.
    names: HashMap<(String, String, Option<PathBuf>), Vec<String>>,
    notes: &'a mut Vec<String>,
    on_instance: &'a dyn Fn(),
    preview: Option<Preview<'a>>,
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
            instances: Vec::new(),
            cases: Vec::new(),
            solvers: config.solvers.clone(),
            reference: config.reference.clone(),
            tables: config.tables.clone(),
            plots: config.plots.clone(),
            sweeps_beta_green: config.settings.iter().any(|setting| setting.is_by_product),
        };
        let (settings, names) = (config.settings.iter().collect(), HashMap::new());
        let mut planner = Self {
            plan,
            instances: Instances::default(),
            settings,
            names,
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
        Ok(planner)
    }

    fn add_set(&mut self, origin: &Origin) -> Result<(), Error> {
        match origin {
            Origin::Generated { recipes, draws } => recipes
                .iter()
                .try_for_each(|(family, recipe)| self.add_generated(family, recipe, draws)),
            Origin::Files { paths, flags } => paths.iter().try_for_each(|(family, path)| {
                self.add_file(family, path, flags).map_err(with_key_hint)
            }),
            Origin::Command {
                program,
                params,
                flags,
                draws,
            } => {
                for (family, params) in params {
                    for (place, (items, seed)) in draws.all().enumerate() {
                        let (program, params, flags) =
                            (program.clone(), params.clone(), flags.clone());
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

    fn add_file(&mut self, family: &str, path: &Path, flags: &ReadFlags) -> Result<(), Error> {
        // The bin types decide the size unit, so the file is read for each table.
        for (table, settings) in grouped(&self.settings, |setting| {
            setting.bin_table.as_ref().map(|it| &it.path)
        }) {
            self.add_lists(
                family,
                path,
                &table.map_or_else(|| flags.clone(), |table| flags.with_bin_types(table)),
                &settings,
            )?;
        }
        Ok(())
    }

    fn add_lists(
        &mut self,
        family: &str,
        path: &Path,
        flags: &ReadFlags,
        settings: &[&Setting],
    ) -> Result<(), Error> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for list in read_file(path, &flags.options()?)? {
            let summary = list.is_table().then(|| list.summary());
            self.notes.extend(
                summary
                    .iter()
                    .chain(list.notes())
                    .map(|note| format!("{}: {note}", path.display())),
            );
            let mut flags = flags.clone();
            flags.0.extend(
                list.name()
                    .map(|name| ("instance".to_owned(), name.to_owned())),
            );
            let (name, source) = (
                list.name().unwrap_or(&stem).to_owned(),
                Source::File {
                    path: path.into(),
                    flags,
                },
            );
            self.add(
                Wanted {
                    family,
                    name,
                    source,
                    settings,
                    is_planted: false,
                },
                list,
            )?;
        }
        Ok(())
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
            let (source, settings) = (
                Source::Command(sampling.clone().into()),
                &self.settings.clone(),
            );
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

    /// A name that is its own within the family, or `None` for an instance that is there already.
    /// The same instance twice would count double in every mean.
    fn distinct_name(
        &mut self,
        wanted: &Wanted<'_>,
        hash: &str,
        table: Option<&Path>,
    ) -> Option<String> {
        (self.on_instance)();
        let Wanted { family, name, .. } = wanted;
        let namesakes = self
            .names
            .entry((family.to_string(), name.clone(), table.map(Path::to_owned)))
            .or_default();
        if namesakes.iter().any(|other| other == hash) {
            return None;
        }
        namesakes.push(hash.into());
        Some(if namesakes.len() > 1 {
            format!("{name} ({})", namesakes.len())
        } else {
            name.clone()
        })
    }

    fn add(&mut self, wanted: Wanted<'_>, list: ItemList) -> Result<(), Error> {
        let (instance, index) = (list.instance(), self.plan.instances.len());
        let (hash, own_types) = (
            content_hash(instance),
            Some(list.bin_types())
                .filter(|_| wanted.settings.iter().all(|it| it.bin_table.is_none())),
        );
        let table = wanted
            .settings
            .first()
            .and_then(|it| it.bin_table.as_ref())
            .filter(|_| !list.bin_types().is_empty());
        let identity = format!("{hash}{:?}", own_types.filter(|types| !types.is_empty()));
        let Some(name) = self.distinct_name(&wanted, &identity, table.map(|it| it.path.as_path()))
        else {
            return Ok(());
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
        let (family, items, capacity) = (
            wanted.family.to_owned(),
            instance.sizes().len(),
            instance.capacity(),
        );
        self.plan.instances.push(PlannedInstance {
            name,
            family,
            items,
            capacity,
            hash,
            source: wanted.source,
        });
        self.instances.keep(index, list.into_instance());
        Ok(())
    }

    fn require_bin_types(&self) -> Result<(), Error> {
        self.plan
            .solvers
            .iter()
            .filter_map(|solver| solver.algorithm())
            .try_for_each(|algorithm| algorithm.require_bin_types())
    }

    fn add_unseen(&mut self, wanted: Wanted<'_>, items: usize) {
        let hash = short_digest(&[wanted.source.draw().as_bytes()]);
        let Some((name, preview)) = self
            .distinct_name(&wanted, &hash, None)
            .zip(self.preview.as_mut())
        else {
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
            hash,
            source,
        });
    }
}

fn generated_name(family: &str, items: usize, green: Option<&Number>, seed: u64) -> String {
    let green = green.map(|green| format!("-g{green}")).unwrap_or_default();
    format!("{}-n{items}{green}-s{seed}", family.replace(' ', "-"))
}

fn with_key_hint(error: Error) -> Error {
    match error.to_string().contains("--") {
        true => Error::new(format!(
            "{error} (in a config, each such flag is a key under [[instances]])"
        )),
        false => error,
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
