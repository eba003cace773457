//! What an external solver prints, line by line. `docs/external-solvers.md` describes it.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use crate::experiment::config::last_words;
use crate::frame::{Solution, Status, Trace};
use crate::model::{Error, Instance, Number, Packing, Problem};

/// A solver's floating-point bound is lowered by this share before it is compared with anything.
const BOUND_TOLERANCE: f64 = 1e-6;
const MAX_METRICS: usize = 100;
const SHAPE: &str = "an array of bins, each an array of positions from 0";

#[derive(Default)]
struct Answer {
    /// The inner `None` says that no packing was found.
    packing: Option<Option<Vec<Vec<u32>>>>,
    bin_types: Option<Vec<u32>>,
    lower_bound: Option<f64>,
    optimal: bool,
    seconds: Option<f64>,
    metrics: Option<BTreeMap<String, f64>>,
}

/// A line that was meant as an answer, or may have been.
struct Malformed {
    cause: String,
    /// Whether it says `packing`, so that it cannot be a line of a log.
    is_certain: bool,
}

impl Answer {
    /// `None` for a line of a log.
    fn parse(text: &[u8]) -> Option<Result<Self, Malformed>> {
        let text = text.trim_ascii();
        let doubtful = |cause: String| {
            Some(Err(Malformed {
                cause,
                is_certain: false,
            }))
        };
        if text.starts_with(b"[") {
            return match serde_json::from_slice(text) {
                Ok(bins) => Some(Ok(Self {
                    packing: Some(Some(bins)),
                    ..Self::default()
                })),
                Err(error) if text.starts_with(b"[[") => {
                    doubtful(format!("it must be {SHAPE}: {error}"))
                }
                Err(_) => None,
            };
        }
        let fields: BTreeMap<String, &RawValue> =
            match serde_json::from_slice(text.starts_with(b"{").then_some(text)?) {
                Ok(fields) => fields,
                Err(error) => {
                    let is_certain = text.windows(9).any(|word| word == b"\"packing\"");
                    return is_certain.then(|| {
                        Err(Malformed {
                            cause: format!("it is not JSON: {error}"),
                            is_certain,
                        })
                    });
                }
            };
        let is_certain = fields.contains_key("packing");
        let holds_bins = |value: &&RawValue| {
            serde_json::from_str::<Vec<Vec<u32>>>(value.get()).is_ok_and(|bins| !bins.is_empty())
        };
        if let Some((key, _)) = fields
            .iter()
            .find(|field| !is_certain && holds_bins(field.1))
        {
            return doubtful(format!("it has `{key}` where `packing` is expected"));
        }
        match Self::of_fields(&fields) {
            Ok(answer) => Some(Ok(answer)),
            Err(cause) => is_certain.then_some(Err(Malformed { cause, is_certain })),
        }
    }

    fn of_fields(fields: &BTreeMap<String, &RawValue>) -> Result<Self, String> {
        fn field<T: DeserializeOwned>(
            raw: Option<&&RawValue>,
            key: &str,
            shape: &str,
        ) -> Result<Option<T>, String> {
            let parsed = raw
                .map(|raw| serde_json::from_str::<Option<T>>(raw.get()))
                .transpose();
            parsed
                .map(Option::flatten)
                .map_err(|error| format!("`{key}` must be {shape}: {error}"))
        }
        let metrics: Option<BTreeMap<String, serde_json::Value>> =
            field(fields.get("metrics"), "", "").ok().flatten();
        let number = |value: &serde_json::Value| value.as_f64().or(value.as_bool().map(f64::from));
        Ok(Self {
            packing: fields
                .get("packing")
                .map(|raw| field(Some(raw), "packing", SHAPE))
                .transpose()?,
            bin_types: field(
                fields.get("bin_types"),
                "bin_types",
                "an array with each bin's type, from 0",
            )?,
            lower_bound: field(fields.get("lower_bound"), "lower_bound", "a number")?,
            optimal: field(fields.get("optimal"), "optimal", "true or false")?.unwrap_or(false),
            seconds: field(fields.get("seconds"), "seconds", "a number")?,
            metrics: metrics.map(|all| {
                all.into_iter()
                    .filter_map(|(name, it)| Some((name, number(&it)?)))
                    .collect()
            }),
        })
    }
}

/// All that a solver has said so far.
pub struct Answers<'a> {
    instance: &'a Instance,
    problem: &'a Problem,
    /// Its last packing, checked.
    solution: Option<Solution>,
    own_seconds: Option<f64>,
    bound: Option<Number>,
    /// Whether some line had a `packing`, if only a null one.
    has_answered: bool,
    /// Since its last packing.
    malformed: Option<Malformed>,
    /// The end of the output, and how much of it may be kept.
    tail: Vec<u8>,
    longest: usize,
    pub metrics: BTreeMap<String, f64>,
    pub trace: Trace,
}

impl<'a> Answers<'a> {
    pub fn new(instance: &'a Instance, problem: &'a Problem) -> Self {
        let (solution, own_seconds, bound, has_answered, malformed, tail, metrics, trace) =
            Default::default();
        let longest = (4096 + 64 * instance.sizes().len()).max(1 << 20);
        Self {
            instance,
            problem,
            solution,
            own_seconds,
            bound,
            has_answered,
            malformed,
            tail,
            longest,
            metrics,
            trace,
        }
    }

    /// In bytes.
    pub fn longest_line(&self) -> usize {
        self.longest
    }

    /// `seconds` is when the line came.
    pub fn hear(&mut self, line: &[u8], seconds: f64) {
        if self.tail.len() > self.longest {
            self.tail.clear();
        }
        self.tail.extend(line);
        match Answer::parse(line) {
            Some(Ok(answer)) => self.take(answer, seconds),
            Some(Err(malformed))
                if self
                    .malformed
                    .as_ref()
                    .is_none_or(|last| malformed.is_certain || !last.is_certain) =>
            {
                self.malformed = Some(malformed)
            }
            _ => {}
        }
    }

    fn take(&mut self, answer: Answer, seconds: f64) {
        // A line of a log may have `seconds` too, so only one that is part of an answer sets the time.
        let sets_time =
            answer.packing.is_some() || answer.lower_bound.is_some() || answer.metrics.is_some();
        self.metrics.extend(answer.metrics.into_iter().flatten());
        while self.metrics.len() > MAX_METRICS {
            self.metrics.pop_last();
        }
        self.bound = answer.lower_bound.and_then(lowered).or(self.bound.take());
        self.has_answered |= answer.packing.is_some();
        let own_seconds = answer.seconds.filter(|own| (0.0..=seconds).contains(own));
        if let Some(bins) = answer.packing.flatten() {
            // A list of types that has another length names none, which the checker reports.
            let packing = match answer
                .bin_types
                .filter(|types| types.len() == bins.len() && !self.problem.bin_types().is_empty())
            {
                Some(types) => Packing::from_typed_bins(types.into_iter().zip(bins)),
                None => Packing::from_bins(bins),
            };
            let solution = Solution::checked(self.instance, self.problem, packing, None);
            self.solution = Some(match answer.optimal && solution.status.is_solved() {
                true => Solution {
                    status: Status::Optimal,
                    lower_bound: solution.objective.clone(),
                    ..solution
                },
                false => solution,
            });
            (self.malformed, self.own_seconds) = (None, own_seconds);
        } else if sets_time {
            self.own_seconds = own_seconds.or(self.own_seconds);
        }
        let valid = self
            .solution
            .as_ref()
            .filter(|solution| solution.status.is_solved());
        let bound = valid
            .and_then(|solution| solution.lower_bound.as_ref())
            .or(self.bound.as_ref());
        let objective = valid.and_then(|solution| solution.objective.as_ref());
        self.trace.note(
            own_seconds.unwrap_or(seconds),
            objective.map(Number::to_f64),
            bound.map(Number::to_f64),
        );
    }

    /// The last packing counts. A solver that was killed may have left half a line, and its own time
    /// is then only that of its last answer.
    pub fn conclude(
        &mut self,
        program: &str,
        seconds: f64,
        was_killed: bool,
    ) -> Result<Solution, Error> {
        // An answer may be spread over the whole output.
        if self.tail.trim_ascii().contains(&b'\n')
            && serde_json::from_slice::<&RawValue>(&self.tail).is_ok()
        {
            let whole = std::mem::take(&mut self.tail);
            *self = Self::new(self.instance, self.problem);
            self.hear(&whole, seconds);
        }
        let is_torn = was_killed
            && !self.tail.ends_with(b"\n")
            && serde_json::from_slice::<&RawValue>(last_line(&self.tail)).is_err();
        let malformed = self
            .malformed
            .take()
            .filter(|line| !is_torn && (line.is_certain || self.solution.is_none()));
        if let Some(Malformed { cause, .. }) = malformed {
            return Err(Error::new(format!(
                "`{program}` printed a malformed answer: {cause}"
            )));
        }

        let solution = match self.solution.take() {
            None if !self.has_answered && !was_killed => {
                let last = last_words(&self.tail);
                return Err(Error::new(format!(
                    "`{program}` printed no packing as JSON ({SHAPE}, alone or as `packing`); its last line was: {last}"
                )));
            }
            None => {
                Solution::without_packing(Status::Timeout, "stopped before any packing was found")
            }
            Some(solution) => self.with_bound(solution),
        };
        Ok(Solution {
            seconds: self.own_seconds.filter(|_| !was_killed).unwrap_or(seconds),
            ..solution
        })
    }

    fn with_bound(&self, solution: Solution) -> Solution {
        let Some(packing) = solution.packing.clone() else {
            return solution;
        };
        let bounded = Solution::checked(self.instance, self.problem, packing, self.bound.clone());
        let solution = if solution.status == Status::Optimal && !bounded.is_faulty {
            solution
        } else {
            bounded
        };
        let last = solution
            .objective
            .as_ref()
            .map(Number::to_f64)
            .filter(|_| solution.status.is_solved());
        let is_outdone = self
            .trace
            .best_objective()
            .zip(last)
            .is_some_and(|(best, last)| best < last);
        let message =
            is_outdone.then(|| "the last packing counts, though an earlier one was better".into());
        Solution {
            message: message.or(solution.message),
            ..solution
        }
    }
}

fn last_line(text: &[u8]) -> &[u8] {
    text.rsplit(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default()
}

fn lowered(bound: f64) -> Option<Number> {
    let millionths = ((bound - BOUND_TOLERANCE * bound.abs().max(1.0)) * 1e6).floor();
    (millionths > 0.0).then(|| Number::ratio(millionths as i128, 1_000_000))
}
