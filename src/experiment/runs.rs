//! The stored runs of an experiment, and all that is made from them.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use greenpack_harness::internal::{
    Folder, Part, Plan, Results, Store, copy_into, files_to_copy, merged_plan, overlap, save_alarms,
};
use greenpack_report::internal as report;
use greenpack_report::internal::CacheStamp;

use super::unsaved;
use crate::polars::frame::DataFrame;
use crate::{Alarm, Comparison, Error, PlannedRun, Tolerances, Warning, WarningKind};

/// The runs in an experiment's output folder, from [`Experiment::run`](crate::Experiment::run) or
/// [`Experiment::load`](crate::Experiment::load).
pub struct Runs {
    out: PathBuf,
    plan: Plan,
    store: Store,
    report: Option<Report>,
    alarms: OnceLock<Vec<Alarm>>,
    changed_algorithms: Vec<String>,
}

/// The tables, the figures and the page that were written into an output folder.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The rankings and how to read them, as text for a terminal.
    pub summary: String,
    /// The page, which has every table and figure.
    pub page: PathBuf,
    /// What a reader must know before trusting the numbers, and notes on the files.
    pub warnings: Vec<Warning>,
}

/// A folder for a paper's supplement, which checks itself.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// What it holds, as in `30 runs on 4 problems, with 32 packings and 4 certificates`.
    pub contents: String,
    /// The Python script that checks it, given the folder.
    pub checker: PathBuf,
    /// What it lacks, and why.
    pub warnings: Vec<Warning>,
}

/// What came of [`Experiment::merge`](crate::Experiment::merge).
#[derive(Debug)]
#[non_exhaustive]
pub struct Merge {
    /// The merged runs, with their report.
    pub runs: Runs,
    /// How many different folders went in.
    pub folders: usize,
    /// How many runs the merged store has.
    pub stored_runs: usize,
    /// What was damaged, was there twice, or had to be renamed or left out.
    pub warnings: Vec<Warning>,
}

impl Runs {
    /// A row for each finished run, with the columns of `runs.parquet`.
    pub fn frame(&self) -> Result<DataFrame, Error> {
        let results = self.results()?;
        report::frame(&results, &results.rows)
    }

    /// The results that cannot be right, and the failures that nothing explains. After the run of
    /// a shard they are that shard's. The report saves their instances in the folder `alarms`.
    pub fn alarms(&self) -> Result<&[Alarm], Error> {
        if let Some(alarms) = self.alarms.get() {
            return Ok(alarms);
        }
        let alarms = self.results()?.alarms;
        Ok(self.alarms.get_or_init(|| alarms))
    }

    /// The damage in the store that was passed over.
    pub fn warnings(&self) -> &[Warning] {
        &self.store.notes
    }

    /// The algorithms of a stored plan that were not run, since their code had changed.
    pub fn changed_algorithms(&self) -> &[String] {
        &self.changed_algorithms
    }

    /// The report, if it was written for this value. The run of a shard writes none.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// Writes the rows, the tables, the figures and the page into the output folder.
    pub fn write_report(&mut self) -> Result<&Report, Error> {
        let files = report::file_names(&self.plan);
        Folder::open(&self.out).require_free(&files, &self.plan.input_files())?;
        let report = self.publish(None)?;
        Ok(self.report.insert(report))
    }

    /// Writes the instances, the rows, the packings, the certificates, the paper's tables, the config
    /// and the solvers' files into a new or empty folder, with a script that checks them.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<Export, Error> {
        let folder = folder.as_ref();
        let results = self.results()?;
        let contents = report::write_export(&results, &self.store, &self.out, folder)?;
        Ok(Export {
            contents: contents.count(&results),
            checker: folder.join("verify.py"),
            warnings: contents.lacks(&results),
        })
    }

    /// Pairs these runs with those of a later experiment, and says what changed.
    pub fn compare(&self, later: &Self, tolerances: &Tolerances) -> Result<Comparison, Error> {
        Ok(report::compare(
            &self.results()?,
            &later.results()?,
            tolerances,
        ))
    }

    /// The one run whose key starts so, as the column `run` has it. It can then be repeated.
    pub fn find(&self, run: &str) -> Result<PlannedRun<'_>, Error> {
        PlannedRun::with_key(&self.plan, &self.store, &self.out, run)
    }

    pub(super) fn open(out: &Path) -> Result<Self, Error> {
        let plan = Store::latest_plan(out)?;
        let store = Store::open(out, &plan)?;
        Ok(Self::new(out, plan, store))
    }

    /// Writes the report, unless the last one was of this very `state` of the store.
    pub(super) fn reported(
        out: &Path,
        plan: Plan,
        store: Store,
        state: Option<String>,
    ) -> Result<Self, Error> {
        let mut runs = Self::new(out, plan, store);
        let stamp = CacheStamp::read(out);
        let report = if state.as_ref().is_some_and(|it| stamp.is_current(out, it)) {
            // Only a report with no alarm and no warning leaves its state in the stamp.
            runs.alarms = Vec::new().into();
            runs.report_of(stamp.summary, Vec::new())
        } else {
            runs.publish(state)?
        };
        runs.report = Some(report);
        Ok(runs)
    }

    /// Saves the alarms of the runs with these keys.
    pub(super) fn of_shard(
        out: &Path,
        plan: Plan,
        store: Store,
        keys: &BTreeSet<String>,
    ) -> Result<Self, Error> {
        let mut runs = Self::new(out, plan, store);
        let mut alarms = runs.results()?.alarms;
        alarms.retain(|alarm| alarm.run().is_some_and(|run| keys.contains(run)));
        save_alarms(&alarms, &runs.plan, out).map_err(unwritten)?;
        runs.alarms = alarms.into();
        Ok(runs)
    }

    pub(super) fn without_algorithms(mut self, changed: Vec<String>) -> Self {
        self.changed_algorithms = changed;
        self
    }

    fn new(out: &Path, plan: Plan, store: Store) -> Self {
        Self {
            out: out.to_owned(),
            plan,
            store,
            report: None,
            alarms: OnceLock::new(),
            changed_algorithms: Vec::new(),
        }
    }

    fn results(&self) -> Result<Results<'_>, Error> {
        Results::new(&self.plan, &self.store)
    }

    fn publish(&self, state: Option<String>) -> Result<Report, Error> {
        let results = self.results()?;
        let (summary, mut warnings) =
            report::write(&results, &self.out, state).map_err(unwritten)?;
        if results.unplanned > 0 {
            let text = format!(
                "{} stored runs are not in the latest plan, so the report leaves them out. To join \
                 two experiments, use `greenpack merge` on their folders, and copy no files",
                results.unplanned
            );
            warnings.push(Warning::new(WarningKind::Skipped, text));
        }
        warnings.extend(report::cautions(&results));
        save_alarms(&results.alarms, &self.plan, &self.out).map_err(unwritten)?;
        self.alarms.get_or_init(|| results.alarms);
        Ok(self.report_of(summary, warnings))
    }

    fn report_of(&self, summary: String, warnings: Vec<Warning>) -> Report {
        Report {
            summary,
            page: self.out.join("report.html"),
            warnings,
        }
    }
}

impl fmt::Debug for Runs {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Runs")
            .field("out", &self.out)
            .finish_non_exhaustive()
    }
}

impl Merge {
    pub(super) fn of(folders: &[&Path], out: &Path) -> Result<Self, Error> {
        let parts = parts(folders, out)?;
        let folders = parts.len();
        let mut warnings = Vec::from_iter(parts.iter().flat_map(|it| it.store.notes.clone()));
        let files = files_to_copy(&parts)?;
        if let (shared @ 1.., differing) = overlap(&parts) {
            let text = format!(
                "{shared} runs are in several folders, {differing} of them with different \
                 objectives; the latest counts"
            );
            warnings.push(Warning::new(WarningKind::Overridden, text));
        }
        let mut plan = merged_plan(parts, &mut warnings)?;
        warnings.extend(report::drop_unfit_views(&mut plan));
        Folder::open(out).require_free(&report::file_names(&plan), &plan.input_files())?;

        let _locks = Store::lock(out, None)?;
        let unmerged = |error| unsaved(error, "the folders that were to be merged are unchanged");
        copy_into(out, &files).map_err(unmerged)?;
        let store = Store::open(out, &plan)?;
        store.save_plan(&plan).map_err(unmerged)?;
        Ok(Self {
            folders,
            stored_runs: store.records.len(),
            warnings,
            runs: Runs::reported(out, plan, store, None)?,
        })
    }
}

/// Each folder once, under whichever name, and `out` too if it holds an experiment.
fn parts(folders: &[&Path], out: &Path) -> Result<Vec<Part>, Error> {
    let is_out_a_part = folders.is_empty() || Store::has_plan(out)?;
    let mut seen = HashSet::new();
    let mut parts = Vec::new();
    for &folder in folders.iter().chain(is_out_a_part.then_some(&out)) {
        if seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.to_owned())) {
            let plan = Store::latest_plan(folder)?;
            parts.push(Part {
                folder: folder.to_owned(),
                store: Store::open(folder, &plan)?,
                plan,
            });
        }
    }
    Ok(parts)
}

fn unwritten(error: impl Into<Error>) -> Error {
    unsaved(
        error,
        "the runs are stored, and `greenpack report` writes the report again",
    )
}
