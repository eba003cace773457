//! The `[problem]` sections.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

use greenpack_core::{Error, ErrorKind, Number, Problem};
use greenpack_formats::{BinTable, CurveTable};
use serde::Deserialize;

use super::Context;
use super::sweep::{Sweep, require_few_runs};
use super::values::{Located, Text};

#[derive(Deserialize)]
pub struct Section {
    #[serde(default)]
    beta: Sweep,
    #[serde(default)]
    green: Sweep,
    #[serde(default)]
    beta_green: Sweep,
    #[serde(default)]
    budget: Sweep,
    #[serde(default)]
    budget_share: Sweep,
    #[serde(default)]
    bin_types: Vec<Text>,
    #[serde(default)]
    power_curve: Vec<Text>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Budget {
    Unlimited,
    Energy(Number),
    /// A share of the way from the least possible energy, at 0, to FFD's, at 1.
    Share(Number),
}

/// A problem, before it meets an instance.
#[derive(Clone)]
pub struct Setting {
    pub gbp: Problem,
    pub budget: Budget,
    /// Whether the config gives βG in place of β.
    pub is_by_product: bool,
    pub bin_table: Option<Rc<NamedTable>>,
    pub power_curve: Option<Rc<NamedCurve>>,
}

/// A file's table, with the name by which the config gives it.
pub struct Named<Table> {
    pub name: String,
    pub path: PathBuf,
    pub table: Table,
}

pub type NamedTable = Named<BinTable>;
pub type NamedCurve = Named<CurveTable>;

impl<Table> Named<Table> {
    fn read(
        file: &Text,
        context: &Context<'_>,
        read: fn(PathBuf) -> Result<Table, Error>,
    ) -> Result<Rc<Self>, Error> {
        let path = std::path::absolute(context.folder().join(&file.value))?;
        let table = read(path.clone()).map_err(|error| file.place.locate(error))?;
        Ok(Rc::new(Self {
            name: file.value.clone(),
            path,
            table,
        }))
    }
}

impl Setting {
    /// A problem on equal bins, or on those that an instance's file has.
    pub fn new(gbp: Problem, budget: Budget) -> Self {
        Self {
            gbp,
            budget,
            is_by_product: false,
            bin_table: None,
            power_curve: None,
        }
    }

    /// What tells two problems apart. A term that every bin type has of its own does not.
    fn identity(&self) -> impl Ord + use<> {
        let [own_green, own_beta] = own_terms(self.bin_table.as_deref());
        let green = (!own_green).then(|| self.gbp.green().clone());
        let beta = (!own_beta).then(|| self.gbp.beta().clone());
        let table = self.bin_table.as_ref().map(|named| named.path.clone());
        let curve = self.power_curve.as_ref().map(|named| named.path.clone());
        (green, beta, self.budget.clone(), table, curve)
    }
}

/// Whether every bin type has its own green level, and whether every one has its own β.
fn own_terms(table: Option<&NamedTable>) -> [bool; 2] {
    table.map_or([false; 2], |named| named.table.has_own_terms())
}

/// Reads the sections of problems. With no section, the problem is classic bin packing.
pub fn read(sections: &[Located<Section>], context: &Context<'_>) -> Result<Vec<Setting>, Error> {
    if sections.is_empty() {
        return Ok(vec![Setting::new(Problem::classic(), Budget::Unlimited)]);
    }
    let mut settings = Vec::new();
    for section in sections {
        settings.extend(settings_of(section, context)?);
        require_few_runs([settings.len()])?;
    }
    // The same problem twice would count double in means.
    let mut seen = BTreeSet::new();
    settings.retain(|setting| seen.insert(setting.identity()));
    Ok(settings)
}

fn settings_of(section: &Located<Section>, context: &Context<'_>) -> Result<Vec<Setting>, Error> {
    if !section.power_curve.is_empty() {
        return on_power_curves(section, context);
    }
    let tables = section.bin_tables(context)?;
    let budgets = section.budgets(context)?;
    let problems = gbp_problems(section, &tables, context)?;
    require_few_runs([problems.len(), budgets.len(), tables.len()])?;

    let mut settings = Vec::new();
    for gbp in &problems {
        for budget in &budgets {
            settings.extend(tables.iter().map(|table| Setting {
                gbp: gbp.clone(),
                budget: budget.clone(),
                is_by_product: !section.beta_green.is_empty(),
                bin_table: table.clone(),
                power_curve: None,
            }));
        }
    }
    Ok(settings)
}

fn on_power_curves(
    section: &Located<Section>,
    context: &Context<'_>,
) -> Result<Vec<Setting>, Error> {
    if section.mentions_energy() || !section.bin_types.is_empty() {
        let cause = "`power_curve` says all that a bin costs; give the other keys a [[problem]] of their own";
        return Err(section.place.error(ErrorKind::Conflict, cause));
    }
    let setting = |file: &Text| {
        let power_curve = Some(Named::read(file, context, CurveTable::read_file)?);
        Ok(Setting {
            power_curve,
            ..Setting::new(Problem::classic(), Budget::Unlimited)
        })
    };
    section.power_curve.iter().map(setting).collect()
}

/// Each β with each green level.
fn gbp_problems(
    section: &Located<Section>,
    tables: &[Option<Rc<NamedTable>>],
    context: &Context<'_>,
) -> Result<Vec<Problem>, Error> {
    let types_have_terms = tables
        .iter()
        .flatten()
        .any(|named| named.table.has_any_terms());
    if !section.mentions_energy() && !types_have_terms {
        return Ok(vec![Problem::classic()]);
    }
    let mut greens = context.ranges.numbers(&section.green, Located::share)?;
    let mut betas = context
        .ranges
        .numbers(&section.beta, Located::non_negative)?;
    let products = context
        .ranges
        .numbers(&section.beta_green, Located::non_negative)?;

    // Where every type has its own, any value will do.
    let own_terms = || tables.iter().map(|table| own_terms(table.as_deref()));
    if greens.is_empty() && own_terms().all(|[own_green, _]| own_green) {
        greens.push(Number::from(1));
    }
    if betas.is_empty() && products.is_empty() && own_terms().all(|[_, own_beta]| own_beta) {
        betas.push(Number::from(0));
    }
    if greens.is_empty() {
        return Err(section
            .place
            .error(ErrorKind::Missing, "`green` is missing"));
    }
    if betas.is_empty() == products.is_empty() {
        return Err(section
            .place
            .error(ErrorKind::Missing, "give either `beta` or `beta_green`"));
    }
    if !products.is_empty() && greens.iter().any(Number::is_zero) {
        return Err(section.place.error(
            ErrorKind::OutOfRange,
            "`beta_green` needs every `green` to be above 0",
        ));
    }
    require_few_runs([betas.len() + products.len(), greens.len()])?;

    let mut problems = Vec::new();
    for beta in &betas {
        problems.extend(
            greens
                .iter()
                .map(|green| Problem::new(beta.clone(), green.clone())),
        );
    }
    for product in &products {
        problems.extend(
            greens
                .iter()
                .map(|green| Problem::new(product / green, green.clone())),
        );
    }
    problems.into_iter().collect()
}

impl Section {
    fn mentions_energy(&self) -> bool {
        let keys = [
            &self.green,
            &self.beta,
            &self.beta_green,
            &self.budget,
            &self.budget_share,
        ];
        keys.iter().any(|sweep| !sweep.is_empty())
    }

    fn budgets(&self, context: &Context<'_>) -> Result<Vec<Budget>, Error> {
        let energies = context
            .ranges
            .numbers(&self.budget, Located::non_negative)?;
        let shares = context
            .ranges
            .numbers(&self.budget_share, Located::non_negative)?;
        let mut budgets: Vec<Budget> = energies.into_iter().map(Budget::Energy).collect();
        budgets.extend(shares.into_iter().map(Budget::Share));
        if budgets.is_empty() {
            budgets.push(Budget::Unlimited);
        }
        Ok(budgets)
    }

    /// The section's tables of bin types, where `None` stands for equal bins.
    fn bin_tables(&self, context: &Context<'_>) -> Result<Vec<Option<Rc<NamedTable>>>, Error> {
        if self.bin_types.is_empty() {
            return Ok(vec![None]);
        }
        let read = |file: &Text| Named::read(file, context, BinTable::read_file).map(Some);
        self.bin_types.iter().map(read).collect()
    }
}
