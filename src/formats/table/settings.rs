//! Rows that state the stock or the kerf, and so are no items.

use std::borrow::Cow;

use greenpack_core::{Error, Message, Number, Warning, message};

use super::labels::{Label, Statistic};
use super::layout::Layout;
use super::roles::Roles;
use super::sizes;
use crate::account::Skip;
use crate::cells::{Row, Sheet, Stated};
use crate::decode::quoted;
use crate::headings::{self, is_in};
use crate::quantities::numerals::{DecimalMark, Numeral};
use crate::quantities::units::BYTES;
use crate::quantities::{is_quantity, typed, with_unit, written};
use crate::refusals::ambiguous;
use crate::{ReadOptions, keywords};

/// No setting has a longer name, in bytes.
const LONGEST_LABEL: usize = 40;
/// A piece of which more fit one bin may be an allowance.
const SMALLEST_PIECES_IN_A_BIN: u64 = 100;

#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Capacity,
    Kerf,
    /// An allowance such as `Trim` or `Blade`, if it is too small to be a piece of that name.
    Allowance,
}

impl Setting {
    fn named(label: &str) -> Option<Self> {
        const CAPACITY: &str = "stock stocklength stocksize stockbar barlength rawlength maxlength \
            maxweight maxload kapazität stangenlänge";
        // This spares nearly all of a large table's names a closer look.
        const STARTS: [&[u8; 2]; 14] = [
            b"st", b"ke", b"sa", b"bl", b"cu", b"ca", b"bi", b"ba", b"ra", b"ma", b"ka", b"sc",
            b"en", b"tr",
        ];
        let start = label
            .as_bytes()
            .first_chunk::<2>()?
            .map(|byte| byte.to_ascii_lowercase());
        if !STARTS.contains(&&start)
            || label.len() > LONGEST_LABEL
            || label.ends_with(char::is_numeric)
        {
            return None;
        }
        let key = headings::key_before_unit(label);
        if headings::names_a_kerf(label) {
            Some(Self::Kerf)
        } else if headings::names_a_capacity(label) || is_in(CAPACITY, &key) {
            Some(Self::Capacity)
        } else {
            is_in("trim endtrim blade sawblade sawcut", &key).then_some(Self::Allowance)
        }
    }
}

struct SettingRow<'a> {
    row: Row<'a>,
    label: &'a str,
    setting: Setting,
}

impl<'a> SettingRow<'a> {
    fn of(row: Row<'a>, roles: &Roles) -> Option<Self> {
        let columns = roles.name.iter().chain(roles.labels.iter().take(2));
        let mut labels = columns.map(|&column| row.cell(column));
        labels.find_map(|label| {
            Some(Self {
                row,
                label,
                setting: Setting::named(label)?,
            })
        })
    }
}

pub fn is_setting(row: Row<'_>) -> bool {
    row.cells().any(|cell| Setting::named(cell).is_some())
}

/// Skips the rows that are settings, and returns all that the file states.
pub fn take(
    layout: &mut Layout<'_>,
    roles: &Roles,
    options: &ReadOptions,
) -> Result<Stated, Error> {
    let mut stated = layout.sheet.stated.clone();
    stated.kerf = stated
        .kerf
        .or_else(|| layout.titles().find_map(kerf_in_title));
    if options.all_rows || roles.labels.is_empty() {
        return Ok(stated);
    }

    let rows: Vec<SettingRow<'_>> = layout
        .data()
        .filter_map(|row| SettingRow::of(row, roles))
        .collect();
    let has_one_stock = rows
        .iter()
        .filter(|it| it.setting == Setting::Capacity)
        .count()
        == 1;
    let capacity = options.capacity_or_one();
    let column_unit = sizes::context(layout, roles).unit;
    for SettingRow {
        row,
        label,
        setting,
    } in rows
    {
        // In a kitchen, `stock` is an item.
        let may_be_item = has_one_stock && headings::key(label) == "stock";
        let row_unit = roles.unit.map(|column| row.cell(column).to_owned());
        let unit = headings::context(label)
            .unit
            .or(row_unit)
            .or(column_unit.clone());
        let value = with_unit(row.cell(roles.size), unit.as_deref());
        let refusal = |cause: Message| {
            let cause = message!(
                quoted(label),
                " ",
                cause,
                "; delete the row, or give ",
                keywords::ALL_ROWS.set_to(true),
                " to pack it"
            );
            Err(row.question(cause))
        };
        match setting {
            _ if !is_quantity(&value) => continue,
            Setting::Kerf if stated.kerf.is_none() => stated.kerf = Some((value, row.line)),
            Setting::Kerf => return refusal(message!("is a second kerf")),
            Setting::Allowance
                if is_below(
                    &value,
                    &capacity / Number::from(SMALLEST_PIECES_IN_A_BIN),
                    options,
                ) =>
            {
                return refusal(message!(
                    "could be an item, or an allowance for ",
                    keywords::KERF
                ));
            }
            Setting::Allowance => continue,
            Setting::Capacity if stated.capacity.is_some() => {
                return refusal(message!(
                    "is a second size of stock, which needs ",
                    keywords::BIN_TYPES
                ));
            }
            Setting::Capacity if !is_below(&value, capacity.clone(), options) => {
                stated.capacity = Some((value, row.line));
            }
            Setting::Capacity if may_be_item && !is_largest(row, layout, roles) => continue,
            Setting::Capacity => {
                return refusal(message!(
                    "could be an item, or stock below ",
                    options.capacity_name()
                ));
            }
        }
        layout.skip(row, Skip::Setting);
    }
    Ok(stated)
}

/// The kerf that a title states, as in `Kerf: 3 mm`, with its line.
fn kerf_in_title(title: Row<'_>) -> Option<(String, usize)> {
    let text = title.cells().collect::<Vec<_>>().join(" ");
    let (label, value) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    let is_kerf = headings::names_a_kerf(label) && is_quantity(value);
    is_kerf.then(|| {
        (
            with_unit(value, headings::context(label).unit.as_deref()),
            title.line,
        )
    })
}

/// Whether a value is below `limit`, which is in the unit of the capacity.
fn is_below(value: &str, limit: Number, options: &ReadOptions) -> bool {
    let unit = options.capacity_unit.as_deref();
    let amount = |unit| {
        typed(&value.replace(',', "."), unit)
            .ok()
            .map(|(amount, _)| amount)
    };
    // Beside `4 Ki`, a capacity of 4096 is a plain number.
    let is_plainly_equal = unit.is_none() && amount(Some(BYTES)).as_ref() == Some(&limit);
    !could_be_thousands(value) && !is_plainly_equal && amount(unit).is_some_and(|it| it < limit)
}

/// Whether a row of stock is at least as large as every piece. Smaller stock would be of no use.
fn is_largest(stock: Row<'_>, layout: &Layout<'_>, roles: &Roles) -> bool {
    let size = |row: Row<'_>| {
        let (size, _) = typed(&row.cell(roles.size).replace(',', "."), None).ok()?;
        Some(size)
    };
    let is_total = |cell: &str| {
        Label::of(cell).is_some_and(|it| {
            matches!(it.statistic, Statistic::Sum | Statistic::Mean) && it.group.is_empty()
                || it.statistic == Statistic::Total
        })
    };
    let is_piece = |row: &Row<'_>| !roles.labels.iter().any(|&it| is_total(row.cell(it)));
    layout
        .data()
        .filter(is_piece)
        .all(|row| size(row) <= size(stock))
}

/// Whether a value's mark could group thousands, as that of `6.000` could.
fn could_be_thousands(value: &str) -> bool {
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    value
        .rsplit_once(['.', ','])
        .is_some_and(|(whole, rest)| digits(rest) == 3 && whole != "0")
}

impl Stated {
    /// The options with the file's capacity, unless they have their own.
    pub(super) fn with_capacity<'a>(
        &self,
        sheet: &Sheet,
        options: &'a ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Result<Cow<'a, ReadOptions>, Error> {
        let Some((text, line)) = &self.capacity else {
            return Ok(Cow::Borrowed(options));
        };
        let refusal = |error: Error| sheet.locate(*line, error);
        let mark = options.decimal.or(sheet.usual_mark);
        if mark.is_none() && could_be_thousands(text) {
            return match options.capacity {
                Some(_) => Ok(Cow::Borrowed(options)),
                None => Err(refusal(ambiguous(message!(
                    "the capacity ",
                    quoted(text),
                    " has two readings; give ",
                    keywords::CAPACITY
                )))),
            };
        }
        let mark = mark.unwrap_or(if text.contains(',') {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        });
        let (capacity, unit) = match Numeral::parse(text, mark) {
            Ok(numeral) => (numeral.value(&Number::from(1)), None),
            Err(error) => written(text, mark, None).map_err(|_| refusal(error))?,
        };
        if options.capacity.is_some() {
            notes.extend(options.replaced_capacity(&capacity, unit));
            return Ok(Cow::Borrowed(options));
        }
        Ok(Cow::Owned(ReadOptions {
            capacity: Some(capacity),
            capacity_unit: unit.map(String::from),
            ..options.clone()
        }))
    }
}
