//! Reads a file, proves its optimum, and checks that proof apart from the solver.
//!
//! Run it with `cargo run --release --example certify`.

use greenpack::{Certificate, Error, Problem, ReadOptions, Settings, read_file, solve, verify};

fn main() -> Result<(), Error> {
    let options = ReadOptions::default().with_capacity("64")?;
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/data/jobs.csv");
    for items in read_file(file, &options)? {
        // A note says what the reader assumed or skipped, so the user should see it.
        println!("{}", items.summary());
        for note in items.notes() {
            println!("note: {note}");
        }

        let problem = Problem::new("4".parse()?, "0.6".parse()?)?;
        let solution = solve(
            items.instance(),
            &problem,
            &Settings::default().with_certificate(),
        )?;
        let certificate = Certificate::new(items.instance(), &problem, &solution)?;
        let verification = verify(certificate.to_string().as_bytes());
        assert!(verification.finding.is_valid());
        println!("{verification}");
    }
    Ok(())
}
