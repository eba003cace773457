//! A hash of all that decides what a build does, and of nothing else that lies in the tree.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub const MANIFESTS: [&str; 2] = ["Cargo.toml", "Cargo.lock"];

pub fn hash(root: &Path) -> io::Result<u64> {
    let mut files: Vec<PathBuf> = MANIFESTS.map(PathBuf::from).into();
    for entry in ["src/lib.rs", "src/main.rs"] {
        gather(root, entry.into(), &mut files)?;
    }
    let mut hasher = DefaultHasher::new();
    // As a dependency, the crate may have no lock file.
    files
        .iter()
        .for_each(|file| (file, fs::read(root.join(file)).ok()).hash(&mut hasher));
    Ok(hasher.finish())
}

/// Adds a module's file, and those that it declares or includes within `src/`.
fn gather(root: &Path, file: PathBuf, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let text = fs::read_to_string(root.join(&file))?;
    let beside = file.parent().unwrap_or(Path::new("")).to_owned();
    let is_index = ["lib.rs", "main.rs", "mod.rs"]
        .iter()
        .any(|name| file.ends_with(name));
    let folder = if is_index {
        beside.clone()
    } else {
        file.with_extension("")
    };
    files.push(file);

    for line in text.lines() {
        if let [.., "mod", name] = line.split_whitespace().collect::<Vec<_>>()[..]
            && let Some(name) = name.strip_suffix(';')
        {
            let choices = [
                folder.join(format!("{name}.rs")),
                folder.join(name).join("mod.rs"),
            ];
            choices
                .into_iter()
                .filter(|path| root.join(path).is_file())
                .try_for_each(|path| gather(root, path, files))?;
        }
        let included = ["include_str!(\"", "include_bytes!(\""]
            .map(|call| line.split_once(call)?.1.split('"').next());
        files.extend(
            included
                .into_iter()
                .flatten()
                .filter(|name| !name.starts_with(".."))
                .map(|name| beside.join(name)),
        );
    }
    Ok(())
}
