//! The parameters and metrics of external solvers that the config's tables and figures name.

use crate::experiment::config::{Dimension, Measure, PlotKind, View};
use crate::experiment::{Plan, Results};
use crate::model::Error;

/// What each table and figure shows.
fn uses(plan: &Plan) -> impl Iterator<Item = (&View, Vec<&Dimension>, Vec<&Measure>)> {
    let tables = (plan.tables.iter()).map(|table| {
        (
            &table.view,
            table.rows.iter().chain(&table.columns).collect(),
            table.measures.iter().collect(),
        )
    });
    let plots = plan.plots.iter().map(|plot| {
        let (mut dimensions, mut measures) = (
            Vec::from_iter(plot.lines.iter().chain(&plot.panels)),
            vec![&plot.measure],
        );
        match &plot.kind {
            PlotKind::Line { x } | PlotKind::Box { x } => dimensions.push(x),
            PlotKind::Map { x, y } => dimensions.extend([x, y]),
            PlotKind::Tradeoff { x } => measures.push(x),
            PlotKind::Duel { .. } | PlotKind::Profile | PlotKind::Anytime => {}
        }
        (&plot.view, dimensions, measures)
    });
    tables.chain(plots)
}

pub fn require_known(plan: &Plan) -> Result<(), Error> {
    let (params, has_external) = (
        plan.param_names(),
        plan.solvers.iter().any(|solver| solver.external.is_some()),
    );
    for (view, dimensions, measures) in uses(plan) {
        for dimension in dimensions
            .into_iter()
            .chain(view.filter.iter().map(|condition| &condition.dimension))
        {
            if let Dimension::Param(name) = dimension
                && !params.contains(&name.as_str())
            {
                return Err(Error::unknown("parameter", name, &params).at_line(view.line));
            }
        }
        if let Some(metric) = measures
            .iter()
            .find(|measure| matches!(measure, Measure::Metric(_)) && !has_external)
        {
            let cause = format!("`{}` needs an external solver to report it", metric.name());
            return Err(Error::new(cause).at_line(view.line));
        }
    }
    Ok(())
}

/// A metric's name cannot be checked before a solver has answered.
pub fn unreported_metrics(results: &Results<'_>) -> Vec<String> {
    let reported = Vec::from_iter(results.metric_names());
    let unreported = |measure: &Measure| match measure {
        Measure::Metric(name) if !reported.contains(&name.as_str()) => {
            Some(Error::unknown("metric", name, &reported))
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
