//! The `[slurm]` section.

use super::reader::{Section, Value};
use crate::model::Error;

const DEFAULT_SHARDS: usize = 8;
const MAX_COUNT: usize = 100_000;

pub struct Slurm {
    pub shards: usize,
    pub cpus_per_task: usize,
    /// What the shards wait for. The report waits for them.
    pub dependency: Option<String>,
    /// For `sbatch`, one argument each.
    pub options: Vec<String>,
}

impl Default for Slurm {
    fn default() -> Self {
        Self {
            shards: DEFAULT_SHARDS,
            cpus_per_task: 1,
            dependency: None,
            options: Vec::new(),
        }
    }
}

pub fn read(section: &Section<'_>) -> Result<Slurm, Error> {
    section.allow_only(&[
        "shards",
        "cpus_per_task",
        "partition",
        "account",
        "time",
        "options",
    ])?;
    let count = |value: Value<'_>, text: &str| {
        let count = text
            .parse()
            .ok()
            .filter(|count| (1..=MAX_COUNT).contains(count));
        count.ok_or_else(|| value.expected("from 1 to 100000"))
    };
    let own_count = |value: Value<'_>| count(value, &value.whole_number()?.to_string());
    let mut slurm = Slurm::default();
    slurm.shards = section.read("shards", own_count)?.unwrap_or(slurm.shards);
    slurm.cpus_per_task = section
        .read("cpus_per_task", own_count)?
        .unwrap_or(slurm.cpus_per_task);
    for key in ["partition", "account", "time"] {
        slurm.options.extend(
            section
                .read(key, Value::text)?
                .map(|value| format!("--{key}={value}")),
        );
    }

    // greenpack sets some of sbatch's options itself, so those are taken out.
    let Some(value) = section.get("options") else {
        return Ok(slurm);
    };
    let mut arguments = value.texts()?.into_iter();
    while let Some(argument) = arguments.next() {
        let mut value_of = |short: &str, long: &str, shortest: &str| {
            let (name, attached) = argument
                .split_once('=')
                .map_or((&argument[..], None), |(name, it)| (name, Some(it)));
            let attached = match argument.strip_prefix(short) {
                Some(rest) => Some(rest).filter(|rest| !rest.is_empty()),
                // sbatch takes any start of a long name that is unique.
                None => {
                    (long.starts_with(name) && name.starts_with(shortest)).then_some(attached)?
                }
            };
            attached.map(str::to_owned).or_else(|| arguments.next())
        };
        if let Some(dependency) = value_of("-d", "--dependency", "--dep") {
            slurm.dependency = Some(dependency);
        } else if let Some(cpus) = value_of("-c", "--cpus-per-task", "--cpus-per-t") {
            slurm.cpus_per_task = count(value, &cpus)?;
        } else if value_of("-a", "--array", "--ar").is_some() {
            return Err(value.locate(Error::new(
                "greenpack makes the job array itself; give `shards` in place of --array",
            )));
        } else {
            slurm.options.push(argument);
        }
    }
    Ok(slurm)
}
