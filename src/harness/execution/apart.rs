//! One solve in a worker, for a caller that must outlive whatever the algorithm does.

use std::time::Duration;

use greenpack_core::internal::solve_elsewhere;
use greenpack_core::{Error, ErrorKind, Instance, Problem, Settings, Solution, Status};

use super::{RunSpec, Runner, Workers};
use crate::{Cancellation, FailureKind, Solver};

/// A worker's runs always have a limit. This one stands for none.
const NO_LIMIT: Duration = Duration::from_secs(1_000_000_000);

impl Workers {
    /// Solves with one of the CBC baselines in a worker. CBC prints, overruns its limit and may end
    /// its process.
    #[doc(hidden)]
    pub fn solve_apart(
        &self,
        instance: &Instance,
        problem: &Problem,
        settings: &Settings,
        cancellation: &Cancellation,
    ) -> Result<Solution, Error> {
        solve_elsewhere(instance, problem, settings, || {
            self.require_serving()?;
            let limit = settings.time_limit().unwrap_or(NO_LIMIT);
            let task = RunSpec {
                solver: Solver::of_settings(settings, limit, self)?,
                seed: 1,
                threads: 2,
                returns_packing: true,
                is_timed: false,
                scale: None,
            };
            let reply = Runner::new(self, cancellation).run(instance, problem, &task);
            let record = &reply.record;
            if record.trouble == Some(FailureKind::Crash) || record.status == Status::OutOfMemory {
                let name = settings.algorithm().name();
                let cause = record.message.as_deref().unwrap_or_default();
                return Err(Error::new(
                    ErrorKind::Program,
                    format!("{name} failed: {cause}"),
                ));
            }
            Ok(reply.into_solution(instance, problem))
        })
    }
}
