//! Names each column that has no role, so that none is dropped in silence.

use super::{Columns, Role, Roles};
use crate::formats::decode::quoted;
use crate::formats::quantities::counts::parse_count;
use crate::formats::table::headings;

/// So many rows are enough to word a note.
const SAMPLE_ROWS: usize = 1000;

impl Columns<'_> {
    pub(super) fn notes(&self, roles: &Roles) -> Vec<String> {
        let layout = self.layout;
        let with_role = |role: Role| self.those(|column| roles.of_columns[column] == role);
        let sample = |column: usize| {
            layout
                .data()
                .take(SAMPLE_ROWS)
                .map(move |row| row.cell(column))
        };
        let mut notes = Vec::new();

        let numbers = with_role(Role::UnusedNumbers);
        if !numbers.is_empty() {
            let could_count = |&column: &usize| {
                sample(column).all(|it| it.is_empty() || parse_count(it).is_some())
            };
            let lacks_counts = roles.count.is_none() && self.options.count_column.is_none();
            let offer = if lacks_counts && numbers.iter().any(could_count) {
                "; each row is one item, so for counts give --count-column"
            } else {
                ""
            };
            let columns = layout.describe(numbers);
            notes.push(format!(
                "the numbers in column {columns} were not used{offer}"
            ));
        }
        let texts = with_role(Role::UnusedText);
        if !texts.is_empty() {
            let columns = layout.describe(texts);
            notes.push(format!("the text in column {columns} was not used"));
        }
        for column in self.those(|it| it != roles.size && headings::names_a_kind(self.heading(it)))
        {
            let mut kinds = layout
                .data()
                .map(|row| row.cell(column))
                .filter(|it| !it.is_empty());
            if let Some(first) = kinds.next()
                && let Some(other) = kinds.find(|kind| *kind != first)
            {
                notes.push(format!(
                    "column {} has {} and {}, which may share a bin; to keep them apart, pack \
                     each on its own",
                    layout.describe([column]),
                    quoted(first),
                    quoted(other)
                ));
            }
        }
        notes
    }
}
