//! From bytes to text or cells. It opens what is not text: gzip, zstd, workbooks and Parquet.

use std::borrow::Cow;

use greenpack_core::{Error, Warning};

use super::cells::{Sheet, delimited, json};
use super::decode::decode;
use super::refusals::malformed;
use super::{Format, ReadOptions};

pub enum Content<'a> {
    Bytes(Cow<'a, [u8]>),
    #[cfg_attr(not(feature = "binary-formats"), expect(dead_code))]
    Cells(Box<Sheet>),
}

const GZIP: &[u8] = b"\x1F\x8B";

/// Whether the bytes start with a frame of zstd, or with one that it skips.
fn is_zstd(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]
    )
}

/// Reads a table in any format. `is_heading` tells the cells that name a wanted column.
pub fn read_any(
    bytes: &[u8],
    encoding: Option<&str>,
    is_heading: impl Fn(&str) -> bool,
    notes: &mut Vec<Warning>,
) -> Result<Sheet, Error> {
    let bytes = match unpack(bytes, &ReadOptions::default(), &is_heading)? {
        Content::Cells(sheet) => return Ok(*sheet),
        Content::Bytes(bytes) => bytes,
    };
    let text = decode(&bytes, encoding, notes)?;
    if !json::is_json(&text) {
        return delimited::read(&text, is_heading);
    }
    match <[Sheet; 1]>::try_from(json::read(&text, None)?) {
        Ok([sheet]) => Ok(sheet),
        Err(_) => Err(malformed(
            "holds several tables, and only one can be read; save one on its own",
        )),
    }
}

fn binary_format(bytes: &[u8], options: &ReadOptions) -> Option<Format> {
    match options.format {
        _ if bytes.starts_with(b"PK\x03\x04") => Some(Format::Xlsx),
        _ if bytes.starts_with(b"PAR1") && bytes.contains(&0) => Some(Format::Parquet),
        format => format.filter(|format| matches!(format, Format::Xlsx | Format::Parquet)),
    }
}

#[cfg(not(feature = "binary-formats"))]
pub fn unpack<'a>(
    bytes: &'a [u8],
    options: &ReadOptions,
    _is_heading: &dyn Fn(&str) -> bool,
) -> Result<Content<'a>, Error> {
    if bytes.starts_with(GZIP) || is_zstd(bytes) || binary_format(bytes, options).is_some() {
        return Err(super::refusals::unsupported(
            "is not text, and needs the feature `binary-formats`; unpack it, or save it as CSV",
        ));
    }
    Ok(Content::Bytes(bytes.into()))
}

#[cfg(feature = "binary-formats")]
pub use binary::{decompressed, unpack};

#[cfg(feature = "binary-formats")]
mod binary {
    use std::cell::Cell;
    use std::io::{self, Read, Write};
    use std::panic;
    use std::sync::Once;

    use flate2::bufread::GzDecoder;

    use super::*;
    use crate::cells::{parquet, workbook};
    use crate::limits::{MAX_FILE_BYTES, too_large_unpacked};

    /// Decompresses a file, and reads it into cells if it is a workbook or Parquet. `is_heading`
    /// tells the cells that name a wanted column.
    pub fn unpack<'a>(
        bytes: &'a [u8],
        options: &ReadOptions,
        is_heading: &dyn Fn(&str) -> bool,
    ) -> Result<Content<'a>, Error> {
        let bytes = decompressed(bytes)?;
        let sheet = match binary_format(&bytes, options) {
            Some(Format::Xlsx) => {
                without_panic(|| workbook::read(&bytes, options.sheet.as_deref(), is_heading))
            }
            Some(_) => without_panic(|| parquet::read(&bytes)),
            None => return Ok(Content::Bytes(bytes)),
        };
        Ok(Content::Cells(Box::new(sheet?)))
    }

    /// What gzip or zstd has packed, or else the bytes themselves. It measures first, so that a
    /// file beyond the limit takes no memory.
    pub fn decompressed(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
        let is_gzip = bytes.starts_with(GZIP);
        if !is_gzip && !is_zstd(bytes) {
            return Ok(bytes.into());
        }
        let damaged = |error: io::Error| {
            let packer = if is_gzip { "gzip" } else { "zstd" };
            malformed(format!(
                "is damaged or cut short, as {packer}: {error}; pack or copy it again"
            ))
        };
        let copy = if is_gzip { copy_gzip } else { copy_zstd };
        let size = copy(bytes, &mut io::sink()).map_err(damaged)?;
        if size > MAX_FILE_BYTES {
            return Err(too_large_unpacked());
        }
        let mut content = Vec::with_capacity(size as usize);
        copy(bytes, &mut content).map_err(damaged)?;
        Ok(content.into())
    }

    /// Unpacks each member, to one byte past the limit. As gzip does, it passes over zeros at the end.
    fn copy_gzip(mut bytes: &[u8], out: &mut dyn Write) -> io::Result<u64> {
        let mut size = 0;
        while size <= MAX_FILE_BYTES && bytes.iter().any(|&byte| byte != 0) {
            let member = GzDecoder::new(&mut bytes);
            size += io::copy(&mut member.take(MAX_FILE_BYTES + 1 - size), out)?;
        }
        Ok(size)
    }

    fn copy_zstd(bytes: &[u8], out: &mut dyn Write) -> io::Result<u64> {
        /// The format's longest window is 2 to this power. Only the part in use takes memory.
        const LONGEST_WINDOW: u32 = 31;
        let mut decoder = zstd::Decoder::with_buffer(bytes)?;
        decoder.window_log_max(LONGEST_WINDOW)?;
        io::copy(&mut decoder.take(MAX_FILE_BYTES + 1), out)
    }

    /// Makes an error of a reader's panic. The readers of workbooks and Parquet panic on some
    /// damaged files, which is bad input like any other.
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
        result.unwrap_or_else(|_| Err(malformed("is damaged, and cannot be read; save it again")))
    }
}
