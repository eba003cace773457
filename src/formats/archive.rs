//! The files in a zip or tar archive, read into memory. The size limit is on all of them together.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::Path;

use greenpack_core::Error;

use super::decode::quoted;
use super::limits::{file_bytes, require_small_zip};
use super::refusals::{malformed, too_large};
use super::unpack::decompressed;

const ENDINGS: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];
const MAX_MEMBERS: usize = 1_000_000;

#[derive(Default)]
pub struct Archive {
    /// The content of each file, by its path in the archive.
    pub members: BTreeMap<String, Vec<u8>>,
    /// The paths of links, which are not followed.
    pub links: Vec<String>,
}

impl Archive {
    /// An archive's file name without its ending, or `None` for any other name.
    pub fn stem(name: &str) -> Option<&str> {
        let lower_case = name.to_ascii_lowercase();
        let ending = ENDINGS
            .iter()
            .find(|ending| lower_case.ends_with(**ending))?;
        Some(&name[..name.len() - ending.len()])
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        let bytes = file_bytes(path)?;
        let archive = if matches!(
            bytes[..],
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..]
        ) {
            Self::of_zip(&bytes)
        } else {
            Self::of_tar(&bytes)
        };
        archive.map_err(|error| error.in_file(path))
    }

    fn of_zip(bytes: &[u8]) -> Result<Self, Error> {
        require_small_zip(bytes, damaged)?;
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut archive = Self::default();
        for index in 0..zip.len() {
            let member = zip.by_index(index).map_err(damaged)?;
            let name = member.name().map_err(damaged)?.replace('\\', "/");
            if member.is_symlink() {
                archive.links.push(name);
            } else if !name.ends_with('/') {
                archive.add(&name, member)?;
            }
        }
        Ok(archive)
    }

    fn of_tar(bytes: &[u8]) -> Result<Self, Error> {
        let bytes = decompressed(bytes)?;
        // A tar that is cut between two files would otherwise pass for a whole one.
        const END_MARK: [u8; 512] = [0; 512];
        if !bytes.ends_with(&END_MARK) {
            return Err(damaged("it does not end as a tar archive does"));
        }

        let mut archive = Self::default();
        for member in tar::Archive::new(&*bytes).entries().map_err(damaged)? {
            let member = member.map_err(damaged)?;
            let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
            let kind = member.header().entry_type();
            if kind.is_symlink() || kind.is_hard_link() {
                archive.links.push(name);
            } else if kind.is_gnu_sparse() {
                return Err(malformed(format!(
                    "{} is a sparse file, which is not read; unpack the archive",
                    quoted(&name)
                )));
            } else if kind.is_file() && !name.ends_with('/') {
                archive.add(&name, member)?;
            }
        }
        Ok(archive)
    }

    fn add(&mut self, name: &str, mut member: impl Read) -> Result<(), Error> {
        if self.members.len() == MAX_MEMBERS {
            return Err(too_large(format!(
                "holds more than the limit of {MAX_MEMBERS} files; split it"
            )));
        }
        let parts: Vec<&str> = name
            .split('/')
            .filter(|part| !["", ".", ".."].contains(part))
            .collect();
        let mut content = Vec::new();
        member.read_to_end(&mut content).map_err(damaged)?;
        if self.members.insert(parts.join("/"), content).is_some() {
            return Err(malformed(format!(
                "holds {} twice; unpack the archive",
                quoted(name)
            )));
        }
        Ok(())
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    malformed(format!(
        "cannot be read as a zip or tar archive: {cause}; pack or copy it again"
    ))
}
