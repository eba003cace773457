//! CSV, TSV and their relatives: one row for each item, or for each size with a count.

use super::collector::Collector;
use super::columns::{Columns, Layout, is_named, names_a_size};
use super::decode::quoted;
use super::numerals::{DecimalMark, MarkSurvey, Numeral, is_number, parse_count};
use super::rows::{Row, Rows};
use super::{Format, ItemList, ReadOptions};
use crate::model::{Error, Number};

const TOTALS: [&str; 7] = ["total", "totals", "sum", "grand total", "summe", "gesamt", "somme"];
const MAX_NOTES: usize = 10;

pub fn read(text: &str, options: &ReadOptions) -> Result<ItemList, Error> {
    let is_heading = |cell: &str| {
        options
            .column
            .as_ref()
            .map_or_else(|| names_a_size(cell), |wanted| is_named(cell, wanted) || names_a_size(cell))
    };
    let rows = match options.format {
        Some(Format::Tsv) => Rows::with_delimiter(text, b'\t'),
        _ => Rows::new(text, is_heading),
    };
    let layout = Layout::of(&rows.sample, is_heading);
    if layout.header.is_none() && layout.data.is_empty() {
        rows.iter().try_for_each(|row| row.map(drop))?;
        return match rows.sample.iter().find(|row| !row.is_comment()) {
            Some(row) => Err(Error::new(format!("{} is not a number", quoted(row.cell(0)))).at_line(row.line)),
            None => Collector::new(options.capacity.clone(), DecimalMark::Point)?.finish(),
        };
    }
    let mut notes = Vec::new();
    let columns = layout.columns(options, &mut notes)?;
    let start = layout.header.map_or_else(|| layout.data[0].line, |header| header.line + 1);
    for title in rows
        .sample
        .iter()
        .filter(|row| row.line < layout.header.map_or(start, |header| header.line) && !row.is_comment())
    {
        notes.push(format!("line {}: {} was skipped as a title", title.line, quoted(&title.cells.join(" "))));
    }
    let table = Table { rows: &rows, layout: &layout, columns, start };

    let mut marks = MarkSurvey::default();
    let mut last_line = 0;
    for row in table.items(&mut Vec::new()) {
        let row = row?;
        marks.see(row.cell(table.columns.size), || row.line);
        last_line = row.line;
    }
    // Where the decimal mark is a comma, spreadsheets delimit with something else.
    let usual = (rows.delimiter == b',' && layout.width() > 1).then_some(DecimalMark::Point);
    let mark = options.decimal.map_or_else(|| marks.decide(usual, &options.capacity_or_one(), &mut notes), Ok)?;
    let mut collector = Collector::new(options.capacity.clone(), mark)?;
    collector.in_percent = layout.heading(table.columns.size).contains('%');
    let mut sums = Sums::default();
    for row in table.items(&mut notes) {
        let row = row?;
        table.add(&row, row.line == last_line, &mut sums, &mut collector).map_err(|error| error.at_line(row.line))?;
    }
    if notes.len() > MAX_NOTES {
        let more = notes.drain(MAX_NOTES..).count();
        notes.push(format!("and {more} more such lines"));
    }
    collector.notes.splice(0..0, notes);
    collector.finish()
}

/// The size column's sum, plain and weighted by the counts, to recognise a row of totals.
#[derive(Default)]
struct Sums([f64; 2]);

struct Table<'a> {
    rows: &'a Rows<'a>,
    layout: &'a Layout<'a>,
    columns: Columns,
    /// The first line after the header and titles.
    start: usize,
}

impl Table<'_> {
    fn items<'a>(&'a self, notes: &'a mut Vec<String>) -> impl Iterator<Item = Result<Row, Error>> + 'a {
        self.rows
            .iter()
            .filter(move |row| row.as_ref().map_or(true, |row| row.line >= self.start && self.is_item(row, notes)))
    }

    fn is_item(&self, row: &Row, notes: &mut Vec<String>) -> bool {
        if self.layout.header.is_some_and(|header| header.cells == row.cells) {
            return false;
        }
        let mut note = |what: &str| notes.push(format!("line {}: {} {what}", row.line, quoted(row.cell(0))));
        if row.cells.iter().any(|cell| cell.contains('\n') && cell.contains(char::from(self.rows.delimiter))) {
            note("starts a row whose quoted cell runs over several lines");
        }
        if !row.is_comment() || !is_number(row.cell(self.columns.size)) {
            return !row.is_comment();
        }
        // "#7" is a name, and "# web" is a row that was commented out.
        let is_name = !row.cell(0).trim_start_matches(['#', '/']).starts_with(' ');
        note(if is_name {
            "was read as a name; a comment has a space after the mark"
        } else {
            "was skipped as a comment"
        });
        is_name
    }

    fn add(&self, row: &Row, is_last: bool, sums: &mut Sums, collector: &mut Collector) -> Result<(), Error> {
        let (width, cells) = (self.layout.width(), row.cells.len());
        if cells > width && !row.cell(width).starts_with('#') {
            let cause = format!(
                "has {cells} cells where the first row has {width}; put quotes around a cell that holds the delimiter"
            );
            return Err(Error::new(cause));
        }
        let name = self.columns.name.map_or("", |column| row.cell(column));
        let missing = |what: &str| {
            Error::new(if name.is_empty() {
                format!("the {what} is missing")
            } else {
                format!("the {what} of {} is missing", quoted(name))
            })
        };
        let cell = |column: usize| row.cell(column).split(" #").next().unwrap_or_default().trim_end();
        let size = Some(cell(self.columns.size)).filter(|size| !size.is_empty()).ok_or_else(|| missing("size"))?;
        let value = match Numeral::parse(size, collector.mark)? {
            Numeral::Short { digits, places } => digits as f64 / 10f64.powi(places as i32),
            numeral => numeral.value(&Number::from(1)).to_f64(),
        };
        if is_last && row.cells.iter().any(|cell| TOTALS.contains(&cell.trim_end_matches(':').to_lowercase().as_str()))
        {
            let is_sum = sums.0.iter().any(|sum| (sum - value).abs() <= 1e-9 * value);
            let verdict = if is_sum {
                "was skipped as the total of the rows above"
            } else {
                "was read as an item, since it is not the total of the rows above"
            };
            collector.notes.push(format!("line {}: the last row {verdict}", row.line));
            if is_sum {
                return Ok(());
            }
        }
        let copies = match self.columns.count.map(cell) {
            None => 1,
            Some("") => return Err(missing("count")),
            Some(count) => parse_count(count)
                .ok_or_else(|| Error::new(format!("the count must be a whole number, but is {}", quoted(count))))?,
        };
        sums.0 = [sums.0[0] + value, sums.0[1] + value * copies as f64];
        collector.push(size, copies, name)
    }
}
