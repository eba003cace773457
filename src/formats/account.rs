//! The account of a file: what became of each row, and what each column is for.
//!
//! A reader enters every row here, as items or as a skip with its reason. The notes and
//! a dry run are both made from the account, so neither can leave out what was skipped.

use std::collections::BTreeMap;
use std::ops::Range;

use greenpack_core::{Warning, WarningKind};

use super::decode::quoted;
use super::lines::Lines;
use super::position::Position;

/// So many rows are kept to be shown, and as many more of those that are skipped.
const ROWS_SHOWN: usize = 40;
/// So many rows are named in the notes for each reason, and the rest are counted.
const ROWS_NOTED: usize = 5;

/// Why a row is no item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    Header,
    Comment,
    Title,
    /// A title with no number, above a header.
    PlainTitle,
    AboveHeader,
    /// The row lacks a value that an option asks for.
    Unwanted,
    /// The row is a comment that would be an item without its mark.
    CommentedOut,
    Hidden,
    Setting,
    Total,
    Statistic,
    JobStep,
}

impl Skip {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Header => "the header",
            Self::Comment | Self::CommentedOut => "a comment",
            Self::Title | Self::PlainTitle => "a title",
            Self::AboveHeader => "text above the header",
            Self::Unwanted => "a row with another value",
            Self::Hidden => "a hidden row",
            Self::Setting => "a setting",
            Self::Total => "the total of other rows",
            Self::Statistic => "a statistic of other rows",
            Self::JobStep => "a step of a job",
        }
    }

    /// Whether a skip for this reason is worth a note: the row may be an item, and no option left it
    /// out.
    fn needs_a_note(self) -> bool {
        use Skip::{AboveHeader, Comment, Header, PlainTitle, Unwanted};
        !matches!(self, Header | Comment | PlainTitle | AboveHeader | Unwanted)
    }
}

#[derive(Debug, Clone)]

pub enum Fate {
    /// The row gave the items at these positions in the list.
    Items(Range<usize>),
    Skipped(Skip),
}

/// What became of one row of a file.
#[derive(Debug, Clone)]
pub struct Entry {
    line: usize,
    text: String,
    fate: Fate,
}

impl Entry {
    /// The row's line, or its number in a spreadsheet, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The row's content.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The positions of the items that the row gave, or else what it was skipped as, such as
    /// `a title`. In a file that is refused, no row gives items.
    pub fn items(&self) -> Result<Range<usize>, &'static str> {
        match &self.fate {
            Fate::Items(positions) => Ok(positions.clone()),
            Fate::Skipped(why) => Err(why.reason()),
        }
    }
}

#[derive(Debug, Clone, Default)]
struct Tally {
    notes: Vec<Warning>,
    rows: usize,
}

/// How a file was read: the role of each column, and what became of its first rows.
#[derive(Debug, Clone, Default)]
pub struct Account {
    /// Whether the file has rows, as a spreadsheet does, and not lines.
    pub(super) counts_rows: bool,
    /// Each column's heading or place, with its role.
    pub(super) columns: Vec<(String, &'static str)>,
    pub(super) entries: Vec<Entry>,
    /// Whether there are more rows than entries.
    pub(super) is_cut_short: bool,
    items: usize,
    /// The notes, by the reason for the skip. Remarks on items have none.
    tallies: BTreeMap<Option<Skip>, Tally>,
}

impl Account {
    pub(super) fn new(counts_rows: bool) -> Self {
        Self {
            counts_rows,
            ..Self::default()
        }
    }

    /// Each column's heading or place, with its role in words.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &'static str)> {
        self.columns
            .iter()
            .map(|(name, role)| (name.as_str(), *role))
    }

    /// The first rows, and the first of those that were skipped.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Whether the file has more rows than there are entries.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// What the file's owner calls a place in it: `line` or `row`.
    pub fn place_word(&self) -> &'static str {
        Position::word(self.counts_rows)
    }

    pub(super) fn place(&self, line: usize) -> Position {
        Position {
            number: line,
            is_row: self.counts_rows,
        }
    }

    #[inline(always)]
    pub(super) fn add_items(&mut self, line: usize, copies: u64, text: impl FnOnce() -> String) {
        let start = self.items;
        self.items += copies as usize;
        if !self.is_cut_short {
            self.show_items(line, start, text());
        }
    }

    fn show_items(&mut self, line: usize, start: usize, text: String) {
        if let Some(last) = self.entries.last_mut()
            && let Fate::Items(items) = &mut last.fate
            && last.line == line
            && last.text == text
        {
            items.end = self.items;
        } else if self.entries.len() < ROWS_SHOWN {
            let fate = Fate::Items(start..self.items);
            self.entries.push(Entry { line, text, fate });
        } else {
            self.is_cut_short = true;
        }
    }

    pub(super) fn skip(&mut self, line: usize, text: &str, why: Skip) {
        if self.entries.len() < 2 * ROWS_SHOWN {
            self.entries.push(Entry {
                line,
                text: text.into(),
                fate: Fate::Skipped(why),
            });
        } else {
            self.is_cut_short = true;
        }
        if why.needs_a_note() {
            let note = || format!("{} was skipped as {}", quoted(text), why.reason());
            self.tally(Some(why), line, note);
        }
    }

    /// Enters a row of data in a file that is refused. The row that is `at_fault` is always shown.
    pub(super) fn add_unread(
        &mut self,
        line: usize,
        at_fault: bool,
        text: impl FnOnce() -> String,
    ) {
        if at_fault || self.entries.len() < ROWS_SHOWN {
            let fate = Fate::Items(0..0);
            self.entries.push(Entry {
                line,
                text: text(),
                fate,
            });
        } else {
            self.is_cut_short = true;
        }
    }

    /// Adds the entries of lines that another step has read, in their places.
    pub(super) fn include(&mut self, other: &Self) {
        self.entries.extend_from_slice(&other.entries);
        self.entries.sort_by_key(|entry| entry.line);
        self.is_cut_short |= other.is_cut_short;
    }

    /// Says how a doubtful row was read.
    pub(super) fn remark(&mut self, line: usize, text: impl FnOnce() -> String) {
        self.tally(None, line, text);
    }

    fn tally(&mut self, why: Option<Skip>, line: usize, text: impl FnOnce() -> String) {
        let place = self.place(line);
        let tally = self.tallies.entry(why).or_default();
        tally.rows += 1;
        if tally.notes.len() < ROWS_NOTED {
            tally.notes.push(place.warning(kind_of(why), text()));
        }
    }

    /// In a file that is read word by word, gives each entry its whole line, and enters the headers
    /// and comments from `first_line` to the last entry.
    pub(super) fn quote_lines(&mut self, text: &str, first_line: usize) {
        let mut entries = std::mem::take(&mut self.entries).into_iter().peekable();
        for (line, content) in (1..).zip(text.lines()).skip(first_line - 1) {
            if entries.peek().is_none() {
                break;
            }
            let mut fate = None;
            while let Some(entry) = entries.next_if(|entry| entry.line <= line) {
                fate = match (fate, entry.fate) {
                    (Some(Fate::Items(before)), Fate::Items(more)) => {
                        Some(Fate::Items(before.start..more.end))
                    }
                    (_, fate) => Some(fate),
                };
            }
            if content.trim().is_empty() || fate.is_none() && self.entries.len() > ROWS_SHOWN {
                continue;
            }
            let unread = match Lines::new(content).next() {
                Some(_) => Skip::Header,
                None => Skip::Comment,
            };
            self.entries.push(Entry {
                line,
                text: content.trim().into(),
                fate: fate.unwrap_or(Fate::Skipped(unread)),
            });
        }
    }

    pub(super) fn notes(&self) -> Vec<Warning> {
        let mut notes = Vec::new();
        for (why, tally) in &self.tallies {
            notes.extend_from_slice(&tally.notes);
            let more = tally.rows - tally.notes.len();
            let place = self.place_word();
            let text = match why {
                _ if more == 0 => continue,
                Some(why) => format!(
                    "{more} more {place}(s) were each skipped as {}",
                    why.reason()
                ),
                None => format!("and {more} more such {place}(s)"),
            };
            notes.push(Warning::new(kind_of(*why), text));
        }
        notes
    }
}

/// The kind of the warning about a row. A row with no reason for a skip was read, though in doubt.
fn kind_of(why: Option<Skip>) -> WarningKind {
    why.map_or(WarningKind::Assumed, |_| WarningKind::Skipped)
}
