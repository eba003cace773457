//! The flags with which `solve`, `frontier` and `check` read their items.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::terminal::{say, warn};
use crate::{
    Account, Assignment, Error, ErrorKind, ItemList, Keyword, ReadOption, ReadOptions, account_of,
    file_bytes, read_assignment, read_instance, stream_bytes,
};

const BIN_TYPES: &str = "bin_types";

#[derive(clap::Args)]
pub struct Input {
    /// The items: a list, a table (CSV, .xlsx, Parquet and others), JSON or a benchmark format,
    /// compressed or not; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    flags: ReadFlags,
}

/// A flag for each of the readers' options. It holds those that are given, with their text.
struct ReadFlags(Vec<(&'static str, String)>);

fn flag(option: &ReadOption) -> Arg {
    let name = option.name();
    let flag = Arg::new(name)
        .long(name.replace('_', "-"))
        .help(option.help())
        .help_heading("Input");
    match (name, option.value_name()) {
        (_, None) => flag.action(ArgAction::SetTrue),
        (BIN_TYPES, Some(value)) => flag.value_name(value).conflicts_with("capacity"),
        // A negative amount gets its own error, and not one about an unknown flag.
        ("capacity" | "kerf", Some(value)) => flag.value_name(value).allow_hyphen_values(true),
        ("comment" | "delimiter", Some(value)) => flag.value_name(value).allow_hyphen_values(true),
        (_, Some(value)) if option.repeats() => flag.value_name(value).action(ArgAction::Append),
        (_, Some(value)) => flag.value_name(value),
    }
}

impl clap::Args for ReadFlags {
    fn augment_args(command: Command) -> Command {
        command.args(ReadOptions::all().iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ReadFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |option: &ReadOption| {
            let name = option.name();
            let values = match option.value_name() {
                None => Vec::from_iter(matches.get_flag(name).then(|| "true".to_owned())),
                Some(_) => matches
                    .get_many(name)
                    .into_iter()
                    .flatten()
                    .cloned()
                    .collect(),
            };
            values.into_iter().map(move |value| (name, value))
        };
        Ok(Self(ReadOptions::all().iter().flat_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Input {
    fn given(&self, option: &str) -> Option<&str> {
        let (_, value) = self.flags.0.iter().find(|(name, _)| *name == option)?;
        Some(value)
    }

    /// The files that are read: the items, and any table of bin types.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let bin_types = self.given(BIN_TYPES).map(Path::new);
        [self.file.as_path()].into_iter().chain(bin_types)
    }

    fn options(&self) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::default();
        options.uses_stated_kerf = true;
        for (name, value) in &self.flags.0 {
            options = options
                .with(name, value)
                .map_err(|error| match error.file() {
                    Some(_) => error,
                    None => error.within(Keyword::new(name)),
                })?;
        }
        Ok(options)
    }

    /// Reads the one instance, and says what was read.
    pub fn read(&self) -> Result<ItemList, Error> {
        self.read_or_show(None::<fn(&Account, &Error)>)
    }

    /// Like `read`. If the file is refused, `show` gets what was understood of it.
    pub fn read_or_show(
        &self,
        show: Option<impl FnOnce(&Account, &Error)>,
    ) -> Result<ItemList, Error> {
        let options = self.options()?;
        let label = label(&self.file);
        let bytes = bytes_of(&self.file)?;
        let list = read_instance(&bytes, &options).map_err(|error| {
            if let Some(show) = show {
                show(&account_of(&bytes, &options), &error);
            }
            error.within(&label)
        })?;
        drop(bytes);
        say(format_args!("{label}: {}", list.summary()));
        for warning in list.warnings() {
            warn(&warning.clone().within(&label));
        }
        Ok(list)
    }

    /// The packing in the file `plan`, or else the one in the items' column of bins.
    pub fn packing(
        &self,
        plan: Option<&Path>,
        items: &ItemList,
    ) -> Result<Option<Assignment>, Error> {
        let Some(plan) = plan else {
            return Ok(items.assignment().cloned());
        };
        let label = label(plan);
        let assignment = read_assignment(&bytes_of(plan)?, self.given("encoding"), items)
            .map_err(|error| error.within(&label))?;
        for warning in &assignment.warnings {
            warn(&warning.clone().within(&label));
        }
        Ok(Some(assignment))
    }
}

pub fn label(path: &Path) -> String {
    if path == "-" {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, Error> {
    if path == "-" {
        stream_bytes(io::stdin()).map_err(|error| error.within(label(path)))
    } else {
        file_bytes(path)
    }
}

/// The two sides of `--set NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), Error> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.into(), value.into())),
        None => Err(Error::new(
            ErrorKind::Malformed,
            format!("--set takes NAME=VALUE, but got `{text}`"),
        )),
    }
}
