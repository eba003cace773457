//! `plan.json`: what the experiment set out to run, against which the checker holds the rows.

use greenpack_core::{Error, Number, Threshold};
use greenpack_harness::internal::{Plan, Results, Solver};
use serde_json::{Value, json};

use crate::data::{Dataset, variant_names};
use crate::frame::frame;
use crate::text::spreadsheet_safe;

pub fn stated(results: &Results<'_>, data: &Dataset<'_>) -> Result<Value, Error> {
    let plan = results.plan;
    let mut entries = data.all();
    entries.retain(|entry| entry.solver == 0);
    let problems = entries.iter().map(|entry| {
        let case = &plan.cases[entry.case];
        let instance = &plan.instances[case.instance];
        let [green, beta] = case.terms().map(float);
        let cells = json!({
            "instance": spreadsheet_safe(&instance.name),
            "family": spreadsheet_safe(&instance.family),
            "n": instance.items,
            "capacity": instance.capacity,
            "seed": instance.seed(),
            "instance_hash": instance.hash,
            "problem": case.kind(),
            "beta": beta,
            "green": green,
            "budget": float(case.budget.as_ref()),
            "budget_share": float(case.budget_share.as_ref()),
            "bin_types": case.unequal.as_ref().map(|it| spreadsheet_safe(&it.name)),
        });
        let origin = entry.origin;
        json!({
            "cells": cells,
            "key": case.key,
            "is_planted": case.is_planted,
            "family": origin.family,
            "draw": origin.draw,
            "sample": origin.sample,
        })
    });
    let labels = variant_names(&plan.solvers, None);
    let solvers = plan.solvers.iter().zip(&labels);
    let solvers = solvers.map(|(it, label)| solver(plan, it, Some(label)));
    let references = plan.reference_solvers().map(|it| solver(plan, it, None));
    let columns = frame(results, &[])?.get_column_names_owned();
    Ok(json!({
        "columns": Vec::from_iter(columns.iter().map(|name| name.as_str())),
        "problems": Vec::from_iter(problems),
        "solvers": Vec::from_iter(solvers),
        "reference_solvers": Vec::from_iter(references),
    }))
}

/// A reference solver has no label.
fn solver(plan: &Plan, solver: &Solver, label: Option<&str>) -> Value {
    let (level, tau) = match &solver.threshold {
        Some(Threshold::Level(level)) => (Some(level), None),
        Some(Threshold::Tau(tau)) => (None, Some(tau)),
        _ => (None, None),
    };
    let mut cells = json!({
        "algorithm": spreadsheet_safe(&solver.name),
        "variant": label.map(|_| spreadsheet_safe(&solver.variant())),
        "label": label.map(spreadsheet_safe),
        "epsilon": float(solver.epsilon.as_ref()),
        "threshold": float(level),
        "order": solver.order.map(|order| order.name()),
        "time_limit": (!solver.is_published()).then_some(solver.time_limit),
        "repeat": solver.repeat,
        "published": solver.is_published(),
        "online": solver.is_online(),
    });
    for name in plan.param_names() {
        cells[format!("param_{name}")] = match solver.params.get(name) {
            Some(plain @ (Value::Number(_) | Value::Bool(_))) => plain.clone(),
            _ => json!(solver.shown_param(name).as_deref().map(spreadsheet_safe)),
        };
    }
    json!({"cells": cells, "tau": tau, "is_users": solver.is_users()})
}

fn float(number: Option<&Number>) -> Option<f64> {
    number.map(Number::to_f64)
}
