//! How an external solver is asked: in JSON on its standard input, and in its arguments.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use greenpack_core::{BinType, Instance, Number, Problem};
use greenpack_formats::write_bpp;
use serde_json::json;
use tempfile::TempDir;

use super::RunSpec;
use super::function::Forker;
use crate::config::{Params, Program, fill_in};
use crate::files::about;

pub struct Request<'a> {
    pub task: &'a RunSpec,
    pub instance: &'a Instance,
    pub problem: &'a Problem,
    /// The folder with the instance's file, for a solver whose arguments have `{instance}`.
    pub scratch_folder: Option<&'a Path>,
    /// What starts the solver, if that is a function.
    pub forker: Option<Forker<'a>>,
}

/// A folder with the instance as a BPP file. It is removed when this is dropped.
pub fn scratch_folder_with(instance: &Instance) -> io::Result<TempDir> {
    let folder = tempfile::Builder::new().prefix("greenpack-").tempdir()?;
    let path = instance_file(folder.path());
    File::create(&path)
        .and_then(|file| write_bpp(instance, file))
        .map_err(about(&path))?;
    Ok(folder)
}

fn instance_file(scratch_folder: &Path) -> PathBuf {
    scratch_folder.join("instance.txt")
}

impl Request<'_> {
    pub fn arguments(&self, program: &Program) -> Vec<String> {
        let filled =
            |argument: &String| fill_in(argument, |name| self.value_of(name).unwrap_or_default());
        program.args.iter().map(filled).collect()
    }

    /// The value of a placeholder, which is `None` for the budget of GBP.
    fn value_of(&self, placeholder: &str) -> Option<String> {
        let decimal = |number: &Number| number.to_f64().to_string();
        match placeholder {
            "instance" => Some(
                instance_file(self.scratch_folder?)
                    .to_string_lossy()
                    .into_owned(),
            ),
            "time_limit" => Some(self.task.solver.time_limit.to_string()),
            "seed" => Some(self.task.seed.to_string()),
            "beta" => Some(decimal(self.problem.beta())),
            "green" => Some(decimal(self.problem.green())),
            "budget" => self.problem.budget().map(decimal),
            parameter => self.task.solver.params.get(parameter).map(Params::text),
        }
    }

    pub fn json(&self) -> String {
        // A `Value` for each size would take four times the memory.
        let sizes = self.instance.sizes();
        format!("{{\"sizes\":{sizes:?},{}\n", &self.terms()[1..])
    }

    /// All of the request but the sizes, as one line with no end.
    pub fn terms(&self) -> String {
        let Self {
            task,
            instance,
            problem,
            ..
        } = self;
        let mut terms = json!({
            "capacity": instance.capacity(),
            "beta": problem.beta().to_f64(),
            "green": problem.green().to_f64(),
            "budget": problem.budget().map(Number::to_f64),
            "time_limit": task.solver.duration().as_secs_f64(),
            "seed": task.seed,
            "params": task.solver.params.object(),
            "exact": problem,
        });
        if !problem.bin_types().is_empty() {
            terms["bin_types"] = problem.bin_types().iter().map(in_floats).collect();
        }
        if let Some(scale) = task.scale {
            terms["scale"] = scale.into();
        }
        terms.to_string()
    }
}

fn in_floats(bin_type: &BinType) -> serde_json::Value {
    json!({
        "name": bin_type.name,
        "capacity": bin_type.capacity,
        "count": bin_type.count,
        "cost": bin_type.cost.to_f64(),
        "slope": bin_type.slope.to_f64(),
        "green": bin_type.green_level().to_f64(),
        "beta": bin_type.price().to_f64(),
    })
}
