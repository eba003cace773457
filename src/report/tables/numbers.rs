//! `numbers.tex`: every value of the tables under a name, so that a paper's text cannot go stale.

use std::collections::HashMap;

use super::markup::{Field, Part};
use super::{Cell, Table};
use crate::latex::latex_safe;
use crate::text::{printable, significant, spreadsheet_safe};

/// TeX has room for some 400,000 names in all.
const MAX_NUMBERS: usize = 50_000;

const PREAMBLE: &str = r"% \result{TABLE}{ROW}{COLUMN} is a value of a table, with the row and the column as its CSV file
% names them. The keys of a row are joined by /. Put a backslash before any of % # { } ^ \ in a name.
\providecommand{\result}[3]{%
  \ifcsname greenpack\detokenize{{#1}{#2}{#3}}\endcsname
    \csname greenpack\detokenize{{#1}{#2}{#3}}\expandafter\endcsname
  \else
    \GenericError{}{greenpack: no value in table `\detokenize{#1}', row `\detokenize{#2}', column `\detokenize{#3}'}%
      {See the CSV file of the table for the names.}{}%
  \fi}
\def\greenpackvalue#1#2#3#4{\expandafter\def\csname greenpack\detokenize{{#1}{#2}{#3}}\endcsname{#4}}
";

/// The tables' values as TeX definitions. The tables that come first are sure of their room.
pub fn numbers_tex<'a>(tables: impl Iterator<Item = &'a Table>) -> String {
    let mut out = PREAMBLE.to_owned();
    let mut room = MAX_NUMBERS;
    for table in tables {
        let fields = table.fields();
        let has_alias = |field: &&Field| table.columns[field.place].alias.is_some();
        let names = fields.len() + fields.iter().filter(has_alias).count();
        match room.checked_sub(names * table.lines().count()) {
            Some(rest) => {
                room = rest;
                out += &table.definitions();
            }
            None => {
                out += &format!(
                    "% The table {} is left out, since it has too many values.\n",
                    table.name
                )
            }
        }
    }
    out
}

impl Table {
    fn definitions(&self) -> String {
        let row_name = |line: &Vec<Cell>| {
            let keys = line
                .iter()
                .zip(&self.columns)
                .filter(|(_, column)| column.is_key());
            as_name(&Vec::from_iter(keys.map(|(cell, _)| cell.field.as_str())).join("/"))
        };
        let rows: Vec<String> = self.lines().map(row_name).collect();
        let mut fields = self.fields();
        fields.retain(|field| !self.columns[field.place].is_key());
        let mut columns: Vec<String> = fields.iter().map(|field| as_name(&field.name)).collect();
        for field in self.fields() {
            let alias = self.columns[field.place]
                .alias
                .as_deref()
                .map(spreadsheet_safe);
            let alias = alias.map(|alias| as_name(&(alias + field.part.ending())));
            if let Some(alias) = alias.filter(|alias| !columns.contains(alias)) {
                columns.push(alias);
                fields.push(field);
            }
        }
        let [row_uses, column_uses] = [&rows, &columns].map(|names| uses(names));

        let mut out = String::new();
        for (line, row) in self.lines().zip(&rows) {
            for (field, column) in fields.iter().zip(&columns) {
                // A name that could mean two cells means none.
                let is_unique = row_uses[row.as_str()] == 1 && column_uses[column.as_str()] == 1;
                if is_unique && let Some(value) = value(&line[field.place], field.part) {
                    out += &format!(
                        "\\greenpackvalue{{{}}}{{{row}}}{{{column}}}{{{}}}\n",
                        self.name,
                        latex_safe(&value)
                    );
                }
            }
        }
        out
    }
}

fn uses(names: &[String]) -> HashMap<&str, usize> {
    let mut uses = HashMap::new();
    for name in names {
        *uses.entry(name.as_str()).or_insert(0) += 1;
    }
    uses
}

/// A part of a cell, with the digits that the table shows.
fn value(cell: &Cell, part: Part) -> Option<String> {
    match part {
        _ if cell.field.is_empty() => None,
        Part::Value => Some(cell.bare().to_owned()),
        Part::Interval => cell.interval.clone(),
        Part::P | Part::CorrectedP => part.p_value_of(cell).map(|p| significant(p, 2)),
        Part::Note => None,
    }
}

/// A name as TeX reads it back, with nothing in it that could end the argument.
fn as_name(text: &str) -> String {
    let mut name = String::new();
    for letter in printable(text).chars() {
        match letter {
            '%' | '#' | '{' | '}' | '^' | '\\' => name.extend(['\\', letter]),
            ' ' if name.ends_with(' ') => {}
            _ => name.push(letter),
        }
    }
    name
}
