//! Glyphs written line by line: dot art or bare numbers, under optional labels.

use super::{COMMENT, GlyphError, NamedGlyph, Rows};

pub fn parse(source: &str) -> Result<Vec<NamedGlyph>, GlyphError> {
    let mut glyphs: Vec<NamedGlyph> = Vec::new();
    let (mut label, mut rows) = (None::<&str>, Rows::default());
    let mut names = std::collections::HashSet::new();
    let empty_label = |label| GlyphError::at(source, label, "this label has no rows under it");
    for whole in source.split('\n').chain([""]) {
        let line = whole.trim();
        let new_label = line.strip_suffix(':').map(str::trim_end);
        if rows.count > 0 && (new_label.is_some() || line.is_empty() && !whole.contains(COMMENT)) {
            let glyph = std::mem::take(&mut rows).glyph;
            glyphs.push(NamedGlyph { name: label.take().map(Into::into), glyph });
        }
        if let Some(name) = new_label {
            if name.is_empty()
                || !name.chars().all(|each| each.is_alphanumeric() || "_-".contains(each))
            {
                return Err(GlyphError::at(
                    source,
                    line,
                    "a label is letters, digits, - and _, then a colon",
                ));
            }
            if !names.insert(name) {
                return Err(GlyphError::at(
                    source,
                    line,
                    format!("'{name}' is used twice; rename one"),
                ));
            }
            label.replace(name).map_or(Ok(()), |unused| Err(empty_label(unused)))?;
        } else if line.starts_with(['#', '.']) {
            let row = dots(source, line)?;
            rows.push(row).map_err(|message| GlyphError::at(source, line, message))?;
        } else {
            let parts = |each: char| each.is_whitespace() || ",;[]".contains(each);
            for word in line.split(parts).filter(|word| !word.is_empty()) {
                rows.push_number(word).map_err(|message| GlyphError::at(source, word, message))?;
            }
        }
    }
    label.map_or(Ok(glyphs), |unused| Err(empty_label(unused)))
}

fn dots(source: &str, line: &str) -> Result<u32, GlyphError> {
    let wrong_at =
        |offset: usize, message: String| GlyphError::at(source, &line[offset..], message);
    if let Some((offset, stray)) = line.char_indices().find(|(_, each)| !matches!(each, '#' | '.'))
    {
        return Err(wrong_at(
            offset,
            format!("{stray:?} is not a dot; use # and ., and // before a comment"),
        ));
    }
    if line.len() != 5 {
        return Err(wrong_at(
            line.len().min(5),
            format!("this row has {} dots; a row has 5", line.len()),
        ));
    }
    Ok(line.bytes().fold(0, |row, dot| row << 1 | u32::from(dot == b'#')))
}
