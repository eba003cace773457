//! The store of finished runs. `docs/store.md` describes its format.
//!
//! Each `run` appends to a file of its own, so shards share no file and a torn record is always a
//! file's last.

mod attachments;
mod provenance;
mod record;

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use attachments::{Attachments, StoredPacking};
pub use provenance::Provenance;
pub use record::{Certified, Record, Trouble};

use super::files::{about, replace_with, short_digest, sync_folder};
use super::process::unique_name;
use super::{Plan, Shard};
use crate::model::Error;

const FORMAT: u32 = 1;
const RUNS: &str = ".runs.jsonl";
const PLAN: &str = ".plan.json";

/// The first line of every file.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    provenance: Option<Provenance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    withdrawn: Option<Withdrawal>,
}

/// The records of these runs in these files no longer count. Naming the files needs no clock that
/// all hosts agree on.
#[derive(Serialize, Deserialize)]
struct Withdrawal {
    files: BTreeSet<String>,
    runs: BTreeSet<String>,
}

/// Where a record's line starts.
#[derive(Clone, Copy)]
pub struct Place {
    session: usize,
    offset: u64,
}

/// A line of a file of runs.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    record: &'a Record,
    #[serde(flatten)]
    attachments: &'a Attachments,
}

pub struct Store {
    folder: PathBuf,
    /// One for each file of runs, oldest first.
    pub sessions: Vec<Provenance>,
    /// The file of each session.
    paths: Vec<PathBuf>,
    /// The record that counts for each run.
    pub records: FxHashMap<String, (Record, Place)>,
    /// Damage that was found and passed over.
    pub notes: Vec<String>,
}

impl Store {
    pub fn folder_in(out: &Path) -> PathBuf {
        out.join("store")
    }

    /// Reads all runs. A folder that does not exist is an empty store.
    pub fn open(out: &Path) -> Result<Self, Error> {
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
                .map_err(|error| error.within(path.display()))?;
        }
        Ok(store)
    }

    fn files(&self, ending: &str) -> io::Result<Vec<PathBuf>> {
        let entries = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(about(&self.folder))?,
        };
        let mut paths = entries
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| path.to_string_lossy().ends_with(ending));
        paths.sort();
        Ok(paths)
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
        let no_provenance = || Error::new("has no provenance").at_line(1);
        let session = self.sessions.len();
        self.sessions
            .push(header.provenance.ok_or_else(no_provenance)?);
        self.paths.push(path.to_owned());

        for number in 2.. {
            let place = Place { session, offset };
            line.clear();
            offset += file.read_until(b'\n', &mut line)? as u64;
            if line.is_empty() {
                break;
            }
            match serde_json::from_slice::<Record>(&line) {
                Ok(record) if withdrawn.iter().any(|it| it.runs.contains(&record.run)) => {}
                // A later record replaces an earlier one, but a failure never replaces a result.
                Ok(record) if record.has_failed() && self.finished(&record.run).is_some() => {}
                Ok(record) => {
                    self.records
                        .insert(record.run.clone(), (record.consistent(), place));
                }
                Err(_) => {
                    let damage = if line.ends_with(b"\n") {
                        "a damaged record"
                    } else {
                        "a torn last record"
                    };
                    self.notes.push(format!(
                        "{}: line {number}: {damage} was passed over; all others are kept, and \
                         `run` repeats that one",
                        path.display()
                    ));
                }
            }
        }
        Ok(())
    }

    /// The record that counts for a run, and where it was made.
    pub fn get(&self, run: &str) -> Option<(&Record, &Provenance)> {
        let (record, place) = self.records.get(run)?;
        Some((record, &self.sessions[place.session]))
    }

    /// Those of the record that counts, read from its file.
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

    pub fn has_plan(&self) -> io::Result<bool> {
        Ok(!self.files(PLAN)?.is_empty())
    }

    /// The plan of the latest `run`.
    pub fn plan(&self) -> Result<Plan, Error> {
        let Some(path) = self.files(PLAN)?.pop() else {
            return Err(Error::new(format!(
                "{} holds no experiment; give the folder that `run` wrote to",
                self.folder.parent().unwrap_or(&self.folder).display()
            )));
        };
        Self::read_plan(&path)
    }

    pub fn read_plan(path: &Path) -> Result<Plan, Error> {
        let bytes = fs::read(path).map_err(about(path))?;
        let read = || {
            let header_end = bytes
                .iter()
                .position(|&byte| byte == b'\n')
                .unwrap_or(bytes.len());
            read_header(&bytes[..header_end])?;
            let damaged = |cause: String| {
                Error::new(format!(
                    "is damaged ({cause}); remove it and run the config again"
                ))
            };
            let plan: Plan = serde_json::from_slice(&bytes[header_end..])
                .map_err(|error| damaged(error.to_string()))?;
            let is_whole = !plan.solvers.is_empty()
                && plan
                    .cases
                    .iter()
                    .all(|case| case.instance < plan.instances.len())
                && plan
                    .published
                    .iter()
                    .all(|run| run.case < plan.cases.len() && run.solver < plan.solvers.len());
            if is_whole {
                Ok(plan)
            } else {
                Err(damaged("a part is missing".into()))
            }
        };
        read().map_err(|error| error.within(path.display()))
    }

    /// Stores the plan, unless it is the latest already. Returns its file.
    pub fn save_plan(&self, plan: &Plan) -> io::Result<PathBuf> {
        let json = serde_json::to_vec(plan)?;
        let ending = format!("-{}{PLAN}", short_digest(&[&json]));
        if let Some(latest) = self
            .files(PLAN)?
            .pop()
            .filter(|latest| file_name(latest).ends_with(&ending))
        {
            return Ok(latest);
        }
        let path = self.folder.join(self.name_after_all_plans()? + &ending);
        replace_with(&path, |out| {
            out.write_all(&line(&Header {
                format: FORMAT,
                provenance: None,
                withdrawn: None,
            })?)?;
            out.write_all(&json)?;
            out.flush()?;
            out.get_ref().sync_all()
        })?;
        Ok(path)
    }

    /// The last name is the latest plan, also if another machine's clock ran ahead of this one's.
    fn name_after_all_plans(&self) -> io::Result<String> {
        let name = unique_name();
        let latest = self
            .files(PLAN)?
            .pop()
            .map(|path| file_name(&path))
            .unwrap_or_default();
        let time_of = |name: &str| {
            name.split_once('-')
                .and_then(|(time, _)| time.parse::<u128>().ok())
        };
        Ok(match (time_of(&latest), name.split_once('-')) {
            (Some(time), Some((_, writer))) if latest >= name => {
                format!("{:020}-{writer}", time + 1)
            }
            _ => name,
        })
    }

    /// Makes these runs missing again. Their old results then cannot stand in for new runs that
    /// fail or are interrupted.
    pub fn withdraw(&self, runs: &[String]) -> io::Result<()> {
        if !runs.is_empty() {
            let files = self
                .files(RUNS)?
                .iter()
                .map(|path| file_name(path))
                .collect();
            self.new_file(Some(Withdrawal {
                files,
                runs: runs.iter().cloned().collect(),
            }))?;
        }
        Ok(())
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

    /// Changes whenever a run is added.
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

    /// Starts a new file of runs.
    pub fn writer(&self) -> io::Result<Writer> {
        self.new_file(None)
    }

    fn new_file(&self, withdrawn: Option<Withdrawal>) -> io::Result<Writer> {
        let path = self.folder.join(unique_name() + RUNS);
        let mut writer = Writer {
            file: File::create_new(&path).map_err(about(&path))?,
            length: 0,
            path,
        };
        writer.append(&Header {
            format: FORMAT,
            provenance: Some(Provenance::here()),
            withdrawn,
        })?;
        sync_folder(&self.folder)?;
        Ok(writer)
    }

    /// Keeps other runners away from the same work for as long as the files stay open. The kernel
    /// releases the locks however the process ends.
    pub fn lock(out: &Path, shard: Option<Shard>) -> Result<Vec<File>, Error> {
        let folder = Self::folder_in(out);
        fs::create_dir_all(&folder).map_err(about(&folder))?;
        let take = |name: String, lock: fn(&File) -> Result<(), TryLockError>| {
            let path = folder.join(name);
            let file = File::options()
                .read(true)
                .append(true)
                .create(true)
                .open(&path)
                .map_err(about(&path))?;
            match lock(&file) {
                Err(TryLockError::WouldBlock) => Err(Error::new(format!(
                    "another `greenpack run` is already working in {}; nothing was changed",
                    out.display()
                ))),
                // Some cluster file systems have no locks. Two runners there only repeat work.
                Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
            }
        };
        match shard {
            None => Ok(vec![take("lock".into(), File::try_lock)?]),
            Some(Shard { index, count }) => Ok(vec![
                take("lock".into(), File::try_lock_shared)?,
                take(format!("lock-{index}-of-{count}"), File::try_lock)?,
            ]),
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A header that cannot be read is reported when the whole file is.
fn withdrawal_in(path: &Path) -> Option<Withdrawal> {
    let first = BufReader::new(File::open(path).ok()?)
        .split(b'\n')
        .next()?
        .ok()?;
    read_header(&first).ok()?.withdrawn
}

fn read_header(line: &[u8]) -> Result<Header, Error> {
    let damaged =
        |error: serde_json::Error| Error::new(format!("the header is damaged: {error}")).at_line(1);
    let header: serde_json::Value = serde_json::from_slice(line).map_err(damaged)?;
    match header["format"].as_u64() {
        Some(format) if format > FORMAT.into() => Err(Error::new(format!(
            "has store format {format}, and this greenpack reads up to {FORMAT}; upgrade it"
        ))),
        _ => serde_json::from_value(header).map_err(damaged),
    }
}

fn line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}

pub struct Writer {
    file: File,
    length: u64,
    path: PathBuf,
}

impl Writer {
    /// Returns once the line is on the disk.
    pub fn add(&mut self, record: &Record, attachments: &Attachments) -> io::Result<()> {
        self.append(&Line {
            record,
            attachments,
        })
    }

    fn append(&mut self, value: &impl Serialize) -> io::Result<()> {
        let line = line(value)?;
        if let Err(error) = self
            .file
            .write_all(&line)
            .and_then(|()| self.file.sync_data())
        {
            let _ = self.file.set_len(self.length);
            return Err(about(&self.path)(error));
        }
        self.length += line.len() as u64;
        Ok(())
    }
}
