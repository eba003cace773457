//! Lists as people type them, with units, mixed fractions or counts: `4x 2400`, `2.4 m`, `48 1/4`.

use greenpack_core::{Error, Warning, WarningKind, message};

use super::{Sheet, header};
use crate::decode::quoted;
use crate::lines::{Line, Lines};
use crate::quantities::counts::parse_count;
use crate::quantities::missing::is_missing_value;
use crate::quantities::numerals::{DecimalMark, Numeral, is_number};
use crate::quantities::{Quantity, is_quantity, join_quantities, starts_as_number};
use crate::refusals::ambiguous;
use crate::{Format, ReadOptions, keywords};

const TIMES: [char; 5] = ['x', 'X', '×', '*', '@'];

enum Entry {
    Size(String),
    Counted {
        size: String,
        count: String,
    },
    /// Two numbers as in `2400 x 4`, where either could be the count.
    Product([String; 2]),
}

/// Reads a typed list. It returns `None` for a table, and for a list of plain numbers, which has a
/// faster reader.
pub fn read(text: &str, most_titles: usize, options: &ReadOptions) -> Result<Option<Sheet>, Error> {
    let is_plain = |bytes: &[u8]| {
        bytes.iter().fold(true, |all, &byte| {
            all & matches!(byte, b'0'..=b'9' | b'.' | b'\n')
        })
    };
    if text.as_bytes().chunks(1 << 12).all(is_plain) {
        return Ok(None);
    }
    let is_title = |line: &Line<'_>| {
        !line.text.contains(|letter: char| letter.is_ascii_digit())
            && !starts_as_number(line.text)
            && !is_missing_value(line.text)
    };
    let titles: Vec<Line<'_>> = Lines::new(text)
        .take(most_titles)
        .take_while(is_title)
        .collect();
    let lines = || Lines::new(text).skip(titles.len());
    let is_fancy = |line: Line<'_>| {
        !line.is_plain && (line.text.contains(is_fraction) || !line.words(true).all(is_number))
    };
    let has_header = titles
        .last()
        .is_some_and(|title| header::has_several_cells(title.text));
    if has_header
        || !lines()
            .take(1)
            .all(|line| entries(line.text, options).is_some())
        || !lines().any(is_fancy)
    {
        return Ok(None);
    }

    let mut parsed = Vec::new();
    for line in lines() {
        let Some(entries) = entries(line.text, options) else {
            return Ok(None);
        };
        parsed.push((line, entries));
    }
    let is_grid = parsed.len() > 1
        && parsed
            .iter()
            .all(|row| row.1.len() > 1 && row.1.len() == parsed[0].1.len());
    let is_simple = |entry: &Entry| matches!(entry, Entry::Size(size) if is_number(size) && !size.contains(' '));
    let is_listed = options.format == Some(Format::List);
    if is_grid && !is_listed || parsed.iter().flat_map(|row| &row.1).all(is_simple) {
        return Ok(None);
    }
    sheet(&titles, parsed, options).map(Some)
}

fn is_fraction(letter: char) -> bool {
    letter == '/' || !letter.is_ascii()
}

fn sheet(
    titles: &[Line<'_>],
    parsed: Vec<(Line<'_>, Vec<Entry>)>,
    options: &ReadOptions,
) -> Result<Sheet, Error> {
    let mut sheet = Sheet {
        has_stated_header: true,
        ..Sheet::default()
    };
    let has_counts = parsed
        .iter()
        .flat_map(|row| &row.1)
        .any(|entry| !matches!(entry, Entry::Size(_)));
    // The last title may name the unit.
    let heading = titles.last().map_or("size", |title| title.text);
    sheet.push(0, [heading, if has_counts { "count" } else { "" }])?;
    for title in titles {
        sheet.titles.push((title.number, title.text.into()));
    }

    let mut has_noted = false;
    for (line, entries) in parsed {
        let mixed = entries.iter().find_map(|entry| match entry {
            Entry::Size(size) if size.contains(' ') && size.contains('/') && is_number(size) => {
                Some(quoted(size))
            }
            _ => None,
        });
        if let Some(mixed) = mixed {
            if entries.len() > parts(line.text).count() {
                let cause = message!(
                    "{mixed} could be one size or two; put commas between the sizes, or give ",
                    keywords::FORMAT.set_to("list"),
                    " for two"
                );
                return Err(ambiguous(cause).at_line(line.number));
            }
            let text = message!(
                "{mixed} was read as one size; ",
                keywords::FORMAT.set_to("list"),
                " reads two"
            );
            let note = Warning::new(WarningKind::Assumed, text).at_line(line.number);
            sheet
                .notes
                .extend((!std::mem::replace(&mut has_noted, true)).then_some(note));
        }
        for entry in entries {
            let [size, count] = match entry {
                Entry::Size(size) => [size, if has_counts { "1" } else { "" }.into()],
                Entry::Counted { size, count } => [size, count],
                Entry::Product(sides) => {
                    size_and_count(sides, options).map_err(|error| error.at_line(line.number))?
                }
            };
            sheet.push(line.number, [size, count])?;
        }
    }
    Ok(sheet)
}

/// Splits at semicolons, tabs, and commas that cannot be within a number.
fn parts(line: &str) -> impl Iterator<Item = &str> {
    let mut last = ' ';
    let ends_part = move |letter: char| {
        std::mem::replace(&mut last, letter).is_alphabetic() && letter == ','
            || ";\t".contains(letter)
    };
    line.split(ends_part)
        .flat_map(|part| part.split(", "))
        .map(str::trim)
        .filter(|part| !part.is_empty())
}

fn entries(line: &str, options: &ReadOptions) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    for part in parts(line) {
        if let Some(entry) = counted(part) {
            entries.push(entry);
            continue;
        }
        let words = || part.split_whitespace();
        let is_word = |size: &str| {
            Quantity::parse(size).is_some_and(|it| it.terms[0].1.len() > 1 && size.contains(' '))
        };
        let is_one = !is_number(part) && (is_quantity(part) || is_word(part));
        for size in if is_one {
            vec![part.to_owned()]
        } else {
            join_quantities(words())
        } {
            if is_number(&size) && is_two(&size, options) {
                entries.extend(size.split(' ').map(|word| Entry::Size(word.into())))
            } else {
                entries.push(Entry::Size(
                    Some(size).filter(|size| is_one || is_quantity(size))?,
                ))
            }
        }
    }
    Some(entries)
}

/// Whether `1 1/2` is two sizes: by an option, or because it would not fit a bin as one.
fn is_two(size: &str, options: &ReadOptions) -> bool {
    options.format == Some(Format::List)
        || size.split(' ').all(|word| fits(word, options)) && !fits(size, options)
}

fn fits(size: &str, options: &ReadOptions) -> bool {
    let capacity = options.capacity_or_one();
    options.capacity_unit.is_some()
        || Numeral::parse(size, DecimalMark::Point)
            .is_ok_and(|size| size.value(&capacity) <= capacity)
}

/// Reads a size with its count. Brackets mark a number as the count, and so does a sign that
/// touches only that number.
fn counted(part: &str) -> Option<Entry> {
    let counted = |size: &str, count: &str| {
        let size = size.trim();
        let count = count.trim();
        (is_quantity(size) && parse_count(count).is_some()).then(|| Entry::Counted {
            size: size.into(),
            count: count.into(),
        })
    };
    if let Some((size, count)) = part
        .strip_suffix([')', ']'])
        .and_then(|it| it.split_once(['(', '[']))
    {
        return counted(size, count);
    }
    if let Some((count, size)) = part.strip_prefix('(').and_then(|it| it.split_once(')')) {
        return counted(size, count);
    }
    let Some((left, right)) = part.split_once(TIMES) else {
        let (count, size) = part.split_once("pcs")?;
        return counted(size, count).or_else(|| {
            count
                .trim()
                .rsplit_once(' ')
                .and_then(|it| counted(it.0, it.1))
        });
    };
    let is_whole = |side: &str| side.trim().parse::<u64>().is_ok();
    match (left.ends_with(' '), right.starts_with(' ')) {
        _ if !is_whole(right) || part.contains('@') => counted(right, left),
        _ if !is_whole(left) => counted(left, right),
        (false, true) => counted(right, left),
        (true, false) => counted(left, right),
        _ => Some(Entry::Product(
            [left, right].map(|side| side.trim().to_owned()),
        )),
    }
}

fn size_and_count([left, right]: [String; 2], options: &ReadOptions) -> Result<[String; 2], Error> {
    let size_is_left = match (options.column.as_deref(), options.count_column.as_deref()) {
        (Some("1"), _) | (_, Some("2")) => true,
        (Some("2"), _) | (_, Some("1")) => false,
        _ => {
            return Err(ambiguous(message!(
                "`{left} x {right}` could be {right} items of size {left}, or {left} of size \
                 {right}; give ",
                keywords::COLUMN.set_to(1),
                " or ",
                keywords::COLUMN.set_to(2),
                " for the size, or write the count as in `4x 2400`"
            )));
        }
    };
    Ok(if size_is_left {
        [left, right]
    } else {
        [right, left]
    })
}
