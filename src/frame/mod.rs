//! The frame around every algorithm: its settings, its items, and the way from its packings to a
//! checked solution.

mod algorithm;
mod items;
mod job;
mod progress;
#[cfg(feature = "cli")]
mod promise;
mod settings;
mod solution;
mod steps;
mod trace;

pub use algorithm::Algorithm;
pub(crate) use algorithm::Family;
pub use items::Items;
pub use job::{Ending, Job, run_job};
pub use progress::Progress;
#[cfg(feature = "cli")]
pub use promise::Promise;
pub use settings::{Order, Settings, Threshold};
pub use solution::{Guarantee, Solution, Status};
pub use steps::Step;
pub(crate) use steps::{ItemClass, Steps, figure, plural};
pub use trace::Improvement;
pub(crate) use trace::Trace;
