//! Reads bytes within the size limit, which also applies to what a packed file holds.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use greenpack_core::Error;

use super::refusals::too_large;

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// Reads a whole file of at most [`MAX_FILE_BYTES`].
pub fn file_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        limited_bytes(file, length)
    };
    read().map_err(|error: io::Error| Error::from(error).in_file(path))
}

/// Reads a stream to its end, if it has at most [`MAX_FILE_BYTES`].
pub fn stream_bytes(source: impl Read) -> Result<Vec<u8>, Error> {
    Ok(limited_bytes(source, 0)?)
}

/// Reads to the end, within the limit. `expected` is the length where it is known, and else 0.
pub fn limited_bytes(source: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let refusal = || {
        io::Error::other(too_large(
            "is larger than the limit of 1 GiB; leave out the other columns",
        ))
    };
    if expected > MAX_FILE_BYTES {
        return Err(refusal());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(refusal());
    }
    Ok(bytes)
}

#[cfg(feature = "binary-formats")]
pub fn too_large_unpacked() -> Error {
    too_large("unpacks to more than the limit of 1 GiB; leave out the other columns")
}

/// Unpacks every member to nowhere, since the sizes that a zip archive states may be false.
#[cfg(feature = "binary-formats")]
pub fn require_small_zip(bytes: &[u8], damaged: fn(String) -> Error) -> Result<(), Error> {
    let is_small = || -> io::Result<bool> {
        let mut archive = zip::ZipArchive::new(io::Cursor::new(bytes))?;
        let mut total = 0;
        for index in 0..archive.len() {
            let member = archive.by_index(index)?;
            if member.size() > MAX_FILE_BYTES - total {
                return Ok(false);
            }
            total += io::copy(
                &mut member.take(MAX_FILE_BYTES - total + 1),
                &mut io::sink(),
            )?;
            if total > MAX_FILE_BYTES {
                return Ok(false);
            }
        }
        Ok(true)
    };
    match is_small() {
        Ok(true) => Ok(()),
        Ok(false) => Err(too_large_unpacked()),
        Err(cause) => Err(damaged(cause.to_string())),
    }
}
