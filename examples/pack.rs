//! Packs a few jobs onto servers, and prints each server with its load.
//!
//! Run it with `cargo run --release --example pack`.

use greenpack::{Error, Instance, Problem, Settings, Status, solve};

fn main() -> Result<(), Error> {
    let threads_of_jobs = vec![40, 24, 24, 16, 12, 8, 8];
    let instance = Instance::new(threads_of_jobs, 64)?;
    // A server costs 1, and its load above 60% costs 4 for each server's worth.
    let problem = Problem::new("4".parse()?, "0.6".parse()?)?;

    let solution = solve(&instance, &problem, &Settings::default())?;
    assert_eq!(solution.status, Status::Optimal);
    for (server, jobs) in solution
        .packing
        .iter()
        .flat_map(|packing| packing.bins())
        .enumerate()
    {
        let load: u64 = jobs.iter().map(|&job| instance.sizes()[job as usize]).sum();
        println!("server {server}: jobs {jobs:?}, {load} of 64 threads");
    }
    println!("cost {}", solution.objective.unwrap_or_default());
    Ok(())
}
