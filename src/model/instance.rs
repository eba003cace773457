use super::Error;

/// The most items that an instance may hold.
pub const MAX_ITEMS: usize = 50_000_000;

/// The largest capacity, in size units.
pub const MAX_CAPACITY: u64 = 1_000_000_000_000_000_000;

/// Items with whole-number sizes, and the capacity of a bin in the same unit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instance {
    sizes: Vec<u64>,
    capacity: u64,
}

impl Instance {
    /// Fails if an item is larger than the capacity, or a limit is passed.
    pub fn new(sizes: Vec<u64>, capacity: u64) -> Result<Self, Error> {
        Self::require_within_limits(sizes.len() as u64, capacity)?;
        if let Some(item) = sizes.iter().position(|&size| size > capacity) {
            let size = sizes[item];
            return Err(Error::new(format!(
                "item {item} has size {size}, above the capacity {capacity}"
            )));
        }
        Ok(Self { sizes, capacity })
    }

    pub(crate) fn require_within_limits(items: u64, capacity: u64) -> Result<(), Error> {
        if !(1..=MAX_CAPACITY).contains(&capacity) {
            return Err(Error::new(format!(
                "the capacity must be between 1 and 10^18, but is {capacity}"
            )));
        }
        if items > MAX_ITEMS as u64 {
            return Err(Error::new(format!(
                "{items} items are more than the limit of {MAX_ITEMS}"
            )));
        }
        Ok(())
    }

    /// The sizes, in input order.
    pub fn sizes(&self) -> &[u64] {
        &self.sizes
    }

    /// The capacity of a bin.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }
}
