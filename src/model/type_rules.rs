//! Unequal bins in the whole numbers that solvers work with.
//!
//! The solvers' two measures keep their names, and change their meaning:
//!
//! | | `bins`, the sum of the weights | `excess` |
//! |---|---|---|
//! | GBP | 0 | cost plus energy |
//! | CGBP | cost | energy |
//!
//! Either way a bin's excess is convex in its load. Sizes are not clipped, since an item's own energy depends on its type.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::{BinType, Error, Number, Score, Ticks};

/// With `MAX_ITEMS` bins on a grid of sizes, these keep every sum below `NEVER`, and within a word.
const MAX_EXCESS: Ticks = 10i128.pow(25);
const MAX_WEIGHT: usize = 10usize.pow(10);

/// What a search minimises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    CostPlusEnergy,
    CostWithinBudget,
    Energy,
    /// Any packing will do.
    Nothing,
}

#[derive(Debug, Clone)]
pub struct TypeRule {
    /// 0 for a type with no bins.
    pub capacity: u64,
    pub count: Option<usize>,
    pub weight: usize,
    /// The excess of an empty bin, and of each size unit.
    pub fixed: Ticks,
    pub per_unit: Ticks,
    /// The green level as a load, and its whole part.
    green: Number,
    pub free_load: u64,
    /// The further excess of the first unit above that, and of each later one.
    pub first_over: Ticks,
    pub per_unit_over: Ticks,
}

impl TypeRule {
    pub fn excess(&self, load: u64) -> Ticks {
        let over = load.checked_sub(self.free_load + 1).map_or(0, |more| {
            self.first_over + self.per_unit_over * Ticks::from(more)
        });
        self.fixed + self.per_unit * Ticks::from(load) + over
    }

    pub fn score(&self, load: u64) -> Score {
        Score {
            bins: self.weight,
            excess: self.excess(load),
        }
    }

    /// The largest load that fits and has at most this excess; 0 if there is none.
    pub fn largest_load(&self, excess: Ticks) -> u64 {
        let (mut low, mut high) = (0, self.capacity);
        while low < high {
            let middle = high - (high - low) / 2;
            if self.excess(middle) <= excess {
                low = middle
            } else {
                high = middle - 1
            }
        }
        low
    }
}

#[derive(Debug, Clone)]
pub struct TypeRules {
    pub types: Vec<TypeRule>,
    /// What one tick of excess, and one unit of weight, are worth.
    pub tick: Number,
    pub unit_cost: Number,
}

impl TypeRules {
    pub fn new(types: &[BinType], measure: Measure) -> Result<Self, Error> {
        let is_counted =
            |counts: bool, value: Number| if counts { value } else { Number::default() };
        let green_of = |it: &BinType| it.green_level() * Number::from(it.capacity);
        let terms = |it: &BinType| {
            let per_unit = |price: Number| {
                is_counted(
                    measure != Measure::Nothing && it.is_available(),
                    price / Number::from(it.capacity),
                )
            };
            let (green, over) = (
                green_of(it),
                per_unit(is_counted(it.green_level() < Number::from(1), it.price())),
            );
            let first_over = &over * (Number::whole(green.floor() + 1) - green);
            [
                is_counted(
                    measure == Measure::CostPlusEnergy && it.is_available(),
                    it.cost.clone(),
                ),
                per_unit(it.slope.clone()),
                first_over,
                over,
            ]
        };
        let cost = |it: &BinType| {
            is_counted(
                measure == Measure::CostWithinBudget && it.is_available(),
                it.cost.clone(),
            )
        };
        let (tick, unit_cost) = (
            common_unit(types.iter().flat_map(terms)),
            common_unit(types.iter().map(cost)),
        );

        let rule = |it: &BinType| {
            let [fixed, per_unit, first_over, per_unit_over] =
                terms(it).map(|term| (term / &tick).floor());
            let most = fixed.checked_add(
                per_unit
                    .checked_add(per_unit_over)?
                    .checked_mul(it.capacity.into())?,
            )?;
            let weight = (cost(it) / &unit_cost)
                .0
                .to_usize()
                .filter(|&weight| weight <= MAX_WEIGHT && most <= MAX_EXCESS)?;
            let (capacity, green) = (
                if it.is_available() { it.capacity } else { 0 },
                green_of(it),
            );
            Some(TypeRule {
                capacity,
                count: it.count,
                weight,
                fixed,
                per_unit,
                free_load: green.floor() as u64,
                green,
                first_over,
                per_unit_over,
            })
        };
        let too_fine = || {
            Error::new(
                "the bin types have too many digits in all for exact arithmetic; round their capacities and prices",
            )
        };
        Ok(Self {
            types: types
                .iter()
                .map(rule)
                .collect::<Option<_>>()
                .ok_or_else(too_fine)?,
            tick,
            unit_cost,
        })
    }

    pub fn largest_capacity(&self) -> u64 {
        self.types.iter().map(|it| it.capacity).max().unwrap_or(0)
    }

    /// Of one bin.
    pub fn most_excess(&self) -> Ticks {
        self.types
            .iter()
            .map(|it| it.excess(it.capacity))
            .max()
            .unwrap_or(0)
    }

    /// The loads at which a bin's cost bends or ends.
    pub fn levels(&self) -> impl Iterator<Item = Number> {
        let bends = self
            .types
            .iter()
            .filter(|it| it.per_unit_over > 0)
            .map(|it| it.green.clone());
        bends.chain(self.types.iter().map(|it| it.capacity.into()))
    }

    /// The type with the least weight, and then excess, among those that `is_free` and hold the load.
    pub fn cheapest(&self, load: u64, is_free: impl Fn(usize) -> bool) -> Option<usize> {
        let fitting = (0..self.types.len()).filter(|&it| {
            load <= self.types[it].capacity && self.types[it].capacity > 0 && is_free(it)
        });
        fitting.min_by_key(|&it| (self.types[it].weight, self.types[it].excess(load)))
    }

    /// How many bins each type has.
    pub fn counts(&self) -> Vec<usize> {
        self.types
            .iter()
            .map(|it| it.count.unwrap_or(usize::MAX))
            .collect()
    }

    /// With the largest capacity as `steps` units, ticks that are `steps` times as fine, and each level rounded up.
    pub fn on_grid(&self, steps: u64) -> Self {
        let largest = self.largest_capacity();
        let point = |load: &Number| (load * Number::ratio(steps, largest)).ceil() as u64;
        let scaled = |it: &TypeRule| {
            let [per_unit, per_unit_over] =
                [it.per_unit, it.per_unit_over].map(|rate| rate * Ticks::from(largest));
            let (capacity, free_load, fixed) = (
                point(&it.capacity.into()),
                point(&it.green),
                it.fixed * Ticks::from(steps),
            );
            TypeRule {
                capacity,
                fixed,
                per_unit,
                green: free_load.into(),
                free_load,
                first_over: per_unit_over,
                per_unit_over,
                ..it.clone()
            }
        };
        Self {
            types: self.types.iter().map(scaled).collect(),
            tick: &self.tick / Number::from(steps),
            unit_cost: self.unit_cost.clone(),
        }
    }

    /// Whether `on_grid` stays within the limits.
    pub fn fits_a_grid(&self) -> bool {
        let largest = Ticks::from(self.largest_capacity());
        self.types
            .iter()
            .all(|it| (it.per_unit + it.per_unit_over).saturating_mul(largest) <= MAX_EXCESS)
    }
}

/// The largest number of which all these are whole multiples; 1 if all are 0.
fn common_unit(values: impl Iterator<Item = Number>) -> Number {
    let (top, bottom) = values.fold((BigInt::zero(), BigInt::from(1)), |(top, bottom), value| {
        (top.gcd(value.0.numer()), bottom.lcm(value.0.denom()))
    });
    if top.is_zero() {
        Number::from(1)
    } else {
        Number::ratio(top, bottom)
    }
}
