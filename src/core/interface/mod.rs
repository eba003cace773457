//! The interface of every algorithm: its declaration, its settings, its items, and the way from its
//! packings to a checked solution.

mod declaration;
mod handed_in;
mod items;
mod job;
mod parameter;
mod progress;
mod promise;
mod scaled_job;
mod settings;
mod solution;
mod start;
mod steps;
mod trace;

pub use declaration::{Declaration, Family, Feature, ScaledRun};
pub use items::Items;
pub use job::{Job, Offline, Online, OnlineJob, take_move};
pub use parameter::{Parameter, ParameterValue};
pub use progress::Progress;
pub use promise::Promise;
pub use scaled_job::{ScaledJob, Termination, run_job};
pub use settings::{Given, Order, Settings, Threshold};
pub use solution::{Guarantee, Solution, Status};
pub use steps::{ItemClass, Step, plural};
pub(crate) use steps::{Steps, figure};
pub use trace::{Improvement, Trace};

use crate::model::{Error, Instance, Problem, Rules};
use declaration::Method;
use handed_in::HandedIn;
use start::Start;

/// Runs the settings' algorithm on a problem that it takes.
pub fn run(
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    progress: &Progress,
) -> Result<Solution, Error> {
    let start = Start::of(instance, problem, settings)?;
    progress.best().start = start.clone();
    let if_infeasible = || Solution::if_infeasible(problem, &problem.least_energy(instance));
    let solution = match &settings.algorithm.method {
        Method::Scaled(run) => run_job(*run, instance, problem, settings, progress)?,
        _ if let Some(solution) = if_infeasible() => solution,
        Method::Offline(run) => Job::solve(&**run, instance, problem, settings, progress),
        Method::Online(run) => Job::solve_online(&**run, instance, problem, settings, progress),
    };
    Ok(solution.with_start(start))
}

/// Makes the checks of [`run`] here, around a `run` in another process.
pub fn run_elsewhere(
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    run: impl FnOnce() -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    let start = Start::of(instance, problem, settings)?;
    let least_energy = &problem.least_energy(instance);
    if let Some(solution) = Solution::if_infeasible(problem, least_energy) {
        return Ok(solution.with_start(start));
    }
    Rules::new(instance, problem, least_energy)?;
    Ok(run()?.with_start(start))
}
