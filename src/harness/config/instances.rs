//! The `[[instances]]` sections.

use std::collections::BTreeMap;
use std::rc::Rc;

use greenpack_core::{Error, ErrorKind, Generator, Instance, WarningKind};
use serde::Deserialize;

use super::document::Node;
use super::params::ParamSweeps;
use super::sweep::{Sweep, combine, require_few_runs};
use super::values::{Entries, Located, MaybeEmpty, OrTable, Text, Word};
use super::{Context, Params, Program, PublishedTable, ReadKeys, Recipe, placeholders};
use crate::discovery::InstanceFile;

/// A section of generated instances. The generator's parameters are keys too.
#[derive(Deserialize)]
struct GeneratorSection {
    generator: Vec<String>,
    family: Option<String>,
    n: Sweep,
    seeds: Option<Located<Sweep>>,
    #[serde(default)]
    capacity: Sweep,
}

/// A section of instances from files. The options of the readers are keys too.
#[derive(Deserialize)]
struct FileSection {
    files: Vec<Text>,
    family: Option<String>,
    known: Option<Text>,
    known_only: Option<Located<bool>>,
}

/// A section of instances from a command. The options of the readers are keys too.
#[derive(Deserialize)]
struct CommandSection {
    command: Located<Vec<String>>,
    depends: Option<Located<Vec<String>>>,
    params: Option<ParamSweeps>,
    family: Option<String>,
    n: Sweep,
    seeds: Option<Located<Sweep>>,
}

pub struct InstanceSet {
    pub line: usize,
    pub origin: Origin,
}

pub enum Origin {
    /// Each recipe with the name of its family.
    Generated {
        recipes: Vec<(String, Recipe)>,
        draws: Draws,
    },
    Files(FileSet),
    /// Each combination of parameters with the name of its family.
    Command {
        program: Program,
        params: Vec<(String, Params)>,
        flags: ReadKeys,
        draws: Draws,
    },
}

pub struct FileSet {
    pub files: Vec<InstanceFile>,
    pub flags: ReadKeys,
    /// The files' published optima.
    pub known: Option<PublishedTable>,
    /// Whether the rows of `known` choose the instances and state their problems.
    pub is_known_only: bool,
}

impl Origin {
    pub fn count(&self) -> usize {
        match self {
            Self::Generated { recipes, draws } => recipes.len().saturating_mul(draws.count()),
            Self::Command { params, draws, .. } => params.len().saturating_mul(draws.count()),
            Self::Files(set) => set.files.len(),
        }
    }
}

pub struct Draws {
    sizes: Vec<usize>,
    seeds: Rc<[u64]>,
}

impl Draws {
    fn read(
        n: &Sweep,
        own_seeds: Option<&Located<Sweep>>,
        default_seeds: &Rc<[u64]>,
        context: &mut Context<'_>,
    ) -> Result<Self, Error> {
        let sizes = context.ranges.numbers(n, |number| {
            let items = number.whole()?;
            Instance::require_within_limits(items, 1)
                .map_err(|error| number.place.locate(error))?;
            Ok(items as usize)
        })?;
        let seeds = match own_seeds {
            Some(seeds) => context.seeds(seeds)?,
            None => default_seeds.clone(),
        };
        Ok(Self { sizes, seeds })
    }

    fn count(&self) -> usize {
        self.sizes.len().saturating_mul(self.seeds.len())
    }

    /// Each number of items with each seed.
    pub fn all(&self) -> impl Iterator<Item = (usize, u64)> {
        self.sizes
            .iter()
            .flat_map(|&items| self.seeds.iter().map(move |&seed| (items, seed)))
    }
}

/// Reads the sections of instances. Refuses too many instances as soon as a section adds them,
/// before the next takes more memory.
pub fn read(
    root: Node<'_>,
    seeds: &Rc<[u64]>,
    context: &mut Context<'_>,
) -> Result<Vec<InstanceSet>, Error> {
    let sections = root.get("instances").map(Node::items).unwrap_or_default();
    if sections.is_empty() {
        return Err(super::no_section("[[instances]]"));
    }
    let mut sets = Vec::new();
    let mut count = 0usize;
    for section in sections {
        let origin = origin(section, seeds, context)?;
        let place = section.place();
        count = count.saturating_add(origin.count());
        require_few_runs([count]).map_err(|error| place.locate(error))?;
        sets.push(InstanceSet {
            line: place.line,
            origin,
        });
    }
    Ok(sets)
}

fn origin(
    section: Node<'_>,
    seeds: &Rc<[u64]>,
    context: &mut Context<'_>,
) -> Result<Origin, Error> {
    const ORIGINS: [&str; 3] = ["generator", "files", "command"];
    match ORIGINS.map(|key| section.get(key)) {
        [Some(names), None, None] => {
            generated(section, &names.read::<Vec<Text>>()?, seeds, context)
        }
        [None, Some(_), None] => files(section, context),
        [None, None, Some(_)] => sampled(section, seeds, context),
        [None, None, None] => {
            // One of the three may be there, misspelt.
            let keys: Entries<serde::de::IgnoredAny> = section.read()?;
            let known = [
                &ORIGINS[..],
                &["family", "n", "seeds", "known"],
                &ReadKeys::keys(),
            ]
            .concat();
            Err(
                match keys
                    .0
                    .iter()
                    .find(|key| !known.contains(&key.place.key.as_str()))
                {
                    Some(key) => {
                        key.place
                            .locate(Error::unknown_name("key", &key.place.key, &known))
                    }
                    None => section
                        .place()
                        .error(ErrorKind::Missing, "give `generator`, `files` or `command`"),
                },
            )
        }
        _ => Err(section.place().error(
            ErrorKind::Conflict,
            "give only one of `generator`, `files` and `command`",
        )),
    }
}

fn generated(
    section: Node<'_>,
    names: &[Text],
    seeds: &Rc<[u64]>,
    context: &mut Context<'_>,
) -> Result<Origin, Error> {
    let known = |name: &Text| Generator::new(name).map_err(|error| name.place.locate(error));
    let generators: Vec<Generator> = names.iter().map(known).collect::<Result<_, _>>()?;
    let mut parameter_names: Vec<&str> = Vec::new();
    for name in generators.iter().flat_map(Generator::parameter_names) {
        parameter_names.extend((!parameter_names.contains(&name)).then_some(name));
    }
    let (section, parameters): (GeneratorSection, Entries<Sweep>) =
        section.read_with(&parameter_names)?;

    let mut recipes = Vec::new();
    for (name, generator) in section.generator.iter().zip(&generators) {
        let is_own = |sweep: &&Located<Sweep>| {
            let mut own = generator.parameter_names();
            own.any(|parameter| parameter == sweep.place.key)
        };
        recipes.extend(section.recipes(name, parameters.0.iter().filter(is_own), context)?);
    }
    let draws = Draws::read(&section.n, section.seeds.as_ref(), seeds, context)?;
    Ok(Origin::Generated { recipes, draws })
}

impl GeneratorSection {
    /// Each recipe of one generator, with the name of its family.
    fn recipes<'s>(
        &self,
        generator: &str,
        parameters: impl Iterator<Item = &'s Located<Sweep>>,
        context: &Context<'_>,
    ) -> Result<Vec<(String, Recipe)>, Error> {
        // A family's name shows each setting, unless the config names the family and the setting is
        // fixed.
        let is_shown = |values: usize| self.family.is_none() || values > 1;
        let shown_generator = is_shown(self.generator.len()).then_some(generator);
        let family = Vec::from_iter(self.family.as_deref().into_iter().chain(shown_generator));
        let plain = Recipe {
            generator: generator.to_owned(),
            capacity: None,
            parameters: BTreeMap::new(),
        };
        let capacities = context.ranges.whole_numbers(&self.capacity)?;
        let shows_capacity = is_shown(capacities.len());
        let mut recipes = combine(
            vec![(family.join(" "), plain)],
            capacities,
            |(family, recipe), capacity| {
                if shows_capacity {
                    *family += &format!(" C={capacity}");
                }
                recipe.capacity = Some(capacity);
            },
        )?;
        for sweep in parameters {
            let parameter = &sweep.place.key;
            let values = context.ranges.numbers(sweep, |number| Ok(number.value))?;
            let shows_value = is_shown(values.len());
            recipes = combine(recipes, values, |(family, recipe), value| {
                if shows_value {
                    *family += &format!(" {parameter}={value}");
                }
                recipe.parameters.insert(parameter.clone(), value);
            })?;
        }
        Ok(recipes)
    }
}

fn sampled(
    section: Node<'_>,
    seeds: &Rc<[u64]>,
    context: &mut Context<'_>,
) -> Result<Origin, Error> {
    let keys = ReadKeys::keys();
    let (section, flags): (CommandSection, _) = section.read_with(&keys)?;
    let placeholder_names = [Params::names(section.params.as_ref()), vec!["n"]].concat();
    if let Some(name) = placeholders::first_known(&section.command, &placeholder_names) {
        let text = format!(
            "`command` passes {{{name}}} as it is. A generator reads its settings from standard \
             input"
        );
        context.note(&section.command.place, WarningKind::Assumed, text);
    }
    let program = Program::read(
        &section.command,
        Vec::new(),
        section.depends.as_ref(),
        context,
    )?;
    let combinations = Params::read(section.params.as_ref(), &context.ranges)?;

    // As for a built-in generator, the family's name shows each parameter unless that says nothing.
    let varies = |name: &str| {
        combinations
            .iter()
            .any(|params| params.get(name) != combinations[0].get(name))
    };
    let mut shown = Params::names(section.params.as_ref());
    shown.retain(|name| section.family.is_none() || varies(name));
    let start = section.family.clone().unwrap_or_else(|| program.stem());
    let quoted = Params::with_lookalikes(combinations.iter());
    let with_family = |params: &Params| {
        let mut family = start.clone();
        for name in &shown {
            let value = params.shown(name, &quoted).unwrap_or_default();
            family += &format!(" {name}={value}");
        }
        (family, params.clone())
    };
    Ok(Origin::Command {
        program,
        params: combinations.iter().map(with_family).collect(),
        flags: read_flags(flags)?,
        draws: Draws::read(&section.n, section.seeds.as_ref(), seeds, context)?,
    })
}

fn files(section: Node<'_>, context: &mut Context<'_>) -> Result<Origin, Error> {
    let keys = ReadKeys::keys();
    let (section, flags): (FileSection, _) = section.read_with(&keys)?;
    let known = section
        .known
        .as_ref()
        .map(|file| PublishedTable::of_optima(file, context))
        .transpose()?;
    let known_only = section.known_only.filter(|flag| flag.value);
    if let (Some(flag), None) = (&known_only, &known) {
        return Err(flag
            .place
            .error(ErrorKind::Missing, "`known_only` needs a table in `known`"));
    }

    let mut files = Vec::new();
    for pattern in &section.files {
        let found = context
            .data
            .instance_files(pattern)
            .map_err(|error| pattern.place.locate(error))?;
        if let Some(passed_over) = found.note() {
            context.note(&pattern.place, WarningKind::Skipped, passed_over);
        }
        files.extend(found.files);
    }
    if let Some(family) = &section.family {
        for file in files.iter_mut() {
            file.family.clone_from(family);
        }
    }
    Ok(Origin::Files(FileSet {
        files,
        flags: read_flags(flags)?,
        known,
        is_known_only: known_only.is_some(),
    }))
}

/// The texts of a key of the readers. A table stands for a `NAME=VALUE` for each of its keys.
type Flag = OrTable<MaybeEmpty<Word>, Entries<Word>>;

fn read_flags(entries: Entries<Flag>) -> Result<ReadKeys, Error> {
    let mut flags = ReadKeys::default();
    for Located { place, value } in entries.0 {
        let repeats = ReadKeys::repeats(&place.key);
        let condition = |it: Located<Word>| format!("{}={}", it.place.key, it.value.0);
        let texts = match value {
            OrTable::Value(words) if repeats || words.0.len() == 1 => {
                Vec::from_iter(words.0.into_iter().map(|it| it.0))
            }
            OrTable::Table(entries) if repeats => entries.0.into_iter().map(condition).collect(),
            _ => return Err(place.expected("one value")),
        };
        flags.0.insert(place.key.clone(), texts.join("\n"));
        flags.options().map_err(|error| place.locate(error))?;
    }
    Ok(flags)
}
