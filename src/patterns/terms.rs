//! An objective as the costs and limits of the master's variables `bins` and `excess`, at a scale that suits Clp.

use super::clp::UNBOUNDED;
use super::{LpObjective, Residual};
use crate::bounds::Volume;
use crate::model::{Rules, Ticks};

/// Breaking a limit by one bin costs as much as this many bins, or as their most excess.
const PENALTY: f64 = 1000.0;
/// For the least excess, its variable counts in this share of a bin's most. Clp then resolves single ticks.
const FINE_UNIT: f64 = 0.01;
/// Clp misbehaves on a finite limit above this.
const LARGEST_LIMIT: f64 = 1e15;

/// How the LP of a residual is set up.
#[derive(Clone, Copy)]
pub struct Setup {
    pub objective: LpObjective,
    /// No pattern has more.
    pub most_excess: Ticks,
    pub fluid: Option<Volume>,
    /// Whether an item may take the slot of the next larger class at no cost. That keeps prices in the order of
    /// sizes, and column generation needs far fewer rounds.
    pub exchanges: bool,
}

pub struct Variable {
    pub cost: f64,
    pub upper: f64,
}

/// The objective, as costs and limits.
pub struct Terms {
    pub bins: Variable,
    pub excess: Variable,
    /// The ticks in one unit of `excess`, chosen to suit Clp's tolerances.
    pub excess_unit: f64,
    /// The cost of breaking a limit by one bin.
    pub penalty: f64,
}

impl Terms {
    pub fn of(setup: &Setup, residual: &Residual, rules: &Rules) -> Self {
        let typical_excess = (rules.typical_excess().min(setup.most_excess) as f64).max(1.0);
        let heaviest = rules
            .unequal
            .iter()
            .flat_map(|rules| &rules.types)
            .map(|it| it.weight)
            .fold(1, usize::max) as f64;
        let unlimited = |cost| Variable {
            cost,
            upper: UNBOUNDED,
        };
        let free_up_to = |limit| Variable {
            cost: 0.0,
            upper: if limit > LARGEST_LIMIT {
                UNBOUNDED
            } else {
                limit
            },
        };
        match setup.objective {
            LpObjective::Cost(price) => {
                let excess_unit = (1.0 / price).min(typical_excess);
                Self {
                    bins: unlimited(1.0),
                    excess: unlimited(price * excess_unit),
                    excess_unit,
                    penalty: PENALTY,
                }
            }
            LpObjective::FewestBins { budget } => {
                let limit = (budget - residual.spent.excess).max(0) as f64 / typical_excess;
                Self {
                    bins: unlimited(1.0),
                    excess: free_up_to(limit),
                    excess_unit: typical_excess,
                    penalty: PENALTY * heaviest,
                }
            }
            LpObjective::LeastExcess { bins } => {
                let excess_unit = (typical_excess * FINE_UNIT).max(1.0);
                let bins = free_up_to(bins.saturating_sub(residual.spent.bins) as f64);
                Self {
                    bins,
                    excess: unlimited(1.0),
                    excess_unit,
                    penalty: PENALTY * typical_excess / excess_unit,
                }
            }
        }
    }
}
