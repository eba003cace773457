//! The algorithms, behind one function.

mod aptas;
mod auto;
mod built_in;
mod ffd;
mod frontier;
mod greedy_rule;
mod lpt;
mod mip;
mod online;
mod options;
mod registry;
mod three_halves;
mod tight;

pub use built_in::Algorithm;
pub use frontier::{
    Frontier, FrontierPoint, frontier, frontier_with_packings, frontier_with_progress,
};
pub use online::OnlinePacker;
pub use registry::Registry;
pub use {greedy_rule::GreedyRule, online::default_tau_in_words};

use crate::interface::{self, Feature, Progress, Settings, Solution};
use crate::model::{Error, ErrorKind, Instance, Problem};

/// Packs the instance.
///
/// A budget that cannot be met is a [`Status`](crate::Status), not an error, and so are too few
/// bins. The errors are terms with too many digits, an item that fits no bin type, and an algorithm
/// that cannot solve this kind of problem.
pub fn solve(
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
) -> Result<Solution, Error> {
    solve_with_progress(instance, problem, settings, &Progress::default())
}

/// Like [`solve`], while another thread watches or stops it through `progress`.
pub fn solve_with_progress(
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    progress: &Progress,
) -> Result<Solution, Error> {
    require_solvable(problem, settings)?;
    interface::run(instance, problem, settings, progress)
}

/// Like [`solve`], with its errors and warnings, but `run` does the algorithm's work.
pub fn solve_elsewhere(
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    run: impl FnOnce() -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    require_solvable(problem, settings)?;
    interface::run_elsewhere(instance, problem, settings, run)
}

fn require_solvable(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    if problem.has_power_curve() {
        settings.algorithm.require_power_curve()?;
        if problem.budget().is_some() || problem.bins().is_some() {
            let cause =
                "on a power curve the watts are minimised, with no budget and any number of bins";
            return Err(Error::new(ErrorKind::Unsupported, cause).about("power_curve"));
        }
    }
    if !problem.bin_types().is_empty() {
        settings.algorithm.require_bin_types()?;
        if problem.bins().is_some() {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "a number of bins needs equal bins; give each bin type a count instead",
            ));
        }
    }
    if problem.bins().is_some() && !settings.algorithm.takes(Feature::FixedBins) {
        return Err(Error::new(
            ErrorKind::Unsupported,
            format!(
                "{} cannot keep to a number of bins; `auto` can",
                settings.algorithm.name()
            ),
        )
        .about("bins"));
    }
    Ok(())
}
