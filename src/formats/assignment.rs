//! A packing made elsewhere: JSON, a table with a `bin` column, or one bin on each line.

use std::collections::HashMap;

use super::ItemList;
use super::cells::{Row, Sheet, delimited};
use super::decode::{decode, quoted};
use super::lines::Lines;
use super::quantities::numerals::{is_missing_value, parse_count};
use super::table::headings::is_named;
use crate::model::{Error, Packing};

pub struct Assignment {
    pub packing: Packing,
    /// What the file calls each bin.
    pub bin_names: Vec<String>,
}

impl Assignment {
    /// With one type for each of `bins`, or none.
    fn new(types: Vec<u32>, bins: impl IntoIterator<Item = (String, Vec<u32>)>) -> Self {
        let used = bins
            .into_iter()
            .enumerate()
            .filter(|(_, bin)| !bin.1.is_empty());
        let (places, (bin_names, bins)): (Vec<_>, (_, Vec<_>)) = used.unzip();
        let types = places
            .into_iter()
            .filter_map(|place| types.get(place).copied())
            .collect();
        Self {
            packing: Packing::from_bins(bins).with_types(types),
            bin_names,
        }
    }
}

pub fn read_assignment(
    bytes: &[u8],
    encoding: Option<&str>,
    items: &ItemList,
) -> Result<Assignment, Error> {
    let text = decode(bytes, encoding, &mut Vec::new())?;
    if text.trim_start().starts_with(['[', '{']) {
        return from_json(&text);
    }
    let is_bin = |cell: &str| is_named(cell, "bin");
    let sheet = delimited::read(&text, is_bin)?;
    match sheet
        .rows()
        .find(|row| row.width > 1 && row.cells().any(is_bin))
    {
        Some(header) => from_table(&sheet, header, items),
        None => from_lines(&text),
    }
}

fn from_json(text: &str) -> Result<Assignment, Error> {
    #[derive(serde::Deserialize)]
    struct Solved {
        packing: Vec<Vec<u32>>,
        bin_types: Option<Vec<u32>>,
    }
    let solved = if text.trim_start().starts_with('[') {
        serde_json::from_str(text).map(|packing| Solved {
            packing,
            bin_types: None,
        })
    } else {
        serde_json::from_str(text)
    };
    let Solved {
        packing: bins,
        bin_types,
    } = solved.map_err(|error| {
        Error::new(format!(
            "expected bins as arrays of item positions: {error}"
        ))
    })?;
    if let Some(types) = bin_types.as_ref().filter(|types| types.len() != bins.len()) {
        return Err(Error::new(format!(
            "`bin_types` has {} entries for {} bins",
            types.len(),
            bins.len()
        )));
    }
    Ok(Assignment::new(
        bin_types.unwrap_or_default(),
        (1..).map(|number: u64| number.to_string()).zip(bins),
    ))
}

fn position(word: &str) -> Result<u32, Error> {
    let position = parse_count(word).and_then(|position| u32::try_from(position).ok());
    position.ok_or_else(|| {
        Error::new(format!(
            "{} is not an item's position from 0; to use names, give a table with the columns bin \
             and name",
            quoted(word)
        ))
    })
}

fn from_lines(text: &str) -> Result<Assignment, Error> {
    let bins = Lines::new(text).map(|line| {
        let items = line
            .words(true)
            .map(position)
            .collect::<Result<_, _>>()
            .map_err(|error| error.at_line(line.number))?;
        Ok((format!("on line {}", line.number), items))
    });
    bins.collect::<Result<Vec<_>, _>>()
        .map(|bins| Assignment::new(Vec::new(), bins))
}

fn from_table(sheet: &Sheet, header: Row<'_>, items: &ItemList) -> Result<Assignment, Error> {
    let column = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| header.cells().position(|cell| is_named(cell, name)))
    };
    let no_items =
        || Error::new("beside `bin` there must be a column `item` or `name`").at_line(header.line);
    let (bin_column, item_column) = column(&["bin"])
        .zip(column(&["item", "position", "name"]))
        .ok_or_else(no_items)?;
    let is_comment =
        |row: &Row<'_>| row.is_comment() && row.cell(bin_column.max(item_column)).is_empty();
    let data = || {
        sheet
            .rows()
            .skip(header.index + 1)
            .filter(|row| !is_comment(row))
    };
    let by_name = column(&["item", "position"]).is_none()
        || data().any(|row| parse_count(row.cell(item_column)).is_none());
    // Each name's items, last first, so that rows take its copies in order.
    let mut unused: HashMap<&str, Vec<u32>> = HashMap::new();
    let named_items = if by_name {
        items.instance().sizes().len()
    } else {
        0
    };
    for item in (0..named_items).rev() {
        if let Some(name) = items.item_name(item) {
            unused.entry(name).or_default().push(item as u32);
        }
    }
    let mut bins = Vec::new();
    let mut places = HashMap::new();
    // Among numbered bins a word is a slip, not the name of one more bin.
    let is_numbered = data().any(|row| parse_count(row.cell(bin_column)).is_some());
    let type_column = if items.bin_types().is_empty() {
        None
    } else {
        column(&["bin_type", "type"])
    };
    let mut types = Vec::new();
    for row in data() {
        let bin = row.cell(bin_column);
        let word = row.cell(item_column);
        let number = parse_count(bin);
        let name = if unused.contains_key(word) {
            word
        } else {
            word.trim_start_matches('\'')
        };
        let item = match unused.get_mut(name) {
            _ if bin.is_empty() || is_missing_value(bin) => Err(Error::new("the bin is missing")),
            _ if is_numbered && number.is_none() => Err(Error::new(format!(
                "the bin {} is not a number, as others are",
                quoted(bin)
            ))),
            _ if !by_name => position(word),
            Some(copies) => Ok(if copies.len() > 1 {
                copies.pop().unwrap_or(0)
            } else {
                copies[0]
            }),
            None => Err(Error::new(format!("no item is named {}", quoted(word)))),
        };
        let place = *places
            .entry(number.map_or_else(|| bin.to_owned(), |number| number.to_string()))
            .or_insert_with(|| {
                bins.push((bin.to_owned(), Vec::new()));
                bins.len() - 1
            });
        bins[place]
            .1
            .push(item.map_err(|error| error.at_line(row.line))?);
        if let Some(column) = type_column {
            let bin_type =
                bin_type(row.cell(column), items).map_err(|error| error.at_line(row.line))?;
            types.resize(types.len().max(place + 1), bin_type);
            if types[place] != bin_type {
                return Err(
                    Error::new(format!("bin {bin} has another type on an earlier line"))
                        .at_line(row.line),
                );
            }
        }
    }
    Ok(Assignment::new(types, bins))
}

/// By its name, or else its row from 0.
fn bin_type(word: &str, items: &ItemList) -> Result<u32, Error> {
    let names: Vec<&str> = items
        .bin_types()
        .iter()
        .map(|it| it.name.as_str())
        .collect();
    let by_name = names
        .iter()
        .position(|&name| name == word || name == word.trim_start_matches('\''));
    let place = by_name.or_else(|| word.parse().ok().filter(|&row| row < names.len()));
    place
        .map(|place| place as u32)
        .ok_or_else(|| Error::unknown("bin type", word, &names))
}
