use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::experiment::process;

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
    /// Seconds since 1970.
    pub started: u64,
}

impl Provenance {
    pub const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("GREENPACK_SOURCE"));

    pub fn here() -> Self {
        let fact = |path, key| process::system_fact(path, key).unwrap_or_else(|| "unknown".into());
        Self {
            greenpack: env!("CARGO_PKG_VERSION").into(),
            build: Self::BUILD.into(),
            commit: env!("GREENPACK_COMMIT").into(),
            cbc: coin_cbc::raw::Model::version().into(),
            host: process::host_name(),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            processor: fact("/proc/cpuinfo", "model name"),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory: fact("/proc/meminfo", "MemTotal"),
            started: SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_secs(),
        }
    }
}
