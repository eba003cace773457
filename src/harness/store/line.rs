//! A line of a file of runs: a JSON object whose last field is a digest of all before it.

use std::io;

use serde::Serialize;

use crate::files::short_digest;

const CHECK: &[u8] = b",\"check\":\"";
const DIGITS: usize = 20;
const END: &[u8] = b"\"}";

/// What a line's digest says of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    Holds,
    Fails,
    /// Earlier releases wrote none.
    Absent,
}

pub fn checked_line(object: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(object)?;
    line.pop();
    let digest = short_digest(&[&line]);
    line.extend([CHECK, digest.as_bytes(), END, b"\n"].concat());
    Ok(line)
}

pub fn check_of(line: &[u8]) -> Check {
    let parts = || {
        let rest = line.trim_ascii_end().strip_suffix(END)?;
        let (rest, digest) = rest.split_last_chunk::<DIGITS>()?;
        Some((rest.strip_suffix(CHECK)?, digest))
    };
    match parts() {
        Some((content, digest)) if short_digest(&[content]).as_bytes() == digest => Check::Holds,
        Some(_) => Check::Fails,
        None => Check::Absent,
    }
}
