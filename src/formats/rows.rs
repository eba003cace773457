//! Delimited text as rows of trimmed cells, with the delimiter found from the content.

use std::borrow::Cow;

use super::numerals::{is_missing_value, is_number};
use crate::model::Error;

/// How many rows decide the delimiter and the meaning of the columns.
const SAMPLE_ROWS: usize = 200;
/// A delimiter that no text holds, for a file of one column.
const NO_DELIMITER: u8 = 0;

#[derive(Clone, Default)]
pub struct Row {
    pub line: usize,
    /// Without the empty cells at the end.
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn is_comment(&self) -> bool {
        self.cell(0).starts_with('#') || self.cell(0).starts_with("//")
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell) || is_missing_value(cell))
    }
}

pub struct Rows<'a> {
    text: Cow<'a, str>,
    pub delimiter: u8,
    pub sample: Vec<Row>,
}

impl<'a> Rows<'a> {
    pub fn with_delimiter(text: &'a str, delimiter: u8) -> Self {
        let mut rows = Self { text: Cow::Borrowed(text), delimiter, sample: Vec::new() };
        if delimiter == b' ' {
            let single_spaced = |line: &str| {
                line.split([' ', '\t']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ") + "\n"
            };
            rows.text = text.lines().map(single_spaced).collect();
        }
        rows.sample = rows.iter().map_while(Result::ok).take(SAMPLE_ROWS).collect();
        rows
    }

    /// `is_heading` tells the cells that name a wanted column.
    pub fn new(text: &'a str, is_heading: impl Fn(&str) -> bool) -> Self {
        // Excel's own way to state the delimiter.
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, b'\n', ..] = text.as_bytes() {
            return Self::with_delimiter(&text[5..], *delimiter);
        }
        let head = &text[..text.floor_char_boundary(1 << 16)];
        let merit = |delimiter: u8| {
            let sample = Rows::with_delimiter(head, delimiter).sample;
            let heading = sample.iter().rfind(|row| !row.has_number() && row.cells.iter().any(|cell| is_heading(cell)));
            let data: Vec<&Row> = sample
                .iter()
                .filter(|row| !row.is_comment() && heading.is_none_or(|heading| row.line > heading.line))
                .collect();
            let width = heading.or(data.last().copied()).map_or(0, |row| row.cells.len());
            let regular = data.iter().filter(|row| row.cells.len() == width && row.has_number()).count();
            // Any file with decimal commas also splits at commas, and any name at its spaces.
            let splits = width > 1 && delimiter != b' ';
            (2 * regular >= data.len().max(1), heading.is_some(), splits, width > 1 && heading.is_some())
        };
        let delimiter =
            [b' ', b',', NO_DELIMITER, b'|', b';', b'\t'].into_iter().max_by_key(|&delimiter| merit(delimiter));
        Self::with_delimiter(text, delimiter.unwrap_or(b','))
    }

    /// The rows that are not empty.
    pub fn iter(&self) -> impl Iterator<Item = Result<Row, Error>> + '_ {
        let bytes = self.text.as_bytes();
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(self.delimiter).from_reader(bytes);
        let (mut record, mut line) = (csv::StringRecord::new(), 1);
        let rows = std::iter::from_fn(move || {
            let start = reader.position().byte() as usize;
            match reader.read_record(&mut record) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(Error::new(error.to_string()).at_line(line))),
            }
            let raw = &bytes[start..reader.position().byte() as usize];
            let mut row = Row { line: line + raw.iter().take_while(|&&byte| byte == b'\n').count(), cells: Vec::new() };
            let occurrences = |wanted: u8| raw.iter().filter(|&&byte| byte == wanted).count();
            line += occurrences(b'\n');
            if record.iter().any(|cell| cell.trim_end().contains('\n')) && occurrences(b'"') % 2 == 1 {
                return Some(Err(Error::new("a quotation mark is never closed").at_line(row.line)));
            }
            row.cells = record.iter().map(|cell| cell.trim().to_owned()).collect();
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            Some(Ok(row))
        });
        rows.filter(|row| !row.as_ref().is_ok_and(|row| row.cells.is_empty()))
    }
}
