//! A table's cells, tested against those of its baseline.

use std::cmp::Ordering;

use greenpack_core::{Error, ErrorKind, Warning, WarningKind};
use greenpack_harness::internal::{AlgorithmName, Dimension, Measure, TableSpec};

use super::layout::Layout;
use super::{Cell, pairs};
use crate::data::{Caveat, Dataset, Described, Paired};
use crate::statistics::{SIGNIFICANCE, holm, samples_needed};
use crate::text::{listed, plural};

/// The tests of one table. Without a baseline there are none.
#[derive(Default)]
pub struct Tests {
    /// The place of each tested group in the layout, with that of its baseline's.
    pub pairs: Vec<[usize; 2]>,
    /// The places of the measures that are tested.
    pub measures: Vec<usize>,
}

impl Tests {
    pub fn new(data: &Dataset<'_>, spec: &TableSpec, layout: &Layout<'_>) -> Result<Self, Error> {
        let Some(baseline) = &spec.baseline else {
            return Ok(Self::default());
        };
        let refusal = |kind, cause: &str| {
            Error::new(kind, cause)
                .at_line(baseline.line)
                .about("baseline")
        };
        let measures =
            Vec::from_iter((0..spec.measures.len()).filter(|&it| spec.measures[it].is_central()));
        if measures.is_empty() {
            let cause = "a test against `baseline` needs a mean, a median or a count as a measure";
            return Err(refusal(ErrorKind::Conflict, cause));
        }
        let pairs = pairs_with(data, baseline, layout)?;
        if pairs.is_empty() {
            let cause = "`baseline` needs cells of its own and another algorithm's beside them; put \
                         `variant` in the rows or columns, and keep both in `where`";
            return Err(refusal(ErrorKind::Missing, cause));
        }
        Ok(Self { pairs, measures })
    }

    /// Gives the cells their p-values and their marks, and returns the table's note on them.
    /// `cells` has one for each group and measure.
    pub fn mark(
        &self,
        data: &Dataset<'_>,
        spec: &TableSpec,
        layout: &Layout<'_>,
        cells: &mut [Vec<Cell>],
    ) -> Option<String> {
        let baseline = &spec.baseline.as_ref()?.name;
        let mut tested = Vec::new();
        for pair in &self.pairs {
            let [ours, theirs] = pair.map(|group| &layout.groups[group].entries);
            for &measure in &self.measures {
                let paired = Paired::new(ours, theirs, &spec.measures[measure]);
                if paired.first().is_some() {
                    tested.push((pair[0], measure, paired.test(), paired));
                }
            }
        }
        let corrected = holm(&Vec::from_iter(tested.iter().map(|(_, _, test, _)| test.p)));
        for ((group, measure, test, paired), corrected) in tested.iter().zip(corrected) {
            let cell = &mut cells[*group][*measure];
            cell.p_values = Some([test.p, corrected]);
            if paired.turn(data).is_some() {
                cell.estimate.caveats.add(Caveat::Turns);
            } else if corrected < SIGNIFICANCE {
                cell.estimate
                    .caveats
                    .add(verdict(&spec.measures[*measure], test.lean));
            }
        }

        let mut note = format!(
            "The baseline is {baseline}. Wilcoxon's signed-rank test compares each seed or file, at \
             {SIGNIFICANCE} after Holm's correction over {}.",
            plural(tested.len(), "test")
        );
        let needed = samples_needed(tested.len().max(1));
        if tested.iter().all(|(.., paired)| paired.samples() < needed) {
            note += &format!(" None can be significant with fewer than {needed} seeds or files.");
        }
        Some(note)
    }
}

/// A warning for each table with a baseline whose samples cannot give significance. Where no table
/// has one, it is about the table of pairs.
pub fn shortfalls(data: &Dataset<'_>) -> Result<Vec<Warning>, Error> {
    let mut designs = Vec::new();
    for spec in data
        .plan
        .tables
        .iter()
        .filter(|spec| spec.baseline.is_some())
    {
        let layout = Layout::new(data, spec)?;
        let Tests { pairs, measures } = Tests::new(data, spec, &layout)?;
        let samples = pairs
            .iter()
            .map(|pair| layout.groups[pair[0]].samples())
            .max();
        designs.push((
            &spec.view.name[..],
            [pairs.len() * measures.len(), samples.unwrap_or(0)],
        ));
    }
    if designs.is_empty() {
        designs.push((pairs::NAME, pairs::design(data)?));
    }
    let warning = |(name, [tests, samples]): (&str, [usize; 2])| {
        let needed = Some(tests).filter(|&it| it > 0).map(samples_needed)?;
        let text = format!(
            "the table `{name}` makes {} on at most {}, so none can be significant; that needs \
             {needed} seeds or files",
            plural(tests, "test"),
            plural(samples, "sample")
        );
        (samples < needed).then(|| Warning::new(WarningKind::Misleading, text))
    };
    Ok(designs.into_iter().filter_map(warning).collect())
}

/// Each group that is not the baseline's, with the baseline's beside it.
fn pairs_with(
    data: &Dataset<'_>,
    baseline: &AlgorithmName,
    layout: &Layout<'_>,
) -> Result<Vec<[usize; 2]>, Error> {
    let variant = data.factor(&Dimension::Variant);
    let solvers = data.require_solvers(baseline)?;
    let entry = |group: usize| layout.groups[group].entries[0];
    let is_named = |&group: &usize| {
        let entries = &layout.groups[group].entries;
        entries.iter().all(|entry| solvers.contains(&entry.solver))
    };
    // A name that is also one whole variant means that one.
    let is_exact = |&group: &usize| variant.level(entry(group)).text == baseline.name;
    let mut settings = data.factors(&layout.dimensions);
    settings.retain(|factor| !factor.dimension.names_algorithms());

    let mut pairs = Vec::new();
    for rivals in layout.rivals(data) {
        let mut own = Vec::from_iter(rivals.iter().copied().filter(is_named));
        if own.iter().any(is_exact) {
            own.retain(is_exact);
        }
        for &rival in rivals.iter().filter(|rival| !own.contains(rival)) {
            let has_same_settings = |&group: &usize| {
                let mut factors = settings.iter();
                factors.all(|factor| factor.place(entry(group)) == factor.place(entry(rival)))
            };
            let beside = Vec::from_iter(own.iter().copied().filter(has_same_settings));
            match (&own[..], &beside[..]) {
                ([], _) => {}
                (&[only], _) | (_, &[only]) => pairs.push([rival, only]),
                _ => {
                    let names =
                        Vec::from_iter(own.iter().map(|&it| &variant.level(entry(it)).text));
                    let cause = format!(
                        "the baseline `{}` has several variants; choose among {}",
                        baseline.name,
                        listed(&names)
                    );
                    let error = Error::new(ErrorKind::Ambiguous, cause);
                    return Err(error.at_line(baseline.line).about("baseline"));
                }
            }
        }
    }
    Ok(pairs)
}

fn verdict(measure: &Measure, lean: Ordering) -> Caveat {
    let is_lower = lean == Ordering::Less;
    match measure.cost_sign().map(|sign| sign > 0.0) {
        Some(is_less_better) if is_less_better == is_lower => Caveat::Better,
        Some(_) => Caveat::Worse,
        None if is_lower => Caveat::Lower,
        None => Caveat::Higher,
    }
}
