//! Where something stands in a file, in the word that the file's owner sees.

use std::fmt::{self, Display};

use crate::model::Error;

/// A line of text, or a row of a workbook or a Parquet file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// From 1. With 0 the place is not known.
    pub number: usize,
    pub is_row: bool,
}

impl Place {
    pub fn line(number: usize) -> Self {
        Self {
            number,
            is_row: false,
        }
    }

    pub fn word(is_row: bool) -> &'static str {
        if is_row { "row" } else { "line" }
    }

    /// Puts the place in front of the error, if it is known.
    pub fn locate(self, error: Error) -> Error {
        if self.number == 0 {
            error
        } else {
            error.within(self)
        }
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", Self::word(self.is_row), self.number)
    }
}
