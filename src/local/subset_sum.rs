//! A given number of items with a sum in a window.

/// A size and its class.
pub type Item = (u64, u32);

/// It tries the most even sizes first, which spares the small items.
pub struct SubsetSum<'a> {
    /// Smallest first.
    stock: &'a [Item],
    pub steps: usize,
    /// How many finds to pass over.
    skips: usize,
    /// The find, with places rising.
    places: Vec<usize>,
}

impl<'a> SubsetSum<'a> {
    pub fn new(stock: &'a [Item], steps: usize, skips: usize) -> Self {
        Self {
            stock,
            steps,
            skips,
            places: Vec::new(),
        }
    }

    /// The places, falling, of the anchor and of `count` items before it whose sum is in the window.
    pub fn complete(
        &mut self,
        anchor: usize,
        count: usize,
        window: (u64, u64),
    ) -> Option<Vec<usize>> {
        self.find(count, anchor, window).then(|| {
            [anchor]
                .into_iter()
                .chain(self.places.drain(..).rev())
                .collect()
        })
    }

    /// Among the places before `end`.
    fn find(&mut self, count: usize, end: usize, (low, high): (u64, u64)) -> bool {
        let stock = &self.stock[..end];
        if count == 0 {
            return low == 0 && self.accepts();
        }
        let Some(smallest_others) = stock.get(..count - 1).map(|others| {
            others
                .iter()
                .fold(0, |sum: u64, item| sum.saturating_add(item.0))
        }) else {
            return false;
        };
        let first = stock
            .partition_point(|item| item.0 < low.div_ceil(count as u64))
            .max(count - 1);
        // For two items, the places of those that are not too large beside the current one.
        let mut fitting = first;
        for (place, &(size, _)) in stock.iter().enumerate().skip(first) {
            if size.saturating_add(smallest_others) > high || self.steps == 0 {
                break;
            }
            self.steps -= 1;
            let rest = (low.saturating_sub(size), high - size);
            let is_found = if count == 2 {
                fitting += usize::from(fitting + 1 == place);
                while fitting > 0 && stock[fitting - 1].0 > rest.1 {
                    (fitting, self.steps) = (fitting - 1, self.steps.saturating_sub(1));
                }
                let is_found = fitting > 0 && stock[fitting - 1].0 >= rest.0 && self.accepts();
                self.places.extend(is_found.then(|| fitting - 1));
                is_found
            } else {
                self.steps = self.steps.saturating_sub(count);
                self.find(count - 1, place, rest)
            };
            if is_found {
                self.places.push(place);
                return true;
            }
        }
        false
    }

    fn accepts(&mut self) -> bool {
        let is_accepted = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        is_accepted
    }
}
