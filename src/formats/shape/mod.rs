//! What kind of file a text is. This is decided here, once, and no reader hands a file on.

mod commas;
mod numbers;
mod titles;

use std::borrow::Cow;

use greenpack_core::{Error, Warning};

use crate::cells::{Sheet, aligned, json, loose};
use crate::lines::{Line, Lines};
use crate::quantities::{Conversion, UnitSurvey};
use crate::refusals::unsupported;
use crate::{Format, ReadOptions, benchmark, headings};
pub use numbers::{Form, Survey};

pub enum Shape<'a> {
    /// JSON, or assignments that have been turned into it.
    Json(Cow<'a, str>),
    OrLibrary,
    VariableSized,
    Table,
    /// A list with units, fractions or counts, as a sheet of sizes and counts.
    Typed(Box<Sheet>),
    Numbers(Box<Numbers<'a>>),
}

/// A file of numbers alone, under any titles.
pub struct Numbers<'a> {
    pub titles: Vec<Line<'a>>,
    pub lines: Lines<'a>,
    pub form: Form,
    /// Whether commas part the numbers.
    pub at_commas: bool,
    pub survey: Survey<'a>,
    pub conversion: Conversion,
    /// The options, with the capacity in the unit of the sizes.
    pub options: ReadOptions,
    pub notes: Vec<Warning>,
}

impl<'a> Shape<'a> {
    pub fn of(text: &'a str, options: &ReadOptions) -> Result<Self, Error> {
        // In a typed list, the column tells the two sides of `2400 x 4` apart.
        let is_side =
            |column: &str| ["1", "2"].contains(&column) && text.contains(['x', 'X', '×', '*']);
        let may_be_typed = options.column.as_deref().is_none_or(is_side);
        Ok(match options.format {
            Some(Format::OrLibrary) => Self::OrLibrary,
            Some(Format::Json) => Self::Json(text.into()),
            Some(Format::Vsbpp) => Self::VariableSized,
            Some(Format::Csv | Format::Tsv) => Self::Table,
            None if is_markup(text) => return Err(markup_refusal()),
            None if json::is_json(text) && options.delimiter.is_none() => Self::Json(text.into()),
            None if let Some(json) = json::as_json(text) => Self::Json(json.into()),
            None if benchmark::is_or_library(text) => Self::OrLibrary,
            None if options.asks_for_a_table() || aligned::ruled_header(text).is_some() => {
                Self::Table
            }
            None | Some(Format::List)
                if may_be_typed
                    && let Some(sheet) = loose::read(text, titles::most(options), options)? =>
            {
                Self::Typed(Box::new(sheet))
            }
            None if options.column.is_some() => Self::Table,
            _ => Self::of_numbers(text, options)?,
        })
    }

    /// Tells a plain list from a format with a count and a capacity first, and from a table.
    fn of_numbers(text: &'a str, given: &ReadOptions) -> Result<Self, Error> {
        if given.format.is_none() {
            titles::require_one_run(text)?;
        }
        let Some((titles, lines)) = titles::split(text, given) else {
            return Ok(Self::Table);
        };
        let mut context = headings::context(titles.last().map_or("", |title| title.text));
        let of_titles = || {
            titles
                .iter()
                .find_map(|title| headings::unit_in_title(title.text))
        };
        context.possible_unit = context.possible_unit.or_else(of_titles);
        let mut notes = Vec::new();
        let conversion = UnitSurvey::plain().decide(&context, given, &mut notes)?;
        let options = ReadOptions {
            capacity: conversion.capacity.clone(),
            capacity_unit: None,
            ..given.clone()
        };

        let at_commas = commas::commas_separate(lines.clone(), &options)?;
        let survey = Survey::of(lines.clone(), at_commas);
        let form = match options.format {
            Some(format) => Form::Of(format),
            None => survey.form(lines.clone(), &options, &mut notes)?,
        };
        if form == Form::Of(Format::Csv) {
            return Ok(Self::Table);
        }
        let numbers = Numbers {
            titles,
            lines,
            form,
            at_commas,
            survey,
            conversion,
            options,
            notes,
        };
        Ok(Self::Numbers(Box::new(numbers)))
    }
}

fn is_markup(text: &str) -> bool {
    let text = text.trim();
    let has_closing_tag = text.contains("</") || text.ends_with("/>");
    text.starts_with("<?xml") || text.starts_with('<') && text.ends_with('>') && has_closing_tag
}

fn markup_refusal() -> Error {
    let cause =
        "is XML or HTML, which is not read; save its sizes as a list, CSV, JSON, .xlsx or Parquet";
    unsupported(cause)
}
