//! The readers' options, declared once. The command's flags, the config's keys and the options that
//! messages name all come from this list.

use greenpack_core::Keyword;

/// Describes one option of [`ReadOptions::with`](crate::ReadOptions::with).
#[derive(Debug, Clone, Copy)]
pub struct ReadOption {
    name: &'static str,
    value_name: Option<&'static str>,
    help: &'static str,
}

impl ReadOption {
    /// The option's name, such as `count_column`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What a line of usage calls the option's value, such as `FILE`. A switch has none.
    pub fn value_name(&self) -> Option<&'static str> {
        self.value_name
    }

    /// Whether the option may be given several times, each of which adds to the others.
    pub fn repeats(&self) -> bool {
        self.name == WHERE.name()
    }

    /// What the option does, in a line, with its default.
    pub fn help(&self) -> &'static str {
        self.help
    }
}

macro_rules! options {
    ($($keyword:ident: $name:literal, $value_name:expr, $help:literal;)*) => {
        $(pub const $keyword: Keyword = Keyword::new($name);)*

        pub static ALL: &[ReadOption] = &[
            $(ReadOption { name: $name, value_name: $value_name, help: $help },)*
        ];
    };
}

options! {
    CAPACITY: "capacity", Some("C"),
        "The size of a bin, such as 64, 6000mm, 8Gi or 8h [default: the file's, or else 1]";
    BIN_TYPES: "bin_types", Some("FILE"),
        "Unequal bins, in place of a capacity: a table with the columns name, capacity, count, \
            cost, green, beta and slope";
    KERF: "kerf", Some("K"),
        "The width that each cut takes, in the sizes' unit or as in 3mm [default: the file's, or \
            else 0]";
    COLUMN: "column", Some("NAME"),
        "The column of sizes, by name or by place from 1";
    COUNT_COLUMN: "count_column", Some("NAME"),
        "The column of counts, or `none`";
    NAME_COLUMN: "name_column", Some("NAME"),
        "The column of names, or `none`";
    BIN_COLUMN: "bin_column", Some("NAME"),
        "The column that says in which bin each item is now: a start for `solve`, or the packing \
            for `check`";
    WHERE: "where", Some("COLUMN=VALUE"),
        "Only the rows with this value; it may be repeated";
    HEADER: "header", Some("N"),
        "The line or row that has the headings, or `none`; all above it is skipped [default: from \
         the content]";
    DELIMITER: "delimiter", Some("D"),
        "What parts the cells, such as `;`, `tab` or `space` [default: from the content]";
    COMMENT: "comment", Some("C"),
        "What starts a line that is a comment, besides `#` and `//`";
    SHEET: "sheet", Some("NAME"),
        "The sheet of a workbook, by name or by place from 1";
    INSTANCE: "instance", Some("NAME"),
        "The instance to take from a file that holds several";
    FORMAT: "format", Some("NAME"),
        "bpp, csp, orlib, vbp, vsbpp, list, json, csv, tsv, xlsx or parquet [default: from the \
            content]";
    DECIMAL: "decimal", Some("MARK"),
        "point or comma [default: from the content]";
    KILO: "kilo", Some("BASE"),
        "What K, M and G stand for in sizes: powers of 1000 or of 1024 [default: from the \
            content]";
    ALL_ROWS: "all_rows", None,
        "Pack every row, even one that is hidden, or that looks like a total, a setting or a \
            folder";
    ENCODING: "encoding", Some("NAME"),
        "The code page of a file that is not Unicode [default: windows-1252]";
}
