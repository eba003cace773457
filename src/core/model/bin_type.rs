//! A type of bin, for problems whose bins differ.

use super::{Error, ErrorKind, MAX_CAPACITY, Number};

/// The most types that a problem may have. Types of one [kind](BinType::kind) count once.
pub const MAX_BIN_TYPES: usize = 64;

/// A type of bin. With `u = load / capacity`, a used bin costs `cost`, and has the energy
/// `slope * u + beta * max(0, u - green)`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct BinType {
    /// What listings call the type.
    pub name: String,
    /// The type's capacity, in the unit of the instance's sizes.
    pub capacity: u64,
    /// How many bins of this type there are; `None` for no limit.
    pub count: Option<usize>,
    /// The cost of using one bin of this type.
    pub cost: Number,
    /// The energy of a full bin, apart from its load above the green level.
    pub slope: Number,
    /// The green level, as a share of this capacity. `None` takes the problem's.
    pub green: Option<Number>,
    /// The price of load above the green level. `None` takes the problem's.
    pub beta: Option<Number>,
    /// The part of `cost` that stands for energy, where the type states other terms in its own.
    #[serde(default, skip_serializing_if = "Number::is_zero")]
    pub(crate) energy_in_cost: Number,
    /// Whether the type is a segment of a power curve, so that a bin's load chooses it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_segment: bool,
}

impl BinType {
    /// An unlimited type of cost 1 and slope 0, named by its capacity. Set any field from there.
    pub fn new(capacity: u64) -> Self {
        let (count, slope, green, beta) = Default::default();
        Self {
            name: capacity.to_string(),
            capacity,
            count,
            cost: Number::from(1),
            slope,
            green,
            beta,
            energy_in_cost: Number::default(),
            is_segment: false,
        }
    }

    /// The type without its name and its count. Types of one kind are solved as one.
    pub fn kind(&self) -> Self {
        Self {
            name: String::new(),
            count: None,
            ..self.clone()
        }
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        if !(1..=MAX_CAPACITY).contains(&self.capacity) {
            return Err(Error::new(
                ErrorKind::OutOfRange,
                format!(
                    "the capacity must be between 1 and 10^18, but is {}",
                    self.capacity
                ),
            ));
        }
        self.cost.require_non_negative("the cost")?;
        self.slope.require_non_negative("the slope")?;
        self.beta
            .iter()
            .try_for_each(|beta| beta.require_non_negative("beta"))?;
        self.green
            .iter()
            .try_for_each(|green| green.require_share("green"))
    }

    #[doc(hidden)]
    pub fn has_any_terms(&self) -> bool {
        self.green.is_some() || self.beta.is_some()
    }

    #[doc(hidden)]
    pub fn is_available(&self) -> bool {
        self.count != Some(0)
    }

    /// The green level of a problem's type, which always has one.
    pub fn green_level(&self) -> Number {
        self.green.clone().unwrap_or_default()
    }

    /// What a bin of a problem's type has beyond its cost, at this load in size units.
    pub fn energy(&self, load: u64) -> Number {
        let share = Number::ratio(load, self.capacity);
        let overload = (&share - self.green_level()).max(Number::default());
        &self.slope * share + self.price() * overload
    }

    /// The cost that an [`Evaluation`](super::Evaluation) counts for a bin, beside its energy.
    #[doc(hidden)]
    pub fn fixed_cost(&self) -> Number {
        &self.cost - &self.energy_in_cost
    }

    /// The same prices, where the capacity and each size include `kerf`, and one kerf in each bin
    /// is no load. It is `None` if no type can say that.
    pub(super) fn with_kerf(&self, kerf: u64, has_budget: bool) -> Option<Self> {
        let stretch = Number::ratio(self.capacity, self.capacity - kerf);
        let level = |share: Number| {
            (share * Number::from(self.capacity - kerf) + Number::from(kerf))
                / Number::from(self.capacity)
        };
        let mut enlarged = Self {
            slope: Number::default(),
            green: Some(level(self.green_level())),
            beta: Some(self.price() * &stretch),
            ..self.clone()
        };
        let has_knee = !self.price().is_zero() && self.green_level() < Number::from(1);
        if self.slope.is_zero() {
            return Some(enlarged);
        } else if !has_knee {
            enlarged.green = Some(level(Number::default()));
            enlarged.beta = Some(&self.slope * stretch);
            return Some(enlarged);
        }
        // The slope also prices the one kerf that is no load, and the cost gives that back.
        let refund = &self.slope * Number::ratio(kerf, self.capacity - kerf);
        enlarged.slope = &self.slope * stretch;
        enlarged.cost = &self.cost - &refund;
        enlarged.energy_in_cost = Number::default() - refund;
        (!has_budget && !enlarged.cost.is_negative()).then_some(enlarged)
    }

    /// The β of a problem's type, which always has one.
    pub fn price(&self) -> Number {
        self.beta.clone().unwrap_or_default()
    }
}
