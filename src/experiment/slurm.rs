//! Submits shards as a job array, and a job that reports once they have all ended.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use super::config::Config;
use super::files::replace;
use crate::model::Error;

pub const DEFAULT_SHARDS: u64 = 8;

pub struct Submission {
    pub array_job: String,
    pub report_job: String,
}

/// `flags` go to each shard's `run`.
pub fn submit(
    config: &Config,
    out: &Path,
    shards: &BTreeSet<usize>,
    count: usize,
    flags: &[String],
) -> Result<Submission, Error> {
    let out = std::path::absolute(out)?;
    let folder = out.join("slurm");
    let [program, config_path, out] =
        [&std::env::current_exe()?, &config.path, &out].map(|path| shell_word(&path.to_string_lossy()));
    let flags: String = flags.iter().map(|flag| format!(" {}", shell_word(flag))).collect();
    replace(
        &folder.join("shard.sh"),
        format!(
            "#!/bin/sh\nexec {program} run {config_path} --out {out} --shard \"$SLURM_ARRAY_TASK_ID/{count}\"{flags}\n"
        ),
    )?;
    replace(&folder.join("report.sh"), format!("#!/bin/sh\nexec {program} report {out}\n"))?;

    let sbatch = |own: &[String], script: &str| {
        let output = Command::new("sbatch")
            .current_dir(&folder)
            .arg("--parsable")
            .args(own)
            .args(&config.slurm.options)
            .arg(script)
            .output();
        let output = output.map_err(|error| {
            Error::new(format!("could not start `sbatch`: {error}; --slurm needs Slurm's commands on the PATH"))
        })?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let job = printed.lines().last().and_then(|line| line.split(';').next()).filter(|_| output.status.success());
        job.map(str::to_owned).ok_or_else(|| {
            Error::new(format!("`sbatch` refused {script}: {}", String::from_utf8_lossy(&output.stderr).trim()))
        })
    };
    let cpus = format!("--cpus-per-task={}", config.slurm.cpus_per_task.unwrap_or(1));
    let array = format!("--array={}", ranges(shards));
    let array_job =
        sbatch(&["--job-name=greenpack".into(), array, cpus, "--output=shard-%A-%a.log".into()], "shard.sh")?;
    // `afterany` reports what there is even if a task was cancelled.
    let dependency = format!("--dependency=afterany:{array_job}");
    let report_job =
        sbatch(&["--job-name=greenpack-report".into(), dependency, "--output=report-%j.log".into()], "report.sh")
            .map_err(|error| {
                Error::new(format!(
                    "{error}; the shards were submitted as job {array_job}, so run `greenpack report` when they end"
                ))
            })?;
    Ok(Submission { array_job, report_job })
}

/// As in `1-3,7`.
fn ranges(indices: &BTreeSet<usize>) -> String {
    let indices: Vec<usize> = indices.iter().copied().collect();
    let range =
        |run: &[usize]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Quotes text so that a shell reads it as one word, and nothing in it as syntax.
pub fn shell_word(text: &str) -> String {
    let is_plain =
        !text.is_empty() && text.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
