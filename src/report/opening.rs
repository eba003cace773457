//! What `run` and `report` print: the rankings, short enough for one screen.

use unicode_width::UnicodeWidthStr;

use super::tables::Table;
use super::text::{printable, wrapped};

const COLUMNS: usize = 100;
const MAX_RANKED: usize = 12;

pub fn text(rankings: &[Table]) -> String {
    let paragraph = |text: &str| -> String {
        wrapped(&printable(text), |line| line.width() <= COLUMNS)
            .into_iter()
            .map(|line| line + "\n")
            .collect()
    };
    let (mut parts, mut notes) = (Vec::new(), Vec::new());
    for ranking in rankings {
        let mut part = paragraph(&ranking.heading);
        part.extend(
            ranking
                .terminal()
                .lines()
                .take(1 + MAX_RANKED)
                .map(|line| format!("  {line}\n")),
        );
        if let left_out @ 1.. = ranking.lines().count().saturating_sub(MAX_RANKED) {
            part += &format!("  and {left_out} more in tables/{}.md\n", ranking.name);
        }
        parts.push(part);
        for note in ranking.footnotes() {
            notes.extend((!notes.contains(&note)).then_some(note));
        }
    }
    parts.join("\n") + &paragraph(&notes.join(" "))
}
