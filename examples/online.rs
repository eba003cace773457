//! Places items as they arrive, as a scheduler would, and compares that with hindsight.
//!
//! Run it with `cargo run --release --example online`.

use greenpack::{
    Algorithm, Error, Generator, OnlinePacker, Packing, Problem, Settings, check, solve,
};

fn main() -> Result<(), Error> {
    let problem = Problem::new("4".parse()?, "0.8".parse()?)?;
    let stream =
        Generator::new("weibull")?
            .with_capacity(100)?
            .generate(2000, problem.green(), 1)?;

    let mut packer = OnlinePacker::new(
        stream.capacity(),
        &problem,
        &Settings::new(Algorithm::Adaptive),
    )?;
    let mut bins: Vec<Vec<u32>> = Vec::new();
    for (item, &size) in (0..).zip(stream.sizes()) {
        let bin = packer.place(size)?;
        if bin == bins.len() {
            bins.push(Vec::new());
        }
        bins[bin].push(item);
    }

    let online = check(&stream, &problem, &Packing::from_bins(bins)).expect("no bin is too full");
    let offline = solve(&stream, &problem, &Settings::default())?;
    println!("online:  {}", online.objective);
    println!("offline: {}", offline.objective.unwrap_or_default());
    Ok(())
}
