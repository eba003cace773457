//! Collects sizes exactly, in the coarsest unit that makes them all whole.

use greenpack_core::{
    Error, Instance, MAX_CAPACITY, MAX_ITEMS, Message, Number, Warning, WarningKind, message,
};
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::account::Account;
use super::decode::quoted;
use super::quantities::Conversion;
use super::quantities::numerals::{DecimalMark, Numeral, short_decimal};
use super::quantities::units::PERCENT;
use super::refusals::{malformed, out_of_range};
use super::{ItemList, ReadOptions, keywords};

pub struct Collector {
    mark: DecimalMark,
    /// Whether plain numbers are percentages, as under a heading "size (%)".
    in_percent: bool,
    /// Whether the capacity is a percentage. Otherwise a percentage is a share of it.
    has_percent_capacity: bool,
    pub notes: Vec<Warning>,
    capacity: Number,
    capacity_is_assumed: bool,
    /// Whether the capacity is that of the largest bin type.
    has_bin_types: bool,
    capacity_name: Message,
    scale: u64,
    scaled_capacity: u64,
    /// For each number of decimal places, the factor to the current scale, or 0 if that is too
    /// coarse.
    factors: [u64; 19],
    sizes: Vec<u64>,
    /// Where each row's copies end. Empty while every row is one item without a name.
    row_ends: Vec<u32>,
    row_names: Vec<String>,
    rounded: usize,
    unit: Option<String>,
    converts_capacity: bool,
    is_unit_assumed: bool,
    /// Whether the capacity was given with no unit.
    is_capacity_bare: bool,
    /// The line of the next item. Items in memory count as one on each line.
    place: usize,
    is_in_memory: bool,
    misfits: Option<Misfits>,
}

/// The items that fit no bin. The first has the error, and the largest has its size as it is written.
struct Misfits {
    count: u64,
    first: (usize, Error),
    largest: (Number, usize, String),
}

impl Collector {
    /// A collector with no items yet. Without a capacity, sizes are shares of a bin.
    pub fn new(
        capacity: Option<Number>,
        mark: DecimalMark,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let capacity_is_assumed = capacity.is_none();
        let capacity = capacity.unwrap_or_else(|| Number::from(1));
        let words = capacity
            .as_rational()
            .numer()
            .to_u64()
            .zip(capacity.as_rational().denom().to_u64());
        let Some((scaled_capacity, scale)) =
            words.filter(|words| (1..=MAX_CAPACITY).contains(&words.0) && words.1 <= MAX_CAPACITY)
        else {
            return Err(out_of_range(format!(
                "the capacity must be above 0 and within the limit of 18 digits, but is \
                     {capacity}"
            )));
        };
        let mut collector = Self {
            mark,
            in_percent: false,
            has_percent_capacity: false,
            notes: Vec::new(),
            capacity,
            capacity_is_assumed,
            has_bin_types: options.bin_types.is_some(),
            capacity_name: options.capacity_name(),
            scale,
            scaled_capacity,
            factors: [0; 19],
            sizes: Vec::new(),
            row_ends: Vec::new(),
            row_names: Vec::new(),
            rounded: 0,
            unit: None,
            converts_capacity: false,
            is_unit_assumed: false,
            is_capacity_bare: !capacity_is_assumed && options.capacity_unit.is_none(),
            place: 0,
            is_in_memory: options.is_in_memory,
            misfits: None,
        };
        collector.refine(1);
        Ok(collector)
    }

    pub fn converting(
        conversion: &Conversion,
        mark: DecimalMark,
        in_percent: bool,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        Ok(Self {
            in_percent,
            has_percent_capacity: conversion.unit.as_deref() == Some(PERCENT),
            unit: conversion.unit.clone(),
            converts_capacity: conversion.converts_capacity,
            is_unit_assumed: conversion.is_unit_assumed,
            ..Self::new(conversion.capacity.clone(), mark, options)?
        })
    }

    /// Says where the next items are.
    #[inline(always)]
    pub fn at(&mut self, place: usize) -> &mut Self {
        self.place = place;
        self
    }

    pub fn reserve(&mut self, rows: usize) -> Result<(), Error> {
        Instance::require_within_limits(rows as u64, 1)?;
        self.sizes.reserve(rows);
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, size: &str, copies: u64, name: &str) -> Result<(), Error> {
        let is_plain = copies == 1 && name.is_empty() && self.row_ends.is_empty();

        if !self.in_percent
            && !self.has_percent_capacity
            && let Some(scaled) = self.scaled_quickly(size)
        {
            if is_plain && self.sizes.len() < MAX_ITEMS {
                self.sizes.push(scaled);
                return Ok(());
            }
            return self.add(scaled, copies, name);
        }
        self.push_with_care(size, copies, name)
    }

    /// Adds one item with no name, after [`reserve`](Self::reserve).
    #[inline]
    pub fn push_whole(&mut self, size: i128) -> Result<(), Error> {
        let scaled = u64::try_from(size)
            .ok()
            .and_then(|it| it.checked_mul(self.scale));
        match scaled {
            Some(scaled) if scaled <= self.scaled_capacity && !self.has_percent_capacity => {
                self.sizes.push(scaled);
                Ok(())
            }
            _ => self.push_with_care(&size.to_string(), 1, ""),
        }
    }

    /// The size in units, if it is a short decimal that fits a bin and needs no finer unit.
    #[inline(always)]
    fn scaled_quickly(&self, size: &str) -> Option<u64> {
        let (digits, places) = short_decimal(size, self.mark)?;
        let scaled = match self.factors[places as usize] {
            0 if digits % 10 == 0
                && let factor @ 1.. = self.factors[places as usize - 1] =>
            {
                (digits / 10).checked_mul(factor)?
            }
            0 => return None,
            factor => digits.checked_mul(factor)?,
        };
        (scaled <= self.scaled_capacity).then_some(scaled)
    }

    fn push_with_care(&mut self, size: &str, copies: u64, name: &str) -> Result<(), Error> {
        let hundred = || Number::from(100);
        let value = match Numeral::parse(size, self.mark)? {
            Numeral::Share(share) if self.has_percent_capacity => share * hundred(),
            numeral if self.has_percent_capacity && !self.in_percent && numeral.to_f64() != 0.0 => {
                let capacity = self.capacity_name.clone();
                let cause = message!(
                    quoted(size),
                    " is no percentage, but ",
                    capacity,
                    " is one; write both alike"
                );
                return Err(malformed(cause));
            }
            numeral @ Numeral::Share(_) => numeral.value(&self.capacity),
            numeral if self.in_percent && !self.has_percent_capacity => {
                numeral.value(&self.capacity) * &self.capacity / hundred()
            }
            Numeral::Short { digits, places }
                if let Some(scaled) = self.scaled_exactly(digits, places) =>
            {
                return self.add(scaled, copies, name);
            }
            numeral => numeral.value(&self.capacity),
        };
        self.push_value(&value, size, copies, name)
    }

    /// Adds copies of an item. `size` is how the file wrote it.
    pub fn push_value(
        &mut self,
        value: &Number,
        size: &str,
        copies: u64,
        name: &str,
    ) -> Result<(), Error> {
        if let Some(scaled) = self.scaled(value) {
            return self.add(scaled, copies, name);
        }
        if value.is_negative() || self.capacity_is_assumed {
            return Err(self.misfit(size, name));
        }
        let this = || (value.clone(), self.place, quoted(size));
        let mut misfits = self.misfits.take().unwrap_or_else(|| Misfits {
            count: 0,
            first: (self.place, self.misfit(size, name)),
            largest: this(),
        });
        misfits.count = misfits.count.saturating_add(copies.max(1));
        if *value > misfits.largest.0 {
            misfits.largest = this();
        }
        self.misfits = Some(misfits);
        Ok(())
    }

    fn add(&mut self, scaled: u64, copies: u64, name: &str) -> Result<(), Error> {
        let items = self
            .row_ends
            .last()
            .map_or(self.sizes.len() as u64, |&end| end.into());
        let is_plain = copies == 1 && name.is_empty() && self.row_ends.is_empty();
        Instance::require_within_limits(items.saturating_add(copies), 1)?;
        if !is_plain {
            if self.row_ends.is_empty() {
                self.row_ends.extend(1..=self.sizes.len() as u32);
            }
            self.row_ends.push((items + copies) as u32);
        }
        if !name.is_empty() {
            self.row_names.resize(self.sizes.len(), String::new());
            self.row_names.push(name.to_owned());
        }
        self.sizes.push(scaled);
        Ok(())
    }

    fn scaled_exactly(&self, digits: u64, places: u32) -> Option<u64> {
        let (scaled, rest) =
            (u128::from(digits) * u128::from(self.scale)).div_rem(&10u128.pow(places));
        (rest == 0 && scaled <= u128::from(self.scaled_capacity)).then_some(scaled as u64)
    }

    /// The size in units, refining the unit if needed. `None` if it is negative or does not fit.
    fn scaled(&mut self, size: &Number) -> Option<u64> {
        if size.is_negative() || *size > self.capacity {
            return None;
        }
        let room = MAX_CAPACITY / self.scaled_capacity.max(self.scale);
        let missing = (size * Number::from(self.scale))
            .as_rational()
            .denom()
            .to_u64();
        // Decimals refine by tens, so that a file of them settles on its unit within a few rows.
        let by_tens = missing.and_then(|missing| {
            (0..=room.ilog10())
                .map(|power| 10u64.pow(power))
                .find(|tens| tens % missing == 0)
        });
        match by_tens.or(missing.filter(|&missing| missing <= room)) {
            Some(factor) => self.refine(factor),
            None => {
                self.refine(10u64.pow(room.ilog10()));
                self.rounded += 1;
            }
        }
        Some((size * Number::from(self.scale)).ceil() as u64)
    }

    fn refine(&mut self, factor: u64) {
        if factor > 1 {
            for size in self.sizes.iter_mut() {
                *size *= factor;
            }
        }
        self.scale *= factor;
        self.scaled_capacity *= factor;
        self.factors =
            std::array::from_fn(
                |places| match self.scale.div_rem(&10u64.pow(places as u32)) {
                    (factor, 0) => factor,
                    _ => 0,
                },
            );
    }

    fn misfit(&self, size: &str, name: &str) -> Error {
        let item = if name.is_empty() {
            "an item".to_owned()
        } else {
            format!("item {}", quoted(name))
        };
        let cause = if size.starts_with(['-', '\u{2212}']) {
            message!("which is negative; correct it, or delete it")
        } else if self.capacity_is_assumed && !size.ends_with('%') {
            message!(
                "above 1; sizes are shares of a bin unless ",
                keywords::CAPACITY,
                " gives the bin's size"
            )
        } else {
            let unit = self.unit.as_deref().unwrap_or_default();
            let capacity = format!("{} {unit}", self.capacity);
            let relation = if self.has_bin_types {
                "and fits no bin type; the largest holds "
            } else {
                "above the capacity "
            };
            message!(relation, capacity.trim_end())
        };
        out_of_range(message!("{item} has size ", quoted(size), ", ", cause))
    }

    /// The error for the first item that is too large, with all that helps to judge them.
    fn refusal(&self, misfits: Misfits, account: &Account) -> Error {
        let Misfits {
            count,
            first: (first, mut error),
            largest: (_, largest, size),
        } = misfits;
        let place = |line: usize| match self.is_in_memory {
            true => format!("item {}", line - 1),
            false => format!("{} {line}", account.place_word()),
        };
        if count > 1 {
            error = error.with_advice(format!(
                "{count} items are too large, and the largest is {size} at {}",
                place(largest)
            ));
        }
        if let Some(remedy) = self.remedy_for_misfits() {
            error = error.with_advice(remedy);
        }
        match self.is_in_memory {
            true => error.within(place(first)),
            false => account.place(first).locate(error),
        }
    }

    /// What to do about items that are too large. An assumed unit is the likeliest cause.
    fn remedy_for_misfits(&self) -> Option<Message> {
        let capacity = self.capacity_name.clone();
        match &self.unit {
            Some(unit) if self.is_unit_assumed => Some(message!(
                "the sizes have no unit and were taken to be in {unit}, ",
                "so if they are in another, give ",
                capacity,
                " in theirs, as a plain number"
            )),
            Some(unit) if self.is_capacity_bare && !self.converts_capacity => Some(message!(
                capacity,
                " has no unit and was taken to be in {unit}, ",
                "so give it its unit or raise it, or delete what is too large"
            )),
            // A program's items have no file to edit.
            _ if self.is_in_memory => None,
            _ => Some(message!("delete what is too large, or raise ", capacity)),
        }
    }

    pub fn finish(mut self, account: Account) -> Result<ItemList, Error> {
        if let Some(misfits) = self.misfits.take() {
            return Err(self.refusal(misfits, &account));
        }
        self.notes.extend(account.notes());
        if self.rounded > 0 {
            let rounded = self.rounded;
            let unit = Number::ratio(1, self.scale).to_f64();
            let text = format!(
                "{rounded} size(s) had more digits than the arithmetic holds, \
                and were rounded up to a multiple of {unit:e}"
            );
            self.notes.push(Warning::new(WarningKind::Rounded, text));
        }
        let mut sizes = self.sizes;
        if let Some(&items) = self.row_ends.last() {
            let rows = std::mem::replace(&mut sizes, Vec::with_capacity(items as usize));
            for (size, &end) in rows.into_iter().zip(&self.row_ends) {
                sizes.resize(end as usize, size);
            }
        }
        let row_ends = if self.row_names.is_empty() {
            Vec::new()
        } else {
            self.row_ends
        };
        let mut list = ItemList::unnamed(Instance::new(sizes, self.scaled_capacity)?);
        list.scale = self.scale;
        list.row_names = self.row_names;
        list.row_ends = row_ends;
        list.notes = self.notes;
        list.account = account;
        list.unit = self.unit;
        list.converts_capacity = self.converts_capacity;
        Ok(list)
    }
}
