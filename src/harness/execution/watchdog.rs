//! Runs a solve on another thread, so that its limit holds even where CBC ignores it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use greenpack_core::{Error, Instance, Problem, Progress, Settings, Solution, solve_with_progress};

const TICK: Duration = Duration::from_millis(10);
/// How long a solver has to hand in its own result once it should stop.
const GRACE: Duration = Duration::from_millis(200);
pub const STACK_BYTES: usize = 64 << 20;

/// What the caller of [`solve_watched`] wants of a running solve.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Let the solve go on.
    GoOn,
    /// Stop the solve, and take the best packing so far.
    Stop,
    /// Stop the solve at once, with this error.
    Abandon(Error),
}

/// Solves on another thread, and keeps to the time limit even if the algorithm does not. It calls
/// `watch` every few milliseconds.
///
/// An algorithm that was given up on is still running on return, so call this within
/// [`run_and_exit`](super::super::process::run_and_exit).
pub fn solve_watched(
    instance: &Arc<Instance>,
    problem: &Problem,
    settings: &Settings,
    progress: &Arc<Progress>,
    mut watch: impl FnMut() -> Verdict,
) -> Result<Solution, Error> {
    // Starting a thread would take longer than the solve.
    if settings.is_brief_on(instance) {
        let solve = || solve_with_progress(instance, problem, settings, progress);
        return catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(|_| Ok(panicked()));
    }
    let (sender, receiver) = mpsc::channel();
    let task = (
        instance.clone(),
        problem.clone(),
        settings.clone(),
        progress.clone(),
    );
    let start = Instant::now();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            sender
                .send(solve_with_progress(&task.0, &task.1, &task.2, &task.3))
                .is_ok()
        })?;
    let mut stop_at = settings.time_limit();
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Ok(panicked()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let elapsed = start.elapsed();
        match watch() {
            Verdict::GoOn => {}
            Verdict::Stop => {
                progress.stop();
                stop_at = Some(stop_at.map_or(elapsed, |limit| limit.min(elapsed)));
            }
            Verdict::Abandon(error) => return Err(error),
        }
        if stop_at.is_some_and(|limit| elapsed.saturating_sub(limit) >= GRACE) {
            let mut solution = progress.snapshot_of(instance, problem, settings.algorithm());
            solution.seconds = elapsed.as_secs_f64();
            return Ok(solution);
        }
    }
}

fn panicked() -> Solution {
    Solution::faulty("the solver panicked")
}
