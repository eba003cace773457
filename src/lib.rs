//! Green bin packing: a bin costs 1, plus energy for its load above a green level.
//!
//! | To | Start at |
//! |---|---|
//! | [Pack items](#pack-items) | [`Instance`], [`Problem`] and [`solve`] |
//! | Pack a file in its own units and in money | `Scenario` |
//! | [Run an experiment, and get its DataFrame](#run-an-experiment) | `Experiment` |
//! | [Add an algorithm of your own](#add-an-algorithm) | [`Declaration`], [`Job`] and [`Registry`] |
//! | Handle errors and warnings | [`Error`] and [`Warning`] |
//!
//! # Pack items
//!
//! Build an [`Instance`] directly, with a [`Generator`] or with [`read_file`]. State a [`Problem`],
//! and call [`solve`] or [`frontier`]. [`check`] verifies and prices any [`Packing`]. A
//! [`Certificate`] proves a bound, and [`verify`] checks it. Sizes are whole numbers, and terms and
//! results are exact fractions, each a [`Number`]. Floats guide the solvers' search, but every
//! packing is checked and priced exactly, and a bound from an LP has a margin for its rounding.
//!
//! ```
//! use greenpack::{Algorithm, Guarantee, Instance, Problem, Settings, solve};
//!
//! let instance = Instance::new(vec![5, 3, 4], 10)?;
//! let problem = Problem::new("2".parse()?, "0.6".parse()?)?.with_budget("0.25".parse()?)?;
//! let settings = Settings::new(Algorithm::Aptas).with_epsilon("0.05".parse()?)?;
//! let solution = solve(&instance, &problem, &settings)?;
//! assert_eq!(solution.guarantee, Some(Guarantee::Certified));
//! # Ok::<(), greenpack::Error>(())
//! ```
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | `binary-formats` | Reading gzip, zstd, workbooks and Parquet |
//! | `experiments` | That, scenarios, and experiments with their reports, on polars |
//! | `cli`, the default | Those, and the command |
//!
#![cfg_attr(feature = "experiments", doc = concat!(
    "# Run an experiment\n\n",
    "An [`Experiment`] does what `greenpack run` does, and gives [`Runs`]. This program is ",
    "`examples/experiment.rs`.\n\n",
    "```no_run\n", include_str!("../examples/experiment.rs"), "```\n",
))]
#![cfg_attr(feature = "cli", doc = concat!(
    "# Add an algorithm\n\n",
    "An algorithm is a function of a [`Job`]. In a [`Registry`] it gets all that a built-in one ",
    "does, from [`solve`], from [`host`] and from [`main`]. This program is ",
    "`examples/own_algorithm.rs`.\n\n",
    "```no_run\n", include_str!("../examples/own_algorithm.rs"), "```\n",
))]

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "experiments")]
mod experiment;
#[cfg(feature = "experiments")]
mod scenario;

#[cfg(feature = "cli")]
pub use cli::main;
#[cfg(feature = "experiments")]
pub use experiment::{
    Event, Experiment, Export, FinishedRun, Merge, Report, Runs, Submitted, Workload, host,
    hosted_by,
};
#[doc(inline)]
pub use greenpack_core::{
    Algorithm, BinType, Certificate, CurveFit, Declaration, Error, ErrorKind, Evaluation, Feature,
    Finding, Frontier, FrontierPoint, Generator, Guarantee, Improvement, Instance, InvalidPacking,
    Job, Keyword, MAX_BIN_TYPES, MAX_CAPACITY, MAX_ITEMS, MOST_VERIFY_STEPS, Message, Number,
    Offline, Online, OnlineJob, OnlinePacker, Order, Packing, Parameter, ParameterValue,
    PowerCurve, Problem, Progress, Registry, Settings, Solution, Status, Step, Threshold,
    Verification, Warning, WarningKind, check, frontier, frontier_with_packings,
    frontier_with_progress, solve, solve_with_progress, verify, verify_within,
};
#[doc(inline)]
pub use greenpack_formats::{
    Account, Assignment, BinTable, CurveTable, DecimalMark, Entry, Format, ItemList, Kilo,
    MAX_FILE_BYTES, ReadOption, ReadOptions, account_of, file_bytes, read_assignment, read_bytes,
    read_file, read_instance, stream_bytes, write_bpp,
};
#[cfg(feature = "experiments")]
#[doc(inline)]
pub use greenpack_harness::{
    Alarm, Cancellation, PlannedRun, Repetition, RunResult, Shard, SlurmJob, SlurmJobs, SlurmShard,
    Standing, Workers, WorstCase, WorstCaseSearch,
};
/// The version of polars whose DataFrame [`Runs::frame`] gives.
#[cfg(feature = "experiments")]
#[doc(no_inline)]
pub use greenpack_report::polars;
#[cfg(feature = "experiments")]
#[doc(inline)]
pub use greenpack_report::{Comparison, Tolerances, fit_svg, frontier_svg, packing_svg};
#[cfg(feature = "experiments")]
pub use scenario::{Answer, Detail, FrontierAnswer, Outputs, Prices, Scenario, Terms};

/// For a program that is a command: solves that keep to their limits, and safe output.
#[cfg(feature = "experiments")]
pub mod process {
    #[doc(inline)]
    pub use greenpack_harness::{Verdict, run_and_exit, solve_watched, write_output};
}

/// Numbers and tables as text, and users' text made harmless for each place that it goes.
#[cfg(feature = "experiments")]
pub mod text {
    #[doc(inline)]
    pub use greenpack_report::{
        Align, aligned, listed, plural, printable, shell_word, short, significant,
        spreadsheet_safe, truncated, wrapped,
    };

    pub use crate::scenario::{in_unit, readable};
}

/// What the Python module needs beyond the API, to run its functions as solvers. It may change at
/// any time.
#[cfg(feature = "experiments")]
#[doc(hidden)]
pub mod binding {
    pub use greenpack_harness::internal::{Function, Interpreter};

    pub use crate::experiment::serve_function;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[allow(rustdoc::invalid_codeblock_attributes)]
#[doc = include_str!("../docs/online.md")]
struct OnlinePage;

#[cfg(all(doctest, feature = "experiments"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
