//! What only the user can say about a table: where its header is, what parts its cells, and which
//! of its lines count.

use std::borrow::Cow;
use std::str::FromStr;

use greenpack_core::{Error, Number};

use super::ReadOptions;
use super::account::Skip;
use super::decode::quoted;
use super::refusals::malformed;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum HeaderAt {
    Line(usize),
    Nowhere,
}

/// A value that a row must have in a column.
#[derive(Debug, Clone)]
pub struct Condition {
    pub column: String,
    pub value: String,
}

fn unfit(text: &str, remedy: &str) -> Error {
    malformed(format!("got {}; give {remedy}", quoted(text)))
}

impl FromStr for HeaderAt {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(line @ 1..) => Ok(Self::Line(line)),
            _ if text.eq_ignore_ascii_case("none") => Ok(Self::Nowhere),
            _ => Err(unfit(text, "a line's number from 1, or `none`")),
        }
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (column, value) = text
            .split_once('=')
            .ok_or_else(|| unfit(text, "COLUMN=VALUE"))?;
        let [column, value] = [column, value].map(|side| side.trim().to_owned());
        Ok(Self { column, value })
    }
}

impl Condition {
    /// Compares as a spreadsheet's filter does: text in any letter case, and numbers by value.
    pub fn holds_for(&self, cell: &str) -> bool {
        let is_same_number = || {
            let is_near = cell
                .parse::<f64>()
                .is_ok_and(|it| Ok(it) == self.value.parse());
            is_near && cell.parse::<Number>() == self.value.parse()
        };
        let [own, other] = [&self.value, cell].map(|it| it.chars().flat_map(char::to_lowercase));
        own.eq(other) || is_same_number()
    }
}

/// Reads a delimiter, or the name of one.
pub fn delimiter(text: &str) -> Result<String, Error> {
    mark(match text {
        "tab" | "\\t" => "\t",
        "space" => " ",
        "comma" => ",",
        "semicolon" => ";",
        _ => text,
    })
}

pub fn mark(text: &str) -> Result<String, Error> {
    if text.is_empty() || text.contains(['\n', '\r']) {
        return Err(unfit(text, "at least one character, and no line end"));
    }
    Ok(text.into())
}

/// The text with its comments and all above its header left blank, so that they have no say in how
/// the rest is read. `skip` gets each such line.
pub fn selected<'a>(
    text: &'a str,
    options: &ReadOptions,
    mut skip: impl FnMut(usize, &str, Skip),
) -> Cow<'a, str> {
    let mark = options
        .comment
        .as_deref()
        .or_else(|| has_semicolon_comments(text).then_some(";"));
    let header = match options.header {
        Some(HeaderAt::Line(line)) => line,
        _ if mark.is_none() => return text.into(),
        _ => 0,
    };
    let mut kept = String::with_capacity(text.len());
    for (number, line) in (1..).zip(text.lines()) {
        match mark.and_then(|mark| line.trim_start().strip_prefix(mark)) {
            _ if line.trim().is_empty() => {}
            _ if number < header => skip(number, line, Skip::AboveHeader),
            Some(headings) if number == header => kept += headings,
            Some(_) => skip(number, line, Skip::Comment),
            None => kept += line,
        }
        kept.push('\n');
    }
    kept.into()
}

/// Whether the text opens with `;`, and no line of data has a `;`. Traces in the Standard
/// Workload Format start so.
fn has_semicolon_comments(text: &str) -> bool {
    let data = || {
        text.lines()
            .filter(|line| !line.starts_with(';') && !line.trim().is_empty())
    };
    text.starts_with(';') && data().next().is_some() && !data().any(|line| line.contains(';'))
}
