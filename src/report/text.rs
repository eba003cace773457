//! Numbers as text, and users' text made harmless for each place that it goes.

use std::collections::HashSet;

/// At least `digits` significant digits, without an exponent at everyday sizes.
pub fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let magnitude = value.abs().log10().floor() as i32;
    match magnitude {
        -5..12 => format!("{value:.*}", (digits - 1 - magnitude).max(0) as usize),
        _ => format!("{value:.*e}", (digits - 1) as usize),
    }
}

/// Up to `digits` significant digits, without trailing zeros.
pub fn short(value: f64, digits: i32) -> String {
    let text = significant(value, digits);
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// Without the characters that would move a cursor, end a line, reverse text or break XML.
pub fn printable(text: &str) -> String {
    let is_unsafe = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|letter| if is_unsafe(letter) { ' ' } else { letter }).collect()
}

pub fn truncated(text: &str, letters: usize) -> String {
    match text.chars().count() <= letters {
        true => text.to_owned(),
        false => text.chars().take(letters.saturating_sub(1)).chain(['…']).collect(),
    }
}

/// With an apostrophe in front, if a spreadsheet would run it as a formula.
pub fn spreadsheet_safe(text: &str) -> String {
    let is_live = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_live { format!("'{text}") } else { text.to_owned() }
}

pub fn markdown_safe(text: &str) -> String {
    let escape = |letter: char| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '$' | '~' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

/// For pdflatex with no extra package. A letter that it lacks is shown by its code point.
pub fn latex_safe(text: &str) -> String {
    let escape = |letter: char| match letter {
        '%' | '_' | '$' | '&' | '#' | '{' | '}' => format!("\\{letter}"),
        '[' | ']' | '*' | '`' | '-' => format!("{{{letter}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '"' => r#"\texttt{"}"#.into(),
        '<' | '>' | '|' => format!("${letter}$"),
        'ε' => r"$\varepsilon$".into(),
        'β' => r"$\beta$".into(),
        'τ' => r"$\tau$".into(),
        '±' => r"$\pm$".into(),
        '†' => r"\dag{}".into(),
        '–' => "--".into(),
        '…' => r"\dots{}".into(),
        ' '..='~' => letter.to_string(),
        'À'..='ÿ' if !"ÐÞðþ×÷".contains(letter) => letter.to_string(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(letter)),
    };
    printable(text).chars().map(escape).collect::<String>().replace("{-}{-}", "-{}-{}").replace("{-}", "-")
}

pub fn csv_text(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = rows.into_iter().try_for_each(|row| writer.write_record(row));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// Hands out plain file names, each once.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn unique(&mut self, wanted: &str) -> String {
        let words = wanted
            .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
            .filter(|word| !word.is_empty());
        let slug: String = words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(100).collect();
        let mut candidates =
            (1..).map(|number| if number == 1 && !slug.is_empty() { slug.clone() } else { format!("{slug}_{number}") });
        candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}
