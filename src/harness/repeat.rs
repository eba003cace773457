//! Does one run of an experiment again.

use std::path::Path;

use greenpack_core::{
    Algorithm, Error, ErrorKind, Guarantee, Number, Problem, Solution, Status, Warning, WarningKind,
};
use greenpack_formats::ItemList;

use super::execution::{RunSpec, Runner};
use super::{Cancellation, Plan, Record, Run, Solver, Store, Workers};

/// The threads for a run whose record does not say how many it had.
const DEFAULT_THREADS: usize = 2;

/// One run of an experiment's plan, finished or not.
pub struct PlannedRun<'a> {
    plan: &'a Plan,
    store: &'a Store,
    out: &'a Path,
    run: Run,
}

/// How one run ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunResult {
    /// Whether the run has a packing, and how good that is known to be.
    pub status: Status,
    /// For the approximation algorithms, why their promise holds.
    pub guarantee: Option<Guarantee>,
    /// The number of bins of the run's packing.
    pub bins: Option<usize>,
    /// The energy of the run's packing.
    pub energy: Option<Number>,
    /// The objective of the run's packing.
    pub objective: Option<Number>,
    /// The lower bound that the algorithm gave.
    pub lower_bound: Option<Number>,
    /// The time of the algorithm alone.
    pub seconds: f64,
    /// Whether the time limit ended the run.
    pub timed_out: bool,
    /// What went wrong, if anything did.
    pub message: Option<String>,
    /// Where a user's algorithm failed: a Python traceback, or the place of a panic.
    pub traceback: Option<String>,
}

/// A run that was done again, beside its stored result.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Repetition {
    /// The stored result, unless the run had not been done.
    pub stored: Option<RunResult>,
    /// The result of the repeated run.
    pub now: RunResult,
    /// The run's items.
    pub items: ItemList,
    /// The run's problem.
    pub problem: Problem,
    /// The checked packing of the repeated run, if it has one.
    pub solution: Option<Solution>,
    /// Reasons why the two results might differ.
    pub warnings: Vec<Warning>,
}

impl RunResult {
    fn of(record: &Record) -> Result<Self, Error> {
        let number = |text: &Option<String>| text.as_deref().map(Number::parse_stored).transpose();
        Ok(Self {
            status: record.status,
            guarantee: record.guarantee,
            bins: record.bins,
            energy: number(&record.energy)?,
            objective: number(&record.objective)?,
            lower_bound: number(&record.lower_bound)?,
            seconds: record.seconds,
            timed_out: record.timed_out,
            message: record.message.clone(),
            traceback: record.traceback.as_deref().map(str::to_owned),
        })
    }

    /// The parts of a result that must repeat, which the time need not.
    fn result(&self) -> impl PartialEq {
        let numbers = [&self.energy, &self.objective, &self.lower_bound];
        (
            self.status,
            self.guarantee,
            self.bins,
            numbers.map(Clone::clone),
        )
    }
}

impl Repetition {
    /// Whether the result differs from the stored one, in more than its time and its message.
    pub fn differs(&self) -> bool {
        self.stored
            .as_ref()
            .is_some_and(|stored| stored.result() != self.now.result())
    }
}

impl<'a> PlannedRun<'a> {
    #[doc(hidden)]
    pub fn with_key(
        plan: &'a Plan,
        store: &'a Store,
        out: &'a Path,
        start: &str,
    ) -> Result<Self, Error> {
        if let Some(published) = plan.published.iter().find(|it| it.record.run == start) {
            let name = &plan.solvers[published.solver].name;
            let cause = format!("that row is a published result of {name}, and was not run here");
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        let mut runs = plan.distinct_runs();
        runs.retain(|run| run.key.starts_with(start));
        let count = runs.len();
        let kind = match runs.pop() {
            Some(run) if count == 1 => {
                return Ok(Self {
                    plan,
                    store,
                    out,
                    run,
                });
            }
            Some(_) => ErrorKind::Ambiguous,
            None => ErrorKind::Missing,
        };
        let cause =
            format!("{count} runs match `{start}`; give a value from the `run` column of runs.csv");
        Err(Error::new(kind, cause))
    }

    /// The run's algorithm with its settings, as in `aptas ε=0.1`.
    pub fn variant(&self) -> String {
        self.plan.solver(&self.run).variant()
    }

    /// The run's algorithm, instance and problem, in a line.
    pub fn description(&self) -> String {
        let case = &self.plan.cases[self.run.case];
        let instance = &self.plan.instances[case.instance].name;
        format!("{} on {instance} ({})", self.variant(), case.describe())
    }

    /// The file that the run's instance comes from, unless that is generated.
    pub fn instance_file(&self) -> Option<&'a Path> {
        self.plan.instances[self.plan.cases[self.run.case].instance].file()
    }

    /// Does the run again, with its seed and its limits. Nothing is stored.
    pub fn repeat(&self, workers: &Workers) -> Result<Repetition, Error> {
        let case = &self.plan.cases[self.run.case];
        let solver = self.plan.solver(&self.run);
        let stored = self.store.get(&self.run.key);
        if solver.program().is_none() {
            let advice = "repeat the run with the program that ran the experiment";
            solver
                .settings(workers.registry())
                .map_err(|error| error.with_advice(advice))?;
        }
        workers.require_serving()?;
        let items = self.plan.instances[case.instance].load(self.out)?;
        let problem = case.problem()?;
        let threads = stored.and_then(|(record, _)| record.threads);
        let task = RunSpec {
            solver: solver.clone(),
            seed: case.solver_seed(solver),
            threads: threads.unwrap_or(DEFAULT_THREADS),
            returns_packing: true,
            is_timed: true,
            scale: case.scale_for(solver),
        };
        let warnings = self.warnings(workers);
        let mut runner = Runner::new(workers, &Cancellation::default());
        let reply = runner.run(items.instance(), &problem, &task);

        let now = RunResult::of(&reply.record)?;
        let has_packing = reply.packing.is_some();
        let solution = has_packing.then(|| reply.into_solution(items.instance(), &problem));
        Ok(Repetition {
            stored: stored
                .map(|(record, _)| RunResult::of(record))
                .transpose()?,
            now,
            items,
            problem,
            solution,
            warnings,
        })
    }

    /// The solution of the reference run on the repetition's problem. It is the stored one, or else
    /// the solver looks for it now. A problem with no packing has none.
    pub fn reference(
        &self,
        repetition: &Repetition,
        workers: &Workers,
    ) -> Result<Option<Solution>, Error> {
        let case = &self.plan.cases[self.run.case];
        let instance = repetition.items.instance();
        for solver in self.plan.reference_solvers() {
            let run = case.run_key(solver, &solver.key());
            let stored = self.store.attachments(&run)?.packing;
            if let Some(packing) = stored.and_then(|it| it.to_packing(instance.sizes().len()))
                && let Some((record, _)) = self.store.get(&run)
            {
                let bound = RunResult::of(record)?.lower_bound;
                return Ok(Some(Solution::checked(
                    instance,
                    &repetition.problem,
                    packing,
                    bound,
                )));
            }
        }
        let own_limit = self.plan.solver(&self.run).time_limit;
        let limit = self
            .plan
            .reference
            .as_ref()
            .map_or(own_limit, |it| it.time_limit);
        let task = RunSpec {
            solver: Solver::named(Algorithm::Auto.name(), limit, None),
            seed: 1,
            threads: DEFAULT_THREADS,
            returns_packing: true,
            is_timed: false,
            scale: None,
        };
        let mut runner = Runner::new(workers, &Cancellation::default());
        let reply = runner.run(instance, &repetition.problem, &task);
        let solution = reply.into_solution(instance, &repetition.problem);
        Ok(solution.packing.is_some().then_some(solution))
    }

    fn warnings(&self, workers: &Workers) -> Vec<Warning> {
        let solver = self.plan.solver(&self.run);
        let mut texts = Vec::new();
        if solver.has_changed(workers) {
            texts.push(format!(
                "the files of {} have changed since this run was planned",
                solver.name
            ));
        }
        if let Some((_, session)) = self.store.get(&self.run.key)
            && session.build != workers.own_build().name
        {
            texts.push(format!(
                "the stored run comes from another build, {}",
                session.build
            ));
        }
        let warning = |text: String| Warning::new(WarningKind::Changed, text);
        texts.into_iter().map(warning).collect()
    }
}
