//! The `[[tables]]` sections.

use greenpack_core::internal::by_name;
use greenpack_core::{Error, ErrorKind};
use serde::{Deserialize, Deserializer, Serialize};

use super::limits::seconds_or_zero;
use super::values::{Entries, Located, MaybeEmpty, OrTable, Text, Word, parse_each};
use super::view::{AlgorithmName, Filter, conditions};
use super::{Context, Dimension, Measure, View};

/// The default shift of `shifted_seconds`, in seconds.
pub const DEFAULT_SHIFT: f64 = 1.0;
/// The most digits that a table may ask for, since a float has no more.
const MAX_DIGITS: u64 = 15;

#[derive(Deserialize)]
pub struct Section {
    name: Option<String>,
    caption: Option<String>,
    #[serde(default, rename = "where")]
    filter: Filter,
    rows: Vec<Text>,
    #[serde(default)]
    columns: Vec<Text>,
    #[serde(default)]
    measure: Vec<Text>,
    intervals: Option<bool>,
    digits: Option<OrTable<Text, Entries<Text>>>,
    shift: Option<Text>,
    latex_caption: Option<String>,
    environment: Option<Text>,
    baseline: Option<Text>,
    sort: Option<Text>,
    bold: Option<Located<MaybeEmpty<Word>>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TableSpec {
    #[serde(flatten)]
    pub view: View,
    pub rows: Vec<Dimension>,
    pub columns: Vec<Dimension>,
    #[serde(rename = "measure", deserialize_with = "one_or_several")]
    pub measures: Vec<Measure>,
    /// Whether cells show their intervals. By default they do where there is one measure.
    #[serde(default)]
    pub intervals: Option<bool>,
    /// The decimals of the measures that the config gives them for.
    #[serde(default)]
    pub digits: Vec<(Measure, usize)>,
    #[serde(default)]
    pub shift: Option<f64>,
    #[serde(default)]
    pub latex_caption: Option<String>,
    #[serde(default)]
    pub environment: Environment,
    /// The algorithm that the others are tested against.
    #[serde(default)]
    pub baseline: Option<AlgorithmName>,
    /// The measure that orders the algorithms.
    #[serde(default)]
    pub sort: Option<Measure>,
    /// The algorithms whose best is bold, if not all.
    #[serde(default)]
    pub bold: Option<Vec<AlgorithmName>>,
}

/// What holds a table in LaTeX.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Environment {
    /// A float in one column.
    #[default]
    Table,
    /// A float across both columns.
    WideTable,
    /// No float.
    Tabular,
}

impl Environment {
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::WideTable => "table*",
            Self::Tabular => "tabular",
        }
    }

    fn read(text: &Text) -> Result<Self, Error> {
        let all = [Self::Table, Self::WideTable, Self::Tabular];
        by_name("environment", text, &all, Self::name).map_err(|error| text.place.locate(error))
    }
}

impl TableSpec {
    pub fn digits_of(&self, measure: &Measure) -> Option<usize> {
        let (_, digits) = self.digits.iter().find(|(own, _)| own == measure)?;
        Some(*digits)
    }
}

/// Reads a table's measures. A stored plan may hold one measure in place of a list.
fn one_or_several<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Measure>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        One(Measure),
        Several(Vec<Measure>),
    }
    Ok(match Stored::deserialize(deserializer)? {
        Stored::One(measure) => vec![measure],
        Stored::Several(measures) => measures,
    })
}

pub fn read(
    sections: Vec<Located<Section>>,
    context: &Context<'_>,
) -> Result<Vec<TableSpec>, Error> {
    let numbered = sections.into_iter().zip(1..);
    numbered
        .map(|(section, number)| table(section, number, context))
        .collect()
}

fn table(
    section: Located<Section>,
    number: usize,
    context: &Context<'_>,
) -> Result<TableSpec, Error> {
    let Located {
        place,
        value: section,
    } = section;
    let mut measures: Vec<Measure> = parse_each(&section.measure)?;
    if measures.is_empty() {
        measures.push(Measure::Ratio);
    }
    if let Some(shift) = &section.shift
        && !measures.contains(&Measure::ShiftedSeconds)
    {
        return Err(shift.place.error(
            ErrorKind::Conflict,
            "`shift` is for the measure shifted_seconds, which this table lacks",
        ));
    }
    Ok(TableSpec {
        rows: parse_each(&section.rows)?,
        columns: parse_each(&section.columns)?,
        intervals: section.intervals,
        digits: section.digits(&measures)?,
        shift: section.shift.as_ref().map(seconds_or_zero).transpose()?,
        environment: section
            .environment
            .as_ref()
            .map(Environment::read)
            .transpose()?
            .unwrap_or_default(),
        baseline: section.baseline.as_ref().map(AlgorithmName::of),
        sort: section.sort.as_ref().map(Text::parse).transpose()?,
        bold: section.bold(),
        latex_caption: section.latex_caption,
        measures,
        view: View {
            name: section.name.unwrap_or_else(|| format!("table-{number}")),
            caption: section.caption,
            filter: conditions(&section.filter, &context.ranges)?,
            line: place.line,
        },
    })
}

impl Section {
    fn bold(&self) -> Option<Vec<AlgorithmName>> {
        let bold = self.bold.as_ref()?;
        let named = |Word(name): &Word| AlgorithmName {
            name: name.clone(),
            line: bold.place.line,
        };
        match &bold.0[..] {
            [Word(only)] if only == "true" => None,
            [Word(only)] if only == "false" => Some(Vec::new()),
            names => Some(names.iter().map(named).collect()),
        }
    }

    fn digits(&self, measures: &[Measure]) -> Result<Vec<(Measure, usize)>, Error> {
        let count = |text: &Text| text.count(0..=MAX_DIGITS).map(|digits| digits as usize);
        match &self.digits {
            None => Ok(Vec::new()),
            Some(OrTable::Value(for_all)) => {
                let digits = count(for_all)?;
                Ok(measures
                    .iter()
                    .map(|measure| (measure.clone(), digits))
                    .collect())
            }
            Some(OrTable::Table(by_measure)) => {
                let read = |entry: &Located<Text>| {
                    let Located { place, value } = entry;
                    let measure: Measure =
                        place.key.parse().map_err(|error| place.locate(error))?;
                    if !measures.contains(&measure) {
                        return Err(place.error(
                            ErrorKind::Conflict,
                            format!("`digits` names {}, which this table lacks", place.key),
                        ));
                    }
                    Ok((measure, count(value)?))
                };
                by_measure.0.iter().map(read).collect()
            }
        }
    }
}
