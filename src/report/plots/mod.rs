//! The plots of a report, each made when the experiment varies what it shows.
//!
//! A figure is for one family. Each problem has its own panel, so no line averages over either.

mod axis;
mod bars;
mod canvas;
mod chart;
mod map;
mod profiles;
mod single;
mod style;
mod sweeps;
mod tradeoff;

pub use single::{frontier_svg, packing_svg};

use super::groups::{Group, Grouper, sharing};
use super::text::Names;
use crate::experiment::config::Dimension;
use crate::model::Error;

const PANELS_PER_FIGURE: usize = 12;
const MAX_FIGURES_PER_KIND: usize = 24;

pub(super) struct Plot {
    pub name: String,
    pub svg: String,
}

/// The figures of one kind.
pub(super) struct Kind {
    pub title: String,
    pub plots: Vec<Plot>,
    pub left_out: usize,
}

pub(super) fn all(grouper: &Grouper<'_>) -> Result<Vec<Kind>, Error> {
    let mut gallery = Gallery {
        grouper,
        styles: style::Styles::new(&grouper.results.plan.solvers),
        names: Names::default(),
        kinds: Vec::new(),
    };
    sweeps::add(&mut gallery)?;
    bars::add(&mut gallery)?;
    profiles::add(&mut gallery)?;
    map::add(&mut gallery)?;
    tradeoff::add(&mut gallery)?;
    Ok(gallery.kinds)
}

struct Gallery<'a> {
    grouper: &'a Grouper<'a>,
    styles: style::Styles,
    names: Names,
    kinds: Vec<Kind>,
}

/// How one kind of figure divides the rows.
struct Division<'a> {
    /// The start of the files' names.
    name: &'a str,
    title: &'a str,
    figure: &'a [Dimension],
    panel: &'a [Dimension],
}

impl Gallery<'_> {
    /// `groups` are keyed by the figure's dimensions, then the panel's, then any others. `panel`
    /// builds a panel from its title and groups, and `draw` a figure from its title and panels.
    fn add<P>(
        &mut self,
        division: &Division<'_>,
        groups: &[Group<'_>],
        panel: impl Fn(&Self, String, &[Group<'_>]) -> Option<P>,
        draw: impl Fn(&str, &[P]) -> String,
    ) {
        let mut kind = Kind { title: division.title.to_owned(), plots: Vec::new(), left_out: 0 };
        let depth = division.figure.len();
        for of_figure in sharing(groups, depth) {
            let subject = self.grouper.title(division.figure, &of_figure[0].key);
            let build =
                |groups: &[Group<'_>]| panel(self, self.grouper.title(division.panel, &groups[0].key[depth..]), groups);
            let panels: Vec<P> = sharing(of_figure, depth + division.panel.len()).filter_map(build).collect();
            for page in panels.chunks(PANELS_PER_FIGURE) {
                if kind.plots.len() == MAX_FIGURES_PER_KIND {
                    kind.left_out += 1;
                    continue;
                }
                let name = self.names.unique(&format!("{}-{subject}", division.name));
                kind.plots.push(Plot { name, svg: draw(&format!("{}: {subject}", division.title), page) });
            }
        }
        self.kinds.extend((!kind.plots.is_empty()).then_some(kind));
    }
}

/// The dimensions that make up one problem at one size.
const PROBLEM: [Dimension; 5] =
    [Dimension::Problem, Dimension::Budget, Dimension::Beta, Dimension::Green, Dimension::SizeClass];
