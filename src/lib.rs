//! x
mod algorithms;
mod bounds;
mod generators;
mod greedy;
mod model;
mod patterns;
mod search;

pub use algorithms::{
    Algorithm, Frontier, FrontierPoint, Guarantee, Order, Progress, Settings, Solution, Status, Threshold, frontier,
    solve, solve_with_progress,
};
pub use generators::Generator;
pub use model::{
    Error, Evaluation, Instance, InvalidPacking, MAX_CAPACITY, MAX_ITEMS, Number, Packing, Problem, check,
};
