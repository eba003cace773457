//! Arguments and printing, with a file for each command.

mod bin_listing;
mod check;
mod compare;
mod dry_run;
mod equal_bins;
mod export;
mod fit;
mod frontier;
mod generate;

mod init;
mod input;
mod interrupt;
mod listing;
mod merge;
mod output;
mod repeat;
mod report;
mod run;
mod solve;
mod terminal;
mod terms;
mod tuning;
mod verify;
mod worst_case;

use std::io::{self, BufWriter, Write};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::process::run_and_exit;
use crate::{Error, ErrorKind, Registry, Workers};

const EXAMPLES: &str = "\
Examples:
  greenpack init && greenpack run experiment.toml
  greenpack solve items.csv --capacity 64 --green 0.6 --beta 4
  greenpack generate uniform -n 1000 | greenpack solve - --green 0.5 --beta 4 --algorithm aptas
  greenpack solve tours.xlsx --capacity 10h --bins 8 --green-load 8h --overload-cost 45/h
  greenpack frontier items.csv --capacity 64 --green 0.6
  greenpack worst-case --algorithm ffd --green 0.5 --beta 4

Exit status: 0 success; 1 no packing that meets the constraints, an alarm, a regression or a certificate
that is not accepted; 2 bad input or usage.";

/// Green bin packing: a bin costs 1, plus energy for its load above a green level
#[derive(Parser)]
#[command(name = "greenpack", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run an experiment, and write its tables, plots and report
    Run(run::Arguments),
    /// Rebuild the tables, plots and report of an experiment, finished or not
    Report(report::Arguments),
    /// Make one store and one report from several experiments
    Merge(merge::Arguments),
    /// Write an experiment as a folder that checks itself, for a paper's supplement
    Export(export::Arguments),
    /// Pair the runs of two experiments, and show what changed
    Compare(compare::Arguments),
    /// Do one run of an experiment again, and compare it with the stored row
    Repeat(repeat::Arguments),
    /// Pack the items of a file
    Solve(Box<solve::Arguments>),
    /// Show the least energy for each number of bins
    Frontier(frontier::Arguments),
    /// Find the paper's β and G for a measured power curve
    Fit(fit::Arguments),
    /// Verify and price a packing made elsewhere
    Check(check::Arguments),
    /// Check a certificate of a bound or an optimum, with no solver
    Verify(verify::Arguments),
    /// Search for the instance on which an algorithm is furthest from the optimum
    WorstCase(Box<worst_case::Arguments>),
    /// Print a random instance in BPP format
    Generate(generate::Arguments),
    /// Write a commented starter config
    Init(init::Arguments),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

/// Why a command ends without success.
enum Failure {
    Refused(Error),
    /// The command has said why its answer is no.
    Unmet,
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

type Outcome = Result<(), Failure>;

/// Runs the whole `greenpack` command with the registry's algorithms, and exits.
///
/// Call it first in `main`. It [hosts](crate::host) the workers of its experiments.
pub fn main(registry: Registry) -> ! {
    let workers = crate::host(registry);
    let matches = command_line(workers.registry()).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    run_and_exit(|stdout| {
        let mut out = BufWriter::new(UntilClosed(stdout));
        let outcome = dispatch(arguments.command, &workers, &mut out);
        let flushed = out.flush().map_err(Failure::from);
        flushed.and(outcome).map_or_else(Failure::report, |()| 0)
    })
}

/// The commands and their flags. The choices of `solve --algorithm` are the registry's.
fn command_line(registry: &Registry) -> clap::Command {
    Arguments::command().mut_subcommand("solve", |solve| solve::with_algorithms(solve, registry))
}

impl Failure {
    /// Shows the error, and returns the exit status.
    fn report(self) -> u8 {
        let (error, status) = match self {
            Self::Unmet => return 1,
            Self::Output(error) => (error.into(), 1),
            // The input was fine, but the work could not be done or kept.
            Self::Refused(error)
                if matches!(error.kind(), ErrorKind::Unsaved | ErrorKind::NoWorker) =>
            {
                (error, 1)
            }
            Self::Refused(error) => (error, 2),
        };
        if let Some(details) = error.details() {
            terminal::quote(details);
        }
        terminal::loudly("error", terminal::with_flags(error.message()));
        status
    }
}

fn dispatch(command: Command, workers: &Workers, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Run(arguments) => run::run(&arguments, workers, out),
        Command::Report(arguments) => report::run(&arguments, out),
        Command::Merge(arguments) => merge::run(&arguments, out),
        Command::Export(arguments) => export::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments, out),
        Command::Compare(arguments) => compare::run(&arguments, out),
        Command::Repeat(arguments) => repeat::run(&arguments, workers, out),
        Command::Solve(arguments) => solve::run(&arguments, workers.registry(), out),
        Command::Frontier(arguments) => frontier::run(&arguments, out),
        Command::Fit(arguments) => fit::run(&arguments, out),
        Command::Check(arguments) => check::run(&arguments, out),
        Command::WorstCase(arguments) => worst_case::run(&arguments, workers, out),
        Command::Generate(arguments) => generate::run(&arguments, out),
        Command::Init(arguments) => init::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut command_line(workers.registry()),
                "greenpack",
                &mut script,
            );
            Ok(out.write_all(&script)?)
        }
    }
}

/// Drops what a closed pipe no longer takes, so that a command still writes its files and keeps
/// its exit status.
struct UntilClosed<W>(W);

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe {
                Ok(bytes.len())
            } else {
                Err(error)
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
