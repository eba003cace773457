//! `run --slurm`.

use std::io::Write;
use std::path::Path;

use super::{Agenda, Arguments};
use crate::cli::terminal::note;
use crate::cli::{Failure, Outcome};
use crate::experiment::Shard;
use crate::experiment::config::Slurm;
use crate::experiment::execution::slurm::{Submission, most_shards};

pub fn submit(
    arguments: &Arguments,
    settings: &Slurm,
    plan: &Path,
    agenda: &Agenda,
    out: &mut dyn Write,
) -> Outcome {
    let wanted = settings.shards.min(agenda.planned);
    let count = wanted.min(most_shards());
    if count < wanted {
        note(format_args!(
            "this cluster's MaxArraySize allows {count} shards, so the runs are split into \
             that many"
        ));
    }
    let jobs = arguments.jobs.map_or(settings.cpus_per_task, usize::from);
    let mut flags = vec!["--jobs".to_owned(), jobs.to_string()];
    flags.extend(
        arguments
            .rerun_other_builds
            .then(|| "--rerun-other-builds".to_owned()),
    );

    let shards = agenda
        .places
        .iter()
        .map(|&place| Shard::index_of(place, count))
        .collect();
    let folder = arguments.folder();
    let cpus = jobs.max(settings.cpus_per_task);
    let submission = Submission {
        settings,
        out: &folder,
        plan,
        shards,
        count,
        cpus,
        flags,
    };
    let [array, report] = submission.submit().map_err(Failure::Trouble)?;
    let submitted = submission.shards.len();
    writeln!(
        out,
        "Submitted {submitted} of {count} shards as job {array}, and the report as job {report}."
    )?;
    Ok(writeln!(
        out,
        "Their logs go to {}.",
        folder.join("slurm").display()
    )?)
}
