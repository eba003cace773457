//! What every kind of figure does first and last: split the runs into panels and lines, and explain
//! the result.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{Dimension, Measure, PlotSpec};

use super::styles::Styles;
use crate::data::{
    Caveat, Caveats, Dataset, Described, Entries, Entry, Factor, Group, Pooling, group, legend,
    sharing,
};
use crate::drawing::style::Style;
use crate::drawing::{Panel, Point, Series, Shape};
use crate::tables::{Cell, Role, Table, TableColumn};
use crate::text::listed;

const MAX_PANELS: usize = 36;
const MAX_LINES: usize = 48;

pub struct Split<'a> {
    pub data: &'a Dataset<'a>,
    pub entries: Entries<'a>,
    pub panels: Vec<Part<'a>>,
    /// The factors of the panels, and then those of the lines.
    factors: Vec<Rc<Factor>>,
}

/// The runs of one panel.
pub struct Part<'a> {
    pub title: String,
    pub lines: Vec<Line<'a>>,
}

pub struct Line<'a> {
    pub label: String,
    /// The line's place among all lines of the figure.
    pub number: usize,
    pub style: Style,
    pub entries: Entries<'a>,
}

impl Part<'_> {
    pub fn panel(&self, series: Vec<Series>) -> Panel {
        Panel {
            title: self.title.clone(),
            series,
            tiles: Vec::new(),
        }
    }
}

impl Line<'_> {
    pub fn series(&self, shape: Shape, points: Vec<Point>) -> Series {
        Series {
            label: self.label.clone(),
            style: self.style,
            shape,
            points,
        }
    }
}

impl<'a> Split<'a> {
    /// Splits the entries into panels and lines. A line that runs `along` an algorithm's setting
    /// passes through several of its variants.
    pub fn new(
        data: &'a Dataset<'a>,
        spec: &PlotSpec,
        entries: Entries<'a>,
        along: Option<&Dimension>,
    ) -> Result<Self, Error> {
        let factor = |dimension: &Dimension| match along {
            Some(setting) if *dimension == Dimension::Variant && setting.is_of_algorithm() => {
                Rc::new(Factor::variants_apart_from(data.plan, setting))
            }
            _ => data.factor(dimension),
        };
        let factors: Vec<Rc<Factor>> = spec.panels.iter().chain(&spec.lines).map(factor).collect();
        let (of_panels, of_lines) = factors.split_at(spec.panels.len());
        let groups = group(&entries, &factors)?;
        let lines = group(&entries, of_lines)?;
        let panels = sharing(&groups, of_panels.len()).count();
        for (count, most, what) in [
            (panels, MAX_PANELS, "panels"),
            (lines.len(), MAX_LINES, "lines"),
        ] {
            if count > most {
                let cause = format!(
                    "the plot would have {count} {what}, and at most {most} can be read; add a \
                     `where`"
                );
                return Err(Error::new(ErrorKind::TooLarge, cause).at_line(spec.view.line));
            }
        }

        let styles = Styles::new(data.plan, &entries);
        let mut taken = Vec::new();
        let is_by_algorithm = spec.lines.iter().any(Dimension::names_algorithms);
        let mut looks = BTreeMap::new();
        for (number, line) in lines.iter().enumerate() {
            let own = match styles.of(&line.entries) {
                Some(style) if is_by_algorithm => style,
                _ => Style::numbered(number + 1),
            };
            let twins = taken
                .iter()
                .filter(|other: &&Style| other.colour == own.colour)
                .count();
            taken.push(
                if twins == 0 {
                    own
                } else {
                    own.dashed(twins - 1)
                }
                .apart_from(&taken),
            );
            looks.insert(&line.key[..], (number, taken[number]));
        }
        // Classic bin packing is stored as GBP with no energy, but no reader would call it that.
        let mut in_titles = of_panels.to_vec();
        if data.plan.is_classic() {
            in_titles.retain(|factor| factor.dimension != Dimension::Problem);
        }
        let part = |groups: &[Group<'a>]| Part {
            title: legend(&in_titles, groups[0].entries[0]),
            lines: (groups.iter())
                .map(|group| {
                    let (number, style) = looks[&group.key[of_panels.len()..]];
                    let label = legend(of_lines, group.entries[0]);
                    let label = if label.is_empty() && lines.len() > 1 {
                        "none".into()
                    } else {
                        label
                    };
                    Line {
                        label,
                        number,
                        style,
                        entries: group.entries.clone(),
                    }
                })
                .collect(),
        };
        let panels = sharing(&groups, of_panels.len()).map(part).collect();
        Ok(Self {
            data,
            entries,
            panels,
            factors,
        })
    }

    pub fn line_count(&self) -> usize {
        self.panels
            .iter()
            .flat_map(|part| &part.lines)
            .map(|line| line.number + 1)
            .max()
            .unwrap_or(0)
    }

    /// A record for the figure's CSV, which starts with the entry's panel and line.
    pub fn record(&self, entry: &Entry<'_>, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        self.factors
            .iter()
            .map(|factor| Cell::of_level(factor, entry))
            .chain(rest)
            .collect()
    }

    pub fn points(
        &self,
        rest: impl IntoIterator<Item = TableColumn>,
        records: Vec<Vec<Cell>>,
    ) -> Table {
        let keys = self
            .factors
            .iter()
            .map(|factor| key_column(&factor.dimension));
        Table::of_lines(keys.chain(rest).collect(), records)
    }

    /// A sentence on what the figure's values are pooled over. Each of `cells` gives one `unit`,
    /// and differs from others in the panel, the line and the `axes`.
    pub fn pooling(
        &self,
        cells: &[Entries<'_>],
        axes: &[&Dimension],
        unit: &str,
        is_mean: bool,
    ) -> String {
        let own = self.factors.iter().map(|factor| &factor.dimension);
        let shown: Vec<Dimension> = own.chain(axes.iter().copied()).cloned().collect();
        let cells: Vec<&[&Entry<'_>]> = cells.iter().map(Vec::as_slice).collect();
        Pooling::new(self.data, &cells, &shown).sentence(unit, is_mean)
    }

    /// The lines that have no value. One that another panel draws is named with its own panel.
    fn absent_lines(&self, measures: &[&Measure]) -> BTreeSet<String> {
        let has_value = |line: &Line<'_>| {
            let mut rows = line.entries.iter().filter_map(|entry| entry.row);
            rows.any(|row| measures.iter().all(|measure| measure.of_row(row).is_some()))
        };
        let lines = || {
            self.panels
                .iter()
                .flat_map(|part| part.lines.iter().map(move |line| (part, line)))
        };
        let drawn: BTreeSet<&str> = lines()
            .filter(|(_, line)| has_value(line))
            .map(|(_, line)| line.label.as_str())
            .collect();
        let name = |(part, line): (&Part<'_>, &Line<'_>)| {
            if !drawn.contains(line.label.as_str()) {
                line.label.clone()
            } else if part.title.contains(',') {
                // Its commas would run into those of the list.
                format!("{} ({})", line.label, part.title)
            } else {
                format!("{} for {}", line.label, part.title)
            }
        };
        lines()
            .filter(|(_, line)| !line.label.is_empty() && !has_value(line))
            .map(name)
            .collect()
    }

    /// What a reader must know about the runs behind these panels.
    pub fn caveats(&self, measures: &[&Measure], panels: &[Panel]) -> Vec<String> {
        let rows = || self.entries.iter().filter_map(|entry| entry.row);
        let mut notes = Vec::new();
        if panels
            .iter()
            .flat_map(|panel| &panel.series)
            .flat_map(|series| &series.points)
            .any(|point| point.is_hollow)
        {
            notes.push(
                "Behind a hollow mark, some runs gave no valid packing or are missing.".into(),
            );
        }

        let absent = self.absent_lines(measures);
        if !absent.is_empty() {
            notes.push(format!(
                "Left out where no run gave a value: {}.",
                listed(&Vec::from_iter(absent))
            ));
        }

        let bounded = rows().filter(|row| row.divides_by_bound()).count();
        if bounded > 0 && measures.iter().any(|measure| measure.is_relative()) {
            let all = rows().filter(|row| row.ratio.is_some()).count();
            notes.push(format!(
                "{bounded} of {all} runs are measured against a lower bound, so they may be \
                 better."
            ));
        }
        notes.extend(self.provisos(measures));
        notes
    }

    /// The caveats for which a figure has no mark, and the missing runs.
    pub fn provisos(&self, measures: &[&Measure]) -> Vec<String> {
        let all = Caveats::of(&self.entries);
        let concerns = |caveat: &Caveat| {
            measures
                .iter()
                .any(|measure| all.concerning(measure).has(*caveat))
        };
        let unmarked = all.iter().filter(|caveat| {
            !matches!(caveat, Caveat::Bound | Caveat::Partial | Caveat::Unfinished)
        });
        let mut notes: Vec<String> = unmarked
            .filter(concerns)
            .map(|caveat| caveat.meaning().into())
            .collect();
        notes.extend(all.threshold_note());

        let missing = self
            .entries
            .iter()
            .filter(|entry| entry.row.is_none())
            .count();
        if missing > 0 {
            notes.push(format!(
                "{missing} of {} runs are missing.",
                self.entries.len()
            ));
        }
        notes
    }
}

pub fn key_column(dimension: &Dimension) -> TableColumn {
    TableColumn::new(&dimension.name(), Role::Key)
}
