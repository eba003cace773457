//! Lists of sizes, and the formats whose first numbers are a count and the capacity.

use greenpack_core::{Error, Number, Warning, WarningKind, message};

use super::account::{Account, Skip};
use super::cells::Sheet;
use super::collector::Collector;
use super::decode::quoted;
use super::lines::{Line, Lines};
use super::quantities::counts::parse_count;
use super::quantities::is_quantity;
use super::quantities::numerals::{DecimalMark, Numeral};
use super::refusals::ambiguous;
use super::shape::{Form, Numbers};
use super::{Format, ItemList, ReadOptions, benchmark, keywords, table};

pub fn read(text: &str, numbers: Numbers<'_>) -> Result<ItemList, Error> {
    let Numbers {
        titles,
        lines,
        form,
        at_commas,
        survey,
        conversion,
        options,
        mut notes,
    } = numbers;
    let options = &options;
    let stated = |place: usize| Some(Number::from(parse_count(survey.head.get(place)?)?));
    let capacity = match form {
        Form::Of(Format::List) => Some(options.capacity_or_one()),
        Form::Of(_) => options.capacity.clone().or(stated(1)),
        Form::CapacityFirst => stated(0),
    };
    let usual_mark = at_commas.then_some(DecimalMark::Point);
    let mark = match options.decimal {
        Some(mark) => mark,
        None => survey
            .marks
            .decide(usual_mark, &capacity.unwrap_or_default(), &mut notes)?,
    };
    let mut list = match form {
        Form::Of(Format::List) => {
            titles
                .iter()
                .try_for_each(|title| require_no_item(title, options))?;
            let in_percent = titles
                .last()
                .is_some_and(|title| title.text.contains("(%)"));
            let mut collector = Collector::converting(&conversion, mark, in_percent, options)?;
            collector.reserve(survey.words)?;
            let list = read_sizes(lines, at_commas, collector)?;
            if options.format.is_none() {
                notes.extend(doubt_on_first(&list, survey.words == survey.lines)?);
            }
            notes.extend(doubt_on_last(list.instance().sizes()));
            list
        }
        Form::Of(format) => benchmark::read(lines, format, at_commas, mark, options)?,
        Form::CapacityFirst => benchmark::read_capacity_first(lines, at_commas, mark, options)?,
    };

    let mut of_titles = Account::default();
    for title in &titles {
        let has_digit = title.text.contains(|it: char| it.is_ascii_digit());
        let skip = if has_digit {
            Skip::Title
        } else {
            Skip::PlainTitle
        };
        of_titles.skip(title.number, title.text, skip);
    }
    list.notes
        .splice(0..0, of_titles.notes().into_iter().chain(notes));
    list.account.include(&of_titles);
    list.account.quote_lines(text, 1);
    list.unit = conversion.unit;
    list.converts_capacity = conversion.converts_capacity;
    Ok(list)
}

/// Reads a typed list from its sheet, whose columns are not the file's.
pub fn read_typed(text: &str, sheet: &Sheet, options: &ReadOptions) -> Result<ItemList, Error> {
    let options = ReadOptions {
        column: Some("1".into()),
        count_column: None,
        header: None,
        ..options.clone()
    };
    let mut list = table::read(sheet, &options, &mut Account::default())?;
    list.size_column = None;
    list.count_column = None;
    list.account.columns.clear();
    list.account.quote_lines(text, 1);
    Ok(list)
}

fn read_sizes(
    lines: Lines<'_>,
    at_commas: bool,
    mut collector: Collector,
) -> Result<ItemList, Error> {
    let mut account = Account::default();
    for line in lines {
        for word in line.words(at_commas) {
            collector
                .at(line.number)
                .push(word, 1, "")
                .map_err(|error| error.at_line(line.number))?;
            account.add_items(line.number, 1, String::new);
        }
    }
    collector.finish(account)
}

/// Refuses or notes a list whose first number may be no size. Some programs write the number of
/// items first, and some the capacity.
fn doubt_on_first(list: &ItemList, has_one_a_line: bool) -> Result<Option<Warning>, Error> {
    let instance = list.instance();
    let Some((&first, others @ [_, _, _, ..])) = instance.sizes().split_first() else {
        return Ok(None);
    };
    let is_count = list.in_file_units(first.into()) == Number::whole(others.len());
    if has_one_a_line && is_count && others.iter().all(|&size| size >= 2 * first) {
        return Err(ambiguous(message!(
            "its first number could be the number of items, or a size; delete it, or give ",
            keywords::FORMAT.set_to("list"),
            " for a size"
        )));
    }
    let is_capacity = first == instance.capacity() && others.iter().all(|&size| size < first);
    let text = "the first size was read as an item, though it equals the capacity; if it is the \
                stock, delete it";
    Ok(is_capacity.then(|| Warning::new(WarningKind::Assumed, text)))
}

/// Refuses a title with a number that fits a bin, since it could be an item with its name.
fn require_no_item(title: &Line<'_>, options: &ReadOptions) -> Result<(), Error> {
    let capacity = options.capacity_or_one();
    let fits = |word: &str| match Numeral::parse(word, DecimalMark::Point)
        .or_else(|_| Numeral::parse(word, DecimalMark::Comma))
    {
        Ok(numeral) => numeral.value(&capacity) <= capacity,
        Err(_) => is_quantity(word) || parse_count(word).is_some(),
    };
    let starts_with_digit = title.text.starts_with(|first: char| first.is_ascii_digit())
        && title.text.contains(['x', 'X', '×', '*']);
    if starts_with_digit
        || title
            .text
            .split([' ', '\t', ':', '=', ';', '(', ')'])
            .map(|word| word.trim_end_matches(','))
            .any(fits)
    {
        Err(ambiguous(format!(
            "{} could be a title or an item; start a title with `#`, or give every item the same \
             columns",
            quoted(title.text)
        ))
        .at_line(title.number))
    } else {
        Ok(())
    }
}

/// A note, if the last size may be the total of the others.
fn doubt_on_last(sizes: &[u64]) -> Option<Warning> {
    let (&last, others) = sizes.split_last()?;
    let rest = others
        .iter()
        .try_fold(last, |rest, &size| rest.checked_sub(size))?;
    let text = "the last size was read as an item, though it equals the total of the others";
    (rest == 0 && last > 0 && others.len() > 1).then(|| Warning::new(WarningKind::Assumed, text))
}
