//! What a sheet's XML says and calamine does not pass on: hidden rows, merged cells, formulas,
//! and the totals of tables.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{BufReader, Cursor};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::headings::is_in;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// What a sheet's XML says beyond its values. Rows count from 1, and columns from 0.
#[derive(Default)]
pub struct Facts {
    pub hidden_rows: BTreeSet<usize>,
    pub unsaved_formulas: BTreeSet<(usize, usize)>,
    /// The cells that summarise their own column.
    pub summaries: BTreeSet<(usize, usize)>,
    /// The last row of each cell that is merged, by its column and its first row.
    pub merged_cells: BTreeMap<(usize, usize), usize>,
}

pub struct Markup<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The file of each sheet, by the sheet's name.
    files: HashMap<String, String>,
    /// Whether the workbook asks to be computed when it is opened. A program that computes no
    /// formulas saves each as 0, and asks Excel to compute them.
    asks_to_compute: bool,
}

/// The cell that is being read.
#[derive(Default)]
struct Cell {
    is_text: bool,
    formula: Option<String>,
    /// The number of the formula, if cells share it. Only the first of them has its text.
    shared: Option<String>,
    value: Option<String>,
}

impl<'a> Markup<'a> {
    pub fn open(bytes: &'a [u8]) -> Outcome<Self> {
        let mut markup = Self {
            archive: ZipArchive::new(Cursor::new(bytes))?,
            files: HashMap::new(),
            asks_to_compute: false,
        };
        let mut targets = HashMap::new();
        markup.visit("workbook.xml.rels", |event| {
            if let Event::Start(tag) = event {
                targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
            }
        })?;
        let mut files = HashMap::new();
        let mut asks_to_compute = false;
        markup.visit("workbook.xml", |event| {
            if let Event::Start(tag) = event {
                let target = attribute(tag, "id").and_then(|id| targets.remove(&id));
                files.extend(attribute(tag, "name").zip(target));
                asks_to_compute |= is_set(tag, "fullCalcOnLoad");
            }
        })?;
        markup.files = files;
        markup.asks_to_compute = asks_to_compute;
        Ok(markup)
    }

    /// Visits the XML of the file whose path has this ending.
    fn visit(&mut self, ending: &str, mut see: impl FnMut(&Event<'_>)) -> Outcome<()> {
        let ending = format!("/{}", ending.trim_start_matches(['.', '/'])).to_lowercase();
        let is_wanted = |path: &str| {
            format!("/{path}")
                .replace('\\', "/")
                .to_lowercase()
                .ends_with(&ending)
        };
        let index = self
            .archive
            .file_names()
            .position(|path| path.is_ok_and(|path| is_wanted(&path)))
            .ok_or_else(|| format!("it has no {ending}"))?;
        let mut reader =
            quick_xml::Reader::from_reader(BufReader::new(self.archive.by_index(index)?));
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Eof => return Ok(()),
                event => see(&event),
            }
            buffer.clear();
        }
    }

    pub fn facts(&mut self, sheet: &str) -> Outcome<Facts> {
        let file = self.files.get(sheet).ok_or("a sheet has no file")?.clone();
        let asks_to_compute = self.asks_to_compute;
        let mut facts = Facts::default();
        let mut row = 0;
        let mut column = 0;
        let mut cell = Cell::default();
        let mut shared_summaries = HashMap::new();
        let mut has_tables = false;
        self.visit(&file, |event| match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => {
                    row = attribute(tag, "r")
                        .and_then(|it| it.parse().ok())
                        .unwrap_or(row + 1);
                    column = 0;
                    if is_set(tag, "hidden") {
                        facts.hidden_rows.insert(row);
                    }
                }
                "c" => {
                    column = attribute(tag, "r")
                        .and_then(|it| column_of(&it))
                        .unwrap_or(column);
                    cell = Cell::default();
                    cell.is_text =
                        attribute(tag, "t").is_some_and(|it| it == "str" || it == "inlineStr");
                }
                "f" => {
                    cell.formula = Some(String::new());
                    cell.shared = attribute(tag, "si");
                }
                "mergeCell" => {
                    let merged = corners(tag).map(|[first, last]| ((first.1, first.0), last.0));
                    facts.merged_cells.extend(merged);
                }
                "tablePart" => has_tables = true,
                "v" | "is" => cell.value = Some(String::new()),
                _ => {}
            },
            Event::Text(text) => {
                if let Some(open) = cell.value.as_mut().or(cell.formula.as_mut()) {
                    open.push_str(text.xml10_content().trim());
                }
            }
            Event::End(tag) if tag.local_name().as_ref() == "c" => {
                if let Some(formula) = &cell.formula {
                    if cell.is_unsaved(asks_to_compute) {
                        facts.unsaved_formulas.insert((row, column));
                    }
                    let mut is_summary = summarises(formula, column);
                    if let Some(number) = cell.shared.take() {
                        is_summary = *shared_summaries.entry(number).or_insert(is_summary);
                    }
                    if is_summary {
                        facts.summaries.insert((row, column));
                    }
                }
                cell = Cell::default();
                column += 1;
            }
            _ => {}
        })?;
        if has_tables {
            facts.summaries.extend(self.totals_of_tables(&file)?);
        }
        Ok(facts)
    }

    /// The cells in the rows of totals that a sheet's tables declare.
    fn totals_of_tables(&mut self, sheet_file: &str) -> Outcome<Vec<(usize, usize)>> {
        let name = sheet_file.rsplit('/').next().unwrap_or_default();
        let mut tables = Vec::new();
        self.visit(&format!("{name}.rels"), |event| {
            if let Event::Start(tag) = event
                && attribute(tag, "Type").is_some_and(|kind| kind.ends_with("/table"))
            {
                tables.extend(attribute(tag, "Target"));
            }
        })?;
        let mut cells = Vec::new();
        for table in tables {
            self.visit(&table, |event| {
                if let Event::Start(tag) = event
                    && is_set(tag, "totalsRowCount")
                    && let Some([first, last]) = corners(tag)
                {
                    cells.extend((first.1..=last.1).map(|column| (last.0, column)));
                }
            })?;
        }
        Ok(cells)
    }
}

impl Cell {
    fn is_unsaved(&self, asks_to_compute: bool) -> bool {
        match self.value.as_deref() {
            None => true,
            Some("") => !self.is_text,
            Some("0") => asks_to_compute,
            Some(_) => false,
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes().flatten();
    let found = attributes.find(|it| it.key.local_name().as_ref() == name)?;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

/// The row and the column of the first cell of a tag's range, and of its last.
fn corners(tag: &BytesStart<'_>) -> Option<[(usize, usize); 2]> {
    let place = |cell: &str| {
        let row = cell
            .trim_start_matches(|it: char| !it.is_ascii_digit())
            .parse()
            .ok()?;
        Some((row, column_of(cell)?))
    };
    let range = attribute(tag, "ref")?;
    let (first, last) = range.split_once(':')?;
    Some([place(first)?, place(last)?])
}

/// The column of a reference such as `$B$7`.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference
        .trim_start_matches('$')
        .bytes()
        .take_while(u8::is_ascii_uppercase);
    let place = letters.take(3).fold(0, |place, letter| {
        26 * place + usize::from(letter - b'A') + 1
    });
    place.checked_sub(1)
}

/// Whether a formula summarises its own column, as `SUM(B2:B9)` and `SUBTOTAL(9,B2:B9)` do in column
/// B.
fn summarises(formula: &str, column: usize) -> bool {
    const SUMMARIES: &str = "SUM SUBTOTAL SUMPRODUCT AGGREGATE AVERAGE MEDIAN MIN MAX COUNT COUNTA \
        STDEV STDEV.S STDEV.P";
    let formula = formula.to_uppercase().replace("_XLFN.", "");
    let call = formula.trim_start_matches(['=', '+']).strip_suffix(')');
    let call = call.and_then(|call| call.split_once('('));
    let Some((_, arguments)) = call.filter(|(function, _)| is_in(SUMMARIES, function)) else {
        return false;
    };
    let is_own_range = |argument: &str| {
        let ends = argument.split_once(':');
        ends.is_some_and(|(first, last)| [first, last].map(column_of) == [Some(column); 2])
    };
    !arguments.contains(['!', '(']) && arguments.split(',').any(is_own_range)
}
