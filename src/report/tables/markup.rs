//! A table as terminal text, Markdown and CSV.

use std::collections::HashSet;

use unicode_width::UnicodeWidthStr;

use super::{Cell, Role, Table, TableColumn};
use crate::data::Caveat;
use crate::text::{csv_text, float_field, markdown_safe, printable, spreadsheet_safe};

/// A column of the CSV file.
pub(super) struct Field {
    pub name: String,
    /// The place of the table's column that the field comes from.
    pub place: usize,
    pub part: Part,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    Value,
    Interval,
    Note,
    P,
    CorrectedP,
}

impl Part {
    pub fn ending(self) -> &'static str {
        match self {
            Self::Value => "",
            Self::Interval => "_ci95",
            Self::Note => "_note",
            Self::P => "_p",
            Self::CorrectedP => "_p_holm",
        }
    }

    /// This part of a cell, if it is a p-value that the cell has.
    pub fn p_value_of(self, cell: &Cell) -> Option<f64> {
        let [p, corrected] = cell.p_values?;
        match self {
            Self::P => Some(p),
            Self::CorrectedP => Some(corrected),
            _ => None,
        }
    }
}

impl TableColumn {
    fn full_title(&self) -> String {
        if self.group.is_empty() {
            self.title.clone()
        } else {
            format!("{}: {}", self.group, self.title)
        }
    }
}

impl Table {
    /// The table as text for a terminal, without the caption and the footnotes.
    pub fn terminal(&self) -> String {
        let shown = self.shown_columns(false);
        let header: Vec<(String, String)> = shown
            .iter()
            .map(|&place| (printable(&self.columns[place].full_title()), String::new()))
            .collect();
        let texts = |line: &Vec<Cell>| {
            shown
                .iter()
                .map(|&place| match &line[place] {
                    cell if self.columns[place].is_key() => {
                        (printable(&cell.shown()), String::new())
                    }
                    cell => (printable(&cell.text), cell.marks()),
                })
                .collect::<Vec<_>>()
        };
        let rows: Vec<Vec<(String, String)>> = [header]
            .into_iter()
            .chain(self.lines().map(texts))
            .collect();

        // Marks hang to the right of a column, so that its digits line up.
        let widths_of = |column: usize| {
            let each = rows
                .iter()
                .map(|row| (row[column].0.width(), row[column].1.width()));
            each.fold((0, 0), |widest, (text, marks)| {
                (text.max(widest.0), marks.max(widest.1))
            })
        };
        let widths: Vec<(usize, usize)> = (0..shown.len()).map(widths_of).collect();
        let aligned = |row: &Vec<(String, String)>| {
            let padded = row.iter().zip(&widths).zip(&shown).map(
                |(((text, marks), (width, mark_width)), &place)| {
                    let padding = " ".repeat(width - text.width());
                    if self.columns[place].is_key() {
                        format!("{text}{padding}")
                    } else {
                        format!("{padding}{text}{marks:<mark_width$}")
                    }
                },
            );
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        rows.iter().map(aligned).collect()
    }

    pub fn markdown(&self) -> String {
        let shown = self.shown_columns(false);
        let row = |text: &dyn Fn(usize) -> String| {
            format!(
                "| {} |\n",
                shown
                    .iter()
                    .map(|&place| text(place))
                    .collect::<Vec<_>>()
                    .join(" | ")
            )
        };
        let cell = |cell: &Cell| match markdown_safe(&cell.shown()) {
            text if cell.is_best => format!("**{text}**"),
            text => text,
        };
        let mut out = format!("{}\n\n", markdown_safe(&self.caption));
        out += &row(&|place| markdown_safe(&self.columns[place].full_title()));
        out += &row(&|place| {
            if self.columns[place].is_key() {
                "---"
            } else {
                "---:"
            }
            .into()
        });
        out.extend(self.lines().map(|line| row(&|place| cell(&line[place]))));
        format!("{out}\n{}", markdown_safe(&self.footnotes().join(" ")))
            .trim_end()
            .to_owned()
            + "\n"
    }

    pub(super) fn fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        let mut taken = HashSet::new();
        for (place, column) in self.columns.iter().enumerate() {
            let needs_note = |cell: &Cell| {
                cell.caveats()
                    .any(|it| matches!(it, Caveat::Open | Caveat::Published))
            };
            let has_notes =
                || column.is_tested || self.lines().any(|line| needs_note(&line[place]));
            let mut parts = match column.role {
                Role::Estimate => vec![Part::Value, Part::Interval, Part::Note],
                Role::Count if has_notes() => vec![Part::Value, Part::Note],
                _ => vec![Part::Value],
            };
            if column.is_tested {
                parts.extend([Part::P, Part::CorrectedP]);
            }
            for part in parts {
                let mut name = spreadsheet_safe(&column.field) + part.ending();
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
                fields.push(Field { name, place, part });
            }
        }
        fields
    }

    /// The table as CSV. Numbers keep all their digits, and intervals and marks have columns of
    /// their own.
    pub fn csv(&self) -> String {
        let fields = self.fields();
        let text = |cell: &Cell, part: Part| match part {
            Part::Value => cell.field.clone(),
            Part::Interval => cell
                .estimate
                .half_interval()
                .map(float_field)
                .unwrap_or_default(),
            Part::Note => cell.note(),
            Part::P | Part::CorrectedP => {
                part.p_value_of(cell).map(float_field).unwrap_or_default()
            }
        };
        let record = |line: &Vec<Cell>| {
            fields
                .iter()
                .map(|field| text(&line[field.place], field.part))
                .collect()
        };
        let header = fields.iter().map(|field| field.name.clone()).collect();
        csv_text([header].into_iter().chain(self.lines().map(record)))
    }
}
