//! Each algorithm's ratio over (β, G), with the curve βG = 1.

use std::collections::BTreeSet;

use plotters::style::text_anchor::HPos;
use plotters::style::{RGBColor, WHITE};

use super::canvas::{Canvas, Frame, Grid, INK, Pixel, text_width};
use super::chart::BOUND_NOTE;
use super::style::Style;
use super::{Division, Gallery};
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::Group;
use crate::report::measures::Estimate;
use crate::report::text::short;

const FIGURE: [Dimension; 4] = [Dimension::Family, Dimension::Problem, Dimension::Budget, Dimension::SizeClass];
/// From light to dark, so that the order holds in grey too.
const RAMP: [[f64; 3]; 4] = [[255.0, 252.0, 225.0], [150.0, 212.0, 185.0], [50.0, 145.0, 190.0], [20.0, 35.0, 105.0]];
const CURVE: Style = Style { colour: RGBColor(213, 94, 0), marker: &[], dash: (0, 0) };

struct Panel {
    title: String,
    betas: Vec<f64>,
    greens: Vec<f64>,
    /// By the places of β and G.
    cells: Vec<(usize, usize, Estimate)>,
}

pub fn add(gallery: &mut Gallery<'_>) -> Result<(), Error> {
    if gallery.grouper.numbers_in(Dimension::Beta) > 1 && gallery.grouper.numbers_in(Dimension::Green) > 1 {
        let groups = gallery
            .grouper
            .groups(&[&FIGURE[..], &[Dimension::Variant, Dimension::Beta, Dimension::Green]].concat())?;
        let division =
            Division { name: "ratio-map", title: "Ratio over β and G", figure: &FIGURE, panel: &[Dimension::Variant] };
        gallery.add(&division, &groups, panel, svg);
    }
    Ok(())
}

fn panel(gallery: &Gallery<'_>, title: String, groups: &[Group<'_>]) -> Option<Panel> {
    let [beta, green] = [FIGURE.len() + 1, FIGURE.len() + 2];
    let levels = |part: usize| Vec::from_iter(groups.iter().map(|group| group.key[part]).collect::<BTreeSet<u32>>());
    let (betas, greens) = (levels(beta), levels(green));
    // Separate sweeps along β and along G do not make a map.
    if betas.len() < 2 || greens.len() < 2 || 3 * groups.len() < 2 * betas.len() * greens.len() {
        return None;
    }
    let place = |levels: &[u32], level: u32| levels.partition_point(|&other| other < level);
    let cells = groups.iter().map(|group| {
        (place(&betas, group.key[beta]), place(&greens, group.key[green]), Measure::Ratio.over(&group.rows))
    });
    let numbers = |dimension, levels: &[u32]| {
        levels.iter().filter_map(|&level| gallery.grouper.level(dimension, level).number).collect()
    };
    let panel = Panel {
        title,
        cells: cells.collect(),
        betas: numbers(Dimension::Beta, &betas),
        greens: numbers(Dimension::Green, &greens),
    };
    panel.cells.iter().any(|cell| cell.2.value.is_some()).then_some(panel)
}

fn colour(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        (RAMP[below][channel] + (position - below as f64) * (RAMP[below + 1][channel] - RAMP[below][channel])) as u8
    });
    RGBColor(red, green, blue)
}

fn svg(title: &str, panels: &[Panel]) -> String {
    let estimates = || panels.iter().flat_map(|panel| &panel.cells).map(|cell| cell.2);
    let worst = estimates().filter_map(|estimate| estimate.value).fold(1.001, f64::max);
    let grid = Grid::new(panels.len(), (380, 290));
    let mut notes = vec!["Mean ratio over instances. The line is βG = 1; above it, energy outweighs bins."];
    notes.extend(estimates().any(|estimate| estimate.uses_bound).then_some(BOUND_NOTE));
    notes.extend(
        estimates()
            .any(|estimate| estimate.is_partial)
            .then_some("† Some runs gave no valid packing, and are left out."),
    );
    // The root spreads out the ratios near 1, where most of them lie.
    let share = |ratio: f64| (ratio.ln() / worst.ln()).max(0.0).sqrt();
    grid.svg(title, 40, &notes, |canvas| {
        for (index, panel) in panels.iter().enumerate() {
            draw(canvas, grid.frame(index), panel, &|ratio| colour(share(ratio)));
        }
        let (left, top) = (grid.width() / 2 - 150, grid.bottom() + 4);
        for step in 0..60 {
            canvas.fill(
                Frame { left: left + 5 * step, top, right: left + 5 * step + 6, bottom: top + 12 },
                colour(f64::from(step) / 59.0),
            );
        }
        canvas.text("ratio", (left - 10, top + 6), 12, HPos::Right);
        for quarter in 0..=4 {
            let ratio = worst.powf((f64::from(quarter) / 4.0).powi(2));
            canvas.text(
                &short(ratio, if worst < 1.05 { 5 } else { 4 }),
                (left + 75 * quarter, top + 23),
                11,
                HPos::Center,
            );
        }
    })
}

/// Cells are evenly spaced, whatever the values of β and G.
fn draw(canvas: &Canvas<'_>, outer: Frame, panel: &Panel, colour_of: &dyn Fn(f64) -> RGBColor) {
    let frame = outer.inset(58, 26, 12, 44);
    let (width, height) = (
        f64::from(frame.right - frame.left) / panel.betas.len() as f64,
        f64::from(frame.bottom - frame.top) / panel.greens.len() as f64,
    );
    let corner = |column: f64, row: f64| -> Pixel {
        (frame.left + (column * width).round() as i32, frame.bottom - (row * height).round() as i32)
    };
    let cell_frame = |column: usize, row: usize| {
        let ((left, bottom), (right, top)) =
            (corner(column as f64, row as f64), corner(column as f64 + 1.0, row as f64 + 1.0));
        Frame { left, top, right, bottom }
    };
    let fill_of = |estimate: &Estimate| estimate.value.map_or(WHITE, colour_of);
    canvas.panel_title(&panel.title, outer.inset(46, 0, 0, 0));
    panel.cells.iter().for_each(|(column, row, estimate)| canvas.fill(cell_frame(*column, *row), fill_of(estimate)));
    let on_curve = |step: usize| {
        let column = (panel.betas.len() - 1) as f64 * step as f64 / 30.0;
        Some(corner(column + 0.5, place_of(&panel.greens, 1.0 / value_at(&panel.betas, column))? + 0.5))
    };
    canvas.curve((0..=30).filter_map(on_curve).collect(), CURVE);
    for (column, row, estimate) in &panel.cells {
        let marks =
            format!("{}{}", if estimate.uses_bound { "*" } else { "" }, if estimate.is_partial { "†" } else { "" });
        let value =
            estimate.value.map(|ratio| format!("{ratio:.*}", if ratio < 10.0 { 3 } else { 1 })).unwrap_or_default();
        let text = Some(value + &marks)
            .filter(|text| f64::from(text_width(text, 10)) < width && height >= 12.0)
            .unwrap_or(marks);
        let (x, y) = cell_frame(*column, *row).middle();
        let half = text_width(&text, 10) / 2;
        canvas.fill(Frame { left: x - half, top: y - 5, right: x + half, bottom: y + 5 }, fill_of(estimate));
        canvas.text_on(&text, (x, y), 10, fill_of(estimate));
    }
    for (column, beta) in panel.betas.iter().enumerate().step_by((34.0 / width).ceil() as usize) {
        canvas.text(&short(*beta, 3), (cell_frame(column, 0).middle().0, frame.bottom + 11), 11, HPos::Center);
    }
    for (row, green) in panel.greens.iter().enumerate().step_by((14.0 / height).ceil() as usize) {
        canvas.text(&short(*green, 3), (frame.left - 5, cell_frame(0, row).middle().1), 11, HPos::Right);
    }
    canvas.text("β", (frame.middle().0, frame.bottom + 28), 12, HPos::Center);
    canvas.upright_text("G", (frame.left - 46, frame.middle().1), 12);
    canvas.outline(frame, INK);
}

/// The value at a fractional place in a rising list.
fn value_at(values: &[f64], place: f64) -> f64 {
    let below = (place as usize).min(values.len() - 2);
    values[below] + (place - below as f64) * (values[below + 1] - values[below])
}

/// The fractional place of a value in a rising list, if it is within the list's range.
fn place_of(values: &[f64], value: f64) -> Option<f64> {
    let below = values.windows(2).position(|pair| (pair[0]..=pair[1]).contains(&value))?;
    Some(below as f64 + (value - values[below]) / (values[below + 1] - values[below]))
}
