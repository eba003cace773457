//! A worst case as text for the terminal.

use std::io::{self, Write};

use crate::text::{plural, printable, readable, short, significant};
use crate::{Solution, Standing, WorstCase};

pub struct Listing<'a> {
    pub standing: &'a Standing,
    pub worst: &'a WorstCase,
}

impl Listing<'_> {
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let WorstCase {
            instance,
            solution,
            optimum,
            ..
        } = self.worst;
        let name = printable(&self.standing.variant);
        let problem = &self.standing.problem;
        let terms = format!(
            "β = {}, G = {}",
            readable(problem.beta()),
            readable(problem.green())
        );
        let ratio = self.worst.ratio().map(|ratio| match ratio.to_string() {
            exact if exact.contains('/') => format!("{} ({exact})", short(ratio.to_f64(), 6)),
            exact => exact,
        });
        let cost = |solution: &Solution| {
            Some(format!(
                "{} ({})",
                readable(solution.objective.as_ref()?),
                plural(solution.packing.as_ref()?.len(), "bin")
            ))
        };
        let lines = [
            ("algorithm", Some(name.clone())),
            (
                "problem",
                Some(problem.budget().map_or(format!("GBP, {terms}"), |it| {
                    format!("CGBP, {terms}, budget {}", readable(it))
                })),
            ),
            (
                "ratio",
                ratio.map(|ratio| ratio + "; the worst case is at least this"),
            ),
            ("objective", cost(solution)),
            ("optimum", optimum.as_ref().and_then(cost)),
            ("capacity", Some(instance.capacity().to_string())),
            ("items", Some(instance.sizes().len().to_string())),
            ("sizes", Some(runs(instance.sizes()))),
            (
                "tried",
                Some(format!(
                    "{} in {} s",
                    plural(self.standing.tried as usize, "instance"),
                    significant(self.standing.seconds, 3)
                )),
            ),
        ];
        for (label, value) in lines {
            value
                .map(|value| writeln!(out, "{label:<12} {value}"))
                .transpose()?;
        }
        self.write_bins(&format!("The bins of {name}"), solution, out)?;
        optimum
            .iter()
            .try_for_each(|optimum| self.write_bins("The bins of an optimum", optimum, out))
    }

    /// Lists the bins of a solution. Equal bins share a line.
    fn write_bins(&self, title: &str, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
        let Some(packing) = &solution.packing else {
            return Ok(());
        };
        let mut kinds: Vec<(usize, Vec<u64>)> = Vec::new();
        for bin in packing.bins() {
            let mut sizes: Vec<u64> = bin
                .iter()
                .map(|&item| self.worst.instance.sizes()[item as usize])
                .collect();
            sizes.sort_unstable_by(|a, b| b.cmp(a));
            match kinds.iter_mut().find(|kind| kind.1 == sizes) {
                Some(kind) => kind.0 += 1,
                None => kinds.push((1, sizes)),
            }
        }
        writeln!(out, "\n{title}\n{:>6} {:>7}  sizes", "bins", "load")?;
        kinds.iter().try_for_each(|(count, sizes)| {
            writeln!(
                out,
                "{count:>6} {:>7}  {}",
                sizes.iter().sum::<u64>(),
                runs(sizes)
            )
        })
    }
}

/// Sizes as in `51×4 27 26×2`, each with how often it comes in a row.
fn runs(sizes: &[u64]) -> String {
    let run = |run: &[u64]| {
        if run.len() == 1 {
            run[0].to_string()
        } else {
            format!("{}×{}", run[0], run.len())
        }
    };
    sizes
        .chunk_by(|a, b| a == b)
        .map(run)
        .collect::<Vec<_>>()
        .join(" ")
}
