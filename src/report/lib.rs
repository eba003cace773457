//! Rows to a DataFrame, tables, statistics, figures, the page and the export.
//!
//! This is a part of greenpack. Depend on the package `greenpack`, which exports all of its API.

mod comparison;
mod data;
mod drawing;
mod export;
mod figures;
mod files;
mod frame;
mod latex;
mod named;
mod opening;
mod page;
mod paper;
mod parquet;
mod polars_error;
mod provenance;
mod statistics;
mod tables;
mod text;

pub use comparison::{Comparison, Tolerances};
pub use figures::{fit_svg, frontier_svg, packing_svg};
pub use polars;
pub use tables::{Align, aligned};
pub use text::{
    listed, plural, printable, shell_word, short, significant, spreadsheet_safe, truncated, wrapped,
};

/// What the other members of the workspace need. It is no part of the API, and may change at any
/// time.
#[doc(hidden)]
pub mod internal {
    pub use crate::comparison::compare;
    pub use crate::drawing::picture_as_pdf;
    pub use crate::export::write_export;
    pub use crate::figures::packings_svg;
    pub use crate::files::{
        CacheStamp, cautions, check, drop_unfit_views, file_names, shortfalls, write,
    };
    pub use crate::frame::frame;
    pub use crate::provenance::provenance_files;
}
