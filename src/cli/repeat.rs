use std::io::Write;
use std::path::PathBuf;

use super::output::{self, PackingFiles};
use super::terminal::{loudly, quote, warn};
use super::{Failure, Outcome};
use crate::text::{Align, aligned, printable, significant};
use crate::{Repetition, RunResult, Scenario, Status, Workers};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  greenpack repeat out/experiment 3fa94c --output packing.csv --plot \
        packing.svg\n\nThe plot has the reference's packing too. Nothing is stored. \
        The exit status is 1 if the result differs from the \
        stored one."
)]
pub struct Arguments {
    /// The folder that `run` wrote to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The `run` column of runs.csv, or its start
    run: String,
    #[command(flatten)]
    files: PackingFiles,
}

pub fn run(arguments: &Arguments, workers: &Workers, out: &mut dyn Write) -> Outcome {
    let runs = super::report::load(&arguments.folder)?;
    let run = runs.find(&arguments.run)?;
    let outputs = &arguments.files.outputs(false)?;
    outputs.require_apart(run.instance_file())?;
    let repetition = run.repeat(workers)?;
    repetition.warnings.iter().for_each(warn);

    let subject = printable(&run.description());
    output::print(outputs, out, |out| {
        write!(out, "{subject}\n\n{}", table(&repetition))
    })?;
    if let Some(traceback) = &repetition.now.traceback {
        quote(traceback);
    }
    if let Some(solution) = &repetition.solution {
        let scenario = Scenario::of_problem(repetition.items.clone(), repetition.problem.clone())?;
        let answer = &scenario.answer(&run.variant(), solution.clone());
        let reference = match outputs.has_plot() {
            true => run.reference(&repetition, workers)?,
            false => None,
        };
        match reference {
            Some(reference) => {
                let name = match reference.status {
                    Status::Optimal => "the optimum",
                    _ => "the reference run, not proven optimal",
                };
                outputs.write_answer_beside(answer, &scenario.answer(name, reference), out)?
            }
            None => outputs.write_answer(answer, out)?,
        };
    } else if !arguments.files.is_empty() {
        loudly(
            "error",
            "the run gave no valid packing, so there is nothing to write",
        );
        return Err(Failure::Unmet);
    }

    if !repetition.differs() {
        return Ok(());
    }
    let mut both = repetition.stored.iter().chain([&repetition.now]);
    let excuse = if both.any(|it| it.timed_out) {
        ", as one that reaches its time limit may"
    } else {
        ""
    };
    loudly(
        "error",
        format_args!("the run differs from the stored one{excuse}"),
    );
    Err(Failure::Unmet)
}

fn table(repetition: &Repetition) -> String {
    type Field = fn(&RunResult) -> Option<String>;
    let fields: [(&str, Field); 8] = [
        ("status", |it| Some(it.status.name().into())),
        ("guarantee", |it| Some(it.guarantee?.name().into())),
        ("bins", |it| Some(it.bins?.to_string())),
        ("energy", |it| Some(it.energy.as_ref()?.to_string())),
        ("objective", |it| Some(it.objective.as_ref()?.to_string())),
        ("lower bound", |it| {
            Some(it.lower_bound.as_ref()?.to_string())
        }),
        ("seconds", |it| Some(significant(it.seconds, 3))),
        ("message", |it| it.message.clone()),
    ];
    let row = |(name, field): (&str, Field)| {
        let stored = repetition.stored.as_ref().and_then(field);
        let now = field(&repetition.now);
        vec![
            name.to_owned(),
            stored.unwrap_or_default(),
            now.unwrap_or_default(),
        ]
    };
    aligned(
        &["", "stored", "now"].map(|title| (title, Align::Left)),
        fields.map(row),
    )
}
