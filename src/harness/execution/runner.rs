//! The runner's side of a run: hand it to a worker, wait for the record, and kill a worker that
//! fails.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use greenpack_core::{Instance, Problem, Status};

use super::worker::Reply;
use super::workers::read_greeting;
use super::{RunSpec, Workers, child, pauses, request, tree, worker};
use crate::{Cancellation, FailureKind, Record, process};

/// A worker keeps its own time limit. One that is silent for this long after the limit has hung.
const PATIENCE: Duration = Duration::from_millis(750);
/// Further patience, for sending the items and checking their packing.
const PATIENCE_PER_ITEM: Duration = Duration::from_nanos(500);

/// How long a worker may take to its greeting. A function's imports can take a minute.
const STARTING: Duration = Duration::from_secs(300);
/// Each function's worker holds an interpreter. The workers beyond this many start anew for each run.
const MOST_IDLE_FUNCTIONS: usize = 16;

/// Further patience, for writing a certificate and checking it. That has a limit on its steps.
const CERTIFYING: Duration = Duration::from_secs(600);

/// So much of what a dying worker wrote last goes into the record.
const COMPLAINT_BYTES: usize = 2000;

/// How often a run is started, if a suspension keeps spoiling its times.
const MOST_ATTEMPTS: usize = 3;

/// Does runs one after another, each in a worker process.
pub struct Runner {
    workers: Workers,
    cancellation: Cancellation,
    /// The workers that take more runs, by the digest of their function if they have one.
    idle: HashMap<Option<String>, Worker>,
}

impl Runner {
    pub fn new(workers: &Workers, cancellation: &Cancellation) -> Self {
        Self {
            workers: workers.clone(),
            cancellation: cancellation.clone(),
            idle: HashMap::new(),
        }
    }

    /// Does one run. Every way in which the run can fail becomes a record. One that is cancelled
    /// counts as hung.
    pub fn run(&mut self, instance: &Instance, problem: &Problem, task: &RunSpec) -> Reply {
        for _ in 0..MOST_ATTEMPTS {
            match self.supervise(instance, problem, task) {
                Ok(reply) if reply.was_suspended => {}
                Ok(reply) => return reply,
                Err(error) => {
                    let message = format!("could not run a worker: {error}");
                    return Record::failure(Status::Error, Some(FailureKind::Crash), message, 0.0)
                        .into();
                }
            }
        }
        let message =
            format!("the run was suspended {MOST_ATTEMPTS} times, so its times mean nothing");
        Record::failure(Status::Error, Some(FailureKind::Hang), message, 0.0).into()
    }

    fn supervise(
        &mut self,
        instance: &Instance,
        problem: &Problem,
        task: &RunSpec,
    ) -> io::Result<Reply> {
        let solver = &task.solver;
        let scratch = match solver.program() {
            Some(program) if program.takes_instance_file() => {
                Some(request::scratch_folder_with(instance)?)
            }
            _ => None,
        };
        let scratch_folder = scratch.as_ref().map(|folder| folder.path());
        let longest_run = match solver.program() {
            Some(_) => solver.deadline() + child::TIDYING,
            None if solver.certifies => solver.duration() + CERTIFYING,
            None => solver.duration(),
        };
        let patience = longest_run + PATIENCE + PATIENCE_PER_ITEM * instance.sizes().len() as u32;

        let function = solver.program().filter(|_| solver.is_function());
        let role = function.map(|program| program.digest.clone());
        let mut worker = match (self.idle.remove(&role), function) {
            (Some(worker), _) => worker,
            (None, Some(function)) => self.start_worker(function.command())?,
            (None, None) => self.start_worker(self.workers.command()?)?,
        };
        worker.may_have_children = solver.program().is_some();
        let start = Instant::now();
        let answer = worker.within(patience, &self.cancellation, |input, output| {
            let mut line = String::new();
            let _ = worker::send(input, instance, problem, task, scratch_folder)
                .and_then(|()| output.read_line(&mut line));
            line
        });
        let seconds = start.elapsed().as_secs_f64();
        let Some(line) = answer else {
            return Ok(Record::failure(
                Status::Timeout,
                Some(FailureKind::Hang),
                "the worker stopped answering, and was killed",
                seconds,
            )
            .into());
        };
        if let Ok(reply) = serde_json::from_str::<Reply>(&line) {
            // A worker replies only once its descendants have ended.
            worker.may_have_children = false;
            let has_room = role.is_none() || self.idle.len() < MOST_IDLE_FUNCTIONS;
            if reply.takes_more && has_room {
                self.idle.insert(role, worker);
            }
            return Ok(reply);
        }
        let message = worker.cause_of_death()?;
        Ok(
            match message.contains("memory allocation") || message.contains("bad_alloc") {
                true => Record::failure(Status::OutOfMemory, None, message, seconds),
                false => Record::failure(Status::Error, Some(FailureKind::Crash), message, seconds),
            }
            .into(),
        )
    }

    fn start_worker(&self, command: Command) -> io::Result<Worker> {
        let mut worker = Worker::start(command)?;
        let ours = &self.workers.own_build().name;
        let greeting = worker.within(STARTING, &self.cancellation, |_, output| {
            read_greeting(output)
        });
        let cause = match greeting {
            Some(Ok(build)) if build == *ours => return Ok(worker),
            Some(Ok(build)) => format!("it is the build {build} of greenpack, and this is {ours}"),
            Some(Err(_)) => worker.cause_of_death()?,
            None => "it did not start in time".into(),
        };
        Err(io::Error::other(cause))
    }
}

/// Kills a worker. Its descendants go first, while they can still be told by their parents.
fn kill(worker: u32, may_have_children: bool) {
    if may_have_children {
        tree::kill_below(worker);
    }
    process::kill_group(worker);
    process::kill(worker);
}

/// A worker's process. It leads a session, which is killed with it.
struct Worker {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The end of the worker's standard error, which is always read so that no algorithm waits on
    /// it.
    complaint: mpsc::Receiver<Vec<u8>>,

    has_ended: bool,
    may_have_children: bool,
}

impl Worker {
    fn start(mut command: Command) -> io::Result<Self> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let (input, output) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .ok_or_else(|| io::Error::other("it has no pipes"))?;
        let (sender, complaint) = mpsc::channel();
        if let Some(errors) = child.stderr.take() {
            std::thread::spawn(move || sender.send(child::end_of(errors)));
        }
        Ok(Self {
            complaint,

            child,
            input,
            output: BufReader::new(output),
            has_ended: false,
            may_have_children: false,
        })
    }

    /// Lets `talk` use the worker's pipes. If patience ends first, the worker is killed.
    fn within<T: Send>(
        &mut self,
        patience: Duration,
        cancellation: &Cancellation,
        talk: impl FnOnce(&mut ChildStdin, &mut BufReader<ChildStdout>) -> T + Send,
    ) -> Option<T> {
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(|| sender.send(talk(&mut self.input, &mut self.output)).is_ok());
            let answer =
                pauses::receive_within(&receiver, patience, || cancellation.is_cancelled());
            if answer.is_none() {
                kill(self.child.id(), self.may_have_children);
            }
            answer
        })
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        // Once the worker has been waited for, its number may be another process's.
        if !std::mem::replace(&mut self.has_ended, true) {
            kill(self.child.id(), self.may_have_children);
        }
        self.child.wait()
    }

    fn cause_of_death(&mut self) -> io::Result<String> {
        kill(self.child.id(), self.may_have_children);
        let complaint = self.complaint.recv_timeout(PATIENCE).unwrap_or_default();
        let complaint =
            String::from_utf8_lossy(&complaint[complaint.len().saturating_sub(COMPLAINT_BYTES)..])
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ");
        Ok(format!("the worker died ({}) {complaint}", self.end()?)
            .trim_end()
            .to_owned())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
