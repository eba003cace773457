//! Finding files, naming them, and writing them so that a reader never sees half of one.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use greenpack_core::{Error, ErrorKind};
use sha2::{Digest, Sha256};

/// The start of the name of a file that is being written.
const DRAFT: &str = ".draft-";

/// Names the file in an error.
pub fn about(path: &Path) -> impl Fn(io::Error) -> io::Error + '_ {
    move |error| io::Error::new(error.kind(), Error::from(error).in_file(path))
}

/// Writes beside `path` and then renames, creating the folder if needed. A replaced file keeps its
/// mode.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let draft = path.with_file_name(DRAFT.to_owned() + &super::process::unique_name());
    let attempt = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let mut out = BufWriter::new(File::create_new(&draft)?);
        if let Some(old) = path.symlink_metadata().ok().filter(fs::Metadata::is_file) {
            // Only root may give a file away, and some file systems have no modes.
            let _ = fchown(out.get_ref(), Some(old.uid()), Some(old.gid()));
            let _ = out.get_ref().set_permissions(old.permissions());
        }
        write(&mut out)?;
        out.flush()?;
        fs::rename(&draft, path)
    };
    attempt().map_err(|error| {
        let _ = fs::remove_file(&draft);
        about(path)(error)
    })
}

/// Removes what a writer that was killed has left in a folder. One that stays does no harm.
pub fn remove_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(DRAFT) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Writes a file so that no reader ever sees half of it. It creates the folder if needed, and
/// writes through a device or a link.
pub fn write_output(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    if !path
        .symlink_metadata()
        .is_ok_and(|existing| !existing.is_file() || existing.nlink() > 1)
    {
        return replace_with(path, write);
    }
    let mut out = BufWriter::new(File::create(path).map_err(about(path))?);
    write(&mut out)
        .and_then(|()| out.flush())
        .map_err(about(path))
}

/// Replaces a file with this content, all at once.
pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    replace_with(path, |out| out.write_all(content.as_ref()))
}

/// Makes the names in a folder last. Some network file systems cannot, and need not.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error)
            if matches!(
                error.raw_os_error(),
                Some(libc::EINVAL | libc::ENOTSUP | libc::ENOSYS)
            ) =>
        {
            Ok(())
        }
        result => result.map_err(about(folder)),
    }
}

/// The device and number of a regular file, which all its names share.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    let file = path.metadata().ok()?;
    file.is_file().then(|| (file.dev(), file.ino()))
}

/// The file or folder of this name, or else all that match it as a pattern: at least one.
pub fn matching_paths(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    if folder.join(pattern).exists() {
        return Ok(vec![folder.join(pattern)]);
    }
    let paths = glob_paths(pattern, folder)?;
    if paths.is_empty() {
        return Err(Error::new(
            ErrorKind::Missing,
            format!("no file matches `{pattern}` from {}", folder.display()),
        ));
    }
    Ok(paths)
}

pub fn glob_paths(pattern: &str, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let full = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let found = glob::glob_with(&full.to_string_lossy(), options)
        .map_err(|error| Error::new(ErrorKind::Malformed, format!("`{pattern}`: {}", error.msg)))?;
    found
        .collect::<Result<_, _>>()
        .map_err(|error| Error::new(ErrorKind::Malformed, error.to_string()))
}

pub fn hex(hasher: Sha256) -> String {
    let digits = hasher
        .finalize()
        .into_iter()
        .flat_map(|byte| [byte >> 4, byte & 15]);
    digits
        .map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)]))
        .collect()
}

/// The first 80 bits of the SHA-256 of the parts, each followed by a line end.
pub fn short_digest(parts: &[&[u8]]) -> String {
    let hasher = parts.iter().fold(Sha256::new(), |hasher, part| {
        hasher.chain_update(part).chain_update("\n")
    });
    hex(hasher)[..20].to_owned()
}

/// The short digest of a file's content, which is never all in memory.
pub fn short_digest_of_file(path: &Path) -> io::Result<String> {
    Ok(hex(hashed(path)?.chain_update("\n"))[..20].to_owned())
}

/// The SHA-256 of a file, in hexadecimal.
pub fn sha256_of_file(path: &Path) -> io::Result<String> {
    hashed(path).map(hex)
}

fn hashed(path: &Path) -> io::Result<Sha256> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hasher = Sha256::new();
    while let chunk @ [_, ..] = file.fill_buf()? {
        let length = chunk.len();
        hasher.update(chunk);
        file.consume(length);
    }
    Ok(hasher)
}

#[cfg(test)]
mod tests {
    #[test]
    #[cfg(target_os = "linux")]
    fn a_folder_that_cannot_be_synced_is_no_error() {
        let answer = std::fs::File::open("/proc")
            .unwrap()
            .sync_all()
            .unwrap_err();
        assert_eq!(answer.raw_os_error(), Some(libc::EINVAL));
        assert!(
            super::sync_folder("/proc".as_ref()).is_ok()
                && super::sync_folder("/absent".as_ref()).is_err()
        );
    }
}
