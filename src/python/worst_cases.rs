//! `worst_case`.

use std::io;
use std::num::NonZeroU8;
use std::path::PathBuf;

use greenpack::{
    Cancellation, Error, ErrorKind, Keyword, Message, Number, Problem, Settings, Workers,
    WorstCaseSearch,
};
use pyo3::prelude::*;

use crate::answers::written;
use crate::errors::{Outcome, as_keyword, warn};
use crate::experiments::Config;
use crate::functions::{Function, workers};
use crate::keywords::{Keywords, TUNING, whole};
use crate::waiting::Work;

const KEYWORDS: [&str; 12] = [
    "algorithm",
    "green",
    "beta",
    "budget",
    "n",
    "time_limit",
    "least_bins",
    "promise",
    "seed",
    "jobs",
    "output",
    "config",
];

/// Searches, and returns the JSON of `worst-case`.
#[pyfunction]
pub fn worst_case(
    py: Python<'_>,
    config: Option<Config>,
    keywords: Keywords,
    program: PathBuf,
    functions: Vec<Function>,
) -> Outcome<String> {
    keywords.require_among(&[&KEYWORDS[..], &TUNING].concat())?;
    let workers = &workers(&program, &functions)?;
    let search = match &config {
        Some(config) => of_config(workers, config, &keywords)?,
        None => of_built_in(py, workers, &keywords)?,
    };
    warn(py, search.warnings())?;
    let problem = problem(&keywords)?;
    let outputs = keywords.outputs()?;
    let config_file = match config {
        Some(Config::File(path)) => Some(path),
        _ => None,
    };
    outputs.require_apart(config_file.iter().chain(&search.script()))?;
    functions.iter().try_for_each(Function::save)?;

    let cancellation = Cancellation::default();
    let search = with_limits(search, &keywords)?.with_cancellation(cancellation.clone());
    let mut work = Work::start(move || search.run(&problem, |_| {}))?;
    let standing = work.wait_or_stop(py, |_| Ok(()), || cancellation.cancel())??;
    warn(py, &standing.omissions())?;
    if standing.worst.is_none() {
        let cause = "no instance gave a proven ratio; allow more time, more items or fewer bins";
        let error = Error::new(ErrorKind::Missing, cause).about("time_limit");
        return Err(error.into());
    }
    outputs.write_worst_case(&standing, as_keyword, &mut io::sink())?;
    Ok(written(|out| standing.write_json(out, as_keyword))?)
}

fn of_built_in(py: Python<'_>, workers: &Workers, keywords: &Keywords) -> Outcome<WorstCaseSearch> {
    let advice = "for a solver of your own, give its function";
    let defaults = keywords.required("algorithm", |name| {
        let defaults = workers.registry().settings(name);
        defaults.map_err(|error| error.with_advice(advice))
    })?;
    let settings = keywords.settings(py, defaults, &TUNING)?;
    Ok(WorstCaseSearch::new(workers, &settings)?)
}

fn of_config(
    workers: &Workers,
    config: &Config,
    keywords: &Keywords,
) -> Result<WorstCaseSearch, Error> {
    let is_given = |name: &&str| keywords.all(name).next().is_some();
    if let Some(name) = TUNING.into_iter().find(is_given) {
        let cause = Message::from(Keyword::new(name))
            .then(" is only for a built-in algorithm that is not taken from a config");
        return Err(Error::new(ErrorKind::Conflict, cause));
    }
    let algorithm = keywords.text("algorithm")?.unwrap_or_default();
    let search = match config {
        Config::File(path) => WorstCaseSearch::from_config(workers, path, algorithm),
        Config::Lines(lines) => {
            WorstCaseSearch::from_text(workers, &lines.join("\n"), ".", algorithm)
        }
    };
    search.map_err(|error| error.map_message(|it| config.located(it)))
}

fn problem(keywords: &Keywords) -> Result<Problem, Error> {
    let beta = keywords.required("beta", str::parse)?;
    let green = keywords.required("green", Number::parse_share)?;
    let problem = Problem::new(beta, green)?;
    match keywords.parsed("budget", str::parse)? {
        Some(budget) => problem.with_budget(budget),
        None => Ok(problem),
    }
}

fn with_limits(mut search: WorstCaseSearch, keywords: &Keywords) -> Result<WorstCaseSearch, Error> {
    if let Some(items) = keywords.parsed("n", whole)? {
        search = search.with_most_items(items);
    }
    if let Some(bins) = keywords.parsed("least_bins", whole)? {
        search = search.with_least_bins(bins);
    }
    if let Some(ratio) = keywords.parsed("promise", str::parse)? {
        search = search.with_promise(ratio);
    }
    if let Some(limit) = keywords.parsed("time_limit", Settings::parse_seconds)? {
        search = search.with_time_limit(limit);
    }
    if let Some(seed) = keywords.parsed("seed", whole)? {
        search = search.with_seed(seed);
    }
    if let Some(jobs) = keywords.parsed("jobs", whole::<NonZeroU8>)? {
        search = search.with_jobs(jobs.get().into());
    }
    Ok(search)
}
