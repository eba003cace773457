//! One call of an experiment on an output folder: plan, lock, resume, run and publish.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use greenpack_harness::internal::{
    Config, ConfigSource, FailureKind, Folder, Instances, PendingRuns, Plan, Pool, Record, Run,
    SCRIPTS, Store, Submission,
};
use greenpack_report::internal as report;

use super::{Event, Experiment, FinishedRun, Runs, Source, Submitted, Workload};
use crate::{Error, ErrorKind, SlurmJob, Warning, WarningKind, Workers};

type OnInstance<'a> = &'a dyn Fn() -> Result<(), Error>;

pub struct Session<'a> {
    experiment: &'a Experiment,
    workers: &'a Workers,
    out: &'a Path,
}

/// A plan that is stored, with the runs that are left of it.
struct Staged {
    plan: Plan,
    instances: Instances,
    plan_file: PathBuf,
    store: Store,
    pending: PendingRuns,
}

impl<'a> Session<'a> {
    pub fn new(experiment: &'a Experiment, workers: &'a Workers, out: &'a Path) -> Self {
        Self {
            experiment,
            workers,
            out,
        }
    }

    pub fn preview(&self) -> Result<Workload, Error> {
        let source = self.config_source()?;
        let config = &self.read(source)?;
        let earlier = Store::latest_plan(self.out).ok();
        let (plan, has_guessed) = self.planned(source, config, |notes, on_instance| {
            Plan::preview(config, notes, on_instance, earlier.as_ref())
        })?;
        self.require_free(&plan, &[])?;
        self.experiment.warn(&report::shortfalls(&plan)?);
        let store = self.open_store(&plan)?;
        let pending = self.pending(&plan, &store);
        if has_guessed && !store.records.is_empty() {
            let text = "problems that the latest run did not have count as to do, though an \
                earlier run may have done them";
            self.experiment
                .warn([&Warning::new(WarningKind::Assumed, text)]);
        }
        Ok(self.workload(&plan, &pending))
    }

    pub fn run(&self) -> Result<Runs, Error> {
        let source = match &self.experiment.source {
            Source::Config(source) => source,
            Source::StoredPlan(file) => return self.run_stored(file),
        };
        let config = &self.read(source)?;
        let (plan, instances) = self.full_plan(source, config)?;
        self.require_free(&plan, &[])?;
        self.workers.require_serving()?;
        let _locks = Store::lock(self.out, self.experiment.selection.shard)?;
        self.finish(self.stage(plan, instances)?)
    }

    /// It takes no lock, since the shards of an earlier submission may be at work.
    pub fn submit(&self, command: impl Fn(SlurmJob<'_>) -> String) -> Result<Submitted, Error> {
        if self.experiment.selection.shard.is_some() {
            let cause = "Slurm's jobs are the shards, so a submission cannot have one of its own";
            return Err(Error::new(ErrorKind::Conflict, cause).about("shard"));
        }
        let source = self.config_source()?;
        let config = &self.read(source)?;
        let (plan, instances) = self.full_plan(source, config)?;
        self.require_free(&plan, &SCRIPTS)?;
        let staged = self.stage(plan, instances)?;
        if staged.pending.missing.is_empty() {
            return Ok(Submitted::Done(Box::new(self.finish(staged)?)));
        }

        let Staged { plan, pending, .. } = &staged;
        for run in &pending.missing {
            let instance = plan.cases[run.case].instance;
            staged
                .instances
                .store_copy(plan, instance, self.out)
                .map_err(unsaved)?;
        }
        let submission = Submission {
            settings: &config.slurm,
            out: self.out,
            plan: &staged.plan_file,
            pending,
            jobs: self.experiment.jobs,
        };
        let jobs = submission.submit(command, |warning| self.experiment.warn([warning]));
        let refused = |error: Error| Error::new(ErrorKind::Unsaved, error.message().clone());
        Ok(Submitted::Jobs(jobs.map_err(refused)?))
    }

    fn run_stored(&self, plan_file: &Path) -> Result<Runs, Error> {
        let plan = Store::read_plan(plan_file)?;
        self.workers.require_serving()?;
        let _locks = Store::lock(self.out, self.experiment.selection.shard)?;
        let store = self.open_store(&plan)?;
        let mut pending = self.pending(&plan, &store);
        let changed = pending.drop_changed_solvers(&plan, self.workers);
        self.experiment
            .tell(Event::Planned(&self.workload(&plan, &pending)));
        let runs = self.finish(Staged {
            plan,
            instances: Instances::default(),
            plan_file: plan_file.to_owned(),
            store,
            pending,
        })?;
        Ok(runs.without_algorithms(changed))
    }

    fn config_source(&self) -> Result<&'a ConfigSource, Error> {
        match &self.experiment.source {
            Source::Config(source) => Ok(source),
            Source::StoredPlan(file) => {
                let cause = "is a stored plan, which can only be run; give its config";
                Err(Error::new(ErrorKind::Unsupported, cause).in_file(file))
            }
        }
    }

    fn read(&self, source: &ConfigSource) -> Result<Config, Error> {
        Config::read(source, self.experiment.data.as_deref(), self.workers)
    }

    fn full_plan(
        &self,
        source: &ConfigSource,
        config: &Config,
    ) -> Result<(Plan, Instances), Error> {
        self.planned(source, config, |notes, on_instance| {
            Plan::new(config, notes, on_instance)
        })
    }

    /// Makes a plan with `make`, tells the notes on its files, and checks its tables and figures.
    fn planned<T>(
        &self,
        source: &ConfigSource,
        config: &Config,
        make: impl FnOnce(&mut Vec<Warning>, OnInstance<'_>) -> Result<(Plan, T), Error>,
    ) -> Result<(Plan, T), Error> {
        let experiment = self.experiment;
        experiment.warn(&config.notes);
        let total = config.instance_count();
        experiment.tell(Event::Preparing { done: 0, total });
        let prepared = Cell::new(0);
        let mut notes = Vec::new();
        let made = make(&mut notes, &|| {
            let done = prepared.get() + 1;
            prepared.set(done);
            experiment.tell(Event::Preparing { done, total });
            experiment.cancellation.require_not_cancelled()
        });
        experiment.warn(&notes);
        experiment.tell(Event::Prepared);
        experiment.cancellation.require_not_cancelled()?;

        let (plan, more) = made.map_err(|error| source.locate(error))?;
        report::check(&plan).map_err(|error| source.locate(error))?;
        experiment.selection.require_known(&plan)?;
        Ok((plan, more))
    }

    fn require_free(&self, plan: &Plan, further_files: &[&str]) -> Result<(), Error> {
        let mut files = report::file_names(plan);
        files.extend(further_files.iter().map(|&file| file.to_owned()));
        Folder::open(self.out).require_free(&files, &plan.input_files())
    }

    fn open_store(&self, plan: &Plan) -> Result<Store, Error> {
        let store = Store::open(self.out, plan)?;
        self.experiment.warn(&store.notes);
        Ok(store)
    }

    fn pending(&self, plan: &Plan, store: &Store) -> PendingRuns {
        let pending = PendingRuns::new(plan, store, &self.experiment.selection, self.workers);
        self.experiment.warn(&pending.warnings);
        pending
    }

    fn jobs(&self) -> usize {
        self.experiment.jobs.unwrap_or_else(Pool::cores)
    }

    fn workload(&self, plan: &Plan, pending: &PendingRuns) -> Workload {
        let limits = || {
            pending
                .missing
                .iter()
                .map(|run| plan.solver(run).time_limit)
        };
        let total = limits().fold(0.0, |sum, limit| sum + limit);
        let longest = limits().fold(0.0, f64::max);
        let jobs = self.jobs();
        Workload {
            runs: pending.planned - pending.references,
            reference_runs: pending.references,
            done: pending.done,
            to_do: pending.missing.len(),
            jobs,
            total_time_limit: total,
            // A job starts its last run no later than when an even share of the others is done.
            worst_case_seconds: (total - longest) / jobs as f64 + longest,
        }
    }

    /// Stores the plan, and all that must be in the store before a run is.
    fn stage(&self, plan: Plan, instances: Instances) -> Result<Staged, Error> {
        let store = self.open_store(&plan)?;
        let pending = self.pending(&plan, &store);
        self.experiment
            .tell(Event::Planned(&self.workload(&plan, &pending)));
        let plan_file = store.save_plan(&plan).map_err(unsaved)?;
        store
            .withdraw(&pending.withdrawn, self.workers.own_build())
            .map_err(unsaved)?;
        if plan.certifies() {
            for index in 0..plan.instances.len() {
                instances
                    .store_copy(&plan, index, self.out)
                    .map_err(unsaved)?;
            }
        }
        Ok(Staged {
            plan,
            instances,
            plan_file,
            store,
            pending,
        })
    }

    /// Does the missing runs, and publishes the report or else the shard's alarms.
    fn finish(&self, staged: Staged) -> Result<Runs, Error> {
        let experiment = self.experiment;
        let is_shard = experiment.selection.shard.is_some();
        if !is_shard {
            let mut folder = Folder::open(self.out);
            let files = report::provenance_files(&staged.plan, &staged.store.sessions);
            folder.write(&files).map_err(unsaved)?;
            experiment.warn(&folder.notes);
        }
        let store = if staged.pending.missing.is_empty() {
            staged.store
        } else {
            self.work(&staged)?;
            Store::open(self.out, &staged.plan)?
        };
        experiment.cancellation.require_not_cancelled()?;

        experiment.tell(Event::Reporting);
        if is_shard {
            return Runs::of_shard(self.out, staged.plan, store, &staged.pending.shard_keys);
        }
        let build = &self.workers.own_build().name;
        let state = format!(
            "{build} {:?} {}",
            staged.plan_file.file_name(),
            store.fingerprint()?
        );
        let runs = Runs::reported(self.out, staged.plan, store, Some(state))?;
        experiment.warn(runs.report().iter().flat_map(|report| &report.warnings));
        Ok(runs)
    }

    fn work(&self, staged: &Staged) -> Result<(), Error> {
        let plan = &staged.plan;
        let pool = Pool {
            plan,
            instances: &staged.instances,
            store: &staged.store,
            out: self.out,
            jobs: self.jobs(),
            workers: self.workers,
            cancellation: &self.experiment.cancellation,
        };
        let on_stored = |run: &Run, record: &Record| {
            let message = record.message.as_deref().unwrap_or_default();
            self.experiment.tell(Event::Finished(&FinishedRun {
                run: &record.run,
                variant: &plan.solver(run).variant(),
                instance: &plan.instances[plan.cases[run.case].instance].name,
                status: record.status,
                failure: record.has_failed().then_some(message),
                is_faulty: record.trouble == Some(FailureKind::Fault),
            }));
        };
        pool.run_all(&staged.pending.missing, on_stored)
            .map_err(unsaved)
    }
}

fn unsaved(error: impl Into<Error>) -> Error {
    super::unsaved(
        error,
        "every run stored so far is kept, so make room and run again",
    )
}
