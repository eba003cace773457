//! The rules of the workspace that the compiler does not hold.

use std::fs;
use std::path::{Path, PathBuf};

const MEMBERS: [&str; 5] = ["verify", "core", "formats", "harness", "report"];

/// Each file of Rust below a folder of `src`, with its text. Tests are left out.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let mut folders = vec![
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src")
            .join(folder),
    ];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() && !path.ends_with("tests") {
                folders.push(path);
            } else if path.extension().is_some_and(|it| it == "rs") {
                files.push((path.clone(), fs::read_to_string(path).unwrap()));
            }
        }
    }
    assert!(!files.is_empty());
    files
}

#[test]
fn no_library_member_knows_of_the_command_or_prints() {
    for (path, text) in MEMBERS
        .into_iter()
        .chain(["experiment", "scenario"])
        .flat_map(sources)
    {
        let is_build_script = path.ends_with("build.rs");
        let is_code = |line: &&str| !line.trim_start().starts_with("//");
        for line in text.lines() {
            let mut after_dashes = line.split("--").skip(1);
            // That one is an option of Slurm's `sbatch`.
            let is_flag =
                |rest: &str| rest.starts_with(char::is_lowercase) && !rest.starts_with("parsable");
            // A report is the same whoever writes it, and shows its reader this whole command.
            let is_command = line.contains("greenpack repeat . ");
            assert!(
                is_command || !after_dashes.any(is_flag),
                "{path:?} spells a flag: {line}"
            );
            assert!(!line.contains("feature = \"cli\""), "{path:?}");
        }
        let prints = text
            .lines()
            .filter(is_code)
            .any(|line| line.contains("println!"));
        assert!(!prints || is_build_script, "{path:?} prints");
    }
}

#[test]
fn the_command_uses_only_what_the_package_exports_and_documents() {
    let mut hidden = Vec::new();
    for (_, text) in MEMBERS.into_iter().flat_map(sources) {
        for item in text.split("#[doc(hidden)]\n    pub fn ").skip(1) {
            let (name, parameters) = item.split_once('(').unwrap();
            let is_method = parameters
                .trim_start()
                .trim_start_matches('&')
                .starts_with("self");
            hidden.push(format!("{}{name}(", if is_method { "." } else { "::" }));
        }
    }
    assert!(hidden.iter().any(|call| call == "::parse_stored("));
    for (path, text) in sources("cli") {
        assert!(
            !text.contains("greenpack_") && !text.contains("crate::experiment"),
            "{path:?}"
        );
        for call in &hidden {
            assert!(!text.contains(call), "{path:?} calls the hidden `{call}`");
        }
    }
}
