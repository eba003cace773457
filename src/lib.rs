//! x
mod algorithms;
mod bounds;
mod generators;
mod greedy;
mod model;
mod patterns;
mod search;

pub use algorithms::{Algorithm, Frontier, FrontierPoint, Guarantee, Order, Progress, Settings, Solution, Status, Threshold, frontier, solve, solve_with_progress};
pub use generators::Generator;
pub use model::{Error, Evaluation, Instance, InvalidPacking, MAX_CAPACITY, MAX_ITEMS, Number, Packing, Problem, check};

// TUNING
pub(crate) fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    K.get_or_init(|| std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?))).collect()).iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}
thread_local! { pub static STATS: std::cell::RefCell<[(u64, f64); 6]> = const { std::cell::RefCell::new([(0, 0.0); 6]) }; }
pub(crate) fn stat(i: usize, t: std::time::Instant) { STATS.with_borrow_mut(|s| { s[i].0 += 1; s[i].1 += t.elapsed().as_secs_f64() }) }
pub(crate) fn trace(f: impl FnOnce() -> String) { if knob("TRACE", 0.0) > 0.0 { eprintln!("{} {}", f(), STATS.with_borrow(|s| format!("{s:.2?}"))) } }
