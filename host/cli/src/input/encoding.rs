//! Works out how a text is encoded, and tells the user what to do if that fails.

pub use saved::unmarked_utf16;

use crate::output::note;
use anyhow::{Error, Result, anyhow};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lcdbridge_dashboard::saved::{self, TextError};

/// The text, and the encoding that it was read in.
pub fn decode(
    bytes: &[u8],
    named: Option<&'static Encoding>,
) -> Result<(String, &'static Encoding)> {
    saved::decode(bytes, named).map_err(with_cure)
}

/// Adds what the user can do about it.
pub fn with_cure(error: TextError) -> Error {
    match error {
        TextError::Invalid(_) => anyhow!("{error}; name its encoding with --encoding"),
        TextError::UnknownEncoding => {
            anyhow!("{error}; name it, as in --encoding windows-1251, or save it as UTF-8")
        }
    }
}

/// Says so if an encoding that nobody named is only a guess.
pub fn admit_guess(source: &str, encoding: &'static Encoding) {
    if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        let name = encoding.name();
        note(format_args!(
            "{source} is not Unicode, and was read as {name}; if that is wrong, use --encoding"
        ));
    }
}
