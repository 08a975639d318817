//! Files as people save them.

mod encoding;
mod tail;

pub use encoding::StreamDecoder;
pub use tail::Tail;

use crate::output::note;
use anyhow::{Context, Result, anyhow, bail};
use encoding_rs::{Encoding, WINDOWS_1252};
use lcdbridge::Glyph;
use std::{
    fs::File,
    io::{self, IsTerminal, Read},
    path::Path,
};

/// A screen holds 160 characters, so this is thousands of times what is needed.
const SIZE_LIMIT: u64 = 1 << 20;
const PNG_SIGNATURE: &[u8] = b"\x89PNG";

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

/// The glyphs in a file. One without a name of its own is named after the file.
pub fn glyphs(path: &Path, encoding: Option<&'static Encoding>) -> Result<Vec<(String, Glyph)>> {
    let bytes = read(path)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if bytes.starts_with(PNG_SIGNATURE) {
        return Ok(vec![(stem.into(), Glyph::from_png(&bytes).with_context(|| name(path))?)]);
    }
    let text = match encoding::decode(&bytes, encoding) {
        Ok((text, _)) => text,
        // Only comments and names go beyond ASCII, so a wrong code page cannot change a dot.
        Err(_) if encoding.is_none() && !bytes.contains(&0) => WINDOWS_1252.decode(&bytes).0.into(),
        Err(error) => return Err(error.context(name(path))),
    };
    let found = Glyph::parse_all(&text).with_context(|| name(path))?;
    let unnamed =
        |index| if found.len() == 1 { stem.to_string() } else { format!("{stem}{index}") };
    let named = found.iter().enumerate();
    Ok(named
        .map(|(index, each)| (each.name.clone().unwrap_or_else(|| unnamed(index)), each.glyph))
        .collect())
}

/// The error for a name that none of these glyphs has.
pub fn unknown_glyph(name: &str, glyphs: &[(String, Glyph)]) -> anyhow::Error {
    let names: Vec<_> = glyphs.iter().take(20).map(|(name, _)| &name[..]).collect();
    anyhow!("no glyph is named '{name}'; the names are {}", names.join(", "))
}

/// Tells someone at a terminal why nothing is happening.
pub fn hint_if_typing() {
    if io::stdin().is_terminal() {
        note("reading standard input; type the text, and end it with Ctrl-D (Ctrl-Z on Windows)");
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = if path == "-" {
        hint_if_typing();
        io::stdin().take(SIZE_LIMIT + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes))
    };
    if outcome.with_context(|| format!("cannot read {}", name(path)))? as u64 > SIZE_LIMIT {
        bail!(
            "{} is over the limit of 1 MiB; shorten it, or pipe a long text to `lcdbridge follow`",
            name(path)
        );
    }
    Ok(bytes)
}

fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}
