//! The lines of words in a file of numbers: titles, a header, or labels between the numbers.

use greenpack_core::{Error, message};

use crate::cells::header::heads_columns;
use crate::decode::quoted;
use crate::lines::{Line, Lines};
use crate::quantities::is_quantity;
use crate::quantities::missing::is_missing_value;
use crate::quantities::numerals::is_number;
use crate::refusals::ambiguous;
use crate::selection::HeaderAt;
use crate::{ReadOptions, headings, keywords};

const MAX_TITLES: usize = 20;
/// So many lines, and so many words of a line, show what a file is.
const SAMPLE: usize = 100;

/// The most titles that a list may have.
pub fn most(options: &ReadOptions) -> usize {
    if options.header == Some(HeaderAt::Nowhere) {
        0
    } else {
        MAX_TITLES
    }
}

fn is_numeric(line: &Line<'_>) -> bool {
    let reads_with = |at_commas| line.words(at_commas).take(SAMPLE).all(is_number);
    reads_with(false) || reads_with(true)
}

/// Any titles, and the lines after them. `None` if the file is a table: it has a header, or names
/// in its rows.
pub fn split<'a>(text: &'a str, options: &ReadOptions) -> Option<(Vec<Line<'a>>, Lines<'a>)> {
    let all = Lines::new(text);
    let titles = Vec::from_iter(
        all.clone()
            .take(MAX_TITLES + 1)
            .take_while(|it| !is_numeric(it)),
    );
    let mut lines = all.clone();
    lines.by_ref().take(titles.len()).for_each(drop);
    let first = lines.clone().next();

    let is_single = first.is_some_and(|line| line.words(true).count() == 1);
    let is_header = |title: &Line<'_>| heads_columns(title.text, is_single);
    // A word such as `0.5x` is a mistyped size, which must be refused rather than skipped.
    let is_mistyped = |title: &Line<'_>| {
        let starts_with_digit = title.text.starts_with(|first: char| first.is_ascii_digit());
        is_missing_value(title.text) || starts_with_digit && title.words(false).count() == 1
    };
    let has_item = titles.iter().any(is_mistyped) || most(options) == 0;
    let names_follow = lines
        .clone()
        .take(SAMPLE)
        .filter(|it| !is_numeric(it))
        .count()
        > 1;
    let is_table = titles.last().is_some_and(|title| {
        first.is_none()
            || titles.len() > MAX_TITLES
            || is_header(title)
            || names_follow
            || has_item && titles.iter().any(is_header)
    });
    let has_empty_cell = first.is_some_and(|line| line.text.starts_with(','));
    if options.format.is_none()
        && (is_table || has_empty_cell || titles.iter().any(holds_named_size))
    {
        return None;
    }
    if first.is_none() || has_item {
        return Some((Vec::new(), all));
    }
    Some((titles, lines))
}

/// Whether a line is a name with a size, as in `web,0.5`.
fn holds_named_size(line: &Line<'_>) -> bool {
    let mut cells = line.text.split([',', ';', '\t', '|']).skip(1);
    cells.any(|cell| !cell.starts_with(' ') && is_number(cell))
}

/// Refuses runs of numbers that each have a label, since they are hardly all sizes of one instance.
pub fn require_one_run(text: &str) -> Result<(), Error> {
    let is_label = |line: &Line<'_>| {
        let is_item = line.words(true).any(is_quantity) || is_missing_value(line.text);
        !is_item && !headings::holds_a_delimiter(line.text)
    };
    let mut lines = Lines::new(text);
    let Some(first) = lines
        .next()
        .filter(|it| is_label(it) && !headings::names_a_size(it.text))
    else {
        return Ok(());
    };
    let Some(number) = lines.next().filter(is_numeric) else {
        return Ok(());
    };
    let second = lines.find(|line| !line.is_plain && !is_numeric(line));
    let Some(second) = second.filter(|it| is_label(it) && it.text != first.text) else {
        return Ok(());
    };
    let labels = format!("{} and {}", quoted(first.text), quoted(second.text));
    let cause = if second.number == number.number + 1 {
        let line = number.number;
        message!(
            "{labels} look like labels, and line {line} may be the capacity; delete the labels and \
             the numbers that are no sizes, and give ",
            keywords::CAPACITY
        )
    } else {
        message!(
            "{labels} are no numbers, so the file may hold several instances; save each in a file \
             of its own, without its name"
        )
    };
    Err(ambiguous(cause).at_line(second.number))
}
