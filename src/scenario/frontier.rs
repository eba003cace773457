//! A scenario's frontier, as JSON and as a picture.

use std::io::{self, Write};
use std::time::Duration;

use greenpack_core::message;
use serde_json::json;

use super::{Scenario, readable};
use crate::{
    Error, Frontier, FrontierPoint, Keyword, Progress, Warning, WarningKind, frontier_svg,
    frontier_with_progress,
};

/// The least energy for each number of bins of a [`Scenario`].
#[derive(Debug, Clone)]
pub struct FrontierAnswer {
    scenario: Scenario,
    frontier: Frontier,
}

impl Scenario {
    /// Computes the frontier, by [`frontier_with_progress`].
    pub fn frontier(
        &self,
        time_limit: Duration,
        with_packings: bool,
        progress: &Progress,
    ) -> Result<FrontierAnswer, Error> {
        let instance = self.items.instance();
        let frontier =
            frontier_with_progress(instance, &self.problem, time_limit, with_packings, progress)?;
        Ok(FrontierAnswer {
            scenario: self.clone(),
            frontier,
        })
    }
}

impl FrontierAnswer {
    /// The points.
    pub fn frontier(&self) -> &Frontier {
        &self.frontier
    }

    /// A warning, unless the frontier is proven.
    pub fn warning(&self) -> Option<Warning> {
        let text = message!(
            "the frontier is not proven whole, and may skip some numbers of bins; a longer ",
            Keyword::new("time_limit"),
            " may close it"
        );
        (!self.frontier.proven).then(|| Warning::new(WarningKind::Skipped, text))
    }

    /// The frontier as a picture.
    pub fn svg(&self) -> String {
        let (beta, green) = self.scenario.beta_and_green();
        let [beta, green] = [&beta, &green].map(readable);
        let title = format!("Least energy for each number of bins: β={beta}, G={green}");
        frontier_svg(&title, &self.frontier)
    }

    /// Writes one line of JSON.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let frontier = &self.frontier;
        let points = Vec::from_iter(frontier.points.iter().map(|it| self.point_as_json(it)));
        let choice = frontier.gbp_choice().map(|point| point.bins);
        let json = json!({"points": points, "gbp_bins": choice, "proven": frontier.proven});
        writeln!(out, "{json}")
    }

    fn point_as_json(&self, point: &FrontierPoint) -> serde_json::Value {
        let mut json = json!({
            "bins": point.bins,
            "energy": point.energy.to_f64(),
            "lower_bound": point.lower_bound.to_f64(),
            "optimal": point.optimal,
            "exact": {"energy": point.energy, "lower_bound": point.lower_bound},
        });
        if let Some(prices) = self.scenario.prices() {
            let cost = prices.cost(point.bins, &point.energy);
            json["cost"] = json!(cost.to_f64());
            json["exact"]["cost"] = json!(cost);
        }
        if let Some(overload) = self.scenario.overload_for(&point.energy) {
            json["overload"] = json!(overload.to_f64());
            json["exact"]["overload"] = json!(overload);
        }
        if let Some(packing) = &point.packing {
            json["packing"] = json!(packing);
        }
        json
    }
}
