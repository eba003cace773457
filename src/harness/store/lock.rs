//! Keeps two runners from doing the same work.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use greenpack_core::{Error, ErrorKind};

use super::Store;
use crate::Shard;
use crate::files::{about, remove_drafts};

/// The parts of an experiment's folder that greenpack writes in.
const WRITTEN_FOLDERS: [&str; 9] = [
    ".",
    "alarms",
    "plots",
    "provenance",
    "slurm",
    "store",
    "store/functions",
    "store/instances",
    "tables",
];

impl Store {
    /// Locks the experiment, or one shard of it. The locks hold for as long as the files stay open.
    /// The kernel releases them however the process ends. Whoever locks the whole experiment is
    /// its only writer, and clears away the drafts of one that was killed.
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
                Err(TryLockError::WouldBlock) => Err(Error::new(
                    ErrorKind::Locked,
                    format!(
                        "another `greenpack run` is already working in {}; nothing was changed",
                        out.display()
                    ),
                )),
                // Some cluster file systems have no locks. Two runners there only repeat work.
                Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
            }
        };
        match shard {
            None => {
                let lock = take("lock".into(), File::try_lock)?;
                for folder in WRITTEN_FOLDERS {
                    remove_drafts(&out.join(folder));
                }
                Ok(vec![lock])
            }
            Some(shard) => Ok(vec![
                take("lock".into(), File::try_lock_shared)?,
                take(
                    format!("lock-{}-of-{}", shard.index(), shard.count()),
                    File::try_lock,
                )?,
            ]),
        }
    }
}
