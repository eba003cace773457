//! The model of green bin packing, its algorithms, the exact solver, generators and certificates.
//!
//! This is a part of greenpack. Depend on the package `greenpack`, which exports all of its API.

mod algorithms;
mod bounds;
mod certificate;
mod exact;
mod generators;
mod heuristics;
mod interface;
mod model;
mod patterns;

pub use algorithms::{
    Algorithm, Frontier, FrontierPoint, OnlinePacker, Registry, frontier, frontier_with_packings,
    frontier_with_progress, solve, solve_with_progress,
};
pub use certificate::{
    Certificate, Finding, MOST_VERIFY_STEPS, Verification, verify, verify_within,
};
pub use generators::Generator;
pub use interface::{
    Declaration, Feature, Guarantee, Improvement, Job, Offline, Online, OnlineJob, Order,
    Parameter, ParameterValue, Progress, Settings, Solution, Status, Step, Threshold,
};
pub use model::{
    BinType, CurveFit, Error, ErrorKind, Evaluation, Instance, InvalidPacking, Keyword,
    MAX_BIN_TYPES, MAX_CAPACITY, MAX_ITEMS, Message, Number, Packing, PowerCurve, Problem, Warning,
    WarningKind, check,
};

/// What the other members of the workspace need. It is no part of the API, and may change at any
/// time.
#[doc(hidden)]
pub mod internal {
    pub use crate::algorithms::{GreedyRule, default_tau_in_words, solve_elsewhere};
    pub use crate::bounds::least_objective;
    pub use crate::heuristics::greedy::first_fit_decreasing;
    pub use crate::interface::{
        Family, Given, ItemClass, Items, Promise, Trace, plural, take_move,
    };
    pub use crate::model::{Threads, by_name};
}
