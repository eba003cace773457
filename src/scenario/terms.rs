//! The options that state a problem, in shares and β or in the user's own units and money.

use std::path::PathBuf;

use greenpack_core::message;

use super::{in_unit, readable};
use crate::{
    CurveTable, Error, ErrorKind, ItemList, Keyword, Message, Number, Problem, ReadOptions,
    Warning, WarningKind,
};

const GREEN: Keyword = Keyword::new("green");
const GREEN_LOAD: Keyword = Keyword::new("green_load");
const BETA: Keyword = Keyword::new("beta");
const BIN_COST: Keyword = Keyword::new("bin_cost");
const OVERLOAD_COST: Keyword = Keyword::new("overload_cost");
const BUDGET: Keyword = Keyword::new("budget");
const POWER_CURVE: Keyword = Keyword::new("power_curve");
pub(super) const BINS: Keyword = Keyword::new("bins");

/// A problem as its owner states it, before the items are known. The default is classic bin
/// packing. A [`Scenario`](super::Scenario) applies it to items.
#[derive(Debug, Clone, Default)]
pub struct Terms {
    green: Option<Number>,
    green_load: Option<String>,
    beta: Option<Number>,
    bin_cost: Option<Number>,
    overload_cost: Option<String>,
    budget: Option<Budget>,
    bins: Option<usize>,
    /// The curve, with its file if it has one.
    power_curve: Option<(CurveTable, Option<PathBuf>)>,
}

#[derive(Debug, Clone)]
enum Budget {
    Energy(Number),
    /// The most overload in all, as it is written with its unit.
    Overload(String),
}

/// The prices of bins and of overload, in money.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Prices {
    bin: Number,
    overload: Number,
    /// The price of one unit of energy. That is a bin's price, unless bins are free.
    energy: Number,
}

impl Prices {
    /// The price of a bin.
    pub fn bin(&self) -> &Number {
        &self.bin
    }

    /// The price of one unit of the sizes above the green level.
    pub fn overload(&self) -> &Number {
        &self.overload
    }

    /// What so many bins with so much energy cost.
    pub fn cost(&self, bins: usize, energy: &Number) -> Number {
        &self.bin * Number::from(bins as u64) + &self.energy * energy
    }
}

/// A problem on some items, with its prices.
pub(super) type Priced = (Problem, Option<Prices>);

impl Terms {
    /// The name of each option that [`with`](Self::with) takes.
    pub fn names() -> &'static [&'static str] {
        &[
            "green",
            "green_load",
            "beta",
            "bin_cost",
            "overload_cost",
            "budget",
            "bins",
            "power_curve",
        ]
    }

    /// Sets an option from its text.
    ///
    /// | Name | Meaning | Example |
    /// |---|---|---|
    /// | `green` | The green level, as a share of the capacity | `0.6`, `60%` |
    /// | `green_load` | The green level as a load | `8h` |
    /// | `beta` | The price of load above the green level | `4` |
    /// | `bin_cost` | The price of a bin, in money | `120` |
    /// | `overload_cost` | The price of load above the green level, in money | `45/h` |
    /// | `budget` | The most energy, or with a unit the most overload. The objective is then the bins | `12.5`, `300min` |
    /// | `bins` | The most bins. The objective is then the energy | `8` |
    /// | `power_curve` | The file of a measured curve, in place of all the others. The objective is then the watts | `server.csv` |
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, Error> {
        let Some(&name) = Self::names().iter().find(|&&known| known == name) else {
            return Err(Error::unknown_name("option", name, Self::names()));
        };
        self.set(name, value).map_err(|error| match error.file() {
            Some(_) => error.about(name),
            None => error.within(Keyword::new(name)),
        })?;
        Ok(self)
    }

    /// Sets the option `power_curve` from a table that is read already.
    pub fn with_power_curve(self, table: CurveTable) -> Self {
        Self {
            power_curve: Some((table, None)),
            ..self
        }
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        match name {
            "green" => self.green = Some(Number::parse_share(value)?),
            "green_load" => self.green_load = Some(value.to_owned()),
            "beta" => self.beta = Some(value.parse()?),
            "bin_cost" => self.bin_cost = Some(value.parse()?),
            "overload_cost" => self.overload_cost = Some(value.to_owned()),
            "budget" => {
                self.budget = Some(match value.parse() {
                    Ok(energy) => Budget::Energy(energy),
                    Err(_) if has_unit(value) => Budget::Overload(value.to_owned()),
                    Err(error) => return Err(error),
                })
            }
            "power_curve" => {
                self.power_curve = Some((CurveTable::read_file(value)?, Some(value.into())))
            }
            _ => {
                let cause = format!("`{value}` is no number of bins; give a whole number");
                let refusal = |_| Error::new(ErrorKind::Malformed, cause);
                self.bins = Some(value.parse().map_err(refusal)?);
            }
        }
        Ok(())
    }

    /// The problem to solve on these items.
    pub(super) fn problem(
        &self,
        items: &ItemList,
        notes: &mut Vec<Warning>,
    ) -> Result<Priced, Error> {
        self.require_consistent()?;
        if let Some((table, file)) = &self.power_curve {
            let named = |message: Message| match file {
                Some(file) => message.in_file(file).about(POWER_CURVE.name()),
                None => message.within(POWER_CURVE),
            };
            self.require_nothing_but_the_curve(items)?;
            let curve = table.curve(Some((&items.capacity(), items.unit())));
            let (curve, assumed) = curve.map_err(|error| error.map_message(named))?;
            notes.extend(assumed.into_iter().map(|it| it.map_message(named)));
            return Ok((items.problem_on(&curve)?, None));
        }
        let weighs_bins = self.bins.is_none() && !matches!(self.budget, Some(Budget::Overload(_)));
        let (mut problem, prices) = if self.mentions_energy(items) {
            self.with_energy(items, weighs_bins, notes)?
        } else {
            let types = items.bin_types().to_vec();
            (Problem::classic().with_bin_types(types)?, None)
        };
        if let Some(budget) = &self.budget {
            let energy = budget
                .in_energy(&problem, items)
                .map_err(|error| error.within(BUDGET))?;
            if let (Some(prices), Budget::Energy(_), false) =
                (&prices, budget, problem.beta().is_zero())
            {
                let money = readable(&prices.cost(0, &energy));
                let overload = in_unit(items, &(&energy * items.capacity() / problem.beta()));
                let mut text = message!(
                    BUDGET,
                    " is an energy, counted in bins, so it allows {money} for overload, which is {overload}"
                );
                if let Some(unit) = items.unit() {
                    text = message!(
                        text,
                        "; to limit the overload itself, give ",
                        BUDGET.set_to(format_args!("{energy}{unit}"))
                    );
                }
                notes.push(Warning::new(WarningKind::Assumed, text));
            }
            problem = problem.with_budget(energy)?;
        }
        if let Some(bins) = self.bins {
            problem = problem.with_bins(bins);
        }
        Ok((problem, prices))
    }

    /// The problem of a frontier, which varies the number of bins.
    pub(super) fn frontier_problem(
        &self,
        items: &ItemList,
        notes: &mut Vec<Warning>,
    ) -> Result<Priced, Error> {
        self.require_consistent()?;
        let limits = [(BUDGET, self.budget.is_some()), (BINS, self.bins.is_some())];
        if let Some((limit, _)) = limits.into_iter().find(|(_, is_given)| *is_given) {
            let cause = message!("a frontier covers every number of bins; leave out ", limit);
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        if self.power_curve.is_some() {
            let cause = message!(
                "a frontier needs the paper's β and G, which `fit` finds for a curve; leave out ",
                POWER_CURVE
            );
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        self.with_energy(items, false, notes)
    }

    fn require_nothing_but_the_curve(&self, items: &ItemList) -> Result<(), Error> {
        let rivals = [
            (GREEN, self.green.is_some()),
            (GREEN_LOAD, self.green_load.is_some()),
            (BETA, self.beta.is_some()),
            (OVERLOAD_COST, self.overload_cost.is_some()),
            (BUDGET, self.budget.is_some()),
            (BINS, self.bins.is_some()),
            (Keyword::new("bin_types"), !items.bin_types().is_empty()),
        ];
        let Some((rival, _)) = rivals.into_iter().find(|(_, is_given)| *is_given) else {
            return Ok(());
        };
        let cause = message!(
            rival,
            " cannot be used with ",
            POWER_CURVE,
            ", which says all that a server costs; leave it out, or use the terms that `fit` finds for the curve"
        );
        Err(Error::new(ErrorKind::Conflict, cause))
    }

    fn require_consistent(&self) -> Result<(), Error> {
        let has_beta = self.beta.is_some();
        let rivals = [
            (
                GREEN_LOAD,
                GREEN,
                self.green_load.is_some() && self.green.is_some(),
            ),
            (BETA, BIN_COST, has_beta && self.bin_cost.is_some()),
            (
                BETA,
                OVERLOAD_COST,
                has_beta && self.overload_cost.is_some(),
            ),
            (BINS, BUDGET, self.bins.is_some() && self.budget.is_some()),
        ];
        if let Some((one, other, _)) = rivals.into_iter().find(|(.., has_both)| *has_both) {
            let cause = message!(one, " cannot be used with ", other, "; give only one");
            return Err(Error::new(ErrorKind::Conflict, cause));
        }
        if self.bin_cost.is_some() && self.overload_cost.is_none() {
            let cause = message!("give ", OVERLOAD_COST, " beside ", BIN_COST);
            return Err(Error::new(ErrorKind::Missing, cause));
        }
        Ok(())
    }

    fn mentions_energy(&self, items: &ItemList) -> bool {
        let has_level = self.green.is_some() || self.green_load.is_some();
        let has_price = self.beta.is_some() || self.overload_cost.is_some();
        let mut types = items.bin_types().iter();
        let has_own_terms = types.any(|it| it.green.is_some() || it.beta.is_some());
        has_level || has_price || has_own_terms || self.budget.is_some()
    }

    /// GBP with these terms. Where the bins are not weighed against energy, they need no price, and
    /// β is 1 by default.
    fn with_energy(
        &self,
        items: &ItemList,
        needs_bin_price: bool,
        notes: &mut Vec<Warning>,
    ) -> Result<Priced, Error> {
        if !items.bin_types().is_empty() {
            return Ok((self.unequal(items, notes)?, None));
        }
        let green = self.green_level(items)?;
        let Some(overload_cost) = &self.overload_cost else {
            let beta = match &self.beta {
                Some(beta) => beta.clone(),
                None if !needs_bin_price => Number::from(1),
                None => {
                    let cause = message!("give ", BETA, ", or ", BIN_COST, " and ", OVERLOAD_COST);
                    return Err(Error::new(ErrorKind::Missing, cause));
                }
            };
            return Ok((Problem::new(beta, green)?, None));
        };

        let overload = price_per_unit(overload_cost, items, notes)
            .map_err(|error| error.within(OVERLOAD_COST))?;
        let bin = self.bin_cost.clone().unwrap_or_default();
        bin.require_non_negative("a price")
            .map_err(|error| error.within(BIN_COST))?;
        if bin.is_zero() && needs_bin_price {
            let cause = message!(
                "with free bins each item is best alone; give a ",
                BIN_COST,
                " above 0, or ",
                BINS
            );
            return Err(Error::new(ErrorKind::Missing, cause));
        }
        let energy = if bin.is_zero() {
            Number::from(1)
        } else {
            bin.clone()
        };
        let beta = &overload * items.capacity() / &energy;
        let prices = Prices {
            bin,
            overload,
            energy,
        };
        Ok((Problem::new(beta, green)?, Some(prices)))
    }

    fn green_level(&self, items: &ItemList) -> Result<Number, Error> {
        match (&self.green_load, &self.green) {
            (Some(load), _) => share_of(load, items).map_err(|error| error.within(GREEN_LOAD)),
            (None, Some(green)) => Ok(green.clone()),
            (None, None) => Err(Error::new(
                ErrorKind::Missing,
                message!("give ", GREEN, ", or ", GREEN_LOAD),
            )),
        }
    }

    /// The problem for unequal bins. The options are needed only for what some type lacks.
    fn unequal(&self, items: &ItemList, notes: &mut Vec<Warning>) -> Result<Problem, Error> {
        if self.green_load.is_some() || self.overload_cost.is_some() {
            let cause = message!(
                GREEN_LOAD,
                " and prices are for equal bins; give each bin type its green, cost and beta"
            );
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        let types = items.bin_types();
        let mut term = |given: &Option<Number>, is_own: bool, keyword: Keyword| match given {
            Some(given) => {
                if is_own {
                    let text =
                        message!(keyword, " has no effect, since every bin type has its own");
                    notes.push(Warning::new(WarningKind::Skipped, text));
                }
                Ok(given.clone())
            }
            None if is_own => Ok(Number::default()),
            None => {
                let name = keyword.name();
                let cause = message!("give ", keyword, ", or give every bin type a `{name}`");
                Err(Error::new(ErrorKind::Missing, cause))
            }
        };
        let beta = term(&self.beta, types.iter().all(|it| it.beta.is_some()), BETA)?;
        let green = term(
            &self.green,
            types.iter().all(|it| it.green.is_some()),
            GREEN,
        )?;
        Problem::new(beta, green)?.with_bin_types(types.to_vec())
    }
}

impl Budget {
    fn in_energy(&self, problem: &Problem, items: &ItemList) -> Result<Number, Error> {
        let overload = match self {
            Self::Energy(energy) => return Ok(energy.clone()),
            Self::Overload(text) => items.parse_load(text)?,
        };
        overload.require_non_negative("the overload")?;
        if !problem.bin_types().is_empty() || problem.beta().is_zero() {
            let cause = "an overload needs equal bins, and a price above 0 or none; give an energy, with no unit";
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        Ok(problem.beta() * overload / items.capacity())
    }
}

fn has_unit(text: &str) -> bool {
    let options = ReadOptions::default().with_capacity(text);
    options.is_ok_and(|it| it.capacity_unit.is_some_and(|unit| unit != "%"))
}

/// A load such as `8h`, as a share of the capacity.
fn share_of(text: &str, items: &ItemList) -> Result<Number, Error> {
    let load = items.parse_load(text)?;
    let capacity = items.capacity();
    if load.is_negative() || load > capacity {
        let cause = format!("`{text}` must be between 0 and the capacity, {capacity}");
        return Err(Error::new(ErrorKind::OutOfRange, cause));
    }
    Ok(load / capacity)
}

fn price_per_unit(text: &str, items: &ItemList, notes: &mut Vec<Warning>) -> Result<Number, Error> {
    let per_unit = text
        .rsplit_once('/')
        .filter(|(_, unit)| unit.trim_start().starts_with(char::is_alphabetic));
    let price = match per_unit {
        Some((price, unit)) => price.parse::<Number>()? / items.parse_load(&format!("1{unit}"))?,
        None => text.parse()?,
    };
    if let Some(unit) = items.unit()
        && per_unit.is_none()
        && items.parse_load("1").is_err()
    {
        let note = message!(
            OVERLOAD_COST,
            " is for one {unit}, the unit of the sizes; for another, write it as in {text}/{unit}"
        );
        notes.push(Warning::new(WarningKind::Assumed, note));
    }
    price.require_non_negative("a price").map(|()| price)
}
