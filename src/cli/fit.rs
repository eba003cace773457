//! `greenpack fit`: the paper's β and G for a measured power curve.

use std::io::{self, Write};
use std::path::PathBuf;

use super::terminal::warn;
use super::{Outcome, output};
use crate::text::short;
use crate::{CurveFit, CurveTable, Keyword, ReadOptions};

/// The significant digits of a fitted term. More would only make the solver's arithmetic longer.
const DIGITS: i32 = 4;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  greenpack fit server.csv --capacity 64 --plot fit.svg")]
pub struct Arguments {
    /// The curve: a table with the columns load and watts
    file: PathBuf,
    /// The server's capacity [default: the last load]
    #[arg(long, value_name = "C")]
    capacity: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the curve and its fit in this SVG or PDF file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let file = &arguments.file;
    let outputs = &output::outputs(None, arguments.plot.as_deref(), false)?;
    outputs.require_apart([file])?;
    let mut options = ReadOptions::default();
    if let Some(capacity) = &arguments.capacity {
        options = options
            .with_capacity(capacity)
            .map_err(|it| it.within(Keyword::new("capacity")))?;
    }
    let capacity = options
        .capacity
        .as_ref()
        .map(|it| (it, options.capacity_unit.as_deref()));
    let table = CurveTable::read_file(file)?;
    let (curve, notes) = table.curve(capacity).map_err(|error| error.in_file(file))?;
    notes.into_iter().for_each(|note| warn(&note.in_file(file)));

    let fit = curve.fit();
    output::print(outputs, out, |out| match arguments.json {
        true => writeln!(out, "{}", serde_json::json!(fit)),
        false => write_text(&fit, arguments.capacity.as_deref().unwrap_or("1"), out),
    })?;
    Ok(outputs.write_fit(&curve, &fit, out)?)
}

fn write_text(fit: &CurveFit, capacity: &str, out: &mut dyn Write) -> io::Result<()> {
    let [cost, slope, rise, green] =
        [fit.cost, fit.slope, fit.rise, fit.green].map(|it| short(it, DIGITS));
    let [rms_error, max_error] = [fit.rms_error, fit.max_error].map(|it| short(it, 3));
    writeln!(
        out,
        "watts = cost + slope·u + rise·max(0, u − green), where u is the load as a share\n"
    )?;
    writeln!(
        out,
        "cost       {cost} W\nslope      {slope} W\nrise       {rise} W\ngreen      {green}"
    )?;
    let Some(beta) = fit.beta else {
        writeln!(out, "rms error  {rms_error} W\nmax error  {max_error} W\n")?;
        return writeln!(
            out,
            "The cost is not above 0, so there is no β. Solve on the curve itself, with --power-curve."
        );
    };
    let product = beta * fit.green;
    let verdict = match product {
        _ if fit.rise == 0.0 => "The curve does not bend upwards, so the fewest servers are best.",
        ..=1.0 => "That is at most 1, so full servers are best.",
        _ => "That is above 1, so more servers at the green level beat fewer full ones.",
    };
    let [beta, product] = [beta, product].map(|it| short(it, DIGITS));
    writeln!(
        out,
        "beta       {beta}\nrms error  {rms_error} W\nmax error  {max_error} W\n"
    )?;
    writeln!(out, "βG = {product}. {verdict}\n")?;
    writeln!(out, "As flags:\n  --green {green} --beta {beta}")?;
    if fit.slope >= 0.0 {
        writeln!(
            out,
            "As a table for --bin-types, in watts:\n  name,capacity,cost,green,beta,slope"
        )?;
        writeln!(out, "  server,{capacity},{cost},{green},{rise},{slope}")?;
    }
    writeln!(
        out,
        "\nFor the plan with the least watts on the curve itself, solve with --power-curve."
    )
}
