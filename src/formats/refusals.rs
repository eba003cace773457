//! The readers' errors, by their kind. Each message ends with an option or an edit that mends it.

use greenpack_core::{Error, ErrorKind, Message};

macro_rules! refusals {
    ($($name:ident: $kind:ident),*) => {$(
        pub fn $name(cause: impl Into<Message>) -> Error {
            Error::new(ErrorKind::$kind, cause)
        }
    )*};
}

refusals! {
    ambiguous: Ambiguous, conflict: Conflict, malformed: Malformed, missing: Missing,
    out_of_range: OutOfRange, too_large: TooLarge, unsupported: Unsupported
}
