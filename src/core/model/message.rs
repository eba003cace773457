//! The text of an error or a warning, with its place and its options kept as data.
//!
//! A command, a config and a Python function each spell an option in their own way. So a message
//! holds [`Keyword`]s, and whoever shows it spells them.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

/// A message may quote input of any length. So much of its start and of its end is shown.
const KEPT_BYTES: usize = 600;

/// Joins parts into a [`Message`]. A string literal is formatted, as by `format!`.
#[doc(hidden)]
#[macro_export]
macro_rules! message {
    (@join $start:expr;) => { $start };
    (@join $start:expr; $text:literal $(, $($rest:tt)*)?) => {
        $crate::message!(@join $start.then(::std::fmt::format(format_args!($text))); $($($rest)*)?)
    };
    (@join $start:expr; $part:expr $(, $($rest:tt)*)?) => {
        $crate::message!(@join $start.then($part); $($($rest)*)?)
    };
    ($($parts:tt)+) => { $crate::message!(@join $crate::Message::default(); $($parts)+) };
}

/// An option that a message names, perhaps with a value. It prints as a config would state it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Keyword {
    name: &'static str,
    value: Option<String>,
    /// Whether the option belongs in a config, whoever shows the message.
    is_config_key: bool,
}

impl Keyword {
    /// The option of this name, such as `count_column`.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            value: None,
            is_config_key: false,
        }
    }

    /// The same option with a value. A switch has the value `true`.
    pub fn set_to(&self, value: impl fmt::Display) -> Self {
        Self {
            value: Some(value.to_string()),
            ..self.clone()
        }
    }

    /// The option's name, with underscores between its words.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The value that the message gives the option.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

impl fmt::Display for Keyword {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name;
        match self.value() {
            None => write!(out, "`{name}`"),
            Some(value) if value == "true" || value.parse::<u64>().is_ok() => {
                write!(out, "`{name} = {value}`")
            }
            Some(value) => write!(out, "`{name} = {value:?}`"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Part {
    Text(String),
    Keyword(Keyword),
    File(PathBuf),
    /// A line's number. `noun` is what the file's owner calls it: a line, or a spreadsheet's row.
    Line {
        noun: &'static str,
        number: usize,
    },
}

/// What an [`Error`](crate::Error) or a [`Warning`](crate::Warning) says: where, why, and what to
/// do. It may quote the user's input, control characters included.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message {
    parts: Vec<Part>,
    /// The option that the message is about, where the text need not spell that.
    subject: Option<String>,
}

impl Message {
    /// Adds text or a [`Keyword`] at the end.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let more = more.into();
        self.parts.extend(more.parts);
        self.subject = self.subject.or(more.subject);
        self
    }

    /// Puts what it happened in at the front, as in `capacity: ...`.
    pub fn within(self, context: impl Into<Self>) -> Self {
        context.into().then(": ").then(self)
    }

    /// Names the file that the message is about.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        self.within(Self::of(Part::File(path.as_ref().to_owned())))
    }

    /// Names the line, counted from 1. The line 0 stands for one that is not known.
    pub fn at_line(self, number: usize) -> Self {
        self.at("line", number)
    }

    /// Names the row of a spreadsheet, counted from 1. The row 0 stands for one that is not known.
    pub fn at_row(self, number: usize) -> Self {
        self.at("row", number)
    }

    /// Names the option that settles the matter, unless the message has one already. The text stays
    /// as it is.
    pub fn about(mut self, option: &str) -> Self {
        if self.option().is_none() {
            self.subject = Some(option.to_owned());
        }
        self
    }

    /// Makes the options that the message names so far keys of this section of a config.
    pub fn in_config_section(mut self, section: &str) -> Self {
        let mut names_a_key = false;
        for part in &mut self.parts {
            if let Part::Keyword(keyword) = part {
                keyword.is_config_key = true;
                names_a_key = true;
            }
        }
        if names_a_key {
            self = self.then(format!(" (such a key goes under {section})"));
        }
        self
    }

    /// Replaces the line at the message's start by what `name` calls it. That suits text that a
    /// program wrote, whose lines its user never sees.
    pub fn naming_line(mut self, name: impl FnOnce(usize) -> String) -> Self {
        if let Some(first) = self.parts.first_mut()
            && let Part::Line { number, .. } = *first
        {
            *first = Part::Text(name(number));
        }
        self
    }

    /// The file to mend. Where one file leads to another, as a config does, it is the last.
    pub fn file(&self) -> Option<&Path> {
        self.parts.iter().rev().find_map(|part| match part {
            Part::File(path) => Some(path.as_path()),
            _ => None,
        })
    }

    /// The line of the file to mend, or its row if it is a spreadsheet, counted from 1.
    pub fn line(&self) -> Option<usize> {
        let in_last_file = self.parts.iter().rev();
        let mut in_last_file = in_last_file.take_while(|part| !matches!(part, Part::File(_)));
        in_last_file.find_map(|part| match part {
            Part::Line { number, .. } => Some(*number),
            _ => None,
        })
    }

    /// The name of the option that settles it, such as `capacity`. Of several it is the first.
    pub fn option(&self) -> Option<&str> {
        let first_keyword = self.parts.iter().find_map(|part| match part {
            Part::Keyword(keyword) => Some(keyword.name),
            _ => None,
        });
        self.subject.as_deref().or(first_keyword)
    }

    /// The text, with each option as `spell` writes it. The keys of a config stay keys.
    pub fn spelled(&self, spell: impl Fn(&Keyword) -> String) -> String {
        let mut text = String::new();
        for part in &self.parts {
            // Writing to a string cannot fail.
            let _ = match part {
                Part::Text(words) => text.write_str(words),
                Part::Keyword(key) if key.is_config_key => write!(text, "{key}"),
                Part::Keyword(keyword) => text.write_str(&spell(keyword)),
                Part::File(path) => write!(text, "{}", path.display()),
                Part::Line { noun, number } => write!(text, "{noun} {number}"),
            };
        }
        if text.len() > 3 * KEPT_BYTES {
            let start = text.floor_char_boundary(KEPT_BYTES);
            let end = text.ceil_char_boundary(text.len() - KEPT_BYTES);
            text.replace_range(start..end, " ... ");
        }
        text
    }

    fn of(part: Part) -> Self {
        Self {
            parts: vec![part],
            subject: None,
        }
    }

    fn at(self, noun: &'static str, number: usize) -> Self {
        match number {
            0 => self,
            _ => self.within(Self::of(Part::Line { noun, number })),
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spelled(Keyword::to_string))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::of(Part::Text(text))
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Keyword> for Message {
    fn from(keyword: Keyword) -> Self {
        Self::of(Part::Keyword(keyword))
    }
}

/// Gives a type that has a field `message` the means to read and to set its place and its option.
macro_rules! located {
    ($type:ty) => {
        impl $type {
            /// The whole text, which can be shown with its options spelled in another way.
            pub fn message(&self) -> &Message {
                &self.message
            }

            /// The file to mend. Where one file leads to another, as a config does, it is the last.
            pub fn file(&self) -> Option<&std::path::Path> {
                self.message.file()
            }

            /// The line of the file to mend, or its row if it is a spreadsheet, counted from 1.
            pub fn line(&self) -> Option<usize> {
                self.message.line()
            }

            /// The name of the option that settles it, such as `capacity`.
            pub fn option(&self) -> Option<&str> {
                self.message.option()
            }

            /// Adds to its message, with any of [`Message`]'s methods.
            pub fn map_message(mut self, add: impl FnOnce(Message) -> Message) -> Self {
                *self.message = add(*self.message);
                self
            }

            /// Puts what it happened in at the front of its message.
            pub fn within(self, context: impl Into<Message>) -> Self {
                self.map_message(|message| message.within(context))
            }

            /// Names the file that it is about.
            pub fn in_file(self, path: impl AsRef<std::path::Path>) -> Self {
                self.map_message(|message| message.in_file(path))
            }

            /// Names the line, counted from 1. The line 0 stands for one that is not known.
            pub fn at_line(self, number: usize) -> Self {
                self.map_message(|message| message.at_line(number))
            }

            /// Names the option that settles it, unless it has one already.
            pub fn about(self, option: &str) -> Self {
                self.map_message(|message| message.about(option))
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.message.fmt(out)
            }
        }
    };
}
pub(super) use located;
