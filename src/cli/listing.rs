//! An answer as text for the terminal.

use std::io::{self, Write};

use super::bin_listing::BinListing;
use crate::text::{in_unit, plural, printable, readable, short, significant, wrapped};
use crate::{Answer, Detail, ItemList, Number, Problem, Solution, Step};

const COLUMNS: usize = 100;
const LABEL_WIDTH: usize = 12;
/// After the steps, a longer list of bins would not fit the screen.
const MAX_BINS_AFTER_STEPS: usize = 8;

pub fn write(answer: &Answer, out: &mut dyn Write, as_json: bool) -> io::Result<()> {
    if as_json {
        return answer.write_json(out, Detail::Packing);
    }
    let listing = Listing {
        answer,
        items: answer.scenario().items(),
        problem: answer.scenario().problem(),
        solution: answer.solution(),
    };
    listing.write_text(out)
}

struct Listing<'a> {
    answer: &'a Answer,
    items: &'a ItemList,
    problem: &'a Problem,
    solution: &'a Solution,
}

impl Listing<'_> {
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let solution = self.solution;
        let guarantee = solution
            .guarantee
            .map(|guarantee| format!(" (guarantee: {})", guarantee.name()))
            .unwrap_or_default();
        let budget = self
            .problem
            .budget()
            .map(|budget| format!(" (budget {})", readable(budget)))
            .unwrap_or_default();
        let most_bins = self
            .problem
            .bins()
            .map(|bins| format!(" (of {bins})"))
            .unwrap_or_default();
        let bounded = if solution.status.is_solved() {
            solution
                .objective
                .as_ref()
                .zip(solution.lower_bound.as_ref())
        } else {
            None
        };
        let gap = bounded.map(|(objective, bound)| match bound.is_zero() {
            _ if objective == bound => "0%".into(),
            true => "unknown (the lower bound is 0)".into(),
            false => short(100.0 * ((objective - bound) / bound).to_f64(), 3) + "%",
        });
        let lines = [
            ("algorithm", self.answer.algorithm().map(printable)),
            (
                "status",
                Some(format!("{}{guarantee}", solution.status.name())),
            ),
            (
                "items",
                Some(self.items.instance().sizes().len().to_string()),
            ),
            (
                "bins",
                solution
                    .packing
                    .as_ref()
                    .map(|packing| packing.len().to_string() + &most_bins),
            ),
            (
                "energy",
                solution
                    .energy
                    .as_ref()
                    .map(|energy| readable(energy) + &budget),
            ),
            (
                "overload",
                match self.total_overload() {
                    Some(overload) if self.problem.bin_types().is_empty() => {
                        Some(in_unit(self.items, &overload))
                    }
                    _ => None,
                },
            ),
            ("cost", self.answer.cost().as_ref().map(readable)),
            ("objective", solution.objective.as_ref().map(readable)),
            ("lower bound", solution.lower_bound.as_ref().map(readable)),
            (
                "gap",
                gap.or_else(|| {
                    solution
                        .status
                        .is_solved()
                        .then(|| "unknown (no lower bound)".into())
                }),
            ),
            ("start", self.start_in_words()),
            ("saved", self.saving()),
            (
                "seconds",
                self.answer
                    .algorithm()
                    .map(|_| significant(solution.seconds, 3)),
            ),
        ];
        for (label, value) in lines {
            if let Some(value) = value {
                writeln!(out, "{label:<LABEL_WIDTH$} {value}")?;
            }
        }
        write_steps(&solution.steps, out)?;
        match &solution.packing {
            Some(packing) if packing.len() > MAX_BINS_AFTER_STEPS && !solution.steps.is_empty() => {
                Ok(())
            }
            Some(packing) if !packing.is_empty() => {
                let listing = BinListing {
                    items: self.items,
                    problem: self.problem,
                    prices: self.answer.scenario().prices(),
                    bin_names: self.answer.bin_names(),
                    packing,
                };
                listing.write(out)
            }
            _ => Ok(()),
        }
    }

    fn start_in_words(&self) -> Option<String> {
        let start = self.answer.start()?;
        let mut text = format!(
            "{}, in {}",
            readable(&start.objective),
            plural(start.bins, "bin")
        );
        if let Some(prices) = self.answer.scenario().prices() {
            let cost = prices.cost(start.bins, &start.energy);
            text += &format!(" at a cost of {}", readable(&cost));
        }
        Some(text)
    }

    /// By how much the objective is below the start's, and what share of the start's that is.
    fn saving(&self) -> Option<String> {
        let before = self.solution.start_objective.as_ref()?;
        let saved = before - self.solution.objective.as_ref()?;
        if saved.is_zero() {
            return Some("nothing".into());
        }
        let percent = short(100.0 * (&saved / before).to_f64(), 3);
        Some(format!("{} ({percent}% of the start)", readable(&saved)))
    }

    /// The load above the green level in all bins, in the unit of the items.
    fn total_overload(&self) -> Option<Number> {
        let green_load = self.items.capacity() * self.problem.green();
        let free_units = (&green_load / self.items.in_file_units(1)).floor() as u128;
        let mut heavy_bins = 0;
        let mut heavy_load = 0;
        for bin in self.solution.packing.as_ref()?.bins() {
            let load = self.items.load(bin.iter().map(|&item| item as usize));
            if load > free_units {
                heavy_bins += 1;
                heavy_load += load;
            }
        }
        Some(self.items.in_file_units(heavy_load) - green_load * Number::from(heavy_bins))
    }
}

fn write_steps(steps: &[Step], out: &mut dyn Write) -> io::Result<()> {
    if !steps.is_empty() {
        writeln!(out)?;
    }
    for Step { section, text, .. } in steps {
        let is_of_paper = section.starts_with(|first: char| first.is_ascii_digit());
        let mut label = if is_of_paper {
            format!("Section {section}")
        } else {
            section.to_string()
        };
        for line in wrapped(text, |line| LABEL_WIDTH + line.chars().count() < COLUMNS) {
            writeln!(out, "{:<LABEL_WIDTH$} {line}", std::mem::take(&mut label))?;
        }
    }
    Ok(())
}
