//! Standard error: notes, errors and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::text::{printable, shell_word, short};
use crate::{Keyword, Message, ReadOptions, Warning};

pub fn say(message: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

pub fn note(message: impl Display) {
    say(format_args!("note: {message}"));
}

/// Shows a warning of the library.
pub fn warn(warning: &Warning) {
    let text = with_flags(warning.message());
    if warning.kind().is_serious() {
        loudly("warning", text);
    } else {
        note(text);
    }
}

/// A message of the library, with its options spelled as the command's flags.
pub fn with_flags(message: &Message) -> String {
    message.spelled(as_flag)
}

pub fn as_flag(keyword: &Keyword) -> String {
    let flag = match keyword.name() {
        "most_items" => "-n".to_owned(),
        name => format!("--{}", name.replace('_', "-")),
    };
    match keyword.value() {
        Some(value) if !is_switch(keyword) => format!("{flag} {}", shell_word(value)),
        _ => flag,
    }
}

fn is_switch(keyword: &Keyword) -> bool {
    let mut options = ReadOptions::all().iter();
    options.any(|it| it.name() == keyword.name() && it.value_name().is_none())
}

/// Shows a traceback, line by line.
pub fn quote(text: &str) {
    for line in text.lines() {
        say(format_args!("    {line}"));
    }
}

pub fn loudly(label: &str, message: impl Display) {
    let has_colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let (red, plain) = if has_colour {
        ("\x1b[1;31m", "\x1b[0m")
    } else {
        ("", "")
    };
    let _ = writeln!(
        io::stderr(),
        "{red}{label}:{plain} {}",
        printable(&message.to_string())
    );
}

/// A line that a terminal updates in place. Anywhere else it shows nothing.
pub fn live_line(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style.progress_chars("=> "))
}

/// A time in words, as in `2 h 5 min`.
pub fn duration(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        ..120 => format!("{} s", short(seconds, 3)),
        whole @ ..7200 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}
