//! Names the build, so that stored results can tell which code produced them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{fs, io};

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    hash_tree(Path::new("src"), &mut hasher)?;
    // An unoptimised build gives other timings.
    std::env::var("OPT_LEVEL").ok().hash(&mut hasher);
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-env=GREENPACK_SOURCE={:016x}", hasher.finish());
    println!("cargo::rustc-env=GREENPACK_COMMIT={}", commit().unwrap_or_else(|| "unknown".into()));
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        (path, fs::read(path)?).hash(hasher);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| hash_tree(entry, hasher))
}

fn commit() -> Option<String> {
    // A packaged crate has no repository, but cargo leaves the commit in this file.
    if let Ok(info) = fs::read_to_string(".cargo_vcs_info.json") {
        return Some(info.split("\"sha1\"").nth(1)?.split('"').nth(1)?.to_owned());
    }
    fs::metadata(".git").ok()?;
    if Path::new(".git/logs/HEAD").exists() {
        println!("cargo::rerun-if-changed=.git/logs/HEAD");
    }
    let git = |arguments: &[&str]| {
        let output = Command::new("git").args(arguments).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let is_modified = !git(&["status", "--porcelain", "src"])?.is_empty();
    Some(git(&["rev-parse", "HEAD"])? + if is_modified { " (modified)" } else { "" })
}
