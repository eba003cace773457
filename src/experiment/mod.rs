//! Experiments for a program to run: the harness and the report, joined.

mod events;
mod hosting;
mod runs;
mod session;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use greenpack_harness::internal::{ConfigSource, Selection};

use crate::{Cancellation, Error, Shard, SlurmJob, SlurmJobs, Warning, Workers};
use session::Session;

pub use events::{Event, FinishedRun, Workload};
pub use hosting::{host, hosted_by, serve_function};
pub use runs::{Export, Merge, Report, Runs};

type Listener = Box<dyn FnMut(Event<'_>) + Send>;

/// A config with the way to run it: what `greenpack run` does, for a program.
///
/// It never prints and never exits. It reports through [`on_event`](Self::on_event).
///
/// ```no_run
/// use greenpack::{Event, Experiment, Registry};
///
/// let workers = greenpack::host(Registry::default());
/// let runs = Experiment::from_path("experiment.toml")?
///     .on_event(|event| {
///         if let Event::Warning(warning) = event {
///             eprintln!("{warning}");
///         }
///     })
///     .run(&workers, "out")?;
/// println!("{} rows", runs.frame()?.height());
/// # Ok::<(), greenpack::Error>(())
/// ```
pub struct Experiment {
    source: Source,
    data: Option<PathBuf>,
    jobs: Option<usize>,
    selection: Selection,
    cancellation: Cancellation,
    listener: Mutex<Listener>,
}

enum Source {
    Config(ConfigSource),
    StoredPlan(PathBuf),
}

/// What came of [`Experiment::submit`].
#[derive(Debug)]
pub enum Submitted {
    /// Slurm has the missing runs.
    Jobs(SlurmJobs),
    /// No run was missing, so the report was written here.
    Done(Box<Runs>),
}

impl Experiment {
    /// Takes the config from a file. Its relative paths start at the file's folder.
    pub fn from_path(config: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::of(Source::Config(ConfigSource::of_file(
            config.as_ref(),
        )?)))
    }

    /// Takes the config's text. Its relative paths start at `folder`.
    pub fn from_text(config: &str, folder: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::of(Source::Config(ConfigSource::of_text(
            config,
            folder.as_ref(),
        )?)))
    }

    /// Takes the plan that [`submit`](Self::submit) stored, for a job on a cluster to run its
    /// shard.
    pub fn from_stored_plan(plan: impl AsRef<Path>) -> Self {
        Self::of(Source::StoredPlan(plan.as_ref().to_owned()))
    }

    /// Opens the runs that are stored in an output folder, finished or not. It needs no config.
    pub fn load(out: impl AsRef<Path>) -> Result<Runs, Error> {
        Runs::open(out.as_ref())
    }

    /// Makes one store in `out` from those of several output folders, and writes its report. An
    /// experiment that `out` holds is merged too. Nothing is solved.
    pub fn merge(folders: &[impl AsRef<Path>], out: impl AsRef<Path>) -> Result<Merge, Error> {
        Merge::of(
            &Vec::from_iter(folders.iter().map(AsRef::as_ref)),
            out.as_ref(),
        )
    }

    /// Also looks in this folder for the config's instances and tables.
    pub fn with_data(mut self, folder: impl AsRef<Path>) -> Self {
        self.data = Some(folder.as_ref().to_owned());
        self
    }

    /// Sets how many runs go at once. The default is the number of cores.
    pub fn with_jobs(mut self, jobs: usize) -> Self {
        self.jobs = Some(jobs.max(1));
        self
    }

    /// Does only this share of the runs, and writes no report.
    pub fn with_shard(mut self, shard: Shard) -> Self {
        self.selection.shard = Some(shard);
        self
    }

    /// Does the stored runs of this algorithm again. It may be a name, a label or a variant.
    pub fn with_rerun(mut self, algorithm: &str) -> Self {
        self.selection.rerun.push(algorithm.to_owned());
        self
    }

    /// Does again the stored runs that another build of greenpack made.
    pub fn with_rerun_of_other_builds(mut self) -> Self {
        self.selection.reruns_other_builds = true;
        self
    }

    /// Lets this switch end the work, with an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). The finished runs stay stored.
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellation = cancellation;
        self
    }

    /// Sets the listener. It is called from several threads, but never twice at once.
    pub fn on_event(mut self, listener: impl FnMut(Event<'_>) + Send + 'static) -> Self {
        self.listener = Mutex::new(Box::new(listener));
        self
    }

    /// Checks the config, and counts the runs that `out` lacks. It generates no instance and writes
    /// nothing.
    pub fn plan(&self, workers: &Workers, out: impl AsRef<Path>) -> Result<Workload, Error> {
        Session::new(self, workers, out.as_ref()).preview()
    }

    /// Does the runs that `out` lacks, and writes the report there. Each run is stored as it ends,
    /// so calling this again resumes. Check [`Runs::alarms`] before you publish.
    pub fn run(&self, workers: &Workers, out: impl AsRef<Path>) -> Result<Runs, Error> {
        Session::new(self, workers, out.as_ref()).run()
    }

    /// Submits the missing runs to Slurm as a job array, followed by a job for the report.
    ///
    /// `command` gives the line of shell for each job. That of a shard must call this program in a
    /// way that runs [`from_stored_plan`](Self::from_stored_plan) with the shard.
    pub fn submit(
        &self,
        workers: &Workers,
        out: impl AsRef<Path>,
        command: impl Fn(SlurmJob<'_>) -> String,
    ) -> Result<Submitted, Error> {
        Session::new(self, workers, out.as_ref()).submit(command)
    }

    fn of(source: Source) -> Self {
        Self {
            source,
            data: None,
            jobs: None,
            selection: Selection::default(),
            cancellation: Cancellation::default(),
            listener: Mutex::new(Box::new(|_| {})),
        }
    }

    fn tell(&self, event: Event<'_>) {
        let mut listener = self.listener.lock().unwrap_or_else(PoisonError::into_inner);
        listener(event);
    }

    fn warn<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) {
        for warning in warnings {
            self.tell(Event::Warning(warning));
        }
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Experiment").finish_non_exhaustive()
    }
}

/// Marks an error as one of storing, for which the input is not to blame.
fn unsaved(error: impl Into<Error>, advice: &str) -> Error {
    let message = error.into().message().clone();
    Error::new(crate::ErrorKind::Unsaved, message).with_advice(advice)
}
