use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use super::bin_listing::contents;
use super::input::Input;
use super::terminal::warn;
use super::terms::Tariff;
use super::{Outcome, output};
use crate::text::{Align, aligned, in_unit, plural, readable};
use crate::{Frontier, ItemList, Number, Progress, Scenario, Settings};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  greenpack frontier jobs.csv --capacity 64 --green 0.6 --beta 4 \
        --plot frontier.svg\n\nWith neither --beta nor prices, β is 1."
)]
pub struct Arguments {
    #[command(flatten)]
    tariff: Tariff,
    /// The limit for the whole frontier
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = Settings::parse_seconds, allow_hyphen_values = true)]
    time_limit: Duration,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Give each point's packing too
    #[arg(long)]
    packings: bool,
    /// Draw the frontier in this SVG or PDF file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let terms = arguments.tariff.read()?;
    let outputs = &output::outputs(None, arguments.plot.as_deref(), false)?;
    outputs.require_apart(arguments.input.paths())?;
    let scenario = Scenario::for_frontier(arguments.input.read()?, &terms)?;
    scenario.warnings().iter().for_each(warn);
    let answer = &scenario.frontier(
        arguments.time_limit,
        arguments.packings,
        &Progress::default(),
    )?;

    output::print(outputs, out, |out| {
        if arguments.json {
            return answer.write_json(out);
        }
        let frontier = answer.frontier();
        write!(out, "{}", table(frontier, &scenario))?;
        write!(out, "{}", packings(frontier, scenario.items()))
    })?;
    answer.warning().iter().for_each(warn);
    Ok(outputs.write_frontier(answer, out)?)
}

fn table(frontier: &Frontier, scenario: &Scenario) -> String {
    let prices = scenario.prices();
    let beta = readable(&scenario.beta_and_green().0);
    let largest = frontier
        .points
        .first()
        .map_or(0.0, |point| point.energy.to_f64());
    let places = if largest == 0.0 {
        0
    } else {
        (7.0 - largest.log10().floor()).clamp(4.0, 18.0) as u32
    };
    // Energies are rounded up and bounds down, so each is safe to use as it is printed.
    let fixed = |number: &Number, round: fn(&Number) -> i128| {
        let units = round(&(number * Number::from(10u64.pow(places))));
        let one = 10i128.pow(places);
        let fraction = if places == 0 {
            String::new()
        } else {
            format!(".{:01$}", units % one, places as usize)
        };
        if units == i128::MAX {
            readable(number)
        } else {
            format!("{}{fraction}", units / one)
        }
    };
    let verdict = match prices {
        Some(prices) if prices.bin().is_zero() => String::new(),
        Some(_) => "<- the least cost".into(),
        None => format!("<- GBP's choice at β={beta}"),
    };

    let choice = frontier.gbp_choice().map(|point| point.bins);
    let earlier = std::iter::once(None).chain(frontier.points.iter().map(Some));
    let rows = frontier.points.iter().zip(earlier).map(|(point, earlier)| {
        let saving = earlier.map(|earlier| {
            (&earlier.energy - &point.energy) / Number::from((point.bins - earlier.bins) as u64)
        });
        let energy = fixed(&point.energy, Number::ceil);
        [
            point.bins.to_string(),
            energy.clone(),
            scenario
                .overload_for(&point.energy)
                .map(|it| in_unit(scenario.items(), &it))
                .unwrap_or_default(),
            saving
                .map(|saving| fixed(&saving, Number::ceil))
                .unwrap_or_default(),
            fixed(
                &point.lower_bound,
                if point.optimal {
                    Number::ceil
                } else {
                    Number::floor
                },
            ),
            if energy.parse().as_ref() == Ok(&point.energy) {
                String::new()
            } else {
                point.energy.to_string()
            },
            prices
                .map(|prices| readable(&prices.cost(point.bins, &point.energy)))
                .unwrap_or_default(),
            if point.optimal { "proven" } else { "bounded" }.into(),
            if Some(point.bins) == choice {
                verdict.clone()
            } else {
                String::new()
            },
        ]
    });
    let titles = [
        "bins",
        "energy",
        "overload",
        "saved per bin",
        "lower bound",
        "exact energy",
        "cost",
        "status",
        "",
    ];
    let rows = Vec::from_iter(rows);
    let is_filled = |&place: &usize| rows.iter().any(|row| !row[place].is_empty());
    let shown = Vec::from_iter((0..titles.len()).filter(is_filled));
    let columns = Vec::from_iter(shown.iter().map(|&place| (titles[place], Align::Right)));
    let shown_cells = |row: &[String; 9]| shown.iter().map(|&place| row[place].clone()).collect();
    aligned(&columns, rows.iter().map(shown_cells))
}

fn packings(frontier: &Frontier, items: &ItemList) -> String {
    let mut text = String::new();
    for packing in frontier
        .points
        .iter()
        .filter_map(|point| point.packing.as_ref())
    {
        text += &format!("\nWith {}:\n", plural(packing.len(), "bin"));
        text.extend(
            packing.bins().zip(1..).map(|(bin, number)| {
                format!("bin {number}  {}\n", contents(items, bin, usize::MAX))
            }),
        );
    }
    text
}
