//! The first line of every file in the store, which gives the format's version.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use greenpack_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

use super::Provenance;
use super::line::{Check, check_of};

const FORMAT: u32 = 1;
const REMEDY: &str = "remove the file and run the config again, which does only what it held";

#[derive(Serialize, Deserialize)]
pub struct Header {
    format: u32,
    pub provenance: Option<Provenance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub withdrawn: Option<Withdrawal>,
    /// Whether every line of the file ends in its check, so that one without is damaged.
    #[serde(default)]
    pub has_checks: bool,
}

impl Header {
    /// A header in the format that this build writes.
    pub fn new(provenance: Option<Provenance>, withdrawn: Option<Withdrawal>) -> Self {
        Self {
            format: FORMAT,
            provenance,
            withdrawn,
            has_checks: true,
        }
    }
}

/// The records of these runs in these files no longer count. Naming the files needs no clock that
/// all hosts agree on.
#[derive(Serialize, Deserialize)]
pub struct Withdrawal {
    pub files: BTreeSet<String>,
    pub runs: BTreeSet<String>,
}

/// The withdrawal in a file's header, if it has one. A header that cannot be read is reported when
/// the whole file is.
pub fn withdrawal_in(path: &Path) -> Option<Withdrawal> {
    let first = BufReader::new(File::open(path).ok()?)
        .split(b'\n')
        .next()?
        .ok()?;
    read_header(&first).ok()?.withdrawn
}

pub fn read_header(line: &[u8]) -> Result<Header, Error> {
    let fields: serde_json::Value = serde_json::from_slice(line).map_err(damaged)?;
    if let Some(format) = fields["format"].as_u64().filter(|&it| it > FORMAT.into()) {
        let cause = format!(
            "has store format {format}, and this greenpack reads up to {FORMAT}; upgrade it, or \
             if no later release wrote the file, {REMEDY}"
        );
        return Err(Error::new(ErrorKind::Unsupported, cause));
    }
    let header: Header = serde_json::from_value(fields).map_err(damaged)?;
    match check_of(line) {
        Check::Holds => Ok(header),
        Check::Absent if !header.has_checks => Ok(header),
        _ => Err(damaged("it does not match its check")),
    }
}

pub fn damaged(cause: impl Display) -> Error {
    let cause = format!("the header is damaged ({cause}); {REMEDY}");
    Error::new(ErrorKind::Damaged, cause).at_line(1)
}
