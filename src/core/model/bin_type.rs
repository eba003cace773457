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

    /// The β of a problem's type, which always has one.
    pub fn price(&self) -> Number {
        self.beta.clone().unwrap_or_default()
    }
}
