//! The folder of an export while it is written, and the digests of its files.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use greenpack_core::{Error, ErrorKind, message};
use greenpack_harness::internal::{OUT, about, sha256_of_file};

/// This file stands in the folder until the export is whole.
const UNFINISHED: &str = ".unfinished";
const DIGESTS: &str = "SHA256SUMS";
/// These have no digest, so that an author can blank the host's name for a blind review. The
/// checker takes them cell by cell.
pub const ROWS: [&str; 2] = ["runs.csv", "references.csv"];
/// All else that an export has at its top.
const ENTRIES: [&str; 16] = [
    "README.md",
    DIGESTS,
    "certificates",
    "config.toml",
    "instances",
    "numbers.tex",
    "packings.jsonl",
    "plan.json",
    "problems.jsonl",
    "solvers",
    "tables",
    "tables.jsonl",
    "verify.py",
    "verify_export.py",
    "verify_problem.py",
    "verify_tables.py",
];

pub struct ExportFolder<'a> {
    path: &'a Path,
    files: Vec<String>,
    /// The mark of an unfinished export. It is locked for as long as its writer lives.
    _mark: File,
}

impl<'a> ExportFolder<'a> {
    /// Takes a folder that is new or empty, or that an export was killed in.
    pub fn claim(path: &'a Path) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(about(path))?;
        let entries = fs::read_dir(path).map_err(about(path))?;
        let names: Vec<_> = entries
            .map(|entry| Ok(entry?.file_name()))
            .collect::<io::Result<_>>()?;
        let is_ours = |name: &OsString| {
            ENTRIES
                .iter()
                .chain(&ROWS)
                .chain([&UNFINISHED])
                .any(|it| name == it)
        };
        let was_killed = names.iter().any(|name| name == UNFINISHED) && names.iter().all(is_ours);
        let shown = path.display();
        if !names.is_empty() && !was_killed {
            let cause = message!(
                "{shown} is not empty, and an export replaces nothing; remove it, or choose another ",
                OUT
            );
            return Err(Error::new(ErrorKind::Occupied, cause));
        }

        let mark = path.join(UNFINISHED);
        let mark = File::create(&mark).map_err(about(&mark))?;
        if let Err(TryLockError::WouldBlock) = mark.try_lock() {
            let cause = format!("another export is being written to {shown}");
            return Err(Error::new(ErrorKind::Locked, cause));
        }
        for left in names
            .iter()
            .filter(|name| *name != UNFINISHED)
            .map(|name| path.join(name))
        {
            let removed = if left.is_dir() {
                fs::remove_dir_all(&left)
            } else {
                fs::remove_file(&left)
            };
            removed.map_err(about(&left))?;
        }
        Ok(Self {
            path,
            files: Vec::new(),
            _mark: mark,
        })
    }

    pub fn write(&mut self, name: &str, content: impl AsRef<[u8]>) -> io::Result<()> {
        self.write_with(name, |file| file.write_all(content.as_ref()))
    }

    pub fn write_with(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = self.path.join(name);
        self.files.push(name.to_owned());
        let attempt = || {
            fs::create_dir_all(path.parent().unwrap_or(self.path))?;
            let mut file = BufWriter::new(File::create(&path)?);
            write(&mut file)?;
            file.flush()
        };
        attempt().map_err(about(&path))
    }

    /// Writes the digests, as `sha256sum` would, and takes the mark away.
    pub fn finish(mut self) -> io::Result<()> {
        self.files.sort();
        self.files.dedup();
        let mut digests = String::new();
        for name in self
            .files
            .iter()
            .filter(|name| !ROWS.contains(&name.as_str()))
        {
            digests += &format!("{}  {name}\n", sha256_of_file(&self.path.join(name))?);
        }
        self.write(DIGESTS, digests)?;
        fs::remove_file(self.path.join(UNFINISHED))
    }
}

/// Text as a part of a file's name that is safe on any system.
pub fn plain_name(text: &str, also_kept: &str) -> String {
    const MAX_LENGTH: usize = 60;
    let plain = |letter: char| {
        let is_kept = letter.is_ascii_alphanumeric() || also_kept.contains(letter);
        if is_kept { letter } else { '_' }
    };
    text.chars().take(MAX_LENGTH).map(plain).collect()
}
