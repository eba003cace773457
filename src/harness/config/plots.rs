//! The `[[plots]]` sections.

use greenpack_core::{Error, ErrorKind, Number};
use serde::{Deserialize, Serialize};

use super::values::{Located, MaybeEmpty, Text, parse_each};
use super::view::{AlgorithmName, Filter, conditions};
use super::{Context, Dimension, Measure, View};

const KINDS: [&str; 6] = ["line", "box", "scatter", "profile", "map", "anytime"];
pub const POINTS_PER_CM: f64 = 72.0 / 2.54;

#[derive(Deserialize)]
pub struct Section {
    name: Option<String>,
    caption: Option<String>,
    #[serde(default, rename = "where")]
    filter: Filter,
    kind: Option<Text>,
    x: Option<Text>,
    #[serde(default)]
    y: Vec<Text>,
    measure: Option<Text>,
    #[serde(default)]
    lines: Vec<Text>,
    #[serde(default)]
    panels: Vec<Text>,
    #[serde(default)]
    log: MaybeEmpty<Text>,
    #[serde(default)]
    linear: MaybeEmpty<Text>,
    width: Option<Text>,
    x_label: Option<String>,
    y_label: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlotSpec {
    pub view: View,
    pub kind: PlotKind,
    pub measure: Measure,
    /// A line plot's measures after the first, each with lines of its own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub further_measures: Vec<Measure>,
    pub lines: Vec<Dimension>,
    pub panels: Vec<Dimension>,
    /// Whether x and y are logarithmic, where the config says.
    pub is_log: [Option<bool>; 2],
    /// The figure's width in points, if the config gives one.
    pub width: Option<f64>,
    /// The titles of x and y, where the config gives them.
    #[serde(default)]
    pub axis_titles: [Option<String>; 2],
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PlotKind {
    Line {
        x: Dimension,
    },
    Box {
        x: Dimension,
    },
    /// One algorithm against another, by instance. Without names, the two that the filter leaves.
    #[serde(rename = "duel")]
    PairwiseScatter {
        #[serde(rename = "rivals")]
        algorithms: Option<[AlgorithmName; 2]>,
    },
    /// One measure against another, by algorithm.
    Tradeoff {
        x: Measure,
    },
    Profile,
    Anytime,
    Map {
        x: Dimension,
        y: Dimension,
    },
}

impl PlotSpec {
    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        [&self.measure].into_iter().chain(&self.further_measures)
    }

    pub fn new(view: View, kind: PlotKind, measure: Measure) -> Self {
        let (lines, panels) = match &kind {
            PlotKind::Box { x } if x.is_of_algorithm() => (vec![], vec![]),
            PlotKind::Line {
                x: Dimension::Variant | Dimension::Algorithm,
            } => (vec![], vec![]),
            PlotKind::PairwiseScatter { .. } => (vec![Dimension::Family], vec![]),
            PlotKind::Map { x, y } if x.is_of_algorithm() || y.is_of_algorithm() => {
                (vec![], vec![])
            }
            PlotKind::Map { .. } => (vec![], vec![Dimension::Variant]),
            _ => (vec![Dimension::Variant], vec![]),
        };
        Self {
            view,
            kind,
            measure,
            further_measures: Vec::new(),
            lines,
            panels,
            is_log: [None; 2],
            width: None,
            axis_titles: Default::default(),
        }
    }
}

pub fn read(
    sections: Vec<Located<Section>>,
    context: &Context<'_>,
) -> Result<Vec<PlotSpec>, Error> {
    let mut plots: Vec<PlotSpec> = Vec::new();
    for (section, number) in sections.iter().zip(1..) {
        let view = View {
            name: section
                .name
                .clone()
                .unwrap_or_else(|| format!("plot-{number}")),
            caption: section.caption.clone(),
            filter: conditions(&section.filter, &context.ranges)?,
            line: section.place.line,
        };
        if plots.iter().any(|other| other.view.name == view.name) {
            return Err(section.place.error(
                ErrorKind::Conflict,
                format!("another plot is named `{}`", view.name),
            ));
        }
        plots.push(plot(section, view)?);
    }
    Ok(plots)
}

fn plot(section: &Located<Section>, view: View) -> Result<PlotSpec, Error> {
    let (kind, measure_in_y) = kind(section)?;
    let measure = match (measure_in_y, &section.measure) {
        (Some(_), Some(second)) => {
            return Err(second
                .place
                .error(ErrorKind::Conflict, "`y` is the measure already"));
        }
        (Some(text), None) | (None, Some(text)) => measure_for(&kind, text)?,
        (None, None) if matches!(kind, PlotKind::Profile) => Measure::Objective,
        (None, None) => Measure::Gap,
    };
    if let (PlotKind::Map { .. }, Some(line)) = (&kind, section.lines.first()) {
        return Err(line
            .place
            .error(ErrorKind::Conflict, "a map has no lines; use `panels`"));
    }

    let mut plot = PlotSpec::new(view, kind, measure);
    for text in section.y.iter().skip(1) {
        let measure: Measure = text.parse()?;
        if !matches!(plot.kind, PlotKind::Line { .. }) {
            return Err(text.place.error(
                ErrorKind::Conflict,
                "only a line plot takes several measures as `y`",
            ));
        }
        if measure.unit() != plot.measure.unit() {
            return Err(text.place.error(
                ErrorKind::Conflict,
                format!(
                    "{} and {} have different units, so they cannot share an axis",
                    plot.measure.name(),
                    measure.name()
                ),
            ));
        }
        plot.further_measures.push(measure);
    }
    if !section.panels.is_empty() {
        plot.panels = parse_each(&section.panels)?;
        plot.lines.retain(|line| !plot.panels.contains(line));
    }
    if !section.lines.is_empty() {
        plot.lines = parse_each(&section.lines)?;
    }
    plot.is_log = scales(section)?;
    plot.axis_titles = [section.x_label.clone(), section.y_label.clone()];
    plot.width = section.width.as_ref().map(points).transpose()?;
    Ok(plot)
}

/// The kind of a plot, and its `y`, unless this kind takes that for something other than the
/// measure.
fn kind(section: &Located<Section>) -> Result<(PlotKind, Option<&Text>), Error> {
    let x = section.x.as_ref();
    let y = section.y.first();
    let x_or = |default: Dimension| x.map_or(Ok(default), Text::parse);
    let missing = |key: &str| {
        section
            .place
            .error(ErrorKind::Missing, format!("`{key}` is missing"))
    };
    let name = match &section.kind {
        None => "line",
        Some(name) if KINDS.contains(&name.as_str()) => name,
        Some(name) => {
            return Err(name
                .place
                .locate(Error::unknown_name("kind of plot", name, &KINDS)));
        }
    };
    Ok(match (name, x) {
        ("line", Some(x)) => (PlotKind::Line { x: x.parse()? }, y),
        ("line", None) => return Err(missing("x")),
        ("box", _) => (
            PlotKind::Box {
                x: x_or(Dimension::Variant)?,
            },
            y,
        ),
        ("map", _) => {
            let x = x_or(Dimension::Beta)?;
            match y.map(Text::parse) {
                Some(Ok(rows)) => (PlotKind::Map { x, y: rows }, None),
                _ if x == Dimension::Green => (
                    PlotKind::Map {
                        x,
                        y: Dimension::Beta,
                    },
                    y,
                ),
                _ => (
                    PlotKind::Map {
                        x,
                        y: Dimension::Green,
                    },
                    y,
                ),
            }
        }
        ("scatter", None) => (PlotKind::PairwiseScatter { algorithms: None }, y),
        ("scatter", Some(x)) if let Ok(measure) = x.parse() => {
            (PlotKind::Tradeoff { x: measure }, y)
        }
        ("scatter", Some(x)) => match x.parse() {
            Ok(Dimension::Variant | Dimension::Algorithm | Dimension::Instance) => {
                (PlotKind::PairwiseScatter { algorithms: None }, y)
            }
            Ok(_) => return Err(x.place.expected("an algorithm or a measure in a scatter")),
            Err(_) => {
                let names = [x, y.ok_or_else(|| missing("y"))?];
                let algorithms = names.map(AlgorithmName::of);
                (
                    PlotKind::PairwiseScatter {
                        algorithms: Some(algorithms),
                    },
                    None,
                )
            }
        },
        ("anytime", _) if x.is_none_or(|x| x.parse() == Ok(Measure::Seconds)) => {
            (PlotKind::Anytime, y)
        }
        (_, Some(x)) => {
            return Err(x.place.error(
                ErrorKind::Conflict,
                "this kind of plot has its own x; give the measure as `y`",
            ));
        }
        (_, None) => (PlotKind::Profile, y),
    })
}

fn measure_for(kind: &PlotKind, text: &Text) -> Result<Measure, Error> {
    let measure: Measure = text.parse()?;
    let has_time_axis = matches!(
        measure,
        Measure::Proven | Measure::Solved | Measure::AtOptimum
    );
    let wanted = match kind {
        PlotKind::Box { .. } | PlotKind::PairwiseScatter { .. } if measure.is_count() => {
            "a measure that each run has, such as gap or seconds"
        }
        PlotKind::Box { .. } | PlotKind::PairwiseScatter { .. } | PlotKind::Profile
            if matches!(measure, Measure::Prefixed(..)) =>
        {
            "a measure with no prefix, since this plot shows single problems"
        }
        PlotKind::Profile if measure.is_count() && !has_time_axis => {
            "proven, solved, at_optimum, or a measure that each run has"
        }
        PlotKind::Anytime
            if !matches!(measure, Measure::Gap | Measure::Ratio | Measure::Objective) =>
        {
            "gap, ratio or objective"
        }
        _ => return Ok(measure),
    };
    Err(text.place.expected(wanted))
}

fn scales(section: &Section) -> Result<[Option<bool>; 2], Error> {
    let mut is_log = [None; 2];
    for (axes, choice) in [(&section.log, true), (&section.linear, false)] {
        for name in &axes.0 {
            let axis = match name.as_str() {
                "x" => &mut is_log[0],
                "y" => &mut is_log[1],
                _ => return Err(name.place.expected("\"x\", \"y\" or a list of both")),
            };
            if *axis == Some(!choice) {
                return Err(name.place.error(
                    ErrorKind::Conflict,
                    "an axis cannot be in both `log` and `linear`",
                ));
            }
            *axis = Some(choice);
        }
    }
    Ok(is_log)
}

/// Reads a length such as "8.5cm", in points.
fn points(width: &Text) -> Result<f64, Error> {
    const UNITS: [(&str, f64); 4] = [
        ("cm", POINTS_PER_CM),
        ("mm", POINTS_PER_CM / 10.0),
        ("in", 72.0),
        ("pt", 1.0),
    ];
    let text = width.trim().to_lowercase();
    let length = UNITS.iter().find_map(|(unit, points)| {
        let amount: Number = text.strip_suffix(unit)?.parse().ok()?;
        Some(amount.to_f64() * points)
    });
    match length {
        Some(length) if (3.99..=100.0).contains(&(length / POINTS_PER_CM)) => Ok(length),
        _ => Err(width
            .place
            .expected("from 4 cm to 100 cm with its unit (cm, mm, in or pt), such as \"8.5cm\"")),
    }
}
