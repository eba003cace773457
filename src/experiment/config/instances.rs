//! The `[[instances]]` sections.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::combine;
use super::reader::{Section, Value};
use crate::experiment::source::{ReadFlags, Recipe};
use crate::generators::Generator;
use crate::model::{Error, Instance};

pub struct InstanceSet {
    pub line: usize,
    pub origin: Origin,
}

pub enum Origin {
    /// Each recipe with the name of its family.
    Generated { recipes: Vec<(String, Recipe)>, sizes: Vec<usize>, seeds: Vec<u64> },
    /// Each file with the name of its family.
    Files { paths: Vec<(String, PathBuf)>, flags: ReadFlags },
}

pub fn read(section: &Section<'_>, seeds: &[u64], folder: &Path) -> Result<InstanceSet, Error> {
    let origin = match (section.get("generator"), section.get("files")) {
        (Some(name), None) => generated(section, name, seeds)?,
        (None, Some(patterns)) => files(section, patterns, folder)?,
        (None, None) => {
            section.allow_only(&[&["generator", "files", "family", "n", "seeds"], &ReadFlags::KEYS[..]].concat())?;
            return Err(section.error("give `generator` or `files`"));
        }
        _ => return Err(section.error("give `generator` or `files`, not both")),
    };
    Ok(InstanceSet { line: section.line(), origin })
}

fn generated(section: &Section<'_>, name: Value<'_>, seeds: &[u64]) -> Result<Origin, Error> {
    let kind = name.text()?;
    let parameters: Vec<&str> = Generator::new(&kind).map_err(|error| name.locate(error))?.parameter_names().collect();
    section.allow_only(&[&["generator", "family", "n", "seeds", "capacity"], &parameters[..]].concat())?;
    let label = section.read("family", Value::text)?;
    let mut recipes = vec![(
        label.clone().unwrap_or_else(|| kind.clone()),
        Recipe { generator: kind, capacity: None, parameters: BTreeMap::new() },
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
    let n = section.require("n")?;
    let within_limit = |items: u64| {
        Instance::require_within_limits(items, 1).map(|()| items as usize).map_err(|error| n.locate(error))
    };
    let sizes = n.whole_numbers()?.into_iter().map(within_limit).collect::<Result<_, _>>()?;
    Ok(Origin::Generated {
        recipes,
        sizes,
        seeds: section.read("seeds", Value::whole_numbers)?.unwrap_or_else(|| seeds.to_vec()),
    })
}

fn files(section: &Section<'_>, patterns: Value<'_>, folder: &Path) -> Result<Origin, Error> {
    section.allow_only(&[&["files", "family"], &ReadFlags::KEYS[..]].concat())?;
    let mut flags = ReadFlags::default();
    for key in ReadFlags::KEYS {
        if let Some(value) = section.get(key) {
            flags.0.insert(key.to_owned(), value.text()?);
            flags.options().map_err(|error| value.locate(error))?;
        }
    }
    let label = section.read("family", Value::text)?;
    let mut paths = Vec::new();
    for value in patterns.items()? {
        for path in matching_files(&value.text()?, folder).map_err(|error| value.locate(error))? {
            let folder_name = path
                .parent()
                .and_then(|parent| Some(parent.canonicalize().ok()?.file_name()?.to_string_lossy().into_owned()));
            paths.push((label.clone().or(folder_name).unwrap_or_else(|| "files".into()), path));
        }
    }
    Ok(Origin::Files { paths, flags })
}

fn matching_files(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let literal = folder.join(pattern);
    if literal.is_file() {
        return Ok(vec![literal]);
    }
    let full = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let full = if literal.is_dir() { full.join("*") } else { full };
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&full.to_string_lossy(), options)
        .map_err(|error| Error::new(format!("`{pattern}`: {}", error.msg)))?;
    let mut paths = found.collect::<Result<Vec<_>, _>>().map_err(|error| Error::new(error.to_string()))?;
    paths.retain(|path| !path.is_dir());
    if paths.is_empty() {
        return Err(Error::new(format!("no file matches `{pattern}` from {}", folder.display())));
    }
    Ok(paths)
}
