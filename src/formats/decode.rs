//! Bytes to text with `\n` line ends, whatever saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use greenpack_core::{Error, ErrorKind, Warning, WarningKind, message};

use super::keywords;
use super::refusals::malformed;

/// Decodes text in the encoding of this `label`, or else in the one that its bytes show.
pub fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    notes: &mut Vec<Warning>,
) -> Result<Cow<'a, str>, Error> {
    for (magic, kind) in [
        (&b"PK\x03\x04"[..], "a workbook or archive"),
        (b"\xD0\xCF\x11\xE0", "an old or locked workbook"),
        (b"\x1F\x8B", "packed with gzip"),
        (b"\x28\xB5\x2F\xFD", "packed with zstd"),
        (b"\xFD7zXZ\0", "packed with xz"),
        (b"BZh91AY&SY", "packed with bzip2"),
        (b"\x04\x22\x4D\x18", "packed with lz4"),
        (b"7z\xBC\xAF", "packed with 7-Zip"),
        (b"\x93NUMPY", "a NumPy array"),
        (b"ARROW1\0", "an Arrow file"),
        (b"%PDF-", "a PDF"),
    ] {
        // The fourth byte of bzip2 is its level.
        let is_bzip2 = magic.starts_with(b"BZh") && bytes.get(4..10) == magic.get(4..);
        if bytes.starts_with(magic) || is_bzip2 {
            return Err(malformed(format!(
                "is {kind}, not text; unpack it or save it as CSV"
            )));
        }
    }
    let named = label.map(|label| {
        Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            Error::new(
                ErrorKind::UnknownName,
                format!("unknown encoding `{label}`; try windows-1252"),
            )
            .about(keywords::ENCODING.name())
        })
    });
    let (encoding, body) = match (Encoding::for_bom(bytes), named.transpose()?) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, Some(encoding)) => (encoding, bytes),
        (None, None) => (unmarked_utf16(bytes).unwrap_or(UTF_8), bytes),
    };
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text,
        None if encoding == UTF_8 && label.is_none() => {
            let text = message!(
                "is not all UTF-8, so the rest was read as Windows-1252; if names look wrong, \
                 give ",
                keywords::ENCODING
            );
            notes.push(Warning::new(WarningKind::Assumed, text));
            from_windows(body)
        }
        None => {
            return Err(malformed(format!(
                "is not valid {}; it may be cut short, so save it again",
                encoding.name()
            )));
        }
    };
    let text = tidy(text);
    match text.find('\0') {
        Some(at) => Err(
            malformed("holds a NUL byte, so it is not text; save it as UTF-8")
                .at_line(line_at(&text, at)),
        ),
        None => Ok(text),
    }
}

/// Decodes windows-1252, or UTF-8 with a few such bytes pasted in.
fn from_windows(bytes: &[u8]) -> Cow<'_, str> {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let wide_letters: usize = bytes
        .utf8_chunks()
        .map(|chunk| {
            chunk
                .valid()
                .chars()
                .filter(|letter| !letter.is_ascii())
                .count()
        })
        .sum();
    if wide_letters
        <= bytes
            .utf8_chunks()
            .filter(|chunk| !chunk.invalid().is_empty())
            .count()
    {
        return windows(bytes);
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), windows(chunk.invalid())])
        .collect::<String>()
        .into()
}

/// Recognises UTF-16 that has no byte order mark. Digits and delimiters in UTF-16 have a zero byte
/// each, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |side: usize| {
        sample
            .iter()
            .skip(side)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let is_wide = |zeros: usize| zeros > sample.len() / 8;
    match (is_wide(zeros(0)), is_wide(zeros(1))) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn tidy(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') {
        let mut bytes = text.into_owned().into_bytes();
        let mut length = 0;
        let mut after_return = false;
        for index in 0..bytes.len() {
            // A run of returns before a line feed is one line end, and a return alone is one too.
            let byte = bytes[index];
            let is_doubled = byte == b'\r' && bytes[index + 1..].starts_with(b"\r\n");
            if !(is_doubled || byte == b'\n' && after_return) {
                bytes[length] = if byte == b'\r' { b'\n' } else { byte };
                length += 1;
            }
            after_return = byte == b'\r';
        }
        bytes.truncate(length);
        text = Cow::Owned(String::from_utf8(bytes).unwrap_or_default());
    }
    if !text.is_ascii() {
        // Joined files keep a byte-order mark each, and pasted text brings zero-width spaces.
        text = Cow::Owned(
            text.replace(['\u{feff}', '\u{200b}'], "")
                .replace(['\u{85}', '\u{2028}'], "\n"),
        );
    }
    // Text copied from a Markdown page keeps its fences.
    if text.trim_start().starts_with("```") {
        text = text
            .split_inclusive('\n')
            .map(|line| {
                if line.trim_start().starts_with("```") {
                    "\n"
                } else {
                    line
                }
            })
            .collect();
    }
    // DOS ended files with this.
    if text.trim_end().ends_with('\x1a') {
        text = Cow::Owned(text.trim_end().trim_end_matches('\x1a').to_owned());
    }
    text
}

/// The line, from 1, of a byte offset.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
}

/// A piece of a file, short and printable enough to quote in a message.
pub fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(60)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    format!(
        "`{shown}{}`",
        if text.chars().nth(60).is_some() {
            "..."
        } else {
            ""
        }
    )
}
