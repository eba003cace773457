//! The readers, through their public API.

mod accounts;
mod advice;
mod bin_tables;
mod errors;
mod formats;
mod layouts;
mod rows;
mod selection;
mod tables;
mod units;

use greenpack_core::Number;

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

/// The seeded property tests run this many times their usual cases if `GREENPACK_EFFORT` is set.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("GREENPACK_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}
