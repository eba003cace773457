//! A table as journals print it. It needs only `booktabs`.
//!
//! A table that is too wide is broken into bands of columns, and one that is too long into floats.
//! Only LaTeX knows how wide the line is, so it chooses between a layout for one column of two and
//! a layout for the page. A band that is still too wide is set in 7 pt, and never smaller.
//! A table of the config's that nearly fits is first tried whole in 7 pt.

use greenpack_harness::internal::Environment;

use super::{Cell, Table};
use crate::latex::latex_safe;

const LINES_PER_FLOAT: usize = 46;
const HEAD_LINES: usize = 4;
/// LaTeX holds back only so many floats.
const FLOATS_PER_FLUSH: usize = 12;
/// About how many digits of `\footnotesize` fill a line of 17 cm.
const WIDE_LINE: usize = 116;
/// About how many digits of `\footnotesize` fill a line of 8.5 cm.
const NARROW_LINE: usize = 60;
/// The space between two columns, in digits.
const COLUMN_GAP: usize = 2;
/// A table of up to so many lines' width may fit one in 7 pt.
const NEARLY_FITS: f64 = 1.5;
const SMALLEST: &str = r"\fontsize{7pt}{8pt}\selectfont\setlength{\tabcolsep}{3pt}";

/// What the config says about a table's LaTeX.
#[derive(Default)]
pub struct Typesetting {
    pub environment: Environment,
    /// LaTeX that takes the caption's place.
    pub own_caption: Option<String>,
    /// What the values are taken over. Under a caption of the user's own, it becomes a note.
    pub scope: String,
    /// Whether the config describes the table, so that its keys can change the width.
    pub is_users: bool,
}

/// One `tabular`: some of the columns, and some of the lines.
struct Tabular {
    head: String,
    lines: Vec<String>,
}

impl Tabular {
    fn height(&self) -> usize {
        self.lines.len() + HEAD_LINES
    }

    fn latex(&self) -> String {
        format!(
            "{}\n{}\n\\bottomrule\n\\end{{tabular}}",
            self.head,
            self.lines.join("\n")
        )
    }
}

impl Table {
    pub fn latex(&self) -> String {
        let body = match self.typesetting.environment {
            Environment::Tabular => self.bare_tabular(),
            Environment::WideTable => self.floats(WIDE_LINE),
            Environment::Table => {
                match [NARROW_LINE, WIDE_LINE].map(|letters| self.floats(letters)) {
                    [narrow, wide] if narrow == wide => wide,
                    [narrow, wide] => {
                        format!("\\ifdim\\linewidth<14cm\n{narrow}\\else\n{wide}\\fi\n")
                    }
                }
            }
        };
        format!("% Needs \\usepackage{{booktabs}}.\n{body}")
    }

    /// The `\caption` with its `\label`.
    pub fn latex_caption(&self) -> String {
        // A comment at the end of the user's LaTeX must not swallow the brace.
        let own = self.typesetting.own_caption.as_ref().map(|own| {
            if own.contains('%') {
                format!("{own}%\n")
            } else {
                own.clone()
            }
        });
        let caption = own.unwrap_or_else(|| latex_safe(&self.caption));
        format!("\\caption{{{caption}}}\\label{{tab:{}}}", self.name)
    }

    /// What stands under the table.
    pub fn latex_notes(&self) -> String {
        let mut notes = self.footnotes();
        if self.typesetting.own_caption.is_some() {
            notes.insert(0, self.typesetting.scope.clone());
        }
        latex_safe(&notes.join(" "))
    }

    fn keys_and_values(&self) -> (Vec<usize>, Vec<usize>) {
        self.shown_columns(true)
            .into_iter()
            .partition(|&place| self.columns[place].is_key())
    }

    /// The table with no float. The user's own holds it, so its caption and notes are comments to
    /// copy.
    fn bare_tabular(&self) -> String {
        let (keys, values) = self.keys_and_values();
        let tabulars = self.tabulars(&keys, &values, usize::MAX);
        let words = format!("{}\n{}", self.latex_caption(), self.latex_notes());
        let comments = words.lines().map(|line| format!("% {line}\n"));
        comments
            .chain(tabulars.iter().map(|tabular| tabular.latex() + "%\n"))
            .collect()
    }

    fn floats(&self, letters_per_line: usize) -> String {
        let (keys, values) = self.keys_and_values();
        let bands = self.bands(&keys, &values, letters_per_line);
        let in_bands = self.floats_of(&keys, &bands);
        if bands.len() < 2 || !self.typesetting.is_users {
            return in_bands;
        }
        let in_bands = format!(
            "\\PackageWarning{{greenpack}}{{Table {} is set in {} bands. To keep it whole, {}}}\n{in_bands}",
            self.name,
            bands.len(),
            self.remedy(&keys, &values, letters_per_line)
        );
        let nearly_fits =
            self.width(&keys, &values, Cell::shown) as f64 <= NEARLY_FITS * letters_per_line as f64;
        match &self.tabulars(&keys, &values, LINES_PER_FLOAT - HEAD_LINES)[..] {
            [whole] if nearly_fits => format!(
                "\\sbox0{{{SMALLEST}{}}}\n\\ifdim\\wd0>\\linewidth\n{in_bands}\\else\n{}\\fi\n",
                whole.latex(),
                self.floats_of(&keys, std::slice::from_ref(&values))
            ),
            _ => in_bands,
        }
    }

    /// The keys of the config that would make the table fit the line.
    fn remedy(&self, keys: &[usize], values: &[usize], letters_per_line: usize) -> String {
        let without_interval = |cell: &Cell| cell.shown().replace(&cell.text, cell.bare());
        let has_intervals = self.lines().flatten().any(|cell| cell.text.contains('±'));
        let mut remedies = Vec::new();
        if has_intervals && self.width(keys, values, without_interval) <= letters_per_line {
            remedies.push("intervals = false");
        }
        if letters_per_line < WIDE_LINE && self.width(keys, values, Cell::shown) <= WIDE_LINE {
            remedies.push("environment = \"table*\"");
        }
        match remedies.is_empty() {
            true => "give it fewer columns or measures".into(),
            false => format!("set {}", remedies.join(" or ")),
        }
    }

    /// About how many digits the whole table is wide, if each cell has this text.
    fn width(&self, keys: &[usize], values: &[usize], text: fn(&Cell) -> String) -> usize {
        let parts = self.groups(values).chain([keys]);
        parts.map(|places| self.letters_of(places, text)).sum()
    }

    fn floats_of(&self, keys: &[usize], bands: &[Vec<usize>]) -> String {
        let mut floats: Vec<Vec<Tabular>> = Vec::new();
        for band in bands {
            for tabular in self.tabulars(keys, band, LINES_PER_FLOAT - HEAD_LINES) {
                let has_room = |float: &mut Vec<Tabular>| {
                    float.iter().map(Tabular::height).sum::<usize>() + tabular.height()
                        <= LINES_PER_FLOAT
                };
                let mut float = floats.pop_if(has_room).unwrap_or_default();
                float.push(tabular);
                floats.push(float);
            }
        }
        let notes = self.latex_notes();
        let floats = floats
            .iter()
            .enumerate()
            .map(|(number, float)| self.float(float, number == 0, &notes));
        let flushes: Vec<String> = Vec::from_iter(floats)
            .chunks(FLOATS_PER_FLUSH)
            .map(<[String]>::concat)
            .collect();
        flushes.join("\\clearpage\n")
    }

    fn float(&self, tabulars: &[Tabular], is_first: bool, notes: &str) -> String {
        let name = &self.name;
        let environment = self.typesetting.environment.name();
        let (placement, advice) = match self.typesetting.environment {
            Environment::WideTable => ("tp", "Give it fewer columns or shorter names"),
            _ => ("htbp", "It needs environment = \"table*\""),
        };
        let mut out = format!("\\begin{{{environment}}}[{placement}]\n\\centering\n");
        if is_first {
            out += &self.latex_caption();
        } else {
            out += &format!("{{\\small\\tablename~\\ref{{tab:{name}}}, continued.\\par}}");
        }
        out += "\n\\footnotesize\\setlength{\\tabcolsep}{4pt}\n";
        for tabular in tabulars {
            out += &format!(
                "\\def\\greenpackband{{{}}}\n\\sbox0{{\\greenpackband}}\n\
                 \\ifdim\\wd0>\\linewidth\\sbox0{{{SMALLEST}\\greenpackband}}\\fi\n\
                 \\ifdim\\wd0>\\linewidth\\PackageWarning{{greenpack}}{{Table {name} is too wide at 7 pt. {advice}}}\\fi\n\
                 \\par\\medskip\\makebox[\\linewidth]{{\\usebox0}}\n",
                tabular.latex()
            );
        }
        if !notes.is_empty() {
            out += &format!("\\par\\smallskip {notes}\n");
        }
        out + &format!("\\end{{{environment}}}\n")
    }

    fn letters(&self, places: &[usize]) -> usize {
        self.letters_of(places, Cell::shown)
    }

    fn letters_of(&self, places: &[usize], text: fn(&Cell) -> String) -> usize {
        let of_column = |&place: &usize| {
            let (top, bottom) = two_lines(&self.columns[place].title);
            let cells = self.lines().map(|line| text(&line[place]).chars().count());
            let titles = [top, bottom].map(|title| title.chars().count());
            cells.chain(titles).max().unwrap_or(0) + COLUMN_GAP
        };
        let heading = places.first().map_or(0, |&place| {
            self.columns[place].group.chars().count() + COLUMN_GAP
        });
        heading.max(places.iter().map(of_column).sum())
    }

    fn groups<'a>(&self, places: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
        let group = |place: &usize| &self.columns[*place].group;
        places.chunk_by(move |a, b| !group(a).is_empty() && group(a) == group(b))
    }

    /// The fewest bands that fit the line, with about as many groups of columns in each.
    fn bands(&self, keys: &[usize], values: &[usize], letters_per_line: usize) -> Vec<Vec<usize>> {
        let room = letters_per_line
            .saturating_sub(self.letters(keys))
            .max(letters_per_line / 4);
        let mut groups: Vec<&[usize]> = self.groups(values).collect();
        if groups.iter().any(|group| self.letters(group) > room) {
            groups = values.chunks(1).collect();
        }
        let widths: Vec<usize> = groups.iter().map(|group| self.letters(group)).collect();
        let fits = |size: &usize| {
            widths
                .chunks(*size)
                .all(|band| band.iter().sum::<usize>() <= room)
        };
        let mut sizes = (1..=groups.len()).map(|bands| groups.len().div_ceil(bands));
        let size = sizes.find(fits).unwrap_or(1);
        groups.chunks(size).map(<[&[usize]]>::concat).collect()
    }

    fn head(&self, keys: &[usize], values: &[usize]) -> String {
        let alignment = "l".repeat(keys.len()) + &"r".repeat(values.len());
        let mut head = format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        if values
            .iter()
            .any(|&place| !self.columns[place].group.is_empty())
        {
            let mut titles = vec![String::new(); keys.len()];
            let mut rules = String::new();
            let mut first = keys.len() + 1;
            for group in self.groups(values) {
                let title = latex_safe(&self.columns[group[0]].group);
                titles.push(format!("\\multicolumn{{{}}}{{c}}{{{title}}}", group.len()));
                rules += &format!("\\cmidrule(lr){{{first}-{}}}", first + group.len() - 1);
                first += group.len();
            }
            head += &format!("{} \\\\\n{rules}\n", titles.join(" & "));
        }
        let title = |&place: &usize| match two_lines(&self.columns[place].title) {
            (title, "") => latex_safe(title),
            (top, bottom) => format!(
                "\\shortstack[r]{{{}\\\\{}}}",
                latex_safe(top),
                latex_safe(bottom)
            ),
        };
        let titles: Vec<String> = keys.iter().chain(values).map(title).collect();
        head + &titles.join(" & ") + " \\\\\n\\midrule"
    }

    /// Splits the lines into tabulars. Each has at most `most_lines`, and a block is broken only if
    /// it is longer than that.
    fn tabulars(&self, keys: &[usize], values: &[usize], most_lines: usize) -> Vec<Tabular> {
        let mut pages: Vec<Vec<String>> = Vec::new();
        for block in &self.blocks {
            for lines in block.lines.chunks(most_lines) {
                let mut page = pages
                    .pop_if(|page| page.len() + lines.len() <= most_lines)
                    .unwrap_or_default();
                if !block.heading.is_empty() {
                    let space = if page.is_empty() {
                        ""
                    } else {
                        "\\addlinespace\n"
                    };
                    let span = keys.len() + values.len();
                    let heading = latex_safe(&block.heading);
                    page.push(format!(
                        "{space}\\multicolumn{{{span}}}{{l}}{{\\emph{{{heading}}}}} \\\\"
                    ));
                }
                let mut above = None;
                for cells in lines {
                    page.push(line(cells, above, keys, values));
                    above = Some(&cells[..]);
                }
                pages.push(page);
            }
        }
        pages
            .into_iter()
            .map(|lines| Tabular {
                head: self.head(keys, values),
                lines,
            })
            .collect()
    }
}

/// One line of a tabular. A key is printed only where it changes, except for the last.
fn line(cells: &[Cell], above: Option<&[Cell]>, keys: &[usize], values: &[usize]) -> String {
    let outer_keys = &keys[..keys.len().saturating_sub(1)];
    let repeats =
        |place: &&usize| above.is_some_and(|above| above[**place].text == cells[**place].text);
    let repeated = outer_keys.iter().take_while(repeats).count();
    let starts_group = above.is_some() && repeated == 0 && !outer_keys.is_empty();
    let space = if starts_group {
        "\\addlinespace[2pt]\n"
    } else {
        ""
    };

    let mut texts = vec![String::new(); repeated];
    texts.extend(
        keys[repeated..]
            .iter()
            .chain(values)
            .map(|&place| cell(&cells[place])),
    );
    format!("{space}{} \\\\", texts.join(" & "))
}

/// Breaks a long title at the space that is nearest to its middle.
fn two_lines(title: &str) -> (&str, &str) {
    let spaces = title.match_indices(' ').map(|(place, _)| place);
    match spaces.min_by_key(|place| place.abs_diff(title.len() / 2)) {
        Some(place) if title.chars().count() > 9 => (&title[..place], &title[place + 1..]),
        _ => (title, ""),
    }
}

/// A cell in LaTeX. Marks take no width, so that the digits of a column line up.
fn cell(cell: &Cell) -> String {
    let mut text = latex_safe(&cell.text);
    if cell.interval.is_some() {
        text = text.replace(r" $\pm$ ", r"\,$\pm$\,");
    }
    if cell.is_best {
        text = format!("\\textbf{{{text}}}");
    }
    let sign = |mark: char| match mark {
        '*' => "\\ast".into(),
        '†' => "\\dagger".into(),
        '‡' => "\\ddagger".into(),
        '§' => "\\mathsection".into(),
        '¶' => "\\mathparagraph".into(),
        '°' => "\\circ".into(),
        '−' => "-".into(),
        '↑' => "\\uparrow".into(),
        '↓' => "\\downarrow".into(),
        '↕' => "\\updownarrow".into(),
        other => other.to_string(),
    };
    let marks: String = cell.marks().chars().map(sign).collect();
    if marks.is_empty() {
        text
    } else {
        format!("{text}\\rlap{{$^{{{marks}}}$}}")
    }
}
