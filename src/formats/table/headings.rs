//! What the words of a heading say about its column.

use crate::formats::quantities::{Heading, units};

const SIZE: &[&str] = &[
    "size", "sizes", "itemsize", "weight", "weights", "length", "lengths", "load", "volume",
    "width", "größe", "grösse", "groesse", "gewicht", "länge", "taille", "poids", "longueur",
    "tamaño", "peso",
];
/// These name a size only on their own.
const SHORT_SIZE: &[&str] = &["x", "w"];
const COUNT: &[&str] = &[
    "count",
    "counts",
    "copies",
    "quantity",
    "quantities",
    "qty",
    "demand",
    "demands",
    "multiplicity",
    "pieces",
    "pcs",
    "frequency",
    "replicas",
    "anzahl",
    "menge",
    "stück",
    "stückzahl",
    "quantité",
    "cantidad",
];
/// Beside a word for a count, these keep it the count of the row's items, as `token` or `retry`
/// would not.
const COUNT_COMPANY: &[&str] = &[
    "item", "items", "piece", "part", "parts", "cut", "order", "ordered", "required", "req",
    "needed", "no", "num", "number", "of",
];
/// In order of preference.
pub const NAME: &[&str] = &[
    "name",
    "names",
    "itemname",
    "label",
    "job",
    "task",
    "item",
    "description",
    "nom",
    "nombre",
    "id",
    "itemid",
];
const INDEX: &[&str] = &[
    "",
    "index",
    "idx",
    "no",
    "nr",
    "row",
    "unnamed0",
    "indexlevel0",
];
const UNIT: &[&str] = &["unit", "units", "uom", "einheit", "unité", "unidad"];
/// With one of these words a column is about something else than one item's size.
const ASIDE: &[&str] = &[
    "total",
    "sum",
    "max",
    "min",
    "limit",
    "avg",
    "cumulative",
    "nesting",
    "stock",
    "bin",
    "capacity",
    "start",
    "end",
    "due",
    "deadline",
    "date",
    "created",
    "timestamp",
    "age",
    "price",
    "cost",
    "priority",
    "prio",
    "year",
];
const TOTAL: &[&str] = &[
    "total", "totals", "subtotal", "sum", "summe", "gesamt", "somme", "σ",
];

/// In lower case, without what stands in brackets. `cutLength_mm` has three.
fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for letter in heading.split(['(', '[']).next().unwrap_or_default().chars() {
        spaced
            .extend((last.is_lowercase() && letter.is_uppercase() && letter != 'B').then_some(' '));
        spaced.extend(
            if letter.is_alphanumeric() {
                letter
            } else {
                ' '
            }
            .to_lowercase(),
        );
        last = letter;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The words, less a unit at their end.
fn words_before_unit(heading: &str) -> (Vec<String>, Option<String>) {
    let mut words = words(heading);
    // `size_min` is more often a minimum than minutes, and `size_n` no unit at all.
    let is_unit = |word: &mut String| {
        units::is_known(word)
            && !["min", "n", "e", "p", "u", "b", "d", "cpu", "cpus"].contains(&word.as_str())
    };
    let unit = if words.len() > 1 {
        words.pop_if(is_unit)
    } else {
        None
    };
    words.pop_if(|word| unit.is_some() && word == "in");
    (words, unit)
}

/// A heading in lower case, without spaces, punctuation or what stands in brackets.
pub fn key(heading: &str) -> String {
    words(heading).concat()
}

fn is_one_of(heading: &str, names: &[&str]) -> bool {
    names.contains(&key(heading).as_str())
}

pub fn is_named(heading: &str, wanted: &str) -> bool {
    heading.to_lowercase() == wanted.trim().to_lowercase()
}

pub fn names_a_size(heading: &str) -> bool {
    let name = words_before_unit(heading).0.concat();
    !heading.contains([',', ';', '\t', '|'])
        && [SIZE, SHORT_SIZE]
            .iter()
            .any(|names| names.contains(&name.as_str()))
}

/// As `Cut Length` does.
pub fn mentions_a_size(heading: &str) -> bool {
    words(heading)
        .iter()
        .any(|word| SIZE.contains(&word.as_str()) || word == "len")
}

pub fn is_aside(heading: &str) -> bool {
    words(heading)
        .iter()
        .any(|word| ASIDE.contains(&word.as_str()))
}

pub fn names_a_count(heading: &str) -> bool {
    let words = words(heading);
    let has = |word: &String, names: &[&str]| names.contains(&word.as_str());
    let counts_things = words.len() > 1
        && words.iter().any(|word| has(word, &["no", "num", "number"]))
        && words
            .last()
            .is_some_and(|word| has(word, &["items", "parts"]));
    is_one_of(heading, COUNT)
        || words
            .iter()
            .all(|word| has(word, COUNT) || has(word, COUNT_COMPANY))
            && (counts_things || words.iter().any(|word| has(word, COUNT)))
}

pub fn names_a_name(heading: &str) -> bool {
    is_one_of(heading, NAME)
}

/// As `JobID` does. Its numbers are never sizes.
pub fn names_an_id(heading: &str) -> bool {
    names_a_name(heading)
        || words(heading).last().is_some_and(|word| word == "id")
        || is_one_of(heading, &["jobid", "pid", "sku"])
}

pub fn names_an_index(heading: &str) -> bool {
    is_one_of(heading, INDEX)
}

pub fn names_a_unit(heading: &str) -> bool {
    is_one_of(heading, UNIT)
}

pub fn names_a_capacity(heading: &str) -> bool {
    is_one_of(heading, &["capacity", "bincapacity", "binsize"])
}

/// Whether a cell says `total`, alone or as in `Total length`.
pub fn mentions_a_total(cell: &str) -> bool {
    cell.split(|letter: char| !letter.is_alphabetic())
        .any(|word| TOTAL.iter().any(|total| word.eq_ignore_ascii_case(total)))
}

pub fn meaning(heading: &str) -> Heading {
    let bracketed = heading
        .split_once(['(', '['])
        .map(|parts| parts.1.trim_end_matches([')', ']', ':']).trim());
    let bracketed = bracketed
        .map(|unit| unit.strip_prefix("in ").unwrap_or(unit))
        .filter(|unit| units::is_known(unit));
    let (words, last) = words_before_unit(heading);
    // As it is written, since `Mi` and `MB` are known by their case.
    let last = last.and_then(|unit| {
        heading
            .rsplit(|it: char| !it.is_alphanumeric())
            .find(|it| is_named(it, &unit))
            .map(String::from)
            .or(Some(unit))
    });
    let is_cpu = words
        .iter()
        .any(|word| ["cpu", "cpus", "vcpu", "cores"].contains(&word.as_str()));
    Heading {
        unit: bracketed.map(String::from).or(last),
        is_cpu,
    }
}

/// Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| {
        cells
            .clone()
            .zip(first..)
            .all(|(cell, index)| cell.parse() == Ok::<u64, _>(index))
    })
}
