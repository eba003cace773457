//! The font in the program, which measures all text and is embedded in each PDF.

use std::sync::{Arc, LazyLock};

use svg2pdf::usvg::{self, fontdb};
use ttf_parser::Face;

use crate::model::Error;
use crate::report::text::{code_point, printable};

/// A browser without the first takes another that is no wider.
pub const FAMILIES: &str = "DejaVu Sans, Arial, sans-serif";
/// Of all text in a figure, in points.
pub const SIZE: f64 = 8.0;
pub const LINE: f64 = 1.25 * SIZE;

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// In ems, if the font has the letter.
fn advance(letter: char) -> Option<f64> {
    let face = FACE.as_ref()?;
    Some(
        f64::from(face.glyph_hor_advance(face.glyph_index(letter)?)?)
            / f64::from(face.units_per_em()),
    )
}

pub fn width(text: &str) -> f64 {
    SIZE * text
        .chars()
        .map(|letter| advance(letter).unwrap_or(1.0))
        .sum::<f64>()
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts
        .into_iter()
        .map(|text| width(text))
        .fold(0.0, f64::max)
}

/// Shortened in the middle, since names often differ only at their ends.
pub fn fitted(text: &str, room: f64) -> String {
    /// So that a text fits a room that was measured from it.
    const SLACK: f64 = 0.01;
    if width(text) <= room + SLACK {
        return text.to_owned();
    }
    let letters: Vec<char> = text.chars().collect();
    let shortened = |kept: usize| -> String {
        letters[..kept.div_ceil(2)]
            .iter()
            .chain(&['…'])
            .chain(&letters[letters.len() - kept / 2..])
            .collect()
    };
    (1..letters.len())
        .map(shortened)
        .take_while(|text| width(text) <= room)
        .last()
        .unwrap_or_default()
}

/// Broken at spaces, with all that is left over in the last line.
pub fn wrapped(text: &str, room: f64, most_lines: usize) -> Vec<String> {
    let mut lines = crate::report::text::wrapped(text, |line| width(line) <= room);
    if lines.len() > most_lines {
        let rest = lines.split_off(most_lines - 1).join(" ");
        lines.push(rest);
    }
    lines.iter().map(|line| fitted(line, room)).collect()
}

pub fn in_known_letters(text: &str) -> String {
    let shown =
        |letter: char| advance(letter).map_or_else(|| code_point(letter), |_| letter.to_string());
    printable(text).chars().map(shown).collect()
}

/// One unit of the SVG's width becomes a point.
pub fn pdf(svg: &str) -> Result<Vec<u8>, Error> {
    let failed =
        |cause: String| Error::new(format!("a figure could not be written as PDF: {cause}"));
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    let options = usvg::Options {
        fontdb: Arc::new(fonts),
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| failed(error.to_string()))?;
    let mut pdf = svg2pdf::to_pdf(&tree, Default::default(), Default::default())
        .map_err(|error| failed(error.to_string()))?;

    // A figure uses nothing newer than this version, and pdflatex warns of any that is.
    let version = b"%PDF-1.5";
    for (byte, new) in pdf.iter_mut().zip(version) {
        *byte = *new;
    }
    Ok(pdf)
}
