//! A config's text, and where its relative paths start.

use std::path::{Path, PathBuf};

use greenpack_core::{Error, Message};
use greenpack_formats::file_bytes;
use greenpack_formats::internal::decode;
use toml::de::DeTable;

/// A config that is only text stands in for a file of this name, which gives its default title.
const NAME_OF_TEXT: &str = "experiment.toml";

#[derive(Clone)]
pub struct ConfigSource {
    pub(super) text: String,
    /// The config's absolute path, or the one that it stands in for.
    pub(super) location: PathBuf,
    pub(super) is_encoding_guessed: bool,
    /// The config's file as the user named it, if it has one.
    file: Option<PathBuf>,
}

impl ConfigSource {
    pub fn of_file(path: &Path) -> Result<Self, Error> {
        let bytes = file_bytes(path)?;
        let mut guesses = Vec::new();
        let text = decode(&bytes, None, &mut guesses).map_err(|error| error.in_file(path))?;
        Ok(Self {
            text: with_plain_spaces(text.into_owned()),
            location: std::path::absolute(path)?,
            is_encoding_guessed: !guesses.is_empty(),
            file: Some(path.to_owned()),
        })
    }

    pub fn of_text(text: &str, folder: &Path) -> Result<Self, Error> {
        Ok(Self {
            text: with_plain_spaces(decode(text.as_bytes(), None, &mut Vec::new())?.into_owned()),
            location: std::path::absolute(folder.join(NAME_OF_TEXT))?,
            is_encoding_guessed: false,
            file: None,
        })
    }

    /// Names the config's file in an error, if it has one.
    pub fn locate(&self, error: Error) -> Error {
        error.map_message(|message| self.mark(message))
    }

    pub(super) fn mark(&self, message: Message) -> Message {
        match &self.file {
            Some(file) => message.in_file(file),
            None => message,
        }
    }
}

/// Replaces the spaces that TOML refuses, such as the no-break ones that come with text from a web
/// page. Those within strings stay.
fn with_plain_spaces(mut text: String) -> String {
    let is_odd_space = |letter: char| letter.is_whitespace() && !letter.is_ascii();
    while text.contains(is_odd_space)
        && let Some(fault) = DeTable::parse(&text).err().and_then(|error| error.span())
    {
        let start = text.floor_char_boundary(fault.start);
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        let spaces = line
            .match_indices(is_odd_space)
            .map(|(at, it)| line_start + at..line_start + at + it.len());
        let mut outside = spaces.filter(|space| !is_in_string(&text[line_start..space.start]));
        let Some(space) = outside.next() else { break };
        text.replace_range(space, " ");
    }
    text
}

/// Whether a string is open at the end of this start of a line.
fn is_in_string(start: &str) -> bool {
    let letters = start.replace("\\\\", "").replace("\\\"", "");
    let quotes = letters
        .chars()
        .filter(|letter| ['"', '\''].contains(letter));
    let open = quotes.fold(None, |open, quote| match open {
        None => Some(quote),
        open => open.filter(|&it| it != quote),
    });
    open.is_some()
}
