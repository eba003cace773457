//! Exact numbers as a person reads them.

use crate::text::{printable, short};
use crate::{ItemList, Number};

/// A number with all its digits where they are few, and otherwise ten.
pub fn readable(number: &Number) -> String {
    Some(number.to_string())
        .filter(|text| text.len() <= 14 && !text.contains('/'))
        .unwrap_or_else(|| short(number.to_f64(), 10))
}

/// A size or a load, as in `2400 mm`.
pub fn in_unit(items: &ItemList, amount: &Number) -> String {
    items.unit().map_or_else(
        || readable(amount),
        |unit| format!("{} {}", readable(amount), printable(unit)),
    )
}
