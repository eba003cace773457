//! What each folder of a merge calls its algorithms, and what the merged report calls them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use greenpack_core::{Warning, WarningKind};

use crate::Solver;

#[derive(Default)]
pub struct Labels(Vec<Claim>);

/// A folder's name for one solver of the merged plan.
struct Claim {
    solver: usize,
    shown_name: String,
    folder: PathBuf,
}

impl Labels {
    pub fn claim(&mut self, place: usize, solver: &Solver, folder: &Path) {
        self.0.push(Claim {
            solver: place,
            shown_name: solver.shown_name().to_owned(),
            folder: folder.to_owned(),
        });
    }

    /// Takes a label from each algorithm that shares it with another, since a reader of either
    /// folder would mistake it. Then notes every name that is no longer its folder's.
    pub fn settle(&self, solvers: &mut [Solver], notes: &mut Vec<Warning>) {
        let mut owners: HashMap<&str, HashSet<String>> = HashMap::new();
        for claim in &self.0 {
            let algorithm = solvers[claim.solver].name.clone();
            owners
                .entry(&claim.shown_name)
                .or_default()
                .insert(algorithm);
        }
        for solver in solvers.iter_mut() {
            let is_shared =
                |label: &&String| owners.get(label.as_str()).is_some_and(|it| it.len() > 1);
            if let Some(label) = solver.label.as_ref().filter(is_shared) {
                solver.label = Some(format!("{label} ({})", solver.name));
            }
        }

        let mut texts = BTreeSet::new();
        for Claim {
            solver,
            shown_name,
            folder,
        } in &self.0
        {
            let now = solvers[*solver].shown_name();
            if now == shown_name {
                continue;
            }
            let cause = match solvers.iter().any(|other| other.shown_name() == shown_name) {
                true => "is not the same program in every folder",
                false => "is not called the same in every folder, or is not alone in that name",
            };
            let folder = folder.display();
            texts.insert(format!(
                "{shown_name} {cause}, so that of {folder} is shown as `{now}`"
            ));
        }
        notes.extend(
            texts
                .into_iter()
                .map(|text| Warning::new(WarningKind::Renamed, text)),
        );
    }
}
