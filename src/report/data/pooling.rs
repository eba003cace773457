//! Says what the values of a table or figure are taken over, for its caption.

use std::collections::BTreeSet;

use super::{Dataset, Entry, Factor, Level, Sample};
use crate::experiment::config::Dimension;
use crate::report::text::{listed, plural};

/// More values than this are given as a range or a number.
const MAX_LISTED: usize = 5;

pub struct Pooling {
    /// As in `12 seeds`.
    samples: String,
    /// As in `3 families weighed equally`, with their names where they are few.
    families: Option<(String, Option<String>)>,
    /// As in `for GBP`.
    problems: Option<String>,
    /// As in `β = 1, 4`.
    settings: Vec<String>,
    /// The settings in which GBP and CGBP differ.
    by_problem: Vec<String>,
    /// The dimensions of which some values have fewer levels than others.
    uneven: Vec<String>,
    /// The most repeats of one run that a value holds.
    repeats: usize,
}

type Cells<'a> = [&'a [&'a Entry<'a>]];

impl Pooling {
    /// Each of `cells` gives one value. The reader can see the `shown` dimensions.
    pub fn new(data: &Dataset<'_>, cells: &Cells<'_>, shown: &[Dimension]) -> Self {
        let problem = data.factor(&Dimension::Problem);
        let mut parts: Vec<Vec<&[&Entry<'_>]>> = vec![Vec::new(); problem.levels.len()];
        let is_split = cells.iter().all(|cell| problem.places_in(cell).len() == 1);
        cells.iter().for_each(|cell| {
            parts[if is_split {
                problem.place(cell[0]) as usize
            } else {
                0
            }]
            .push(cell)
        });
        parts.retain(|part| !part.is_empty());

        let mut uneven = Vec::new();
        let mut clauses: Vec<Vec<String>> = vec![Vec::new(); parts.len()];
        for factor in data.factors(&hidden_dimensions(data, shown)) {
            for (part, clauses) in parts.iter().zip(&mut clauses) {
                let Some(spread) = Spread::of(&factor, part) else {
                    continue;
                };
                clauses.push(clause(&factor.dimension, &spread.levels));
                // Files come in the sizes that they have, which is no fault of the design.
                let is_designed = factor.dimension != Dimension::Size
                    || part[0][0].origin.sample < Sample::File(0);
                uneven.extend((spread.is_uneven && is_designed).then(|| factor.dimension.title()));
            }
        }
        let is_shared = |clause: &&String| clauses.iter().all(|others| others.contains(clause));
        let by_problem = parts.iter().zip(&clauses).filter_map(|(part, clauses)| {
            let own: Vec<&String> = clauses.iter().filter(|clause| !is_shared(clause)).collect();
            (!own.is_empty())
                .then(|| format!("for {}, {}", problem.level(part[0][0]).text, listed(&own)))
        });

        let family = data.factor(&Dimension::Family);
        let families = Spread::of(&family, cells).filter(|_| !shown.contains(&Dimension::Family));
        uneven.extend(
            families
                .iter()
                .filter(|spread| spread.is_uneven)
                .map(|_| "family".to_owned()),
        );
        let problems = Spread::of(&problem, cells).filter(|_| !shown.contains(&Dimension::Problem));
        uneven.extend(
            problems
                .iter()
                .filter(|spread| spread.is_uneven)
                .map(|_| "kind of problem".to_owned()),
        );
        uneven.dedup();
        let repeat = data.factor(&Dimension::Repeat);
        Self {
            samples: samples(cells),
            problems: problems.map(|spread| match &spread.levels[..] {
                [only] => format!("for {}", only.text),
                _ => "for GBP and CGBP together".into(),
            }),
            families: families.map(|spread| match &spread.levels[..] {
                [only] => (format!("the family {}", only.text), None),
                levels => (
                    format!("{} families weighed equally", levels.len()),
                    names(levels),
                ),
            }),
            settings: clauses
                .first()
                .into_iter()
                .flatten()
                .filter(is_shared)
                .cloned()
                .collect(),
            by_problem: by_problem.collect(),
            uneven,
            repeats: cells
                .iter()
                .map(|cell| repeat.places_in(cell).len())
                .max()
                .unwrap_or(0),
        }
    }

    /// `unit` is what holds one value, such as a point. Only means weigh their families.
    pub fn sentence(&self, unit: &str, is_mean: bool) -> String {
        let families = self.families.as_ref().map(|(count, names)| {
            let count = if is_mean {
                count
            } else {
                count.trim_end_matches(" weighed equally")
            };
            names.as_ref().map_or_else(
                || format!(" of {count}"),
                |names| format!(" of {count} ({names})"),
            )
        });
        let mut text = format!(
            "Each {unit} is over {}{}",
            self.samples,
            families.unwrap_or_default()
        );
        text.extend(self.problems.iter().map(|problems| format!(", {problems}")));
        if !self.settings.is_empty() {
            text += &format!(", with {}", self.settings.join("; "));
        }
        self.by_problem
            .iter()
            .for_each(|part| text += &format!("; {part}"));
        if self.repeats > 1 {
            text += &format!(". A run has up to {} repeats", self.repeats);
        }
        if !self.uneven.is_empty() {
            text += &format!(". Not every {unit} has every {}", listed(&self.uneven));
        }
        text + "."
    }

    /// For a heading.
    pub fn brief(&self) -> String {
        let families = self.families.iter().map(|families| &families.0);
        self.settings
            .iter()
            .chain(families)
            .chain([&self.samples])
            .cloned()
            .collect::<Vec<_>>()
            .join("; ")
    }
}

fn hidden_dimensions(data: &Dataset<'_>, shown: &[Dimension]) -> Vec<Dimension> {
    use Dimension::*;
    let is_shown = |any: &[Dimension]| any.iter().any(|dimension| shown.contains(dimension));
    let mut hidden = Vec::new();
    if !is_shown(&[Beta, BetaGreen]) {
        hidden.push(if data.plan.sweeps_beta_green {
            BetaGreen
        } else {
            Beta
        });
    }
    hidden.extend([Green, BinTypes]);
    hidden.extend((!is_shown(&[BudgetShare])).then_some(Budget));
    hidden.extend((!is_shown(&[SizeClass, Instance])).then_some(Size));
    if !is_shown(&[Variant]) {
        hidden.extend([Algorithm, Epsilon, Threshold, Order]);
        hidden.extend(
            data.plan
                .param_names()
                .into_iter()
                .map(|name| Param(name.into())),
        );
        hidden.extend((data.factor(&TimeLimit).levels.len() > 1).then_some(TimeLimit));
    }
    hidden.retain(|dimension| !shown.contains(dimension));
    hidden
}

/// The levels of a factor that is pooled within cells, or is the same in all.
struct Spread<'a> {
    levels: Vec<&'a Level>,
    is_uneven: bool,
}

impl<'a> Spread<'a> {
    fn of(factor: &'a Factor, cells: &Cells<'_>) -> Option<Self> {
        let applies = |place: &u32| !factor.levels[*place as usize].text.is_empty();
        let (mut all, mut fewest, mut is_pooled) = (BTreeSet::new(), usize::MAX, false);
        for cell in cells {
            let mut places = factor.places_in(cell);
            is_pooled |= places.len() > 1;
            places.retain(applies);
            fewest = if places.is_empty() {
                fewest
            } else {
                fewest.min(places.len())
            };
            all.extend(places);
        }
        let levels: Vec<&Level> = all
            .iter()
            .map(|&place| &factor.levels[place as usize])
            .collect();
        (levels.len() == 1 || is_pooled && !levels.is_empty()).then_some(Self {
            is_uneven: fewest < all.len(),
            levels,
        })
    }
}

fn names(levels: &[&Level]) -> Option<String> {
    (levels.len() <= MAX_LISTED).then(|| {
        levels
            .iter()
            .map(|level| level.text.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    })
}

fn clause(dimension: &Dimension, levels: &[&Level]) -> String {
    let (title, count) = (dimension.title(), levels.len());
    let (first, last) = (levels[0], levels[count - 1]);
    match names(levels) {
        Some(names) if dimension.is_plain_number() || matches!(dimension, Dimension::Param(_)) => {
            format!("{title} = {names}")
        }
        Some(names) if *dimension == Dimension::Algorithm => {
            format!(
                "{} {names}",
                if count > 1 { "algorithms" } else { "algorithm" }
            )
        }
        Some(names) if *dimension == Dimension::BinTypes => format!("{title} {names}"),
        Some(names) => names,
        None if first.number.is_some() => format!(
            "{count} values of {title} from {} to {}",
            first.text, last.text
        ),
        None => plural(count, &title),
    }
}

fn samples(cells: &Cells<'_>) -> String {
    let mut has_files = false;
    let counts: Vec<usize> = (cells.iter())
        .map(|cell| {
            let samples: BTreeSet<Sample> = cell.iter().map(|entry| entry.origin.sample).collect();
            has_files |= matches!(samples.last(), Some(Sample::File(_)));
            samples.len()
        })
        .collect();
    let has_seeds = cells.iter().any(|cell| {
        cell.iter()
            .any(|entry| matches!(entry.origin.sample, Sample::Seed(_)))
    });
    let (fewest, most) = (
        counts.iter().min().unwrap_or(&0),
        *counts.iter().max().unwrap_or(&0),
    );
    let amount = match (has_seeds, has_files) {
        (true, true) => format!("{most} seeds or files"),
        (true, false) => plural(most, "seed"),
        _ => plural(most, "instance"),
    };
    if *fewest == most {
        amount
    } else {
        format!("{fewest} to {amount}")
    }
}
