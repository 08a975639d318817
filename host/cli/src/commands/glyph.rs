//! `glyph`.

use super::graphics::present_and_warn;
use crate::{
    args::{GlyphArgs, values::within},
    input,
    output::{Output, note, quoted},
};
use anyhow::{Context, Result, ensure};
use lcdbridge::{Bridge, Glyph, Refusal, Slot};
use std::path::Path;

/// The glyphs that the arguments describe.
pub fn read(args: &GlyphArgs) -> Result<Vec<Glyph>> {
    let path = match (&args.file, &args.source[..]) {
        (Some(path), _) => path,
        (None, []) => return Ok(Vec::new()),
        (None, [only]) if is_file_name(only) => Path::new(only),
        (None, rows) => {
            let lines = rows
                .iter()
                .flat_map(|row| row.split([' ', ',', '/']))
                .filter(|row| !row.is_empty());
            let is_array = rows.iter().any(|row| row.contains('{'));
            let text = if is_array { rows.join(" ") } else { lines.collect::<Vec<_>>().join("\n") };
            return Ok(vec![
                text.parse().context("in the glyph, where each row counts as a line")?,
            ]);
        }
    };
    let found = input::glyphs(path, args.decoding.encoding, args.name.as_deref())?;
    let slots = (args.slot.min(255)..)
        .zip(&found)
        .take(8)
        .map(|(slot, (name, _))| format!("{} for slot {slot}", quoted(name)));
    note(format_args!("read {}", slots.collect::<Vec<_>>().join(", ")));
    Ok(found.into_iter().map(|(_, glyph)| glyph).collect())
}

/// A missing file is better reported as that than as a bad row.
fn is_file_name(word: &str) -> bool {
    let is_in_rows = |each: char| each.is_ascii_hexdigit() || "xX#.,/ {}\n".contains(each);
    word == "-" || Path::new(word).is_file() || !word.contains('{') && !word.chars().all(is_in_rows)
}

/// Checks everything first, so that a refusal leaves every slot as it was.
pub fn define(bridge: &mut Bridge, glyphs: &[Glyph], args: &GlyphArgs) -> Result<Output> {
    let font = bridge.settings().geometry.font();
    let slots = bridge.settings().rom.slots(font);
    ensure!(slots > 0, Refusal::Slot { slot: Slot(0), slots });
    let first = within("the slot", args.slot, 0, slots - 1)?;
    if args.release {
        bridge.release_glyph(Slot(first))?;
        return Ok(Output::default());
    }
    ensure!(
        glyphs.len() <= (slots - first).into(),
        "{} glyphs do not fit in slots {first} to {}; choose one with --name",
        glyphs.len(),
        slots - 1
    );
    if glyphs.iter().any(|glyph| glyph.rows().len() > font.height().into()) {
        return Err(Refusal::GlyphHeight { most: font.height() }.into());
    }
    let mut screen = bridge.screen().transparent();
    let position = args.at.map(|place| place.on(&screen)).transpose()?;
    let mut codes = Vec::new();
    for (slot, glyph) in (first..).map(Slot).zip(glyphs) {
        bridge.define_glyph(slot, glyph)?;
        codes.push(slot.code(font));
    }
    if let Some(position) = position {
        screen.codes(position, &codes);
        present_and_warn(bridge, &screen)?;
    }
    Ok(Output::new("", serde_json::json!({ "codes": codes })))
}
