//! The rule that finds the size, the count and the name among a table's columns.
//!
//! Each function takes its steps in order, and stops at the first that leaves only one column.

use crate::headings;
use crate::quantities::units;

/// What a column's cells are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Numbers,
    /// Numbers that only tell the rows apart.
    Ids,
    /// Cells such as `4x` and `4 pcs`.
    Counts,
    /// Words that hold numbers which could not be read, such as `[1, 2]`.
    Unread,
    Text,
    Nothing,
}

/// All that the rule knows of a column.
#[derive(Debug, Clone)]
pub struct Column<'a> {
    pub place: usize,
    pub heading: &'a str,
    pub content: Content,
    /// The unit that the column's cells, type or heading give.
    pub unit: Option<String>,
    /// Whether every cell is a whole number of things, or blank.
    pub is_whole: bool,
    pub all_differ: bool,
}

/// The outcome of a rule. Without a choice, it has the columns between which the user must choose.
pub type Choice<'c, 'a> = Result<&'c Column<'a>, Vec<&'c Column<'a>>>;

/// Finds the column of sizes, where no option names it.
pub fn size<'c, 'a>(columns: &'c [Column<'a>], capacity_unit: Option<&str>) -> Choice<'c, 'a> {
    let candidates = Candidates::of(columns, capacity_unit);
    let Candidates {
        converting,
        headed,
        numbers,
        ..
    } = &candidates;
    let can_win = |it: &&Column<'_>| candidates.can_win(it);

    // 1. The only one whose unit converts to the capacity's.
    if let Some(column) = only(converting).filter(can_win) {
        return Ok(column);
    }
    // 2. The only one whose whole heading is a word for size.
    if let Some(column) = only(headed).filter(|it| can_win(it) || numbers.is_empty()) {
        return Ok(column);
    }
    // 3. The only column of numbers, unless the sizes may hide in another.
    if let Some(column) = only(numbers).filter(|it| !may_hide_sizes(columns, it)) {
        return Ok(column);
    }
    // 4. The only one with a word for size in its heading.
    let plausible = those(numbers.clone(), |it| !headings::is_aside(it.heading));
    let worded = those(plausible.clone(), Column::mentions_a_size);
    if let Some(column) = only(&worded).filter(|it| can_win(it) || plausible.len() == 1) {
        return Ok(column);
    }
    Err(candidates.numbers)
}

/// The columns among which the steps of the rule for the size choose.
struct Candidates<'c, 'a> {
    converting: Vec<&'c Column<'a>>,
    headed: Vec<&'c Column<'a>>,
    numbers: Vec<&'c Column<'a>>,
    has_length: bool,
}

impl<'c, 'a> Candidates<'c, 'a> {
    fn of(columns: &'c [Column<'a>], capacity_unit: Option<&str>) -> Self {
        let mut numbers = those(columns, Column::may_be_size);
        let converting = those(numbers.clone(), |it| it.converts_to(capacity_unit));
        let suits = |it: &Column<'_>| {
            it.unit.is_none() || converting.is_empty() || it.converts_to(capacity_unit)
        };
        numbers.retain(|it| suits(it));
        // A `Size` of `XL` yields to numbers. One that is only blank is a size gone missing.
        let has_size_word = numbers.iter().any(|it| it.mentions_a_size());
        let yields = |it: &Column<'_>| !suits(it) || it.content == Content::Text && has_size_word;
        let headed = those(columns, |it| {
            headings::names_a_size(it.heading) && !yields(it)
        });
        let is_length = |it: &&Column<'_>| headings::implied_unit(it.heading) == Some("mm");
        let has_length = numbers.iter().any(is_length);

        let mut candidates = Self {
            converting,
            headed,
            numbers,
            has_length,
        };
        if candidates
            .converting
            .iter()
            .any(|it| candidates.can_win(it))
        {
            candidates.numbers.clone_from(&candidates.converting);
        } else if candidates.numbers.is_empty() {
            // A demand is a count beside a size, and a size where it stands alone.
            let is_demand = |it: &Column<'_>| headings::key(it.heading) == "demand";
            candidates.numbers = those(columns, is_demand);
        } else {
            // A price or a priority is never the size, but it makes another column less sure.
            let is_other = |it: &Column<'_>| {
                it.content == Content::Numbers && headings::is_no_size(it.heading)
            };
            candidates.numbers.extend(those(columns, is_other));
        }
        candidates
    }

    /// Whether a column may be chosen over others, as a `Thickness` and a `Max load` may not. Beside
    /// a length, `Size` is often the section.
    fn can_win(&self, column: &Column<'_>) -> bool {
        let heading = column.heading;
        let is_section = self.has_length && heading.eq_ignore_ascii_case("size");
        !is_section && !headings::names_a_cross_section(heading) && !headings::is_aside(heading)
    }
}

/// Finds the column of counts. Without one the error is empty.
pub fn count<'c, 'a>(columns: &'c [Column<'a>]) -> Choice<'c, 'a> {
    let mut counts = those(columns, |it| {
        it.content == Content::Counts || headings::names_a_count(it.heading)
    });
    if counts.is_empty() {
        let has_counts =
            |it: &Column<'_>| it.is_whole || headings::mentions_only_counts(it.heading);
        counts = those(columns, |it| {
            it.has_plain_numbers() && headings::mentions_a_count(it.heading) && has_counts(it)
        });
    }
    only(&counts).ok_or(counts)
}

/// Finds the column of names: one that is headed so, or else the first whose values all differ, or
/// else the first of text.
pub fn name<'c, 'a>(columns: &'c [Column<'a>]) -> Option<&'c Column<'a>> {
    let is_text = |it: &Column<'_>| matches!(it.content, Content::Text | Content::Unread);
    let rank = |it: &'c Column<'a>| Some((!is_text(it), headings::rank_as_name(it.heading)?, it));
    let filled = columns.iter().filter(|it| it.content != Content::Nothing);
    let headed = filled
        .filter_map(rank)
        .min_by_key(|&(is_number, rank, _)| (is_number, rank));
    let is_key = |it: &Column<'_>| match it.content {
        _ if is_text(it) => true,
        _ if headings::names_an_index(it.heading) || headings::names_a_stored_index(it.heading) => {
            false
        }
        Content::Ids => true,
        _ => {
            it.place == 0
                && it.is_whole
                && it.may_be_size()
                && !headings::names_an_amount(it.heading)
        }
    };
    let differing = || columns.iter().find(|it| it.all_differ && is_key(it));
    let first_text = || columns.iter().find(|it| is_text(it));
    headed.map(|it| it.2).or_else(differing).or_else(first_text)
}

pub fn those<'c, 'a>(
    columns: impl IntoIterator<Item = &'c Column<'a>>,
    test: impl Fn(&Column<'a>) -> bool,
) -> Vec<&'c Column<'a>> {
    columns.into_iter().filter(|it| test(it)).collect()
}

fn only<'c, 'a>(columns: &[&'c Column<'a>]) -> Option<&'c Column<'a>> {
    columns.first().copied().filter(|_| columns.len() == 1)
}

/// Whether another column than this one could hold the sizes, unread or lost.
fn may_hide_sizes(columns: &[Column<'_>], size: &Column<'_>) -> bool {
    !size.mentions_a_size()
        && columns.iter().any(|it| {
            let has_lost_them = it.content == Content::Nothing && headings::is_aside(size.heading);
            let is_other = headings::names_an_id(it.heading) || headings::names_a_count(it.heading);
            (it.content == Content::Unread || has_lost_them) && !is_other
        })
}

impl Column<'_> {
    /// Whether the column is of numbers that are no id, no count, and nothing like a price.
    pub fn may_be_size(&self) -> bool {
        let heading = self.heading;
        let is_count = headings::names_a_count(heading) || headings::mentions_only_counts(heading);
        let is_numbering = headings::names_an_index(heading) && !heading.is_empty();
        self.content == Content::Numbers
            && !is_count
            && !is_numbering
            && !headings::is_no_size(heading)
    }

    pub fn has_plain_numbers(&self) -> bool {
        self.content == Content::Numbers && self.unit.is_none()
    }

    pub fn mentions_a_size(&self) -> bool {
        headings::names_a_size(self.heading) || headings::mentions_a_size(self.heading)
    }

    /// Whether the column's unit, or else the one that its heading implies, converts to this one.
    pub fn converts_to(&self, capacity_unit: Option<&str>) -> bool {
        let Some(wanted) = capacity_unit else {
            return false;
        };
        match self
            .unit
            .as_deref()
            .or(headings::implied_unit(self.heading))
        {
            Some(own) => units::converts(own, wanted),
            // The `m` of `6m` says too little to pass over a `Size`.
            None => units::is_ambiguous(wanted) && headings::names_a_size(self.heading),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Columns from their headings. One is of text if it starts with `$`, and `=` marks repeats.
    fn columns(header: &str) -> Vec<Column<'_>> {
        let column = |(place, cell)| {
            let heading = str::trim_matches(cell, ['$', '=']);
            let content = match cell {
                _ if str::starts_with(cell, '$') => Content::Text,
                _ if headings::names_an_id(heading) => Content::Ids,
                _ => Content::Numbers,
            };
            let unit = headings::context(heading).unit;
            let is_whole = content != Content::Text;
            Column {
                place,
                heading,
                content,
                unit,
                is_whole,
                all_differ: !cell.ends_with('='),
            }
        };
        header.split(',').enumerate().map(column).collect()
    }

    #[test]
    fn the_size_is_found_by_the_first_step_that_leaves_one_column() {
        for (header, unit, expected) in [
            ("batch_size,size,memory_gb", "GB", "memory_gb"),
            ("Weight,Duration", "h", "Duration"),
            ("Width (mm),Weight (kg)", "cm", "Width (mm)"),
            ("Length,Thickness (mm)", "cm", "Length"),
            ("size,Time (s)", "m", "size"),
            ("Length,Total length,Crew", "", "Length"),
            ("$Size,Length", "", "Length"),
            ("JobID,memory,Total Qty", "", "memory"),
            ("id,token_count", "", "token_count"),
            ("Cut Length,Thickness", "", "Cut Length"),
            ("Width,cost", "", "Width"),
            ("$name,demand", "", "demand"),
            ("batch_size,memory_gb,disk_gb", "GB", "?"),
            ("Cut,Thickness (mm)", "cm", "?"),
            ("Cut Length,Width", "", "?"),
            ("Size,Cut Length", "", "?"),
            ("cpu,memory", "", "?"),
            ("memory,restarts", "", "?"),
            ("id,price", "", "?"),
        ] {
            let columns = columns(header);
            let found = size(&columns, Some(unit).filter(|it| !it.is_empty()));
            assert_eq!(found.map_or("?", |it| it.heading), expected, "{header}");
        }
    }

    #[test]
    fn the_count_has_a_word_for_one() {
        for (header, expected) in [
            ("Total Qty", Ok("Total Qty")),
            ("Total Qty,Qty", Ok("Qty")),
            ("piece_demand_per_type", Ok("piece_demand_per_type")),
            ("token_count,cpu_demand,$On demand", Err(0)),
            ("Qty,copies", Err(2)),
        ] {
            let columns = columns(header);
            let found = count(&columns).map(|it| it.heading).map_err(|it| it.len());
            assert_eq!(found, expected, "{header}");
        }
    }

    #[test]
    fn the_name_is_headed_so_or_tells_the_rows_apart() {
        for (header, expected) in [
            ("ID,$Room,$Name=", Some("Name")),
            ("CaseID,$Surgeon=", Some("CaseID")),
            ("$Surgeon=,$Case", Some("Case")),
            ("Case,$Surgeon=", Some("Case")),
            ("No.,$Room=", Some("Room")),
            ("Thickness,Crew", None),
        ] {
            assert_eq!(
                name(&columns(header)).map(|it| it.heading),
                expected,
                "{header}"
            );
        }
    }
}
