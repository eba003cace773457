//! The process that does runs. It reads an envelope, prints a reply, and dies with the runner.
//!
//! Starting one takes longer than a small run does, so it takes further requests for as long as
//! its runs leave nothing behind that could affect the next one's result or measurements.

use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Instant;

use greenpack_core::{
    BinType, Certificate, Error, ErrorKind, Instance, Number, Packing, Problem, Progress, Registry,
    Settings, Solution, Status, verify,
};
use serde::{Deserialize, Serialize};

use super::answers::Answers;
use super::function::Forker;
use super::pauses::Pauses;
use super::request::Request;
use super::timing::{Timing, steady};
use super::{Verdict, external, online, solve_watched, tree};
use crate::config::Program;
use crate::{Certified, FailureKind, Record, Solver, process};

/// A worker whose memory has grown by more than this is replaced, so a peak is this accurate.
const REUSE_WITHIN_BYTES: u64 = 5_000_000;

/// How to run, apart from the instance and the problem.
#[derive(Clone, Serialize, Deserialize)]
pub struct RunSpec {
    pub solver: Solver,
    /// The seed of a user's algorithm.
    pub seed: u32,
    /// The most threads that a built-in algorithm may use.
    pub threads: usize,
    pub returns_packing: bool,
    /// Whether the run's time will be shown, so that a short run is worth timing again.
    pub is_timed: bool,
    /// The size units in one unit of the instance's file, if the solver is told them.
    pub scale: Option<u64>,
}

/// A line of JSON, which the sizes follow as 8 bytes each.
#[derive(Serialize, Deserialize)]
struct Envelope {
    task: RunSpec,
    beta: Number,
    green: Number,
    budget: Option<Number>,
    bin_types: Vec<BinType>,
    capacity: u64,
    items: usize,
    scratch_folder: Option<PathBuf>,
}

pub(super) fn send(
    out: impl Write,
    instance: &Instance,
    problem: &Problem,
    task: &RunSpec,
    scratch_folder: Option<&Path>,
) -> io::Result<()> {
    let envelope = Envelope {
        task: task.clone(),
        beta: problem.beta().clone(),
        green: problem.green().clone(),
        budget: problem.budget().cloned(),
        bin_types: problem.bin_types().to_vec(),
        capacity: instance.capacity(),
        items: instance.sizes().len(),
        scratch_folder: scratch_folder.map(Path::to_owned),
    };
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, &envelope)?;
    out.write_all(b"\n")?;
    instance
        .sizes()
        .iter()
        .try_for_each(|size| out.write_all(&size.to_le_bytes()))?;
    out.flush()
}

fn receive() -> Result<Run, Error> {
    let mut input = io::stdin().lock();
    let mut line = String::new();
    input.read_line(&mut line)?;
    let envelope: Envelope = serde_json::from_str(&line).map_err(io::Error::from)?;
    Instance::require_within_limits(envelope.items as u64, envelope.capacity)?;
    let mut sizes = Vec::with_capacity(envelope.items);
    let mut bytes = [0; 8];
    for _ in 0..envelope.items {
        input.read_exact(&mut bytes)?;
        sizes.push(u64::from_le_bytes(bytes));
    }
    let problem = Problem::of(
        &envelope.beta,
        &envelope.green,
        envelope.budget.as_ref(),
        &envelope.bin_types,
    )?;
    Ok(Run {
        instance: Arc::new(Instance::new(sizes, envelope.capacity)?),
        problem,
        task: envelope.task,
        scratch_folder: envelope.scratch_folder,
        start: Instant::now(),
        peak: 0,
    })
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub record: Record,
    /// The bins, if the task asks for them.
    pub packing: Option<Vec<Vec<u32>>>,
    pub bin_types: Vec<u32>,
    /// The run's certificate, if the solver makes one and the checker accepts it.
    pub certificate: Option<String>,
    pub(super) takes_more: bool,
    /// Whether the process was suspended. Its times are then false, and so is a time-out.
    pub(super) was_suspended: bool,
}

impl From<Record> for Reply {
    fn from(record: Record) -> Self {
        Self {
            record,
            packing: None,
            bin_types: Vec::new(),
            certificate: None,
            takes_more: false,
            was_suspended: false,
        }
    }
}

impl Reply {
    /// The solution of a run that returned its packing, which is checked again here.
    pub fn into_solution(self, instance: &Instance, problem: &Problem) -> Solution {
        let record = self.record;
        let bound = record
            .lower_bound
            .and_then(|it| Number::parse_stored(&it).ok());
        let message = record.message.unwrap_or_default();
        let mut solution = match (self.packing, record.trouble) {
            (_, Some(FailureKind::Crash | FailureKind::Fault)) => Solution::faulty(message),
            (None, _) => {
                let mut solution = Solution::without_packing(record.status, message);
                solution.lower_bound = bound;
                solution
            }
            (Some(bins), _) => {
                let packing = Packing::from_bins(bins).with_types(self.bin_types);
                Solution::checked(instance, problem, packing, bound)
            }
        };
        solution.guarantee = record.guarantee;
        solution.seconds = record.seconds;
        solution.was_stopped = record.timed_out;
        solution.metrics = record.metrics;
        solution
    }
}

/// Does the runs that standard input asks for.
pub fn serve(
    mut out: impl Write,
    registry: &Registry,
    forker: Option<Forker<'_>>,
) -> Result<(), Error> {
    if io::stdin().lock().fill_buf()?.is_empty() {
        return Ok(());
    }
    std::panic::set_hook(Box::new(|panic| {
        *last_panic() = Some(panic.to_string().into())
    }));
    process::lead_session();
    // Started through /proc/self/exe, the process would be listed as "exe".
    let _ = std::fs::write("/proc/self/comm", "greenpack");
    let (sender, requests) = mpsc::channel();
    // The runner holds the other end of the input, which closes however it dies.
    std::thread::spawn(move || {
        let mut scratch_folder = None;
        while let Ok(run) = receive() {
            scratch_folder.clone_from(&run.scratch_folder);
            if sender.send(run).is_err() {
                break;
            }
        }
        tree::kill_below(std::process::id());
        // The runner would have removed it.
        if let Some(folder) = scratch_folder {
            let _ = std::fs::remove_dir_all(folder);
        }
        process::kill_group(std::process::id());
    });
    let fresh_memory = process::peak_memory();
    let mut cpu_before = process::cpu_seconds();
    let pauses = Pauses::watch();
    for mut run in requests {
        let pauses_before = pauses.count();
        let mut reply = match run.task.solver.program().cloned() {
            Some(program) => run.external(&program, forker),
            None => run.in_process(registry, cpu_before),
        };
        reply.was_suspended = pauses.count() > pauses_before;
        cpu_before = process::cpu_seconds();
        reply.takes_more &= process::peak_memory() < fresh_memory + REUSE_WITHIN_BYTES;
        let mut line = serde_json::to_vec(&reply).map_err(io::Error::from)?;
        line.push(b'\n');
        out.write_all(&line)?;
        out.flush()?;
    }
    Ok(())
}

/// Where and why an algorithm last panicked. Nobody reads a worker's standard error.
fn last_panic() -> MutexGuard<'static, Option<Box<str>>> {
    static LAST_PANIC: Mutex<Option<Box<str>>> = Mutex::new(None);
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Run {
    instance: Arc<Instance>,
    problem: Problem,
    task: RunSpec,
    scratch_folder: Option<PathBuf>,
    start: Instant,
    /// The most memory seen, in bytes.
    peak: u64,
}

impl Run {
    fn in_process(&mut self, registry: &Registry, cpu_before: f64) -> Reply {
        let Self {
            instance,
            problem,
            task,
            peak,
            ..
        } = self;
        let progress = Arc::new(Progress::default());
        let limit = task.solver.memory_limit;
        let settings = task.solver.settings(registry).map(|settings| {
            settings
                .with_threads(task.threads)
                .with_seed(task.seed.into())
        });
        let result = settings.clone().and_then(|settings| {
            solve_watched(instance, problem, &settings, &progress, || {
                if limit.is_some_and(|limit| process::peak_memory() > limit) {
                    Verdict::Abandon(Error::new(ErrorKind::TooLarge, "out of memory"))
                } else {
                    Verdict::GoOn
                }
            })
        });
        *peak = process::peak_memory();
        let has_ended = result.as_ref().is_ok_and(|solution| !solution.was_stopped);
        let to_certify = result
            .as_ref()
            .ok()
            .filter(|_| task.solver.certifies)
            .cloned();
        let mut reply = self.reply(result, process::cpu_seconds() - cpu_before);
        if let Some(solution) = to_certify.filter(|_| !reply.record.has_failed()) {
            self.certify(&solution, &mut reply);
        }

        // CBC keeps state between solves, and a solver that was stopped may still be running.
        let algorithm = settings.as_ref().ok().map(Settings::algorithm);
        let record = &mut reply.record;
        reply.takes_more =
            has_ended && !record.has_failed() && algorithm.is_some_and(|it| !it.uses_cbc());
        if let Ok(settings) = &settings {
            record.threshold = settings.online_threshold(&self.problem, self.instance.capacity());
        }
        let first = Timing {
            seconds: record.seconds,
            improvements: progress.improvements(),
        };
        let (timing, timings) = match &settings {
            Ok(settings) if self.task.is_timed && reply.takes_more && record.bins.is_some() => {
                steady(first, &self.instance, &self.problem, settings)
            }
            _ => (first, 1),
        };
        record.seconds = timing.seconds;
        record.timings = Some(timings);
        let panic = last_panic().take();
        match algorithm {
            _ if record.has_failed() => record.traceback = panic,
            Some(algorithm) if algorithm.is_the_solver() => {
                record.trace = timing.improvements;
                record.threads = Some(self.task.threads);
            }
            Some(algorithm) if !algorithm.is_built_in() => record.trace = timing.improvements,
            _ => {}
        }
        reply
    }

    /// Adds the solution's certificate to the reply. A bound counts as certified only once the
    /// checker has accepted it.
    fn certify(&self, solution: &Solution, reply: &mut Reply) {
        let Ok(certificate) = Certificate::new(&self.instance, &self.problem, solution) else {
            return;
        };
        let text = certificate.to_string();
        let verification = verify(text.as_bytes());
        if verification.finding.is_valid() {
            let certified = verification
                .lower_bound
                .map_or(Certified::Infeasible, Certified::Bound);
            reply.record.certified = Some(Box::new(certified));
            reply.certificate = Some(text);
        } else {
            let message = || format!("its certificate is {verification}");
            reply.record.message.get_or_insert_with(message);
        }
    }

    fn external(&mut self, program: &Program, forker: Option<Forker<'_>>) -> Reply {
        let Self {
            instance,
            problem,
            task,
            peak,
            scratch_folder,
            ..
        } = self;
        let request = Request {
            task,
            instance,
            problem,
            scratch_folder: scratch_folder.as_deref(),
            forker,
        };
        let cpu_before = process::children_cpu_seconds();
        let mut answers = Answers::new(instance, problem);
        let is_over_limit = |memory: u64| {
            *peak = memory.max(*peak);
            task.solver.memory_limit.is_some_and(|limit| *peak > limit)
        };
        let result = match Solution::if_infeasible(problem, &problem.least_energy(instance)) {
            Some(solution) => Ok(solution),
            None if task.solver.is_online() => {
                online::solve(program, &request, &mut answers, is_over_limit)
            }
            None => external::solve(program, &request, &mut answers, is_over_limit),
        };
        tree::end_own();
        // A program's peak starts at its parent's, so it is its own only where it is higher.
        if forker.is_none() && process::children_peak_memory() > process::peak_memory() {
            *peak = process::children_peak_memory().max(*peak);
        }
        let Answers {
            metrics,
            trace,
            answered,
            ..
        } = answers;
        let mut reply = self.reply(result, process::children_cpu_seconds() - cpu_before);
        reply.takes_more = forker.is_some() && !process::reap_children();
        if !reply.record.has_failed() {
            reply.record.metrics = metrics;
            reply.record.trace = trace.into();
            reply.record.answered = answered;
        }
        reply
    }

    fn reply(&self, result: Result<Solution, Error>, cpu_seconds: f64) -> Reply {
        let seconds = self.start.elapsed().as_secs_f64();
        let bins = |packing: &Packing| packing.bins().map(<[u32]>::to_vec).collect();
        let mut reply: Reply = match (result, self.task.solver.memory_limit) {
            (_, Some(limit)) if self.peak > limit => {
                let [used, limit] = [self.peak, limit].map(|bytes| bytes as f64 / 1e6);
                let message = format!("used {used:.1} MB, above the memory limit of {limit} MB");
                Record::failure(Status::OutOfMemory, None, message, seconds).into()
            }
            (Ok(solution), _) => {
                let packing = if self.task.returns_packing {
                    solution.packing.as_ref()
                } else {
                    None
                };
                let bin_types = packing
                    .map(|it| it.bin_types().to_vec())
                    .unwrap_or_default();
                let packing = packing.map(bins);
                Reply {
                    packing,
                    bin_types,
                    ..Record::of(solution).into()
                }
            }
            (Err(error), _) => {
                let mut record = Record::failure(
                    Status::Error,
                    Some(FailureKind::Crash),
                    error.to_string(),
                    seconds,
                );
                record.traceback = error.details().map(Box::from);
                record.into()
            }
        };
        reply.record.peak_memory = Some(self.peak).filter(|&peak| peak > 0);
        reply.record.cpu_seconds = Some(cpu_seconds);
        reply
    }
}
