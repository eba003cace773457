/// Bins of items. An item is its position in the instance, from 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Packing {
    items: Vec<u32>,
    /// Where each bin ends in `items`.
    ends: Vec<u32>,
    /// The type of each bin; empty among equal bins.
    types: Vec<u32>,
}

impl Packing {
    /// Builds a packing from its bins, leaving out empty ones. [`check`](crate::check) validates
    /// it.
    pub fn from_bins<Bin: IntoIterator<Item = u32>>(bins: impl IntoIterator<Item = Bin>) -> Self {
        let mut packing = Self::default();
        for bin in bins {
            packing.push_bin(bin);
        }
        packing
    }

    /// Builds a packing of unequal bins, each with its type's place in the problem, from 0.
    pub fn from_typed_bins<Bin: IntoIterator<Item = u32>>(
        bins: impl IntoIterator<Item = (u32, Bin)>,
    ) -> Self {
        let mut packing = Self::default();
        for (bin_type, bin) in bins {
            packing.push_bin(bin);
            packing.types.resize(packing.len(), bin_type);
        }
        packing
    }

    /// The type of each bin; empty among equal bins.
    pub fn bin_types(&self) -> &[u32] {
        &self.types
    }

    /// The place of a bin's type in the problem. It is 0 among equal bins.
    pub fn type_of(&self, bin: usize) -> usize {
        self.types.get(bin).map_or(0, |&it| it as usize)
    }

    /// Gives each bin its type.
    #[doc(hidden)]
    pub fn with_types(self, types: Vec<u32>) -> Self {
        Self { types, ..self }
    }

    /// The number of bins.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no bin.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The items of each bin.
    pub fn bins(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.len()).map(|bin| self.bin(bin))
    }

    pub(crate) fn with_capacity(items: usize) -> Self {
        Self {
            items: Vec::with_capacity(items),
            ends: Vec::with_capacity(items),
            types: Vec::new(),
        }
    }

    /// The first `items` items, each in a bin of its own.
    pub(crate) fn each_alone(items: usize) -> Self {
        Self {
            items: (0..items as u32).collect(),
            ends: (1..=items as u32).collect(),
            types: Vec::new(),
        }
    }

    /// Builds the packing in which item `i` is in bin `bin_of[i]`, leaving out empty bins. Its
    /// memory grows with the largest number of a bin.
    pub fn from_assignment(bin_of: &[u32]) -> Self {
        let bins = bin_of.iter().max().map_or(0, |&last| last as usize + 1);
        let mut ends = vec![0u32; bins + 1];
        for &bin in bin_of {
            ends[bin as usize + 1] += 1;
        }
        for bin in 0..bins {
            ends[bin + 1] += ends[bin];
        }
        let mut items = vec![0; bin_of.len()];
        for (item, &bin) in bin_of.iter().enumerate() {
            items[ends[bin as usize] as usize] = item as u32;
            ends[bin as usize] += 1;
        }
        ends.dedup();
        ends.retain(|&end| end > 0);
        Self {
            items,
            ends,
            types: Vec::new(),
        }
    }

    pub(crate) fn bin(&self, bin: usize) -> &[u32] {
        let start = bin.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[bin] as usize]
    }

    /// Adds an item to the bin that the next `close_bin` ends.
    pub(crate) fn push_item(&mut self, item: u32) {
        self.items.push(item);
    }

    pub(crate) fn close_bin(&mut self) {
        if self.items.len() as u32 > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.items.len() as u32);
        }
    }

    pub(crate) fn push_bin(&mut self, items: impl IntoIterator<Item = u32>) {
        self.items.extend(items);
        self.close_bin();
    }

    /// Adds items to the last bin, or to a first one if there is none.
    pub(crate) fn extend_last_bin(&mut self, items: &[u32]) {
        self.ends.pop();
        self.push_bin(items.iter().copied());
    }

    /// Adds the bins of `other`, whose items are numbered from `first_item` here.
    pub(crate) fn append(&mut self, other: &Packing, first_item: usize) {
        let before = self.items.len() as u32;
        self.items
            .extend(other.items.iter().map(|item| item + first_item as u32));
        self.ends.extend(other.ends.iter().map(|end| before + end));
    }

    /// Replaces each item `i` by `names[i]`.
    #[doc(hidden)]
    pub fn renumbered(mut self, names: &[u32]) -> Self {
        for item in &mut self.items {
            *item = names[*item as usize];
        }
        self
    }

    #[doc(hidden)]
    pub fn loads<'a>(&'a self, sizes: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
        self.bins()
            .map(|bin| bin.iter().map(|&item| sizes[item as usize]).sum())
    }
}

impl serde::Serialize for Packing {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.bins())
    }
}
