//! A bound on what smaller items can add to a partly filled bin, from a table over cells of loads.
//!
//! The table's length does not depend on the capacity. It counts each profit less `slope·size`, and adds
//! `slope·load` back at the end, so that not knowing a load within its cell costs little:
//!
//! ```text
//! T[n][x] = max over the loads of cell x of  slope·load − charge(load)
//! T[i][x] = max(T[i+1][x], profit − slope·size + T[i+1][y]),  for each cell y that x and the size can reach
//! ```
//!
//! It ignores conflicts and cuts, and where a cell holds one load it is otherwise exact.

use super::problem::Knapsack;
use crate::bounds::batches;

pub struct Table<'a> {
    values: &'a [f64],
    /// Size units in a cell.
    unit: u64,
    width: usize,
    /// Only fillers need a row.
    first_row: usize,
    slope: f64,
    pub is_exact: bool,
}

impl<'a> Table<'a> {
    /// With about `cells` cells in a row, in the memory of `values`.
    pub fn new(knapsack: &Knapsack, cells: u64, values: &'a mut Vec<f64>) -> Self {
        let Knapsack {
            ref items,
            bin,
            divisor,
            slope,
            ..
        } = *knapsack;
        let unit = divisor * (bin.limit / divisor).div_ceil(cells.max(1)).max(1);
        let (width, fillers) = ((bin.limit / unit) as usize + 1, knapsack.fillers());
        let first_row = items.len() - fillers.len();
        values.resize(values.len().max(width * (fillers.len() + 1)), 0.0);

        // The function is concave, so its maximum is at an end of the cell or next to G.
        for (cell, value) in values[width * fillers.len()..][..width]
            .iter_mut()
            .enumerate()
        {
            let (lowest, at) = (cell as u64 * unit, |load: u64| {
                slope * load as i64 as f64 - bin.charge(load)
            });
            let highest = (lowest + unit - divisor).min(bin.limit);
            let loads = [
                highest,
                bin.free_load.clamp(lowest, highest),
                (bin.free_load + 1).clamp(lowest, highest),
            ];
            *value = if lowest == highest {
                at(lowest)
            } else {
                loads.into_iter().map(at).fold(at(lowest), f64::max)
            };
        }

        let mut scratch = vec![0.0; width];
        for (index, item) in fillers.iter().enumerate().rev() {
            // Whatever is in the bin before this item is at least as large.
            let first = (item.size / unit) as usize;
            let (row, below) = values[width * index..].split_at_mut(width);
            let (row, scratch) = (&mut row[first..], &mut scratch[first..]);
            for (batch, copies) in batches(item.copies).enumerate() {
                let size = item.size * u64::from(copies);
                let gain = item.profit * f64::from(copies) - slope * size as f64;
                if batch > 0 {
                    scratch.copy_from_slice(row);
                }
                let without = if batch == 0 {
                    &below[first..width]
                } else {
                    &*scratch
                };
                add_item(
                    row,
                    without,
                    (size / unit) as usize,
                    !size.is_multiple_of(unit),
                    gain,
                );
            }
        }
        Self {
            values,
            unit,
            width,
            first_row,
            slope,
            is_exact: unit == divisor,
        }
    }

    /// The bounds for a bin with this load and profit.
    pub fn at(&self, load: u64, profit: f64) -> Bounds<'a> {
        let cell = if self.unit == 1 {
            load
        } else {
            load / self.unit
        } as usize;
        let offset = profit - self.slope * load as i64 as f64;
        Bounds {
            column: &self.values[cell..],
            width: self.width,
            first_row: self.first_row,
            offset,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    column: &'a [f64],
    width: usize,
    first_row: usize,
    offset: f64,
}

impl Bounds<'_> {
    /// The most that the bin can be worth with the items from `next` on. It holds one at least as large.
    pub fn with_items_from(self, next: usize) -> f64 {
        self.column[next.saturating_sub(self.first_row) * self.width] + self.offset
    }
}

/// The item moves a load on by `cells` cells, and with `may_carry` perhaps by one more.
fn add_item(row: &mut [f64], without: &[f64], cells: usize, may_carry: bool, gain: f64) {
    // Unlike `f64::max`, this compiles to one vector instruction.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let near = without.get(cells..).unwrap_or_default();
    let far = near.get(usize::from(may_carry)..).unwrap_or_default();
    for (((value, &skip), &near), &far) in row.iter_mut().zip(without).zip(near).zip(far) {
        *value = larger(larger(near, far) + gain, skip);
    }
    row[far.len()..].copy_from_slice(&without[far.len()..]);
    if let Some(last) = near.get(far.len()) {
        row[far.len()] = larger(last + gain, without[far.len()]);
    }
}
