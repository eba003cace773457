//! Another program that the config names, and the files that decide what it does.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use greenpack_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

use super::values::{KeyPlace, Located};
use super::{Context, placeholders};
use crate::Folder;
use crate::execution::Function;
use crate::files::{about, matching_paths, sha256_of_file, short_digest};

/// A larger file in a command is data or a binary that would be slow to hash.
const MAX_SCRIPT_BYTES: u64 = 64 << 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub command: Vec<String>,
    /// The arguments that follow the command, once their placeholders are filled in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub args: Vec<String>,
    /// The config's folder, in which the command runs.
    pub folder: PathBuf,
    /// The digest of the script and the `depends`, so that a changed program is run again.
    pub digest: String,
    #[serde(default)]
    depends: Vec<String>,
    /// The config's path. It is never a dependency, or a new caption would repeat every run.
    #[serde(default)]
    config: PathBuf,
    /// The function whose worker the command is, if the solver is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<FunctionName>,
}

/// What a plan keeps of a [`Function`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FunctionName {
    name: String,
    digest: String,
}

impl Program {
    pub(super) fn read(
        command: &Located<Vec<String>>,
        args: Vec<String>,
        depends: Option<&Located<Vec<String>>>,
        context: &Context<'_>,
    ) -> Result<Self, Error> {
        let folder = context.folder();
        let is_list = command.place.typed.starts_with('[');
        if !is_list && command[0].contains(' ') && !folder.join(&command[0]).is_file() {
            let wanted = "a list such as [\"python3\", \"solver.py\"], since no shell splits it";
            return Err(command.place.expected(wanted));
        }
        let program = Self {
            args,
            ..Self::of_command(command.value.clone(), context)
        };
        program.depending_on(depends, &command.place)
    }

    /// The worker of a function, which the config names at `place`.
    pub(super) fn of_function(
        function: &Function,
        place: &KeyPlace,
        depends: Option<&Located<Vec<String>>>,
        context: &Context<'_>,
    ) -> Result<Self, Error> {
        let program = Self {
            function: Some(FunctionName {
                name: function.name.clone(),
                digest: function.digest.clone(),
            }),
            ..Self::of_command(function.command.clone(), context)
        };
        program.depending_on(depends, place)
    }

    fn of_command(command: Vec<String>, context: &Context<'_>) -> Self {
        Self {
            command,
            args: Vec::new(),
            folder: context.folder().into(),
            digest: String::new(),
            depends: Vec::new(),
            config: context.path.into(),
            function: None,
        }
    }

    /// The program with its digest. An error is at the `depends`, or else at `place`.
    fn depending_on(
        mut self,
        depends: Option<&Located<Vec<String>>>,
        place: &KeyPlace,
    ) -> Result<Self, Error> {
        self.depends = depends.map(|it| it.value.clone()).unwrap_or_default();
        let place = depends.map_or(place, |it| &it.place);
        self.digest = self.current_digest().map_err(|error| place.locate(error))?;
        Ok(self)
    }

    /// The name of its script or else of its program, without the folder and the ending.
    pub fn stem(&self) -> String {
        let path = self
            .script()
            .map_or_else(|| self.name().into(), |(path, _)| path);
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    pub fn takes_instance_file(&self) -> bool {
        let mut names = self
            .args
            .iter()
            .flat_map(|argument| placeholders::names_in(argument));
        names.any(|name| name == "instance")
    }

    /// The words of the command that tell programs apart. A function's are only the paths of one
    /// machine.
    pub fn command_in_key(&self) -> &[String] {
        match self.function {
            Some(_) => &[],
            None => &self.command,
        }
    }

    /// What a message calls the program.
    pub fn name(&self) -> &str {
        match &self.function {
            Some(function) => &function.name,
            None => self.executable(),
        }
    }

    fn executable(&self) -> &str {
        self.command.first().map_or("", String::as_str)
    }

    /// The command that starts the program in its folder, without its `args`.
    pub fn command(&self) -> Command {
        let name = self.executable();
        let mut command = Command::new(if name.contains('/') {
            self.folder.join(name)
        } else {
            name.into()
        });
        command
            .args(self.command.iter().skip(1))
            .current_dir(&self.folder);
        command
    }

    pub fn has_changed(&self) -> bool {
        self.current_digest()
            .ok()
            .is_none_or(|digest| digest != self.digest)
    }

    /// The script's path and content. It is the first text file that the command names. A later one
    /// may be a file that the program writes.
    pub fn script(&self) -> Option<(PathBuf, Vec<u8>)> {
        if self.function.is_some() {
            return None;
        }
        let read = |argument: &String| {
            let path = self.folder.join(argument);
            let is_script = |file: fs::Metadata| file.is_file() && file.len() <= MAX_SCRIPT_BYTES;
            let content = path
                .metadata()
                .is_ok_and(is_script)
                .then(|| fs::read(&path).ok())??;
            Some((path, content))
        };
        self.command
            .iter()
            .chain(&self.args)
            .filter_map(read)
            .find(|file| !file.1.contains(&0))
            .or_else(|| read(self.command.first()?))
    }

    /// The files that decide what the program does, each with its path from the config's folder.
    /// A function's is the copy of its source that the store keeps.
    pub fn files(&self) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
        let mut files = self.dependencies()?;
        files.extend(self.script().map(|(path, _)| path.components().collect()));
        let named = |file: PathBuf| {
            (
                file.strip_prefix(&self.folder).unwrap_or(&file).to_owned(),
                file,
            )
        };
        let mut files = Vec::from_iter(files.into_iter().map(named));
        if let (Some(_), Some(pickle)) = (&self.function, self.command.last()) {
            files.push(("source.py".into(), Path::new(pickle).with_extension("py")));
        }
        Ok(files)
    }

    fn dependencies(&self) -> Result<BTreeSet<PathBuf>, Error> {
        let mut files = BTreeSet::new();
        for pattern in &self.depends {
            let paths = matching_paths(pattern, &self.folder)?;
            paths
                .into_iter()
                .try_for_each(|path| self.gather(path, &mut files))?;
        }
        Ok(files)
    }

    fn current_digest(&self) -> Result<String, Error> {
        let files = self.dependencies()?;
        let code = match &self.function {
            Some(function) => function.digest.clone().into_bytes(),
            None => self.script().map(|script| script.1).unwrap_or_default(),
        };
        let mut parts = vec![code];
        for file in files {
            // Relative, so that a project keeps its results when it moves.
            let name = file
                .strip_prefix(&self.folder)
                .unwrap_or(&file)
                .to_string_lossy();
            parts.push(format!("{name} {}", sha256_of_file(&file).map_err(about(&file))?).into());
        }
        Ok(short_digest(
            &parts.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        ))
    }

    /// Collects the files under a path, but for what running an experiment changes by itself:
    /// caches, hidden files and results.
    fn gather(&self, path: PathBuf, files: &mut BTreeSet<PathBuf>) -> Result<(), Error> {
        let path: PathBuf = path.components().collect();
        if path
            .components()
            .any(|part| part.as_os_str() == "__pycache__")
            || path == self.config
        {
            return Ok(());
        }
        if path.is_file() {
            files.insert(path);
        } else if path.is_dir() && (!Folder::is_output(&path) || path == self.folder) {
            for entry in fs::read_dir(&path).map_err(about(&path))? {
                let inner = entry?.path();
                let is_hidden = inner
                    .file_name()
                    .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
                // A link to a folder could lead in a circle.
                if !(is_hidden || inner.is_symlink() && inner.is_dir()) {
                    self.gather(inner, files)?;
                }
            }
        }
        Ok(())
    }
}

/// The error for a program that failed, from what it wrote to standard error. A Python traceback is
/// kept whole, with the exceptions that led to the last.
pub fn failure(subject: &str, errors: &[u8]) -> Error {
    const STARTS: [&str; 2] = ["Traceback (most recent call last):", "  File \""];
    let text = String::from_utf8_lossy(errors);
    let start = STARTS.iter().find_map(|start| text.find(start));
    let error = Error::new(
        ErrorKind::Program,
        format!("{subject}: {}", last_line(errors)),
    );
    match start {
        Some(start) => error.with_details(text[start..].trim_end()),
        None => error,
    }
}

/// The last line that a program wrote, for a message.
pub fn last_line(output: &[u8]) -> String {
    String::from_utf8_lossy(output)
        .trim()
        .lines()
        .last()
        .unwrap_or("(nothing)")
        .chars()
        .take(300)
        .collect()
}
