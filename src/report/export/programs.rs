//! The files of the user's own solvers and generators.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Component, Path};

use greenpack_harness::internal::{Plan, Program};

use super::folder::{ExportFolder, plain_name};

/// A larger file is data or a binary, which has no place in a supplement.
const MAX_BYTES: u64 = 10_000_000;

/// Copies each program's files to `solvers/NAME/`. Returns the names of those that are not whole
/// there.
pub fn write_programs(plan: &Plan, out: &mut ExportFolder<'_>) -> io::Result<Vec<String>> {
    let users = plan.solvers.iter().filter(|solver| solver.is_users());
    let solvers = users.map(|solver| (solver.name.clone(), solver.program()));
    let generators = plan
        .instances
        .iter()
        .filter_map(|instance| instance.program());
    let generators = generators.map(|program| (program.stem(), Some(program)));

    let mut seen = HashSet::new();
    let mut folders = HashSet::new();
    let mut lacking = Vec::new();
    for (name, program) in solvers.chain(generators) {
        if !seen.insert((name.clone(), program.map(|it| &it.digest))) {
            continue;
        }
        let folder = unused(plain_name(&name, "-"), &mut folders);
        let is_whole = match program {
            Some(program) => copy(program, &folder, out)?,
            None => false,
        };
        lacking.extend((!is_whole).then_some(name));
    }
    Ok(lacking)
}

/// Returns whether all files were copied. Those that have changed since the runs would mislead.
fn copy(program: &Program, folder: &str, out: &mut ExportFolder<'_>) -> io::Result<bool> {
    let files = program.files().ok().filter(|_| !program.has_changed());
    let files = files.unwrap_or_default();
    let mut is_whole = !files.is_empty();
    let mut names = HashSet::new();
    for (name, path) in files {
        let is_small = path.metadata().is_ok_and(|file| file.len() <= MAX_BYTES);
        match is_small.then(|| fs::read(path)) {
            Some(Ok(content)) => {
                let name = unused(within_folder(&name), &mut names);
                out.write(&format!("solvers/{folder}/{name}"), content)?;
            }
            _ => is_whole = false,
        }
    }
    Ok(is_whole)
}

/// A path that cannot lead out of its folder, and that does not tell where the user's files are.
fn within_folder(path: &Path) -> String {
    let is_inside = path
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    let path = if is_inside {
        path
    } else {
        Path::new(path.file_name().unwrap_or_default())
    };
    let parts = path
        .iter()
        .map(|part| plain_name(&part.to_string_lossy(), ".-"));
    Vec::from_iter(parts).join("/")
}

fn unused(mut name: String, taken: &mut HashSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}
