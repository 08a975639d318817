//! Files as people save them.

mod encoding;
mod stream;
mod tail;

pub use stream::StreamDecoder;
pub use tail::Tail;

use crate::output::{note, quoted};
use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::Encoding;
use lcdbridge::Glyph;
use lcdbridge_dashboard::saved::{self, Glyphs, GlyphsError, read_within};
use std::{
    fs::File,
    io::{self, IsTerminal},
    path::Path,
};

/// A wall holds 320 characters at most, so this is thousands of times what is needed.
const SIZE_LIMIT: usize = 1 << 20;
/// Names that a message lists.
const MOST_NAMED: usize = 20;

/// The text in a file, or on standard input for `-`, without spaces at the ends of its lines.
pub fn text(path: &Path, encoding: Option<&'static Encoding>) -> Result<String> {
    let bytes = read(path)?;
    let (text, found) = encoding::decode(&bytes, encoding).with_context(|| name(path))?;
    if encoding.is_none() {
        encoding::admit_guess(&name(path), found);
    }
    if text.is_empty() {
        note(format_args!("{} is empty", name(path)));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    Ok(text.lines().flat_map(|line| [line.trim_end_matches([' ', '\t']), "\n"]).collect())
}

/// The glyphs in a file, or only the one that is `wanted`. One without a name is named after the file.
///
/// It says what it took and what it passed over, if the file has other lists.
pub fn glyphs(
    path: &Path,
    encoding: Option<&'static Encoding>,
    wanted: Option<&str>,
) -> Result<Vec<(String, Glyph)>> {
    let found = saved::glyphs(&read(path)?, path, encoding).map_err(|error| match error {
        GlyphsError::Text(error) => encoding::with_cure(error),
        GlyphsError::Glyph(error) => error.into(),
    });
    let Glyphs { named: mut found, passed_over } = found.with_context(|| name(path))?;
    if let Some(wanted) = wanted {
        if let Some(list) = passed_over
            .iter()
            .find(|list| list.name == wanted && found.iter().all(|(name, _)| name != wanted))
        {
            return Ok(vec![(
                wanted.into(),
                list.glyph.with_context(|| format!("{wanted} is no glyph, as {}", list.reason))?,
            )]);
        }
        ensure!(found.iter().any(|(name, _)| name == wanted), unknown_glyph(wanted, &found));
        found.retain(|(name, _)| name == wanted);
        return Ok(found);
    }
    for list in passed_over.iter().take(MOST_NAMED) {
        let name = quoted(&list.name);
        let other_reading =
            list.glyph.map(|_| format!("; if it is a glyph, choose it with `glyph --name {name}`"));
        note(format_args!(
            "passed over {name}, as {}{}",
            list.reason,
            other_reading.unwrap_or_default()
        ));
    }
    ensure!(!found.is_empty(), "{}: there is no glyph", name(path));
    if !passed_over.is_empty() {
        note(format_args!("took {}", names(&found)));
    }
    Ok(found)
}

fn names(glyphs: &[(String, Glyph)]) -> String {
    glyphs.iter().take(MOST_NAMED).map(|(name, _)| quoted(name)).collect::<Vec<_>>().join(", ")
}

/// The error for a name that none of these glyphs has.
pub fn unknown_glyph(name: &str, glyphs: &[(String, Glyph)]) -> anyhow::Error {
    anyhow!("no glyph is named '{name}'; the names are {}", names(glyphs))
}

/// Tells someone at a terminal why nothing is happening.
pub fn hint_if_typing() {
    if io::stdin().is_terminal() {
        note("reading standard input; type the text, and end it with Ctrl-D (Ctrl-Z on Windows)");
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let outcome = if path == "-" {
        hint_if_typing();
        read_within(io::stdin(), SIZE_LIMIT)
    } else {
        File::open(path).and_then(|file| read_within(file, SIZE_LIMIT))
    };
    outcome.with_context(|| format!("cannot read {}", name(path)))?.with_context(|| {
        format!(
            "{} is over the limit of 1 MiB; shorten it, or pipe a long text to `lcdbridge follow`",
            name(path)
        )
    })
}

fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}
