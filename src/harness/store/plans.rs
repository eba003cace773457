//! The stored plans. The latest says which runs a report shows.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use greenpack_core::{Error, ErrorKind};

use super::header::{Header, read_header};
use super::line::checked_line;
use super::{Store, file_name, files_in};
use crate::files::{about, replace_with, short_digest};
use crate::process::unique_name;
use crate::{Plan, Solver};

const PLAN: &str = ".plan.json";

impl Store {
    pub fn has_plan(out: &Path) -> io::Result<bool> {
        Ok(!files_in(&Self::folder_in(out), PLAN)?.is_empty())
    }

    /// The plan of the latest `run`.
    pub fn latest_plan(out: &Path) -> Result<Plan, Error> {
        let Some(path) = files_in(&Self::folder_in(out), PLAN)?.pop() else {
            return Err(Error::new(
                ErrorKind::Missing,
                format!(
                    "{} holds no experiment; give the folder that `run` wrote to",
                    out.display()
                ),
            ));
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
                Error::new(
                    ErrorKind::Damaged,
                    format!("is damaged ({cause}); remove it and run the config again"),
                )
            };
            let json = bytes[header_end..].trim_ascii();
            let mut plan: Plan =
                serde_json::from_slice(json).map_err(|error| damaged(error.to_string()))?;
            if !file_name(path).ends_with(&ending_of(json)) {
                return Err(damaged("it does not match the digest in its name".into()));
            }
            Solver::tell_params_apart(&mut plan.solvers);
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
        read().map_err(|error| error.in_file(path))
    }

    /// Stores the plan, unless it is the latest already. Returns its file.
    pub fn save_plan(&self, plan: &Plan) -> io::Result<PathBuf> {
        let json = serde_json::to_vec(plan)?;
        let ending = ending_of(&json);
        let header = checked_line(&Header::new(None, None))?;
        let is_same = |file: &PathBuf| {
            let is_whole = |stored: Vec<u8>| stored.strip_prefix(&header[..]) == Some(&json[..]);
            file_name(file).ends_with(&ending) && fs::read(file).is_ok_and(is_whole)
        };
        if let Some(latest) = self.files(PLAN)?.pop().filter(is_same) {
            return Ok(latest);
        }
        let path = self.folder.join(self.name_after_all_plans()? + &ending);
        replace_with(&path, |out| {
            out.write_all(&header)?;
            out.write_all(&json)?;
            out.flush()?;
            out.get_ref().sync_all()
        })?;
        Ok(path)
    }

    /// A file name that sorts after those of all stored plans, also if another machine's clock ran
    /// ahead of this one's.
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
}

/// The end of the name of a plan's file.
fn ending_of(json: &[u8]) -> String {
    format!("-{}{PLAN}", short_digest(&[json]))
}
