use std::borrow::Cow;

use super::{
    BinRules, BinType, Error, ErrorKind, Instance, MAX_BIN_TYPES, Number, Packing, Pools, Ticks,
};

/// What a packing costs: GBP, CGBP once it has a budget, or the energy of a fixed number of bins.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Problem {
    beta: Number,
    green: Number,
    budget: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bins: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bin_types: Vec<BinType>,
}

impl Problem {
    /// GBP: minimise bins plus energy, where a bin's energy is
    /// `beta * max(0, load / capacity - green)`.
    pub fn new(beta: Number, green: Number) -> Result<Self, Error> {
        beta.require_non_negative("beta")
            .map_err(|error| error.about("beta"))?;
        green
            .require_share("green")
            .map_err(|error| error.about("green"))?;
        Ok(Self {
            beta,
            green,
            budget: None,
            bins: None,
            bin_types: Vec::new(),
        })
    }

    /// Classic bin packing, which has no energy: β is 0, and the green level is the capacity.
    pub fn classic() -> Self {
        Self {
            beta: Number::from(0),
            green: Number::from(1),
            budget: None,
            bins: None,
            bin_types: Vec::new(),
        }
    }

    /// Whether no load has energy at this β and G.
    pub fn is_classic(&self) -> bool {
        self.beta.is_zero() || self.green == Number::from(1)
    }

    /// CGBP: minimise bins while the energy is at most `budget`.
    pub fn with_budget(self, budget: Number) -> Result<Self, Error> {
        budget
            .require_non_negative("the budget")
            .map_err(|error| error.about("budget"))?;
        Ok(Self {
            budget: Some(budget),
            bins: None,
            ..self
        })
    }

    /// A fixed number of bins: minimise the energy with at most `bins` bins. It replaces a budget,
    /// and only `auto` solves it.
    pub fn with_bins(self, bins: usize) -> Self {
        Self {
            budget: None,
            bins: Some(bins),
            ..self
        }
    }

    /// Unequal bins, which replace the instance's capacity. GBP then minimises their costs plus
    /// energy, and CGBP their costs. `auto`, `ffd`, `mip` and `mip-arcflow` solve these. No types
    /// means equal bins.
    pub fn with_bin_types(self, mut bin_types: Vec<BinType>) -> Result<Self, Error> {
        for bin_type in &mut bin_types {
            bin_type.green.get_or_insert_with(|| self.green.clone());
            bin_type.beta.get_or_insert_with(|| self.beta.clone());
            bin_type
                .validate()
                .map_err(|error| error.within(format!("bin type `{}`", bin_type.name)))?;
        }
        let kinds = Pools::of(&bin_types).types.len();
        if kinds > MAX_BIN_TYPES {
            let cause = format!(
                "{kinds} bin types that differ in more than their names are above the limit of \
                 {MAX_BIN_TYPES}; round their figures until fewer differ"
            );
            return Err(Error::new(ErrorKind::TooLarge, cause));
        }
        Ok(Self { bin_types, ..self })
    }

    /// Whether the problem is that of a [`PowerCurve`](super::PowerCurve). Its objective is watts,
    /// and its energy the watts above idle. A packing needs no types, since each bin's load gives it.
    pub fn has_power_curve(&self) -> bool {
        self.bin_types.first().is_some_and(|it| it.is_segment)
    }

    /// On a power curve, the type for this load. An overfull bin has the last.
    pub(crate) fn segment_for(&self, load: u128) -> usize {
        let too_small = self
            .bin_types
            .partition_point(|it| u128::from(it.capacity) < load);
        too_small.min(self.bin_types.len() - 1)
    }

    /// A valid packing of these sizes, in which each bin on a power curve has the type of its load.
    pub(crate) fn with_segments(&self, sizes: &[u64], packing: Packing) -> Packing {
        if !self.has_power_curve() {
            return packing;
        }
        let types = packing
            .loads(sizes)
            .map(|load| self.segment_for(load.into()) as u32)
            .collect();
        packing.with_types(types)
    }

    /// Whether any load has a price, in any type of bin.
    pub fn has_energy(&self) -> bool {
        self.has_power_curve()
            || self
                .types_for(1)
                .iter()
                .any(|it| !it.energy(it.capacity).is_zero())
    }

    /// The same problem on an instance whose sizes and `capacity` each include `kerf`. The gaps
    /// between a bin's items count as load. There is one fewer of them than there are items.
    #[doc(hidden)]
    pub fn with_kerf(self, kerf: u64, capacity: u64) -> Result<Self, Error> {
        if kerf == 0 || !self.has_energy() || self.has_power_curve() {
            return Ok(self);
        }
        let types = self.types_for(capacity);
        let enlarged = types
            .iter()
            .map(|it| it.with_kerf(kerf, self.budget.is_some()));
        let Some(bin_types) = enlarged.collect::<Option<Vec<_>>>() else {
            let cause = "a bin type with both a slope and a β takes a kerf only if there is no budget, \
                         and if it costs more than the slope of one kerf; leave out the slope";
            return Err(Error::new(ErrorKind::Unsupported, cause).about("kerf"));
        };
        Ok(match &bin_types[..] {
            [only] if self.bin_types.is_empty() => Self {
                beta: only.price(),
                green: only.green_level(),
                ..self
            },
            _ => Self { bin_types, ..self },
        })
    }

    /// The types of the bins for this instance. Equal bins are one type.
    pub fn types_of(&self, instance: &Instance) -> Cow<'_, [BinType]> {
        self.types_for(instance.capacity())
    }

    #[doc(hidden)]
    pub fn types_for(&self, capacity: u64) -> Cow<'_, [BinType]> {
        let only = || BinType {
            green: Some(self.green.clone()),
            beta: Some(self.beta.clone()),
            ..BinType::new(capacity)
        };
        if self.bin_types.is_empty() {
            vec![only()].into()
        } else {
            self.bin_types[..].into()
        }
    }

    /// The types of unequal bins, or none for equal bins. Each has its green level and β filled in.
    pub fn bin_types(&self) -> &[BinType] {
        &self.bin_types
    }

    #[doc(hidden)]
    pub fn of(
        beta: &Number,
        green: &Number,
        budget: Option<&Number>,
        bin_types: &[BinType],
    ) -> Result<Self, Error> {
        let gbp = Self::new(beta.clone(), green.clone())?.with_bin_types(bin_types.to_vec())?;
        budget.into_iter().cloned().try_fold(gbp, Self::with_budget)
    }

    /// The price of load above the green level.
    pub fn beta(&self) -> &Number {
        &self.beta
    }

    /// The green level, as a share of the capacity.
    pub fn green(&self) -> &Number {
        &self.green
    }

    /// The energy budget, for CGBP.
    pub fn budget(&self) -> Option<&Number> {
        self.budget.as_ref()
    }

    /// The most bins, for a fixed number of bins.
    pub fn bins(&self) -> Option<usize> {
        self.bins
    }

    /// The cost of a full bin, D = 1 + β(1 − G). Under a budget energy is no part of the objective,
    /// and it is 1.
    pub(crate) fn full_bin_cost(&self) -> Number {
        let one = Number::from(1);
        if self.budget.is_some() {
            one
        } else {
            &self.beta * (&one - &self.green) + one
        }
    }

    /// The least ratio, ρ = 1 + 1/(2D). No polynomial algorithm keeps a lower ratio, unless P = NP.
    pub(crate) fn least_ratio(&self) -> Number {
        Number::from(1) + Number::ratio(1, 2) / self.full_bin_cost()
    }

    /// Whether ρ itself is NP-hard to keep, so that `tight` promises ρ + ε.
    pub(crate) fn needs_epsilon(&self) -> bool {
        self.green.is_zero() && self.full_bin_cost() > Number::from(1)
    }

    /// The energy with every item alone in a bin, which no packing can undercut. Among unequal bins
    /// each item takes its best type, however few there are, so no packing may reach it.
    pub fn least_energy(&self, instance: &Instance) -> Number {
        if !self.bin_types.is_empty() {
            let Ok(rules) = BinRules::new(&Pools::of(&self.bin_types).types, false) else {
                return Number::default();
            };
            let alone = |&size: &u64| {
                let fitting = rules.types.iter().filter(|it| size <= it.capacity);
                fitting.map(|it| it.energy(size)).min().unwrap_or(0)
            };
            return Number::whole(instance.sizes().iter().map(alone).sum::<Ticks>()) * &rules.tick;
        }
        let level = self.green.share_of(instance.capacity());
        let mut count = 0u64;
        let mut total = 0u128;
        for &size in instance.sizes() {
            let large = u64::from(size > level);
            count += large;
            total += u128::from(size * large);
        }
        (Number::ratio(total, instance.capacity()) - &self.green * Number::from(count)) * &self.beta
    }
}
