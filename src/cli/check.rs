use std::io::Write;
use std::path::PathBuf;

use super::input::{self, Input, Terms};
use super::listing::{Answer, readable};
use super::terminal::loudly;
use super::{Failure, Outcome};
use crate::algorithms::{Solution, Status};
use crate::formats::{Assignment, ItemList, read_assignment};
use crate::model::{InvalidPacking, check};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  greenpack check jobs.csv plan.csv --capacity 64 --green 0.6 --beta 4")]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// Print JSON, as `solve` does
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// The packing: what `solve` writes, a table with the columns `bin` and `item` or `name`, or one bin of positions from 0 on each line
    packing: PathBuf,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let problem = &arguments.terms.problem()?;
    let items = &arguments.input.read()?;
    let assignment = read_assignment(&input::bytes_of(&arguments.packing)?, arguments.input.encoding.as_deref(), items);
    let Assignment { packing, bin_names } =
        assignment.map_err(|error| error.within(input::label(&arguments.packing)))?;
    let solution = &match check(items.instance(), problem, &packing) {
        Ok(_) => Solution::checked(items.instance(), problem, packing, None),
        Err(fault) => Solution::without_packing(Status::Error, describe(&fault, items, &bin_names)),
    };
    let answer = Answer { algorithm: None, items, problem, solution };
    if arguments.json { answer.write_json(out, false) } else { answer.write_text(out) }?;
    out.flush()?;
    if solution.status.is_solved() {
        return Ok(());
    }
    loudly("invalid packing", solution.message.as_deref().unwrap_or("its energy is above the budget"));
    Err(Failure::Unmet)
}

/// The fault in the file's own names and units.
fn describe(fault: &InvalidPacking, items: &ItemList, bin_names: &[String]) -> String {
    match *fault {
        InvalidPacking::Overfull { bin, load, capacity } => {
            let [load, capacity] = [load, capacity.into()].map(|size| items.in_file_units(size));
            format!("bin {} holds {load}, above the capacity {}", bin_names[bin], readable(&capacity))
        }
        InvalidPacking::RepeatedItem(item) | InvalidPacking::MissingItem(item) => items
            .item_name(item as usize)
            .map_or_else(|| fault.to_string(), |name| format!("{fault} (its name is `{name}`)")),
        InvalidPacking::UnknownItem(_) => format!("{fault}; positions count from 0"),
    }
}
