use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Command;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::input::{self, Input};
use super::interrupt::HeldInterrupt;

use super::output::{self, PackingFiles};
use super::terminal::{live_line, loudly, note, warn};
use super::terms::Terms;
use super::tuning::Tuning;
use super::{Failure, Outcome, dry_run, listing};
use crate::process::{Verdict, solve_watched};
use crate::text::short;
use crate::{Answer, Declaration, Error, Outputs, Progress, Registry, Scenario, Settings, Status};

/// A solve that ends sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
Examples:
  greenpack solve jobs.csv --capacity 64 --green 0.6 --beta 4 --output plan.csv --plot plan.svg
  greenpack solve instance.txt --green 1/2 --beta 1 --budget 12.5 --algorithm aptas --epsilon 0.05 --json
  greenpack solve instance.txt --green 0.5 --beta 4 --algorithm three-halves --explain
  greenpack solve instance.txt --green 0.5 --beta 4 --log --gap 0.01% --set cuts=false
  greenpack solve instance.txt --green 0.5 --beta 4 --certificate proof.json
  greenpack solve tours.xlsx --capacity 10h --bins 8 --green-load 8h --overload-cost 45/h
  greenpack solve cuts.xlsx --capacity 6m --kerf 3mm --dry-run
  greenpack solve jobs.csv --bin-types servers.csv
  greenpack solve pods.csv --capacity 64 --power-curve server.csv --bin-column node
  greenpack solve jobs.csv --capacity 64 --green 0.6 --beta 4 --bin-column server

Ctrl-C stops the search and prints the best packing so far.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// The algorithm
    #[arg(long, value_name = "NAME", default_value = "auto")]
    algorithm: String,
    #[command(flatten)]
    tuning: Tuning,
    /// Stop with the best packing after this long [default: 10 for auto, and none for the others]
    #[arg(long, value_name = "SECONDS", value_parser = Settings::parse_seconds, allow_hyphen_values = true)]
    time_limit: Option<Duration>,
    /// A packing for `auto` to begin from, in any form that `check` takes; the result is never
    /// worse
    #[arg(long, value_name = "PLAN", conflicts_with = "bin_column")]
    start: Option<PathBuf>,
    /// Tell each step of an approximation algorithm, with its figures; --plot then colours the
    /// items by class
    #[arg(long)]
    explain: bool,
    /// Show the progress of `auto` as a table, on standard error
    #[arg(long)]
    log: bool,
    /// Write a proof of the bound to this file, for `greenpack verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Show how the file is read, row by row, and pack nothing
    #[arg(long)]
    dry_run: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    files: PackingFiles,
    #[command(flatten)]
    input: Input,
}

/// Makes the registry's algorithms the choices of `--algorithm`.
pub fn with_algorithms(solve: Command, registry: &Registry) -> Command {
    let choice = |it: &Declaration| PossibleValue::new(it.name().to_owned()).help(help_on(it));
    let choices = PossibleValuesParser::new(registry.iter().map(choice));
    solve.mut_args(|flag| match flag.get_id().as_str() {
        "algorithm" => flag.value_parser(choices.clone()),
        _ => flag,
    })
}

/// The help on one algorithm. The manual lists the many parameters of the built-in algorithms.
fn help_on(algorithm: &Declaration) -> String {
    let mut help = algorithm.summary().to_owned();
    if !algorithm.is_built_in() {
        for parameter in algorithm.parameters() {
            let [name, default] = [parameter.name(), parameter.default_value()];
            help += &format!(" [--set {name}={default}: {}]", parameter.help());
        }
    }
    help.trim_start().to_owned()
}

impl Arguments {
    fn settings(&self, registry: &Registry) -> Result<Settings, Error> {
        let mut settings = self.tuning.apply(registry.settings(&self.algorithm)?)?;
        if let Some(limit) = self.time_limit {
            settings = settings.with_time_limit(limit);
        }
        if self.log {
            settings = settings.with_log();
        }
        if self.certificate.is_some() {
            settings = settings.with_certificate();
        }
        settings.warnings().iter().for_each(warn);
        settings.with("explain", &self.explain.to_string())
    }

    fn outputs(&self) -> Result<Outputs, Error> {
        let mut outputs = self.files.outputs(self.json)?;
        if let Some(certificate) = &self.certificate {
            outputs = outputs.with_certificate(certificate);
        }
        outputs.require_apart(
            self.input
                .paths()
                .chain(self.start.as_deref())
                .chain(self.terms.path()),
        )?;
        Ok(outputs)
    }

    fn with_start(&self, scenario: Scenario) -> Result<Scenario, Error> {
        let plan = self.start.as_deref();
        let Some(start) = self.input.packing(plan, scenario.items())? else {
            return Ok(scenario);
        };
        let source = input::label(plan.unwrap_or(&self.input.file));
        scenario
            .with_start(start)
            .map_err(|error| error.within(source))
    }
}

pub fn run(arguments: &Arguments, registry: &Registry, out: &mut dyn Write) -> Outcome {
    let terms = arguments.terms.read()?;
    let settings = arguments.settings(registry)?;
    let outputs = &arguments.outputs()?;
    if arguments.dry_run {
        return dry_run::run(&arguments.input, arguments.json, out);
    }

    let scenario = Scenario::new(arguments.input.read()?, &terms)?;
    scenario.warnings().iter().for_each(warn);
    let scenario = arguments.with_start(scenario)?;
    let answer = &solve_showing_progress(&scenario, &settings, arguments.log)?;
    output::print(outputs, out, |out| {
        listing::write(answer, out, arguments.json)
    })?;
    outputs.write_answer(answer, out)?.iter().for_each(warn);

    let solution = answer.solution();
    if solution.status.is_solved() {
        return Ok(());
    }
    let over_budget = (solution.status == Status::OverBudget).then(|| {
        format!(
            "{} does not keep to a budget; `auto` does",
            arguments.algorithm
        )
    });
    loudly(
        solution.status.name(),
        solution.message.clone().or(over_budget).unwrap_or_default(),
    );
    Err(Failure::Unmet)
}

fn solve_showing_progress(
    scenario: &Scenario,
    settings: &Settings,
    has_log: bool,
) -> Result<Answer, Error> {
    let interrupt = HeldInterrupt::new();
    let line = live_line(0, "{elapsed:>4} {wide_msg}");
    let progress = Arc::new(Progress::default());
    let watch = || {
        if line.elapsed() > QUIET_TIME && !line.is_hidden() && !has_log {
            let objective = progress.objective();
            let bound = progress.lower_bound();
            let shown = |value: Option<f64>| value.map_or("–".into(), |value| short(value, 9));
            let gap = objective
                .zip(bound.filter(|&bound| bound > 0.0))
                .map_or("–".into(), |(objective, bound)| {
                    format!("{}%", short(100.0 * (objective / bound - 1.0), 3))
                });
            line.set_message(format!(
                "objective {}  bound {}  gap {gap}  (Ctrl-C stops)",
                shown(objective),
                shown(bound)
            ));
        }
        if interrupt.has_come() {
            Verdict::Stop
        } else {
            Verdict::GoOn
        }
    };
    let answer = scenario.solve_with(settings, |instance, problem, settings| {
        solve_watched(instance, problem, settings, &progress, watch)
    })?;
    line.finish_and_clear();
    answer.warnings().iter().for_each(warn);
    if answer.is_cut_short() {
        note(format_args!(
            "{}; this is the best packing so far",
            if interrupt.has_come() {
                "interrupted"
            } else {
                "the time limit was reached"
            }
        ));
    }
    Ok(answer)
}
