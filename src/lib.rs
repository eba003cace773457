//! x
mod algorithms;
mod bounds;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod experiment;
mod formats;
mod generators;
mod greedy;
mod model;
mod patterns;
#[cfg(feature = "cli")]
mod report;
mod search;

pub use algorithms::{
    Algorithm, Frontier, FrontierPoint, Guarantee, Order, Progress, Settings, Solution, Status, Threshold, frontier,
    solve, solve_with_progress,
};
pub use formats::{DecimalMark, Format, ItemList, MAX_FILE_BYTES, ReadOptions, read_bytes, read_file, write_bpp};
pub use generators::Generator;
pub use model::{
    Error, Evaluation, Instance, InvalidPacking, MAX_CAPACITY, MAX_ITEMS, Number, Packing, Problem, check,
};
