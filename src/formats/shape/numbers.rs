//! The shape of a file of numbers, which tells a plain list from a table and from a format with a
//! header.

use greenpack_core::{Error, Message, Number, Warning, WarningKind, message};

use crate::decode::quoted;
use crate::lines::{Line, Lines};
use crate::position::Position;
use crate::quantities::counts::parse_count;
use crate::quantities::marks::MarkSurvey;
use crate::quantities::numerals::{DecimalMark, Numeral, is_grouped};
use crate::refusals::ambiguous;
use crate::{Format, ReadOptions, benchmark, keywords};

/// How a file of numbers is laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Of(Format),
    /// The capacity and the item count, and then the sizes.
    CapacityFirst,
}

#[derive(Default)]
pub struct Survey<'a> {
    pub lines: usize,
    pub words: usize,
    /// The first words, and the number of words on each of the first lines.
    pub head: Vec<&'a str>,
    head_widths: Vec<usize>,
    /// The fewest and the most words on the lines after the first few.
    tail_widths: Option<(usize, usize)>,
    pub marks: MarkSurvey,
}

impl<'a> Survey<'a> {
    const HEAD: usize = 3;
    const GLANCE: usize = 100;

    pub fn of(mut lines: Lines<'a>, at_commas: bool) -> Self {
        let mut shape = Self::default();
        let has_marks = lines.contain(b',') || lines.contain(b'.');
        while let Some(line) = lines.next() {
            let mut width = 0;
            for word in line.words(at_commas) {
                width += 1;
                if has_marks {
                    shape.marks.see(word, Position::line(line.number));
                }
                if shape.head.len() < Self::HEAD {
                    shape.head.push(word);
                }
            }
            shape.lines += 1;
            shape.words += width;
            if shape.head_widths.len() < Self::HEAD {
                shape.head_widths.push(width);
            } else {
                shape.tail_widths =
                    Some(shape.tail_widths.map_or((width, width), |(least, most)| {
                        (least.min(width), most.max(width))
                    }));
            }
            // A long list of plain numbers has shown all there is to see after its first lines.
            if shape.lines == Self::GLANCE
                && shape.tail_is(1)
                && (!has_marks || shape.marks.needs_a_point())
                && let Some(rest) = lines.count_if_plain()
            {
                return Self {
                    lines: shape.lines + rest,
                    words: shape.words + rest,
                    ..shape
                };
            }
        }
        shape
    }

    fn tail_is(&self, width: usize) -> bool {
        self.tail_widths
            .is_none_or(|widths| widths == (width, width))
    }

    pub fn form(
        &self,
        lines: Lines<'_>,
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Form, Error> {
        let first_line = lines.clone().next().map_or(1, |line| line.number);
        let format = self.format(lines, options, notes);
        if format.as_ref().is_ok_and(|&format| format != Format::List) {
            return format.map(Form::Of);
        }
        if self
            .starts_with_capacity(options)
            .map_err(|error| error.at_line(first_line))?
        {
            let text =
                format!("line {first_line} was read as the capacity and the number of items");
            notes.push(Warning::new(WarningKind::Assumed, text));
            return Ok(Form::CapacityFirst);
        }
        format.map(Form::Of)
    }

    /// Whether the file starts with its capacity and its item count. Refuses first lines that look
    /// like a header, unless they surely are one.
    fn starts_with_capacity(&self, options: &ReadOptions) -> Result<bool, Error> {
        let header_words = match self.head_widths[..] {
            [1, 1, _] => 2,
            [width @ (2 | 3), next, ..] if next != width && self.words > width + 1 => width,
            _ => return Ok(false),
        };
        let numbers: Vec<Option<u64>> = self.head.iter().map(|word| parse_count(word)).collect();
        let is_capacity =
            |number: Option<u64>| number.is_some() && number.map(Number::from) == options.capacity;
        let is_count = |number: Option<u64>| number == Some((self.words - header_words) as u64);
        let is_one_line = self.head_widths[0] > 1;
        let has_no_other_reading = match options.capacity {
            Some(_) => is_one_line && is_capacity(numbers[0]),
            None => numbers[0] > Some(1),
        };
        if is_count(numbers[1]) && has_no_other_reading {
            return Ok(true);
        }
        let is_like_a_header = if is_one_line {
            let stands_apart = self.words - header_words == self.lines - 1;
            stands_apart
                && numbers[..2]
                    .iter()
                    .any(|&number| is_capacity(number) || is_count(number))
                && options.capacity.is_some()
                || is_count(numbers[0]) && is_capacity(numbers[1])
        } else {
            is_capacity(numbers[0]) && is_count(numbers[1])
        };
        if is_like_a_header {
            return Err(ambiguous(message!(
                "the first numbers could be a capacity and a count, or sizes; leave out ",
                options.capacity_name(),
                " to read the file's own, or give ",
                keywords::FORMAT.set_to("list")
            )));
        }
        Ok(false)
    }

    fn format(
        &self,
        lines: Lines<'_>,
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Format, Error> {
        let count = |place: usize| {
            self.head
                .get(place)
                .and_then(|word| parse_count(word))
                .map(|count| count as usize)
        };
        let first_line = lines.clone().next().map_or(1, |line| line.number);
        let error = |cause: Message| Err(ambiguous(cause).at_line(first_line));
        let capacity = options.capacity_or_one();
        let values = |word: &str| {
            [DecimalMark::Point, DecimalMark::Comma]
                .into_iter()
                .filter_map(|mark| Some(Numeral::parse(word, mark).ok()?.value(&capacity)))
                .collect::<Vec<_>>()
        };
        let fits_a_bin = |word: &&str| values(word).iter().any(|value| *value <= capacity);
        let starts_as_list = self.head.iter().take(2).all(fits_a_bin);
        let states_given_capacity = options.capacity.is_some()
            && self
                .head
                .get(1)
                .is_some_and(|word| values(word).contains(&capacity));

        match (count(0), &self.head_widths[..]) {
            (Some(dimensions), &[1, width, 1])
                if width == dimensions && self.tail_widths == Some((width + 1, width + 1)) =>
            {
                return Ok(Format::Vbp);
            }
            (Some(1), [1, 1, 1])
                if self.tail_widths.is_some_and(|widths| widths.1 == 2) && !starts_as_list =>
            {
                return Ok(Format::Vbp);
            }
            (Some(rows), [1, 1, 2])
                if self.tail_is(2) && rows == self.lines - 2 || !starts_as_list =>
            {
                return Ok(Format::CuttingStock);
            }
            _ => {}
        }
        let has_header_lines = matches!(self.head_widths[..], [1, 1, ..])
            || self.head_widths.starts_with(&[2, 1]) && self.tail_is(1);
        if has_header_lines && let Some(promised) = count(0) {
            let held = self.words - 2;
            if promised == held && (!starts_as_list || states_given_capacity) {
                if starts_as_list {
                    let text = message!(
                        "was read as BPP, with a count and a capacity first; ",
                        keywords::FORMAT.set_to("list"),
                        " reads those as sizes"
                    );
                    notes.push(Warning::new(WarningKind::Assumed, text));
                }
                return Ok(Format::Bpp);
            }
            let holds_its_sizes = || {
                benchmark::read(
                    lines.clone(),
                    Format::Bpp,
                    false,
                    DecimalMark::Point,
                    &ReadOptions::default(),
                )
                .is_ok()
            };
            if promised == held && holds_its_sizes() {
                return error(message!(
                    "the first two numbers could be a count and a capacity, or sizes; give ",
                    keywords::FORMAT.set_to("bpp"),
                    " or ",
                    keywords::FORMAT.set_to("list")
                ));
            }
            if !starts_as_list && options.capacity.is_none() {
                return error(message!(
                    "as BPP it promises {promised} items and holds {held}; as a list its sizes are \
                     above 1, so it needs ",
                    keywords::CAPACITY
                ));
            }
            if states_given_capacity {
                let text = format!(
                    "was read as a list; as BPP it would promise {promised} items and hold {held}"
                );
                notes.push(Warning::new(WarningKind::Assumed, text));
            }
        }
        self.list_or_table(lines, &capacity)
    }

    fn list_or_table(&self, lines: Lines<'_>, capacity: &Number) -> Result<Format, Error> {
        let mut wide = lines
            .clone()
            .filter(|line| !line.is_plain && line.text.contains(' '))
            .peekable();
        let is_spaced_thousands = |line: Line<'_>| {
            let whole = line.text.split(['.', ',']).next().unwrap_or_default();
            is_grouped(whole, |letter| letter == ' ')
                && parse_count(whole).is_some_and(|value| Number::from(value) <= *capacity)
        };
        if self.words > self.lines
            && let Some(&line) = wide.peek()
            && wide.all(is_spaced_thousands)
        {
            let cause = message!(
                quoted(line.text),
                " could be one number or several; give ",
                keywords::COLUMN.set_to(1),
                " for one, or ",
                keywords::FORMAT.set_to("list"),
                " for several"
            );
            return Err(ambiguous(cause).at_line(line.number));
        }
        // Rows of one width are columns, and a table says which of them it needs to be told.
        let width = self.head_widths.first().copied().unwrap_or(0);
        let is_grid = self.lines > 1
            && width > 1
            && self.head_widths.iter().all(|&other| other == width)
            && self.tail_is(width);
        Ok(if is_grid { Format::Csv } else { Format::List })
    }
}
