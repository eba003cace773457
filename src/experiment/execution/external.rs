//! Runs a solver in another program, and holds all its processes to the limits.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::answer::Statement;
use super::answers::Answers;
use super::output::{End, Output};
use super::question::Question;
use super::tree;
use crate::experiment::config::{Program, last_words};
use crate::experiment::process;
use crate::frame::{Solution, Status};
use crate::model::Error;

/// The time between SIGTERM and SIGKILL, in which a solver can tidy up.
pub const TIDYING: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(1);
/// How long a pipe may stay open after the command's end, as behind `tee`.
const LINGER: Duration = Duration::from_millis(100);
/// Looking at memory takes at most one part in this many of the time.
const MEMORY_PAUSE_FACTOR: u32 = 20;
/// A solver that ends after this share of its limit is taken to have stopped for it.
const NEAR_LIMIT: f64 = 0.9;
/// Enough for an answer with a line for each item and each bracket.
const ANSWER_BYTES_PER_ITEM: usize = 64;
const LEAST_ANSWER_BYTES: usize = 1 << 20;

/// Why the watch over a solver ended.
enum Ending {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
}

pub fn solve(
    program: &Program,
    question: &Question<'_>,
    answers: &mut Answers<'_>,
    is_over_limit: impl FnMut(u64) -> bool,
) -> Result<Solution, Error> {
    let name = program.name();
    let mut solver = RunningSolver::start(program, question, answers)
        .map_err(|error| Error::new(format!("could not start `{name}`: {error}")))?;
    let ending = solver.watch(is_over_limit)?;
    let seconds = solver.start.elapsed().as_secs_f64();
    match ending {
        Ending::Exited(_) => solver.listen_for(LINGER, seconds),
        Ending::OutOfTime => solver.terminate()?,
        Ending::OutOfMemory => solver.kill()?,
    }
    tree::end_own();
    // Only what is already in the pipe is left, but a large packing takes a while to check.
    solver.listen_for(
        LINGER + Duration::from_micros(question.instance.sizes().len() as u64),
        seconds,
    );

    if let Ending::Exited(exit) = ending
        && !exit.success()
    {
        let complaint = solver.complaint.recv_timeout(LINGER).unwrap_or_default();
        return Err(Error::new(format!(
            "`{name}` failed ({exit}): {}",
            last_words(&complaint)
        )));
    }
    let was_stopped = !matches!(ending, Ending::Exited(_));
    let solution = solver
        .answers
        .conclude(name, seconds, was_stopped, &solver.end)?;
    let used_its_time =
        was_stopped || solution.seconds >= NEAR_LIMIT * question.task.solver.time_limit;
    Ok(Solution {
        was_stopped: used_its_time && solution.status != Status::Optimal,
        ..solution
    })
}

/// From the thread that reads a solver's output.
enum Heard {
    /// With the time at which it came.
    Statement(Statement, f64),
    End(End),
}

struct RunningSolver<'a, 'b> {
    child: Child,
    start: Instant,
    deadline: Duration,
    heard: Receiver<Heard>,
    answers: &'a mut Answers<'b>,
    end: End,
    /// The last line of its standard error.
    complaint: Receiver<Vec<u8>>,
}

impl<'a, 'b> RunningSolver<'a, 'b> {
    fn start(
        program: &Program,
        question: &Question<'_>,
        answers: &'a mut Answers<'b>,
    ) -> io::Result<Self> {
        let json = question.json();
        let mut command = program.command();
        command.args(question.arguments(program));
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let start = Instant::now();
        let mut child = process::tie_to_this_thread(&mut command).spawn()?;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("it has no pipes"));
        };

        thread::spawn(move || input.write_all(json.as_bytes()));
        let deadline = question.task.solver.deadline();
        let longest = LEAST_ANSWER_BYTES + ANSWER_BYTES_PER_ITEM * question.instance.sizes().len();
        let heard = follow(Output::new(output, start, deadline, longest));
        let (sender, complaint) = mpsc::channel();
        thread::spawn(move || sender.send(last_line(errors)));
        Ok(Self {
            child,
            start,
            deadline,
            heard,
            answers,
            end: End::default(),
            complaint,
        })
    }

    fn watch(&mut self, mut is_over_limit: impl FnMut(u64) -> bool) -> io::Result<Ending> {
        let mut next_look = self.start;
        loop {
            if let Some(exit) = self.child.try_wait()? {
                return Ok(Ending::Exited(exit));
            }
            let now = Instant::now();
            if now >= next_look {
                if is_over_limit(tree::own_memory()) {
                    return Ok(Ending::OutOfMemory);
                }
                next_look = now + MEMORY_PAUSE_FACTOR * now.elapsed();
            }
            if self.start.elapsed() > self.deadline {
                return Ok(Ending::OutOfTime);
            }
            match self.heard.recv_timeout(POLL) {
                Ok(heard) => self.take(heard, f64::INFINITY),
                Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 4),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Nothing that is heard is dated after `latest`.
    fn take(&mut self, heard: Heard, latest: f64) {
        match heard {
            Heard::Statement(statement, seconds) => {
                self.answers.hear(statement, seconds.min(latest))
            }
            Heard::End(end) => self.end = end,
        }
    }

    /// Until the output ends, or patience does.
    fn listen_for(&mut self, patience: Duration, latest: f64) {
        let until = Instant::now() + patience;
        while let Some(left) = until.checked_duration_since(Instant::now())
            && let Ok(heard) = self.heard.recv_timeout(left)
        {
            self.take(heard, latest);
        }
    }

    /// Asks all its processes to end, and gives them a moment.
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
        self.kill()
    }

    fn kill(&mut self) -> io::Result<()> {
        self.child.kill()?;
        self.child.wait().map(drop)
    }
}

/// Reads the output on another thread.
fn follow(output: Output<impl Read + Send + 'static>) -> Receiver<Heard> {
    // A solver that prints faster than its packings can be checked has to wait.
    let (sender, heard) = mpsc::sync_channel(4);
    thread::spawn(move || {
        let end = output.scan(|passage| {
            if let Some(statement) = Statement::of(passage) {
                let _ = sender.send(Heard::Statement(statement, passage.seconds));
            }
        });
        let _ = sender.send(Heard::End(end));
    });
    heard
}

fn last_line(pipe: impl Read) -> Vec<u8> {
    const LONGEST: u64 = 1 << 12;
    let mut pipe = BufReader::new(pipe);
    let mut last = Vec::new();
    loop {
        let mut line = Vec::new();
        match pipe.by_ref().take(LONGEST).read_until(b'\n', &mut line) {
            Ok(0) | Err(_) => return last,
            Ok(_) if line.trim_ascii().is_empty() => {}
            Ok(_) => last = line,
        }
    }
}
