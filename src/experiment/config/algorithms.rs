//! The `[[algorithms]]` sections.

use std::collections::HashSet;
use std::path::Path;

use super::reader::{Section, Value};
use super::{Params, Program, Solver, bytes, combine, require_few_runs, seconds};
use crate::frame::{Algorithm, Family, Settings, Threshold};
use crate::model::Error;

const MAX_REPEATS: u64 = 10_000;

/// What the top of the config sets for all algorithms.
pub struct Defaults {
    pub time_limit: f64,
    pub memory_limit: Option<u64>,
    pub repeats: u32,
}

pub fn repeats(value: Value<'_>) -> Result<u32, Error> {
    let repeats = Some(value.whole_number()?).filter(|repeats| (1..=MAX_REPEATS).contains(repeats));
    repeats
        .map(|repeats| repeats as u32)
        .ok_or_else(|| value.expected("from 1 to 10000"))
}

pub fn read(
    sections: &[Section<'_>],
    defaults: &Defaults,
    config: &Path,
) -> Result<Vec<Solver>, Error> {
    let (mut solvers, mut seen): (Vec<Solver>, _) = (Vec::new(), HashSet::new());
    for section in sections {
        section.allow_only(&[
            "name",
            "label",
            "epsilon",
            "threshold",
            "tau",
            "order",
            "command",
            "depends",
            "params",
            "repeats",
            "time_limit",
            "memory_limit",
        ])?;
        let name = section.require("name")?;
        let mut solver = Solver::named(
            &name.text()?,
            defaults.time_limit,
            section
                .read("memory_limit", bytes)?
                .or(defaults.memory_limit),
        );
        solver.external = Program::read(section, config)?;
        let algorithm = match (solver.name.parse::<Algorithm>(), &solver.external) {
            (algorithm, None) => Some(algorithm.map_err(|error| name.locate(error))?),
            (Err(_), Some(_)) => None,
            (Ok(_), Some(_)) => return Err(name.expected("a name that no built-in algorithm has")),
        };
        if solvers
            .iter()
            .any(|other| other.name == solver.name && other.external != solver.external)
        {
            return Err(name.expected("a name that no other command has"));
        }
        solver.label = section.read("label", |value| label(value, &solver.name))?;
        if let Some(other) = solvers.iter().find(|other| is_mistaken_for(&solver, other)) {
            return Err(section.error(format!(
                "{} and {} would be shown under one name",
                other.name, solver.name
            )));
        }
        let time_limits = section.read("time_limit", |value| {
            value
                .numbers(Ok)?
                .into_iter()
                .map(|limit| seconds(value, limit))
                .collect()
        })?;
        let variants = combine(
            variants(section, solver, algorithm)?,
            time_limits,
            |solver, limit| solver.time_limit = limit,
        )?;
        let repeats = 1..=section
            .read("repeats", repeats)?
            .unwrap_or(defaults.repeats);
        let variants = combine(variants, Some(repeats.collect()), |solver, repeat| {
            solver.repeat = repeat
        })?;
        solvers.extend(
            variants
                .into_iter()
                .filter(|solver| seen.insert(solver.key())),
        );
        require_few_runs([solvers.len()])?;
    }
    Ok(solvers)
}

fn label(value: Value<'_>, name: &str) -> Result<String, Error> {
    let is_own = |label: &String| label == name || label.parse::<Algorithm>().is_err();
    let label = Some(value.text()?).filter(|label| !label.trim().is_empty() && is_own(label));
    label.ok_or_else(|| value.expected("some text that is not another algorithm's name"))
}

fn is_mistaken_for(solver: &Solver, other: &Solver) -> bool {
    let shown = |solver: &Solver| solver.label.clone().unwrap_or_else(|| solver.name.clone());
    solver.name != other.name && shown(solver) == shown(other)
}

fn variants(
    section: &Section<'_>,
    mut solver: Solver,
    algorithm: Option<Algorithm>,
) -> Result<Vec<Solver>, Error> {
    let takes = |test: fn(Algorithm) -> bool| algorithm.is_some_and(test);
    let (takes_threshold, is_online) = (
        takes(Algorithm::takes_threshold),
        takes(|algorithm| algorithm.family() == Family::Online),
    );
    for (key, applies) in [
        ("epsilon", takes(Algorithm::takes_epsilon)),
        ("threshold", takes_threshold),
        ("tau", takes_threshold),
        ("order", is_online),
        ("params", algorithm.is_none()),
        ("depends", algorithm.is_none()),
    ] {
        if let Some(value) = section.get(key).filter(|_| !applies) {
            return Err(value.locate(Error::new(format!(
                "`{key}` does not apply to {}",
                solver.name
            ))));
        }
    }
    let settings = || Settings::new(algorithm.unwrap_or(Algorithm::Auto));
    solver.epsilon = takes(Algorithm::is_aptas).then(|| settings().epsilon);
    let epsilons = section.read("epsilon", |value| {
        value.numbers(|epsilon| Ok(settings().with_epsilon(epsilon)?.epsilon))
    })?;
    let checked = |threshold: Threshold| {
        settings()
            .with_threshold(threshold.clone())
            .map(|_| threshold)
    };
    let mut thresholds = Vec::new();
    for (key, kind) in [
        ("threshold", Threshold::Level as fn(_) -> _),
        ("tau", Threshold::Tau),
    ] {
        for item in section.read(key, Value::items)?.unwrap_or_default() {
            match item.is_word() {
                true => {
                    thresholds.push(checked(item.parse()?).map_err(|error| item.locate(error))?)
                }
                false => thresholds.extend(item.numbers(|number| checked(kind(number)))?),
            }
        }
    }
    let orders = section.read("order", Value::parse_each)?;
    let solvers = combine(vec![solver], epsilons, |solver, epsilon| {
        solver.epsilon = Some(epsilon)
    })?;
    let solvers = combine(
        solvers,
        Some(thresholds).filter(|list| !list.is_empty()),
        |solver, threshold| solver.threshold = Some(threshold),
    )?;
    let solvers = combine(solvers, orders, |solver, order| solver.order = Some(order))?;
    combine(solvers, Some(Params::read(section)?), |solver, params| {
        solver.params = params
    })
}
