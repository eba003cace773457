//! What one bin costs, in the whole numbers that solvers work with.
//!
//! A bin has a fixed cost, and an energy that is convex in its load:
//!
//! ```text
//! energy(load) = per_unit·load + per_unit_over·max(0, load − G)
//! ```

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::{BinType, Error, ErrorKind, Number, Ticks};

/// With `MAX_ITEMS` bins on a grid of sizes, this keeps every sum below `INFINITE`.
const MAX_TICKS: Ticks = 10i128.pow(25);

/// A type of bin that has at least one bin.
#[derive(Debug, Clone)]
pub struct BinRule {
    pub capacity: u64,
    pub count: Option<usize>,
    pub cost: Ticks,
    /// The energy of each size unit, at any load.
    pub per_unit: Ticks,
    /// The largest load that is at most G.
    pub free_load: u64,
    /// The further energy of the first size unit above the free load.
    pub first_over: Ticks,
    pub per_unit_over: Ticks,
}

impl BinRule {
    pub fn energy(&self, load: u64) -> Ticks {
        let at_any_load = self.per_unit * Ticks::from(load);
        match load.checked_sub(self.free_load + 1) {
            Some(further) => {
                at_any_load + self.first_over + self.per_unit_over * Ticks::from(further)
            }
            None => at_any_load,
        }
    }

    pub fn most_energy(&self) -> Ticks {
        self.energy(self.capacity)
    }

    /// The largest load that fits and has at most this energy, which is not negative.
    pub fn largest_load(&self, energy: Ticks) -> u64 {
        if energy >= self.most_energy() {
            return self.capacity;
        }
        let first_heavy_load = self.free_load + 1;
        let spare = energy - self.energy(first_heavy_load);
        if spare >= 0 {
            return first_heavy_load + (spare / (self.per_unit + self.per_unit_over)) as u64;
        }
        match self.per_unit {
            0 => self.free_load,
            per_unit => (energy / per_unit).min(self.free_load.into()) as u64,
        }
    }

    /// G as a load. `None` if the energy does not bend there.
    pub fn green(&self) -> Option<Number> {
        (self.per_unit_over > 0).then(|| {
            Number::from(self.free_load + 1) - Number::ratio(self.first_over, self.per_unit_over)
        })
    }

    /// The type on a grid, with `largest` as `steps` size units, ticks that are `steps` times as
    /// fine, and both levels rounded up.
    pub fn on_grid(&self, largest: u64, steps: u64) -> Self {
        let point = |load: Number| (load * Number::ratio(steps, largest)).ceil() as u64;
        let capacity = point(self.capacity.into());
        let per_unit_over = self.per_unit_over * Ticks::from(largest);
        Self {
            capacity,
            per_unit: self.per_unit * Ticks::from(largest),
            free_load: point(self.green().unwrap_or(self.free_load.into())),
            first_over: per_unit_over,
            per_unit_over,
            ..self.clone()
        }
    }

    /// Whether `on_grid` stays within the limits.
    pub fn fits_a_grid(&self, largest: u64) -> bool {
        (self.per_unit + self.per_unit_over).saturating_mul(largest.into()) <= MAX_TICKS
    }
}

/// The types of a problem in common units.
pub struct BinRules {
    pub types: Vec<BinRule>,
    /// What one unit of cost is in the problem's terms.
    pub unit_cost: Number,
    pub tick: Number,
}

impl BinRules {
    /// Puts types that have bins in common units. With `adds_cost_to_energy`, every cost is also a whole
    /// number of ticks.
    pub fn new(types: &[BinType], adds_cost_to_energy: bool) -> Result<Self, Error> {
        let costs = || types.iter().map(|it| it.cost.clone());
        let rates = types.iter().flat_map(energy_rates);
        let tick = if adds_cost_to_energy {
            common_unit(rates.chain(costs()))
        } else {
            common_unit(rates)
        };
        let tick = tick.unwrap_or(Number::from(1));
        let unit_cost = common_unit(costs()).unwrap_or(tick.clone());
        let finest_cost = if adds_cost_to_energy {
            &tick
        } else {
            &unit_cost
        };

        let mut rules = Vec::new();
        for bin_type in types {
            let rates = energy_rates(bin_type).map(|rate| (rate / &tick).floor());
            let [per_unit, first_over, per_unit_over] = rates;
            let most_energy = per_unit
                .saturating_add(per_unit_over)
                .saturating_mul(bin_type.capacity.into());
            if most_energy.max((&bin_type.cost / finest_cost).floor()) > MAX_TICKS {
                return Err(Error::new(
                    ErrorKind::TooLarge,
                    "the bin types have too many digits in all for exact arithmetic; round their \
                     capacities and prices",
                ));
            }
            rules.push(BinRule {
                capacity: bin_type.capacity,
                count: bin_type.count,
                cost: (&bin_type.cost / &unit_cost).floor(),
                per_unit,
                free_load: bin_type.green_level().share_of(bin_type.capacity),
                first_over,
                per_unit_over,
            });
        }
        Ok(Self {
            types: rules,
            unit_cost,
            tick,
        })
    }
}

/// The energy of a size unit at any load, of the first above G, and of each later one.
fn energy_rates(bin_type: &BinType) -> [Number; 3] {
    let capacity = Number::from(bin_type.capacity);
    let green = bin_type.green_level() * &capacity;
    let per_unit_over = if green < capacity {
        bin_type.price() / &capacity
    } else {
        Number::default()
    };
    let first_over = &per_unit_over * (Number::whole(green.floor() + 1) - green);
    [&bin_type.slope / &capacity, first_over, per_unit_over]
}

/// The largest number of which all these are whole multiples. `None` if all are 0.
fn common_unit(values: impl Iterator<Item = Number>) -> Option<Number> {
    let mut numerator = BigInt::zero();
    let mut denominator = BigInt::from(1);
    for value in values {
        numerator = numerator.gcd(value.0.numer());
        denominator = denominator.lcm(value.0.denom());
    }
    (!numerator.is_zero()).then(|| Number::ratio(numerator, denominator))
}
