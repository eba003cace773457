//! A table as terminal text, Markdown, CSV and LaTeX.

use unicode_width::UnicodeWidthStr;

use super::{Cell, Line, Table};
use crate::report::text::{csv_text, latex_safe, markdown_safe, printable, spreadsheet_safe};

/// A longer LaTeX table is continued on another page.
const LATEX_LINES_PER_PAGE: usize = 48;

impl Table {
    fn shared_keys(&self) -> usize {
        self.blocks.first().map_or(0, |block| block.shared_keys)
    }

    fn titles(&self, skipped_keys: usize) -> impl Iterator<Item = &str> {
        self.keys[skipped_keys..].iter().chain(self.columns.iter().map(|column| &column.title)).map(String::as_str)
    }

    pub fn terminal(&self) -> String {
        let shared = self.shared_keys();
        let texts = |line: &Line| {
            line.keys[shared..]
                .iter()
                .map(|key| printable(key))
                .chain(line.cells.iter().map(Cell::shown))
                .collect::<Vec<_>>()
        };
        let header: Vec<String> = self.titles(shared).map(printable).collect();
        let mut widths: Vec<usize> = header.iter().map(|title| title.width()).collect();
        for line in self.lines() {
            widths.iter_mut().zip(texts(line)).for_each(|(width, text)| *width = text.width().max(*width));
        }
        let aligned = |texts: Vec<String>| {
            let padded = texts.iter().zip(&widths).enumerate().map(|(column, (text, width))| {
                let padding = " ".repeat(width - text.width());
                if column + shared < self.keys.len() { format!("{text}{padding}") } else { format!("{padding}{text}") }
            });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        let mut out = aligned(header);
        for block in &self.blocks {
            if shared > 0 {
                out += &format!("\n{}\n", printable(&block.heading));
            }
            out.extend(block.rows.iter().map(|line| aligned(texts(line))));
        }
        let footnote = self.footnote();
        if footnote.is_empty() { out } else { format!("{out}\n{}\n", footnote.replace(". ", ".\n")) }
    }

    pub fn markdown(&self) -> String {
        let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let cell = |cell: &Cell| {
            if cell.is_best { format!("**{}**", markdown_safe(&cell.shown())) } else { markdown_safe(&cell.shown()) }
        };
        let mut out = format!("{}\n\n", markdown_safe(&self.caption));
        out += &row(self.titles(0).map(markdown_safe).collect());
        out += &row(self
            .keys
            .iter()
            .map(|_| "---")
            .chain(self.columns.iter().map(|_| "---:"))
            .map(String::from)
            .collect());
        out.extend(self.lines().map(|line| {
            row(line.keys.iter().map(|key| markdown_safe(key)).chain(line.cells.iter().map(cell)).collect())
        }));
        format!("{out}\n{}", markdown_safe(&self.footnote())).trim_end().to_owned() + "\n"
    }

    /// Numbers keep all their digits, and intervals and marks have columns of their own.
    pub fn csv(&self) -> String {
        let number = |value: Option<f64>| value.map(|value| value.to_string());
        let mut header = self.keys.clone();
        for column in &self.columns {
            let title = spreadsheet_safe(&column.title.replace(", ", ",").replace(' ', "_"));
            let endings: &[&str] = if column.is_estimate { &["", "_ci95", "_note"] } else { &[""] };
            header.extend(endings.iter().map(|ending| format!("{title}{ending}")));
        }
        let record = |line: &Line| {
            let mut fields: Vec<String> = line.keys.iter().map(|key| spreadsheet_safe(key)).collect();
            for (Cell { estimate, .. }, column) in line.cells.iter().zip(&self.columns) {
                fields.push(number(estimate.value).unwrap_or_default());
                if column.is_estimate {
                    let notes = [(estimate.uses_bound, "bound"), (estimate.is_partial, "partial")];
                    let notes: Vec<&str> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
                    fields.extend([number(estimate.interval).unwrap_or_default(), notes.join(" ")]);
                }
            }
            fields
        };
        csv_text([header].into_iter().chain(self.lines().map(record)))
    }

    /// It needs only `booktabs`. With `graphicx` loaded too, a wide table shrinks to the line.
    pub fn latex(&self) -> String {
        let shared = self.shared_keys();
        let alignment = "l".repeat(self.keys.len() - shared) + &"r".repeat(self.columns.len());
        let cell = |cell: &Cell| {
            if cell.is_best { format!("\\textbf{{{}}}", latex_safe(&cell.shown())) } else { latex_safe(&cell.shown()) }
        };
        let mut pages = vec![Vec::new()];
        for block in &self.blocks {
            let heading =
                format!("\\multicolumn{{{}}}{{l}}{{\\emph{{{}}}}} \\\\", alignment.len(), latex_safe(&block.heading));
            for lines in block.rows.chunks(LATEX_LINES_PER_PAGE) {
                let mut page = pages.pop().unwrap_or_default();
                if !page.is_empty() && page.len() + lines.len() > LATEX_LINES_PER_PAGE {
                    pages.push(std::mem::take(&mut page));
                }
                page.extend(
                    (shared > 0)
                        .then(|| if page.is_empty() { heading.clone() } else { format!("\\addlinespace\n{heading}") }),
                );
                let fields = |line: &Line| {
                    line.keys[shared..]
                        .iter()
                        .map(|key| latex_safe(key))
                        .chain(line.cells.iter().map(cell))
                        .collect::<Vec<_>>()
                };
                page.extend(lines.iter().map(|line| fields(line).join(" & ") + " \\\\"));
                pages.push(page);
            }
        }
        let two_words = |title: &str| match title.split_once(' ') {
            Some((top, bottom)) => format!("\\shortstack[r]{{{}\\\\{}}}", latex_safe(top), latex_safe(bottom)),
            None => latex_safe(title),
        };
        let header = self.titles(shared).map(two_words).collect::<Vec<_>>().join(" & ");
        let caption = latex_safe(format!("{} {}", self.caption, self.footnote()).trim_end());
        let float = |(number, lines): (usize, &Vec<String>)| {
            let (continued, body) = (if number > 0 { "(Continued.) " } else { "" }, lines.join("\n"));
            format!(
                "\\begin{{table}}[htbp]\n\\centering\n\\caption{{{continued}{caption}}}\n\\smallskip\\scriptsize\\setlength{{\\tabcolsep}}{{3pt}}\n\
                 \\sbox0{{\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header} \\\\\n\\midrule\n{body}\n\\bottomrule\n\\end{{tabular}}}}\n\
                 \\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\\sbox0{{\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}}}\\fi\\fi\n\
                 \\makebox[\\linewidth]{{\\usebox0}}\n\\end{{table}}\n"
            )
        };
        format!(
            "% Needs \\usepackage{{booktabs}}.\n{}",
            pages.iter().enumerate().map(float).collect::<Vec<_>>().join("\\clearpage\n")
        )
    }
}
