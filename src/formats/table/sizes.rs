//! The column of sizes, with the one unit and the one decimal mark in which its cells are read.

use std::borrow::Cow;

use greenpack_core::{Error, Number, Warning};

use super::layout::Layout;
use super::programs::{self, SlurmColumn};
use super::roles::Roles;
use super::without_comment;
use crate::ReadOptions;
use crate::cells::Row;
use crate::headings;
use crate::quantities::marks::MarkSurvey;
use crate::quantities::numerals::{DecimalMark, Numeral, short_decimal};
use crate::quantities::units::{BYTES, Kilo};
use crate::quantities::{Context, Conversion, Quantity, UnitSurvey};

pub enum Value<'a> {
    /// A numeral in the list's own unit.
    AsWritten(&'a str),
    Converted(Number),
}

pub struct Sizes<'a> {
    cells: Cells<'a>,
    pub conversion: Conversion,
    pub mark: DecimalMark,
    /// The decimal mark of the counts: that of the sizes, if more than habit speaks for it.
    pub count_mark: Option<DecimalMark>,
    /// Whether a number with no unit needs no conversion.
    is_bare_own_unit: bool,
}

struct Cells<'a> {
    roles: &'a Roles,
    slurm: Option<SlurmColumn>,
}

impl Cells<'_> {
    #[inline(always)]
    fn text<'r>(&self, row: Row<'r>) -> Result<Cow<'r, str>, Error> {
        let size = without_comment(row.cell(self.roles.size));
        match (self.roles.unit.map(|column| row.shown(column)), &self.slurm) {
            (Some(unit), _) if !unit.is_empty() && size.ends_with(char::is_numeric) => {
                Ok(format!("{size} {unit}").into())
            }
            (_, Some(slurm)) => slurm.translated(size, row),
            _ => Ok(size.into()),
        }
    }
}

/// All that the file says about the sizes' unit outside of their cells. The nearest source wins:
/// the column's type, its heading, and then a title.
pub fn context(layout: &Layout<'_>, roles: &Roles) -> Context {
    let heading = layout.heading(roles.size);
    let mut context = headings::context(heading);
    // Beside a `time_max`, the `min` of `time_min` is no unit.
    if let Some(stem) = headings::key(heading).strip_suffix("min") {
        let maximum = format!("{stem}max");
        if (0..layout.width).any(|column| headings::key(layout.heading(column)) == maximum) {
            context = Context::default();
        }
    }
    let of_titles = || {
        layout
            .titles()
            .find_map(|title| headings::unit_in_title(&title.text()))
    };
    let of_type = layout.sheet.unit_of(roles.size).map(String::from);
    context.unit = of_type
        .or(context.unit)
        .or(layout.sheet.stated.unit.clone());
    context.possible_unit = context.possible_unit.or_else(of_titles);
    // A capacity of `4M` suits numbers that are shown so.
    if layout.sheet.has_scaled_numbers {
        context.possible_unit.get_or_insert(BYTES.into());
        context.kilo = Some(Kilo::Decimal);
    }
    programs::add_conventions(layout, roles.size, &mut context);
    context
}

impl<'a> Sizes<'a> {
    pub fn survey(
        layout: &Layout<'_>,
        roles: &'a Roles,
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let cells = Cells {
            roles,
            slurm: SlurmColumn::of(layout, roles.size, options),
        };
        let mut units = UnitSurvey::default();
        let mut marks = MarkSurvey::default();
        for row in layout.data() {
            let size = cells
                .text(row)
                .map_err(|error| layout.sheet.locate(row.line, error))?;
            let is_plain = short_decimal(&size, DecimalMark::Point).is_some();
            if is_plain && units.has_seen_a_bare_number() {
                marks.see(&size, row.place());
            } else if let Some(quantity) = Quantity::parse(&size) {
                units.see(&size, &quantity, row.place());
                for (numeral, _) in quantity.terms {
                    marks.see(numeral, row.place());
                }
            }
        }

        let conversion = units.decide(&context(layout, roles), options, notes)?;
        let usual = layout.sheet.usual_mark;
        let mark = match options.decimal {
            Some(mark) => mark,
            None => marks.decide(usual, &conversion.largest_number(), notes)?,
        };
        let is_sure = options.decimal.or(usual).is_some() || marks.has_seen_a_mark();
        Ok(Self {
            cells,
            is_bare_own_unit: conversion.is_own_unit(""),
            conversion,
            mark,
            count_mark: is_sure.then_some(mark),
        })
    }

    /// A row's size with its unit, wherever in the row that stands.
    pub fn text<'r>(&self, row: Row<'r>) -> Result<Cow<'r, str>, Error> {
        self.cells.text(row)
    }

    #[inline(always)]
    pub fn value<'t>(&self, size: &'t str) -> Result<Value<'t>, Error> {
        if self.is_bare_own_unit && short_decimal(size, self.mark).is_some() {
            return Ok(Value::AsWritten(size));
        }
        let Some(quantity) = Quantity::parse(size) else {
            return Numeral::parse(size, self.mark).map(|_| Value::AsWritten(size));
        };
        if let [(numeral, symbol)] = quantity.terms[..]
            && !numeral.contains(':')
            && (numeral.ends_with('%') || self.conversion.is_own_unit(symbol))
        {
            return Ok(Value::AsWritten(numeral));
        }
        let factor = |symbol: &str| self.conversion.factor(symbol).cloned();
        quantity.value(self.mark, factor).map(Value::Converted)
    }

    /// A row's approximate size, if it has one that can be read.
    pub fn approximate(&self, row: Row<'_>) -> Option<f64> {
        let text = self.text(row).ok()?;
        if self.is_bare_own_unit
            && let Some((digits, places)) = short_decimal(&text, self.mark)
        {
            return Some(Numeral::Short { digits, places }.to_f64());
        }
        match self.value(&text).ok()? {
            Value::Converted(value) => Some(value.to_f64()),
            Value::AsWritten(numeral) => Some(Numeral::parse(numeral, self.mark).ok()?.to_f64()),
        }
    }
}
