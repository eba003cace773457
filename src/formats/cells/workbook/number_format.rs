//! The unit that a cell's number format shows, as `0.0" m"` and `0%` do.

use crate::headings::is_in;
use crate::quantities::units::is_known;

/// A format has up to four sections, for numbers of different sign or size.
pub struct NumberFormat(Vec<Section>);

#[derive(Default)]
struct Section {
    /// The section's condition, such as the `<1000` of `[<1000]`.
    condition: Option<String>,
    /// The power of ten by which a value is shown. `%` shows a hundred times the value, and each
    /// comma after the digits a thousandth.
    power_of_ten: i32,
    unit: String,
    /// Whether a plain number is shown in thousands or millions, as in `1.5M`.
    is_scaled: bool,
}

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        const GENERAL: &str = "general";
        let mut code = code.to_owned();
        while let Some(start) = code.to_ascii_lowercase().find(GENERAL) {
            code.replace_range(start..start + GENERAL.len(), "0");
        }
        let mut sections = Vec::new();
        let mut section = Section::default();
        let mut prefix = String::new();
        let mut commas = 0;
        let mut letters = code.chars();
        loop {
            let letter = letters.next();
            match letter {
                Some('"') => section
                    .unit
                    .extend(letters.by_ref().take_while(|&it| it != '"')),
                Some('\\') => section.unit.extend(letters.next()),
                // These pad the cell with the next character.
                Some('_' | '*') => drop(letters.next()),
                Some('[') => {
                    let inner: String = letters.by_ref().take_while(|&it| it != ']').collect();
                    if inner.starts_with(['<', '>', '=']) {
                        section.condition = Some(inner);
                    }
                }
                Some('0'..='9' | '#' | '?') => {
                    if prefix.is_empty() {
                        prefix = format!("{} ", section.unit);
                    }
                    section.unit.clear();
                    commas = 0;
                }
                Some(',') => commas += 1,
                Some('%') => {
                    section.power_of_ten += 2;
                    section.unit.push('%');
                }
                Some(';') | None => {
                    section.finish(&std::mem::take(&mut prefix), std::mem::take(&mut commas));
                    sections.push(std::mem::take(&mut section));
                    if letter.is_none() {
                        return Self(sections);
                    }
                }
                Some('.' | '@') => {}
                Some(other) => section.unit.push(other),
            }
        }
    }

    pub fn is_scaled(&self) -> bool {
        self.0.iter().any(|section| section.is_scaled)
    }

    /// The power of ten by which the value is shown, and its unit.
    pub fn for_value(&self, value: f64) -> (i32, &str) {
        let section = self.0.iter().find(|section| section.applies_to(value));
        section.map_or((0, ""), |section| (section.power_of_ten, &section.unit))
    }
}

impl Section {
    /// Keeps what follows the digits if it could be a unit, or else a known unit before them. A
    /// currency or a bracket is only decoration.
    fn finish(&mut self, prefix: &str, commas: i32) {
        let suffix = self.unit.trim().trim_end_matches('.');
        let is_word = !suffix.is_empty() && suffix.chars().all(char::is_alphabetic);
        let is_currency = suffix.len() == 3 && suffix.bytes().all(|it| it.is_ascii_uppercase());
        self.unit = if suffix == "%" || is_known(suffix) || is_word && !is_currency {
            suffix.to_owned()
        } else if is_known(prefix.trim()) {
            prefix.trim().to_owned()
        } else {
            String::new()
        };
        self.is_scaled = commas > 0 && is_in("k K M MM mn Mio B bn Bn G T Tsd", &self.unit);
        if self.is_scaled {
            self.unit.clear();
        }
        if self.unit.is_empty() {
            self.power_of_ten = 0;
        } else {
            self.power_of_ten -= 3 * commas;
        }
    }

    fn applies_to(&self, value: f64) -> bool {
        let Some(condition) = &self.condition else {
            return true;
        };
        let limit = condition.trim_start_matches(['<', '>', '=']);
        let operator = &condition[..condition.len() - limit.len()];
        let limit: f64 = limit.trim().parse().unwrap_or(f64::NAN);
        operator.contains('<') && value < limit
            || operator.contains('>') && value > limit
            || operator.contains('=') && value == limit
    }
}
