//! The library, through its public API.

mod brute_force;
mod build_name;
mod formats;
mod generators;
mod greedy;
mod hard_cases;
mod larger_cases;
mod layouts;
mod model;
mod oracle;
mod steps;
mod tables;
mod unequal;
mod units;

use greenpack::{Algorithm, Instance, Number, Problem, Settings, Solution, solve};

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

fn problem(beta: &str, green: &str) -> Problem {
    Problem::new(number(beta), number(green)).unwrap()
}

fn solved(instance: &Instance, problem: &Problem, algorithm: Algorithm) -> Solution {
    solve(instance, problem, &Settings::new(algorithm)).unwrap()
}

/// The seeded property tests run this many times their usual cases if `GREENPACK_EFFORT` is set.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("GREENPACK_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}
