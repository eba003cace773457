//! Does the runs of a plan: in worker processes, within their limits, here or on Slurm.

mod answer;
mod answers;
mod apart;
mod child;
mod dialogue;
mod external;
mod function;
mod online;
mod output;
mod pauses;
mod pool;
mod request;
mod runner;
pub mod slurm;
mod timing;
mod tree;
mod watchdog;
pub mod worker;
mod workers;

pub use function::{Function, Interpreter};
pub use pool::Pool;
pub use runner::Runner;
pub use watchdog::{STACK_BYTES, Verdict, solve_watched};
pub use worker::RunSpec;
pub use workers::Workers;
