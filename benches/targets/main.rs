//! Measures the figures of `docs/performance.md` against their targets, within one run.
//!
//! `cargo bench --bench targets -- NAME` runs one of the parts that `main` lists. The parts that
//! start the command use the one that `GREENPACK` names, if it is set, such as an earlier release.

mod approximations;
mod exact;
mod online;
mod tables;
mod worst_cases;

use std::collections::HashMap;
use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use greenpack::{
    Algorithm, Generator, Guarantee, Instance, Problem, ReadOptions, Settings, read_bytes, solve,
    write_bpp,
};

const MILLION: usize = 1_000_000;
const FAMILIES: [&str; 3] = ["uniform", "bimodal", "near-green"];

type Row = HashMap<String, String>;

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let parts: [(&str, fn()); _] = [
        ("ffd", ffd),
        ("tables", tables::tables),
        ("aptas", approximations::aptas),
        ("lpt", approximations::lpt),
        ("steps", approximations::steps),
        ("six-digits", exact::six_digit_proofs),
        ("time-to-gap", exact::time_to_gap),
        ("histograms", exact::histograms),
        ("nodes", exact::nodes),
        ("large", exact::large),
        ("unequal", exact::unequal),
        ("power-curve", exact::power_curve),
        ("fresh", exact::fresh),
        ("pairs", exact::pairs),
        ("few-items", exact::few_items),
        ("short-limit", exact::short_limit),
        ("online", online::online),
        ("runner", runner),
        ("known-worst-cases", worst_cases::known),
        ("promises", worst_cases::promises),
    ];
    parts
        .iter()
        .filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
        .for_each(|part| part.1());
}

fn show(what: &str, value: f64, at_most: f64) {
    println!(
        "{what:<72} {value:>9.3}  (at most {at_most}){}",
        if value > at_most { "  MISSED" } else { "" }
    );
}

fn fastest(mut seconds: impl FnMut() -> f64) -> f64 {
    (0..5).map(|_| seconds()).fold(f64::MAX, f64::min)
}

fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    seconds
}

fn six_digits(family: &str, items: usize, problem: &Problem) -> Instance {
    Generator::new(family)
        .unwrap()
        .with_capacity(1_000_000)
        .unwrap()
        .generate(items, problem.green(), 1)
        .unwrap()
}

fn problem(beta: &str, green: &str) -> Problem {
    Problem::new(beta.parse().unwrap(), green.parse().unwrap()).unwrap()
}

fn seconds(instance: &Instance, problem: &Problem, algorithm: Algorithm) -> f64 {
    fastest(|| {
        let solution = solve(instance, problem, &Settings::new(algorithm)).unwrap();
        assert!(algorithm != Algorithm::Aptas || solution.guarantee == Some(Guarantee::Certified));
        solution.seconds
    })
}

fn ffd() {
    let problem = problem("4", "0.5");
    let large = six_digits("uniform", 10 * MILLION, &problem);
    let ffd = seconds(&large, &problem, Algorithm::Ffd);
    let sort = fastest(|| {
        let mut sizes = large.sizes().to_vec();
        timed(|| black_box(&mut sizes).sort_unstable())
    });
    let mut file = Vec::new();
    write_bpp(&large, &mut file).unwrap();
    println!("ffd takes {ffd:.3} s on ten million items");
    show("ffd over sorting, ten million items", ffd / sort, 4.0);
    show(
        "reading over ffd, ten million items",
        fastest(|| timed(|| read_bytes(&file, &ReadOptions::default()).unwrap())) / ffd,
        1.0,
    );
    // In one process the allocator would reuse the smaller run's memory but not the larger's, so
    // growth is measured as a user meets it, in fresh processes.
    let sizes =
        "[[instances]]\ngenerator = 'uniform'\nn = [1000000, 10000000]\ncapacity = 1000000\n";
    let rows = rows(&format!(
        "seeds = [1, 2, 3, 4, 5]\nreference_time_limit = 0\n[problem]\nbeta = 4\ngreen = 0.5\n{sizes}[[algorithms]]\nname = 'ffd'\n[[algorithms]]\nname = 'aptas'\n"
    ));
    for algorithm in ["ffd", "aptas"] {
        let times = |n: &'static str| {
            rows.iter()
                .filter(move |row| row["algorithm"] == algorithm && row["n"] == n)
                .map(|row| row["seconds"].parse::<f64>().unwrap())
        };
        let [small, large] = ["1000000", "10000000"].map(|n| times(n).fold(f64::MAX, f64::min));
        show(
            &format!("{algorithm}, ten million items over one million"),
            large / small,
            13.0,
        );
    }
}

/// Runs a config with one job in a fresh folder, and returns its rows.
fn rows(config: &str) -> Vec<Row> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("c.toml"), config).unwrap();
    greenpack(folder.path(), "run c.toml --out . --jobs 1");
    csv::Reader::from_path(folder.path().join("runs.csv"))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// Returns the wall time and the peak memory in megabytes.
fn greenpack(folder: &Path, arguments: &str) -> (f64, f64) {
    let start = Instant::now();
    let program = std::env::var_os("GREENPACK").unwrap_or(env!("CARGO_BIN_EXE_greenpack").into());
    let mut command = Command::new(program);
    let mut child = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let mut peak = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim_end_matches("kB")
                .trim()
                .parse::<f64>()
                .ok()
        });
        peak = kilobytes.map_or(peak, |kilobytes| kilobytes * 1.024e-3);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(
        child.wait().unwrap().success(),
        "greenpack {arguments} failed"
    );
    (start.elapsed().as_secs_f64(), peak)
}

fn worst(rows: &[Row], value: impl Fn(&dyn Fn(&str) -> f64) -> f64) -> f64 {
    rows.iter()
        .map(|row| value(&|column| row[column].parse().unwrap()))
        .fold(0.0, f64::max)
}

fn million_items(problems: &str, algorithm: &str) -> Vec<Row> {
    let instances: String = FAMILIES
        .map(|family| {
            format!("[[instances]]\ngenerator = '{family}'\nn = {MILLION}\ncapacity = 1000000\n")
        })
        .concat();
    rows(&format!(
        "reference_time_limit = 0\n[problem]\n{problems}\n{instances}[[algorithms]]\nname = '{algorithm}'\n"
    ))
}

fn runner() {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = scratch.path();
    let write = |seeds: usize, items: usize, algorithms: &[&str]| {
        let algorithms: String = algorithms
            .iter()
            .map(|name| format!("[[algorithms]]\nname = '{name}'\n"))
            .collect();
        let instances =
            format!("[[instances]]\ngenerator = 'uniform'\nn = {items}\ncapacity = 30\n");
        fs::write(folder.join("c.toml"), format!("seeds = {{ from = 1, to = {seeds} }}\nreference_time_limit = 0\n[problem]\nbeta = [4, 5]\ngreen = 0.7\n{instances}{algorithms}")).unwrap();
    };
    write(150, 300, &["mip-arcflow"]);
    let [one, two] = [1, 2].map(|jobs| {
        greenpack(
            folder,
            &format!("run c.toml --out cbc-{jobs} --jobs {jobs}"),
        )
        .0
    });
    show("time with two jobs over one, on CBC runs", two / one, 0.588);

    let rules = ["ffd", "next-fit", "first-fit", "best-fit", "worst-fit"];
    write(1000, 10, &rules);
    show(
        "milliseconds for each of 10,000 trivial runs, one job",
        greenpack(folder, "run c.toml --out . --jobs 1").0 / 10.0,
        5.0,
    );
    write(10_000, 10, &rules);
    greenpack(folder, "run c.toml --out .");
    show(
        "seconds to resume 100,000 rows",
        greenpack(folder, "run c.toml --out .").0,
        2.0,
    );
    let (seconds, megabytes) = greenpack(folder, "report .");
    show("seconds to report 100,000 rows", seconds, 15.0);
    show("megabytes to report 100,000 rows", megabytes, 1000.0);
}
