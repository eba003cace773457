//! Whether the commas in a file of numbers part them, or are within them.

use greenpack_core::{Error, message};

use crate::decode::quoted;
use crate::lines::Lines;
use crate::quantities::numerals::{DecimalMark, Numeral, is_number};
use crate::refusals::ambiguous;
use crate::{ReadOptions, headings, keywords};

/// Whether the commas between digits separate numbers, or are part of them.
pub fn commas_separate(lines: Lines<'_>, options: &ReadOptions) -> Result<bool, Error> {
    let has_comma = |word: &&str| word.contains(',');
    let with_commas = || {
        lines
            .clone()
            .filter(|line| !line.is_plain)
            .flat_map(|line| {
                line.words(false)
                    .filter(has_comma)
                    .map(move |word| (line, word))
            })
    };
    let Some((first_line, first)) = lines.contain(b',').then(|| with_commas().next()).flatten()
    else {
        return Ok(false);
    };
    if options.decimal == Some(DecimalMark::Comma) {
        return Ok(false);
    }
    if with_commas().any(|(_, word)| !is_number(word)) {
        return Ok(true);
    }
    let capacity = options.capacity_or_one();
    let fits_grouped = |word: &str| {
        Numeral::parse(word, DecimalMark::Point)
            .is_ok_and(|numeral| numeral.value(&capacity) <= capacity)
    };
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
        .map(|line| {
            let is_one_word = line.words(false).count() == 1;
            if is_one_word {
                line.text.split_once(',')
            } else {
                None
            }
        })
        .collect();
    let is_whole = |part: &str| {
        part.bytes().all(|byte| byte.is_ascii_digit()) && (part == "0" || !part.starts_with('0'))
    };
    let Some(pairs) = pairs else { return Ok(false) };
    if pairs.iter().any(|pair| pair.1.contains('.')) && !all_fit_grouped {
        return Ok(true);
    }
    let is_index = pairs.len() > 1 && headings::counts_up(pairs.iter().map(|pair| pair.0));
    let has_empty_size = pairs.iter().any(|pair| pair.0 == "0") && !is_index;
    if all_fit_grouped
        || has_empty_size
        || !pairs
            .iter()
            .all(|pair| is_whole(pair.0) && is_whole(pair.1))
    {
        return Ok(false);
    }
    if options.format.is_some() {
        return Ok(true);
    }
    let cause = message!(
        quoted(first),
        " could be one number or two; give ",
        keywords::DECIMAL.set_to("comma"),
        " for one, ",
        keywords::FORMAT.set_to("list"),
        " for two sizes, or ",
        keywords::COLUMN.set_to(1),
        " and ",
        keywords::COUNT_COLUMN.set_to(2),
        " for columns"
    );
    Err(ambiguous(cause).at_line(first_line.number))
}
