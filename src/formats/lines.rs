//! Lines of numbers, without their comments.

/// A line that holds something, trimmed, with its number from 1.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    /// Whether it is nothing but digits and points, and so needs no closer look.
    pub is_plain: bool,
}

#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    #[inline]
    fn next(&mut self) -> Option<Line<'a>> {
        while !self.rest.is_empty() {
            self.number += 1;
            let bytes = self.rest.as_bytes();
            let plain = bytes.iter().position(|&byte| !byte.is_ascii_digit() && byte != b'.').unwrap_or(bytes.len());
            let is_plain = bytes.get(plain).is_none_or(|&byte| byte == b'\n');
            let end = if is_plain { plain } else { self.rest.find('\n').unwrap_or(bytes.len()) };
            let mut text = &self.rest[..end];
            self.rest = self.rest.get(end + 1..).unwrap_or("");
            if !is_plain {
                text = without_comment(text).trim_matches(is_padding);
            }
            if !text.is_empty() {
                return Some(Line { number: self.number, text, is_plain });
            }
        }
        None
    }
}

/// A spreadsheet pads rows with delimiters, and people end lines with them.
fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || letter == ';'
}

fn without_comment(line: &str) -> &str {
    let line = line.split_once('#').map_or(line, |parts| parts.0);
    let line = line.split_once("//").map_or(line, |parts| parts.0);
    if line.trim_start().starts_with('%') { "" } else { line.trim_end().trim_end_matches(',') }
}

impl<'a> Line<'a> {
    /// Splits at spaces, tabs and semicolons, and at commas that cannot be within a number. With
    /// `at_commas` it splits at all of them.
    pub fn words(self, at_commas: bool) -> impl Iterator<Item = &'a str> + Clone {
        let is_gap = move |letter: char| matches!(letter, ' ' | '\t' | ';') || at_commas && letter == ',';
        let mut rest = self.text;
        std::iter::from_fn(move || {
            if self.is_plain {
                return Some(std::mem::take(&mut rest)).filter(|word| !word.is_empty());
            }
            loop {
                rest = rest.trim_start_matches(is_gap);
                let mut end = rest.find(is_gap).unwrap_or(rest.len());
                if rest[end..].starts_with(" %") {
                    end += 2;
                }
                let word = rest[..end].trim_end_matches(',').trim_matches('"').trim();
                rest = &rest[end..];
                if !word.is_empty() || end == 0 {
                    return Some(word).filter(|word| !word.is_empty());
                }
            }
        })
    }
}
