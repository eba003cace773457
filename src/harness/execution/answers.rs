//! All that an external solver has answered so far, and the solution that follows from it.

use std::collections::BTreeMap;

use greenpack_core::internal::Trace;
use greenpack_core::{Error, ErrorKind, Instance, Number, Packing, Problem, Solution, Status};

use super::answer::{Answer, Malformed, SHAPE, Statement};
use super::output::End;

/// A solver's floating-point bound is lowered by this share before it is compared with anything.
const BOUND_TOLERANCE: f64 = 1e-6;
pub const MAX_METRICS: usize = 100;

pub struct Answers<'a> {
    instance: &'a Instance,
    problem: &'a Problem,
    /// The solver's last packing, checked.
    solution: Option<Solution>,
    own_seconds: Option<f64>,
    bound: Option<Number>,
    /// Whether some answer had a `packing`, if only a null one.
    has_answered: bool,
    /// The first invalid packing, which no later one makes good.
    invalid: Option<Solution>,
    /// A malformed answer. One that may have been a log is forgotten at the next packing.
    malformed: Option<Malformed>,
    /// When the solver's packing, its claim of optimality or its bound last changed, by our clock.
    pub answered: Option<f64>,
    pub metrics: BTreeMap<String, f64>,
    pub trace: Trace,
}

impl<'a> Answers<'a> {
    pub fn new(instance: &'a Instance, problem: &'a Problem) -> Self {
        Self {
            instance,
            problem,
            solution: None,
            own_seconds: None,
            bound: None,
            has_answered: false,
            invalid: None,
            malformed: None,
            answered: None,
            metrics: BTreeMap::new(),
            trace: Trace::default(),
        }
    }

    /// Takes in a statement that came at this many seconds.
    pub fn hear(&mut self, statement: Statement, seconds: f64) {
        match statement {
            Statement::Answer(mut answer) => {
                let solution = self.check(&mut answer);
                if self.invalid.is_none() {
                    self.invalid = solution.as_ref().filter(|it| it.is_faulty()).cloned();
                }
                self.take(answer, solution, seconds);
            }
            Statement::Aside(mut answer) => {
                let solution = self.check(&mut answer);
                if solution
                    .as_ref()
                    .is_some_and(|solution| self.is_no_step_back(solution))
                {
                    self.take(answer, solution, seconds);
                }
            }
            Statement::Malformed(malformed) => {
                let knows_better = self
                    .malformed
                    .as_ref()
                    .is_some_and(|earlier| earlier.is_certain);
                if !knows_better {
                    self.malformed = Some(malformed);
                }
            }
        }
    }

    /// Takes the packing out of an answer, and prices it.
    fn check(&self, answer: &mut Answer) -> Option<Solution> {
        let bins = answer.bins.take()?;
        let packing = match answer.bin_types.take() {
            Some(types) if types.len() == bins.len() && !self.problem.bin_types().is_empty() => {
                Packing::from_typed_bins(types.into_iter().zip(bins))
            }
            // A list of types that has another length names none, which the checker reports.
            _ => Packing::from_bins(bins),
        };
        let mut solution = Solution::checked(self.instance, self.problem, packing, None);
        if answer.optimal && solution.status.is_solved() {
            solution.status = Status::Optimal;
            solution.lower_bound = solution.objective.clone();
        }
        Some(solution)
    }

    fn valid_solution(&self) -> Option<&Solution> {
        self.solution
            .as_ref()
            .filter(|solution| solution.status.is_solved())
    }

    fn is_no_step_back(&self, solution: &Solution) -> bool {
        let merit = |solution: &Solution| {
            (
                solution.objective.clone(),
                solution.status != Status::Optimal,
            )
        };
        solution.status.is_solved()
            && self
                .valid_solution()
                .is_none_or(|last| merit(solution) <= merit(last))
    }

    /// What the row would say of the answers so far.
    fn standing(&self) -> (Option<(Status, Option<Number>)>, Option<Number>) {
        let solution = self.solution.as_ref();
        (
            solution.map(|solution| (solution.status, solution.objective.clone())),
            self.bound.clone(),
        )
    }

    fn take(&mut self, answer: Answer, solution: Option<Solution>, seconds: f64) {
        let before = self.standing();
        // A line of a log may have `seconds` too, so only one that is part of an answer sets the
        // time.
        let sets_time =
            answer.mentions_packing || answer.lower_bound.is_some() || answer.metrics.is_some();
        let own_seconds = answer.seconds.filter(|own| (0.0..=seconds).contains(own));
        if solution.is_some() {
            self.solution = solution;
            self.malformed.take_if(|it| !it.is_certain);
            self.own_seconds = own_seconds;
        } else if sets_time {
            self.own_seconds = own_seconds.or(self.own_seconds);
        }
        if let Some(bound) = answer.lower_bound.and_then(lowered) {
            self.bound = Some(bound);
        }
        self.has_answered |= answer.mentions_packing;
        self.metrics.extend(answer.metrics.unwrap_or_default());
        while self.metrics.len() > MAX_METRICS {
            self.metrics.pop_last();
        }
        if self.standing() != before {
            self.answered = Some(seconds);
        }

        let valid = self.valid_solution();
        let objective = valid
            .and_then(|solution| solution.objective.as_ref())
            .map(Number::to_f64);
        let claimed = valid.and_then(|solution| solution.lower_bound.as_ref());
        let bound = claimed.or(self.bound.as_ref()).map(Number::to_f64);
        self.trace
            .note(own_seconds.unwrap_or(seconds), objective, bound);
    }

    /// The solution of a solver that has ended, in which the last packing counts. A solver that was
    /// stopped may have left half an answer, and its own time is then only that of its last one.
    pub fn conclude(
        &mut self,
        program: &str,
        seconds: f64,
        was_stopped: bool,
        end: &End,
    ) -> Result<Solution, Error> {
        let was_cut_short = was_stopped || end.goes_past_deadline;
        if let Some(Malformed {
            cause,
            is_certain,
            is_cut_off,
        }) = self.malformed.take()
        {
            let is_excused = was_cut_short && is_cut_off;
            if !is_excused && (is_certain || self.solution.is_none()) {
                return Err(Error::new(
                    ErrorKind::Program,
                    format!("`{program}` printed a malformed answer: {cause}"),
                ));
            }
        }

        let mut solution = match self.invalid.take().or(self.solution.take()) {
            Some(solution) => self.with_bound(solution),
            None if self.has_answered || was_cut_short => {
                Solution::without_packing(Status::Timeout, "stopped before any packing was found")
            }
            None => {
                return Err(Error::new(
                    ErrorKind::Program,
                    format!(
                        "`{program}` printed no packing as JSON ({SHAPE}, alone or as \
                         `packing`); its last line was: {}",
                        end.last_line
                    ),
                ));
            }
        };
        if end.goes_past_deadline {
            let late =
                "what it printed after the time limit and the grace does not count".to_owned();
            solution.message = Some(
                solution
                    .message
                    .map_or(late.clone(), |message| format!("{message}; {late}")),
            );
        }
        solution.seconds = match self.own_seconds {
            Some(own_seconds) if !was_cut_short => own_seconds,
            _ => seconds,
        };
        Ok(solution)
    }

    fn with_bound(&self, claimed: Solution) -> Solution {
        let Some(packing) = claimed.packing.clone() else {
            return claimed;
        };
        let bounded = Solution::checked(self.instance, self.problem, packing, self.bound.clone());
        let mut solution = if claimed.status == Status::Optimal && !bounded.is_faulty() {
            claimed
        } else {
            bounded
        };
        if let (Some(last), Some(best)) = (&solution.objective, self.trace.best_objective())
            && solution.status.is_solved()
            && best < last.to_f64()
        {
            solution.message =
                Some("the last packing counts, though an earlier one was better".into());
        }
        solution
    }
}

fn lowered(bound: f64) -> Option<Number> {
    let millionths = ((bound - BOUND_TOLERANCE * bound.abs().max(1.0)) * 1e6).floor();
    (millionths > 0.0).then(|| Number::ratio(millionths as i128, 1_000_000))
}
