//! The parameters and metrics that the config's tables and figures name.

use std::collections::BTreeSet;

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{Dimension, Measure, Plan, PlotKind, Results, Solver, View};

/// What each table and figure shows.
fn uses(plan: &Plan) -> impl Iterator<Item = (&View, Vec<&Dimension>, Vec<&Measure>)> {
    let tables = (plan.tables.iter()).map(|table| {
        (
            &table.view,
            table.rows.iter().chain(&table.columns).collect(),
            table
                .measures
                .iter()
                .chain(&table.sort)
                .map(Measure::plain)
                .collect(),
        )
    });
    let plots = plan.plots.iter().map(|plot| {
        let mut dimensions = Vec::from_iter(plot.lines.iter().chain(&plot.panels));
        let mut measures = plot.measures().collect::<Vec<_>>();
        match &plot.kind {
            PlotKind::Line { x } | PlotKind::Box { x } => dimensions.push(x),
            PlotKind::Map { x, y } => dimensions.extend([x, y]),
            PlotKind::Tradeoff { x } => measures.push(x),
            PlotKind::PairwiseScatter { .. } | PlotKind::Profile | PlotKind::Anytime => {}
        }
        (
            &plot.view,
            dimensions,
            measures.into_iter().map(Measure::plain).collect(),
        )
    });
    tables.chain(plots)
}

pub fn require_known(plan: &Plan) -> Result<(), Error> {
    let params = plan.param_names();
    // What a user's algorithm reports is known only once it has answered.
    let has_users = plan.solvers.iter().any(|solver| solver.is_users());
    let algorithms = plan.solvers.iter().filter_map(Solver::algorithm);
    let metrics = Vec::from_iter(
        algorithms
            .flat_map(|it| it.declaration().metric_names())
            .copied()
            .collect::<BTreeSet<_>>(),
    );
    for (view, dimensions, measures) in uses(plan) {
        for dimension in dimensions
            .into_iter()
            .chain(view.filter.iter().map(|condition| &condition.dimension))
        {
            if let Dimension::Param(name) = dimension
                && !params.contains(&name.as_str())
            {
                return Err(Error::unknown_name("parameter", name, &params).at_line(view.line));
            }
        }
        for measure in measures {
            if let Measure::Metric(name) = measure
                && !has_users
                && !metrics.contains(&name.as_str())
            {
                let cause = format!(
                    "`{}` needs an approximation algorithm or an external solver to report it",
                    measure.name()
                );
                let error = if metrics.is_empty() {
                    Error::new(ErrorKind::Missing, cause)
                } else {
                    Error::unknown_name("metric", name, &metrics)
                };
                return Err(error.at_line(view.line));
            }
        }
    }
    Ok(())
}

/// A note on each table or figure that shows a metric which no run has. A metric's name cannot be
/// checked before a solver has answered.
pub fn unreported_metrics(results: &Results<'_>) -> Vec<String> {
    let reported = Vec::from_iter(results.metric_names());
    let unreported = |measure: &Measure| match measure {
        Measure::Metric(name) if !reported.contains(&name.as_str()) => {
            Some(Error::unknown_name("metric", name, &reported))
        }
        _ => None,
    };
    let each = uses(results.plan).filter_map(|(view, _, measures)| {
        Some(format!(
            "`{}` has empty values: {}",
            view.name,
            measures.into_iter().find_map(unreported)?
        ))
    });
    each.collect()
}
