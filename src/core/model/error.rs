//! Why greenpack could not do what it was asked.

use std::{fmt, io};

use super::Message;
use super::message::located;

/// What sort of thing went wrong. Branch on this, and never on a message's words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// Text is not in the form that its place asks for, as a word among sizes is.
    Malformed,
    /// The input has several readings, and an option or an edit must choose one.
    Ambiguous,
    /// Something that is needed was not given, or was not found.
    Missing,
    /// A name is none of the known ones.
    UnknownName,
    /// A value is not allowed, as an item above the capacity is.
    OutOfRange,
    /// One of greenpack's own limits is passed, such as that on the number of items.
    TooLarge,
    /// Two parts of the input contradict each other.
    Conflict,
    /// The algorithm or the reader cannot do that.
    Unsupported,
    /// A store is damaged, or a file has changed since it was planned.
    Damaged,
    /// Writing would replace a file that greenpack did not write.
    Occupied,
    /// Another process is running an experiment in the same folder.
    Locked,
    /// Another program, such as a solver or a generator, failed.
    Program,
    /// The input was fine, but results could not be stored. Those stored before are kept.
    Unsaved,
    /// The program that should do an experiment's runs does not serve as a worker.
    NoWorker,
    /// The caller cancelled the work.
    Cancelled,
    /// An algorithm, or greenpack itself, is at fault.
    Internal,
}

impl ErrorKind {
    /// The kind's name, such as `out_of_range`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Io => "io",
            Self::Malformed => "malformed",
            Self::Ambiguous => "ambiguous",
            Self::Missing => "missing",
            Self::UnknownName => "unknown_name",
            Self::OutOfRange => "out_of_range",
            Self::TooLarge => "too_large",
            Self::Conflict => "conflict",
            Self::Unsupported => "unsupported",
            Self::Damaged => "damaged",
            Self::Occupied => "occupied",
            Self::Locked => "locked",
            Self::Program => "program",
            Self::Unsaved => "unsaved",
            Self::NoWorker => "no_worker",
            Self::Cancelled => "cancelled",
            Self::Internal => "internal",
        }
    }
}

/// Something that greenpack cannot accept or cannot do. It has a [kind](Self::kind), a place
/// ([`file`](Self::file) and [`line`](Self::line)), and the [`option`](Self::option) that settles
/// it, where there is one.
///
/// ```
/// # use greenpack_core as greenpack;
/// use greenpack::{ErrorKind, Number, Problem};
///
/// let error = Problem::new(Number::from(4), Number::from(2)).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::OutOfRange);
/// assert_eq!(error.option(), Some("green"));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<Message>,
    details: Option<Box<str>>,
}

located!(Error);

impl Error {
    /// An error of this kind, with no place yet.
    pub fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: Box::new(message.into()),
            details: None,
        }
    }

    /// Says that `name` is no known `thing`, lists the known ones, and suggests the nearest.
    pub fn unknown_name(thing: &str, name: &str, known: &[&str]) -> Self {
        let hint = nearest_name(name, known)
            .map(|nearest| format!(" did you mean `{nearest}`?"))
            .unwrap_or_default();
        let known = known.join(", ");
        let cause = format!("unknown {thing} `{name}`;{hint} (known: {known})");
        Self::new(ErrorKind::UnknownName, cause)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Lines that are too long for the message, such as what a program wrote when it failed.
    pub fn details(&self) -> Option<&str> {
        self.details.as_deref()
    }

    /// Sets the [`details`](Self::details).
    pub fn with_details(self, details: &str) -> Self {
        Self {
            details: Some(details.into()),
            ..self
        }
    }

    /// Adds what to do about it, after a semicolon.
    pub fn with_advice(self, advice: impl Into<Message>) -> Self {
        self.map_message(|message| message.then("; ").then(advice))
    }
}

/// A `main` that returns an error prints this form, so it must read well.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self} ({:?})", self.kind)
    }
}

impl std::error::Error for Error {}

/// An error of ours that travelled inside an [`io::Error`] comes back whole.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let wrapped = error.downcast::<Self>();
        wrapped.unwrap_or_else(|error| Self::new(ErrorKind::Io, error.to_string()))
    }
}

/// The known name that is a slip of the fingers away, or that this one is most of.
fn nearest_name<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let length = Some(name.chars().count()).filter(|&length| length <= LONGEST)?;
    let name = name.to_lowercase();
    let distance = |other: &&str| strsim::osa_distance(&name, &other.to_lowercase());
    let is_near = |other: &&str| {
        let is_start =
            length >= 3 && 2 * length >= other.len() && other.to_lowercase().starts_with(&name);
        distance(other) <= (length + 1) / 4 || is_start
    };
    known.iter().copied().filter(is_near).min_by_key(distance)
}

/// Finds the one of `all` that has this name.
pub fn by_name<T: Copy>(
    kind: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, Error> {
    let names: Vec<&str> = all.iter().map(|&value| name_of(value)).collect();
    let position = names.iter().position(|&known| known == name);
    position
        .map(|position| all[position])
        .ok_or_else(|| Error::unknown_name(kind, name, &names))
}
