//! Groups of rows that agree in some dimensions, found by polars.

use std::collections::{BTreeSet, HashMap};

use polars::prelude::{Column, DataFrame, GroupsType};

use super::frame::plain_error;
use super::text::short;
use crate::algorithms::Threshold;
use crate::experiment::config::Dimension;
use crate::experiment::{Case, Plan, PlannedInstance, Results, Row, Solver};
use crate::model::{Error, Number};

/// One value of a dimension.
#[derive(Debug, Clone, Default)]
pub struct Level {
    /// Empty where the dimension does not apply.
    pub text: String,
    pub number: Option<f64>,
}

impl Level {
    fn word(text: impl Into<String>) -> Self {
        Self { text: text.into(), number: None }
    }

    fn exact(prefix: &str, number: &Number) -> Self {
        Self { text: format!("{prefix}{number}"), number: Some(number.to_f64()) }
    }
}

pub struct Group<'a> {
    /// The place of the group's level in each of the dimensions asked for.
    pub key: Vec<u32>,
    pub rows: Vec<&'a Row<'a>>,
}

pub struct Grouper<'a> {
    pub results: &'a Results<'a>,
    /// For each dimension, its levels in the order of display, and the level of each row.
    levels: Vec<(Vec<Level>, Vec<u32>)>,
    frame: DataFrame,
    pub has_budget_shares: bool,
    /// Whether two solvers differ only in their limits.
    pub varies_limits: bool,
}

impl<'a> Grouper<'a> {
    pub fn new(results: &'a Results<'a>) -> Result<Self, Error> {
        let levels: Vec<_> = Dimension::ALL.iter().map(|&dimension| levels(results, dimension)).collect();
        let columns = Dimension::ALL
            .iter()
            .zip(&levels)
            .map(|(dimension, levels)| Column::new(dimension.name().into(), &levels.1));
        let frame = DataFrame::new_infer_height(columns.collect()).map_err(plain_error)?;
        let plan = results.plan;
        let has_budget_shares = plan.cases.iter().any(|case| case.budget_share.is_some());
        let varies_limits = plan.solvers.iter().map(Solver::label).ne(variant_labels(&plan.solvers));
        Ok(Self { results, levels, frame, has_budget_shares, varies_limits })
    }

    pub fn level(&self, dimension: Dimension, place: u32) -> &Level {
        &self.levels[dimension as usize].0[place as usize]
    }

    /// How many numeric values the dimension takes.
    pub fn numbers_in(&self, dimension: Dimension) -> usize {
        self.levels[dimension as usize].0.iter().filter(|level| level.number.is_some()).count()
    }

    pub fn texts(&self, dimensions: &[Dimension], key: &[u32]) -> Vec<String> {
        dimensions.iter().zip(key).map(|(&dimension, &place)| self.level(dimension, place).text.clone()).collect()
    }

    /// The levels with their symbols, as in `n=50, β=4`.
    pub fn title(&self, dimensions: &[Dimension], key: &[u32]) -> String {
        let labelled = dimensions.iter().zip(self.texts(dimensions, key)).filter(|part| !part.1.is_empty());
        labelled.map(|(&dimension, text)| labelled_level(dimension, &text)).collect::<Vec<_>>().join(", ")
    }

    /// The groups in the order of their keys.
    pub fn groups(&self, dimensions: &[Dimension]) -> Result<Vec<Group<'a>>, Error> {
        let rows = &self.results.rows;
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let varying = dimensions.iter().filter(|&&dimension| self.levels[dimension as usize].0.len() > 1);
        let names: BTreeSet<&str> = varying.map(|dimension| dimension.name()).collect();
        let members: Vec<Vec<u32>> = if names.is_empty() {
            vec![(0..rows.len() as u32).collect()]
        } else {
            match &**self.frame.group_by(names).map_err(plain_error)?.get_groups() {
                GroupsType::Idx(groups) => groups.all().iter().map(|members| members.to_vec()).collect(),
                GroupsType::Slice { groups, .. } => {
                    groups.iter().map(|&[first, count]| (first..first + count).collect()).collect()
                }
            }
        };
        let group = |mut members: Vec<u32>| {
            members.sort_unstable();
            let key =
                dimensions.iter().map(|&dimension| self.levels[dimension as usize].1[members[0] as usize]).collect();
            Group { key, rows: members.into_iter().map(|row| &rows[row as usize]).collect() }
        };
        let mut groups: Vec<Group<'a>> = members.into_iter().map(group).collect();
        groups.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(groups)
    }
}

/// The runs of sorted groups that share the first `depth` parts of their keys.
pub fn sharing<'g, 'a>(groups: &'g [Group<'a>], depth: usize) -> impl Iterator<Item = &'g [Group<'a>]> {
    groups.chunk_by(move |a, b| a.key[..depth] == b.key[..depth])
}

fn labelled_level(dimension: Dimension, text: &str) -> String {
    let symbol = match dimension {
        Dimension::Size | Dimension::SizeClass => "n=",
        Dimension::Seed => "seed ",
        Dimension::Beta => "β=",
        Dimension::Green => "G=",
        Dimension::BetaGreen => "βG=",
        Dimension::Epsilon => "ε=",
        Dimension::TimeLimit => "limit=",
        _ => "",
    };
    if text.is_empty() { String::new() } else { format!("{symbol}{text}") }
}

/// Numbers rise, and words keep the order of the config.
fn levels(results: &Results<'_>, dimension: Dimension) -> (Vec<Level>, Vec<u32>) {
    let (candidates, owner) = candidates(results.plan, dimension);
    let mut is_used = vec![false; candidates.len()];
    results.rows.iter().for_each(|row| is_used[owner(row)] = true);
    let mut order: Vec<usize> = (0..candidates.len()).filter(|&index| is_used[index]).collect();
    order
        .sort_by(|&a, &b| candidates[a].number.partial_cmp(&candidates[b].number).unwrap_or(std::cmp::Ordering::Equal));
    let (mut levels, mut places, mut place_of) = (Vec::new(), HashMap::new(), vec![0; candidates.len()]);
    for index in order {
        place_of[index] = *places.entry(&candidates[index].text).or_insert_with(|| {
            levels.push(candidates[index].clone());
            levels.len() as u32 - 1
        });
    }
    (levels, results.rows.iter().map(|row| place_of[owner(row)]).collect())
}

/// The level of each instance, case or solver, whichever owns the dimension, and a row's owner.
fn candidates(plan: &Plan, dimension: Dimension) -> (Vec<Level>, fn(&Row<'_>) -> usize) {
    type Owned = (Vec<Level>, fn(&Row<'_>) -> usize);
    let of_instance = |level: &dyn Fn(&PlannedInstance) -> Level| -> Owned {
        (plan.instances.iter().map(level).collect(), |row| row.case.instance)
    };
    let of_case =
        |level: &dyn Fn(&Case) -> Level| -> Owned { (plan.cases.iter().map(level).collect(), |row| row.case_index) };
    let of_solver = |level: &dyn Fn(&Solver) -> Level| -> Owned {
        (plan.solvers.iter().map(level).collect(), |row| row.solver_index.unwrap_or(0))
    };
    let whole = |value: u64| Level { text: value.to_string(), number: Some(value as f64) };
    match dimension {
        Dimension::Family => of_instance(&|instance| Level::word(&instance.family)),
        Dimension::Instance => of_instance(&|instance| Level::word(&instance.name)),
        Dimension::Size => of_instance(&|instance| whole(instance.items as u64)),
        Dimension::SizeClass => {
            let mut families: HashMap<&str, (usize, BTreeSet<usize>)> = HashMap::new();
            for instance in &plan.instances {
                let (count, sizes) = families.entry(&instance.family).or_default();
                *count += 1;
                sizes.insert(instance.items);
            }
            of_instance(&|instance| {
                let (count, sizes) = &families[instance.family.as_str()];
                if instance.seed().is_some() || 2 * sizes.len() <= *count {
                    whole(instance.items as u64)
                } else {
                    Level::default()
                }
            })
        }
        Dimension::Seed => of_instance(&|instance| instance.seed().map(whole).unwrap_or_default()),
        Dimension::Problem => of_case(&|case| Level::word(case.kind().to_uppercase())),
        Dimension::Beta => of_case(&|case| Level::exact("", &case.beta)),
        Dimension::Green => of_case(&|case| Level::exact("", &case.green)),
        Dimension::BetaGreen => of_case(&|case| Level::exact("", &(&case.beta * &case.green))),
        Dimension::Budget => of_case(&|case| match (&case.budget_share, &case.budget) {
            (Some(share), _) => Level::exact("budget share ", share),
            (None, Some(budget)) => Level::exact("U=", budget),
            (None, None) => Level::default(),
        }),
        Dimension::Algorithm => of_solver(&|solver| Level::word(&solver.name)),
        Dimension::Epsilon => {
            of_solver(&|solver| solver.epsilon.as_ref().map(|epsilon| Level::exact("", epsilon)).unwrap_or_default())
        }
        Dimension::Threshold => of_solver(&|solver| match &solver.threshold {
            Some(Threshold::Level(level)) => Level::exact("T=", level),
            Some(Threshold::Tau(tau)) => Level::exact("τ=", tau),
            _ => Level::word(solver.setting_labels()[1].clone().unwrap_or_default()),
        }),
        Dimension::Order => of_solver(&|solver| Level::word(solver.order.map_or("", |order| order.name()))),
        Dimension::TimeLimit => {
            of_solver(&|solver| Level { text: short(solver.time_limit, 9) + " s", number: Some(solver.time_limit) })
        }
        Dimension::Variant => {
            let labels = variant_labels(&plan.solvers);
            (labels.into_iter().map(Level::word).collect(), |row| row.solver_index.unwrap_or(0))
        }
    }
}

/// Each solver's label, with its limits where nothing else tells it from another.
fn variant_labels(solvers: &[Solver]) -> Vec<String> {
    let mut uses: HashMap<String, usize> = HashMap::new();
    solvers.iter().for_each(|solver| *uses.entry(solver.label()).or_default() += 1);
    let label = |solver: &Solver| {
        let memory = solver.memory_limit.map(|bytes| format!(", {} MB", bytes as f64 / 1e6)).unwrap_or_default();
        let label = solver.label();
        if uses[&label] > 1 { format!("{label} ({} s{memory})", solver.time_limit) } else { label }
    };
    solvers.iter().map(label).collect()
}
