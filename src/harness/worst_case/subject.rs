//! The algorithm under attack, run in the cheapest way that is safe for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use greenpack_core::internal::GreedyRule;
use greenpack_core::{Algorithm, Instance, Settings, Solution, Status, solve};

use super::Target;
use super::candidate::{Candidate, Space};
use crate::config::Kind;
use crate::execution::{RunSpec, Runner};

/// The instances are tiny, so a built-in algorithm that takes longer than this is better left to
/// another one.
pub const PATIENCE: Duration = Duration::from_secs(1);
/// Floats only raise a suspicion, which exact arithmetic then settles. This share keeps equality
/// from raising one.
const TOLERANCE: f64 = 1e-12;

/// What the algorithm did with a candidate.
pub enum Probe {
    Packed {
        cost: f64,
        /// The load of the packing's lightest bin, as a share of the capacity.
        lightest: f64,
    },
    /// The algorithm seems to have broken a promise.
    Suspect,
    OverBudget,
    /// The algorithm ran out of time or memory, or refused.
    NoAnswer,
}

pub struct Subject<'a> {
    target: &'a Target,
    /// The settings for a run in this process, or `None` if the algorithm runs in a worker.
    settings: Option<Settings>,
    runner: Runner,
    is_slow: bool,
    /// The algorithm, made ready for the capacity of the last candidate.
    rule: (u64, Option<GreedyRule>),
    /// The last instance with its answer, kept to be judged, since the fault of a randomised solver
    /// may not come again.
    last: Option<(Instance, Solution)>,
    last_traceback: Option<Box<str>>,
}

impl<'a> Subject<'a> {
    pub fn new(target: &'a Target) -> Self {
        let settings = target.settings_in_process();
        let is_slow = settings
            .as_ref()
            .and_then(|it| GreedyRule::new(it, &target.problem, 1))
            .is_none();
        Self {
            target,
            settings,
            is_slow,
            runner: Runner::new(&target.workers, &target.over),
            rule: (0, None),
            last: None,
            last_traceback: None,
        }
    }

    fn rule(&mut self, capacity: u64) -> Option<&GreedyRule> {
        if self.rule.0 != capacity {
            let rule = self
                .settings
                .as_ref()
                .and_then(|it| GreedyRule::new(it, &self.target.problem, capacity));
            self.rule = (capacity, rule);
        }
        self.rule.1.as_ref()
    }

    /// Whether a run costs about as much as proving an optimum does, or more.
    pub fn is_slow(&self) -> bool {
        self.is_slow
    }

    /// Whether each run starts a process. A worker does run after run of a registered algorithm.
    pub fn starts_processes(&self) -> bool {
        self.settings.is_none() && !matches!(self.target.solver.kind, Kind::Registered(_))
    }

    /// Where the algorithm failed on the last instance, if it did.
    pub fn last_traceback(&self) -> Option<String> {
        self.last_traceback.as_deref().map(str::to_owned)
    }

    /// The most steps of an episode, so that it ends within about a second.
    pub fn most_steps(&self) -> u64 {
        match (self.is_slow(), self.target.solver.algorithm()) {
            _ if self.target.solver.is_function() => 300,
            _ if self.starts_processes() => 40,
            (true, _) => 2_000,
            (false, Some(Algorithm::FfdThreshold)) => 10_000,
            (false, _) => 40_000,
        }
    }

    pub fn probe(&mut self, candidate: &Candidate, witness_cost: f64, space: &Space) -> Probe {
        let mut sizes = candidate.sizes();
        let target = self.target;
        let (packing, bound) = match self.rule(candidate.capacity) {
            Some(rule) => (rule.pack(&mut sizes), None),
            None => match candidate.instance().map(|instance| self.solve(&instance)) {
                Ok(solution) if target.fault(&solution).is_some() => return Probe::Suspect,
                Ok(solution) if solution.status == Status::OverBudget => return Probe::OverBudget,
                Ok(solution) if !target.counts(&solution) => return Probe::NoAnswer,
                Ok(Solution {
                    packing: Some(packing),
                    lower_bound,
                    ..
                }) => (packing, lower_bound),
                _ => return Probe::NoAnswer,
            },
        };
        let Some(cost) = space.cost(packing.loads(&sizes), candidate.capacity) else {
            return Probe::OverBudget;
        };

        let most = target
            .promise
            .as_ref()
            .map(|promise| promise.roughly(witness_cost, candidate.bins()));
        let is_above = |value: f64, limit: f64| value > limit * (1.0 + TOLERANCE);
        if most.is_some_and(|most| is_above(cost, most))
            || bound.is_some_and(|it| is_above(it.to_f64(), witness_cost))
        {
            return Probe::Suspect;
        }
        let lightest = packing.loads(&sizes).min().unwrap_or(0) as f64 / candidate.capacity as f64;
        Probe::Packed { cost, lightest }
    }

    /// The algorithm's answer as a user gets it, through the checker.
    pub fn solve(&mut self, instance: &Instance) -> Solution {
        if let Some((_, solution)) = self.last.as_ref().filter(|last| last.0 == *instance) {
            return solution.clone();
        }
        let solution = match &self.settings {
            None => self.solve_in_worker(instance),
            Some(settings) => match catch_unwind(AssertUnwindSafe(|| {
                solve(instance, &self.target.problem, settings)
            })) {
                Ok(result) => result.unwrap_or_else(|error| {
                    Solution::without_packing(Status::Error, error.to_string())
                }),
                Err(_) => Solution::faulty("the solver panicked"),
            },
        };
        self.last = Some((instance.clone(), solution.clone()));
        solution
    }

    fn solve_in_worker(&mut self, instance: &Instance) -> Solution {
        let Target {
            solver,
            problem,
            seed,
            ..
        } = self.target;
        // A user's seed is below 2^31.
        let task = RunSpec {
            solver: solver.clone(),
            seed: (seed % (1 << 31)) as u32,
            threads: 1,
            returns_packing: true,
            is_timed: false,
            scale: None,
        };
        let mut reply = self.runner.run(instance, problem, &task);
        self.last_traceback = reply.record.traceback.take();
        reply.into_solution(instance, problem)
    }
}
