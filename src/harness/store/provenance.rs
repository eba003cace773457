use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::machine;
use crate::process;

/// Which code ran, where and when.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provenance {
    pub greenpack: String,
    /// The version with a hash of the source. Rows from two builds may differ.
    pub build: String,
    pub commit: String,
    pub cbc: String,
    pub host: String,
    pub system: String,
    pub processor: String,
    pub cores: usize,
    pub memory: String,
    /// When the session started, in seconds since 1970.
    pub started: u64,
}

/// The build of greenpack that is running. Only the top of the workspace sees all its source.
#[derive(Debug, Clone)]
pub struct Build {
    /// The version with a hash of the source.
    pub name: String,
    pub commit: &'static str,
}

impl Provenance {
    pub fn here(build: &Build) -> Self {
        let or_unknown = |fact: Option<String>| fact.unwrap_or_else(|| "unknown".into());
        Self {
            greenpack: env!("CARGO_PKG_VERSION").into(),
            build: build.name.clone(),
            commit: build.commit.into(),
            cbc: coin_cbc::raw::Model::version().into(),
            host: process::host_name(),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            processor: or_unknown(machine::processor()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory: or_unknown(machine::memory()),
            started: SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_secs(),
        }
    }
}
