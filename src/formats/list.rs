//! Files of numbers alone. Their shape tells a plain list from a format with a header.

use super::collector::Collector;
use super::decode::quoted;
use super::lines::{Line, Lines};
use super::numerals::{DecimalMark, MarkSurvey, Numeral, is_grouped, is_missing_value, is_number, parse_count};
use super::{Format, ItemList, ReadOptions, benchmark, columns, table};
use crate::model::{Error, Number};

/// Reads any file that is not JSON or from OR-Library, and hands tables on.
pub fn read(text: &str, options: &ReadOptions) -> Result<ItemList, Error> {
    let mut notes = Vec::new();
    let Some(lines) = after_titles(text, options, &mut notes) else { return table::read(text, options) };
    let at_commas = commas_separate(lines.clone(), options)?;
    let shape = Shape::of(lines.clone(), at_commas);
    let stated_capacity = shape.head.get(1).and_then(|word| parse_count(word)).map(Number::from);
    let decide_mark = |capacity: &Number, notes: &mut Vec<String>| match options.decimal {
        Some(mark) => Ok(mark),
        None => shape.marks.decide(at_commas.then_some(DecimalMark::Point), capacity, notes),
    };
    let format = match options.format {
        Some(format) => format,
        None => shape.recognise(lines.clone(), options, &mut notes)?,
    };
    let mut list = match format {
        Format::Csv => return table::read(text, options),
        Format::List => {
            let mut collector =
                Collector::new(options.capacity.clone(), decide_mark(&options.capacity_or_one(), &mut notes)?)?;
            collector.reserve(shape.words)?;
            for line in lines {
                for word in line.words(at_commas) {
                    collector.push(word, 1, "").map_err(|error| error.at_line(line.number))?;
                }
            }
            collector.finish()?
        }
        _ => {
            let capacity = options.capacity.clone().or(stated_capacity).unwrap_or_default();
            benchmark::read(lines, format, at_commas, decide_mark(&capacity, &mut notes)?, options)?
        }
    };
    list.notes.splice(0..0, notes);
    Ok(list)
}

/// The lines after any titles. `None` if the file is a table: it has a heading, or names in its rows.
fn after_titles<'a>(text: &'a str, options: &ReadOptions, notes: &mut Vec<String>) -> Option<Lines<'a>> {
    let mut lines = Lines::new(text);
    let mut titles = Vec::new();
    let is_numeric =
        |line: Line<'_>| [false, true].into_iter().any(|at_commas| line.words(at_commas).take(100).all(is_number));
    while let Some(line) = lines.clone().next().filter(|&line| !is_numeric(line)) {
        lines.next();
        titles.push(line);
        if titles.len() > 20 {
            break;
        }
    }
    let first = lines.clone().next();
    let heads_columns = |title: &Line<'_>| {
        let is_single = first.is_some_and(|line| line.words(true).count() == 1);
        columns::names_a_size(title.text)
            || title.text.contains([',', ';', '\t', '|']) && !is_single
            || title.words(true).any(columns::names_a_size) && !is_single
    };
    // A word such as `0.5x` is a mistyped size, which must be refused rather than skipped.
    let may_be_item = |title: &Line<'_>| {
        is_missing_value(title.text)
            || title.text.starts_with(|first: char| first.is_ascii_digit()) && title.words(false).count() == 1
    };
    let has_empty_cell = first.is_some_and(|line| line.text.starts_with(','));
    let names_follow = lines.clone().take(100).filter(|&line| !is_numeric(line)).count() > 1;
    let is_table =
        titles.last().is_some_and(|title| first.is_none() || titles.len() > 20 || heads_columns(title) || names_follow);
    if options.format.is_none() && (is_table || has_empty_cell || titles.iter().any(|title| holds_named_size(*title))) {
        return None;
    }
    if first.is_none() || titles.iter().any(may_be_item) {
        return Some(Lines::new(text));
    }
    notes.extend(
        titles.iter().map(|title| format!("line {}: {} was skipped as a title", title.number, quoted(title.text))),
    );
    Some(lines)
}

/// As in `web,0.5`.
fn holds_named_size(line: Line<'_>) -> bool {
    line.text.split([',', ';', '\t', '|']).skip(1).any(|cell| !cell.starts_with(' ') && is_number(cell))
}

/// Whether the commas between digits separate numbers, or are part of them.
fn commas_separate(lines: Lines<'_>, options: &ReadOptions) -> Result<bool, Error> {
    let has_comma = |word: &&str| word.contains(',');
    let with_commas = || {
        lines
            .clone()
            .filter(|line| !line.is_plain)
            .flat_map(|line| line.words(false).filter(has_comma).map(move |word| (line, word)))
    };
    let Some((first_line, first)) = lines.contain(',').then(|| with_commas().next()).flatten() else {
        return Ok(false);
    };
    if options.decimal == Some(DecimalMark::Comma) {
        return Ok(false);
    }
    if with_commas().any(|(_, word)| !is_number(word)) {
        return Ok(true);
    }
    let capacity = options.capacity_or_one();
    let fits_grouped =
        |word: &str| Numeral::parse(word, DecimalMark::Point).is_ok_and(|numeral| numeral.value(&capacity) <= capacity);
    let all_fit_grouped = with_commas().all(|(_, word)| fits_grouped(word));
    let is_one_line = lines.clone().nth(1).is_none() && first_line.words(false).count() == 1;
    if options.decimal.is_some() {
        return Ok(!all_fit_grouped && with_commas().count() == lines.clone().count());
    }
    if is_one_line && first.matches(',').count() > 1 && !all_fit_grouped {
        return Ok(true);
    }
    // A pair of whole numbers on every line is two columns as much as one decimal.
    let pairs: Option<Vec<(&str, &str)>> = lines
        .clone()
        .take(1000)
        .map(|line| line.text.split_once(',').filter(|_| line.words(false).count() == 1))
        .collect();
    let is_whole =
        |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()) && (part == "0" || !part.starts_with('0'));
    let Some(pairs) = pairs else { return Ok(false) };
    if pairs.iter().any(|pair| pair.1.contains('.')) && !all_fit_grouped {
        return Ok(true);
    }
    let is_index = pairs.len() > 1 && columns::counts_up(pairs.iter().map(|pair| pair.0));
    let has_empty_size = pairs.iter().any(|pair| pair.0 == "0") && !is_index;
    if all_fit_grouped || has_empty_size || !pairs.iter().all(|pair| is_whole(pair.0) && is_whole(pair.1)) {
        return Ok(false);
    }
    if options.format.is_some() {
        return Ok(true);
    }
    let cause = "could be one number or two; give --decimal comma for one, --format list for two sizes, or --column 1 and --count-column 2 for columns";
    Err(Error::new(format!("{} {cause}", quoted(first))).at_line(first_line.number))
}

#[derive(Default)]
struct Shape<'a> {
    lines: usize,
    words: usize,
    /// The first words, and the number of words on each of the first lines.
    head: Vec<&'a str>,
    head_widths: Vec<usize>,
    /// The fewest and the most words on the lines after those.
    tail_widths: Option<(usize, usize)>,
    marks: MarkSurvey,
}

impl<'a> Shape<'a> {
    const HEAD: usize = 3;
    const GLANCE: usize = 100;

    fn of(mut lines: Lines<'a>, at_commas: bool) -> Self {
        let (mut shape, has_marks) = (Self::default(), lines.contain(',') || lines.contain('.'));
        while let Some(line) = lines.next() {
            let mut width = 0;
            for word in line.words(at_commas) {
                width += 1;
                if has_marks {
                    shape.marks.see(word, || line.number);
                }
                if shape.head.len() < Self::HEAD {
                    shape.head.push(word);
                }
            }
            (shape.lines, shape.words) = (shape.lines + 1, shape.words + width);
            if shape.head_widths.len() < Self::HEAD {
                shape.head_widths.push(width);
            } else {
                shape.tail_widths =
                    Some(shape.tail_widths.map_or((width, width), |(least, most)| (least.min(width), most.max(width))));
            }
            // A long list of plain numbers has shown all there is to see after its first lines.
            if shape.lines == Self::GLANCE
                && shape.tail_is(1)
                && (!has_marks || shape.marks.needs_a_point())
                && let Some(rest) = lines.count_if_plain()
            {
                return Self { lines: shape.lines + rest, words: shape.words + rest, ..shape };
            }
        }
        shape
    }

    fn tail_is(&self, width: usize) -> bool {
        self.tail_widths.is_none_or(|widths| widths == (width, width))
    }

    fn recognise(&self, lines: Lines<'_>, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Format, Error> {
        let count = |place: usize| self.head.get(place).and_then(|word| parse_count(word)).map(|count| count as usize);
        let first_line = lines.clone().next().map_or(1, |line| line.number);
        let error = |cause: String| Err(Error::new(cause).at_line(first_line));
        let capacity = options.capacity_or_one();
        let values = |word: &str| {
            [DecimalMark::Point, DecimalMark::Comma]
                .into_iter()
                .filter_map(|mark| Some(Numeral::parse(word, mark).ok()?.value(&capacity)))
                .collect::<Vec<_>>()
        };
        let fits_a_bin = |word: &&str| values(word).iter().any(|value| *value <= capacity);
        let starts_as_list = self.head.iter().take(2).all(fits_a_bin);
        let states_given_capacity =
            options.capacity.is_some() && self.head.get(1).is_some_and(|word| values(word).contains(&capacity));

        match (count(0), &self.head_widths[..]) {
            (Some(dimensions), &[1, width, 1])
                if width == dimensions && self.tail_widths == Some((width + 1, width + 1)) =>
            {
                return Ok(Format::Vbp);
            }
            (Some(1), [1, 1, 1]) if self.tail_widths.is_some_and(|widths| widths.1 == 2) && !starts_as_list => {
                return Ok(Format::Vbp);
            }
            (Some(rows), [1, 1, 2]) if self.tail_is(2) && rows == self.lines - 2 || !starts_as_list => {
                return Ok(Format::CuttingStock);
            }
            _ => {}
        }
        let has_header_lines =
            matches!(self.head_widths[..], [1, 1, ..]) || self.head_widths.starts_with(&[2, 1]) && self.tail_is(1);
        if let Some(promised) = count(0).filter(|_| has_header_lines) {
            let held = self.words - 2;
            if promised == held && (!starts_as_list || states_given_capacity) {
                if starts_as_list {
                    notes.push(
                        "was read as BPP, with a count and a capacity first; --format list reads those as sizes".into(),
                    );
                }
                return Ok(Format::Bpp);
            }
            let holds_its_sizes = || {
                benchmark::read(lines.clone(), Format::Bpp, false, DecimalMark::Point, &ReadOptions::default()).is_ok()
            };
            if promised == held && holds_its_sizes() {
                return error("the first two numbers could be a count and a capacity, or sizes; give --format bpp or --format list".into());
            }
            if !starts_as_list && options.capacity.is_none() {
                return error(format!(
                    "as BPP it promises {promised} items and holds {held}; as a list its sizes are above 1, so it needs --capacity"
                ));
            }
            if states_given_capacity {
                notes.push(format!("was read as a list; as BPP it would promise {promised} items and hold {held}"));
            }
        }
        self.list_or_table(lines, &capacity)
    }

    fn list_or_table(&self, lines: Lines<'_>, capacity: &Number) -> Result<Format, Error> {
        let mut wide = lines.clone().filter(|line| !line.is_plain && line.text.contains(' ')).peekable();
        let is_spaced_thousands = |line: Line<'_>| {
            let whole = line.text.split(['.', ',']).next().unwrap_or_default();
            is_grouped(whole, |letter| letter == ' ')
                && parse_count(whole).is_some_and(|value| Number::from(value) <= *capacity)
        };
        if self.words > self.lines
            && let Some(&line) = wide.peek()
            && wide.all(is_spaced_thousands)
        {
            let cause = "could be one number or several; give --column 1 for one, or --format list for several";
            return Err(Error::new(format!("{} {cause}", quoted(line.text))).at_line(line.number));
        }
        // Rows of one width are columns, and a table says which of them it needs to be told.
        let width = self.head_widths.first().copied().unwrap_or(0);
        let is_grid =
            self.lines > 1 && width > 1 && self.head_widths.iter().all(|&other| other == width) && self.tail_is(width);
        Ok(if is_grid { Format::Csv } else { Format::List })
    }
}
