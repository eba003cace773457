//! The figures that a report has without being asked. Each is drawn only if the experiment varies what it shows.

use super::Figure;
use crate::experiment::Row;
use crate::experiment::config::{Condition, Dimension, Measure, PlotKind, PlotSpec, View};
use crate::frame::Family;
use crate::report::data::{Dataset, Entries, Factor, group, sharing};
use crate::report::drawing::Shape;

/// More than this cannot be told apart.
const MAX_LINES: usize = 12;
const MAX_PANELS: usize = 6;
/// A box of fewer problems says no more than a mean.
const FEWEST_IN_A_BOX: usize = 8;

/// Those of sweeps over an external solver's parameters come on top.
pub const NAMES: [&str; 14] = [
    "quality-vs-time",
    "gap-vs-epsilon",
    "time-vs-epsilon",
    "gap-vs-n",
    "time-vs-n",
    "gap-vs-beta",
    "gap-vs-beta-green",
    "gap-vs-green",
    "gap-vs-budget",
    "gap-vs-threshold",
    "gap-map",
    "gap-by-algorithm",
    "proven-vs-time",
    "gap-over-time",
];

pub fn overview(data: &Dataset<'_>) -> Option<Figure> {
    let lines = if count(data, &Dimension::Variant) > MAX_LINES {
        Dimension::Algorithm
    } else {
        Dimension::Variant
    };
    let spec = by_problem(
        "quality-vs-time",
        PlotKind::Tradeoff {
            x: Measure::Seconds,
        },
        Measure::Gap,
    );
    figure(
        data,
        PlotSpec {
            lines: vec![lines],
            ..spec
        },
    )
}

pub fn others(data: &Dataset<'_>) -> Vec<Figure> {
    use Dimension::*;
    let weight = if data.plan.sweeps_beta_green {
        BetaGreen
    } else {
        Beta
    };
    let is_grid = |a: &Dimension, b: &Dimension| {
        let (tiles, sides) = (
            group(&data.all(), &data.factors(&[a.clone(), b.clone()])).len(),
            [a, b].map(|it| count(data, it)),
        );
        sides.iter().all(|&side| side >= 3) && 3 * tiles >= 2 * sides[0] * sides[1]
    };
    let has_map = is_grid(&weight, &Green);

    let mut specs = Vec::new();
    for (x, measure) in [
        (Epsilon, Measure::Gap),
        (Epsilon, Measure::Seconds),
        (SizeClass, Measure::Gap),
        (SizeClass, Measure::Seconds),
    ] {
        specs.extend(sweep(data, x, measure));
    }
    let settings = [weight.clone()]
        .into_iter()
        .chain((!has_map).then_some(Green))
        .chain([Budget, Threshold]);
    let settings = settings.chain(
        data.plan
            .param_names()
            .into_iter()
            .map(|name| Param(name.into())),
    );
    specs.extend(settings.filter_map(|x| sweep(data, x, Measure::Gap)));
    if has_map && count(data, &Variant) * count(data, &Problem) <= MAX_LINES {
        let spec = by_problem(
            "gap-map",
            PlotKind::Map {
                x: weight,
                y: Green,
            },
            Measure::Gap,
        );
        specs.push(PlotSpec {
            panels: vec![Problem, Variant],
            ..spec
        });
    }
    if (2..=2 * MAX_LINES).contains(&count(data, &Variant))
        && data.plan.cases.len() >= FEWEST_IN_A_BOX * count(data, &Problem)
    {
        specs.push(by_problem(
            "gap-by-algorithm",
            PlotKind::Box { x: Variant },
            Measure::Gap,
        ));
    }
    specs.extend(proofs(data));
    let improves = |row: &Row<'_>| row.solver.external.is_some() && row.record.trace.len() > 1;
    if count(data, &Variant) <= MAX_LINES
        && data
            .all()
            .iter()
            .any(|entry| entry.row.is_some_and(improves))
    {
        specs.push(by_problem("gap-over-time", PlotKind::Anytime, Measure::Gap));
    }
    specs
        .into_iter()
        .filter_map(|spec| figure(data, spec))
        .collect()
}

fn count(data: &Dataset<'_>, dimension: &Dimension) -> usize {
    data.factor(dimension).levels.len()
}

fn by_problem(name: &str, kind: PlotKind, measure: Measure) -> PlotSpec {
    PlotSpec {
        panels: vec![Dimension::Problem],
        ..PlotSpec::new(View::named(name), kind, measure)
    }
}

fn only(dimension: Dimension, values: Vec<String>) -> Vec<Condition> {
    vec![Condition {
        dimension,
        values,
        line: 0,
    }]
}

/// `None` if it cannot be drawn, or would be empty.
fn figure(data: &Dataset<'_>, spec: PlotSpec) -> Option<Figure> {
    Figure::new(data, &spec).ok().filter(|figure| {
        figure.chart.panels.iter().any(|panel| {
            panel.tiles.iter().any(|tile| tile.value.is_some())
                || panel
                    .series
                    .iter()
                    .any(|series| series.shape != Shape::Level && !series.points.is_empty())
        })
    })
}

/// A line plot for the problems along which `x` has enough values, with as many panels as can be read.
fn sweep(data: &Dataset<'_>, x: Dimension, measure: Measure) -> Option<PlotSpec> {
    use Dimension::*;
    let (factor, problem) = (data.factor(&x), data.factor(&Problem));
    // Two values make no curve, but ε is what an approximation scheme is about.
    let fewest = if x == Epsilon { 2 } else { 3 };
    let is_swept = |entries: &Entries<'_>| {
        factor
            .places_in(entries)
            .into_iter()
            .filter(|&place| factor.levels[place as usize].number.is_some())
            .count()
            >= fewest
    };
    let mut problems = group(&data.all(), std::slice::from_ref(&problem));
    problems.retain(|problem| is_swept(&problem.entries));
    let names: Vec<String> = problems
        .iter()
        .map(|group| problem.level(group.entries[0]).text.clone())
        .collect();
    let entries: Entries<'_> = problems
        .into_iter()
        .flat_map(|problem| problem.entries)
        .collect();
    if entries.is_empty() || Factor::variants_apart_from(data.plan, &x).levels.len() > MAX_LINES {
        return None;
    }

    // A line must not pool settings that change along it, so the other settings get panels first.
    let weight = if data.plan.sweeps_beta_green {
        BetaGreen
    } else {
        Beta
    };
    let varies = |dimension: &Dimension| {
        *dimension != x && data.factor(dimension).places_in(&entries).len() > 1
    };
    let settings: Vec<Dimension> = [weight, Green, Budget, BinTypes]
        .into_iter()
        .filter(varies)
        .collect();
    let family = Vec::from_iter(Some(Family).filter(varies));
    let splits = [
        [&settings[..], &family].concat(),
        if x.is_of_algorithm() {
            family
        } else {
            settings
        },
        Vec::new(),
    ];
    let panels = splits
        .into_iter()
        .map(|split| [&[Problem], &split[..]].concat())
        .find(|panels| {
            let groups = group(&entries, &data.factors(panels));
            groups.len() <= MAX_PANELS && groups.iter().all(|group| is_swept(&group.entries))
        })?;
    let is_confounded = |other: &Dimension| {
        let parts = group(
            &entries,
            &data.factors(&[panels.clone(), vec![x.clone()]].concat()),
        );
        let others = data.factor(other);
        sharing(&parts, panels.len()).any(|points| {
            points.iter().any(|point| {
                others.places_in(&point.entries) != others.places_in(&points[0].entries)
            })
        })
    };
    let pooled = [
        Family,
        if data.plan.sweeps_beta_green {
            BetaGreen
        } else {
            Beta
        },
        Green,
        BinTypes,
    ];
    if pooled
        .iter()
        .any(|other| *other != x && is_confounded(other))
    {
        return None;
    }

    let name = sweep_name(&x, &measure);
    let view = View {
        filter: only(Problem, names),
        ..View::named(name)
    };
    Some(PlotSpec {
        panels,
        ..PlotSpec::new(view, PlotKind::Line { x }, measure)
    })
}

pub fn sweep_name(x: &Dimension, measure: &Measure) -> String {
    let x = if *x == Dimension::SizeClass {
        "n".into()
    } else {
        x.name().replace('_', "-")
    };
    format!("{}-vs-{x}", if measure.is_time() { "time" } else { "gap" })
}

/// Problems proven against time, where several exact methods compete.
fn proofs(data: &Dataset<'_>) -> Option<PlotSpec> {
    let (variant, mut entries) = (data.factor(&Dimension::Variant), data.all());
    entries.retain(|entry| match data.plan.solvers[entry.solver].algorithm() {
        Some(algorithm) => algorithm.family() == Family::Exact,
        None => entry
            .row
            .is_some_and(|row| Measure::Proven.of_row(row) == Some(1.0)),
    });
    let names = variant
        .places_in(&entries)
        .into_iter()
        .map(|place| variant.levels[place as usize].text.clone());
    let names =
        Some(Vec::from_iter(names)).filter(|names| (2..=MAX_LINES).contains(&names.len()))?;
    let mut spec = by_problem("proven-vs-time", PlotKind::Profile, Measure::Proven);
    spec.view.filter = only(Dimension::Variant, names);
    Some(spec)
}
