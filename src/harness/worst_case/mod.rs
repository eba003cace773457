//! The search for the instance on which an algorithm is furthest from the optimum.
//!
//! A `searcher` on each core anneals `candidate`s, and hands in those that would be a record. Only
//! a `finding` counts: the algorithm's checked packing against a proven optimum.
//! `docs/worst-cases.md` describes the method.

use greenpack_core::internal::{Promise, least_objective};
use greenpack_core::{
    Error, ErrorKind, Guarantee, Instance, Keyword, Number, Order, Problem, Settings, Solution,
    Status, message,
};

use crate::{Cancellation, Solver, Workers};
use candidate::Space;

mod annealing;
mod candidate;
mod finding;
mod moves;
mod search;
mod searcher;
mod shrink;
mod sizes;
mod standing;
mod starts;
mod state;
mod subject;
#[cfg(test)]
mod tests;

pub use finding::WorstCase;
pub use search::WorstCaseSearch;
pub use standing::Standing;

/// What to attack, and among which instances.
struct Target {
    workers: Workers,
    /// Ends the runs in workers, once the search is over.
    over: Cancellation,
    keeps_budgets: bool,
    solver: Solver,
    problem: Problem,
    promise: Option<Promise>,
    space: Space,
    seed: u64,
}

impl Target {
    /// A target among the instances whose total size is above `least_bins − 1`.
    fn new(
        workers: &Workers,
        solver: Solver,
        problem: Problem,
        most_items: usize,
        least_bins: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        if most_items < least_bins {
            return Err(Error::new(
                ErrorKind::OutOfRange,
                message!(
                    "{most_items} items cannot fill {least_bins} bins; raise ",
                    Keyword::new("most_items")
                ),
            ));
        }
        // This refuses terms with too many digits for the largest capacity.
        least_objective(
            &Instance::new(Vec::new(), sizes::MOST_CAPACITY)?,
            &problem,
            &Number::default(),
        )?;
        let promise = solver.promise(|| Some(problem.clone()));
        let is_ordered = (solver.is_users() || solver.is_online())
            && !matches!(solver.order, Some(Order::Decreasing | Order::Increasing));
        Ok(Self {
            workers: workers.clone(),
            over: Cancellation::default(),
            keeps_budgets: solver
                .built_in_settings()
                .is_some_and(|it| it.keeps_budgets()),
            space: Space::new(&problem, most_items, least_bins, is_ordered),
            solver,
            problem,
            promise,
            seed,
        })
    }

    /// Makes a ratio above this an alarm. It replaces the algorithm's own promise.
    fn with_promise(self, ratio: Number) -> Self {
        Self {
            promise: Some(Promise::of_ratio(ratio)),
            ..self
        }
    }

    /// The settings, if the algorithm is safe to run in this process. A user's code and CBC are
    /// not: only a process of their own keeps them to a limit.
    fn settings_in_process(&self) -> Option<Settings> {
        let settings = self.solver.built_in_settings()?;
        (!settings.algorithm().uses_cbc()).then(|| settings.with_threads(1))
    }

    /// What is wrong with an answer, whatever the optimum is.
    fn fault(&self, solution: &Solution) -> Option<String> {
        match solution.status {
            _ if solution.is_faulty() => solution.message.clone(),
            Status::OverBudget if self.keeps_budgets => {
                Some("broken guarantee: the packing is over the budget".into())
            }
            _ => None,
        }
    }

    /// Whether the answer has a ratio. A user's time limit is part of it, but a
    /// built-in algorithm that was stopped has not given its own packing.
    fn counts(&self, solution: &Solution) -> bool {
        let was_cut_short = solution.was_stopped || solution.guarantee == Some(Guarantee::Unproven);
        solution.status.is_solved() && (self.solver.is_users() || !was_cut_short)
    }
}
