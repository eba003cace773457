//! An answer as text for the terminal.

use std::cmp::Ordering;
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
                if self.problem.has_power_curve() {
                    "servers"
                } else {
                    "bins"
                },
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
                    .filter(|_| !self.problem.has_power_curve())
                    .map(|energy| readable(energy) + &budget),
            ),
            ("overload", self.overload_in_words()),
            ("cost", self.answer.cost().as_ref().map(readable)),
            (
                "objective",
                solution.objective.as_ref().map(|it| self.amount(it)),
            ),
            (
                "lower bound",
                solution.lower_bound.as_ref().map(|it| self.amount(it)),
            ),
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
                    scenario: self.answer.scenario(),
                    bin_names: self.answer.bin_names(),
                    packing,
                };
                listing.write(out)
            }
            _ => Ok(()),
        }
    }

    /// An objective, with its unit if it has one.
    fn amount(&self, objective: &Number) -> String {
        readable(objective)
            + if self.problem.has_power_curve() {
                " W"
            } else {
                ""
            }
    }

    fn bins(&self, count: usize) -> String {
        plural(
            count,
            if self.problem.has_power_curve() {
                "server"
            } else {
                "bin"
            },
        )
    }

    fn overload_in_words(&self) -> Option<String> {
        let mut text = in_unit(self.items, &self.answer.overload()?);
        let budget = self
            .problem
            .budget()
            .and_then(|it| self.answer.scenario().overload_for(it));
        text.extend(budget.map(|it| format!(" (budget {})", in_unit(self.items, &it))));
        Some(text)
    }

    fn start_in_words(&self) -> Option<String> {
        let start = self.answer.start()?;
        let mut text = format!(
            "{}, in {}",
            self.amount(&start.objective),
            self.bins(start.bins)
        );
        text.extend(
            self.answer
                .start_cost()
                .map(|it| format!(" at a cost of {}", readable(&it))),
        );
        Some(text)
    }

    /// What is saved against the start: in money if there are prices, else in the objective, and in
    /// bins. Only the objective is sure not to grow.
    fn saving(&self) -> Option<String> {
        let start = self.answer.start()?;
        let in_money = self.answer.start_cost().zip(self.answer.cost());
        let unit = if in_money.is_some() { " in money" } else { "" };
        let (before, after) = in_money
            .or_else(|| Some((start.objective.clone(), self.solution.objective.clone()?)))?;
        let saved = &before - after;
        let amount = if saved.is_zero() {
            "nothing".into()
        } else if before.is_zero() {
            self.amount(&saved) + unit
        } else {
            let percent = short(100.0 * (&saved / &before).to_f64(), 3);
            format!("{}{unit} ({percent}% of the start)", self.amount(&saved))
        };
        let bins = self.solution.packing.as_ref()?.len();
        let change = self.bins(bins.abs_diff(start.bins));
        Some(match bins.cmp(&start.bins) {
            Ordering::Less => format!("{amount}, and {change}"),
            Ordering::Equal if saved.is_zero() => amount,
            Ordering::Equal => format!("{amount}, with the same {}", self.bins(bins)),
            Ordering::Greater => format!("{amount}, with {change} more"),
        })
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
