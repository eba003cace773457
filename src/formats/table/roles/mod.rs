//! Gives each column one role: by an option, or else by the rule.

mod notes;
pub mod rule;

use greenpack_core::{Error, ErrorKind, Keyword, Message, Warning, message};

use super::layout::Layout;
use super::profile;
use crate::account::Account;
use crate::decode::quoted;
use crate::quantities::is_quantity;
use crate::{ReadOptions, headings, keywords};
use rule::{Column, Content};

/// What may part cells, and is not taken for a delimiter unless an option says so.
const RARE_DELIMITERS: &str = "~^¦!@&*\\=:/";

pub struct Roles {
    pub size: usize,
    pub count: Option<usize>,
    pub name: Option<usize>,
    /// The column that says in which bin the item is now.
    pub bin: Option<usize>,
    /// The column that holds each size's unit.
    pub unit: Option<usize>,
    /// The columns that hold words, where a row may say that it is no item.
    pub labels: Vec<usize>,
    /// The last column of numbers, whatever its role.
    pub last_numeric: usize,
}

/// The columns while they get their roles.
struct Casting<'a> {
    layout: &'a Layout<'a>,
    options: &'a ReadOptions,
    /// The columns that have no role yet.
    free: Vec<Column<'a>>,
    account: &'a mut Account,
}

impl Roles {
    /// Finds the roles, and enters each in the account as soon as it is known.
    pub fn of(
        layout: &Layout<'_>,
        options: &ReadOptions,
        account: &mut Account,
        notes: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let profiles = profile::of_columns(layout);
        let free = profile::columns(layout, &profiles);
        let described = |it: &Column<'_>| (layout.describe([it.place]), idle_role(it.content));
        account.columns = free.iter().map(described).collect();
        let mut casting = Casting {
            layout,
            options,
            free,
            account,
        };

        let mut count = casting.given(keywords::COUNT_COLUMN, &options.count_column, "count")?;
        let mut name = casting.given(keywords::NAME_COLUMN, &options.name_column, "name")?;
        let bin = casting.given(keywords::BIN_COLUMN, &options.bin_column, "bin")?;
        let size = match casting.given(keywords::COLUMN, &options.column, "size")? {
            Some(size) => size,
            None => casting.size()?,
        };
        require_apart(
            layout,
            &[("size", Some(size)), ("count", count), ("bin", bin)],
        )?;
        if options.count_column.is_none() {
            // With no heading, `x4` after the size is its count, unless it is the only name.
            let has_other_name = size > 0 || profiles.iter().filter(|it| it.is_text()).count() > 1;
            for column in casting
                .free
                .iter_mut()
                .filter(|it| it.place > size && it.heading.is_empty())
            {
                if has_other_name && profiles[column.place].is_like_counts() {
                    column.content = Content::Counts;
                }
            }
            count = casting.count(size)?;
        }
        let holds_units = |it: &&Column<'_>| {
            let profile = &profiles[it.place];
            let is_named = headings::names_the_unit_of(it.heading, layout.heading(size));
            let is_beside = it.heading.is_empty() && it.place == size + 1;
            profile.symbols > 0 && (is_named || is_beside && profile.symbols == profile.words)
        };
        let unit = casting.free.iter().find(holds_units).map(|it| it.place);
        casting.give(unit, "unit");
        let unused = casting.free.clone();
        if options.name_column.is_none() {
            name = rule::name(&casting.free).map(|it| it.place);
            casting.give(name, "name");
        }

        let is_label =
            |&place: &usize| place != size && Some(place) != unit && profiles[place].words > 0;
        let roles = Self {
            size,
            count,
            name,
            bin,
            unit,
            labels: (0..layout.headed_width).filter(is_label).collect(),
            last_numeric: profiles
                .iter()
                .rposition(|it| it.is_numeric())
                .unwrap_or(size),
        };
        notes.extend(notes::on_columns(layout, &roles, &unused, options));
        Ok(roles)
    }
}

fn idle_role(content: Content) -> &'static str {
    match content {
        Content::Nothing => "empty",
        Content::Ids => "index, not used",
        Content::Numbers => "numbers, not used",
        Content::Counts | Content::Unread | Content::Text => "text, not used",
    }
}

/// Refuses one column in two of these roles.
fn require_apart(layout: &Layout<'_>, roles: &[(&str, Option<usize>)]) -> Result<(), Error> {
    for (place, &(first, column)) in roles.iter().enumerate() {
        if let Some((second, _)) = roles[place + 1..]
            .iter()
            .find(|it| column.is_some() && it.1 == column)
        {
            let column = layout.describe(column);
            let cause = format!(
                "the column {column} cannot be both the {first} and the {second}; choose another for one"
            );
            return Err(layout.error(ErrorKind::Conflict, cause));
        }
    }
    Ok(())
}

impl Casting<'_> {
    fn give(&mut self, place: Option<usize>, role: &'static str) {
        if let Some(place) = place {
            self.free.retain(|it| it.place != place);
            self.account.columns[place].1 = role;
        }
    }

    /// Gives a role to the column that an option names. A count and a name can be `none`.
    fn given(
        &mut self,
        option: Keyword,
        wanted: &Option<String>,
        role: &'static str,
    ) -> Result<Option<usize>, Error> {
        let place = match wanted.as_deref() {
            None => None,
            Some("none") if ["count", "name"].contains(&role) => None,
            Some(wanted) => Some(self.layout.column(option, wanted)?),
        };
        self.give(place, role);
        Ok(place)
    }

    fn size(&mut self) -> Result<usize, Error> {
        let rivals = match rule::size(&self.free, self.options.capacity_unit.as_deref()) {
            Ok(&Column { place, .. }) => {
                self.give(Some(place), "size");
                return Ok(place);
            }
            Err(rivals) => rivals,
        };
        let layout = self.layout;
        if rivals.len() < 2 {
            let kind = if rivals.is_empty() {
                ErrorKind::Missing
            } else {
                ErrorKind::Ambiguous
            };
            return Err(layout.error(kind, self.without_sizes(!rivals.is_empty())));
        }
        let columns = layout.describe(rivals.iter().map(|it| it.place));
        let mut cause = message!(
            "the columns {columns} could each be the size; choose with ",
            keywords::COLUMN
        );
        if !layout.has_header() && self.free.iter().all(|it| it.content == Content::Numbers) {
            let list = keywords::FORMAT.set_to("list");
            cause = message!(
                cause,
                " (and ",
                keywords::COUNT_COLUMN,
                "), or give ",
                list,
                " if every number is a size"
            );
        }
        Err(layout.error(ErrorKind::Ambiguous, cause))
    }

    /// Says that no column is surely the size, with a remedy that suits what the columns hold.
    fn without_sizes(&self, has_candidate: bool) -> Message {
        let layout = self.layout;
        let first = layout.data().next().map_or("", |row| row.cell(0));
        let lack = match (layout.has_header() || layout.width > 1, has_candidate) {
            (false, _) => format!("found no sizes, as {} is not a number", quoted(first)),
            (_, false) => format!(
                "found no sizes among the columns {}",
                layout.describe(0..layout.width)
            ),
            (_, true) => format!(
                "found no sure sizes among the columns {}",
                layout.describe(0..layout.width)
            ),
        };
        let last = layout.data().next_back().map_or("", |row| row.cell(0));
        let parts_off_a_size =
            |&mark: &char| last.contains(mark) && last.split(mark).any(|it| is_quantity(it.trim()));
        let delimiter = RARE_DELIMITERS.chars().find(parts_off_a_size);
        match delimiter.filter(|_| layout.width == 1 && !last.contains(',')) {
            Some(mark) => message!(
                lack,
                "; give ",
                keywords::DELIMITER.set_to(mark),
                " if that parts the cells"
            ),
            None if self
                .free
                .iter()
                .any(|it| matches!(it.content, Content::Numbers | Content::Ids)) =>
            {
                message!(lack, "; choose with ", keywords::COLUMN)
            }
            None => message!(
                lack,
                "; write each size as one number, in a cell or on a line of its own"
            ),
        }
    }

    fn count(&mut self, size: usize) -> Result<Option<usize>, Error> {
        let layout = self.layout;
        let cause = match rule::count(&self.free) {
            Err(counts) if counts.is_empty() => return Ok(None),
            Err(counts) => {
                let columns = layout.describe(counts.iter().map(|it| it.place));
                message!(
                    "the columns {columns} could each be the count; choose with ",
                    keywords::COUNT_COLUMN
                )
            }
            Ok(&Column { place, .. }) => {
                let is_per_row = headings::mentions_a_total(layout.heading(size));
                if !is_per_row || layout.data().all(|row| row.cell(place) == "1") {
                    self.give(Some(place), "count");
                    return Ok(Some(place));
                }
                message!(
                    layout.describe([size]),
                    " may be for the whole row or for one piece; give ",
                    keywords::COUNT_COLUMN.set_to("none"),
                    " for the row, or ",
                    keywords::COUNT_COLUMN.set_to(place + 1),
                    " for each piece"
                )
            }
        };
        Err(layout.error(ErrorKind::Ambiguous, cause))
    }
}
