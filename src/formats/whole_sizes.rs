//! Whole sizes that a program holds in memory, which need no text on their way to an instance.

use greenpack_core::{Error, Keyword, message};

use super::account::Account;
use super::collector::Collector;
use super::quantities::{Context, UnitSurvey};
use super::refusals::unsupported;
use super::{DecimalMark, Format, ItemList, ReadOptions, keywords, read_for_bins};

impl ItemList {
    /// Takes whole sizes as a file's list of them would be read, with the options' capacity, bin
    /// types and kerf. An error names an item by its position, from 0.
    ///
    /// ```
    /// # use greenpack_formats as greenpack;
    /// use greenpack::{ItemList, ReadOptions};
    ///
    /// let options = ReadOptions::default().with_capacity("7.5")?;
    /// let items = ItemList::from_whole_sizes([5, 3, 4], &options)?;
    /// assert_eq!(items.instance().sizes(), [10, 6, 8]);
    /// # Ok::<(), greenpack_core::Error>(())
    /// ```
    pub fn from_whole_sizes<Sizes>(sizes: Sizes, options: &ReadOptions) -> Result<Self, Error>
    where
        Sizes: IntoIterator<Item: Into<i128>, IntoIter: ExactSizeIterator + Clone>,
    {
        if let Some(option) = option_for_files(options) {
            let cause = message!(
                option,
                " applies only to a file, and these items are in memory"
            );
            return Err(unsupported(cause));
        }
        let sizes = sizes.into_iter().map(Into::into);
        let read = |options: &ReadOptions| {
            let mut collector = collector(sizes.clone().any(|size| size != 0), options)?;
            collector.reserve(sizes.len())?;
            for (position, size) in sizes.enumerate() {
                let named = |error: Error| error.within(format!("item {position}"));
                collector.at(position + 1).push_whole(size).map_err(named)?;
            }
            Ok(vec![collector.finish(Account::default())?])
        };
        let options = ReadOptions {
            is_in_memory: true,
            ..options.clone()
        };
        Ok(read_for_bins(&options, read)?.remove(0))
    }
}

/// A collector for numbers with no unit. Zero needs none.
fn collector(needs_a_unit: bool, options: &ReadOptions) -> Result<Collector, Error> {
    let survey = match needs_a_unit {
        true => UnitSurvey::plain(),
        false => UnitSurvey::default(),
    };
    let mut notes = Vec::new();
    let conversion = survey.decide(&Context::default(), options, &mut notes)?;
    let mut collector = Collector::converting(&conversion, DecimalMark::Point, false, options)?;
    collector.notes = notes;
    Ok(collector)
}

/// The first option that asks for a part of a file that a list of sizes lacks.
fn option_for_files(options: &ReadOptions) -> Option<Keyword> {
    let names_a_column = |column: &Option<String>| column.as_ref().is_some_and(|it| it != "none");
    let is_of_sizes = |column: &String| column == "1" || column == "size";
    let given = [
        (keywords::COLUMN, !options.column.iter().all(is_of_sizes)),
        (
            keywords::COUNT_COLUMN,
            names_a_column(&options.count_column),
        ),
        (keywords::NAME_COLUMN, names_a_column(&options.name_column)),
        (keywords::BIN_COLUMN, options.bin_column.is_some()),
        (keywords::WHERE, !options.conditions.is_empty()),
        (keywords::HEADER, options.header.is_some()),
        (keywords::DELIMITER, options.delimiter.is_some()),
        (keywords::COMMENT, options.comment.is_some()),
        (keywords::SHEET, options.sheet.is_some()),
        (keywords::INSTANCE, options.instance.is_some()),
        (
            keywords::FORMAT,
            options.format.is_some_and(|it| it != Format::Json),
        ),
    ];
    let (option, _) = given.into_iter().find(|(_, is_given)| *is_given)?;
    Some(option)
}
