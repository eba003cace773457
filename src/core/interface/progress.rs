use std::collections::BTreeMap;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{
    Declaration, Family, Guarantee, HandedIn, Improvement, Solution, Start, Status, Trace,
};
use crate::exact::Recorder;
use crate::model::{Instance, Number, Problem};

/// A view of a running solve, for another thread to watch or stop it. Use one for each solve.
#[derive(Debug, Default)]
pub struct Progress {
    pub(crate) stop: AtomicBool,
    best: Mutex<Latest>,
    trace: Mutex<Trace>,
    pub(crate) recorder: Recorder,
    /// The lines of the log that nobody has taken yet, unless they go to standard error.
    kept_log: Option<Mutex<String>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Latest {
    pub(super) packing: Option<HandedIn>,
    pub objective: Option<f64>,
    pub lower_bound: Option<Number>,
    /// The metrics of a user's algorithm, which must outlast its being stopped.
    pub metrics: BTreeMap<String, f64>,
    pub(super) start: Start,
}

impl Progress {
    /// A view that keeps the [log](crate::Settings::with_log) for [`take_log`](Self::take_log), in
    /// place of standard error.
    pub fn keeping_log() -> Self {
        Self {
            kept_log: Some(Mutex::default()),
            ..Self::default()
        }
    }

    /// The lines that the log has gained since the last call.
    pub fn take_log(&self) -> String {
        let kept = self.kept_log();
        kept.map(|mut it| std::mem::take(&mut *it))
            .unwrap_or_default()
    }

    /// Asks the algorithm to return its best packing soon. CBC does not listen.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// The objective of the best packing so far.
    pub fn objective(&self) -> Option<f64> {
        self.best().objective
    }

    /// The best lower bound so far.
    pub fn lower_bound(&self) -> Option<f64> {
        self.best().lower_bound.as_ref().map(Number::to_f64)
    }

    /// Each improvement of the packing or the bound so far. An algorithm that builds one packing
    /// has none.
    pub fn improvements(&self) -> Vec<Improvement> {
        self.trace().clone().into()
    }

    /// The solution of this algorithm as it stands.
    #[doc(hidden)]
    pub fn snapshot_of(
        &self,
        instance: &Instance,
        problem: &Problem,
        algorithm: &Declaration,
    ) -> Solution {
        let best = self.best().clone();
        let start = best.start.clone();
        let guarantee =
            (algorithm.family() == Family::Approximation).then_some(Guarantee::Unproven);
        Solution {
            was_stopped: true,
            evidence: Some(Arc::new(self.recorder.lock().clone())),
            ..best
                .into_solution(instance, problem, guarantee)
                .with_start(start)
        }
    }

    pub(crate) fn log(&self, line: &str) {
        match self.kept_log() {
            Some(mut kept) => kept.extend([line, "\n"]),
            // A closed pipe must not end the solve.
            None => drop(writeln!(std::io::stderr(), "{line}")),
        }
    }

    fn kept_log(&self) -> Option<MutexGuard<'_, String>> {
        let kept = self.kept_log.as_ref()?;
        Some(kept.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn trace(&self) -> MutexGuard<'_, Trace> {
        self.trace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn best(&self) -> MutexGuard<'_, Latest> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Latest {
    pub(crate) fn into_solution(
        self,
        instance: &Instance,
        problem: &Problem,
        guarantee: Option<Guarantee>,
    ) -> Solution {
        let Some(packing) = self.packing else {
            let solution =
                Solution::without_packing(Status::Timeout, "stopped before any packing was found");
            return Solution {
                lower_bound: self.lower_bound,
                metrics: self.metrics,
                ..solution
            };
        };
        let mut solution =
            Solution::checked(instance, problem, packing.into_packing(), self.lower_bound);
        solution.metrics = self.metrics;
        if solution.status.is_solved() {
            solution.guarantee = guarantee;
        }
        solution
    }
}
