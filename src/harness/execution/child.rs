//! An external solver's program, with all its processes held to the limits.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use greenpack_core::{Error, ErrorKind};

use super::request::Request;
use super::tree;
use crate::config::{Program, failure};
use crate::process::{self, Process};

/// The time between SIGTERM and SIGKILL, in which a solver can tidy up.
pub const TIDYING: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(1);
/// How long a pipe may stay open after the command's end, as behind `tee`.
pub const LINGER: Duration = Duration::from_millis(100);
/// Looking at memory takes at most one part in this many of the time.
const MEMORY_PAUSE_FACTOR: u32 = 20;
/// A forked solver's peak is known when it ends, so a run this short needs no look at its memory.
const SHORT_RUN: Duration = Duration::from_millis(20);

/// Why the watch over a solver ended.
#[derive(Clone, Copy)]
pub enum Termination {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
    /// What the solver said has settled the run.
    Dismissed,
}

pub struct Running {
    name: String,
    child: Process,
    is_forked: bool,
    pub start: Instant,
    pub deadline: Duration,
    /// The end of the solver's standard error.
    complaint: Receiver<Vec<u8>>,
}

impl Running {
    pub fn start(
        program: &Program,
        request: &Request<'_>,
    ) -> Result<(Self, PipeWriter, PipeReader), Error> {
        Self::try_to_start(program, request).map_err(|error| {
            let cause = format!("could not start `{}`: {error}", program.name());
            Error::new(ErrorKind::Program, cause)
        })
    }

    fn try_to_start(
        program: &Program,
        request: &Request<'_>,
    ) -> io::Result<(Self, PipeWriter, PipeReader)> {
        let (its_input, input) = io::pipe()?;
        let (output, its_output) = io::pipe()?;
        let (errors, its_errors) = io::pipe()?;
        let streams = [its_input.into(), its_output.into(), its_errors.into()];
        let our_ends = [input.as_raw_fd(), output.as_raw_fd(), errors.as_raw_fd()];
        let start = Instant::now();
        let child = match request.forker {
            Some(forker) => forker.start(streams, our_ends)?,
            None => spawn(program, request, streams)?,
        };

        let (sender, complaint) = mpsc::channel();
        thread::spawn(move || sender.send(end_of(errors)));
        let running = Self {
            name: program.name().into(),
            child,
            is_forked: request.forker.is_some(),
            start,
            deadline: request.task.solver.deadline(),
            complaint,
        };
        Ok((running, input, output))
    }

    /// Passes each message from `heard` to `take`, which says whether to go on.
    pub fn watch<T>(
        &mut self,
        heard: &Receiver<T>,
        mut take: impl FnMut(T) -> bool,
        mut is_over_limit: impl FnMut(u64) -> bool,
    ) -> io::Result<Termination> {
        let mut next_look = self.start;
        if self.is_forked {
            next_look += SHORT_RUN;
        }
        loop {
            if let Some(exit) = self.child.try_wait()? {
                if self.is_forked && is_over_limit(self.child.peak_memory) {
                    return Ok(Termination::OutOfMemory);
                }
                return Ok(Termination::Exited(exit));
            }
            let now = Instant::now();
            if now >= next_look {
                if is_over_limit(tree::own_memory()) {
                    return Ok(Termination::OutOfMemory);
                }
                next_look = now + MEMORY_PAUSE_FACTOR * now.elapsed();
            }
            if self.start.elapsed() > self.deadline {
                return Ok(Termination::OutOfTime);
            }
            match heard.recv_timeout(POLL).map(&mut take) {
                Ok(false) => return Ok(Termination::Dismissed),
                Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 4),
                Ok(true) | Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Ends the solver, and leaves none of its processes.
    pub fn end(&mut self, termination: Termination) -> io::Result<()> {
        match termination {
            Termination::Exited(_) => {}
            Termination::OutOfTime => self.terminate()?,
            Termination::OutOfMemory | Termination::Dismissed => self.child.kill()?,
        }
        tree::end_own();
        Ok(())
    }

    pub fn require_no_failure(&self, termination: Termination) -> Result<(), Error> {
        match termination {
            Termination::Exited(exit) if !exit.success() => {
                let complaint = self.complaint.recv_timeout(LINGER).unwrap_or_default();
                Err(failure(
                    &format!("`{}` failed ({exit})", self.name),
                    &complaint,
                ))
            }
            _ => Ok(()),
        }
    }

    /// Asks all the solver's processes to end, and gives them a moment.
    fn terminate(&mut self) -> io::Result<()> {
        tree::terminate_own();
        // Where its descendants cannot be found, it is asked alone.
        if !cfg!(target_os = "linux") {
            process::terminate(self.child.id());
        }
        let asked = Instant::now();
        while asked.elapsed() < TIDYING {
            if self.child.try_wait()?.is_some() && !process::reap_children() {
                break;
            }
            thread::sleep(POLL);
        }
        self.child.kill()
    }
}

fn spawn(
    program: &Program,
    request: &Request<'_>,
    [input, output, errors]: [OwnedFd; 3],
) -> io::Result<Process> {
    let mut command = program.command();
    command.args(request.arguments(program));
    command.stdin(input).stdout(output).stderr(errors);
    let child = process::tie_to_this_thread(&mut command).spawn()?;
    Ok(Process::of(child.id()))
}

/// Passes each message to `take` until nothing more can come, or patience ends.
pub fn listen<T>(heard: &Receiver<T>, patience: Duration, mut take: impl FnMut(T)) {
    let until = Instant::now() + patience;
    while let Some(left) = until.checked_duration_since(Instant::now())
        && let Ok(message) = heard.recv_timeout(left)
    {
        take(message);
    }
}

/// The last bytes in a pipe, which are enough for any traceback that Python prints.
pub fn end_of(mut pipe: impl Read) -> Vec<u8> {
    const KEPT_BYTES: u64 = 1 << 16;
    let mut end = Vec::new();
    while let Ok(1..) = pipe.by_ref().take(KEPT_BYTES).read_to_end(&mut end) {
        end.drain(..end.len().saturating_sub(KEPT_BYTES as usize));
    }
    end
}
