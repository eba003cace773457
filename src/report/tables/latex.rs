//! A table as journals print it. It needs only `booktabs`.
//!
//! A table that is too wide is broken into bands of columns, and one that is too long into floats.
//! With `graphicx` loaded, a band that is still too wide shrinks to the line.

use super::{Cell, Table};
use crate::report::latex::latex_safe;

const LINES_PER_FLOAT: usize = 46;
const HEAD_LINES: usize = 4;
/// About how many digits of `\footnotesize` fill a line of 17 cm.
const LETTERS_PER_LINE: usize = 116;
/// The space between two columns, in digits.
const COLUMN_GAP: usize = 2;

/// Some of the columns, and some of the lines.
struct Part {
    head: String,
    lines: Vec<String>,
}

impl Table {
    pub fn latex(&self) -> String {
        let (keys, values): (Vec<usize>, Vec<usize>) = self
            .shown_columns(true)
            .into_iter()
            .partition(|&place| self.columns[place].is_key());
        let height = |part: &Part| part.lines.len() + HEAD_LINES;
        let mut floats: Vec<Vec<Part>> = Vec::new();
        for part in self
            .bands(&keys, &values)
            .iter()
            .flat_map(|band| self.parts(&keys, band))
        {
            let has_room = |float: &mut Vec<Part>| {
                float.iter().chain([&part]).map(height).sum::<usize>() <= LINES_PER_FLOAT
            };
            let mut float = floats.pop_if(has_room).unwrap_or_default();
            float.push(part);
            floats.push(float);
        }
        let floats = floats
            .iter()
            .enumerate()
            .map(|(number, parts)| self.float(parts, number == 0));
        format!(
            "% Needs \\usepackage{{booktabs}}.\n{}",
            floats.collect::<Vec<_>>().join("\\clearpage\n")
        )
    }

    fn float(&self, parts: &[Part], is_first: bool) -> String {
        let caption = match is_first {
            true => format!(
                "\\caption{{{}}}\\label{{tab:{}}}",
                latex_safe(&self.caption),
                self.name
            ),
            false => format!(
                "{{\\small\\tablename~\\ref{{tab:{}}}, continued.\\par}}",
                self.name
            ),
        };
        let tabulars = parts.iter().map(|Part { head, lines }| {
            format!(
                "\\sbox0{{{head}\n{}\n\\bottomrule\n\\end{{tabular}}}}\n\
                 \\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\\sbox0{{\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}}}\\fi\\fi\n\
                 \\par\\medskip\\makebox[\\linewidth]{{\\usebox0}}\n",
                lines.join("\n")
            )
        });
        let notes = Some(latex_safe(&self.footnotes().join(" "))).filter(|notes| !notes.is_empty());
        format!(
            "\\begin{{table}}[htbp]\n\\centering\n{caption}\n\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n{}{}\\end{{table}}\n",
            tabulars.collect::<String>(),
            notes
                .map(|notes| format!("\\par\\smallskip {notes}\n"))
                .unwrap_or_default()
        )
    }

    fn letters(&self, place: usize) -> usize {
        let (top, bottom) = two_lines(&self.columns[place].title);
        let cells = self.lines().map(|line| line[place].shown().chars().count());
        cells
            .chain([top, bottom].map(|title| title.chars().count()))
            .max()
            .unwrap_or(0)
            + COLUMN_GAP
    }

    fn groups<'a>(&self, places: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
        let group = |place: &usize| &self.columns[*place].group;
        places.chunk_by(move |a, b| !group(a).is_empty() && group(a) == group(b))
    }

    /// The fewest bands that fit the line, with about as many groups in each.
    fn bands(&self, keys: &[usize], values: &[usize]) -> Vec<Vec<usize>> {
        let letters = |places: &[usize]| {
            places
                .iter()
                .map(|&place| self.letters(place))
                .sum::<usize>()
        };
        let room = LETTERS_PER_LINE
            .saturating_sub(letters(keys))
            .max(LETTERS_PER_LINE / 2);
        let groups: Vec<&[usize]> = self.groups(values).collect();
        let widths: Vec<usize> = groups.iter().map(|group| letters(group)).collect();
        let fits = |size: &usize| {
            widths
                .chunks(*size)
                .all(|band| band.iter().sum::<usize>() <= room)
        };
        let size = (1..=groups.len())
            .map(|bands| groups.len().div_ceil(bands))
            .find(fits)
            .unwrap_or(1);
        groups.chunks(size).map(<[&[usize]]>::concat).collect()
    }

    fn head(&self, keys: &[usize], values: &[usize]) -> String {
        let alignment = "l".repeat(keys.len()) + &"r".repeat(values.len());
        let mut head = format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        if values
            .iter()
            .any(|&place| !self.columns[place].group.is_empty())
        {
            let (mut titles, mut rules, mut first) = (
                vec![String::new(); keys.len()],
                String::new(),
                keys.len() + 1,
            );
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
        head + &keys
            .iter()
            .chain(values)
            .map(title)
            .collect::<Vec<_>>()
            .join(" & ")
            + " \\\\\n\\midrule"
    }

    fn parts(&self, keys: &[usize], values: &[usize]) -> Vec<Part> {
        let mut pages: Vec<Vec<String>> = Vec::new();
        for block in &self.blocks {
            for lines in block.lines.chunks(LINES_PER_FLOAT - HEAD_LINES) {
                let mut page = pages
                    .pop_if(|page| page.len() + lines.len() <= LINES_PER_FLOAT - HEAD_LINES)
                    .unwrap_or_default();
                if !block.heading.is_empty() {
                    let space = if page.is_empty() {
                        ""
                    } else {
                        "\\addlinespace\n"
                    };
                    let (span, heading) = (keys.len() + values.len(), latex_safe(&block.heading));
                    page.push(format!(
                        "{space}\\multicolumn{{{span}}}{{l}}{{\\emph{{{heading}}}}} \\\\"
                    ));
                }
                for (index, line) in lines.iter().enumerate() {
                    // A key is printed only where it changes.
                    let above = index.checked_sub(1).map(|above| &lines[above]);
                    let repeats = |place: &&usize| {
                        above.is_some_and(|above| above[**place].text == line[**place].text)
                    };
                    let repeated = keys
                        .iter()
                        .take(keys.len().saturating_sub(1))
                        .take_while(repeats)
                        .count();
                    let starts_group = index > 0 && repeated == 0 && keys.len() > 1;
                    let space = if starts_group {
                        "\\addlinespace[2pt]\n"
                    } else {
                        ""
                    };
                    let own = keys[repeated..]
                        .iter()
                        .chain(values)
                        .map(|&place| cell(&line[place]));
                    let cells: Vec<String> = std::iter::repeat_n(String::new(), repeated)
                        .chain(own)
                        .collect();
                    page.push(format!("{space}{} \\\\", cells.join(" & ")));
                }
                pages.push(page);
            }
        }
        pages
            .into_iter()
            .map(|lines| Part {
                head: self.head(keys, values),
                lines,
            })
            .collect()
    }
}

/// A long title is broken at its first space.
fn two_lines(title: &str) -> (&str, &str) {
    title
        .split_once(' ')
        .filter(|_| title.chars().count() > 9)
        .unwrap_or((title, ""))
}

/// Marks take no width, so that the digits of a column line up.
fn cell(cell: &Cell) -> String {
    let text = latex_safe(&cell.text);
    let text = if cell.is_best {
        format!("\\textbf{{{text}}}")
    } else {
        text
    };
    match cell
        .marks()
        .replace('*', "\\ast")
        .replace('†', "\\dagger")
        .replace('‡', "\\ddagger")
    {
        marks if marks.is_empty() => text,
        marks => format!("{text}\\rlap{{$^{{{marks}}}$}}"),
    }
}
