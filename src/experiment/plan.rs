//! A config spelled out: every instance, every problem on it, and every run.

use std::collections::HashMap;
use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Solver;
use super::config::{Budget, Config, InstanceSet, Origin, Setting, TableSpec, require_few_runs};
use super::files::short_digest;
use super::source::{Source, content_hash};
use crate::algorithms::{Algorithm, Settings, solve};
use crate::bounds::volume_bound;
use crate::formats::read_file;
use crate::model::{Error, Instance, Number, Problem, Rules};

/// Instances beyond this many items in all are made again when they are needed.
const MAX_CACHED_ITEMS: usize = 20_000_000;

/// It is stored with the runs, so that a report needs neither the config nor the instances.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub title: String,
    pub config: String,
    pub instances: Vec<PlannedInstance>,
    pub cases: Vec<Case>,
    pub solvers: Vec<Solver>,
    pub reference: Option<Solver>,
    pub tables: Vec<TableSpec>,
}

#[derive(Serialize, Deserialize)]
pub struct PlannedInstance {
    pub name: String,
    pub family: String,
    pub items: usize,
    pub capacity: u64,
    pub hash: String,
    pub source: Source,
}

impl PlannedInstance {
    pub fn seed(&self) -> Option<u64> {
        if let Source::Generated { seed, .. } = self.source { Some(seed) } else { None }
    }

    pub fn load(&self) -> Result<Instance, Error> {
        let instance = self.source.load()?;
        match content_hash(&instance) == self.hash {
            true => Ok(instance),
            false => Err(Error::new(format!("the instance {} has changed since it was planned", self.name))),
        }
    }
}

/// One problem on one instance.
#[derive(Serialize, Deserialize)]
pub struct Case {
    pub instance: usize,
    /// Of the instance's content and the problem.
    pub key: String,
    pub beta: Number,
    pub green: Number,
    pub budget: Option<Number>,
    pub budget_share: Option<Number>,
    pub least_energy: Number,
    /// `None` if the budget cannot be met.
    pub volume_bound: Option<Number>,
    /// Whether the instance is built to meet the volume bound.
    pub is_planted: bool,
}

impl Case {
    pub fn problem(&self) -> Result<Problem, Error> {
        Problem::of(&self.beta, &self.green, self.budget.as_ref())
    }

    pub fn kind(&self) -> &'static str {
        if self.budget.is_some() { "cgbp" } else { "gbp" }
    }

    /// The problem in the words of `solve`'s flags.
    pub fn describe(&self) -> String {
        let budget = self.budget.as_ref().map(|budget| format!(", budget {budget}")).unwrap_or_default();
        format!("beta {}, green {}{budget}", self.beta, self.green)
    }
}

pub struct Run {
    pub case: usize,
    /// `None` for the reference run.
    pub solver: Option<usize>,
    pub key: String,
}

/// The share `index` of `count`, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers
            .map(|(index, count)| Self { index, count })
            .filter(|shard| (1..=shard.count).contains(&shard.index));
        shard.ok_or_else(|| Error::new(format!("a shard is I/N with I from 1 to N, but this is `{text}`")))
    }
}

impl Shard {
    /// The index of the shard that holds the run at this place in `Plan::distinct_runs`.
    pub fn index_of(place: usize, count: usize) -> usize {
        place % count + 1
    }
}

/// The instances that planning kept in memory, by their place in the plan.
#[derive(Default)]
pub struct Instances(HashMap<usize, Arc<Instance>>);

impl Instances {
    pub fn get(&self, plan: &Plan, index: usize) -> Result<Arc<Instance>, Error> {
        self.0.get(&index).cloned().map_or_else(|| plan.instances[index].load().map(Arc::new), Ok)
    }
}

impl Plan {
    /// `notes` receives what the readers of files have to say.
    pub fn new(config: &Config, notes: &mut Vec<String>) -> Result<(Self, Instances), Error> {
        let count = |set: &InstanceSet| match &set.origin {
            Origin::Generated { recipes, sizes, seeds } => {
                recipes.len().saturating_mul(sizes.len()).saturating_mul(seeds.len())
            }
            Origin::Files { paths, .. } => paths.len(),
        };
        require_few_runs([
            config.instances.iter().map(count).fold(0, usize::saturating_add),
            config.settings.len(),
            config.solvers.len(),
        ])?;
        let plan = Self {
            title: config.title.clone(),
            config: config.text.clone(),
            instances: Vec::new(),
            cases: Vec::new(),
            solvers: config.solvers.clone(),
            reference: config.reference.clone(),
            tables: config.tables.clone(),
        };
        let mut planner = Planner { plan, cache: Instances::default(), cached_items: 0, names: HashMap::new() };
        for set in &config.instances {
            planner.add_set(&set.origin, &config.settings, notes).map_err(|error| error.at_line(set.line))?;
        }
        Ok((planner.plan, planner.cache))
    }

    pub fn solver(&self, run: &Run) -> &Solver {
        run.solver.map(|index| &self.solvers[index]).or(self.reference.as_ref()).unwrap_or(&self.solvers[0])
    }

    /// Every run, case by case, with the reference last. Equal cases share their keys.
    pub fn runs(&self) -> impl Iterator<Item = Run> + '_ {
        let solvers = self.solvers.iter().enumerate().map(|(index, solver)| (Some(index), solver.key()));
        let solvers: Vec<_> = solvers.chain(self.reference.iter().map(|solver| (None, solver.key()))).collect();
        self.cases.iter().enumerate().flat_map(move |(index, case)| {
            let is_needed =
                |solver: &Option<usize>| solver.is_some() || !case.is_planted && case.volume_bound.is_some();
            let run = |(solver, key): &(Option<usize>, String)| Run {
                case: index,
                solver: *solver,
                key: short_digest(&[case.key.as_bytes(), key.as_bytes()]),
            };
            solvers.iter().filter(|solver| is_needed(&solver.0)).map(run).collect::<Vec<_>>()
        })
    }

    /// Each key once, in the order of work. The algorithms take turns to go first on a case, so
    /// that drift in the machine's speed favours none.
    pub fn distinct_runs(&self) -> Vec<Run> {
        let mut seen = FxHashSet::default();
        let mut runs: Vec<Run> = self.runs().filter(|run| seen.insert(run.key.clone())).collect();
        for (turn, of_case) in runs.chunk_by_mut(|a, b| a.case == b.case).enumerate() {
            of_case.rotate_left(turn % of_case.len());
        }
        runs
    }
}

struct Planner {
    plan: Plan,
    cache: Instances,
    cached_items: usize,
    /// The hashes of the instances that asked for each family and name.
    names: HashMap<(String, String), Vec<String>>,
}

impl Planner {
    fn add_set(&mut self, origin: &Origin, settings: &[Setting], notes: &mut Vec<String>) -> Result<(), Error> {
        let all: Vec<&Setting> = settings.iter().collect();
        match origin {
            Origin::Generated { recipes, sizes, seeds } => {
                for (family, recipe) in recipes {
                    let generator = recipe.generator()?;
                    for (green, settings) in by_green(&all, generator.uses_green()) {
                        let suffix = green.map(|green| format!("-g{green}")).unwrap_or_default();
                        for (&items, &seed) in
                            sizes.iter().flat_map(|items| seeds.iter().map(move |seed| (items, seed)))
                        {
                            let instance = generator.generate(items, green.unwrap_or(&Number::default()), seed)?;
                            let source =
                                Source::Generated { recipe: recipe.clone(), items, green: green.cloned(), seed };
                            self.add(
                                family,
                                format!("{}-n{items}{suffix}-s{seed}", family.replace(' ', "-")),
                                instance,
                                source,
                                &settings,
                                generator.is_planted(),
                            )?;
                        }
                    }
                }
            }
            Origin::Files { paths, flags } => {
                for (family, path) in paths {
                    let hint = |error: Error| match error.to_string().contains("--") {
                        true => {
                            Error::new(format!("{error} (in a config, each such flag is a key under [[instances]])"))
                        }
                        false => error,
                    };
                    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                    for list in read_file(path, &flags.options()?).map_err(hint)? {
                        notes.extend(list.notes().iter().map(|note| format!("{}: {note}", path.display())));
                        let mut flags = flags.clone();
                        flags.0.extend(list.name().map(|name| ("instance".to_owned(), name.to_owned())));
                        let name = list.name().unwrap_or(&stem).to_owned();
                        self.add(
                            family,
                            name,
                            list.into_instance(),
                            Source::File { path: path.clone(), flags },
                            &all,
                            false,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        family: &str,
        name: String,
        instance: Instance,
        source: Source,
        settings: &[&Setting],
        is_planted: bool,
    ) -> Result<(), Error> {
        let (hash, index) = (content_hash(&instance), self.plan.instances.len());
        let namesakes = self.names.entry((family.to_owned(), name.clone())).or_default();
        // The same instance twice would count double in every mean.
        if namesakes.contains(&hash) {
            return Ok(());
        }
        namesakes.push(hash.clone());
        let name = if namesakes.len() > 1 { format!("{name} ({})", namesakes.len()) } else { name };
        require_few_runs([self.plan.cases.len() + settings.len(), self.plan.solvers.len()])?;
        for setting in settings {
            self.plan
                .cases
                .push(case(&instance, index, &hash, setting, is_planted).map_err(|error| error.within(&name))?);
        }
        let (items, capacity) = (instance.sizes().len(), instance.capacity());
        self.plan.instances.push(PlannedInstance { name, family: family.to_owned(), items, capacity, hash, source });
        if self.cached_items + items <= MAX_CACHED_ITEMS {
            self.cached_items += items;
            self.cache.0.insert(index, Arc::new(instance));
        }
        Ok(())
    }
}

/// The settings, split by green level if the instances depend on it.
fn by_green<'a>(settings: &[&'a Setting], split: bool) -> Vec<(Option<&'a Number>, Vec<&'a Setting>)> {
    let mut groups: Vec<(Option<&Number>, Vec<&Setting>)> = Vec::new();
    for &setting in settings {
        let green = split.then(|| setting.gbp.green());
        match groups.iter_mut().find(|group| group.0 == green) {
            Some(group) => group.1.push(setting),
            None => groups.push((green, vec![setting])),
        }
    }
    groups
}

fn case(instance: &Instance, index: usize, hash: &str, setting: &Setting, is_planted: bool) -> Result<Case, Error> {
    let gbp = &setting.gbp;
    let least_energy = gbp.least_energy(instance);
    let (budget, budget_share) = match &setting.budget {
        Budget::Unlimited => (None, None),
        Budget::Energy(budget) => (Some(budget.clone()), None),
        Budget::Share(share) => {
            let ffd = solve(instance, gbp, &Settings::new(Algorithm::Ffd))?;
            let energy = ffd.energy.ok_or_else(|| Error::new(ffd.message.unwrap_or_default()))?;
            (Some(&least_energy + share * (energy - &least_energy)), Some(share.clone()))
        }
    };
    let problem = Problem::of(gbp.beta(), gbp.green(), budget.as_ref())?;
    let volume_bound = volume_bound(instance, &Rules::new(instance, &problem, &least_energy)?, &least_energy);
    let (beta, green) = (gbp.beta().clone(), gbp.green().clone());
    let terms = format!("{beta} {green} {}", budget.as_ref().map_or("none".into(), Number::to_string));
    let key = short_digest(&[hash.as_bytes(), terms.as_bytes()]);
    Ok(Case { instance: index, key, beta, green, budget, budget_share, least_energy, volume_bound, is_planted })
}
