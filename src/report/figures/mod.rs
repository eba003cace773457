//! The figures of a report. Each is built from one description, whether the config's or a default.

mod anytime;
mod boxes;
mod defaults;
mod fit;
mod frontier;
mod line;
mod map;
mod packing;
mod profile;
mod quantities;
mod scatter;
mod split;
mod styles;

pub use fit::fit_svg;
pub use frontier::frontier_svg;
pub use packing::{packing_svg, packings_svg};

use greenpack_core::Error;
use greenpack_harness::internal::{Dimension, Measure, POINTS_PER_CM, Plan, PlotKind, PlotSpec};

use super::data::Dataset;
use super::drawing::{Captions, Chart, Medium};
use super::tables::Table;
use super::text::{Names, capitalised};

/// The width of one column of a journal, in points.
pub(super) const COLUMN_WIDTH: f64 = 8.5 * POINTS_PER_CM;
/// The width of two columns of a journal, in points.
const PAGE_WIDTH: f64 = 17.0 * POINTS_PER_CM;

pub(super) struct Figure {
    pub name: String,
    pub caption: String,
    pub chart: Chart,
    pub points: Table,
    /// The figure's width, in points.
    pub width: f64,
    /// Whether the config describes the figure.
    pub is_named: bool,
}

/// What each kind of figure makes of the runs.
struct Draft {
    chart: Chart,
    points: Table,
    /// Stands in for a caption from the config.
    subject: String,
    /// How to read the figure, in sentences.
    notes: Vec<String>,
}

impl Figure {
    pub fn new(data: &Dataset<'_>, spec: &PlotSpec) -> Result<Self, Error> {
        let Draft {
            mut chart,
            points,
            subject,
            mut notes,
        } = match &spec.kind {
            PlotKind::Line { x } => line::draft(data, spec, x),
            PlotKind::Box { x } => boxes::draft(data, spec, x),
            PlotKind::PairwiseScatter { algorithms } => {
                scatter::pairwise(data, spec, algorithms.as_ref())
            }
            PlotKind::Tradeoff { x } => scatter::tradeoff(data, spec, x),
            PlotKind::Anytime => anytime::draft(data, spec),
            PlotKind::Profile => profile::draft(data, spec),
            PlotKind::Map { x, y } => map::draft(data, spec, [x, y]),
        }?;
        for (axis, title) in [&mut chart.x, &mut chart.y]
            .into_iter()
            .zip(&spec.axis_titles)
        {
            if let Some(title) = title {
                axis.title.clone_from(title);
            }
        }
        if chart.cuts_intervals() {
            notes.push("An arrowhead ends a bar whose interval goes on towards zero.".into());
        }
        let opening = spec
            .view
            .caption
            .clone()
            .unwrap_or_else(|| capitalised(&subject) + ".");
        Ok(Self {
            name: spec.view.name.clone(),
            caption: format!("{opening} {}", notes.join(" ")),
            width: spec.width.unwrap_or(if chart.panels.len() > 1 {
                PAGE_WIDTH
            } else {
                COLUMN_WIDTH
            }),
            is_named: spec.view.line > 0,
            chart,
            points,
        })
    }

    /// The figure as SVG with its caption, so that the file can be read alone.
    pub fn svg(&self) -> String {
        self.chart.svg(
            self.width,
            Medium::Screen,
            &Captions {
                title: "",
                notes: &self.caption,
            },
        )
    }
}

/// The figures of a report, each under a file name of its own.
pub(super) struct Figures {
    /// Quality against time, if any run has both.
    pub overview: Option<Figure>,
    pub named: Vec<Figure>,
    pub others: Vec<Figure>,
}

impl Figures {
    /// The file names of all figures that a plan may get.
    pub fn names(plan: &Plan) -> Vec<String> {
        let mut names = Names::default();
        let sweep =
            |param: &str| defaults::sweep_name(&Dimension::Param(param.into()), &Measure::Gap);
        let own = plan
            .plots
            .iter()
            .map(|plot| plot.view.name.clone())
            .chain(plan.param_names().into_iter().map(sweep));
        own.map(|name| names.unique(&name))
            .chain(defaults::NAMES.map(String::from))
            .collect()
    }

    pub fn new(data: &Dataset<'_>) -> Result<Self, Error> {
        let mut named = data
            .plan
            .plots
            .iter()
            .map(|spec| Figure::new(data, spec))
            .collect::<Result<Vec<_>, _>>()?;
        let mut overview = defaults::overview(data);
        let mut others = defaults::others(data)?;
        others.retain(|default| named.iter().all(|figure| figure.name != default.name));
        let mut names = Names::default();
        for figure in named.iter_mut().chain(&mut overview).chain(&mut others) {
            figure.name = names.unique(&figure.name);
        }
        Ok(Self {
            overview,
            named,
            others,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Figure> {
        self.overview.iter().chain(&self.named).chain(&self.others)
    }
}
