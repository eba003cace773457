//! Names the build, so that stored results can tell which code produced them.

mod source;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{fs, io};

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // An unoptimised build gives other timings.
    (
        source::hash(Path::new("."))?,
        std::env::var("OPT_LEVEL").ok(),
    )
        .hash(&mut hasher);
    for watched in source::MANIFESTS
        .into_iter()
        .chain(["src"])
        .filter(|path| Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={watched}");
    }
    println!("cargo::rustc-env=GREENPACK_SOURCE={:016x}", hasher.finish());
    println!(
        "cargo::rustc-env=GREENPACK_COMMIT={}",
        commit().unwrap_or_else(|| "unknown".into())
    );
    Ok(())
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
        let output = Command::new("git")
            .args(arguments)
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let is_modified = !git(&[
        &["status", "--porcelain", "--untracked-files=no", "src"],
        &source::MANIFESTS[..],
    ]
    .concat())?
    .is_empty();
    Some(git(&["rev-parse", "HEAD"])? + if is_modified { " (modified)" } else { "" })
}
