//! A search for a worst case, as its caller sets it up and watches it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use greenpack_core::{Error, ErrorKind, Keyword, Number, Problem, Settings, Warning, message};

use super::searcher::Searcher;
use super::state::{Phase, State};
use super::subject::PATIENCE;
use super::{Standing, Target};
use crate::config::{Config, ConfigSource};
use crate::execution::STACK_BYTES;
use crate::{Cancellation, Solver, Workers};

const DEFAULT_ITEMS: usize = 40;
/// With a least number of bins, the default leaves this many items for each.
const ITEMS_PER_BIN: usize = 4;
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(20);
/// The last part of the time, one in this many, goes into shrinking.
const SHRINKING_SHARE: u32 = 6;
/// The time for shrinking after a cancellation.
const HURRIED_SHRINKING: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(10);

/// A search for the instance on which an algorithm is furthest from the optimum.
///
/// It anneals small instances, and reports only a ratio that it has proven, so that ratio is a
/// lower bound on the algorithm's worst case.
#[derive(Debug, Clone)]
pub struct WorstCaseSearch {
    workers: Workers,
    solver: Solver,
    warnings: Vec<Warning>,
    most_items: Option<usize>,
    least_bins: usize,
    promise: Option<Number>,
    time_limit: Duration,
    seed: u64,
    jobs: Option<usize>,
    cancellation: Cancellation,
}

impl WorstCaseSearch {
    /// The most items of an instance. Optima must be proven again and again, which larger
    /// instances would not allow.
    pub const MOST_ITEMS: usize = 1000;

    /// Attacks an algorithm of the workers' registry. It has a second for each instance, or the
    /// settings' own time limit if that is shorter.
    pub fn new(workers: &Workers, settings: &Settings) -> Result<Self, Error> {
        let limit = settings
            .time_limit()
            .map_or(PATIENCE, |own| own.min(PATIENCE));
        Ok(Self::of(
            workers,
            Solver::of_settings(settings, limit, workers)?,
        ))
    }

    /// Attacks an algorithm of a config, with its command, its settings and its limits. Where it
    /// has several variants, `algorithm` is one of them, as in `aptas ε=0.1`.
    pub fn from_config(
        workers: &Workers,
        config: impl AsRef<Path>,
        algorithm: &str,
    ) -> Result<Self, Error> {
        Self::from_source(workers, &ConfigSource::of_file(config.as_ref())?, algorithm)
    }

    /// Like [`from_config`](Self::from_config), with the config's text. Its relative paths start at
    /// `folder`.
    pub fn from_text(
        workers: &Workers,
        config: &str,
        folder: impl AsRef<Path>,
        algorithm: &str,
    ) -> Result<Self, Error> {
        Self::from_source(
            workers,
            &ConfigSource::of_text(config, folder.as_ref())?,
            algorithm,
        )
    }

    fn from_source(
        workers: &Workers,
        source: &ConfigSource,
        algorithm: &str,
    ) -> Result<Self, Error> {
        let config = Config::read_algorithms(source, workers)?;
        let solver = chosen(config.solvers, algorithm).map_err(|error| source.locate(error))?;
        Ok(Self {
            warnings: config.notes,
            ..Self::of(workers, solver)
        })
    }

    /// Sets the most items of an instance. The default is 40, or 4 for each of the least bins.
    pub fn with_most_items(mut self, items: usize) -> Self {
        self.most_items = Some(items);
        self
    }

    /// Asks for a total size above `bins` − 1 bins, so that small cases do not win.
    pub fn with_least_bins(mut self, bins: usize) -> Self {
        self.least_bins = bins;
        self
    }

    /// Makes an instance above this ratio an alarm, in place of the algorithm's own promise.
    pub fn with_promise(mut self, ratio: Number) -> Self {
        self.promise = Some(ratio);
        self
    }

    /// Sets the time for searching and shrinking. The default is 20 seconds.
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = limit;
        self
    }

    /// Sets the seed of the random starts, and of a user's algorithm. The default is 1.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets how many threads search. The default is the number of cores.
    pub fn with_jobs(mut self, jobs: usize) -> Self {
        self.jobs = Some(jobs.max(1));
        self
    }

    /// Lets this switch end the search early, with the worst instance so far.
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellation = cancellation;
        self
    }

    /// The algorithm with its settings, as in `aptas ε=0.1`.
    pub fn variant(&self) -> String {
        self.solver.variant()
    }

    /// The script of an external solver.
    pub fn script(&self) -> Option<PathBuf> {
        let (path, _) = self.solver.program()?.script()?;
        Some(path)
    }

    /// What the reader of the config had to say.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Searches among the instances of a problem with equal bins. `watch` sees the search every few
    /// milliseconds. A thread that is proving an optimum may outlast the call by a second.
    pub fn run(
        &self,
        problem: &Problem,
        mut watch: impl FnMut(&Standing),
    ) -> Result<Standing, Error> {
        let start = Instant::now();
        let shared = Arc::new((self.target(problem)?, State::default()));
        let spawn = |thread: u64| {
            let shared = shared.clone();
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn(move || Searcher::new(&shared.0, &shared.1, thread).run())
        };
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = self.jobs.unwrap_or_else(cores) as u64;
        let searchers: Vec<JoinHandle<()>> = (0..threads).map(spawn).collect::<Result<_, _>>()?;

        let (target, state) = &*shared;
        let mut end = self.time_limit;
        let shrinking_starts = end - end / SHRINKING_SHARE;
        while start.elapsed() < end && !searchers.iter().all(JoinHandle::is_finished) {
            let standing = Standing::of(target, state, start.elapsed());
            watch(&standing);
            let elapsed = start.elapsed();
            if self.cancellation.is_cancelled() {
                end = end.min(elapsed + HURRIED_SHRINKING);
                state.enter(Phase::Shrinking);
            } else if elapsed >= shrinking_starts && standing.worst.is_some() {
                state.enter(Phase::Shrinking);
            }
            thread::sleep(TICK);
        }
        state.enter(Phase::Over);
        // The runs that are cut off next must not count as unanswered.
        let standing = Standing::of(target, state, start.elapsed());
        target.over.cancel();
        for searcher in searchers.into_iter().filter(JoinHandle::is_finished) {
            let panicked = |_| Error::new(ErrorKind::Internal, "a thread of the search panicked");
            searcher.join().map_err(panicked)?;
        }
        Ok(standing)
    }

    fn of(workers: &Workers, solver: Solver) -> Self {
        Self {
            workers: workers.clone(),
            solver,
            warnings: Vec::new(),
            most_items: None,
            least_bins: 1,
            promise: None,
            time_limit: DEFAULT_TIME_LIMIT,
            seed: 1,
            jobs: None,
            cancellation: Cancellation::default(),
        }
    }

    fn target(&self, problem: &Problem) -> Result<Target, Error> {
        if !problem.bin_types().is_empty() || problem.bins().is_some() {
            let cause = "the search for worst cases needs any number of equal bins";
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        let for_least_bins = ITEMS_PER_BIN.saturating_mul(self.least_bins);
        let most_items = self
            .most_items
            .unwrap_or(for_least_bins.clamp(DEFAULT_ITEMS, Self::MOST_ITEMS));
        for (option, count) in [("most_items", most_items), ("least_bins", self.least_bins)] {
            if !(1..=Self::MOST_ITEMS).contains(&count) {
                let cause = format!("give a whole number from 1 to {}", Self::MOST_ITEMS);
                return Err(Error::new(ErrorKind::OutOfRange, cause).within(Keyword::new(option)));
            }
        }
        if self
            .promise
            .as_ref()
            .is_some_and(|it| *it < Number::from(1))
        {
            let error = Error::new(ErrorKind::OutOfRange, "a ratio is at least 1");
            return Err(error.within(Keyword::new("promise")));
        }
        let solver = self.solver.clone();
        let target = Target::new(
            &self.workers,
            solver,
            problem.clone(),
            most_items,
            self.least_bins,
            self.seed,
        )?;
        if target.settings_in_process().is_none() {
            self.workers.require_serving()?;
        }
        Ok(self
            .promise
            .iter()
            .cloned()
            .fold(target, Target::with_promise))
    }
}

/// The one solver with this name, label or variant.
fn chosen(mut solvers: Vec<Solver>, wanted: &str) -> Result<Solver, Error> {
    solvers.dedup_by_key(|solver| solver.variant());
    let variants: Vec<String> = solvers.iter().map(Solver::variant).collect();
    if variants.iter().any(|variant| variant == wanted) {
        solvers.retain(|it| it.variant() == wanted);
    } else {
        solvers.retain(|it| it.is_named(wanted));
    }
    match &solvers[..] {
        [solver] => Ok(solver.clone()),
        [] => {
            let known = Vec::from_iter(variants.iter().map(String::as_str));
            Err(Error::unknown_name("algorithm", wanted, &known).about("algorithm"))
        }
        [first, ..] => {
            let count = solvers.len();
            let example = Keyword::new("algorithm").set_to(first.variant());
            let cause = message!("`{wanted}` has {count} variants; name one, as in ", example);
            Err(Error::new(ErrorKind::Ambiguous, cause))
        }
    }
}
