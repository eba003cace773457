//! A table as terminal text, Markdown and CSV.

use std::collections::HashSet;

use unicode_width::UnicodeWidthStr;

use super::{Cell, Column, MARKS, Role, Table};
use crate::report::text::{csv_text, float_field, markdown_safe, printable, spreadsheet_safe};

impl Column {
    fn full_title(&self) -> String {
        if self.group.is_empty() {
            self.title.clone()
        } else {
            format!("{}: {}", self.group, self.title)
        }
    }
}

impl Table {
    /// Without the caption and the footnotes.
    pub fn terminal(&self) -> String {
        let shown = self.shown_columns(false);
        let header: Vec<(String, String)> = shown
            .iter()
            .map(|&place| (printable(&self.columns[place].full_title()), String::new()))
            .collect();
        let texts = |line: &Vec<Cell>| {
            shown
                .iter()
                .map(|&place| (printable(&line[place].text), line[place].marks()))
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
                    match self.columns[place].is_key() {
                        true => format!("{text}{padding}"),
                        false => format!("{padding}{text}{marks:<mark_width$}"),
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

    /// Numbers keep all their digits, and intervals and marks have columns of their own.
    pub fn csv(&self) -> String {
        let (mut header, mut taken) = (Vec::new(), HashSet::new());
        for column in &self.columns {
            let endings: &[&str] = if column.role == Role::Estimate {
                &["", "_ci95", "_note"]
            } else {
                &[""]
            };
            for ending in endings {
                let mut name = spreadsheet_safe(&column.field) + ending;
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
                header.push(name);
            }
        }
        let record = |line: &Vec<Cell>| {
            let mut fields = Vec::new();
            for (
                Cell {
                    field, estimate, ..
                },
                column,
            ) in line.iter().zip(&self.columns)
            {
                fields.push(field.clone());
                if column.role == Role::Estimate {
                    let notes = MARKS
                        .iter()
                        .filter(|mark| (mark.applies)(estimate))
                        .map(|mark| mark.word);
                    fields.push(
                        estimate
                            .half_interval()
                            .map(float_field)
                            .unwrap_or_default(),
                    );
                    fields.push(notes.collect::<Vec<_>>().join(" "));
                }
            }
            fields
        };
        csv_text([header].into_iter().chain(self.lines().map(record)))
    }
}
