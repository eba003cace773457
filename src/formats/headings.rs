//! What the words of a heading say about its column.

use crate::quantities::Context;
use crate::quantities::counts::is_word_for_pieces;
use crate::quantities::units::{self, Kilo};

const SIZE: &str = "size sizes itemsize weight weights length lengths load volume width größe \
    grösse groesse gewicht länge taille poids longueur tamaño peso";
/// Words that name a size only on their own.
const SHORT_SIZE: &str = "x w";
/// What stock measures across, which is rarely what is cut.
const CROSS_SECTION: &str = "width thickness diameter gauge";
const COUNT: &str = "count counts copies quantity quantities qty demand demands multiplicity \
    pieces pcs frequency replicas anzahl menge stück stk stückzahl quantité qté cantidad";
/// Words that, beside a word for a count, keep it the count of the row's items, as `token` or
/// `retry` would not.
const COUNT_COMPANY: &str =
    "item items piece part parts cut order ordered required req needed no num number of";
/// Words for a count that are also words for an amount of something else, as in `token_count`.
const LOOSE_COUNT: &str = "count counts demand demands frequency";
/// Things that an item has some number of, which is not the number of items.
const CONTENTS: &str = "token tokens word words char chars line lines row rows page pages byte \
    bytes node nodes core gpu gpus thread threads retry retries restart error errors";
/// The headings of a column of names, in order of preference.
const NAME: &str = "name names itemname label job task item description nom nombre id itemid";
const INDEX: &str = "index idx no nr row unnamed0 level0";
const UNIT: &str = "unit units uom einheit unité unidad";
/// A column with one of these words may be the size, but only if no other could be.
const ASIDE: &str = "total sum max min limit avg cumulative nesting stock bin capacity cost";
/// A column with one of these words is the size only if an option says so.
const NO_SIZE: &str = "start end due deadline date created timestamp age price priority prio \
    year rank restarts";
/// Words for a column in which items that differ are rarely meant to share a bin.
const KIND: &str = "material materials species grade profile section thickness diameter colour \
    color finish instance werkstoff matériau";
const TIME: &str = "time duration runtime walltime elapsed effort estimate dauer zeit durée";
const DATA: &str = "size sizes mem memory ram rss disk storage space used usage data file";
const CPU: &str = "cpu cpus vcpu cores";

/// Words that are units wherever they stand in a heading.
const SURE_UNITS: &str = "mm cm km kg kgs lb lbs oz kb mb gb tb kib mib gib tib bytes seconds \
    minutes mins secs hrs hours days inches metres meters grams tonnes";
/// Units that end a heading for other reasons too.
const DOUBTFUL_UNITS: &str = "min d n e p u b us ns cpu cpus";
/// Words that may stand in brackets, with a unit or without, and change nothing.
const QUALIFIERS: &str = "in net gross each ea per pc piece item unit approx est avg max raw cut";
const MULTIPLES: &str = "thousand thousands million millions billion billions hundreds tenths";

pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A heading's words as they are written, split also at a capital: `cutLength_MB` gives `cut`,
/// `length` and `MB`.
fn written_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for piece in text.split(|letter: char| !letter.is_alphanumeric()) {
        let mut spaced = String::new();
        let mut last = ' ';
        for letter in piece.chars() {
            if last.is_lowercase() && letter.is_uppercase() && letter != 'B' {
                spaced.push(' ');
            }
            spaced.push(letter);
            last = letter;
        }
        if spaced == piece || units::is_known(piece) {
            words.extend((!piece.is_empty()).then(|| piece.to_owned()));
        } else {
            words.extend(spaced.split(' ').map(|word| match word.len() {
                1 => word.to_owned(),
                _ => word.to_lowercase(),
            }));
        }
    }
    words
}

fn before_brackets(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default()
}

/// A heading's words in lower case, without what stands in brackets.
fn words(heading: &str) -> Vec<String> {
    let written = written_words(before_brackets(heading));
    written.iter().map(|word| word.to_lowercase()).collect()
}

/// A heading in lower case, without spaces, punctuation or what stands in brackets.
pub fn key(heading: &str) -> String {
    words(heading).concat()
}

/// A heading's key, less a unit at its end.
pub fn key_before_unit(heading: &str) -> String {
    let mut words = words(heading);
    if let [_, .., last] = &words[..]
        && units::is_known(last)
        && !is_in(DOUBTFUL_UNITS, last)
    {
        words.pop();
        words.pop_if(|word| word == "in");
    }
    words.concat()
}

fn mentions(heading: &str, list: &str) -> bool {
    words(heading).iter().any(|word| is_in(list, word))
}

pub fn is_named(heading: &str, wanted: &str) -> bool {
    heading.to_lowercase() == wanted.trim().to_lowercase()
}

/// Whether a heading is several headings that a delimiter has yet to part.
pub fn holds_a_delimiter(heading: &str) -> bool {
    heading.contains([',', ';', '\t', '|'])
}

pub fn names_a_size(heading: &str) -> bool {
    let key = key_before_unit(heading);
    !holds_a_delimiter(heading) && (is_in(SIZE, &key) || is_in(SHORT_SIZE, &key))
}

/// Whether a heading has a word for a size, as `Cut Length` does.
pub fn mentions_a_size(heading: &str) -> bool {
    mentions(heading, SIZE) || mentions(heading, "len")
}

pub fn names_a_cross_section(heading: &str) -> bool {
    is_in(CROSS_SECTION, &key(heading))
}

/// Whether the column is about something else than one item's size, as far as its words go.
pub fn is_aside(heading: &str) -> bool {
    let is_in_minutes = context(heading)
        .unit
        .is_some_and(|unit| is_named(&unit, "min"));
    let is_aside = |word: &String| is_in(ASIDE, word) && !(word == "min" && is_in_minutes);
    words(heading).iter().any(is_aside) || mentions(heading, NO_SIZE)
}

pub fn is_no_size(heading: &str) -> bool {
    mentions(heading, NO_SIZE) && !mentions_a_size(heading)
}

/// Whether a heading has a word for a total, as `Total weight` and `Gesamtgewicht` do.
pub fn mentions_a_total(heading: &str) -> bool {
    let is_total = |word: &String| {
        let word = word.to_lowercase();
        is_in("total totale sum summe extended ext subtotal", &word) || word.starts_with("gesamt")
    };
    written_words(heading).iter().any(is_total)
}

pub fn names_a_kind(heading: &str) -> bool {
    mentions(heading, KIND)
}

pub fn names_a_count(heading: &str) -> bool {
    let words = words(heading);
    let counts_things = mentions(heading, "no num number")
        && words.last().is_some_and(|last| is_in("items parts", last));
    let is_only_of_counts = words
        .iter()
        .all(|word| is_in(COUNT, word) || is_in(COUNT_COMPANY, word));
    is_in(COUNT, &words.concat())
        || is_only_of_counts && (counts_things || mentions(heading, COUNT))
}

/// Whether a heading has a word for a count among others, as `Total Qty` does, and nothing that
/// makes it a count of something else.
pub fn mentions_a_count(heading: &str) -> bool {
    mentions(heading, COUNT) && (mentions_only_counts(heading) || !names_an_amount(heading))
}

/// Whether a heading's word for a count can mean nothing else, as in `Qty per box`.
pub fn mentions_only_counts(heading: &str) -> bool {
    let is_sure = |word: &String| is_in(COUNT, word) && !is_in(LOOSE_COUNT, word);
    words(heading).iter().any(is_sure) && context(heading).unit.is_none()
}

/// Whether a heading says what its numbers measure, so that they are no count of items.
pub fn names_an_amount(heading: &str) -> bool {
    let lists = [
        SIZE,
        CROSS_SECTION,
        NO_SIZE,
        TIME,
        DATA,
        CPU,
        CONTENTS,
        KIND,
        "height depth cost",
    ];
    context(heading).unit.is_some() || lists.iter().any(|list| mentions(heading, list))
}

/// A unit of the kind that a heading's words imply, as `Cut Length` implies a length.
pub fn implied_unit(heading: &str) -> Option<&'static str> {
    let kinds = [
        ("length lengths len länge longueur", "mm"),
        ("weight weights gewicht poids peso", "kg"),
        ("duration dauer durée", "h"),
    ];
    kinds
        .into_iter()
        .find(|(words, _)| mentions(heading, words))
        .map(|(_, unit)| unit)
}

/// The place of a heading among those for a name, of which the first is best.
pub fn rank_as_name(heading: &str) -> Option<usize> {
    let key = key(heading);
    NAME.split(' ').chain(["part"]).position(|name| name == key)
}

pub fn names_a_name(heading: &str) -> bool {
    is_in(NAME, &key(heading))
}

/// Whether a heading is that of an identifier, such as `JobID` or the index that pandas stores. Its
/// numbers are never sizes.
pub fn names_an_id(heading: &str) -> bool {
    names_a_name(heading)
        || words(heading).last().is_some_and(|word| word == "id")
        || is_in("jobid jobidraw pid sku", &key(heading))
        || names_a_stored_index(heading)
}

pub fn names_a_stored_index(heading: &str) -> bool {
    key(heading).starts_with("indexlevel")
}

pub fn names_an_index(heading: &str) -> bool {
    let key = key(heading);
    key.is_empty() || is_in(INDEX, &key)
}

/// Whether a heading is that of the sizes' units, as `Unit` is for any column, and `weight_unit`
/// for the column `weight`.
pub fn names_the_unit_of(heading: &str, size_heading: &str) -> bool {
    let of_size = words(size_heading);
    let belongs = |word: &String| is_in(UNIT, word) || of_size.contains(word);
    mentions(heading, UNIT) && words(heading).iter().all(belongs)
}

pub fn names_a_capacity(heading: &str) -> bool {
    is_in("capacity bincapacity binsize", &key(heading))
}

pub fn names_a_kerf(heading: &str) -> bool {
    const KERF: &str = "kerf sawkerf bladekerf kerfwidth kerfsize cutwidth bladewidth \
        bladethickness schnittbreite schnittfuge";
    is_in(KERF, &key_before_unit(heading))
}

/// Whether a cell under a heading holds only its unit, as `mm`, `[kg]` and `pcs` do.
pub fn is_only_a_unit(cell: &str) -> bool {
    let inner = cell.trim_matches(['(', ')', '[', ']', '.']);
    let inner = inner.strip_prefix("in ").unwrap_or(inner);
    let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    is_bracketed
        || is_in("% $ € £ ¥ USD EUR GBP", inner)
        || units::is_known(inner)
        || is_word_for_pieces(inner)
}

pub fn context(heading: &str) -> Context {
    let mut context = Context {
        is_cpu: mentions(heading, CPU),
        ..Context::default()
    };
    if mentions(heading, "tokens words rows records params parameters") && !mentions(heading, DATA)
    {
        context.kilo = Some(Kilo::Decimal);
    }
    for bracketed in heading.split(['(', '[']).skip(1) {
        let inner = bracketed.split([')', ']']).next().unwrap_or_default();
        read_brackets(inner.trim().trim_end_matches('.'), &mut context);
    }
    if context.unit.is_none() {
        read_words(heading, &mut context);
    }
    context
}

fn read_brackets(inner: &str, context: &mut Context) {
    let mut words = written_words(inner);
    words.retain(|word| !is_in(QUALIFIERS, &word.to_lowercase()));
    let is_like_a_unit = |word: &String| {
        word.contains(|letter: char| letter.is_ascii_digit())
            || units::is_known(word)
            || is_in(MULTIPLES, &word.to_lowercase())
    };
    const LONGEST_SYMBOL: usize = 5;
    match &words[..] {
        _ if units::is_known(inner) => context.unit = Some(inner.into()),
        [unit] if units::is_known(unit) => context.unit = Some(unit.clone()),
        [word] if word.len() <= LONGEST_SYMBOL => context.unknown_unit = Some(inner.into()),
        _ if words.iter().any(is_like_a_unit) => context.unknown_unit = Some(inner.into()),
        _ => {}
    }
}

fn read_words(heading: &str, context: &mut Context) {
    let outside = before_brackets(heading);
    let written = written_words(outside);
    let has_multiple = mentions(heading, MULTIPLES) || mentions(heading, "sq cu fl 1000 x1000");
    if has_multiple {
        context.unknown_unit = Some(outside.trim().into());
        return;
    }
    if let [_, .., last] = &written[..]
        && units::is_known(last)
    {
        let lower_case = last.to_lowercase();
        let is_of_time = mentions(heading, TIME) && is_in("min d us ns", &lower_case);
        if is_of_time || !is_in(DOUBTFUL_UNITS, &lower_case) {
            context.unit = Some(last.clone());
            return;
        }
        if is_in("min d b", &lower_case) {
            context.possible_unit = Some(last.clone());
        }
    }
    context.unit = written
        .into_iter()
        .find(|word| is_in(SURE_UNITS, &word.to_lowercase()));
}

/// The unit that a title gives, as in `All lengths in mm`.
pub fn unit_in_title(title: &str) -> Option<String> {
    let words = written_words(title);
    let is_said = |pair: &&[String]| {
        is_in("in en unit units", &pair[0].to_lowercase())
            && (is_in(SURE_UNITS, &pair[1].to_lowercase()) || is_in("m g feet ft", &pair[1]))
    };
    let said = words.windows(2).find(is_said).map(|pair| pair[1].clone());
    let is_bracketed = |unit: &String| title.contains(&format!("({unit})"));
    said.or_else(|| context(title).unit.filter(is_bracketed))
}

/// Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| {
        cells
            .clone()
            .zip(first..)
            .all(|(cell, index)| cell.parse() == Ok::<u64, _>(index))
    })
}
