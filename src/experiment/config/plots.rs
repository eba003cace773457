//! The `[[plots]]` sections.

use serde::{Deserialize, Serialize};

use super::reader::{Section, Value};
use super::{Dimension, Measure, View};
use crate::model::{Error, Number};

const KINDS: [&str; 6] = ["line", "box", "scatter", "profile", "map", "anytime"];
pub const POINTS_PER_CM: f64 = 72.0 / 2.54;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlotSpec {
    pub view: View,
    pub kind: PlotKind,
    pub measure: Measure,
    pub lines: Vec<Dimension>,
    pub panels: Vec<Dimension>,
    /// Whether x and y are logarithmic, where the config says.
    pub is_log: [Option<bool>; 2],
    /// In points.
    pub width: Option<f64>,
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
    Duel {
        rivals: Option<[Rival; 2]>,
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

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rival {
    pub name: String,
    pub line: usize,
}

impl PlotSpec {
    pub fn new(view: View, kind: PlotKind, measure: Measure) -> Self {
        let (lines, panels) = match &kind {
            PlotKind::Box { x } if x.is_of_algorithm() => (vec![], vec![]),
            PlotKind::Line {
                x: Dimension::Variant | Dimension::Algorithm,
            } => (vec![], vec![]),
            PlotKind::Duel { .. } => (vec![Dimension::Family], vec![]),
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
            lines,
            panels,
            is_log: [None; 2],
            width: None,
        }
    }
}

pub fn read(sections: &[Section<'_>]) -> Result<Vec<PlotSpec>, Error> {
    let mut plots: Vec<PlotSpec> = Vec::new();
    for (section, number) in sections.iter().zip(1..) {
        let own_keys = [
            "kind", "x", "y", "measure", "lines", "panels", "log", "linear", "width",
        ];
        section.allow_only(&[&View::KEYS[..], &own_keys].concat())?;
        let view = View::read(section, format!("plot-{number}"))?;
        if plots.iter().any(|other| other.view.name == view.name) {
            return Err(section.error(format!("another plot is named `{}`", view.name)));
        }

        let (kind, measure) = kind_and_measure(section)?;
        if let Some(lines) = section
            .get("lines")
            .filter(|_| matches!(kind, PlotKind::Map { .. }))
        {
            return Err(lines.locate(Error::new("a map has no lines; use `panels`")));
        }
        let defaults = PlotSpec::new(view, kind, measure);
        let panels: Option<Vec<Dimension>> = section.read("panels", Value::parse_each)?;
        let lines = section
            .read("lines", Value::parse_each)?
            .unwrap_or_else(|| {
                let is_panel =
                    |line: &Dimension| panels.iter().flatten().any(|panel| panel == line);
                defaults
                    .lines
                    .iter()
                    .filter(|line| !is_panel(line))
                    .cloned()
                    .collect()
            });
        plots.push(PlotSpec {
            lines,
            panels: panels.unwrap_or(defaults.panels),
            is_log: scales(section)?,
            width: section.read("width", points)?,
            ..defaults
        });
    }
    Ok(plots)
}

fn kind_and_measure(section: &Section<'_>) -> Result<(PlotKind, Measure), Error> {
    let kind = section.read("kind", |value| match value.text()? {
        kind if KINDS.contains(&kind.as_str()) => Ok(kind),
        other => Err(value.locate(Error::unknown("kind of plot", &other, &KINDS))),
    })?;
    let (x, y) = (section.get("x"), section.get("y"));
    let x_or = |default: Dimension| x.map_or(Ok(default), Value::parse);
    let is_measure = |value: &Value<'_>| value.parse::<Measure>().is_ok();
    let is_dimension = |value: &Value<'_>| value.parse::<Dimension>().is_ok();

    // `y` is the measure, except in the two cases that give it another meaning.
    let (kind, measure_in_y) = match kind.as_deref().unwrap_or("line") {
        "line" => (
            PlotKind::Line {
                x: section.require("x")?.parse()?,
            },
            y,
        ),
        "box" => (
            PlotKind::Box {
                x: x_or(Dimension::Variant)?,
            },
            y,
        ),
        "map" => match y.filter(is_dimension) {
            Some(y) => (
                PlotKind::Map {
                    x: x_or(Dimension::Beta)?,
                    y: y.parse()?,
                },
                None,
            ),
            None => {
                let x = x_or(Dimension::Beta)?;
                let rows = if x == Dimension::Green {
                    Dimension::Beta
                } else {
                    Dimension::Green
                };
                (PlotKind::Map { x, y: rows }, y)
            }
        },
        "scatter" => match (x, y) {
            (Some(x), _) if is_measure(&x) => (PlotKind::Tradeoff { x: x.parse()? }, y),
            (Some(x), _) if !is_dimension(&x) => {
                let rival = |value: Value<'_>| {
                    Ok::<_, Error>(Rival {
                        name: value.text()?,
                        line: value.line(),
                    })
                };
                (
                    PlotKind::Duel {
                        rivals: Some([rival(x)?, rival(section.require("y")?)?]),
                    },
                    None,
                )
            }
            (Some(x), _)
                if !matches!(
                    x.parse()?,
                    Dimension::Variant | Dimension::Algorithm | Dimension::Instance
                ) =>
            {
                return Err(x.expected("an algorithm or a measure in a scatter"));
            }
            _ => (PlotKind::Duel { rivals: None }, y),
        },
        "anytime" if x.is_none_or(|x| x.parse() == Ok(Measure::Seconds)) => (PlotKind::Anytime, y),
        _ => match x {
            Some(x) => {
                return Err(x.locate(Error::new(
                    "this kind of plot has its own x; give the measure as `y`",
                )));
            }
            None => (PlotKind::Profile, y),
        },
    };

    let value = match (measure_in_y, section.get("measure")) {
        (Some(_), Some(second)) => {
            return Err(second.locate(Error::new("`y` is the measure already")));
        }
        (first, second) => first.or(second),
    };
    let Some(value) = value else {
        let measure = if matches!(kind, PlotKind::Profile) {
            Measure::Objective
        } else {
            Measure::Gap
        };
        return Ok((kind, measure));
    };
    let measure: Measure = value.parse()?;
    match kind {
        PlotKind::Box { .. } | PlotKind::Duel { .. } if measure.is_count() => {
            Err(value.expected("a measure that each run has, such as gap or seconds"))
        }
        PlotKind::Profile
            if measure.is_count() && !matches!(measure, Measure::Proven | Measure::Solved) =>
        {
            Err(value.expected("proven, solved, or a measure that each run has"))
        }
        PlotKind::Anytime
            if !matches!(measure, Measure::Gap | Measure::Ratio | Measure::Objective) =>
        {
            Err(value.expected("gap, ratio or objective"))
        }
        _ => Ok((kind, measure)),
    }
}

fn scales(section: &Section<'_>) -> Result<[Option<bool>; 2], Error> {
    let mut is_log = [None; 2];
    for (key, choice) in [("log", true), ("linear", false)] {
        for item in section.read(key, Value::any_items)?.unwrap_or_default() {
            let axis = ["x", "y"]
                .iter()
                .position(|&axis| item.text().is_ok_and(|text| text == axis));
            let axis = axis.ok_or_else(|| item.expected("\"x\", \"y\" or a list of both"))?;
            if is_log[axis].replace(choice) == Some(!choice) {
                return Err(item.locate(Error::new("an axis cannot be in both `log` and `linear`")));
            }
        }
    }
    Ok(is_log)
}

/// A length such as "8.5cm".
fn points(value: Value<'_>) -> Result<f64, Error> {
    let text = value.text()?.to_lowercase();
    let units = [
        ("cm", POINTS_PER_CM),
        ("mm", POINTS_PER_CM / 10.0),
        ("in", 72.0),
        ("pt", 1.0),
    ];
    let length = units.iter().find_map(|(unit, points)| {
        Some(
            text.trim()
                .strip_suffix(unit)?
                .parse::<Number>()
                .ok()?
                .to_f64()
                * points,
        )
    });
    length
        .filter(|length| (3.99..=100.0).contains(&(length / POINTS_PER_CM)))
        .ok_or_else(|| {
            value
                .expected("from 4 cm to 100 cm with its unit (cm, mm, in or pt), such as \"8.5cm\"")
        })
}
