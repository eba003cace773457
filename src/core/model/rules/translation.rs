//! From a problem's fractions to the whole numbers of its rules.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::{Rules, Units};
use crate::model::{
    BinRule, BinRules, BinType, Error, ErrorKind, INFINITE, Instance, Number, Objective, Pools,
    Problem, Ticks,
};

/// With at most `MAX_ITEMS` bins, this keeps every sum of ticks below `INFINITE`.
const MAX_TICKS_PER_BIN: Ticks = 10i128.pow(30);

impl Rules {
    /// Scales a problem to whole numbers. A budget below `least_energy` gives a negative
    /// `Objective::Budget`.
    pub fn new(
        instance: &Instance,
        problem: &Problem,
        least_energy: &Number,
    ) -> Result<Self, Error> {
        let types = Pools::of(&problem.types_of(instance)).types;
        let rules = match &types[..] {
            // Free bins under a budget leave nothing to minimise, so their number says nothing.
            [only] if problem.budget().is_none() || !only.cost.is_zero() => {
                Self::of_one_type(only, problem, least_energy)?
            }
            _ => Self::of_several_types(&types, problem.budget())?,
        };
        if !problem.bin_types().is_empty() {
            rules.require_room(instance)?;
        }
        Ok(rules)
    }

    fn of_one_type(
        only: &BinType,

        problem: &Problem,
        least_energy: &Number,
    ) -> Result<Self, Error> {
        let (scale, mut green) = Self::green_in_ticks(only.capacity, &only.green_level())?;
        let whole_bin = scale * Ticks::from(only.capacity);
        let tick = only.price() / Number::whole(whole_bin);
        let bins_are_free = problem.bins().is_some() || only.cost.is_zero();
        if bins_are_free && tick.is_zero() {
            green = whole_bin;
        }
        let objective = match problem.budget() {
            _ if bins_are_free => Objective::Excess,
            Some(budget) if budget < least_energy => Objective::Budget(-1),
            _ if tick.is_zero() => Objective::Budget(INFINITE),
            Some(budget) => Objective::Budget(in_ticks(&(budget - least_energy), &tick)),
            None => Objective::Total(&tick / &only.cost),
        };
        // Under a budget energy is no part of the objective.
        let units = match problem.budget() {
            Some(_) => Units {
                cost: only.cost.clone(),
                ..Units::default()
            },
            None => Units {
                cost: Number::from(u64::from(!bins_are_free)) * &only.cost,
                tick,
                unavoidable_energy: least_energy.clone(),
            },
        };
        let equal = Self::equal(only.capacity, scale, green, objective);
        let bin = BinRule {
            count: problem.bins().or(only.count),
            ..equal.types[0].clone()
        };
        Ok(Self {
            types: [bin].into(),
            units: Arc::new(units),
            ..equal
        })
    }

    fn of_several_types(types: &[BinType], budget: Option<&Number>) -> Result<Self, Error> {
        let BinRules {
            types,
            unit_cost,
            tick,
        } = BinRules::new(types, budget.is_none())?;
        let (objective, tick) = match budget {
            Some(budget) => (
                Objective::Budget(in_ticks(budget, &tick)),
                Number::default(),
            ),
            None => (Objective::Total(&tick / &unit_cost), tick),
        };
        let units = Units {
            cost: unit_cost,
            tick,
            unavoidable_energy: Number::default(),
        };
        Ok(Self {
            units: Arc::new(units),
            ..Self::unequal(types, objective)
        })
    }

    fn require_room(&self, instance: &Instance) -> Result<(), Error> {
        let sizes = instance.sizes();
        match sizes.iter().position(|&size| size > self.capacity) {
            Some(item) => Err(Error::new(
                ErrorKind::OutOfRange,
                format!(
                    "item {item} has size {}, and fits no bin type; the largest holds {}",
                    sizes[item], self.capacity
                ),
            )),
            None => Ok(()),
        }
    }

    /// The ticks in a size unit, and in the green level.
    pub fn green_in_ticks(capacity: u64, green: &Number) -> Result<(Ticks, Ticks), Error> {
        let level = green * Number::from(capacity);
        let scale = level.0.denom().to_i128();
        scale
            .filter(|&scale| scale <= MAX_TICKS_PER_BIN / Ticks::from(capacity))
            .zip(level.0.numer().to_i128())
            .ok_or_else(|| {
                Error::new(ErrorKind::TooLarge, format!(
                    "green {green} has too many digits for a capacity of {capacity} size units; \
                     round it to 12"
                ))
            })
    }
}

fn in_ticks(energy: &Number, tick: &Number) -> Ticks {
    (energy / tick).floor().min(INFINITE)
}
