//! What a user should know about work that went on all the same.

use super::Message;
use super::message::located;

/// What sort of thing a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The input had several readings, and one was taken.
    Assumed,
    /// A part of the input, such as a row, a column or a file, was not used.
    Skipped,
    /// A number had more digits than the arithmetic holds.
    Rounded,
    /// An option replaced what a file states.
    Overridden,
    /// Stored runs are used again, though their program may have changed unnoticed.
    Reused,
    /// A file or a program has changed since greenpack last saw it.
    Changed,
    /// Something got another name, or is counted twice.
    Renamed,
    /// A damaged part of a store was passed over.
    Damaged,
    /// Runs, packings or certificates are missing.
    Incomplete,
    /// Results come from different builds or machines.
    Mixed,
    /// The results are right, but a reader could easily draw a false conclusion from them.
    Misleading,
}

impl WarningKind {
    /// The kind's name, such as `assumed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Skipped => "skipped",
            Self::Rounded => "rounded",
            Self::Overridden => "overridden",
            Self::Reused => "reused",
            Self::Changed => "changed",
            Self::Renamed => "renamed",
            Self::Damaged => "damaged",
            Self::Incomplete => "incomplete",
            Self::Mixed => "mixed",
            Self::Misleading => "misleading",
        }
    }

    /// Whether the warning bears on numbers that might be published. The others are notes.
    pub fn is_serious(self) -> bool {
        matches!(self, Self::Incomplete | Self::Mixed | Self::Misleading)
    }
}

/// Something that did not stop the work, but that the user should see. Like an
/// [`Error`](crate::Error), it has a kind, a place and the option that settles it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: Box<Message>,
}

located!(Warning);

impl Warning {
    /// A warning of this kind, with no place yet.
    pub fn new(kind: WarningKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: Box::new(message.into()),
        }
    }

    /// What sort of thing the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}
