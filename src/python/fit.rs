//! `fit`, and a power curve that is given as its points.

use std::io;

use greenpack::{CurveTable, Error, fit_svg};
use pyo3::prelude::*;

use crate::errors::{Outcome, warn};
use crate::keywords::Keywords;

/// Reads each load with its watts, as the rows of a file would be read.
pub fn curve_table<'a>(
    points: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<CurveTable, Error> {
    let row = |(load, watts)| serde_json::json!({"load": load, "watts": watts}).to_string();
    let rows = Vec::from_iter(points.into_iter().map(row)).join(",\n");
    CurveTable::read_bytes(format!("[{rows}]").as_bytes()).map_err(naming_points)
}

fn naming_points(error: Error) -> Error {
    error.map_message(|it| it.naming_line(|line| format!("point {}", line - 1)))
}

/// The fit as JSON, and its picture.
#[pyfunction]
pub fn fit(
    py: Python<'_>,
    points: Vec<(String, String)>,
    keywords: Keywords,
) -> Outcome<(String, String)> {
    let table = curve_table(
        points
            .iter()
            .map(|(load, watts)| (load.as_str(), watts.as_str())),
    )?;
    let (curve, notes) = table.curve(None).map_err(naming_points)?;
    warn(py, &notes)?;
    let fit = py.detach(|| curve.fit());
    keywords
        .outputs()?
        .write_fit(&curve, &fit, &mut io::sink())?;
    Ok((serde_json::json!(fit).to_string(), fit_svg(&curve, &fit)))
}
