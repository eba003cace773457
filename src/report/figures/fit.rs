//! The picture of a power curve with its fit.

use greenpack_core::{CurveFit, Number, PowerCurve};

use crate::drawing::style::Style;
use crate::drawing::{Captions, Chart, Medium, Panel, Point, Quantity, Series, Shape};
use crate::short;

const WIDTH: f64 = 380.0;

/// Draws the measured points of a curve and the fitted model as SVG.
pub fn fit_svg(curve: &PowerCurve, fit: &CurveFit) -> String {
    let measured = |(load, watts): &(Number, Number)| Point {
        is_hollow: load.is_zero() && curve.points().len() > 2,
        ..Point::at(100.0 * load.to_f64(), watts.to_f64())
    };
    let measured = Vec::from_iter(curve.points().iter().map(measured));
    let fitted = |load: f64| Point::at(100.0 * load, fit.watts(load));
    let mut notes = format!(
        "The RMS error is {} W, and the largest is {} W.",
        short(fit.rms_error, 3),
        short(fit.max_error, 3)
    );
    if measured[0].is_hollow {
        notes += " The hollow point, at no load, is not fitted.";
    }
    let title = match fit.beta {
        Some(beta) if fit.rise > 0.0 => format!(
            "The paper's model: β = {}, G = {}",
            short(beta, 3),
            short(fit.green, 3)
        ),
        Some(_) => "The paper's model: a straight line, with β = 0".into(),
        None => "The paper's model, with no cost above 0".into(),
    };

    let model = Series {
        label: "fit".into(),
        style: Style {
            marker: &[],
            ..Style::numbered(1)
        },
        shape: Shape::Line,
        points: [0.0, fit.green, 1.0].map(fitted).into(),
    };
    let points = Series {
        label: "measured".into(),
        style: Style::numbered(0),
        shape: Shape::Dots,
        points: measured,
    };
    let from_origin = |title: &str| Quantity {
        shows_origin: true,
        ..Quantity::titled(title)
    };
    let chart = Chart {
        x: from_origin("load (% of the capacity)"),
        y: from_origin("watts"),
        panels: vec![Panel {
            series: vec![model, points],
            ..Panel::default()
        }],
        ..Chart::default()
    };
    chart.svg(
        WIDTH,
        Medium::Screen,
        &Captions {
            title: &title,
            notes: &notes,
        },
    )
}
