//! The `[problem]` sections.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::reader::{Section, Value};
use super::require_few_runs;
use crate::formats::BinTable;
use crate::model::{Error, Number, Problem};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Budget {
    Unlimited,
    Energy(Number),
    /// 0 is the least possible energy, and 1 is FFD's.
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
}

pub struct NamedTable {
    pub name: String,
    pub path: PathBuf,
    pub table: BinTable,
}

pub fn read(sections: &[Section<'_>], config: &Path) -> Result<Vec<Setting>, Error> {
    let (mut settings, mut seen) = (Vec::new(), BTreeSet::new());
    for section in sections {
        section.allow_only(&[
            "beta",
            "green",
            "beta_green",
            "budget",
            "budget_share",
            "bin_types",
        ])?;
        let tables = section.read("bin_types", |value| {
            value
                .items()?
                .into_iter()
                .map(|file| bin_table(file, config).map(Some))
                .collect()
        })?;
        let tables: Vec<Option<Rc<NamedTable>>> = tables.unwrap_or_else(|| vec![None]);
        let [own_green, own_beta] = [0, 1].map(|term| {
            tables
                .iter()
                .all(|it| it.as_ref().is_some_and(|it| it.table.has_own_terms()[term]))
        });
        let non_negative = |key: &'static str| {
            section.read(key, |value| {
                value.numbers(|number| number.require_non_negative(key).map(|()| number))
            })
        };
        let greens = match section.get("green") {
            None if own_green => vec![Number::from(1)],
            _ => section
                .require("green")?
                .numbers(|green| green.require_share("green").map(|()| green))?,
        };
        let (weights, is_product) = match (non_negative("beta")?, non_negative("beta_green")?) {
            (None, None) if own_beta => (vec![Number::default()], false),
            (Some(betas), None) => (betas, false),
            (None, Some(products)) if !greens.iter().any(Number::is_zero) => (products, true),
            (None, Some(_)) => {
                return Err(section.error("`beta_green` needs every `green` to be above 0"));
            }
            _ => return Err(section.error("give either `beta` or `beta_green`")),
        };
        let energies = non_negative("budget")?
            .into_iter()
            .flatten()
            .map(Budget::Energy);
        let mut budgets: Vec<Budget> = energies
            .chain(
                non_negative("budget_share")?
                    .into_iter()
                    .flatten()
                    .map(Budget::Share),
            )
            .collect();
        if budgets.is_empty() {
            budgets.push(Budget::Unlimited);
        }
        require_few_runs([weights.len(), greens.len(), budgets.len(), tables.len()])?;
        for weight in &weights {
            for green in &greens {
                let beta = if is_product {
                    weight / green
                } else {
                    weight.clone()
                };
                for (budget, table) in budgets
                    .iter()
                    .flat_map(|budget| tables.iter().map(move |table| (budget, table)))
                {
                    // A term that every type has of its own would only repeat the problem, and count double in means.
                    let [own_green, own_beta] = table
                        .as_ref()
                        .map_or([false; 2], |it| it.table.has_own_terms());
                    let terms = (
                        (!own_beta).then(|| beta.clone()),
                        (!own_green).then(|| green.clone()),
                    );
                    if seen.insert((
                        terms,
                        budget.clone(),
                        table.as_ref().map(|it| it.path.clone()),
                    )) {
                        let (gbp, bin_table) =
                            (Problem::new(beta.clone(), green.clone())?, table.clone());
                        settings.push(Setting {
                            gbp,
                            budget: budget.clone(),
                            is_by_product: is_product,
                            bin_table,
                        });
                    }
                }
            }
        }
        require_few_runs([settings.len()])?;
    }
    Ok(settings)
}

fn bin_table(file: Value<'_>, config: &Path) -> Result<Rc<NamedTable>, Error> {
    let name = file.text()?;
    let path = std::path::absolute(config.parent().unwrap_or(Path::new(".")).join(&name))?;
    let table = BinTable::read_file(&path).map_err(|error| file.locate(error))?;
    Ok(Rc::new(NamedTable { name, path, table }))
}
