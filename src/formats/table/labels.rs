//! The words by which a row says that it summarises others, such as `Total` and `Hall average`.

use crate::headings::{self, is_in};

/// Words that add nothing to the name of a statistic.
const FILLERS: &str = "grand sub sous of the standard dev items parts rows général";

#[derive(Clone, Copy, PartialEq)]
pub enum Statistic {
    /// A sum by a word that names nothing else.
    Total,
    Sum,
    Mean,
    Least,
    Largest,
    Count,
    /// A statistic that is not computed here, such as the median.
    Other,
}

impl Statistic {
    fn named(word: &[u8]) -> Option<Self> {
        let mut buffer = [0; 16];
        let lower_case = buffer.get_mut(..word.len())?;
        lower_case.copy_from_slice(word);
        lower_case.make_ascii_lowercase();
        Some(match str::from_utf8(lower_case).ok()? {
            "total" | "totals" | "subtotal" | "subtotals" | "totale" | "totaal" | "subtotale"
            | "summe" | "zwischensumme" | "gesamtsumme" | "gesamt" | "insgesamt"
            | "gesamtergebnis" | "итого" | "всего" | "合計" | "合计" | "小計" | "小计" => {
                Self::Total
            }
            "sum" | "somme" | "suma" | "σ" | "ergebnis" | "all" | "overall" => Self::Sum,
            "average" | "avg" | "mean" | "mittelwert" | "durchschnitt" | "moyenne" | "promedio"
            | "ø" => Self::Mean,
            "min" | "minimum" | "smallest" | "shortest" => Self::Least,
            "max" | "maximum" | "largest" | "longest" => Self::Largest,
            "count" | "anzahl" => Self::Count,
            "median" | "std" | "stdev" | "stddev" | "deviation" | "variance" => Self::Other,
            _ => return None,
        })
    }
}

/// A cell that starts or ends with the name of a statistic.
pub struct Label {
    pub statistic: Statistic,
    /// What the label says besides the statistic, such as the `Hall` of `Hall Total`. A subtotal
    /// has nothing, since no item is called so.
    pub group: String,
    pub ends_with_statistic: bool,
}

impl Label {
    pub fn of(text: &str) -> Option<Self> {
        // This spares nearly all of a large table's names a closer look.
        let mut ascii_words = text.as_bytes().split(|byte| !byte.is_ascii_alphanumeric());
        if text.is_ascii() && !ascii_words.any(|word| Statistic::named(word).is_some()) {
            return None;
        }
        let statistic_of = |word: &str| Statistic::named(word.to_lowercase().as_bytes());
        let words = || {
            let outside_brackets = text.split('(').next().unwrap_or_default();
            outside_brackets
                .split(|letter: char| !letter.is_alphanumeric())
                .filter(|word| !word.is_empty())
        };
        let at_end = statistic_of(words().next_back()?);
        let is_filler = |word: &str| is_in(FILLERS, &word.to_lowercase());
        let statistic = match statistic_of(words().find(|word| !is_filler(word))?) {
            Some(Statistic::Total) => Statistic::Total,
            at_start => at_end.or(at_start)?,
        };
        let says_more = |word: &&str| {
            let is_heading = headings::names_a_size(word) || headings::names_a_count(word);
            statistic_of(word).is_none() && !is_heading && !is_filler(word)
        };
        let is_level = |word: &str| is_in("subtotal sub grand zwischensumme", &word.to_lowercase());
        let is_subtotal = statistic == Statistic::Total && words().any(is_level);
        let group = Vec::from_iter(words().filter(|word| !is_subtotal && says_more(word)));
        Some(Self {
            statistic,
            group: group.join(" "),
            ends_with_statistic: at_end.is_some(),
        })
    }

    /// Whether a cell is the name of the label's group.
    pub fn is_of_group(&self, cell: &str) -> bool {
        let words = cell.split(|letter: char| !letter.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .eq(self.group.split(' '))
    }
}
