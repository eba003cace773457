//! One store from several. Its plan has every problem and every algorithm of theirs, and their
//! files of runs are copied as they are.

mod labels;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use greenpack_core::{Error, ErrorKind, Order, Warning, WarningKind};

use super::config::{Kind, Program};
use super::files::{about, replace_with};
use super::plan::PublishedRun;
use super::{Case, Plan, PlannedInstance, Solver, Store};
use labels::Labels;

/// An experiment that goes into a merge.
#[doc(hidden)]
pub struct Part {
    pub folder: PathBuf,
    pub store: Store,
    pub plan: Plan,
}

/// How many runs several parts have, and on how many of those their objectives differ.
pub fn overlap(parts: &[Part]) -> (usize, usize) {
    let mut objectives: HashMap<&str, Vec<&Option<String>>> = HashMap::new();
    // A folder that was merged before has copies of the others' records.
    let mut seen = HashSet::new();
    for Part { store, .. } in parts {
        for (run, (record, _)) in &store.records {
            if seen.insert((run, store.file_of(run))) {
                objectives.entry(run).or_default().push(&record.objective);
            }
        }
    }
    objectives.retain(|_, all| all.len() > 1);
    let differing = objectives
        .values()
        .filter(|all| all.iter().any(|one| *one != all[0]))
        .count();
    (objectives.len(), differing)
}

/// The files to copy, each with its path within the store. A file that two parts have is one file
/// at two moments, and the longer is taken.
pub fn files_to_copy(parts: &[Part]) -> Result<BTreeMap<PathBuf, PathBuf>, Error> {
    let mut files: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
    for part in parts {
        for (name, path) in part.store.contents()? {
            if let Some(earlier) = files.get(&name) {
                let kept = fs::read(earlier).map_err(about(earlier))?;
                let other = fs::read(&path).map_err(about(&path))?;
                if kept.starts_with(&other) {
                    continue;
                }
                if !other.starts_with(&kept) {
                    return Err(Error::new(
                        ErrorKind::Conflict,
                        format!(
                            "{} and {} have one name but different runs; rename one of them",
                            earlier.display(),
                            path.display()
                        ),
                    ));
                }
            }
            files.insert(name, path);
        }
    }
    Ok(files)
}

/// Copies the files into the store of `out`, unless it has them already.
pub fn copy_into(out: &Path, files: &BTreeMap<PathBuf, PathBuf>) -> std::io::Result<()> {
    for (name, source) in files {
        let content = fs::read(source).map_err(about(source))?;
        let target = Store::folder_in(out).join(name);
        if fs::read(&target).is_ok_and(|present| present == content) {
            continue;
        }
        replace_with(&target, |file| {
            file.write_all(&content)?;
            file.flush()?;
            file.get_ref().sync_all()
        })?;
    }
    Ok(())
}

/// The plan that joins the parts' plans. `notes` receives what had to be renamed.
pub fn merged_plan(parts: Vec<Part>, notes: &mut Vec<Warning>) -> Result<Plan, Error> {
    let mut union = Union::default();
    for Part { folder, plan, .. } in parts {
        union
            .add(plan, &folder, notes)
            .map_err(|error| error.in_file(folder))?;
    }
    let mut plan = union.plan;
    Solver::tell_params_apart(&mut plan.solvers);
    union.labels.settle(&mut plan.solvers, notes);
    sort_cases_by_instance(&mut plan);
    super::config::require_few_runs([plan.cases.len(), plan.solvers.len()])?;
    Ok(plan)
}

#[derive(Default)]
struct Union {
    plan: Plan,
    configs: HashSet<String>,
    /// The hash and the place of each instance, by its family and name.
    instances: HashMap<(String, String), Vec<(String, usize)>>,
    /// The place of each case, by its instance and its key.
    cases: HashMap<(usize, String), usize>,
    /// The place of each published result, by its case and its solver.
    published: HashMap<(usize, usize), usize>,
    labels: Labels,
}

impl Union {
    fn add(&mut self, other: Plan, folder: &Path, notes: &mut Vec<Warning>) -> Result<(), Error> {
        if self.configs.is_empty() {
            self.plan.title = other.title;
            self.plan.config = other.config.clone();
            self.plan.sweeps_beta_green = other.sweeps_beta_green;
        } else if !self.configs.contains(&other.config) && other.config != self.plan.config {
            self.plan.config += "\n# Merged with the runs of this config:\n";
            self.plan
                .config
                .extend(other.config.lines().map(|line| format!("# {line}\n")));
        }
        self.configs.insert(other.config);
        self.plan.packing_limit = self.plan.packing_limit.max(other.packing_limit);

        let known_instances = self.plan.instances.len();
        let instances: Vec<usize> = other
            .instances
            .into_iter()
            .map(|it| self.add_instance(it))
            .collect();
        let twins = self.note_on_twins(known_instances, folder);
        notes.extend(twins.map(|text| Warning::new(WarningKind::Renamed, text)));
        let add_case = |case: Case| {
            self.add_case(Case {
                instance: instances[case.instance],
                ..case
            })
        };
        let cases: Vec<usize> = other
            .cases
            .into_iter()
            .map(add_case)
            .collect::<Result<_, _>>()?;
        let solvers = self.add_solvers(other.solvers, folder);
        for run in other.published {
            self.add_published(PublishedRun {
                case: cases[run.case],
                solver: solvers[run.solver],
                ..run
            })?;
        }
        for reference in other.reference.into_iter().chain(other.other_references) {
            self.add_reference(reference);
        }
        add_new(&mut self.plan.tables, other.tables, |table| {
            without_lines(serde_json::json!(table))
        });
        add_new(&mut self.plan.plots, other.plots, |plot| {
            without_lines(serde_json::json!(plot))
        });
        add_new(
            &mut self.plan.tables_read,
            other.tables_read,
            PathBuf::clone,
        );
        add_new(&mut self.plan.notes, other.notes, String::clone);
        Ok(())
    }

    fn add_instance(&mut self, mut instance: PlannedInstance) -> usize {
        let namesakes = self
            .instances
            .entry((instance.family.clone(), instance.name.clone()))
            .or_default();
        if let Some((_, place)) = namesakes.iter().find(|(hash, _)| *hash == instance.hash) {
            return *place;
        }
        let place = self.plan.instances.len();
        namesakes.push((instance.hash.clone(), place));
        // A file that is read for several tables of bin types keeps its one name.
        if namesakes.len() > 1 && !instance.source.has_bin_table() {
            instance.name = format!("{} ({})", instance.name, namesakes.len());
            // A folder that was merged before has the instance under this name.
            let renamed = (instance.family.clone(), instance.name.clone());
            let namesakes = self.instances.entry(renamed).or_default();
            namesakes.push((instance.hash.clone(), place));
        }
        self.plan.instances.push(instance);
        place
    }

    /// A note about the instances from `first_new` on that an earlier part has under another name
    /// or family.
    fn note_on_twins(&self, first_new: usize, folder: &Path) -> Option<String> {
        let (known, new) = self.plan.instances.split_at(first_new);
        let hashes: HashSet<&str> = known
            .iter()
            .map(|instance| instance.hash.as_str())
            .collect();
        let twins = new
            .iter()
            .filter(|instance| hashes.contains(instance.hash.as_str()))
            .count();
        (twins > 0).then(|| {
            format!(
                "{twins} instances of {} are in an earlier folder under another name or family, \
                 and count twice",
                folder.display()
            )
        })
    }

    fn add_case(&mut self, case: Case) -> Result<usize, Error> {
        // Two budget shares can give one budget, and are still two problems of the design.
        let identity = (
            case.instance,
            format!("{} {:?}", case.key, case.budget_share),
        );
        let place = *self.cases.entry(identity).or_insert(self.plan.cases.len());
        let Some(known) = self.plan.cases.get_mut(place) else {
            self.plan.cases.push(case);
            return Ok(place);
        };
        known.scale = known.scale.or(case.scale);
        match (&known.published_optimum, case.published_optimum) {
            (Some(ours), Some(theirs))
                if !ours
                    .value
                    .is_within(&(&ours.rounding + &theirs.rounding), &theirs.value) =>
            {
                return Err(Error::new(
                    ErrorKind::Conflict,
                    format!(
                        "the published optimum of {} is {} here ({}), and {} in an earlier \
                         folder ({})",
                        self.plan.instances[case.instance].name,
                        theirs.value,
                        theirs.source,
                        ours.value,
                        ours.source
                    ),
                ));
            }
            (None, theirs) => known.published_optimum = theirs,
            _ => {}
        }
        Ok(place)
    }

    /// Adds solvers, and returns their places. Two different solvers never share a name, or their
    /// runs would be pooled.
    fn add_solvers(&mut self, solvers: Vec<Solver>, folder: &Path) -> Vec<usize> {
        let earlier = self.plan.solvers.clone();
        let keys: HashMap<String, usize> = earlier.iter().map(Solver::key).zip(0..).collect();
        let mut places = Vec::new();
        for mut solver in solvers {
            let known = keys.get(&solver.key()).copied();
            let place = known.unwrap_or(self.plan.solvers.len());
            places.push(place);
            self.labels.claim(place, &solver, folder);
            if known.is_some() {
                self.plan.solvers[place].is_told_scale |= solver.is_told_scale;
                continue;
            }
            if let Some(same) = earlier.iter().find(|other| is_same_variant(other, &solver)) {
                solver.label.clone_from(&same.label);
            } else if earlier.iter().any(|other| is_mistaken_for(other, &solver)) {
                solver.label = Some(format!("{} ({})", solver.shown_name(), folder.display()));
            }
            self.plan.solvers.push(solver);
        }
        places
    }

    fn add_published(&mut self, run: PublishedRun) -> Result<(), Error> {
        let place = *self
            .published
            .entry((run.case, run.solver))
            .or_insert(self.plan.published.len());
        match self.plan.published.get(place) {
            None => self.plan.published.push(run),
            Some(known) if known.record.objective == run.record.objective => {}
            Some(_) => {
                let name = &self.plan.solvers[run.solver].name;
                let instance = &self.plan.instances[self.plan.cases[run.case].instance].name;
                return Err(Error::new(
                    ErrorKind::Conflict,
                    format!(
                        "{name} has another published result on {instance} in an earlier folder"
                    ),
                ));
            }
        }
        Ok(())
    }

    fn add_reference(&mut self, reference: Solver) {
        match &self.plan.reference {
            None => self.plan.reference = Some(reference),
            Some(first) if first.key() == reference.key() => {}
            Some(_) => add_new(
                &mut self.plan.other_references,
                vec![reference],
                Solver::key,
            ),
        }
    }
}

/// Whether two programs run the same code, wherever their folders are.
fn is_same_program(a: &Solver, b: &Solver) -> bool {
    let is_same_code = match (&a.kind, &b.kind) {
        (Kind::External(ours), Kind::External(theirs)) => {
            let code = |it: &'_ Program| {
                (
                    it.command_in_key().to_vec(),
                    it.args.clone(),
                    it.digest.clone(),
                )
            };
            ours.is_online == theirs.is_online && code(&ours.program) == code(&theirs.program)
        }
        (ours, theirs) => ours == theirs,
    };
    a.name == b.name && is_same_code
}

/// Whether two solvers are one variant. They may differ in their limits and repeats.
fn is_same_variant(a: &Solver, b: &Solver) -> bool {
    let options = |it: &'_ Solver| (it.epsilon.clone(), it.threshold.clone(), it.params.object());
    let order = |it: &Solver| it.order.unwrap_or(Order::Given);
    is_same_program(a, b) && options(a) == options(b) && order(a) == order(b)
}

fn is_mistaken_for(a: &Solver, b: &Solver) -> bool {
    a.name == b.name && a.shown_name() == b.shown_name() && !is_same_program(a, b)
}

fn add_new<T, K: PartialEq>(known: &mut Vec<T>, others: Vec<T>, identity: impl Fn(&T) -> K) {
    for other in others {
        if known.iter().all(|one| identity(one) != identity(&other)) {
            known.push(other);
        }
    }
}

/// A table's or figure's spec without its line numbers, since it is the same wherever its config
/// has it.
fn without_lines(mut spec: serde_json::Value) -> serde_json::Value {
    use serde_json::Value;
    match &mut spec {
        Value::Object(fields) => {
            fields.remove("line");
            for value in fields.values_mut() {
                *value = without_lines(value.take());
            }
        }
        Value::Array(values) => values
            .iter_mut()
            .for_each(|value| *value = without_lines(value.take())),
        _ => {}
    }
    spec
}

/// Sorts the cases by instance, since reports take the problems of one instance to be neighbours.
fn sort_cases_by_instance(plan: &mut Plan) {
    let mut numbered: Vec<(usize, Case)> = std::mem::take(&mut plan.cases)
        .into_iter()
        .enumerate()
        .collect();
    numbered.sort_by_key(|(_, case)| case.instance);
    let mut new_places = vec![0; numbered.len()];
    for (old_place, case) in numbered {
        new_places[old_place] = plan.cases.len();
        plan.cases.push(case);
    }
    for run in &mut plan.published {
        run.case = new_places[run.case];
    }
}
