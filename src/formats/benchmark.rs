//! The formats of the public benchmark sets, whose headers state a count and the capacity.

use greenpack_core::{BinType, Error, Instance, Number};

use super::account::Account;
use super::collector::Collector;
use super::decode::quoted;
use super::lines::{Line, Lines, Words};
use super::quantities::counts::parse_count;
use super::quantities::numerals::{DecimalMark, Numeral, is_number};
use super::refusals::malformed;
use super::{BinTable, Format, ItemList, ReadOptions};

/// The words of a file in turn, across line ends.
struct Reader<'a> {
    lines: Lines<'a>,
    words: Words<'a>,
    line: usize,
    at_commas: bool,
    mark: DecimalMark,
}

impl<'a> Reader<'a> {
    fn new(lines: Lines<'a>, at_commas: bool, mark: DecimalMark) -> Self {
        Self {
            lines,
            words: Words::default(),
            line: 1,
            at_commas,
            mark,
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<&'a str> {
        loop {
            if let Some(word) = self.words.next() {
                return Some(word);
            }
            let line = self.lines.next()?;
            self.words = line.words(self.at_commas);
            self.line = line.number;
        }
    }

    fn error(&self, cause: String) -> Error {
        let error = malformed(cause).at_line(self.line);
        error.with_advice("correct the file")
    }

    fn expect(&mut self, what: &str) -> Result<&'a str, Error> {
        self.next()
            .ok_or_else(|| self.error(format!("the file ends before {what}")))
    }

    fn count(&mut self, what: &str) -> Result<u64, Error> {
        let word = self.expect(what)?;
        parse_count(word).ok_or_else(|| {
            self.error(format!(
                "{what} must be a whole number, but is {}",
                quoted(word)
            ))
        })
    }

    fn number(&mut self, what: &str) -> Result<Number, Error> {
        let word = self.expect(what)?;
        let number = Numeral::parse(word, self.mark).map(|numeral| numeral.value(&Number::from(1)));
        number
            .and_then(|number| number.require_non_negative(what).map(|()| number))
            .map_err(|error| error.at_line(self.line))
    }

    /// Reads the capacity, unless the options give another.
    fn collector(&mut self, options: &ReadOptions) -> Result<Collector, Error> {
        let word = self.expect("the capacity")?;
        let start = || {
            let stated = Numeral::parse(word, self.mark)?.value(&Number::from(1));
            let mut collector = Collector::new(
                Some(options.capacity.clone().unwrap_or_else(|| stated.clone())),
                self.mark,
                options,
            )?;
            collector
                .notes
                .extend(options.replaced_capacity(&stated, None));
            Ok(collector)
        };
        start().map_err(|error: Error| error.at_line(self.line))
    }

    fn rows(
        &mut self,
        mut collector: Collector,
        rows: u64,
        with_counts: bool,
    ) -> Result<ItemList, Error> {
        Instance::require_within_limits(rows, 1).map_err(|error| error.at_line(self.line))?;
        let things = if with_counts { "rows" } else { "items" };
        let mut account = Account::default();
        for row in 0..rows {
            let size = self.next().ok_or_else(|| {
                self.error(format!(
                    "the header promises {rows} {things}, but the file ends after {row}"
                ))
            })?;
            let copies = if with_counts {
                self.count("the count of a size")?
            } else {
                1
            };
            collector
                .at(self.line)
                .push(size, copies, "")
                .map_err(|error| error.at_line(self.line))?;
            account.add_items(self.line, copies, String::new);
        }
        collector.finish(account)
    }

    fn end(&mut self) -> Result<(), Error> {
        self.next().map_or(Ok(()), |word| {
            Err(self.error(format!(
                "{} comes after all that the header promises",
                quoted(word)
            )))
        })
    }
}

/// Reads the BPP, cutting-stock or vector packing format.
pub fn read(
    lines: Lines<'_>,
    format: Format,
    at_commas: bool,
    mark: DecimalMark,
    options: &ReadOptions,
) -> Result<ItemList, Error> {
    let mut words = Reader::new(lines, at_commas, mark);
    let (rows, collector);
    if format == Format::Vbp {
        let dimensions = words.count("the number of dimensions")?;
        if dimensions != 1 {
            return Err(words.error(format!(
                "the file has {dimensions} dimensions, and only one is supported"
            )));
        }
        collector = words.collector(options)?;
        rows = words.count("the number of rows")?;
    } else {
        rows = words.count("the number of items")?;
        collector = words.collector(options)?;
    }
    let list = words.rows(collector, rows, format != Format::Bpp)?;
    words.end().map(|()| list)
}

/// Reads the capacity and the item count on one line, perhaps with the best known number of bins,
/// and then the sizes. OR-Library starts each of its instances so.
pub fn read_capacity_first(
    lines: Lines<'_>,
    at_commas: bool,
    mark: DecimalMark,
    options: &ReadOptions,
) -> Result<ItemList, Error> {
    let mut words = Reader::new(lines, at_commas, mark);
    let collector = words.collector(options)?;
    let items = words.count("the number of items")?;
    words.words = Words::default();
    let list = words.rows(collector, items, false)?;
    words.end().map(|()| list)
}

/// Whether the text starts as OR-Library's do: a count, a name, and then a line with the capacity,
/// the item count and the best known value.
pub fn is_or_library(text: &str) -> bool {
    let head: Vec<Line<'_>> = Lines::new(text).take(3).collect();
    let [count, name, header] = head[..] else {
        return false;
    };
    parse_count(count.text).is_some()
        && name.words(false).count() == 1
        && !name.words(true).any(is_number)
        && header.words(false).count() == 3
        && header.words(false).all(is_number)
}

pub fn read_or_library(text: &str, options: &ReadOptions) -> Result<Vec<ItemList>, Error> {
    let has_commas = Lines::new(text).any(|line| line.text.contains(','));
    let mark = options.decimal.unwrap_or(if has_commas {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    });
    let mut words = Reader::new(Lines::new(text), false, mark);
    let mut lists = Vec::new();
    for _ in 0..words.count("the number of instances")? {
        let name = words.expect("the name of an instance that the first line promises")?;
        if is_number(name) {
            return Err(words.error(format!(
                "expected the name of an instance, but found {}",
                quoted(name)
            )));
        }
        let first_line = words.line;
        let collector = words.collector(options)?;
        let items = words.count("the number of items")?;
        words.count("the best known number of bins")?;
        let mut list = words.rows(collector, items, false)?;
        list.name = Some(name.to_owned());
        // Finding the lines of thousands of instances would take longer than reading them.
        if lists.is_empty()
            || options
                .instance
                .as_ref()
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        {
            list.account.quote_lines(text, first_line);
        }
        lists.push(list);
    }
    words.end().map(|()| lists)
}

/// Reads the bin types, and then the items as in the cutting-stock format.
pub fn read_variable_sized(text: &str, options: &ReadOptions) -> Result<ItemList, Error> {
    let mark = options.decimal.unwrap_or(DecimalMark::Point);
    let mut words = Reader::new(Lines::new(text), false, mark);
    let mut table = BinTable::empty();
    let types = words.count("the number of bin types")?;
    if types == 0 {
        return Err(words.error("there must be a bin type".into()));
    }
    for _ in 0..types {
        let capacity = words.number("the capacity of a bin type")?;
        let count = Some(words.count("the count of a bin type")? as usize);
        let cost = words.number("the cost of a bin type")?;
        let mut bin_type = BinType::new(1);
        bin_type.name.clear();
        bin_type.count = count;
        bin_type.cost = cost;
        let written = capacity.to_string();
        table
            .add(capacity, &written, bin_type)
            .map_err(|error| error.at_line(words.line))?;
    }

    let rows = words.count("the number of rows")?;
    let mut list = words.rows(
        Collector::new(Some(table.largest_capacity()), mark, options)?,
        rows,
        true,
    )?;
    words.end()?;
    list.account.quote_lines(text, 1);
    list.with_bin_table(&table)
}
