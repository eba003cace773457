//! Runs a solver in another program, and holds all its processes to the limits.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use super::answers::Answers;
use super::{Task, tree};
use crate::experiment::config::{Program, last_words};
use crate::experiment::process;
use crate::frame::{Solution, Status};
use crate::model::{BinType, Error, Instance, Number, Problem};

/// Time beyond the limit for an interpreter to start, and for the answer to be printed.
pub const GRACE: Duration = Duration::from_millis(750);
const POLL: Duration = Duration::from_millis(1);
/// How long a pipe may stay open after the command's end, as behind `tee`.
const LINGER: Duration = Duration::from_millis(100);
/// Looking at memory takes at most one part in this many of the time.
const MEMORY_PAUSE_FACTOR: u32 = 20;
/// A solver that ends after this share of its limit is taken to have stopped for it.
const NEAR_LIMIT: f64 = 0.9;

pub fn solve(
    program: &Program,
    task: &Task,
    instance: &Instance,
    problem: &Problem,
    answers: &mut Answers<'_>,
    mut is_over_limit: impl FnMut(u64) -> bool,
) -> Result<Solution, Error> {
    let (name, limit, question) = (
        program.name(),
        task.solver.duration(),
        question(task, instance, problem),
    );
    let mut command = program.command();
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = process::tie_to_this_thread(&mut command)
        .spawn()
        .map_err(|error| Error::new(format!("could not start `{name}`: {error}")))?;
    let (input, errors) = (child.stdin.take(), child.stderr.take());
    thread::spawn(move || input.map(|mut input| input.write_all(question.as_bytes())));
    let lines = follow(child.stdout.take(), answers.longest_line(), start);
    let (sender, complaint) = mpsc::channel();
    thread::spawn(move || sender.send(errors.map(last_line)));

    let mut next_look = start;
    let exit = loop {
        if let Some(exit) = child.try_wait()? {
            break Some(exit);
        }
        let now = Instant::now();
        let is_out_of_memory = now >= next_look && {
            let memory = tree::own_memory();
            next_look = now + MEMORY_PAUSE_FACTOR * now.elapsed();
            is_over_limit(memory)
        };
        if is_out_of_memory || start.elapsed() > limit + GRACE {
            child.kill()?;
            child.wait()?;
            break None;
        }
        match lines.recv_timeout(POLL) {
            Ok((line, seconds)) => answers.hear(&line, seconds),
            Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 4),
            Err(RecvTimeoutError::Timeout) => {}
        }
    };
    let seconds = start.elapsed().as_secs_f64();

    let mut drain = |patience: Duration| {
        let deadline = Instant::now() + patience;
        while let Some(Ok((line, at))) = deadline
            .checked_duration_since(Instant::now())
            .map(|left| lines.recv_timeout(left))
        {
            answers.hear(&line, at.min(seconds));
        }
    };
    drain(if exit.is_some() {
        LINGER
    } else {
        Duration::ZERO
    });
    tree::end_own();
    // Only what is already in the pipe is left, but a large packing takes a while to check.
    drain(LINGER + Duration::from_micros(instance.sizes().len() as u64));

    if let Some(exit) = exit.filter(|exit| !exit.success()) {
        let complaint = complaint
            .recv_timeout(LINGER)
            .ok()
            .flatten()
            .unwrap_or_default();
        return Err(Error::new(format!(
            "`{name}` failed ({exit}): {}",
            last_words(&complaint)
        )));
    }
    let solution = answers.conclude(name, seconds, exit.is_none())?;
    let is_late = exit.is_none() || solution.seconds >= NEAR_LIMIT * limit.as_secs_f64();
    Ok(Solution {
        was_stopped: is_late && solution.status != Status::Optimal,
        ..solution
    })
}

fn question(task: &Task, instance: &Instance, problem: &Problem) -> String {
    let bin_type = |it: &BinType| {
        let [cost, slope, green, beta] = [
            it.cost.clone(),
            it.slope.clone(),
            it.green_level(),
            it.price(),
        ]
        .map(|term| term.to_f64());
        json!({"name": it.name, "capacity": it.capacity, "count": it.count, "cost": cost, "slope": slope, "green": green, "beta": beta})
    };
    let mut terms = json!({
        "capacity": instance.capacity(),
        "beta": problem.beta().to_f64(),
        "green": problem.green().to_f64(),
        "budget": problem.budget().map(Number::to_f64),
        "time_limit": task.solver.duration().as_secs_f64(),
        "seed": task.seed,
        "params": task.solver.params.object(),
        "exact": problem,
    });
    if !problem.bin_types().is_empty() {
        terms["bin_types"] = problem.bin_types().iter().map(bin_type).collect();
    }
    // A `Value` for each size would take four times the memory.
    format!(
        "{{\"sizes\":{:?},{}\n",
        instance.sizes(),
        &terms.to_string()[1..]
    )
}

/// Reads a pipe on another thread, and passes on each line with the time at which it came.
fn follow(
    pipe: Option<impl Read + Send + 'static>,
    longest: usize,
    start: Instant,
) -> Receiver<(Vec<u8>, f64)> {
    // A solver that prints faster than its packings can be checked has to wait.
    let (sender, lines) = mpsc::sync_channel(4);
    thread::spawn(move || {
        pipe.map(|pipe| {
            each_line(pipe, longest, |line| {
                drop(sender.send((line, start.elapsed().as_secs_f64())))
            })
        })
    });
    lines
}

fn last_line(pipe: impl Read) -> Vec<u8> {
    let mut last = Vec::new();
    each_line(pipe, 1 << 12, |line| {
        if !line.trim_ascii().is_empty() {
            last = line;
        }
    });
    last
}

/// A line of more than `longest` bytes comes in parts.
fn each_line(pipe: impl Read, longest: usize, mut take: impl FnMut(Vec<u8>)) {
    let (mut pipe, mut line) = (BufReader::new(pipe), Vec::new());
    while pipe
        .by_ref()
        .take(longest as u64)
        .read_until(b'\n', &mut line)
        .is_ok_and(|length| length > 0)
    {
        take(std::mem::take(&mut line));
    }
}
