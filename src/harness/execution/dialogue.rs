//! The protocol of an online solver: one size a line, each only once the last is placed.
//! `docs/online.md` describes it.

use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use greenpack_core::internal::{Items, take_move};

use super::answer::Answer;

/// A solver may say this in place of an answer, and is then told the number of items.
const ASKS_FOR_N: &[u8] = b"n?";
const LONGEST_LINE: u64 = 1 << 16;
const LETTERS_SHOWN: usize = 60;
const ADVICE: &str = "a log belongs on standard error";

pub enum SolverEvent {
    Placed(Placed),
    /// What the solver says of itself after its last answer.
    Report(Answer),
    /// The solver's output ended, or its time did, at this item.
    Unanswered(String),
    Fault(String),
}

/// Where a solver put every item, with times in seconds from its start.
#[derive(Default)]
pub struct Placed {
    /// The bin of each item, in the order of arrival.
    pub bin_of: Vec<u32>,
    pub first_answer: f64,
    pub last_answer: f64,
    /// The seconds from writing each later size to reading its answer, in all.
    pub later_waits: f64,
    pub knows_n: bool,
}

pub struct Dialogue {
    /// The solver's standard input, or `None` once it is closed.
    input: Option<PipeWriter>,
    output: BufReader<PipeReader>,
    start: Instant,
    deadline: Duration,
    line: Vec<u8>,
}

impl Dialogue {
    pub fn new(input: PipeWriter, output: PipeReader, start: Instant, deadline: Duration) -> Self {
        Self {
            input: Some(input),
            output: BufReader::new(output),
            start,
            deadline,
            line: Vec::new(),
        }
    }

    /// Holds the dialogue, and blocks until the solver's output ends.
    pub fn hold(
        mut self,
        opening: &str,
        items: &Items,
        capacity: u64,
        sender: &Sender<SolverEvent>,
    ) {
        self.say(opening);
        let outcome = self.place_all(items, capacity);
        let is_placed = outcome.is_ok();
        let _ = sender.send(outcome.map_or_else(|failure| failure, SolverEvent::Placed));
        // A solver that has failed is ended by the watch. Closing its input would let it crash
        // first.
        if is_placed {
            self.input = None;
        }
        let mut report = None;
        while self.hear() {
            let line = self.line.trim_ascii();
            // A solver that is stopped may leave half a report.
            let is_excused = !is_placed || line.is_empty() || self.start.elapsed() > self.deadline;
            match Answer::of_object(line) {
                Ok(answer) => report = Some(answer),
                Err(_) if is_excused => {}
                Err(_) => {
                    let fault = format!("{} follows the last item; {ADVICE}", quoted(line));
                    let _ = sender.send(SolverEvent::Fault(fault));
                    return;
                }
            }
        }
        if let Some(report) = report {
            let _ = sender.send(SolverEvent::Report(report));
        }
    }

    fn place_all(&mut self, items: &Items, capacity: u64) -> Result<Placed, SolverEvent> {
        let mut placed = Placed::default();
        let mut loads = Vec::new();
        for (arrival, &size) in items.sizes.iter().enumerate() {
            let item = || format!("item {} (of size {size})", items.position(arrival));
            self.say(size);
            let asked = self.start.elapsed();
            let has_answer = self.hear_answer(items.sizes.len(), &mut placed.knows_n);
            let answered = self.start.elapsed();
            if !has_answer || answered > self.deadline {
                return Err(SolverEvent::Unanswered(item()));
            }
            let bin = place(self.line.trim_ascii(), size, capacity, &mut loads);
            let fault = |cause| SolverEvent::Fault(format!("invalid move for {}: {cause}", item()));
            placed.bin_of.push(bin.map_err(fault)?);

            placed.last_answer = answered.as_secs_f64();
            if arrival == 0 {
                placed.first_answer = placed.last_answer;
            } else {
                placed.later_waits += (answered - asked).as_secs_f64();
            }
        }
        Ok(placed)
    }

    /// Reads the solver's next answer. Returns false if its output has ended.
    fn hear_answer(&mut self, items: usize, knows_n: &mut bool) -> bool {
        while self.hear() {
            match self.line.trim_ascii() {
                b"" => {}
                ASKS_FOR_N => {
                    *knows_n = true;
                    self.say(items);
                }
                _ => return true,
            }
        }
        false
    }

    /// Writes a line to the solver. It ignores errors, since one that no longer reads may still
    /// have answered.
    fn say(&mut self, line: impl std::fmt::Display) {
        if let Some(input) = &mut self.input {
            let _ = input.write_all(format!("{line}\n").as_bytes());
        }
    }

    fn hear(&mut self) -> bool {
        self.line.clear();
        let mut output = self.output.by_ref().take(LONGEST_LINE);
        matches!(output.read_until(b'\n', &mut self.line), Ok(1..))
    }
}

/// Puts the item in the bin that the answer names.
fn place(answer: &[u8], size: u64, capacity: u64, loads: &mut Vec<u64>) -> Result<u32, String> {
    let Ok(bin) = String::from_utf8_lossy(answer).parse::<usize>() else {
        return Err(format!(
            "{} is no number of a bin; {ADVICE}",
            quoted(answer)
        ));
    };
    take_move(bin, size, capacity, loads)?;
    Ok(bin as u32)
}

fn quoted(line: &[u8]) -> String {
    let start: String = String::from_utf8_lossy(line)
        .chars()
        .take(LETTERS_SHOWN)
        .collect();
    format!("`{start}`")
}
