//! An answer as JSON and as CSV. `docs/solving.md` describes both.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{Answer, Start, readable};
use crate::text::spreadsheet_safe;
use crate::{Guarantee, Number, Packing, Status, Step};

/// How much of an [`Answer`] its JSON has. Each level adds to the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Detail {
    /// The status and the figures, but not the items of each bin.
    Figures,
    /// The packing too.
    Packing,
    /// The items' names too.
    Names,
}

#[derive(Serialize)]
struct Json<'a> {
    algorithm: Option<&'a str>,
    status: Status,
    guarantee: Option<Guarantee>,
    bins: Option<usize>,
    energy: Option<f64>,
    objective: Option<f64>,
    lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_objective: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_bins: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<&'a str>,
    seconds: f64,
    exact: Exact<'a>,
    message: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    metrics: Option<&'a BTreeMap<String, f64>>,
    #[serde(skip_serializing_if = "<[Step]>::is_empty")]
    steps: &'a [Step],
    #[serde(skip_serializing_if = "Option::is_none")]
    packing: Option<&'a Option<Packing>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bin_types: Option<Option<Vec<usize>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loads: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    watts: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<Vec<Option<&'a str>>>,
}

#[derive(Serialize)]
struct Exact<'a> {
    energy: &'a Option<Number>,
    objective: &'a Option<Number>,
    lower_bound: &'a Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_objective: Option<Option<&'a Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Option<Number>>,
}

impl Answer {
    /// Writes one line of JSON.
    pub fn write_json(&self, mut out: impl Write, detail: Detail) -> io::Result<()> {
        let solution = &self.solution;
        let items = self.scenario.items();
        let float = |number: &Option<Number>| number.as_ref().map(Number::to_f64);
        let has_start = !matches!(self.scenario.start, Start::NotGiven);
        let cost = self.scenario.prices().map(|_| self.cost());
        let types_of = |it: &Packing| (0..it.len()).map(|bin| it.type_of(bin)).collect();
        let positions = 0..items.instance().sizes().len();
        let names = (detail >= Detail::Names)
            .then(|| Vec::from_iter(positions.map(|item| items.item_name(item))));
        let in_floats = |(load, watts): (Number, Number)| (load.to_f64(), watts.to_f64());
        let (loads, watts) = self
            .servers()
            .map(|it| it.into_iter().map(in_floats).unzip())
            .unzip();
        let json = Json {
            algorithm: self.algorithm(),
            status: solution.status,
            guarantee: solution.guarantee,
            bins: solution.packing.as_ref().map(Packing::len),
            energy: float(&solution.energy),
            objective: float(&solution.objective),
            lower_bound: float(&solution.lower_bound),
            start_objective: has_start.then(|| float(&solution.start_objective)),
            start_bins: self.start().map(|start| start.bins),
            start_cost: float(&self.start_cost()),
            cost: cost.as_ref().map(float),
            unit: items.unit(),
            seconds: solution.seconds,
            exact: Exact {
                energy: &solution.energy,
                objective: &solution.objective,
                lower_bound: &solution.lower_bound,
                start_objective: has_start.then_some(solution.start_objective.as_ref()),
                cost,
            },
            message: &solution.message,
            metrics: self.algorithm().map(|_| &solution.metrics),
            steps: &solution.steps,
            packing: (detail >= Detail::Packing).then_some(&solution.packing),
            bin_types: self
                .has_types()
                .then(|| solution.packing.as_ref().map(types_of)),
            loads,
            watts,
            names: names.filter(|names| names.iter().any(Option::is_some)),
        };
        serde_json::to_writer(&mut out, &json)?;
        writeln!(out)
    }

    /// Writes a row for each item. Bins count from 1, and items from 0, as in JSON.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let items = self.scenario.items();
        let sizes = items.instance().sizes();
        let types = self.scenario.problem().bin_types();
        let is_ascii = (0..sizes.len()).all(|item| items.item_name(item).is_none_or(str::is_ascii))
            && types.iter().all(|it| it.name.is_ascii());
        if !is_ascii {
            // Without this mark Excel reads the names in its own code page.
            out.write_all("\u{feff}".as_bytes())?;
        }
        let mut writer = csv::Writer::from_writer(out);
        let headings = ["bin", "item", "name", "size"].into_iter();
        let servers = self.servers();
        let of_bins: &[&str] = match servers {
            Some(_) => &["server_load", "server_watts"],
            None if self.has_types() => &["bin_type"],
            None => &[],
        };
        writer.write_record(headings.chain(of_bins.iter().copied()))?;
        let Some(packing) = &self.solution.packing else {
            return writer.flush();
        };
        for (bin, number) in packing.bins().zip(1..) {
            let of_bin = match servers.as_ref().map(|it| &it[number - 1]) {
                Some((load, watts)) => vec![readable(load), readable(watts)],
                None => Vec::from_iter(
                    types
                        .get(packing.type_of(number - 1))
                        .map(|it| spreadsheet_safe(&it.name)),
                ),
            };
            for &item in bin {
                let name = spreadsheet_safe(items.item_name(item as usize).unwrap_or_default());
                let size = items.as_in_file(sizes[item as usize]);
                let cells = [number.to_string(), item.to_string(), name, size.to_string()];
                writer.write_record(cells.iter().chain(&of_bin))?;
            }
        }
        writer.flush()
    }

    fn has_types(&self) -> bool {
        let problem = self.scenario.problem();
        !problem.bin_types().is_empty() && !problem.has_power_curve()
    }
}
