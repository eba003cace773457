//! Solvers in other programs. `docs/external-solvers.md` describes what they read and print.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;

use super::process;
use super::solver::External;
use crate::algorithms::{Solution, Status};
use crate::model::{Error, Instance, Number, Packing, Problem};

/// Time beyond the limit for an interpreter to start, and for the answer to be printed.
pub const GRACE: Duration = Duration::from_millis(750);
const POLL: Duration = Duration::from_millis(2);
const POLLS_PER_MEMORY_CHECK: u32 = 10;
/// A solver's floating-point bound is lowered by this share before it is compared with anything.
const BOUND_TOLERANCE: f64 = 1e-6;

#[derive(Deserialize, Default)]
struct Answer {
    packing: Option<Vec<Vec<u32>>>,
    lower_bound: Option<f64>,
    #[serde(default)]
    optimal: bool,
    seconds: Option<f64>,
}

impl Answer {
    fn parse(text: &[u8]) -> Option<Self> {
        match text.trim_ascii_start().first()? {
            b'[' => serde_json::from_slice(text).ok().map(|packing| Self { packing: Some(packing), ..Self::default() }),
            _ => serde_json::from_slice(text).ok(),
        }
    }
}

/// What a pipe has delivered so far: its end, and the latest lines that were answers.
#[derive(Default)]
struct Output {
    tail: Vec<u8>,
    answer: Option<Answer>,
}

pub fn solve(
    external: &External,
    instance: &Arc<Instance>,
    problem: &Problem,
    limit: Duration,
    mut is_out_of_memory: impl FnMut() -> bool,
) -> Result<Solution, Error> {
    let (program, arguments) = external.command.split_first().ok_or_else(|| Error::new("the command is empty"))?;
    let path = if program.contains('/') { external.folder.join(program) } else { program.into() };
    let mut command = Command::new(path);
    command
        .args(arguments)
        .current_dir(&external.folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = process::tie_to_this_thread(&mut command)
        .spawn()
        .map_err(|error| Error::new(format!("could not start `{program}`: {error}")))?;
    let (question, input) = (question(instance, problem, limit), child.stdin.take());
    thread::spawn(move || input.map(|mut input| input.write_all(question.as_bytes())));
    let longest_answer = 4096 + 64 * instance.sizes().len();
    let (printed, complained) =
        (follow(child.stdout.take(), longest_answer.max(1 << 20)), follow(child.stderr.take(), 1 << 12));

    let mut polls = 0u32;
    let exit = loop {
        if let Some(exit) = child.try_wait()? {
            break Some(exit);
        }
        polls = polls.wrapping_add(1);
        if start.elapsed() > limit + GRACE || polls.is_multiple_of(POLLS_PER_MEMORY_CHECK) && is_out_of_memory() {
            child.kill()?;
            child.wait()?;
            break None;
        }
        thread::sleep(POLL);
    };
    let seconds = start.elapsed().as_secs_f64();
    let (printed, complained) = (printed.finish(), complained.finish());
    let last_words = |output: &Output| {
        String::from_utf8_lossy(&output.tail)
            .trim()
            .lines()
            .last()
            .unwrap_or("(nothing)")
            .chars()
            .take(300)
            .collect::<String>()
    };
    if let Some(exit) = exit.filter(|exit| !exit.success()) {
        return Err(Error::new(format!("`{program}` failed ({exit}): {}", last_words(&complained))));
    }
    let unreadable = format!("`{program}` printed no packing as JSON; its last line was: {}", last_words(&printed));
    // The whole output comes first, since an answer may be spread over several lines.
    let answer = match Answer::parse(&printed.tail).or(printed.answer) {
        None if exit.is_some() => return Err(Error::new(unreadable)),
        answer => answer.unwrap_or_default(),
    };
    let seconds = answer.seconds.filter(|own| (0.0..=seconds).contains(own)).unwrap_or(seconds);
    let solution = judge(answer, instance, problem);
    let was_stopped = solution.status != Status::Optimal && (exit.is_none() || seconds >= 0.9 * limit.as_secs_f64());
    Ok(Solution { seconds, was_stopped, ..solution })
}

fn question(instance: &Instance, problem: &Problem, limit: Duration) -> String {
    let terms = json!({
        "capacity": instance.capacity(),
        "beta": problem.beta().to_f64(),
        "green": problem.green().to_f64(),
        "budget": problem.budget().map(Number::to_f64),
        "time_limit": limit.as_secs_f64(),
        "exact": problem,
    });
    // A `Value` for each size would take four times the memory.
    format!("{{\"sizes\":{:?},{}\n", instance.sizes(), &terms.to_string()[1..])
}

fn judge(answer: Answer, instance: &Instance, problem: &Problem) -> Solution {
    let Some(bins) = answer.packing else {
        return Solution::without_packing(Status::Timeout, "stopped before any packing was found");
    };
    let lowered = answer.lower_bound.map(|bound| ((bound - BOUND_TOLERANCE * bound.abs().max(1.0)) * 1e6).floor());
    let bound =
        lowered.filter(|&millionths| millionths > 0.0).map(|millionths| Number::ratio(millionths as i128, 1_000_000));
    let solution = Solution::checked(instance, problem, Packing::from_bins(bins), bound);
    match answer.optimal && solution.status.is_solved() {
        true => Solution { status: Status::Optimal, lower_bound: solution.objective.clone(), ..solution },
        false => solution,
    }
}

struct Follower(JoinHandle<io::Result<()>>, Arc<Mutex<Output>>);

/// Reads a pipe on another thread, and keeps at most about `kept` bytes of it.
fn follow(pipe: Option<impl Read + Send + 'static>, kept: usize) -> Follower {
    let output = Arc::new(Mutex::new(Output::default()));
    let shared = output.clone();
    let reader = thread::spawn(move || {
        let Some(mut pipe) = pipe.map(BufReader::new) else { return Ok(()) };
        let mut line = Vec::new();
        while pipe.by_ref().take(kept as u64).read_until(b'\n', &mut line)? > 0 {
            let mut output = shared.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(answer) =
                Answer::parse(&line).filter(|answer| answer.packing.is_some() || output.answer.is_none())
            {
                output.answer = Some(answer);
            }
            if output.tail.len() > kept {
                output.tail.clear();
            }
            output.tail.append(&mut line);
        }
        Ok(())
    });
    Follower(reader, output)
}

impl Follower {
    /// A child of the command may hold the pipe open, so its end is awaited only briefly.
    fn finish(self) -> Output {
        let deadline = Instant::now() + Duration::from_millis(100);
        while !self.0.is_finished() && Instant::now() < deadline {
            thread::sleep(POLL / 10);
        }
        std::mem::take(&mut self.1.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
