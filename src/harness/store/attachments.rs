//! What a record's line holds for `export` alone. A report passes over it, and so stays small.

use greenpack_core::Packing;
use serde::{Deserialize, Serialize};

const BASE: u32 = 36;
/// The least width of a bin's type in base 36.
const LEAST_TYPE_DIGITS: usize = 2;

#[derive(Default, Serialize, Deserialize)]
pub struct Attachments {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub packing: Option<StoredPacking>,
    /// The certificate's JSON, as text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
}

/// A packing as it is stored. Its numbers are in base 36, with one width in each string.
#[derive(Serialize, Deserialize)]
pub struct StoredPacking {
    /// The bin of each item.
    bins: String,
    /// Among unequal bins, the type of each bin.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    types: String,
}

impl StoredPacking {
    /// Encodes a packing, which must be valid.
    pub fn new(bins: &[Vec<u32>], bin_types: &[u32]) -> Self {
        let mut bin_of = vec![0; bins.iter().map(Vec::len).sum()];
        for (bin, items) in (0..).zip(bins) {
            for &item in items {
                bin_of[item as usize] = bin;
            }
        }
        let last_bin = (bins.len() as u32).saturating_sub(1);
        let last_type = bin_types.iter().copied().max().unwrap_or(0);
        Self {
            bins: encoded(&bin_of, digits(last_bin)),
            types: encoded(bin_types, digits(last_type).max(LEAST_TYPE_DIGITS)),
        }
    }

    /// Decodes the packing, or returns `None` if it is damaged or not of this many items.
    pub fn to_packing(&self, items: usize) -> Option<Packing> {
        let bin_of = decoded(&self.bins, self.bins.len() / items.max(1))?;
        if bin_of.len() != items || bin_of.iter().any(|&bin| bin as usize >= items) {
            return None;
        }
        let bins = bin_of.iter().max().map_or(1, |&last| last as usize + 1);
        let types = decoded(
            &self.types,
            (self.types.len() / bins).max(LEAST_TYPE_DIGITS),
        )?;
        Some(Packing::from_assignment(&bin_of).with_types(types))
    }
}

fn digits(number: u32) -> usize {
    number.checked_ilog(BASE).unwrap_or(0) as usize + 1
}

fn encoded(numbers: &[u32], width: usize) -> String {
    let digits = |&number: &u32| {
        let digit = move |place: u32| char::from_digit(number / BASE.pow(place) % BASE, BASE);
        (0..width as u32).rev().filter_map(digit)
    };
    numbers.iter().flat_map(digits).collect()
}

fn decoded(text: &str, width: usize) -> Option<Vec<u32>> {
    let number = |digits: &[u8]| u32::from_str_radix(str::from_utf8(digits).ok()?, BASE).ok();
    text.as_bytes().chunks(width.max(1)).map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packing_comes_back_at_every_width() {
        for count in [0, 1, 36, 37, 1296, 1297] {
            let bins = Vec::from_iter((0..count).map(|bin| vec![bin, 2 * count - 1 - bin]));
            let types = Vec::from_iter((0..count).map(|bin| bin % 64));
            let stored = StoredPacking::new(&bins, &types);
            let packing = Packing::from_typed_bins(types.into_iter().zip(bins));
            assert_eq!(stored.to_packing(2 * count as usize), Some(packing));
            assert_eq!(stored.to_packing(2 * count as usize + 1), None);
        }
    }
}
