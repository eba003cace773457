//! The process that does runs. It reads a request, prints a reply, and dies with the runner.
//!
//! Starting one takes longer than a small run does, so it takes further requests for as long as
//! its runs leave nothing behind that could affect the next one's result or measurements.

use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{Record, Solver, Trouble, Verdict, external, process, solve_watched};
use crate::algorithms::{Solution, Status};
use crate::model::{Error, Instance, Number, Problem};

/// A worker whose memory has grown by more than this is replaced, so a peak is this accurate.
const REUSE_WITHIN_BYTES: u64 = 5_000_000;

/// A line of JSON, which the sizes follow as 8 bytes each.
#[derive(Serialize, Deserialize)]
struct Request {
    solver: Solver,
    beta: Number,
    green: Number,
    budget: Option<Number>,
    capacity: u64,
    items: usize,
}

pub(super) fn send(out: impl Write, instance: &Instance, problem: &Problem, solver: &Solver) -> io::Result<()> {
    let (beta, green, budget) = (problem.beta().clone(), problem.green().clone(), problem.budget().cloned());
    let request = Request {
        solver: solver.clone(),
        beta,
        green,
        budget,
        capacity: instance.capacity(),
        items: instance.sizes().len(),
    };
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, &request)?;
    out.write_all(b"\n")?;
    instance.sizes().iter().try_for_each(|size| out.write_all(&size.to_le_bytes()))?;
    out.flush()
}

fn receive() -> Result<(Instance, Problem, Solver), Error> {
    let (mut input, mut line) = (io::stdin().lock(), String::new());
    input.read_line(&mut line)?;
    let request: Request = serde_json::from_str(&line).map_err(io::Error::from)?;
    Instance::require_within_limits(request.items as u64, request.capacity)?;
    let (mut sizes, mut bytes) = (Vec::with_capacity(request.items), [0; 8]);
    for _ in 0..request.items {
        input.read_exact(&mut bytes)?;
        sizes.push(u64::from_le_bytes(bytes));
    }
    let problem = Problem::of(&request.beta, &request.green, request.budget.as_ref())?;
    Ok((Instance::new(sizes, request.capacity)?, problem, request.solver))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub record: Record,
    pub takes_more: bool,
}

/// Does the runs that standard input asks for.
pub fn serve(mut out: impl Write) -> Result<(), Error> {
    // Started through /proc/self/exe, the process would be listed as "exe".
    let _ = std::fs::write("/proc/self/comm", "greenpack");
    let (sender, requests) = mpsc::channel();
    // The runner holds the other end of the input, which closes however it dies.
    std::thread::spawn(move || {
        while receive().is_ok_and(|request| sender.send(request).is_ok()) {}
        process::kill_group(std::process::id());
    });
    let (fresh_memory, mut cpu_before) = (process::peak_memory(), process::cpu_seconds());
    for (instance, problem, solver) in requests {
        let mut record = record(Arc::new(instance), &problem, &solver);
        let cpu_now = process::cpu_seconds();
        record.cpu_seconds = Some(cpu_now - std::mem::replace(&mut cpu_before, cpu_now));
        // CBC keeps state between solves, and a command may leave children.
        let is_stateless = solver.algorithm().is_some_and(|algorithm| !algorithm.uses_cbc());
        let is_small = record.peak_memory.is_some_and(|peak| peak < fresh_memory + REUSE_WITHIN_BYTES);
        let takes_more = is_stateless && is_small && !record.timed_out && !record.has_failed();
        let mut line = serde_json::to_vec(&Reply { record, takes_more }).map_err(io::Error::from)?;
        line.push(b'\n');
        out.write_all(&line)?;
        out.flush()?;
    }
    Ok(())
}

fn record(instance: Arc<Instance>, problem: &Problem, solver: &Solver) -> Record {
    let start = Instant::now();
    let mut peak = 0;
    let mut is_over_limit = |memory: u64| {
        peak = peak.max(memory);
        solver.memory_limit.is_some_and(|limit| peak > limit)
    };
    let result = match &solver.external {
        Some(command) => match Solution::if_infeasible(problem, &problem.least_energy(&instance)) {
            Some(solution) => Ok(solution),
            None => external::solve(command, &instance, problem, solver.duration(), || {
                is_over_limit(process::group_memory())
            }),
        },
        None => solver.settings().and_then(|settings| {
            solve_watched(&instance, problem, &settings, |_| {
                match solver.memory_limit.is_some() && is_over_limit(process::peak_memory()) {
                    true => Verdict::Abandon(Error::new("out of memory")),
                    false => Verdict::GoOn,
                }
            })
        }),
    };
    let seconds = start.elapsed().as_secs_f64();
    let ran_out =
        is_over_limit(if solver.external.is_some() { process::children_peak_memory() } else { process::peak_memory() });
    let record = match result {
        _ if ran_out => {
            let [used, limit] = [peak, solver.memory_limit.unwrap_or(0)].map(|bytes| bytes as f64 / 1e6);
            Record::failure(
                Status::OutOfMemory,
                None,
                format!("used {used:.1} MB, above the memory limit of {limit} MB"),
                seconds,
            )
        }
        Ok(solution) => Record::of(solution),
        Err(error) => Record::failure(Status::Error, Some(Trouble::Crash), error.to_string(), seconds),
    };
    Record { peak_memory: Some(peak), ..record }
}
