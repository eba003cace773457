//! The command, as a user runs it.

mod certificates;
mod comparisons;
mod config;
mod curves;
mod damage;
mod experiments;
mod explanations;
mod external;
mod fairness;
mod figures;
mod fleets;
mod interruptions;
mod merging;
mod online;
mod own_solvers;
mod published;
mod reading;
mod reports;
mod slurm;
mod solving;
mod starts;
mod steering;
mod unequal;
mod users_files;
mod worst_cases;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

type Row = BTreeMap<String, String>;

/// Twelve problems and four algorithms, none near its limit.
const SMALL_STUDY: &str = r#"reference_time_limit = 30
seeds = [1, 2, 3]
time_limit = 60
[problem]
beta = [1, 4]
green = 0.5
[[instances]]
generator = "uniform"
n = 30
capacity = 50
[[instances]]
generator = "planted"
n = 40
[[algorithms]]
name = "aptas"
epsilon = [0.5, 0.1]
[[algorithms]]
name = "ffd"
[[algorithms]]
name = "auto"
"#;

struct Folder(tempfile::TempDir);

struct Finished {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Finished {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(
            self.stderr.contains(words),
            "no `{words}` in: {}",
            self.stderr
        );
        self
    }

    #[track_caller]
    fn prints(self, words: &str) -> Self {
        assert!(
            self.stdout.contains(words),
            "no `{words}` in: {}",
            self.stdout
        );
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn finish(child: Child) -> Finished {
    let output = child.wait_with_output().unwrap();
    Finished {
        status: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, content)| folder.write(name, content));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn spawn(&self, command: &mut Command) -> Child {
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn start(&self, arguments: &str) -> Child {
        self.spawn(Command::new(env!("CARGO_BIN_EXE_greenpack")).args(arguments.split(' ')))
    }

    fn run(&self, arguments: &str) -> Finished {
        finish(self.start(arguments))
    }

    /// In the script, `$0` is greenpack.
    fn shell(&self, script: &str) -> Finished {
        finish(self.spawn(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_greenpack")])))
    }

    fn table(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    fn rows(&self, out: &str) -> Vec<Row> {
        self.table(&format!("{out}/runs.csv"))
    }

    fn rows_without_timings(&self, out: &str) -> Vec<Row> {
        let mut rows = self.rows(out);
        rows.iter_mut().for_each(|row| {
            row.retain(|column, _| {
                !["seconds", "cpu_seconds", "peak_memory_mb", "threads"].contains(&column.as_str())
            })
        });
        rows
    }

    /// The store's files of runs, oldest first.
    fn run_files(&self, out: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(out).join("store"))
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path());
        let mut files: Vec<PathBuf> = entries
            .filter(|path| path.to_string_lossy().ends_with(".runs.jsonl"))
            .collect();
        files.sort();
        files
    }

    /// The run of each whole record in the store.
    fn stored_runs(&self, out: &str) -> Vec<String> {
        let text: String = self
            .run_files(out)
            .iter()
            .map(|path| fs::read_to_string(path).unwrap() + "\n")
            .collect();
        let records = text
            .lines()
            .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        records
            .filter_map(|record| record["run"].as_str().map(String::from))
            .collect()
    }
}

/// The deadline only ends a test that would otherwise hang.
#[track_caller]
fn wait_for<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(Instant::now() < deadline, "waited in vain");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn signal(name: &str, process: u32) {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {process}")])
        .stderr(Stdio::null())
        .status()
        .unwrap();
}
