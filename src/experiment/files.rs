//! Writing files so that a reader never sees half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

/// Adds the path to an error's message.
pub fn about(path: &Path) -> impl Fn(io::Error) -> io::Error + '_ {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

/// Writes beside `path` and then renames, creating the folder if needed.
pub fn replace_with(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let draft = path.with_file_name(format!(".draft-{}", super::process::unique_name()));
    let attempt = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let mut out = BufWriter::new(File::create_new(&draft)?);
        write(&mut out)?;
        out.flush()?;
        fs::rename(&draft, path)
    };
    attempt().map_err(|error| {
        let _ = fs::remove_file(&draft);
        about(path)(error)
    })
}

/// Writes a file that the user named, which may also be a device or a link.
pub fn write_output(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    if !path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        return replace_with(path, write);
    }
    let mut out = BufWriter::new(File::create(path).map_err(about(path))?);
    write(&mut out).and_then(|()| out.flush()).map_err(about(path))
}

pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    replace_with(path, |out| out.write_all(content.as_ref()))
}

pub fn hex(hasher: Sha256) -> String {
    let digits = hasher.finalize().into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect()
}

/// The first 80 bits of the SHA-256 of the parts, each followed by a line end.
pub fn short_digest(parts: &[&[u8]]) -> String {
    let hasher = parts.iter().fold(Sha256::new(), |hasher, part| hasher.chain_update(part).chain_update("\n"));
    hex(hasher)[..20].to_owned()
}
