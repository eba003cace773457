//! Solvers that are functions of another language, such as those of a notebook.
//!
//! A function is an external solver whose program is a worker. That worker loads the function once,
//! and forks for each run. The forked process speaks the protocol of any external solver and is
//! held to the same limits, and all that it changes ends with it.

use std::io;
use std::os::fd::{OwnedFd, RawFd};

use crate::process::{self, Process};

/// A function that a config can name as an algorithm.
#[derive(Debug, Clone)]
pub struct Function {
    /// The name by which a config knows it.
    pub name: String,
    /// The program that serves as its worker, with its arguments.
    pub command: Vec<String>,
    /// A digest of all that decides what the function does.
    pub digest: String,
    /// Whether it takes one item at a time, if it says so itself.
    pub is_online: Option<bool>,
    /// The name of its second argument, if it needs one. That is a parameter if the config has one
    /// of this name, and otherwise shows an online rule, which gets an item and the bins.
    pub second_argument: Option<String>,
}

/// The interpreter in a function's worker.
pub trait Interpreter {
    /// Forks in a way that leaves the interpreter sound. Returns the child's id, or 0 in the child.
    fn fork(&self) -> io::Result<u32>;

    /// Answers the request on standard input as an external solver. Returns the exit status.
    fn answer(&self) -> u8;
}

/// Starts the runs of a function's worker.
#[derive(Clone, Copy)]
pub struct Forker<'a> {
    pub interpreter: &'a dyn Interpreter,
    /// The worker's pipe to the runner, which a run must not hold open.
    pub replies: RawFd,
}

impl Forker<'_> {
    /// Starts a run with these standard streams. `other_ends` are the worker's ends of their pipes.
    pub fn start(&self, streams: [OwnedFd; 3], other_ends: [RawFd; 3]) -> io::Result<Process> {
        match self.interpreter.fork()? {
            0 => {
                let workers_own = other_ends.into_iter().chain([self.replies]);
                process::run_as_child(streams, workers_own, || self.interpreter.answer())
            }
            id => Ok(Process::of(id)),
        }
    }
}
