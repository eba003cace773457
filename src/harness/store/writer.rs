//! Adds runs to the store, each as one line that is synced before the next.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::header::{Header, Withdrawal};
use super::line::checked_line;
use super::{Attachments, Build, Provenance, RUNS, Record, Store, file_name};
use crate::files::{about, sync_folder};
use crate::process::unique_name;

/// A line of a file of runs.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    record: &'a Record,
    #[serde(flatten)]
    attachments: &'a Attachments,
}

impl Store {
    /// Makes these runs missing again. Their old results then cannot stand in for new runs that
    /// fail or are interrupted.
    pub fn withdraw(&self, runs: &[String], build: &Build) -> io::Result<()> {
        if !runs.is_empty() {
            let files = self
                .files(RUNS)?
                .iter()
                .map(|path| file_name(path))
                .collect();
            self.new_file(
                build,
                Some(Withdrawal {
                    files,
                    runs: runs.iter().cloned().collect(),
                }),
            )?;
        }
        Ok(())
    }

    /// Starts a new file of runs.
    pub fn writer(&self, build: &Build) -> io::Result<Writer> {
        self.new_file(build, None)
    }

    fn new_file(&self, build: &Build, withdrawn: Option<Withdrawal>) -> io::Result<Writer> {
        let path = self.folder.join(unique_name() + RUNS);
        let mut writer = Writer {
            file: File::create_new(&path).map_err(about(&path))?,
            length: 0,
            path,
        };
        writer.append(&Header::new(Some(Provenance::here(build)), withdrawn))?;
        sync_folder(&self.folder)?;
        Ok(writer)
    }
}

pub struct Writer {
    file: File,
    length: u64,
    path: PathBuf,
}

impl Writer {
    /// Appends a record, and returns once its line is on the disk.
    pub fn add(&mut self, record: &Record, attachments: &Attachments) -> io::Result<()> {
        self.append(&Line {
            record,
            attachments,
        })
    }

    fn append(&mut self, value: &impl Serialize) -> io::Result<()> {
        let line = checked_line(value)?;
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
