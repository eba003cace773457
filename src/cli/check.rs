use std::io::Write;
use std::path::PathBuf;

use super::input::Input;
use super::terminal::{loudly, warn, with_flags};
use super::terms::Terms;
use super::{Failure, Outcome, listing, output};
use crate::{Error, ErrorKind, Scenario};

const EXAMPLES: &str = "\
Examples:
  greenpack check jobs.csv plan.csv --capacity 64 --green 0.6 --beta 4
  greenpack check jobs.csv --bin-column server --capacity 64 --green 0.6 --beta 4";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// Print JSON, as `solve` does
    #[arg(long)]
    json: bool,
    /// Draw the bins in this SVG or PDF file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    /// The packing: what `solve` writes, a table with the columns `bin` and `item` or `name`, or
    /// one bin of positions from 0 on each line
    #[arg(required_unless_present = "bin_column", conflicts_with = "bin_column")]
    packing: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let terms = arguments.terms.read()?;
    let input = &arguments.input;
    let plan = arguments.packing.as_deref();
    let outputs = &output::outputs(None, arguments.plot.as_deref(), false)?;
    outputs.require_apart(input.paths().chain(plan).chain(arguments.terms.path()))?;
    let scenario = Scenario::new(input.read()?, &terms)?;
    scenario.warnings().iter().for_each(warn);
    let assignment = input
        .packing(plan, scenario.items())?
        .ok_or_else(|| Error::new(ErrorKind::Missing, "give a packing, or --bin-column"))?;
    let answer = &scenario.check(assignment);
    output::print(outputs, out, |out| {
        listing::write(answer, out, arguments.json)
    })?;
    outputs.write_answer(answer, out)?;

    for fault in answer.faults() {
        loudly("invalid packing", with_flags(fault));
    }
    if answer.faults().is_empty() {
        Ok(())
    } else {
        Err(Failure::Unmet)
    }
}
