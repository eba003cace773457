//! Bin types that differ only in their names and counts, taken together.
//!
//! A list of hosts has a row for each machine, but few kinds of machine. A solver and a certificate
//! see one type for each kind, and a packing still gives each bin its own row.

use std::collections::HashMap;

use super::BinType;

/// The kinds among some types, in the order of their first rows. A type with no bins is in none.
#[derive(Debug, Default)]
pub struct Pools {
    /// One type for each pool, with the bins of all its rows.
    pub types: Vec<BinType>,
    /// Each pool's rows, with the count of each.
    rows: Vec<Vec<(u32, Option<usize>)>>,
    pool_of_row: Vec<Option<u32>>,
}

impl Pools {
    pub fn of(types: &[BinType]) -> Self {
        let mut pools = Self::default();
        let mut by_kind = HashMap::new();
        for (row, bin_type) in (0..).zip(types) {
            if !bin_type.is_available() {
                pools.pool_of_row.push(None);
                continue;
            }
            let pool = *by_kind.entry(bin_type.kind()).or_insert(pools.types.len());
            if let Some(pooled) = pools.types.get_mut(pool) {
                let counts = pooled.count.zip(bin_type.count);
                pooled.count = counts.map(|(before, more)| before.saturating_add(more));
            } else {
                pools.types.push(bin_type.clone());
                pools.rows.push(Vec::new());
            }
            pools.rows[pool].push((row, bin_type.count));
            pools.pool_of_row.push(Some(pool as u32));
        }
        pools
    }

    pub fn pool_of(&self, row: usize) -> Option<u32> {
        self.pool_of_row.get(row).copied().flatten()
    }

    /// A row for each of some bins, given the pool of each. A pool's rows are used up in turn. Bins
    /// beyond them all stay with the last, where the checker finds them.
    pub fn rows_for(&self, pool_of_bins: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut in_use = vec![(0, 0); self.rows.len()];
        let next_row = |pool: usize| {
            let rows = &self.rows[pool];
            let (current, used) = &mut in_use[pool];
            if rows[*current].1 == Some(*used) && *current + 1 < rows.len() {
                *current += 1;
                *used = 0;
            }
            *used += 1;
            rows[*current].0
        };
        pool_of_bins.map(next_row).collect()
    }
}
