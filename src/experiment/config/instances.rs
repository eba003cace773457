//! The `[[instances]]` sections.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::reader::{Section, Value};
use super::{Params, Program, ReadFlags, Recipe, combine};
use crate::experiment::files::{matching_paths, no_match};
use crate::generators::Generator;
use crate::model::{Error, Instance};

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
    /// Each file with the name of its family.
    Files {
        paths: Vec<(String, PathBuf)>,
        flags: ReadFlags,
    },
    /// Each combination of parameters with the name of its family.
    Command {
        program: Program,
        params: Vec<(String, Params)>,
        flags: ReadFlags,
        draws: Draws,
    },
}

impl Origin {
    pub fn count(&self) -> usize {
        let each = |kinds: usize, draws: &Draws| {
            kinds
                .saturating_mul(draws.sizes.len())
                .saturating_mul(draws.seeds.len())
        };
        match self {
            Self::Generated { recipes, draws } => each(recipes.len(), draws),
            Self::Command { params, draws, .. } => each(params.len(), draws),
            Self::Files { paths, .. } => paths.len(),
        }
    }
}

pub struct Draws {
    sizes: Vec<usize>,
    seeds: Rc<[u64]>,
}

impl Draws {
    fn read(section: &Section<'_>, seeds: &Rc<[u64]>) -> Result<Self, Error> {
        let n = section.require("n")?;
        let within_limit = |items: u64| {
            Instance::require_within_limits(items, 1)
                .map(|()| items as usize)
                .map_err(|error| n.locate(error))
        };
        Ok(Self {
            sizes: n
                .whole_numbers()?
                .into_iter()
                .map(within_limit)
                .collect::<Result<_, _>>()?,
            seeds: section
                .read("seeds", Value::whole_numbers)?
                .map_or_else(|| seeds.clone(), Rc::from),
        })
    }

    /// Each number of items with each seed.
    pub fn all(&self) -> impl Iterator<Item = (usize, u64)> {
        self.sizes
            .iter()
            .flat_map(|&items| self.seeds.iter().map(move |&seed| (items, seed)))
    }
}

/// Refuses too many instances as soon as a section adds them, before the next takes more memory.
pub fn read(
    sections: &[Section<'_>],
    seeds: &Rc<[u64]>,
    config: &Path,
) -> Result<Vec<InstanceSet>, Error> {
    let (mut sets, mut count) = (Vec::new(), 0usize);
    for section in sections {
        let origin = origin(section, seeds, config)?;
        count = count.saturating_add(origin.count());
        super::require_few_runs([count]).map_err(|error| error.at_line(section.line()))?;
        sets.push(InstanceSet {
            line: section.line(),
            origin,
        });
    }
    Ok(sets)
}

fn origin(section: &Section<'_>, seeds: &Rc<[u64]>, config: &Path) -> Result<Origin, Error> {
    match (
        section.get("generator"),
        section.get("files"),
        Program::read(section, config)?,
    ) {
        (Some(name), None, None) => generated(section, name, seeds),
        (None, Some(patterns), None) => {
            files(section, patterns, config.parent().unwrap_or(Path::new(".")))
        }
        (None, None, Some(program)) => sampled(section, program, seeds),
        (None, None, None) => {
            section.allow_only(
                &[
                    &["generator", "files", "command", "family", "n", "seeds"],
                    &ReadFlags::KEYS[..],
                ]
                .concat(),
            )?;
            Err(section.error("give `generator`, `files` or `command`"))
        }
        _ => Err(section.error("give only one of `generator`, `files` and `command`")),
    }
}

fn generated(section: &Section<'_>, name: Value<'_>, seeds: &Rc<[u64]>) -> Result<Origin, Error> {
    let kind = name.text()?;
    let parameters: Vec<&str> = Generator::new(&kind)
        .map_err(|error| name.locate(error))?
        .parameter_names()
        .collect();
    section.allow_only(
        &[
            &["generator", "family", "n", "seeds", "capacity"],
            &parameters[..],
        ]
        .concat(),
    )?;
    let label = section.read("family", Value::text)?;
    let mut recipes = vec![(
        label.clone().unwrap_or_else(|| kind.clone()),
        Recipe {
            generator: kind,
            capacity: None,
            parameters: BTreeMap::new(),
        },
    )];
    // A family's name shows each setting, unless the config names the family and the setting is fixed.
    let is_shown = |values: Option<usize>| label.is_none() || values > Some(1);
    let capacities = section.read("capacity", Value::whole_numbers)?;
    let shown = is_shown(capacities.as_ref().map(Vec::len));
    recipes = combine(recipes, capacities, |(family, recipe), capacity| {
        family.extend(shown.then(|| format!(" C={capacity}")));
        recipe.capacity = Some(capacity);
    })?;
    for parameter in parameters {
        let values = section.read(parameter, |value| value.numbers(Ok))?;
        let shown = is_shown(values.as_ref().map(Vec::len));
        recipes = combine(recipes, values, |(family, recipe), value| {
            family.extend(shown.then(|| format!(" {parameter}={value}")));
            recipe.parameters.insert(parameter.to_owned(), value);
        })?;
    }
    Ok(Origin::Generated {
        recipes,
        draws: Draws::read(section, seeds)?,
    })
}

fn sampled(section: &Section<'_>, program: Program, seeds: &Rc<[u64]>) -> Result<Origin, Error> {
    section.allow_only(
        &[
            &["command", "depends", "params", "family", "n", "seeds"],
            &ReadFlags::KEYS[..],
        ]
        .concat(),
    )?;
    let (label, all) = (section.read("family", Value::text)?, Params::read(section)?);
    let script = program
        .script()
        .map_or_else(|| program.name().into(), |script| script.0);
    let start = label.clone().unwrap_or_else(|| {
        script
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    });
    let is_shown = |name: &str| {
        label.is_none()
            || all
                .iter()
                .any(|params| params.get(name) != all[0].get(name))
    };
    let shown: Vec<bool> = all[0].0.iter().map(|param| is_shown(&param.0)).collect();
    let family = |params: &Params| {
        let shown = params
            .0
            .iter()
            .zip(&shown)
            .filter(|param| *param.1)
            .map(|param| param.0);
        shown.fold(start.clone(), |family, (name, value)| {
            format!("{family} {name}={}", Params::text(value))
        })
    };
    let params = all
        .iter()
        .map(|params| (family(params), params.clone()))
        .collect();
    Ok(Origin::Command {
        program,
        params,
        flags: read_flags(section)?,
        draws: Draws::read(section, seeds)?,
    })
}

fn read_flags(section: &Section<'_>) -> Result<ReadFlags, Error> {
    let mut flags = ReadFlags::default();
    for key in ReadFlags::KEYS {
        if let Some(value) = section.get(key) {
            flags.0.insert(key.to_owned(), value.text()?);
            flags.options().map_err(|error| value.locate(error))?;
        }
    }
    Ok(flags)
}

fn files(section: &Section<'_>, patterns: Value<'_>, folder: &Path) -> Result<Origin, Error> {
    section.allow_only(&[&["files", "family"], &ReadFlags::KEYS[..]].concat())?;
    let flags = read_flags(section)?;
    let label = section.read("family", Value::text)?;
    let mut paths = Vec::new();
    for value in patterns.items()? {
        for path in matching_files(&value.text()?, folder).map_err(|error| value.locate(error))? {
            let folder_name = path.parent().and_then(|parent| {
                Some(
                    parent
                        .canonicalize()
                        .ok()?
                        .file_name()?
                        .to_string_lossy()
                        .into_owned(),
                )
            });
            paths.push((
                label
                    .clone()
                    .or(folder_name)
                    .unwrap_or_else(|| "files".into()),
                path,
            ));
        }
    }
    Ok(Origin::Files { paths, flags })
}

fn matching_files(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let literal = folder.join(pattern);
    let mut paths = if literal.is_dir() {
        matching_paths("*", &literal)
    } else {
        matching_paths(pattern, folder)
    }?;
    paths.retain(|path| !path.is_dir());
    Some(paths)
        .filter(|paths| !paths.is_empty())
        .ok_or_else(|| no_match(pattern, folder))
}
