//! Files that are not text: gzip, workbooks and Parquet. The size limit applies to what they hold.

use std::borrow::Cow;

use super::cells::Sheet;
use super::{Format, ReadOptions};
use crate::model::Error;

pub enum Content<'a> {
    Bytes(Cow<'a, [u8]>),
    #[cfg_attr(not(feature = "binary-formats"), expect(dead_code))]
    Cells(Sheet),
}

pub const GZIP: &[u8] = b"\x1F\x8B";

fn binary_format(bytes: &[u8], options: &ReadOptions) -> Option<Format> {
    match options.format {
        _ if bytes.starts_with(b"PK\x03\x04") => Some(Format::Xlsx),
        _ if bytes.starts_with(b"PAR1") && bytes.contains(&0) => Some(Format::Parquet),
        format => format.filter(|format| matches!(format, Format::Xlsx | Format::Parquet)),
    }
}

#[cfg(not(feature = "binary-formats"))]
pub fn unpack<'a>(bytes: &'a [u8], options: &ReadOptions) -> Result<Content<'a>, Error> {
    if bytes.starts_with(GZIP) || binary_format(bytes, options).is_some() {
        Err(Error::new(
            "is not text, and needs the feature `binary-formats`; unpack it, or save it as CSV",
        ))
    } else {
        Ok(Content::Bytes(bytes.into()))
    }
}

#[cfg(feature = "cli")]
pub use binary::gunzip;
#[cfg(feature = "binary-formats")]
pub use binary::{too_large_unpacked, unpack};

#[cfg(feature = "binary-formats")]
mod binary {
    use std::cell::Cell;
    use std::io::{self, Read};
    use std::panic;
    use std::sync::Once;

    use flate2::bufread::MultiGzDecoder;

    use super::*;
    use crate::formats::MAX_FILE_BYTES;
    use crate::formats::cells::{parquet, workbook};

    pub fn too_large_unpacked() -> Error {
        Error::new("unpacks to more than the limit of 1 GiB")
    }

    pub fn unpack<'a>(bytes: &'a [u8], options: &ReadOptions) -> Result<Content<'a>, Error> {
        let bytes: Cow<'_, [u8]> = if bytes.starts_with(GZIP) {
            gunzip(bytes)?.into()
        } else {
            bytes.into()
        };
        match binary_format(&bytes, options) {
            Some(Format::Xlsx) => {
                without_panic(|| workbook::read(&bytes, options.sheet.as_deref()))
                    .map(Content::Cells)
            }
            Some(_) => without_panic(|| parquet::read(&bytes)).map(Content::Cells),
            None => Ok(Content::Bytes(bytes)),
        }
    }

    /// Measures first, so that a file beyond the limit takes no memory.
    pub fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Error> {
        let damaged =
            |error: io::Error| Error::new(format!("is damaged or cut short, as gzip: {error}"));
        let size = io::copy(
            &mut MultiGzDecoder::new(bytes).take(MAX_FILE_BYTES + 1),
            &mut io::sink(),
        )
        .map_err(damaged)?;
        if size > MAX_FILE_BYTES {
            return Err(too_large_unpacked());
        }
        let mut content = Vec::with_capacity(size as usize);
        MultiGzDecoder::new(bytes)
            .read_to_end(&mut content)
            .map_err(damaged)?;
        Ok(content)
    }

    /// The readers of these formats panic on some damaged files, which is bad input like any other.
    fn without_panic(read: impl FnOnce() -> Result<Sheet, Error>) -> Result<Sheet, Error> {
        thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_READING.get() {
                    usual(info)
                }
            }));
        });
        IS_READING.set(true);
        let result = panic::catch_unwind(panic::AssertUnwindSafe(read));
        IS_READING.set(false);
        result.unwrap_or_else(|_| Err(Error::new("is damaged, and cannot be read")))
    }
}
