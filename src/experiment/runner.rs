//! The runner's side of one run: start a worker, wait for its record, and kill it.

use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::{Record, Solver, Trouble, external, process, worker};
use crate::algorithms::Status;
use crate::model::{Instance, Problem};

/// A worker keeps its own limit. One that is silent for this long after it has hung.
const PATIENCE: Duration = Duration::from_millis(750);
/// More, for sending the items and checking their packing.
const PATIENCE_PER_ITEM: Duration = Duration::from_nanos(500);

/// Every way in which the run can fail becomes a record.
pub fn run_one(instance: &Instance, problem: &Problem, solver: &Solver) -> Record {
    let crash =
        |error| Record::failure(Status::Error, Some(Trouble::Crash), format!("could not run a worker: {error}"), 0.0);
    supervise(instance, problem, solver).unwrap_or_else(crash)
}

fn supervise(instance: &Instance, problem: &Problem, solver: &Solver) -> io::Result<Record> {
    // This path stays the running program even if its file is replaced by a new build.
    let program =
        Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists()).map_or_else(std::env::current_exe, Ok)?;
    let mut command = Command::new(program);
    command
        .arg0("greenpack")
        .arg("worker")
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let (Some(mut input), Some(output), Some(errors)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::Error::other("it has no pipes"));
    };
    let extra = PATIENCE
        + PATIENCE_PER_ITEM * instance.sizes().len() as u32
        + solver.external.as_ref().map_or(Duration::ZERO, |_| external::GRACE);
    let (sender, receiver) = mpsc::channel();
    let reply = std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut line = String::new();
            let _ = worker::send(&mut input, instance, problem, solver)
                .and_then(|()| BufReader::new(output).read_line(&mut line));
            sender.send(line)
        });
        let reply = receiver.recv_timeout(solver.duration() + extra);
        process::kill_group(child.id());
        reply
    });
    let seconds = start.elapsed().as_secs_f64();
    let exit = child.wait()?;
    let Ok(line) = reply else {
        return Ok(Record::failure(
            Status::Timeout,
            Some(Trouble::Hang),
            "the worker stopped answering, and was killed",
            seconds,
        ));
    };
    if let Ok(record) = serde_json::from_str(&line) {
        return Ok(record);
    }
    let mut complaint = Vec::new();
    errors.take(2000).read_to_end(&mut complaint)?;
    let complaint = String::from_utf8_lossy(&complaint).split_whitespace().collect::<Vec<_>>().join(" ");
    let message = format!("the worker died ({exit}) {complaint}").trim_end().to_owned();
    Ok(match complaint.contains("memory allocation") || complaint.contains("bad_alloc") {
        true => Record::failure(Status::OutOfMemory, None, message, seconds),
        false => Record::failure(Status::Error, Some(Trouble::Crash), message, seconds),
    })
}
