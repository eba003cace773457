//! The store of finished runs. `docs/store.md` describes its format.
//!
//! Each `run` appends to a file of its own, so shards share no file and a torn record is always a
//! file's last.

mod attachments;
mod contradictions;
mod header;
mod line;
mod lock;
mod machine;
mod plans;
mod provenance;
mod record;
mod writer;

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use greenpack_core::{Error, Warning, WarningKind};
use rustc_hash::FxHashMap;

use super::Plan;
use super::files::{about, short_digest};
use header::{Withdrawal, read_header, withdrawal_in};
use line::{Check, check_of};

pub use attachments::{Attachments, StoredPacking};
pub use provenance::{Build, Provenance};
pub use record::{Certified, FailureKind, Record};

const RUNS: &str = ".runs.jsonl";

/// Where a record's line is.
#[derive(Clone, Copy)]
pub struct Place {
    session: usize,
    line: usize,
    offset: u64,
    has_check: bool,
}

pub struct Store {
    folder: PathBuf,
    /// The provenance of each file of runs, oldest first.
    pub sessions: Vec<Provenance>,
    /// The file of each session.
    paths: Vec<PathBuf>,
    /// The record that counts for each run.
    pub records: FxHashMap<String, (Record, Place)>,
    /// Damage that was found and passed over.
    pub notes: Vec<Warning>,
}

impl Store {
    pub fn folder_in(out: &Path) -> PathBuf {
        out.join("store")
    }

    /// Reads all runs, for this plan. A folder that does not exist is an empty store.
    pub fn open(out: &Path, plan: &Plan) -> Result<Self, Error> {
        let mut store = Self {
            folder: Self::folder_in(out),
            sessions: Vec::new(),
            paths: Vec::new(),
            records: FxHashMap::default(),
            notes: Vec::new(),
        };
        let paths = store.files(RUNS)?;
        let withdrawals: Vec<Withdrawal> = paths
            .iter()
            .filter_map(|path| withdrawal_in(path))
            .collect();
        for path in paths {
            let file = File::open(&path).map_err(about(&path))?;
            let withdrawn: Vec<_> = withdrawals
                .iter()
                .filter(|it| it.files.contains(&file_name(&path)))
                .collect();
            store
                .read_runs(&path, BufReader::new(file), &withdrawn)
                .map_err(|error| error.in_file(path))?;
        }
        store.drop_contradicted(plan, out);
        Ok(store)
    }

    fn files(&self, ending: &str) -> io::Result<Vec<PathBuf>> {
        files_in(&self.folder, ending)
    }

    fn read_runs(
        &mut self,
        path: &Path,
        mut file: impl BufRead,
        withdrawn: &[&Withdrawal],
    ) -> Result<(), Error> {
        let mut line = Vec::new();
        let mut offset = file.read_until(b'\n', &mut line)? as u64;
        let header = match read_header(&line) {
            // Its writer was killed before it had stored a run.
            Err(_) if !line.ends_with(b"\n") => return Ok(()),
            header => header?,
        };
        let no_provenance = || header::damaged("it has no provenance");
        let session = self.sessions.len();
        self.sessions
            .push(header.provenance.ok_or_else(no_provenance)?);
        self.paths.push(path.to_owned());

        for number in 2.. {
            let start = offset;
            line.clear();
            offset += file.read_until(b'\n', &mut line)? as u64;
            if line.is_empty() {
                break;
            }
            let check = check_of(&line);
            let place = Place {
                session,
                line: number,
                offset: start,
                has_check: check == Check::Holds,
            };
            let is_whole = place.has_check || check == Check::Absent && !header.has_checks;
            match serde_json::from_slice::<Record>(&line)
                .ok()
                .filter(|_| is_whole)
            {
                Some(record) if withdrawn.iter().any(|it| it.runs.contains(&record.run)) => {}
                // A later record replaces an earlier one, but a failure never replaces a result.
                Some(record) if record.has_failed() && self.finished(&record.run).is_some() => {}
                Some(record) => {
                    self.records
                        .insert(record.run.clone(), (record.consistent(), place));
                }
                None if line.ends_with(b"\n") => self.pass_over("a damaged record", place),
                None => self.pass_over("a torn last record", place),
            }
        }
        Ok(())
    }

    fn pass_over(&mut self, damage: &str, place: Place) {
        let text =
            format!("{damage} was passed over; all others are kept, and `run` repeats that one");
        let warning = Warning::new(WarningKind::Damaged, text).at_line(place.line);
        self.notes.push(warning.in_file(&self.paths[place.session]));
    }

    /// The name of the file with the record that counts for a run.
    pub(crate) fn file_of(&self, run: &str) -> Option<String> {
        let (_, place) = self.records.get(run)?;
        Some(file_name(&self.paths[place.session]))
    }

    /// The record that counts for a run, and where it was made.
    pub fn get(&self, run: &str) -> Option<(&Record, &Provenance)> {
        let (record, place) = self.records.get(run)?;
        Some((record, &self.sessions[place.session]))
    }

    /// The attachments of the record that counts for a run, read from its file.
    pub fn attachments(&self, run: &str) -> io::Result<Attachments> {
        let Some((_, place)) = self.records.get(run) else {
            return Ok(Attachments::default());
        };
        let path = &self.paths[place.session];
        let read = || {
            let mut file = BufReader::new(File::open(path)?);
            file.seek(SeekFrom::Start(place.offset))?;
            let mut line = Vec::new();
            file.read_until(b'\n', &mut line)?;
            Ok(serde_json::from_slice(&line)?)
        };
        read().map_err(about(path))
    }

    /// The build that gave the run a result, if one did.
    pub fn finished(&self, run: &str) -> Option<&str> {
        let (record, session) = self.get(run)?;
        (!record.has_failed()).then_some(&session.build)
    }

    /// The files of runs and the copies of instances, by their paths within the store.
    pub fn contents(&self) -> io::Result<Vec<(PathBuf, PathBuf)>> {
        let mut paths = self.files(RUNS)?;
        for entry in fs::read_dir(self.folder.join("instances"))
            .into_iter()
            .flatten()
        {
            paths.push(entry?.path());
        }
        let with_inner = |path: PathBuf| {
            (
                path.strip_prefix(&self.folder).unwrap_or(&path).to_owned(),
                path,
            )
        };
        Ok(paths.into_iter().map(with_inner).collect())
    }

    /// A text that changes whenever a run is added.
    pub fn fingerprint(&self) -> io::Result<String> {
        let describe = |path: PathBuf| {
            Ok(format!(
                "{:?} {}\n",
                path.file_name(),
                path.metadata()?.len()
            ))
        };
        Ok(short_digest(&[self
            .files(RUNS)?
            .into_iter()
            .map(describe)
            .collect::<io::Result<String>>()?
            .as_bytes()]))
    }
}

/// The files whose names end so, oldest first.
fn files_in(folder: &Path, ending: &str) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(about(folder))?,
    };
    let mut paths = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.to_string_lossy().ends_with(ending));
    paths.sort();
    Ok(paths)
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
